//! Mistakes in a scene that only show once its floor is laid out. Pieces play no part: any move is legal.

use anyhow::{Error, Result, anyhow};
use rand::SeedableRng;

use super::demand::Itineraries;
use super::ground::Mouth;
use super::ground::{Area, Fault, Ground};
use super::routing::{Build, Destination, Mobility, Route, Routes};
use super::{Random, Vec2};
use crate::files::error_on_line;
use crate::files::rounded;
use crate::geometry::{Point, Polygon, SiteM};
use crate::scene::ConnectorKind;
use crate::scene::ShutWay;
use crate::scene::{Journey, PlaceId, Scene};

/// Beyond this, `f32` no longer resolves a slow step.
const LONGEST_FLOOR_M: f64 = 5000.0;
const SPOTS_TRIED: usize = 400;
/// What a slim person needs round their centre.
const LEAST_ROOM_M: f32 = 0.17;

pub fn floor_size(scene: &Scene, floor: &Polygon<SiteM>) -> Result<()> {
    let size = scene.drawn_bounds(true).unwrap_or(floor.bounds()).size();
    if size.width.max(size.height) <= LONGEST_FLOOR_M {
        return Ok(());
    }
    Err(anyhow!(
        "{}: the floor is {:.0} by {:.0} m, and the most is {LONGEST_FLOOR_M} m each way; give lengths in metres, or a smaller floor.",
        scene.source,
        size.width,
        size.height
    ))
}

/// For each end of each fixed connector, why nobody could use it.
pub fn faults_of_connectors(scene: &Scene) -> Vec<Vec<Option<Fault>>> {
    let links = scene
        .floor
        .iter()
        .filter(|_| !scene.connectors.is_empty())
        .flat_map(|floor| Ground::bare(scene, floor).links);
    links
        .map(|link| link.mouths.iter().map(|mouth| mouth.fault).collect())
        .collect()
}

/// Each end of a fixed one must lead on to open floor.
pub fn connectors(scene: &Scene, ground: &Ground) -> Result<()> {
    for link in &ground.links {
        let connector = &scene.connectors[link.id.0];
        let Some((end, mouth, fault)) = (link.mouths.iter().enumerate())
            .find_map(|(end, mouth)| Some((end, mouth, mouth.fault?)))
        else {
            continue;
        };
        let (level, at) = (
            connector.levels[end],
            ground.frame.site(mouth.front.middle()),
        );
        let [x, y] = (at - scene.levels.sheet.offset(level))
            .to_array()
            .map(|metres| rounded(metres, 2) + 0.0);
        let before = |mouth: &Mouth| {
            ground
                .frame
                .site(mouth.front.middle() + mouth.front.forward * 0.5)
        };
        let is_over_void = scene.voids.iter().any(|void| void.contains(before(mouth)));
        let offset = |end: usize| scene.levels.sheet.offset(connector.levels[end]);
        let is_reversed = [0, 1].into_iter().all(|end| {
            scene.levels[connector.levels[end]]
                .floor
                .contains(before(&link.mouths[1 - end]) - offset(1 - end) + offset(end))
        });
        let (level, part) = (&scene.levels[level].name, connector.end_name(end));
        let (state, mend) = match fault {
            Fault::InTheAir if is_over_void => ("in the air, over a void", "move one of them"),
            Fault::InTheAir if connector.kind == ConnectorKind::Lift => (
                "in the air",
                "put its `door` on a side that has floor before it",
            ),
            Fault::InTheAir if is_reversed => (
                "in the air",
                "`foot` is its lowest edge, so swap `foot` and `head`",
            ),
            Fault::InTheAir => (
                "in the air",
                "move it to where that level has floor before it, or draw the floor up to it",
            ),
            _ => ("in a wall", "leave 0.6 m of open floor before it"),
        };
        let problem = format!(
            "the {part} of {} \"{}\", at [{x}, {y}] on level \"{level}\", is {state}; {mend}",
            connector.kind.noun(),
            connector.name
        );
        return Err(error_at(scene, connector.line, &problem));
    }
    Ok(())
}

/// `routes` are those of the floor with no piece on it.
pub fn places_and_routes(scene: &Scene, itineraries: &Itineraries, routes: &Routes) -> Result<()> {
    let ground = &*routes.ground;
    // For each route, whether any of those who need it can take it.
    let mut usable: Vec<Option<bool>> = vec![None; itineraries.routes.len()];
    let mut note = |journey: &Journey, leads_from_there: &dyn Fn(usize) -> bool| {
        for route in itineraries.routes_of(journey) {
            if usable[route] != Some(true) {
                usable[route] = Some(leads_from_there(route));
            }
        }
    };
    for person in &scene.people {
        let at = ground.frame.local(person.at);
        if ground.fixed.covers(at) || ground.fixed.index.clearance(at) < 1e-3 {
            let problem = format!(
                "the person at {} is inside a wall or off the floor; move them onto open floor",
                place_of(scene, person.at)
            );
            return Err(error_at(scene, person.line, &problem));
        }
        needs_goal(scene, person.line, "this person", &person.journey)?;
        note(&person.journey, &|route| routes.way(route, at).is_some());
    }
    let entrances = scene.entrances.iter().filter_map(|entrance| {
        let what = format!("entrance \"{}\"", entrance.name);
        Some((
            what,
            entrance.line,
            entrance.location.outline()?,
            &entrance.arrivals.journey,
        ))
    });
    let crowds = (scene.crowds.iter()).map(|crowd| {
        (
            "this crowd".to_owned(),
            crowd.line,
            &crowd.outline,
            &crowd.journey,
        )
    });
    for (what, line, outline, journey) in entrances.chain(crowds) {
        let area = ground.frame.area(outline);
        let spots = || open_spots(ground, &area);
        if spots().next().is_none() {
            let problem = format!(
                "{what} has no room for a person on open floor; move or enlarge its outline"
            );
            return Err(error_at(scene, line, &problem));
        }
        needs_goal(scene, line, &what, journey)?;
        note(journey, &|route| {
            spots().any(|spot| routes.way(route, spot).is_some())
        });
    }
    refuse_unusable(scene, ground, itineraries, &usable)
}

/// `usable` tells for each route whether anybody can take it; `None` where nobody needs to.
fn refuse_unusable(
    scene: &Scene,
    ground: &Ground,
    itineraries: &Itineraries,
    usable: &[Option<bool>],
) -> Result<()> {
    let marked = |mark| {
        (itineraries.routes.iter().zip(usable)).filter(move |(_, usable)| **usable == Some(mark))
    };
    for (route, _) in marked(false) {
        // One of a bank of gates may well be too narrow for some.
        let will_do = |other: &Route| {
            other.build == route.build && same_stop(scene, &route.destination, &other.destination)
        };
        if !marked(true).any(|(other, _)| will_do(other)) {
            let build = itineraries.builds[route.build];
            let others_can = marked(true).any(|(other, _)| other.destination == route.destination);
            let broad = itineraries.all.iter().find(|itinerary| {
                (others_can || build.mobility == Mobility::StepFree)
                    && itinerary.build == route.build
            });
            let broad = broad.map(|itinerary| &*scene.populations[itinerary.population].name);
            refuse_unreachable(scene, ground, &route.destination, build, broad)?;
        }
    }
    Ok(())
}

fn place_of(scene: &Scene, at: Point<SiteM>) -> String {
    match scene.levels.are_several() {
        true => scene.levels.describe(at),
        false => format!("{:?}", at.to_array()),
    }
}

fn same_stop(scene: &Scene, a: &Destination, b: &Destination) -> bool {
    matches!((a, b), (Destination::Stop(a), Destination::Stop(b)) if scene.stops[*a].name == scene.stops[*b].name)
}

pub fn open_spots(ground: &Ground, area: &Area) -> impl Iterator<Item = Vec2> {
    let mut random = Random::seed_from_u64(0);
    let spots = (0..SPOTS_TRIED).map(move |_| area.random_point(&mut random));
    spots.filter(|&spot| ground.has_room(spot, LEAST_ROOM_M))
}

fn needs_goal(scene: &Scene, line: usize, what: &str, journey: &Journey) -> Result<()> {
    if journey.to.is_empty() {
        return Err(error_at(
            scene,
            line,
            &format!("{what} has nowhere to go; add a [[goal]]"),
        ));
    }
    Ok(())
}

/// `broad` is the population that is too broad, if others can get there.
fn refuse_unreachable(
    scene: &Scene,
    ground: &Ground,
    destination: &Destination,
    Build { width, mobility }: Build,
    broad: Option<&str>,
) -> Result<()> {
    let (kind, line, places): (_, _, Vec<_>) = match destination {
        Destination::Stop(stop) => {
            let alike = (0..scene.stops.len())
                .filter(|&other| scene.stops[other].name == scene.stops[*stop].name);
            (
                "stop",
                scene.stops[*stop].line,
                [*stop]
                    .into_iter()
                    .chain(alike)
                    .map(PlaceId::Stop)
                    .collect(),
            )
        }
        Destination::Goals(goals) => (
            "goal",
            scene.goals[goals[0].0].line,
            goals.iter().map(|goal| PlaceId::Goal(goal.0)).collect(),
        ),
    };
    // A piece may be put anywhere.
    let Some(outlines): Option<Vec<_>> = places
        .iter()
        .map(|&place| scene.location_of(place).outline())
        .collect()
    else {
        return Ok(());
    };
    let (name, area) = (scene.name_of(places[0]), ground.frame.area(outlines[0]));
    let mut rim = area.edges().flat_map(|[a, b]| {
        [0.1, 0.5, 0.9].map(|share| a.lerp(b, share) + (a - b).normalize_or_zero().perp() * 0.02)
    });
    let why = if open_spots(ground, &area).next().is_some()
        || rim.any(|at| ground.has_room(at, 0.0))
    {
        // A stair's model may yet be put where it leads there.
        if scene
            .connectors
            .iter()
            .any(|connector| connector.location.piece().is_some())
        {
            return Ok(());
        }
        let levels = match scene.levels.name_at(outlines[0].centroid()) {
            _ if mobility == Mobility::StepFree => {
                ", with a lift or a ramp of 1 in 8 or less beside any steps".to_owned()
            }
            Some(level) => format!(
                ", and a stair, an escalator or a lift that leads to that part of level \"{level}\""
            ),
            None => String::new(),
        };
        let gates = if scene.gates.iter().any(|gate| gate.is_one_way) {
            ", and check which way the one-way gates face"
        } else {
            ""
        };
        format!("it is cut off; leave a way to it at least {width:.1} m wide{levels}{gates}")
    } else {
        "it lies inside a wall or off the floor; move it onto open floor".to_owned()
    };
    let who = match broad {
        Some(population) => format!("none of the population \"{population}\" who are"),
        None => "nobody who is".to_owned(),
    };
    let problem = format!("{who} sent to {kind} \"{name}\" can reach it, as {why}");
    let refusal = error_at(scene, line, &problem);
    let goal = open_spots(ground, &area)
        .next()
        .map_or(outlines[0].centroid(), |spot| ground.frame.site(spot));
    Err(ShutWay::find(scene, goal, width.into(), &refusal.to_string()).map_or(refusal, Error::from))
}

pub fn error_at(scene: &Scene, line: usize, problem: &str) -> Error {
    error_on_line(&scene.source, line, problem)
}
