//! Walking models: how people get along their routes among other people. See docs/models.md.

mod common;
mod formation;
mod headway;
mod memory;
mod sight;
mod social_force;
mod subgoal;

use anyhow::{Result, anyhow};

use super::Vec2;
use super::checks::error_at;
use super::demand::World;
use super::explanation::Reasons;
use super::ground::Ground;
use super::groups::Groups;
use super::neighbours::NeighbourGrid;
use super::person::Person;
use super::turns::Turns;
use crate::files::nearest_name;
use crate::scene::Scene;
use crate::scene::walking::Reader;

pub use common::route_point;
pub use social_force::forces;

type Maker = fn(&mut Reader) -> Result<Box<dyn WalkingModel>>;

/// Each with the function that reads its parameters. The first is the default.
const MODELS: &[(&str, Maker)] = &[
    ("headway", headway::make),
    ("sight", sight::make),
    ("subgoal", subgoal::make),
    ("social-force", social_force::make),
    ("formation", formation::make),
    ("memory", memory::make),
];

pub trait WalkingModel: Send {
    /// Fills in one stride for each person. The result must not depend on the number of threads.
    /// A model that takes substeps gives the mean velocity; walls are enforced afterwards.
    fn choose_strides(&mut self, surroundings: &Surroundings, strides: &mut [Stride]);

    fn explain(&self, surroundings: &Surroundings, me: &Person) -> Reasons;

    /// A copy that goes on exactly as this one would.
    fn fork(&self) -> Box<dyn WalkingModel>;

    /// Whether its own forces fit a group to the room there is, so that slots need not move.
    fn squeezes_groups(&self) -> bool {
        false
    }

    /// Whether it knows who should heed those who have arrived and walk on unseen. If not, they go at once.
    fn walks_on(&self) -> bool {
        false
    }

    /// Whether routes should lead round knots that are about to form. The papers' walkers have their own rules for that.
    fn foresees_knots(&self) -> bool {
        false
    }

    fn follows_fields(&self) -> bool {
        false
    }

    fn tally(&self) -> Tally {
        Tally::default()
    }
}

pub struct Surroundings<'a> {
    /// Counted from 1.
    pub step: u64,
    pub seed: u64,
    /// In a new order at every step; `id` is what lasts.
    pub people: &'a [Person],
    pub neighbours: &'a NeighbourGrid,
    pub ground: &'a Ground,
    pub groups: &'a Groups,
    pub turns: &'a Turns,
    pub world: &'a World<'a>,
}

/// What one person does in one step.
#[derive(Clone, Copy, Debug, Default)]
pub struct Stride {
    pub velocity: Vec2,
    /// Of length 1.
    pub heading: Vec2,
    /// Comes back as [`Person::memory`].
    pub memory: [f32; 5],
}

/// What a model has counted since it was chosen. Those that count nothing leave it zero.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tally {
    /// The cosine between the direction wanted and the one taken, summed over people and steps.
    pub progress: f64,
    pub collisions: u64,
    /// How often one person's path was foreseen against another's.
    pub predictions: u64,
}

pub fn model_names() -> impl Iterator<Item = &'static str> {
    MODELS.iter().map(|&(name, _)| name)
}

/// Only the default has been set against filmed crowds.
pub fn is_validated(name: &str) -> bool {
    name.eq_ignore_ascii_case(MODELS[0].0)
}

/// The one that a scene walks by, unless it is overruled.
pub fn model_of(scene: &Scene) -> String {
    scene
        .walking
        .model
        .as_deref()
        .unwrap_or(MODELS[0].0)
        .to_lowercase()
}

/// The model of that name, or else the scene's, with the scene's parameters.
pub fn named(scene: &Scene, name: Option<&str>) -> Result<(&'static str, Box<dyn WalkingModel>)> {
    let name = (name.or(scene.walking.model.as_deref())).unwrap_or(MODELS[0].0);
    let found = (MODELS.iter()).find(|(known, _)| known.eq_ignore_ascii_case(name));
    let &(name, make) = found.ok_or_else(|| anyhow!("There is {}.", no_such_model(name)))?;
    let mut reader = Reader::new(&scene.source, scene.walking.parameters.get(name));
    let model = make(&mut reader)?;
    reader.finish()?;
    Ok((name, model))
}

/// Checks the parameters of every model, as any may be chosen while the table runs.
pub fn check(scene: &Scene) -> Result<()> {
    let walking = &scene.walking;
    let chosen = (walking.model.iter()).map(|name| (name.to_lowercase(), walking.line));
    let tables = (walking.parameters.iter()).map(|(name, table)| (name.clone(), table.line));
    for (name, line) in chosen.chain(tables) {
        if !model_names().any(|known| known == name) {
            let problem = format!("there is {}", no_such_model(&name));
            return Err(error_at(scene, line, &problem));
        }
        named(scene, Some(&name))?;
    }
    Ok(())
}

fn no_such_model(name: &str) -> String {
    let known = model_names().collect::<Vec<_>>().join(", ");
    let guess = nearest_name(name, model_names())
        .map_or(String::new(), |near| format!(" (did you mean \"{near}\"?)"));
    format!("no walking model named \"{name}\"{guess}; use one of: {known}")
}
