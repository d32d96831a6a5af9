//! The first step: where the projector's pixels land on the bare table.

use std::collections::HashSet;

use super::observations::Correspondence;
use super::tags::{Tag, TagPool, on_one_plane};
use crate::geometry::{Bounds, CameraPx, Homography, ProjectorPx, Vector, median};

const LEAST_SPOTS: usize = 16;
const AMPLE_SHARE: f64 = 0.7;
/// Cell size as a multiple of the finest, and the background's grey. A room may be bright, and a camera coarse or dazzled.
const ATTEMPTS: [(f64, u8); 7] = [
    (1.0, 200),
    (1.0, 255),
    (1.5, 255),
    (1.5, 120),
    (2.2, 200),
    (2.2, 80),
    (2.2, 255),
];

/// Tries fields of markers until the camera reads one well.
pub struct TableScan {
    pub tags: Vec<Tag>,
    pub grey: u8,
    attempt: usize,
    since_s: Option<f64>,
    latest: Vec<Correspondence>,
    /// The spots of each frame of this showing.
    frames: Vec<Vec<Correspondence>>,
    best: Option<Scanned>,
}

#[derive(Clone)]
pub struct Scanned {
    pub spots: Vec<Correspondence>,
    pub cell_px: u32,
    pub grey: u8,
    /// The share of the markers read, in the part of the picture where any were.
    share: f64,
}

impl TableScan {
    pub fn new(pool: &mut TagPool) -> Self {
        let mut scan = Self {
            tags: Vec::new(),
            grey: 0,
            attempt: 0,
            since_s: None,
            latest: Vec::new(),
            frames: Vec::new(),
            best: None,
        };
        scan.show(pool);
        scan
    }

    /// Takes the spots of one frame, `camera_width` pixels wide.
    pub fn see(
        &mut self,
        pool: &mut TagPool,
        spots: &[Correspondence],
        camera_width: u32,
        time_s: f64,
    ) -> Option<Scanned> {
        let showing: HashSet<_> = self
            .tags
            .iter()
            .map(|tag| tag.centre().to_array().map(f64::to_bits))
            .collect();
        let current: Vec<Correspondence> = spots
            .iter()
            .copied()
            .filter(|spot| showing.contains(&spot.0.to_array().map(f64::to_bits)))
            .collect();
        // Wide enough for a lens's distortion, which is not known yet.
        let planar = without_strays(on_one_plane(&current, 0.025 * f64::from(camera_width)));
        if planar.len() >= self.latest.len() {
            self.latest.clone_from(&planar);
        }
        self.frames.push(planar);
        if time_s - *self.since_s.get_or_insert(time_s) < pool.patience_s() {
            return None;
        }
        self.judge_showing();
        let tried_all = self.attempt + 1 >= ATTEMPTS.len();
        if let Some(best) = self
            .best
            .as_ref()
            .filter(|best| best.share > AMPLE_SHARE || tried_all)
        {
            return Some(best.clone());
        }
        self.attempt += 1;
        self.show(pool);
        None
    }

    fn show(&mut self, pool: &mut TagPool) {
        let (coarseness, grey) = ATTEMPTS[self.attempt % ATTEMPTS.len()];
        self.tags = pool.field((f64::from(pool.finest_cell()) * coarseness) as u32, |_| {
            true
        });
        (self.grey, self.since_s) = (grey, None);
    }

    fn judge_showing(&mut self) {
        let spots = steadied(
            std::mem::take(&mut self.latest),
            &std::mem::take(&mut self.frames),
        );
        let area: Bounds<ProjectorPx> =
            Bounds::from_points(spots.iter().map(|spot| spot.0)).inflate(1.0, 1.0);
        let share = spots.len() as f64
            / self
                .tags
                .iter()
                .filter(|tag| area.contains(tag.centre()))
                .count()
                .max(1) as f64;
        // On a printed plan no size is read everywhere, and the one that gives most places is best.
        let better = share > AMPLE_SHARE
            || (self.best.as_ref()).is_none_or(|best| spots.len() > best.spots.len());
        if let (true, Some(tag)) = (better && spots.len() >= LEAST_SPOTS, self.tags.first()) {
            self.best = Some(Scanned {
                spots,
                cell_px: tag.cell_px,
                grey: self.grey,
                share,
            });
        }
    }
}

/// Moves the spots of one frame to where a trembling camera saw them on average.
fn steadied(mut spots: Vec<Correspondence>, frames: &[Vec<Correspondence>]) -> Vec<Correspondence> {
    let shift_of = |frame: &Vec<Correspondence>| {
        let shift = |&(shown, seen): &Correspondence| {
            Some(seen - spots.iter().find(|spot| spot.0 == shown)?.1)
        };
        let shifts: Vec<_> = frame
            .iter()
            .step_by(frame.len() / 40 + 1)
            .filter_map(shift)
            .collect();
        Some(Vector::new(
            median(shifts.iter().map(|shift| shift.x))?,
            median(shifts.iter().map(|shift| shift.y))?,
        ))
    };
    let shifts: Vec<_> = frames.iter().filter_map(shift_of).collect();
    let mean = shifts.iter().sum::<Vector<CameraPx>>() / shifts.len().max(1) as f64;
    spots.iter_mut().for_each(|spot| spot.1 += mean);
    spots
}

/// Drops spots that disagree with their neighbours: they fell on a hand, a model or the floor.
fn without_strays(spots: Vec<Correspondence>) -> Vec<Correspondence> {
    const NEIGHBOURS: usize = 12;
    if spots.len() <= NEIGHBOURS {
        return Vec::new();
    }
    let local_reprojection_error = |&(shown, seen): &Correspondence| {
        let distances = spots.iter().map(|other| (other.0 - shown).square_length());
        // Positive floats are in the same order as their bits. The nearest is the spot itself.
        let mut ranked: Vec<(u64, usize)> = distances.map(f64::to_bits).zip(0..).collect();
        ranked.select_nth_unstable(NEIGHBOURS).0.sort_unstable();
        let neighbours: [Correspondence; NEIGHBOURS] =
            std::array::from_fn(|k| spots[ranked[k + 1].1]);
        Homography::fit(&neighbours)
            .map_or(f64::INFINITY, |plane| plane.apply(shown).distance_to(seen))
    };
    let residuals: Vec<f64> = spots.iter().map(local_reprojection_error).collect();
    let most = (6.0 * median(residuals.iter().copied()).unwrap_or(0.0)).max(1.0);
    spots
        .into_iter()
        .zip(residuals)
        .filter(|&(_, miss)| miss.is_finite() && miss < most)
        .map(|(spot, _)| spot)
        .collect()
}
