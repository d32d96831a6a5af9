use crowdtable::internals::calibration::{Calibration, Mounting, Setup};
use crowdtable::internals::geometry::{Homography, Point, Pose, TableMm, Viewpoint};
use crowdtable::internals::rig::{Installation, RigCamera, bumped};
use crowdtable::internals::table::demo::calibrate_rig;
use image::imageops::flip_horizontal_in_place;
use nalgebra::Matrix3;

use crate::{SIZE, sample};

fn calibrate(installation: &Installation, setup: Setup, mirror_camera: bool) -> Calibration {
    let mut rig = RigCamera::new(installation.clone());
    let mirror = |frame: &mut _, _: &mut _| {
        if mirror_camera {
            flip_horizontal_in_place(frame);
        }
        Ok(())
    };
    calibrate_rig(&mut rig, setup, mirror).unwrap()
}

/// The worst errors for markers `height` above the table: millimetres after the best turn and shift, and projector pixels.
pub fn errors(installation: &Installation, calibration: &Calibration, height: f64) -> (f64, f64) {
    let places = [-420.0, 0.0, 420.0]
        .into_iter()
        .flat_map(|x| [-200.0, 200.0].map(|y| Point::<TableMm>::new(x, y)));
    let pairs: Vec<_> = places
        .map(|place| {
            (
                calibration
                    .camera
                    .on_table(installation.camera.pixel(place, height), height),
                place,
            )
        })
        .collect();
    let frame = Pose::fit(&pairs);
    let worst = |miss: &dyn Fn(Point<TableMm>, Point<TableMm>) -> f64| {
        pairs
            .iter()
            .map(|&(found, place)| miss(found, place))
            .fold(0.0, f64::max)
    };
    let lit_at = if installation.projector.is_below() {
        0.0
    } else {
        height
    };
    (
        worst(&|found, place| frame.place(found).distance_to(place)),
        worst(&|found, place| {
            calibration
                .projector
                .pixel(found, lit_at)
                .distance_to(installation.projector.pixel(place, lit_at))
        }),
    )
}

fn assert_true_to(installation: &Installation, calibration: &Calibration, height: f64) {
    let (table_mm, projector_px) = errors(installation, calibration, height);
    assert!(
        table_mm < 1.0 && projector_px < 2.0,
        "{table_mm} mm, {projector_px} px"
    );
}

#[test]
fn a_tall_model_is_placed_and_masked_truly() {
    let installation = Installation::seeded(1, SIZE, SIZE);
    let calibration = calibrate(&installation, Setup::plain(SIZE), false);
    assert_true_to(&installation, &calibration, 120.0);
    assert!(calibration.error_mm < 1.0 && !calibration.mirrored);
    assert!(
        calibration
            .projector
            .inner_bounds()
            .min
            .to_vector()
            .length()
            < 1e-6
    );
}

#[test]
fn a_mirrored_camera_is_noticed() {
    let installation = Installation::seeded(3, SIZE, SIZE);
    let calibration = calibrate(&installation, Setup::plain(SIZE), true);
    assert!(calibration.mirrored);
    assert_true_to(&installation, &calibration, 100.0);
}

#[test]
fn a_projector_that_shines_by_way_of_a_mirror_works() {
    let mut installation = Installation::seeded(4, SIZE, SIZE);
    let beam = installation.projector;
    let mirror = Matrix3::new(
        -1.0,
        0.0,
        f64::from(SIZE[0] - 1),
        0.0,
        1.0,
        0.0,
        0.0,
        0.0,
        1.0,
    );
    installation.projector = Viewpoint::new(
        beam.lens,
        beam.homography().then(&Homography::new(mirror)),
        beam.position,
    )
    .unwrap();
    let calibration = calibrate(&installation, Setup::plain(SIZE), false);
    assert!(!calibration.mirrored);
    assert_true_to(&installation, &calibration, 100.0);
}

#[test]
fn rear_projection_works_with_the_camera_above_or_under_the_glass() {
    for camera_below in [false, true] {
        let mounting = Mounting {
            camera_below,
            rear_projection: true,
        };
        let installation = Installation::seeded(5, SIZE, SIZE).mounted(mounting);
        let calibration = calibrate(
            &installation,
            Setup {
                mounting,
                ..Setup::plain(SIZE)
            },
            false,
        );
        assert_eq!(calibration.camera.is_below(), camera_below);
        assert_true_to(
            &installation,
            &calibration,
            if camera_below { 0.0 } else { 100.0 },
        );
    }
}

#[test]
fn the_rulers_length_sets_the_tables_scale_and_a_known_lens_is_kept() {
    let installation = Installation::seeded(6, SIZE, SIZE);
    let setup = Setup {
        ruler_mm: Some(190.0),
        lens: Some(installation.camera.lens),
        ..Setup::plain(SIZE)
    };
    let calibration = calibrate(&installation, setup, false);
    let area = |view: &Viewpoint<_>| view.coverage().signed_area();
    assert!(
        ((area(&calibration.projector) / area(&installation.projector)).sqrt() - 0.95).abs()
            < 0.002
    );
    assert_eq!(calibration.camera.lens, installation.camera.lens);
}

#[test]
fn a_projector_that_moved_on_the_way_is_refused_with_the_mend() {
    use crowdtable::internals::table::demo::Volunteer;
    let installation = Installation::seeded(7, SIZE, SIZE);
    let mut rig = RigCamera::new(installation.clone());
    let mut volunteer = Volunteer::new(Setup::plain(SIZE)).unwrap();
    while volunteer.session.prompt().progress.0 < 2 {
        volunteer.next_frame(&mut rig, |_, _| Ok(())).unwrap();
    }
    let mut rig = RigCamera::new(Installation {
        projector: bumped(installation.projector, 1.0, [14.0, 9.0]),
        ..installation
    });
    let outcome = std::iter::repeat_with(|| volunteer.next_frame(&mut rig, |_, _| Ok(())))
        .find_map(Result::transpose)
        .unwrap();
    assert!(
        outcome
            .unwrap_err()
            .to_string()
            .contains("neither camera nor projector moves")
    );
}

#[test]
fn a_stored_calibration_opens_and_is_saved_again_unchanged() {
    let calibration = Calibration::load(&sample("calibration-1.toml")).unwrap();
    let folder = tempfile::tempdir().unwrap();
    assert!((calibration.projector.inner_bounds().width() - 1150.0).abs() < 50.0);
    calibration.save(&folder.path().join("again.toml")).unwrap();
    assert_eq!(
        Calibration::load(&folder.path().join("again.toml")).unwrap(),
        calibration
    );
}

#[test]
fn a_calibration_whose_distortion_is_not_a_number_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let text = std::fs::read_to_string(sample("calibration-1.toml")).unwrap();
    let file = folder.path().join("calibration.toml");
    std::fs::write(&file, text.replace("-0.04716700406866707", "nan")).unwrap();
    let message = Calibration::load(&file).unwrap_err().to_string();
    assert!(message.contains("under [camera]"), "{message}");
}
