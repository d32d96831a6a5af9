//! Tokens: flat pieces that are controls.

use anyhow::Result;
use serde::{Deserialize, Serialize};
use toml::Spanned;

use super::levels::{LevelKey, Levels};
use super::values::{self, Numbers};
use super::{Fiducial, MarkerName, Piece};
use crate::files::{AnyCase, TomlSource};
use crate::geometry::{Point, Polygon, Pose, SiteM};

/// A token's diameter over its marker's side: the diagonal, and a white margin.
const DIAMETER: f64 = 1.7;
const CARD_MM: f64 = 1.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum TokenKind {
    Crowd,
    Time,
    Layer,
    Line,
    Attraction,
    Alarm,
    Save,
    Recall,
    Align,
    Probe,
    /// This and the next four give a spare its role.
    Shop,
    Desk,
    Entrance,
    Exit,
    Obstacle,
    /// Chooses the level that is shown, where they do not fit side by side.
    Level,
}

impl TokenKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Crowd => "Crowd size",
            Self::Time => "Time",
            Self::Layer => "Layer",
            Self::Line => "Counting line",
            Self::Attraction => "Attraction",
            Self::Alarm => "Alarm",
            Self::Save => "Save",
            Self::Recall => "Recall",
            Self::Align => "Align",
            Self::Probe => "Probe",
            Self::Shop => "Shop",
            Self::Desk => "Desk",
            Self::Entrance => "Entrance",
            Self::Exit => "Exit",
            Self::Obstacle => "Obstacle",
            Self::Level => "Level",
        }
    }

    pub const ROLES: [Self; 5] = [
        Self::Shop,
        Self::Desk,
        Self::Entrance,
        Self::Exit,
        Self::Obstacle,
    ];

    /// Whether turning it sets something.
    pub fn is_turned(self) -> bool {
        use TokenKind::{Crowd, Desk, Entrance, Layer, Level, Recall, Shop, Time};
        matches!(
            self,
            Crowd | Time | Layer | Recall | Shop | Desk | Entrance | Level
        )
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TokenTable {
    kind: Spanned<AnyCase<TokenKind>>,
    marker: Spanned<f64>,
    marker_mm: Option<Spanned<f64>>,
    at: Option<Numbers>,
    level: LevelKey,
}

impl TokenTable {
    pub fn places(&self, source: &TomlSource, levels: &Levels) -> Result<Vec<Pose<SiteM>>> {
        let panel = levels.panel(source, &self.level)?;
        self.at.iter().map(|at| panel.pose(at)).collect()
    }

    /// `others` are the pieces so far, none of which may have this marker.
    pub fn read(&self, source: &TomlSource, others: &[Piece]) -> Result<Piece> {
        let id = values::within(source, "marker", &self.marker, 0.0..=1e6)?;
        if id.fract() != 0.0 {
            return Err(
                source.error_at(&self.marker, format!("marker is {id}; give a whole number"))
            );
        }
        let AnyCase(kind) = *self.kind.get_ref();
        let marker = MarkerName::Code(id as u32);
        if let Some(other) = others.iter().find(|other| {
            other
                .fiducials
                .iter()
                .any(|fiducial| fiducial.marker == marker)
        }) {
            let problem = format!(
                "\"{}\" on line {} has this marker too; give the token a number of its own",
                other.name, other.line
            );
            return Err(source.error_at(&self.marker, problem));
        }
        let side_mm = values::within_or(source, "marker_mm", &self.marker_mm, 5.0..=200.0, 36.0)?;
        Ok(Piece {
            name: kind.name().to_owned(),
            token: Some(kind),
            is_spare: false,
            solids: Vec::new(),
            shape: Polygon::circle(Point::origin(), DIAMETER * side_mm / 2.0, 32).into(),
            height_mm: CARD_MM,
            fiducials: vec![Fiducial {
                marker,
                side_mm,
                pose: Pose::default(),
                height_mm: CARD_MM,
            }],
            line: source.line_of(&self.kind),
        })
    }
}
