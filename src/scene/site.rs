//! The part of a scene that all its layouts share.

use std::borrow::Cow;
use std::path::PathBuf;
use std::sync::Arc;

use super::{
    Arrivals, Crowd, Entrance, Gate, Goal, Journey, Layout, NamedArea, Person, Piece, PieceId,
    PlaceId, Placed, Population, Scale, Spares, Stop, Underlay,
};
use super::{Connector, Levels};
use crate::geometry::{Bounds, Point};
use crate::geometry::{Polygon, Region, SiteM};

/// The share of the picture's width and height that a fitted floor may take. Notices need the rest.
const FLOOR_SHARE: [f64; 2] = [0.94, 0.86];

const MOST_FITTED_SIDE_BY_SIDE: usize = 4;

/// A place, its people and the pieces that may stand in it, with every name resolved.
#[derive(Clone, Debug)]
pub struct Site {
    /// What messages call the scene: its file's path.
    pub source: String,
    /// Its own file, then those that it names.
    pub files: Vec<PathBuf>,
    /// The file as it was read, from which saved layouts are made.
    pub text: String,
    pub scale: Scale,
    /// The scale is whatever fits the floor in the picture.
    pub fitted: bool,
    pub dictionary: String,
    /// `None` if the file leaves it to the table, and the scene has not been put on one.
    pub floor: Option<Polygon<SiteM>>,
    /// The floor is not the file's own.
    pub floor_is_assumed: bool,
    /// All other places here are on the levels' sheet, and `floor` is the first level's.
    pub levels: Levels,
    pub obstacles: Vec<Region<SiteM>>,
    /// Holes in the floors.
    pub voids: Vec<Region<SiteM>>,
    pub connectors: Vec<Connector>,
    pub plans: Vec<Arc<super::PlanSource>>,
    pub underlay: Option<Underlay>,
    /// Each of these lists has the fixed ones first, and then those on pieces.
    pub goals: Vec<Goal>,
    pub entrances: Vec<Entrance>,
    pub people: Vec<Person>,
    pub crowds: Vec<Crowd>,
    pub stops: Vec<Stop>,
    pub gates: Vec<Gate>,
    pub areas: Vec<NamedArea>,
    pub keeps_left: bool,
    /// The presets, then the scene's own.
    pub populations: Vec<Population>,
    /// The models, the tokens, and one for each spare marker.
    pub pieces: Vec<Piece>,
    /// The stops and goals that every journey has.
    pub for_all: Vec<PlaceId>,
    /// What the table has found out about the spares, and the site without that.
    pub spares: Spares,
    pub(super) plain: Option<Arc<Site>>,
    /// Sentences on what was skipped in reading it, or looks like a slip.
    pub notes: Vec<String>,
}

impl Site {
    /// The floor that the file gives.
    pub fn drawn_floor(&self) -> Option<&Polygon<SiteM>> {
        self.floor.as_ref().filter(|_| !self.floor_is_assumed)
    }

    /// Of every level.
    pub fn floors(&self) -> impl Iterator<Item = &Polygon<SiteM>> + Clone {
        let others = (self.levels.iter()).filter(|&(id, _)| id != self.levels.sheet.first);
        self.floor
            .iter()
            .chain(others.map(|(_, level)| &level.floor))
    }

    /// Round the floors that the file gives: side by side, or over one another.
    pub fn drawn_bounds(&self, is_stacked: bool) -> Option<Bounds<SiteM>> {
        match (self.levels.are_several(), is_stacked) {
            (false, _) => self.drawn_floor().map(Polygon::bounds),
            (true, false) => Some(self.levels.sheet.bounds()),
            (true, true) => Some(self.levels.sheet.building),
        }
    }

    /// All that is fixed, and that nobody walks in: obstacles, voids, and the solid parts of stairs and lifts.
    pub fn fixed_solids(&self) -> impl Iterator<Item = Cow<'_, Region<SiteM>>> {
        let drawn = self.obstacles.iter().chain(&self.voids).map(Cow::Borrowed);
        drawn.chain(self.fixed_connector_solids().map(Cow::Owned))
    }

    pub(super) fn is_walled_at(&self, point: Point<SiteM>) -> bool {
        self.fixed_solids().any(|solid| solid.contains(point))
    }

    /// The width and height of the least picture that shows the floor with a margin, in metres of the site.
    /// Levels lie side by side in it, unless that would make them too small to read.
    pub fn picture_m(&self) -> Option<[f64; 2]> {
        let floor = self.drawn_bounds(self.levels.iter().count() > MOST_FITTED_SIDE_BY_SIDE)?;
        Some([
            floor.width() / FLOOR_SHARE[0],
            floor.height() / FLOOR_SHARE[1],
        ])
    }

    /// Gives a fitted site the scale at which its floor fills a picture of this size, but for a margin.
    pub(super) fn fit_to(&mut self, picture_mm: [f64; 2]) {
        if let Some([width, height]) = self.picture_m().filter(|_| self.fitted) {
            let exact = 1000.0 * (width / picture_mm[0]).max(height / picture_mm[1]);
            self.scale = Scale(exact.ceil());
        }
    }

    pub fn pieces_by_id(&self) -> impl Iterator<Item = (PieceId, &Piece)> + Clone {
        (0..).map(PieceId).zip(&self.pieces)
    }

    /// Of a model and a token with one name, the model.
    pub fn piece_named(&self, name: &str) -> Option<PieceId> {
        let index = self.pieces.iter().position(|piece| piece.name == name);
        index.map(PieceId)
    }

    pub fn arrivals(&self) -> impl Iterator<Item = &Arrivals> {
        self.entrances.iter().map(|entrance| &entrance.arrivals)
    }

    /// Of all entrances, crowds and individuals.
    pub fn journeys(&self) -> impl Iterator<Item = &Journey> {
        (self.arrivals().map(|arrivals| &arrivals.journey))
            .chain(self.crowds.iter().map(|crowd| &crowd.journey))
            .chain(self.people.iter().map(|person| &person.journey))
    }

    /// What the pieces of a layout put in people's way.
    pub fn solids<'a>(&'a self, layout: &'a Layout) -> impl Iterator<Item = Region<SiteM>> + 'a {
        let riding = self
            .connectors
            .iter()
            .filter(|connector| connector.location.piece().is_some());
        self.model_solids(layout)
            .chain(riding.flat_map(move |connector| {
                (connector.poses(self, layout).into_iter())
                    .flat_map(move |(_, pose)| connector.solids(self, pose))
            }))
    }

    /// The same, without stairs, escalators and lifts.
    pub(super) fn model_solids<'a>(
        &'a self,
        layout: &'a Layout,
    ) -> impl Iterator<Item = Region<SiteM>> + 'a {
        layout.pieces.iter().flat_map(move |placed| {
            let level = self.levels.sheet.level_at(placed.pose.centre);
            self.pieces[placed.piece]
                .solids
                .iter()
                .flat_map(move |solid| {
                    self.levels.confined(
                        solid.map(|local| placed.pose.place(self.scale.to_site(local))),
                        level,
                    )
                })
        })
    }

    /// The ground that a placed piece takes up.
    pub fn footprint(&self, placed: &Placed) -> Region<SiteM> {
        let shape = &self.pieces[placed.piece].shape;
        shape.map(|local| placed.pose.place(self.scale.to_site(local)))
    }
}
