//! Paints what lies under the crowd, which on a large plan takes too long for the drawing thread.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::Result;
use crossbeam_channel::{Receiver, RecvTimeoutError, Sender};

use crate::render::{LayerPainter, LayerPicture, Painter, Stage};
use crate::review::View;
use crate::threads::yield_to_the_table;

/// How often the crowd is measured, and how often the layers are painted anew.
const LOOK: Duration = Duration::from_millis(125);
const REPAINT: Duration = Duration::from_millis(330);

pub enum Painted {
    Layers(LayerPicture),
    /// With the plan as a projector that was aligned anew must draw it.
    Painter(Box<Painter>),
}

pub fn paint_backdrops(
    stage: Stage,
    restages: &Receiver<Stage>,
    views: &Receiver<Arc<View>>,
    painted: &Sender<Painted>,
) -> Result<()> {
    yield_to_the_table();
    let mut layers = LayerPainter::new(stage);
    let (mut shown, mut due) = (Vec::new(), Instant::now());
    loop {
        match restages.recv_timeout(LOOK) {
            Ok(stage) => {
                drop(painted.send(Painted::Painter(Box::new(Painter::new(stage.clone())))));
                layers = LayerPainter::new(stage);
            }
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return Ok(()),
        }
        let Ok(view) = views.try_recv() else { continue };
        layers.follow(&view);
        if view.layers != shown || Instant::now() >= due {
            (shown, due) = (view.layers.clone(), Instant::now() + REPAINT);
            if let Some(picture) = layers.draw(&shown) {
                drop(painted.send(Painted::Layers(picture)));
            }
        }
    }
}
