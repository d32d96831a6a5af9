//! Where a goal, an entrance, a stop or a gate is: fixed on the floor, or riding on a piece.

use super::{CopyId, Layout, PieceId, Site};
use crate::geometry::{Point, Polygon, Region, SiteM, TableMm, Vector};

#[derive(Clone, Debug)]
pub enum Location {
    Fixed(Polygon<SiteM>, Marks<SiteM>),
    /// The marks are in the piece's own frame.
    OnPiece(PieceId, Marks<TableMm>),
}

#[derive(Clone, Debug)]
pub struct Marks<U> {
    /// People stand to its right, looking from its first point. For a gate, it is the line that they cross to there.
    pub front: Option<[Point<U>; 2]>,
    /// A drawn queue, from its head.
    pub queue: Vec<Point<U>>,
}

impl<U> Marks<U> {
    pub const NONE: Self = Self {
        front: None,
        queue: Vec::new(),
    };

    pub fn map<V>(&self, change: impl Fn(Point<U>) -> Point<V>) -> Marks<V> {
        Marks {
            front: self.front.map(|ends| ends.map(&change)),
            queue: self.queue.iter().copied().map(change).collect(),
        }
    }
}

/// A location as it lies in one layout.
pub struct Placement {
    /// `None` if it is fixed.
    pub copy: Option<CopyId>,
    /// Its own, or its piece's foot.
    pub region: Region<SiteM>,
    pub marks: Marks<SiteM>,
    pub is_solid: bool,
}

impl Location {
    pub fn fixed(outline: Polygon<SiteM>) -> Self {
        Self::Fixed(outline, Marks::NONE)
    }

    /// On a piece that no layout has.
    pub fn nowhere() -> Self {
        Self::OnPiece(PieceId(usize::MAX), Marks::NONE)
    }

    pub fn is_nowhere(&self) -> bool {
        self.piece() == Self::nowhere().piece()
    }

    /// `None` on a piece.
    pub fn outline(&self) -> Option<&Polygon<SiteM>> {
        match self {
            Self::Fixed(outline, _) => Some(outline),
            Self::OnPiece(..) => None,
        }
    }

    pub fn piece(&self) -> Option<PieceId> {
        match self {
            Self::Fixed(..) => None,
            &Self::OnPiece(piece, _) => Some(piece),
        }
    }

    /// One if it is fixed, and else one for each copy of its piece.
    pub fn placements(&self, site: &Site, layout: &Layout) -> Vec<Placement> {
        match self {
            Self::Fixed(outline, marks) => vec![Placement {
                copy: None,
                region: outline.clone().into(),
                marks: marks.clone(),
                is_solid: false,
            }],
            Self::OnPiece(piece, marks) => (layout.copies_of(*piece))
                .map(|placed| Placement {
                    copy: Some(placed.copy),
                    region: site.footprint(placed),
                    marks: marks.map(|local| placed.pose.place(site.scale.to_site(local))),
                    is_solid: site.pieces[*piece].is_solid(),
                })
                .collect(),
        }
    }
}

/// Of length 1, towards the right of a front.
pub fn outward<U>([from, to]: [Point<U>; 2]) -> Vector<U> {
    let along = (to - from).normalize();
    Vector::new(along.y, -along.x)
}

/// The floor from `near` to `far` before a front.
pub fn strip<U>(front: [Point<U>; 2], [near, far]: [f64; 2]) -> Polygon<U> {
    let ([from, to], out) = (front, outward(front));
    [
        from + out * near,
        from + out * far,
        to + out * far,
        to + out * near,
    ]
    .into_iter()
    .collect()
}

/// What happens at a location.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub enum PlaceId {
    Goal(usize),
    Entrance(usize),
    Stop(usize),
    Gate(usize),
    Connector(usize),
}

impl Site {
    /// Every goal, entrance, stop, gate and connector. An entrance that is also an exit comes once.
    pub fn places(&self) -> impl Iterator<Item = PlaceId> + Clone {
        let goals = (0..self.goals.len()).filter(|&goal| !self.goals[goal].is_an_entrance);
        (goals.map(PlaceId::Goal))
            .chain((0..self.entrances.len()).map(PlaceId::Entrance))
            .chain((0..self.stops.len()).map(PlaceId::Stop))
            .chain((0..self.gates.len()).map(PlaceId::Gate))
            .chain((0..self.connectors.len()).map(PlaceId::Connector))
    }

    pub fn places_on(&self, piece: PieceId) -> impl Iterator<Item = PlaceId> + Clone {
        self.places()
            .filter(move |&place| self.location_of(place).piece() == Some(piece))
    }

    pub fn location_of(&self, place: PlaceId) -> &Location {
        match place {
            PlaceId::Goal(index) => &self.goals[index].location,
            PlaceId::Entrance(index) => &self.entrances[index].location,
            PlaceId::Stop(index) => &self.stops[index].location,
            PlaceId::Gate(index) => &self.gates[index].location,
            PlaceId::Connector(index) => &self.connectors[index].location,
        }
    }

    pub fn name_of(&self, place: PlaceId) -> &String {
        match place {
            PlaceId::Goal(index) => &self.goals[index].name,
            PlaceId::Entrance(index) => &self.entrances[index].name,
            PlaceId::Stop(index) => &self.stops[index].name,
            PlaceId::Gate(index) => &self.gates[index].name,
            PlaceId::Connector(index) => &self.connectors[index].name,
        }
    }

    /// Of the places that are fixed.
    pub fn fixed_outlines(&self) -> impl Iterator<Item = (PlaceId, &Polygon<SiteM>)> {
        self.places()
            .filter_map(|place| Some((place, self.location_of(place).outline()?)))
    }
}
