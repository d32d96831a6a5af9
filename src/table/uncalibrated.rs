//! A stand-in calibration for trying the table with a laptop and no projector.

use image::GrayImage;

use crate::calibration::Calibration;
use crate::detection::{Detector, Disguise, MarkerSet};
use crate::geometry::{Bounds, TableMm, median};
use crate::scene::Scene;
use crate::tracking::PieceCatalogue;

const USUAL_WIDTH_MM: f64 = 1000.0;

/// The picture holds the scene's floor. With no floor, the markers in `frame` give the scale.
pub fn picture_as_table(
    scene: &Scene,
    frame: &GrayImage,
    window_size: [u32; 2],
) -> anyhow::Result<Calibration> {
    let size = [frame.width(), frame.height()];
    let usual = of_width(size, window_size, width_for(scene, size));
    if scene.floor.is_some() {
        return Ok(usual);
    }
    let marker_set = MarkerSet::for_scene(scene)?;
    let (mut detector, mut frame) = (Detector::new(marker_set.clone()), frame.clone());
    if let Some((disguise, _)) = Disguise::of(&frame, detector.detect(&frame), &marker_set) {
        disguise.undo(&mut frame);
    }
    let sightings =
        PieceCatalogue::new(scene, &marker_set, usual.camera).sightings(detector.detect(&frame));
    Ok(of_width(
        size,
        window_size,
        USUAL_WIDTH_MM
            / median(sightings.iter().map(|sighting| sighting.size_ratio)).unwrap_or(1.0),
    ))
}

/// For poses that come from another program.
pub fn screen_as_table(scene: &Scene, size: [u32; 2]) -> Calibration {
    of_width(size, size, width_for(scene, size))
}

fn width_for(scene: &Scene, [width, height]: [u32; 2]) -> f64 {
    let aspect = f64::from(width) / f64::from(height);
    scene.picture_m().map_or(USUAL_WIDTH_MM, |[across, up]| {
        across.max(up * aspect) * scene.scale.mm_per_m()
    })
}

fn of_width(size: [u32; 2], window_size: [u32; 2], width_mm: f64) -> Calibration {
    let area = Bounds::<TableMm>::from_size(
        [width_mm, width_mm * f64::from(size[1]) / f64::from(size[0])].into(),
    );
    Calibration::of_picture(size, window_size, area)
}
