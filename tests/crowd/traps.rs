//! Layouts that tend to stall a crowd. Everybody must arrive, and nobody walk through anybody.

use crate::support::*;

#[track_caller]
fn clears(text: &str, seconds: f64) {
    for seed in 1..=2 {
        let film = Film::with_seed(&scene(text), seconds, seed);
        println!("cleared in {} of {seconds} s", film.clearing_s());
        assert!(film.overlap_share() < 5e-4, "{}", film.overlap_share());
    }
}

fn both_ways(count: usize) -> String {
    crowd([2.0, 1.0, 7.0, 7.0], count, "east") + &crowd([17.0, 1.0, 22.0, 7.0], count, "west")
}

#[test]
fn two_crowds_share_a_door() {
    clears(
        &(room(24.0, 8.0) + &door(12.0, 8.0, 1.2, 0.3) + &both_ways(80)),
        220.0,
    );
    clears(
        &(room(24.0, 8.0) + &door(12.0, 8.0, 0.8, 0.2) + &both_ways(30)),
        120.0,
    );
}

#[test]
fn two_crowds_share_a_long_passage() {
    clears(
        &(room(24.0, 8.0) + &door(9.0, 8.0, 1.0, 6.0) + &both_ways(30)),
        150.0,
    );
}

#[test]
fn two_crowds_share_a_diagonal_gap() {
    let blocks = wall([10.0, 0.0, 12.0, 3.7]) + &wall([12.6, 4.3, 14.0, 8.0]);
    clears(&(room(24.0, 8.0) + &blocks + &both_ways(40)), 160.0);
}

#[test]
fn a_crowd_backs_out_of_a_passage_that_is_plugged() {
    let text = room(24.0, 8.0)
        + &wall([8.0, 1.0, 16.0, 3.4])
        + &wall([8.0, 4.6, 16.0, 8.0])
        + &crowd([2.0, 2.0, 6.0, 6.0], 50, "east")
        + &piece("plug", [1.0, 2.0], "")
        + &hand(12.0, "plug", Some([15.5, 4.0, 0.0]));
    clears(&text, 80.0);
}

#[test]
fn people_meet_in_a_passage_one_body_wide() {
    clears(
        &(room(24.0, 8.0) + &door(10.0, 8.0, 0.6, 4.0) + &both_ways(5)),
        90.0,
    );
}

#[test]
fn dense_counterflow_does_not_lock() {
    clears(
        &(room(30.0, 2.0)
            + &crowd([1.0, 0.0, 13.0, 2.0], 80, "east")
            + &crowd([17.0, 0.0, 29.0, 2.0], 80, "west")),
        150.0,
    );
}

#[test]
fn four_streams_cross() {
    let corners = [[0.0, 0.0], [13.0, 0.0], [0.0, 13.0], [13.0, 13.0]];
    let blocks: String = corners
        .iter()
        .map(|&[x, y]| wall([x, y, x + 10.0, y + 10.0]))
        .collect();
    let text = room(23.0, 23.0)
        + &blocks
        + &table("goal", [10.0, 0.0, 13.0, 0.7], "name = 'south'")
        + &table("goal", [10.0, 22.3, 13.0, 23.0], "name = 'north'")
        + &crowd([1.0, 10.0, 8.0, 13.0], 50, "east")
        + &crowd([15.0, 10.0, 22.0, 13.0], 50, "west")
        + &crowd([10.0, 1.0, 13.0, 8.0], 50, "north")
        + &crowd([10.0, 15.0, 13.0, 22.0], 50, "south");
    clears(&text, 120.0);
}

#[test]
fn a_ring_of_people_swaps_sides() {
    let spokes = (0..32).map(|k| {
        let (y, x) = (f64::from(k) * std::f64::consts::TAU / 32.0).sin_cos();
        let goal = [
            -7.0 * x - 0.3,
            -7.0 * y - 0.3,
            -7.0 * x + 0.3,
            -7.0 * y + 0.3,
        ];
        table("goal", goal, &format!("name = 'g{k}'"))
            + &person(6.0 * x, 6.0 * y, &format!("to = 'g{k}'\nspeed = 1.3"))
    });
    clears(
        &(format!("floor = {}\n", rectangle([-8.0, -8.0, 8.0, 8.0])) + &spokes.collect::<String>()),
        30.0,
    );
}

#[test]
fn a_maze_of_thin_hairpins() {
    let baffles: String = (0..8)
        .map(|k| {
            let (x, y) = (6.0 + 0.8 * f64::from(k), 0.7 * f64::from(k % 2));
            wall([x, y, x + 0.02, y + 4.3])
        })
        .collect();
    clears(
        &(room(15.0, 5.0) + &baffles + &crowd([1.0, 0.0, 5.0, 5.0], 40, "east")),
        130.0,
    );
}

#[test]
fn a_funnel_does_not_arch() {
    let sides = "[[obstacle]]\noutline = [[6, 0], [14, 0], [14, 3.75]]\n[[obstacle]]\noutline = [[6, 8], [14, 8], [14, 4.25]]\n";
    clears(
        &(room(18.0, 8.0) + sides + &crowd([1.0, 0.0, 6.0, 8.0], 100, "east")),
        140.0,
    );
}

#[test]
fn people_get_through_a_standing_crowd() {
    let standing = table(
        "crowd",
        [8.0, 0.0, 12.0, 3.0],
        "count = 36\nto = 'west'\ndelay_s = 100",
    );
    let film = Film::of(
        &scene(&(room(20.0, 3.0) + &standing + &crowd([1.0, 0.0, 4.0, 3.0], 3, "east"))),
        70.0,
    );
    assert_eq!(film.last().counts.arrived, 3);
}

#[test]
fn wheelchairs_get_through_a_door_in_a_crowd() {
    let mixed = table(
        "crowd",
        [1.0, 0.0, 8.0, 8.0],
        "count = 80\nto = 'east'\npopulation = { adults = 4, wheelchair = 1 }",
    );
    clears(
        &(room(16.0, 8.0) + &door(10.0, 8.0, 0.9, 0.3) + &mixed),
        180.0,
    );
}

#[test]
fn goals_that_are_tiny_or_flat_against_a_wall_are_reached() {
    for goal in [
        [9.0, 2.0, 9.05, 2.05],
        [9.95, 1.0, 10.0, 3.0],
        [10.0, 1.0, 11.0, 3.0],
        [9.9, 3.9, 10.0, 4.0],
    ] {
        let floor = format!("floor = {}\n", rectangle([0.0, 0.0, 10.0, 4.0]));
        clears(
            &(floor
                + &table("goal", goal, "name = 'end'")
                + &crowd([0.0, 0.0, 4.0, 4.0], 15, "end")),
            40.0,
        );
    }
}

#[test]
fn many_on_one_spot_enter_in_turn() {
    clears(
        &(room(14.0, 4.0) + &person(2.0, 2.0, "to = 'east'").repeat(30)),
        50.0,
    );
}
