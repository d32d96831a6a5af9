//! Markers that say something new. No single frame is believed over what was known.

use crate::detection::{Marker, MarkerId};
use crate::geometry::{CameraPx, Point};

/// In the marker's widths from one frame to the next.
const FASTEST: f64 = 4.0;
/// A claim that is not repeated within this lapses.
const LAPSE_S: f64 = 0.25;

/// What a marker claims, by how much that would change.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum News {
    /// A model has come, or has jumped.
    Plain,
    /// There is one more of a model than the scene has.
    Copy,
    /// Another model lies where one's marker was.
    Replacement,
    /// It is far too small for its model, as a projected letter is that happens to look like a code.
    Undersized,
}

struct Claim {
    id: MarkerId,
    at: Point<CameraPx>,
    since_s: f64,
    last_s: f64,
    frames: u32,
}

#[derive(Default)]
pub struct Claims(Vec<Claim>);

impl Claims {
    /// Notes one frame's claim. True once enough frames have made it.
    pub fn holds(&mut self, marker: &Marker, news: News, time_s: f64, frame_s: f64) -> bool {
        let lapse_s = LAPSE_S.max(1.5 * frame_s);
        self.0.retain(|claim| time_s - claim.last_s <= lapse_s);
        let (at, reach) = (
            marker.centre(),
            FASTEST * marker.corners[0].distance_to(marker.corners[1]),
        );
        let earlier = (self.0.iter().enumerate()).filter(|(_, claim)| {
            claim.id == marker.id && claim.last_s < time_s && claim.at.distance_to(at) < reach
        });
        let nearest =
            earlier.min_by(|a, b| a.1.at.distance_to(at).total_cmp(&b.1.at.distance_to(at)));
        let earlier = nearest
            .map(|(index, _)| index)
            .map(|index| self.0.swap_remove(index));
        let (since_s, frames) =
            earlier.map_or((time_s, 1), |claim| (claim.since_s, claim.frames + 1));
        let (least_frames, least_s) = match news {
            News::Plain => (2, 0.0),
            News::Copy => (3, 0.15),
            News::Replacement | News::Undersized => (4, 0.3),
        };
        let holds = frames >= least_frames && time_s - since_s >= least_s;
        if !holds {
            self.0.push(Claim {
                id: marker.id,
                at,
                since_s,
                last_s: time_s,
                frames,
            });
        }
        holds
    }
}
