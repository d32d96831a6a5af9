//! Projected markers.
//!
//! Each showing uses fresh ids, so a frame says for itself which picture it shows, whatever the camera's delay.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg32;

use super::observations::Correspondence;
use super::target::FIRST_ID;
use crate::detection::Marker;
use crate::geometry::{Homography, Point, ProjectorPx, quantile};

/// Cells across a marker of the target's dictionary, border included.
pub const TAG_CELLS: u32 = 7;
const PITCH_CELLS: u32 = TAG_CELLS + 2;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tag {
    pub id: u32,
    /// Its top left pixel.
    pub corner: [u32; 2],
    pub cell_px: u32,
}

impl Tag {
    pub fn centre(&self) -> Point<ProjectorPx> {
        self.corner
            .map(|start| f64::from(start) + f64::from(TAG_CELLS * self.cell_px - 1) / 2.0)
            .into()
    }
}

#[derive(Clone, Copy)]
enum Showing {
    Drawn,
    ShownAt(f64),
    SeenAfter(f64),
}

pub struct TagPool {
    picture: [u32; 2],
    /// By id: where it was last shown, and in which of `showings`.
    shown: Vec<Option<(Tag, usize)>>,
    showings: Vec<Showing>,
    next_id: u32,
    fields: u32,
}

impl TagPool {
    pub fn new(picture: [u32; 2]) -> Self {
        Self {
            picture,
            shown: vec![None; FIRST_ID as usize],
            showings: Vec::new(),
            next_id: 0,
            fields: 0,
        }
    }

    /// The finest cell with which two fields in a row share no id.
    pub fn finest_cell(&self) -> u32 {
        let area_each =
            f64::from(self.picture[0]) * f64::from(self.picture[1]) / f64::from(FIRST_ID / 2);
        (area_each.sqrt() / f64::from(PITCH_CELLS)).ceil() as u32
    }

    /// A grid over the picture, shifted differently each time.
    pub fn field(&mut self, cell_px: u32, wanted: impl Fn(Point<ProjectorPx>) -> bool) -> Vec<Tag> {
        self.fields += 1;
        let pitch = PITCH_CELLS * cell_px;
        let starts = |axis: usize, irrational: f64| {
            let shift = (f64::from(self.fields) * irrational).fract() * f64::from(pitch);
            let last = self.picture[axis].saturating_sub((TAG_CELLS + 1) * cell_px);
            (cell_px + shift as u32..=last).step_by(pitch as usize)
        };
        let (columns, rows) = (starts(0, 0.755), starts(1, 0.57));
        let grid = rows.flat_map(|y| {
            columns.clone().map(move |x| Tag {
                id: 0,
                corner: [x, y],
                cell_px,
            })
        });
        self.renumber(
            grid.filter(|tag| wanted(tag.centre()))
                .take(FIRST_ID as usize / 2),
        )
    }

    /// The same places with fresh ids.
    pub fn renumber(&mut self, places: impl Iterator<Item = Tag>) -> Vec<Tag> {
        let showing = self.showings.len();
        self.showings.push(Showing::Drawn);
        let with_next_id = |place| {
            let tag = Tag {
                id: self.next_id,
                ..place
            };
            self.shown[tag.id as usize] = Some((tag, showing));
            self.next_id = (self.next_id + 1) % FIRST_ID;
            tag
        };
        places.map(with_next_id).collect()
    }

    pub fn tag_of(&self, marker: &Marker) -> Option<Tag> {
        Some(self.showing_of(marker)?.0)
    }

    fn showing_of(&self, marker: &Marker) -> Option<(Tag, usize)> {
        *self.shown.get(marker.id.code()? as usize)?
    }

    /// The newest tags have gone to the projector. Only the first call for them counts.
    pub fn note_shown(&mut self, time_s: f64) {
        if let Some(newest @ Showing::Drawn) = self.showings.last_mut() {
            *newest = Showing::ShownAt(time_s);
        }
    }

    /// Takes the markers of a frame that came at this time.
    pub fn note_seen(&mut self, markers: &[Marker], time_s: f64) {
        for marker in markers {
            if let Some((_, showing)) = self.showing_of(marker)
                && let Showing::ShownAt(since_s) = self.showings[showing]
                && time_s > since_s
            {
                self.showings[showing] = Showing::SeenAfter(time_s - since_s);
            }
        }
    }

    /// From projector to camera. A frame that was skipped or not read lengthens a sample, so a short one counts.
    pub fn delay_s(&self) -> Option<f64> {
        let samples = self.showings.iter().filter_map(|showing| match *showing {
            Showing::SeenAfter(delay_s) => Some(delay_s),
            _ => None,
        });
        quantile(0.3, samples)
    }

    /// How long to show a picture before giving up on it. It grows with each one until any has been seen.
    pub fn patience_s(&self) -> f64 {
        /// For the exposure to follow, and a few frames to choose from.
        const LOOK_S: f64 = 0.7;
        LOOK_S
            + self
                .delay_s()
                .map_or(0.3 + 0.15 * self.showings.len() as f64, |delay_s| {
                    1.3 * delay_s
                })
    }

    pub fn spots(&self, markers: &[Marker]) -> Vec<Correspondence> {
        markers
            .iter()
            .filter_map(|marker| Some((self.tag_of(marker)?.centre(), marker.centre())))
            .collect()
    }
}

/// The largest set of spots that one homography explains to within `tolerance_px`.
pub fn on_one_plane(spots: &[Correspondence], tolerance_px: f64) -> Vec<Correspondence> {
    if spots.len() < 8 {
        return Vec::new();
    }
    let explained = |sample: &[Correspondence]| -> Vec<Correspondence> {
        let Some(plane) = Homography::fit(sample) else {
            return Vec::new();
        };
        spots
            .iter()
            .copied()
            .filter(|&(shown, seen)| plane.apply(shown).distance_to(seen) < tolerance_px)
            .collect()
    };
    let mut random = Pcg32::seed_from_u64(0);
    let trials =
        (0..120).map(|_| explained(&[(); 4].map(|()| spots[random.random_range(0..spots.len())])));
    let best = trials.max_by_key(Vec::len).unwrap_or_default();
    explained(&explained(&best))
}
