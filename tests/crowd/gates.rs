//! Gates with a rate, a direction and opening times.

use crate::support::*;

/// A wall at x = 12, with gaps of 1 m at y = 3 and y = 11, and the keys of a gate in each.
fn barrier(keys: [&str; 2]) -> String {
    let gate = |y: f64, keys: &str| {
        format!(
            "[[gate]]\nname = 'gate {y}'\nline = [[12.1, {}], [12.1, {}]]\n{keys}\n",
            y - 0.5,
            y + 0.5
        )
    };
    let walls: String = [[0.0, 2.5], [3.5, 10.5], [11.5, 14.0]]
        .iter()
        .map(|&[from, to]| wall([12.0, from, 12.2, to]))
        .collect();
    room(24.0, 14.0) + &walls + &gate(3.0, keys[0]) + &gate(11.0, keys[1])
}

fn eastward(count: usize) -> String {
    crowd([2.0, 1.0, 9.0, 13.0], count, "east")
}

fn by_the_lower(film: &Film) -> usize {
    film.crossings(12.1)
        .iter()
        .filter(|(_, walker)| walker.at.y < 7.0)
        .count()
}

#[test]
fn a_crowd_shares_itself_between_unequal_gates_so_that_both_work_to_the_end() {
    let film = Film::of(
        &scene(&(barrier(["per_minute = 10", "per_minute = 35"]) + &eastward(120))),
        400.0,
    );
    assert_within(60.0 * film.flow(12.1), 42.0..=46.0, "people a minute");
    assert_within(film.clearing_s(), 165.0..=195.0, "clearing");
    assert_within(by_the_lower(&film) as f64, 22.0..=33.0, "by the slow gate");
    assert_within(film.overlap_share(), 0.0..=1e-3, "overlaps");
}

#[test]
fn a_rate_above_what_the_width_carries_changes_little_and_an_open_gate_nothing() {
    let seconds = |keys| {
        mean((1..=3).map(|seed| {
            Film::with_seed(&scene(&(barrier([keys; 2]) + &eastward(100))), 200.0, seed)
                .clearing_s()
        }))
    };
    let plain = scene(
        &(barrier([""; 2])
            .split("[[gate]]")
            .next()
            .unwrap()
            .to_owned()
            + &eastward(100)),
    );
    let without = mean((1..=3).map(|seed| Film::with_seed(&plain, 200.0, seed).clearing_s()));
    assert_within(seconds("") / without, 0.92..=1.08, "open, over none");
    assert_within(
        seconds("per_minute = 600") / without,
        0.9..=1.15,
        "quick, over none",
    );
}

#[test]
fn people_wait_for_a_gate_that_is_about_to_open_and_go_round_one_that_is_not() {
    let near = crowd([8.0, 1.0, 11.0, 5.0], 10, "east");
    let [soon, late] = [3, 100].map(|from| {
        Film::of(
            &scene(&(barrier([&format!("open_s = [{from}, 500]"), ""]) + &near)),
            90.0,
        )
    });
    let lower = [&soon, &late].map(by_the_lower);
    assert!(matches!(lower, [(8..), 0]), "{lower:?}");
    late.clearing_s();

    let shut = Film::of(
        &scene(&(barrier(["open_s = [[60, 500]]"; 2]) + &eastward(90))),
        140.0,
    );
    assert!(shut.crossings(12.1)[0].0 >= 60.0 && shut.clearing_s() < 115.0);
    let frame = shut.at(58.0);
    let near_by = |a: &Walker| {
        frame
            .walkers
            .iter()
            .filter(|b| b.at.distance_to(a.at) < 1.0)
            .count()
    };
    assert!(
        frame.walkers.iter().all(|walker| near_by(walker) <= 12),
        "they wait in a crush"
    );
    assert_eq!(
        frame.services.iter().map(|gate| gate.queue).sum::<usize>(),
        90
    );
}

#[test]
fn a_one_way_gate_opens_both_ways_in_an_alarm_unless_it_is_no_exit() {
    let trapped = |keys: &str| {
        let text = barrier([format!("one_way = true\n{keys}").as_str(); 2])
            .replace("name = 'east'", "name = 'east'\nexit = false");
        let film = Film::of(
            &scene(&(text + &crowd([15.0, 2.0, 20.0, 12.0], 12, "east") + "[preset]\nalarm_s = 0")),
            40.0,
        );
        film.last().counts.cut_off
    };
    assert_eq!([trapped(""), trapped("exit = false")], [0, 12]);
}

#[test]
fn one_turnstile_serves_both_ways_in_turn() {
    let text = barrier(["per_minute = 30", "open_s = [0, 0.1]"])
        + &eastward(15)
        + &crowd([15.0, 1.0, 22.0, 13.0], 15, "west");
    for seed in 1..=3 {
        assert_within(
            Film::with_seed(&scene(&text), 200.0, seed).clearing_s(),
            65.0..=125.0,
            "clearing",
        );
    }
}

#[test]
fn a_row_of_turnstiles_rides_on_a_model_at_any_angle() {
    let row = piece(
        "gates",
        [4.2, 1.6],
        "role = 'gate'\nlanes = 4\nper_minute = 20\none_way = true\nat = [12, 7, -90]",
    );
    let text = room(24.0, 14.0)
        + &wall([11.0, 0.0, 13.0, 5.0])
        + &wall([11.0, 9.0, 13.0, 14.0])
        + &row
        + &eastward(100);
    for degrees in [-90.0, -83.0] {
        let film = Film::of(&scene(&text.replace("-90", &degrees.to_string())), 200.0);
        assert_within(60.0 * film.flow(12.0), 73.0..=82.0, "people a minute");
        film.clearing_s();
    }
    let backwards = Film::of(&scene(&text.replace("-90", "90")), 5.0);
    assert_eq!(backwards.last().counts.cut_off, 100);
}

#[test]
fn every_walking_model_obeys_a_gate() {
    for model in model_names() {
        let text = barrier(["per_minute = 20"; 2])
            + &eastward(24)
            + &format!("[walking]\nmodel = '{model}'");
        println!("{model}");
        assert_within(
            Film::of(&scene(&text), 200.0).clearing_s(),
            42.0..=130.0,
            model,
        );
    }
}

#[test]
fn a_shutter_may_lie_just_behind_a_turnstile() {
    for (behind_m, seed) in [0.05, 0.1, 0.2, 0.3]
        .into_iter()
        .flat_map(|m| [1, 2, 3].map(|seed| (m, seed)))
    {
        let x = 12.1 + behind_m;
        let shutter = format!(
            "[[gate]]\nname = 'shutter'\nline = [[{x}, 2.5], [{x}, 3.5]]\nopen_s = [0, 900]\n"
        );
        let text = barrier(["per_minute = 30", "open_s = [0, 0.1]"]) + &shutter + &eastward(20);
        println!("{behind_m} m, seed {seed}");
        assert_within(
            Film::with_seed(&scene(&text), 100.0, seed).clearing_s(),
            45.0..=70.0,
            "clearing",
        );
    }
}

#[test]
fn nobody_chooses_a_stop_beyond_a_one_way_gate_while_they_have_business_before_it() {
    let stop = |name: &str, x: f64, y: f64| {
        table(
            "stop",
            [x, y, x + 1.0, y + 1.0],
            &format!("name = '{name}'\ndwell_s = 3\nserves = 1"),
        )
    };
    let site = barrier(["one_way = true"; 2])
        + &stop("far", 1.5, 12.0)
        + &stop("near", 14.0, 3.0)
        + &stop("near", 3.0, 7.0);
    let people = crowd([9.0, 1.0, 11.0, 5.0], 10, "east");
    for keys in [
        "via = ['near', 'far']",
        "via = ['near', 'far']\nany_order = true",
    ] {
        let film = Film::of(&scene(&format!("{site}{people}{keys}")), 200.0);
        assert_eq!(film.last().counts.arrived, 10, "{keys}");
    }
}

#[test]
fn somebody_who_has_just_passed_a_gate_backs_out_of_it_for_a_wheelchair() {
    let gate = "[[gate]]\nname = 'gate'\nline = [[12.5, 2.5], [12.5, 3.5]]\nper_minute = 25\n";
    let site =
        room(24.0, 6.0) + &wall([12.0, 0.0, 13.0, 2.5]) + &wall([12.0, 3.5, 13.0, 6.0]) + gate;
    for x in [11.6, 11.9, 12.1] {
        let people = person(x, 3.0, "to = 'east'\npopulation = 'wheelchair'")
            + &person(x + 0.55, 3.0, "to = 'west'");
        assert_eq!(
            Film::of(&scene(&(site.clone() + &people)), 90.0)
                .last()
                .counts
                .arrived,
            2,
            "{x}"
        );
    }
}
