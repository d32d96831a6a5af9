//! Pictures as people save them.

use std::path::Path;

use crowdtable::internals::camera::{load_colour, load_grey};
use image::{GrayImage, ImageBuffer, Luma, LumaA, Rgba};

use crate::{jpeg_of, plain};

fn refusal(path: &Path) -> String {
    let message = load_grey(path).unwrap_err().to_string();
    assert!(
        message.contains(path.to_str().unwrap()) && message.contains("; "),
        "{message}"
    );
    message
}

#[test]
fn a_photograph_is_turned_as_its_exif_says() {
    let folder = tempfile::tempdir().unwrap();
    let bright_left = GrayImage::from_fn(32, 16, |x, _| [if x < 16 { 250 } else { 0 }].into());
    let mut jpeg = jpeg_of(&bright_left);
    let turn_clockwise =
        b"\xFF\xE1\0\x22Exif\0\0MM\0\x2A\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0\0\0\0\0";
    jpeg.splice(2..2, *turn_clockwise);
    // The name's ending does not count, nor does what a phone appends.
    jpeg.extend(b"motion photo");
    let path = folder.path().join("phone.png");
    std::fs::write(&path, jpeg).unwrap();
    let upright = load_grey(&path).unwrap();
    assert_eq!(upright.dimensions(), (16, 32));
    assert!(upright[(8, 4)][0] > 240 && upright[(8, 28)][0] < 10);
}

#[test]
fn sixteen_bits_are_scaled_and_transparency_is_white() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name| folder.path().join(name);
    ImageBuffer::from_pixel(2, 2, Luma([100 * 257_u16]))
        .save(path("deep.tif"))
        .unwrap();
    ImageBuffer::from_pixel(2, 2, LumaA([0_u8, 0]))
        .save(path("clear.png"))
        .unwrap();
    ImageBuffer::from_pixel(2, 2, Rgba([u16::MAX, 0, 0, 128 * 257]))
        .save(path("pink.png"))
        .unwrap();
    assert_eq!(load_grey(&path("deep.tif")).unwrap(), plain([2, 2], 100));
    assert_eq!(load_grey(&path("clear.png")).unwrap(), plain([2, 2], 255));
    assert_eq!(
        load_colour(&path("pink.png")).unwrap()[(0, 0)].0,
        [255, 127, 127]
    );
    assert_eq!(load_grey(&path("pink.png")).unwrap(), plain([2, 2], 166));
}

#[test]
fn a_truncated_picture_is_refused_in_every_format() {
    let folder = tempfile::tempdir().unwrap();
    let busy = image::RgbImage::from_fn(64, 64, |x, y| [(x * x * 7 + y * y * y) as u8; 3].into());
    for ending in ["jpg", "png", "bmp", "tif", "gif", "webp"] {
        let path = folder.path().join("cut").with_extension(ending);
        busy.save(&path).unwrap();
        assert_eq!(load_grey(&path).unwrap().dimensions(), (64, 64));
        let bytes = std::fs::read(&path).unwrap();
        std::fs::write(&path, &bytes[..bytes.len() * 2 / 3]).unwrap();
        assert!(refusal(&path).contains("cut short"), "{ending}");
    }
}

#[test]
fn what_is_no_picture_or_too_large_is_refused_with_the_reason() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("picture.jpg");
    assert!(refusal(&path).contains("There is no picture"));
    let mut huge = jpeg_of(&plain([8, 8], 0));
    let at = huge
        .windows(2)
        .position(|pair| pair == [0xFF, 0xC0])
        .unwrap();
    huge[at + 5..at + 9].copy_from_slice(&[0x75, 0x30, 0x4E, 0x20]);
    for (bytes, reason) in [
        (&[][..], "is empty"),
        (b"<html>", "is not a PNG"),
        (&huge, "20000 × 30000"),
    ] {
        std::fs::write(&path, bytes).unwrap();
        assert!(refusal(&path).contains(reason), "{}", refusal(&path));
    }
}
