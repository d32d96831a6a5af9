//! What it is in a plan that keeps people from their goal.

use std::sync::Arc;

use crate::geometry::{Point, Polygon, Region, SiteM, nearest_on_segment};
use crate::plans::layers::named_part;
use crate::plans::raster::Raster;
use crate::scene::{LevelId, PlaceId, Scene, Site, Structure};

/// An error, from which a picture can be made.
#[derive(Debug)]
pub struct ShutWay {
    pub message: String,
    pub site: Arc<Site>,
    /// These are on the sheet.
    pub path: Vec<Point<SiteM>>,
    pub at: Point<SiteM>,
}

impl std::fmt::Display for ShutWay {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str(&self.message)
    }
}

impl std::error::Error for ShutWay {}

impl ShutWay {
    /// Of the way to `goal` for a body this wide, if that is on a level with a plan. `refusal` is the sentence before its own.
    pub fn find(scene: &Scene, goal: Point<SiteM>, width_m: f64, refusal: &str) -> Option<Self> {
        let (sheet, level) = (&scene.levels.sheet, scene.levels.sheet.level_at(goal));
        let plan = scene.plans.iter().find(|plan| plan.level == level)?;
        let starts = starts_on(scene, level);
        let floor = scene
            .floors()
            .find(|floor| sheet.level_at(floor.centroid()) == level)?;
        let beyond = Region {
            outline: Polygon::rectangle(floor.bounds().inflate(1.0, 1.0)),
            holes: vec![floor.clone()],
        };
        let solids: Vec<_> = scene.fixed_solids().collect();
        let breach = Raster::new(
            floor.bounds(),
            solids.iter().map(|solid| &**solid).chain([&beyond]),
            width_m / 2.0,
        )?
        .breach(goal, &starts)?;
        let here = sheet.folded(breach.at);
        let lines = plan.building.solids.iter().flat_map(|it| {
            it.figure.segments().map(move |[from, to]| {
                (
                    nearest_on_segment(here, from, to).distance_to(here) - it.figure.width / 2.0,
                    it.layer,
                )
            })
        });
        let nearest = lines
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .filter(|&(off_m, _)| off_m < 1.0);
        let at = scene.levels.describe(breach.at);
        let what = match nearest.and_then(|(_, layer)| Some(named_part(plan.layers.get(layer)?))) {
            Some(layer) if breach.is_gap => {
                format!("The gap at {at} is too narrow, between lines on the layer \"{layer}\"")
            }
            Some(layer) => format!(
                "The way is shut at {at}, by lines on the layer \"{layer}\"; if there is a door, add its two ends to `doors_at` in [plan], and if that is no wall, add the place to `no_wall_at` or the layer to `ignore`"
            ),
            None => format!(
                "The way is shut at {at}, by the floor's edge, a void, a stair, or an obstacle or a window that the scene adds"
            ),
        };
        Some(Self {
            message: format!("{refusal} {what}."),
            site: scene.site.clone(),
            path: breach.path,
            at: breach.at,
        })
    }
}

/// Where people come on to a level, on the sheet.
fn starts_on(scene: &Scene, level: LevelId) -> Vec<Point<SiteM>> {
    let sheet = &scene.levels.sheet;
    let entrances = scene
        .fixed_outlines()
        .filter(|(place, _)| matches!(place, PlaceId::Entrance(_)))
        .map(|(_, outline)| outline);
    let starts = entrances
        .chain(scene.crowds.iter().map(|crowd| &crowd.outline))
        .map(|outline| outline.centroid());
    let mut starts: Vec<_> = starts
        .chain(scene.people.iter().map(|person| person.at))
        .filter(|&at| sheet.level_at(at) == level)
        .collect();
    for connector in scene
        .connectors
        .iter()
        .filter(|connector| connector.location.piece().is_none())
    {
        if let (Structure::Flight(flight, _), Some(end)) = (
            &connector.structure,
            connector.levels.iter().position(|&its| its == level),
        ) {
            starts.push(
                flight
                    .station_at([-0.5, flight.length_m() + 0.5][end])
                    .centre
                    + sheet.offset(level),
            );
        }
    }
    starts
}
