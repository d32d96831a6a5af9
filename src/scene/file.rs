//! The top level of the scene file.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use anyhow::Result;
use serde::Deserialize;
use serde::de::IgnoredAny;
use toml::Spanned;

use super::Drawings;
use super::connectors::{self, Connector, ConnectorKind, FlightTable, LiftTable};
use super::journey::Known;
use super::levels::{LevelKey, LevelTable, Levels};
use super::matrix::{Matrix, MatrixTable};
use super::parts::{Part, Role};
use super::people::{CrowdTable, PersonTable};
use super::piece::PieceTable;
use super::places::{AreaTable, EntranceTable, GateTable, GoalTable, StopTable};
use super::plan::{Plan, PlanTable};
use super::population::{self, PopulationTable};
use super::preset::PresetTable;
use super::storeys::Storeys;
use super::token::TokenTable;
use super::underlay::UnderlayTable;
use super::values::{self, Numbers, Outline, Ratio};
use super::walking::WalkingTable;
use super::{
    Entrance, Goal, Layout, MarkerName, Move, Piece, PieceId, PlaceId, Scale, Scene, Site, Spares,
    Stop, doubts, limits,
};
use crate::files::{AnyCase, NamedFiles, TomlSource};
use crate::geometry::{Region, SiteM};

const FORMAT: i64 = 1;
const MOST_SPARES: usize = 200;
/// What a fitted scene is fitted to where there is no projector.
pub const USUAL_PICTURE_MM: [f64; 2] = [1200.0, 675.0];

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct SceneFile {
    #[serde(rename = "format")]
    _format: IgnoredAny,
    scale: Option<Spanned<Ratio>>,
    dictionary: Option<String>,
    spare_markers: Option<Spanned<Vec<Spanned<f64>>>>,
    spare_marker_mm: Option<Spanned<f64>>,
    floor: Option<Outline>,
    plan: Option<PlanTable>,
    underlay: Option<UnderlayTable>,
    #[serde(default)]
    obstacle: Vec<ObstacleTable>,
    #[serde(default)]
    level: Vec<LevelTable>,
    #[serde(default)]
    void: Vec<ObstacleTable>,
    #[serde(default)]
    stair: Vec<FlightTable>,
    #[serde(default)]
    ramp: Vec<FlightTable>,
    #[serde(default)]
    escalator: Vec<FlightTable>,
    #[serde(default)]
    moving_walk: Vec<FlightTable>,
    #[serde(default)]
    lift: Vec<LiftTable>,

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
    gate: Vec<GateTable>,
    #[serde(default)]
    area: Vec<AreaTable>,
    matrix: Option<MatrixTable>,
    #[serde(default)]
    keep: AnyCase<Side>,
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

#[derive(Clone, Copy, Default, Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
enum Side {
    Left,
    #[default]
    Right,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ObstacleTable {
    outline: Outline,
    level: LevelKey,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct MoveTable {
    time_s: Spanned<f64>,
    piece: Spanned<String>,
    at: Option<Numbers>,
    level: LevelKey,
}

pub fn parse(text: &str, path: &Path, folder: &NamedFiles, drawings: Drawings) -> Result<Scene> {
    let name = path.display().to_string();
    let source = &TomlSource::new(&name, text);

    limits::points(source, text)?;
    let file: SceneFile = source.parse(FORMAT)?;
    let Storeys {
        floor,
        levels,
        plans,
    } = Storeys::read(
        source,
        folder,
        drawings,
        &file.floor,
        &file.plan,
        &file.level,
    )?;
    let scale = file.scale(source)?;
    values::refuse_repeats(source, "piece", file.piece.iter().map(|piece| &piece.name))?;
    values::refuse_repeats(source, "area", file.area.iter().map(|area| &area.name))?;
    let tables = || (0..).map(PieceId).zip(&file.piece);
    let models = tables().map(|(id, table)| table.read(source, folder, id, scale));
    let models = models.collect::<Result<Vec<_>>>()?;
    let parts: Vec<Part> = tables()
        .flat_map(|(id, table)| table.parts(source, id, &models[id], scale))
        .collect();
    let with_role = |role| parts.iter().filter(move |part| part.keys.role == role);
    let drawn_goals: Vec<_> = plans
        .iter()
        .flat_map(|(_, plan)| plan.goals.clone())
        .collect();
    let mut goals = file.goals(source, &levels, &drawn_goals, with_role(Role::Goal))?;
    let drawn_stops: Vec<_> = plans.iter().flat_map(|(_, plan)| &plan.stops).collect();
    let stops = (StopTable::read_all(&file.stop, &drawn_stops, source, &levels)?
        .into_iter()
        .map(Ok))
    .chain(with_role(Role::Stop).map(Part::stop));
    let stops = stops.collect::<Result<Vec<_>>>()?;
    refuse_unlike_shares(source, &stops)?;
    let mut gates = read_all(&file.gate, |table| table.read(source, &levels))?;
    for part in with_role(Role::Gate) {
        gates.extend(part.gates()?);
    }
    let populations = population::read_all(source, folder, &file.population)?;
    let goal_names: Vec<&str> = goals.iter().map(|goal| goal.name.as_str()).collect();
    let matrix = (file.matrix.as_ref()).map(|table| Matrix::load(table, folder, &goal_names));
    let known = Known {
        matrix: &matrix.transpose()?.unwrap_or_default(),
        goals: goal_names,
        levels: &levels,
        stops: stops.iter().map(|stop| stop.name.as_str()).collect(),
        populations: populations.iter().map(|kind| kind.name.as_str()).collect(),
    };
    let mut entrances = file.entrances(source, &plans, &known)?;
    for part in with_role(Role::Entrance) {
        entrances.push(part.entrance(&known)?);
    }
    known.matrix.refuse_unknown(&entrances)?;
    let people = read_all(&file.person, |table| table.read(source, &known))?;
    let crowds = read_all(&file.crowd, |table| table.read(source, &known))?;
    let mut pieces = models.clone();
    let mut places = read_all(&file.piece, |table| table.places(source, &levels))?;
    limits::models(source, &pieces, places.iter().map(Vec::len))?;
    for token in &file.token {
        pieces.push(token.read(source, &pieces)?);
        places.push(token.places(source, &levels)?);
    }
    file.add_spares(source, &mut pieces)?;
    let (preset, walking) = (
        file.preset.read(source, &levels)?,
        file.walking.read(source, &known)?,
    );
    goals.extend(
        (entrances.iter().filter(|entrance| entrance.is_exit)).map(|entrance| Goal {
            is_an_entrance: true,
            ..Goal::new(
                entrance.name.clone(),
                entrance.location.clone(),
                entrance.line,
            )
        }),
    );
    let mut site = Site {
        scale: scale.unwrap_or(Scale(100.0)),
        fitted: scale.is_none(),
        text: text.into(),
        floor_is_assumed: false,
        underlay: (file.underlay.as_ref())
            .map(|table| table.read(source, folder, floor.as_ref(), &levels))
            .transpose()?,
        floor,
        obstacles: regions(source, &levels, "this obstacle", &file.obstacle)?,
        voids: regions(source, &levels, "this void", &file.void)?,
        connectors: file.connectors(source, &levels, &models, scale)?,
        entrances,
        people,
        crowds,
        gates,
        areas: read_all(&file.area, |table| table.read(source, &levels))?,
        keeps_left: file.keep.0 == Side::Left,
        pieces,
        for_all: Vec::new(),
        spares: Spares::default(),
        plain: None,
        dictionary: file
            .dictionary
            .clone()
            .unwrap_or_else(|| "DICT_4X4_50".to_owned()),
        goals,
        stops,
        populations,
        source: name.clone(),
        notes: Vec::new(),
        plans: Vec::new(),
        files: folder.named(),
        levels,
    };
    let is_for_all = |&place: &PlaceId| {
        let (piece, name) = (site.location_of(place).piece(), site.name_of(place));
        (parts.iter()).any(|part| {
            part.keys.for_all && Some(part.piece) == piece && part.keys.name.get_ref() == name
        })
    };
    site.offer_to_all(&site.places().filter(is_for_all).collect::<Vec<_>>());
    let moves = file.moves(source, &site.levels)?;
    limits::people(source, &site.crowds)?;
    for (_, plan) in plans {
        plan.add_walls_to(&mut site);
    }
    connectors::refuse_unreached_levels(&site)?;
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

fn regions(
    source: &TomlSource,
    levels: &Levels,
    what: &str,
    tables: &[ObstacleTable],
) -> Result<Vec<Region<SiteM>>> {
    Ok(read_all(tables, |table| {
        levels
            .panel(source, &table.level)?
            .regions(what, &table.outline)
    })?
    .concat())
}

/// Stops of one name are one call, which somebody makes or does not.
fn refuse_unlike_shares(source: &TomlSource, stops: &[Stop]) -> Result<()> {
    let mut shares = HashMap::new();
    match stops
        .iter()
        .find(|stop| *shares.entry(&stop.name).or_insert(stop.share) != stop.share)
    {
        Some(stop) => Err(source.error_on_line(
            stop.line,
            format!(
                "the stops named \"{}\" have different shares; give each the same one",
                stop.name
            ),
        )),
        None => Ok(()),
    }
}

/// `drawn` are the plans' names.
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
        if let (None, Some(markers)) = (&self.scale, &self.spare_markers) {
            return Err(source.error_at(markers, "a scene with spare markers needs a scale; put `scale = 100` (for 1:100) at its top"));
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

    /// A marker that a model has is spare no more, as happens when a spare is kept.
    fn add_spares(&self, source: &TomlSource, pieces: &mut Vec<Piece>) -> Result<()> {
        let side_mm = values::within_or(
            source,
            "spare_marker_mm",
            &self.spare_marker_mm,
            8.0..=150.0,
            40.0,
        )?;
        let markers = self.spare_markers.iter().flat_map(Spanned::get_ref);
        for (count, key) in markers.enumerate() {
            let id = values::within(source, "a spare marker", key, 0.0..=1e6)?;
            let spare = Piece::spare(id as u32, side_mm, source.line_of(key));
            let has_it = |piece: &&Piece| {
                (piece.fiducials.iter())
                    .any(|fiducial| fiducial.marker == MarkerName::Code(id as u32))
            };
            let problem = match pieces.iter().find(has_it) {
                _ if id.fract() != 0.0 => format!("a spare marker is {id}; give whole numbers"),
                _ if count == MOST_SPARES => {
                    format!("these are too many spare markers; give {MOST_SPARES} at most")
                }
                Some(token) if token.is_token() => format!(
                    "the token on line {} has marker {id} too; take it out of spare_markers",
                    token.line
                ),
                Some(_) => continue,
                None if pieces.iter().any(|piece| piece.name == spare.name) => format!(
                    "a piece with another marker is named \"{}\"; rename it",
                    spare.name
                ),
                None => {
                    pieces.push(spare);
                    continue;
                }
            };
            return Err(source.error_at(key, problem));
        }
        Ok(())
    }

    fn entrances(
        &self,
        source: &TomlSource,
        plans: &[(&PlanTable, Plan)],
        known: &Known,
    ) -> Result<Vec<Entrance>> {
        let mut entrances = read_all(plans, |(table, plan)| {
            table.entrances(source, &plan.entrances, known)
        })?
        .concat();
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

    /// The fixed ones first. `models` are the pieces as they were read.
    fn connectors(
        &self,
        source: &TomlSource,
        levels: &Levels,
        models: &[Piece],
        scale: Option<Scale>,
    ) -> Result<Vec<Connector>> {
        use ConnectorKind::{Escalator, MovingWalk, Ramp, Stair};
        let flights = [
            (&self.stair, Stair),
            (&self.ramp, Ramp),
            (&self.escalator, Escalator),
            (&self.moving_walk, MovingWalk),
        ];
        let mut all = Vec::new();
        for (tables, kind) in flights {
            all.extend(read_all(tables, |table| table.read(source, levels, kind))?);
        }
        all.extend(read_all(&self.lift, |table| table.read(source, levels))?);
        for (index, (table, model)) in self.piece.iter().zip(models).enumerate() {
            all.extend(table.connector(source, levels, PieceId(index), model, scale)?);
        }
        limits::connectors(source, &all)?;
        let mut names = HashSet::new();
        match all.iter().find(|connector| !names.insert(&connector.name)) {
            Some(second) => Err(source.error_on_line(
                second.line,
                format!(
                    "two stairs, escalators or lifts are named \"{}\"; rename one",
                    second.name
                ),
            )),
            None => Ok(all),
        }
    }

    fn goals<'a>(
        &self,
        source: &TomlSource,
        levels: &Levels,
        drawn: &[Goal],
        parts: impl Iterator<Item = &'a Part<'a>> + Clone,
    ) -> Result<Vec<Goal>> {
        let names: Vec<_> = parts.clone().map(|part| part.keys.name.clone()).collect();
        refuse_repeats(
            source,
            "goal",
            drawn.iter().map(|goal| &goal.name),
            self.goal.iter().map(|goal| &goal.name).chain(&names),
        )?;
        let written =
            (self.goal.iter().map(|table| table.read(source, levels))).chain(parts.map(Part::goal));
        drawn.iter().cloned().map(Ok).chain(written).collect()
    }

    fn moves(&self, source: &TomlSource, levels: &Levels) -> Result<Vec<Move>> {
        let pieces: Vec<&str> = self
            .piece
            .iter()
            .map(|piece| piece.name.get_ref().as_str())
            .collect();
        let mut moves = read_all(&self.moves, |table| {
            let piece = values::index_of(
                source,
                &table.piece,
                "piece",
                table.piece.get_ref(),
                &pieces,
            )?;
            let panel = match table.level {
                Some(_) => levels.panel(source, &table.level)?,
                None => self.piece[piece].panel(source, levels)?,
            };
            Ok(Move {
                time_s: values::within(source, "time_s", &table.time_s, 0.0..=1e6)?,
                piece: PieceId(piece),
                pose: table.at.as_ref().map(|at| panel.pose(at)).transpose()?,
            })
        })?;
        moves.sort_by(|a, b| a.time_s.total_cmp(&b.time_s));
        Ok(moves)
    }
}
