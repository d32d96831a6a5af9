//! What any plan file is read into: figures and words on named layers, in the file's own units.

use std::collections::BTreeMap;

use anyhow::{Result, bail, ensure};
use encoding_rs::Encoding;

pub type Spot = euclid::default::Point2D<f64>;
pub type Offset = euclid::default::Vector2D<f64>;
pub type Transform = euclid::default::Transform2D<f64>;

/// Blocks within blocks multiply, so a small file can hold more than any memory.
const MOST_THINGS: usize = 5_000_000;
/// Corners, and the letters of words and of layers' names.
const MOST_DETAILS: usize = 20_000_000;
pub const DEEPEST_NESTING: usize = 64;

/// One line, or the rings of one area.
#[derive(Clone, Debug, Default)]
pub struct Figure {
    pub paths: Vec<Vec<Spot>>,
    pub closed: bool,
    /// 0 for a line that has no width of its own.
    pub width: f64,
}

impl Figure {
    pub fn line(path: Vec<Spot>, closed: bool) -> Self {
        Self {
            paths: vec![path],
            closed,
            width: 0.0,
        }
    }

    pub fn area(rings: Vec<Vec<Spot>>) -> Self {
        Self {
            paths: rings,
            closed: true,
            width: 0.0,
        }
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

pub struct Drawing<'a> {
    /// What messages call the file.
    pub name: String,
    pub metres_per_unit: Option<f64>,
    pub layers: BTreeMap<String, Layer>,
    pub code_page: Option<CodePage>,
    /// What was passed over that is on no layer of its own, by what to call it in the count.
    pub skipped: BTreeMap<String, usize>,
    is_wanted: &'a dyn Fn(&str) -> bool,
    things: usize,
    details: usize,
}

impl<'a> Drawing<'a> {
    pub fn new(name: String, is_wanted: &'a dyn Fn(&str) -> bool) -> Self {
        Self {
            name,
            metres_per_unit: None,
            layers: BTreeMap::new(),
            is_wanted,
            code_page: None,
            skipped: BTreeMap::new(),
            things: 0,
            details: 0,
        }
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
        let layer = self
            .layers
            .entry(layer.to_owned())
            .or_insert_with_key(|name| {
                self.details += name.len();
                Layer {
                    is_wanted: (self.is_wanted)(name),
                    ..Layer::default()
                }
            });
        layer.count += 1;
        if !layer.is_wanted {
            return Ok(());
        }
        let damaged = || {
            anyhow::anyhow!(
                "{}, {} has numbers that are missing or cannot be read; export the plan again.",
                self.name,
                place()
            )
        };
        match read().ok_or_else(damaged)? {
            Thing::Skipped(kind) => *layer.skipped.entry(kind).or_default() += 1,
            Thing::Words(at, words) => {
                self.details += words.len();
                layer.words.push((transform.transform_point(at), words));
            }
            Thing::Figures(figures) => {
                for figure in figures {
                    let figure = figure.transformed(transform);
                    let is_usable = |spot: &Spot| spot.x.abs() < 1e14 && spot.y.abs() < 1e14;
                    ensure!(
                        figure.paths.iter().flatten().all(is_usable) && figure.width.is_finite(),
                        damaged()
                    );
                    self.details += figure.paths.iter().map(Vec::len).sum::<usize>();
                    layer.figures.push(figure);
                }
            }
        }
        Ok(())
    }

    pub fn skip(&mut self, what: &str) {
        *self.skipped.entry(what.to_owned()).or_default() += 1;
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
        let layers = self.layers.iter();
        let names = list(layers.map(|(name, layer)| format!("\"{name}\" ({})", layer.count)));
        match self.code_page {
            Some(code_page) => format!("{names}. Its {}", code_page.caveat()),
            None => names,
        }
    }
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
