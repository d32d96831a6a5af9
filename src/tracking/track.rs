//! One model's story over the frames.

use super::occlusion::{Occlusion, Patch, Place};
use super::pose_filter::PoseFilter;
use super::sighting::Sighting;
use crate::geometry::{Bounds, CameraPx};
use crate::scene::{CopyId, PieceId};

/// How long a place must look empty. A blurred model in a quick hand is missed for less than this.
const EMPTY_S: f64 = 0.4;
/// No hand lies perfectly still for this long: something was put down where the model stood.
const LIFELESS_S: f64 = 30.0;
/// A model read in fewer frames may have been a trick of the light, and is not waited for.
const LEAST_READS: u32 = 3;

pub struct Track {
    pub piece: PieceId,
    pub copy: CopyId,
    pub filter: PoseFilter,
    pub silhouette: Bounds<CameraPx>,
    pub size_ratio: f64,
    pub last_read_s: f64,
    /// Whether it went unread in the newest frame.
    pub missed: bool,
    reads: u32,
    marker: Patch,
    /// The place when it last stirred.
    stirred: (Patch, f64),
    last_sign_s: f64,
}

impl Track {
    pub fn new(
        sighting: &Sighting,
        copy: CopyId,
        filter: PoseFilter,
        marker: Patch,
        time_s: f64,
    ) -> Self {
        Self {
            piece: sighting.piece,
            copy,
            filter,
            silhouette: Bounds::zero(),
            size_ratio: sighting.size_ratio,
            last_read_s: time_s,
            missed: false,
            reads: 0,
            marker,
            stirred: (marker, time_s),
            last_sign_s: time_s,
        }
    }

    pub fn read(&mut self, sighting: &Sighting, marker: Patch, time_s: f64) {
        self.filter.measure(sighting.pose, time_s);
        self.size_ratio += (sighting.size_ratio - self.size_ratio) * 0.1;
        self.reads = self.reads.saturating_add(1);
        (self.marker, self.stirred) = (marker, (marker, time_s));
        (self.last_read_s, self.last_sign_s, self.missed) = (time_s, time_s, false);
    }

    /// For a frame in which the marker was not read: whether the model is still taken to be there.
    pub fn lingers(&mut self, place: &Place, time_s: f64) -> bool {
        let now = self.marker.again(place.frame, place.background);
        let stirs = now.stirs(&self.stirred.0);
        if stirs {
            self.stirred = (now, time_s);
        }
        let sign = match place.judge(&self.marker, &now) {
            Occlusion::Showing => true,
            Occlusion::Covered => time_s - self.stirred.1 < LIFELESS_S,
            // A hand of the table's own grey shows only by moving.
            Occlusion::Empty => stirs,
        };
        if sign && self.reads >= LEAST_READS {
            self.last_sign_s = time_s;
        }
        time_s - self.last_sign_s < EMPTY_S
    }
}
