//! An outline with holes, such as a building with a courtyard.

use super::{Point, Polygon};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Region<U> {
    pub outline: Polygon<U>,
    pub holes: Vec<Polygon<U>>,
}

impl<U> From<Polygon<U>> for Region<U> {
    fn from(outline: Polygon<U>) -> Self {
        Self {
            outline,
            holes: Vec::new(),
        }
    }
}

impl<U> Region<U> {
    /// The outline, then the holes.
    pub fn rings(&self) -> impl Iterator<Item = &Polygon<U>> {
        std::iter::once(&self.outline).chain(&self.holes)
    }

    pub fn contains(&self, point: Point<U>) -> bool {
        self.outline.contains(point) && !self.holes.iter().any(|hole| hole.contains(point))
    }

    pub fn map<V>(&self, convert: impl Fn(Point<U>) -> Point<V>) -> Region<V> {
        Region {
            outline: self.outline.map(&convert),
            holes: self.holes.iter().map(|hole| hole.map(&convert)).collect(),
        }
    }
}
