use std::path::Path;

use crowdtable::internals::detection::{MarkerSet, Pattern};
use crowdtable::internals::scene::Scene;
use image::{RgbImage, imageops};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const SAMPLE: &str = include_str!("samples/flag.patt");

fn parse(text: &str) -> Result<Pattern, String> {
    Pattern::parse(text, Path::new("roofs/flag.patt"), None).map_err(|error| error.to_string())
}

#[test]
fn the_sample_is_upright_in_colour_and_is_written_back_the_same() {
    let pattern = parse(SAMPLE).unwrap();
    let marker = pattern.marker_picture();
    assert_eq!((pattern.name(), marker.width()), ("flag", 8));
    assert_eq!(
        [(1, 2), (2, 2), (3, 2), (5, 5)].map(|at| marker[at].0),
        [[0; 3], [0, 0, 128], [200, 30, 10], [255; 3]]
    );
    assert!(
        pattern
            .to_text()
            .split_whitespace()
            .eq(SAMPLE.split_whitespace())
    );
}

#[test]
fn mistakes_are_named_with_their_place() {
    let cut = SAMPLE.trim_end().rsplit_once(' ').unwrap().0;
    for (text, words) in [
        (cut, "roofs/flag.patt holds 191 numbers"),
        ("", "holds 0 numbers"),
        (
            "1 2\n3 256",
            "line 2: \"256\" is not a whole number from 0 to 255",
        ),
        (&"200 ".repeat(192), "one even grey"),
    ] {
        let error = parse(text).unwrap_err();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn a_scene_names_the_piece_whose_marker_is_wrong() {
    for (marker, words) in [
        ("50", "no marker 50; choose one from 0 to 49"),
        ("\"lost.patt\"", "no pattern file lost.patt"),
    ] {
        let text = format!(
            "format = 1\nscale = 100\n[[piece]]\nname = \"kiosk\"\nmarker = {marker}\nmarker_mm = 40\nsize_mm = [60, 60]\n"
        );
        let error = MarkerSet::for_scene(&Scene::parse(&text, Path::new("hall.toml")).unwrap())
            .unwrap_err()
            .to_string();
        assert!(
            error.starts_with("hall.toml, line 4, piece \"kiosk\"") && error.contains(words),
            "{error}"
        );
    }
}

fn pictures() -> impl Strategy<Value = RgbImage> {
    (2u32..10).prop_flat_map(|half| {
        prop::collection::vec(any::<u8>(), (12 * half * half) as usize)
            .prop_map(move |bytes| RgbImage::from_raw(2 * half, 2 * half, bytes).unwrap())
    })
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 128, ..ProptestConfig::default() })]

    #[test]
    fn any_picture_comes_back_whatever_the_white_space(picture in pictures(), gap in "[ \t\r\n]{1,3}") {
        let text = Pattern::new(picture.clone(), Path::new("any"), None).unwrap().to_text();
        let marker = parse(&text.split_whitespace().collect::<Vec<_>>().join(&gap)).unwrap().marker_picture();
        let side = picture.width();
        prop_assert_eq!(imageops::crop_imm(&marker, side / 2, side / 2, side, side).to_image(), picture);
    }

    #[test]
    fn only_twelve_times_a_square_of_numbers_is_a_pattern(count in 0usize..450) {
        let text: String = (0..count).map(|k| format!("{} ", k * 97 % 256)).collect();
        prop_assert_eq!(parse(&text).is_ok(), [108, 192, 300, 432].contains(&count));
    }

    #[test]
    fn any_other_text_is_refused_by_name(text in "\\PC{0,200}") {
        prop_assert!(parse(&text).unwrap_err().starts_with("roofs/flag.patt"));
    }
}
