//! Rates that change with time, and goals that open at set times.

use crate::support::*;

fn platform(keys: &str) -> String {
    format!("floor = {}\n", rectangle([0.0, 0.0, 30.0, 12.0]))
        + &table(
            "goal",
            [5.0, 11.5, 25.0, 12.0],
            &format!("name = 'train'\n{keys}"),
        )
}

#[test]
fn arrivals_follow_their_changing_rate() {
    let entrance = table(
        "entrance",
        [10.0, 0.0, 20.0, 2.0],
        "name = 'in'\narrivals = 'even'\nper_minute = [[10, 30], [40, 0], [50, 180], [70, 0]]",
    );
    let film = Film::of(&scene(&(platform("") + &entrance)), 200.0);
    assert_eq!(
        [10.0, 45.0, 71.0].map(|time_s| film.at(time_s).counts.entered),
        [0, 15, 75]
    );
    assert!(film.clearing_s() < 90.0);
}

#[test]
fn people_wait_spread_out_for_each_train_and_board_only_while_it_is_there() {
    let entrance = table(
        "entrance",
        [2.0, 0.0, 28.0, 1.0],
        "name = 'in'\nper_minute = 90\nend_s = 130",
    );
    let film = Film::of(
        &scene(&(platform("open_s = [60, 75]\nevery_s = 90") + &entrance)),
        300.0,
    );
    let arrived = |time_s| film.at(time_s).counts.arrived;
    assert!(arrived(59.9) == 0 && arrived(75.2) > 70 && arrived(75.2) == arrived(149.9));
    assert_within(film.clearing_s(), 151.0..=165.0, "the second train");
    let frame = film.at(59.0);
    let near_by = |a: &Walker| {
        frame
            .walkers
            .iter()
            .filter(|b| b.at.distance_to(a.at) < 1.0)
            .count()
    };
    assert!(
        frame.services[0].queue > 60 && frame.walkers.iter().all(|walker| near_by(walker) <= 10)
    );
}

#[test]
fn whoever_may_take_any_goal_takes_one_that_is_open() {
    let text = platform("open_s = [200, 300]")
        + &table("goal", [29.0, 0.0, 30.0, 3.0], "name = 'bus'")
        + &person(10.0, 9.0, "nearest = true");
    assert_within(
        Film::of(&scene(&text), 100.0).clearing_s(),
        10.0..=25.0,
        "to the bus",
    );
}
