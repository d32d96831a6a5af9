//! How the site lies on the table. No projector comes into it.

use serde::{Deserialize, Serialize};

use super::{CopyId, Layout, PieceId, Placed, Site};
use super::{LevelId, Sheet};
use crate::geometry::{Bounds, Point, Pose, SiteM, TableMm};

/// The N of 1:N.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Scale(pub f64);

impl Scale {
    pub fn mm_per_m(self) -> f64 {
        1000.0 / self.0
    }

    pub fn to_site(self, point: Point<TableMm>) -> Point<SiteM> {
        (point / self.mm_per_m()).cast_unit()
    }

    pub fn to_table(self, point: Point<SiteM>) -> Point<TableMm> {
        (point * self.mm_per_m()).cast_unit()
    }
}

/// A model or a token on the table.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct OnTable {
    pub piece: PieceId,
    pub copy: CopyId,
    pub pose: Pose<TableMm>,
    pub covered: bool,
    pub resting: bool,
    /// How far it is held above the table. `pose` is then where it would land.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub lift_mm: f64,
}

impl OnTable {
    pub fn is_lifted(&self) -> bool {
        self.lift_mm > 0.0
    }
}

fn is_zero(value: &f64) -> bool {
    *value == 0.0
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct TableSpace {
    /// The rectangle that can be used.
    pub area: Bounds<TableMm>,
    pub scale: Scale,
    /// The place that lies at the table's origin.
    pub origin: Point<SiteM>,
    /// Where the levels do not fit side by side, they lie over one another and one is shown at a time.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub stack: Option<Stack>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Stack {
    pub sheet: Sheet,
    pub shown: LevelId,
}

impl TableSpace {
    /// Centres the floor in `area`; with no floor, the two origins coincide.
    pub fn of(site: &Site, area: Bounds<TableMm>) -> Self {
        let middle = site.scale.to_site(area.center());
        let (room, sheet) = (area.size() / site.scale.mm_per_m(), site.levels.sheet);
        let is_stacked =
            site.levels.are_several() && !room.contains(sheet.bounds().size().cast_unit());
        Self {
            area,
            scale: site.scale,
            origin: (site.drawn_bounds(is_stacked))
                .map_or(Point::origin(), |floor| floor.center() - middle.to_vector()),
            stack: is_stacked.then_some(Stack {
                sheet,
                shown: sheet.first,
            }),
        }
    }

    /// Itself, if all levels are shown at once.
    pub fn showing(self, level: LevelId) -> Self {
        Self {
            stack: self.stack.map(|stack| Stack {
                shown: level,
                ..stack
            }),
            ..self
        }
    }

    pub fn shows_level(self, level: LevelId) -> bool {
        self.stack.is_none_or(|stack| stack.shown == level)
    }

    /// Whether a place is on a level that is shown.
    pub fn shows(self, point: Point<SiteM>) -> bool {
        self.stack
            .is_none_or(|stack| stack.sheet.level_at(point) == stack.shown)
    }

    /// Millimetres on a table of the usual size. Tokens, lines and lettering grow with the table.
    pub fn unit(self) -> f64 {
        self.area.area().sqrt() / 850.0
    }

    /// What the crowd must know of the pieces. Tokens and lifted models are no part of it.
    /// `level_of` is asked where the levels lie over one another.
    pub fn layout_of(
        self,
        site: &Site,
        pieces: &[OnTable],
        level_of: impl Fn(&OnTable) -> LevelId,
    ) -> Layout {
        let placed = |on_table: &OnTable| {
            let space = self
                .stack
                .map_or(self, |_| self.showing(level_of(on_table)));
            let pose = space.pose_on_site(on_table.pose);
            // One that is put aside must not land on another level's panel.
            let centre = Some(pose.centre).filter(|&at| space.shows(at))?;
            // A stair is the same stair on whichever of its levels it is laid.
            let centre = match site.connector_on(on_table.piece) {
                Some((_, connector)) => site
                    .levels
                    .sheet
                    .unfolded(site.levels.sheet.folded(centre), connector.levels[0])?,
                None => centre,
            };
            Some(Placed {
                piece: on_table.piece,
                copy: on_table.copy,
                pose: Pose { centre, ..pose },
            })
        };
        let models = (pieces.iter())
            .filter(|on_table| !site.pieces[on_table.piece].is_token() && !on_table.is_lifted());
        Layout {
            pieces: models.filter_map(placed).collect(),
        }
    }

    /// A piece of a layout, at rest.
    pub fn put_down(self, placed: &Placed) -> OnTable {
        OnTable {
            piece: placed.piece,
            copy: placed.copy,
            pose: self.pose_on_table(placed.pose),
            covered: false,
            resting: true,
            lift_mm: 0.0,
        }
    }

    pub fn to_table(self, point: Point<SiteM>) -> Point<TableMm> {
        let point = self.stack.map_or(point, |stack| stack.sheet.folded(point));
        self.scale.to_table(point - self.origin.to_vector())
    }

    pub fn to_site(self, point: Point<TableMm>) -> Point<SiteM> {
        let panel = self.stack.map(|stack| stack.sheet.offset(stack.shown));
        self.scale.to_site(point) + self.origin.to_vector() + panel.unwrap_or_default()
    }

    pub fn pose_on_table(self, pose: Pose<SiteM>) -> Pose<TableMm> {
        Pose {
            centre: self.to_table(pose.centre),
            angle: pose.angle,
        }
    }

    pub fn pose_on_site(self, pose: Pose<TableMm>) -> Pose<SiteM> {
        Pose {
            centre: self.to_site(pose.centre),
            angle: pose.angle,
        }
    }
}
