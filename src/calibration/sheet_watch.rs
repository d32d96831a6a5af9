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
/// For the first field. Each later one stays longer, in case the camera is slow.
const SHOWING_S: f64 = 0.7;
const MOST_FIELDS: u32 = 3;
/// Movements as shares of the sheet's width in the picture.
const STILL: f64 = 0.012;
const NEW_POSE: f64 = 0.1;

type SheetToCamera = Homography<TableMm, CameraPx>;

enum Stage {
    Waiting,
    Searching { sheet: SheetToCamera, fields: u32 },
    Aiming,
}

pub struct SheetWatch {
    pub tags: Vec<Tag>,
    stage: Stage,
    stage_since_s: f64,
    /// Where the sheet came to rest, and when.
    resting: Option<(SheetToCamera, f64)>,
    /// A pose that was taken or refused: it is not looked at again until the sheet has moved.
    done: Option<SheetToCamera>,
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
    pub lit_at: Option<Bounds<ProjectorPx>>,
}

impl SheetWatch {
    pub fn new(cell_px: u32, print_scale: f64) -> Self {
        Self {
            tags: Vec::new(),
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
        let waited_s = glance.time_s - self.stage_since_s;
        match self.stage {
            Stage::Waiting => {
                let sheet = sheet.filter(|sheet| {
                    self.has_rested(sheet, glance.time_s) && self.is_new(sheet, glance.earlier)
                })?;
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
                let overdue = waited_s > SHOWING_S * f64::from(fields);
                if !caught.is_empty() || overdue && fields == MOST_FIELDS {
                    self.tags = pool.renumber(caught.into_iter());
                    (self.stage, self.stage_since_s) = (Stage::Aiming, glance.time_s);
                } else if overdue {
                    self.search(pool, sheet, fields + 1, &glance);
                }
            }
            Stage::Aiming => {
                if let Some(sheet) = sheet.filter(|sheet| self.has_rested(sheet, glance.time_s)) {
                    let spots: Vec<_> = self
                        .in_window(pool, &sheet, glance.markers)
                        .map(|(tag, seen)| (tag.centre(), seen))
                        .collect();
                    if !spots.is_empty() || waited_s > SHOWING_S && self.tags.is_empty() {
                        return self.take(
                            sheet,
                            View {
                                spots,
                                ..glance.view
                            },
                        );
                    }
                }
                if waited_s > 3.0 * SHOWING_S {
                    (self.stage, self.tags) = (Stage::Waiting, Vec::new());
                }
            }
        }
        None
    }

    fn take(&mut self, sheet: SheetToCamera, view: View) -> Option<View> {
        (self.stage, self.tags, self.done) = (Stage::Waiting, Vec::new(), Some(sheet));
        Some(view)
    }

    /// The first field stays near the sheet, to spare people's eyes; a low projector needs the whole picture.
    fn search(&mut self, pool: &mut TagPool, sheet: SheetToCamera, fields: u32, glance: &Glance) {
        let near = glance.lit_at.filter(|_| fields == 1);
        self.tags = pool.field(self.cell_px, |centre| {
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
