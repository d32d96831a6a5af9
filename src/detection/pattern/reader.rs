//! Matches the picture in a quad against the patterns.

use super::patch::{FINEST, Patch, Window, centred};
use super::template::{LIGHT_SHARE, Signature, Template};
use super::{Pattern, RATIOS, USUAL_RATIO};
use crate::detection::plane::View;
use crate::detection::quad::Quad;

/// The correlation that a match needs once the picture has been lined up.
pub const LEAST_CORRELATION: f32 = 0.8;
/// How much less will do for a pattern that was in the same place a frame ago.
const SEEN_BEFORE: f32 = 0.1;
/// How far the best pattern must lead the next.
pub const LEAST_LEAD: f32 = 0.03;
/// A picture under this many pixels wide matches too much by chance.
const LEAST_PICTURE_PX: f32 = 9.0;

pub struct PatternReader {
    templates: Vec<Template>,
    patch: Box<Patch>,
}

#[derive(Clone, Copy, Default)]
struct Trial {
    correlation: f32,
    top_left: usize,
    window: Window,
}

impl PatternReader {
    /// `None` if there are no patterns.
    pub fn new(patterns: &[Pattern]) -> Option<Self> {
        (!patterns.is_empty()).then(|| Self {
            templates: patterns
                .iter()
                .map(|pattern| Template::new(pattern, FINEST))
                .collect(),
            patch: Patch::new(),
        })
    }

    /// The pattern's index, and the quad from its top left. `seen_before` is the pattern that
    /// was there in the last frame.
    pub fn read(
        &mut self,
        picture: View,
        quad: Quad,
        seen_before: Option<usize>,
    ) -> Option<(usize, Quad)> {
        self.patch.take(picture, quad);
        let (black, depth) = self.patch.border();
        let light = self.patch.light(black);
        if light < 1.15 * black + 3.0 {
            return None;
        }
        let extent = self
            .patch
            .light_extent(black + LIGHT_SHARE * (light - black), depth)?;
        let (mut best, mut second) = ((0, Trial::default()), 0.0f32);
        for (index, template) in self.templates.iter().enumerate() {
            let trial = self.compare(template, extent);
            second = second.max(trial.correlation.min(best.1.correlation));
            if trial.correlation > best.1.correlation {
                best = (index, trial);
            }
        }
        let (
            index,
            Trial {
                correlation,
                top_left,
                window,
            },
        ) = best;
        let large_enough = (window[2] - window[0]) * quad.width() >= LEAST_PICTURE_PX;
        let needed = LEAST_CORRELATION
            - if seen_before == Some(index) {
                SEEN_BEFORE
            } else {
                0.0
            };
        (correlation >= needed && correlation - second >= LEAST_LEAD && large_enough)
            .then(|| (index, quad.starting_at(top_left)))
    }

    /// `extent` is the share of the marker's width that its light parts span.
    fn compare(&self, template: &Template, extent: f32) -> Trial {
        let measured = extent / template.light_extent;
        // Whatever is light must be part of the picture, or the border is not this pattern's.
        let possible = |&ratio: &f32| ratio > 0.8 * measured && ratio < *RATIOS.end() as f32 + 0.04;
        let ratios = template
            .ratio
            .map_or([measured, USUAL_RATIO as f32], |stated| [stated; 2]);
        let trials = ratios
            .into_iter()
            .filter(possible)
            .map(|ratio| self.try_window(template, centred(ratio)));
        match trials.max_by(|a, b| a.correlation.total_cmp(&b.correlation)) {
            Some(trial) if (0.4..0.95).contains(&trial.correlation) => {
                self.line_up(template, trial)
            }
            other => other.unwrap_or_default(),
        }
    }

    fn try_window(&self, template: &Template, window: Window) -> Trial {
        let (correlation, top_left) =
            template.best_turn(&Signature::of(&self.patch, window, template.count));
        Trial {
            correlation,
            top_left,
            window,
        }
    }

    /// Nudges the window's sides, since many pattern files were cut from a photograph, off centre.
    fn line_up(&self, template: &Template, mut best: Trial) -> Trial {
        let side = best.window[2] - best.window[0];
        for nudge in [0.05, 0.03, 0.015] {
            for edge in 0..4 {
                for direction in [-1.0, 1.0] {
                    let mut window = best.window;
                    window[edge] += direction * nudge * side;
                    let trial = self.try_window(template, window);
                    if trial.correlation > best.correlation {
                        best = trial;
                        break;
                    }
                }
            }
        }
        best
    }
}
