//! The scene file, and the layout of its pieces at one moment.

mod arrivals;
mod connectors;
mod doubts;
mod file;
mod journey;
mod layout;
mod levels;
mod limits;
mod location;
mod matrix;
mod parts;
mod people;
mod piece;
mod places;
mod plan;
mod population;
mod preset;
mod resolve;
mod sheet;
mod site;
mod spares;
mod starters;
mod storeys;
mod table_space;
mod timetable;
mod token;
mod underlay;
mod values;
pub mod walking;

use std::ops::Deref;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Result, bail};
use tracing::{debug, warn};

use crate::files::{NamedFiles, read_text};

pub use arrivals::{Arrivals, Burst};
pub use connectors::{
    BALUSTRADE_M, CAR_M2_EACH, Connector, ConnectorKind, Drive, Flight, Lift, Obstruction,
    Structure,
};
pub use file::USUAL_PICTURE_MM;
pub use journey::{Journey, Seconds};
pub use layout::{CopyId, Layout, Move, Placed, SAVED_DECIMALS};
pub use levels::Levels;
pub use location::{Location, Marks, PlaceId, Placement, outward, strip};
pub use people::{Crowd, Person};
pub use piece::{Fiducial, MarkerName, Piece, PieceId};
pub use places::{Entrance, Gate, Goal, GoalId, NamedArea, Stop};
pub use plan::{Drawings, ShutWay, Source as PlanSource};
pub use population::{Knowledge, Population, RADII, SPEEDS, Spread};
pub use preset::Preset;
pub use sheet::{LevelId, Sheet};
pub use site::Site;
pub use spares::{Duty, Form, SHOPPERS, SpareRole, Spares, is_spare_name, spare_name};
pub use starters::Starter;
pub use table_space::{OnTable, Scale, Stack, TableSpace};
pub use timetable::Timetable;
pub use token::TokenKind;
pub use underlay::Underlay;

/// A site, and the conditions of one run on it. Copies share the site.
#[derive(Clone, Debug)]
pub struct Scene {
    pub site: Arc<Site>,
    /// Where the pieces stand when there is no camera.
    pub layout: Layout,
    /// In order of time.
    pub moves: Vec<Move>,
    pub preset: Preset,
    pub walking: walking::Walking,
    /// Nobody is due from this time on.
    pub closing_s: f64,
}

impl Deref for Scene {
    type Target = Site;

    fn deref(&self) -> &Site {
        &self.site
    }
}

/// Tests and benchmarks build their sites by hand.
#[cfg(feature = "internals")]
impl std::ops::DerefMut for Scene {
    fn deref_mut(&mut self) -> &mut Site {
        Arc::make_mut(&mut self.site)
    }
}

impl Scene {
    /// Also logs the scene's notes as warnings, so that no command keeps quiet about them.
    pub fn load(path: &Path) -> Result<Self> {
        Self::load_quietly(path).inspect(Self::log_notes)
    }

    /// For a review's copies, whose notes were told when the original was loaded.
    pub fn load_quietly(path: &Path) -> Result<Self> {
        Self::load_among(path, &NamedFiles::of(path))
    }

    /// Afterwards `named` knows which files it took, even if that failed.
    pub fn load_among(path: &Path, named: &NamedFiles) -> Result<Self> {
        refuse_other_things(path)?;
        let text = read_text(path, "scene", limits::MOST_BYTES)?;
        file::parse(&text, path, named, Drawings::default()).inspect(|scene| {
            let (pieces, obstacles, goals) =
                (scene.pieces.len(), scene.obstacles.len(), scene.goals.len());
            debug!(files = ?scene.files, pieces, obstacles, goals, "Read a scene");
        })
    }

    pub fn log_notes(&self) {
        self.notes.iter().for_each(|note| warn!("{note}"));
    }

    /// `path` names the text in messages, and other files are looked for beside it.
    pub fn parse(text: &str, path: &Path) -> Result<Self> {
        Self::parse_with(text, path, Drawings::default())
    }

    /// The same, with drawings that need not be read again.
    pub fn parse_with(text: &str, path: &Path, drawings: Drawings) -> Result<Self> {
        file::parse(text, path, &NamedFiles::of(path), drawings)
    }

    /// The same site with other pieces and tokens on it, which no scripted hand moves.
    pub fn arranged(&self, layout: Layout, preset: Preset) -> Self {
        Self {
            layout,
            preset,
            moves: Vec::new(),
            ..self.clone()
        }
    }
}

/// What people give where a scene is wanted.
fn refuse_other_things(path: &Path) -> Result<()> {
    let (name, inside) = (path.display(), path.join("scene.toml"));
    if inside.is_file() {
        bail!("{name} is a folder; give its scene, {}.", inside.display());
    }
    let ending = path.extension().unwrap_or_default().to_ascii_lowercase();
    if crate::plans::formats::ENDINGS
        .iter()
        .any(|drawing| ending == *drawing)
    {
        bail!(
            "{name} is a drawing, not a scene; make a scene of it with `crowdtable init FOLDER --plan {name}`, or name it under a scene's [plan]."
        );
    }
    Ok(())
}
