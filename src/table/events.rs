//! The models' poses as JSON, for other programs.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};
use serde_json::{Value, json};

use crate::calibration::Calibration;
use crate::detection::{Marker, MarkerSet};
use crate::files::rounded;
use crate::geometry::{Pose, TableMm};
use crate::scene::{Form, OnTable, PieceId, Scene, TableSpace};
use crate::tracking::PieceCatalogue;

/// One flushed line for each camera frame.
pub struct EventLog {
    path: PathBuf,
    file: File,
}

pub struct Event<'a> {
    pub time_s: f64,
    pub walking: usize,
    pub corrupt_frames: u64,
    pub bumped: bool,
    pub pieces: &'a [OnTable],
    pub forms: &'a [(u32, Form)],
}

impl EventLog {
    pub fn create(path: &Path) -> Result<Self> {
        let file = File::create(path).map_err(|error| {
            anyhow!(
                "Cannot write {}: {}; choose another place for --events.",
                path.display(),
                error.kind()
            )
        })?;
        Ok(Self {
            path: path.to_owned(),
            file,
        })
    }

    pub fn write(&mut self, scene: &Scene, space: TableSpace, event: &Event) -> Result<()> {
        let piece = |model: &OnTable| {
            let mut piece = pose_json(scene, model.piece, model.pose);
            let on_sheet = space.to_site(model.pose.centre);
            let site = match space.stack {
                // Only the review knows which level it is on.
                Some(stack) => on_sheet - stack.sheet.offset(stack.shown),
                None => scene.levels.sheet.folded(on_sheet),
            };
            if let Some(level) = scene
                .levels
                .name_at(on_sheet)
                .filter(|_| space.stack.is_none())
            {
                piece["level"] = level.clone().into();
            }
            piece["x_m"] = rounded(site.x, 3).into();
            piece["y_m"] = rounded(site.y, 3).into();
            piece["covered"] = model.covered.into();
            piece["lifted"] = model.is_lifted().into();
            let own = &scene.pieces[model.piece];
            if own.is_spare {
                let form = (event.forms.iter().find(|known| Some(known.0) == own.code()))
                    .map(|known| &known.1);
                let corners = form
                    .map_or(&own.shape.outline.corners, |form| &form.outline)
                    .iter();
                piece["outline_mm"] = corners
                    .map(|&corner| {
                        json!(model.pose.place(corner).to_array().map(|mm| rounded(mm, 1)))
                    })
                    .collect();
                (piece["measured"], piece["height_mm"]) = (
                    form.is_some().into(),
                    form.map_or(0.0, |form| form.height_mm).into(),
                );
            }
            piece
        };
        let line = json!({
            "time_s": rounded(event.time_s, 3),
            "walking": event.walking,
            "corrupt_frames": event.corrupt_frames,
            "bumped": event.bumped,
            "pieces": event.pieces.iter().map(piece).collect::<Vec<_>>(),
        });
        let failure = |error: std::io::Error| {
            anyhow!(
                "Events are no longer written to {}: {}; free some space and start again.",
                self.path.display(),
                error.kind()
            )
        };
        self.file
            .write_all(format!("{line}\n").as_bytes())
            .map_err(failure)
    }
}

/// The scene's pieces among one picture's markers, with the projector pixels under and on each.
pub fn pieces_in(
    markers: &[Marker],
    scene: &Scene,
    marker_set: &MarkerSet,
    calibration: &Calibration,
) -> Vec<Value> {
    let sightings = PieceCatalogue::new(scene, marker_set, calibration.camera).sightings(markers);
    let describe = |sighting: crate::tracking::Sighting| {
        let fiducial = &scene.pieces[sighting.piece].fiducials[0];
        let pixel = |point, height| {
            json!(
                calibration
                    .projector
                    .pixel(point, height)
                    .to_array()
                    .map(|at| rounded(at, 3))
            )
        };
        let mut piece = pose_json(scene, sighting.piece, sighting.pose);
        piece["base_px"] = pixel(sighting.pose.centre, 0.0);
        piece["marker_px"] = pixel(
            sighting.pose.place(fiducial.pose.centre),
            fiducial.height_mm,
        );
        piece
    };
    sightings.into_iter().map(describe).collect()
}

fn pose_json(scene: &Scene, piece: PieceId, pose: Pose<TableMm>) -> Value {
    json!({
        "name": scene.pieces[piece].name,
        "x_mm": rounded(pose.centre.x, 3),
        "y_mm": rounded(pose.centre.y, 3),
        "angle_deg": rounded(pose.angle.to_degrees(), 3),
    })
}
