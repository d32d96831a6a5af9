//! Matches the picture in a quad against the patterns.

use super::lighting::Lighting;
use super::patch::{FINEST, Patch, Window, centred};
use super::template::{LIGHT_SHARE, Signature, Template};
use super::{PATTERN_RATIOS, Pattern, USUAL_PATTERN_RATIO};
use crate::detection::MarkerId;
use crate::detection::plane::GreyView;
use crate::detection::quad::Quad;
use crate::detection::reader::Decoded;

/// The score that a match needs: its correlation, less a part of its worst local difference.
const LEAST_SCORE: f32 = 0.76;
const FLAWLESS_SCORE: f32 = 0.95;
/// How much less will do for a pattern that was in the same place a frame ago.
const SEEN_BEFORE: f32 = 0.1;
/// How far the best pattern must lead the next.
const LEAST_LEAD: f32 = 0.03;
/// A picture under this many pixels wide matches too much by chance.
const LEAST_PICTURE_PX: f32 = 9.0;
/// A narrower picture needs a higher score.
const AMPLE_PICTURE_PX: f32 = 16.0;
/// A marker under this many pixels wide has no room for a border and a picture.
const LEAST_MARKER_PX: f32 = 16.0;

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

    /// `seen_before` is the pattern that was there in the last frame.
    pub fn read(
        &mut self,
        picture: GreyView,
        quad: Quad,
        seen_before: Option<usize>,
    ) -> Option<Decoded> {
        if quad.width() < LEAST_MARKER_PX {
            return None;
        }
        self.patch.take(picture, quad);
        let lighting = Lighting::measure(
            picture,
            quad,
            (1.0 - Patch::side_within(self.patch.border().1)) / 2.0,
        );
        let identify = |reader: &Self| reader.identify(quad.width(), seen_before);
        let (index, top_left, confidence) = identify(self)
            .or_else(|| {
                self.patch.clip(lighting.safe_range()?);
                identify(self)
            })
            .or_else(|| {
                self.patch.take(picture, quad);
                self.patch.level(|place| lighting.ink_and_paper_at(place));
                identify(self)
            })?;
        Some(Decoded {
            id: MarkerId::Pattern(index),
            quad: quad.starting_at(top_left),
            confidence,
        })
    }

    /// The pattern in the patch, the corner that is its top left, and the confidence.
    fn identify(&self, width_px: f32, seen_before: Option<usize>) -> Option<(usize, usize, f32)> {
        let (black, depth) = self.patch.border();
        let light = self.patch.light(black);
        if light < 1.15 * black + 3.0 {
            return None;
        }
        let level = black + LIGHT_SHARE * (light - black);
        let extent = self.patch.light_extent(level, depth)?;
        // With no dark ring round the light parts, there is no border.
        if extent >= Patch::side_within(depth) {
            return None;
        }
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
        let picture_px = (window[2] - window[0]) * width_px;
        let prior = if seen_before == Some(index) {
            SEEN_BEFORE
        } else {
            0.0
        };
        let template = &self.templates[index];
        let seen = Signature::of(&self.patch, window, template.count);
        let score = correlation - 0.12 * template.turns[top_left].worst_difference(&seen);
        // The plainer the pattern and the fewer its pixels, the more things look like it.
        let needed = LEAST_SCORE.max(0.5 + 0.38 * template.plainness)
            + 0.3 * (1.0 - picture_px / AMPLE_PICTURE_PX).max(0.0);
        (score + prior >= needed
            && correlation - second >= LEAST_LEAD
            && picture_px >= LEAST_PICTURE_PX)
            .then_some((
                index,
                top_left,
                (score - needed) / (FLAWLESS_SCORE - needed).max(0.01),
            ))
    }

    /// `extent` is the share of the marker's width that its light parts span.
    fn compare(&self, template: &Template, extent: f32) -> Trial {
        let measured = extent / template.light_extent;
        // Whatever is light must be part of the picture, or the border is not this pattern's.
        let possible =
            |&ratio: &f32| ratio > 0.8 * measured && ratio < *PATTERN_RATIOS.end() as f32 + 0.04;
        let ratios = template
            .ratio
            .map_or([measured, USUAL_PATTERN_RATIO as f32], |stated| [stated; 2]);
        let trials = ratios
            .into_iter()
            .filter(possible)
            .map(|ratio| self.try_window(template, centred(ratio)));
        match trials.max_by(|a, b| a.correlation.total_cmp(&b.correlation)) {
            Some(trial) if (0.5..0.95).contains(&trial.correlation) => {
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
