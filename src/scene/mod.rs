//! The scene file, and the layout of its pieces at one moment.

mod arrivals;
mod doubts;
mod file;
mod journey;
mod layout;
mod limits;
mod people;
mod piece;
mod plan;
mod population;
mod preset;
mod surroundings;
mod token;
mod underlay;
mod values;
pub mod walking;

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use crate::files::{Neighbours, read_text};
use crate::geometry::{Polygon, Region, SiteM};
use crate::messages::tell;

pub use arrivals::{Arrivals, Burst};
pub use journey::{Journey, Seconds, Stop};
pub use layout::{Layout, Move, Placed, SAVED_DECIMALS, Scale, Siting};
pub use people::{Crowd, Entrance, Goal, GoalId, Person};
pub use piece::{Label, MarkerName, Piece, Role};
pub use population::{Population, RADII, SPEEDS, Spread};
pub use preset::Preset;
pub use token::Token;
pub use underlay::Underlay;

/// The share of the picture's width and height that a fitted floor may take. Notices need the rest.
const FLOOR_SHARE: [f64; 2] = [0.94, 0.86];

/// A place, its people and the models that may stand in it.
#[derive(Clone, Debug)]
pub struct Scene {
    /// What messages call the scene: its file's path.
    pub source: String,
    /// Its own file, then those that it names.
    pub files: Vec<PathBuf>,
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
    /// Sentences on what was skipped in reading it, or looks like a slip.
    pub notes: Vec<String>,
}

impl Scene {
    /// Also writes the scene's notes to standard error, so that no command keeps quiet about them.
    pub fn load(path: &Path) -> Result<Self> {
        Self::load_quietly(path).inspect(Self::tell_notes)
    }

    /// For a review's copies, whose notes were told when the original was loaded.
    pub fn load_quietly(path: &Path) -> Result<Self> {
        Self::load_among(path, &Neighbours::of(path))
    }

    /// Afterwards `neighbours` knows which files it took, even if that failed.
    pub fn load_among(path: &Path, neighbours: &Neighbours) -> Result<Self> {
        refuse_other_things(path)?;
        let text = read_text(path, "scene", limits::MOST_BYTES)?;
        file::parse(&text, path, neighbours)
    }

    pub fn tell_notes(&self) {
        self.notes.iter().for_each(|note| tell!("{note}"));
    }

    /// `path` names the text in messages, and other files are looked for beside it.
    pub fn parse(text: &str, path: &Path) -> Result<Self> {
        file::parse(text, path, &Neighbours::of(path))
    }

    /// Gives a fitted scene the scale at which its floor fills a picture of this size, but for a margin.
    pub fn fit_to(&mut self, picture_mm: [f64; 2]) {
        if let Some([width, height]) = self.picture_m().filter(|_| self.fitted) {
            let exact = 1000.0 * (width / picture_mm[0]).max(height / picture_mm[1]);
            self.scale = Scale(exact.ceil());
        }
    }

    /// The width and height of the least picture that shows the floor with a margin, in metres of the site.
    pub fn picture_m(&self) -> Option<[f64; 2]> {
        let floor = self.floor.as_ref()?.bounds();
        Some([
            floor.width() / FLOOR_SHARE[0],
            floor.height() / FLOOR_SHARE[1],
        ])
    }

    /// Of the fixed entrances, then of the pieces that are entrances.
    pub fn arrivals(&self) -> impl Iterator<Item = &Arrivals> {
        let movable = self.pieces.iter().filter_map(|piece| match &piece.role {
            Role::Entrance(arrivals) => Some(arrivals),
            _ => None,
        });
        self.entrances
            .iter()
            .map(|entrance| &entrance.arrivals)
            .chain(movable)
    }

    pub fn arrivals_mut(&mut self) -> impl Iterator<Item = &mut Arrivals> {
        let movable = self
            .pieces
            .iter_mut()
            .filter_map(|piece| match &mut piece.role {
                Role::Entrance(arrivals) => Some(arrivals),
                _ => None,
            });
        self.entrances
            .iter_mut()
            .map(|entrance| &mut entrance.arrivals)
            .chain(movable)
    }

    /// Of all entrances, crowds and individuals.
    pub fn journeys(&self) -> impl Iterator<Item = &Journey> {
        (self.arrivals().map(|arrivals| &arrivals.journey))
            .chain(self.crowds.iter().map(|crowd| &crowd.journey))
            .chain(self.people.iter().map(|person| &person.journey))
    }

    /// The ground that a placed piece takes up.
    pub fn footprint(&self, placed: &Placed) -> Region<SiteM> {
        let shape = &self.pieces[placed.piece].shape;
        shape.map(|local| placed.pose.place(self.scale.to_site(local)))
    }
}

/// What people give where a scene is wanted.
fn refuse_other_things(path: &Path) -> Result<()> {
    let (name, inside) = (path.display(), path.join("scene.toml"));
    if inside.is_file() {
        bail!("{name} is a folder; give its scene, {}.", inside.display());
    }
    let ending = path.extension().unwrap_or_default().to_ascii_lowercase();
    if ["dxf", "dwg", "svg", "wkt"]
        .iter()
        .any(|drawing| ending == *drawing)
    {
        bail!(
            "{name} is a drawing, not a scene; make a scene with `crowdtable init`, and name the drawing under its [plan]."
        );
    }
    Ok(())
}
