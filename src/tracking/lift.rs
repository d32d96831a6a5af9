//! How far a model is off the table, from how much larger its marker looks than when it stood there.

use crate::geometry::{CameraPx, Point};

/// A lower lift moves the model too little to matter, and a camera's noise could pass for it.
const LEAST_MM: f64 = 25.0;
/// Before its marker has been seen at rest, when it may only be printed a little large.
const LEAST_UNKNOWN_MM: f64 = 40.0;
const STILL_PX: f64 = 1.5;
const SETTLED_S: f64 = 0.25;
/// No hand is perfectly still for this long, so it stands on something, or the lens has zoomed.
const HELD_S: f64 = 10.0;
/// The same, for a marker that has not been seen at rest.
pub const HELD_UNKNOWN_S: f64 = 1.5;

pub struct Lift {
    /// 0 on the table.
    pub mm: f64,
    /// The marker's size on the table, over its size in the scene.
    pub usual_size: f64,
    /// Whether that has been seen, and is no guess.
    pub is_known: bool,
    patience_s: f64,
    scatter_mm: f64,
    doubted: bool,
    /// Where the marker has stayed, and since when.
    still: Option<(Point<CameraPx>, f64)>,
}

impl Lift {
    /// A marker that looks too large is taken to be on the table once it has been still for `patience_s`.
    pub fn new(usual_size: f64, patience_s: f64) -> Self {
        Self {
            mm: 0.0,
            usual_size,
            is_known: false,
            patience_s,
            scatter_mm: 0.0,
            doubted: true,
            still: None,
        }
    }

    /// `headroom_mm` is from the marker on the table up to the camera, or 0 if that is not known.
    /// False for a frame that should be passed over: one alone lifts nothing.
    pub fn measure(
        &mut self,
        size: f64,
        seen: Point<CameraPx>,
        headroom_mm: f64,
        time_s: f64,
    ) -> bool {
        let height = headroom_mm * (1.0 - self.usual_size / size);
        let least = if self.is_known {
            LEAST_MM.max(6.0 * self.scatter_mm)
        } else {
            LEAST_UNKNOWN_MM
        };
        let is_up = height > if self.mm > 0.0 { 0.6 * least } else { least };
        let was_doubted = std::mem::replace(&mut self.doubted, is_up);
        // Right under the camera, a model rises without moving in the picture.
        self.still
            .take_if(|(at, _)| at.distance_to(seen) > STILL_PX || is_up && !was_doubted);
        let still_s = time_s - self.still.get_or_insert((seen, time_s)).1;
        if is_up && still_s < self.patience_s {
            if was_doubted {
                self.mm = height;
            }
            return was_doubted;
        }
        self.mm = 0.0;
        if is_up || still_s > SETTLED_S && (!self.is_known || height < -least) {
            (self.usual_size, self.is_known, self.patience_s) = (size, true, HELD_S);
        } else if still_s > SETTLED_S {
            self.usual_size += (size - self.usual_size) / 100.0;
            self.scatter_mm += (height.abs() - self.scatter_mm) / 30.0;
        }
        true
    }
}
