//! How a frame looks, in the two numbers by which exposure and focus are judged.

use crate::geometry::quantile;
use image::GrayImage;

#[derive(Clone, Copy, Debug)]
pub struct FrameQuality {
    /// The mean grey, 0 to 255.
    pub brightness: f64,
    /// How much of a strong edge's rise falls within one pixel: near 1 when crisp, about 0.4
    /// with a blur of one pixel. `None` when there are too few edges to tell.
    pub sharpness: Option<f64>,
}

impl FrameQuality {
    pub fn brightness_of(frame: &GrayImage) -> f64 {
        let total: u64 = frame.iter().map(|&grey| u64::from(grey)).sum();
        total as f64 / frame.len().max(1) as f64
    }

    pub fn of(frame: &GrayImage) -> Self {
        const SPAN: usize = 12;
        const STRONG_EDGE: u8 = 40;
        let mut shares = Vec::new();
        for row in frame.chunks(frame.width().max(1) as usize).step_by(4) {
            for around in row.windows(SPAN) {
                let step = |at: usize| around[at].abs_diff(around[at + 1]);
                let (middle, rise) = (step(SPAN / 2 - 1), around[0].abs_diff(around[SPAN - 1]));
                if rise >= STRONG_EDGE && (0..SPAN - 1).all(|at| step(at) <= middle) {
                    shares.push((f64::from(middle) / f64::from(rise)).min(1.0));
                }
            }
        }
        // The crisper edges tell the focus; shadows and slanted edges are soft in any case.
        let has_edges = shares.len() >= 40;
        Self {
            brightness: Self::brightness_of(frame),
            sharpness: quantile(0.75, shares).filter(|_| has_edges),
        }
    }
}
