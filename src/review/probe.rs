//! What a probe token reads where it lies: a queue, a named area, or the floor round it.

use super::Measurement;
use crate::analysis::density::letter_of;
use crate::analysis::density::{level_of_service, queue_level};
use crate::crowd::{Service, Snapshot};
use crate::geometry::{Point, Polygon, SiteM};
use crate::scene::Site;

/// From the token's rim.
const QUEUE_WITHIN_M: f64 = 1.5;
const SPOT_M: f64 = 1.0;

/// `radius_m` is the token's own, on the site.
pub fn reading(site: &Site, crowd: &Snapshot, at: Point<SiteM>, radius_m: f64) -> Measurement {
    let distance = |service: &Service| {
        let queueing = (crowd
            .walkers
            .iter()
            .filter(|walker| walker.waits_at == Some(service.place)))
        .map(|walker| walker.at);
        let is_only_copy = crowd
            .services
            .iter()
            .filter(|other| other.place == service.place)
            .count()
            == 1;
        let points = (service.lines.iter().flatten().copied())
            .chain([service.at])
            .chain(queueing.filter(|_| is_only_copy));
        points
            .map(|point| point.distance_to(at))
            .fold(f64::INFINITY, f64::min)
    };
    let nearest = (crowd
        .services
        .iter()
        .map(|service| (distance(service), service)))
    .min_by(|a, b| a.0.total_cmp(&b.0));
    if let Some((_, service)) =
        nearest.filter(|(distance, _)| *distance < radius_m + QUEUE_WITHIN_M)
    {
        return Measurement::Queue(service.clone());
    }
    let (area, round) = (
        site.areas.iter().find(|area| area.outline.contains(at)),
        Polygon::circle(at, radius_m + SPOT_M, 24),
    );
    let outline = area.map_or(&round, |area| &area.outline);
    let there: Vec<_> = crowd
        .walkers
        .iter()
        .filter(|walker| walker.ride.is_none() && outline.contains(walker.at))
        .collect();
    let speeds: Vec<_> = there
        .iter()
        .filter(|walker| !walker.is_waiting)
        .map(|walker| f64::from(walker.speed))
        .collect();
    let density = there.len() as f64 / open_m2(site, outline);
    Measurement::Spot {
        area: area.map(|area| area.name.clone()),
        people: there.len(),
        density,
        level: match 2 * speeds.len() < there.len() {
            true => queue_level(density),
            false => letter_of(level_of_service(density as f32)),
        },
        speed: (!speeds.is_empty()).then(|| speeds.iter().sum::<f64>() / speeds.len() as f64),
    }
}

/// The part of `outline` that is on the floor and in no fixed wall, by a grid of points.
fn open_m2(site: &Site, outline: &Polygon<SiteM>) -> f64 {
    const ACROSS: u32 = 12;
    let bounds = outline.bounds();
    let walls: Vec<_> = site
        .fixed_solids()
        .filter(|wall| wall.outline.bounds().intersects(&bounds))
        .collect();
    let share = |k: u32| (f64::from(k) + 0.5) / f64::from(ACROSS);
    let points = (0..ACROSS * ACROSS).map(|k| {
        bounds.min
            + bounds
                .size()
                .to_vector()
                .component_mul([share(k % ACROSS), share(k / ACROSS)].into())
    });
    let inside: Vec<_> = points.filter(|&at| outline.contains(at)).collect();
    let is_open = |at: &&Point<SiteM>| {
        (site.floor.is_none() || site.floors().any(|floor| floor.contains(**at)))
            && walls.iter().all(|wall| !wall.contains(**at))
    };
    (outline.signed_area().abs() * inside.iter().filter(is_open).count() as f64
        / inside.len().max(1) as f64)
        .max(1.0)
}
