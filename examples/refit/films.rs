//! Filmed experiments, as scenes in which the same people enter at the same places and times.

use std::fmt::Write;
use std::path::Path;

use anyhow::{Context, Result};
use crowdtable::internals::geometry::quantile;
use crowdtable::internals::geometry::{Bounds, Polygon, SiteM, Vector, nearest_on_segment};
use serde::Deserialize;

use crate::case::{Case, Quantity, rectangle, scene_of};
use crate::tracks::{At, Tracks};

/// Heads lean over walls; a body's centre cannot start there.
const OFF_WALL_M: f64 = 0.22;
/// How far round the measuring box their distance from walls is taken.
const ROUND_BOX_M: f64 = 2.0;
/// By the start of their names in Jülich's archive, or in the collection of circle experiments.
const KINDS: [(&str, &str); 8] = [
    ("uo-", "corridor"),
    ("bo", "counterflow"),
    ("eo-", "corner"),
    ("corner", "corner"),
    ("ko-", "junction"),
    ("crossing", "crossing"),
    ("circle", "crossing"),
    ("", "opening"),
];

#[derive(Deserialize)]
struct Entry {
    file: String,
    fps: f64,
    metres_per_unit: f64,
    floor: Vec<[f64; 2]>,
    exits: Vec<[f64; 4]>,
    line: [[f64; 2]; 2],
    #[serde(rename = "box")]
    area: [f64; 4],
    /// These people hurried, so each is given the speed that they were seen at.
    #[serde(default)]
    own_speeds: bool,
}

pub fn all(folder: &Path) -> Result<Vec<Case>> {
    let index = folder.join("index.json");
    let mend = || {
        format!(
            "Cannot read {}; docs/validation.md describes it",
            index.display()
        )
    };
    let entries: Vec<Entry> =
        serde_json::from_slice(&std::fs::read(&index).with_context(mend)?).with_context(mend)?;
    entries
        .into_iter()
        .map(|entry| entry.case(folder))
        .collect()
}

impl Entry {
    fn case(self, folder: &Path) -> Result<Case> {
        use Quantity::{Density, Flow, Left, OffWall, Speed};
        let film = Tracks::read(&folder.join(&self.file), self.fps, self.metres_per_unit)?;
        let floor: Polygon<SiteM> = self.floor.iter().map(|&corner| corner.into()).collect();
        let scene = scene_of(&self.file, &self.tables(&film, &floor)?)?;
        let (line, area, people) = (
            self.line.map(At::from),
            bounds(self.area),
            film.people.len(),
        );
        let measure = move |tracks: &Tracks| {
            let left = tracks.left as f64 / people as f64;
            tracks
                .period(line)
                .map_or(vec![0.0, 0.0, 0.0, 0.0, left], |period| {
                    let off_wall =
                        tracks.off_wall(&floor, area.inflate(ROUND_BOX_M, ROUND_BOX_M), &period);
                    vec![
                        period.flow,
                        tracks.density(area, &period),
                        tracks.speed(area, &period),
                        off_wall,
                        left,
                    ]
                })
        };
        let name = self.file.trim_end_matches(".txt").to_owned();
        let kind = KINDS.iter().find(|(start, _)| name.starts_with(start));
        Ok(Case {
            kind: kind.map_or("", |(_, kind)| kind).to_owned(),
            name,
            scene,
            seconds: 2.0 * film.seconds(),
            measured: [Flow, Density, Speed, OffWall, Left]
                .into_iter()
                .zip(measure(&film))
                .collect(),
            measure: Box::new(measure),
            film: Some(film),
        })
    }

    fn tables(&self, film: &Tracks, floor: &Polygon<SiteM>) -> Result<String> {
        let mut text = format!("floor = {:?}\n", self.floor);
        for (name, &exit) in self.exits.iter().enumerate() {
            writeln!(
                text,
                "[[goal]]\nname = '{name}'\noutline = {}",
                rectangle(exit)
            )?;
        }
        for track in &film.people {
            let ((frame, first), (_, last)) = (track[0], track[track.len() - 1]);
            let distance = |&exit: &usize| {
                let exit = bounds(self.exits[exit]);
                last.distance_to(last.clamp(exit.min, exit.max))
            };
            let exit = (0..self.exits.len()).min_by(|a, b| distance(a).total_cmp(&distance(b)));
            let (at, start_s) = (
                off_walls(floor, first).to_array(),
                f64::from(frame) / self.fps,
            );
            writeln!(
                text,
                "[[person]]\nat = {at:?}\nto = '{}'\nstart_s = {start_s:.3}",
                exit.unwrap_or(0)
            )?;
            let seconds = track.windows(self.fps as usize + 1);
            let speeds = seconds.map(|second| second[0].1.distance_to(second[second.len() - 1].1));
            if let Some(speed) = quantile(0.9, speeds).filter(|_| self.own_speeds) {
                writeln!(text, "speed = {:.2}", speed.clamp(0.5, 4.0))?;
            }
        }
        Ok(text)
    }
}

fn bounds([x0, y0, x1, y1]: [f64; 4]) -> Bounds<SiteM> {
    Bounds::new(At::new(x0, y0), At::new(x1, y1))
}

fn off_walls(floor: &Polygon<SiteM>, mut at: At) -> At {
    // A corner has two walls to leave.
    for _ in 0..2 {
        let walls = floor
            .edges()
            .map(|(a, b)| (nearest_on_segment(at, a, b), b - a));
        let Some((wall, along)) =
            walls.min_by(|a, b| a.0.distance_to(at).total_cmp(&b.0.distance_to(at)))
        else {
            break;
        };
        if !floor.contains(at) || wall.distance_to(at) < OFF_WALL_M {
            let inwards = Vector::new(-along.y, along.x).normalize() * floor.signed_area().signum();
            at = wall + inwards * OFF_WALL_M;
        }
    }
    at
}
