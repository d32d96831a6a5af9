//! All that can be done to a review. Tokens, keys, TUIO and a replay have no other way in.
//!
//! Recordings store these, so a variant or a field may be added, but none changed.

use serde::{Deserialize, Serialize};

use super::Forecast;
use super::saved_layouts::SavedLayout;
use super::stacking::Stacking;
use super::tokens::Tokens;
use crate::crowd::Controls;
use crate::geometry::{Bounds, Point, TableMm};
use crate::scene::{CopyId, Form, OnTable, Spares, TokenKind};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Command {
    /// Models and tokens that have come or changed, and those that have gone.
    Pieces {
        placed: Vec<OnTable>,
        removed: Vec<CopyId>,
    },
    /// The spare with this marker has this shape.
    Measured(u32, Form),
    /// Its marker is on another block, which could not be measured.
    Unmeasured(u32),
    /// Lays a projected role token there, each time the next.
    Role(Point<TableMm>),
    /// Turns it by so many notches.
    TurnRole(i32),
    /// Turns a projected dial by so many notches, laying it first if need be.
    Turn(TokenKind, i32),
    /// Takes a projected token through each of its choices, and then off.
    Cycle(TokenKind),
    /// Lays a projected token, at a place or along the edge, or takes it off.
    Toggle(TokenKind, Option<Point<TableMm>>),
    /// Stops the clock, or lets it run again.
    Pause,
    Save,
    /// Names the layout on the table, saving it if need be.
    Name(String),
    /// Asks that camera and projector be aligned anew.
    Align,
    /// By name, or else the next.
    WalkingModel(Option<String>),
    /// By index, or else the next.
    FieldSet(Option<usize>),
    /// Explains the walker nearest to this place, or stops explaining.
    Explain(Point<TableMm>),
    /// Overrules the tokens. The first format of recordings has these in their place.
    Controls(Controls),
    /// The usable part of the table has changed.
    Area(Bounds<TableMm>),
    /// Real seconds since the start, by which notices and receipts go.
    Clock(f64),
    Resume(Box<Handover>),
    /// Of the layout as it stands.
    Forecast(Box<Forecast>),
    /// What became of a layout that was to be written.
    Written {
        name: String,
        error: Option<String>,
    },
}

/// What a review takes over: from its folder, or from the review that ran before the scene was edited.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Handover {
    pub(super) tokens: Tokens,
    pub(super) saved: Vec<SavedLayout>,
    /// Index into `saved`.
    pub(super) baseline: usize,
    /// Otherwise saved layouts last as long as the program.
    pub(super) has_folder: bool,
    #[serde(default)]
    pub(super) spares: Spares,
    #[serde(default)]
    pub(super) stacking: Stacking,
}
