//! What the people round the table should be told about their scene and its crowd, and for how long.

use super::{Notice, Review};
use crate::crowd::{Snapshot, Stranded, is_validated};

/// People are often without a route for a moment while a model is moved.
const CUT_OFF_PATIENCE_S: f64 = 1.0;
const NEWS_S: f64 = 4.0;
/// By then the detector has looked everywhere.
const LOOKED_ROUND_S: f64 = 2.0;

/// Times are the review's clock's.
#[derive(Default)]
pub struct Notices {
    pub walking_model_since_s: Option<f64>,
    /// Why the last layout could not be written.
    pub not_saved: Option<String>,
    pub save_refused_s: Option<f64>,
    all_had_routes_s: f64,
}

impl Notices {
    pub fn watch(&mut self, crowd: &Snapshot, clock_s: f64) {
        if crowd.counts.cut_off == 0 {
            self.all_had_routes_s = clock_s;
        }
    }
}

impl Review {
    pub(super) fn current_notices(&self) -> Vec<Notice> {
        let (scene, notices, clock_s) = (&self.scene, &self.notices, self.clock_s);
        let is_bare = self.crowd.counts.entered == 0
            && self.pieces.is_empty()
            && scene.pieces.iter().any(|piece| !piece.is_spare)
            && self.crowd.time_s > LOOKED_ROUND_S;
        let room = self.space.area.size() * 1.02 / self.space.scale.mm_per_m();
        let overflows = (scene.drawn_bounds(true))
            .is_some_and(|floor| !room.contains(floor.size().cast_unit()));
        let is_cut_off = clock_s - notices.all_had_routes_s > CUT_OFF_PATIENCE_S;
        let rescue = is_cut_off.then(|| self.awaited_rescue()).flatten();
        let has_models = scene.pieces.iter().any(|piece| !piece.is_token());
        let model = self.simulation.model_name();
        let is_new_model =
            (notices.walking_model_since_s).is_some_and(|since_s| clock_s - since_s < NEWS_S);
        [
            self.unreached(),
            rescue.or(is_cut_off.then_some(Notice::CutOff)),
            (self.space.stack.is_some() && clock_s < 3.0 * NEWS_S).then_some(Notice::Stacked),
            is_bare.then_some(Notice::Bare),
            (overflows && clock_s < 3.0 * NEWS_S).then_some(Notice::Overflows),
            (is_new_model || !is_validated(model)).then_some(Notice::WalkingModel(model)),
            (scene.fitted && has_models && clock_s < NEWS_S)
                .then_some(Notice::FittedScale(scene.scale.0)),
            notices.not_saved.clone().map(Notice::Fault),
            (notices.save_refused_s)
                .filter(|since_s| clock_s - since_s < 2.0 * NEWS_S)
                .and_then(|_| self.unmeasured())
                .map(Notice::Unmeasured),
        ]
        .into_iter()
        .flatten()
        .collect()
    }

    /// Of a model that rests on the site, as one that is slid passes over all sorts of places.
    fn unreached(&self) -> Option<Notice> {
        let is_resting = |copy| {
            (self.pieces.iter()).any(|seen| {
                seen.copy == copy && seen.resting && self.space.area.contains(seen.pose.centre)
            })
        };
        let mut states = self
            .crowd
            .connectors
            .iter()
            .filter(|state| state.copy.map_or(self.is_resting, is_resting));
        states.find_map(|state| {
            let connector = &self.scene.connectors[state.connector];
            let (end, fault) = state.fault()?;
            Some(Notice::Unreached {
                connector: connector.name.clone(),
                end: connector.end_name(end),
                level: self.scene.levels[connector.levels[end]].name.clone(),
                fault,
            })
        })
    }

    fn awaited_rescue(&self) -> Option<Notice> {
        if !self.alarm.is_ringing() || self.scene.connectors.is_empty() {
            return None;
        }
        let mut waiting = self.simulation.remaining();
        waiting.retain(|who| who.awaits_rescue);
        let kind = |who: &Stranded| (who.population, self.scene.levels.sheet.level_at(who.at));
        let (population, level) = kind(waiting.first()?);
        Some(Notice::AwaitRescue {
            count: waiting
                .iter()
                .filter(|who| kind(who) == (population, level))
                .count(),
            population: self.scene.populations[population].name.clone(),
            level: self.scene.levels[level].name.clone(),
        })
    }
}
