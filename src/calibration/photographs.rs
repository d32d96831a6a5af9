//! The lens from photographs of any ChArUco board, whose dictionary and layout are read off them.

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail};
use nalgebra::{Isometry3, Vector3};

use super::charuco::Board;
use super::lens_fit::{LensFit, LensModel};
use super::observations::{Printing, View, rms};
use crate::camera::{load_grey, pictures_in};
use crate::detection::{Detector, Dictionary};
use crate::geometry::{CameraPx, Intrinsics, median};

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
/// The board is recognised in this many photographs, from the first.
const SAMPLE: usize = 6;
const LEAST_MARKERS: usize = 6;

pub struct PhotoFit {
    pub lens: Intrinsics<CameraPx>,
    pub rms_px: f64,
    pub used: usize,
    /// The photographs that show too little of the board.
    pub skipped: Vec<PathBuf>,
}

pub fn lens_from_photographs(folder: &Path) -> Result<PhotoFit> {
    let name = folder.display();
    let PhotoSet {
        size,
        mut views,
        skipped,
    } = PhotoSet::read(folder)?;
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
    let is_square_on =
        |pose: &Isometry3<f64>| (pose * Vector3::z()).z.abs() > 10f64.to_radians().cos();
    if fit.poses.iter().all(is_square_on) {
        bail!(
            "The board faces the camera squarely in every picture in {name}, which hides the focal length; add some with it tilted by 30°."
        );
    }
    let posed = views.iter().zip(&fit.poses);
    Ok(PhotoFit {
        lens: fit.lens,
        rms_px: rms(
            posed.flat_map(|(view, &pose)| view.residuals(&fit.lens, pose, Printing::default()))
        ),
        used: views.len(),
        skipped,
    })
}

/// The board's corners in each of a folder's photographs.
struct PhotoSet {
    size: [u32; 2],
    views: Vec<View>,
    skipped: Vec<PathBuf>,
}

impl PhotoSet {
    fn read(folder: &Path) -> Result<Self> {
        let (files, name) = (pictures_in(folder)?, folder.display());
        if files.len() > MOST_PHOTOGRAPHS {
            bail!(
                "{name} holds {} pictures; keep the {MOST_PHOTOGRAPHS} most different ones.",
                files.len()
            );
        }
        let Some((mut detector, board, size @ [width, height])) = recognise(&files)? else {
            bail!(
                "No ChArUco board shows in the first pictures in {name}; photograph one so that six or more of its markers are sharp."
            );
        };
        let (mut views, mut skipped) = (Vec::new(), Vec::new());
        for file in files {
            let picture = load_grey(&file)?;
            if picture.dimensions() != (width, height) {
                bail!(
                    "{} is not {width} × {height} like the first picture; keep only one camera's pictures, all the same way up, in {name}.",
                    file.display()
                );
            }
            match board.view(&picture, detector.detect(&picture)) {
                Some(view) => views.push(view),
                None => skipped.push(file),
            }
        }
        Ok(Self {
            size,
            views,
            skipped,
        })
    }
}

/// The dictionary and the layout that explain the most markers, and the first photograph's size.
fn recognise(files: &[PathBuf]) -> Result<Option<(Detector, Board, [u32; 2])>> {
    let pictures = files.iter().take(SAMPLE).map(|file| load_grey(file));
    let pictures = pictures.collect::<Result<Vec<_>>>()?;
    let (mut best, mut to_match) = (None, LEAST_MARKERS);
    for family in FAMILIES {
        let mut detector = Detector::new(Dictionary::named(family)?.into());
        let found = pictures
            .iter()
            .map(|picture| detector.detect(picture).to_vec());
        if let Some((score, board)) = Board::likeliest(&found.collect::<Vec<_>>())
            && score >= to_match
        {
            to_match = score;
            best = Some((detector, board, pictures[0].dimensions().into()));
        }
    }
    Ok(best)
}

/// Corners under a finger or in a glare.
fn drop_outliers(views: &mut [View], fit: &LensFit) {
    for (view, &pose) in views.iter_mut().zip(&fit.poses) {
        let residuals: Vec<f64> = view
            .residuals(&fit.lens, pose, Printing::default())
            .map(|miss| miss.length())
            .collect();
        let most = (5.0 * median(residuals.iter().copied()).unwrap_or(0.0)).max(1.5);
        let mut residuals = residuals.into_iter();
        view.corners
            .retain(|_| residuals.next().is_some_and(|miss| miss < most));
    }
}
