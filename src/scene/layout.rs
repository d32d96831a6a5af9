//! Which pieces stand where.

use super::Scene;
use crate::files::rounded;
use crate::geometry::{Bounds, Point, Polygon, Pose, SiteM, TableMm};

/// A saved layout's metres and degrees have so many.
pub const SAVED_DECIMALS: i32 = 3;

/// The N of 1:N.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scale(pub f64);

impl Scale {
    pub fn mm_per_m(self) -> f64 {
        1000.0 / self.0
    }

    pub fn to_site(self, point: Point<TableMm>) -> Point<SiteM> {
        (point / self.mm_per_m()).cast_unit()
    }

    pub fn to_table(self, point: Point<SiteM>) -> Point<TableMm> {
        (point * self.mm_per_m()).cast_unit()
    }
}

/// One physical model on the table. Several may be copies of the same piece.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Placed {
    /// Index into [`Scene::pieces`].
    pub piece: usize,
    /// Stays the same for as long as this model is on the table.
    pub instance: u32,
    pub pose: Pose<SiteM>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Layout {
    pub pieces: Vec<Placed>,
}

/// A scripted hand, for runs with no camera.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Move {
    pub time_s: f64,
    pub piece: usize,
    /// `None` takes the piece off the table.
    pub pose: Option<Pose<SiteM>>,
}

impl Layout {
    /// The pieces where the scene file puts them.
    pub fn initial(scene: &Scene) -> Self {
        let pieces = scene.pieces.iter().enumerate();
        let places =
            pieces.flat_map(|(index, piece)| piece.at.iter().map(move |&pose| (index, pose)));
        Self::numbered(places)
    }

    /// As it comes back from a file: rounded, and with nothing left of the order in which the models were put down.
    pub fn as_saved(&self) -> Self {
        let saved = |placed: &Placed| {
            let Pose { centre, angle } = placed.pose;
            let [x, y, degrees] = [centre.x, centre.y, angle.to_degrees()]
                .map(|value| rounded(value, SAVED_DECIMALS));
            (placed.piece, Pose::new(x, y, degrees.to_radians()))
        };
        let mut places: Vec<(usize, Pose<SiteM>)> = self.pieces.iter().map(saved).collect();
        places.sort_by(|(a, here), (b, there)| {
            a.cmp(b)
                .then(here.centre.x.total_cmp(&there.centre.x))
                .then(here.centre.y.total_cmp(&there.centre.y))
        });
        Self::numbered(places)
    }

    fn numbered(places: impl IntoIterator<Item = (usize, Pose<SiteM>)>) -> Self {
        let placed = |(instance, (piece, pose))| Placed {
            piece,
            instance,
            pose,
        };
        Self {
            pieces: (0..).zip(places).map(placed).collect(),
        }
    }

    pub fn apply(&mut self, hand: &Move) {
        let standing = self
            .pieces
            .iter()
            .position(|placed| placed.piece == hand.piece);
        match (standing, hand.pose) {
            (Some(index), Some(pose)) => self.pieces[index].pose = pose,
            (Some(index), None) => drop(self.pieces.remove(index)),
            (None, Some(pose)) => self.add(hand.piece, pose),
            (None, None) => {}
        }
    }

    fn add(&mut self, piece: usize, pose: Pose<SiteM>) {
        let instance = self
            .pieces
            .iter()
            .map(|placed| placed.instance + 1)
            .max()
            .unwrap_or(0);
        self.pieces.push(Placed {
            piece,
            instance,
            pose,
        });
    }
}

/// How the site lies on the table.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Siting {
    pub scale: Scale,
    /// The place that lies at the table's origin.
    pub origin: Point<SiteM>,
}

impl Siting {
    /// Centres the floor on `picture`; with no floor, the two origins coincide.
    pub fn of(scene: &Scene, picture: Bounds<TableMm>) -> Self {
        let middle = scene.scale.to_site(picture.center());
        let centred = |floor: &Polygon<SiteM>| floor.bounds().center() - middle.to_vector();
        Self {
            scale: scene.scale,
            origin: scene.floor.as_ref().map_or(Point::origin(), centred),
        }
    }

    pub fn to_table(self, point: Point<SiteM>) -> Point<TableMm> {
        self.scale.to_table(point - self.origin.to_vector())
    }

    pub fn to_site(self, point: Point<TableMm>) -> Point<SiteM> {
        self.scale.to_site(point) + self.origin.to_vector()
    }

    pub fn pose_on_table(self, pose: Pose<SiteM>) -> Pose<TableMm> {
        Pose {
            centre: self.to_table(pose.centre),
            angle: pose.angle,
        }
    }

    pub fn pose_on_site(self, pose: Pose<TableMm>) -> Pose<SiteM> {
        Pose {
            centre: self.to_site(pose.centre),
            angle: pose.angle,
        }
    }
}
