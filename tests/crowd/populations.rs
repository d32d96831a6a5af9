use crate::support::*;

fn entrance(keys: &str) -> String {
    room(30.0, 10.0)
        + &table(
            "entrance",
            [13.0, 1.0, 17.0, 9.0],
            &format!("name = 'door'\n{keys}"),
        )
}

#[test]
fn presets_differ_in_speed_and_size() {
    let expected = [
        ("commuters", 1.52, 0.19),
        ("shoppers", 1.16, 0.22),
        ("elderly", 0.97, 0.2),
        ("wheelchair", 0.8, 0.37),
    ];
    for (name, speed, radius) in expected {
        let film = Film::of(
            &scene(&entrance(&format!(
                "per_minute = 120\npopulation = '{name}'"
            ))),
            60.0,
        );
        assert_within(
            mean(film.endings().map(|walker| walker.free_speed.into())) - speed,
            -0.06..=0.06,
            name,
        );
        assert_within(
            mean(film.endings().map(|walker| walker.radius.into())) - radius,
            -0.01..=0.01,
            name,
        );
    }
}

#[test]
fn a_scene_can_change_a_preset() {
    let film = Film::of(
        &scene(&(entrance("") + "[[population]]\nname = 'adults'\nspeed = 0.9")),
        10.0,
    );
    assert!(film.tracks.len() > 5 && film.endings().all(|walker| walker.free_speed == 0.9));
}

#[test]
fn goals_get_their_shares() {
    let film = Film::of(
        &scene(&entrance(
            "per_minute = 300\narrivals = 'even'\nto = { west = 1, east = 3 }",
        )),
        100.0,
    );
    assert_within(film.tracks.len() as f64, 499.0..=501.0, "entered");
    assert_within(
        film.heading_for(1) as f64 / 500.0,
        0.69..=0.81,
        "share going east",
    );
}

#[test]
fn people_go_to_the_nearest_of_several_goals() {
    let keys = "count = 20\nnearest = true";
    let text = room(30.0, 10.0)
        + &table("crowd", [5.0, 0.0, 12.0, 10.0], keys)
        + &table("crowd", [18.0, 0.0, 25.0, 10.0], keys);
    let film = Film::of(&scene(&text), 40.0);
    assert!(film.crossings(15.0).is_empty());
    assert_eq!((film.heading_for(0), film.heading_for(1)), (20, 20));
}

#[test]
fn trains_come_on_time_until_the_entrance_shuts() {
    let film = Film::of(
        &scene(&entrance(
            "burst = 40\nevery_s = 30\nstart_s = 10\nend_s = 80",
        )),
        200.0,
    );
    let due = [9.9, 10.0, 39.9, 40.0, 70.0]
        .map(|time_s| film.at(time_s).counts)
        .map(|counts| counts.entered + counts.queued);
    assert_eq!(due, [0, 40, 40, 80, 120]);
    assert_within(film.clearing_s(), 75.0..=100.0, "over after");
}

#[test]
fn a_full_entrance_holds_its_queue_and_counts_it() {
    let text = room(12.0, 1.0)
        + &table(
            "entrance",
            [1.0, 0.0, 2.0, 1.0],
            "name = 'door'\nto = 'east'\nper_minute = 600\narrivals = 'even'\nend_s = 10",
        );
    let film = Film::of(&scene(&text), 200.0);
    let full = film.at(10.0);
    assert_eq!(full.counts.entered + full.counts.queued, 100);
    assert!(full.counts.queued > 60 && full.queues[0].count == full.counts.queued);
    assert_eq!(film.last().counts.arrived, 100);
}

#[test]
fn a_starting_crowd_is_there_at_once_and_leaves_within_its_delays() {
    let text = room(30.0, 30.0)
        + &table(
            "crowd",
            [5.0, 0.0, 25.0, 30.0],
            "count = 100\ndelay_s = [5, 25]",
        );
    let film = Film::of(&scene(&text), 26.0);
    assert_eq!(film.at(0.0).counts.walking, 100);
    let starts: Vec<f64> = film
        .tracks
        .values()
        .map(|track| {
            track
                .iter()
                .find(|(_, walker)| walker.speed > 0.5)
                .unwrap()
                .0
        })
        .collect();
    assert!(starts.iter().all(|&start_s| start_s > 5.0));
    assert_within(mean(starts), 13.5..=17.0, "mean start");
}
