//! From the crowd and the models to the projector's pixels.

mod blackout;
mod brush;
mod canvas;
mod colour;
mod crowd;
mod figure;
mod gait;
mod layers;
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
mod steps;
mod trails;
mod type_case;
mod why;

pub use canvas::{Canvas, fitted};
pub use colour::{Colour, palette};
pub use crowd::Moment;
pub use layers::{Heat, Layer, LayerPainter};
pub use notices::clock;
pub use overlays::Overlay;
pub use painter::{Painter, Picture};
pub use panels::{Figure, ForecastPanel};
pub use pieces::Standing;
pub use readout::Readout;
pub use sketch::Sketch;
pub use steps::steps;
pub use type_case::{Text, wrap};
pub use why::Why;

use crate::geometry::{Point, ProjectorPx, TableMm, Viewpoint};
use crate::scene::{Scene, Siting};

/// What every part of the picture needs to know, and which changes rarely.
#[derive(Clone)]
pub struct Stage {
    pub scene: std::sync::Arc<Scene>,
    pub siting: Siting,
    pub projector: Viewpoint<ProjectorPx>,
}

impl Stage {
    /// Millimetres on a table of the usual size. Lines and lettering grow with the picture.
    pub fn unit(&self) -> f64 {
        let size = self.projector.inner_bounds().size();
        (size.width * size.height).sqrt() / 850.0
    }

    fn frame_size(&self) -> [usize; 2] {
        self.projector.lens.size.map(|pixels| pixels as usize)
    }

    /// In the middle of the picture.
    fn pixels_per_mm(&self) -> f64 {
        self.projector
            .pixels_per_mm(self.projector.inner_bounds().center())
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
