//! The detector that the rest of the program sees, with either engine behind it.

use anyhow::Result;
use image::GrayImage;

use super::finder::Finder;
use super::{Marker, Vocabulary};
use crate::geometry::{Bounds, CameraPx};

/// Whose code finds the markers.
#[derive(Clone, Copy, Debug, Default, PartialEq, clap::ValueEnum)]
pub enum Engine {
    /// crowdtable's own
    #[default]
    Own,
    /// OpenCV's ArUco detector, which reads no patterns; needs the cargo feature `opencv`
    Opencv,
}

/// Finds the markers of one vocabulary.
pub struct Detector(Box<dyn Finds>);

pub(super) trait Finds: Send {
    fn detect(&mut self, picture: &GrayImage) -> &[Marker];

    fn follow(&mut self, picture: &GrayImage, expected: &[Bounds<CameraPx>]) -> &[Marker];
}

impl Detector {
    pub fn new(vocabulary: Vocabulary) -> Self {
        Self(Box::new(Finder::new(&vocabulary)))
    }

    pub fn with_engine(vocabulary: Vocabulary, engine: Engine) -> Result<Self> {
        match engine {
            Engine::Own => Ok(Self::new(vocabulary)),
            Engine::Opencv => second_opinion::open(&vocabulary).map(Self),
        }
    }

    /// Searches the whole picture, knowing nothing of the last.
    pub fn detect(&mut self, picture: &GrayImage) -> &[Marker] {
        self.0.detect(picture)
    }

    /// For the frames of one camera in turn. `expected` holds a box round each marker that should
    /// be in view.
    ///
    /// Those, the last frame's markers and any plain new one are found at once. A new marker that
    /// is small, faint or blurred takes up to three frames, or up to 18 in a cluttered picture.
    pub fn follow(&mut self, picture: &GrayImage, expected: &[Bounds<CameraPx>]) -> &[Marker] {
        self.0.follow(picture, expected)
    }
}

#[cfg(not(feature = "opencv"))]
mod second_opinion {
    pub fn open(_: &super::Vocabulary) -> super::Result<Box<dyn super::Finds>> {
        anyhow::bail!(
            "This crowdtable was built without OpenCV; leave out --detector opencv, or build it with `--features opencv`."
        )
    }
}

#[cfg(feature = "opencv")]
mod second_opinion {
    use super::{Bounds, CameraPx, Finds, GrayImage, Marker, Result, Vocabulary};
    use crate::detection::opencv::OpenCvDetector;

    struct OpenCv {
        detector: OpenCvDetector,
        found: Vec<Marker>,
        has_failed: bool,
    }

    pub fn open(vocabulary: &Vocabulary) -> Result<Box<dyn Finds>> {
        if let Some(pattern) = vocabulary.patterns().first() {
            anyhow::bail!(
                "OpenCV cannot read the pattern \"{}\"; leave out --detector opencv.",
                pattern.name()
            );
        }
        Ok(Box::new(OpenCv {
            detector: OpenCvDetector::new(vocabulary.dictionary())?,
            found: Vec::new(),
            has_failed: false,
        }))
    }

    impl Finds for OpenCv {
        fn detect(&mut self, picture: &GrayImage) -> &[Marker] {
            self.found.clear();
            if let Err(error) = self.detector.detect(picture, &mut self.found)
                && !std::mem::replace(&mut self.has_failed, true)
            {
                crate::messages::tell!(
                    "OpenCV could not search a picture: {error}; leave out --detector opencv."
                );
            }
            &self.found
        }

        fn follow(&mut self, picture: &GrayImage, _: &[Bounds<CameraPx>]) -> &[Marker] {
            self.detect(picture)
        }
    }
}
