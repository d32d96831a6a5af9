//! The fading tracks behind the walkers.

use super::Canvas;
use super::brush::{Px, line};
use super::colour::{brighter, scaled};
use crate::threads::vectorised;

/// Trails fade in steps of simulated time, so they look the same at any frame rate and hold in a pause.
const FADE_STEP_S: f64 = 0.1;
const KEPT_PER_STEP: f64 = 0.968;
/// A walker who is farther than this from where it was last drawn did not walk there.
const LONGEST_PX: f32 = 60.0;

pub struct Trails {
    canvas: Canvas,
    faded_until_s: f64,
}

impl Trails {
    pub fn new(size: [usize; 2]) -> Self {
        Self {
            canvas: Canvas::new(size),
            faded_until_s: 0.0,
        }
    }

    /// Extends a trail, and returns where it now ends.
    #[inline(always)]
    pub fn extend(&mut self, from: Px, to: Px, radius: f32, colour: u32) -> Px {
        let length = (to - from).length();
        if length < 0.8 * radius + 0.3 {
            return from;
        }
        if length < LONGEST_PX {
            line(&mut self.canvas, from, to, radius, colour);
        }
        to
    }

    /// Fills `frame` with the brighter of `background` and the trails as they are at `time_s`.
    pub fn compose(&mut self, background: &Canvas, frame: &mut Canvas, time_s: f64) {
        let steps = ((time_s - self.faded_until_s) / FADE_STEP_S).floor();
        self.faded_until_s += steps * FADE_STEP_S;
        let kept = (256.0 * KEPT_PER_STEP.powf(steps.abs())) as u32;
        // One pass does it all, as the time goes in moving the three pictures through memory.
        let pixels = frame
            .pixels
            .iter_mut()
            .zip(&background.pixels)
            .zip(&mut self.canvas.pixels);
        vectorised(
            #[inline(always)]
            || {
                if kept == 256 {
                    for ((out, &under), trail) in pixels {
                        *out = brighter(under, *trail);
                    }
                } else {
                    for ((out, &under), trail) in pixels {
                        *trail = scaled(*trail, kept);
                        *out = brighter(under, *trail);
                    }
                }
            },
        );
    }
}
