//! Models that are lifted, carried, slid, covered and taken, in each of the rig's rooms.

use crowdtable::internals::geometry::{Point, Pose};
use crowdtable::internals::rig::{Installation, Room, Solid, Surface};
use crowdtable::internals::scene::TableSpace;

use crate::SIZE;
use crate::watched::{KIOSK, Standing, TOWER, Watched, hand_at, is_at};

const DOOR: Standing = ("door", [-380.0, 120.0, 10.0]);
const GATE: Standing = ("gate", [-230.0, -130.0, 50.0]);

fn lifted(table: &Watched, (name, [x, y, degrees]): Standing, mm: f64, tilt_deg: f64) -> Solid {
    (table.model((name, [0.0; 3])).lifted(mm, [tilt_deg, 0.0])).at(Pose::new(
        x,
        y,
        degrees.to_radians(),
    ))
}

#[test]
fn a_carried_model_is_shown_where_it_would_land_blocks_nobody_and_evicts_nothing() {
    let mut table = Watched::new();
    let rest = table
        .film(&[DOOR, ("kiosk", [-220.0, 120.0, 0.0])], &[], 20)
        .pop()
        .unwrap();
    let door = table.find(&rest, "door").unwrap();
    let space = TableSpace::of(
        &table.scene,
        table.alignment.calibration.projector.inner_bounds(),
    );
    for step in 0..50 {
        // It hovers over the door, and hides it, for most of a second.
        let x = (-220.0 - 8.0 * f64::from(step)).max(-360.0);
        let held = [lifted(&table, ("kiosk", [x, 120.0, 0.0]), 110.0, 8.0)];
        let now = table.film(&[DOOR], &held, 1).remove(0);
        let kiosk = table.find(&now, "kiosk").unwrap();
        assert_eq!(
            table.find(&now, "door").map(|now| (now.copy, now.pose)),
            Some((door.copy, door.pose))
        );
        if step > 0 {
            assert!(
                (kiosk.lift_mm - 110.0).abs() < 20.0 && !kiosk.resting,
                "{step}: {kiosk:?}"
            );
            assert!(
                kiosk.pose.centre.distance_to(Point::new(x, 120.0)) < 12.0,
                "{step}: {kiosk:?}"
            );
            assert_eq!(
                space
                    .layout_of(&table.scene, &now, |_| Default::default())
                    .pieces
                    .len(),
                1
            );
        }
    }
    let down = table.film(&[DOOR, KIOSK], &[], 15).pop().unwrap();
    let kiosk = table.find(&down, "kiosk").unwrap();
    assert!(
        is_at(&kiosk, KIOSK.1)
            && kiosk.resting
            && !kiosk.is_lifted()
            && kiosk.copy == table.find(&rest, "kiosk").unwrap().copy
    );
}

#[test]
fn a_marker_that_is_printed_too_large_is_not_taken_for_a_lifted_one_for_long() {
    let mut table = Watched::new();
    table.film(&[], &[], 20);
    let larger = [lifted(&table, KIOSK, 70.0, 0.0)];
    assert!(table.film(&[], &larger, 60).pop().unwrap()[0].resting);
}

#[test]
fn a_model_that_is_slid_with_fingers_on_its_marker_is_followed() {
    let mut table = Watched::new();
    table.film(&[KIOSK], &[], 20);
    for step in 0..40 {
        let at = [
            30.0 + 5.0 * f64::from(step),
            -40.0,
            25.0 + f64::from(step) / 2.0,
        ];
        let fingers = [Solid::grip(48.0).at(Pose::new(at[0], at[1] - 2.0, 0.0))];
        let now = table.film(&[("kiosk", at)], &fingers, 1).remove(0);
        assert!(
            now.len() == 1 && now[0].pose.centre.distance_to(Point::new(at[0], at[1])) < 12.0,
            "{step}: {now:?}"
        );
    }
}

#[test]
fn a_model_that_is_slid_wholly_under_a_hand_does_not_blink_out() {
    let mut table = Watched::on(Installation {
        surface: Surface::Paint([0.7; 3]),
        ..Installation::seeded(11, SIZE, SIZE)
    });
    let copy = table.film(&[DOOR], &[], 20).pop().unwrap()[0].copy;
    for step in 0..50 {
        let x = -380.0 + 7.0 * f64::from(step);
        let hand = [Solid::hand(25.0).at(Pose::new(x, 120.0, 0.0))];
        assert_eq!(
            table.film(&[("door", [x, 120.0, 10.0])], &hand, 1)[0].len(),
            1,
            "{step}"
        );
    }
    let after = table
        .film(&[("door", [-37.0, 120.0, 10.0])], &[], 5)
        .pop()
        .unwrap();
    assert!(after.len() == 1 && after[0].copy == copy && is_at(&after[0], [-37.0, 120.0, 10.0]));
}

#[test]
fn colour_tells_a_hand_from_a_table_of_the_same_grey() {
    let is_kept = |has_colour| {
        let mut table = Watched::on(Installation {
            surface: Surface::Paint([0.345; 3]),
            ..Installation::seeded(11, SIZE, SIZE)
        });
        table.has_colour = has_colour;
        table.film(&[GATE], &[], 20);
        let is_kept = table
            .film(&[GATE], &hand_at(-215.0, -120.0), 60)
            .pop()
            .unwrap()
            .len()
            == 1;
        assert!(table.film(&[], &[], 25).pop().unwrap().is_empty());
        is_kept
    };
    assert_eq!([false, true].map(is_kept), [false, true]);
}

/// The camera is grey, so on wood only the projector can tell a hand from the table.
fn covers_and_takes(room: Room) {
    let mut table = Watched::in_room(room);
    let all = [DOOR, GATE, KIOSK, ("tower", [330.0, 110.0, -70.0])];
    let rest = table.film(&all, &[], 30).pop().unwrap();
    assert_eq!(table.alignment.light.is_dark, room == Room::LightsOff);
    assert!(
        rest.len() == 4 && rest.iter().all(|model| model.resting),
        "{rest:?}"
    );
    assert!(
        table.film(&all, &[], 20).iter().all(|frame| *frame == rest),
        "they do not rest"
    );
    let hands = [hand_at(-215.0, -122.0), hand_at(28.0, -40.0)].concat();
    let covered = table.film(&all, &hands, 40);
    let is_kept = |frame: &Vec<_>| {
        ["gate", "kiosk"].map(|name| {
            table.find(frame, name).map(|model| model.pose)
                == table.find(&rest, name).map(|model| model.pose)
        })
    };
    assert!(
        covered.iter().all(|frame| is_kept(frame) == [true; 2])
            && table.find(&covered[39], "gate").unwrap().covered
    );
    let arm = [Solid::grip(60.0).at(Pose::new(-140.0, 20.0, 0.0))];
    let after = table.film(&[all[0], all[3]], &arm, 20).pop().unwrap();
    assert!(after.len() == 2 && !table.alignment.bumped, "{after:?}");
}

macro_rules! in_rooms {
    ($($name:ident: $room:ident),*) => {$(
        #[test]
        fn $name() {
            covers_and_takes(Room::$room);
        }
    )*};
}

in_rooms!(
    covered_is_told_from_gone_in_daylight: Daylight,
    covered_is_told_from_gone_with_the_lights_off: LightsOff,
    covered_is_told_from_gone_under_bands: Dlp,
    covered_is_told_from_gone_on_a_printed_plan: SitePlan,
    covered_is_told_from_gone_on_wood: Wood,
    covered_is_told_from_gone_by_a_cheap_camera: CheapCamera,
    covered_is_told_from_gone_by_a_shaking_camera: Shaky,
    covered_is_told_from_gone_under_a_low_projector: ShortThrow
);

#[test]
fn one_model_alone_is_still_under_a_shaking_camera() {
    let mut table = Watched::in_room(Room::Shaky);
    table.frames_a_second = 30.0;
    let frames = table.film(&[TOWER], &[], 150);
    assert!(frames[60..].iter().all(|frame| frame[0].resting));
}
