//! Grey pictures as the detector reads them.

use image::GrayImage;

/// A picture whose memory is kept from frame to frame.
#[derive(Default)]
pub struct Plane {
    width: usize,
    height: usize,
    pixels: Vec<u8>,
}

impl Plane {
    /// Takes a new size, and returns the rows for the caller to fill.
    pub fn reshape(&mut self, width: usize, height: usize) -> std::slice::ChunksExactMut<'_, u8> {
        (self.width, self.height) = (width, height);
        if self.pixels.len() < width * height {
            self.pixels.resize(width * height, 0);
        }
        self.pixels[..width * height].chunks_exact_mut(width.max(1))
    }

    pub fn view(&self) -> View<'_> {
        View {
            width: self.width,
            height: self.height,
            stride: self.width,
            pixels: &self.pixels,
        }
    }
}

/// A borrowed picture, or a rectangle of one.
#[derive(Clone, Copy)]
pub struct View<'a> {
    pub width: usize,
    pub height: usize,
    stride: usize,
    pixels: &'a [u8],
}

impl<'a> From<&'a GrayImage> for View<'a> {
    fn from(image: &'a GrayImage) -> Self {
        Self {
            width: image.width() as usize,
            height: image.height() as usize,
            stride: image.width() as usize,
            pixels: image.as_raw(),
        }
    }
}

impl<'a> View<'a> {
    #[inline(always)]
    pub fn row(&self, y: usize) -> &'a [u8] {
        &self.pixels[y * self.stride..][..self.width]
    }

    /// The rectangle must lie inside the picture.
    pub fn crop(&self, left: usize, top: usize, width: usize, height: usize) -> Self {
        Self {
            width,
            height,
            stride: self.stride,
            pixels: &self.pixels[top * self.stride + left..],
        }
    }

    /// Interpolates between pixels, of which there must be 2 × 2. Outside, the edge goes on.
    #[inline(always)]
    pub fn sample<const N: usize>(&self, xs: [f32; N], ys: [f32; N]) -> [f32; N] {
        let (xs, ys) = (fixed_point(xs, self.width), fixed_point(ys, self.height));
        let (mut upper, mut lower) = ([0u32; N], [0u32; N]);
        for k in 0..N {
            let at = (ys[k] >> 8) as usize * self.stride + (xs[k] >> 8) as usize;
            let span = &self.pixels[at..at + self.stride + 2];
            upper[k] = u16::from_le_bytes([span[0], span[1]]).into();
            lower[k] = u16::from_le_bytes([span[self.stride], span[self.stride + 1]]).into();
        }
        let mut values = [0.0; N];
        for k in 0..N {
            let blend = |a: f32, b: f32, at: u32| a + (b - a) * ((at & 255) as i32 as f32 / 256.0);
            let along =
                |pair: u32| blend((pair & 255) as i32 as f32, (pair >> 8) as i32 as f32, xs[k]);
            values[k] = blend(along(upper[k]), along(lower[k]), ys[k]);
        }
        values
    }
}

/// Coordinates in 256ths of a pixel, held short of the last pixel.
#[inline(always)]
fn fixed_point<const N: usize>(coordinates: [f32; N], size: usize) -> [u32; N] {
    // Adding 2²³ leaves the whole part in the low bits; unlike `as`, this vectorises.
    const SHIFT: f32 = (1 << 23) as f32;
    let last = (((size - 1) * 256 - 1) as f32).min(SHIFT - 1.0);
    let mut fixed = [0; N];
    for k in 0..N {
        let scaled = coordinates[k] * 256.0;
        let floored = if scaled > 0.0 { scaled } else { 0.0 };
        let held = if floored < last { floored } else { last };
        fixed[k] = (held + SHIFT).to_bits() & 0x7f_ffff;
    }
    fixed
}
