//! An element's triangles, seen from above.

use crate::geometry::{Polygon, SiteM};
use crate::plans::drawing::{Figure, Spot};

/// In metres of the building.
pub type Corner = euclid::Point3D<f64, SiteM>;

pub struct Mesh {
    pub triangles: Vec<[Corner; 3]>,
    /// Its lowest and highest point.
    pub heights_m: [f64; 2],
}

impl Mesh {
    /// `None` if there is nothing, or nothing sane.
    pub fn of(parts: &[ifc_lite_geometry::Mesh], anchor: (f64, f64, f64)) -> Option<Self> {
        let mut triangles = Vec::new();
        for part in parts {
            let origin = Corner::from(part.origin) + Corner::from(anchor).to_vector();
            let corner = |index: u32| {
                Some(
                    origin
                        + Corner::from(
                            part.positions
                                .as_chunks::<3>()
                                .0
                                .get(index as usize)?
                                .map(f64::from),
                        )
                        .to_vector(),
                )
            };
            for &[a, b, c] in part.indices.as_chunks::<3>().0 {
                triangles.push([corner(a)?, corner(b)?, corner(c)?]);
            }
        }
        let heights = || triangles.iter().flatten().map(|corner| corner.z);
        let heights_m = [heights().reduce(f64::min)?, heights().reduce(f64::max)?];
        triangles
            .iter()
            .flatten()
            .all(|corner| corner.to_vector().length() < 1e8)
            .then_some(Self {
                triangles,
                heights_m,
            })
    }

    /// The lines in which a level plane cuts it.
    pub fn section(&self, height_m: f64) -> Vec<Figure> {
        let line = |&[a, b, c]: &[Corner; 3]| {
            let cut = [(a, b), (b, c), (c, a)]
                .into_iter()
                .filter(|(from, to)| (from.z > height_m) != (to.z > height_m));
            let ends: Vec<Spot> = cut
                .map(|(from, to)| from.lerp(to, (height_m - from.z) / (to.z - from.z)).xy())
                .collect();
            (ends.len() == 2 && ends[0].distance_to(ends[1]) > 1e-4)
                .then(|| Figure::line(ends, false))
        };
        self.triangles.iter().filter_map(line).collect()
    }

    /// Those that slope less than this, each with whether it faces up.
    pub fn faces(&self, steepest: f64) -> impl Iterator<Item = ([Corner; 3], bool)> + '_ {
        self.triangles.iter().filter_map(move |&[a, b, c]| {
            let normal = (b - a).cross(c - a);
            (normal.xy().length() < steepest * normal.z.abs())
                .then_some(([a, b, c], normal.z > 0.0))
        })
    }

    /// From above, the parts of its faces that lie between two heights, and are not upright.
    pub fn between(&self, [low_m, high_m]: [f64; 2]) -> Vec<Polygon<SiteM>> {
        let beyond = |ring: Vec<Corner>, height_m: f64, side: f64| {
            let sides = ring
                .iter()
                .zip(ring.iter().cycle().skip(1))
                .flat_map(|(&from, &to)| {
                    let [a, b] = [from, to].map(|corner| side * (corner.z - height_m));
                    [
                        (a >= 0.0).then_some(from),
                        ((a >= 0.0) != (b >= 0.0)).then(|| from.lerp(to, a / (a - b))),
                    ]
                });
            sides.flatten().collect::<Vec<_>>()
        };
        let parts = self
            .faces(10.0)
            .map(|(corners, _)| beyond(beyond(corners.to_vec(), low_m, 1.0), high_m, -1.0));
        parts
            .filter(|ring| ring.len() > 2)
            .map(|ring| ring.into_iter().map(|corner| corner.xy()).collect())
            .collect()
    }

    pub fn spots(&self) -> impl Iterator<Item = Spot> + '_ {
        self.triangles.iter().flatten().map(|corner| corner.xy())
    }
}
