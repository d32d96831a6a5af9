use crate::support::*;

/// `text` follows nine lines that hold the floor and the goals "west" and "east".
#[track_caller]
fn refused(text: &str, expected: &str) {
    let outcome =
        try_scene(&(room(20.0, 10.0) + text)).and_then(|scene| Simulation::new(&scene, seeded(1)));
    let message = outcome
        .err()
        .expect("the scene should be refused")
        .to_string();
    assert!(
        message.starts_with(&format!("test.toml, line {expected}")),
        "{message}"
    );
    assert!(message.contains("; "), "no mend in: {message}");
}

#[test]
fn a_goal_that_nobody_can_reach_is_named() {
    let expected = "9: nobody who is sent to goal \"east\" can reach it";
    refused(
        &(wall([10.0, 0.0, 10.1, 10.0]) + &person(2.0, 2.0, "to = 'east'")),
        expected,
    );
    refused(
        &(wall([10.0, 0.3, 10.1, 10.0])
            + &table("entrance", [2.0, 2.0, 4.0, 4.0], "name = 'door'")),
        expected,
    );
    let off_the_floor = table("goal", [30.0, 0.0, 31.0, 1.0], "name = 'moon'");
    refused(
        &(off_the_floor + &person(2.0, 2.0, "to = 'moon'")),
        "12: nobody who is sent to goal \"moon\"",
    );
}

#[test]
fn a_stop_that_nobody_can_reach_is_named() {
    let stop = table("stop", [30.0, 0.0, 31.0, 1.0], "name = 'gates'");
    for stops in [stop.clone(), stop.repeat(2)] {
        refused(
            &(stops + &person(2.0, 2.0, "via = 'gates'")),
            "12: nobody who is sent to stop \"gates\"",
        );
    }
}

#[test]
fn people_with_no_floor_under_them_are_named() {
    refused(
        &(wall([4.0, 4.0, 6.0, 6.0]) + &person(5.0, 5.0, "")),
        "14: the person at [5.0, 5.0] is inside a wall",
    );
    refused(&person(5.0, -50.0, ""), "11: the person at [5.0, -50.0]");
    refused(
        &table("entrance", [30.0, 0.0, 31.0, 1.0], "name = 'door'"),
        "12: entrance \"door\" has no room",
    );
}

#[test]
fn a_self_crossing_outline_is_named() {
    refused(
        "[[crowd]]\ncount = 3\noutline = [[0, 0], [2, 2], [2, 0], [0, 2]]",
        "12: the outline of this crowd crosses itself",
    );
}

#[test]
fn wrong_keys_and_values_are_named() {
    let cases = [
        ("to = { east = -1 }", "a share is -1"),
        ("to = []", "this leaves no goal"),
        ("nearest = true\nto = { east = 1 }", "people cannot both"),
        (
            "population = 'comuters'",
            "there is no population named \"comuters\"; write \"commuters\"",
        ),
        ("via = 'shop'", "there is no stop named"),
        ("delay_s = [9, 3]", "delay_s is no length of time"),
        ("burst = 2.5", "burst is 2.5"),
        ("every_s = 60", "every_s is the time between bursts"),
        ("end_s = 5\nstart_s = 10", "end_s is 5"),
        ("per_minute = nan", "per_minute is NaN"),
        (
            "per_minut = 5",
            "`per_minut` is not a known key; did you mean `per_minute`?",
        ),
    ];
    for (keys, expected) in cases {
        refused(
            &table(
                "entrance",
                [2.0, 2.0, 4.0, 4.0],
                &format!("name = 'door'\n{keys}"),
            ),
            &format!("13: {expected}"),
        );
    }
    refused(
        "[[population]]\nname = 'x'\nspeed = [1, 0.9]",
        "12: speed has a standard deviation",
    );
    refused(
        "[[population]]\nname = 'x'\nradius_m = 20",
        "12: radius_m is 20",
    );
}

#[test]
fn a_floor_in_millimetres_is_refused() {
    let error = Simulation::new(&scene(&room(100_000.0, 60_000.0)), seeded(1))
        .err()
        .unwrap();
    assert!(
        error.to_string().contains("give lengths in metres"),
        "{error}"
    );
}
