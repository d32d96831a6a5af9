//! Stairs, escalators and lifts. Each is drawn on every level that it joins, in the colour of the level that it leads to.

use super::colour::{Colour, palette};
use super::layers::LAYER_BRIGHTNESS;
use super::levels::FAINT;
use super::sketch::Sketch;
use super::sprite::Sprite;
use super::wording::figures_of;
use super::{Stage, ramps};
use crate::analysis::density::{letter_of, level_on_flight};
use crate::crowd::{ConnectorState, Fault};
use crate::geometry::Vector;
use crate::geometry::{Bounds, Point, Pose, SiteM, TableMm};
use crate::review::{Layer, View};
use crate::scene::outward;
use crate::scene::{Connector, Flight, LevelId, PlaceId, Structure};

/// One connector on one level.
#[derive(Clone, Debug, PartialEq)]
pub struct Shown {
    connector: usize,
    /// In the building.
    pose: Pose<SiteM>,
    level: LevelId,
    /// Its own on this level, or else that of a flight's other end.
    fault: Option<Fault>,
    is_stopped: bool,
    has_car: bool,
    /// While that layer is on.
    service: Option<usize>,
}

/// A model's is drawn where the camera last saw it, which the crowd may not know yet.
pub fn of<'a>(
    stage: &'a Stage,
    view: &'a View,
) -> impl Iterator<Item = (Shown, &'a ConnectorState)> {
    let sheet = &stage.scene.levels.sheet;
    view.crowd.connectors.iter().flat_map(move |state| {
        let connector = &stage.scene.connectors[state.connector];
        let seen = view
            .pieces
            .iter()
            .find(|seen| Some(seen.copy) == state.copy);
        let pose = seen.map_or(state.pose, |seen| {
            let pose = stage.space.pose_on_site(seen.pose);
            Pose {
                centre: sheet.folded(pose.centre),
                ..pose
            }
        });
        let is_there = state.copy.is_none() || seen.is_some_and(|seen| !seen.is_lifted());
        let is_flight = matches!(connector.structure, Structure::Flight(..));
        let service = (view.layers.contains(&Layer::Service) && is_walked(connector, state))
            .then(|| level_on_flight(connector.kind.has_steps(), state.density));
        let levels = connector
            .levels_spanned()
            .filter(move |&level| is_there && stage.space.shows_level(level));
        levels.map(move |level| {
            let ends = || {
                (0..connector.levels.len())
                    .filter(|&end| is_flight || connector.levels[end] == level)
            };
            let shown = Shown {
                connector: state.connector,
                pose,
                level,
                fault: ends().find_map(|end| state.faults[end]),
                is_stopped: state.is_stopped,
                has_car: state
                    .car
                    .is_some_and(|landing| connector.levels[landing] == level),
                service,
            };
            (shown, state)
        })
    })
}

fn is_walked(connector: &Connector, state: &ConnectorState) -> bool {
    let is_flight = matches!(connector.structure, Structure::Flight(..));
    is_flight && state.aboard > 0 && (connector.drive().is_none() || state.is_stopped)
}

impl Shown {
    fn on_table(&self, stage: &Stage, point: Point<SiteM>) -> Point<TableMm> {
        let sheet = &stage.scene.levels.sheet;
        // By way of the level's own panel, as an end may reach out of that.
        let middle = sheet.building.center();
        stage.space.to_table(middle + sheet.offset(self.level))
            + stage
                .space
                .scale
                .to_table(self.pose.place(point) - middle.to_vector())
                .to_vector()
    }

    fn colour(&self, connector: &Connector) -> Colour {
        let mut others = connector
            .levels
            .iter()
            .filter(|&&level| level != self.level);
        match (self.fault, others.next(), others.next()) {
            (Some(_), ..) => palette::ALARM,
            (_, Some(&other), None) => palette::level(other),
            _ => palette::TEXT,
        }
    }

    /// The room that it takes on the table.
    pub fn bounds(&self, stage: &Stage) -> Bounds<TableMm> {
        stage.scene.connectors[self.connector]
            .outline()
            .map(|corner| self.on_table(stage, corner))
            .bounds()
    }

    /// The floor on this level on which people queue for it and step off it, with the direction from there to it.
    pub fn lobbies(&self, stage: &Stage) -> Vec<(Bounds<TableMm>, Vector<TableMm>)> {
        const LOBBY_M: f64 = 2.0;
        let connector = &stage.scene.connectors[self.connector];
        let ends = (0..connector.levels.len()).filter(|&end| connector.levels[end] == self.level);
        let lobby = |end: usize| {
            let middle = match &connector.structure {
                Structure::Flight(flight, _) => {
                    flight
                        .station_at([-LOBBY_M, flight.length_m() + LOBBY_M][end])
                        .centre
                }
                Structure::Lift(lift) => lift
                    .door
                    .map(|door| door[0].lerp(door[1], 0.5) + outward(door) * LOBBY_M)?,
            };
            let (middle, reach) = (
                self.on_table(stage, middle),
                0.9 * LOBBY_M * stage.space.scale.mm_per_m(),
            );
            Some((
                Bounds::new(middle, middle).inflate(reach, reach),
                self.bounds(stage).center() - middle,
            ))
        };
        ends.filter_map(lobby).collect()
    }

    /// Its name over where it leads and its figures, and their colour. `None` on a level that it only passes.
    pub fn words(
        &self,
        stage: &Stage,
        view: &View,
        state: &ConnectorState,
    ) -> Option<([String; 2], Colour)> {
        let (levels, connector) = (&stage.scene.levels, &stage.scene.connectors[self.connector]);
        let end = connector
            .levels
            .iter()
            .position(|&level| level == self.level)?;
        let other = connector.levels[connector.levels.len() - 1 - end];
        let (name, arrow) = (
            &levels[other].name,
            if other > self.level { '▲' } else { '▼' },
        );
        let is_exit = connector
            .drive()
            .is_some_and(|drive| !self.is_stopped && drive.runs_up == (end == 1));
        let way = match self.fault {
            Some(Fault::InTheAir) => {
                let short = state
                    .faults
                    .iter()
                    .rposition(|fault| *fault == self.fault)
                    .unwrap_or(end);
                Some(format!(
                    "does not reach {}",
                    levels[connector.levels[short]].name
                ))
            }
            Some(_) => Some("blocked".to_owned()),
            None if self.is_stopped && !connector.serves_in_alarm => {
                Some("not in an alarm".to_owned())
            }
            None if connector.levels.len() > 2 || other == self.level => None,
            None if is_exit => Some(format!("from {name}")),
            None => Some(format!("{arrow} {name}")),
        };
        let middle = self.bounds(stage).center();
        let here = view.crowd.services.iter().filter(|service| {
            service.place == PlaceId::Connector(self.connector)
                && levels.sheet.level_at(service.at) == self.level
        });
        let mut here: Vec<_> = here
            .map(|service| crate::crowd::Service {
                busy: None,
                ..service.clone()
            })
            .collect();
        here.sort_by_key(|service| {
            stage
                .space
                .to_table(service.at)
                .distance_to(middle)
                .to_bits()
        });
        here.truncate(if other == self.level && connector.levels.len() == 2 {
            2
        } else {
            1
        });
        let parts = [
            way,
            (self.is_stopped && connector.serves_in_alarm).then(|| "stopped".to_owned()),
            here.iter()
                .any(|service| service.queue > 0)
                .then(|| figures_of(&here)),
            self.service
                .map(|level| format!("level {}", letter_of(level))),
        ];
        Some((
            [
                connector.name.clone(),
                parts.into_iter().flatten().collect::<Vec<_>>().join(" · "),
            ],
            self.colour(connector),
        ))
    }

    pub fn draw(&self, stage: &Stage) -> Sprite {
        let (connector, unit) = (&stage.scene.connectors[self.connector], stage.space.unit());
        let (colour, elevation_m) = (
            self.colour(connector),
            stage.scene.levels[self.level].elevation_m,
        );
        let (mut sketch, on_table) = (Sketch::new(&stage.projector), |point| {
            self.on_table(stage, point)
        });
        let (whole, near) = (
            connector.outline().map(on_table).into(),
            connector.part_near(elevation_m).map(on_table).into(),
        );
        match self.service {
            Some(level) => sketch.fill(&whole, ramps::SERVICE[level].dimmed(LAYER_BRIGHTNESS)),
            None => sketch.fill(&near, colour.dimmed(if self.has_car { 0.3 } else { 0.1 })),
        }
        sketch.outline(&whole, 0.8 * unit, colour.dimmed(0.45));
        match &connector.structure {
            Structure::Lift(lift) => {
                for ends in lift.cross().into_iter().filter(|_| !self.has_car) {
                    sketch.line(&ends.map(on_table), 0.7 * unit, colour.dimmed(0.5));
                }
            }
            Structure::Flight(flight, _) => self.draw_flight(&mut sketch, stage, connector, flight),
        }
        sketch.outline(&near, 1.3 * unit, colour.dimmed(0.9));
        sketch.sprite()
    }

    /// Its treads, and arrowheads: the way that it runs, or else upwards, as plans have it.
    fn draw_flight(
        &self,
        sketch: &mut Sketch,
        stage: &Stage,
        connector: &Connector,
        flight: &Flight,
    ) {
        let (colour, unit, mm_per_m) = (
            self.colour(connector),
            stage.space.unit(),
            stage.space.scale.mm_per_m(),
        );
        let (near, on_table) = (
            flight.span_near(stage.scene.levels[self.level].elevation_m),
            |point| self.on_table(stage, point),
        );
        let spacing_m = (4.5 * unit / mm_per_m).max(0.3);
        for (span, brightness) in [([0.0, flight.length_m()], FAINT), (near, 0.45)]
            .into_iter()
            .filter(|_| connector.kind.has_steps())
        {
            for ends in flight.treads(span, spacing_m) {
                sketch.line(&ends.map(on_table), 0.6 * unit, colour.dimmed(brightness));
            }
        }
        let drive = connector.drive().filter(|_| !self.is_stopped);
        let onward = if drive.is_none_or(|drive| drive.runs_up) {
            1.0
        } else {
            -1.0
        };
        let size_m = (0.4 * flight.width_m).min(7.0 * unit / mm_per_m);
        let count = if drive.is_some() {
            (flight.length_m() / (5.0 * size_m)).clamp(1.0, 40.0) as u32
        } else {
            1
        };
        for k in 0..count {
            let along_m = if drive.is_some() {
                flight.length_m() * (f64::from(k) + 0.5) / f64::from(count)
            } else {
                near[0].midpoint(near[1])
            };
            let corner = |ahead: f64, left: f64| {
                on_table(
                    flight
                        .station_at(along_m + onward * ahead * size_m)
                        .beside(left * size_m),
                )
            };
            sketch.line(
                &[corner(-0.4, 1.0), corner(0.4, 0.0), corner(-0.4, -1.0)],
                1.4 * unit,
                colour.dimmed(0.8),
            );
        }
    }
}
