//! What each pass of a search saw, and why it turned each quad away.

use image::GrayImage;

use super::Marker;
use super::plane::GreyView;
use super::search::{Pass, TILE};
use crate::geometry::{CameraPx, Point};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rejection {
    InsideMarker,
    PlainInside,
    CrookedEdges,
    TooSmall,
    BrokenBorder,
    UnclearCells,
    UnknownCode,
    DoubtfulCode,
    UnknownPattern,
}

impl Rejection {
    pub fn reason(self) -> &'static str {
        match self {
            Self::InsideMarker => "part of a marker that was found",
            Self::PlainInside => "nothing light inside",
            Self::CrookedEdges => "sides not straight or not sharp",
            Self::TooSmall => "too few pixels to a cell",
            Self::BrokenBorder => "border not black all round",
            Self::UnclearCells => "cells neither black nor white",
            Self::UnknownCode => "no code of this dictionary",
            Self::DoubtfulCode => "a code, but blurred, grey, bent or with no white margin",
            Self::UnknownPattern => "neither a code nor one of the patterns",
        }
    }
}

pub struct PassTrace {
    pub name: &'static str,
    /// The picture as the pass saw it, and what it took for ink, in black.
    pub grey: GrayImage,
    pub thresholded: GrayImage,
    /// In pixels of the whole picture, as are the markers.
    pub rejected: Vec<([Point<CameraPx>; 4], Rejection)>,
    pub found: Vec<Marker>,
}

impl PassTrace {
    pub(super) fn new(pass: &Pass, source: GreyView, thresholds: GreyView) -> Self {
        let picture = |value: &dyn Fn(usize, usize) -> u8| {
            GrayImage::from_fn(source.width as u32, source.height as u32, |x, y| {
                [value(x as usize, y as usize)].into()
            })
        };
        let is_ink = |x: usize, y: usize| {
            let row = thresholds.row((y / TILE).min(thresholds.height - 1));
            source.row(y)[x] < row[(x / TILE).min(row.len() - 1)]
        };
        Self {
            name: pass.name,
            grey: picture(&|x, y| source.row(y)[x]),
            thresholded: picture(&|x, y| if is_ink(x, y) { 0 } else { 255 }),
            rejected: Vec::new(),
            found: Vec::new(),
        }
    }
}
