//! Matches each frame's markers with the models already known.

use image::GrayImage;

use super::background::BackgroundModel;
use super::claims::{Claims, News};
use super::lift::{HELD_UNKNOWN_S, Lift};
use super::occlusion::{Place, is_in_background};
use super::patch::Patch;
use super::pose_filter::PoseFilter;
use super::sighting::PieceCatalogue;
use super::sounding::{Projector, Sounding, Speckle};
use super::track::Track;
use crate::camera::Tint;
use crate::detection::Marker;
use crate::geometry::{Bounds, CameraPx, Point, Polygon, Pose, TableMm, Vector, Viewpoint, median};
use crate::scene::{CopyId, Form, OnTable, PieceId};

/// A marker missed for less than this is not called covered, so that nothing flickers.
const BLINK_S: f64 = 0.15;
/// A model that is put down this near to an unread one has taken its place.
const REPLACED_MM: f64 = 20.0;
/// Further than this from where a model should be, its marker may be a second model, or a misreading.
const ELSEWHERE_MM: f64 = 60.0;
/// Models that are read this early were there before the background was first learnt.
const OPENING_S: f64 = 0.5;
/// If all resting models seem to move together by less than this, the camera is shaking.
const MOST_SHAKE_PX: f64 = 2.5;
/// A spare that has been still for this long is on the table, however high it seems.
const SPARE_STILL_S: f64 = 0.3;
/// A spare whose marker seems higher or lower than this is taken to be on another block.
const OTHER_HEIGHT_MM: f64 = 12.0;

/// Of what the scene says. No model stands below the table.
const LEAST_SIZE: f64 = 0.7;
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

    fn is_only_dazzled(&self, track: &Track, marker: &Marker) -> bool {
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

    pub fn shake(&self) -> Vector<CameraPx> {
        self.shake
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
    fn guess_height(&mut self, index: usize) {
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

    fn look_for_the_unread(&mut self, frame: &GrayImage) {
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
