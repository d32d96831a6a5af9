//! Where two cannot pass, they take turns.

use crate::support::*;

/// A passage from x = 9 to 16.
fn passage(width: f64, people: &str) -> Scene {
    scene(&(room(25.0, 8.0) + &door(9.0, 8.0, width, 7.0) + people))
}

fn both_ways(count: usize) -> String {
    crowd([1.0, 0.0, 7.0, 8.0], count, "east") + &crowd([18.0, 0.0, 24.0, 8.0], count, "west")
}

/// The least distance between two who go different ways, as a share of their two radii.
fn closest_meeting(film: &Film) -> f64 {
    let mut closest = f64::MAX;
    for Snapshot { walkers, .. } in &film.frames {
        for a in walkers {
            let opposed = walkers.iter().filter(|b| b.goal != a.goal);
            closest = opposed
                .map(|b| a.at.distance_to(b.at) / f64::from(a.radius + b.radius))
                .fold(closest, f64::min);
        }
    }
    closest
}

#[test]
fn two_crowds_get_through_a_slot_and_nobody_through_anybody() {
    for (width, degrees) in [(0.46, 0.0), (0.55, 23.0), (0.7, 64.0)] {
        let film = Film::of(&turned(passage(width, &both_ways(20)), degrees), 200.0);
        film.clearing_s();
        assert_within(closest_meeting(&film), 0.55..=2.0, "closest meeting");
    }
}

#[test]
fn both_ways_take_longer_than_one_and_a_wider_passage_is_never_much_slower() {
    let seconds = |width, people: &str| {
        mean((1..=5).map(|seed| Film::with_seed(&passage(width, people), 400.0, seed).clearing_s()))
    };
    let two_ways = [0.6, 0.8, 0.95, 1.1, 1.4].map(|width| seconds(width, &both_ways(35)));
    assert!(
        two_ways.is_sorted_by(|narrow, wide| *wide < 1.1 * narrow),
        "{two_ways:?}"
    );
    let one_way = seconds(0.8, &crowd([1.0, 0.0, 7.0, 8.0], 70, "east"));
    assert_within(two_ways[1] / one_way, 1.05..=2.5, "both ways over one");
}

#[test]
fn one_of_two_who_meet_inside_backs_out() {
    let people = person(11.0, 4.0, "to = 'east'\npopulation = 'wheelchair'")
        + &person(14.0, 4.0, "to = 'west'");
    let film = Film::of(&passage(0.9, &people), 90.0);
    film.clearing_s();
    assert_within(closest_meeting(&film), 0.85..=4.0, "closest meeting");
}

#[test]
fn a_stream_lets_one_person_through_against_it() {
    let stream = table(
        "entrance",
        [1.0, 2.0, 3.0, 6.0],
        "name = 'in'\nper_minute = 50\nto = 'east'",
    );
    let film = Film::of(
        &passage(
            0.6,
            &(stream + &person(20.0, 4.0, "to = 'west'\nstart_s = 25")),
        ),
        120.0,
    );
    let against = film
        .tracks
        .values()
        .find(|track| track[0].1.goal == GoalId(0))
        .unwrap();
    assert_within(
        against.last().unwrap().0 - 25.0,
        15.0..=70.0,
        "seconds to get through",
    );
}

#[test]
fn a_queue_lets_people_out_of_a_dead_end() {
    let text = room(20.0, 10.0)
        + &wall([9.0, 7.0, 9.7, 10.0])
        + &wall([10.3, 7.0, 11.0, 10.0])
        + &table(
            "stop",
            [9.7, 9.2, 10.3, 10.0],
            "name = 'hatch'\ndwell_s = 3\nserves = 1",
        )
        + &table(
            "crowd",
            [2.0, 2.0, 6.0, 6.0],
            "count = 8\nvia = 'hatch'\nto = 'east'",
        );
    assert_within(
        Film::of(&scene(&text), 200.0).clearing_s(),
        40.0..=150.0,
        "seconds",
    );
}
