//! The scene, and the camera frames that show it.

use std::path::Path;
use std::sync::Arc;

use anyhow::Result;
use crowdtable::internals::calibration::{Calibration, DriftMonitor};
use crowdtable::internals::crowd::{Settings, Simulation};
use crowdtable::internals::detection::MarkerSet;
use crowdtable::internals::geometry::Pose;
use crowdtable::internals::render::{CameraAids, Painter, Picture, Stage};
use crowdtable::internals::review::View;
use crowdtable::internals::rig::{Installation, RigCamera, Solid};
use crowdtable::internals::scene::{CopyId, OnTable, PieceId, Scene, TableSpace};
use image::codecs::jpeg::JpegEncoder;
use image::{DynamicImage, GrayImage};

use crate::Case;

pub const SIZE: [u32; 2] = [1920, 1080];

pub fn installation() -> Installation {
    Installation::seeded(1, SIZE, SIZE)
}

pub fn calibration() -> Calibration {
    let Installation {
        camera, projector, ..
    } = installation();
    Calibration {
        camera,
        projector,
        mirrored: false,
        controls: Default::default(),
        error_mm: 0.0,
        delay_s: None,
        webcam: None,
    }
}

/// Two crowds that cross a hall towards each other.
pub fn scene(Case { walkers, scale, .. }: Case) -> Result<Scene> {
    let metres = scale / 100.0;
    let band = |left: f64, right: f64| {
        format!(
            "{:?}",
            [[left, 0.0], [right, 0.0], [right, 58.0], [left, 58.0]]
                .map(|at| at.map(|v| v * metres))
        )
    };
    let mut text = format!(
        "format = 1\nscale = {}\nfloor = {}\n",
        100.0 * metres,
        band(0.0, 106.0)
    );
    for (name, goal, start) in [
        ("east", band(105.0, 106.0), band(2.0, 50.0)),
        ("west", band(0.0, 1.0), band(56.0, 104.0)),
    ] {
        text += &format!(
            "[[goal]]\nname = '{name}'\noutline = {goal}\n[[crowd]]\noutline = {start}\ncount = {}\nto = '{name}'\n",
            walkers / 2
        );
    }
    for id in 0..30 {
        text += &format!(
            "[[piece]]\nname = 'm{id}'\nmarker = {id}\nmarker_mm = 40\nsize_mm = [60, 60]\nheight_mm = {}\n",
            10 + id
        );
    }
    Scene::parse(&text, Path::new("benchmark"))
}

pub fn stage(scene: &Scene) -> Stage {
    let projector = installation().projector;
    Stage {
        is_upright: false,
        scene: scene.clone(),
        space: TableSpace::of(scene, projector.inner_bounds()),
        projector,
    }
}

/// Colour JPEG frames, with the projected crowd in them.
pub fn frames(case: Case) -> Result<Vec<Vec<u8>>> {
    let scene = scene(case)?;
    let marker_set = MarkerSet::for_scene(&scene)?;
    let crowd = Arc::new(Simulation::new(&scene, Settings::default())?.snapshot());
    let mut rig = RigCamera::new(installation());
    let mut painter = Painter::new(stage(&scene));
    let drift_dots = DriftMonitor::new(&calibration(), true).dots;
    let frame = |step: u32| {
        let standing = |piece: usize| {
            let column = (piece % 6) as f64;
            let row = (piece / 6) as f64;
            let shift = if piece < case.moving {
                f64::from(step)
            } else {
                0.0
            };
            OnTable {
                piece: PieceId(piece),
                copy: CopyId(piece as u32),
                resting: true,
                pose: Pose::new(
                    -420.0 + 160.0 * column + 2.0 * shift,
                    -220.0 + 112.0 * row,
                    piece as f64 + 0.02 * shift,
                ),
                covered: false,
                lift_mm: 0.0,
            }
        };
        let pieces: Vec<_> = (0..30).map(standing).collect();
        rig.arrange(
            pieces
                .iter()
                .map(|model| Solid::model(&scene.pieces[model.piece], &marker_set).at(model.pose))
                .collect(),
        );
        let view = View {
            crowd: crowd.clone(),
            pieces,
            ..View::default()
        };
        let picture = Picture {
            aids: CameraAids {
                drift_dots: &drift_dots,
                ..CameraAids::default()
            },
            ..Picture::still(&view)
        };
        let (mut grey, mut jpeg) = (GrayImage::default(), Vec::new());
        rig.photograph(painter.draw(&picture), &mut grey, None);
        JpegEncoder::new_with_quality(&mut jpeg, 80)
            .encode_image(&DynamicImage::from(grey).into_rgb8())?;
        Ok(jpeg)
    };
    (0..20).map(frame).collect()
}
