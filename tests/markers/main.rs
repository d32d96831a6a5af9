//! Finding and reading markers.
#![cfg(feature = "internals")]

mod codes;
mod commands;
mod following;
mod pattern_files;
mod patterns;
mod studio;

use crowdtable::internals::detection::{Detector, Dictionary, Marker, MarkerId, MarkerSet};
use studio::{Score, Studio};

fn marker_set(dictionary: &str) -> MarkerSet {
    Dictionary::named(dictionary).unwrap().into()
}

fn codes(ids: impl IntoIterator<Item = u32>) -> impl Iterator<Item = MarkerId> {
    ids.into_iter().map(MarkerId::Code)
}

fn score(truth: &[Marker], seen: &[Marker]) -> Score {
    let mut score = Score::default();
    score.add(truth, seen);
    score
}

/// Scatters the markers, photographs them and searches the picture.
fn trial(studio: Studio, marker_set: &MarkerSet, ids: impl IntoIterator<Item = MarkerId>) -> Score {
    let markers = studio.scatter(ids, 1);
    let picture = studio.photograph(marker_set, &markers, 1);
    score(&markers, Detector::new(marker_set.clone()).detect(&picture))
}
