//! A drawing's layers as the parts of a site, and what can be wrong with them.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Error, Result};

use super::table::{PlanTable, UNITS_MEND};
use crate::files::{TomlSource, rounded};
use crate::geometry::{Bounds, Polygon, Region, SiteM};
use crate::plans::building::{Building, Drawn};
use crate::plans::clipping::unmasked;
use crate::plans::drawing::{CodePage, Drawing, Figure, Layer, Transform, list};
use crate::plans::guess::units::{Evidence, is_same};
use crate::plans::layers::{Concealment, Part, concealments, named_part};
use crate::plans::linework::Linework;
use crate::plans::places::{self, Place, Sketches};
use crate::plans::{floor, vocabulary};

const SITE_M: std::ops::RangeInclusive<f64> = 2.0..=5000.0;
/// Round a plan that has no floor.
const MARGIN_M: f64 = 1.0;
/// Each goal has its own routes, so a layer of furniture named by mistake would never load.
const MOST_PLACES: usize = 200;
const THICKEST_LINING_M: f64 = 0.09;
const MOST_MISSING: usize = 8;

/// A drawing with the scene's keys for it.
pub struct Import<'a> {
    table: &'a PlanTable,
    source: &'a TomlSource<'a>,
    pub(super) drawing: &'a Drawing,
    storey: u16,
    /// Each layer with each part that it has, and what conceals it as that.
    claims: Vec<(usize, &'a str, &'a Layer, Part, Option<Concealment>)>,
    /// From the drawing's coordinates to the building's.
    pub to_metres: Transform,
}

impl<'a> Import<'a> {
    /// `is_cut` if the scene has a floor of its own.
    pub fn new(
        table: &'a PlanTable,
        source: &'a TomlSource<'a>,
        drawing: &'a Drawing,
        is_cut: bool,
    ) -> Result<Self> {
        table.refuse_unknown_layers(source, drawing)?;
        let choice = &table.choice();
        let claims = drawing
            .layers
            .iter()
            .enumerate()
            .flat_map(|(index, (name, layer))| {
                choice.parts_of(name).into_iter().map(move |part| {
                    let concealment = choice.concealment(drawing, name, part).filter(|&how| {
                        part.is_built() || part == Part::Doors && how == Concealment::Hidden
                    });
                    (index, name.as_str(), layer, part, concealment)
                })
            });
        let mut import = Self {
            table,
            source,
            drawing,
            storey: table.storey(source, drawing)?,
            claims: claims.collect(),
            to_metres: Transform::identity(),
        };
        let metres = import.metres_per_unit(is_cut)?;
        import.to_metres = Transform::scale(metres, metres).then_translate(table.shift(source)?);
        Ok(import)
    }

    fn layers(&self, part: Part) -> Vec<(&'a str, &'a Layer)> {
        let own = self
            .claims
            .iter()
            .filter(|claim| claim.3 == part && claim.4.is_none());
        own.map(|claim| (claim.1, claim.2)).collect()
    }

    pub fn parts(&self) -> Vec<(String, Part)> {
        self.claims
            .iter()
            .filter(|claim| claim.4.is_none())
            .map(|claim| (claim.1.to_owned(), claim.3))
            .collect()
    }

    /// Those of this storey, in metres.
    fn in_metres(&self, figures: &'a [Figure]) -> impl Iterator<Item = Figure> {
        let own = figures.iter().filter(|figure| figure.storey == self.storey);
        own.map(|figure| figure.clone().transformed(&self.to_metres))
    }

    pub fn figures(&self, part: Part) -> Vec<Figure> {
        self.layers(part)
            .into_iter()
            .flat_map(|(_, layer)| self.in_metres(&layer.figures))
            .collect()
    }

    pub fn building(&self) -> Building {
        let shown = self.claims.iter().filter(|claim| {
            (claim.3.is_built() || claim.3 == Part::Doors) && claim.4 != Some(Concealment::Hidden)
        });
        let drawn = shown.flat_map(|&(layer, name, own, part, concealment)| {
            let is_mixed = part == Part::Doors
                && name != named_part(name)
                && vocabulary::part_named(name).is_none();
            self.in_metres(&own.figures).map(move |figure| Drawn {
                figure,
                part,
                layer,
                is_only_swings: concealment.is_some() || is_mixed,
            })
        });
        let mut building = Building::of(unmasked(
            drawn.collect(),
            &self.in_metres(&self.drawing.masks).collect::<Vec<_>>(),
        ));
        // A building model has its openings, so only a lining that was left across one is cut.
        for door in building.doors.iter_mut().filter(|_| {
            self.drawing
                .model
                .as_ref()
                .is_some_and(|model| model.has_openings)
        }) {
            door.through_m = door
                .through_m
                .filter(|[right_m, left_m]| left_m - right_m < THICKEST_LINING_M);
        }
        building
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
                .filter(|figure| figure.storey == self.storey)
                .flat_map(Figure::spots)
                .peekable();
            spots.peek().is_some().then(|| Bounds::from_points(spots))
        };
        of(&[Part::Floor]).or_else(|| of(&Part::ALL))
    }

    fn metres_per_unit(&self, is_cut: bool) -> Result<f64> {
        let refusal = |problem: String| {
            self.source
                .error_at(&self.table.file, format!("{} {problem}", self.drawing.name))
        };
        let layers = self.drawing.list_layers();
        let size = self.extent().map(|extent| extent.size()).ok_or_else(|| {
            refusal(format!("has no lines on layers for the floor, walls, entrances or goals; let `crowdtable plan` guess them, or name them in [plan], as `walls = \"A-WALL\"`. Its layers are {layers}"))
        })?;
        let metres = self.table.metres_per_unit(self.source, self.drawing)?.ok_or_else(|| {
            refusal(format!("states no units, and is {:.1} by {:.1} of them; in [plan], {UNITS_MEND}. Its layers are {layers}", size.width, size.height))
        })?;
        // A part of a larger drawing may be cut out.
        let longest_m = size.width.max(size.height) * metres;
        if !(SITE_M.contains(&longest_m)
            || is_cut && longest_m > *SITE_M.end() && self.table.has_units())
        {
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
        window: Option<&Polygon<SiteM>>,
        skipped: &mut BTreeMap<String, usize>,
    ) -> Result<Region<SiteM>> {
        let (figures, back) = (
            self.figures(Part::Floor),
            self.to_metres.inverse().unwrap_or_default(),
        );
        let linework = Linework::of(figures.iter(), false);
        if let Some([from, .., to]) = floor::open_edge(&linework).map(Vec::as_slice) {
            let [a, b] = [from, to]
                .map(|&end| back.transform_point(end))
                .map(|end| format!("({:.2}, {:.2})", end.x, end.y));
            let problem = format!(
                "has a floor that is not closed: its edge stops at {a} and {b}, {:.2} m apart; join them. Found {} open and {} closed outlines on {}",
                from.distance_to(*to),
                linework.lines.len(),
                linework.areas.len(),
                list(
                    self.layers(Part::Floor)
                        .iter()
                        .map(|(name, _)| named_part(name))
                        .collect::<BTreeSet<_>>()
                        .into_iter()
                        .map(|name| format!("\"{name}\""))
                )
            );
            return Err(self.error(Part::Floor, &problem));
        }
        let extent = self
            .to_metres
            .outer_transformed_box(&self.extent().unwrap_or_default());
        if self.layers(Part::Floor).is_empty() || figures.is_empty() && self.drawing.model.is_some()
        {
            let around = || Polygon::rectangle(extent.inflate(MARGIN_M, MARGIN_M));
            return Ok(window.cloned().unwrap_or_else(around).into());
        }
        let parts = floor::floor_parts(&linework, window);
        let mut parts = if self.drawing.model.is_some() {
            floor::joined_by_voids(parts)
        } else {
            parts
        }
        .into_iter();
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

    pub fn places(&self, part: Part, building: &Building) -> Result<Vec<Place>> {
        let mut layers = BTreeMap::<&str, Sketches>::new();
        for (name, layer) in self.layers(part) {
            let own = layers.entry(named_part(name)).or_default();
            own.figures.extend(self.in_metres(&layer.figures));
            own.words.extend(
                layer
                    .words
                    .iter()
                    .map(|(at, words)| (self.to_metres.transform_point(*at), words.clone())),
            );
        }
        places::places(&layers, building, MOST_PLACES).map_err(|count| {
self.error(part, &format!("has {count} {}, and the most is {MOST_PLACES}; put them alone on a layer, one outline each", part.key()))
})
    }

    /// The layers that no key takes.
    fn unused(&self) -> impl Iterator<Item = (&'a String, &'a Layer)> {
        let layers = self.drawing.layers.iter().enumerate();
        layers
            .filter(|(index, _)| {
                self.claims
                    .binary_search_by_key(index, |claim| claim.0)
                    .is_err()
            })
            .map(|(_, layer)| layer)
    }

    /// What the user should know besides the count of what was skipped.
    pub fn remarks(&self) -> Vec<String> {
        let guessed = self.drawing.code_page.filter(|page| page.is_guess);
        let may_lack_goals = self.layers(Part::Goals).is_empty()
            && self.unused().next().is_some()
            && !self.is_drafted();
        let goals = may_lack_goals.then(|| {
            "if goals are drawn, name their layer in [plan], as `goals = \"Exits\"`".to_owned()
        });
        let lost = [Part::Windows, Part::Columns, Part::Openings, Part::Doors]
            .into_iter()
            .filter(|&part| self.table.key(part).is_none())
            .filter_map(|part| {
                let shown = self.unused().filter(|(name, _)| {
                    concealments(self.drawing, name).next().is_none() && !self.is_drafted()
                });
                let (name, _) = shown
                    .into_iter()
                    .find(|(name, _)| vocabulary::part_named(name) == Some(part))?;
                Some(format!(
                    "\"{}\" seems to hold {1}, which count only if `{1}` names their layer",
                    named_part(name),
                    part.key()
                ))
            });
        goals
            .into_iter()
            .chain(lost)
            .chain(guessed.map(CodePage::caveat))
            .chain(self.doubted_units())
            .collect()
    }

    /// Every layer has been looked at, as `crowdtable plan` shows by writing `ignore`.
    fn is_drafted(&self) -> bool {
        self.table.key(Part::Ignore).is_some()
    }

    /// Files often state wrong ones.
    fn doubted_units(&self) -> Option<String> {
        if self.table.has_units() || self.drawing.model.is_some() {
            return None;
        }
        let roles = self.claims.iter().map(|claim| (claim.1, claim.3)).collect();
        let guess = Evidence::of(self.drawing, &roles)
            .guess(self.drawing)
            .filter(|guess| !guess.is_doubtful && !guess.grounds.is_empty())?;
        let metres = guess.metres_per_unit * guess.drawn_at.unwrap_or(1.0);
        if is_same(metres, self.to_metres.m11) {
            return None;
        }
        Some(format!(
            "its stated units look wrong, as `units = {metres}` would give {}; write `units` in [plan] either way",
            guess.grounds.join(" and ")
        ))
    }

    /// Why walls may be missing.
    pub fn missing(&self) -> Vec<String> {
        let built = self
            .claims
            .iter()
            .filter(|claim| claim.3.is_built() && claim.4.is_none());
        let unread = built.flat_map(|claim| {
            claim
                .2
                .skipped
                .keys()
                .map(|kind| (kind, named_part(claim.1)))
        });
        let is_harmless = |kind: &str| {
            [
                "POINT",
                "invisible",
                "in paper space",
                "DIMENSION",
                "LEADER",
                "MULTILEADER",
                "XLINE",
                "RAY",
                "ATTRIB",
            ]
            .contains(&kind)
        };
        let of_layers = unread
            .filter(|(kind, _)| !is_harmless(kind))
            .map(|(kind, layer)| {
                format!(
                    "\"{layer}\" holds {kind}, which cannot be read; turn that into plain lines"
                )
            });
        self.drawing
            .missing
            .iter()
            .cloned()
            .chain(of_layers.collect::<BTreeSet<_>>())
            .take(MOST_MISSING)
            .collect()
    }

    pub fn skipped(&self) -> BTreeMap<String, usize> {
        let mut skipped = self.drawing.skipped.clone();
        let mut count =
            |what: &str, count: usize| *skipped.entry(what.to_owned()).or_default() += count;
        for claims in self.claims.chunk_by(|a, b| a.0 == b.0) {
            let (_, _, layer, part, concealment) = claims[claims.len() - 1];
            match concealment {
                Some(Concealment::Dashed) => count("dashed line", layer.count),
                Some(Concealment::Hidden) => count("what is hidden or white", layer.count),
                None if matches!(part, Part::Floor | Part::Walls) => {
                    count("text", layer.words.len())
                }
                None => {}
            }
            layer
                .skipped
                .iter()
                .for_each(|(kind, many)| count(kind, *many));
        }
        let names: BTreeSet<_> = self.unused().map(|(name, _)| named_part(name)).collect();
        let names = list(names.iter().map(|name| format!("\"{name}\"")));
        count(
            &format!("what is on other layers ({names})"),
            self.unused().map(|(_, layer)| layer.count).sum(),
        );
        if self.is_drafted() {
            BTreeMap::new()
        } else {
            skipped
        }
    }
}
