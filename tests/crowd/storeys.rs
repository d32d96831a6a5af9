//! Levels, and the stairs, escalators and lifts between them.

use crate::support::*;

const BOTH: &str = "levels = ['ground', 'gallery']";

/// A hall of 36 by 14 m, with a gallery 4 m over its eastern half. The goals are "up" and "down".
fn building(top: &str) -> String {
    format!(
        "{top}\nfloor = {}\n[[level]]\nname = 'gallery'\nelevation_m = 4\nfloor = {}\n",
        rectangle([0.0, 0.0, 36.0, 14.0]),
        rectangle([18.0, 0.0, 36.0, 14.0])
    ) + &table(
        "goal",
        [35.0, 0.0, 36.0, 14.0],
        "name = 'up'\nlevel = 'gallery'\nexit = false",
    ) + &table("goal", [0.0, 0.0, 1.0, 14.0], "name = 'down'")
}

fn flight(kind: &str, y: f64, width: f64, keys: &str) -> String {
    format!(
        "[[{kind}]]\nname = '{kind} at {y}'\nfoot = [11, {y}]\nhead = [18, {y}]\nwidth_m = {width}\n{BOTH}\n{keys}\n"
    )
}

fn lift(keys: &str) -> String {
    table(
        "lift",
        [22.0, 11.8, 24.2, 14.0],
        &format!("name = 'lift'\n{keys}"),
    )
}

fn going(count: usize, is_up: bool, keys: &str) -> String {
    match is_up {
        true => crowd([1.5, 0.0, 9.0, 14.0], count, "up") + keys + "\n",
        false => {
            crowd([25.0, 0.0, 34.0, 14.0], count, "down") + "level = 'gallery'\n" + keys + "\n"
        }
    }
}

fn film(text: &str) -> Film {
    Film::of(&scene(text), 900.0)
}

/// People a second, between the tenths.
fn rate(times: &[f64]) -> f64 {
    let (first, last) = (times.len() / 10, times.len() * 9 / 10);
    (last - first) as f64 / (times[last] - times[first])
}

fn refusal(text: &str) -> String {
    let started = try_scene(text).and_then(|scene| Simulation::new(&scene, seeded(1)));
    started.err().expect("it is refused").to_string()
}

#[test]
fn a_stair_carries_fruins_flow_at_any_width_and_nobody_jumps() {
    for (width, is_up, expected) in [(0.8, true, 1.03), (1.4, false, 1.09), (3.0, true, 1.03)] {
        let scene =
            scene(&(building("") + &flight("stair", 7.0, width, "") + &going(140, is_up, "")));
        let film = Film::of(&scene, 400.0);
        assert_within(
            rate(&film.boardings(0)) / width / expected,
            0.92..=1.06,
            "of Fruin's flow",
        );
        for (_, from, to) in film.strides() {
            let [from_at, to_at] = [from.at, to.at].map(|at| scene.levels.sheet.folded(at));
            assert!(
                from_at.distance_to(to_at) < 0.4 && (from.elevation_m - to.elevation_m).abs() < 0.1,
                "{from:?} {to:?}"
            );
        }
    }
}

#[test]
fn the_elderly_climb_more_slowly_and_everybody_comes_down_quicker() {
    let speed = |population: &str, is_up| {
        let film = film(
            &(building("")
                + &flight("stair", 7.0, 4.0, "")
                + &going(
                    20,
                    is_up,
                    &format!("population = '{population}'\ndelay_s = [0, 200]"),
                )),
        );
        mean(
            film.rides(0)
                .filter(|(_, walker)| (0.5..3.5).contains(&walker.elevation_m))
                .map(|(_, walker)| walker.speed.into()),
        )
    };
    assert_within(speed("adults", true), 0.5..=0.6, "adults up");
    assert_within(speed("adults", false), 0.69..=0.82, "adults down");
    assert_within(speed("elderly", true), 0.36..=0.46, "the elderly up");
}

#[test]
fn two_streams_share_a_stair_by_sides_and_take_turns_on_a_narrow_one() {
    for (top, side) in [("", -1.0), ("keep = 'left'", 1.0)] {
        let film = film(
            &(building(top)
                + &flight("stair", 7.0, 2.4, "")
                + &going(70, true, "")
                + &going(70, false, "")),
        );
        let climbing = film.rides(0).filter(|(_, walker)| {
            walker.goal == GoalId(0) && (0.5..1.9).contains(&walker.elevation_m)
        });
        assert_within(
            side * mean(climbing.map(|(_, walker)| walker.at.y - 7.0)),
            0.3..=0.9,
            "to their side",
        );
        assert!(film.clearing_s() < 110.0);
    }
    let film = film(
        &(building("")
            + &flight("stair", 7.0, 0.75, "")
            + &going(25, true, "")
            + &going(25, false, "")),
    );
    assert!(film.clearing_s() < 260.0);
    for frame in &film.frames {
        let mut goals = frame
            .walkers
            .iter()
            .filter(|walker| walker.ride.is_some())
            .map(|walker| walker.goal);
        let first = goals.next();
        assert!(goals.all(|goal| Some(goal) == first));
    }
}

#[test]
fn people_pass_under_a_stair_only_where_there_is_headroom() {
    let crossing = |x: f64| {
        let beyond = table("goal", [x - 0.5, 13.0, x + 0.5, 14.0], "name = 'north'");
        let film = film(
            &(building("")
                + &flight("stair", 7.0, 2.0, "")
                + &beyond
                + &person(x, 1.0, "to = 'north'")),
        );
        film.tracks[&1]
            .iter()
            .map(|(_, walker)| (walker.at.x - x).abs())
            .fold(0.0, f64::max)
    };
    assert!(crossing(16.8) < 0.5 && crossing(13.0) > 2.0);
}

#[test]
fn a_stair_that_rises_under_a_floor_opens_a_well_in_it() {
    let stair =
        format!("[[stair]]\nname = 'inner'\nfoot = [22, 7]\nhead = [29, 7]\nwidth_m = 2\n{BOTH}\n");
    let said =
        refusal(&(building("") + &stair + &person(27.0, 7.0, "level = 'gallery'\nto = 'up'")));
    assert!(
        said.contains("[27, 7] on level \"gallery\" is inside a wall"),
        "{said}"
    );
    assert!(
        film(&(building("") + &stair + &person(23.0, 7.0, "level = 'gallery'\nto = 'down'")))
            .clearing_s()
            > 30.0
    );
}

#[test]
fn a_few_steps_within_a_level_slow_people_and_turn_wheelchairs_to_the_ramp() {
    let text = room(30.0, 12.0)
        + &wall([14.0, 0.0, 15.0, 12.0])
        + "[[stair]]\nname = 'steps'\nfoot = [14, 3]\nhead = [15, 3]\nwidth_m = 3\n"
        + "[[ramp]]\nname = 'ramp'\nfoot = [12, 10]\nhead = [17, 10]\nwidth_m = 1.5\n";
    let taken = |population: &str| {
        let film = film(
            &(text.clone()
                + &person(
                    12.5,
                    2.0,
                    &format!("to = 'east'\npopulation = '{population}'"),
                )),
        );
        [0, 1].map(|connector| film.boardings(connector).len())
    };
    assert_eq!([taken("adults"), taken("wheelchair")], [[1, 0], [0, 1]]);
}

#[test]
fn on_an_escalator_some_stand_at_the_side_and_some_walk_past() {
    let door = table(
        "entrance",
        [1.5, 5.0, 3.0, 9.0],
        "name = 'in'\nper_minute = 14\nend_s = 400\nto = 'up'",
    );
    let film = film(&(building("") + &flight("escalator", 7.0, 1.0, "runs = 'up'") + &door));
    let midway = || {
        film.rides(0)
            .map(|(_, walker)| walker)
            .filter(|walker| (1.0..1.9).contains(&walker.elevation_m))
    };
    let of = |stands: bool, value: fn(Walker) -> f64| {
        mean(
            midway()
                .filter(|walker| walker.is_waiting == stands)
                .map(value),
        )
    };
    assert_within(
        of(true, |walker| walker.speed.into()),
        0.42..=0.44,
        "standing",
    );
    assert_within(
        of(false, |walker| walker.speed.into()),
        0.75..=0.95,
        "walking",
    );
    assert!(of(true, |walker| walker.at.y) < 6.85 && of(false, |walker| walker.at.y) > 7.15);
}

#[test]
fn people_take_the_escalator_until_its_queue_is_long() {
    let ways = building("")
        + &flight("stair", 9.0, 2.0, "")
        + &flight("escalator", 6.0, 1.0, "runs = 'up'\nper_minute = 60");
    let (trickle, rush) = (
        film(&(ways.clone() + &going(80, true, "delay_s = [0, 400]"))),
        film(&(ways + &going(200, true, ""))),
    );
    assert_within(
        trickle.boardings(0).len() as f64 / 80.0,
        0.02..=0.22,
        "by the stair, of a trickle",
    );
    assert_within(
        rush.boardings(0).len() as f64 / 200.0,
        0.45..=0.75,
        "and of a crowd",
    );
    assert_within(60.0 * rate(&rush.boardings(1)), 55.0..=62.0, "a minute");
}

#[test]
fn a_lift_serves_every_landing_of_a_tower_and_takes_no_more_than_fits() {
    let mut text = format!("floor = {}\n", rectangle([0.0, 0.0, 12.0, 10.0]))
        + &table("goal", [0.0, 0.0, 1.0, 10.0], "name = 'street'");
    for storey in 1..5 {
        let level = format!("level = 'L{storey}'\n");
        text += &format!(
            "[[level]]\nname = 'L{storey}'\nelevation_m = {}\nfloor = {}\n",
            3 * storey,
            rectangle([0.0, 0.0, 12.0, 10.0])
        );
        text += &(table(
            "goal",
            [0.0, 0.0, 1.0, 10.0],
            &format!("name = 'office {storey}'\n{level}"),
        ) + &crowd([2.0, 0.0, 6.0, 10.0], 4, "street")
            + &level);
        text += &crowd([2.0, 0.0, 6.0, 10.0], 4, &format!("office {storey}"));
    }
    let film = film(&(text + &table("lift", [10.0, 4.0, 12.0, 6.0], "name = 'lift'\npeople = 10")));
    let most = film
        .frames
        .iter()
        .map(|frame| frame.connectors[0].aboard)
        .max();
    assert_eq!((most, film.last().counts.arrived), (Some(8), 32));
    assert_within(film.clearing_s(), 150.0..=330.0, "seconds");
}

#[test]
fn in_an_alarm_escalators_stop_and_wheelchairs_wait_unless_the_lift_is_for_that() {
    let run = |keys: &str| {
        let people = going(30, false, "delay_s = 5")
            + &going(2, false, "population = 'wheelchair'\ndelay_s = 5");
        let text = building("")
            + &flight("escalator", 7.0, 1.0, "runs = 'up'")
            + &lift(keys)
            + &people
            + "[preset]\nalarm_s = 1";
        let mut run = ScriptedRun::new(&scene(&text), seeded(1)).unwrap();
        (0..steps_in(200.0)).for_each(|_| run.step());
        run.simulation
    };
    let usual = run("");
    let left = usual.remaining();
    assert!(
        left.len() == 2 && left.iter().all(|who| who.awaits_rescue),
        "{left:?}"
    );
    assert!(
        usual
            .snapshot()
            .connectors
            .iter()
            .all(|state| state.is_stopped)
    );
    assert_eq!(run("exit = true").counts().arrived, 32);
}

#[test]
fn a_crowd_overhead_changes_nothing_below() {
    let below = building("") + &person(34.0, 7.0, "to = 'down'\nspeed = 1.3");
    let path = |text: &str| {
        Film::of(&scene(text), 20.0).tracks[&1]
            .iter()
            .map(|(_, walker)| walker.at)
            .collect::<Vec<_>>()
    };
    let overhead = crowd([19.0, 0.0, 34.0, 14.0], 300, "up") + "level = 'gallery'\ndelay_s = 100";
    assert!(
        path(&below)
            .iter()
            .zip(path(&(below.clone() + &overhead)))
            .all(|(alone, under)| alone.distance_to(under) < 0.05)
    );
}

#[test]
fn every_walking_model_gets_a_crowd_up_and_down() {
    let ways =
        flight("stair", 4.0, 2.0, "") + &flight("escalator", 8.0, 1.0, "runs = 'up'") + &lift("");
    let people =
        going(30, true, "") + &going(30, false, "") + &going(1, true, "population = 'wheelchair'");
    for model in model_names() {
        let film = film(&format!(
            "{}{ways}{people}[walking]\nmodel = '{model}'",
            building("")
        ));
        assert!(film.clearing_s() < 150.0, "{model}");
    }
}

#[test]
fn a_group_gathers_again_after_a_stair() {
    let families = going(
        30,
        true,
        "population = 'families'\ndelay_s = [0, 60]\n[[population]]\nname = 'families'\ngroup = 3\nnever_split = true",
    );
    let film = film(&(building("") + &flight("stair", 7.0, 0.8, "") + &families));
    let arrivals: Vec<_> = film
        .tracks
        .values()
        .map(|track| track.last().unwrap().0)
        .collect();
    assert_within(
        mean(arrivals.chunks(3).map(|group| (group[2] - group[0]).abs())),
        0.0..=1.0,
        "seconds apart",
    );
}

#[test]
fn moving_a_stairs_model_moves_both_its_ends_and_loses_nobody_on_it() {
    let model = piece(
        "steps",
        [7.0, 2.0],
        &format!("role = 'stair'\n{BOTH}\nat = [14.5, 3, 0]"),
    );
    let hands = hand(30.0, "steps", Some([10.0, 3.0, 0.0]))
        + &hand(50.0, "steps", None)
        + &hand(60.0, "steps", Some([14.0, 11.0, 0.0]));
    let film = film(&(building("") + &model + &going(90, true, "") + &hands));
    assert_eq!(film.last().counts.arrived, 90);
    assert_eq!(
        film.at(40.0).connectors[0].faults,
        [None, Some(Fault::InTheAir)]
    );
    assert!(
        film.at(45.0).counts.cut_off > 20
            && film
                .at(59.0)
                .walkers
                .iter()
                .all(|walker| walker.ride.is_none())
    );
    let scene = scene(&building(""));
    let y_of = |from_s: f64, until_s| {
        mean(
            film.rides(0)
                .filter(|(time_s, _)| (from_s..until_s).contains(time_s))
                .map(|(_, walker)| scene.levels.sheet.folded(walker.at).y),
        )
    };
    assert!((y_of(0.0, 30.0) - 3.0).abs() < 0.3 && (y_of(60.0, 900.0) - 11.0).abs() < 0.3);
}

#[test]
fn a_stairs_model_laid_through_anything_is_no_way_past_it() {
    let model = piece(
        "steps",
        [7.0, 2.0],
        &format!("role = 'stair'\n{BOTH}\nat = [14.5, 3, 0]"),
    );
    let screen = piece("screen", [0.4, 5.0], "at = [13, 3, 0]").replace("marker = ", "marker = 1");
    for (other, fault) in [
        (wall([12.0, 0.0, 12.2, 6.0]), Some(Fault::ThroughAWall)),
        (wall([12.0, 0.0, 12.2, 2.6]), Some(Fault::ThroughAWall)),
        (wall([13.0, 3.3, 13.3, 3.6]), Some(Fault::ThroughAWall)),
        (wall([9.0, 0.0, 20.0, 2.2]), None),
        (screen, Some(Fault::ThroughAModel)),
        (flight("stair", 3.2, 3.0, ""), Some(Fault::ThroughAnother)),
        (flight("stair", 5.0, 2.0, ""), None),
    ] {
        let film = Film::of(
            &scene(&(building("") + &model + &other + &going(5, true, ""))),
            1.0,
        );
        assert_eq!(
            film.last().connectors.last().unwrap().faults[0],
            fault,
            "{other}"
        );
    }
}

#[test]
fn a_fixed_stair_in_a_wall_or_in_another_is_doubted_and_one_over_a_block_is_not() {
    let stair = flight("stair", 7.0, 2.0, "");
    let notes = |more: &str| {
        scene(&(building("") + &stair + more + &going(5, true, "")))
            .notes
            .concat()
    };
    assert!(notes(&wall([12.0, 0.0, 12.2, 14.0])).contains("runs through a wall at [12"));
    assert!(notes(&flight("stair", 7.1, 2.0, "")).contains("shares its place with \"stair at 7\""));
    assert!(
        notes(&flight("stair", 2.0, 2.0, "").replace(BOTH, "")).contains("leads to no other level")
    );
    assert_eq!(notes(&wall([11.1, 6.0, 17.9, 8.0])), "");
}

#[test]
fn a_stair_that_is_drawn_too_short_is_climbed_no_sooner() {
    let climb_s = |foot: &str| {
        let stair = flight("stair", 7.0, 2.0, "").replace("[11, 7]", foot);
        let times: Vec<_> = film(&(building("") + &stair + &person(5.0, 7.0, "to = 'up'")))
            .rides(0)
            .map(|ride| ride.0)
            .collect();
        times[times.len() - 1] - times[0]
    };
    assert_within(
        climb_s("[15, 7]") / climb_s("[11.6, 7]"),
        0.95..=1.25,
        "of a usual stair's time",
    );
}

#[test]
fn what_leads_nowhere_is_refused_by_name_and_place() {
    let (stair, people) = (flight("stair", 7.0, 2.0, ""), going(5, true, ""));
    for (text, words) in [
        (
            stair.replace("[18, 7]", "[16.5, 7]"),
            "the head of stair \"stair at 7\", at [16.5, 7] on level \"gallery\", is in the air",
        ),
        (
            stair.clone() + &wall([10.0, 5.0, 10.9, 9.0]),
            "the foot of stair \"stair at 7\", at [11, 7] on level \"ground\", is in a wall",
        ),
        (
            stair.clone() + &table("void", [18.0, 5.0, 21.0, 9.0], "level = 'gallery'"),
            "is in the air",
        ),
        (String::new(), "nobody can get to level \"gallery\", at 4 m"),
        (
            flight("escalator", 7.0, 1.0, "runs = 'down'"),
            "check which way \"escalator at 7\" runs",
        ),
        (flight("escalator", 7.0, 1.0, ""), "needs a direction"),
        (
            stair.replace("'ground', 'gallery'", "'gallery', 'ground'"),
            "is its lowest edge",
        ),
        (
            stair.replace("gallery", "galery"),
            "write \"gallery\" if you meant that one",
        ),
        (
            flight("stair", 7.0, 2.0, "landings = [[20, 7.5]]"),
            "turns too sharply",
        ),
        (
            table("lift", [2.0, 2.0, 4.0, 4.0], "name = 'far'"),
            "the door of lift \"far\"",
        ),
        (
            stair + &going(1, true, "population = 'wheelchair'"),
            "with a lift or a ramp",
        ),
    ] {
        let said = refusal(&(building("") + &text + &people));
        assert!(said.contains(words), "{said}");
    }
}

#[test]
fn a_spiral_is_climbed_round_and_round() {
    let at = |step: u32| {
        let (sin, cos) = (f64::from(step) * 30.0).to_radians().sin_cos();
        [24.0 + 1.1 * cos, 7.0 + 1.1 * sin]
    };
    let between: Vec<_> = (1..12).map(at).collect();
    let spiral = format!(
        "[[stair]]\nname = 'spiral'\nwinds = true\nfoot = {:?}\nlandings = {between:?}\nhead = {:?}\nwidth_m = 1.2\n{BOTH}\n",
        at(0),
        at(12)
    );
    let film = film(&(building("") + &spiral + &going(10, true, "")));
    assert_eq!(film.last().counts.arrived, 10);
    let first = film.rides(0).next().unwrap().1.id;
    let times: Vec<_> = film
        .rides(0)
        .filter(|ride| ride.1.id == first)
        .map(|ride| ride.0)
        .collect();
    assert_within(
        times[times.len() - 1] - times[0],
        8.0..=20.0,
        "seconds on it",
    );
}
