//! The detector that the rest of the program sees, with either engine behind it.

use anyhow::Result;
use image::GrayImage;

use super::finder::NativeBackend;
use super::{Marker, MarkerSet};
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

/// Finds the markers of one marker set.
pub struct Detector(Box<dyn Backend>);

pub(super) trait Backend: Send {
    fn detect(&mut self, picture: &GrayImage) -> &[Marker];

    fn follow(&mut self, picture: &GrayImage, expected: &[Bounds<CameraPx>]) -> &[Marker];
}

impl Detector {
    pub fn new(marker_set: MarkerSet) -> Self {
        Self(Box::new(NativeBackend::new(&marker_set)))
    }

    /// Also finds markers that are projected in daylight, which are fainter than any print.
    pub fn for_projected(marker_set: MarkerSet) -> Self {
        Self(Box::new(NativeBackend::new(&marker_set).for_projected()))
    }

    pub fn with_engine(marker_set: MarkerSet, engine: Engine) -> Result<Self> {
        match engine {
            Engine::Own => Ok(Self::new(marker_set)),
            Engine::Opencv => second_opinion::open(&marker_set).map(Self),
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
    /// is small, faint or blurred takes up to three frames, or four in a cluttered picture.
    pub fn follow(&mut self, picture: &GrayImage, expected: &[Bounds<CameraPx>]) -> &[Marker] {
        self.0.follow(picture, expected)
    }
}

#[cfg(not(feature = "opencv"))]
mod second_opinion {
    pub fn open(_: &super::MarkerSet) -> super::Result<Box<dyn super::Backend>> {
        anyhow::bail!(
            "This crowdtable was built without OpenCV; leave out --detector opencv, or build it with `--features opencv`."
        )
    }
}

#[cfg(feature = "opencv")]
mod second_opinion {
    use super::{Backend, Bounds, CameraPx, GrayImage, Marker, MarkerSet, Result};
    use crate::detection::opencv::OpenCvDetector;

    struct OpenCv {
        detector: OpenCvDetector,
        found: Vec<Marker>,
        has_failed: bool,
    }

    pub fn open(marker_set: &MarkerSet) -> Result<Box<dyn Backend>> {
        if let Some(pattern) = marker_set.patterns().first() {
            anyhow::bail!(
                "OpenCV cannot read the pattern \"{}\"; leave out --detector opencv.",
                pattern.name()
            );
        }
        Ok(Box::new(OpenCv {
            detector: OpenCvDetector::new(marker_set.dictionary())?,
            found: Vec::new(),
            has_failed: false,
        }))
    }

    impl Backend for OpenCv {
        fn detect(&mut self, picture: &GrayImage) -> &[Marker] {
            self.found.clear();
            if let Err(error) = self.detector.detect(picture, &mut self.found)
                && !std::mem::replace(&mut self.has_failed, true)
            {
                tracing::warn!(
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
