//! A ChArUco board of unknown layout: which square each marker is in, and the corners between them.

use std::collections::HashMap;

use image::GrayImage;

use super::observations::{Corner, View};
use super::saddle;
use crate::detection::Marker;
use crate::geometry::{Point, TableMm, Vector};

const MOST_CORNERS: usize = 100;
/// A lens does not depend on the board's size, so any square will do.
const SQUARE_MM: f64 = 30.0;

/// Ids run along the rows, over the white squares.
#[derive(Clone, Copy)]
pub struct Board {
    columns: u32,
    first_is_white: bool,
    first_id: u32,
}

/// A marker and its square's column and row.
type Placed<'a> = ([i32; 2], &'a Marker);

impl Board {
    /// The layout that explains the most of these pictures' markers, and how many that is.
    pub fn likeliest(pictures: &[Vec<Marker>]) -> Option<(usize, Self)> {
        let ids = pictures
            .iter()
            .flatten()
            .filter_map(|marker| marker.id.code());
        let lowest = ids.min()?;
        let layouts = (3..=48).flat_map(|columns| {
            let starts = [(false, 0), (true, 0), (false, lowest), (true, lowest)];
            starts.map(|(first_is_white, first_id)| Self {
                columns,
                first_is_white,
                first_id,
            })
        });
        let score = |board: Self| {
            let explained = pictures
                .iter()
                .map(|markers| board.consistent(markers).len());
            (explained.sum(), board)
        };
        // Of equals, the first.
        layouts.map(score).rev().max_by_key(|&(score, _)| score)
    }

    fn square_of(self, marker: &Marker) -> Option<[i32; 2]> {
        let index = marker.id.code()?.checked_sub(self.first_id)?;
        // Any two rows hold as many white squares as the board has columns.
        let (pair, within) = (index / self.columns, index % self.columns);
        let in_first_row = (self.columns + u32::from(self.first_is_white)) / 2;
        let [column, row] = match within.checked_sub(in_first_row) {
            None => [2 * within + u32::from(!self.first_is_white), 2 * pair],
            Some(within) => [2 * within + u32::from(self.first_is_white), 2 * pair + 1],
        };
        Some([column as i32, row as i32])
    }

    /// The markers that have a diagonal neighbour where this layout puts one.
    fn consistent(self, markers: &[Marker]) -> Vec<Placed<'_>> {
        let squares: HashMap<[i32; 2], &Marker> = markers
            .iter()
            .filter_map(|marker| Some((self.square_of(marker)?, marker)))
            .collect();
        let fits = |&([column, row], marker): &Placed| {
            let [a, b, c, d] = marker.corners;
            let (across, down) = ((b - a + (c - d)) / 2.0, (d - a + (c - b)) / 2.0);
            let agrees = |[x, y]: [i32; 2]| {
                let step = squares.get(&[column + x, row + y])?.centre() - marker.centre();
                let [right, below] = [
                    step.cross(down) * f64::from(x),
                    across.cross(step) * f64::from(y),
                ]
                .map(|part| part / across.cross(down));
                Some((1.0..3.5).contains(&right) && (right / below - 1.0).abs() < 0.25)
            };
            let votes: Vec<bool> = [[-1, -1], [1, -1], [-1, 1], [1, 1]]
                .into_iter()
                .filter_map(agrees)
                .collect();
            !votes.is_empty() && 4 * votes.iter().filter(|&&vote| vote).count() >= 3 * votes.len()
        };
        let mut placed: Vec<Placed> = squares
            .iter()
            .map(|(&square, &marker)| (square, marker))
            .filter(fits)
            .collect();
        placed.sort_by_key(|&([column, row], _)| (row, column));
        placed
    }

    /// The chessboard corners between two markers that were read.
    pub fn view(self, picture: &GrayImage, markers: &[Marker]) -> Option<View> {
        let placed = self.consistent(markers);
        let mut corners = Vec::new();
        for &([column, row], marker) in &placed {
            for (side, own, its) in [(-1, 3, 1), (1, 2, 0)] {
                let Some((_, below)) = placed
                    .iter()
                    .find(|(square, _)| *square == [column + side, row + 1])
                else {
                    continue;
                };
                let (near, far) = (marker.corners[own], below.corners[its]);
                // The window must stay in the margin between the corner and the markers.
                let seen = saddle::refine(
                    picture,
                    near.lerp(far, 0.5),
                    (0.3 * near.distance_to(far)).clamp(2.0, 12.0),
                );
                let printed =
                    Point::<TableMm>::new(f64::from(column + (side + 1) / 2), -f64::from(row + 1))
                        * SQUARE_MM;
                corners.extend(seen.map(|seen| Corner {
                    printed,
                    seen,
                    outward: Vector::zero(),
                }));
            }
        }
        let stride = corners.len().div_ceil(MOST_CORNERS).max(1);
        let view = View {
            corners: corners.into_iter().step_by(stride).collect(),
            spots: Vec::new(),
        };
        (view.corners.len() >= 8 && view.homography().is_some()).then_some(view)
    }
}
