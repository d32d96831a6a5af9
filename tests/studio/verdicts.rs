//! Questions with known answers, put to `report`.

use crate::crowdtable;
use crate::report::{Row, find, folder_with, mean, rows};

fn table(kind: &str, [x0, y0, x1, y1]: [f64; 4], keys: &str) -> String {
    format!(
        "[[{kind}]]\noutline = [[{x0}, {y0}], [{x1}, {y0}], [{x1}, {y1}], [{x0}, {y1}]]\n{keys}\n"
    )
}

fn floor(length: f64) -> String {
    format!("format = 1\nscale = 100\nfloor = [[0, 0], [{length}, 0], [{length}, 8], [0, 8]]\n")
}

/// A room of 12 by 8 m, whose door leads to the goal "out".
fn hall(door: f64) -> String {
    floor(17.0)
        + &table("obstacle", [12.0, 0.0, 12.2, 3.0], "")
        + &table("obstacle", [12.0, 3.0 + door, 12.2, 8.0], "")
        + &table("goal", [16.0, 0.0, 17.0, 8.0], "name = 'out'")
}

fn entrance(name: &str, keys: &str) -> String {
    table(
        "entrance",
        [0.0, 0.0, 6.0, 8.0],
        &format!("name = '{name}'\n{keys}"),
    )
}

fn crowd(count: usize) -> String {
    table("crowd", [1.0, 0.0, 11.0, 8.0], &format!("count = {count}"))
}

fn model(name: &str, keys: &str) -> String {
    format!("[[piece]]\nname = '{name}'\nmarker = 2\nmarker_mm = 9\nsize_mm = [20, 20]\n{keys}\n")
}

/// What was said, and the figures. The layouts are named a, b and c.
fn report(layouts: &[String], flags: &str) -> (String, Vec<Row>) {
    let files: Vec<_> = ["a.toml", "b.toml", "c.toml"]
        .into_iter()
        .zip(layouts.iter().cloned())
        .collect();
    let names: Vec<_> = files.iter().map(|(name, _)| *name).collect();
    let folder = folder_with(&files);
    let done = crowdtable(&folder, &format!("report {} {flags}", names.join(" "))).success();
    let said = String::from_utf8(done.get_output().stdout.clone()).unwrap();
    println!("{said}");
    assert!(!said.contains(" 0.0 s"), "{said}");
    let rows = rows(&folder);
    assert!(
        rows.iter().all(|row| !row["low"].starts_with('-')),
        "an interval reaches below zero"
    );
    (said, rows)
}

#[test]
fn the_wider_door_wins_though_the_narrow_one_has_its_goal_in_the_doorway() {
    let narrow = hall(0.9).replace(
        "[[16, 0], [17, 0], [17, 8], [16, 8]]",
        "[[12, 3], [12.2, 3], [12.2, 3.9], [12, 3.9]]",
    );
    let (said, _) = report(
        &[narrow + &crowd(100), hall(1.5) + &crowd(100)],
        "--seeds 3",
    );
    assert!(said.starts_with("b is the better layout"));
    assert!(said.contains("In a, the alarm sounds at the start, with 100 people inside."));
}

#[test]
fn an_exit_that_nobody_needs_costs_nothing() {
    let one = floor(55.0) + &table("goal", [0.0, 2.0, 0.4, 6.0], "name = 'near'") + &crowd(70);
    let two = one.clone() + &table("goal", [54.5, 2.0, 55.0, 6.0], "name = 'far'");
    let (said, rows) = report(&[one, two], "--seeds 3");
    assert!(said.starts_with("No clear winner"));
    assert!(mean(&rows, "b", "evacuation_time") < 1.03 * mean(&rows, "a", "evacuation_time"));
}

#[test]
fn a_late_coach_is_waited_for_and_the_alarm_sounds_when_it_has_come() {
    let scene = hall(1.0)
        + &entrance("street", "per_minute = 4")
        + &entrance("coach", "burst = 90\nstart_s = 500");
    let (said, rows) = report(std::slice::from_ref(&scene), "--seeds 2");
    assert!(mean(&rows, "a", "people") > 110.0 && mean(&rows, "a", "inside_at_alarm") >= 89.0);
    assert!(
        (500.0..508.0).contains(&mean(&rows, "a", "alarm_time"))
            && mean(&rows, "a", "evacuation_time") > 35.0
    );
    assert!(
        said.contains("when the place is fullest") && said.contains("coach: 90 at once from 500 s")
    );
    let (said, _) = report(std::slice::from_ref(&scene), "--seeds 2 --seconds 100");
    assert!(said.contains("A burst at coach comes after the 100 s"));
    let (said, rows) = report(&[scene + "[preset]\nevacuation = true"], "--seeds 2");
    assert!(said.contains("an evacuation takes") && mean(&rows, "a", "inside_at_alarm") >= 89.0);
}

#[test]
fn an_alarm_on_an_empty_floor_decides_nothing() {
    let layouts = [1.0, 2.0].map(|door| hall(door) + &crowd(20) + "[preset]\nalarm_s = 100");
    let (said, _) = report(&layouts, "--seeds 2");
    assert!(said.starts_with("No winner") && said.contains("the alarm finds 0 people inside"));
}

#[test]
fn a_counter_below_capacity_has_a_queue_which_is_no_slow_walking() {
    let counters = |serves: usize| {
        hall(3.0)
            + &table(
                "stop",
                [8.0, 4.0, 9.5, 5.0],
                &format!("name = 'till'\ndwell_s = 8\nserves = {serves}"),
            )
            + &entrance("in", "per_minute = 5\nvia = 'till'")
    };
    let (_, rows) = report(&[counters(1), counters(4)], "--seeds 4 --seconds 2400");
    // M/D/1 at three quarters of capacity waits one and a half services.
    let wait = mean(&rows, "a", "journey_time") - mean(&rows, "b", "journey_time");
    assert!((7.0..25.0).contains(&wait), "{wait}");
    assert!(mean(&rows, "a", "speed") > 1.05);
}

#[test]
fn no_layout_wins_by_lacking_a_destination() {
    let site = floor(40.0)
        + &table("goal", [8.0, 7.5, 12.0, 8.0], "name = 'shops'")
        + &entrance("in", "per_minute = 40");
    let tram = |at: &str| site.clone() + &model("tram", &format!("role = 'goal'\n{at}"));
    let flags = "--seeds 3 --seconds 60";
    for lacking in [tram(""), site.clone()] {
        let (said, _) = report(&[tram("at = [37, 4, 0]"), lacking], flags);
        assert!(said.starts_with("No winner") && said.contains("b cannot win, as it lacks tram"));
    }
    let (said, _) = report(
        &[tram("at = [37, 4, 0]"), tram(""), tram("at = [20, 4, 0]")],
        flags,
    );
    assert!(said.starts_with("c is the best layout of those that can be compared"));
}

#[test]
fn no_layout_wins_by_leaving_out_a_stop_or_its_slow_people() {
    let stop = table(
        "stop",
        [8.0, 4.0, 10.0, 6.0],
        "name = 'cloakroom'\ndwell_s = 10",
    );
    let with =
        |keys: &str| hall(2.0) + &stop + &entrance("in", &format!("per_minute = 20\n{keys}"));
    let (said, _) = report(
        &[with("via = 'cloakroom'"), with("")],
        "--seeds 3 --seconds 60",
    );
    assert!(said.starts_with("No winner") && said.contains("lacks cloakroom"));
    let (said, _) = report(
        &[with("population = 'elderly'"), with("")],
        "--seeds 3 --seconds 60",
    );
    assert!(said.starts_with("No winner, as the crowds differ"));
}

#[test]
fn no_layout_wins_that_would_strand_one_in_a_thousand() {
    let site = hall(2.6)
        + &entrance(
            "in",
            "per_minute = 20\npopulation = { adults = 999, wheelchair = 1 }",
        );
    let layouts = ["[9, 4.3, 0]", "[12.1, 4.6, 0]"]
        .map(|at| site.clone() + &model("kiosk", &format!("at = {at}")));
    let (said, _) = report(&layouts, "--seeds 2 --seconds 30");
    assert!(said.starts_with("a is the better layout"));
    assert!(
        said.contains("wheelchair from in")
            && said.contains("no route to out")
            && said.contains("near in")
    );
}

#[test]
fn crowding_is_the_same_between_thin_walls_as_between_solid_ones() {
    let lane = |thickness: f64| {
        floor(24.0)
            + &table("obstacle", [0.0, 3.1 - thickness, 24.0, 3.1], "")
            + &table("obstacle", [0.0, 4.7, 24.0, 4.7 + thickness], "")
            + &table("goal", [23.5, 3.1, 24.0, 4.7], "name = 'out'")
            + &table(
                "entrance",
                [0.0, 3.1, 2.0, 4.7],
                "name = 'in'\nper_minute = 130",
            )
    };
    let (_, rows) = report(&[lane(3.0), lane(0.05)], "--seeds 3 --seconds 60");
    let [solid, thin] = ["a", "b"].map(|layout| mean(&rows, layout, "time_at_level_e"));
    assert!(
        solid > 3.0 && (thin / solid - 1.0).abs() < 0.1,
        "{solid} {thin}"
    );
}

#[test]
fn a_crush_is_named_with_its_place() {
    let (said, rows) = report(
        &[hall(0.8) + &crowd(200), hall(4.5) + &crowd(200)],
        "--seeds 2",
    );
    assert!(
        said.contains("Danger of a crush in a")
            && said.contains("In a, the highest density in any run is")
    );
    assert!(said.contains("(x 11") || said.contains("(x 10"));
    assert_eq!(find(&rows, "b", "highest_density")["verdict"], "better");
}

#[test]
fn an_evacuation_is_not_won_by_keeping_people_outside() {
    let train = |corners| {
        hall(1.0)
            + &table("entrance", corners, "name = 'train'\nburst = 160")
            + "[preset]\nalarm_s = 15\n"
    };
    let (said, _) = report(
        &[train([0.0, 0.0, 6.0, 8.0]), train([0.0, 3.0, 0.5, 4.0])],
        "--seeds 3",
    );
    assert!(
        said.starts_with("No winner")
            && said.contains("b cannot win, as it keeps people waiting outside")
    );
    assert!(said.contains("as doors of these widths do: out 8.0 m"));
}
