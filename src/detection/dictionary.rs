//! OpenCV's predefined ArUco and AprilTag dictionaries.

use anyhow::{Result, anyhow};
use calib_targets_aruco::builtins::{BUILTIN_DICTIONARY_NAMES, builtin_dictionary};
use image::{GrayImage, Luma};

use crate::files::nearest_name;

/// A numbered family of square codes.
#[derive(Clone, Copy, Debug)]
pub struct Dictionary(calib_targets_aruco::Dictionary);

impl Dictionary {
    /// The one with the largest cells.
    pub const USUAL: &str = "DICT_4X4_50";

    /// Takes OpenCV's name in any letter case, with or without `DICT_`.
    pub fn named(name: &str) -> Result<Self> {
        let upper = name.trim().to_uppercase();
        let full = format!("DICT_{}", upper.trim_start_matches("DICT_"));
        let known = Self::names().find(|known| known.eq_ignore_ascii_case(&full));
        known.and_then(builtin_dictionary).map(Self).ok_or_else(|| {
            let nearest = nearest_name(&full, Self::names()).unwrap_or(Self::USUAL);
            anyhow!("There is no dictionary \"{name}\"; the nearest name is {nearest}.")
        })
    }

    pub fn names() -> impl Iterator<Item = &'static str> {
        BUILTIN_DICTIONARY_NAMES.iter().copied()
    }

    pub fn name(&self) -> &'static str {
        self.0.name()
    }

    /// Ids run from 0 to one less than this.
    #[allow(clippy::len_without_is_empty, reason = "no dictionary is empty")]
    pub fn len(&self) -> usize {
        self.0.codes().len()
    }

    /// Cells along one side, the black border included.
    pub fn cells(&self) -> usize {
        self.0.marker_size() + 2
    }

    /// One pixel per cell, the black border included. `id` must be below [`Self::len`].
    pub fn picture(&self, id: u32) -> GrayImage {
        let (bits, inner) = (self.white_bits(id), self.cells() as u32 - 2);
        GrayImage::from_fn(inner + 2, inner + 2, |x, y| {
            let inside = (1..=inner).contains(&x) && (1..=inner).contains(&y);
            let white = inside && bits >> ((y - 1) * inner + x - 1) & 1 == 1;
            Luma([if white { 255 } else { 0 }])
        })
    }

    /// The inner cells row by row from the lowest bit, set where white.
    pub(super) fn white_bits(&self, id: u32) -> u64 {
        !self.0.codes()[id as usize] & (u64::MAX >> (64 - self.0.bit_count()))
    }
}
