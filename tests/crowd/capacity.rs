//! What doors, goals and stops can take, however they are drawn.

use crate::support::*;

const DOOR_M: f64 = 1.3;
const JAMBS: [f64; 2] = [4.0 - DOOR_M / 2.0, 4.0 + DOOR_M / 2.0];

/// 120 people in a room that ends at x = 12, on a floor that ends at `east`.
fn hall(east: f64, keys: &str, more: &str) -> Scene {
    let people = table(
        "crowd",
        [0.0, 0.0, 10.0, 8.0],
        &format!("count = 120\n{keys}"),
    );
    scene(&format!(
        "floor = {}\n{people}{more}",
        rectangle([0.0, 0.0, east, 8.0])
    ))
}

fn out(corners: [f64; 4]) -> String {
    table("goal", corners, "name = 'out'")
}

fn through_door(keys: &str, goal: [f64; 4]) -> Scene {
    hall(19.0, keys, &(door(12.0, 8.0, DOOR_M, 0.25) + &out(goal)))
}

fn outflow(scene: &Scene) -> f64 {
    mean((1..=2).map(|seed| Film::with_seed(scene, 400.0, seed).outflow()))
}

#[test]
fn a_door_carries_the_same_wherever_its_goal_is_drawn() {
    let [south, north] = JAMBS;
    let far = outflow(&through_door("", [18.0, 0.0, 19.0, 8.0]));
    assert_within(far / DOOR_M, 1.7..=2.3, "people a metre and second");
    let card = piece("out", [0.8, DOOR_M], "role = 'goal'\nat = [11.6, 4, 0]");
    for (name, scene) in [
        (
            "in the doorway",
            through_door("", [12.0, south, 12.25, north]),
        ),
        ("just behind it", through_door("", [12.25, 1.0, 14.0, 7.0])),
        (
            "a large card over it",
            through_door("", [11.0, 2.0, 13.0, 6.0]),
        ),
        ("a card before it", through_door("", [9.9, 3.0, 11.85, 5.0])),
        (
            "deeper than it is wide",
            hall(12.0, "", &out([9.8, south, 12.0, north])),
        ),
        ("a card against a blank wall", hall(12.0, "", &card)),
        (
            "beyond the floor's edge",
            hall(12.0, "", &out([12.0, south, 13.0, north])),
        ),
        (
            "turned",
            turned(hall(12.0, "", &out([11.8, south, 12.0, north])), 37.0),
        ),
    ] {
        assert_within(outflow(&scene) / far, 0.87..=1.13, name);
    }
}

#[test]
fn a_wide_strip_along_a_wall_keeps_its_pace_with_every_seed() {
    let scene = hall(12.0, "", &out([11.8, 2.7, 12.0, 5.3]));
    for seed in 1..=8 {
        let flow = Film::with_seed(&scene, 100.0, seed).outflow();
        assert_within(flow / 2.6, 1.8..=2.4, "people a metre and second");
    }
}

#[test]
fn a_narrow_exit_beside_a_wide_one_holds_nobody_up() {
    let wide = out([11.8, 2.8, 12.0, 5.2]);
    let narrow = table("goal", [0.0, 3.6, 0.2, 4.4], "name = 'hatch'");
    let [one, two] = [wide.clone(), wide + &narrow].map(|goals| {
        let scene = hall(12.0, "nearest = true", &goals);
        mean((1..=12).map(|seed| Film::with_seed(&scene, 100.0, seed).clearing_s()))
    });
    assert_within(two / one, 0.7..=1.05, "with it, over without");
}

#[test]
fn a_goal_takes_slow_people_as_slowly_as_a_door_does() {
    let elderly = "population = 'elderly'";
    let far = outflow(&through_door(elderly, [18.0, 0.0, 19.0, 8.0]));
    let on_the_edge = outflow(&hall(12.0, elderly, &out([11.8, JAMBS[0], 12.0, JAMBS[1]])));
    assert_within(on_the_edge / far, 0.85..=1.15, "goal over door");
}

#[test]
fn a_line_in_a_plan_is_a_door_of_its_length() {
    let folder = tempfile::tempdir().unwrap();
    let plan = "POLYGON ((0 0, 16 0, 16 8, 0 8, 0 0))\ngoals/out: LINESTRING (13 3.5, 13 4.5)";
    std::fs::write(folder.path().join("site.wkt"), plan).unwrap();
    let text = "format = 1\n[plan]\nfile = 'site.wkt'\nunits = 'm'\n".to_owned()
        + &crowd([0.0, 0.0, 9.0, 8.0], 80, "out");
    let scene = Scene::parse(&text, &folder.path().join("scene.toml")).unwrap();
    assert_within(outflow(&scene), 1.7..=2.3, "people a second");
}

#[test]
fn those_who_walk_on_unseen_are_in_no_strangers_way() {
    let text = room(30.0, 10.0)
        + &table("goal", [13.0, 6.5, 17.0, 7.0], "name = 'hatch'")
        + &table(
            "entrance",
            [13.0, 9.0, 17.0, 10.0],
            "name = 'north'\nper_minute = 150\nto = 'hatch'",
        )
        + &person(2.0, 4.5, "to = 'east'\nspeed = 1.2");
    let film = Film::of(&scene(&text), 20.0);
    let slowest = film.tracks[&1]
        .iter()
        .skip(1)
        .map(|(_, walker)| walker.speed)
        .fold(f32::MAX, f32::min);
    assert_within(slowest.into(), 1.18..=1.21, "slowest speed");
}

#[test]
fn a_stop_holds_no_more_than_its_area_can() {
    let text = room(20.0, 10.0)
        + &table("stop", [9.0, 4.0, 12.0, 5.5], "name = 'case'\ndwell_s = 45")
        + &table(
            "entrance",
            [1.0, 3.0, 2.0, 7.0],
            "name = 'in'\nper_minute = 70\nend_s = 60\nvia = 'case'\nto = 'east'",
        );
    let film = Film::of(&scene(&text), 600.0);
    let is_inside =
        |walker: &&Walker| (9.0..12.0).contains(&walker.at.x) && (4.0..5.5).contains(&walker.at.y);
    let most = film
        .frames
        .iter()
        .map(|frame| frame.walkers.iter().filter(is_inside).count())
        .max();
    assert_within(
        most.unwrap() as f64 / 4.5,
        2.5..=4.8,
        "people a square metre",
    );
    film.clearing_s();
}

#[test]
fn a_narrow_gate_takes_as_long_slid_or_turned() {
    let gate = |middle: f64| {
        let walls =
            wall([12.0, 0.0, 12.2, middle - 0.36]) + &wall([12.0, middle + 0.36, 12.2, 8.0]);
        hall(16.0, "", &(walls + &out([15.0, 0.0, 16.0, 8.0])))
    };
    let seconds =
        |scene: Scene| mean((1..=8).map(|seed| Film::with_seed(&scene, 300.0, seed).clearing_s()));
    let first = seconds(gate(4.0));
    assert_within(seconds(gate(4.11)) / first, 0.965..=1.035, "slid");
    assert_within(
        seconds(turned(gate(4.0), 41.0)) / first,
        0.965..=1.035,
        "turned",
    );
}

#[test]
fn single_file_is_as_slow_as_on_film() {
    for (per_metre, filmed) in [(1.07, 0.66), (1.6, 0.32)] {
        let people: String = (0..80)
            .map(|k| person(2.0 + f64::from(k) / per_metre, 0.4, "to = 'east'"))
            .collect();
        let film = Film::of(&scene(&(room(120.0, 0.8) + &people)), 20.0);
        let speed = |index: usize| {
            (film.at(20.0).walkers[index].at.x - film.at(5.0).walkers[index].at.x) / 15.0
        };
        assert_within(
            mean((10..40).map(speed)),
            filmed - 0.12..=filmed + 0.12,
            "speed",
        );
    }
}

#[test]
fn two_full_arms_jam_a_junction() {
    let text = "floor = [[0, 0], [44, 0], [44, 2.4], [23.2, 2.4], [23.2, 11], [20.8, 11], [20.8, 2.4], [0, 2.4]]\n".to_owned()
        + &out([20.8, 10.0, 23.2, 11.0])
        + &crowd([0.0, 0.0, 18.0, 2.4], 100, "out")
        + &crowd([26.0, 0.0, 44.0, 2.4], 100, "out");
    assert_within(outflow(&scene(&text)), 3.3..=4.3, "people a second");
}
