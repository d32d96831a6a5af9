//! The top level of the scene file.

use std::path::Path;

use anyhow::Result;
use serde::Deserialize;
use serde::de::IgnoredAny;
use toml::Spanned;

use super::journey::{Known, StopTable};
use super::people::{CrowdTable, EntranceTable, GoalTable, PersonTable};
use super::piece::PieceTable;
use super::plan::{Plan, PlanTable};
use super::population::{self, PopulationTable};
use super::preset::PresetTable;
use super::token::TokenTable;
use super::underlay::UnderlayTable;
use super::values::{self, Numbers, Outline, Ratio};
use super::walking::WalkingTable;
use super::{Entrance, Goal, Layout, Move, PieceId, Scale, Scene, Site, doubts, limits};
use crate::files::{NamedFiles, TomlSource};

const FORMAT: i64 = 1;
/// What a fitted scene is fitted to where there is no projector.
const USUAL_PICTURE_MM: [f64; 2] = [1200.0, 675.0];

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct SceneFile {
    #[serde(rename = "format")]
    _format: IgnoredAny,
    scale: Option<Spanned<Ratio>>,
    dictionary: Option<String>,
    floor: Option<Outline>,
    plan: Option<PlanTable>,
    underlay: Option<UnderlayTable>,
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
    #[serde(default)]
    token: Vec<TokenTable>,
    #[serde(default)]
    preset: PresetTable,
    #[serde(default)]
    walking: WalkingTable,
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

pub fn parse(text: &str, path: &Path, folder: &NamedFiles) -> Result<Scene> {
    let name = path.display().to_string();
    let source = &TomlSource::new(&name, text);

    limits::points(source, text)?;
    let file: SceneFile = source.parse(FORMAT)?;
    let floor = file.floor.as_ref();
    let floor = floor
        .map(|floor| values::polygon(source, "the floor", floor))
        .transpose()?;
    let plan = file.plan.as_ref();
    let plan = plan
        .map(|table| Plan::load(table, source, folder, floor.as_ref()))
        .transpose()?;
    let floor = plan
        .as_ref()
        .map(|plan| plan.floor.outline.clone())
        .or(floor);
    let goals = file.goals(source, plan.as_ref().map_or(&[], |plan| &plan.goals))?;
    let stops = read_all(&file.stop, |table| table.read(source))?;
    let populations = population::read_all(source, folder, &file.population)?;
    let known = Known {
        goals: goals.iter().map(|goal| goal.name.as_str()).collect(),
        stops: stops.iter().map(|stop| stop.name.as_str()).collect(),
        populations: populations.iter().map(|kind| kind.name.as_str()).collect(),
    };
    values::refuse_repeats(source, "piece", file.piece.iter().map(|piece| &piece.name))?;
    let mut pieces = read_all(&file.piece, |table| table.read(source, folder, &known))?;
    let mut places = read_all(&file.piece, |table| table.places(source))?;
    limits::models(source, &pieces, places.iter().map(Vec::len))?;
    for token in &file.token {
        pieces.push(token.read(source, &pieces)?);
        places.push(token.places(source)?);
    }
    let scale = file.scale(source)?;
    let (preset, walking) = (
        file.preset.read(source)?,
        file.walking.read(source, &known)?,
    );
    let mut site = Site {
        scale: scale.unwrap_or(Scale(100.0)),
        fitted: scale.is_none(),
        text: text.into(),
        floor_is_assumed: false,
        underlay: (file.underlay.as_ref())
            .map(|table| table.read(source, folder, floor.as_ref()))
            .transpose()?,
        floor,
        obstacles: read_all(&file.obstacle, |table| {
            Ok(values::polygon(source, "this obstacle", &table.outline)?.into())
        })?,
        entrances: file.entrances(source, plan.as_ref(), &known)?,
        people: read_all(&file.person, |table| table.read(source, &known))?,
        crowds: read_all(&file.crowd, |table| table.read(source, &known))?,
        pieces,

        dictionary: file
            .dictionary
            .clone()
            .unwrap_or_else(|| "DICT_4X4_50".to_owned()),
        goals,
        stops,
        populations,
        source: name.clone(),
        notes: Vec::new(),
        files: folder.named(),
    };
    let moves = file.moves(source)?;
    limits::people(source, &site.crowds)?;
    if let Some(plan) = plan {
        plan.add_walls_to(&mut site);
    }
    site.fit_to(USUAL_PICTURE_MM);
    let copies = (0..).map(PieceId).zip(places);
    let layout = Layout::numbered(
        copies.flat_map(|(piece, poses)| poses.into_iter().map(move |pose| (piece, pose))),
    );
    site.notes.extend(doubts::about(&site, &layout, &preset));
    Ok(Scene {
        site: site.into(),
        layout,
        moves,
        preset,
        walking,
        closing_s: f64::INFINITY,
    })
}

fn read_all<Table, T>(tables: &[Table], read: impl Fn(&Table) -> Result<T>) -> Result<Vec<T>> {
    tables.iter().map(read).collect()
}

/// `drawn` are the plan's names, which differ from each other.
fn refuse_repeats<'a>(
    source: &TomlSource,
    kind: &str,
    drawn: impl Iterator<Item = &'a String>,
    written: impl Iterator<Item = &'a Spanned<String>>,
) -> Result<()> {
    let drawn = drawn.map(|name| Spanned::new(0..0, name.clone()));
    values::refuse_repeats(
        source,
        kind,
        &drawn.chain(written.cloned()).collect::<Vec<_>>(),
    )
}

impl SceneFile {
    /// `None` is fitted.
    fn scale(&self, source: &TomlSource) -> Result<Option<Scale>> {
        if let (None, Some(piece)) = (&self.scale, self.piece.first()) {
            return Err(source.error_at(
                &piece.name,
                "a scene with pieces needs a scale; put `scale = 100` (for 1:100) at its top",
            ));
        }
        let Some(scale) = &self.scale else {
            return Ok(None);
        };
        if matches!(scale.get_ref(), Ratio::Written(word) if word.eq_ignore_ascii_case("fit")) {
            return Ok(None);
        }
        let usable = scale
            .get_ref()
            .up_to(5000.0)
            .map(|ratio| Some(Scale(ratio)));
        usable.ok_or_else(|| {
            source.error_at(
                scale,
                "this is no scale; write the N of 1:N, from 1 to 5000, or \"fit\"",
            )
        })
    }

    fn entrances(
        &self,
        source: &TomlSource,
        plan: Option<&Plan>,
        known: &Known,
    ) -> Result<Vec<Entrance>> {
        let mut entrances = match self.plan.as_ref().zip(plan) {
            Some((table, plan)) => table.entrances(source, &plan.entrances, known)?,
            None => Vec::new(),
        };
        let drawn = entrances.iter().map(|entrance| &entrance.name);
        refuse_repeats(
            source,
            "entrance",
            drawn,
            self.entrance.iter().map(|entrance| &entrance.name),
        )?;
        entrances.extend(read_all(&self.entrance, |table| table.read(source, known))?);
        Ok(entrances)
    }

    fn goals(&self, source: &TomlSource, drawn: &[Goal]) -> Result<Vec<Goal>> {
        let pieces = || {
            self.piece
                .iter()
                .filter(|piece| piece.is_goal())
                .map(|piece| &piece.name)
        };
        refuse_repeats(
            source,
            "goal",
            drawn.iter().map(|goal| &goal.name),
            self.goal.iter().map(|goal| &goal.name).chain(pieces()),
        )?;
        let mut goals = drawn.to_vec();
        goals.extend(read_all(&self.goal, |table| table.read(source))?);
        goals.extend(pieces().map(|name| Goal {
            name: name.get_ref().clone(),
            outline: None,
            length_m: None,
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
                piece: PieceId(values::index_of(
                    source,
                    &table.piece,
                    "piece",
                    table.piece.get_ref(),
                    &pieces,
                )?),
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
