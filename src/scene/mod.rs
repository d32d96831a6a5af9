//! The scene file, and the layout of its pieces at one moment.

mod arrivals;
mod file;
mod journey;
mod layout;
mod people;
mod piece;
mod population;
mod values;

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

const MOST_BYTES: u64 = 64_000_000;

/// A place, its people and the models that may stand in it.
#[derive(Clone, Debug)]
pub struct Scene {
    /// What messages call the scene: its file's path.
    pub source: String,
    pub scale: Scale,
    pub dictionary: String,
    /// `None` is all that the projector covers.
    pub floor: Option<Polygon<SiteM>>,
    pub obstacles: Vec<Region<SiteM>>,
    /// The fixed goals, then one for each piece that is a goal.
    pub goals: Vec<Goal>,
    pub entrances: Vec<Entrance>,
    pub people: Vec<Person>,
    pub crowds: Vec<Crowd>,
    pub stops: Vec<Stop>,
    /// The presets, then the scene's own.
    pub populations: Vec<Population>,
    pub pieces: Vec<Piece>,
    /// In order of time.
    pub moves: Vec<Move>,
}

impl Scene {
    pub fn load(path: &Path) -> Result<Self> {
        let text = read_text(path, "scene", MOST_BYTES)?;
        Self::parse(&text, path)
    }

    /// `path` names the text in messages, and other files are looked for beside it.
    pub fn parse(text: &str, path: &Path) -> Result<Self> {
        file::parse(text, path)
    }

    /// The ground that a placed piece takes up.
    pub fn footprint(&self, placed: &Placed) -> Region<SiteM> {
        let shape = &self.pieces[placed.piece].shape;
        shape.map(|local| placed.pose.place(self.scale.to_site(local)))
    }
}
