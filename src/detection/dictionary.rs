//! OpenCV's predefined ArUco and AprilTag dictionaries.

use std::sync::LazyLock;

use anyhow::{Result, anyhow};
use image::{GrayImage, Luma};

use crate::files::nearest_name;

/// A numbered family of square codes.
#[derive(Clone, Copy, Debug)]
pub struct Dictionary {
    name: &'static str,
    inner_cells: usize,
    codes: &'static [u64],
}

static ALL: LazyLock<Vec<Dictionary>> = LazyLock::new(|| {
    let families = include_str!("dictionaries.txt")
        .lines()
        .filter(|line| !line.starts_with('#'));
    families
        .flat_map(|line| family(line).expect("the table is part of the program"))
        .collect()
});

fn family(line: &'static str) -> Option<Vec<Dictionary>> {
    let (head, codes) = line.split_once(" | ")?;
    let (inner_cells, names) = head.split_once(' ')?;
    let codes: Option<Vec<_>> = codes
        .split(' ')
        .map(|code| u64::from_str_radix(code, 16).ok())
        .collect();
    let (inner_cells, codes): (_, &'static [u64]) = (inner_cells.parse().ok()?, codes?.leak());
    let member = |entry: &'static str| {
        let (name, count) = entry.split_once('=')?;
        Some(Dictionary {
            name,
            inner_cells,
            codes: codes.get(..count.parse().ok()?)?,
        })
    };
    names.split(' ').map(member).collect()
}

impl Dictionary {
    /// The one with the largest cells.
    pub const USUAL: &str = "DICT_4X4_50";

    /// Takes OpenCV's name in any letter case, with or without `DICT_`.
    pub fn named(name: &str) -> Result<Self> {
        let upper = name.trim().to_uppercase();
        let full = format!("DICT_{}", upper.trim_start_matches("DICT_"));
        let known = ALL
            .iter()
            .find(|known| known.name.eq_ignore_ascii_case(&full));
        known.copied().ok_or_else(|| {
            let nearest = nearest_name(&full, Self::names()).unwrap_or(Self::USUAL);
            anyhow!("There is no dictionary \"{name}\"; the nearest name is {nearest}.")
        })
    }

    pub fn names() -> impl Iterator<Item = &'static str> {
        ALL.iter().map(|dictionary| dictionary.name)
    }

    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Ids run from 0 to one less than this.
    #[allow(clippy::len_without_is_empty, reason = "no dictionary is empty")]
    pub fn len(&self) -> usize {
        self.codes.len()
    }

    /// Cells along one side, the black border included.
    pub fn cells(&self) -> usize {
        self.inner_cells + 2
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
        self.codes[id as usize]
    }
}
