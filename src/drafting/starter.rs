//! People to begin with, and things to put in their way.

use super::Draft;
use super::connections::commented;
use super::keys::{points, quoted};
use crate::geometry::{Bounds, Polygon, SiteM};
use crate::plans::doors::Door;
use crate::scene::Starter;

/// So many doors are offered, and so many are in use to begin with.
const MOST_DOORS: [usize; 2] = [40, 4];

const PIECES: &str = r#"
# Pieces are the models that people move. Give each its true size, and the number of its marker.
[[piece]]
name = "Large block"
size_mm = [80, 50]
marker_mm = 40
height_mm = 25
marker = 30

[[piece]]
name = "Small block"
size_mm = [50, 50]
marker_mm = 40
height_mm = 25
marker = 31

"#;

/// Its outer doors as entrances and goals. With `in_use`, the widest are not commented out.
pub fn doors(draft: &Draft, in_use: bool) -> String {
    let outside = |door: &Door| {
        door.strip([0.3, 1.3].map(|off_m| off_m + door.through_m.map_or(0.2, |[_, left_m]| left_m)))
    };
    let doors = draft.survey.outer_doors.iter().take(MOST_DOORS[0]).zip(1..);
    let mut places: Vec<(String, Polygon<SiteM>)> = doors
        .map(|(door, number)| (format!("Door {number}"), outside(door)))
        .collect();
    let mut text = String::new();
    if !places.is_empty() {
        text += "\n# The outer doors, the widest first. Keep those that people use, and say how many come and where they go.\n";
    }
    if let Some(ends) = draft
        .survey
        .far_apart
        .filter(|_| in_use && places.len() < 2)
    {
        text += "\n# Two places to begin with. Move them to where people really come and go.\n";
        let square = |at| Polygon::rectangle(Bounds::new(at, at).inflate(0.5, 0.5));
        places.splice(
            ..0,
            ["West", "East"]
                .map(str::to_owned)
                .into_iter()
                .zip(ends.map(square)),
        );
    }
    let used = if in_use && places.len() > 1 {
        places.len().min(MOST_DOORS[1])
    } else {
        0
    };
    for (index, (name, outline)) in places.iter().enumerate() {
        let others = places
            .iter()
            .take(MOST_DOORS[1])
            .filter(|other| other.0 != *name)
            .map(|other| quoted(&other.0));
        let (name, outline, to) = (
            quoted(name),
            points(&outline.corners),
            others.collect::<Vec<_>>().join(", "),
        );
        let tables = format!(
            "[[goal]]\nname = {name}\noutline = {outline}\n[[entrance]]\nname = {name}\noutline = {outline}\nper_minute = 10\nto = [{to}]\n"
        );
        text += &format!(
            "\n{}",
            if index < used {
                tables
            } else {
                commented(&tables)
            }
        );
    }
    text
}

pub fn things_to_move() -> String {
    PIECES.to_owned() + tokens()
}

/// Those of the usual scene to start from.
pub fn tokens() -> &'static str {
    let station = Starter::Station.name_and_text().1;
    station
        .find("# Tokens are")
        .map_or("", |start| &station[start..])
}
