//! A recorded review as pictures, seen from straight above.

use std::sync::Arc;

use anyhow::Result;

use crate::crowd::Snapshot;
use crate::geometry::Viewpoint;
use crate::render::{Canvas, LayerPainter, Painter, Picture, Stage};
use crate::review::{Replay, View};

/// The layers take in the crowd about as often as they do at the table.
const STEPS_TO_A_LOOK: u64 = 3;

pub struct Playback {
    pub replay: Replay,
    painter: Painter,
    layers: LayerPainter,
    before: Arc<Snapshot>,
    view: View,
}

impl Playback {
    pub fn new(replay: Replay, size: [u32; 2]) -> Self {
        let space = replay.review.space();
        let stage = Stage {
            is_upright: true,
            scene: replay.review.scene().clone(),
            space,
            projector: Viewpoint::overhead(size, space.area),
        };
        let mut painter = Painter::new(stage.clone());
        (painter.draws_models, painter.draws_forecast) = (true, replay.has_forecasts);
        let view = replay.review.view();
        Self {
            painter,
            layers: LayerPainter::new(stage),
            before: view.crowd.clone(),
            view,
            replay,
        }
    }

    /// The picture at `time_s`, which must not go back. `None` after the end.
    pub fn at(&mut self, time_s: f64) -> Result<Option<&Canvas>> {
        if time_s > self.view.crowd.time_s && !self.advance_to(time_s)? {
            return Ok(None);
        }
        let [then_s, now_s] = [self.before.time_s, self.view.crowd.time_s];
        Ok(Some(self.painter.draw(&Picture {
            before: &self.before,
            share: ((time_s - then_s) / (now_s - then_s)).min(1.0),
            ..Picture::still(&self.view)
        })))
    }

    fn advance_to(&mut self, time_s: f64) -> Result<bool> {
        let mut has_looked = false;
        while self.replay.review.simulation().time_s() < time_s {
            if !self.replay.step()? {
                return Ok(false);
            }
            if (self.replay.review.simulation().steps() - 1).is_multiple_of(STEPS_TO_A_LOOK) {
                self.layers.follow(&self.replay.review.view());
                has_looked = true;
            }
        }
        self.before = std::mem::replace(&mut self.view, self.replay.review.view()).crowd;
        if let Some(layers) = has_looked
            .then(|| self.layers.draw(&self.view.layers))
            .flatten()
        {
            self.painter.show_layers(layers);
        }
        Ok(true)
    }
}
