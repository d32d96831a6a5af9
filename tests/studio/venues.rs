//! Desks, gates, areas and matrices in a scene and in its report, and the slips that are made with them.

use std::path::Path;

use crowdtable::internals::scene::{GoalId, Scene};

use crate::crowdtable;
use crate::report::{Row, folder_with, rows};

const HALL: &str = "format = 1\nscale = 100\nfloor = [[0, 0], [30, 0], [30, 12], [0, 12]]
goal = [{ name = 'hall', outline = [[29, 0], [30, 0], [30, 5], [29, 5]] }, { name = 'Café', outline = [[29, 7], [30, 7], [30, 12], [29, 12]] }]\n";
const DOOR: &str = "[[entrance]]\nname = 'door'\noutline = [[0, 2], [2, 2], [2, 8], [0, 8]]\n";
const DESK: &str = "[[piece]]\nname = 'desk'\nrole = 'stop'\nmarker = 1\nmarker_mm = 12\nsize_m = [4, 2]\nheight_mm = 12\n";

fn figure(rows: &[Row], layout: &str, measure: &str, place: &str) -> f64 {
    let row = rows
        .iter()
        .find(|row| (&*row["layout"], &*row["measure"], &*row["to"]) == (layout, measure, place));
    row.unwrap()["mean"].parse().unwrap()
}

/// What is said of it, as a refusal or as notes.
fn said_of(text: &str) -> String {
    match Scene::parse(&format!("{HALL}{text}"), Path::new("site.toml")) {
        Ok(scene) => scene.notes.join("\n"),
        Err(error) => error.to_string(),
    }
}

#[test]
fn the_wait_at_one_desk_is_that_of_queueing_theory() {
    let text = format!(
        "{HALL}{DOOR}per_minute = 3\nvia = 'desk'\n{DESK}dwell_s = 10\nserves = 1\nat = [10, 10, 0]"
    );
    let folder = folder_with(&[("a.toml", text)]);
    crowdtable(&folder, "report a.toml --seeds 6 --seconds 3000").success();
    let rows = rows(&folder);
    let [wait_s, busy] =
        ["waiting_time", "busy"].map(|measure| figure(&rows, "a", measure, "desk"));
    // Pollaczek and Khinchine's formula, for random arrivals and a fixed 10 s with some 0.7 s of stepping up.
    let (each_s, load) = (10.7, 10.7 / 20.0);
    let theory_s = load * each_s / (2.0 * (1.0 - load));
    assert!(
        (wait_s / theory_s - 1.0).abs() < 0.25 && (busy - 100.0 * load).abs() < 4.0,
        "{wait_s} s, {busy} %"
    );
}

#[test]
fn a_report_names_its_layouts_gives_each_place_its_rows_and_lets_none_win_by_losing_its_desk() {
    let scene = |name: &str, keys: &str| {
        format!("{HALL}{DOOR}burst = 24\nvia = 'desk'\n{DESK}dwell_s = 10\n{keys}
        [[area]]\nname = 'lobby'\noutline = [[0, 0], [14, 0], [14, 12], [0, 12]]\n[preset]\nname = '{name}'")
    };
    let folder = folder_with(&[
        ("a.toml", scene("One till", "serves = 1\nat = [10, 10, 0]")),
        (
            "b.toml",
            scene("Three <tills>", "serves = 3\nat = [10, 10, 0]"),
        ),
        ("c.toml", scene("None", "serves = 3")),
    ]);
    let done = crowdtable(
        &folder,
        "report a.toml b.toml c.toml --seeds 3 --title <Foyer>",
    )
    .success();
    let said = String::from_utf8_lossy(&done.get_output().stdout).into_owned();
    assert!(
        said.starts_with("Three <tills> is the best layout")
            && said.contains("None cannot win, as it lacks desk"),
        "{said}"
    );
    let rows = rows(&folder);
    let waits =
        ["One till", "Three <tills>"].map(|layout| figure(&rows, layout, "waiting_time", "desk"));
    assert!(
        (110.0..135.0).contains(&waits[0]) && (30.0..45.0).contains(&waits[1]),
        "{waits:?}"
    );
    assert_eq!(
        [
            figure(&rows, "One till", "visitors", "lobby"),
            figure(&rows, "One till", "served", "desk")
        ],
        [24.0; 2]
    );
    let crowded_s = figure(&rows, "One till", "time_at_level_e", "");
    assert!(
        crowded_s < 0.05 * waits[0],
        "a tidy queue is no crowded walkway: {crowded_s} s"
    );
    let page = std::fs::read_to_string(folder.path().join("report.html")).unwrap();
    assert!(
        page.contains("&lt;Foyer&gt;") && page.contains("Named areas") && !page.contains("<tills>")
    );
}

#[test]
fn a_matrix_is_read_as_spreadsheets_save_it() {
    let read = |csv: &str| {
        let text = format!("{HALL}{DOOR}[matrix]\nfile = 'counts.csv'\nper = 'hour'");
        let folder = folder_with(&[("site.toml", text), ("counts.csv", csv.to_owned())]);
        let scene =
            Scene::load(&folder.path().join("site.toml")).map_err(|error| error.to_string())?;
        let arrivals = &scene.entrances[0].arrivals;
        Ok::<_, String>((
            arrivals.rate_at(1.0),
            arrivals.journey.to.clone(),
            arrivals.journey.shares.clone(),
        ))
    };
    for csv in [
        "from,hall,Café\ndoor,90,7.5\n",
        "\u{feff}Counts, Monday;;;\r\n;;;\r\n;HALL;café ;Total\r\nDoor;90;7,5;97,5\r\nTotal;90;7,5;97,5\r\n",
        ",,,\n,,\"hall\",\"Café\"\n,door,90,\"7,5\"",
        "from\thall\tCafé\rdoor\t９０\t7.5\r",
    ] {
        assert_eq!(
            read(csv),
            Ok((1.625, vec![GoalId(0), GoalId(1)], vec![1.5, 0.125])),
            "{csv}"
        );
    }
    for (csv, words) in [
        (
            "from;hall;Café\ndoor;1.200;-",
            "line 2: 1.200 could be 1200 or 1.200",
        ),
        (
            "from,hall,Cafe\ndoor,1,2",
            "line 1: the scene has no goal named \"Cafe\"; write \"Café\"",
        ),
        (
            "from,hall\ndoors,1",
            "line 2: the scene has no entrance named \"doors\"",
        ),
        (
            "from,hall,Café\ndoor,1,5,2",
            "line 2: this row has more cells",
        ),
        ("from,hall\ndoor,many", "\"many\" is no number of people"),
        ("from,door\nhall,3", "has no row of goals"),
    ] {
        let message = read(csv).unwrap_err();
        assert!(
            message.contains("counts.csv") && message.contains(words),
            "{message}"
        );
    }
}

#[test]
fn the_usual_slips_are_named_with_their_mend() {
    let desk = format!("{DOOR}via = 'desk'\n{DESK}");
    for (text, words) in [
        (format!("{desk}at = [6, 21, 0]"), "but [21, 6] is on it"),
        (
            desk.replace("marker_mm = 12", "marker_mm = 4"),
            "for 4 cm, write marker_mm = 40",
        ),
        (
            desk.replace("marker_mm = 12", "marker_mm = 30"),
            "larger than its roof, so the kit prints it on a tab",
        ),
        (
            format!("{desk}at = [14,5, 9]"),
            "if you meant a decimal comma, write [14.5, 9]",
        ),
        (
            format!("{desk}share = 40%"),
            "40% is in per cent, and a share is a plain number; write 0.4",
        ),
        (format!("{desk}share = '40 %'"), "write 0.4"),
        (format!("{desk}share = 40"), "for 40 %, write 0.4"),
        (
            format!("{DOOR}start_s = 2:00"),
            "write 120 if you meant minutes and seconds",
        ),
        (format!("{DOOR}start_s = 12:30"), "write 750"),
        (
            format!("{desk}front_m = [[0, 5], [4, 5]]"),
            "as [[-2, -1], [2, -1]] for the lower edge",
        ),
        (
            desk.replace("role = 'stop'", "serves = 2"),
            "add role = \"stop\"",
        ),
        (format!("{DOOR}{DESK}"), "nobody goes to the stop \"desk\""),
        (
            format!("{DOOR}per_minute = [[60, 5], [0, 9]]"),
            "the times in per_minute must rise",
        ),
    ] {
        let said = said_of(&text);
        assert!(
            said.contains("site.toml, line") && said.contains(words),
            "{said}"
        );
    }
    assert_eq!(
        said_of(&format!("{desk}at = [14,5,90]\ncopies_at = [[4, 5, 0]]")),
        ""
    );
}

#[test]
fn a_goal_in_a_wall_is_told_from_one_that_is_cut_off() {
    for (wall, words) in [
        (
            "[[27, -1], [31, -1], [31, 6], [27, 6]]",
            "it lies inside a wall",
        ),
        ("[[20, 0], [21, 0], [21, 12], [20, 12]]", "it is cut off"),
    ] {
        let folder = folder_with(&[(
            "site.toml",
            format!("{HALL}{DOOR}to = 'hall'\n[[obstacle]]\noutline = {wall}"),
        )]);
        crowdtable(&folder, "simulate site.toml --seconds 1")
            .code(1)
            .stderr(predicates::str::contains(words));
    }
}

fn verdict_on(scenes: &[(&str, String)]) -> (String, Vec<Row>) {
    let folder = folder_with(scenes);
    let names: Vec<_> = scenes.iter().map(|(name, _)| *name).collect();
    let done = crowdtable(&folder, &format!("report {} --seeds 3", names.join(" "))).success();
    (
        String::from_utf8_lossy(&done.get_output().stdout).replace('\u{a0}', " "),
        rows(&folder),
    )
}

fn turnstiles(lanes: u32, x: f64) -> String {
    format!("{HALL}{DOOR}burst = 40
    [[obstacle]]\noutline = [[14.5, 0], [15.5, 0], [15.5, 4], [14.5, 4]]
    [[obstacle]]\noutline = [[14.5, 8], [15.5, 8], [15.5, 12], [14.5, 12]]
    [[piece]]\nname = 'turnstiles'\nrole = 'gate'\nmarker = 1\nmarker_mm = 10\nsize_m = [4, 1.4]\nheight_mm = 10
    lanes = {lanes}\nper_minute = 10\nat = [{x}, 6, -90]")
}

#[test]
fn turnstiles_that_people_walk_round_cannot_win() {
    let (said, _) = verdict_on(&[
        ("snug.toml", turnstiles(4, 15.0)),
        ("slid.toml", turnstiles(4, 17.5)),
    ]);
    assert!(
        said.starts_with("No winner")
            && said.contains("slid cannot win, as people go round turnstiles"),
        "{said}"
    );
    let (said, _) = verdict_on(&[
        ("three.toml", turnstiles(3, 15.0)),
        ("four.toml", turnstiles(4, 15.0)),
    ]);
    assert!(said.starts_with("four is the better"), "{said}");
}

#[test]
fn a_gate_that_is_too_narrow_is_named_and_an_evacuation_of_nobody_has_no_time() {
    let (said, rows) = verdict_on(&[("a.toml", turnstiles(10, 15.0))]);
    assert!(
        said.contains("they need 0.4 m, and turnstiles is 0.28 m wide"),
        "{said}"
    );
    assert!(
        rows.iter()
            .all(|row| row["measure"] != "evacuation_time" || row["mean"].is_empty())
    );
}

#[test]
fn the_alarm_finds_those_who_stay_in_a_shop_inside_it() {
    let shop = |door_m: f64| {
        format!(
            "{HALL}{DOOR}burst = 50\nvia = 'desk'\n{}inside = true\ndwell_s = 200
        front_m = [[0, -3], [{door_m}, -3]]\nat = [18, 9, 0]\n[preset]\nevacuation = true",
            DESK.replace("[4, 2]", "[10, 6]")
        )
    };
    let (said, rows) = verdict_on(&[("narrow.toml", shop(0.8)), ("wide.toml", shop(4.0))]);
    let [narrow, wide] =
        ["narrow", "wide"].map(|layout| figure(&rows, layout, "evacuation_time", ""));
    assert!(
        said.starts_with("wide is the better") && narrow > 1.6 * wide,
        "{said}"
    );
}

#[test]
fn a_wait_that_the_run_gave_up_on_is_left_blank_and_a_burst_is_no_growing_crowd() {
    let desk = |keys: &str| {
        format!(
            "{HALL}{DOOR}{keys}\nvia = 'desk'\n{DESK}serves = 1\ndwell_s = 30\nat = [10, 10, 0]"
        )
    };
    let (said, rows) = verdict_on(&[("a.toml", desk("burst = 50\nstart_s = 120"))]);
    assert!(
        said.contains("still held up") && !said.contains("still growing"),
        "{said}"
    );
    assert!(
        rows.iter()
            .all(|row| row["measure"] != "waiting_time" || row["mean"].is_empty())
    );
}

#[test]
fn a_train_that_is_also_an_exit_is_pointed_out() {
    let text = HALL.replace(
        "name = 'hall',",
        "name = 'hall', open_s = [60, 90], every_s = 60,",
    ) + DOOR
        + "burst = 5";
    assert!(
        verdict_on(&[("a.toml", text)])
            .0
            .contains("people may wait for hall to open")
    );
}
