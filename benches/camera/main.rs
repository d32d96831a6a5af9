//! Decodes JPEG frames to grey, ours beside zune-jpeg's.
//!
//!     cargo bench --features internals --bench camera [-- FRAME.jpg...]

use std::time::Instant;

use crowdtable::internals::camera::LumaDecoder;
use image::codecs::jpeg::JpegEncoder;
use image::{GrayImage, RgbImage};
use rand::{RngExt, SeedableRng};
use zune_core::bytestream::ZCursor;
use zune_core::colorspace::ColorSpace;
use zune_core::options::DecoderOptions;

const ROUNDS: usize = 100;

/// Squares on a shaded table, with a sensor's noise.
fn made_up_frame() -> Vec<u8> {
    let mut random = rand_pcg::Pcg32::seed_from_u64(1);
    let frame = RgbImage::from_fn(1920, 1080, |x, y| {
        let is_ink = x % 300 < 60 && y % 200 < 60 && (x / 10 * 7 + y / 10 * 3) % 5 < 3;
        let grey = if is_ink { 25 } else { 120 + x / 40 } + random.random_range(0..8);
        [grey as u8; 3].into()
    });
    let mut jpeg = Vec::new();
    JpegEncoder::new_with_quality(&mut jpeg, 88)
        .encode_image(&frame)
        .unwrap();
    jpeg
}

fn milliseconds(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64() * 1e3
}

fn compare(name: &str, jpeg: &[u8]) {
    let (mut decoder, mut ours) = (LumaDecoder::default(), GrayImage::default());
    decoder.decode(jpeg, &mut ours).expect("a sound JPEG");
    let mut theirs = vec![0; ours.len()];
    let options = DecoderOptions::new_fast().jpeg_set_out_colorspace(ColorSpace::Luma);
    let (mut our_ms, mut their_ms) = (f64::MAX, f64::MAX);
    for _ in 0..ROUNDS {
        our_ms = our_ms.min(milliseconds(|| decoder.decode(jpeg, &mut ours).unwrap()));
        let mut zune = zune_jpeg::JpegDecoder::new_with_options(ZCursor::new(jpeg), options);
        their_ms = their_ms.min(milliseconds(|| zune.decode_into(&mut theirs).unwrap()));
    }
    let differences = ours
        .iter()
        .zip(&theirs)
        .map(|(ours, theirs)| ours.abs_diff(*theirs));
    println!(
        "{name} ({} kB): ours {our_ms:.2} ms, zune-jpeg {their_ms:.2} ms, {:.1} times as fast; greys differ by {} at most",
        jpeg.len() / 1000,
        their_ms / our_ms,
        differences.max().unwrap_or(0)
    );
}

fn main() {
    compare("made-up 1080p frame", &made_up_frame());
    for path in std::env::args()
        .skip(1)
        .filter(|word| !word.starts_with("--"))
    {
        compare(&path, &std::fs::read(&path).expect("a readable file"));
    }
}
