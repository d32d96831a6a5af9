//! Reads a [`View`] off a review.

use super::counting::CountingLine;
use super::tokens::{Token, dial_of};
use super::{
    Explained, Ghost, GhostKind, Layer, Measurement, Readout, Review, View, probe, recall,
};
use crate::geometry::{Point, Pose, TableMm};
use crate::scene::TokenKind;

/// Somebody slower than this, and this near to an attraction, has stopped for it.
const STOPPED_M_S: f32 = 0.2;
const NEAR_M: f64 = 5.0;

impl Review {
    pub fn view(&self) -> View {
        let baseline = self.saved.get(self.baseline);
        let recalled = baseline.filter(|_| self.tokens.of(TokenKind::Recall).next().is_some());
        let ghosts = recalled.map_or_else(Vec::new, |saved| {
            recall::ghosts(&self.scene, saved, &self.layout)
        });
        let lines = self.lines.values().chain(&self.fixed_lines);
        let explained = self.explaining.and_then(|(_, walker)| {
            let explanation = self.simulation.explain(walker)?;
            Some(Explained {
                walker,
                explanation,
            })
        });
        View {
            crowd: self.crowd.clone(),
            pieces: self.pieces.clone(),
            spares: self.scene.spares.clone(),
            readouts: self.readouts(&ghosts),
            counting_lines: lines.map(|line| line.ends).collect(),
            ghosts,
            layers: self.shown_layers(),
            rested: self.rested.clone(),
            is_resting: self.is_resting,
            unmeasured: self.unmeasured(),
            forecast: self.forecast.clone(),
            baseline: baseline.map(|saved| saved.caption()),
            saved: self
                .saved
                .iter()
                .map(|saved| (saved.name.clone(), saved.title.clone()))
                .collect(),
            explained,
            field_paths: self.simulation.field_paths(),
            notices: self.current_notices(),
            shown_level: self.space.stack.map(|stack| stack.shown),
            piece_levels: (self.pieces.iter())
                .filter_map(|seen| {
                    Some((seen.copy, self.stacking.level_of(&self.scene, seen.copy)?))
                })
                .collect(),
        }
    }

    fn shown_layers(&self) -> Vec<Layer> {
        let is_chosen = |layer: &Layer| {
            let mut chosen = self
                .tokens
                .of(TokenKind::Layer)
                .map(|token| self.layer_of(token));
            chosen.any(|chosen| chosen.is_none_or(|chosen| chosen == *layer))
        };
        Layer::ALL.into_iter().filter(is_chosen).collect()
    }

    /// `None` is all of them.
    fn layer_of(&self, token: &Token) -> Option<Layer> {
        Layer::ALL
            .get(token.choice(self.choices(TokenKind::Layer)))
            .copied()
    }

    fn readouts(&self, ghosts: &[Ghost]) -> Vec<Readout> {
        let of_tokens = self.tokens.all.iter().filter_map(|token| {
            Some(Readout {
                copy: token.copy(),
                pose: Pose {
                    centre: token.pose.centre,
                    angle: token.facing,
                },
                radius: token.radius,
                kind: token.kind,
                measurement: self.measurement(token, ghosts)?,
                gauge: self.gauge(token),
            })
        });
        let of_line = |line: &CountingLine| {
            let end = self.space.to_table(line.ends[1]);
            unattached(TokenKind::Line, end, line.measurement())
        };
        let has_no_token = self.tokens.of(TokenKind::Alarm).next().is_none();
        let of_alarm = (self.alarm.is_ringing() && has_no_token).then(|| {
            let measurement = self.alarm.measurement(&self.crowd);
            unattached(TokenKind::Alarm, self.space.area.center(), measurement)
        });
        (of_tokens
            .chain(
                self.fixed_lines
                    .iter()
                    .filter(|line| self.space.shows(line.ends[0]))
                    .map(of_line),
            )
            .chain(of_alarm))
        .collect()
    }

    fn gauge(&self, token: &Token) -> Option<(usize, usize)> {
        let count = self.choices(token.kind);
        match token.kind {
            TokenKind::Layer => Some((token.choice(count), count)),
            TokenKind::Recall => Some((self.baseline, count)),
            TokenKind::Level => self.space.stack.map(|stack| (stack.shown.0, count)),
            kind if TokenKind::ROLES.contains(&kind) => token.gauge(),
            kind => dial_of(kind).map(|dial| (self.tokens.notch(kind), dial.values.len())),
        }
    }

    fn measurement(&self, token: &Token, ghosts: &[Ghost]) -> Option<Measurement> {
        let count = |kind| ghosts.iter().filter(|ghost| ghost.kind == kind).count();
        Some(match token.kind {
            kind @ (TokenKind::Crowd | TokenKind::Time) => {
                Measurement::Factor(dial_of(kind)?.values[self.tokens.notch(kind)])
            }
            TokenKind::Layer => Measurement::Layer(self.layer_of(token)),
            TokenKind::Line => self.lines.get(&token.id)?.measurement(),
            TokenKind::Attraction => {
                let at = self.space_of(token).to_site(token.pose.centre);
                let stopped = (self.crowd.walkers.iter()).filter(|walker| {
                    walker.speed < STOPPED_M_S && walker.at.distance_to(at) < NEAR_M
                });
                Measurement::Stopped(stopped.count())
            }
            TokenKind::Alarm => self.alarm.measurement(&self.crowd),
            TokenKind::Save => Measurement::Receipt(token.receipt.clone()),
            TokenKind::Recall => match self.saved.get(self.baseline) {
                Some(saved) => Measurement::Recalled {
                    layout: saved.caption(),
                    in_place: count(GhostKind::InPlace),
                    of: saved.models(),
                    is_complete: count(GhostKind::InPlace) == ghosts.len().max(saved.models()),
                },
                None => Measurement::NothingSaved,
            },
            TokenKind::Align => Measurement::Aligning,
            TokenKind::Level => Measurement::Level(
                self.space
                    .stack
                    .map(|stack| self.scene.levels[stack.shown].name.clone()),
            ),
            TokenKind::Shop
            | TokenKind::Desk
            | TokenKind::Entrance
            | TokenKind::Exit
            | TokenKind::Obstacle => self.role_reading(token),
            TokenKind::Probe => probe::reading(
                &self.scene,
                &self.crowd,
                self.space.to_site(token.pose.centre),
                token.radius / self.space.scale.mm_per_m(),
            ),
        })
    }
}

fn unattached(kind: TokenKind, centre: Point<TableMm>, measurement: Measurement) -> Readout {
    Readout {
        copy: None,
        pose: Pose { centre, angle: 0.0 },
        radius: 0.0,
        kind,
        measurement,
        gauge: None,
    }
}
