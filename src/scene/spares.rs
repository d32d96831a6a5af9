//! Models that the scene does not describe: what they were measured to be, and what they were told to do.

use std::fmt::Write;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::location::{Location, Marks, PlaceId};
use super::{
    Arrivals, Entrance, Goal, GoalId, Journey, Layout, PieceId, Scene, Seconds, Site, Stop,
};

use crate::geometry::{Bounds, Point, Polygon, TableMm};

/// Of those who pass, the share who go into a shop.
pub const SHOPPERS: f64 = 0.3;
/// Of a desk's front, for each who is served.
const CLERK_M: f64 = 2.0;
const MOST_CLERKS: usize = 8;

/// A block's shape, in its marker's frame.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Form {
    /// Counter-clockwise.
    pub outline: Vec<Point<TableMm>>,
    /// 0 if it is not known.
    pub height_mm: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum SpareRole {
    Shop,
    Desk,
    Entrance,
    Exit,
}

/// One role that a spare has, or had.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Duty {
    pub marker: u32,
    pub role: SpareRole,
    /// People stand to its right.
    pub front: [Point<TableMm>; 2],
    /// Seconds at a shop or a desk; people a minute through an entrance.
    pub setting: f64,
    /// It keeps its place in the site's lists, as people on the floor know it by that.
    pub has_ended: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Spares {
    /// With their markers.
    pub forms: Vec<(u32, Form)>,
    pub duties: Vec<Duty>,
}

pub fn spare_name(marker: u32) -> String {
    format!("spare {marker}")
}

pub fn is_spare_name(name: &str) -> bool {
    name.strip_prefix("spare ")
        .is_some_and(|marker| marker.parse::<u32>().is_ok())
}

impl Form {
    /// Heights that differ by more are of two blocks.
    pub const LIKE_HEIGHT_MM: f64 = 8.0;

    pub fn polygon(&self) -> Polygon<TableMm> {
        self.outline.iter().copied().collect()
    }

    /// The share of either's footprint that both have.
    pub fn overlap_with(&self, other: &Polygon<TableMm>) -> f64 {
        const PROBES: u32 = 80;
        let own = self.polygon();
        let bounds = own.bounds().union(&other.bounds());
        let probe = |k: u32| {
            let [x, y] =
                [k % PROBES, k / PROBES].map(|at| (f64::from(at) + 0.5) / f64::from(PROBES));
            bounds.min + bounds.size().to_vector().component_mul([x, y].into())
        };
        let count = |holds: fn(bool, bool) -> bool| {
            (0..PROBES * PROBES)
                .map(probe)
                .filter(|&at| holds(own.contains(at), other.contains(at)))
                .count()
        };
        count(|a, b| a && b) as f64 / count(|a, b| a || b).max(1) as f64
    }

    /// Whether two measurements may be of one block.
    pub fn is_like(&self, other: &Self) -> bool {
        (self.height_mm - other.height_mm).abs() < Self::LIKE_HEIGHT_MM
            && self.overlap_with(&other.polygon()) > 0.88
    }

    /// Along its longest side, and across that.
    pub fn size_mm(&self) -> [f64; 2] {
        let sides = self
            .polygon()
            .edges()
            .map(|(from, to)| to - from)
            .collect::<Vec<_>>();
        let along = (sides
            .into_iter()
            .max_by(|a, b| a.length().total_cmp(&b.length())))
        .unwrap_or_default()
        .normalize();
        let turned = (self.outline.iter()).map(|corner| {
            Point::<TableMm>::new(
                along.dot(corner.to_vector()),
                along.cross(corner.to_vector()),
            )
        });
        Bounds::from_points(turned).size().to_array()
    }
}

impl Duty {
    pub fn clerks(&self, site: &Site) -> usize {
        let front_m = self.front[0].distance_to(self.front[1]) / site.scale.mm_per_m();
        ((front_m / CLERK_M) as usize).clamp(1, MOST_CLERKS)
    }
}

impl Spares {
    /// Those that stand in a layout, in the order in which a saved one lists them. `site` may be a saved layout's.
    pub fn in_layout(site: &Site, layout: &Layout) -> Self {
        let standing =
            (site.pieces_by_id()).filter(|&(id, _)| layout.copies_of(id).next().is_some());
        let mut spares = Self::default();
        for (id, piece) in standing {
            let Some(marker) = piece
                .code()
                .filter(|&marker| piece.name == spare_name(marker))
            else {
                continue;
            };
            let form = Form {
                outline: piece.shape.outline.corners.clone(),
                height_mm: piece.height_mm,
            };
            spares.forms.push((marker, form));
            spares.duties.extend(
                site.places_on(id)
                    .find_map(|place| duty_at(site, place, marker)),
            );
        }
        spares
    }

    pub fn form_of(&self, marker: u32) -> Option<&Form> {
        self.forms
            .iter()
            .find(|known| known.0 == marker)
            .map(|known| &known.1)
    }

    pub fn duty_of(&self, marker: u32) -> Option<&Duty> {
        (self.duties.iter()).find(|duty| duty.marker == marker && !duty.has_ended)
    }

    /// Another shape is an obstacle again.
    pub fn reshape(&mut self, marker: u32, form: &Form) {
        if self
            .form_of(marker)
            .is_none_or(|known| !known.is_like(form))
        {
            self.forget(marker);
            self.forms.push((marker, form.clone()));
        }
    }

    pub fn forget(&mut self, marker: u32) {
        self.forms.retain(|known| known.0 != marker);
        self.assign(marker, None);
    }

    /// What it does, and with which setting; `None` for an obstacle.
    pub fn role_of(&self, marker: u32) -> Option<(SpareRole, f64)> {
        self.duty_of(marker).map(|duty| (duty.role, duty.setting))
    }

    /// `None` makes it an obstacle.
    pub fn assign(&mut self, marker: u32, duty: Option<Duty>) {
        let own = self.duties.iter_mut().filter(|duty| duty.marker == marker);
        own.for_each(|duty| duty.has_ended = true);
        let Some(duty) = duty else { return };
        match (self.duties.iter_mut()).find(|old| (old.marker, old.role) == (marker, duty.role)) {
            Some(old) => *old = duty,
            None => self.duties.push(duty),
        }
    }

    /// Whether every number is one that the table could have given.
    pub fn is_sound(&self) -> bool {
        let is_near = |at: &Point<TableMm>| at.to_vector().length() < 1e4;
        let is_form = |(_, form): &(u32, Form)| {
            form.outline.iter().all(is_near)
                && form.outline.len() < 1000
                && form.polygon().signed_area() > 1.0
                && (0.0..1e3).contains(&form.height_mm)
        };
        let is_duty = |duty: &Duty| {
            duty.front.iter().all(is_near)
                && duty.front[0].distance_to(duty.front[1]) > 0.1
                && (0.0..1e4).contains(&duty.setting)
        };
        self.forms.iter().all(is_form) && self.duties.iter().all(is_duty)
    }
}

fn duty_at(site: &Site, place: PlaceId, marker: u32) -> Option<Duty> {
    let Location::OnPiece(_, marks) = site.location_of(place) else {
        return None;
    };
    let (role, setting) = match place {
        PlaceId::Stop(stop) if site.stops[stop].is_indoors => {
            (SpareRole::Shop, site.stops[stop].dwell.most)
        }
        PlaceId::Stop(stop) => (SpareRole::Desk, site.stops[stop].dwell.most),
        PlaceId::Entrance(entrance) => (
            SpareRole::Entrance,
            site.entrances[entrance].arrivals.rate_at(1.0),
        ),
        PlaceId::Goal(_) => (SpareRole::Exit, 0.0),
        PlaceId::Gate(_) | PlaceId::Connector(_) => return None,
    };
    Some(Duty {
        marker,
        role,
        front: marks.front?,
        setting,
        has_ended: false,
    })
}

impl Scene {
    /// With these spares in place of any that it had. Its pieces, and the places of its file, keep their numbers.
    pub fn with_spares(&self, spares: &Spares) -> Self {
        let plain = self.plain_site().clone();
        if *spares == Spares::default() {
            return Self {
                site: plain,
                ..self.clone()
            };
        }
        let mut site = Site {
            spares: spares.clone(),
            plain: Some(plain.clone()),
            ..Site::clone(&plain)
        };
        for (marker, form) in &spares.forms {
            if let Some(id) = site.spare_with(*marker) {
                let piece = &mut site.pieces[id.0];
                (piece.shape, piece.height_mm) = (form.polygon().into(), form.height_mm);
                (piece.solids, piece.fiducials[0].height_mm) =
                    (vec![piece.shape.clone()], form.height_mm);
            }
        }
        let places: Vec<_> = (spares.duties.iter())
            .filter_map(|duty| site.add_place(duty).filter(|_| !duty.has_ended))
            .collect();
        site.offer_to_all(&places);
        Self {
            site: Arc::new(site),
            ..self.clone()
        }
    }

    /// The site as its file has it.
    pub fn plain_site(&self) -> &Arc<Site> {
        self.plain.as_ref().unwrap_or(&self.site)
    }

    /// Its spares that stand in its layout, as a scene file has pieces.
    pub fn spares_as_text(&self) -> String {
        let list = |points: &[Point<TableMm>]| {
            format!(
                "{:?}",
                points
                    .iter()
                    .map(|point| point.to_array())
                    .collect::<Vec<_>>()
            )
        };
        let (spares, mut text) = (Spares::in_layout(self, &self.layout), String::new());
        for (marker, form) in &spares.forms {
            let Some(id) = self.spare_with(*marker) else {
                continue;
            };
            let (name, side_mm) = (spare_name(*marker), self.pieces[id].fiducials[0].side_mm);
            let mut keys = format!(
                "name = \"{name}\"\nmarker = {marker}\nmarker_mm = {side_mm}\noutline_mm = {}\nheight_mm = {}\n",
                list(&form.outline),
                form.height_mm
            );
            if let Some(duty @ &Duty { role, setting, .. }) = spares.duty_of(*marker) {
                keys += &match role {
                    SpareRole::Shop => format!(
                        "role = \"stop\"\ninside = true\ndwell_s = {setting}\nshare = {SHOPPERS}\nfor_all = true"
                    ),
                    SpareRole::Desk => format!(
                        "role = \"stop\"\ndwell_s = {setting}\nserves = {}\nfor_all = true",
                        duty.clerks(self)
                    ),
                    SpareRole::Entrance => format!("role = \"entrance\"\nper_minute = {setting}"),
                    SpareRole::Exit => "role = \"goal\"\nfor_all = true".to_owned(),
                };
                keys += &format!("\nfront_mm = {}\n", list(&duty.front));
            }
            if self.layout.copies_of(id).next().is_some() {
                write!(
                    text,
                    "\n[[piece]]\n{keys}{}",
                    self.layout.keys_of(id, &self.levels)
                )
                .ok();
            }
        }
        text
    }
}

impl Site {
    pub fn spare_with(&self, marker: u32) -> Option<PieceId> {
        let mut spares = self.pieces_by_id().filter(|(_, piece)| piece.is_spare);
        spares
            .find(|(_, piece)| piece.code() == Some(marker))
            .map(|(id, _)| id)
    }

    fn add_place(&mut self, duty: &Duty) -> Option<PlaceId> {
        let piece = self.spare_with(duty.marker)?;
        let (name, line) = (spare_name(duty.marker), self.pieces[piece].line);
        let location = match duty.has_ended {
            true => Location::nowhere(),
            false => Location::OnPiece(
                piece,
                Marks {
                    front: Some(duty.front),
                    queue: Vec::new(),
                },
            ),
        };
        Some(match duty.role {
            SpareRole::Exit => {
                self.goals.push(Goal::new(name, location, line));
                PlaceId::Goal(self.goals.len() - 1)
            }
            SpareRole::Entrance => {
                let arrivals = Arrivals {
                    rates: vec![[0.0, duty.setting]],
                    is_even: false,
                    burst: None,
                    start_s: 0.0,
                    end_s: f64::INFINITY,
                    journey: self.journey_to_any_goal(),
                };
                self.entrances.push(Entrance {
                    name,
                    location,
                    arrivals,
                    is_exit: false,
                    line,
                });
                PlaceId::Entrance(self.entrances.len() - 1)
            }
            SpareRole::Shop | SpareRole::Desk => {
                let is_indoors = duty.role == SpareRole::Shop;
                self.stops.push(Stop {
                    name,
                    location,
                    dwell: Seconds {
                        least: duty.setting,
                        most: duty.setting,
                    },
                    serves: (!is_indoors).then(|| duty.clerks(self)),
                    share: if is_indoors { SHOPPERS } else { 1.0 },
                    is_indoors,
                    line,
                });
                PlaceId::Stop(self.stops.len() - 1)
            }
        })
    }

    /// As that of an entrance with no keys.
    fn journey_to_any_goal(&self) -> Journey {
        let is_wanted = |&goal: &usize| {
            !self.goals[goal].is_an_entrance && !self.goals[goal].location.is_nowhere()
        };
        let to: Vec<_> = (0..self.goals.len())
            .filter(is_wanted)
            .map(GoalId)
            .collect();
        let mut journey = Journey {
            shares: vec![1.0; to.len()],
            to,
            nearest: false,
            via: Vec::new(),
            any_order: false,
            populations: vec![(0, 1.0)],
            delay: Seconds::default(),
        };
        self.for_all
            .iter()
            .for_each(|&place| journey.take_in(place, &self.goals));
        journey
    }

    /// Puts these stops and goals into every journey that they fit.
    pub(super) fn offer_to_all(&mut self, places: &[PlaceId]) {
        self.for_all.extend(places);
        let journeys = (self
            .entrances
            .iter_mut()
            .map(|entrance| &mut entrance.arrivals.journey))
        .chain(self.crowds.iter_mut().map(|crowd| &mut crowd.journey))
        .chain(self.people.iter_mut().map(|person| &mut person.journey));
        journeys.for_each(|journey| {
            places
                .iter()
                .for_each(|&place| journey.take_in(place, &self.goals))
        });
    }
}
