//! What stands where people on a stair, or in a lift, would be.

use super::{Connector, Structure};
use crate::geometry::{Point, Polygon, Pose, Region, SiteM, segments_cross};
use crate::scene::{CopyId, Layout, LevelId, Site};

/// So much of each side may be lost to a handrail, or to a hand that lays it against a wall.
const SLACK_M: f64 = 0.35;
const HEADROOM_M: f64 = 2.0;
/// Between the places at which two connectors are compared.
const STRIDE_M: f64 = 0.25;

#[derive(Clone, Copy, Debug)]
pub struct Clash {
    pub with: Obstruction,
    pub level: LevelId,
    /// On the sheet.
    pub at: Point<SiteM>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Obstruction {
    Wall,
    Model,
    /// By its index.
    Connector(usize),
}

impl Site {
    /// Of one copy of a connector. A model gives way to what is fixed, and never the reverse.
    pub fn clash_of(
        &self,
        layout: &Layout,
        index: usize,
        (copy, pose): (Option<CopyId>, Pose<SiteM>),
    ) -> Option<Clash> {
        let connector = &self.connectors[index];
        let models: Vec<_> = self.model_solids(layout).collect();
        let on_level = |level: LevelId| {
            let offset = self.levels.sheet.offset(level);
            let walked = connector
                .walked_near(self.levels[level].elevation_m)?
                .map(|corner| pose.place(corner) + offset);
            // A block that is drawn under a fixed stair, or as a lift's shaft, is part of it.
            let own = connector
                .outline()
                .map(|corner| pose.place(corner) + offset);
            let is_apart = |wall: &&Region<SiteM>| {
                copy.is_some()
                    || wall.outline.corners.iter().any(|&corner| {
                        !own.contains(corner) && own.distance_to_edge(corner) > SLACK_M
                    })
            };
            let walls = self
                .obstacles
                .iter()
                .filter(is_apart)
                .map(|wall| (Obstruction::Wall, wall));
            let mut solids = walls.chain(models.iter().map(|model| (Obstruction::Model, model)));
            solids.find_map(|(with, solid)| {
                Some(Clash {
                    with,
                    level,
                    at: meeting(&walked, solid)?,
                })
            })
        };
        let others = self.connectors.iter().enumerate().flat_map(|(other, of)| {
            of.poses(self, layout)
                .into_iter()
                .map(move |(its_copy, its_pose)| (other, its_copy, its_pose))
        });
        let mut earlier = others.filter(|&(other, its_copy, _)| {
            let order = |index: usize, copy: Option<CopyId>| {
                (copy.is_some(), index, copy.map(|copy| copy.0))
            };
            order(other, its_copy) < order(index, copy)
        });
        let with_another = |(other, _, its_pose): (usize, _, Pose<SiteM>)| {
            let at = connector.shared_with(self, pose, &self.connectors[other], its_pose)?;
            let level = connector.levels[0];
            Some(Clash {
                with: Obstruction::Connector(other),
                level,
                at: at + self.levels.sheet.offset(level),
            })
        };
        connector
            .levels_spanned()
            .find_map(on_level)
            .or_else(|| earlier.find_map(with_another))
    }
}

impl Connector {
    /// Where its people would meet what stands on a floor at this height, in its own frame.
    fn walked_near(&self, elevation_m: f64) -> Option<Polygon<SiteM>> {
        match &self.structure {
            Structure::Lift(lift) => Some(
                lift.shaft
                    .map(|corner| corner.lerp(lift.shaft.centroid(), 0.5)),
            ),
            Structure::Flight(flight, _) => {
                let [from_m, to_m] = flight.span_near(elevation_m);
                let margin_m = -SLACK_M.min(0.4 * flight.width_m);
                (to_m - from_m > 2.0 * SLACK_M)
                    .then(|| flight.strip(from_m + SLACK_M, to_m - SLACK_M, margin_m))
            }
        }
    }

    /// Places along its middle, in its own frame, each with the heights between which people's feet are there.
    fn spine(&self, site: &Site) -> Vec<(Point<SiteM>, [f64; 2])> {
        match &self.structure {
            Structure::Lift(lift) => {
                let ends = [self.levels[0], self.levels[self.levels.len() - 1]];
                vec![(
                    lift.shaft.centroid(),
                    ends.map(|level| site.levels[level].elevation_m),
                )]
            }
            Structure::Flight(flight, _) => {
                let strides = (flight.length_m() / STRIDE_M).ceil().min(400.0);
                let stations = (0..strides as u32)
                    .map(|k| flight.station_at((f64::from(k) + 0.5) / strides * flight.length_m()));
                stations
                    .map(|station| (station.centre, [station.elevation_m; 2]))
                    .collect()
            }
        }
    }

    /// Where the middle of one is inside the other, at much the same height. In the building.
    fn shared_with(
        &self,
        site: &Site,
        pose: Pose<SiteM>,
        other: &Self,
        its_pose: Pose<SiteM>,
    ) -> Option<Point<SiteM>> {
        let inside = |(this, pose): (&Self, Pose<SiteM>),
                      (that, its_pose): (&Self, Pose<SiteM>)| {
            let outline = that.outline();
            let places = this
                .spine(site)
                .into_iter()
                .map(|(at, heights)| (its_pose.local(pose.place(at)), heights));
            let mut places = places
                .filter(|&(at, _)| outline.contains(at) && outline.distance_to_edge(at) > STRIDE_M)
                .peekable();
            places.peek()?;
            let spine = that.spine(site);
            let (at, _) = places.find(|&(at, [low_m, high_m])| {
                let nearest = spine
                    .iter()
                    .min_by(|a, b| a.0.distance_to(at).total_cmp(&b.0.distance_to(at)));
                nearest.is_some_and(|&(_, [from_m, to_m])| {
                    low_m < to_m + HEADROOM_M && from_m < high_m + HEADROOM_M
                })
            })?;
            Some(its_pose.place(at))
        };
        inside((self, pose), (other, its_pose)).or_else(|| inside((other, its_pose), (self, pose)))
    }
}

/// A place that both cover.
fn meeting(walked: &Polygon<SiteM>, solid: &Region<SiteM>) -> Option<Point<SiteM>> {
    let bounds = walked.bounds();
    if !bounds.intersects(&solid.outline.bounds()) {
        return None;
    }
    let crossing = |(a, b): (Point<SiteM>, Point<SiteM>)| match walked.contains(a) {
        true => Some(a),
        false => (walked.edges().find(|&(c, d)| segments_cross(a, b, c, d)))
            .map(|(c, d)| c.lerp(d, (a - c).cross(b - a) / (d - c).cross(b - a))),
    };
    let mut near = solid.rings().flat_map(Polygon::edges).filter(|(a, b)| {
        a.min(*b)
            .to_vector()
            .lower_than(bounds.max.to_vector())
            .all()
            && a.max(*b)
                .to_vector()
                .greater_than(bounds.min.to_vector())
                .all()
    });
    near.find_map(crossing).or_else(|| {
        walked
            .corners
            .first()
            .copied()
            .filter(|&corner| solid.contains(corner))
    })
}
