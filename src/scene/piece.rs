//! The physical models.

use std::path::{Path, PathBuf};

use anyhow::Result;
use serde::Deserialize;
use toml::Spanned;

use super::arrivals::{Arrivals, with_arrival_keys};
use super::journey::Known;
use super::people::GoalId;
use super::values::{self, Numbers};
use crate::files::TomlSource;
use crate::geometry::{Bounds, Point, Polygon, Pose, Region, SiteM, TableMm};

#[derive(Clone, Debug)]
pub struct Piece {
    pub name: String,
    pub role: Role,
    /// Its foot, in its own frame.
    pub shape: Region<TableMm>,
    pub height_mm: f64,
    /// At least one.
    pub labels: Vec<Label>,
    /// Where it stands when there is no camera: once for each copy.
    pub at: Vec<Pose<SiteM>>,
    pub line: usize,
}

#[derive(Clone, Debug)]
pub enum Role {
    Obstacle,
    Goal(GoalId),
    Entrance(Arrivals),
}

/// A marker stuck on a piece.
#[derive(Clone, Debug)]
pub struct Label {
    pub marker: MarkerName,
    /// Side of the black square.
    pub side_mm: f64,
    /// In the piece's own frame.
    pub pose: Pose<TableMm>,
    pub height_mm: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub enum MarkerName {
    /// An id in the scene's dictionary.
    Code(u32),
    /// An ARToolKit pattern file. `ratio` is the picture's share of the marker's width, if stated.
    Pattern { file: PathBuf, ratio: Option<f64> },
}

impl Label {
    /// In the piece's own frame, clockwise from the marker's top left.
    pub fn corners(&self) -> [Point<TableMm>; 4] {
        let half = self.side_mm / 2.0;
        [[-half, half], [half, half], [half, -half], [-half, -half]]
            .map(|corner| self.pose.place(corner.into()))
    }
}

#[derive(Clone, Copy, Default, Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
enum RoleName {
    #[default]
    Obstacle,
    Goal,
    Entrance,
}

#[derive(Deserialize)]
#[serde(
    untagged,
    expecting = "expected a marker's number, or a pattern file's name in quotes"
)]
enum MarkerValue {
    Code(f64),
    Pattern(String),
}

with_arrival_keys! {
    pub struct PieceTable {
        pub name: Spanned<String>,
        #[serde(default)]
        role: RoleName,
        marker: Spanned<MarkerValue>,
        marker_mm: Spanned<f64>,
        pattern_ratio: Option<Spanned<f64>>,
        size_mm: Numbers,
        height_mm: Option<Spanned<f64>>,
        at: Option<Numbers>,
    }
}

impl PieceTable {
    pub fn is_goal(&self) -> bool {
        self.role == RoleName::Goal
    }

    pub fn read(&self, source: &TomlSource, folder: &Path, known: &Known) -> Result<Piece> {
        let height_mm = values::within_or(source, "height_mm", &self.height_mm, 0.0..=1000.0, 0.0)?;
        let label = Label {
            marker: self.marker(source, folder)?,
            side_mm: values::within(source, "marker_mm", &self.marker_mm, 1.0..=1000.0)?,
            pose: Pose::default(),
            height_mm,
        };
        Ok(Piece {
            name: self.name.get_ref().clone(),
            role: self.role(source, known)?,
            shape: self.shape(source)?,
            height_mm,
            labels: vec![label],
            at: self
                .at
                .iter()
                .map(|at| values::pose(source, at))
                .collect::<Result<_>>()?,
            line: source.line_of(&self.name),
        })
    }

    fn role(&self, source: &TomlSource, known: &Known) -> Result<Role> {
        if self.role != RoleName::Entrance && self.arrival_keys().any() {
            let problem = format!(
                "piece \"{}\" has a key that only entrances have, such as per_minute or to; add role = \"entrance\", or remove it",
                self.name
            );
            return Err(source.error_at(&self.name, problem));
        }
        Ok(match self.role {
            RoleName::Obstacle => Role::Obstacle,
            RoleName::Goal => Role::Goal(GoalId(values::index_of(
                source,
                &self.name,
                "goal",
                self.name.get_ref(),
                &known.goals,
            )?)),
            RoleName::Entrance => Role::Entrance(self.arrival_keys().read(source, known)?),
        })
    }

    fn marker(&self, source: &TomlSource, folder: &Path) -> Result<MarkerName> {
        match self.marker.get_ref() {
            &MarkerValue::Code(id) if f64::from(id as u32) == id => Ok(MarkerName::Code(id as u32)),
            MarkerValue::Code(id) => Err(source.error_at(
                &self.marker,
                format!("marker is {id}; give a whole number, 0 or more"),
            )),
            MarkerValue::Pattern(file) => Ok(MarkerName::Pattern {
                file: folder.join(file.replace('\\', "/")),
                ratio: self
                    .pattern_ratio
                    .as_ref()
                    .map(|ratio| values::within(source, "pattern_ratio", ratio, 0.1..=0.9))
                    .transpose()?,
            }),
        }
    }

    fn shape(&self, source: &TomlSource) -> Result<Region<TableMm>> {
        let half: Point<TableMm> = values::point(source, &self.size_mm)? / 2.0;
        if half.x <= 0.0 || half.y <= 0.0 {
            return Err(source.error_at(
                &self.size_mm,
                "size_mm is no size; give two lengths above 0",
            ));
        }
        Ok(Polygon::rectangle(Bounds::new(-half, half)).into())
    }
}
