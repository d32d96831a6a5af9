//! The levels' titles, and the stairs and lifts between them, on a layout's plan.

use super::{Frame, Label, Name, Shape, SitePlan};
use crate::analysis::comparison::{Figure, Measure, Place, Trial};
use crate::analysis::density::level_on_flight;
use crate::geometry::{Bounds, Point, Polygon, SiteM};
use crate::render::{level_title, ramps};
use crate::report::heat_maps::hex;
use crate::scene::{Connector, LevelId, Scene, Structure};

/// The strip along a level's top that has its title.
pub(super) fn title_of(scene: &Scene, level: LevelId) -> Bounds<SiteM> {
    let (floor, sheet) = (
        scene.levels[level].floor.bounds(),
        scene.levels.sheet.bounds(),
    );
    let height_m = 0.035 * sheet.width().max(sheet.height());
    Bounds::new(
        Point::new(floor.min.x, floor.max.y),
        Point::new(floor.max.x, floor.max.y + height_m),
    )
}

impl SitePlan {
    pub(super) fn add_levels(&mut self, frame: &Frame, scene: &Scene) {
        for void in &scene.voids {
            self.add_shape(frame, "void", &void.outline);
        }
        for (id, level) in scene.levels.iter().filter(|_| scene.levels.are_several()) {
            let (text, strip) = (
                level_title(&level.name, level.elevation_m),
                frame.rectangle(title_of(scene, id)),
            );
            self.taken.push(
                super::Rectangle::new(strip.center(), strip.center()).inflate(
                    super::CHARACTER * text.chars().count() as f64,
                    strip.height() / 2.0,
                ),
            );
            self.labels.push(Label {
                class: "level",
                text,
                at: strip.center().round().to_array(),
            });
        }
    }

    pub(super) fn add_connectors(&mut self, frame: &Frame, trial: &Trial) -> Vec<Name> {
        let (scene, mut names) = (trial.scene(), Vec::new());
        for state in &trial.evaluator.connectors {
            let connector = &scene.connectors[state.connector];
            let colour = service_of(trial, connector).map(|level| hex(ramps::SERVICE[level]));
            for level in connector.levels_spanned() {
                let on_sheet = |corner| state.pose.place(corner) + scene.levels.sheet.offset(level);
                let elevation_m = scene.levels[level].elevation_m;
                let solid = connector.part_near(elevation_m).map(on_sheet);
                self.add_shape(frame, "overhead", &connector.outline().map(on_sheet));
                self.add_shape(frame, "connector", &solid);
                let mut path = String::new();
                let lines = match &connector.structure {
                    Structure::Flight(flight, _) if connector.kind.has_steps() => flight.treads(
                        flight.span_near(elevation_m),
                        (6.0 / frame.units_per_m).max(0.3),
                    ),
                    Structure::Flight(..) => Vec::new(),
                    Structure::Lift(lift) => lift.cross(),
                };
                for ends in lines {
                    path += &frame.path([&ends.map(on_sheet).into_iter().collect::<Polygon<_>>()]);
                }
                self.shapes.push(Shape {
                    class: "treads",
                    path,
                });
                self.flights
                    .extend(colour.clone().map(|colour| (frame.path([&solid]), colour)));
                self.taken.push(frame.rectangle(solid.bounds()));
                if connector.levels.contains(&level) {
                    names.push((
                        "connector",
                        connector.name.clone(),
                        frame.rectangle(solid.bounds()),
                    ));
                }
            }
        }
        names
    }
}

/// `None` if nobody walked on it.
fn service_of(trial: &Trial, connector: &Connector) -> Option<usize> {
    let has_steps = connector.kind.has_steps();
    let measure = if has_steps {
        Measure::StairDensity
    } else {
        Measure::RampDensity
    };
    let met = Figure::of(measure, Place::Service(connector.name.clone()), [trial]).estimate(0)?;
    Some(level_on_flight(has_steps, met.mean as f32))
}
