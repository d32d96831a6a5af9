//! A recorded review as pictures, seen from straight above.

use std::sync::Arc;

use anyhow::Result;

use crate::crowd::Snapshot;
use crate::geometry::{Bounds, Viewpoint};
use crate::render::{Canvas, Moment, Overlay, Painter, Picture, Stage, Standing, palette};
use crate::review::Replay;
use crate::scene::{Role, Siting};

pub struct Playback {
    pub replay: Replay,
    painter: Painter,
    before: Snapshot,
    after: Snapshot,
}

impl Playback {
    pub fn new(replay: Replay, size: [u32; 2]) -> Self {
        let scene = &replay.scene;
        let picture_m = scene.picture_m().unwrap_or_default();
        let picture_mm = picture_m.map(|metres| metres * scene.scale.mm_per_m());
        let projector = Viewpoint::overhead(size, Bounds::from_size(picture_mm.into()));
        let stage = Stage {
            siting: Siting::of(scene, projector.inner_bounds()),
            scene: Arc::new(scene.clone()),
            projector,
        };
        let first = replay.simulation.snapshot();
        Self {
            painter: Painter::new(stage),
            before: first.clone(),
            after: first,
            replay,
        }
    }

    /// The picture at `time_s`, which must not go back. `None` after the end.
    pub fn at(&mut self, time_s: f64) -> Result<Option<&Canvas>> {
        if time_s > self.after.time_s {
            while self.replay.simulation.time_s() < time_s {
                if !self.replay.step()? {
                    return Ok(None);
                }
            }
            self.before = std::mem::replace(&mut self.after, self.replay.simulation.snapshot());
        }
        let Stage { scene, siting, .. } = self.painter.stage();
        let mut pieces = Vec::new();
        let mut overlays = Vec::new();
        for placed in &self.replay.layout.pieces {
            let (piece, pose) = (placed.piece, siting.pose_on_table(placed.pose));
            // There are no real models here to fill the outlines.
            match scene.pieces[piece].role {
                Role::Obstacle => overlays.push(Overlay::Model {
                    piece,
                    pose,
                    colour: palette::WALL,
                }),
                _ => pieces.push(Standing {
                    piece,
                    pose,
                    covered: false,
                }),
            }
        }
        let share =
            ((time_s - self.before.time_s) / (self.after.time_s - self.before.time_s)).min(1.0);
        let crowd = Moment {
            before: &self.before,
            after: &self.after,
            share,
        };
        Ok(Some(self.painter.draw(&Picture {
            crowd,
            pieces: &pieces,
            overlays: &overlays,
            notices: &[],
            witnesses: &[],
        })))
    }
}
