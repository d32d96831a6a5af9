//! Takes one view of the sheet whenever it rests in a new pose.
//!
//! A field of markers finds the projector pixels that fall in the sheet's window. Those alone are then
//! shown again, so that one frame holds both the print and the light, however the hand trembles.

use super::observations::View;
use super::tags::{Tag, TagPool};
use super::target;
use crate::detection::Marker;
use crate::geometry::{Bounds, CameraPx, Homography, Point, Polygon, ProjectorPx, TableMm};

/// Of the sheet's 16; fingers cover some.
const LEAST_MARKERS: usize = 10;
const REST_S: f64 = 0.25;
/// A view is the mean of the frames of so long.
const STEADYING_S: f64 = 0.6;
const MOST_FIELDS: u32 = 3;
/// Movements as shares of the sheet's width in the picture.
const STILL: f64 = 0.012;
const NEW_POSE: f64 = 0.1;
/// Cells across the window's short side. At 16, a tag lies wholly in it wherever the field falls.
const CELLS_IN_WINDOW: [f64; MOST_FIELDS as usize] = [16.0, 11.0, 16.0];

/// Why no view is being taken.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Hindrance {
    Unseen,
    PartlySeen,
    Unsteady,
    SamePose,
}

impl Hindrance {
    pub fn advice(self) -> &'static str {
        match self {
            Self::Unseen => {
                "The camera sees no sheet. Turn its print to the camera, and hold it lower."
            }
            Self::PartlySeen => {
                "Part of the sheet is hidden, shining or out of view. Keep fingers off its squares, and bring it lower and towards the middle."
            }
            Self::Unsteady => "The sheet is moving. Rest your elbows on the table.",
            Self::SamePose => {
                "This view is done. Move the sheet to the ring, or tilt it another way."
            }
        }
    }
}

type SheetToCamera = Homography<TableMm, CameraPx>;

enum Stage {
    Waiting,
    Searching {
        sheet: SheetToCamera,
        fields: u32,
    },
    /// The frames with light in the window, and when the first of them came.
    Aiming {
        frames: Vec<View>,
        since_s: f64,
    },
}

pub struct SheetWatch {
    pub tags: Vec<Tag>,
    /// With the time since which it has held.
    pub hindrance: (Hindrance, f64),
    stage: Stage,
    stage_since_s: f64,
    /// Where the sheet came to rest, and when.
    resting: Option<(SheetToCamera, f64)>,
    /// A pose that was taken or refused: it is not looked at again until the sheet has moved.
    done: Option<SheetToCamera>,
    /// Of the tags that the bare table needed.
    cell_px: u32,
    print_scale: f64,
}

/// One frame and what is known so far.
pub struct Glance<'a> {
    pub markers: &'a [Marker],
    pub view: View,
    pub time_s: f64,
    pub earlier: &'a [View],
    /// About where the sheet is in the projector's picture; `None` if no light can reach it.
    pub lit_at: Option<Zone>,
}

/// The sheet in the projector's picture.
#[derive(Clone, Copy)]
pub struct Zone {
    /// With room for its being held up.
    pub bounds: Bounds<ProjectorPx>,
    /// The short side of its window.
    pub window_px: f64,
}

impl SheetWatch {
    pub fn new(cell_px: u32, print_scale: f64) -> Self {
        Self {
            tags: Vec::new(),
            hindrance: (Hindrance::Unseen, 0.0),
            stage: Stage::Waiting,
            stage_since_s: 0.0,
            resting: None,
            done: None,
            cell_px,
            print_scale,
        }
    }

    pub fn is_measuring(&self) -> bool {
        !matches!(self.stage, Stage::Waiting)
    }

    pub fn see(&mut self, pool: &mut TagPool, glance: Glance) -> Option<View> {
        let sheet = glance
            .view
            .homography()
            .filter(|_| glance.view.marker_count() >= LEAST_MARKERS);
        let (waited_s, patience_s) = (glance.time_s - self.stage_since_s, pool.patience_s());
        match self.stage {
            Stage::Waiting => {
                let sheet = self
                    .ready(sheet, &glance)
                    .map_err(|hindrance| {
                        if self.hindrance.0 != hindrance {
                            self.hindrance = (hindrance, glance.time_s);
                        }
                    })
                    .ok()?;
                if glance.lit_at.is_none() {
                    return self.take(sheet, glance.view);
                }
                self.search(pool, sheet, 1, &glance);
            }
            Stage::Searching { sheet, fields } => {
                let caught: Vec<Tag> = self
                    .in_window(pool, &sheet, glance.markers)
                    .map(|(tag, _)| tag)
                    .collect();
                let overdue = waited_s > patience_s;
                if !caught.is_empty() || overdue && fields == MOST_FIELDS {
                    self.tags = pool.renumber(caught.into_iter());
                    (self.stage, self.stage_since_s) = (
                        Stage::Aiming {
                            frames: Vec::new(),
                            since_s: 0.0,
                        },
                        glance.time_s,
                    );
                } else if overdue {
                    self.search(pool, sheet, fields + 1, &glance);
                }
            }
            Stage::Aiming { .. } => {
                return self.aim(pool, sheet, glance, waited_s > 2.5 * patience_s);
            }
        }
        None
    }

    fn aim(
        &mut self,
        pool: &TagPool,
        sheet: Option<SheetToCamera>,
        glance: Glance,
        is_overdue: bool,
    ) -> Option<View> {
        let sheet = sheet.filter(|sheet| self.has_rested(sheet, glance.time_s));
        let caught = |sheet| {
            self.in_window(pool, &sheet, glance.markers)
                .map(|(tag, seen)| (tag.centre(), seen))
                .collect()
        };
        let spots: Vec<_> = sheet.map(caught).unwrap_or_default();
        let Stage::Aiming { frames, since_s } = &mut self.stage else {
            return None;
        };
        if sheet.is_some() && (!spots.is_empty() || self.tags.is_empty()) {
            if frames.is_empty() {
                *since_s = glance.time_s;
            }
            frames.push(View {
                spots,
                ..glance.view
            });
        }
        // A sheet that is taken away early has still been seen.
        let has_left = self
            .resting
            .is_some_and(|(_, rested_s)| rested_s > *since_s);
        if let Some(first) = frames
            .first()
            .filter(|_| has_left || glance.time_s - *since_s >= STEADYING_S)
        {
            let view = first.clone().steadied(frames);
            return self.take(view.homography()?, view);
        }
        if is_overdue && frames.is_empty() {
            (self.stage, self.tags) = (Stage::Waiting, Vec::new());
        }
        None
    }

    fn ready(
        &mut self,
        sheet: Option<SheetToCamera>,
        glance: &Glance,
    ) -> Result<SheetToCamera, Hindrance> {
        match sheet {
            None if glance.view.marker_count() == 0 => Err(Hindrance::Unseen),
            None => Err(Hindrance::PartlySeen),
            Some(sheet) if !self.has_rested(&sheet, glance.time_s) => Err(Hindrance::Unsteady),
            Some(sheet) if !self.is_new(&sheet, glance.earlier) => Err(Hindrance::SamePose),
            Some(sheet) => Ok(sheet),
        }
    }

    fn take(&mut self, sheet: SheetToCamera, view: View) -> Option<View> {
        (self.stage, self.tags, self.done) = (Stage::Waiting, Vec::new(), Some(sheet));
        Some(view)
    }

    /// The first field stays near the sheet, to spare people's eyes; a low projector needs the whole picture.
    fn search(&mut self, pool: &mut TagPool, sheet: SheetToCamera, fields: u32, glance: &Glance) {
        // The window is plain white, so it does not need the large tags of a printed or dark table.
        let fitting = |zone: Zone| (zone.window_px / CELLS_IN_WINDOW[fields as usize - 1]) as u32;
        let cell_px = glance
            .lit_at
            .map_or(self.cell_px, fitting)
            .min(self.cell_px)
            .max(2);
        let near = glance.lit_at.and_then(|Zone { bounds, .. }| match fields {
            1 => Some(bounds),
            _ => (cell_px < pool.finest_cell())
                .then(|| bounds.inflate(bounds.width() / 2.0, bounds.height())),
        });
        self.tags = pool.field(cell_px, |centre| {
            near.is_none_or(|near| near.contains(centre))
        });
        (self.stage, self.stage_since_s) = (Stage::Searching { sheet, fields }, glance.time_s);
    }

    fn has_rested(&mut self, sheet: &SheetToCamera, time_s: f64) -> bool {
        match self.resting {
            Some((before, since_s)) if movement(&before, sheet) < STILL => {
                time_s - since_s >= REST_S
            }
            _ => {
                self.resting = Some((*sheet, time_s));
                false
            }
        }
    }

    fn is_new(&self, sheet: &SheetToCamera, earlier: &[View]) -> bool {
        // A raised view that caught no light is worth taking again.
        let mut known = earlier
            .iter()
            .filter(|view| !view.spots.is_empty())
            .filter_map(View::homography)
            .chain(self.done);
        known.all(|other| movement(&other, sheet) > NEW_POSE)
    }

    /// The markers now showing that lie wholly in the sheet's window.
    fn in_window<'a>(
        &'a self,
        pool: &'a TagPool,
        sheet: &SheetToCamera,
        markers: &'a [Marker],
    ) -> impl Iterator<Item = (Tag, Point<CameraPx>)> + 'a {
        let window = Polygon::rectangle(target::window().inflate(-4.0, -4.0))
            .map(|corner| sheet.apply(corner * self.print_scale));
        markers
            .iter()
            .filter(move |marker| marker.corners.iter().all(|&corner| window.contains(corner)))
            .filter_map(|marker| {
                Some((
                    pool.tag_of(marker).filter(|tag| self.tags.contains(tag))?,
                    marker.centre(),
                ))
            })
    }
}

fn movement(from: &SheetToCamera, to: &SheetToCamera) -> f64 {
    let corners = Polygon::rectangle(target::extent()).corners;
    let farthest = corners
        .iter()
        .map(|&corner| from.apply(corner).distance_to(to.apply(corner)))
        .fold(0.0, f64::max);
    farthest / from.apply(corners[0]).distance_to(from.apply(corners[1]))
}
