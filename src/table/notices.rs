//! What the table tells the people round it about their scene and its crowd.

use std::time::{Duration, Instant};

use super::simulating::Stepped;
use crate::render::Stage;
use crate::tracking::Tracked;

/// People are often without a route for a moment while a model is moved.
const CUT_OFF_PATIENCE: Duration = Duration::from_secs(1);
const NEWS: Duration = Duration::from_secs(4);
/// By then the detector has looked everywhere.
const LOOKED_ROUND_S: f64 = 2.0;

const TOO_SLOW: &str = "This computer cannot keep up with the crowd, so the clock runs slow.";
const CUT_OFF: &str = "The people ringed in red have no way to their goal.";
const BARE: &str = "Put the models on the table, with their markers towards the camera.";
const OVERFLOWS: &str =
    "The floor is larger than the picture; write scale = \"fit\" in the scene to see all of it.";

pub const KEYS: &str = "S save · R recall · L layers · ↑ ↓ crowd size · ← → Space time · E alarm · C counting line · T attraction · W why · M walking model · F field set · A align · O operator · H keys · Esc quit";

pub struct Notices {
    start: Instant,
    all_had_routes: Instant,
    model_changed: Option<Instant>,
    shows_keys: bool,
}

impl Notices {
    pub fn new() -> Self {
        Self {
            start: Instant::now(),
            all_had_routes: Instant::now(),
            model_changed: None,
            shows_keys: false,
        }
    }

    pub fn announce_model(&mut self) {
        self.model_changed = Some(Instant::now());
    }

    pub fn toggle_keys(&mut self) {
        self.shows_keys ^= true;
    }

    pub fn now(&mut self, stage: &Stage, stepped: &Stepped, models: &[Tracked]) -> Vec<String> {
        let crowd = &stepped.snapshot;
        if crowd.counts.cut_off == 0 {
            self.all_had_routes = Instant::now();
        }
        let is_bare = crowd.counts.entered == 0
            && models.is_empty()
            && !stage.scene.pieces.is_empty()
            && crowd.time_s > LOOKED_ROUND_S;
        let general = [
            (stepped.too_slow, TOO_SLOW),
            (self.all_had_routes.elapsed() > CUT_OFF_PATIENCE, CUT_OFF),
            (is_bare, BARE),
            (
                self.start.elapsed() < 3 * NEWS && overflows(stage),
                OVERFLOWS,
            ),
        ];
        let has_models = stage.scene.pieces.iter().any(|piece| !piece.is_token());
        let scale = (stage.scene.fitted && has_models && self.start.elapsed() < NEWS).then(|| {
            format!(
                "The floor fits the picture at a scale of 1:{}.",
                stage.siting.scale.0
            )
        });
        let model = self
            .model_changed
            .filter(|since| since.elapsed() < NEWS)
            .map(|_| format!("Walking model: {}", stepped.model));
        general
            .into_iter()
            .filter(|&(holds, _)| holds)
            .map(|(_, sentence)| sentence.to_owned())
            .chain(
                self.shows_keys
                    .then(|| KEYS.replace(' ', "\u{a0}").replace("·\u{a0}", "· ")),
            )
            .chain(model)
            .chain(scale)
            .chain(stepped.fault.clone())
            .collect()
    }
}

fn overflows(stage: &Stage) -> bool {
    let room = stage.projector.inner_bounds().size() * 1.02 / stage.siting.scale.mm_per_m();
    let floor = stage.scene.floor.as_ref();
    floor.is_some_and(|floor| !room.contains(floor.bounds().size().cast_unit()))
}
