//! Keeps the window on the projector while that is switched off and on, or the monitors are rearranged.

use std::time::{Duration, Instant};

use tracing::{info, warn};
use xcb::x;

use super::{Server, full_screen};
use crate::display::Monitor;

/// RandR's events would not tell of a desktop that moves the window some time after them.
const LOOK_EVERY: Duration = Duration::from_millis(500);

pub struct Follower {
    projector: Monitor,
    /// The names of the monitors that are not the projector.
    others: Vec<String>,
    state: State,
    looked: Instant,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Filling,
    /// The desktop refused, so the user may have moved it.
    Misplaced,
    Hidden,
}

impl Follower {
    /// `None` if the server has gone.
    pub fn start(server: &Server, window: x::Window, projector: &Monitor) -> Option<Self> {
        let names = server.monitors().into_iter().map(|monitor| monitor.name);
        let mut follower = Self {
            projector: projector.clone(),
            others: names.filter(|name| *name != projector.name).collect(),
            state: State::Misplaced,
            looked: Instant::now(),
        };
        follower.fill(server, window)?;
        Some(follower)
    }

    pub fn follow(&mut self, server: &Server, window: x::Window) -> Option<()> {
        if self.looked.elapsed() < LOOK_EVERY {
            return Some(());
        }
        self.looked = Instant::now();
        let Some(now) = self.projector_among(server.monitors()) else {
            return self.hide(server, window);
        };
        let is_astray = self.state == State::Filling
            && full_screen::place_of(server, window)? != (now.origin, now.size);
        if self.state == State::Hidden {
            info!("The projector is back.");
            server
                .connection
                .send_and_check_request(&x::MapWindow { window })
                .ok()?;
        } else if !is_astray && now.origin == self.projector.origin {
            return Some(());
        }
        self.projector = now;
        self.fill(server, window)
    }

    /// Docks and XWayland give it a new name each time. At another size the calibration would not hold.
    fn projector_among(&self, monitors: Vec<Monitor>) -> Option<Monitor> {
        let fitting = (monitors.into_iter()).filter(|monitor| {
            monitor.size == self.projector.size && !self.others.contains(&monitor.name)
        });
        fitting.min_by_key(|monitor| monitor.name != self.projector.name)
    }

    fn fill(&mut self, server: &Server, window: x::Window) -> Option<()> {
        self.state = match full_screen::fill(server, window, &self.projector)? {
            true => State::Filling,
            false => State::Misplaced,
        };
        Some(())
    }

    /// The desktop would otherwise put it over the laptop's whole screen.
    fn hide(&mut self, server: &Server, window: x::Window) -> Option<()> {
        if std::mem::replace(&mut self.state, State::Hidden) == State::Hidden {
            return Some(());
        }
        warn!(
            "The projector, monitor {}, is off or has another size. The table runs on, and its picture returns with it.",
            self.projector
        );
        server
            .connection
            .send_and_check_request(&x::UnmapWindow { window })
            .ok()
    }
}
