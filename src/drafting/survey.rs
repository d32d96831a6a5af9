//! What can be got to in a site: its outer doors, and the rooms that have no way in.

use crate::geometry::{Bounds, Point, Polygon, Region, SiteM, Vector};
use crate::plans::building::Building;
use crate::plans::doors::Door;
use crate::plans::raster::{Raster, Spaces};
use crate::plans::walls;
use crate::scene::{PlanSource, Site};

/// Of a slim body.
const RADIUS_M: f64 = 0.2;
/// From before an outer door, at least this share of the view is open, and so many times that from behind it.
const OPEN_AIR: [f64; 2] = [0.03, 3.0];
/// A single line before anything larger may well be a wall of glass.
const LARGEST_PORCH_M2: f64 = 15.0;
/// Of where a body's centre may be. Less is a cupboard or a shaft.
const SMALLEST_ROOM_M2: f64 = 2.5;

#[derive(Default)]
pub struct Survey {
    /// On the first level, the widest first. The open air is to the left of each.
    pub outer_doors: Vec<Door>,
    /// A place in each, on the sheet. The largest is first.
    pub sealed_rooms: Vec<Point<SiteM>>,
    /// The middles of single lines, among double walls, that alone keep doors from the open air.
    pub porch_edges: Vec<Point<SiteM>>,
    /// Two places on the first level that are far apart, with a way between them.
    pub far_apart: Option<[Point<SiteM>; 2]>,
}

impl Survey {
    pub fn of(site: &Site) -> Self {
        let mut survey = Self::default();
        site.plans
            .iter()
            .for_each(|plan| _ = survey.add(site, plan));
        survey
            .outer_doors
            .sort_by(|a, b| b.width_m().total_cmp(&a.width_m()));
        survey
    }

    fn add(&mut self, site: &Site, plan: &PlanSource) -> Option<()> {
        let (sheet, offset) = (&site.levels.sheet, site.levels.sheet.offset(plan.level));
        let floor = site
            .floors()
            .find(|floor| sheet.level_at(floor.centroid()) == plan.level)?;
        let bounds = floor.bounds().inflate(1.0, 1.0);
        let solids: Vec<_> = site
            .obstacles
            .iter()
            .chain(&site.voids)
            .filter(|solid| solid.outline.bounds().intersects(&bounds))
            .collect();
        let beyond = Region {
            outline: Polygon::rectangle(bounds.inflate(1.0, 1.0)),
            holes: vec![floor.clone()],
        };
        let open = Raster::new(bounds, solids.iter().copied().chain([&beyond]), RADIUS_M)?;
        let spaces = open.spaces();
        let ends =
            (site.connectors.iter()).flat_map(|connector| connector.ends_on(plan.level, 0.6));
        let mut by_size: Vec<_> = (0..spaces.all.len()).collect();
        by_size.sort_by(|&a, &b| spaces.all[b].area_m2.total_cmp(&spaces.all[a].area_m2));
        let outside = spaces.at(floor.bounds().min + Vector::splat(0.5));
        let reached: Vec<_> = ends
            .filter_map(|at| spaces.at(at + offset))
            .chain(by_size.first().copied())
            .chain(outside)
            .collect();
        let sealed = by_size
            .iter()
            .filter(|space| !reached.contains(space))
            .map(|&space| &spaces.all[space]);
        self.sealed_rooms.extend(
            sealed
                .filter(|space| space.area_m2 > SMALLEST_ROOM_M2)
                .map(|space| space.at),
        );
        if plan.level != sheet.first {
            return Some(());
        }
        let far_apart = far_apart_in(&spaces, by_size.first().copied(), bounds);
        self.far_apart = far_apart
            .map(|ends| ends.map(|at| at - offset))
            .filter(|[first, last]| first.distance_to(*last) > 2.0);
        let shut: Vec<Region<SiteM>> = plan
            .building
            .doors
            .iter()
            .map(|door| door.strip([-0.1, 0.1]).map(|corner| corner + offset).into())
            .collect();
        let closed = Raster::new(bounds, solids.into_iter().chain(&shut), RADIUS_M)?;
        self.add_ways_out(&plan.building, offset, &closed, bounds);
        Some(())
    }

    /// The outer doors, and the porches that hide some. In `closed` all doors are shut.
    fn add_ways_out(
        &mut self,
        building: &Building,
        offset: Vector<SiteM>,
        closed: &Raster,
        bounds: Bounds<SiteM>,
    ) {
        let rooms = closed.spaces();
        let outside = rooms.at(bounds.min + Vector::splat(0.2));
        let sides_of = |door: &Door| door.sides(0.5).map(|at| rooms.at(at + offset));
        // Where a building has openings with no doors, all of it is outside, and only the view tells.
        let is_leaky = building
            .doors
            .iter()
            .any(|door| sides_of(door) == [outside; 2]);
        for door in &building.doors {
            let [right, left] = match is_leaky {
                true => door.sides(0.45).map(|at| closed.openness(at + offset)),
                false => sides_of(door).map(|side| f64::from(side == outside)),
            };
            let (outward, before, behind) = if left > right {
                (*door, left, right)
            } else {
                (door.reversed(), right, left)
            };
            self.outer_doors
                .extend((before > OPEN_AIR[0] && before > OPEN_AIR[1] * behind).then_some(outward));
        }
        let with_doors: Vec<_> = building
            .doors
            .iter()
            .flat_map(sides_of)
            .flatten()
            .filter(|&room| Some(room) != outside)
            .collect();
        let is_porch = |&line: &[Point<SiteM>; 2]| {
            let sides = sides_of(&Door {
                line,
                through_m: None,
            });
            outside.is_some()
                && sides.contains(&outside)
                && sides.iter().flatten().any(|room| {
                    with_doors.contains(room) && rooms.all[*room].area_m2 < LARGEST_PORCH_M2
                })
        };
        let lone = if with_doors.is_empty() {
            Vec::new()
        } else {
            walls::lone_lines(building)
        };
        self.porch_edges.extend(
            lone.into_iter()
                .filter(is_porch)
                .map(|[from, to]| from.lerp(to, 0.5)),
        );
    }
}

/// The first and the last place on a grid over `bounds` that have room round them in `space`.
fn far_apart_in(
    spaces: &Spaces,
    space: Option<usize>,
    bounds: Bounds<SiteM>,
) -> Option<[Point<SiteM>; 2]> {
    let size = bounds.size().to_vector();
    let shares =
        (1..40).flat_map(|x| (1..40).map(move |y| [f64::from(x) / 40.0, f64::from(y) / 40.0]));
    let grid = shares.map(|share| bounds.min + size.component_mul(share.into()));
    let is_roomy = |at: &Point<SiteM>| {
        (Polygon::circle(*at, 0.5, 8).corners.iter()).all(|&near| spaces.at(near) == space)
    };
    let roomy: Vec<_> = grid.filter(is_roomy).collect();
    Some([*roomy.first()?, *roomy.last()?])
}
