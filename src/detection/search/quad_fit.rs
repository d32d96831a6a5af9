//! The quad round a blob.
//!
//! It is fitted to the convex hull, so a border that glare has broken, or that has lost a corner
//! to a finger or to blur, still gives the right one.

use crate::detection::quad::{Pixel, Quad};

/// The hull's least share of its quad. A disc has 0.79.
const LEAST_FILL: f32 = 0.83;

#[derive(Default)]
pub struct QuadFitter {
    hull: Vec<Pixel>,
    /// For each side of the hull, the area gained by dropping it and the corner that results.
    drops: Vec<(f32, Pixel)>,
}

impl QuadFitter {
    /// `spans` holds the start and end of each row from `top` down. Pixels' corners are at whole numbers.
    pub fn quad_round(&mut self, top: u16, spans: &[[u16; 2]], least_width: f32) -> Option<Quad> {
        let covered = spans
            .iter()
            .map(|[start, end]| u32::from(end - start))
            .sum::<u32>() as f32;
        if covered < least_width * least_width {
            return None;
        }
        // The ends of a convex shape's rows move smoothly; a ragged blob's jump to and fro.
        let travel = spans.windows(2).map(|rows| {
            u32::from(rows[0][0].abs_diff(rows[1][0])) + u32::from(rows[0][1].abs_diff(rows[1][1]))
        });
        let (left, right) = spans.iter().fold((u16::MAX, 0), |(left, right), span| {
            (span[0].min(left), span[1].max(right))
        });
        if travel.sum::<u32>() > 5 * u32::from(right - left) {
            return None;
        }
        self.wrap(spans);
        let hull_area = self.area();
        if covered < 0.6 * hull_area {
            return None;
        }
        self.drop_sides(hull_area * (1.0 / LEAST_FILL - 1.0))?;
        let origin = Pixel::new(0.0, top.into());
        let quad = Quad(std::array::from_fn(|k| origin + self.hull[k]));
        (quad.width() >= least_width && quad.could_be_square()).then_some(quad)
    }

    /// The convex hull, down the right side and up the left.
    fn wrap(&mut self, spans: &[[u16; 2]]) {
        // The first and last rows reach their outer edges, or level sides would lose half a pixel.
        let y_of = |row: usize| match row {
            0 => 0.0,
            _ if row + 1 == spans.len() => row as f32 + 1.0,
            _ => row as f32 + 0.5,
        };
        let end_of = |row: usize, side: usize| Pixel::new(spans[row][side].into(), y_of(row));
        self.hull.clear();
        // A few dozen rows place a quad as well as all of them.
        let (last, step) = (spans.len() - 1, 1 + spans.len() / 24);
        self.add_chain(
            (0..last)
                .step_by(step)
                .chain([last])
                .map(|row| end_of(row, 1)),
        );
        self.add_chain(
            (0..last)
                .step_by(step)
                .chain([last])
                .map(|row| end_of(last - row, 0)),
        );
    }

    fn add_chain(&mut self, points: impl Iterator<Item = Pixel>) {
        let first = self.hull.len();
        points.for_each(|point| {
            while let [.., a, b] = self.hull[first..]
                && (b - a).cross(point - b) <= 0.0
            {
                self.hull.pop();
            }
            self.hull.push(point);
        });
    }

    fn area(&self) -> f32 {
        let origin = self.hull[0];
        self.hull
            .windows(2)
            .map(|side| (side[0] - origin).cross(side[1] - origin))
            .sum::<f32>()
            / 2.0
    }

    /// Drops the side that costs the least area, by extending its neighbours, until four are left.
    fn drop_sides(&mut self, mut spare_area: f32) -> Option<()> {
        self.drops.clear();
        self.drops
            .extend((0..self.hull.len()).map(|side| drop_of(&self.hull, side)));
        while self.hull.len() > 4 {
            let cheapest = self
                .drops
                .iter()
                .enumerate()
                .min_by(|a, b| a.1.0.total_cmp(&b.1.0));
            let (side, &(gain, corner)) = cheapest?;
            spare_area -= gain;
            if spare_area < 0.0 {
                return None;
            }
            let next = (side + 1) % self.hull.len();
            self.hull[next] = corner;
            self.hull.remove(side);
            self.drops.remove(side);
            for changed in [side + self.hull.len() - 1, side].map(|side| side % self.hull.len()) {
                self.drops[changed] = drop_of(&self.hull, changed);
            }
        }
        (self.hull.len() == 4).then_some(())
    }
}

fn drop_of(hull: &[Pixel], side: usize) -> (f32, Pixel) {
    let wrapped = |at: usize| hull[if at < hull.len() { at } else { at - hull.len() }];
    let (start, end) = (hull[side], wrapped(side + 1));
    let before = start - wrapped(side + hull.len() - 1);
    let after = wrapped(side + 2) - end;
    let turn = before.cross(after);
    if turn <= 0.0 {
        return (f32::INFINITY, start);
    }
    let extension = before * ((end - start).cross(after) / turn);
    (extension.cross(end - start) / 2.0, start + extension)
}
