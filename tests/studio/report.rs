use std::collections::HashMap;

use crowdtable::internals::analysis::comparison::Estimate;
use predicates::str::contains;
use tempfile::{TempDir, tempdir};

use crate::crowdtable;

pub type Row = HashMap<String, String>;

pub const QUICK: &str = "--seeds 4 --seconds 30";

/// A corridor of 20 by 10 m, with a screen that is 8 m long.
pub fn corridor(screen_at: &str, keys: &str) -> String {
    format!(
        "format = 1\nscale = 100\nfloor = [[0, 0], [20, 0], [20, 10], [0, 10]]
        [[goal]]\nname = \"=改札 <script>\"\noutline = [[19, 0], [20, 0], [20, 3], [19, 3]]
        [[entrance]]\nname = \"West, \\\"old\\\"\"\noutline = [[0, 0], [1, 0], [1, 3], [0, 3]]\nper_minute = 60\narrivals = \"even\"
        [[piece]]\nname = \"screen\"\nmarker = 1\nmarker_mm = 9\nsize_mm = [10, 80]\nat = {screen_at}\n{keys}"
    )
}

pub fn folder_with(files: &[(&str, String)]) -> TempDir {
    let folder = tempdir().unwrap();
    for (name, text) in files {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    folder
}

pub fn rows(folder: &TempDir) -> Vec<Row> {
    let mut reader = csv::Reader::from_path(folder.path().join("report.csv")).unwrap();
    reader.deserialize().map(Result::unwrap).collect()
}

pub fn find<'a>(rows: &'a [Row], layout: &str, measure: &str) -> &'a Row {
    rows.iter()
        .find(|row| row["layout"] == layout && row["measure"] == measure)
        .unwrap()
}

pub fn mean(rows: &[Row], layout: &str, measure: &str) -> f64 {
    find(rows, layout, measure)["mean"].parse().unwrap()
}

#[test]
fn intervals_agree_with_the_tables_of_t() {
    for (count, confidence, t) in [
        (2, 0.95, 12.706),
        (3, 0.95, 4.303),
        (10, 0.95, 2.262),
        (11, 0.99, 3.169),
        (121, 0.95, 1.980),
    ] {
        // One value of `count` among zeros has a standard error of 1.
        let values = (0..count).map(|index| if index == 0 { f64::from(count) } else { 0.0 });
        let estimate = Estimate::of(values, confidence).unwrap();
        assert!(
            estimate.mean == 1.0 && (estimate.margin - t).abs() < 1e-3,
            "{estimate:?}"
        );
    }
}

#[test]
fn a_reviews_folder_ends_in_a_decision() {
    let folder = folder_with(&[
        ("layout-A.toml", corridor("[10, 4, 0]", "")),
        (
            "layout-B.toml",
            corridor("[10, 9, 90]", "[preset]\nlines = [[[15, 0], [15, 10]]]"),
        ),
        ("review.toml", "not a layout".to_owned()),
    ]);
    let report = crowdtable(&folder, &format!("report . {QUICK}")).success();
    report
        .stdout(contains("B is the better layout"))
        .stderr(contains("8 of 8 runs"));
    let rows = rows(&folder);
    assert_eq!(find(&rows, "B", "journey_time")["verdict"], "better");
    assert!(
        (18.0..19.5).contains(&mean(&rows, "B", "distance")) && mean(&rows, "A", "distance") > 22.0
    );
    assert!((12.0..15.5).contains(&mean(&rows, "B", "travel_time")));
    assert!(mean(&rows, "A", "evacuation_time") > mean(&rows, "B", "evacuation_time"));
    let on_the_line = rows
        .iter()
        .filter(|row| row["line"] == "1" && row["measure"] == "count");
    assert_eq!(
        on_the_line
            .map(|row| row["mean"].parse::<f64>().unwrap().round())
            .collect::<Vec<_>>(),
        [30.0; 2]
    );
    assert!((48.0..66.0).contains(&mean(&rows, "B", "flow")));
    assert!(
        rows.iter()
            .any(|row| row["from"] == "West, \"old\"" && row["to"] == "'=改札 <script>")
    );

    let page = std::fs::read_to_string(folder.path().join("report.html")).unwrap();
    assert!(page.contains("改札 &lt;script&gt;") && !page.contains("<script"));
    let mut outside_pictures = page.split('"').filter(|part| !part.starts_with("data:"));
    assert!(outside_pictures.all(|part| !part.contains("NaN")));
    assert!(
        page.split("href=\"")
            .skip(1)
            .all(|link| link.starts_with('#') || link.starts_with("data:"))
    );
    crowdtable(&folder, &format!("report . {QUICK}")).success();
    assert_eq!(
        std::fs::read_to_string(folder.path().join("report.html")).unwrap(),
        page
    );
}

#[test]
fn a_change_that_does_not_matter_is_noise() {
    let folder = folder_with(&[
        ("a.toml", corridor("[10, 4, 0]", "")),
        ("b.toml", corridor("[10, 4.002, 0]", "")),
    ]);
    crowdtable(&folder, &format!("report a.toml b.toml {QUICK}"))
        .success()
        .stdout(contains("No clear winner"));
    assert!(["noise", "same"].contains(&&*find(&rows(&folder), "b", "journey_time")["verdict"]));
}

#[test]
fn a_layout_does_not_win_by_having_fewer_people() {
    let busy = corridor("[10, 9, 90]", "").replace("per_minute = 60", "per_minute = 100");
    let folder = folder_with(&[("a.toml", corridor("[10, 4, 0]", "")), ("b.toml", busy)]);
    crowdtable(&folder, &format!("report a.toml b.toml {QUICK}"))
        .success()
        .stdout(contains("No winner"))
        .stdout(contains("30 in a and 50 in b"));
    let page = std::fs::read_to_string(folder.path().join("report.html")).unwrap();
    assert!(!page.contains("chip best"));
    crowdtable(
        &folder,
        &format!("report a.toml b.toml --scene a.toml {QUICK}"),
    )
    .success()
    .stdout(contains("b is the better layout"))
    .stdout(contains("the site and the crowd of a.toml"));
    assert_eq!(mean(&rows(&folder), "b", "people").round(), 30.0);
}

#[test]
fn a_difference_beyond_the_models_is_named() {
    let plain = corridor("[10, 4, 0]", "");
    let walled = format!("{plain}\n[[obstacle]]\noutline = [[14, 1], [15, 1], [15, 2]]");
    let folder = folder_with(&[("a.toml", plain), ("b.toml", walled)]);
    crowdtable(&folder, &format!("report a.toml b.toml {QUICK}"))
        .success()
        .stdout(contains("also differ in their fixed walls."));
}

#[test]
fn the_wrong_folder_of_reviews_is_refused_with_the_right_one() {
    let folder = tempdir().unwrap();
    for review in ["reviews/001", "reviews/002"] {
        std::fs::create_dir_all(folder.path().join(review)).unwrap();
    }
    for file in ["reviews/002/layout-A.toml", "reviews/002/recording-1.jsonl"] {
        std::fs::write(folder.path().join(file), "").unwrap();
    }
    for words in [
        "report reviews",
        "report reviews/001",
        "replay reviews",
        "replay reviews/001",
    ] {
        crowdtable(&folder, words).code(1).stderr(contains("002"));
    }
}

#[test]
fn a_layout_that_strands_people_cannot_win() {
    let shut = corridor("[10, 4, 0]", "copies_at = [[10, 8, 0]]");
    let folder = folder_with(&[
        ("shut.toml", shut),
        ("open.toml", corridor("[10, 4, 0]", "")),
    ]);
    let report = crowdtable(&folder, &format!("report shut.toml open.toml {QUICK}")).success();
    report
        .stdout(contains("open is the better"))
        .stdout(contains("never get through"));
    assert_eq!(mean(&rows(&folder), "shut", "never_arrived").round(), 30.0);
}

#[test]
fn a_standing_crowd_is_judged_by_its_evacuation() {
    let room = |door: f64| {
        format!(
            "format = 1\nfloor = [[0, 0], [10, 0], [10, 8], [0, 8]]
            [[obstacle]]\noutline = [[8, {door}], [8.5, {door}], [8.5, 8], [8, 8]]
            [[goal]]\nname = \"out\"\noutline = [[9.5, 0], [10, 0], [10, 8], [9.5, 8]]
            [[crowd]]\noutline = [[0, 0], [7, 0], [7, 8], [0, 8]]\ncount = 60"
        )
    };
    let folder = folder_with(&[("narrow.toml", room(1.0)), ("wide.toml", room(3.0))]);
    let report = crowdtable(&folder, "report narrow.toml wide.toml --seeds 3").success();
    report.stdout(contains("In wide, an evacuation takes"));
    let rows = rows(&folder);
    assert!(
        mean(&rows, "narrow", "time_at_level_e") > 2.0 * mean(&rows, "wide", "time_at_level_e")
    );
    assert!(mean(&rows, "narrow", "evacuation_time_90") < mean(&rows, "narrow", "evacuation_time"));
}

#[test]
fn with_an_alarm_in_each_layout_the_figures_are_of_the_evacuation() {
    let alarm = "[preset]\nalarm_s = 10";
    let folder = folder_with(&[
        ("a.toml", corridor("[10, 4, 0]", alarm)),
        ("b.toml", corridor("[10, 9, 90]", alarm)),
    ]);
    let report = crowdtable(&folder, &format!("report a.toml b.toml {QUICK}")).success();
    report.stdout(contains("In b, an evacuation takes"));
    let rows = rows(&folder);
    assert_eq!(mean(&rows, "b", "people").round(), 10.0);
    assert!((11.0..17.0).contains(&mean(&rows, "b", "evacuation_time")));
    let page = std::fs::read_to_string(folder.path().join("report.html")).unwrap();
    assert!(page.find("<h2>Evacuation</h2>").unwrap() < page.find("<h2>At a glance").unwrap());
}

#[test]
fn mistakes_stop_it_before_the_runs_and_cost_no_file() {
    let folder = folder_with(&[
        ("a.toml", corridor("[10, 4, 0]", "")),
        ("mine.csv", "1,2".to_owned()),
    ]);
    crowdtable(&folder, "report .")
        .code(1)
        .stderr(contains("no saved layouts"));
    crowdtable(&folder, "report a.toml --output a.toml")
        .code(1)
        .stderr(contains(".html"));
    crowdtable(&folder, "report a.toml --output mine.html")
        .code(1)
        .stderr(contains("mine.csv exists"));
    crowdtable(&folder, "report a.toml b.toml")
        .code(1)
        .stderr(contains("b.toml"));
    crowdtable(&folder, "report a.toml --seeds 1").code(2);
    assert_eq!(folder.path().read_dir().unwrap().count(), 2);
}
