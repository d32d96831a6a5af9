//! A plan's entrances and goals, and their names.

use std::collections::{BTreeMap, HashSet};

use super::building::{Building, Drawn};
use super::doors::Door;
use super::drawing::Figure;
use super::layers::{Part, last_step};
use super::linework::Linework;
use super::overlay::PolygonUnion;
use super::swings;
use crate::geometry::{Point, Polygon, SiteM};

/// A place that is drawn as a line, as across a doorway, is made this deep.
const THRESHOLD_M: f64 = 2.0;
/// How far from a place its name may be written.
const NAME_WITHIN_M: f64 = 3.0;

pub struct Place {
    pub name: String,
    pub outline: Polygon<SiteM>,
    /// Of one that is drawn as a line.
    pub length_m: Option<f64>,
}

/// What one layer has on it, in metres.
#[derive(Default)]
pub struct Sketches {
    pub figures: Vec<Figure>,
    pub words: Vec<(Point<SiteM>, String)>,
}

/// From left to right. Each is named by the words nearest to it, or else by its layer.
///
/// On a layer with door swings, each door is one. `walls` tell which way a door is shut.
/// The error is their number, if that is over `most`.
pub fn places(
    layers: &BTreeMap<&str, Sketches>,
    walls: &Building,
    most: usize,
) -> Result<Vec<Place>, usize> {
    let mut places = Vec::new();
    for (name, layer) in layers {
        let doors = doors_among(&layer.figures, walls);
        let linework = match doors.is_empty() {
            true => Linework::of(layer.figures.iter(), false),
            false => Linework {
                lines: doors.iter().map(|door| door.line.to_vec()).collect(),
                ..Linework::default()
            },
        };
        let mut outlines = Vec::new();
        let mut add = |length_m, fill: &dyn Fn(&mut PolygonUnion)| {
            let mut union = PolygonUnion::default();
            fill(&mut union);
            outlines.extend(
                union
                    .regions(None)
                    .into_iter()
                    .map(|region| (region.outline, length_m)),
            );
        };
        linework
            .areas
            .iter()
            .for_each(|rings| add(None, &|union| union.add_area(rings)));
        linework.lines.iter().for_each(|line| {
            add(Some(length_of(line)), &|union| {
                union.add_line(line, THRESHOLD_M)
            })
        });
        places.extend(outlines.into_iter().map(|(outline, length_m)| Place {
            name: last_step(name).to_owned(),
            outline,
            length_m,
        }));
    }
    // A hatch usually lies on the outline that it was made from.
    let position = |place: &Place| {
        place
            .outline
            .centroid()
            .to_array()
            .map(|metres| (metres * 20.0).round() as i64)
    };
    places.sort_by_cached_key(position);
    places.dedup_by_key(|place| position(place));
    if places.len() > most {
        return Err(places.len());
    }
    let words = layers.values().flat_map(|layer| &layer.words);
    name_by_words(&mut places, words.map(|(at, words)| (*at, words.as_str())));
    number_namesakes(&mut places);
    Ok(places)
}

fn doors_among(figures: &[Figure], walls: &Building) -> Vec<Door> {
    let swings = swings::find(&figures.iter().collect::<Vec<_>>());
    if !swings
        .iter()
        .any(|swing| swing.is_unmistakable() && (0.4..1.5).contains(&swing.radius))
    {
        return Vec::new();
    }
    let symbols = figures.iter().map(|figure| Drawn {
        figure: figure.clone(),
        part: Part::Doors,
        layer: 0,
        is_only_swings: false,
    });
    Building::of(walls.solids.iter().cloned().chain(symbols).collect()).doors
}

fn length_of(line: &[Point<SiteM>]) -> f64 {
    line.windows(2)
        .map(|ends| ends[0].distance_to(ends[1]))
        .sum()
}

fn name_by_words<'a>(places: &mut [Place], words: impl Iterator<Item = (Point<SiteM>, &'a str)>) {
    let mut best = vec![NAME_WITHIN_M; places.len()];
    for (at, words) in words.filter(|(_, words)| !words.trim().is_empty()) {
        let distance = |place: &Place| {
            if place.outline.contains(at) {
                0.0
            } else {
                place.outline.distance_to_edge(at)
            }
        };
        let nearest = places
            .iter()
            .map(distance)
            .enumerate()
            .min_by(|a, b| a.1.total_cmp(&b.1));
        if let Some((index, distance)) = nearest.filter(|&(index, distance)| distance < best[index])
        {
            best[index] = distance;
            places[index].name = words.split_whitespace().collect::<Vec<_>>().join(" ");
        }
    }
}

fn number_namesakes(places: &mut [Place]) {
    let mut taken = HashSet::new();
    let shared: HashSet<String> = (places.iter().map(|place| place.name.clone()))
        .filter(|name| !taken.insert(name.clone()))
        .collect();
    for place in places
        .iter_mut()
        .filter(|place| shared.contains(&place.name))
    {
        let mut numbered = (1..).map(|number| format!("{} {number}", place.name));
        place.name = numbered
            .find(|name| taken.insert(name.clone()))
            .unwrap_or_default();
    }
}
