//! Who comes when, and what they do at an alarm.

use crate::support::*;
use crowdtable::internals::scene::{CopyId, PieceId};

fn entrance(name: &str, south: f64, keys: &str) -> String {
    table(
        "entrance",
        [1.0, south, 4.0, south + 4.0],
        &format!("name = '{name}'\nper_minute = 30\n{keys}"),
    )
}

/// When each of those bound for the east came, and how fast they like to walk.
fn eastbound(text: &str, seconds: f64) -> Vec<(f64, f32)> {
    let film = Film::of(&scene(text), seconds);
    let firsts = film.tracks.values().map(|track| track[0]);
    firsts
        .filter(|(_, walker)| walker.goal == GoalId(1))
        .map(|(time_s, walker)| (time_s, walker.free_speed))
        .collect()
}

#[test]
fn gaps_are_those_of_a_poisson_stream_unless_it_is_even() {
    for (keys, variation) in [("", 0.9..=1.1), ("arrivals = 'even'", 0.3..=0.5)] {
        let people = eastbound(
            &(room(8.0, 4.0) + &entrance("in", 0.0, &format!("to = 'east'\n{keys}"))),
            1200.0,
        );
        let gaps: Vec<_> = people
            .windows(2)
            .map(|pair| pair[1].0 - pair[0].0)
            .collect();
        let usual = mean(gaps.clone());
        assert_within(usual, 1.8..=2.2, "mean gap");
        assert_within(
            mean(gaps.iter().map(|gap| (gap - usual).powi(2))).sqrt() / usual,
            variation,
            "its variation",
        );
    }
}

#[test]
fn an_entrance_brings_the_same_people_whatever_else_is_in_the_scene() {
    let (main, side) = (
        entrance("main", 0.0, "to = 'east'"),
        entrance("side", 6.0, "to = 'west'"),
    );
    let alone = eastbound(&(room(20.0, 10.0) + &main), 60.0);
    assert!(alone.len() > 15);
    assert_eq!(
        eastbound(
            &(room(20.0, 10.0) + &side + &wall([9.0, 0.0, 10.0, 6.0]) + &main),
            60.0
        ),
        alone
    );
}

#[test]
fn an_entrances_people_do_not_depend_on_the_trackers_number_for_it() {
    let scene =
        scene(&(room(20.0, 10.0) + &piece("bus", [3.0, 3.0], "role = 'entrance'\nto = 'east'")));
    let crowd_with = |copy| {
        let mut simulation = Simulation::new(&scene, seeded(4)).unwrap();
        let pose = Pose::new(4.0, 5.0, 0.0);
        simulation.set_layout(&Layout {
            pieces: vec![Placed {
                piece: PieceId(0),
                copy: CopyId(copy),
                pose,
            }],
        });
        (0..400).for_each(|_| simulation.step());
        simulation.snapshot()
    };
    assert!(crowd_with(0).counts.entered > 5);
    assert_eq!(crowd_with(0), crowd_with(17));
}

#[test]
fn each_stays_as_long_at_a_stop_in_every_layout() {
    let stays = |more: &str| -> Vec<f64> {
        let text = room(30.0, 10.0)
            + &table(
                "stop",
                [14.0, 0.0, 22.0, 10.0],
                "name = 'hall'\ndwell_s = [10, 70]",
            )
            + &entrance("in", 3.0, "to = 'east'\nvia = 'hall'\nend_s = 30")
            + more;
        let waited = |track: &Vec<(f64, Walker)>| {
            track.iter().filter(|(_, walker)| walker.is_waiting).count() as f64 * FRAME_S
        };
        Film::of(&scene(&text), 200.0)
            .tracks
            .values()
            .map(waited)
            .collect()
    };
    let (open, screened) = (stays(""), stays(&wall([7.0, 1.5, 8.0, 10.0])));
    assert!(
        open.len() > 8 && open.iter().zip(&screened).all(|(a, b)| (a - b).abs() < 0.5),
        "{open:?} {screened:?}"
    );
}

#[test]
fn reaction_time_runs_from_the_alarm() {
    let text = room(20.0, 6.0)
        + &table("stop", [4.0, 2.0, 6.0, 4.0], "name = 'desk'\ndwell_s = 500")
        + &person(
            3.0,
            3.0,
            "via = 'desk'\nto = 'east'\ndelay_s = 15\nspeed = 1.3",
        )
        + "[preset]\nalarm_s = 40";
    let film = Film::of(&scene(&text), 100.0);
    assert_within(film.clearing_s(), 57.0..=60.5, "seconds until out");
    assert_eq!(film.heading_for(0), 1);
}
