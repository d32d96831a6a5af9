//! Stairs and lifts in a report, and levels from drawings.

use crowdtable::internals::scene::Scene;
use predicates::prelude::*;
use predicates::str::contains;

use crate::crowdtable;
use crate::report::{find, folder_with, mean, rows};

/// From a gallery to the street. The lift is 8 m behind those who leave.
fn station(stair_m: f64, lift_keys: &str, more: &str) -> String {
    format!(
        "format = 1\nfloor = [[0, 0], [36, 0], [36, 10], [0, 10]]
        level = [{{ name = 'gallery', elevation_m = 4, floor = [[18, 0], [36, 0], [36, 10], [18, 10]] }}]
        goal = [{{ name = 'street', outline = [[0, 0], [1, 0], [1, 10], [0, 10]] }}]
        stair = [{{ name = 'steps', foot = [11, 2], head = [18, 2], width_m = {stair_m}, levels = ['ground', 'gallery'] }}]
        person = [{{ at = [26, 6], level = 'gallery', population = 'wheelchair' }}]
        crowd = [{{ outline = [[20, 0], [30, 0], [30, 5], [20, 5]], level = 'gallery', count = 80 }}]
        [[lift]]\nname = 'lift'\noutline = [[34, 5], [36, 5], [36, 7], [34, 7]]\n{lift_keys}\n{more}"
    )
}

#[test]
fn a_report_judges_steps_on_their_own_scale_and_gives_the_step_free_detour() {
    let trickle = "[[entrance]]\nname = 'train'\nlevel = 'gallery'\noutline = [[20, 8], [24, 8], [24, 10], [20, 10]]\nper_minute = 5";
    let folder = folder_with(&[
        ("narrow.toml", station(1.2, "", trickle)),
        ("wide.toml", station(3.6, "", trickle)),
    ]);
    crowdtable(
        &folder,
        "report narrow.toml wide.toml --seeds 3 --seconds 20",
    )
    .success()
    .stdout(
        predicate::str::starts_with("wide is the better layout")
            .and(contains("up to 1 person in narrow (wheelchair on gallery)"))
            .and(contains("near steps on gallery"))
            .and(contains("by lift: a detour of 1")),
    );
    let rows = rows(&folder);
    assert!((14.0..20.0).contains(&mean(&rows, "wide", "step_free_detour")));
    assert!((1.3..2.2).contains(&mean(&rows, "narrow", "stair_density")));
    assert_eq!(find(&rows, "narrow", "stair_density")["to"], "steps");
    assert!(
        (20.0..40.0).contains(&mean(&rows, "wide", "distance")),
        "nobody walks from one panel to the other"
    );
}

#[test]
fn no_evacuation_wins_by_leaving_a_wheelchair_upstairs() {
    let folder = folder_with(&[
        ("a.toml", station(3.0, "", "")),
        ("b.toml", station(1.2, "exit = true", "")),
        ("c.toml", station(1.2, "", "")),
    ]);
    let report =
        |layouts: &str| crowdtable(&folder, &format!("report {layouts} --seeds 3")).success();
    report("a.toml b.toml").stdout(contains(
        "b is the better layout, as it leaves nobody to be rescued",
    ));
    report("a.toml c.toml").stdout(
        contains("a is the better layout").and(contains("Some cannot get out in an alarm")),
    );
}

#[test]
fn trajectories_have_the_buildings_coordinates_and_the_height_of_the_feet() {
    let folder = folder_with(&[("a.toml", station(2.0, "", ""))]);
    crowdtable(
        &folder,
        "simulate a.toml --seconds 200 --trajectories tracks.txt",
    )
    .success();
    let text = std::fs::read_to_string(folder.path().join("tracks.txt")).unwrap();
    let rows = text.lines().skip(2).map(|row| {
        row.split(' ')
            .map(|cell| cell.parse().unwrap())
            .collect::<Vec<f64>>()
    });
    let mut on_steps = 0;
    for row in rows {
        let [x, y, z] = [row[2], row[3], row[4]];
        assert!((0.0..36.0).contains(&x) && (0.0..10.0).contains(&y) && (0.0..=4.0).contains(&z));
        if z > 0.0 && x < 18.0 {
            assert!((z - 4.0 * (x - 11.0) / 7.0).abs() < 0.01);
            on_steps += 1;
        }
    }
    assert!(on_steps > 5000);
}

#[test]
fn a_level_can_have_a_drawing_of_its_own() {
    let scene = "format = 1\nfloor = [[0, 0], [30, 0], [30, 10], [0, 10]]
        [[level]]\nname = 'upper'\nelevation_m = 4\n[level.plan]\nfile = 'upper.wkt'\nunits = 'm'";
    let drawing = "POLYGON ((10 0, 30 0, 30 10, 10 10, 10 0), (15 4, 17 4, 17 6, 15 6, 15 4))";
    let folder = folder_with(&[
        ("a.toml", scene.to_owned()),
        ("upper.wkt", drawing.to_owned()),
    ]);
    let scene = Scene::load(&folder.path().join("a.toml")).unwrap();
    let column = scene.voids[0].outline.centroid();
    assert_eq!(scene.levels.describe(column), "[16, 5] on level \"upper\"");
}

#[test]
fn a_line_counts_those_on_a_stair_from_either_level_and_anywhere_along_it() {
    let lines = "[preset]\nlines = [[[14.5, 0], [14.5, 4]], [[14.6, 0], [14.6, 4]], [[17, 0], [17, 4]]]\nlines_on = ['ground', 'ground', 'ground']";
    let folder = folder_with(&[("a.toml", station(2.0, "exit = true", lines))]);
    crowdtable(&folder, "report a.toml --seeds 2 --seconds 20").success();
    let counts: Vec<_> = rows(&folder)
        .into_iter()
        .filter(|row| row["measure"] == "count" && !row["line"].is_empty())
        .map(|row| row["mean"].parse::<f64>().unwrap())
        .collect();
    assert!(
        counts.len() == 3 && counts.iter().all(|count| (80.0..=81.0).contains(count)),
        "{counts:?}"
    );
}
