//! Drawings kept as pixels, so that what has not changed costs next to nothing.

use super::Canvas;
use super::colour::scaled;
use crate::threads::vectorised;

/// The pixels that a drawing covers, as runs along the rows of a frame.
#[derive(Clone, Default)]
pub struct Sprite {
    /// Where each run starts in the frame, and its length.
    runs: Vec<(u32, u32)>,
    pixels: Vec<u32>,
}

impl Sprite {
    pub fn cut_from(canvas: &Canvas, corner: [usize; 2], frame_width: usize) -> Self {
        let mut sprite = Self::default();
        for (y, row) in canvas.pixels.chunks(canvas.size[0].max(1)).enumerate() {
            let mut start = (corner[1] + y) * frame_width + corner[0];
            for run in row.split(|&pixel| pixel == 0) {
                if !run.is_empty() {
                    sprite.runs.push((start as u32, run.len() as u32));
                    sprite.pixels.extend_from_slice(run);
                }
                start += run.len() + 1;
            }
        }
        sprite
    }

    /// This, with `over` on top.
    pub fn then(mut self, over: Self) -> Self {
        self.runs.extend(over.runs);
        self.pixels.extend(over.pixels);
        self
    }

    pub fn lay_over(&self, frame: &mut Canvas) {
        vectorised(
            #[inline(always)]
            || self.blend_into(frame),
        );
    }

    #[inline(always)]
    fn blend_into(&self, frame: &mut Canvas) {
        let mut rest = &self.pixels[..];
        for &(start, length) in &self.runs {
            let (run, later) = rest.split_at(length as usize);
            rest = later;
            for (under, &over) in frame.pixels[start as usize..].iter_mut().zip(run) {
                *under = scaled(*under, 255 - (over >> 24)) + (over & 0xff_ffff);
            }
        }
    }
}

/// Keeps what was drawn for each key in the last frame, and forgets the keys that were not asked for.
pub struct SpriteCache<Key, Drawn = Sprite> {
    entries: Vec<(Key, Drawn)>,
}

impl<Key, Drawn> Default for SpriteCache<Key, Drawn> {
    fn default() -> Self {
        Self {
            entries: Vec::new(),
        }
    }
}

impl<Key: PartialEq, Drawn> SpriteCache<Key, Drawn> {
    pub fn update(&mut self, keys: impl IntoIterator<Item = Key>, draw: impl Fn(&Key) -> Drawn) {
        let mut old = std::mem::take(&mut self.entries);
        for key in keys {
            self.entries
                .push(match old.iter().position(|(known, _)| *known == key) {
                    Some(index) => old.swap_remove(index),
                    None => {
                        let drawn = draw(&key);
                        (key, drawn)
                    }
                });
        }
    }

    pub fn drawn(&self) -> impl Iterator<Item = &Drawn> + Clone {
        self.entries.iter().map(|(_, drawn)| drawn)
    }
}

impl<Key: PartialEq> SpriteCache<Key> {
    pub fn show(
        &mut self,
        frame: &mut Canvas,
        keys: impl IntoIterator<Item = Key>,
        draw: impl Fn(&Key) -> Sprite,
    ) {
        self.update(keys, draw);
        self.drawn().for_each(|sprite| sprite.lay_over(frame));
    }
}
