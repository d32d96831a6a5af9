//! What each element is on each storey: in people's way, or under their feet.

use std::collections::HashSet;

use super::elements::Kind;
use super::mesh::Mesh;
use super::stairs::Climb;
use crate::geometry::{Polygon, SiteM};
use crate::plans::drawing::{Figure, Spot};
use crate::plans::linework::Linework;
use crate::plans::symbols;

/// Above the floor: at the knee, under a window's sill; at the chest; and at the head.
const CUTS_M: [f64; 3] = [0.47, 1.23, 1.72];
/// A slab's face is a storey's floor if it lies between these.
const FLOOR_M: [f64; 2] = [-0.45, 0.4];
/// A floor that is no more than this above or below its storey is part of it, as in a split level.
const SPLIT_M: f64 = 1.3;

/// What an element is on one storey.
pub enum Share {
    /// With its layer.
    Drawn(&'static str, Vec<Figure>),
    Door {
        figure: Figure,
        is_at_floor: bool,
    },
    Floor(Vec<Polygon<SiteM>>),
    Space(Vec<Polygon<SiteM>>),
    /// Floor that is higher than the storey's, or with `false` lower.
    Split(Vec<Polygon<SiteM>>, bool),
    /// Under a roof, where nobody can stand upright.
    Low(Vec<Polygon<SiteM>>),
}

pub struct Cut {
    /// By the storey's index.
    pub shares: Vec<(usize, Share)>,
    pub climb: Option<Climb>,
}

pub fn cut(kind: Kind, mesh: &Mesh, elevations: &[f64]) -> Cut {
    let on_storey = |(storey, &floor_m)| {
        let slice = Slice {
            mesh,
            floor_m,
            elevations,
        };
        Some((storey, slice.share(kind)?))
    };
    Cut {
        shares: elevations
            .iter()
            .enumerate()
            .filter_map(on_storey)
            .collect(),
        climb: Climb::of(kind, mesh),
    }
}

/// One element, seen from one storey.
struct Slice<'a> {
    mesh: &'a Mesh,
    floor_m: f64,
    /// Of all the storeys.
    elevations: &'a [f64],
}

impl Slice<'_> {
    fn share(&self, kind: Kind) -> Option<Share> {
        let (mesh, floor_m, [low_m, high_m]) = (self.mesh, self.floor_m, self.mesh.heights_m);
        let hull = |layer| {
            let hull = self.hull_at(&CUTS_M.map(|above_m| floor_m + above_m))?;
            Some(Share::Drawn(layer, vec![hull]))
        };
        let drawn = |layer, figures: Vec<Figure>| {
            (!figures.is_empty()).then_some(Share::Drawn(layer, figures))
        };
        match kind {
            _ if high_m < floor_m - SPLIT_M || low_m > floor_m + CUTS_M[2] => None,
            Kind::Space => self.is_floor(low_m).then(|| Share::Space(self.floor())),
            Kind::Slab => self.slab(),
            Kind::Wall => drawn("walls", solids(mesh, floor_m)),
            Kind::CurtainWall => drawn("windows/curtain walls", solids(mesh, floor_m)),
            Kind::Column => drawn("columns", solids(mesh, floor_m)),
            Kind::Railing => drawn("walls/railings", rails(mesh, floor_m)),
            Kind::Door if self.is_floor(low_m) || self.is_split(low_m) && high_m - low_m > 1.8 => {
                Some(Share::Door {
                    figure: self.hull_at(&[low_m + 0.5, low_m + 1.3])?,
                    is_at_floor: self.is_floor(low_m),
                })
            }
            // Any other door is another storey's, or a hatch.
            Kind::Window | Kind::Door => hull("windows"),
            Kind::Furniture => hull("furniture"),
            Kind::Other if self.is_screen() => drawn("walls/other elements", solids(mesh, floor_m)),
            Kind::Other => drawn("other elements", solids(mesh, floor_m)),
            // A stair's last landing may be all that joins it to the floor.
            Kind::Stair | Kind::Ramp => Some(Share::Floor(
                self.level_at(|height_m| (height_m - floor_m).abs() < 0.08),
            )),
            Kind::Escalator | Kind::Lift => None,
        }
    }

    fn slab(&self) -> Option<Share> {
        let (mesh, floor_m, [low_m, high_m]) = (self.mesh, self.floor_m, self.mesh.heights_m);
        let is_top = |height_m: f64| height_m > high_m - 0.01;
        if self.is_split(high_m)
            && high_m - low_m < 2.0 * SPLIT_M
            && mesh.faces(0.02).any(|(corners, _)| is_top(corners[0].z))
        {
            return Some(Share::Split(self.level_at(is_top), high_m > floor_m));
        }
        let floor = self.floor();
        if !floor.is_empty() {
            return Some(Share::Floor(floor));
        }
        (high_m > floor_m + SPLIT_M)
            .then(|| Share::Low(mesh.between([floor_m + FLOOR_M[1], floor_m + CUTS_M[2]])))
    }

    fn is_floor(&self, height_m: f64) -> bool {
        (FLOOR_M[0]..FLOOR_M[1]).contains(&(height_m - self.floor_m))
    }

    /// No storey's own floor, but nearest to this one's.
    fn is_split(&self, height_m: f64) -> bool {
        let off_m = (height_m - self.floor_m).abs();
        off_m < SPLIT_M
            && self.elevations.iter().all(|other_m| {
                !(FLOOR_M[0]..FLOOR_M[1]).contains(&(height_m - other_m))
                    && (height_m - other_m).abs() >= off_m
            })
    }

    /// Long and thin at every height.
    fn is_screen(&self) -> bool {
        CUTS_M.into_iter().all(|above_m| {
            self.hull_at(&[self.floor_m + above_m]).is_some_and(|hull| {
                symbols::among(&[&hull])
                    .iter()
                    .any(|it| it.length_m() > 1.5 && it.depth_m < 0.45)
            })
        })
    }

    fn floor(&self) -> Vec<Polygon<SiteM>> {
        self.level_at(|height_m| self.is_floor(height_m))
    }

    fn level_at(&self, is_at: impl Fn(f64) -> bool) -> Vec<Polygon<SiteM>> {
        (self.mesh.faces(0.1))
            .filter(|(corners, _)| corners.iter().all(|corner| is_at(corner.z)))
            .map(|(corners, _)| corners.into_iter().map(|corner| corner.xy()).collect())
            .collect()
    }

    fn hull_at(&self, heights_m: &[f64]) -> Option<Figure> {
        let lines = heights_m
            .iter()
            .flat_map(|&height_m| self.mesh.section(height_m));
        let hull = Polygon::convex_hull(lines.flat_map(|line| line.paths.concat()));
        (hull.corners.len() > 2).then(|| Figure::area(vec![hull.corners]))
    }
}

/// Each ring on its own, as a wall's layers overlap or touch. One that goes round a room is found to be so later.
fn solids(mesh: &Mesh, floor_m: f64) -> Vec<Figure> {
    let mut figures: Vec<Figure> = Vec::new();
    for above_m in CUTS_M {
        let linework = Linework::of(mesh.section(floor_m + above_m).iter(), false);
        let rings = linework
            .areas
            .into_iter()
            .flatten()
            .map(|ring| Figure::area(vec![ring.corners]));
        let new: Vec<_> = rings
            .chain(
                linework
                    .lines
                    .into_iter()
                    .map(|line| Figure::line(line, false)),
            )
            .collect();
        let known = figures.len().min(50);
        for figure in new {
            let is_same = |other: &Figure| {
                other
                    .bounds()
                    .inflate(0.002, 0.002)
                    .contains_box(&figure.bounds())
                    && figure
                        .bounds()
                        .inflate(0.002, 0.002)
                        .contains_box(&other.bounds())
            };
            if !figures[..known].iter().any(is_same) {
                figures.push(figure);
            }
        }
    }
    figures
}

/// A section would show only its posts, so its rails are taken from above.
fn rails(mesh: &Mesh, floor_m: f64) -> Vec<Figure> {
    let (mut seen, [low_m, high_m]) = (HashSet::new(), [floor_m + 0.25, floor_m + 1.5]);
    let edges = mesh
        .triangles
        .iter()
        .flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
    let within = edges
        .map(|[a, b]| if a.z < b.z { [a, b] } else { [b, a] })
        .filter(|[a, b]| a.z < high_m && b.z > low_m)
        .map(|[a, b]| {
            let at = |height_m: f64, end: f64| {
                a.lerp(
                    b,
                    if b.z - a.z > 1e-3 {
                        ((height_m - a.z) / (b.z - a.z)).clamp(0.0, 1.0)
                    } else {
                        end
                    },
                )
                .xy()
            };
            [at(low_m, 0.0), at(high_m, 1.0)]
        });
    let is_new = |ends: &[Spot; 2]| {
        let [a, b] = ends.map(|end| (end / 0.04).round().to_array().map(|cell| cell as i64));
        ends[0].distance_to(ends[1]) > 0.06 && seen.insert([a.min(b), a.max(b)])
    };
    within
        .filter(is_new)
        .map(|ends| Figure::line(ends.to_vec(), false))
        .collect()
}
