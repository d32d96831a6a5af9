//! A model's stairs, ramps, escalators and lifts as a scene's tables. Those that would be refused are written as comments.

use std::collections::HashMap;
use std::path::Path;

use euclid::Rotation2D;

use super::keys::{Keys, point, points, quoted};
use crate::crowd::faults_of_connectors;
use crate::files::rounded;
use crate::geometry::Polygon;
use crate::plans::drawing::{Drawing, Transform};
use crate::plans::guess::Roles;
use crate::plans::layers::Part;
use crate::plans::model::{Connection, FlightKind, Shape};
use crate::plans::treads;
use crate::scene::Scene;

const MOST: usize = 200;

pub struct Way {
    pub name: String,
    pub connection: Connection,
    /// Why it is left out, as the end of a sentence.
    pub flaw: Option<&'static str>,
}

pub fn of(drawing: &Drawing, roles: &Roles, keys: &Keys) -> Vec<Way> {
    let layers = roles
        .iter()
        .filter(|(_, part)| **part == Part::Stairs)
        .flat_map(|(name, _)| &drawing.layers[*name].figures);
    let figures: Vec<_> = layers
        .map(|figure| {
            figure
                .clone()
                .transformed(&Transform::scale(keys.metres, keys.metres))
        })
        .collect();
    let drawn = treads::runs(figures.iter()).into_iter();
    let drawn = drawn.map(|run| Connection {
        storeys: Vec::new(),
        shape: Shape::Flight {
            kind: FlightKind::Stair,
            path: run.ends.to_vec(),
            width_m: run.width_m,
        },
    });
    let modelled = drawing
        .model
        .iter()
        .flat_map(|model| model.connections.iter().cloned());
    let mut counts = HashMap::<_, usize>::new();
    let way = |connection: Connection| {
        let number = counts.entry(table_of(&connection.shape)).or_default();
        *number += 1;
        let mut way = Way {
            name: format!("{} {number}", table_of(&connection.shape)),
            connection,
            flaw: None,
        };
        way.flaw = match way.connection.shape {
            _ if way.connection.storeys.is_empty() => {
                Some("a drawing does not say where it leads, nor which end is its foot")
            }
            _ if way
                .connection
                .storeys
                .iter()
                .any(|&storey| keys.level_of(storey).is_none()) =>
            {
                Some("it leads to a storey that is left out")
            }
            Shape::Flight {
                kind: FlightKind::Escalator(None),
                ..
            } => Some("the file does not say which way it runs"),
            _ => (!can_be_built(&way, keys)).then_some("its turns are not understood"),
        };
        way
    };
    modelled.chain(drawn).take(MOST).map(way).collect()
}

fn table_of(shape: &Shape) -> &'static str {
    match shape {
        Shape::Lift(_) => "lift",
        Shape::Flight {
            kind: FlightKind::Stair | FlightKind::WindingStair,
            ..
        } => "stair",
        Shape::Flight {
            kind: FlightKind::Ramp,
            ..
        } => "ramp",
        Shape::Flight { .. } => "escalator",
    }
}

/// Tried on bare floors, which is quick.
fn can_be_built(way: &Way, keys: &Keys) -> bool {
    let floor = points(&Polygon::rectangle(keys.extent).corners);
    let level = |(_, name, elevation_m): &(usize, String, f64)| {
        format!(
            "[[level]]\nname = {}\nelevation_m = {elevation_m}\nfloor = {floor}\n",
            quoted(name)
        )
    };
    let levels: String = keys
        .levels
        .iter()
        .filter_map(|it| it.storey.as_ref())
        .map(level)
        .collect();
    Scene::parse(
        &format!("format = 1\n{levels}{}", table(way, keys)),
        Path::new(""),
    )
    .is_ok()
}

fn table(way: &Way, keys: &Keys) -> String {
    let shape = match &way.connection.shape {
        Shape::Lift(shaft) => format!("outline = {}\n", points(&shaft.corners)),
        Shape::Flight {
            kind,
            path,
            width_m,
        } => {
            let landings = (path.len() > 2)
                .then(|| format!("landings = {}\n", points(&path[1..path.len() - 1])));
            let runs = match kind {
                FlightKind::WindingStair => "winds = true\n",
                FlightKind::Escalator(Some(false)) => "runs = \"down\"\n",
                FlightKind::Escalator(_) => "runs = \"up\"\n",
                _ => "",
            };
            format!(
                "foot = {}\n{}head = {}\nwidth_m = {}\n{runs}",
                point(path[0]),
                landings.unwrap_or_default(),
                point(path[path.len() - 1]),
                rounded(*width_m, 2)
            )
        }
    };
    let levels: Vec<_> = way
        .connection
        .storeys
        .iter()
        .filter_map(|&storey| keys.level_of(storey))
        .map(quoted)
        .collect();
    let levels = (levels.len() > 1).then(|| format!("levels = [{}]\n", levels.join(", ")));
    format!(
        "[[{}]]\nname = {}\n{shape}{}",
        table_of(&way.connection.shape),
        quoted(&way.name),
        levels.unwrap_or_default()
    )
}

pub fn commented(text: &str) -> String {
    text.lines().map(|line| format!("# {line}\n")).collect()
}

pub fn text(ways: &[Way], keys: &Keys, with_flawed: bool) -> String {
    let of_way = |way: &Way| match way.flaw {
        None => Some(format!("\n{}", table(way, keys))),
        Some(flaw) => with_flawed.then(|| {
            format!(
                "\n# This is left out, as {flaw}.\n{}",
                commented(&table(way, keys))
            )
        }),
    };
    ways.iter().filter_map(of_way).collect()
}

/// A spiral's last steps may be the slab's. So one whose head is not at the floor winds on a little. Whether any did.
pub fn wind_on(ways: &mut [Way], scene: &Scene) -> bool {
    let is_winding = |way: &Way| {
        matches!(
            way.connection.shape,
            Shape::Flight {
                kind: FlightKind::WindingStair,
                ..
            }
        )
    };
    let faults = if ways.iter().any(is_winding) {
        faults_of_connectors(scene)
    } else {
        Vec::new()
    };
    let short: Vec<_> = scene
        .connectors
        .iter()
        .zip(faults)
        .filter(|(_, faults)| faults[1].is_some())
        .map(|(connector, _)| &connector.name)
        .collect();
    let mut has_grown = false;
    for way in ways
        .iter_mut()
        .filter(|way| is_winding(way) && short.contains(&&way.name))
    {
        if let Shape::Flight { path, .. } = &mut way.connection.shape
            && let Some(&[first, second, third, _]) = path.last_chunk()
        {
            let (turn, mut step) = (
                Rotation2D::new((second - first).angle_to(third - second)),
                third - second,
            );
            path.pop();
            for _ in 0..3 {
                step = turn.transform_vector(step);
                path.push(path[path.len() - 1] + step);
            }
            has_grown = true;
        }
    }
    has_grown
}

/// `scene` has those that have no flaw so far.
pub fn drop_unusable(ways: &mut [Way], scene: &Scene) {
    for (connector, faults) in scene.connectors.iter().zip(faults_of_connectors(scene)) {
        let Some(way) = ways.iter_mut().find(|way| way.name == connector.name) else {
            continue;
        };
        let open: Vec<_> = way
            .connection
            .storeys
            .iter()
            .zip(faults)
            .filter(|(_, fault)| fault.is_none())
            .map(|(&storey, _)| storey)
            .collect();
        match open.len() {
            0 | 1 => way.flaw = Some("there is no open floor before one of its ends"),
            _ => way.connection.storeys = open,
        }
    }
}
