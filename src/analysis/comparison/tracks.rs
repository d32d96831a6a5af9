//! What is measured from one frame to the next: distance walked and lines crossed.

use std::collections::HashMap;

use super::Line;
use crate::crowd::Walker;
use crate::scene::Sheet;

pub struct Tracks {
    lines: Vec<Line>,
    before: Vec<Walker>,
    pub metres: f64,
    /// For each line, the time by person.
    crossed: Vec<HashMap<u32, f64>>,
}

impl Tracks {
    pub fn new(lines: Vec<Line>) -> Self {
        Self {
            before: Vec::new(),
            metres: 0.0,
            crossed: vec![HashMap::new(); lines.len()],
            lines,
        }
    }

    pub fn follow(&mut self, sheet: &Sheet, walkers: Vec<Walker>, time_s: f64) {
        let mut before = self.before.iter().peekable();
        for walker in &walkers {
            while before.next_if(|gone| gone.id < walker.id).is_some() {}
            let Some(was) = before.next_if(|was| was.id == walker.id) else {
                continue;
            };

            if !(walker.is_waiting && walker.ride.is_some()) {
                self.metres += was
                    .on(walker.level, sheet)
                    .map_or(0.0, |from| from.distance_to(walker.at));
            }
            for (&[a, b], crossed) in self.lines.iter().zip(&mut self.crossed) {
                let level = sheet.level_at(a.lerp(b, 0.5));
                let Some((from, to)) = was.on(level, sheet).zip(walker.on(level, sheet)) else {
                    continue;
                };
                let changes_side = ((b - a).cross(from - a) > 0.0) != ((b - a).cross(to - a) > 0.0);
                if changes_side && (to - from).cross(a - from) * (to - from).cross(b - from) <= 0.0
                {
                    crossed.entry(walker.id).or_insert(time_s);
                }
            }
        }
        self.before = walkers;
    }

    /// For each line, when each person first crossed it, in no order.
    pub fn into_crossings(self) -> Vec<Vec<f64>> {
        let lines = self.crossed.into_iter();
        lines.map(|first| first.into_values().collect()).collect()
    }
}
