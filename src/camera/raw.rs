//! Frames as a driver delivers them, and their brightness.

use image::GrayImage;

use super::chroma;
use super::jpeg::LumaDecoder;

/// More than any camera's, and little enough to hold in memory.
pub const MOST_PIXELS: u64 = 120_000_000;

/// In order of preference: the cheapest to read come first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Encoding {
    Grey,
    /// A whole plane of luma, then colour at a quarter of the size: NV12 and its like.
    Planar,
    Yuyv,
    Uyvy,
    Rgb,
    Bgr,
    /// Grey in the low so many bits of two bytes, the low byte first.
    DeepGrey(u8),
    #[default]
    Mjpeg,
}

impl Encoding {
    /// The bytes from one pixel to the next in a row.
    pub fn step(self) -> usize {
        match self {
            Self::Grey | Self::Planar | Self::Mjpeg => 1,
            Self::Yuyv | Self::Uyvy | Self::DeepGrey(_) => 2,
            Self::Rgb | Self::Bgr => 3,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct RawFrame {
    pub bytes: Vec<u8>,
    pub encoding: Encoding,
    /// MJPEG states its own size, and has no stride.
    pub size: [u32; 2],
    /// The bytes from one row to the next.
    pub stride: usize,
}

impl RawFrame {
    /// `None` if the frame is corrupt. Its tint is left in `jpeg`, whatever its encoding.
    pub fn decode(&self, jpeg: &mut LumaDecoder, into: &mut GrayImage) -> Option<()> {
        match self.encoding {
            Encoding::Mjpeg => return jpeg.decode(&self.bytes, into),
            Encoding::Grey | Encoding::Planar => self.unpack(into, |[y]| y),
            Encoding::Yuyv => self.unpack(into, |[y, _]| y),
            Encoding::Uyvy => self.unpack(into, |[_, y]| y),
            Encoding::Rgb => self.unpack(into, luma),
            Encoding::Bgr => self.unpack(into, |[b, g, r]| luma([r, g, b])),
            Encoding::DeepGrey(bits) => self.unpack(into, |pair| {
                (u16::from_le_bytes(pair) >> (bits - 8)).min(255) as u8
            }),
        }?;
        let size = self.size.map(|length| length as usize);
        jpeg.tint.sample(size, |x, y| {
            let bytes = &self.bytes[y * self.stride + x * self.encoding.step()..];
            match (self.encoding, bytes) {
                (Encoding::Yuyv, &[_, u, _, v, ..]) | (Encoding::Uyvy, &[u, _, v, ..]) => {
                    [u, v].map(|difference| difference.wrapping_sub(128) as i8)
                }
                (Encoding::Rgb, &[r, g, b, ..]) | (Encoding::Bgr, &[b, g, r, ..]) => {
                    chroma([r, g, b])
                }
                _ => [0; 2],
            }
        });
        Some(())
    }

    /// For a frame that could not be decoded: what is wrong with such frames, and the mend.
    pub fn fault(&self, jpeg: &mut LumaDecoder) -> &'static str {
        match self.encoding {
            Encoding::Mjpeg => jpeg.fault_of(&self.bytes),
            _ => {
                "they are shorter than their stated size; give the camera a USB port of its own, or choose a smaller picture"
            }
        }
    }

    /// For drivers that do not tell the stride. `None` if the length does not fit the stated
    /// size and encoding, which would otherwise give a squeezed, repeated picture.
    pub fn infer_stride(&mut self) -> Option<()> {
        let [width, height] = self.size.map(|length| length as usize);
        let rows = match self.encoding {
            Encoding::Mjpeg => return Some(()),
            Encoding::Planar => height + height.div_ceil(2),
            _ => height,
        };
        let packed = width * self.encoding.step();
        let longest = self.bytes.len().checked_div(rows)?;
        // Rows may be padded to a power of two, and the whole may have a few bytes more.
        let mut strides = (0..=8)
            .rev()
            .map(|power| packed.next_multiple_of(1 << power));
        self.stride = strides.find(|&stride| stride <= longest)?;
        (longest - self.stride <= packed / 16).then_some(())
    }

    fn unpack<const STEP: usize>(
        &self,
        into: &mut GrayImage,
        brightness: impl Fn([u8; STEP]) -> u8,
    ) -> Option<()> {
        let [width, height] = self.size.map(|length| length as usize);
        let needed = self.stride * height.checked_sub(1)? + width * STEP;
        if self.stride < width * STEP || self.bytes.len() < needed {
            return None;
        }
        reshape(into, self.size)?;
        for (row, packed) in into
            .chunks_exact_mut(width)
            .zip(self.bytes.chunks(self.stride))
        {
            for (pixel, &packed) in row.iter_mut().zip(packed.as_chunks().0) {
                *pixel = brightness(packed);
            }
        }
        Some(())
    }
}

/// With JPEG's weights, so that one scene is equally bright from every source.
pub fn luma(rgb: [u8; 3]) -> u8 {
    let [red, green, blue] = rgb.map(u16::from);
    ((77 * red + 150 * green + 29 * blue + 128) >> 8) as u8
}

/// Allocates only when the size changes. `None` for a size that no camera has.
pub fn reshape(image: &mut GrayImage, [width, height]: [u32; 2]) -> Option<()> {
    if !(1..=MOST_PIXELS).contains(&(u64::from(width) * u64::from(height))) {
        return None;
    }
    if image.dimensions() != (width, height) {
        *image = GrayImage::new(width, height);
    }
    Some(())
}
