//! The top level of the scene file.

use std::path::Path;

use anyhow::Result;
use serde::Deserialize;
use serde::de::IgnoredAny;
use toml::Spanned;

use super::journey::{Known, StopTable};
use super::people::{CrowdTable, EntranceTable, GoalTable, PersonTable};
use super::piece::PieceTable;
use super::population::{self, PopulationTable};
use super::values::{self, Numbers, Outline};
use super::{Goal, Move, Scale, Scene};
use crate::files::TomlSource;

const FORMAT: i64 = 1;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct SceneFile {
    #[serde(rename = "format")]
    _format: IgnoredAny,
    scale: Option<Spanned<f64>>,
    dictionary: Option<String>,
    floor: Option<Outline>,
    #[serde(default)]
    obstacle: Vec<ObstacleTable>,
    #[serde(default)]
    goal: Vec<GoalTable>,
    #[serde(default)]
    entrance: Vec<EntranceTable>,
    #[serde(default)]
    person: Vec<PersonTable>,
    #[serde(default)]
    crowd: Vec<CrowdTable>,
    #[serde(default)]
    stop: Vec<StopTable>,
    #[serde(default)]
    population: Vec<PopulationTable>,
    #[serde(default)]
    piece: Vec<PieceTable>,
    #[serde(default, rename = "move")]
    moves: Vec<MoveTable>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ObstacleTable {
    outline: Outline,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct MoveTable {
    time_s: Spanned<f64>,
    piece: Spanned<String>,
    at: Option<Numbers>,
}

pub fn parse(text: &str, path: &Path) -> Result<Scene> {
    let name = path.display().to_string();
    let source = &TomlSource::new(&name, text);
    let folder = path.parent().unwrap_or(Path::new(""));
    let file: SceneFile = source.parse(FORMAT)?;
    let goals = file.goals(source)?;
    let stops = read_all(&file.stop, |table| table.read(source))?;
    let populations = population::read_all(source, &file.population)?;
    let known = Known {
        goals: goals.iter().map(|goal| goal.name.as_str()).collect(),
        stops: stops.iter().map(|stop| stop.name.as_str()).collect(),
        populations: populations.iter().map(|kind| kind.name.as_str()).collect(),
    };
    values::refuse_repeats(source, "piece", file.piece.iter().map(|piece| &piece.name))?;
    values::refuse_repeats(
        source,
        "entrance",
        file.entrance.iter().map(|entrance| &entrance.name),
    )?;
    Ok(Scene {
        scale: file.scale(source)?,
        floor: file
            .floor
            .as_ref()
            .map(|floor| values::polygon(source, "the floor", floor))
            .transpose()?,
        obstacles: read_all(&file.obstacle, |table| {
            Ok(values::polygon(source, "this obstacle", &table.outline)?.into())
        })?,
        entrances: read_all(&file.entrance, |table| table.read(source, &known))?,
        people: read_all(&file.person, |table| table.read(source, &known))?,
        crowds: read_all(&file.crowd, |table| table.read(source, &known))?,
        pieces: read_all(&file.piece, |table| table.read(source, folder, &known))?,
        moves: file.moves(source)?,
        dictionary: file.dictionary.unwrap_or_else(|| "DICT_4X4_50".to_owned()),
        goals,
        stops,
        populations,
        source: name.clone(),
    })
}

fn read_all<Table, T>(tables: &[Table], read: impl Fn(&Table) -> Result<T>) -> Result<Vec<T>> {
    tables.iter().map(read).collect()
}

impl SceneFile {
    fn scale(&self, source: &TomlSource) -> Result<Scale> {
        if let (None, Some(piece)) = (&self.scale, self.piece.first()) {
            return Err(source.error_at(
                &piece.name,
                "a scene with pieces needs a scale; put `scale = 100` (for 1:100) at its top",
            ));
        }
        values::within_or(source, "scale", &self.scale, 1.0..=5000.0, 100.0).map(Scale)
    }

    fn goals(&self, source: &TomlSource) -> Result<Vec<Goal>> {
        let pieces = || {
            self.piece
                .iter()
                .filter(|piece| piece.is_goal())
                .map(|piece| &piece.name)
        };
        values::refuse_repeats(
            source,
            "goal",
            self.goal.iter().map(|goal| &goal.name).chain(pieces()),
        )?;
        let mut goals = read_all(&self.goal, |table| table.read(source))?;
        goals.extend(pieces().map(|name| Goal {
            name: name.get_ref().clone(),
            outline: None,
            line: source.line_of(name),
        }));
        Ok(goals)
    }

    fn moves(&self, source: &TomlSource) -> Result<Vec<Move>> {
        let pieces: Vec<&str> = self
            .piece
            .iter()
            .map(|piece| piece.name.get_ref().as_str())
            .collect();
        let mut moves = read_all(&self.moves, |table| {
            Ok(Move {
                time_s: values::within(source, "time_s", &table.time_s, 0.0..=1e6)?,
                piece: values::index_of(
                    source,
                    &table.piece,
                    "piece",
                    table.piece.get_ref(),
                    &pieces,
                )?,
                pose: table
                    .at
                    .as_ref()
                    .map(|at| values::pose(source, at))
                    .transpose()?,
            })
        })?;
        moves.sort_by(|a, b| a.time_s.total_cmp(&b.time_s));
        Ok(moves)
    }
}
