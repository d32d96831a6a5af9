//! Pictures on disk, as a person sees them: upright, on white.

use std::fs::File;
use std::io::{Cursor, ErrorKind, Read};
use std::path::{Path, PathBuf};

use anyhow::{Error, Result, anyhow, bail};
use image::{
    DynamicImage, GrayImage, ImageDecoder, ImageError, ImageFormat, ImageReader, RgbImage,
};

use super::jpeg::LumaDecoder;
use super::mjpeg::is_whole_jpeg;
use super::raw::{MOST_PIXELS, luma};

pub(super) const ENDINGS: [&str; 8] = ["png", "jpg", "jpeg", "bmp", "tif", "tiff", "gif", "webp"];
const MOST_BYTES: u64 = 400_000_000;

pub fn load_grey(path: &Path) -> Result<GrayImage> {
    let picture = at_full_depth(load(path)?);
    if !picture.color().has_color() && !picture.color().has_alpha() {
        return Ok(picture.into_luma8());
    }
    let colour = on_white(picture);
    Ok(GrayImage::from_fn(
        colour.width(),
        colour.height(),
        |x, y| [luma(colour.get_pixel(x, y).0)].into(),
    ))
}

/// Cameras store 10, 12 or 14 bits in the low end of 16, which would pass for black.
fn at_full_depth(mut picture: DynamicImage) -> DynamicImage {
    let samples: &mut [u16] = match &mut picture {
        DynamicImage::ImageLuma16(grey) => grey,
        DynamicImage::ImageRgb16(colour) => colour,
        _ => return picture,
    };
    let brightest = samples.iter().copied().max().unwrap_or(0);
    let unused_bits = brightest.leading_zeros().min(8) & !1;
    samples
        .iter_mut()
        .for_each(|sample| *sample <<= unused_bits);
    picture
}

pub fn load_colour(path: &Path) -> Result<RgbImage> {
    load(path).map(on_white)
}

/// At least one, in the order that a person counts them: 2 before 10.
pub fn pictures_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let name = folder.display();
    let mut paths: Vec<PathBuf> = std::fs::read_dir(folder)
        .map_err(|error| {
            anyhow!(
                "Cannot read the folder {name}: {}; check the path.",
                error.kind()
            )
        })?
        .filter_map(Result::ok)
        .filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."))
        .map(|entry| entry.path())
        .filter(|path| super::has_ending(path, &ENDINGS) && path.is_file())
        .collect();
    if paths.is_empty() {
        bail!("The folder {name} holds no pictures; put PNG or JPEG files in it.");
    }
    paths.sort_by_cached_key(|path| (with_padded_numbers(path), path.clone()));
    Ok(paths)
}

fn with_padded_numbers(path: &Path) -> Vec<u8> {
    let name = path.as_os_str().as_encoded_bytes();
    let mut key = Vec::new();
    for part in name.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()) {
        if part[0].is_ascii_digit() {
            key.extend(std::iter::repeat_n(
                b'0',
                20_usize.saturating_sub(part.len()),
            ));
        }
        key.extend(part);
    }
    key
}

fn load(path: &Path) -> Result<DynamicImage> {
    let (mut bytes, format) = read(path)?;
    if format != ImageFormat::Jpeg {
        return decode(path, &bytes, format);
    }
    // Webcams leave out the end marker or the Huffman tables, and put stray bytes in the header.
    let as_webcam_frame = |bytes: &[u8]| {
        let mut grey = GrayImage::default();
        LumaDecoder::default()
            .decode(bytes, &mut grey)
            .map(|()| grey)
    };
    if !is_whole_jpeg(&bytes) && as_webcam_frame(&bytes).is_some() {
        bytes.extend([0xFF, 0xD9]);
    }
    decode(path, &bytes, format)
        .or_else(|error| as_webcam_frame(&bytes).map(Into::into).ok_or(error))
}

fn decode(path: &Path, bytes: &[u8], format: ImageFormat) -> Result<DynamicImage> {
    let name = path.display();
    let explain = |error| explain(path, &error);
    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    // The size is judged below, with a better message.
    let mut limits = image::Limits::default();
    limits.max_alloc = Some(8 * MOST_PIXELS);
    reader.limits(limits);
    let mut decoder = reader.into_decoder().map_err(explain)?;
    let (width, height) = decoder.dimensions();
    if !(1..=MOST_PIXELS).contains(&(u64::from(width) * u64::from(height))) {
        bail!(
            "{name} is {width} × {height} pixels; scale it to between one pixel and {} megapixels.",
            MOST_PIXELS / 1_000_000
        );
    }
    // The JPEG decoder would fill what is missing with grey.
    if format == ImageFormat::Jpeg && !is_whole_jpeg(bytes) {
        bail!("{name} is cut short; copy or export the picture again.");
    }
    let orientation = decoder.orientation();
    let mut picture = DynamicImage::from_decoder(decoder).map_err(explain)?;
    if let Ok(orientation) = orientation {
        picture.apply_orientation(orientation);
    }
    Ok(picture)
}

/// The format is told from the first bytes, so a film given by mistake is not read to its end.
fn read(path: &Path) -> Result<(Vec<u8>, ImageFormat)> {
    let name = path.display();
    let cannot_read = |error: std::io::Error| match error.kind() {
        ErrorKind::NotFound => anyhow!("There is no picture {name}; check the path."),
        other => anyhow!("Cannot read the picture {name}: {other}; check the path."),
    };
    let file = File::open(path).map_err(cannot_read)?;
    if file.metadata().map_err(cannot_read)?.len() > MOST_BYTES {
        bail!(
            "{name} is over {} MB, too large for a picture; scale it down.",
            MOST_BYTES / 1_000_000
        );
    }
    let mut bytes = Vec::new();
    (&file)
        .take(32)
        .read_to_end(&mut bytes)
        .map_err(cannot_read)?;
    if bytes.is_empty() {
        bail!("{name} is empty; copy or export the picture again.");
    }
    let format = image::guess_format(&bytes).ok();
    let Some(format) = format.filter(ImageFormat::reading_enabled) else {
        bail!(
            "{name} is not a PNG, JPEG, BMP, TIFF, GIF or WebP picture; export it as one of those."
        );
    };
    file.take(MOST_BYTES)
        .read_to_end(&mut bytes)
        .map_err(cannot_read)?;
    Ok((bytes, format))
}

fn explain(path: &Path, error: &ImageError) -> Error {
    let name = path.display();
    let reason = error.to_string().replace('\n', " ");
    let reason = reason.trim().trim_end_matches('.');
    match error {
        ImageError::Limits(_) => anyhow!("{name} is too large a picture; scale it down."),
        ImageError::Unsupported(_) => {
            anyhow!("Cannot read {name} ({reason}); export it as PNG or JPEG.")
        }
        _ => {
            anyhow!("{name} is cut short or damaged ({reason}); copy or export the picture again.")
        }
    }
}

fn on_white(picture: DynamicImage) -> RgbImage {
    if !picture.color().has_alpha() {
        return picture.into_rgb8();
    }
    let picture = picture.into_rgba8();
    RgbImage::from_fn(picture.width(), picture.height(), |x, y| {
        let [red, green, blue, alpha] = picture.get_pixel(x, y).0.map(u32::from);
        let blend = |value: u32| (255 - ((255 - value) * alpha + 127) / 255) as u8;
        [red, green, blue].map(blend).into()
    })
}
