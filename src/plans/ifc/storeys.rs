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
    let [low_m, high_m] = mesh.heights_m;
    let on_storey = |(storey, &floor_m): (usize, &f64)| {
        let is_floor = |height_m: f64| (FLOOR_M[0]..FLOOR_M[1]).contains(&(height_m - floor_m));
        let is_split = |height_m: f64| {
            (height_m - floor_m).abs() < SPLIT_M
                && elevations.iter().all(|other_m| {
                    !(FLOOR_M[0]..FLOOR_M[1]).contains(&(height_m - other_m))
                        && (height_m - other_m).abs() >= (height_m - floor_m).abs()
                })
        };
        let level_at = |is_at: &dyn Fn(f64) -> bool| -> Vec<Polygon<SiteM>> {
            let faces = mesh
                .faces(0.1)
                .filter(|(corners, _)| corners.iter().all(|corner| is_at(corner.z)));
            faces
                .map(|(corners, _)| corners.into_iter().map(|corner| corner.xy()).collect())
                .collect()
        };
        let hull_at = |heights_m: &[f64]| {
            let lines = heights_m
                .iter()
                .flat_map(|&height_m| mesh.section(height_m));
            Some(Polygon::convex_hull(
                lines.flat_map(|line| line.paths.concat()),
            ))
            .filter(|hull| hull.corners.len() > 2)
            .map(|hull| Figure::area(vec![hull.corners]))
        };
        let hull = |layer| {
            Some(Share::Drawn(
                layer,
                vec![hull_at(&CUTS_M.map(|above_m| floor_m + above_m))?],
            ))
        };
        let drawn = |layer, figures: Vec<Figure>| {
            (!figures.is_empty()).then_some(Share::Drawn(layer, figures))
        };
        let share = match kind {
            _ if high_m < floor_m - SPLIT_M || low_m > floor_m + CUTS_M[2] => None,
            Kind::Space => is_floor(low_m).then(|| Share::Space(level_at(&is_floor))),
            Kind::Slab
                if is_split(high_m)
                    && high_m - low_m < 2.0 * SPLIT_M
                    && mesh
                        .faces(0.02)
                        .any(|(corners, _)| corners[0].z > high_m - 0.01) =>
            {
                Some(Share::Split(
                    level_at(&|height_m| height_m > high_m - 0.01),
                    high_m > floor_m,
                ))
            }
            Kind::Slab => match level_at(&is_floor) {
                floor if floor.is_empty() => Some(Share::Low(
                    mesh.between([floor_m + FLOOR_M[1], floor_m + CUTS_M[2]]),
                ))
                .filter(|_| high_m > floor_m + SPLIT_M),
                floor => Some(Share::Floor(floor)),
            },
            Kind::Wall => drawn("walls", solids(mesh, floor_m)),
            Kind::CurtainWall => drawn("windows/curtain walls", solids(mesh, floor_m)),
            Kind::Column => drawn("columns", solids(mesh, floor_m)),
            Kind::Railing => drawn("walls/railings", rails(mesh, floor_m)),
            Kind::Door if is_floor(low_m) || is_split(low_m) && high_m - low_m > 1.8 => {
                hull_at(&[low_m + 0.5, low_m + 1.3]).map(|figure| Share::Door {
                    figure,
                    is_at_floor: is_floor(low_m),
                })
            }
            // Any other door is another storey's, or a hatch.
            Kind::Window | Kind::Door => hull("windows"),
            Kind::Furniture => hull("furniture"),
            Kind::Other => {
                let is_screen = |height_m| {
                    hull_at(&[floor_m + height_m]).is_some_and(|hull| {
                        symbols::among(&[&hull])
                            .iter()
                            .any(|it| it.length_m() > 1.5 && it.depth_m < 0.45)
                    })
                };
                drawn(
                    if CUTS_M.into_iter().all(is_screen) {
                        "walls/other elements"
                    } else {
                        "other elements"
                    },
                    solids(mesh, floor_m),
                )
            }
            // A stair's last landing may be all that joins it to the floor.
            Kind::Stair | Kind::Ramp => Some(Share::Floor(level_at(&|height_m| {
                (height_m - floor_m).abs() < 0.08
            }))),
            Kind::Escalator | Kind::Lift => None,
        };
        Some((storey, share?))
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
