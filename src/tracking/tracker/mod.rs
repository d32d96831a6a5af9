//! Matches each frame's markers with the models already known.

mod measured;
mod unread;

use image::GrayImage;

use super::background::BackgroundModel;
use super::claims::{Claims, News};
use super::lift::{HELD_UNKNOWN_S, Lift};
use super::occlusion::is_in_background;
use super::patch::Patch;
use super::pose_filter::PoseFilter;
use super::sighting::PieceCatalogue;
use super::sounding::{Projector, Speckle};
use super::track::Track;
use crate::camera::Tint;
use crate::detection::Marker;
use crate::geometry::{Bounds, CameraPx, Pose, TableMm, Vector, Viewpoint, median};
use crate::scene::{CopyId, OnTable, PieceId};

pub use measured::Standing;

/// A marker missed for less than this is not called covered, so that nothing flickers.
const BLINK_S: f64 = 0.15;
/// Further than this from where a model should be, its marker may be a second model, or a misreading.
const ELSEWHERE_MM: f64 = 60.0;
/// Models that are read this early were there before the background was first learnt.
const OPENING_S: f64 = 0.5;
/// If all resting models seem to move together by less than this, the camera is shaking.
const MOST_SHAKE_PX: f64 = 2.5;
/// A spare that has been still for this long is on the table, however high it seems.
const SPARE_STILL_S: f64 = 0.3;

/// Of what the scene says. No model stands below the table.
const LEAST_SIZE: f64 = 0.7;

pub struct Tracker {
    catalogue: PieceCatalogue,
    projector: Option<Projector>,
    tracks: Vec<Track>,
    claims: Claims,
    background: BackgroundModel,
    /// By piece: its marker's size as seen on the table, over its size in the scene.
    usual_sizes: Vec<f64>,
    /// By piece, for a spare that was measured: that size when it was. Paper shrinks and printers scale.
    measured_sizes: Vec<Option<f64>>,
    shake: Vector<CameraPx>,
    next_copy: u32,
    opened_s: Option<f64>,
    time_s: f64,
    frame_s: f64,
}

impl Tracker {
    /// With a projector, [`Tracker::speckles`] must be shown.
    pub fn new(catalogue: PieceCatalogue, projector: Option<Projector>) -> Self {
        Self {
            usual_sizes: vec![1.0; catalogue.shapes.len()],
            measured_sizes: vec![None; catalogue.shapes.len()],
            catalogue,
            projector,
            tracks: Vec::new(),
            claims: Claims::default(),
            background: BackgroundModel::default(),
            shake: Vector::zero(),
            next_copy: 0,
            opened_s: None,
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
            resting: track.rests(),
            lift_mm: track.lift.mm.round(),
        })
    }

    pub fn shake(&self) -> Vector<CameraPx> {
        self.shake
    }

    pub fn speckles(&self) -> Vec<Speckle> {
        let shown = |track: &Track| track.sounding.as_ref()?.speckle(self.time_s).cloned();
        self.tracks.iter().filter_map(shown).collect()
    }

    /// Resting pieces whose markers are not the size that the scene says, with the ratio seen.
    pub fn wrong_sizes(&self) -> impl Iterator<Item = (PieceId, f64)> + '_ {
        let wrong = |track: &&Track| {
            track.rests()
                && !self.catalogue.shapes[track.piece.0].is_spare
                && (track.lift.usual_size - 1.0).abs() > 0.08
        };
        self.tracks
            .iter()
            .filter(wrong)
            .map(|track| (track.piece, track.lift.usual_size))
    }

    /// For after they were aligned anew: the camera's old view of the table means nothing now.
    pub fn set_devices(&mut self, camera: Viewpoint<CameraPx>, projector: Option<Projector>) {
        (self.catalogue.camera, self.projector) = (camera, projector);
        (self.background, self.opened_s) = (BackgroundModel::default(), None);
    }

    /// Where the next frame should show each known marker.
    pub fn expected(&self) -> Vec<Bounds<CameraPx>> {
        let boxes = self.tracks.iter().flat_map(|track| {
            let [now, next] = [track.filter.pose(), self.foreseen(track)].map(|pose| {
                self.catalogue
                    .marker_quads(track.piece, pose, track.lift.mm)
            });
            now.zip(next)
                .map(|((_, now), (_, next))| Bounds::from_points(now.iter().chain(&next)))
        });
        boxes.collect()
    }

    /// Its pose one frame on.
    fn foreseen(&self, track: &Track) -> Pose<TableMm> {
        let mut pose = track.filter.pose();
        if !track.missed {
            pose.centre += track.filter.velocity() * self.frame_s;
        }
        pose
    }

    pub fn update(
        &mut self,
        frame: &GrayImage,
        tint: Option<&Tint>,
        markers: &[Marker],
        time_s: f64,
    ) {
        self.frame_s = self.opened_s.map_or(0.0, |_| time_s - self.time_s);
        self.time_s = time_s;
        self.opened_s.get_or_insert(time_s);
        let hide = |track: &Track| {
            let margin = if track.missed {
                4.0 * self.background.cell_px()
            } else {
                0.0
            };
            track.silhouette.inflate(margin, margin)
        };
        let hidden: Vec<_> = self.tracks.iter().map(hide).collect();
        self.background.learn(frame, tint, &hidden, self.frame_s);
        self.shake = self.measure_shake(markers);
        let steadied = |marker: &Marker| Marker {
            corners: marker.corners.map(|corner| corner - self.shake),
            ..*marker
        };
        let markers: Vec<_> = markers.iter().map(steadied).collect();
        let groups = self.catalogue.group(&markers);
        let matches = self.match_nearest(&groups);
        self.tracks.iter_mut().for_each(|track| track.missed = true);
        let (continued, new): (Vec<_>, Vec<_>) = (groups.iter().zip(matches))
            .partition(|(_, found)| found.is_some_and(|(_, is_near)| is_near));
        for (group, found) in continued {
            self.read(frame, group, found.map(|(track, _)| track));
        }
        for (group, found) in new {
            let track = found.map(|(track, _)| track);
            if self.is_believed(frame, group[0], track) {
                self.read(frame, group, track);
            }
        }
        self.look_for_the_unread(frame);
    }

    fn measure_shake(&self, markers: &[Marker]) -> Vector<CameraPx> {
        let resting = self.tracks.iter().filter(|track| track.rests());
        let is_clear = |track: &&Track| track.dazzled_until_s < self.time_s;
        let has_enough_clear = resting.clone().filter(is_clear).count() >= 3;
        let resting = resting.filter(|track| is_clear(track) || !has_enough_clear);
        let quads = resting.flat_map(|track| {
            self.catalogue
                .marker_quads(track.piece, track.filter.pose(), 0.0)
        });
        let offsets: Vec<_> = quads
            .filter_map(|(id, quad)| {
                let offset = |marker: &Marker| {
                    (0..4)
                        .map(|k| marker.corners[k] - quad[k])
                        .sum::<Vector<CameraPx>>()
                        / 4.0
                };
                (markers.iter().filter(|marker| marker.id == id).map(offset))
                    .find(|offset| offset.length() < 4.0 * MOST_SHAKE_PX)
            })
            .collect();
        let shake: Vector<CameraPx> = [0, 1]
            .map(|axis| median(offsets.iter().map(|offset| offset.to_array()[axis])).unwrap_or(0.0))
            .into();
        if offsets.len() >= 3 && shake.length() < MOST_SHAKE_PX {
            shake
        } else {
            Vector::zero()
        }
    }

    /// For each group of markers, the track that it continues, and whether that was near. The nearest pairs go first.
    fn match_nearest(&self, groups: &[Vec<&Marker>]) -> Vec<Option<(usize, bool)>> {
        let mut pairs = Vec::new();
        for (group_index, group) in groups.iter().enumerate() {
            let another_is_due = self.is_due(group[0]);
            for (track_index, track) in self.tracks.iter().enumerate() {
                let Some(sighting) = self
                    .catalogue
                    .sight_lifted(track.piece, group, track.lift.mm)
                else {
                    continue;
                };
                let distance = sighting
                    .pose
                    .centre
                    .distance_to(self.foreseen(track).centre);
                // Far from a covered model, its marker is that model moved, unless the scene has a second one.
                if !(another_is_due && track.filter.resting && distance > ELSEWHERE_MM) {
                    pairs.push((distance, group_index, track_index));
                }
            }
        }
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut matches = vec![None; groups.len()];
        for (distance, group, track) in pairs {
            if matches[group].is_none()
                && !matches.iter().flatten().any(|&(other, _)| other == track)
            {
                matches[group] = Some((track, distance < ELSEWHERE_MM));
            }
        }
        matches
    }

    fn taken(&self) -> Vec<PieceId> {
        self.tracks.iter().map(|track| track.piece).collect()
    }

    /// Whether the scene has a piece with this marker that is not yet on the table.
    fn is_due(&self, marker: &Marker) -> bool {
        let taken = self.taken();
        (self.catalogue.free_piece(marker.id, &taken)).is_some_and(|piece| !taken.contains(&piece))
    }

    fn is_undersized(&self, marker: &Marker) -> bool {
        let size = |piece: PieceId| {
            Some(self.catalogue.sight(piece, &[marker])?.size_ratio / self.usual_sizes[piece.0])
        };
        (self.catalogue.free_piece(marker.id, &[]).and_then(size))
            .is_some_and(|size| size < LEAST_SIZE)
    }

    /// For a marker that continues no track, or `own` after a jump.
    fn is_believed(&mut self, frame: &GrayImage, marker: &Marker, own: Option<usize>) -> bool {
        let reach = 0.75 * marker.corners[0].distance_to(marker.corners[1]);
        let is_rival = |track: &&Track| {
            let mut quads =
                self.catalogue
                    .marker_quads(track.piece, track.filter.pose(), track.lift.mm);
            quads.any(|(id, [a, _, c, _])| {
                id != marker.id && a.lerp(c, 0.5).distance_to(marker.centre()) < reach
            })
        };
        let news = match self.tracks.iter().find(is_rival) {
            // Its own model is read by another marker, or looks as it did: this is shine or a shadow on it.
            Some(rival) if !rival.missed && rival.rests() => return false,
            Some(Track {
                marker: (_, look),
                missed: true,
                ..
            }) if !look.again(frame, &self.background).is_other_than(look) => return false,
            Some(_) => News::Replacement,
            None if self.is_undersized(marker) => News::Undersized,
            None if own.is_some() || self.is_due(marker) => News::Plain,
            None => News::Copy,
        };
        self.claims.holds(marker, news, self.time_s, self.frame_s)
    }

    fn read(&mut self, frame: &GrayImage, group: &[&Marker], track: Option<usize>) -> Option<()> {
        let seen = group[0].corners.map(|corner| corner + self.shake);
        let patch = Patch::of(frame, &self.background, seen, self.catalogue.cells);
        let index = track.or_else(|| self.start_track(group, &patch))?;
        if self.is_only_dazzled(&self.tracks[index], group[0]) {
            self.tracks[index].read(None, (group[0].id, patch), self.time_s);
            return Some(());
        }
        let is_opening = self.is_opening();
        let track = &mut self.tracks[index];
        let size = self.catalogue.sight(track.piece, group)?.size_ratio;
        let headroom_mm = self.catalogue.headroom_mm(track.piece, group[0].id);
        if !track.trusts(group[0].confidence, size, headroom_mm) {
            return None;
        }
        let is_sound = (track.lift).measure(size, group[0].centre(), headroom_mm, self.time_s);
        if track.lift.is_known {
            self.usual_sizes[track.piece.0] = track.lift.usual_size;
        }
        let sighting = self
            .catalogue
            .sight_lifted(track.piece, group, track.lift.mm)?;
        let was_learnt = track.silhouette.is_empty()
            && (is_opening || is_in_background(&self.background, &patch));
        track.read(
            is_sound.then_some(sighting.pose),
            (group[0].id, patch),
            self.time_s,
        );
        track.silhouette =
            self.catalogue
                .silhouette(track.piece, track.filter.pose(), track.lift.mm);
        if was_learnt {
            self.background.forget(track.silhouette);
        }
        self.guess_height(index);
        Some(())
    }

    fn is_opening(&self) -> bool {
        self.opened_s
            .is_none_or(|since_s| self.time_s - since_s < OPENING_S)
    }

    fn start_track(&mut self, group: &[&Marker], patch: &Patch) -> Option<usize> {
        let piece = self.catalogue.free_piece(group[0].id, &self.taken())?;
        let pose = self.catalogue.sight(piece, group)?.pose;
        let corners = self.catalogue.shapes[piece.0].faces[0].corners;
        let pixels_per_mm = self.catalogue.camera.pixels_per_mm(pose.centre);
        let filter = PoseFilter::new(
            pose,
            corners[0].distance_to(corners[2]) / 2.0,
            pixels_per_mm,
        );
        let lift = Lift::new(
            self.usual_sizes[piece.0],
            if self.catalogue.shapes[piece.0].is_spare {
                SPARE_STILL_S
            } else if self.is_opening() {
                OPENING_S
            } else {
                HELD_UNKNOWN_S
            },
        );
        let marker = (group[0].id, patch.clone());
        self.tracks.push(Track::new(
            piece,
            CopyId(self.next_copy),
            filter,
            lift,
            marker,
            self.time_s,
        ));
        self.next_copy += 1;
        Some(self.tracks.len() - 1)
    }
}
