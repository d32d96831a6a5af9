use crowdtable::internals::detection::{Detector, Dictionary, MarkerId};
use crowdtable::internals::geometry::Point;
use image::{GrayImage, Luma, imageops};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use crate::studio::Studio;
use crate::{codes, marker_set, score, trial};

#[test]
fn pictures_are_those_that_opencv_prints() {
    let rows = |name: &str, id: u32| {
        let picture = Dictionary::named(name).unwrap().picture(id);
        let cells = picture.rows().map(|row| {
            row.map(|cell| if cell[0] == 0 { '#' } else { '.' })
                .collect()
        });
        cells.collect::<Vec<String>>().join(" ")
    };
    assert_eq!(
        rows("DICT_4X4_50", 7),
        "###### #..### ##.### #....# ###.## ######"
    );
    assert_eq!(
        rows("dict_apriltag_36H11", 586),
        "######## #..##..# #.#..#.# ###.##.# #....#.# #..##### ##.#...# ########"
    );
}

#[test]
fn a_misspelt_dictionary_is_answered_with_the_nearest() {
    let error = Dictionary::named("DICT_6X6_25").unwrap_err().to_string();
    assert!(error.contains("DICT_6X6_250"), "{error}");
}

#[test]
fn every_dictionary_is_read_with_exact_corners() {
    assert_eq!(Dictionary::names().count(), 22);
    for name in Dictionary::names() {
        let marker_set = marker_set(name);
        // The last of ARUCO_ORIGINAL is symmetric, so it has no top left.
        let last = marker_set.dictionary().len() as u32 - 2;
        let score = trial(
            Studio::PLAIN,
            &marker_set,
            codes((0..12).map(|k| k * last / 11)),
        );
        assert!(
            score.found == 12 && score.extra == 0 && score.corner_error() < 0.12,
            "{name}: {score:?}"
        );
    }
}

#[test]
fn markers_are_read_under_each_hardship() {
    for name in ["DICT_4X4_50", "DICT_APRILTAG_36h11"] {
        for (condition, studio) in Studio::PLAIN.conditions() {
            let score = trial(studio, &marker_set(name), codes(0..20));
            assert!(
                score.found >= 18 && score.extra == 0,
                "{name}, {condition}: {score:?}"
            );
        }
    }
}

#[test]
fn a_dense_field_of_faint_projected_tags_is_read() {
    let studio = Studio {
        side_px: 28.0,
        margin: 0.15,
        light: 0.15,
        glare: 0.15,
        ..Studio::PLAIN
    };
    let score = trial(studio, &marker_set("DICT_5X5_1000"), codes(0..88));
    assert_eq!((score.found, score.extra), (88, 0));
}

#[test]
fn copies_of_one_marker_are_each_reported_once() {
    let score = trial(Studio::PLAIN, &marker_set("DICT_4X4_50"), codes([3; 6]));
    assert_eq!((score.found, score.extra), (6, 0));
}

#[test]
fn a_marker_that_fills_the_picture_is_read_out_of_focus() {
    let studio = Studio {
        side_px: 300.0,
        blur_px: 8.0,
        ..Studio::PLAIN
    };
    assert_eq!(
        trial(studio, &marker_set("DICT_4X4_50"), codes([9])).found,
        1
    );
}

#[test]
fn a_fingertip_on_a_corner_does_not_hide_a_marker() {
    let marker_set = marker_set("DICT_4X4_50");
    let markers = Studio::PLAIN.scatter(codes(0..12), 2);
    let mut picture = Studio::PLAIN.photograph(&marker_set, &markers, 2);
    for (x, y, pixel) in picture.enumerate_pixels_mut() {
        if markers
            .iter()
            .any(|marker| marker.corners[1].distance_to(Point::new(x.into(), y.into())) < 10.0)
        {
            pixel[0] = 95;
        }
    }
    let score = score(&markers, Detector::new(marker_set).detect(&picture));
    assert!(score.found == 12 && score.corner_error() < 0.5, "{score:?}");
}

#[test]
fn markers_of_another_dictionary_are_not_taken_for_ours() {
    let others = marker_set("DICT_6X6_250");
    let picture = Studio::PLAIN.photograph(&others, &Studio::PLAIN.scatter(codes(0..35), 3), 3);
    for name in [
        "DICT_4X4_1000",
        "DICT_ARUCO_ORIGINAL",
        "DICT_APRILTAG_16h5",
        "DICT_7X7_50",
    ] {
        assert_eq!(
            Detector::new(marker_set(name)).detect(&picture),
            [],
            "{name}"
        );
    }
}

#[test]
fn nothing_is_found_among_random_bricks() {
    let mut random = Pcg64Mcg::seed_from_u64(4);
    let mut detector = Detector::new(marker_set("DICT_4X4_1000"));
    for brick in [2, 3, 5, 8] {
        let bricks = GrayImage::from_fn(640 / brick, 480 / brick, |_, _| {
            Luma([if random.random_bool(0.4) { 30 } else { 220 }])
        });
        let picture = imageops::resize(&bricks, 640, 480, imageops::FilterType::Triangle);
        assert_eq!(detector.detect(&picture), []);
    }
}

#[test]
fn pictures_of_any_shape_can_follow_each_other() {
    let marker_set = marker_set("DICT_4X4_50");
    let marker = Studio::PLAIN.marker_at(MarkerId::Code(1), Point::new(45.0, 45.0), 10.0);
    let whole = Studio::PLAIN.photograph(&marker_set, &[marker], 5);
    let mut detector = Detector::new(marker_set);
    for (width, height) in [
        (0, 0),
        (1, 1),
        (2, 2),
        (1, 400),
        (400, 3),
        (13, 13),
        (64, 64),
        (128, 97),
        (191, 99),
    ] {
        assert_eq!(detector.detect(&whole).len(), 1);
        let part = imageops::crop_imm(&whole, 0, 0, width, height).to_image();
        let found = detector.follow(&part, &[]).len();
        assert_eq!(
            found,
            usize::from(width.min(height) > 90),
            "{width} × {height}"
        );
    }
}

/// One marker on a roof of this grey, turned by 20°, with its ink as `ink` makes it across its width.
fn on_a_roof(
    dictionary: Dictionary,
    id: u32,
    roof: f64,
    ink: impl Fn(f64) -> f64,
) -> image::GrayImage {
    let (code, (sin, cos)) = (dictionary.picture(id), 20f64.to_radians().sin_cos());
    let sharp = image::GrayImage::from_fn(480, 480, |x, y| {
        let [x, y] = [x, y].map(|at| (f64::from(at) - 239.5) / 200.0);
        let [u, v] = [x * cos + y * sin + 0.5, y * cos - x * sin + 0.5];
        let cell = |share: f64| (share * f64::from(code.width())) as u32;
        let level = match [u, v].iter().all(|share| (0.0..1.0).contains(share)) {
            true if code[(cell(u), cell(v))][0] > 0 => 235.0,
            true => ink(u),
            false => roof,
        };
        [level as u8].into()
    });
    image::imageops::resize(&sharp, 120, 120, image::imageops::Triangle)
}

fn count_right(name: &str, picture: impl Fn(Dictionary, u32) -> image::GrayImage) -> usize {
    let dictionary = Dictionary::named(name).unwrap();
    let mut detector = Detector::new(dictionary.into());
    let is_read = |&id: &u32| {
        let found = detector.detect(&picture(dictionary, id)).to_vec();
        let is_right = |marker: &_| matches!(marker, &crowdtable::internals::detection::Marker { id: MarkerId::Code(read), .. } if read == id);
        assert!(found.iter().all(is_right), "{id} was read as {found:?}");
        found
            .iter()
            .any(|marker| marker.centre().distance_to([59.5, 59.5].into()) < 1.0)
    };
    (0..50).filter(is_read).count()
}

#[test]
fn toner_that_shines_on_one_side_never_makes_another_marker() {
    for edge in [0.55, 0.65, 0.75] {
        let shining = |dictionary, id| {
            on_a_roof(dictionary, id, 235.0, |u| {
                70.0 + 85.0 / (1.0 + ((edge - u) / 0.08).exp())
            })
        };
        assert!(count_right("DICT_ARUCO_ORIGINAL", shining) >= 48);
    }
}

#[test]
fn markers_with_no_margin_are_read_on_a_roof_as_dark_as_their_ink() {
    for name in ["DICT_4X4_50", "DICT_5X5_100"] {
        let right = count_right(name, |dictionary, id| {
            on_a_roof(dictionary, id, 45.0, |_| 45.0)
        });
        assert!(right >= 42, "{right} of {name}");
    }
}

#[test]
fn a_marker_smeared_over_two_cells_is_never_read_as_another() {
    for (length_px, least_right) in [(7, 45), (14, 0), (16, 0), (18, 0)] {
        let smeared = |dictionary, id| {
            let sharp = on_a_roof(dictionary, id, 235.0, |_| 40.0);
            let (sin, cos) = 20f32.to_radians().sin_cos();
            GrayImage::from_fn(120, 120, |x, y| {
                let along = (0..length_px).map(|k| k as f32 - (length_px - 1) as f32 / 2.0);
                let levels = along.map(|k| {
                    imageops::interpolate_bilinear(&sharp, x as f32 + k * cos, y as f32 + k * sin)
                        .map_or(235, |Luma([level])| u32::from(level))
                });
                Luma([(levels.sum::<u32>() / length_px) as u8])
            })
        };
        assert!(count_right("DICT_ARUCO_ORIGINAL", smeared) >= least_right);
    }
}
