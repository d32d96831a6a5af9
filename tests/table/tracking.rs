use crowdtable::internals::calibration::Mounting;
use crowdtable::internals::geometry::{Point, Pose};
use crowdtable::internals::rig::Installation;
use crowdtable::internals::tracking::Lead;

use crate::watched::{KIOSK, TOWER, Watched, hand_at, is_at};
use crate::{SIZE, model};

#[test]
fn resting_models_are_where_they_stand_and_do_not_shake() {
    let frames = Watched::new().film(&[KIOSK, TOWER], &[], 90);
    assert!(
        [KIOSK, TOWER]
            .iter()
            .all(|(_, at)| frames[20].iter().any(|model| is_at(model, *at)))
    );
    assert!(frames[20..].iter().all(|frame| *frame == frames[20]));
}

#[test]
fn a_covered_model_stays_and_a_removed_one_goes_even_with_the_hand_still_near() {
    let mut table = Watched::new();
    let rest = table.film(&[KIOSK], &[], 30).pop().unwrap()[0];
    let covered = table.film(&[KIOSK], &hand_at(30.0, -40.0), 150);
    assert!(
        covered
            .iter()
            .all(|frame| frame.len() == 1 && frame[0].pose == rest.pose)
    );
    assert!(covered[10..].iter().all(|frame| frame[0].covered));
    assert_eq!(table.film(&[KIOSK], &[], 5).pop().unwrap(), [rest]);
    assert!(
        table
            .film(&[], &hand_at(150.0, -90.0), 20)
            .pop()
            .unwrap()
            .is_empty()
    );
}

#[test]
fn a_model_moved_under_a_hand_is_the_same_model_and_leaves_no_ghost() {
    let mut table = Watched::new();
    let rest = table.film(&[KIOSK], &[], 30).pop().unwrap()[0];
    table.film(&[KIOSK], &hand_at(30.0, -40.0), 15);
    let after = table
        .film(&[("kiosk", [-200.0, 90.0, 60.0])], &[], 5)
        .pop()
        .unwrap();
    assert!(
        after.len() == 1 && after[0].copy == rest.copy && is_at(&after[0], [-200.0, 90.0, 60.0])
    );
}

#[test]
fn two_models_with_one_marker_move_at_once_with_no_lag_and_keep_their_identities() {
    let mut table = Watched::new();
    let places = |step: f64| {
        [
            [-300.0 + 14.0 * step, 90.0, 3.0 * step],
            [300.0 - 14.0 * step, -90.0, 0.0],
        ]
    };
    let mut at_step = |step: f64, frames| {
        table
            .film(&places(step).map(|at| ("tower", at)), &[], frames)
            .pop()
            .unwrap()
    };
    let start = at_step(0.0, 15);
    let upper = start
        .iter()
        .position(|model| model.pose.centre.y > 0.0)
        .unwrap();
    for step in (1..40).map(f64::from) {
        let now = at_step(step, 1);
        assert!(
            now.len() == 2
                && is_at(&now[upper], places(step)[0])
                && is_at(&now[1 - upper], places(step)[1]),
            "step {step}"
        );
    }
}

#[test]
fn a_model_with_two_markers_is_one_model_and_is_followed_by_either() {
    let mut table = Watched::new();
    let both = table
        .film(&[("cloister", [0.0, 0.0, 10.0])], &[], 15)
        .pop()
        .unwrap();
    assert!(both.len() == 1 && is_at(&both[0], [0.0, 0.0, 10.0]));
    let one = table
        .film(&[("cloister", [0.0, 15.0, 10.0])], &hand_at(-90.0, 0.0), 15)
        .pop()
        .unwrap();
    assert!(
        one.len() == 1
            && !one[0].covered
            && one[0].pose.centre.distance_to(Point::new(0.0, 15.0)) < 1.0
    );
}

#[test]
fn switching_the_rooms_lights_neither_drops_a_model_nor_keeps_a_removed_one() {
    let mut table = Watched::new();
    table.film(&[KIOSK, TOWER], &[], 30);
    table.light = 0.45;
    assert!(
        table
            .film(&[KIOSK, TOWER], &hand_at(30.0, -40.0), 30)
            .iter()
            .all(|frame| frame.len() == 2)
    );
    assert_eq!(table.film(&[TOWER], &[], 20).pop().unwrap().len(), 1);
}

#[test]
fn a_camera_under_the_glass_reads_markers_under_the_models() {
    let mut table = Watched::on(Installation::seeded(11, SIZE, SIZE).mounted(Mounting {
        camera_below: true,
        rear_projection: true,
    }));
    let underside = model(&table.scene, "door", [0.0; 3])
        .lifted(2.8, [0.0, 180.0])
        .at(Pose::new(120.0, -60.0, 30f64.to_radians()));
    assert!(is_at(
        &table.film(&[], &[underside], 15).pop().unwrap()[0],
        [120.0, -60.0, 30.0]
    ));
}

#[test]
fn a_model_goes_when_another_is_put_in_its_very_place() {
    let mut table = Watched::new();
    table.film(&[("door", KIOSK.1)], &[], 30);
    let after = table.film(&[("gate", KIOSK.1)], &[], 25).pop().unwrap();
    assert_eq!(
        after.iter().map(|model| model.piece.0).collect::<Vec<_>>(),
        [1]
    );
}

#[test]
fn an_outline_is_led_by_most_of_the_delay_and_does_not_run_past_a_stop() {
    const DELAY_S: f64 = 0.1;
    for braking_s in [0.15, 0.4] {
        // At 300 mm/s for a second, and then to a stop.
        let x_at = |time_s: f64| {
            let braked_s = (time_s - 1.0).clamp(0.0, braking_s);
            -200.0
                + 300.0
                    * (time_s.clamp(0.0, 1.0) + braked_s - braked_s * braked_s / (2.0 * braking_s))
        };
        let (mut table, mut lead) = (Watched::new(), Lead::default());
        let (mut lag_mm, mut overshoot_mm) = (0.0_f64, 0.0_f64);
        for frame in -20..60 {
            let time_s = f64::from(frame) / 30.0;
            let mut seen = table
                .film(&[("kiosk", [x_at(time_s), -40.0, 25.0])], &[], 1)
                .pop()
                .unwrap();
            let jitter_s = 0.004 * f64::from(frame).sin();
            lead.apply(&mut seen, time_s + jitter_s, DELAY_S);
            let Some(x) = seen.first().map(|model| model.pose.centre.x) else {
                continue;
            };
            if (0.2..0.9).contains(&time_s) {
                lag_mm = lag_mm.max((x_at(time_s + DELAY_S) - x).abs());
            }
            overshoot_mm = overshoot_mm.max(x - x_at(9.0));
        }
        println!(
            "braking in {braking_s} s: {lag_mm:.1} mm of 30 are left, and it overshoots by {overshoot_mm:.1} mm"
        );
        assert!((1.0..10.0).contains(&lag_mm) && overshoot_mm < 5.0);
    }
}
