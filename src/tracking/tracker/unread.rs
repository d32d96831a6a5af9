//! Models whose markers were not read in this frame: covered, replaced or gone.

use image::GrayImage;

use super::{BLINK_S, Tracker};
use crate::detection::Marker;
use crate::geometry::{Bounds, Point, TableMm};
use crate::tracking::occlusion::Place;
use crate::tracking::sounding::Sounding;
use crate::tracking::track::Track;

/// A model that is put down this near to an unread one has taken its place.
const REPLACED_MM: f64 = 20.0;

impl Tracker {
    pub(super) fn look_for_the_unread(&mut self, frame: &GrayImage) {
        let read = self.tracks.iter().filter(|track| !track.missed);
        let others: Vec<_> = read
            .map(|track| (track.silhouette, !track.rests()))
            .collect();
        for index in (0..self.tracks.len()).rev() {
            if !self.tracks[index].missed {
                continue;
            }
            if self.is_replaced(&self.tracks[index]) {
                self.tracks.remove(index);
            } else if self.glimpse(frame, index).is_none() {
                self.sound(index);
                let track = &mut self.tracks[index];
                let place = Place {
                    frame,
                    background: &self.background,
                    silhouette: track.silhouette,
                    others: &others,
                    pixels_per_mm: (self.catalogue.camera)
                        .pixels_per_mm(track.filter.pose().centre),
                };
                if !track.lingers(&place, self.shake, self.time_s) {
                    self.tracks.remove(index);
                }
            }
        }
    }

    /// Whether another model has come to rest in its place since it was last read.
    fn is_replaced(&self, track: &Track) -> bool {
        let centre = track.filter.pose().centre;
        let mut newcomers = (self.tracks.iter()).filter(|other| {
            !other.missed && other.rests() && other.last_moved_s > track.last_read_s
        });
        !track.is_lifted()
            && newcomers.any(|other| {
                let pose = other.filter.pose();
                pose.centre.distance_to(centre) < REPLACED_MM
                    || self.catalogue.shapes[other.piece.0]
                        .foot
                        .contains(pose.local(centre))
            })
    }

    /// Follows a marker of which a hand leaves half to be seen.
    fn glimpse(&mut self, frame: &GrayImage, index: usize) -> Option<()> {
        let track = Some(&self.tracks[index]).filter(|track| track.is_established())?;
        let (id, look) = &track.marker;
        let quad = look.glimpse(
            frame,
            &self.background,
            track.is_disturbed(self.time_s) && !track.is_lifted(),
        )?;
        // Any two markers look partly alike.
        let is_in_its_place = |other: &Track| {
            let mut quads =
                self.catalogue
                    .marker_quads(other.piece, other.filter.pose(), other.lift.mm);
            other.copy != track.copy
                && quads.any(|(_, [a, _, c, _])| {
                    a.lerp(c, 0.5).distance_to(quad[0].lerp(quad[2], 0.5)) < 0.75 * look.width_px()
                })
        };
        if self.tracks.iter().any(is_in_its_place) {
            return None;
        }
        let marker = Marker {
            id: *id,
            corners: quad,
            confidence: None,
        };
        let pose = match quad == look.quad {
            true => track.filter.pose(),
            false => self.catalogue.sight(track.piece, &[&marker])?.pose,
        };
        let track = &mut self.tracks[index];
        track.glimpse(pose, quad, self.time_s);
        track.silhouette = self.catalogue.silhouette(track.piece, pose, track.lift.mm);
        Some(())
    }

    /// Starts to throw dots on a model's place, unless they are there or would tell nothing.
    fn sound(&mut self, index: usize) -> Option<()> {
        let (track, projector) = (&self.tracks[index], self.projector.as_ref()?);
        let is_hidden = self.time_s - track.last_read_s > BLINK_S && !track.is_showing;
        if !is_hidden || track.sounding.is_some() || track.is_lifted() || !track.is_established() {
            return None;
        }
        let in_beam = |track: &Track| -> Bounds<TableMm> {
            let faces = self.catalogue.shapes[track.piece.0].faces.iter();
            let corners = faces.flat_map(|face| {
                face.corners
                    .map(|corner| (corner, face.height_mm + track.lift.mm))
            });
            let shadow = |(corner, height): (Point<TableMm>, f64)| {
                projector
                    .viewpoint
                    .shadow(track.filter.pose().place(corner), height)
            };
            Bounds::from_points(corners.map(shadow)).inflate(5.0, 5.0)
        };
        let spared: Vec<_> = (self.tracks.iter().filter(|other| !other.missed))
            .map(in_beam)
            .collect();
        let roof_mm = self.catalogue.shapes[track.piece.0].height_mm;
        self.tracks[index].sounding = Sounding::start(
            &self.catalogue.camera,
            projector,
            &track.marker.1,
            roof_mm,
            &spared,
            self.time_s,
        );
        Some(())
    }
}
