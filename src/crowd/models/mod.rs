//! Walking models: how people get along their routes among other people.

mod headway;

use anyhow::{Result, anyhow};

use super::Vec2;
use super::ground::Ground;
use super::neighbours::Neighbours;
use super::person::Person;

type Maker = fn() -> Box<dyn WalkingModel>;

/// The first is the default.
const MODELS: &[(&str, Maker)] = &[("headway", || Box::new(headway::Headway::default()))];

pub trait WalkingModel: Send {
    /// Fills in one stride for each person. The result must not depend on the number of threads.
    /// A model that takes substeps gives the mean velocity; walls are enforced afterwards.
    fn choose_strides(&mut self, surroundings: &Surroundings, strides: &mut [Stride]);
}

pub struct Surroundings<'a> {
    /// Counted from 1.
    pub step: u64,
    /// In a new order at every step; `id` is what lasts.
    pub people: &'a [Person],
    pub neighbours: &'a Neighbours,
    pub ground: &'a Ground,
}

/// What one person does in one step.
#[derive(Clone, Copy, Debug, Default)]
pub struct Stride {
    pub velocity: Vec2,
    /// Of length 1.
    pub heading: Vec2,
    /// Comes back as [`Person::memory`].
    pub memory: [f32; 3],
}

pub fn model_names() -> impl Iterator<Item = &'static str> {
    MODELS.iter().map(|&(name, _)| name)
}

pub fn named(name: Option<&str>) -> Result<Box<dyn WalkingModel>> {
    let name = name.unwrap_or(MODELS[0].0);
    let found = MODELS
        .iter()
        .find(|(known, _)| known.eq_ignore_ascii_case(name));
    found.map(|(_, make)| make()).ok_or_else(|| {
        let known: Vec<_> = model_names().collect();
        anyhow!(
            "There is no walking model named \"{name}\"; use one of: {}.",
            known.join(", ")
        )
    })
}
