//! The scene file, and the layout of its pieces at one moment.

mod arrivals;
mod file;
mod journey;
mod layout;
mod people;
mod piece;
mod plan;
mod population;
mod preset;
mod token;
mod underlay;
mod values;
pub mod walking;

use std::path::Path;

use anyhow::Result;

use crate::files::read_text;
use crate::geometry::{Polygon, Region, SiteM};

pub use arrivals::{Arrivals, Burst};
pub use journey::{Journey, Seconds, Stop};
pub use layout::{Layout, Move, Placed, Scale, Siting};
pub use people::{Crowd, Entrance, Goal, GoalId, Person};
pub use piece::{Label, MarkerName, Piece, Role};
pub use population::{Population, RADII, SPEEDS, Spread};
pub use preset::Preset;
pub use token::Token;
pub use underlay::Underlay;

const MOST_BYTES: u64 = 64_000_000;

/// A place, its people and the models that may stand in it.
#[derive(Clone, Debug)]
pub struct Scene {
    /// What messages call the scene: its file's path.
    pub source: String,
    /// The file as it was read, from which saved layouts are made.
    pub text: std::sync::Arc<str>,
    pub scale: Scale,
    /// The scale is whatever fits the floor in the picture; see [`Scene::fit_to`].
    pub fitted: bool,
    pub dictionary: String,
    /// `None` is all that the projector covers.
    pub floor: Option<Polygon<SiteM>>,
    pub obstacles: Vec<Region<SiteM>>,
    pub underlay: Option<Underlay>,
    /// The fixed goals, then one for each piece that is a goal.
    pub goals: Vec<Goal>,
    pub entrances: Vec<Entrance>,
    pub people: Vec<Person>,
    pub crowds: Vec<Crowd>,
    pub stops: Vec<Stop>,
    /// The presets, then the scene's own.
    pub populations: Vec<Population>,
    pub walking: walking::Walking,
    pub preset: Preset,
    /// The models, then the tokens.
    pub pieces: Vec<Piece>,
    /// In order of time.
    pub moves: Vec<Move>,
    /// Sentences on what was skipped in reading it.
    pub notes: Vec<String>,
}

impl Scene {
    /// Also writes the scene's notes to standard error, so that no command keeps quiet about them.
    pub fn load(path: &Path) -> Result<Self> {
        let text = read_text(path, "scene", MOST_BYTES)?;
        let scene = Self::parse(&text, path)?;
        scene.notes.iter().for_each(|note| eprintln!("{note}"));
        Ok(scene)
    }

    /// `path` names the text in messages, and other files are looked for beside it.
    pub fn parse(text: &str, path: &Path) -> Result<Self> {
        file::parse(text, path)
    }

    /// Gives a fitted scene the scale at which its floor fills a picture of this size, but for a margin.
    pub fn fit_to(&mut self, picture_mm: [f64; 2]) {
        if let Some(floor) = self
            .floor
            .as_ref()
            .filter(|_| self.fitted)
            .map(Polygon::bounds)
        {
            let exact = 1000.0
                * (floor.width() / (0.94 * picture_mm[0]))
                    .max(floor.height() / (0.86 * picture_mm[1]));
            self.scale = Scale(exact.ceil());
        }
    }

    /// The ground that a placed piece takes up.
    pub fn footprint(&self, placed: &Placed) -> Region<SiteM> {
        let shape = &self.pieces[placed.piece].shape;
        shape.map(|local| placed.pose.place(self.scale.to_site(local)))
    }
}
