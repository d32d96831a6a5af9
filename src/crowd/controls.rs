//! What can be changed about a crowd while it runs, beside the layout.

use crate::geometry::{Point, SiteM};
use crate::scene::Preset;

#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Controls {
    /// Multiplies every entrance's stream and bursts.
    pub crowd_factor: f64,
    /// Some of those who pass one walk up to it, stand a while and go on.
    pub attractions: Vec<Point<SiteM>>,
    /// Entrances shut and lose their queues, and everybody heads for the quickest goal of all.
    /// Those who are left when it ends take up their journeys again.
    pub alarm: bool,
}

impl Default for Controls {
    fn default() -> Self {
        Self {
            crowd_factor: 1.0,
            attractions: Vec::new(),
            alarm: false,
        }
    }
}

impl Controls {
    /// As the scene has them before any alarm.
    pub fn initial(preset: &Preset) -> Self {
        Self {
            crowd_factor: preset.crowd_factor,
            attractions: preset.attractions.clone(),
            alarm: false,
        }
    }
}
