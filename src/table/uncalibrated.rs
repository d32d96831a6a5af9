//! A stand-in calibration for trying the table with a laptop and no projector.

use image::GrayImage;

use crate::calibration::Calibration;
use crate::detection::{Detector, Vocabulary};
use crate::geometry::{Bounds, Polygon, TableMm, median};
use crate::scene::Scene;
use crate::tracking::Catalogue;

const USUAL_WIDTH_MM: f64 = 1000.0;

/// The picture holds the scene's floor. With no floor, the markers in `frame` give the scale.
pub fn picture_as_table(
    scene: &Scene,
    frame: &GrayImage,
    window_size: [u32; 2],
) -> anyhow::Result<Calibration> {
    let size = [frame.width(), frame.height()];
    let of_width = |width: f64| {
        let area = Bounds::<TableMm>::from_size(
            [width, width * f64::from(size[1]) / f64::from(size[0])].into(),
        );
        Calibration::of_picture(size, window_size, area)
    };
    if let Some(floor) = scene.floor.as_ref().map(Polygon::bounds) {
        let on_table = floor.size() * scene.scale.mm_per_m() * 1.1;
        return Ok(of_width(
            on_table
                .width
                .max(on_table.height * f64::from(size[0]) / f64::from(size[1])),
        ));
    }
    let vocabulary = Vocabulary::for_scene(scene)?;
    let catalogue = Catalogue::new(scene, &vocabulary, of_width(USUAL_WIDTH_MM).camera);
    let sightings = catalogue.sightings(Detector::new(vocabulary).detect(frame));
    Ok(of_width(
        USUAL_WIDTH_MM
            / median(sightings.iter().map(|sighting| sighting.size_ratio)).unwrap_or(1.0),
    ))
}
