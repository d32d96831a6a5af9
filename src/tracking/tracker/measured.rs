//! What measuring a model needs of the tracker, and what it teaches it about a spare.

use super::Tracker;
use crate::detection::Marker;
use crate::geometry::{Bounds, CameraPx, Point, Polygon, TableMm};
use crate::scene::{CopyId, Form, PieceId};
use crate::tracking::track::Track;

/// A spare whose marker seems higher or lower than this is taken to be on another block.
const OTHER_HEIGHT_MM: f64 = 12.0;
/// In a marker's widths: how far stripes round it may pull its corners.
const DAZZLE: f64 = 0.12;

/// A model as it stands, for measuring it.
pub struct Standing {
    /// The marker that was last read, in the model's frame and in the picture; and how high it is taken to be.
    pub marker: [(Point<TableMm>, Point<CameraPx>); 4],
    pub height_mm: f64,
    /// Whether its marker's size on the table has been seen.
    pub is_settled: bool,
    pub foot: Polygon<TableMm>,
    /// Each of its markers in the model's frame, and its height.
    pub faces: Vec<([Point<TableMm>; 4], f64)>,
}

impl Tracker {
    /// In the order of [`Tracker::pieces`].
    pub fn standing(&self) -> impl Iterator<Item = Standing> + '_ {
        self.tracks.iter().map(|track| {
            let (shape, pose) = (&self.catalogue.shapes[track.piece.0], track.filter.pose());
            let face = (shape.faces.iter().find(|face| face.id == track.marker.0))
                .unwrap_or(&shape.faces[0]);
            Standing {
                marker: face.corners.map(|corner| {
                    let seen = face.corners[0]
                        .lerp(face.corners[2], 0.5)
                        .lerp(corner, track.lift.usual_size);
                    (
                        corner,
                        (self.catalogue.camera).pixel(pose.place(seen), face.height_mm),
                    )
                }),
                height_mm: face.height_mm,
                is_settled: track.lift.is_known,
                foot: shape.foot.outline.map(|corner| pose.place(corner)),
                faces: (shape.faces.iter())
                    .map(|face| (face.corners, face.height_mm + track.lift.mm))
                    .collect(),
            }
        })
    }

    /// Until then, a model at rest must move by more than bright light round its marker makes it seem to.
    pub fn dazzle(&mut self, copy: CopyId, until_s: f64) {
        let own = self.tracks.iter_mut().filter(|track| track.copy == copy);
        own.for_each(|track| track.dazzled_until_s = until_s);
    }

    pub(super) fn is_only_dazzled(&self, track: &Track, marker: &Marker) -> bool {
        let slack = DAZZLE * marker.corners[0].distance_to(marker.corners[1]);
        let is_in_place = |(id, quad): (_, [Point<CameraPx>; 4])| {
            id == marker.id
                && quad
                    .iter()
                    .zip(marker.corners)
                    .all(|(own, seen)| own.distance_to(seen) < slack)
        };
        self.time_s < track.dazzled_until_s
            && track.rests()
            && track.lift.is_known
            && (self
                .catalogue
                .marker_quads(track.piece, track.filter.pose(), 0.0))
            .any(is_in_place)
    }

    /// Whether something that may be a hand is moving within this of a place on the table.
    pub fn stirs_near(&self, at: Point<TableMm>, reach_mm: f64) -> bool {
        let (pixel, scale) = (
            self.catalogue.camera.pixel(at, 0.0),
            self.catalogue.camera.pixels_per_mm(at),
        );
        let near = Bounds::new(pixel, pixel).inflate(reach_mm * scale, reach_mm * scale);
        self.background.movement_in(near, 20.0 * scale).is_some()
    }

    /// A spare has been measured.
    pub fn reshape(&mut self, piece: PieceId, form: &Form) {
        self.catalogue.shapes[piece.0].set_foot(form.polygon());
        self.raise(piece, form.height_mm);
        self.measured_sizes[piece.0] = Some(self.usual_sizes[piece.0]);
        for track in self.tracks.iter_mut().filter(|track| track.piece == piece) {
            track.silhouette = self.catalogue.silhouette(piece, track.filter.pose(), 0.0);
            self.background.forget(track.silhouette);
        }
    }

    /// Gives a spare another height. Its marker stays where the camera sees it.
    fn raise(&mut self, piece: PieceId, height_mm: f64) {
        let (camera, shape) = (&self.catalogue.camera, &mut self.catalogue.shapes[piece.0]);
        let Some(eye) = camera.position.filter(|eye| eye.z > 0.0) else {
            return;
        };
        let (before_mm, height_mm) = (shape.height_mm, height_mm.min(0.5 * eye.z));
        let shrinking = (eye.z - height_mm) / (eye.z - before_mm);
        shape.set_height(height_mm);
        self.usual_sizes[piece.0] *= shrinking;
        for track in self.tracks.iter_mut().filter(|track| track.piece == piece) {
            let centre = track.filter.pose().centre;
            (track.filter)
                .shift(camera.on_table(camera.pixel(centre, before_mm), height_mm) - centre);
            track.lift.usual_size *= shrinking;
        }
    }

    /// Until it is measured, a spare is as high as its marker's size makes it.
    pub(super) fn guess_height(&mut self, index: usize) {
        let (piece, lift) = (self.tracks[index].piece, &self.tracks[index].lift);
        let (shape, measured) = (
            &self.catalogue.shapes[piece.0],
            self.measured_sizes[piece.0],
        );
        let headroom_mm = self.catalogue.headroom_mm(piece, shape.faces[0].id);
        let height_mm = (shape.height_mm
            + headroom_mm * (1.0 - measured.unwrap_or(1.0) / lift.usual_size))
            .max(0.0);
        if shape.is_spare && lift.is_known && (height_mm - shape.height_mm).abs() > OTHER_HEIGHT_MM
        {
            self.raise(piece, height_mm);
        }
    }
}
