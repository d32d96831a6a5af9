//! Matches each frame's markers with the models already known.

use image::GrayImage;

use super::background::BackgroundModel;
use super::occlusion::{Patch, Place, is_in_background};
use super::pose_filter::PoseFilter;
use super::sighting::PieceCatalogue;
use super::track::Track;
use crate::detection::Marker;
use crate::geometry::{Bounds, CameraPx, Pose, Viewpoint};
use crate::scene::{CopyId, OnTable, PieceId};

/// A marker missed for less than this is not called covered, so that nothing flickers.
const BLINK_S: f64 = 0.15;
/// A model this near to an unread one has taken its place.
const REPLACED_MM: f64 = 20.0;
/// Further than this from a resting model, its marker may be a second model.
const ELSEWHERE_MM: f64 = 60.0;
/// Models that are read this early were there before the background was first learnt.
const OPENING_S: f64 = 0.5;

pub struct Tracker {
    catalogue: PieceCatalogue,
    tracks: Vec<Track>,
    background: BackgroundModel,
    next_copy: u32,
    time_s: f64,
    frame_s: f64,
}

impl Tracker {
    pub fn new(catalogue: PieceCatalogue) -> Self {
        Self {
            catalogue,
            tracks: Vec::new(),
            background: BackgroundModel::default(),
            next_copy: 0,
            time_s: 0.0,
            frame_s: 0.0,
        }
    }

    pub fn pieces(&self) -> impl Iterator<Item = OnTable> + '_ {
        self.tracks.iter().map(|track| OnTable {
            piece: track.piece,
            copy: track.copy,
            pose: track.filter.pose(),
            covered: self.time_s - track.last_read_s > BLINK_S,
            resting: track.filter.resting,
        })
    }

    /// Resting pieces whose markers are not the size that the scene says, with the ratio seen.
    pub fn wrong_sizes(&self) -> impl Iterator<Item = (PieceId, f64)> + '_ {
        let wrong = |track: &&Track| track.filter.resting && (track.size_ratio - 1.0).abs() > 0.08;
        self.tracks
            .iter()
            .filter(wrong)
            .map(|track| (track.piece, track.size_ratio))
    }

    /// For after the camera was moved: its old view of the table means nothing now.
    pub fn set_camera(&mut self, camera: Viewpoint<CameraPx>) {
        self.catalogue.camera = camera;
        self.background = BackgroundModel::default();
    }

    /// Where the next frame should show each known marker.
    pub fn expected(&self) -> Vec<Bounds<CameraPx>> {
        let boxes = self.tracks.iter().flat_map(|track| {
            let now = track.filter.pose();
            let drift = if track.missed {
                Default::default()
            } else {
                track.filter.velocity() * self.frame_s
            };
            let next = Pose {
                centre: now.centre + drift,
                ..now
            };
            let quads = self
                .catalogue
                .marker_quads(track.piece, now)
                .zip(self.catalogue.marker_quads(track.piece, next));
            quads.map(|(now, next)| Bounds::from_points(now.iter().chain(&next)))
        });
        boxes.collect()
    }

    pub fn update(&mut self, frame: &GrayImage, markers: &[Marker], time_s: f64) {
        (self.frame_s, self.time_s) = (time_s - self.time_s, time_s);
        let margin = |track: &Track| {
            if track.missed {
                4.0 * self.background.cell_px()
            } else {
                0.0
            }
        };
        let hidden: Vec<_> = self
            .tracks
            .iter()
            .map(|track| track.silhouette.inflate(margin(track), margin(track)))
            .collect();
        self.background.learn(frame, &hidden, self.frame_s);
        let groups = self.catalogue.group(markers);
        let matches = self.match_nearest(&groups);
        self.tracks.iter_mut().for_each(|track| track.missed = true);
        for (group, track) in groups.iter().zip(matches) {
            self.read(frame, group, track);
        }
        self.drop_the_gone(frame);
    }

    /// For each group of markers, the track that it continues. The nearest pairs go first.
    fn match_nearest(&self, groups: &[Vec<&Marker>]) -> Vec<Option<usize>> {
        let mut pairs = Vec::new();
        let taken: Vec<PieceId> = self.tracks.iter().map(|track| track.piece).collect();
        for (group_index, group) in groups.iter().enumerate() {
            let another_is_due = self
                .catalogue
                .free_piece(group[0].id, &taken)
                .is_some_and(|piece| !taken.contains(&piece));
            for (track_index, track) in self.tracks.iter().enumerate() {
                let Some(sighting) = self.catalogue.sight(track.piece, group) else {
                    continue;
                };
                let distance = sighting.pose.centre.distance_to(track.filter.pose().centre);
                // Far from a covered model, its marker is that model moved, unless the scene has a second one.
                if !(another_is_due && track.filter.resting && distance > ELSEWHERE_MM) {
                    pairs.push((distance, group_index, track_index));
                }
            }
        }
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut matches = vec![None; groups.len()];
        for (_, group, track) in pairs {
            if matches[group].is_none() && !matches.contains(&Some(track)) {
                matches[group] = Some(track);
            }
        }
        matches
    }

    fn read(&mut self, frame: &GrayImage, group: &[&Marker], track: Option<usize>) -> Option<()> {
        let quad = group[0].corners;
        let patch = Patch::of(frame, &self.background, quad);
        let index = track.or_else(|| self.start_track(group, patch))?;
        let track = &mut self.tracks[index];
        let sighting = self.catalogue.sight(track.piece, group)?;
        let first_time = track.silhouette.is_empty();
        track.read(&sighting, patch, self.time_s);
        track.silhouette = self.catalogue.silhouette(track.piece, track.filter.pose());
        if first_time
            && (self.frame_s <= 0.0
                || self.time_s < OPENING_S
                || is_in_background(frame, &self.background, &quad))
        {
            self.background.forget(track.silhouette);
        }
        Some(())
    }

    fn start_track(&mut self, group: &[&Marker], patch: Patch) -> Option<usize> {
        let taken: Vec<PieceId> = self.tracks.iter().map(|track| track.piece).collect();
        let sighting = self
            .catalogue
            .sight(self.catalogue.free_piece(group[0].id, &taken)?, group)?;
        let corners = self.catalogue.shapes[sighting.piece.0].faces[0].corners;
        let pixels_per_mm = self.catalogue.camera.pixels_per_mm(sighting.pose.centre);
        let filter = PoseFilter::new(
            sighting.pose,
            corners[0].distance_to(corners[2]) / 2.0,
            pixels_per_mm,
        );
        self.tracks.push(Track::new(
            &sighting,
            CopyId(self.next_copy),
            filter,
            patch,
            self.time_s,
        ));
        self.next_copy += 1;
        Some(self.tracks.len() - 1)
    }

    fn drop_the_gone(&mut self, frame: &GrayImage) {
        let read = || self.tracks.iter().filter(|track| !track.missed);
        let others: Vec<_> = read().map(|track| track.silhouette).collect();
        let taken: Vec<_> = read().map(|track| track.filter.pose().centre).collect();
        // Any two markers look partly alike, so one in another's place must not be taken for a glimpse of it.
        let is_replaced = |track: &Track| {
            taken
                .iter()
                .any(|other| other.distance_to(track.filter.pose().centre) < REPLACED_MM)
        };
        self.tracks.retain_mut(|track| {
            if !track.missed {
                return true;
            }
            let place = Place {
                frame,
                background: &self.background,
                silhouette: track.silhouette,
                others: &others,
                pixels_per_mm: self
                    .catalogue
                    .camera
                    .pixels_per_mm(track.filter.pose().centre),
            };
            !is_replaced(track) && track.lingers(&place, self.time_s)
        });
    }
}
