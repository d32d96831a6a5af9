//! The default model's parameters. `parameters.toml` holds their values and says what each does.

use std::sync::LazyLock;

use serde::Deserialize;

#[derive(Clone, Copy, Debug, Deserialize)]
pub struct Parameters {
    pub patch_ahead_m: f32,
    pub jam_density: f32,
    pub shuffle: f32,
    pub wariness: f32,
    pub cornering: f32,
    pub passing: f32,
    pub press_on: f32,
    pub wall_wariness: f32,
    pub wall_margin_m: f32,
    pub closing_up: f32,
    pub funnel_m: f32,
    pub mere_weaving: f32,
    pub packed_density: f32,
    pub going_along: f32,
    pub urge_s: f32,
    pub time_gap_s: f32,
    pub gap_power: f32,
    pub trust: f32,
    pub path: f32,
    pub brush_past: f32,
    pub edge_past: f32,
    pub horizon_s: f32,
    pub berth_m: f32,
    pub keep_right_m: f32,
    pub overtake: f32,
    pub dodge: f32,
    pub change_lane: f32,
    pub cross_over_m: f32,
    pub lane_gap_m: f32,
    pub keep_apart: f32,
    pub keep_off_wall: f32,
    pub wall_space_m: f32,
    pub avoid_pinning: f32,
    pub most_veer: f32,
    pub shoulder_turn: f32,
    pub stiffness: f32,
    pub brace: f32,
    pub turn_s: f32,
    pub pace_s: f32,
    pub reflex_s: f32,
    pub wall_slowness: f32,
    pub presence: f32,
    pub hindrance: f32,
    pub gridlock: f32,
    pub memory_s: f32,
    pub foresight: f32,
    pub spread_m: f32,
}

impl Default for Parameters {
    fn default() -> Self {
        static FITTED: LazyLock<Parameters> = LazyLock::new(|| {
            toml::from_str(include_str!("parameters.toml")).expect("the file is part of the source")
        });
        *FITTED
    }
}
