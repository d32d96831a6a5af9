//! The lens from photographs of any ChArUco board. The board's dictionary and layout are read off the photographs.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail};
use image::GrayImage;

use super::lens_fit::{LensFit, LensModel};
use super::observations::{Corner, View, centre_of, rms};
use super::saddle;
use crate::camera::{load_grey, pictures_in};
use crate::detection::{Detector, Dictionary, Marker, MarkerId, Vocabulary};
use crate::geometry::{CameraPx, Lens, Point, TableMm, Vector, median};

/// The largest of each family holds the smaller ones.
const FAMILIES: [&str; 10] = [
    "DICT_4X4_1000",
    "DICT_5X5_1000",
    "DICT_6X6_1000",
    "DICT_7X7_1000",
    "DICT_ARUCO_ORIGINAL",
    "DICT_APRILTAG_16h5",
    "DICT_APRILTAG_25h9",
    "DICT_APRILTAG_36h10",
    "DICT_APRILTAG_36h11",
    "DICT_ARUCO_MIP_36h12",
];
const LEAST_PHOTOGRAPHS: usize = 3;
const MOST_PHOTOGRAPHS: usize = 60;
const MOST_CORNERS: usize = 100;
/// A lens does not depend on the board's size, so any square will do.
const SQUARE_MM: f64 = 30.0;

pub struct PhotoFit {
    pub lens: Lens<CameraPx>,
    pub rms_px: f64,
    pub used: usize,
    /// The photographs that show too little of the board.
    pub skipped: Vec<PathBuf>,
}

/// Ids run along the rows, over the white squares.
#[derive(Clone, Copy)]
struct Board {
    columns: u32,
    first_is_white: bool,
    first_id: u32,
}

/// A marker and its square's column and row.
type Placed<'a> = ([i32; 2], &'a Marker);

pub fn lens_from_photographs(folder: &Path) -> Result<PhotoFit> {
    let (files, name) = (pictures_in(folder)?, folder.display());
    if files.len() > MOST_PHOTOGRAPHS {
        bail!(
            "{name} holds {} pictures; keep the {MOST_PHOTOGRAPHS} most different ones.",
            files.len()
        );
    }
    let (mut detector, board, size) = recognise(&files)?.ok_or_else(|| anyhow!("No ChArUco board shows in {name}; photograph one so that six or more of its markers are sharp."))?;
    let (mut views, mut skipped) = (Vec::new(), Vec::new());
    for file in files {
        let picture = load_grey(&file)?;
        if picture.dimensions() != size.into() {
            bail!(
                "{} is not {} × {} like the others; keep only one camera's pictures, all the same way up, in {name}.",
                file.display(),
                size[0],
                size[1]
            );
        }
        match board.view(&picture, detector.detect(&picture)) {
            Some(view) => views.push(view),
            None => skipped.push(file),
        }
    }
    if views.len() < LEAST_PHOTOGRAPHS {
        bail!(
            "Only {} pictures in {name} show enough of the board; take ten or more, tilted in different ways.",
            views.len()
        );
    }
    let solve = |views: &[View]| {
        LensFit::solve(LensModel::Unknown { size }, views, &[]).ok_or_else(|| {
            anyhow!("The pictures in {name} fit no lens; take them again with a flat board.")
        })
    };
    let first = solve(&views)?;
    drop_outliers(&mut views, &first);
    let fit = solve(&views)?;
    let normals: Vec<_> = fit
        .poses
        .iter()
        .map(|pose| pose * nalgebra::Vector3::z())
        .collect();
    if normals
        .iter()
        .all(|normal| normal.z.abs() > 10f64.to_radians().cos())
    {
        bail!(
            "The board faces the camera squarely in every picture in {name}, which hides the focal length; add some with it tilted by 30°."
        );
    }
    let rms_px = rms(views
        .iter()
        .zip(&fit.poses)
        .flat_map(|(view, &pose)| view.misses(&fit.lens, pose, 0.0)));
    Ok(PhotoFit {
        lens: fit.lens,
        rms_px,
        used: views.len(),
        skipped,
    })
}

/// Corners under a finger or in a glare.
fn drop_outliers(views: &mut [View], fit: &LensFit) {
    for (view, &pose) in views.iter_mut().zip(&fit.poses) {
        let misses: Vec<f64> = view
            .misses(&fit.lens, pose, 0.0)
            .map(|miss| miss.length())
            .collect();
        let (most, mut misses) = (
            (5.0 * median(misses.iter().copied()).unwrap_or(0.0)).max(1.5),
            misses.into_iter(),
        );
        view.corners
            .retain(|_| misses.next().is_some_and(|miss| miss < most));
    }
}

/// The dictionary and the layout that explain the most markers in any of the first few photographs.
fn recognise(files: &[PathBuf]) -> Result<Option<(Detector, Board, [u32; 2])>> {
    let pictures = files
        .iter()
        .take(6)
        .map(|file| load_grey(file))
        .collect::<Result<Vec<_>>>()?;
    let mut candidates = Vec::new();
    for family in FAMILIES {
        let mut detector = Detector::new(Vocabulary::from(Dictionary::named(family)?));
        let found: Vec<Vec<Marker>> = pictures
            .iter()
            .map(|picture| detector.detect(picture).to_vec())
            .collect();
        let lowest = found
            .iter()
            .flatten()
            .filter_map(code_of)
            .min()
            .unwrap_or(0);
        let layouts = (3..=48).flat_map(|columns| {
            [(false, 0), (true, 0), (false, lowest), (true, lowest)].map(
                |(first_is_white, first_id)| Board {
                    columns,
                    first_is_white,
                    first_id,
                },
            )
        });
        let scored = layouts.map(|board| {
            (
                found
                    .iter()
                    .map(|markers| board.consistent(markers).len())
                    .sum::<usize>(),
                board,
            )
        });
        candidates.extend(
            scored
                .rev()
                .max_by_key(|&(score, _)| score)
                .map(|(score, board)| (score, detector, board)),
        );
    }
    let best = candidates
        .into_iter()
        .max_by_key(|&(score, ..)| score)
        .filter(|&(score, ..)| score >= 6);
    Ok(best
        .zip(pictures.first())
        .map(|((_, detector, board), picture)| (detector, board, picture.dimensions().into())))
}

impl Board {
    fn square_of(self, marker: &Marker) -> Option<[i32; 2]> {
        let index = code_of(marker)?.checked_sub(self.first_id)?;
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
                let step = centre_of(squares.get(&[column + x, row + y])?) - centre_of(marker);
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
    fn view(self, picture: &GrayImage, markers: &[Marker]) -> Option<View> {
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

fn code_of(marker: &Marker) -> Option<u32> {
    match marker.id {
        MarkerId::Code(id) => Some(id),
        MarkerId::Pattern(_) => None,
    }
}
