use std::path::Path;

use crowdtable::internals::detection::{Detector, MarkerId, MarkerSet, Pattern};
use crowdtable::internals::lettering::{Weight, outline};
use image::{Rgb, RgbImage, imageops};
use tiny_skia::{FillRule, Mask, Transform};

use crate::studio::Studio;
use crate::{codes, marker_set, score, trial};

/// A bold letter that fills most of a white square.
pub fn letter(letter: char, ink: [u8; 3]) -> RgbImage {
    let path = outline(&letter.to_string(), Weight::Bold).path.unwrap();
    let bounds = path.bounds();
    let scale = 50.0 / bounds.width().max(bounds.height());
    let centred = Transform::from_translate(
        -bounds.x() - bounds.width() / 2.0,
        -bounds.y() - bounds.height() / 2.0,
    );
    let mut mask = Mask::new(64, 64).unwrap();
    mask.fill_path(
        &path,
        FillRule::Winding,
        false,
        centred.post_scale(scale, scale).post_translate(32.0, 32.0),
    );
    RgbImage::from_fn(64, 64, |x, y| {
        Rgb(if mask.data()[(y * 64 + x) as usize] > 0 {
            ink
        } else {
            [255; 3]
        })
    })
}

fn with_pictures(pictures: impl IntoIterator<Item = RgbImage>, ratio: Option<f64>) -> MarkerSet {
    let (folder, mut marker_set) = (tempfile::tempdir().unwrap(), marker_set("DICT_4X4_50"));
    for (index, picture) in pictures.into_iter().enumerate() {
        let path = folder.path().join(format!("{index}.patt"));
        std::fs::write(&path, Pattern::new(picture, &path, None).unwrap().to_text()).unwrap();
        marker_set.add_pattern(&path, ratio).unwrap();
    }
    marker_set
}

pub fn with_letters(letters: &str, ratio: Option<f64>) -> MarkerSet {
    with_pictures(letters.chars().map(|one| letter(one, [0; 3])), ratio)
}

fn patterns(count: usize) -> impl Iterator<Item = MarkerId> {
    (0..count).map(MarkerId::Pattern)
}

#[test]
fn patterns_are_read_among_codes_under_each_hardship() {
    let marker_set = with_letters("AFGJKPRW", None);
    for (condition, studio) in Studio::PLAIN.conditions() {
        // A pattern's picture is half its width, so it needs more pixels than a code.
        let studio = Studio {
            side_px: 1.3 * studio.side_px,
            ..studio
        };
        let score = trial(
            studio,
            &marker_set,
            patterns(8).chain(codes(0..4)).chain(patterns(8)),
        );
        assert!(
            score.found >= 18 && score.extra == 0,
            "{condition}: {score:?}"
        );
    }
}

#[test]
fn any_border_ratio_is_read_without_being_stated() {
    let studio = Studio {
        side_px: 100.0,
        ..Studio::PLAIN
    };
    for ratio in [0.2, 0.35, 0.5, 0.66, 0.8, 0.9] {
        let markers = studio.scatter(patterns(4), 2);
        let picture = studio.photograph(&with_letters("AFGR", Some(ratio)), &markers, 2);
        for stated in [None, Some(ratio)] {
            let score = score(
                &markers,
                Detector::new(with_letters("AFGR", stated)).detect(&picture),
            );
            assert!(
                score.found == 4 && score.extra == 0 && score.corner_error() < 0.6,
                "{ratio}, {stated:?}: {score:?}"
            );
        }
    }
}

#[test]
fn files_of_any_size_and_colour_are_read_from_grey() {
    let printed = [
        letter('F', [220, 30, 30]),
        letter('G', [20, 120, 220]),
        letter('A', [240, 170, 0]),
    ];
    let markers = Studio::PLAIN.scatter(patterns(3), 3);
    let picture = Studio::PLAIN.photograph(&with_pictures(printed.clone(), None), &markers, 3);
    for side in [8, 16, 23, 64] {
        let files = printed
            .iter()
            .map(|picture| imageops::resize(picture, side, side, imageops::FilterType::Triangle));
        let score = score(
            &markers,
            Detector::new(with_pictures(files, None)).detect(&picture),
        );
        assert_eq!((score.found, score.extra), (3, 0), "{side} pixels");
    }
}

#[test]
fn other_pictures_in_black_borders_are_not_taken_for_patterns() {
    let picture = Studio::PLAIN.photograph(
        &with_letters("BDEHLMNSTUVXYZ23457&", None),
        &Studio::PLAIN.scatter(patterns(20), 4),
        4,
    );
    assert_eq!(
        Detector::new(with_letters("AGJKW", None)).detect(&picture),
        []
    );
}

#[test]
fn symmetric_and_similar_patterns_are_warned_of() {
    let pattern =
        |one: char| Pattern::new(letter(one, [0; 3]), Path::new(&one.to_string()), None).unwrap();
    assert!(
        pattern('+')
            .symmetry_warning()
            .unwrap()
            .contains("quarter turn")
    );
    assert!(
        pattern('H')
            .symmetry_warning()
            .unwrap()
            .contains("half turn")
    );
    assert!(
        pattern('6')
            .likeness_warning(&pattern('9'))
            .unwrap()
            .contains("\"6\" is too like \"9\"")
    );
    assert_eq!(with_letters("AFGJ", None).warnings(), [""; 0]);
}
