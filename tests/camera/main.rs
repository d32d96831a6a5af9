//! Frames in, and pictures out to the screen.
#![cfg(feature = "internals")]

mod decoding;
mod doctor;
mod pictures;
mod streams;
mod video;
#[cfg(target_os = "linux")]
mod windows;
#[cfg(target_os = "linux")]
mod xvfb;

use std::path::{Path, PathBuf};

use image::GrayImage;
use image::codecs::jpeg::JpegEncoder;

fn sample(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/camera/samples")
        .join(name)
}

fn jpeg_of(picture: &GrayImage) -> Vec<u8> {
    let mut bytes = Vec::new();
    JpegEncoder::new_with_quality(&mut bytes, 90)
        .encode_image(picture)
        .unwrap();
    bytes
}

fn plain(size: [u32; 2], grey: u8) -> GrayImage {
    GrayImage::from_pixel(size[0], size[1], [grey].into())
}

fn seeded(cases: u32) -> proptest::test_runner::Config {
    proptest::test_runner::Config {
        cases,
        rng_seed: proptest::test_runner::RngSeed::Fixed(7),
        failure_persistence: None,
        ..Default::default()
    }
}
