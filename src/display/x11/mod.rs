//! Monitors and windows on Linux. A Wayland desktop is reached through XWayland, because a
//! Wayland window of minifb's can neither choose its monitor nor ask to fill it.

mod following;
mod full_screen;
mod inhibit;
mod shared_picture;
mod wayland;

use std::sync::OnceLock;
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow};
use tracing::warn;
use xcb::{Connection, Extension, XidNew, randr, x};

use super::Monitor;
use following::Follower;
use inhibit::Inhibitor;
use shared_picture::SharedPicture;
pub use wayland::scaling_fault;

/// What minifb reports for one notch of the wheel.
pub const WHEEL_NOTCH: f32 = 1.0;
pub const NO_WINDOW_MEND: &str = "on Debian or Ubuntu, install libx11-6 and libxcursor1";
const WAKE_INTERVAL: Duration = Duration::from_secs(20);

struct Server {
    connection: Connection,
    root: x::Window,
    size: [u16; 2],
    depth: u8,
}

impl Server {
    fn connect() -> Result<Self> {
        let connected =
            Connection::connect_with_extensions(None, &[], &[Extension::RandR, Extension::Shm]);
        let (connection, screen) = connected.map_err(|_| no_display())?;
        let screen = connection
            .get_setup()
            .roots()
            .nth(screen as usize)
            .ok_or_else(no_display)?;
        Ok(Self {
            root: screen.root(),
            size: [screen.width_in_pixels(), screen.height_in_pixels()],
            depth: screen.root_depth(),
            connection,
        })
    }

    /// They are asked for directly, as display-info divides sizes by the font scale.
    fn monitors(&self) -> Vec<Monitor> {
        let whole_screen = Monitor {
            number: 1,
            name: "screen".to_owned(),
            size: self.size.map(usize::from),
            origin: [0, 0],
            scale: 1.0,
            built_in: false,
            primary: true,
        };
        let request = randr::GetMonitors {
            window: self.root,
            get_active: true,
        };
        let reply = self
            .has(Extension::RandR)
            .then(|| self.ask(&request))
            .flatten();
        let describe = |(number, found): (usize, &randr::MonitorInfo)| {
            let name = self.ask(&x::GetAtomName { atom: found.name() });
            let name = name.map_or_else(String::new, |reply| reply.name().to_utf8().into_owned());
            Monitor {
                number,
                size: [found.width(), found.height()].map(usize::from),
                origin: [found.x(), found.y()].map(i32::from),
                scale: 1.0,
                built_in: ["eDP", "LVDS", "DSI"]
                    .iter()
                    .any(|kind| name.starts_with(kind)),
                primary: found.primary(),
                name,
            }
        };
        let monitors: Vec<Monitor> = (1..)
            .zip(reply.iter().flat_map(|reply| reply.monitors()))
            .map(describe)
            .collect();
        if monitors.is_empty() {
            vec![whole_screen]
        } else {
            monitors
        }
    }

    fn has(&self, extension: Extension) -> bool {
        self.connection
            .active_extensions()
            .any(|active| active == extension)
    }

    fn ask<R>(&self, request: &R) -> Option<<R::Cookie as xcb::CookieWithReplyChecked>::Reply>
    where
        R: xcb::Request<Cookie: xcb::CookieWithReplyChecked>,
    {
        self.connection
            .wait_for_reply(self.connection.send_request(request))
            .ok()
    }
}

fn no_display() -> anyhow::Error {
    let variable = |name| std::env::var(name).ok().filter(|value| !value.is_empty());
    match (variable("DISPLAY"), variable("WAYLAND_DISPLAY")) {
        (Some(display), _) => anyhow!(
            "Cannot reach the display {display}; run this from a terminal on the desktop, or correct DISPLAY."
        ),
        (None, Some(_)) => anyhow!(
            "This Wayland desktop has no XWayland, which crowdtable's windows need; install the \
             package xwayland and log in again."
        ),
        (None, None) => anyhow!(
            "There is no display to open a window on; run this from a terminal on the desktop, or set DISPLAY."
        ),
    }
}

/// At least one.
pub fn monitors() -> Result<Vec<Monitor>> {
    let server = Server::connect()?;
    let monitors = server.monitors();
    // A server with no desktop restarts when its last client leaves, and is deaf meanwhile.
    static FIRST_CONNECTION: OnceLock<Server> = OnceLock::new();
    FIRST_CONNECTION.set(server).ok();
    Ok(monitors)
}

/// A second line to the server, for what minifb does not ask of it.
pub struct Surface {
    server: Server,
    window: x::Window,
    picture: Option<SharedPicture>,
    can_share: bool,
    /// When a projector last kept the screen awake.
    woken: Option<Instant>,
    follower: Option<Follower>,
    inhibitor: Option<Inhibitor>,
}

impl Surface {
    pub fn new(window: &minifb::Window) -> Result<Self> {
        let server = Server::connect()?;
        Ok(Self {
            window: x::Window::new(window.get_window_handle() as u32),
            picture: None,
            can_share: server.has(Extension::Shm),
            woken: None,
            follower: None,
            inhibitor: None,
            server,
        })
    }

    pub fn fill(&mut self, _: &mut minifb::Window, monitor: &Monitor) -> Result<()> {
        self.woken = Some(Instant::now());
        self.inhibitor = Inhibitor::new();
        if self.inhibitor.is_none() && wayland::is_in_use() {
            warn!(
                "The desktop may blank the screen during the review; switch that off in its power settings."
            );
        }
        scaling_fault(monitor).inspect(|fault| warn!("{fault}"));
        self.follower =
            Some(Follower::start(&self.server, self.window, monitor).ok_or_else(no_display)?);
        Ok(())
    }

    pub fn show(
        &mut self,
        window: &mut minifb::Window,
        pixels: &[u32],
        size: [usize; 2],
    ) -> minifb::Result<()> {
        self.keep_awake();
        if let Some(follower) = &mut self.follower {
            follower.follow(&self.server, self.window);
        }
        if self.can_share
            && self
                .picture
                .as_ref()
                .is_none_or(|picture| picture.size != size)
        {
            if let Some(old) = self.picture.take() {
                old.withdraw(&self.server);
            }
            self.picture = SharedPicture::new(&self.server, self.window, size);
            self.can_share = self.picture.is_some();
        }
        let Some(picture) = &mut self.picture else {
            return window.update_with_buffer(pixels, size[0], size[1]);
        };
        // Events first: taking them in waits for the server, which is about to be busy.
        window.update();
        picture.show(&self.server, self.window, pixels);
        Ok(())
    }

    /// Nobody touches the keyboard during a review, and the screen saver would blank the table.
    fn keep_awake(&mut self) {
        if self
            .woken
            .is_some_and(|woken| woken.elapsed() > WAKE_INTERVAL)
        {
            self.woken = Some(Instant::now());
            let request = x::ForceScreenSaver {
                mode: x::ScreenSaver::Reset,
            };
            self.server.connection.send_and_check_request(&request).ok();
        }
    }
}
