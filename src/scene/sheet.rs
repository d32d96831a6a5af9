//! Levels lie over one another in the building, but side by side on a sheet, as in a set of plans.
//!
//! Every place in a resolved scene is a place on that sheet. So walls, routes, neighbours and maps need to know
//! nothing of levels, and people on different ones cannot meet. The first level keeps its own coordinates.

use serde::{Deserialize, Serialize};

use super::SAVED_DECIMALS;
use crate::files::rounded;
use crate::geometry::{Bounds, Point, SiteM, Vector};

/// Between two levels: farther than anybody looks past a wall, with room for a title.
const GAP_M: f64 = 5.0;
/// Of a projector's picture. The arrangement must not depend on the table, or a report would differ from its forecast.
const USUAL_ASPECT: f64 = 1.9;

/// Counted from the lowest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct LevelId(pub usize);

/// Panels of one size, in rows from the lower left.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Sheet {
    /// Round all the floors, in the building's own coordinates.
    pub building: Bounds<SiteM>,
    pub first: LevelId,
    count: usize,
    columns: usize,
}

impl Default for Sheet {
    fn default() -> Self {
        Self {
            building: Bounds::zero(),
            first: LevelId(0),
            count: 1,
            columns: 1,
        }
    }
}

impl Sheet {
    pub(super) fn new(building: Bounds<SiteM>, count: usize, first: LevelId) -> Self {
        let arranged = |columns| Self {
            building,
            first,
            count,
            columns,
        };
        let height = |sheet: &Self| {
            let size = sheet.bounds().size();
            size.height.max(size.width / USUAL_ASPECT)
        };
        let best = (1..=count)
            .map(arranged)
            .min_by(|a, b| height(a).total_cmp(&height(b)));
        best.unwrap_or_default()
    }

    pub fn levels(&self) -> impl Iterator<Item = LevelId> + Clone + use<> {
        (0..self.count).map(LevelId)
    }

    /// From a place in the building to the same on this level's panel.
    pub fn offset(&self, level: LevelId) -> Vector<SiteM> {
        let cell = |LevelId(index)| {
            Vector::new((index % self.columns) as f64, (index / self.columns) as f64)
        };
        (cell(level) - cell(self.first)).component_mul(self.pitch())
    }

    /// What is off the sheet counts for the nearest panel.
    #[inline]
    pub fn level_at(&self, point: Point<SiteM>) -> LevelId {
        if self.count == 1 {
            return LevelId(0);
        }
        let cells = (point - self.panel(LevelId(0)).min).component_div(self.pitch());
        let column = (cells.x as usize).min(self.columns - 1);
        let row = (cells.y as usize).min((self.count - 1) / self.columns);
        LevelId((row * self.columns + column).min(self.count - 1))
    }

    /// In the building's own coordinates.
    #[inline]
    pub fn folded(&self, point: Point<SiteM>) -> Point<SiteM> {
        match self.count {
            1 => point,
            _ => point - self.offset(self.level_at(point)),
        }
    }

    /// `None` so far outside the building that it would lie on another level's panel.
    pub fn unfolded(&self, point: Point<SiteM>, level: LevelId) -> Option<Point<SiteM>> {
        Some(point + self.offset(level)).filter(|&at| self.level_at(at) == level)
    }

    /// As it comes back from a file, which has it rounded in the building's coordinates.
    pub fn as_saved(&self, point: Point<SiteM>) -> Point<SiteM> {
        let saved = self
            .folded(point)
            .to_array()
            .map(|metres| rounded(metres, SAVED_DECIMALS));
        Point::from(saved) + self.offset(self.level_at(point))
    }

    /// With half the gap all round.
    pub fn panel(&self, level: LevelId) -> Bounds<SiteM> {
        self.building
            .inflate(GAP_M / 2.0, GAP_M / 2.0)
            .translate(self.offset(level))
    }

    pub fn bounds(&self) -> Bounds<SiteM> {
        let panels = self
            .levels()
            .map(|level| self.building.translate(self.offset(level)));
        panels.fold(self.building, |all, panel| all.union(&panel))
    }

    fn pitch(&self) -> Vector<SiteM> {
        self.building.size().to_vector() + Vector::splat(GAP_M)
    }
}
