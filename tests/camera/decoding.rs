//! Each encoding gives the right brightness, and damage is refused.

use crowdtable::internals::camera::{Encoding, LumaDecoder, RawFrame, load_grey};
use image::GrayImage;
use proptest::prelude::*;

use crate::{sample, seeded};

const SAMPLES: [&str; 5] = [
    "444.jpg",
    "420-own-tables.jpg",
    "422-restarts.jpg",
    "grey.jpg",
    "progressive.jpg",
];

fn bytes_of(name: &str) -> Vec<u8> {
    std::fs::read(sample(name)).unwrap()
}

fn decode(jpeg: &[u8]) -> Option<GrayImage> {
    let mut picture = GrayImage::default();
    LumaDecoder::default()
        .decode(jpeg, &mut picture)
        .map(|()| picture)
}

#[test]
fn every_kind_of_jpeg_agrees_with_another_decoder() {
    let (mut decoder, mut ours) = (LumaDecoder::default(), GrayImage::default());
    for name in SAMPLES.iter().chain(&SAMPLES) {
        decoder.decode(&bytes_of(name), &mut ours).expect(name);
        let theirs = load_grey(&sample(name)).unwrap();
        assert_eq!(ours.dimensions(), (83, 45));
        let worst = ours
            .iter()
            .zip(theirs.iter())
            .map(|(a, b)| a.abs_diff(*b))
            .max();
        assert!(worst <= Some(2), "{name}: {worst:?}");
    }
}

#[test]
fn a_webcam_frame_needs_no_huffman_tables_and_no_end_marker() {
    for name in ["444.jpg", "422-restarts.jpg"] {
        let whole = bytes_of(name);
        let mut bare = whole.clone();
        while let Some(at) = bare.windows(2).position(|pair| pair == [0xFF, 0xC4]) {
            bare.drain(at..at + 2 + usize::from(bare[at + 3]));
        }
        assert_eq!(whole.len() - bare.len(), 432);
        assert_eq!(decode(&bare).unwrap(), decode(&whole).unwrap());
        bare.truncate(bare.len() - 2);
        bare.extend([0; 500]);
        assert_eq!(decode(&bare).unwrap(), decode(&whole).unwrap());
    }
}

#[test]
fn a_frame_that_is_cut_short_or_lost_a_packet_is_corrupt() {
    for name in SAMPLES {
        let whole = bytes_of(name);
        for length in 0..whole.len() - 3 {
            assert!(decode(&whole[..length]).is_none(), "{name} cut at {length}");
        }
    }
    for name in &SAMPLES[..4] {
        let mut holed = bytes_of(name);
        holed.drain(holed.len() - 400..holed.len() - 150);
        assert!(decode(&holed).is_none(), "{name}");
    }
}

#[test]
fn a_header_that_claims_a_huge_frame_costs_no_memory() {
    let mut jpeg = bytes_of("444.jpg");
    let at = jpeg
        .windows(2)
        .position(|pair| pair == [0xFF, 0xC0])
        .unwrap();
    jpeg[at + 5..at + 9].fill(0x27);
    let mut picture = GrayImage::default();
    assert!(LumaDecoder::default().decode(&jpeg, &mut picture).is_none());
    assert!(picture.is_empty());
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn damage_never_spoils_the_next_frame(
        name in prop::sample::select(&SAMPLES[..]),
        damage in prop::collection::vec((prop_oneof![0..700_usize, 0..9000_usize], any::<u8>()), 1..5),
    ) {
        let whole = bytes_of(name);
        let mut damaged = whole.clone();
        for (at, byte) in damage {
            damaged[at % whole.len()] = byte;
        }
        let (mut decoder, mut picture) = (LumaDecoder::default(), GrayImage::default());
        decoder.decode(&damaged, &mut picture);
        prop_assert!(decoder.decode(&whole, &mut picture).is_some());
        prop_assert_eq!(Some(picture), decode(&whole));
    }
}

#[test]
fn uncompressed_frames_are_read_by_their_stride() {
    let cases: [(Encoding, &[u8]); 6] = [
        (Encoding::Grey, &[76, 255]),
        (Encoding::Planar, &[76, 255]),
        (Encoding::Yuyv, &[76, 1, 255, 2]),
        (Encoding::Uyvy, &[1, 76, 2, 255]),
        (Encoding::Rgb, &[254, 0, 0, 255, 255, 255]),
        (Encoding::Bgr, &[0, 0, 254, 255, 255, 255]),
    ];
    for (encoding, row) in cases {
        let bytes = [row, &[9; 3], row].concat();
        let mut frame = RawFrame {
            bytes,
            encoding,
            size: [2, 2],
            stride: row.len() + 3,
        };
        let (mut jpeg, mut picture) = (LumaDecoder::default(), GrayImage::default());
        frame.decode(&mut jpeg, &mut picture).unwrap();
        assert_eq!(picture.as_raw(), &[76, 255, 76, 255], "{encoding:?}");
        frame.bytes.pop();
        assert!(
            frame.decode(&mut jpeg, &mut picture).is_none(),
            "{encoding:?}"
        );
    }
}

#[test]
fn a_length_that_fits_another_encoding_is_not_squeezed_into_a_picture() {
    let stride = |encoding, length| {
        let mut frame = RawFrame {
            bytes: vec![0; length],
            encoding,
            size: [720, 480],
            stride: 0,
        };
        frame.infer_stride().map(|()| frame.stride)
    };
    assert_eq!(stride(Encoding::Yuyv, 1440 * 480), Some(1440));
    assert_eq!(stride(Encoding::Yuyv, 1472 * 480 + 64), Some(1472));
    assert_eq!(stride(Encoding::Planar, 720 * 720), Some(720));
    assert_eq!(stride(Encoding::Yuyv, 720 * 720), None);
    assert_eq!(stride(Encoding::Planar, 1440 * 480), None);
}

#[test]
fn the_tint_is_the_colour_of_each_part_of_the_frame() {
    use crowdtable::internals::camera::chroma;
    let colours = [[200, 140, 110], [60, 120, 200]];
    let picture = image::RgbImage::from_fn(64, 32, |x, _| colours[x as usize / 32].into());
    let mut jpeg = RawFrame::default();
    image::codecs::jpeg::JpegEncoder::new_with_quality(&mut jpeg.bytes, 90)
        .encode_image(&picture)
        .unwrap();
    let raw = RawFrame {
        bytes: picture.to_vec(),
        encoding: Encoding::Rgb,
        size: [64, 32],
        stride: 192,
    };
    for frame in [jpeg, raw] {
        let mut decoder = LumaDecoder::default();
        frame
            .decode(&mut decoder, &mut GrayImage::default())
            .unwrap();
        decoder.tint.mirror(64);
        for (x, colour) in [55, 5].into_iter().zip(colours) {
            let (seen, true_one) = (decoder.tint.at([x, 20]).unwrap(), chroma(colour));
            assert!(
                (0..2).all(|k| seen[k].abs_diff(true_one[k]) <= 2),
                "{seen:?} for {true_one:?}"
            );
        }
    }
}

#[test]
fn a_webcams_frame_opens_as_a_file_too() {
    let folder = tempfile::tempdir().unwrap();
    let (whole, path) = (
        bytes_of("422-restarts.jpg"),
        folder.path().join("frame.jpg"),
    );
    let tables = whole
        .windows(2)
        .position(|pair| pair == [0xFF, 0xDB])
        .unwrap();
    let strayed = [&whole[..tables], &[0x42, 0x07], &whole[tables..]].concat();
    for bytes in [
        &strayed[..],
        &whole[..whole.len() - 2],
        &strayed[..strayed.len() - 2],
    ] {
        std::fs::write(&path, bytes).unwrap();
        let (read, right) = (load_grey(&path).unwrap(), decode(&whole).unwrap());
        assert!(
            read.len() == right.len()
                && read
                    .iter()
                    .zip(right.iter())
                    .all(|(a, b)| a.abs_diff(*b) <= 2)
        );
    }
}

#[test]
fn ten_twelve_and_sixteen_bits_in_sixteen_are_equally_bright() {
    let folder = tempfile::tempdir().unwrap();
    for bits in [10, 12, 16] {
        let levels = [40_u16, 220].map(|level| level << (bits - 8));
        let path = folder.path().join("deep.png");
        image::ImageBuffer::<image::Luma<u16>, _>::from_raw(2, 1, levels.to_vec())
            .unwrap()
            .save(&path)
            .unwrap();
        let frame = RawFrame {
            bytes: levels.map(u16::to_le_bytes).concat(),
            encoding: Encoding::DeepGrey(bits),
            size: [2, 1],
            stride: 4,
        };
        let mut streamed = GrayImage::default();
        frame
            .decode(&mut LumaDecoder::default(), &mut streamed)
            .unwrap();
        for picture in [load_grey(&path).unwrap(), streamed] {
            assert!(
                picture[(0, 0)][0].abs_diff(40) <= 1 && picture[(1, 0)][0].abs_diff(220) <= 1,
                "{bits} bits"
            );
        }
    }
}
