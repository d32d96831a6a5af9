//! What OpenStreetMap's tags mean for somebody on foot.

use super::Values;
use crate::plans::drawing::Figure;
use crate::plans::model::FlightKind;

const TRACK_M: f64 = 3.0;
/// Any of these shows that a feature is from OpenStreetMap.
const MAPPED: [&str; 16] = [
    "highway",
    "building",
    "indoor",
    "railway",
    "natural",
    "landuse",
    "amenity",
    "leisure",
    "barrier",
    "shop",
    "@id",
    "osm_id",
    "public_transport",
    "boundary",
    "building:part",
    "man_made",
];

#[derive(Clone, Default)]
pub struct Tags(pub Values);

pub enum Meaning {
    Nothing,
    Floor,
    /// Floor with a wall round it.
    Room,
    /// Each of these has its layer.
    Solid(&'static str),
    /// With its width, or 0.
    Barrier(&'static str, f64),
    /// A map from another source has layers of its own.
    Named(String),
    /// These two have their widths.
    Door(f64),
    Passage(f64),
    Lift,
    /// `rises` is in the direction in which it is drawn.
    Flight {
        kind: FlightKind,
        rises: Option<bool>,
        width_m: f64,
    },
}

impl Tags {
    fn get(&self, key: &str) -> Option<&str> {
        self.0
            .get(key)
            .map(String::as_str)
            .filter(|&value| value != "no")
    }

    fn is(&self, key: &str, values: &[&str]) -> bool {
        self.get(key).is_some_and(|value| values.contains(&value))
    }

    fn width_or(&self, usual_m: f64) -> f64 {
        let given = self
            .get("width")
            .and_then(|width| width.trim_end_matches([' ', 'm']).parse().ok());
        given
            .filter(|width_m| (0.6..12.0).contains(width_m))
            .unwrap_or(usual_m)
    }

    /// Whether a closed way with these tags is an area, and not a line that comes round.
    pub fn fill_a_ring(&self) -> bool {
        self.get("area").is_some()
            || self.get("barrier").is_none() && self.get("highway").is_none()
            || self.get("building").is_some()
            || self.get("indoor").is_some()
    }

    pub fn is_indoor_floor(&self) -> bool {
        self.is("indoor", &["area", "corridor"])
    }

    /// `0;1`, `-2-1`, or else the ground.
    pub fn levels(&self) -> Vec<f64> {
        let of_entry = |entry: &str| -> Vec<f64> {
            let range = entry
                .match_indices('-')
                .find(|&(at, _)| at > 0)
                .and_then(|(at, _)| {
                    entry[..at]
                        .parse::<i8>()
                        .ok()
                        .zip(entry[at + 1..].parse::<i8>().ok())
                });
            match range {
                Some((a, b)) => (a.min(b)..=a.max(b)).map(f64::from).collect(),
                None => entry
                    .parse()
                    .ok()
                    .filter(|level: &f64| level.abs() < 150.0)
                    .map(|level| level + 0.0)
                    .into_iter()
                    .collect(),
            }
        };
        let entries = ["level", "repeat_on"]
            .into_iter()
            .filter_map(|key| self.get(key))
            .flat_map(|list| list.split([';', ',']));
        let levels: Vec<f64> = entries.flat_map(|entry| of_entry(entry.trim())).collect();
        let is_off_ground = self
            .get("layer")
            .is_some_and(|layer| layer.parse::<i8>().is_ok_and(|layer| layer < 0))
            && !self.is("tunnel", &["building_passage"])
            || self.is("tunnel", &["yes", "culvert"])
            || self.is("location", &["underground", "roof", "overhead"]);
        if levels.is_empty() && !is_off_ground {
            vec![0.0]
        } else {
            levels
        }
    }

    /// `is_alone` if it is the map's only area.
    pub fn meaning(&self, figure: &Figure, is_indoors: bool, is_alone: bool) -> Meaning {
        let has = |key| self.get(key).is_some();
        let (is_point, is_area) = (figure.spots().nth(1).is_none(), figure.closed);
        match () {
            _ if self.is("highway", &["elevator"]) || self.is("room", &["elevator"]) => {
                Meaning::Lift
            }
            _ if is_point => self.of_point(is_indoors),
            _ if !is_area
                && (self.is("highway", &["steps"]) || has("highway") && has("incline")) =>
            {
                self.flight()
            }
            _ if is_area
                && is_indoors
                && (self.is_indoor_floor()
                    || self.is("railway", &["platform"])
                    || self.is("highway", &["pedestrian", "footway"])) =>
            {
                Meaning::Floor
            }
            _ if is_area && is_indoors && self.is("indoor", &["room"]) => Meaning::Room,
            _ if self.is("indoor", &["wall", "column"]) => Meaning::Solid("walls/indoors"),
            _ if self.is("barrier", &["kerb", "bollard"]) => Meaning::Nothing,
            _ if has("barrier") && !has("building") => Meaning::Barrier("walls/barriers", 0.0),
            _ if is_indoors => Meaning::Nothing,
            _ => self.outdoors(is_area, is_alone),
        }
    }

    fn of_point(&self, is_indoors: bool) -> Meaning {
        let has = |key| self.get(key).is_some();
        match () {
            _ if (self.is("locked", &["yes"])
                || self.is("access", &["private"])
                || self.0.get("access").is_some_and(|access| access == "no"))
                && !self.is("foot", &["yes", "designated", "permissive"]) =>
            {
                Meaning::Nothing
            }
            _ if is_indoors
                && (has("door")
                    || has("entrance")
                    || self.is("indoor", &["door"])
                    || self.0.contains_key("door")) =>
            {
                Meaning::Door(self.width_or(1.4))
            }
            _ if self.is(
                "barrier",
                &["gate", "entrance", "turnstile", "lift_gate", "swing_gate"],
            ) =>
            {
                Meaning::Door(self.width_or(2.0))
            }
            _ => Meaning::Nothing,
        }
    }

    fn outdoors(&self, is_area: bool, is_alone: bool) -> Meaning {
        let has = |key| self.get(key).is_some();
        match () {
            _ if self.is("tunnel", &["building_passage"])
                || has("highway") && (has("bridge") || has("covered")) =>
            {
                Meaning::Passage(self.width_or(3.0))
            }
            _ if is_area
                && has("building")
                && !self.is("building", &["roof", "carport", "bridge"])
                && !has("building:min_level") =>
            {
                Meaning::Solid("walls/buildings")
            }
            _ if is_area
                && (self.is("natural", &["water"])
                    || self.is("amenity", &["fountain"])
                    || self.is("leisure", &["swimming_pool"])) =>
            {
                Meaning::Solid("walls/water")
            }
            _ if self.is("waterway", &["river", "canal", "stream", "ditch"]) && !is_area => {
                Meaning::Barrier(
                    "walls/water",
                    self.width_or(if self.is("waterway", &["river", "canal"]) {
                        6.0
                    } else {
                        1.0
                    }),
                )
            }
            _ if self.is("natural", &["cliff"]) => Meaning::Barrier("walls/barriers", 0.0),
            _ if self.is("railway", &["rail", "light_rail"]) && !has("bridge") => {
                Meaning::Barrier("walls/railways", TRACK_M)
            }
            _ if MAPPED.into_iter().any(has) => Meaning::Nothing,
            _ => match ["layer", "Layer", "category", "class", "type", "kind"]
                .into_iter()
                .find_map(|key| self.get(key))
            {
                Some(layer)
                    if crate::plans::vocabulary::part_named(layer).is_some()
                        || layer.eq_ignore_ascii_case("floor") =>
                {
                    Meaning::Named(layer.to_owned())
                }
                _ if is_area && is_alone => Meaning::Floor,
                _ => Meaning::Solid("walls/untagged"),
            },
        }
    }

    fn flight(&self) -> Meaning {
        let rises = self
            .get("incline")
            .map(|incline| incline != "down" && !incline.starts_with('-'));
        let kind = match self.get("conveying") {
            Some("forward") => FlightKind::Escalator(rises),
            Some("backward") => FlightKind::Escalator(rises.map(|rises| !rises)),
            Some(_) => FlightKind::Escalator(None),
            None if self.is("highway", &["steps"]) => FlightKind::Stair,
            None => FlightKind::Ramp,
        };
        Meaning::Flight {
            kind,
            rises,
            width_m: self.width_or(if matches!(kind, FlightKind::Escalator(_)) {
                1.0
            } else {
                2.0
            }),
        }
    }
}
