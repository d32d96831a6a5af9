//! Pictures in which every marker is there and none can be read: mirror images and negatives.

use image::{GrayImage, imageops};

use super::{Detector, Marker, MarkerId, MarkerSet};

/// Text and bricks seldom pass for a marker with more confidence than this.
const SURE: f32 = 0.4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Disguise {
    Mirrored,
    Negative,
}

impl Disguise {
    /// The disguise under which far more markers are read than in `as_it_is`, and how many.
    pub fn of(
        picture: &GrayImage,
        as_it_is: &[Marker],
        marker_set: &MarkerSet,
    ) -> Option<(Self, usize)> {
        let count = |markers: &[Marker]| {
            let is_expected = |id: MarkerId| id.code().is_none_or(|id| marker_set.expects_code(id));
            let is_sure = |marker: &&Marker| {
                is_expected(marker.id) && marker.confidence.is_none_or(|share| share > SURE)
            };
            markers.iter().filter(is_sure).count()
        };
        let mut detector = Detector::new(marker_set.clone());
        let undone = [Self::Negative, Self::Mirrored].map(|disguise| {
            let mut picture = picture.clone();
            disguise.undo(&mut picture);
            (disguise, count(detector.detect(&picture)))
        });
        let likeliest = undone.into_iter().max_by_key(|&(_, read)| read);
        // Some codes are the mirror images of others.
        likeliest.filter(|&(_, read)| 2 * read > 3 * count(as_it_is))
    }

    pub fn undo(self, picture: &mut GrayImage) {
        match self {
            Self::Mirrored => imageops::flip_horizontal_in_place(picture),
            Self::Negative => imageops::invert(picture),
        }
    }

    /// From the picture in which it was read to the one that was given, which is `width` wide.
    pub fn put_back(self, marker: &mut Marker, width: u32) {
        if self == Self::Mirrored {
            (marker.corners.iter_mut())
                .for_each(|corner| corner.x = f64::from(width) - 1.0 - corner.x);
        }
    }

    /// What the picture is, and the mend.
    pub fn words(self) -> [&'static str; 2] {
        match self {
            Self::Mirrored => [
                "mirrored",
                "switch off the camera's mirror or selfie setting",
            ],
            Self::Negative => [
                "inverted, white for black",
                "switch off the camera's negative effect, or print the markers black on white",
            ],
        }
    }
}
