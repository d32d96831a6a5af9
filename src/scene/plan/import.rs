//! A drawing's layers as the parts of a site, and what can be wrong with them.

use std::collections::BTreeMap;

use anyhow::{Error, Result};

use super::table::{PlanTable, UNITS_MEND};
use crate::files::{TomlSource, rounded};
use crate::geometry::{Bounds, Polygon, Region, SiteM};
use crate::plans::drawing::{CodePage, Drawing, Layer, list};
use crate::plans::ground;
use crate::plans::layers::{Choice, Part};
use crate::plans::linework::Linework;
use crate::plans::places::{self, Place};

const SITE_M: std::ops::RangeInclusive<f64> = 2.0..=5000.0;
/// Round a plan that has no floor.
const MARGIN_M: f64 = 1.0;
/// Each goal has its own routes, so a layer of furniture named by mistake would never load.
const MOST_PLACES: usize = 200;

/// A drawing with the scene's keys for it.
pub struct Import<'a> {
    pub table: &'a PlanTable,
    pub source: &'a TomlSource<'a>,
    pub choice: &'a Choice,
    pub drawing: Drawing<'a>,
}

impl Import<'_> {
    fn layers(&self, part: Part) -> Vec<(&str, &Layer)> {
        let layers = self
            .drawing
            .layers
            .iter()
            .map(|(name, layer)| (name.as_str(), layer));
        layers
            .filter(|(name, _)| self.choice.parts_of(name).any(|its| its == part))
            .collect()
    }

    pub fn linework(&self, part: Part, metres: f64) -> Linework {
        let figures = self
            .layers(part)
            .into_iter()
            .flat_map(|(_, layer)| &layer.figures);
        Linework::of(figures, metres, part == Part::Walls)
    }

    fn error(&self, part: Part, problem: &str) -> Error {
        let problem = format!("{} {problem}", self.drawing.name);
        match self.table.key(part) {
            Some(key) => self.source.error_at(key, problem),
            None => self.source.error_at(&self.table.file, problem),
        }
    }

    /// Of the floor, or if none is drawn of everything; in the drawing's units.
    fn extent(&self) -> Option<Bounds<SiteM>> {
        let of = |parts: &[Part]| {
            let layers = parts.iter().flat_map(|&part| self.layers(part));
            let mut spots = layers
                .flat_map(|(_, layer)| &layer.figures)
                .flat_map(|figure| &figure.paths)
                .flatten()
                .peekable();
            spots
                .peek()
                .is_some()
                .then(|| Bounds::from_points(spots.map(|spot| spot.cast_unit())))
        };
        of(&[Part::Floor]).or_else(|| of(&Part::ALL))
    }

    pub fn metres_per_unit(&self) -> Result<f64> {
        let refusal = |problem: String| {
            self.source
                .error_at(&self.table.file, format!("{} {problem}", self.drawing.name))
        };
        let layers = self.drawing.list_layers();
        let size = self.extent().map(|extent| extent.size()).ok_or_else(|| {
            refusal(format!("has no lines on layers for the floor, walls, entrances or goals; name them in [plan], as `walls = \"A-WALL\"`. Its layers are {layers}"))
        })?;
        let metres = self.table.metres_per_unit(self.source, &self.drawing)?.ok_or_else(|| {
            refusal(format!("states no units, and is {:.1} by {:.1} of them; in [plan], {UNITS_MEND}. Its layers are {layers}", size.width, size.height))
        })?;
        if !SITE_M.contains(&(size.width.max(size.height) * metres)) {
            let mend = match size.width.max(size.height) * metres < *SITE_M.start() {
                true => format!(
                    "for a sheet at 1:200, write `drawn_at = 200` in [plan], and if the units are wrong, {UNITS_MEND}"
                ),
                false => format!("in [plan], {UNITS_MEND}"),
            };
            return Err(refusal(format!(
                "comes out {:.2} by {:.2} m at {} m a unit, and a site is {} to {} m long; {mend}",
                size.width * metres,
                size.height * metres,
                rounded(metres, 7),
                SITE_M.start(),
                SITE_M.end()
            )));
        }
        Ok(metres)
    }

    pub fn floor(
        &self,
        metres: f64,
        window: Option<&Polygon<SiteM>>,
        skipped: &mut BTreeMap<String, usize>,
    ) -> Result<Region<SiteM>> {
        let linework = self.linework(Part::Floor, metres);
        if let Some([from, .., to]) = ground::open_edge(&linework).map(Vec::as_slice) {
            let [a, b] =
                [from, to].map(|end| format!("({:.2}, {:.2})", end.x / metres, end.y / metres));
            let problem = format!(
                "has a floor that is not closed: its edge stops at {a} and {b}, {:.2} m apart; join them. Found {} open and {} closed outlines on {}",
                from.distance_to(*to),
                linework.lines.len(),
                linework.areas.len(),
                list(
                    self.layers(Part::Floor)
                        .iter()
                        .map(|(name, _)| format!("\"{name}\""))
                )
            );
            return Err(self.error(Part::Floor, &problem));
        }
        let extent = self.extent().unwrap_or_default().scale(metres, metres);
        if self.layers(Part::Floor).is_empty() {
            let around = || Polygon::rectangle(extent.inflate(MARGIN_M, MARGIN_M));
            return Ok(window.cloned().unwrap_or_else(around).into());
        }
        let mut parts = ground::floor_parts(&linework, window).into_iter();
        let floor = parts.next().ok_or_else(|| {
            let problem = match linework.areas.is_empty() || window.is_none() {
                true => format!("has no closed outline on its floor layer; draw one, or name another of {}", self.drawing.list_layers()),
                false => format!(
                    "has its floor from {:.0?} to {:.0?} m, outside the scene's own `floor`; move or remove that one",
                    extent.min.to_array(),
                    extent.max.to_array()
                ),
            };
            self.error(Part::Floor, &problem)
        })?;
        skipped.insert(
            "open line on the floor's layer".to_owned(),
            linework.lines.len(),
        );
        skipped.insert("floor apart from the largest".to_owned(), parts.count());
        Ok(floor)
    }

    pub fn places(&self, part: Part, metres: f64) -> Result<Vec<Place>> {
        let linework = self.linework(part, metres);
        let count = linework.areas.len() + linework.lines.len();
        if count > MOST_PLACES {
            let problem = format!(
                "has {count} {}, and the most is {MOST_PLACES}; put them alone on a layer, one outline each",
                part.key()
            );
            return Err(self.error(part, &problem));
        }
        Ok(places::places(&self.layers(part), metres))
    }

    /// What the user should know besides the count of what was skipped.
    pub fn remarks(&self) -> Vec<String> {
        let guessed = self.drawing.code_page.filter(|page| page.is_guess);
        let is_unused = |name: &String| self.choice.parts_of(name).next().is_none();
        let may_lack_goals =
            self.layers(Part::Goals).is_empty() && self.drawing.layers.keys().any(is_unused);
        let goals = may_lack_goals.then(|| {
            "if goals are drawn, name their layer in [plan], as `goals = \"Exits\"`".to_owned()
        });
        goals
            .into_iter()
            .chain(guessed.map(CodePage::caveat))
            .collect()
    }

    pub fn skipped(&self) -> BTreeMap<String, usize> {
        let (mut skipped, mut unused) = (self.drawing.skipped.clone(), Vec::new());
        for (name, layer) in &self.drawing.layers {
            match self.choice.parts_of(name).last() {
                None => unused.push((name, layer.count)),
                Some(Part::Floor | Part::Walls) => {
                    *skipped.entry("text".to_owned()).or_default() += layer.words.len()
                }
                Some(_) => {}
            }
            for (kind, count) in &layer.skipped {
                *skipped.entry(kind.clone()).or_default() += count;
            }
        }
        let names = list(unused.iter().map(|(name, _)| format!("\"{name}\"")));
        skipped.insert(
            format!("what is on other layers ({names})"),
            unused.iter().map(|(_, count)| count).sum(),
        );
        skipped
    }
}
