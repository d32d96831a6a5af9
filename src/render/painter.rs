//! Puts one frame together, from the back to the front.

use image::GrayImage;

use super::camera_aids::{AidPainter, CameraAids};
use super::connectors;
use super::crowd::{CrowdPainter, Moment};
use super::overlays::{self, Overlay};
use super::sprite::{Sprite, SpriteCache};
use super::{Canvas, LayerPicture, Stage, forecast, labels, notices, pieces, plan, sentence_for};
use crate::crowd::Snapshot;
use crate::geometry::{Bounds, Pose, TableMm};
use crate::review::View;
use crate::scene::OnTable;
use crate::threads::Stages;

/// A view, and what the screen adds to it.
pub struct Picture<'a> {
    pub view: &'a View,
    /// The walkers are drawn `share` of the way from here to the view's crowd.
    pub before: &'a Snapshot,
    pub share: f64,
    /// Sentences that come before the view's own notices.
    pub warnings: &'a [String],
    pub aids: CameraAids<'a>,
}

impl<'a> Picture<'a> {
    pub fn still(view: &'a View) -> Self {
        Self {
            view,
            before: &view.crowd,
            share: 1.0,
            warnings: &[],
            aids: CameraAids::default(),
        }
    }
}

pub struct Painter {
    /// For a screen with no real models on it to fill the outlines.
    pub draws_models: bool,
    pub draws_forecast: bool,
    /// Of the last picture.
    pub stages: Stages,
    stage: Stage,
    plan: Canvas,
    /// The plan over the camera's picture, when there is no projector.
    on_camera: Option<Canvas>,
    layered: Option<LayerPicture>,
    overlays: SpriteCache<Overlay>,
    frame: Canvas,
    lettering: Sprite,
    /// The room that the lettering takes.
    names: Vec<Bounds<TableMm>>,
    crowd: CrowdPainter,
    connectors: SpriteCache<connectors::Shown>,
    /// Each with whether its level is shown.
    pieces: SpriteCache<(OnTable, bool), pieces::Drawn>,

    tally: (Option<u64>, String),
    tallies: SpriteCache<(String, Pose<TableMm>)>,
    sentences: SpriteCache<(Vec<String>, Pose<TableMm>)>,
    aids: AidPainter,
}

impl Painter {
    pub fn new(stage: Stage) -> Self {
        let size = stage.frame_size();
        let mut plan = Canvas::new(size);
        let (lettering, names) = plan::draw(&stage, &mut plan);
        Self {
            lettering,
            names,
            crowd: CrowdPainter::new(&stage, size),
            frame: Canvas::new(size),
            plan,
            on_camera: None,
            layered: None,
            overlays: SpriteCache::default(),
            stage,
            connectors: SpriteCache::default(),
            pieces: SpriteCache::default(),

            tally: Default::default(),
            tallies: SpriteCache::default(),
            sentences: SpriteCache::default(),
            aids: AidPainter::default(),
            draws_models: false,
            draws_forecast: true,
            stages: Stages::default(),
        }
    }

    pub fn stage(&self) -> &Stage {
        &self.stage
    }

    /// Shows the camera's picture behind the crowd, for a screen that stands in for a table.
    pub fn show_behind(&mut self, camera: &GrayImage) {
        let canvas = self
            .on_camera
            .get_or_insert_with(|| Canvas::new(self.plan.size));
        canvas.show_grey(camera, self.plan.size, 100);
        canvas.lighten(
            self.layered
                .as_ref()
                .map_or(&self.plan, |layers| &layers.canvas),
        );
    }

    /// Puts a picture of the layers under the crowd, for as long as the views have any.
    pub fn show_layers(&mut self, mut layers: LayerPicture) {
        layers.canvas.lighten(&self.plan);
        self.layered = Some(layers);
    }

    pub fn draw(&mut self, picture: &Picture) -> &Canvas {
        self.layered.take_if(|_| picture.view.layers.is_empty());
        self.stages.restart();
        if self.stage.follow(picture.view) {
            (self.pieces, self.overlays) = Default::default();
            self.crowd.follow_goals(&self.stage);
        }
        if self.stage.follow_level(picture.view) {
            self.show_other_level();
        }
        self.draw_crowd(picture);
        self.stages.lap("crowd");
        self.light_pieces(picture.view);
        self.stages.lap("outlines");
        self.draw_overlays(picture.view);
        self.write_notices(picture);
        self.stages.lap("read-outs");
        let (stage, frame) = (&self.stage, &mut self.frame);
        if self.on_camera.is_none() && !self.draws_models {
            (self.pieces.drawn()).for_each(|drawn| drawn.dark.lay_over(frame));
        }
        self.aids.draw(stage, picture.aids, frame);
        self.stages.lap("blackout");
        frame
    }

    fn show_other_level(&mut self) {
        self.plan.pixels.fill(0);
        (self.lettering, self.names) = plan::draw(&self.stage, &mut self.plan);
        (self.layered, self.overlays) = Default::default();
        self.crowd = CrowdPainter::new(&self.stage, self.plan.size);
    }

    fn draw_crowd(&mut self, picture: &Picture) {
        let moment = Moment {
            before: picture.before,
            after: &picture.view.crowd,
            share: picture.share,
        };
        let layers = self.layered.as_ref().map(|layers| &layers.canvas);
        self.crowd.on_layers = layers.is_some();
        let background = self.on_camera.as_ref().or(layers).unwrap_or(&self.plan);
        let (stage, cache) = (&self.stage, &mut self.connectors);
        (self.crowd).draw(stage, moment, background, &mut self.frame, |frame| {
            cache.show(
                frame,
                connectors::of(stage, picture.view).map(|(shown, _)| shown),
                |shown| shown.draw(stage),
            )
        });
        self.lettering.lay_over(&mut self.frame);
    }

    fn light_pieces(&mut self, view: &View) {
        let pieces = view
            .pieces
            .iter()
            .map(|&piece| (piece, view.is_shown(piece.copy)));
        (self.pieces).update(pieces, |(piece, is_shown)| {
            pieces::Drawn::new(&self.stage, piece, *is_shown)
        });
        (self.pieces.drawn()).for_each(|drawn| drawn.light(&mut self.frame));
    }

    fn is_drawn_solid(&self, on_table: &OnTable) -> bool {
        self.draws_models && self.stage.scene.pieces[on_table.piece].is_solid()
    }

    fn draw_overlays(&mut self, view: &View) {
        let stage = &self.stage;
        let solid = view
            .pieces
            .iter()
            .filter(|piece| self.is_drawn_solid(piece) && view.is_shown(piece.copy));
        let mut shown: Vec<_> = solid
            .map(|&OnTable { piece, pose, .. }| Overlay::Model { piece, pose })
            .collect();
        let tops = self.layered.as_ref().map_or(&[][..], |layers| &layers.tops);
        shown.extend(overlays::of(stage, view, tops));
        shown.extend(
            self.draws_forecast
                .then(|| Overlay::Forecast(forecast::panel_for(view))),
        );
        let shades = self.pieces.drawn().map(|drawn| &drawn.shade);
        shown.extend(labels::of(stage, view, shades, &self.names));
        (self.overlays).show(&mut self.frame, shown, |overlay| {
            overlays::draw(stage, overlay)
        });
    }

    fn write_notices(&mut self, picture: &Picture) {
        let (stage, frame, now) = (&self.stage, &mut self.frame, &picture.view.crowd);
        // Figures that change faster than once a second cannot be read.
        if self.tally.0.replace(now.time_s as u64) != self.tally.0 {
            self.tally.1 = notices::tally_of(now);
        }
        let edges = notices::edges(stage);
        self.tallies.show(
            frame,
            edges.iter().map(|&edge| (self.tally.1.clone(), edge)),
            |(words, edge)| notices::tally(stage, words, *edge),
        );
        let own = picture.view.notices.iter().map(sentence_for);
        let sentences: Vec<_> = picture.warnings.iter().cloned().chain(own).collect();
        let sentences = edges.iter().map(|&edge| (sentences.clone(), edge));
        self.sentences.show(frame, sentences, |(sentences, edge)| {
            notices::sentences(stage, sentences, *edge)
        });
    }
}
