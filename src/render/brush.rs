//! Smooth small shapes and lines, eight pixels at a time.
//!
//! Everything here is inlined, so that it takes on the vector instructions of [`crate::threads::vectorised`].

use std::ops::Range;

use super::Canvas;
use super::colour::{brighter, scaled};

pub type Px = euclid::default::Vector2D<f32>;

const LANES: usize = 8;

/// Changes the pixels within `reach` of `centre` along each axis.
///
/// `inside` gives how much of a pixel is covered, from its offset; `paint` takes the pixel and that in 256ths.
#[inline(always)]
pub fn cover(
    canvas: &mut Canvas,
    centre: Px,
    reach: Px,
    inside: impl Fn(Px) -> f32,
    paint: impl Fn(u32, u32) -> u32,
) {
    let columns = span(centre.x - reach.x, centre.x + reach.x, canvas.size[0]);
    for y in span(centre.y - reach.y, centre.y + reach.y, canvas.size[1]) {
        cover_row(canvas, y, columns.clone(), centre, &inside, &paint);
    }
}

/// A line with round ends, which brightens what is under it.
#[inline(always)]
pub fn line(canvas: &mut Canvas, from: Px, to: Px, radius: f32, colour: u32) {
    let (along, low, high) = (to - from, from.min(to), from.max(to));
    let per_length = along / along.square_length().max(1e-6);
    let inside =
        |offset: Px| radius + 0.5 - (offset - along * within_unit(offset.dot(per_length))).length();
    let rise = if along.y.abs() < 1e-3 { 1e-3 } else { along.y };
    let half_width = (radius + 1.0) * along.length().max(1e-3) / rise.abs();
    for y in span(low.y - radius, high.y + radius, canvas.size[1]) {
        let middle = from.x + (y as f32 - from.y) * along.x / rise;
        let columns = span(
            (middle - half_width).max(low.x - radius),
            (middle + half_width).min(high.x + radius),
            canvas.size[0],
        );
        cover_row(canvas, y, columns, from, &inside, &|under, cover| {
            brighter(under, scaled(colour, cover))
        });
    }
}

/// The pixels that a shape from `low` to `high` touches.
#[inline(always)]
fn span(low: f32, high: f32, size: usize) -> Range<usize> {
    let pixel = |at: f32| (at as i32).clamp(0, size as i32) as usize;
    pixel(low + 0.5)..pixel(high + 1.5)
}

/// Goes on to a whole number of lanes, which is harmless as `inside` is 0 there.
#[inline(always)]
fn cover_row(
    canvas: &mut Canvas,
    y: usize,
    columns: Range<usize>,
    origin: Px,
    inside: &impl Fn(Px) -> f32,
    paint: &impl Fn(u32, u32) -> u32,
) {
    /// Adding this leaves a small number's whole part in the low bits, which is quicker than a cast.
    const WHOLE: f32 = 8_388_608.0;
    let (width, mut x) = (canvas.size[0], columns.start);
    while x < columns.end {
        let start = x.min(width.saturating_sub(LANES));
        let Some(pixels) = canvas.pixels[y * width + start..].first_chunk_mut::<LANES>() else {
            return;
        };
        let first = Px::new(start as i32 as f32, y as i32 as f32) - origin;
        for (lane, pixel) in pixels.iter_mut().enumerate() {
            let share = within_unit(inside(Px::new(first.x + lane as f32, first.y)));
            *pixel = paint(*pixel, (share * 256.0 + WHOLE).to_bits() & 0x1ff);
        }
        x += LANES;
    }
}

/// Unlike `clamp`, this is two plain vector instructions, and turns NaN into 0.
#[inline(always)]
fn within_unit(value: f32) -> f32 {
    let positive = if value > 0.0 { value } else { 0.0 };
    if positive < 1.0 { positive } else { 1.0 }
}
