//! What any plan file is read into: figures and words on named layers, in the file's own units.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::PathBuf;
use std::rc::Rc;

use anyhow::{Result, bail, ensure};
use encoding_rs::Encoding;

use super::clipping::Clip;
use super::layers::{Concealment, MADE, named_part};
use super::model::{Georeference, Model};
use super::vocabulary;
use crate::geometry::{Bounds, Point, Region, SiteM, Vector};

/// In the file's own units, until a figure is scaled to metres.
pub type Spot = Point<SiteM>;
pub type Offset = Vector<SiteM>;
pub type Transform = euclid::Transform2D<f64, SiteM, SiteM>;

/// Blocks within blocks multiply, so a small file can hold more than any memory.
const MOST_THINGS: usize = 5_000_000;
/// Corners, and the letters of words and of layers' names.
const MOST_DETAILS: usize = 20_000_000;
/// A guess reads what cannot matter too, for its picture, until it has so many.
const BACKDROP_DETAILS: usize = 1_500_000;
pub const DEEPEST_NESTING: usize = 64;

/// One line, or the rings of one area.
#[derive(Clone, Debug, Default)]
pub struct Figure {
    pub paths: Vec<Vec<Spot>>,
    pub closed: bool,
    /// 0 for a line that has no width of its own.
    pub width: f64,
    pub paint: Paint,
    /// The same number, above 0, for all the figures of one inserted block.
    pub symbol: u32,
    /// Index into the model's storeys.
    pub storey: u16,
    /// Its place in the order of painting.
    pub order: u32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Paint {
    #[default]
    Line,
    /// Its width is only that of a pen, unless it is as wide as a wall.
    Pen,
    Fill,
}

impl Figure {
    pub fn line(path: Vec<Spot>, closed: bool) -> Self {
        Self {
            paths: vec![path],
            closed,
            ..Self::default()
        }
    }

    pub fn area(rings: Vec<Vec<Spot>>) -> Self {
        Self {
            paths: rings,
            closed: true,
            paint: Paint::Fill,
            ..Self::default()
        }
    }

    pub fn of_region(region: &Region<SiteM>) -> Self {
        Self::area(region.rings().map(|ring| ring.corners.clone()).collect())
    }

    pub fn spots(&self) -> impl Iterator<Item = Spot> + Clone + '_ {
        self.paths.iter().flatten().copied()
    }

    pub fn bounds(&self) -> Bounds<SiteM> {
        Bounds::from_points(self.spots())
    }

    pub fn segments(&self) -> impl Iterator<Item = [Spot; 2]> + '_ {
        let of_path = |path: &'_ Vec<Spot>| {
            path.last()
                .zip(path.first())
                .filter(|_| self.closed)
                .map(|(&last, &first)| [last, first])
        };
        let all = self
            .paths
            .iter()
            .flat_map(move |path| path.array_windows().copied().chain(of_path(path)));
        all.filter(|[from, to]| from != to)
    }

    pub fn transformed(mut self, transform: &Transform) -> Self {
        for spot in self.paths.iter_mut().flatten() {
            *spot = transform.transform_point(*spot);
        }
        self.width *= transform.determinant().abs().sqrt();
        self
    }
}

pub enum Thing {
    Figures(Vec<Figure>),
    Words(Spot, String),
    /// With what to call it in the count.
    Skipped(String),
}

impl From<Figure> for Thing {
    fn from(figure: Figure) -> Self {
        Self::Figures(vec![figure])
    }
}

#[derive(Default)]
pub struct Layer {
    is_wanted: bool,
    /// Of all things on it, read or not.
    pub count: usize,
    pub figures: Vec<Figure>,
    pub words: Vec<(Spot, String)>,
    pub skipped: BTreeMap<String, usize>,
}

/// A length as it is drawn, and as its dimension text gives it.
pub struct Dimension {
    pub measured: f64,
    pub text: String,
}

/// What a file's names were read as, if not as Unicode.
#[derive(Clone, Copy)]
pub struct CodePage {
    pub encoding: &'static Encoding,
    /// The file names none, or one that is not known here.
    pub is_guess: bool,
}

impl CodePage {
    pub fn caveat(self) -> String {
        format!(
            "names were read as {}; if they are garbled, save the drawing as DXF 2007 or later",
            self.encoding.name()
        )
    }
}

/// Tells by a layer's name whether to read what is on it.
pub type Wanted = Box<dyn Fn(&str) -> bool>;

#[derive(Default)]
pub struct Drawing {
    /// What messages call the file.
    pub name: String,
    pub metres_per_unit: Option<f64>,
    /// Its units are those of paper, so it needs a scale.
    pub is_sheet: bool,
    /// From the file's coordinates to these, which have y up.
    pub from_file: Transform,
    pub georeference: Option<Georeference>,
    pub layers: BTreeMap<String, Layer>,
    /// The layers that are not shown as solid lines, with all their sublayers.
    pub concealed: HashMap<String, Concealment>,
    /// Areas that paint out whatever came before them.
    pub masks: Vec<Figure>,
    pub dimensions: Vec<Dimension>,
    /// The N of each "1:N" that is written on it.
    pub written_scales: BTreeSet<u32>,
    /// What a file knows that has more than lines.
    pub model: Option<Model>,
    /// The other files that were read as part of it.
    pub references: Vec<PathBuf>,
    /// Why walls may be missing, each with its mend.
    pub missing: BTreeSet<String>,
    pub remarks: Vec<String>,
    pub code_page: Option<CodePage>,
    /// What was passed over that is on no layer of its own, by what to call it in the count.
    pub skipped: BTreeMap<String, usize>,
    /// What the figures that are added next belong to.
    pub symbol: u32,
    pub storey: u16,
    pub clip: Option<Rc<Clip>>,
    is_wanted: Option<Wanted>,
    things: usize,
    details: usize,
}

impl Drawing {
    /// With no `is_wanted`, all is read that may stand in people's way, and damage is only counted.
    pub fn new(name: String, is_wanted: Option<Wanted>) -> Self {
        Self {
            name,
            is_wanted,
            ..Self::default()
        }
    }

    pub fn paint_out(&mut self, area: Figure) -> Result<()> {
        self.details += area.spots().count();
        self.count_work()?;
        if area.spots().all(is_usable) {
            let area = Figure {
                order: self.things as u32,
                storey: self.storey,
                ..area
            };
            match &self.clip {
                Some(clip) => self.masks.extend(clip.cut(area, true)),
                None => self.masks.push(area),
            }
        }
        Ok(())
    }

    pub fn note_scales(&mut self, words: &str) {
        let plain = words.replace(" :", ":").replace(": ", ":");
        let ratios = plain.split(|c: char| !c.is_ascii_digit() && !":/".contains(c));
        let scales = ratios.filter_map(|ratio| {
            ratio
                .strip_prefix("1:")
                .or(ratio.strip_prefix("1/"))?
                .parse::<u32>()
                .ok()
        });
        self.written_scales
            .extend(scales.filter(|scale| scale % 10 == 0 || [25, 75, 125].contains(scale)));
    }

    /// Counts a thing, and reads it only if its layer is wanted. `place` names it in messages.
    pub fn add(
        &mut self,
        layer: &str,
        place: impl Fn() -> String,
        transform: &Transform,
        read: impl FnOnce() -> Option<Thing>,
    ) -> Result<()> {
        self.count_work()?;
        let (symbol, storey, order) = (self.symbol, self.storey, self.things as u32);
        let layer = self
            .layers
            .entry(layer.to_owned())
            .or_insert_with_key(|name| {
                self.details += name.len();
                Layer {
                    is_wanted: self
                        .is_wanted
                        .as_ref()
                        .map_or_else(|| vocabulary::may_matter(name), |is_wanted| is_wanted(name)),
                    ..Layer::default()
                }
            });
        layer.count += 1;
        let is_guessing = self.is_wanted.is_none();
        if !(layer.is_wanted || is_guessing && self.details < BACKDROP_DETAILS) {
            return Ok(());
        }
        let damaged = || {
            anyhow::anyhow!(
                "{}, {} has numbers that are missing or cannot be read; export the plan again.",
                self.name,
                place()
            )
        };
        let spared = || is_guessing.then(|| Thing::Skipped("damaged shape".to_owned()));
        match read().or_else(spared).ok_or_else(damaged)? {
            Thing::Skipped(kind) => *layer.skipped.entry(kind).or_default() += 1,
            Thing::Words(at, words) => {
                self.details += words.len();
                layer.words.push((transform.transform_point(at), words));
            }
            Thing::Figures(figures) => {
                for figure in figures {
                    let figure = Figure {
                        symbol,
                        storey,
                        order,
                        ..figure.transformed(transform)
                    };
                    if !(figure.spots().all(is_usable) && figure.width.is_finite()) {
                        ensure!(is_guessing, damaged());
                        *layer.skipped.entry("damaged shape".to_owned()).or_default() += 1;
                        continue;
                    }
                    self.details += figure.paths.iter().map(Vec::len).sum::<usize>();
                    match &self.clip {
                        Some(clip) => layer.figures.extend(clip.cut(figure, true)),
                        None => layer.figures.push(figure),
                    }
                }
            }
        }
        Ok(())
    }

    pub fn skip(&mut self, what: &str) {
        *self.skipped.entry(what.to_owned()).or_default() += 1;
    }

    /// The name of a sublayer for what is concealed on `layer`.
    pub fn conceal_on(&mut self, layer: &str, how: Concealment) -> String {
        let name = format!(
            "{layer}{MADE}{}",
            if how == Concealment::Dashed {
                "dashed"
            } else {
                "hidden"
            }
        );
        self.concealed.insert(name.clone(), how);
        name
    }

    /// A number that no other symbol has.
    pub fn next_symbol(&self) -> u32 {
        self.things as u32 + 1
    }

    pub fn count_work(&mut self) -> Result<()> {
        self.things += 1;
        if self.things > MOST_THINGS || self.details > MOST_DETAILS {
            bail!(
                "{} holds millions of things once its blocks are laid out; export only the floor, walls, entrances and goals.",
                self.name
            );
        }
        Ok(())
    }

    /// "A (3), B (12)", for messages.
    pub fn list_layers(&self) -> String {
        if self.layers.is_empty() {
            return "none, as nothing is drawn in it".to_owned();
        }
        let mut counts = BTreeMap::<&str, usize>::new();
        for (name, layer) in &self.layers {
            *counts.entry(named_part(name)).or_default() += layer.count;
        }
        let names = list(
            counts
                .iter()
                .map(|(name, count)| format!("\"{name}\" ({count})")),
        );
        match self.code_page {
            Some(code_page) => format!("{names}. Its {}", code_page.caveat()),
            None => names,
        }
    }
}

fn is_usable(spot: Spot) -> bool {
    spot.x.abs() < 1e14 && spot.y.abs() < 1e14
}

/// The first few dozen, and how many more there are.
pub fn list(items: impl IntoIterator<Item = String>) -> String {
    const MOST: usize = 40;
    let items: Vec<String> = items.into_iter().collect();
    match items.split_at_checked(MOST) {
        Some((first, rest @ [_, ..])) => format!("{} and {} more", first.join(", "), rest.len()),
        _ => items.join(", "),
    }
}
