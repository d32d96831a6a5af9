//! OpenCV's ArUco detector, as a second opinion.

use anyhow::{Result, anyhow};
use image::GrayImage;
use opencv::core::{CV_VERSION_MAJOR, CV_VERSION_MINOR, Mat, Point2f, Vector};

use super::{Dictionary, Marker, MarkerId};
use crate::geometry::Point;

type Outlines = Vector<Vector<Point2f>>;
type Search =
    Box<dyn FnMut(&GrayImage, &mut Outlines, &mut Vector<i32>) -> opencv::Result<()> + Send>;

/// OpenCV's number for that way of refining them.
const SUBPIXEL_CORNERS: i32 = 1;

pub struct OpenCvDetector(Search);

impl OpenCvDetector {
    pub fn new(dictionary: Dictionary) -> Result<Self> {
        let name = dictionary.name();
        let number = number_of(name).ok_or_else(|| {
            anyhow!("This OpenCV has no dictionary {name}; leave out --detector opencv.")
        })?;
        Ok(Self(search(number)?))
    }

    /// Adds to `found`.
    pub fn detect(&mut self, picture: &GrayImage, found: &mut Vec<Marker>) -> Result<()> {
        let (mut outlines, mut ids) = (Outlines::new(), Vector::new());
        self.0(picture, &mut outlines, &mut ids)?;
        for (id, outline) in ids.iter().zip(&outlines) {
            let corners: [Point2f; 4] = outline.as_slice().try_into()?;
            found.push(Marker {
                confidence: None,
                id: MarkerId::Code(id.try_into()?),
                corners: corners.map(|corner| Point::new(corner.x.into(), corner.y.into())),
            });
        }
        Ok(())
    }
}

/// A dictionary's place in OpenCV's list, which is the same in every version.
fn number_of(name: &str) -> Option<i32> {
    let grids =
        (4..=7).flat_map(|cells| [50, 100, 250, 1000].map(|ids| format!("{cells}X{cells}_{ids}")));
    let others = [
        "ARUCO_ORIGINAL",
        "APRILTAG_16h5",
        "APRILTAG_25h9",
        "APRILTAG_36h10",
        "APRILTAG_36h11",
    ];
    let newest = ((CV_VERSION_MAJOR, CV_VERSION_MINOR) >= (4, 8)).then_some("ARUCO_MIP_36h12");
    let mut names = grids.chain(others.into_iter().chain(newest).map(str::to_owned));
    let place = names.position(|known| name.eq_ignore_ascii_case(&format!("DICT_{known}")))?;
    Some(place as i32)
}

fn view(picture: &GrayImage) -> opencv::Result<opencv::boxed_ref::BoxedRef<'_, Mat>> {
    Mat::new_rows_cols_with_data(
        picture.height() as i32,
        picture.width() as i32,
        picture.as_raw(),
    )
}

fn search(number: i32) -> opencv::Result<Search> {
    opencv::opencv_has_module_aruco!({ contributed::search(number) } else {
        // From 4.7 on, OpenCV has a detector without its contributed modules.
        use opencv::objdetect::*;
        let mut parameters = DetectorParameters::default()?;
        parameters.set_corner_refinement_method(SUBPIXEL_CORNERS);
        let dictionary = get_predefined_dictionary_i32(number)?;
        let detector = ArucoDetector::new(&dictionary, &parameters, RefineParameters::new_def()?)?;
        Ok(Box::new(move |picture, outlines, ids| {
            detector.detect_markers_def(&view(picture)?, outlines, ids)
        }))
    })
}

opencv::opencv_has_module_aruco! {
    /// The contributed module: all that 4.6 has, and kept by later versions of 4.
    mod contributed {
        use opencv::core::{Ptr, no_array};
        #[allow(unused_imports, reason = "4.7 moved some of these names from the first to the second")]
        use opencv::{aruco::*, objdetect::*};

        #[allow(deprecated, reason = "from 4.7 on")]
        pub fn search(number: i32) -> opencv::Result<super::Search> {
            let dictionary = get_predefined_dictionary_i32(number)?.shared();
            let mut parameters = Ptr::new(DetectorParameters::default()?);
            parameters.set_corner_refinement_method(super::SUBPIXEL_CORNERS);
            Ok(Box::new(move |picture, outlines, ids| {
                let picture = super::view(picture)?;
                detect_markers(&picture, &dictionary, outlines, ids, &parameters, &mut no_array())
            }))
        }

        /// 4.6 returns a dictionary behind a pointer, and later versions return it bare.
        trait Shared {
            fn shared(self) -> Ptr<Dictionary>;
        }

        impl Shared for Dictionary {
            fn shared(self) -> Ptr<Dictionary> {
                Ptr::new(self)
            }
        }

        impl Shared for Ptr<Dictionary> {
            fn shared(self) -> Ptr<Dictionary> {
                self
            }
        }
    }
}
