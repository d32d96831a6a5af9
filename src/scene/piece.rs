//! The physical models.

use std::ops::{Index, RangeInclusive};
use std::path::PathBuf;

use anyhow::Result;
use serde::{Deserialize, Serialize};
use toml::Spanned;

use super::connectors::{Connector, ConnectorKeys, ConnectorKind, Runs};
use super::levels::{LevelKey, Levels, Panel};
use super::parts::{Lengths, Part, Role, with_part_keys};
use super::values::{self, Numbers, Outline};
use super::{Scale, TokenKind};
use crate::files::AnyCase;
use crate::files::{NamedFiles, TomlSource};
use crate::geometry::{Bounds, Point, Polygon, Pose, Region, SiteM, TableMm, segments_cross};
use crate::plans::overlay::difference;

const MARKER_MM: RangeInclusive<f64> = 1.0..=1000.0;
/// Nobody walks through a piece that is taller.
const FLAT_MM: f64 = 5.0;
const HEIGHT_MM: RangeInclusive<f64> = 0.0..=1000.0;

/// A piece's place in [`super::Site::pieces`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct PieceId(pub usize);

impl Index<PieceId> for Vec<Piece> {
    type Output = Piece;

    fn index(&self, id: PieceId) -> &Piece {
        &self[id.0]
    }
}

/// A kind of model or token.
#[derive(Clone, Debug)]
pub struct Piece {
    pub name: String,
    pub token: Option<TokenKind>,
    /// The scene gives only its marker.
    pub is_spare: bool,
    /// Its foot, in its own frame.
    pub shape: Region<TableMm>,
    /// What people walk round: nothing of a flat card, and of any other its foot less its gates' lanes.
    pub solids: Vec<Region<TableMm>>,
    pub height_mm: f64,
    /// At least one.
    pub fiducials: Vec<Fiducial>,

    pub line: usize,
}

/// A marker stuck on a piece.
#[derive(Clone, Debug)]
pub struct Fiducial {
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

impl Piece {
    pub fn is_token(&self) -> bool {
        self.token.is_some()
    }

    /// A solid square of its marker's size, until it is measured.
    pub(super) fn spare(marker: u32, side_mm: f64, line: usize) -> Self {
        let shape: Region<_> =
            Polygon::rectangle(Bounds::zero().inflate(side_mm / 2.0, side_mm / 2.0)).into();
        Self {
            name: super::spare_name(marker),
            token: None,
            is_spare: true,
            solids: vec![shape.clone()],
            shape,
            height_mm: 0.0,
            fiducials: vec![Fiducial {
                marker: MarkerName::Code(marker),
                side_mm,
                pose: Pose::default(),
                height_mm: 0.0,
            }],
            line,
        }
    }

    /// The number of its first marker, unless that is a pattern.
    pub fn code(&self) -> Option<u32> {
        match self.fiducials[0].marker {
            MarkerName::Code(id) => Some(id),
            MarkerName::Pattern { .. } => None,
        }
    }

    /// A model that the scene describes.
    pub fn is_described(&self) -> bool {
        !self.is_token() && !self.is_spare
    }

    pub fn is_flat(&self) -> bool {
        self.height_mm <= FLAT_MM
    }

    pub fn is_solid(&self) -> bool {
        !self.solids.is_empty()
    }
}

impl Fiducial {
    /// In the piece's own frame, clockwise from the marker's top left.
    pub fn corners(&self) -> [Point<TableMm>; 4] {
        let half = self.side_mm / 2.0;
        [[-half, half], [half, half], [half, -half], [-half, -half]]
            .map(|corner| self.pose.place(corner.into()))
    }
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

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ExtraMarkerTable {
    marker: Spanned<MarkerValue>,
    marker_mm: Option<Spanned<f64>>,
    pattern_ratio: Option<Spanned<f64>>,
    marker_at_mm: Numbers,
    height_mm: Option<Spanned<f64>>,
}

with_part_keys! {
    pub struct PartTable {
        name: Option<Spanned<String>>,
    }
}

with_part_keys! {
    pub struct PieceTable {
        pub name: Spanned<String>,
        #[serde(default)]
        part: Vec<PartTable>,
        marker: Spanned<MarkerValue>,
        marker_mm: Spanned<f64>,
        pattern_ratio: Option<Spanned<f64>>,
        marker_at_mm: Option<Numbers>,
        #[serde(default)]
        extra_marker: Vec<ExtraMarkerTable>,
        size_mm: Option<Numbers>,
        diameter_mm: Option<Spanned<f64>>,
        outline_mm: Option<Outline>,
        size_m: Option<Numbers>,
        diameter_m: Option<Spanned<f64>>,
        outline_m: Option<Outline>,
        #[serde(default)]
        holes_mm: Vec<Outline>,
        height_mm: Option<Spanned<f64>>,
        at: Option<Numbers>,
        #[serde(default)]
        copies_at: Vec<Numbers>,
        level: LevelKey,
        copies_on: Option<Spanned<Vec<Spanned<String>>>>,
        levels: Option<Spanned<Vec<Spanned<String>>>>,
        path_m: Option<Outline>,
        path_mm: Option<Outline>,
        width_m: Option<Spanned<f64>>,
        runs: Option<Spanned<AnyCase<Runs>>>,
        speed: Option<Spanned<f64>>,
        walking_share: Option<Spanned<f64>>,
        people: Option<Spanned<f64>>,
    }
}

impl PieceTable {
    /// One for each copy.
    pub fn places(&self, source: &TomlSource, levels: &Levels) -> Result<Vec<Pose<SiteM>>> {
        let own = self.panel(source, levels)?;
        let copies = levels.panels(own, &self.copies_on, self.copies_at.len())?;
        let places = (self.at.iter().zip([own])).chain(self.copies_at.iter().zip(copies));
        places.map(|(at, panel)| panel.pose(at)).collect()
    }

    /// Its `level`; a stair's or a lift's first, if it has none.
    pub fn panel<'a>(&self, source: &'a TomlSource, levels: &'a Levels) -> Result<Panel<'a>> {
        let lowest = || self.levels.as_ref()?.get_ref().first().cloned();
        levels.panel(source, &self.level.clone().or_else(lowest))
    }

    /// `None` unless it has such a role. A flight rises along the model's x, or else along its `path_m`.
    pub fn connector(
        &self,
        source: &TomlSource,
        levels: &Levels,
        id: PieceId,
        piece: &Piece,
        scale: Option<Scale>,
    ) -> Result<Option<Connector>> {
        let keys = ConnectorKeys {
            name: &self.name,
            levels: &self.levels,
            level: &self.level,
            width_m: &self.width_m,
            runs: &self.runs,
            speed: &self.speed,
            per_minute: &self.per_minute,
            walking_share: &self.walking_share,
            people: &self.people,
            exit: self.exit,
        };
        let path = Lengths {
            key: "path",
            mm: &self.path_mm,
            m: &self.path_m,
        };
        let fail = |problem: &str| {
            Err(source.error_at(&self.name, format!("piece \"{}\" {problem}", self.name)))
        };
        let kind = match self.role.0.connector() {
            None if keys.any() || path.is_given() => {
                return fail(
                    "has a key that only stairs, escalators and lifts have, such as levels or width_m; add role = \"stair\", or remove it",
                );
            }
            None => return Ok(None),
            Some(kind) => kind,
        };
        let (Some(scale), Some(part)) = (scale, self.parts(source, id, piece, scale).next()) else {
            return fail(
                "must have a true length, as a model cannot change its size; write `scale = 100` (for 1:100) instead of \"fit\"",
            );
        };
        let (outline, on_site) = (&piece.shape.outline, |local| scale.to_site(local));
        if kind == ConnectorKind::Lift {
            return keys
                .lift(
                    source,
                    levels,
                    outline.map(on_site),
                    Some(part.door()?.map(on_site)),
                    Some(id),
                )
                .map(Some);
        }
        let bounds = outline.map(on_site).bounds();
        let path = match path.read(source, Some(scale))? {
            Some((points, _)) if points.get_ref().len() < 2 || self.width_m.is_none() => {
                return fail(
                    "has a path, which needs its foot, any landings and its head, and `width_m`; give those",
                );
            }
            Some((points, mm)) => (points.get_ref().iter())
                .map(|at| Ok(on_site(values::point::<TableMm>(source, at)? * mm)))
                .collect::<Result<Vec<_>>>()?,
            None => [bounds.min.x, bounds.max.x]
                .map(|x| Point::new(x, bounds.center().y))
                .to_vec(),
        };
        keys.flight(
            source,
            levels,
            kind,
            (&path, false),
            Some((id, bounds.height())),
        )
        .map(Some)
    }

    /// `scale` is `None` in a fitted scene.
    pub fn read(
        &self,
        source: &TomlSource,
        folder: &NamedFiles,
        id: PieceId,
        scale: Option<Scale>,
    ) -> Result<Piece> {
        let height_mm = values::within_or(source, "height_mm", &self.height_mm, HEIGHT_MM, 0.0)?;
        let mut piece = Piece {
            name: self.name.get_ref().clone(),
            token: None,
            is_spare: false,
            shape: self.shape(source, scale)?,
            solids: Vec::new(),
            height_mm,
            fiducials: self.fiducials(source, folder, height_mm)?,
            line: source.line_of(&self.name),
        };
        let (mut is_solid, mut passages) = (!piece.is_flat(), Vec::new());
        for (index, part) in self.parts(source, id, &piece, scale).enumerate() {
            if index > 0
                && (part.keys.role == Role::Obstacle || part.keys.role.connector().is_some())
            {
                let problem = format!(
                    "a part of piece \"{}\" has no role that a part can have; give it one of goal, entrance, stop and gate",
                    self.name
                );
                return Err(source.error_at(part.keys.name, problem));
            }
            part.keys.refuse_strange_keys(source)?;
            is_solid |= part.keys.makes_it_solid();
            if part.keys.role == Role::Gate {
                passages.extend(part.passages()?);
            }
        }
        // A connector takes other floor on each level.
        piece.solids = match is_solid && self.role.0.connector().is_none() {
            true if passages.is_empty() => vec![piece.shape.clone()],
            true => difference(&piece.shape, &passages),
            false => Vec::new(),
        };
        Ok(piece)
    }

    /// Its own role first. `piece` is what it was read as.
    pub fn parts<'a>(
        &'a self,
        source: &'a TomlSource,
        id: PieceId,
        piece: &'a Piece,
        scale: Option<Scale>,
    ) -> impl Iterator<Item = Part<'a>> {
        let others =
            (self.part.iter()).map(|part| part.part_keys(part.name.as_ref().unwrap_or(&self.name)));
        let part = move |keys| Part {
            keys,
            source,
            piece: id,
            shape: &piece.shape,
            is_solid: piece.is_solid(),
            scale,
        };
        [self.part_keys(&self.name)]
            .into_iter()
            .chain(others)
            .map(part)
    }

    fn fiducials(
        &self,
        source: &TomlSource,
        folder: &NamedFiles,
        height_mm: f64,
    ) -> Result<Vec<Fiducial>> {
        let side_mm = values::within(source, "marker_mm", &self.marker_mm, MARKER_MM)?;
        let mut fiducials = vec![Fiducial {
            marker: marker_name(source, folder, &self.marker, &self.pattern_ratio)?,
            side_mm,
            pose: self
                .marker_at_mm
                .as_ref()
                .map_or(Ok(Pose::default()), |at| values::pose(source, at))?,
            height_mm,
        }];
        for extra in &self.extra_marker {
            let marker = marker_name(source, folder, &extra.marker, &extra.pattern_ratio)?;
            if fiducials.iter().any(|fiducial| fiducial.marker == marker) {
                let problem = format!(
                    "piece \"{}\" has this marker twice; give each of its markers its own number",
                    self.name
                );
                return Err(source.error_at(&extra.marker, problem));
            }
            fiducials.push(Fiducial {
                marker,
                side_mm: values::within_or(
                    source,
                    "marker_mm",
                    &extra.marker_mm,
                    MARKER_MM,
                    side_mm,
                )?,
                pose: values::pose(source, &extra.marker_at_mm)?,
                height_mm: values::within_or(
                    source,
                    "height_mm",
                    &extra.height_mm,
                    HEIGHT_MM,
                    height_mm,
                )?,
            });
        }
        Ok(fiducials)
    }

    fn shape(&self, source: &TomlSource, scale: Option<Scale>) -> Result<Region<TableMm>> {
        let what = format!("piece \"{}\"", self.name);
        let size = Lengths {
            key: "size",
            mm: &self.size_mm,
            m: &self.size_m,
        }
        .read(source, scale)?;
        let diameter = Lengths {
            key: "diameter",
            mm: &self.diameter_mm,
            m: &self.diameter_m,
        }
        .read(source, scale)?;
        let outline = Lengths {
            key: "outline",
            mm: &self.outline_mm,
            m: &self.outline_m,
        }
        .read(source, scale)?;
        let outline = match (size, diameter, outline) { (Some((size, mm)), None, None) => { let half: Point<TableMm> = values::point(source, size)? * mm / 2.0;
                    if half.x <= 0.0 || half.y <= 0.0 {
                        return Err(
                            source.error_at(size, "this is no size; give two lengths above 0")
                        );
                    }
                    Polygon::rectangle(Bounds::new(-half, half))
                }
                (None, Some((diameter, mm)), None) => Polygon::circle(
                    Point::origin(),
                    values::within(source, if self.diameter_m.is_some() { "diameter_m" } else { "diameter_mm" }, diameter, 1.0 / mm..=5000.0 / mm)? * mm / 2.0,
                    32,
                ),
                (None, None, Some((outline, mm))) => values::polygon::<TableMm>(source, &what, outline)?.map(|corner| corner * mm),
                _ => return Err(source.error_at(
                    &self.name,
                    format!(
                        "{what} needs one shape; give one of size_mm, diameter_mm and outline_mm, or of size_m, diameter_m and outline_m"
                    ),
                )),
            };
        let hole = |corners: &Outline| {
            let hole = values::polygon(source, &format!("a hole in {what}"), corners)?;
            let crosses = |(a, b)| outline.edges().any(|(c, d)| segments_cross(a, b, c, d));
            if hole.edges().any(crosses)
                || !hole.corners.iter().all(|&corner| outline.contains(corner))
            {
                return Err(source.error_at(corners, format!("this hole is not inside {what}; move it in, or draw a doorway as part of outline_mm")));
            }
            Ok(hole)
        };
        Ok(Region {
            holes: self.holes_mm.iter().map(hole).collect::<Result<_>>()?,
            outline,
        })
    }
}

fn marker_name(
    source: &TomlSource,
    folder: &NamedFiles,
    marker: &Spanned<MarkerValue>,
    ratio: &Option<Spanned<f64>>,
) -> Result<MarkerName> {
    match marker.get_ref() {
        &MarkerValue::Code(id) if f64::from(id as u32) == id => Ok(MarkerName::Code(id as u32)),
        MarkerValue::Code(id) => Err(source.error_at(
            marker,
            format!("marker is {id}; give a whole number, 0 or more"),
        )),
        MarkerValue::Pattern(file) => Ok(MarkerName::Pattern {
            file: folder.find(file),
            ratio: ratio
                .as_ref()
                .map(|ratio| values::within(source, "pattern_ratio", ratio, 0.1..=0.9))
                .transpose()?,
        }),
    }
}
