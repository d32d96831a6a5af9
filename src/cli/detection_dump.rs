//! `crowdtable detect --dump`: each pass of the search as pictures.

use std::collections::BTreeMap;
use std::io::Cursor;
use std::path::Path;

use anyhow::{Context, Result};
use image::{DynamicImage, GrayImage, ImageFormat};
use tiny_skia::Transform;
use tracing::info;

use crate::detection::{MarkerSet, PassTrace, Rejection, trace_search};
use crate::files::{AtomicFile, rounded};
use crate::geometry::{Bounds, CameraPx, Point};
use crate::render::{Canvas, Colour, Text, palette};

const LINE_PX: usize = 22;
const LEAST_WIDTH_PX: usize = 520;
/// One for each [`Rejection`].
const COLOURS: [[u8; 3]; 9] = [
    [150, 150, 150],
    [90, 130, 255],
    [0, 200, 230],
    [190, 130, 255],
    [255, 130, 200],
    [255, 235, 80],
    [255, 160, 40],
    [255, 70, 60],
    [210, 180, 140],
];

/// `source` is the file that `picture` was read from.
pub fn write_dump(
    folder: &Path,
    source: &Path,
    picture: &GrayImage,
    marker_set: &MarkerSet,
) -> Result<()> {
    std::fs::create_dir_all(folder).with_context(|| {
        format!(
            "Cannot make {}; choose another folder for --dump",
            folder.display()
        )
    })?;
    let write = |name: &str, bytes: &[u8]| {
        let mut file = AtomicFile::apart_from(&folder.join(name), &[source.to_owned()])?;
        file.append(bytes)?;
        file.commit()
    };
    let mut list = csv::Writer::from_writer(Vec::new());
    list.write_record(["pass", "quad", "x_px", "y_px", "width_px", "reason"])?;
    for (number, pass) in (1..).zip(trace_search(marker_set, picture)) {
        for (quad, (corners, why)) in (1..).zip(&pass.rejected) {
            let bounds = Bounds::from_points(corners);
            let [x, y, width] =
                [bounds.center().x, bounds.center().y, bounds.width()].map(|px| rounded(px, 1));
            list.serialize((number, quad, x, y, width, why.reason()))?;
        }
        let quads = draw_quads(picture, &pass, marker_set).to_image();
        let stages: [(_, DynamicImage); 3] = [
            ("a-grey", pass.grey.into()),
            ("b-threshold", pass.thresholded.into()),
            ("c-quads", quads.into()),
        ];
        for (stage, picture) in stages {
            let mut png = Cursor::new(Vec::new());
            picture.write_to(&mut png, ImageFormat::Png)?;
            write(
                &format!("{number}-{}-{stage}.png", pass.name.replace(' ', "-")),
                png.get_ref(),
            )?;
        }
    }
    write("rejected.csv", &list.into_inner()?)?;
    info!(
        "Wrote the stages to {}. Its rejected.csv lists each numbered quad.",
        folder.display()
    );
    Ok(())
}

/// Over the dimmed picture, with a legend below it.
fn draw_quads(picture: &GrayImage, pass: &PassTrace, marker_set: &MarkerSet) -> Canvas {
    let colour_of = |why: Rejection| Colour(COLOURS[why as usize]);
    let mut counts = BTreeMap::new();
    pass.rejected
        .iter()
        .for_each(|&(_, why)| *counts.entry(why).or_insert(0) += 1);
    let size = [picture.width(), picture.height()].map(|px| px as usize);
    let mut canvas = Canvas::new([
        size[0].max(LEAST_WIDTH_PX),
        size[1] + LINE_PX * (counts.len() + 2),
    ]);
    canvas.show_grey(picture, size, 150);
    let mut outline = |corners: &[Point<CameraPx>; 4], label: String, colour| {
        canvas.stroke_polygon(corners, 1.5, colour);
        let top_left = Bounds::from_points(corners).min.to_f32();
        canvas.write(
            &Text::bold(label, 12.0, colour),
            Transform::from_translate(top_left.x, top_left.y - 3.0),
        );
    };
    for (number, (corners, why)) in (1..).zip(&pass.rejected) {
        outline(corners, format!("{number}"), colour_of(*why));
    }
    for marker in &pass.found {
        outline(
            &marker.corners,
            format!("marker {}", marker_set.name_of(marker.id)),
            palette::GOOD,
        );
    }
    let found = (
        format!(
            "{} × marker first found in the pass \"{}\"",
            pass.found.len(),
            pass.name
        ),
        palette::GOOD,
    );
    let rejected = (counts.into_iter())
        .map(|(why, count)| (format!("{count} × {}", why.reason()), colour_of(why)));
    for (row, (words, colour)) in (1..).zip([found].into_iter().chain(rejected)) {
        canvas.write(
            &Text::plain(words, 15.0, colour),
            Transform::from_translate(10.0, (size[1] + LINE_PX * row) as f32),
        );
    }
    canvas
}
