use crowdtable::internals::calibration::{Calibration, DriftMonitor};

use crowdtable::internals::detection::{Detector, MarkerSet};
use crowdtable::internals::render::{CameraAids, Painter, Picture, Stage};
use crowdtable::internals::review::View;
use crowdtable::internals::rig::{Installation, RigCamera, bumped};
use crowdtable::internals::scene::TableSpace;
use crowdtable::internals::table::{Alignment, PromptPainter};
use crowdtable::internals::tracking::{PieceCatalogue, Tracker};
use image::GrayImage;

use crate::calibration::errors;
use crate::{SIZE, model, scene, truth};

/// Runs a table with models on it, knocks it into `after`, and re-aligns it. Returns the saved calibration.
fn mended(before: &Installation, after: &Installation) -> Calibration {
    let (scene, folder) = (scene(), tempfile::tempdir().unwrap());
    let marker_set = MarkerSet::for_scene(&scene).unwrap();
    let file = folder.path().join("calibration.toml");
    let mut tracker = Tracker::new(
        PieceCatalogue::new(&scene, &marker_set, before.camera),
        None,
    );
    let mut detector = Detector::new(marker_set);
    let mut alignment = Alignment::new(truth(before), Some(file.clone()));
    let space = TableSpace::of(&scene, before.projector.inner_bounds());
    let (view, drift_dots) = (
        View::default(),
        DriftMonitor::new(&truth(before), true).dots,
    );
    let picture = Picture {
        aids: CameraAids {
            drift_dots: &drift_dots,
            ..CameraAids::default()
        },
        ..Picture::still(&view)
    };
    let picture = Painter::new(Stage {
        is_upright: false,
        scene: scene.clone(),
        space,
        projector: before.projector,
    })
    .draw(&picture)
    .clone();
    let (mut frame, mut time_s, mut rig) = (GrayImage::default(), 0.0, None);
    for (installation, is_bumped) in [(before, false), (after, true)] {
        let rig = rig.insert(RigCamera::new(installation.clone()));
        rig.arrange(vec![
            model(&scene, "kiosk", [0.0, 0.0, 20.0]),
            model(&scene, "tower", [300.0, 100.0, 0.0]),
            model(&scene, "cloister", [-300.0, -80.0, 5.0]),
        ]);
        for _ in 0..50 {
            time_s += 0.1;
            rig.photograph(&picture, &mut frame, None);
            tracker.update(&frame, None, detector.detect(&frame), time_s);
            alignment.watch(&frame, &tracker.pieces().collect::<Vec<_>>(), time_s);
        }
        assert_eq!(
            alignment
                .notice(time_s)
                .is_some_and(|notice| notice.contains("has moved")),
            is_bumped
        );
    }
    alignment
        .start_realigning(&tracker.pieces().collect::<Vec<_>>())
        .unwrap();
    let (mut prompts, start_s) = (PromptPainter::new(SIZE).unwrap(), time_s);
    while let Some(prompt) = alignment.prompt() {
        time_s += 0.1;
        rig.as_mut()
            .unwrap()
            .photograph(prompts.draw(&prompt), &mut frame, None);
        alignment.realign(&frame, time_s);
    }
    assert!(time_s - start_s < 3.0 && alignment.notice(time_s).unwrap() == "Aligned again.");
    Calibration::load(&file).unwrap()
}

#[test]
fn a_bumped_camera_or_projector_is_noticed_and_mended_with_the_models_in_place() {
    let before = Installation::seeded(21, SIZE, SIZE);
    let camera_knocked = Installation {
        camera: bumped(before.camera, 1.0, [9.0, -6.0]),
        ..before.clone()
    };
    let projector_knocked = Installation {
        projector: bumped(before.projector, -0.5, [-7.0, 5.0]),
        ..before.clone()
    };
    for after in [camera_knocked, projector_knocked] {
        let (table_mm, projector_px) = errors(&after, &mended(&before, &after), 100.0);
        assert!(
            table_mm < 0.5 && projector_px < 1.0,
            "{table_mm} mm, {projector_px} px"
        );
    }
}
