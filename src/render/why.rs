//! Why one walker does what it does: its view, who and what it has noticed, and where it aims.

use std::f64::consts::PI;

use super::{Sketch, Stage, Text, palette};
use crate::crowd::{Explanation, Snapshot};
use crate::geometry::{Point, Polygon, Pose, SiteM, TableMm};
use crate::review::Explained;

#[derive(Clone, Debug, PartialEq)]
pub struct Why {
    at: Point<SiteM>,
    noticed: Vec<Point<SiteM>>,
    explanation: Explanation,
}

impl Why {
    pub fn new(
        crowd: &Snapshot,
        Explained {
            walker,
            explanation,
        }: &Explained,
    ) -> Option<Self> {
        let place_of = |id: &u32| {
            crowd
                .walkers
                .binary_search_by_key(id, |walker| walker.id)
                .ok()
                .map(|index| crowd.walkers[index].at)
        };
        Some(Self {
            at: place_of(walker)?,
            noticed: explanation.noticed.iter().filter_map(place_of).collect(),
            explanation: explanation.clone(),
        })
    }

    pub fn draw(&self, sketch: &mut Sketch, stage: &Stage) {
        let (unit, on_table) = (stage.space.unit(), |at: Point<SiteM>| {
            stage.space.to_table(at)
        });
        let at = on_table(self.at);
        let radius = (0.42 * stage.space.scale.mm_per_m()).max(4.5 * unit);
        let ring = |centre| Polygon::circle(centre, radius, 20).into();
        sketch.outline(
            &self
                .explanation
                .view
                .iter()
                .copied()
                .map(on_table)
                .collect::<Polygon<_>>()
                .into(),
            0.9 * unit,
            palette::QUIET,
        );
        for wall in &self.explanation.walls {
            sketch.line(&wall.map(on_table), 2.4 * unit, palette::WARNING);
        }
        for &other in &self.noticed {
            sketch.outline(&ring(on_table(other)), 1.1 * unit, palette::WARNING);
        }
        if let Some((aim, word)) = self.explanation.aim {
            sketch.line(&[at, on_table(aim)], 0.9 * unit, palette::GOOD);
            sketch.fill(
                &Polygon::circle(on_table(aim), 3.0 * unit, 4).into(),
                palette::GOOD,
            );
            sketch.write(
                &Text::plain(word, 8.0 * unit, palette::GOOD),
                Pose {
                    centre: on_table(aim),
                    angle: 0.0,
                }
                .shifted(0.0, -9.0 * unit),
            );
        }
        sketch.outline(&ring(at), 1.6 * unit, palette::WHITE);
        for angle in [0.0, PI] {
            sketch.label(
                &Text::bold(&self.explanation.doing, 9.0 * unit, palette::WHITE),
                Pose { centre: at, angle }.shifted(0.0, -radius - 40.0 * unit),
            );
        }
    }
}

pub fn draw_field_path(sketch: &mut Sketch, path: &[Point<TableMm>], unit: f64) {
    sketch.line(path, 0.7 * unit, palette::QUIET.dimmed(0.7));
    for leg in path.windows(2) {
        let middle = Pose {
            centre: leg[0].lerp(leg[1], 0.5),
            angle: (leg[1] - leg[0]).y.atan2((leg[1] - leg[0]).x),
        };
        sketch.line(
            &[[-3.0, -3.5], [3.0, 0.0], [-3.0, 3.5]]
                .map(|tip| middle.place(Point::from(tip) * unit)),
            1.2 * unit,
            palette::QUIET,
        );
    }
}
