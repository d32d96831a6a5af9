//! Calibration and the doctor's rehearsal in difficult rooms.

use crowdtable::internals::calibration::{Calibration, Rehearsal, Setup};
use crowdtable::internals::geometry::Pose;
use crowdtable::internals::rig::{Installation, RigCamera, Room, Solid};
use crowdtable::internals::table::PromptPainter;
use crowdtable::internals::table::demo::{Volunteer, calibrate_rig};
use image::GrayImage;

use crate::calibration::errors;
use crate::{SIZE, sample};

fn assert_calibrates_in(room: Room) -> Calibration {
    let installation = Installation::seeded(14, SIZE, SIZE).in_room(room);
    let calibration = calibrate_rig(
        &mut RigCamera::new(installation.clone()),
        Setup::plain(SIZE),
        |_, _| Ok(()),
    )
    .unwrap();
    let (table_mm, projector_px) = errors(&installation, &calibration, 60.0);
    assert!(
        table_mm < 1.5 && projector_px < 2.5,
        "{table_mm} mm, {projector_px} px"
    );
    calibration
}

#[test]
fn calibration_finishes_in_daylight() {
    assert!(assert_calibrates_in(Room::Daylight).delay_s < Some(0.2));
}

#[test]
fn calibration_finishes_on_a_printed_plan() {
    assert_calibrates_in(Room::SitePlan);
}

#[test]
fn calibration_measures_a_late_camera() {
    let delay_s = assert_calibrates_in(Room::CheapCamera).delay_s.unwrap();
    assert!((0.23..0.4).contains(&delay_s), "{delay_s}");
}

/// Returns the remarks that were made on the way, too.
fn finish(
    volunteer: &mut Volunteer,
    installation: &Installation,
) -> (Calibration, Vec<&'static str>) {
    let (mut rig, mut remarks) = (RigCamera::new(installation.clone()), Vec::new());
    loop {
        remarks.extend(volunteer.session.prompt().remark);
        if let Some(calibration) = volunteer.next_frame(&mut rig, |_, _| Ok(())).unwrap() {
            return (calibration, remarks);
        }
    }
}

#[test]
fn a_view_that_will_not_come_is_explained_and_then_done_without() {
    let installation = Installation::seeded(1, SIZE, SIZE);
    let mut volunteer = Volunteer::new(Setup::plain(SIZE)).unwrap();
    // Something hangs over half of one ring.
    volunteer.clutter = vec![
        Solid::poster(GrayImage::new(1, 1), 260.0)
            .lifted(20.0, [0.0; 2])
            .at(Pose::new(430.0, -220.0, 0.0)),
    ];
    let (calibration, remarks) = finish(&mut volunteer, &installation);
    assert!(
        remarks
            .iter()
            .any(|remark| remark.contains("Part of the sheet is hidden")),
        "{remarks:?}"
    );
    assert!(errors(&installation, &calibration, 100.0).0 < 1.0);
}

#[test]
fn a_sheet_that_the_printer_stretched_one_way_gives_a_true_table_or_says_that_it_may_not() {
    let installation = Installation::seeded(2, SIZE, SIZE);
    for ruler_mm in [Some(200.0), None] {
        let mut volunteer = Volunteer::new(Setup {
            ruler_mm,
            ..Setup::plain(SIZE)
        })
        .unwrap();
        volunteer.sheet = volunteer.sheet.stretched(0.01);
        let calibration = finish(&mut volunteer, &installation).0;
        let (table_mm, _) = errors(&installation, &calibration, 60.0);
        assert!(table_mm < 0.6, "{table_mm}");
        assert_eq!(calibration.error_mm > 2.0, ruler_mm.is_none());
    }
}

#[test]
fn a_calibration_keeps_its_delay_and_its_camera() {
    let calibration = Calibration::load(&sample("calibration-2.toml")).unwrap();
    assert_eq!(
        (
            calibration.delay_s,
            &*calibration.webcam.as_ref().unwrap().name
        ),
        (Some(0.132), "Desk camera")
    );
    let folder = tempfile::tempdir().unwrap();
    calibration.save(&folder.path().join("again.toml")).unwrap();
    assert_eq!(
        Calibration::load(&folder.path().join("again.toml")).unwrap(),
        calibration
    );
}

/// The first word of each finding that will not do.
fn faults_in(room: Room) -> Vec<String> {
    let mut rig = RigCamera::new(Installation::seeded(14, SIZE, SIZE).in_room(room));
    let (mut rehearsal, mut painter) = (
        Rehearsal::new(SIZE).unwrap(),
        PromptPainter::new(SIZE).unwrap(),
    );
    let (mut frame, mut time_s) = (GrayImage::default(), 0.0);
    while let Some(prompt) = rehearsal.prompt() {
        rehearsal.note_shown(time_s);
        time_s += 2.0 / 30.0;
        rig.skip_frames(2.0 / 30.0);
        rig.photograph(painter.draw(&prompt), &mut frame, None);
        rehearsal.see(&frame, time_s);
    }
    let findings = rehearsal.findings(6, None);
    assert_eq!(findings.len(), 5);
    let faults = findings.iter().filter(|finding| !finding.will_do);
    faults
        .map(|finding| {
            finding
                .sentence
                .split([':', ' '])
                .next()
                .unwrap()
                .to_owned()
        })
        .collect()
}

#[test]
fn the_rehearsal_names_each_rooms_fault_and_no_other() {
    assert_eq!(faults_in(Room::SitePlan), [""; 0]);
    assert_eq!(faults_in(Room::Dlp), ["Glare", "Flicker"]);
    assert_eq!(faults_in(Room::Daylight)[0], "Contrast");
    assert_eq!(faults_in(Room::CheapCamera), ["Delay"]);
}
