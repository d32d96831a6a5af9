//! The storeys and the elements of a model, and their shapes by way of ifc-lite.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use ifc_lite_core::{DecodedEntity, EntityDecoder, EntityIndex, EntityScanner, build_entity_index};
use ifc_lite_geometry::{GeometryRouter, TessellationQuality};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::mesh::Mesh;
use crate::plans::model::Storey;
use crate::plans::progress;
use crate::threads::catch_panic;

/// Storeys that are nearer than this in height are one, as those of two buildings may be.
const SAME_STOREY_M: f64 = 0.35;
/// The decoder keeps all that it has read, so each one serves only so many elements.
const BATCH: usize = 64;
/// Places of attributes that all elements have.
const NAME: usize = 2;
const PLACEMENT: usize = 5;
const REPRESENTATION: usize = 6;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Wall,
    CurtainWall,
    Column,
    Railing,
    Window,
    Door,
    Slab,
    Space,
    Stair,
    Ramp,
    Escalator,
    Lift,
    Furniture,
    Other,
}

pub struct Element<'a> {
    pub id: u32,
    pub class: &'a str,
    pub kind: Kind,
    /// The id of what it is part of, or its own.
    pub whole: u32,
}

pub struct File<'a> {
    bytes: &'a [u8],
    index: Arc<EntityIndex>,
    /// By the id of what they are cut in.
    openings: FxHashMap<u32, Vec<u32>>,
    /// Shapes are reckoned from here, so that survey coordinates keep their digits.
    anchor: (f64, f64, f64),
    pub metres_per_unit: f64,
    /// From the lowest.
    pub storeys: Vec<Storey>,
    pub elements: Vec<Element<'a>>,
}

fn kind_of(class: &str) -> Option<Kind> {
    let class = class.to_ascii_uppercase();
    Some(
        match class
            .strip_prefix("IFC")?
            .trim_end_matches("STANDARDCASE")
            .trim_end_matches("ELEMENTEDCASE")
        {
            "WALL" | "CHIMNEY" => Kind::Wall,
            "CURTAINWALL" | "PLATE" => Kind::CurtainWall,
            "COLUMN" => Kind::Column,
            "RAILING" => Kind::Railing,
            "WINDOW" => Kind::Window,
            "DOOR" => Kind::Door,
            "SLAB" | "COVERING" | "ROOF" => Kind::Slab,
            "SPACE" => Kind::Space,
            "STAIR" | "STAIRFLIGHT" => Kind::Stair,
            "RAMP" | "RAMPFLIGHT" => Kind::Ramp,
            "FURNISHINGELEMENT" | "FURNITURE" | "SYSTEMFURNITUREELEMENT" => Kind::Furniture,
            "TRANSPORTELEMENT" | "BUILDINGELEMENTPROXY" | "MEMBER" | "BUILDINGELEMENTPART" => {
                Kind::Other
            }
            _ => return None,
        },
    )
}

/// Lifts and escalators are told by what they are called more often than by their class.
fn machine_named(entity: &DecodedEntity) -> Option<Kind> {
    let texts = entity
        .attributes
        .iter()
        .skip(NAME)
        .filter_map(|value| value.as_enum().or(value.as_string()));
    let words = texts.collect::<Vec<_>>().join(" ").to_lowercase();
    let says = |known: &[&str]| {
        words
            .split(|letter: char| !letter.is_alphabetic())
            .any(|word| known.contains(&word))
    };
    match () {
        _ if says(&[
            "lobby", "hall", "door", "machine", "pit", "vorraum", "button", "lifting",
        ]) =>
        {
            None
        }
        _ if says(&[
            "escalator",
            "rolltreppe",
            "fahrtreppe",
            "roltrap",
            "エスカレーター",
        ]) =>
        {
            Some(Kind::Escalator)
        }
        _ if says(&[
            "elevator",
            "lift",
            "aufzug",
            "ascenseur",
            "ascensor",
            "ascensore",
            "elevador",
            "hiss",
            "heis",
            "winda",
            "лифт",
            "エレベーター",
            "电梯",
        ]) =>
        {
            Some(Kind::Lift)
        }
        _ => None,
    }
}

/// `placed_m` is the height of its placement.
fn storey_of(
    id: u32,
    storey: &DecodedEntity,
    placed_m: Option<f64>,
    metres_per_unit: f64,
) -> Option<Storey> {
    let stated = storey.get_float(9).map(|height| height * metres_per_unit);
    // Some programs leave every storey's placement at 0.
    let elevation_m = placed_m
        .filter(|&height| height != 0.0)
        .or(stated)
        .unwrap_or(0.0);
    let name = storey
        .get_string(NAME)
        .filter(|name| !name.is_empty())
        .map_or(format!("#{id}"), str::to_owned);
    (elevation_m.abs() < 9000.0).then_some(Storey {
        name,
        elevation_m,
        is_ground: false,
        is_inhabited: false,
    })
}

impl<'a> File<'a> {
    pub fn scan(bytes: &'a [u8]) -> Self {
        let index = Arc::new(build_entity_index(bytes));
        progress::report(0.1);
        let mut decoder = EntityDecoder::with_arc_index(bytes, index.clone());
        let metres_per_unit = decoder.length_unit_scale();
        let router = GeometryRouter::with_scale(metres_per_unit);
        let anchor = router
            .detect_rtc_anchor_for_file(bytes, &mut decoder)
            .unwrap_or_default();
        let mut file = Self {
            bytes,
            index,
            openings: FxHashMap::default(),
            anchor,
            metres_per_unit,
            storeys: Vec::new(),
            elements: Vec::new(),
        };
        file.read_entities(&mut decoder, &router);
        file.sort_storeys();
        file
    }

    fn read_entities(&mut self, decoder: &mut EntityDecoder, router: &GeometryRouter) {
        let (mut scanner, mut wholes, mut kinds) = (
            EntityScanner::new(self.bytes),
            HashMap::new(),
            HashMap::new(),
        );
        let mut classes = HashMap::new();
        while let Some((id, class, start, end)) = scanner.next_entity() {
            let kind = *classes.entry(class).or_insert_with(|| kind_of(class));
            let is = |name: &str| class.eq_ignore_ascii_case(name);
            let is_wanted = kind.is_some()
                || is("IfcBuildingStorey")
                || is("IfcRelVoidsElement")
                || is("IfcRelAggregates");
            let Some(entity) = is_wanted.then(|| decoder.decode_at_uncached(start, end)) else {
                continue;
            };
            let element = |kind| Element {
                id,
                class,
                kind,
                whole: id,
            };
            match (entity, kind) {
                (Err(_), kind) => self.elements.extend(kind.map(element)),
                (Ok(entity), Some(kind)) => {
                    let kind = matches!(kind, Kind::Other | Kind::Space)
                        .then(|| machine_named(&entity))
                        .flatten()
                        .unwrap_or(kind);
                    kinds.insert(id, kind);
                    self.elements
                        .extend(entity.get_ref(REPRESENTATION).map(|_| element(kind)));
                }
                (Ok(storey), _) if is("IfcBuildingStorey") => {
                    let placed = storey
                        .get_ref(PLACEMENT)
                        .and_then(|_| router.resolve_scaled_placement(&storey, decoder).ok());
                    let placed_m = placed.map(|matrix| matrix[14]);
                    self.storeys
                        .extend(storey_of(id, &storey, placed_m, self.metres_per_unit));
                }
                (Ok(relation), _) if is("IfcRelVoidsElement") => {
                    relation.get_ref(4).into_iter().for_each(|host| {
                        self.openings
                            .entry(host)
                            .or_default()
                            .extend(relation.get_ref(5))
                    })
                }
                (Ok(relation), _) => wholes.extend(
                    relation
                        .get_refs(5)
                        .into_iter()
                        .flatten()
                        .zip(relation.get_ref(4).into_iter().cycle()),
                ),
            }
        }
        self.give_parts_their_wholes(&wholes, &kinds);
    }

    /// From the lowest, each once and with a name of its own.
    fn sort_storeys(&mut self) {
        self.storeys
            .sort_by(|a, b| a.elevation_m.total_cmp(&b.elevation_m));
        self.storeys.dedup_by(|upper, lower| {
            upper.elevation_m - lower.elevation_m < SAME_STOREY_M
                && (upper.name == lower.name || upper.elevation_m - lower.elevation_m < 0.01)
        });
        for index in 0..self.storeys.len().min(200) {
            if self.storeys[..index]
                .iter()
                .any(|lower| lower.name == self.storeys[index].name)
            {
                self.storeys[index].name += &format!(" ({})", index + 1);
            }
        }
    }

    pub fn has_openings(&self) -> bool {
        !self.openings.is_empty()
    }

    /// A slab in a stair is a landing, and a member in a curtain wall is a mullion.
    fn give_parts_their_wholes(&mut self, wholes: &HashMap<u32, u32>, kinds: &HashMap<u32, Kind>) {
        for element in &mut self.elements {
            let Some((&whole, &kind)) = wholes
                .get(&element.id)
                .and_then(|whole| kinds.get_key_value(whole))
            else {
                continue;
            };
            let is_trim =
                element.class.eq_ignore_ascii_case("IfcMember") && kind != Kind::CurtainWall;
            if matches!(
                element.kind,
                Kind::Slab | Kind::Other | Kind::Stair | Kind::Ramp
            ) && kind != Kind::Space
                && !is_trim
            {
                (element.kind, element.whole) = (kind, whole);
            }
            if let Some(openings) = self.openings.get(&whole).cloned() {
                self.openings
                    .entry(element.id)
                    .or_default()
                    .extend(openings);
            }
        }
        self.elements.retain(|element| {
            element.kind != Kind::Other || !element.class.eq_ignore_ascii_case("IfcMember")
        });
    }

    /// For each element; `None` where its shape cannot be made.
    pub fn cut_each<T: Send>(&self, cut: impl Fn(&Element, &Mesh) -> T + Sync) -> Vec<Option<T>> {
        let done = AtomicUsize::new(0);
        let of_batch = |batch: &[Element]| {
            let mut decoder = EntityDecoder::with_arc_index(self.bytes, self.index.clone());
            let mut router = GeometryRouter::with_scale_and_rtc(self.metres_per_unit, self.anchor);
            router.set_tessellation_quality(TessellationQuality::Low);
            let mut of_element = |element: &Element| {
                progress::step(done.fetch_add(1, Relaxed), self.elements.len());
                let entity = decoder.decode_by_id(element.id).ok()?;
                let parts = router
                    .process_element_with_voids_parts(&entity, &mut decoder, &self.openings)
                    .ok()?;
                Some(cut(element, &Mesh::of(&parts, self.anchor)?))
            };
            batch
                .iter()
                .map(|element| {
                    catch_panic(std::panic::AssertUnwindSafe(|| of_element(element))).flatten()
                })
                .collect::<Vec<_>>()
        };
        self.elements
            .par_chunks(BATCH)
            .flat_map_iter(of_batch)
            .collect()
    }
}
