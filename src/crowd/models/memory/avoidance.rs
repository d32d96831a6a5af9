//! The paper's section 3: gentle and urgent avoidance, their ending, and restarting from a stop.

use rand::RngExt;

use super::Parameters;
use super::foresight::{Foresight, Meeting};
use crate::crowd::models::Surroundings;
use crate::crowd::models::common::STEP;
use crate::crowd::person::Person;
use crate::crowd::{Random, Vec2, turned};

/// Radians: 15° and 60°.
const GENTLE_ANGLE: f32 = 0.26;
const SHARP_ANGLE: f32 = 1.05;
/// Shares of the normal speed, tried in turn.
const SLOWER: [f32; 10] = [0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2, 0.1, 0.0];
/// Metres a second, of the first steps from a stop.
const FIRST_STEPS: f32 = 0.5;
/// An avoidance lasts at least this long.
const HOLD_S: f32 = 0.5;
/// A way is open to somebody who stands if they could take it for this long.
const ROOM_S: f32 = 0.6;
const WAITS_S: std::ops::Range<f32> = 0.2..1.0;
/// Radians: from straight back round to the right, so that the two streams part to their own sides.
const GIVING_WAY_ANGLES: std::ops::Range<f32> = -3.6..-0.8;
const WAYS_TRIED: usize = 3;
/// Somebody who will pass nearer the middle than this is passed on the right.
const DEAD_AHEAD_M: f32 = 0.02;

/// `side` is 1 for left and −1 for right; `until` is the step before which it is not given up.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Action {
    #[default]
    Walk,
    Veer {
        side: f32,
        until: u64,
    },
    Slow {
        share: f32,
        until: u64,
    },
    Dodge {
        side: f32,
        until: u64,
    },
    Stop {
        until: u64,
    },
    SetOff {
        until: u64,
    },
    Sidle {
        side: f32,
        until: u64,
    },
    /// `angle` is from the wanted direction.
    GiveWay {
        angle: f32,
        until: u64,
    },
}

impl Action {
    pub fn velocity(self, normal: Vec2) -> Vec2 {
        match self {
            Self::Walk => normal,
            Self::SetOff { .. } => normal.clamp_length_max(FIRST_STEPS),
            Self::Veer { side, .. } => turned(normal, side * GENTLE_ANGLE),
            Self::Slow { share, .. } => normal * share,
            Self::Dodge { side, .. } => turned(normal, side * SHARP_ANGLE),
            Self::Stop { .. } => Vec2::ZERO,
            Self::GiveWay { angle, .. } => {
                turned(normal.try_normalize().unwrap_or_default(), angle) * FIRST_STEPS
            }
            Self::Sidle { side, .. } => normal.clamp_length_max(FIRST_STEPS).perp() * side,
        }
    }

    pub fn is_about_to_restart(self, step: u64) -> bool {
        matches!(self, Self::Stop { until } if step >= until)
    }

    pub fn in_words(self) -> Option<&'static str> {
        Some(match self {
            Self::Walk => return None,
            Self::Veer { side: 1.0, .. } => "veering left in good time",
            Self::Veer { .. } => "veering right in good time",
            Self::Slow { .. } => "slowing for somebody",
            Self::Dodge { side: 1.0, .. } => "dodging left",
            Self::Dodge { .. } => "dodging right",
            Self::Stop { .. } => "stopped for somebody",
            Self::GiveWay { .. } => "giving way",
            Self::SetOff { .. } => "setting off again",
            Self::Sidle { .. } => "setting off sideways",
        })
    }
}

/// One walker's situation when it decides.
pub struct Choice<'a> {
    pub parameters: &'a Parameters,
    pub surroundings: &'a Surroundings<'a>,
    pub me: &'a Person,
    /// The velocity with nobody to avoid.
    pub normal: Vec2,
    pub foresight: &'a Foresight<'a>,
    /// Has got nowhere for some time.
    pub is_stalled: bool,
}

impl Choice<'_> {
    pub fn after(&self, action: Action) -> Action {
        let step = self.surroundings.step;
        match action {
            Action::Walk => self
                .urgent(action)
                .or_else(|| self.gentle())
                .unwrap_or(action),
            Action::Stop { until }
            | Action::GiveWay { until, .. }
            | Action::SetOff { until }
            | Action::Sidle { until, .. }
                if step < until =>
            {
                action
            }
            Action::Stop { .. } | Action::Sidle { .. } | Action::GiveWay { .. } => self.restart(),
            Action::SetOff { .. } => self.after(Action::Walk),
            Action::Slow { until, .. } if step >= until => self.after(Action::Walk),
            Action::Veer { until, .. }
            | Action::Slow { until, .. }
            | Action::Dodge { until, .. } => match self.urgent(action) {
                Some(urgent) => urgent,
                None if step >= until && self.may_end(action) => {
                    (self.urgent(Action::Walk).or_else(|| self.gentle())).unwrap_or_default()
                }
                None => action,
            },
        }
    }

    /// For somebody in the near space with whom the present course collides.
    fn urgent(&self, present: Action) -> Option<Action> {
        let course = present.velocity(self.normal);
        let threat = (self.foresight).first_collision(course, self.parameters.near_m)?;
        let until = self.step_after(HOLD_S);
        let suffices = |share: &f32| {
            let slower = self.normal * *share;
            self.foresight
                .collision_with(threat.other, slower)
                .is_none()
        };
        let stop = Action::Stop { until };
        Some(match SLOWER.into_iter().find(suffices) {
            Some(0.0) => stop,
            Some(share) => Action::Slow { share, until },
            None => {
                let side = away_from(threat);
                let dodges = [side, -side].map(|side| Action::Dodge { side, until });
                let helps = |dodge: &Action| self.trial(*dodge) > threat.time_s;
                dodges.into_iter().find(helps).unwrap_or(stop)
            }
        })
    }

    /// For the first who will enter the near space, unless veering would collide sooner.
    fn gentle(&self) -> Option<Action> {
        let comer = (self.foresight).first_to_enter(self.normal, self.parameters.near_m)?;
        let (side, until) = (away_from(comer), self.step_after(HOLD_S));
        let veers = [side, -side].map(|side| Action::Veer { side, until });
        let veer = veers
            .into_iter()
            .find(|&veer| self.is_clear_of_walls(veer))?;
        (self.trial(veer) >= self.trial(Action::Walk)).then_some(veer)
    }

    /// Whether the normal path is no worse than going on. Nobody keeps on dodging for a meeting
    /// that is not yet near, or they would never get anywhere in a crowd.
    fn may_end(&self, present: Action) -> bool {
        let is_urgent = !matches!(present, Action::Veer { .. });
        let near = (self.foresight).first_collision(self.normal, self.parameters.near_m);
        (is_urgent && near.is_none()) || self.trial(Action::Walk) >= self.trial(present)
    }

    fn restart(&self) -> Action {
        let mut chance = self.surroundings.chance(self.me.id, self.surroundings.step);
        let until = self.step_after(HOLD_S);
        if let Some(way) = self.give_way(&mut chance) {
            return way;
        }
        let forward = Action::SetOff { until };
        let blocker =
            (self.foresight).first_collision(forward.velocity(self.normal), f32::INFINITY);
        let Some(blocker) = blocker.filter(|blocker| blocker.time_s < ROOM_S) else {
            return forward;
        };
        let side = away_from(blocker);
        let sidles = [side, -side].map(|side| Action::Sidle { side, until });
        let open = sidles.into_iter().find(|&sidle| self.trial(sidle) > ROOM_S);
        open.unwrap_or_else(|| Action::Stop {
            until: self.step_after(chance.random_range(WAITS_S)),
        })
    }

    /// The time until `action` collides. One that leaves the normal path for a wall does so at once.
    fn trial(&self, action: Action) -> f32 {
        if !self.is_clear_of_walls(action) {
            return 0.0;
        }
        (self.foresight).time_to_collision(action.velocity(self.normal))
    }

    fn is_clear_of_walls(&self, action: Action) -> bool {
        let span_s = match action {
            Action::Veer { .. } => 2.0 * HOLD_S,
            Action::Dodge { .. } | Action::Sidle { .. } | Action::GiveWay { .. } => HOLD_S,
            _ => return true,
        };
        let ground = self.surroundings.ground;
        let end = self.me.at + action.velocity(self.normal) * span_s;
        ground.in_sight(self.me.at, end) && ground.clearance(end) >= 0.9 * self.me.wall_radius
    }

    /// The paper's walkers never step back, so two streams that meet in a passage would stand for ever.
    fn give_way(&self, chance: &mut Random) -> Option<Action> {
        let is_locked = self.is_stalled && self.foresight.faces_oncoming();
        let mut ways = (0..WAYS_TRIED).map(|_| Action::GiveWay {
            angle: chance.random_range(GIVING_WAY_ANGLES),
            until: self.step_after(2.0 * HOLD_S),
        });
        ways.find(|&way| is_locked && self.trial(way) > ROOM_S)
    }

    fn step_after(&self, seconds: f32) -> u64 {
        self.surroundings.step + (seconds / STEP) as u64
    }
}

fn away_from(meeting: Meeting) -> f32 {
    if meeting.left_m > -DEAD_AHEAD_M {
        -1.0
    } else {
        1.0
    }
}
