//! Puts one frame together, from the back to the front.

use image::GrayImage;

use super::crowd::{CrowdPainter, Moment};
use super::pieces::{self, Standing};
use super::sprite::{Kept, Sprite};
use super::{Canvas, Overlay, Sketch, Stage, notices, overlays, palette, plan, readout};
use crate::crowd::Queue;
use crate::geometry::{Bounds, Point, Polygon, Pose, TableMm};

/// What a frame shows.
pub struct Picture<'a> {
    pub crowd: Moment<'a>,
    pub pieces: &'a [Standing],
    pub overlays: &'a [Overlay],
    pub notices: &'a [String],
    /// Dots by which the camera checks that nothing was bumped: centre and radius.
    pub witnesses: &'a [(Point<TableMm>, f64)],
}

pub struct Painter {
    stage: Stage,
    plan: Canvas,
    /// The plan over the camera's picture, when there is no projector.
    on_camera: Option<Canvas>,
    layered: Option<Canvas>,
    overlays: Kept<Overlay>,
    frame: Canvas,
    lettering: Sprite,
    /// The room that the lettering takes.
    names: Vec<Bounds<TableMm>>,
    crowd: CrowdPainter,
    pieces: Kept<Standing, pieces::Drawn>,
    queues: Kept<Queue>,
    tally: (Option<u64>, String),
    tallies: Kept<(String, Pose<TableMm>)>,
    sentences: Kept<(Vec<String>, Pose<TableMm>)>,
    witnesses: Kept<(Point<TableMm>, f64)>,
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
            overlays: Kept::default(),
            stage,
            pieces: Kept::default(),
            queues: Kept::default(),
            tally: Default::default(),
            tallies: Kept::default(),
            sentences: Kept::default(),
            witnesses: Kept::default(),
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
        canvas.lighten(self.layered.as_ref().unwrap_or(&self.plan));
    }

    /// Puts a picture of the layers under the crowd, or takes it away.
    pub fn show_layers(&mut self, layers: Option<Canvas>) {
        self.crowd.on_layers = layers.is_some();
        self.layered = layers;
        self.layered
            .iter_mut()
            .for_each(|layers| layers.lighten(&self.plan));
    }

    pub fn draw(&mut self, picture: &Picture) -> &Canvas {
        let (stage, frame) = (&self.stage, &mut self.frame);
        self.crowd.draw(
            stage,
            picture.crowd,
            self.on_camera
                .as_ref()
                .or(self.layered.as_ref())
                .unwrap_or(&self.plan),
            frame,
        );
        self.lettering.lay_over(frame);
        self.pieces
            .update(picture.pieces.iter().copied(), |standing| {
                pieces::Drawn::new(stage, standing)
            });
        self.pieces.drawn().for_each(|drawn| drawn.light(frame));
        let mut shown = picture.overlays.to_vec();
        let queues = picture
            .crowd
            .after
            .queues
            .iter()
            .map(|queue| notices::queue_room(stage, queue));
        let shades = self.pieces.drawn().map(|drawn| &drawn.shade);
        readout::place_plates(
            stage,
            &mut shown,
            shades,
            self.names.iter().copied().chain(queues),
        );
        self.overlays
            .show(frame, shown, |overlay| overlays::draw(stage, overlay));
        self.write_notices(picture);
        let (stage, frame) = (&self.stage, &mut self.frame);
        self.witnesses.show(
            frame,
            picture.witnesses.iter().copied(),
            |&(centre, radius)| witness(stage, centre, radius),
        );
        if self.on_camera.is_none() {
            self.pieces
                .drawn()
                .for_each(|drawn| drawn.dark.lay_over(frame));
        }
        frame
    }

    fn write_notices(&mut self, picture: &Picture) {
        let (stage, frame, now) = (&self.stage, &mut self.frame, picture.crowd.after);
        let held_up = now
            .queues
            .iter()
            .copied()
            .filter(|queue| queue.lacks_goal || queue.count >= 3);
        self.queues
            .show(frame, held_up, |queue| notices::queue(stage, queue));
        // Figures that change faster than once a second cannot be read.
        if self.tally.0.replace(now.time_s as u64) != self.tally.0 {
            self.tally.1 = notices::tally_of(now);
        }
        let edges = notices::edges(stage);
        self.tallies.show(
            frame,
            edges.map(|edge| (self.tally.1.clone(), edge)),
            |(words, edge)| notices::tally(stage, words, *edge),
        );
        let sentences = edges.map(|edge| (picture.notices.to_vec(), edge));
        self.sentences.show(frame, sentences, |(sentences, edge)| {
            notices::sentences(stage, sentences, *edge)
        });
    }
}

fn witness(stage: &Stage, centre: Point<TableMm>, radius: f64) -> Sprite {
    let mut sketch = Sketch::new(&stage.projector);
    sketch.fill(
        &Polygon::circle(centre, 3.5 * radius, 16).into(),
        palette::BLACK,
    );
    sketch.fill(&Polygon::circle(centre, radius, 24).into(), palette::WHITE);
    sketch.sprite()
}
