//! One model's story over the frames.

use super::lift::Lift;
use super::occlusion::Place;
use super::patch::Patch;
use super::pose_filter::PoseFilter;
use super::sounding::{Answer, Sounding};
use crate::detection::MarkerId;
use crate::geometry::{Bounds, CameraPx, Point, Pose, TableMm, Vector};
use crate::scene::{CopyId, PieceId};

/// How long a place must look empty. A blurred model in a quick hand is missed for less than this.
const EMPTY_S: f64 = 0.45;
/// No hand lies perfectly still for this long: something was put down where the model stood.
const LIFELESS_S: f64 = 30.0;
/// How long a model is waited for while the hand that left its place keeps moving, as it may be sliding it.
const SLIDING_S: f64 = 2.5;
/// That hand is looked for within this of where it last moved, and a finger's tip is this wide.
const HAND_REACH_MM: f64 = 130.0;
const FINGER_MM: f64 = 18.0;
/// A model read in fewer frames may have been a trick of the light, and is not waited for.
const LEAST_READS: u32 = 3;

pub struct Track {
    pub piece: PieceId,
    pub copy: CopyId,
    pub filter: PoseFilter,
    pub lift: Lift,
    pub silhouette: Bounds<CameraPx>,
    pub last_read_s: f64,
    /// When it last did not rest.
    pub last_moved_s: f64,
    /// Whether it went unread in the newest frame.
    pub missed: bool,
    /// The marker that was last read, and how it looked.
    pub marker: (MarkerId, Patch),
    pub sounding: Option<Sounding>,
    /// Whether part of its marker showed in the newest frame, though that was not read.
    pub is_showing: bool,
    /// Until then, stripes round its marker pull the corners out of place.
    pub dazzled_until_s: f64,
    reads: u32,
    /// With which its marker is usually read.
    confidence: f32,
    /// The place when it last stirred.
    stirred: (Patch, f64),
    /// Where a hand last moved near it, and when.
    hand: (Point<CameraPx>, f64),
    last_sign_s: f64,
}

impl Track {
    pub fn new(
        piece: PieceId,
        copy: CopyId,
        filter: PoseFilter,
        lift: Lift,
        marker: (MarkerId, Patch),
        time_s: f64,
    ) -> Self {
        Self {
            piece,
            copy,
            filter,
            lift,
            silhouette: Bounds::zero(),
            last_read_s: time_s,
            last_moved_s: time_s,
            missed: false,
            sounding: None,
            is_showing: false,
            dazzled_until_s: f64::MIN,
            reads: 0,
            confidence: 0.0,
            stirred: (marker.1.clone(), time_s),
            hand: (marker.1.centre(), time_s),
            marker,
            last_sign_s: time_s,
        }
    }

    pub fn is_lifted(&self) -> bool {
        self.lift.mm > 0.0
    }

    pub fn rests(&self) -> bool {
        self.filter.resting && !self.is_lifted()
    }

    /// Whether to believe a reading that makes the marker `size` times as large as the scene says.
    ///
    /// A finger over one edge leaves a code that is barely read, with corners that are pulled out of place.
    pub fn trusts(&mut self, confidence: Option<f32>, size: f64, headroom_mm: f64) -> bool {
        let confidence = confidence.unwrap_or(1.0);
        let expected = self.lift.usual_size / (1.0 - self.lift.mm / headroom_mm.max(1.0));
        if confidence < 0.6 * self.confidence && (size / expected - 1.0).abs() > 0.012 {
            // In time a marker that has become worse for good is believed again.
            self.confidence *= 0.998;
            return false;
        }
        self.confidence += (confidence - self.confidence) / self.reads.clamp(1, 60) as f32;
        true
    }

    /// `pose` is `None` for a frame that tells only that the model is there.
    pub fn read(&mut self, pose: Option<Pose<TableMm>>, marker: (MarkerId, Patch), time_s: f64) {
        self.marker = marker;
        self.reads = self.reads.saturating_add(1);
        (self.last_read_s, self.missed) = (time_s, false);
        self.found(pose, time_s);
    }

    /// Half of its marker shows on `quad`.
    pub fn glimpse(&mut self, pose: Pose<TableMm>, quad: [Point<CameraPx>; 4], time_s: f64) {
        self.marker.1.quad = quad;
        self.found(Some(pose), time_s);
    }

    fn found(&mut self, pose: Option<Pose<TableMm>>, time_s: f64) {
        if let Some(pose) = pose {
            self.filter.measure(pose, time_s);
        }
        if !self.rests() {
            self.last_moved_s = time_s;
        }
        (self.stirred, self.hand) = (
            (self.marker.1.clone(), time_s),
            (self.marker.1.centre(), time_s),
        );
        (self.sounding, self.is_showing, self.last_sign_s) = (None, true, time_s);
    }

    pub fn is_established(&self) -> bool {
        self.reads >= LEAST_READS
    }

    /// Whether anything has happened at its place, or near, a moment ago.
    pub fn is_disturbed(&self, time_s: f64) -> bool {
        time_s - self.stirred.1.max(self.hand.1) < EMPTY_S
    }

    /// For a frame in which the marker was not found: whether the model is still taken to be there.
    pub fn lingers(&mut self, place: &Place, shake: Vector<CameraPx>, time_s: f64) -> bool {
        let now = self.marker.1.again(place.frame, place.background);
        let is_dotted = (self.sounding.as_ref()).is_some_and(|dots| dots.may_show(time_s));
        let stirs = !is_dotted && now.stirs(&self.stirred.0);
        if stirs {
            self.stirred = (now.clone(), time_s);
        }
        let answer = (self.sounding.as_mut()).map_or(Answer::Unknown, |dots| {
            dots.listen(place.frame, shake, stirs, time_s)
        });
        // Print on the table may look like part of a marker, but not like one on a roof.
        self.is_showing = answer != Answer::Bare && now.resembles(&self.marker.1);
        let is_covered = match answer {
            Answer::Raised => true,
            Answer::Bare => false,
            // A hand of the table's own colour shows only by moving.
            Answer::Awaited | Answer::Unknown => {
                stirs || !self.is_lifted() && place.is_covered(&now)
            }
        };
        if self.is_established()
            && (self.is_showing || is_covered && time_s - self.stirred.1 < LIFELESS_S)
        {
            (self.last_sign_s, self.hand.0) = (time_s, now.centre());
        }
        let reach = HAND_REACH_MM * place.pixels_per_mm;
        let near = Bounds::new(self.hand.0, self.hand.0).inflate(reach, reach);
        if let Some(at) = place
            .background
            .movement_in(near, FINGER_MM * place.pixels_per_mm)
        {
            self.hand = (at, time_s);
        }
        let may_be_slid = self.is_established() && time_s - self.hand.1 < EMPTY_S / 2.0;
        let patience_s = if may_be_slid || answer == Answer::Awaited {
            SLIDING_S
        } else {
            EMPTY_S
        };
        time_s - self.last_sign_s < patience_s
    }
}
