//! One storey's floor, with the parts of it that are higher, lower or too low to stand in.

use anyhow::Result;

use super::storeys::Share;
use crate::geometry::{Polygon, Region, SiteM};
use crate::plans::drawing::{Drawing, Figure, Thing, Transform};
use crate::plans::overlay::{PolygonUnion, difference};
use crate::plans::segments::{closed_path, left_of, perimeter};
use crate::plans::symbols;

/// A door's sill is floor for so far to each side, as slabs may stop at the walls.
const THRESHOLD_M: f64 = 0.35;
const CRACK_M: f64 = 0.02;
const SMALLEST_VOID_M2: f64 = 0.5;
const SMALLEST_FLOOR_M2: f64 = 2.0;
/// Steps lead on to a floor that is this near to them.
const AT_STEPS_M: f64 = 0.3;

#[derive(Clone, Default)]
pub struct Floor {
    slabs: Vec<Polygon<SiteM>>,
    spaces: Vec<Polygon<SiteM>>,
    /// What stands on it or at its edge, and so closes the gaps between slabs.
    feet: Vec<Polygon<SiteM>>,
    /// Lower than the storey, and higher.
    split: [Vec<Polygon<SiteM>>; 2],
    low: Vec<Polygon<SiteM>>,
    /// Each with whether it is at the storey's own height.
    doorways: Vec<(Polygon<SiteM>, bool)>,
    pub has_walls: bool,
}

fn union_of<'a>(rings: impl IntoIterator<Item = &'a Polygon<SiteM>>) -> Vec<Region<SiteM>> {
    let mut union = PolygonUnion::default();
    rings
        .into_iter()
        .for_each(|ring| union.add_ring(ring, false));
    union.grown(CRACK_M)
}

fn add(drawing: &mut Drawing, layer: &str, figures: Vec<Figure>) -> Result<()> {
    drawing.symbol = drawing.next_symbol();
    match figures.is_empty() {
        true => Ok(()),
        false => drawing.add(
            layer,
            || "an element".to_owned(),
            &Transform::identity(),
            || Some(Thing::Figures(figures)),
        ),
    }
}

impl Floor {
    pub fn has_doors(&self) -> bool {
        !self.doorways.is_empty()
    }

    pub fn has_slabs(&self) -> bool {
        self.slabs
            .iter()
            .map(|ring| ring.signed_area().abs())
            .sum::<f64>()
            > 5.0 * SMALLEST_FLOOR_M2
    }

    /// What is simply in the way is drawn at once.
    pub fn take_in(&mut self, share: Share, drawing: &mut Drawing) -> Result<()> {
        match share {
            Share::Floor(rings) => self.slabs.extend(rings),
            Share::Space(rings) => self.spaces.extend(rings),
            Share::Split(rings, is_raised) => self.split[usize::from(is_raised)].extend(rings),
            Share::Low(rings) => self.low.extend(rings),
            Share::Door {
                figure,
                is_at_floor,
            } => {
                for door in symbols::among(&[&figure]) {
                    let ([from, to], side) = (door.axis, left_of(door.along()) * THRESHOLD_M);
                    self.doorways.push((
                        [from - side, to - side, to + side, from + side]
                            .into_iter()
                            .collect(),
                        is_at_floor,
                    ));
                }
                add(drawing, "doors", vec![figure])?;
            }
            Share::Drawn(layer, figures) => {
                let rings = figures
                    .iter()
                    .filter(|figure| figure.closed && layer == "walls")
                    .map(|figure| Polygon {
                        corners: figure.paths.concat(),
                    });
                let is_slim =
                    |ring: &Polygon<SiteM>| ring.signed_area().abs() < 0.5 * perimeter(ring);
                self.feet.extend(rings.filter(is_slim));
                self.has_walls |= layer == "walls";
                add(drawing, layer, figures)?;
            }
        }
        Ok(())
    }

    /// `steps` are the outlines of the stairs and ramps that stay within this storey.
    pub fn draw(mut self, steps: &[Polygon<SiteM>], drawing: &mut Drawing) -> Result<()> {
        self.draw_split_levels(steps, drawing)?;
        add(
            drawing,
            "walls/low ceilings",
            union_of(&self.low).iter().map(Figure::of_region).collect(),
        )?;
        // The wall under or over a door that is off the storey's height would shut it.
        for (doorway, _) in self.doorways.iter().filter(|(_, is_at_floor)| !is_at_floor) {
            drawing.paint_out(Figure::area(vec![doorway.corners.clone()]))?;
        }
        // A space may reach over a stairwell, so spaces count only where the model has no slabs.
        let under = if self.slabs.is_empty() {
            &self.spaces
        } else {
            &self.slabs
        };
        let on_it = self
            .feet
            .iter()
            .chain(self.doorways.iter().map(|(doorway, _)| doorway))
            .chain(steps);
        for mut floor in union_of(under.iter().chain(on_it.filter(|_| !under.is_empty()))) {
            floor
                .holes
                .retain(|hole| hole.signed_area().abs() > SMALLEST_VOID_M2);
            if floor.outline.signed_area().abs() > SMALLEST_FLOOR_M2 {
                add(
                    drawing,
                    "voids",
                    floor
                        .holes
                        .iter()
                        .map(|hole| Figure::area(vec![hole.corners.clone()]))
                        .collect(),
                )?;
                add(drawing, "floor", vec![Figure::of_region(&floor)])?;
            }
        }
        Ok(())
    }

    /// A part that steps lead to is floor. One that is raised and has none is in the way.
    fn draw_split_levels(&mut self, steps: &[Polygon<SiteM>], drawing: &mut Drawing) -> Result<()> {
        let mut reach = PolygonUnion::default();
        steps
            .iter()
            .for_each(|outline| reach.add_ring(outline, false));
        let ways: Vec<_> = reach
            .grown(AT_STEPS_M)
            .into_iter()
            .map(|region| region.outline)
            .collect();
        let own: Vec<_> = union_of(&self.slabs)
            .iter()
            .flat_map(Region::rings)
            .cloned()
            .collect();
        let sunk = union_of(&self.split[0])
            .iter()
            .flat_map(|part| difference(part, &own))
            .map(|part| (part, false))
            .collect::<Vec<_>>();
        let parts = sunk.into_iter().chain(
            union_of(&self.split[1])
                .into_iter()
                .map(|part| (part, true)),
        );
        for (part, is_raised) in
            parts.filter(|(part, _)| part.outline.signed_area().abs() > SMALLEST_VOID_M2)
        {
            let has_steps = ways.iter().any(|way| {
                way.corners.iter().any(|&corner| part.contains(corner))
                    || part.contains(way.centroid())
            });
            if has_steps {
                add(
                    drawing,
                    "walls/changes of level",
                    self.edge_of(&part, &ways),
                )?;
                self.slabs.push(part.outline);
            } else if is_raised {
                add(
                    drawing,
                    "walls/raised floors",
                    vec![Figure::of_region(&part)],
                )?;
            }
        }
        Ok(())
    }

    /// It is passed only by the `ways` of steps, or by a door.
    fn edge_of(&self, part: &Region<SiteM>, ways: &[Polygon<SiteM>]) -> Vec<Figure> {
        let mut edge = PolygonUnion::default();
        part.rings()
            .for_each(|ring| edge.add_line(&closed_path(ring), 2.0 * CRACK_M));
        let gaps: Vec<_> = ways
            .iter()
            .chain(self.doorways.iter().map(|(doorway, _)| doorway))
            .map(|gap| Polygon::convex_hull(gap.corners.iter().copied()))
            .collect();
        edge.regions(None)
            .iter()
            .flat_map(|edge| difference(edge, &gaps))
            .map(|edge| Figure::of_region(&edge))
            .collect()
    }
}
