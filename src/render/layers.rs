//! The layers of measurements under the crowd.

use super::brush::{Px, cover};
use super::colour::{blend, brighter, scaled};
use super::{Canvas, Colour, Stage, palette, ramps};
use crate::analysis::density::{FloorGrid, level_of_service};
use crate::geometry::{Point, SiteM};
use crate::scene::GoalId;

/// Layers stay behind the walkers.
pub const LAYER_BRIGHTNESS: f32 = 0.8;
/// Values are looked up at every so many pixels, and blended between.
const COARSE: usize = 4;
/// The density, in persons per m², at the top of a channel.
const MOST_DENSITY: f32 = 2.55;
/// Below this nobody is near, and the floor stays black.
const LEAST_DENSITY: f32 = 0.06;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layer {
    Service,
    Footfall,
    DesireLines,
    Delay,
}

impl Layer {
    pub const ALL: [Self; 4] = [
        Self::Service,
        Self::Footfall,
        Self::DesireLines,
        Self::Delay,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Service => "Level of service",
            Self::Footfall => "Footfall",
            Self::DesireLines => "Desire lines",
            Self::Delay => "Delay",
        }
    }
}

/// One layer's values by cell, and the value at the top of its ramp.
pub struct Heat {
    pub values: Vec<f32>,
    pub top: f32,
}

impl Heat {
    pub fn of_density(values: Vec<f32>) -> Self {
        Self {
            values,
            top: MOST_DENSITY,
        }
    }
}

pub struct LayerPainter {
    stage: Stage,
    size: [usize; 2],
    coarse_size: [usize; 2],
    /// The place on the site at each coarse pixel.
    places: Vec<Point<SiteM>>,
    /// Every step that anybody took, like a long exposure.
    paths: Canvas,
    /// For service, footfall and delay: the colour of each value.
    colours: [[u32; 256]; 3],
}

impl LayerPainter {
    pub fn new(stage: Stage) -> Self {
        let size = stage.frame_size();
        let coarse_size = size.map(|pixels| pixels.div_ceil(COARSE));
        let place = |index: usize| {
            let pixel = |axis: usize, at: usize| {
                (at as f64 + 0.5) * size[axis] as f64 / coarse_size[axis] as f64 - 0.5
            };
            stage.siting.to_site(stage.projector.on_table(
                Point::new(
                    pixel(0, index % coarse_size[0]),
                    pixel(1, index / coarse_size[0]),
                ),
                0.0,
            ))
        };
        let service: fn(f32) -> Colour = |share| {
            ramps::SERVICE[level_of_service(share * MOST_DENSITY)]
                .dimmed((share * MOST_DENSITY / LEAST_DENSITY - 1.0).clamp(0.0, 1.0))
        };
        let colours = [service, ramps::footfall, ramps::delay].map(|ramp| {
            std::array::from_fn(|value| {
                ramp(value as f32 / 255.0).dimmed(LAYER_BRIGHTNESS).packed()
            })
        });
        Self {
            places: (0..coarse_size[0] * coarse_size[1]).map(place).collect(),
            paths: Canvas::new(size),
            stage,
            size,
            coarse_size,
            colours,
        }
    }

    /// Wears a little of a goal's colour into the floor.
    pub fn tread(&mut self, from: Point<SiteM>, to: Point<SiteM>, goal: GoalId) {
        let [from, to] = [from, to].map(|at| self.stage.pixel(self.stage.siting.to_table(at)));
        let colour = palette::goal(goal).packed();
        let dabs = (to - from).length().ceil().min(200.0);
        let weight = (to - from).length() / dabs;
        for dab in 0..dabs as u32 {
            let wear = |under: u32, cover: u32| brighter(under, blend(under, colour, cover / 5));
            cover(
                &mut self.paths,
                from.lerp(to, dab as f32 / dabs),
                Px::splat(1.0),
                |offset: Px| weight * (1.3 - offset.length()),
                wear,
            );
        }
    }

    /// `kept` is in 256ths.
    pub fn fade_paths(&mut self, kept: u32) {
        self.paths
            .pixels
            .iter_mut()
            .for_each(|pixel| *pixel = scaled(*pixel, kept));
    }

    /// `heats` are service, footfall and delay, where they are shown.
    pub fn draw(&self, grid: &FloorGrid, heats: &[Option<Heat>; 3], with_paths: bool) -> Canvas {
        // Each layer's value rides in one channel, so that one stretch blends them all.
        let packed = |&place: &Point<SiteM>| {
            let blend = grid.blend_at(place);
            let value = |heat: &Heat| (blend.of(&heat.values) / heat.top * 255.0) as u8;
            Colour(heats.each_ref().map(|heat| heat.as_ref().map_or(0, value))).packed()
        };
        let (coarse, mut canvas): (Vec<u32>, _) = (
            self.places.iter().map(packed).collect(),
            Canvas::new(self.size),
        );
        canvas.stretch([0, 0], self.size, self.coarse_size, |x, y| {
            coarse[y * self.coarse_size[0] + x]
        });
        for (pixel, &path) in canvas.pixels.iter_mut().zip(&self.paths.pixels) {
            let [_, service, footfall, delay] = pixel.to_be_bytes().map(usize::from);
            let heat = brighter(
                brighter(self.colours[0][service], self.colours[1][footfall]),
                self.colours[2][delay],
            );
            *pixel = if with_paths {
                brighter(heat, path)
            } else {
                heat
            };
        }
        canvas
    }
}
