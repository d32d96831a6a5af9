//! What a plain projected grey shows: glare, and the bands of a flickering light.

use image::GrayImage;

use crate::camera::Finding;
use crate::geometry::{CameraPx, Point, Polygon, median};

const GRID: [usize; 2] = [48, 54];
/// As a share of the grey level.
const MOST_BANDS: f64 = 0.02;
const MOST_SHINE: f64 = 0.14;

/// Frames of one plain picture, each as the mean levels on a grid.
pub struct PlainLight {
    lit: Polygon<CameraPx>,
    mirrored: bool,
    /// NaN where the projector does not reach.
    frames: Vec<Vec<f64>>,
}

impl PlainLight {
    /// `lit` is in the frames' mirror image if `mirrored`.
    pub fn within(lit: Polygon<CameraPx>, mirrored: bool) -> Self {
        Self {
            lit,
            mirrored,
            frames: Vec::new(),
        }
    }

    pub fn add(&mut self, frame: &GrayImage) {
        let [wide, tall] = [
            frame.width() as usize / GRID[0],
            frame.height() as usize / GRID[1],
        ];
        let mean = |cell: usize| {
            let [left, top] = [cell % GRID[0] * wide, cell / GRID[0] * tall];
            let x = (left + wide / 2) as f64;
            let middle = Point::new(
                if self.mirrored {
                    f64::from(frame.width()) - x
                } else {
                    x
                },
                (top + tall / 2) as f64,
            );
            let rows = frame.chunks(frame.width() as usize).skip(top).take(tall);
            let sum: u32 = rows
                .flat_map(|row| &row[left..left + wide])
                .map(|&level| u32::from(level))
                .sum();
            if self.lit.contains(middle) {
                1.0 + f64::from(sum) / (wide * tall) as f64
            } else {
                f64::NAN
            }
        };
        let means = (0..GRID[0] * GRID[1]).map(mean).collect();
        self.frames.push(means);
    }

    /// Each cell's mean over the frames, as a share of the usual cell's.
    fn relative(&self) -> Vec<f64> {
        let sum = |cell: usize| self.frames.iter().map(|frame| frame[cell]).sum::<f64>();
        let sums: Vec<f64> = (0..GRID[0] * GRID[1]).map(sum).collect();
        let usual = usual(sums.iter().copied());
        sums.iter().map(|sum| sum / usual).collect()
    }

    /// Pale paper is brighter in any light, and glare only in the projector's.
    pub fn glare(&self, black: &Self) -> Finding {
        let (lit, unlit) = (self.relative(), black.relative());
        let shine = |cell: usize| lit[cell] / unlit[cell].max(1.0) - 1.0;
        let shining: Vec<usize> = (0..lit.len())
            .filter(|&cell| shine(cell) > MOST_SHINE)
            .collect();
        if shining.len() < 6 {
            return Finding::good("Glare: none.");
        }
        let third = |place: fn(usize) -> usize, count: usize| {
            (3.0 * usual(shining.iter().map(|&cell| place(cell) as f64 + 0.5)) / count as f64)
                as usize
        };
        let place = [
            ["top left", "top", "top right"],
            ["left", "middle", "right"],
            ["bottom left", "bottom", "bottom right"],
        ][third(|cell| cell / GRID[0], GRID[1])][third(|cell| cell % GRID[0], GRID[0])];
        Finding::poor(format!(
            "Glare: the table mirrors the projector at the {place} of the camera's picture, where markers may be lost; cover it with matt paper, or move the camera to one side."
        ))
    }

    /// How much rows usually change from frame to frame, apart from the picture as a whole.
    fn bands(&self) -> f64 {
        let unevenness = |pair: &[Vec<f64>]| {
            let rows = pair[0].chunks(GRID[0]).zip(pair[1].chunks(GRID[0]));
            // Too dark a row is all noise.
            let changes = rows.map(|(before, now)| {
                usual(
                    before
                        .iter()
                        .zip(now)
                        .map(|(before, now)| (now - before) / before.max(20.0)),
                )
            });
            let changes: Vec<f64> = changes.collect();
            let whole = usual(changes.iter().copied());
            usual(changes.iter().map(|change| (change - whole).abs()))
        };
        usual(self.frames.windows(2).map(unevenness))
    }

    pub fn flicker(&self, black: &Self) -> Finding {
        let (lit, unlit) = (self.bands(), black.bands());
        let percent = 100.0 * lit.max(unlit);
        if lit > MOST_BANDS && lit > unlit {
            Finding::poor(format!(
                "Flicker: the projector throws bands of {percent:.0} % across the camera's picture; set the exposure to 1/60 or 1/30 s, or use an LCD projector."
            ))
        } else if unlit > MOST_BANDS {
            Finding::poor(format!(
                "Flicker: the room's lamps throw bands of {percent:.0} % across the camera's picture; set its power line frequency to that of your mains, or switch those lamps off."
            ))
        } else {
            Finding::good("Flicker: no bands.")
        }
    }
}

/// The median of those that are numbers.
fn usual(values: impl Iterator<Item = f64>) -> f64 {
    median(values.filter(|value| value.is_finite())).unwrap_or(f64::NAN)
}
