//! A floor for a scene that has none, where there is no projector to bound it.

use std::path::Path;

use anyhow::Result;

use super::{Layout, Scene};
use crate::geometry::{Bounds, Polygon, SiteM};
use crate::messages::tell;

const MARGIN_M: f64 = 5.0;

impl Scene {
    /// Like [`Scene::load`], but a scene with no floor gets one round everything in it.
    pub fn load_with_floor(path: &Path) -> Result<Self> {
        let mut scene = Self::load(path)?;
        if scene.floor.is_none() {
            let bounds = bounds_of_everything(&scene).inflate(MARGIN_M, MARGIN_M);
            tell!(
                "{} has no floor, so it reaches {MARGIN_M} m beyond everything in the scene.",
                scene.source
            );
            scene.floor = Some(Polygon::rectangle(bounds));
        }
        Ok(scene)
    }
}

fn bounds_of_everything(scene: &Scene) -> Bounds<SiteM> {
    let mut layout = Layout::initial(scene);
    let mut placed = layout.pieces.clone();
    for hand in &scene.moves {
        layout.apply(hand);
        placed.extend(
            layout
                .pieces
                .iter()
                .filter(|moved| moved.piece == hand.piece),
        );
    }
    let feet: Vec<_> = placed
        .iter()
        .map(|placed| scene.footprint(placed))
        .collect();
    let outlines = (scene
        .obstacles
        .iter()
        .chain(&feet)
        .map(|region| &region.outline))
    .chain(scene.goals.iter().filter_map(|goal| goal.outline.as_ref()))
    .chain(scene.entrances.iter().map(|entrance| &entrance.outline))
    .chain(scene.crowds.iter().map(|crowd| &crowd.outline))
    .chain(scene.stops.iter().map(|stop| &stop.outline));
    let corners = outlines.flat_map(|outline| &outline.corners);
    Bounds::from_points(corners.chain(scene.people.iter().map(|person| &person.at)))
}
