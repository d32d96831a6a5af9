//! All that a review shows, as plain data: no colours, pixels or sentences.

use std::sync::Arc;

use serde::Serialize;

use super::{Forecast, Layer};
use crate::crowd::Fault;
use crate::crowd::{Explanation, Service, Snapshot};
use crate::geometry::{Point, Pose, SiteM, TableMm};
use crate::scene::LevelId;
use crate::scene::{CopyId, Form, Layout, OnTable, PieceId, SpareRole, Spares, TokenKind};

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct View {
    pub crowd: Arc<Snapshot>,
    /// Models and real tokens.
    pub pieces: Vec<OnTable>,
    /// Whatever draws it takes the scene [`crate::scene::Scene::with_spares`].
    pub spares: Spares,
    pub readouts: Vec<Readout>,
    pub counting_lines: Vec<[Point<SiteM>; 2]>,
    pub ghosts: Vec<Ghost>,
    /// Those that are switched on. [`super::LayerTally`] makes their grids from one view after another.
    pub layers: Vec<Layer>,
    /// The models where they last rested.
    pub rested: Layout,
    pub is_resting: bool,
    /// A spare that the forecast waits for.
    pub unmeasured: Option<String>,
    pub forecast: Option<Forecast>,
    /// The saved layout that the forecast is set against.
    pub baseline: Option<String>,
    /// Each saved layout's letter, and what it was called.
    pub saved: Vec<(String, Option<String>)>,
    pub explained: Option<Explained>,
    pub field_paths: Vec<Vec<Point<SiteM>>>,
    pub notices: Vec<Notice>,
    /// Where the levels lie over one another: the one that is shown, and the one that each piece is on.
    pub shown_level: Option<LevelId>,
    pub piece_levels: Vec<(CopyId, LevelId)>,
}

/// What a token says, or something that the scene file set up.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Readout {
    /// The real token that it belongs to.
    pub copy: Option<CopyId>,
    /// Turned so that text along it faces whoever placed it.
    pub pose: Pose<TableMm>,
    /// 0 if there is no token.
    pub radius: f64,
    pub kind: TokenKind,
    pub measurement: Measurement,
    /// For a dial: its notch, and how many it has.
    pub gauge: Option<(usize, usize)>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Measurement {
    /// Of the crowd's size or of time.
    Factor(f64),
    /// `None` is all of them.
    Layer(Option<Layer>),
    /// There is no rate in the first seconds.
    Crossings {
        total: usize,
        per_minute: Option<u32>,
    },
    Stopped(usize),
    Evacuating {
        inside: usize,
        elapsed_s: f64,
    },
    Evacuated {
        took_s: f64,
    },
    /// `None` until the token has come to rest.
    Receipt(Option<Receipt>),
    Recalled {
        layout: String,
        in_place: usize,
        of: usize,
        is_complete: bool,
    },
    NothingSaved,
    /// The one that is shown; `None` is all of them.
    Level(Option<String>),
    /// By a probe.
    Queue(Service),
    /// By a probe, in a named area or else round itself. There is no speed if nobody walks.
    Spot {
        area: Option<String>,
        people: usize,
        density: f64,
        level: char,
        speed: Option<f64>,
    },
    Aligning,
    /// By a role token: the spare that it lies against, what it is turned to, and how many a desk serves at once.
    Role {
        spare: Option<String>,
        setting: Option<f64>,
        clerks: Option<usize>,
    },
}

/// What became of a layout, with its name.
#[derive(Clone, Debug, PartialEq, Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Receipt {
    Writing(String),
    Written(String),
    InMemory(String),
    Failed,
}

/// An outline that helps to put a saved layout back.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Ghost {
    pub piece: PieceId,
    /// A spare's shape and role as they were saved.
    pub form: Option<Form>,
    pub role: Option<(SpareRole, f64)>,
    pub pose: Pose<SiteM>,
    pub kind: GhostKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum GhostKind {
    InPlace,
    Missing,
    Surplus,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Explained {
    pub walker: u32,
    pub explanation: Explanation,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Notice {
    CutOff,
    /// The scene has pieces, but none is seen and nobody has come.
    Bare,
    /// The floor is larger than the table.
    Overflows,
    WalkingModel(&'static str),
    /// The N of 1:N.
    FittedScale(f64),
    /// Nothing was saved, because of this spare.
    Unmeasured(String),
    /// One end of a connector cannot be used.
    Unreached {
        connector: String,
        end: &'static str,
        level: String,
        fault: Fault,
    },
    /// So many of a population wait on a level for a lift, in an alarm.
    AwaitRescue {
        count: usize,
        population: String,
        level: String,
    },
    /// The levels do not fit side by side.
    Stacked,
    /// Something could not be written; the error's own words.
    Fault(String),
}

impl View {
    /// `None` unless the levels lie over one another.
    pub fn level_of(&self, copy: CopyId) -> Option<LevelId> {
        self.piece_levels
            .iter()
            .find(|known| known.0 == copy)
            .map(|known| known.1)
    }

    /// Whether a piece is on a level that is shown.
    pub fn is_shown(&self, copy: CopyId) -> bool {
        self.level_of(copy)
            .is_none_or(|level| Some(level) == self.shown_level)
    }

    /// Takes poses that are newer than the review's, so that an outline never waits for a step of the crowd.
    pub fn catch_up(&mut self, pieces: &[OnTable]) {
        pieces.clone_into(&mut self.pieces);
        for readout in &mut self.readouts {
            if let Some(token) = pieces.iter().find(|piece| Some(piece.copy) == readout.copy) {
                readout.pose.centre = token.pose.centre;
            }
        }
    }
}
