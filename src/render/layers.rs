//! The layers of measurements under the crowd.

use super::brush::{Px, cover};
use super::colour::{blend, brighter, scaled};
use super::{Canvas, Colour, Stage, palette, ramps};
use crate::analysis::density::level_of_service;
use crate::crowd::strides_between;
use crate::geometry::{Point, SiteM};
use crate::review::{Heat, Layer, LayerGrids, LayerTally, View};
use crate::scene::GoalId;

/// Layers stay behind the walkers.
pub const LAYER_BRIGHTNESS: f32 = 0.8;
/// Values are looked up at every so many pixels, and blended between.
const COARSE: usize = 4;
/// The density, in persons per m², at the top of a channel.
const MOST_DENSITY: f32 = 2.55;
/// Below this nobody is near, and the floor stays black.
const LEAST_DENSITY: f32 = 0.06;

/// Desire lines fade this often, in simulated seconds, to so many 256ths.
const PATHS_STEP_S: f64 = 10.0;
const PATHS_KEPT: u32 = 230;

pub struct LayerPicture {
    pub canvas: Canvas,
    /// Each layer in it, with the value at the top of its ramp.
    pub tops: Vec<(Layer, f32)>,
}

pub struct LayerPainter {
    stage: Stage,
    tally: Option<LayerTally>,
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
            places: places_of(&stage, coarse_size),
            paths: Canvas::new(size),
            tally: None,
            stage,
            size,
            coarse_size,
            colours,
        }
    }

    /// Takes in a view, several times a second. A new layout starts the layers afresh.
    pub fn follow(&mut self, view: &View) {
        let has_other_spares = self.stage.follow(view);
        if self.stage.follow_level(view) {
            self.places = places_of(&self.stage, self.coarse_size);
            self.fade_paths(0);
        }
        let Some(mut tally) = self
            .tally
            .take()
            .filter(|tally| tally.layout == view.rested && !has_other_spares)
        else {
            self.fade_paths(0);
            self.tally = LayerTally::new(&self.stage.scene, view);
            return;
        };
        for (before, walker) in strides_between(&tally.crowd, &view.crowd) {
            if self.stage.space.shows_level(walker.level) {
                self.tread(before.at, walker.at, walker.goal);
            }
        }
        let [then, now] =
            [&tally.crowd, &view.crowd].map(|crowd| (crowd.time_s / PATHS_STEP_S).floor());
        if then != now {
            self.fade_paths(PATHS_KEPT);
        }
        tally.add(&view.crowd);
        self.tally = Some(tally);
    }

    /// Wears a little of a goal's colour into the floor.
    fn tread(&mut self, from: Point<SiteM>, to: Point<SiteM>, goal: GoalId) {
        let [from, to] = [from, to].map(|at| self.stage.pixel(self.stage.space.to_table(at)));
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
    fn fade_paths(&mut self, kept: u32) {
        self.paths
            .pixels
            .iter_mut()
            .for_each(|pixel| *pixel = scaled(*pixel, kept));
    }

    /// `None` if nothing is shown.
    pub fn draw(&self, shown: &[Layer]) -> Option<LayerPicture> {
        let tally = self.tally.as_ref().filter(|_| !shown.is_empty())?;
        let LayerGrids {
            density,
            footfall,
            delay,
        } = tally.grids(shown);
        let top = |heat: &Option<Heat>, least: f32| {
            ramps::round_above(heat.iter().flatten().copied().fold(least, f32::max).into()) as f32
        };
        let heats = [
            (Layer::Service, MOST_DENSITY, density),
            (Layer::Footfall, top(&footfall, 5.0), footfall),
            (Layer::Delay, top(&delay, 10.0), delay),
        ];
        let with_paths = shown.contains(&Layer::DesireLines);
        // Each layer's value rides in one channel, so that one stretch blends them all.
        let packed = |&place: &Point<SiteM>| {
            let blend = tally.grid.blend_at(place);
            let value = |(_, top, heat): &(Layer, f32, Option<Heat>)| {
                heat.as_ref()
                    .map_or(0, |heat| (blend.of(heat) / top * 255.0) as u8)
            };
            Colour(heats.each_ref().map(value)).packed()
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
        let top_of = |layer| {
            heats
                .iter()
                .find(|heat| heat.0 == layer)
                .map_or(0.0, |heat| heat.1)
        };
        Some(LayerPicture {
            canvas,
            tops: shown.iter().map(|&layer| (layer, top_of(layer))).collect(),
        })
    }
}

fn places_of(stage: &Stage, coarse_size: [usize; 2]) -> Vec<Point<SiteM>> {
    let size = stage.frame_size();
    let pixel = |axis: usize, at: usize| {
        (at as f64 + 0.5) * size[axis] as f64 / coarse_size[axis] as f64 - 0.5
    };
    let place = |index: usize| {
        let pixel = Point::new(
            pixel(0, index % coarse_size[0]),
            pixel(1, index / coarse_size[0]),
        );
        stage.space.to_site(stage.projector.on_table(pixel, 0.0))
    };
    // Beside the level that is shown lies another's panel.
    let nowhere = Point::splat(f64::MIN);
    (0..coarse_size[0] * coarse_size[1])
        .map(place)
        .map(|at| if stage.space.shows(at) { at } else { nowhere })
        .collect()
}
