//! Pixels as a window takes them, with tiny-skia to draw on them.

use image::{GrayImage, RgbImage};
use tiny_skia::{
    FillRule, LineCap, LineJoin, Paint, Path, PathBuilder, PixmapMut, Stroke, Transform,
};

use super::colour::{blend, brighter};
use super::{Colour, Text};
use crate::geometry::Point;
use crate::threads::vectorised;

/// Rows of premultiplied ARGB. Windows ignore the alpha.
#[derive(Clone, Default)]
pub struct Canvas {
    pub size: [usize; 2],
    pub pixels: Vec<u32>,
}

impl Canvas {
    pub fn new(size: [usize; 2]) -> Self {
        #[cfg_attr(not(target_os = "linux"), expect(unused_mut))]
        let mut pixels = vec![0; size[0] * size[1]];
        #[cfg(target_os = "linux")]
        ask_for_huge_pages(&mut pixels);
        Self { size, pixels }
    }

    pub fn clear(&mut self, size: [usize; 2], colour: Colour) {
        self.size = size;
        self.pixels.clear();
        self.pixels.resize(size[0] * size[1], colour.packed());
    }

    pub fn fill(&mut self, path: &Path, rule: FillRule, colour: Colour, transform: Transform) {
        if let Some(mut pixmap) = self.pixmap() {
            pixmap.fill_path(path, &paint(colour), rule, centred(transform), None);
        }
    }

    pub fn stroke(&mut self, path: &Path, width: f32, colour: Colour, transform: Transform) {
        let stroke = Stroke {
            width,
            line_cap: LineCap::Round,
            line_join: LineJoin::Round,
            ..Stroke::default()
        };
        if let Some(mut pixmap) = self.pixmap() {
            pixmap.stroke_path(path, &paint(colour), &stroke, centred(transform), None);
        }
    }

    pub fn fill_polygon<U>(&mut self, corners: &[Point<U>], colour: Colour) {
        if let Some(path) = path_through(corners, true) {
            self.fill(&path, FillRule::Winding, colour, Transform::identity());
        }
    }

    pub fn stroke_polygon<U>(&mut self, corners: &[Point<U>], width: f32, colour: Colour) {
        if let Some(path) = path_through(corners, true) {
            self.stroke(&path, width, colour, Transform::identity());
        }
    }

    /// Whole pixels, so that the edges are sharp.
    pub fn fill_box(&mut self, corner: [usize; 2], size: [usize; 2], colour: Colour) {
        let columns = corner[0].min(self.size[0])..(corner[0] + size[0]).min(self.size[0]);
        for row in self
            .pixels
            .chunks_mut(self.size[0].max(1))
            .skip(corner[1])
            .take(size[1])
        {
            row[columns.clone()].fill(colour.packed());
        }
    }

    /// Writes from the origin of `transform`, on the baseline; the text's size is in pixels.
    pub fn write(&mut self, text: &Text, transform: Transform) {
        if let Some(path) = &text.lettering().path {
            self.fill(
                path,
                FillRule::Winding,
                text.colour,
                transform.pre_scale(text.size as f32, text.size as f32),
            );
        }
    }

    /// Stretches a picture over a box of the canvas. `pixel` gives the picture's packed colour at x and y.
    pub fn stretch(
        &mut self,
        corner: [usize; 2],
        size: [usize; 2],
        from: [usize; 2],
        pixel: impl Fn(usize, usize) -> u32,
    ) {
        let taps = |axis: usize| -> Vec<(usize, usize, u32)> {
            let tap = |index: usize| {
                let at =
                    ((index as f64 + 0.5) * from[axis] as f64 / size[axis] as f64 - 0.5).max(0.0);
                (
                    at as usize,
                    (at as usize + 1).min(from[axis] - 1),
                    (at.fract() * 256.0) as u32,
                )
            };
            (0..size[axis]).map(tap).collect()
        };
        let (columns, mut line) = (taps(0), vec![0; from[0]]);
        for (row, (top, bottom, down)) in self
            .pixels
            .chunks_mut(self.size[0].max(1))
            .skip(corner[1])
            .zip(taps(1))
        {
            for (x, mixed) in line.iter_mut().enumerate() {
                *mixed = blend(pixel(x, top), pixel(x, bottom), down);
            }
            for (out, &(left, right, across)) in row.iter_mut().skip(corner[0]).zip(&columns) {
                *out = blend(line[left], line[right], across);
            }
        }
    }

    /// Shows a grey picture as large as fits in `room`, at `brightness` 256ths. Returns its corner and its scale.
    pub fn show_grey(
        &mut self,
        picture: &GrayImage,
        room: [usize; 2],
        brightness: u32,
    ) -> ([usize; 2], f64) {
        let from = [picture.width() as usize, picture.height() as usize];
        let (corner, size) = fitted(from, room);
        self.stretch(corner, size, from, |x, y| {
            (u32::from(picture.as_raw()[y * from[0] + x]) * brightness / 256) * 0x01_0101
        });
        (corner, size[0] as f64 / from[0] as f64)
    }

    /// Keeps the brighter of the two, channel by channel.
    pub fn lighten(&mut self, other: &Self) {
        vectorised(
            #[inline(always)]
            || {
                for (own, &other) in self.pixels.iter_mut().zip(&other.pixels) {
                    *own = brighter(*own, other);
                }
            },
        );
    }

    pub fn to_image(&self) -> RgbImage {
        RgbImage::from_fn(self.size[0] as u32, self.size[1] as u32, |x, y| {
            let [_, red, green, blue] =
                self.pixels[y as usize * self.size[0] + x as usize].to_be_bytes();
            [red, green, blue].into()
        })
    }

    fn pixmap(&mut self) -> Option<PixmapMut<'_>> {
        PixmapMut::from_bytes(
            bytemuck::cast_slice_mut(&mut self.pixels),
            self.size[0] as u32,
            self.size[1] as u32,
        )
    }
}

/// Each row of a frame lies on a page of its own, so small pages make scattered drawing slow.
#[cfg(target_os = "linux")]
fn ask_for_huge_pages(pixels: &mut [u32]) {
    #[repr(C, align(2097152))]
    struct HugePage([u32; 1 << 19]);
    // SAFETY: any bits are a valid `HugePage`.
    let (_, pages, _) = unsafe { pixels.align_to_mut::<HugePage>() };
    if !pages.is_empty() {
        // SAFETY: the range is ours, and the advice changes none of its contents.
        unsafe {
            libc::madvise(
                pages.as_mut_ptr().cast(),
                size_of_val(pages),
                libc::MADV_HUGEPAGE,
            )
        };
    }
}

/// The corner and size of a picture made as large as fits in the middle of `room`.
pub fn fitted(picture: [usize; 2], room: [usize; 2]) -> ([usize; 2], [usize; 2]) {
    let scale = (room[0] as f64 / picture[0] as f64).min(room[1] as f64 / picture[1] as f64);
    let size = picture.map(|pixels| (pixels as f64 * scale).round() as usize);
    (
        [0, 1].map(|axis| room[axis].saturating_sub(size[axis]) / 2),
        size,
    )
}

pub fn path_through<U>(points: &[Point<U>], closed: bool) -> Option<Path> {
    let mut path = PathBuilder::new();
    add_line(&mut path, points.iter().copied(), closed);
    path.finish()
}

pub fn add_line<U>(
    path: &mut PathBuilder,
    points: impl IntoIterator<Item = Point<U>>,
    closed: bool,
) {
    for (index, point) in points.into_iter().enumerate() {
        let draw = if index == 0 {
            PathBuilder::move_to
        } else {
            PathBuilder::line_to
        };
        draw(path, point.x as f32, point.y as f32);
    }
    if closed {
        path.close();
    }
}

/// tiny-skia puts pixel centres at halves, and crowdtable at whole numbers.
fn centred(transform: Transform) -> Transform {
    transform.post_translate(0.5, 0.5)
}

/// Red and blue change places, so that tiny-skia's RGBA bytes read as ARGB words.
fn paint(colour: Colour) -> Paint<'static> {
    let ([red, green, blue], mut paint) = (colour.0, Paint::default());
    paint.set_color_rgba8(blue, green, red, 255);
    paint
}
