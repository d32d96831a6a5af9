//! Grey pictures as the detector reads them.

use image::GrayImage;

use super::lanes::{LANES, Lanes};
use crate::geometry::CameraPx;

/// Anything further right or down than this is not looked at, so that places fit 16 bits.
const MOST_SIDE: u32 = 32_768;

/// A rectangle of whole pixels.
pub type Area = euclid::Box2D<usize, CameraPx>;

/// A picture whose memory is kept from frame to frame.
#[derive(Default)]
pub struct GreyBuffer {
    width: usize,
    height: usize,
    pixels: Vec<u8>,
}

impl GreyBuffer {
    /// Takes a new size, and returns the rows for the caller to fill.
    pub fn reshape(&mut self, width: usize, height: usize) -> std::slice::ChunksExactMut<'_, u8> {
        (self.width, self.height) = (width, height);
        if self.pixels.len() < width * height {
            self.pixels.resize(width * height, 0);
        }
        self.pixels[..width * height].chunks_exact_mut(width.max(1))
    }

    pub fn row_mut(&mut self, y: usize) -> &mut [u8] {
        &mut self.pixels[y * self.width..][..self.width]
    }

    pub fn view(&self) -> GreyView<'_> {
        GreyView {
            width: self.width,
            height: self.height,
            stride: self.width,
            pixels: &self.pixels,
        }
    }
}

/// A borrowed picture, or a rectangle of one.
#[derive(Clone, Copy)]
pub struct GreyView<'a> {
    pub width: usize,
    pub height: usize,
    stride: usize,
    pixels: &'a [u8],
}

impl<'a> From<&'a GrayImage> for GreyView<'a> {
    fn from(image: &'a GrayImage) -> Self {
        Self {
            width: image.width().min(MOST_SIDE) as usize,
            height: image.height().min(MOST_SIDE) as usize,
            stride: image.width() as usize,
            pixels: image.as_raw(),
        }
    }
}

impl<'a> GreyView<'a> {
    #[inline(always)]
    pub fn row(&self, y: usize) -> &'a [u8] {
        &self.pixels[y * self.stride..][..self.width]
    }

    pub fn area(&self) -> Area {
        Area::from_size((self.width, self.height).into())
    }

    /// `area` must lie inside the picture.
    pub fn crop(&self, area: Area) -> Self {
        let pixels = &self.pixels[area.min.y * self.stride + area.min.x..];
        Self {
            width: area.width(),
            height: area.height(),
            stride: self.stride,
            pixels,
        }
    }

    /// Interpolates between pixels, of which there must be 2 × 2. Outside, the edge goes on.
    #[inline(always)]
    pub fn sample(&self, [xs, ys]: [Lanes; 2]) -> Lanes {
        assert!(
            self.width > 1
                && self.height > 1
                && (self.height - 1) * self.stride + self.width <= self.pixels.len()
        );
        let (xs, ys) = (fixed_point(xs, self.width), fixed_point(ys, self.height));
        let (mut upper, mut lower) = ([0; LANES], [0; LANES]);
        for k in 0..LANES {
            let at = (ys[k] >> 8) as usize * self.stride + (xs[k] >> 8) as usize;
            // SAFETY: `fixed_point` stops short of the last column and row, so these 2 × 2 pixels
            // are in the picture, and the assertion shows that the picture is in `pixels`.
            let pair_at =
                |at: usize| unsafe { self.pixels.as_ptr().add(at).cast::<u16>().read_unaligned() };
            upper[k] = u16::from_le(pair_at(at));
            lower[k] = u16::from_le(pair_at(at + self.stride));
        }
        let (right, down) = (byte(xs, 0) * (1.0 / 256.0), byte(ys, 0) * (1.0 / 256.0));
        let upper = blend(byte(upper, 0), byte(upper, 1), right);
        blend(upper, blend(byte(lower, 0), byte(lower, 1), right), down)
    }
}

#[inline(always)]
fn byte<T: Copy + Into<u32>>(words: [T; LANES], index: u32) -> Lanes {
    Lanes::from_fn(|k| (words[k].into() >> (8 * index) & 255) as i32 as f32)
}

#[inline(always)]
fn blend(from: Lanes, to: Lanes, share: Lanes) -> Lanes {
    from + (to - from) * share
}

/// Coordinates in 256ths of a pixel, held short of the last pixel.
#[inline(always)]
fn fixed_point(coordinates: Lanes, size: usize) -> [u32; LANES] {
    // Adding 2²³ leaves the whole part in the low bits; unlike `as`, this vectorises.
    const SHIFT: usize = 1 << 23;
    let last = ((size - 1) * 256).min(SHIFT) - 1;
    let shifted = (coordinates * 256.0).max(0.0).min(last as i32 as f32) + SHIFT as f32;
    let mut fixed = [0; LANES];
    for (fixed, shifted) in fixed.iter_mut().zip(shifted.0) {
        *fixed = shifted.to_bits() % SHIFT as u32;
    }
    fixed
}
