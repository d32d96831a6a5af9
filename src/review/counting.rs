//! Counting lines.

use std::borrow::Cow;
use std::collections::VecDeque;

use super::Measurement;
use crate::crowd::{Snapshot, Walker, seek};
use crate::geometry::{Point, Pose, SiteM, segments_cross};

use crate::scene::{Layout, Scene, Sheet};

/// How far a line reaches each way from its token if it meets no wall.
const REACH_M: f64 = 12.0;
const WINDOW_S: f64 = 60.0;

pub struct CountingLine {
    pub ends: [Point<SiteM>; 2],
    since_s: f64,
    now_s: f64,
    total: usize,
    /// When each crossing of the last minute was.
    recent: VecDeque<f64>,
}

impl CountingLine {
    pub fn new(ends: [Point<SiteM>; 2], time_s: f64) -> Self {
        Self {
            ends,
            since_s: time_s,
            now_s: time_s,
            total: 0,
            recent: VecDeque::new(),
        }
    }

    /// Counts crossings in both directions.
    pub fn count(&mut self, sheet: &Sheet, before: &Snapshot, after: &Snapshot) {
        let (level, mut earlier) = (
            sheet.level_at(self.ends[0].lerp(self.ends[1], 0.5)),
            &before.walkers[..],
        );
        let stride = |walker: &Walker| {
            seek(&mut earlier, walker.id, |other| other.id)?
                .on(level, sheet)
                .zip(walker.on(level, sheet))
        };
        let crossed = after
            .walkers
            .iter()
            .filter_map(stride)
            .filter(|&(from, to)| segments_cross(from, to, self.ends[0], self.ends[1]))
            .count();
        self.recent
            .extend(std::iter::repeat_n(after.time_s, crossed));
        (self.total, self.now_s) = (self.total + crossed, after.time_s);
        while self
            .recent
            .pop_front_if(|time_s| *time_s <= after.time_s - WINDOW_S)
            .is_some()
        {}
    }

    pub fn measurement(&self) -> Measurement {
        let span_s = (self.now_s - self.since_s).min(WINDOW_S);
        let rate = self.recent.len() as f64 * 60.0 / span_s;
        Measurement::Crossings {
            total: self.total,
            per_minute: (span_s >= 3.0).then(|| rate.round() as u32),
        }
    }
}

/// The line along a token's x, from wall to wall.
pub fn span(scene: &Scene, layout: &Layout, token: Pose<SiteM>) -> [Point<SiteM>; 2] {
    let solids: Vec<_> = scene
        .fixed_solids()
        .chain(scene.solids(layout).map(Cow::Owned))
        .collect();
    let rings = solids
        .iter()
        .flat_map(|region| region.rings())
        .chain(scene.floors());
    let (mut behind, mut ahead) = (-REACH_M, REACH_M);
    for (a, b) in rings
        .flat_map(|ring| ring.edges())
        .map(|(a, b)| (token.local(a), token.local(b)))
        .filter(|(a, b)| (a.y > 0.0) != (b.y > 0.0))
    {
        match a.x + (b.x - a.x) * a.y / (a.y - b.y) {
            x if x > 0.0 => ahead = ahead.min(x),
            x => behind = behind.max(x),
        }
    }
    [behind, ahead].map(|x| token.place(Point::new(x, 0.0)))
}
