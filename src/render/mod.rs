//! From a review's view to the projector's pixels.

mod blackout;
mod brush;
mod camera_aids;
mod canvas;
mod colour;
mod connectors;
mod crowd;
mod figure;
mod forecast;
mod gait;
mod glyph_cache;
mod invitation;
mod labels;
mod layers;
mod levels;
mod notices;
mod overlays;
mod painter;
mod panels;
mod pieces;
mod plan;
pub mod ramps;
mod readout;
mod signs;
mod sketch;
mod sprite;
mod trails;
mod why;
mod wording;

pub use camera_aids::CameraAids;
pub use canvas::{Canvas, fitted};
pub use colour::{Colour, palette};

pub use layers::{LayerPainter, LayerPicture};

pub use painter::{Painter, Picture};

pub use forecast::panel_for;
pub use invitation::Invitation;
pub use notices::tally_of;
pub use sketch::Sketch;

pub use glyph_cache::{Text, wrap};
pub use wording::{level_title, sentence_for, unusable};

use crate::geometry::{Point, ProjectorPx, TableMm, Viewpoint};
use crate::review::View;
use crate::scene::{Scene, TableSpace};

/// What every part of the picture needs to know, and which changes rarely.
#[derive(Clone)]
pub struct Stage {
    pub scene: Scene,
    pub space: TableSpace,
    pub projector: Viewpoint<ProjectorPx>,
    /// It is looked at from one side, as a screen is, so no words are turned.
    pub is_upright: bool,
}

impl Stage {
    /// True if the view's spares are not those that it had.
    fn follow(&mut self, view: &View) -> bool {
        let is_new = view.spares != self.scene.spares;
        if is_new {
            self.scene = self.scene.with_spares(&view.spares);
        }
        is_new
    }

    /// True if the view shows another level than it did.
    fn follow_level(&mut self, view: &View) -> bool {
        let space = view
            .shown_level
            .map_or(self.space, |level| self.space.showing(level));
        std::mem::replace(&mut self.space, space) != space
    }

    fn frame_size(&self) -> [usize; 2] {
        self.projector.lens.size.map(|pixels| pixels as usize)
    }

    /// In the middle of the picture.
    fn pixels_per_mm(&self) -> f64 {
        self.projector.pixels_per_mm(self.space.area.center())
    }

    /// Where a point on the table is for the brush.
    #[inline]
    fn pixel(&self, point: Point<TableMm>) -> brush::Px {
        self.projector
            .pixel(point, 0.0)
            .to_vector()
            .to_f32()
            .to_untyped()
    }
}
