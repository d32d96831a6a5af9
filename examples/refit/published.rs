//! Experiments of which only figures are at hand. docs/validation.md gives their sources.

use std::fmt::Write;

use anyhow::Result;

use crate::case::{Case, Quantity, rectangle, scene_of};
use crate::tracks::{At, Tracks, mean};

/// Width and depth in metres, and people a second. The thin ones have the usual figure for doors.
const OPENINGS: [[f64; 3]; 8] = [
    [0.5, 1.0, 1.02],
    [0.8, 1.0, 1.36],
    [1.0, 1.0, 1.92],
    [1.2, 1.0, 2.35],
    [2.0, 1.0, 3.91],
    [2.5, 1.0, 5.55],
    [1.0, 0.2, 2.0],
    [1.5, 0.2, 3.0],
];
/// People a metre, and their speed.
const SINGLE_FILE: [[f64; 2]; 3] = [[1.07, 0.66], [1.34, 0.38], [1.6, 0.32]];
/// People a second from two full arms of 2.4 m.
const JUNCTION_FLOW: f64 = 3.75;
/// Through a passage 1 m wide and 6 m long, one way and both ways. Assumed: the first is a corridor's
/// flow for that width, and passing shoulder to shoulder can only be slower.
const PASSAGE_FLOWS: [f64; 2] = [1.5, 1.35];

pub fn all() -> Result<Vec<Case>> {
    let (openings, files) = (OPENINGS.map(opening), SINGLE_FILE.map(single_file));
    openings
        .into_iter()
        .chain(files)
        .chain([junction(), passage(false), passage(true)])
        .collect()
}

fn table(kind: &str, corners: [f64; 4], keys: &str) -> String {
    format!("[[{kind}]]\noutline = {}\n{keys}\n", rectangle(corners))
}

fn flow_case(
    name: String,
    kind: &str,
    tables: &str,
    line: [[f64; 2]; 2],
    flow: f64,
) -> Result<Case> {
    let measure = move |tracks: &Tracks| {
        vec![
            tracks
                .period(line.map(At::from))
                .map_or(0.0, |period| period.flow),
        ]
    };
    Ok(Case {
        scene: scene_of(&name, tables)?,
        name,
        kind: kind.to_owned(),
        seconds: 200.0,
        measured: vec![(Quantity::Flow, flow)],
        measure: Box::new(measure),
        film: None,
    })
}

fn opening([width, depth, flow]: [f64; 3]) -> Result<Case> {
    let count = (40.0 + 60.0 * width).round();
    let tables = format!("floor = {}\n", rectangle([-10.0, -4.0, 4.0, 4.0]))
        + &table("obstacle", [0.0, -4.0, depth, -width / 2.0], "")
        + &table("obstacle", [0.0, width / 2.0, depth, 4.0], "")
        + &table("goal", [3.5, -4.0, 4.0, 4.0], "name = 'out'")
        + &table(
            "crowd",
            [-9.0, -4.0, -0.7, 4.0],
            &format!("count = {count}"),
        );
    let name = format!("opening {width:.1} by {depth:.1}");
    flow_case(name, "opening", &tables, [[0.1, -4.0], [0.1, 4.0]], flow)
}

fn passage(is_two_way: bool) -> Result<Case> {
    let (ways, far_side, flow) = if is_two_way {
        ("both ways", [8.0, 14.0], PASSAGE_FLOWS[1])
    } else {
        ("one way", [-8.0, -1.0], PASSAGE_FLOWS[0])
    };
    let tables = format!("floor = {}\n", rectangle([-9.0, -3.0, 15.0, 3.0]))
        + &table("obstacle", [0.0, -3.0, 6.0, -0.5], "")
        + &table("obstacle", [0.0, 0.5, 6.0, 3.0], "")
        + &table("goal", [14.5, -3.0, 15.0, 3.0], "name = 'one way'")
        + &table("goal", [-9.0, -3.0, -8.5, 3.0], "name = 'both ways'")
        + &table(
            "crowd",
            [-8.0, -3.0, -1.0, 3.0],
            "count = 35\nto = 'one way'",
        )
        + &table(
            "crowd",
            [far_side[0], -3.0, far_side[1], 3.0],
            &format!("count = 35\nto = '{ways}'"),
        );
    flow_case(
        format!("passage, {ways}"),
        "passage",
        &tables,
        [[3.0, -1.0], [3.0, 1.0]],
        flow,
    )
}

fn junction() -> Result<Case> {
    let tables = "floor = [[-22, -2.4], [-22, 0], [-2.4, 0], [-2.4, 7], [0, 7], [0, 0], [20, 0], [20, -2.4]]\n".to_owned()
        + &table("goal", [-2.4, 6.0, 0.0, 7.0], "name = 'out'")
        + &table("crowd", [-22.0, -2.4, -5.0, 0.0], "count = 100")
        + &table("crowd", [3.0, -2.4, 20.0, 0.0], "count = 100");
    flow_case(
        "full junction".to_owned(),
        "junction",
        &tables,
        [[-2.4, 3.0], [0.0, 3.0]],
        JUNCTION_FLOW,
    )
}

/// A straight file, of which those are measured whom its two ends have not yet disturbed.
fn single_file([per_metre, speed]: [f64; 2]) -> Result<Case> {
    const PEOPLE: usize = 90;
    const FRAMES: [usize; 2] = [50, 250];
    let mut tables = format!("floor = {}\n", rectangle([0.0, 0.0, 130.0, 0.8]))
        + &table("goal", [129.0, 0.0, 130.0, 0.8], "name = 'out'");
    for place in 0..PEOPLE {
        writeln!(
            tables,
            "[[person]]\nat = [{:.3}, 0.4]",
            1.0 + place as f64 / per_metre
        )?;
    }
    let measure = |tracks: &Tracks| {
        let seconds = (FRAMES[1] - FRAMES[0]) as f64 / tracks.frames_a_second;
        let speed = |track: &Vec<(u32, At)>| {
            Some((track.get(FRAMES[1])?.1.x - track[FRAMES[0]].1.x) / seconds)
        };
        vec![mean(tracks.people[10..40].iter().filter_map(speed))]
    };
    let name = format!("single file {per_metre}");
    Ok(Case {
        scene: scene_of(&name, &tables)?,
        name,
        kind: "single file".to_owned(),
        seconds: 25.0,
        measured: vec![(Quantity::FileSpeed, speed)],
        measure: Box::new(measure),
        film: None,
    })
}
