//! The solids that a building's lines stand for.

use super::building::Building;
use super::doors::Door;
use super::drawing::{Figure, Paint};
use super::layers::Part;
use super::linework::{Linework, Path};
use super::overlay::{PolygonUnion, difference};
use super::segments::{Segments, closed_path, length_of, perimeter};
use crate::geometry::{Bounds, Point, Polygon, Region, SiteM};

/// Walls are kept this far beyond the floor, so that an outer wall is drawn whole.
const SURROUND_M: f64 = 1.5;
pub const SMALLEST_ROOM_M2: f64 = 4.0;
/// Two lines this far apart are the faces of one wall, and are given next to no width of their own.
const DOUBLED_M: [f64; 2] = [0.015, 0.5];
/// Between nearer ones nobody could pass, so it is filled.
const IMPASSABLE_M: f64 = 0.33;
const HAIRLINE_M: f64 = 0.01;
/// Among doubled lines, a shorter one is a jamb or a wall's end.
const LONGEST_JAMB_M: f64 = 0.8;
/// A hollow is the inside of a wall if it is no wider on average, or no larger.
const CAVITY_M: f64 = 0.45;
const CAVITY_M2: f64 = 0.5;

/// Somewhere that people must be able to stand.
pub struct OccupiedPlace {
    pub middle: Point<SiteM>,
    pub area: f64,
    pub outline: Option<Polygon<SiteM>>,
    /// People are put all over its outline.
    pub is_start: bool,
}

#[derive(Default)]
pub struct Walls {
    pub solids: Vec<Region<SiteM>>,
    /// How many lines were too far from the floor.
    pub far_off: usize,
    /// The hollows with no way in that were filled, as people would have been put there.
    pub sealed: Vec<Point<SiteM>>,
}

struct Gathering<'a> {
    union: PolygonUnion,
    window: Bounds<SiteM>,
    far_off: usize,
    floor_area: f64,
    /// Each with the area that a room must have to hold it, from left to right.
    haunts: &'a [(Point<SiteM>, f64)],
}

/// `thickness_m` is for walls that are only a line.
pub fn of(
    building: &Building,
    floor: &Polygon<SiteM>,
    occupied: &[OccupiedPlace],
    thickness_m: f64,
) -> Walls {
    let doorsteps = building
        .doors
        .iter()
        .flat_map(|door| door.sides(0.4))
        .map(|at| (at, 1.0));
    let mut haunts: Vec<_> = occupied
        .iter()
        .map(|place| (place.middle, place.area))
        .chain(doorsteps)
        .collect();
    haunts.sort_by(|a, b| a.0.x.total_cmp(&b.0.x));
    let window = floor.bounds().inflate(SURROUND_M, SURROUND_M);
    let mut gathering = Gathering {
        union: PolygonUnion::default(),
        window,
        far_off: 0,
        floor_area: floor.signed_area().abs(),
        haunts: &haunts,
    };
    for part in [Part::Walls, Part::Columns, Part::Windows, Part::Furniture] {
        let figures = building
            .solids
            .iter()
            .filter(|it| it.part == part)
            .map(|it| &it.figure);
        let (fills, lines): (Vec<_>, Vec<_>) =
            figures.partition(|figure| figure.paint == Paint::Fill);
        let thickness_m = if part == Part::Walls {
            thickness_m
        } else {
            2.0 * HAIRLINE_M
        };
        gathering.add(
            &Linework::of(lines.into_iter(), true),
            &Linework::of(fills.into_iter(), true),
            thickness_m,
        );
    }
    let mut solids = gathering.union.regions(Some(&Polygon::rectangle(window)));
    let is_cavity = |hole: &Polygon<SiteM>| {
        let area = hole.signed_area().abs();
        (area < CAVITY_M2 || 2.0 * area / perimeter(hole) < CAVITY_M)
            && !gathering.holds_haunt(std::slice::from_ref(hole))
    };
    solids
        .iter_mut()
        .for_each(|solid| solid.holes.retain(|hole| !is_cavity(hole)));
    let mut solids = with_doors_cut(with_cavities_between(solids), &building.doors);
    let mut sealed = Vec::new();
    for solid in &mut solids {
        sealed.extend(
            solid
                .holes
                .extract_if(.., |hole| is_sealed_start(hole, occupied))
                .map(|hole| hole.centroid()),
        );
    }
    Walls {
        solids,
        far_off: gathering.far_off,
        sealed,
    }
}

fn with_doors_cut(solids: Vec<Region<SiteM>>, doors: &[Door]) -> Vec<Region<SiteM>> {
    let cuts: Vec<_> = doors
        .iter()
        .filter_map(Door::cut)
        .map(|cut| (cut.bounds(), cut))
        .collect();
    let opened = |solid: Region<SiteM>| {
        let bounds = solid.outline.bounds();
        let own: Vec<_> = cuts
            .iter()
            .filter(|cut| cut.0.intersects(&bounds))
            .map(|cut| cut.1.clone())
            .collect();
        if own.is_empty() {
            vec![solid]
        } else {
            difference(&solid, &own)
        }
    };
    solids.into_iter().flat_map(opened).collect()
}

impl Gathering<'_> {
    fn add(&mut self, linework: &Linework, fills: &Linework, thickness_m: f64) {
        let rings = linework
            .areas
            .iter()
            .chain(&fills.areas)
            .flatten()
            .flat_map(|ring| ring.edges().map(<[_; 2]>::from));
        let all = Segments::new(
            rings.chain(
                linework
                    .lines
                    .iter()
                    .chain(linework.wide_lines.iter().map(|(line, _)| line))
                    .flat_map(|line| line.array_windows().copied()),
            ),
        );
        let mut lines: Vec<Path> = Vec::new();
        for (rings, is_filled) in linework
            .areas
            .iter()
            .map(|rings| (rings, false))
            .chain(fills.areas.iter().map(|rings| (rings, true)))
        {
            match self.is_near(Bounds::from_points(
                rings.iter().flat_map(|ring| &ring.corners),
            )) {
                true if self.is_room(rings, (!is_filled).then_some(&all)) => {
                    lines.extend(rings.iter().map(closed_path))
                }
                true => self.union.add_area(rings),
                false => {}
            }
        }
        lines.extend(
            linework
                .lines
                .iter()
                .chain(&fills.lines)
                .filter(|line| self.is_near(Bounds::from_points(*line)))
                .cloned(),
        );
        self.add_lines(&lines, &all, thickness_m);
        for (line, width) in &linework.wide_lines {
            if self.is_near(Bounds::from_points(line)) {
                self.union.add_line(line, *width);
            }
        }
    }

    /// A face or a jamb of a wall that is drawn double gets no thickness of its own.
    fn add_lines(&mut self, lines: &[Path], all: &Segments, thickness_m: f64) {
        let lengths = |line: &Path| {
            let of_piece = |piece: &[_; 2]| {
                [
                    length_of(piece),
                    all.partner(*piece, DOUBLED_M)
                        .map_or(0.0, |_| length_of(piece)),
                ]
            };
            line.array_windows()
                .map(of_piece)
                .fold([0.0; 2], |sum, [whole, doubled]| {
                    [sum[0] + whole, sum[1] + doubled]
                })
        };
        let lengths: Vec<_> = lines.iter().map(lengths).collect();
        let is_any_doubled = lengths
            .iter()
            .any(|[whole, doubled]| *doubled > 0.5 * whole);
        for (line, [whole, doubled]) in lines.iter().zip(lengths) {
            let is_jamb = || {
                is_any_doubled
                    && whole < LONGEST_JAMB_M
                    && [line[0], line[line.len() - 1]]
                        .iter()
                        .all(|&end| all.near(end, 0.03).nth(1).is_some())
            };
            self.union.add_line(
                line,
                if doubled > 0.5 * whole || is_jamb() {
                    HAIRLINE_M
                } else {
                    thickness_m
                },
            );
            let cores = line
                .array_windows()
                .filter(|piece| doubled > 0.0 && length_of(piece) > 0.1)
                .filter_map(|&piece| all.between(piece, [DOUBLED_M[0], IMPASSABLE_M]));
            cores.for_each(|corners| self.union.add_ring(&corners.into_iter().collect(), false));
        }
    }

    fn is_near(&mut self, bounds: Bounds<SiteM>) -> bool {
        let is_near = bounds.inflate(1e-3, 1e-3).intersects(&self.window);
        self.far_off += usize::from(!is_near);
        is_near
    }

    /// A closed outline is solid, unless people or a door are in it, or most of the floor. If it is not filled, it comes with the
    /// `walls`, and is hollow too if it is large or has some of those in it.
    fn is_room(&self, rings: &[Polygon<SiteM>], walls: Option<&Segments>) -> bool {
        let has_walls = |ring: &Polygon<SiteM>, all: &Segments| {
            let (centre, radius) = ring.bounding_circle();
            let mut middles = all
                .near(centre, radius)
                .map(|[from, to]| from.lerp(to, 0.5));
            middles.any(|at| ring.contains(at) && ring.distance_to_edge(at) > 1.0)
        };
        let is_hall = |ring: &Polygon<SiteM>| {
            let area = ring.signed_area().abs();
            area > 0.8 * self.floor_area
                || area > 5.0 * SMALLEST_ROOM_M2
                    && walls
                        .is_some_and(|all| area > 0.15 * self.floor_area || has_walls(ring, all))
        };
        self.holds_haunt(rings) || matches!(rings, [ring] if is_hall(ring))
    }

    fn holds_haunt(&self, rings: &[Polygon<SiteM>]) -> bool {
        let area = rings
            .iter()
            .map(|ring| ring.signed_area().abs())
            .fold(0.0, f64::max);
        let bounds = Bounds::from_points(rings.iter().flat_map(|ring| &ring.corners));
        let [from, to] = [bounds.min.x, bounds.max.x]
            .map(|x| self.haunts.partition_point(|haunt| haunt.0.x < x));
        self.haunts[from..to].iter().any(|&(at, least)| {
            area > least
                && bounds.contains(at)
                && rings.iter().filter(|ring| ring.contains(at)).count() % 2 == 1
        })
    }
}

/// Whether a hollow has nothing of the scene's in it but the lesser part of a crowd or an entrance.
fn is_sealed_start(hole: &Polygon<SiteM>, occupied: &[OccupiedPlace]) -> bool {
    const SAMPLES: u32 = 20;
    let bounds = hole.bounds();
    let mut is_started_in = false;
    for place in occupied {
        match &place.outline {
            None if hole.contains(place.middle) => return false,
            Some(outline) if outline.bounds().intersects(&bounds) => {
                let room = outline.bounds();
                let share = |k: u32| (f64::from(k) + 0.5) / f64::from(SAMPLES);
                let grid = (0..SAMPLES * SAMPLES).map(|k| {
                    room.min
                        + room
                            .size()
                            .to_vector()
                            .component_mul([share(k % SAMPLES), share(k / SAMPLES)].into())
                });
                let own: Vec<_> = grid.filter(|&at| outline.contains(at)).collect();
                let within = own.iter().filter(|&&at| hole.contains(at)).count();
                if within > if place.is_start { own.len() / 2 } else { 0 } {
                    return false;
                }
                is_started_in |=
                    place.is_start && (within > 0 || outline.contains(hole.centroid()));
            }
            _ => {}
        }
    }
    is_started_in
}

/// The two faces of a wall that runs all round a room do not touch, so they are two solids, one in the other's hole.
fn with_cavities_between(mut solids: Vec<Region<SiteM>>) -> Vec<Region<SiteM>> {
    let mut outer = 0;
    while outer < solids.len() {
        let mut hole = 0;
        while let Some(ring) = solids[outer].holes.get(hole) {
            let (area, bounds) = (ring.signed_area().abs(), ring.bounds());
            let least = area - CAVITY_M * perimeter(ring);
            // They are in order of size.
            let mut large = solids[outer + 1..]
                .iter()
                .take_while(|inner| inner.outline.signed_area().abs() > least.max(area / 2.0));
            match large.position(|inner| {
                bounds.contains_box(&inner.outline.bounds())
                    && ring.contains(inner.outline.corners[0])
            }) {
                Some(inner) => {
                    let rooms = solids.remove(outer + 1 + inner).holes;
                    solids[outer].holes.swap_remove(hole);
                    solids[outer].holes.extend(rooms);
                }
                None => hole += 1,
            }
        }
        outer += 1;
    }
    solids
}

/// The long single lines among walls that are otherwise double, as for the edge of a porch.
pub fn lone_lines(building: &Building) -> Vec<[Point<SiteM>; 2]> {
    let walls = || {
        building
            .solids
            .iter()
            .filter(|it| it.part == Part::Walls)
            .map(|it| &it.figure)
    };
    let all = Segments::of(walls());
    let lines = walls()
        .filter(|figure| figure.paint != Paint::Fill && figure.width < 0.05)
        .flat_map(Figure::segments)
        .filter(|line| length_of(line) > 1.0);
    let (lone, doubled): (Vec<_>, Vec<_>) =
        lines.partition(|&line| all.partner(line, [DOUBLED_M[0], 0.8]).is_none());
    let length = |lines: &[_]| lines.iter().map(length_of).sum::<f64>();
    if length(&lone) < 0.2 * length(&doubled) {
        lone
    } else {
        Vec::new()
    }
}
