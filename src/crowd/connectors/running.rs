//! How a connector runs just now, how quickly it is passed, and how many it takes. docs/storeys.md has the sources.

use crate::crowd::ground::Hop;
use crate::scene::{CAR_M2_EACH, Connector, ConnectorKind, Drive, Flight, Lift, Scene, Structure};

/// Each of these is for going down, and for going up. People a second on a metre of width: Fruin's for stairs.
const STAIR_CAPACITY: [f32; 2] = [1.09, 1.03];
const RAMP_CAPACITY: [f32; 2] = [1.2, 1.15];
/// Of adults, in metres of plan a second.
pub const STAIR_SPEED: [f32; 2] = [0.76, 0.55];
pub const LEVEL_SPEED: f32 = 1.42;
/// What the tall, uneven steps of a stopped escalator leave of a stair's speed and capacity.
pub const STOPPED: f32 = 0.8;
/// Of an escalator whose rise is not known: 30°.
const USUAL_GRADIENT: f64 = 0.577;

/// Of the stairs that the speeds hold for: 32°.
const STEEPEST_USUAL: f32 = 0.625;
/// CIBSE Guide D: a car fills to this share of its rating, and each person takes this long to get in or out.
const CAR_FILL: f32 = 0.8;
pub const TRANSFER_S: f32 = 1.35;
pub const OPENING_S: f32 = 2.0;
pub const CLOSING_S: f32 = 3.0;
/// What a run loses by starting and stopping.
const START_AND_STOP_S: f32 = 2.5;

pub struct Running<'a> {
    pub connector: &'a Connector,
    /// `None` if it has none, or is stopped.
    pub drive: Option<Drive>,
    pub is_in_use: bool,
    scene: &'a Scene,
}

impl<'a> Running<'a> {
    pub fn of(scene: &'a Scene, connector: &'a Connector, alarm: bool) -> Self {
        Self {
            connector,
            drive: connector.drive().filter(|_| !alarm),
            is_in_use: !alarm || connector.serves_in_alarm,
            scene,
        }
    }

    pub fn takes(&self, hop: Hop) -> bool {
        self.is_in_use
            && self
                .drive
                .is_none_or(|drive| drive.runs_up == (hop.to > hop.from))
    }

    pub fn is_stopped(&self) -> bool {
        self.drive.is_none() && self.connector.drive().is_some()
    }

    /// Of its steps, in plan, for somebody who goes this way.
    pub fn belt_speed(&self, flight: &Flight, is_up: bool) -> f32 {
        let is_guessed = flight.gradient == 0.0 && self.connector.kind == ConnectorKind::Escalator;
        let gradient = if is_guessed {
            USUAL_GRADIENT
        } else {
            flight.gradient
        };
        let drive = self.drive.filter(|drive| drive.runs_up == is_up);
        drive.map_or(0.0, |drive| (drive.speed / gradient.hypot(1.0)) as f32)
    }

    /// Of somebody with these speeds on the level and on stairs, on their own feet.
    pub fn walking_speed(&self, flight: &Flight, is_up: bool, level: f32, on_stairs: f32) -> f32 {
        let gradient = flight.gradient as f32;
        // On steeper steps, the height is what takes the time.
        let on_steps = on_stairs * (STEEPEST_USUAL / gradient).min(1.0);
        match self.connector.kind {
            ConnectorKind::Stair => on_steps,
            ConnectorKind::Escalator => STOPPED * on_steps,
            // About a tenth slower up 1 in 10, and a fifth up 1 in 7.
            _ if is_up => {
                (level * (1.0 - 0.6 * gradient - 5.0 * gradient * gradient)).max(on_stairs)
            }
            _ => (level * (1.0 - 3.0 * gradient * gradient)).max(on_stairs),
        }
    }

    /// Adults a second, over its whole width or with a full car each time.
    pub fn capacity(&self, is_up: bool) -> f32 {
        let (flight, way) = match &self.connector.structure {
            Structure::Flight(flight, _) => (flight, usize::from(is_up)),
            Structure::Lift(lift) => {
                return places_in(lift) / self.round_trip_s(lift, places_in(lift));
            }
        };
        let on_a_metre = match (self.drive, self.connector.kind) {
            (Some(drive), _) => return drive.per_minute as f32 / 60.0,
            (_, ConnectorKind::Stair) => STAIR_CAPACITY[way],
            (_, ConnectorKind::Escalator) => STOPPED * STAIR_CAPACITY[way],
            _ => RAMP_CAPACITY[way],
        };
        on_a_metre * flight.width_m as f32
    }

    /// For somebody who joins a queue of so many adults. A car that has left people behind is most of a round trip away.
    pub fn wait_s(&self, ahead: f32, is_up: bool) -> f32 {
        match &self.connector.structure {
            Structure::Lift(lift) if ahead > 0.0 => {
                let full_cars = (ahead / places_in(lift)).floor();
                0.75 * self.round_trip_s(lift, ahead.min(places_in(lift)))
                    + full_cars * self.round_trip_s(lift, places_in(lift))
            }
            _ => ahead / self.capacity(is_up),
        }
    }

    /// For an adult who meets no queue.
    pub fn usual_s(&self, hop: Hop) -> f32 {
        let is_up = hop.to > hop.from;
        let flight = match &self.connector.structure {
            Structure::Flight(flight, _) => flight,
            Structure::Lift(lift) => {
                return self.round_trip_s(lift, 0.0) / 3.0
                    + 2.0 * TRANSFER_S
                    + CLOSING_S
                    + self.run_s(lift, hop.from, hop.to)
                    + OPENING_S;
            }
        };
        let own = self.walking_speed(flight, is_up, LEVEL_SPEED, STAIR_SPEED[usize::from(is_up)]);
        let walks = match self.drive {
            Some(_) if self.connector.kind == ConnectorKind::Escalator => 0.0,
            Some(drive) => drive.walking_share as f32,
            None => 1.0,
        };
        flight.length_m() as f32 / (self.belt_speed(flight, is_up) + walks * own)
    }

    pub fn elevation_of(&self, landing: usize) -> f32 {
        self.scene.levels[self.connector.levels[landing]].elevation_m as f32
    }

    /// From one landing to another, with the doors shut.
    pub fn run_s(&self, lift: &Lift, from: usize, to: usize) -> f32 {
        (self.elevation_of(to) - self.elevation_of(from)).abs() / lift.speed as f32
            + START_AND_STOP_S
    }

    fn round_trip_s(&self, lift: &Lift, people: f32) -> f32 {
        2.0 * (self.run_s(lift, 0, self.connector.levels.len() - 1)
            + OPENING_S
            + CLOSING_S
            + people * TRANSFER_S)
    }
}

/// How many adults get in.
pub fn places_in(lift: &Lift) -> f32 {
    let by_floor = (lift.shaft.signed_area() / CAR_M2_EACH).floor() as f32;
    (CAR_FILL * lift.people as f32)
        .round()
        .min(by_floor)
        .max(1.0)
}

/// The floor that a body takes, counted in adults.
pub fn bulk_of(radius: f32) -> f32 {
    (radius / 0.19).powi(2)
}
