//! A layout's plan, in the coordinates of its SVG.

use std::fmt::Write;
use storeys::title_of;

use serde::Serialize;

use crate::analysis::comparison::{Line, Trial};
use crate::analysis::density::CRUSH;
use crate::crowd::DENSITY_RADIUS_M;
use crate::files::rounded;
use crate::geometry::{Bounds, COMPASS, Point, Polygon, Region, SiteM};
use crate::scene::{Layout, PlaceId, Scene, strip};

mod storeys;

/// Every plan is this many units along its longer side, so that lettering has one size.
const LONGER: f64 = 1000.0;
const FRONT_M: f64 = 0.5;
const BORDER: f64 = 12.0;
/// Labels keep this far from the edge, for each of their characters and for their height.
const CHARACTER: f64 = 7.5;
const LINE_HEIGHT: f64 = 30.0;

#[derive(Serialize)]
pub struct SitePlan {
    size: [f64; 2],
    floor: String,
    walls: String,
    models: String,
    /// The heat maps' left, top, width and height.
    grid: [f64; 4],
    shapes: Vec<Shape>,
    /// The stairs and ramps that were used, each with the colour of its level of service.
    flights: Vec<(String, String)>,
    labels: Vec<Label>,
    /// What no label should cover.
    #[serde(skip)]
    taken: Vec<Rectangle>,
    /// Its length, and the metres that it stands for.
    scale_bar: [f64; 2],
}

#[derive(Serialize)]
struct Shape {
    class: &'static str,
    path: String,
}

#[derive(Serialize)]
struct Label {
    class: &'static str,
    text: String,
    at: [f64; 2],
}

type Rectangle = euclid::default::Box2D<f64>;
/// A label's class and text, and the room of what it names.
type Name = (&'static str, String, Rectangle);

struct Frame {
    floor: Bounds<SiteM>,
    units_per_m: f64,
}

impl Frame {
    fn at(&self, point: Point<SiteM>) -> [f64; 2] {
        let offset = [point.x - self.floor.min.x, self.floor.max.y - point.y];
        offset.map(|metres| rounded(BORDER + metres * self.units_per_m, 1))
    }

    fn rectangle(&self, bounds: Bounds<SiteM>) -> Rectangle {
        Rectangle::from_points(
            [bounds.min, bounds.max]
                .map(|corner| self.at(corner))
                .map(euclid::default::Point2D::from),
        )
    }

    fn path<'a>(&self, rings: impl IntoIterator<Item = &'a Polygon<SiteM>>) -> String {
        let mut path = String::new();
        for ring in rings {
            let mut corners: Vec<[f64; 2]> =
                ring.corners.iter().map(|&corner| self.at(corner)).collect();
            corners.dedup();
            for (index, [x, y]) in corners.iter().enumerate() {
                let _ = write!(path, "{}{x} {y}", if index == 0 { 'M' } else { ' ' });
            }
            path.push('Z');
        }
        path
    }

    /// Outlines one way round and holes the other, so that overlapping solids stay solid.
    fn solids<'a>(&self, regions: impl IntoIterator<Item = &'a Region<SiteM>>) -> String {
        let rings = regions
            .into_iter()
            .flat_map(|region| region.rings().enumerate());
        let wound = |(index, ring): (usize, &Polygon<SiteM>)| match (ring.signed_area() > 0.0)
            == (index == 0)
        {
            true => self.path([ring]),
            false => self.path([&ring.corners.iter().rev().copied().collect()]),
        };
        rings.map(wound).collect()
    }
}

impl SitePlan {
    /// `first` is the layout that the others are set against.
    pub fn of(trial: &Trial, grid: Bounds<SiteM>, first: &Scene, lines: &[Line]) -> Self {
        let scene = trial.scene();
        let floor = scene.floor.as_ref().map_or(grid, Polygon::bounds);
        // With room for the top level's title.
        let floor = match scene.levels.are_several() {
            true => scene
                .levels
                .iter()
                .fold(scene.levels.sheet.bounds(), |all, (id, _)| {
                    all.union(&title_of(scene, id))
                }),
            false => floor,
        };
        let frame = Frame {
            floor,
            units_per_m: LONGER / floor.width().max(floor.height()),
        };
        let in_units = |size: [f64; 2]| size.map(|metres| metres * frame.units_per_m);
        let [left, top] = frame.at(Point::new(grid.min.x, grid.max.y));
        let [width, height] = in_units(grid.size().to_array());
        let bar_m = 10_f64.powf((floor.width() / 3.0).log10().floor());
        let layout = scene.layout.clone();
        let models: Vec<_> = scene.solids(&layout).collect();
        let mut site = Self {
            size: in_units(floor.size().to_array()).map(|side| (side + 2.0 * BORDER).round()),
            floor: frame.path(scene.floors()),
            walls: frame.solids(&scene.obstacles),
            models: frame.solids(&models),
            grid: [left, top, width, height],
            shapes: Vec::new(),
            flights: Vec::new(),
            labels: Vec::new(),
            taken: Vec::new(),
            scale_bar: [bar_m * frame.units_per_m, bar_m],
        };
        site.add_levels(&frame, scene);
        let mut names = site.add_pieces(&frame, scene, &layout, first);
        names.extend(site.add_connectors(&frame, trial));
        names.extend(site.add_places(&frame, scene));
        for (class, name, bounds) in names {
            site.label(class, &name, bounds);
        }
        for (number, &[from, to]) in (1..).zip(lines) {
            site.shapes.push(Shape {
                class: "line",
                path: frame.path([&[from, to].into_iter().collect()]),
            });
            site.label(
                "line",
                &format!("Line {number}"),
                frame.rectangle(Bounds::from_points([from.lerp(to, 0.5)])),
            );
        }
        site.add_trouble(&frame, trial);
        site
    }

    /// Rings the most crowded spot, and where somebody is left.
    fn add_trouble(&mut self, frame: &Frame, trial: &Trial) {
        let peak = (trial.peak(|outcome| &outcome.occupancy)).map(|peak| {
            let class = if peak.density > CRUSH {
                "danger"
            } else {
                "peak"
            };
            (class, peak.at, format!("{:.1}/m²", peak.density))
        });
        let left = trial.stranded().min_by_key(|who| !who.has_no_route);
        for (class, at, words) in peak
            .into_iter()
            .chain(left.map(|who| ("danger", who.at, "Left here".to_owned())))
        {
            let ring = Polygon::circle(at, DENSITY_RADIUS_M.into(), 32);
            self.label(class, &words, frame.rectangle(ring.bounds()));
            self.add_shape(frame, class, &ring);
        }
    }

    fn add_shape(&mut self, frame: &Frame, class: &'static str, outline: &Polygon<SiteM>) {
        self.shapes.push(Shape {
            class,
            path: frame.path([outline]),
        });
    }

    /// Those on a piece are drawn as its front, if they have one.
    fn add_places(&mut self, frame: &Frame, scene: &Scene) -> Vec<Name> {
        let mut names: Vec<Name> = Vec::new();
        for place in scene.places() {
            let class = match place {
                PlaceId::Goal(goal) if scene.goals[goal].is_exit => "goal",
                PlaceId::Goal(_) => "no-exit",
                PlaceId::Entrance(_) => "entrance",
                PlaceId::Stop(_) => "stop",
                PlaceId::Gate(_) => "gate",
                PlaceId::Connector(_) => continue,
            };
            let name = match place {
                PlaceId::Entrance(entrance) if scene.entrances[entrance].is_exit => {
                    format!("{} (exit)", scene.name_of(place))
                }
                _ => scene.name_of(place).clone(),
            };
            for at in scene.location_of(place).placements(scene, &scene.layout) {
                let depths = if class == "gate" {
                    [-0.1, 0.1]
                } else {
                    [0.0, FRONT_M]
                };
                let outline = (at.marks.front)
                    .map_or(at.region.outline.clone(), |front| strip(front, depths));
                self.add_shape(frame, class, &outline);
                let room = frame.rectangle(outline.bounds());
                let named = if at.copy.is_some() {
                    room.union(&frame.rectangle(at.region.outline.bounds()))
                } else {
                    room
                };
                self.taken.push(room);
                // A row of gates has one name.
                match names.iter_mut().find(|known| {
                    known.1 == name && known.2.inflate(LINE_HEIGHT, LINE_HEIGHT).intersects(&named)
                }) {
                    Some(known) => known.2 = known.2.union(&named),
                    None => names.push((class, name.clone(), named)),
                }
            }
        }
        let attractions = (scene.preset.attractions.iter())
            .map(|&at| ("stop", "Attraction", Polygon::circle(at, 1.0, 24)));
        for (class, name, outline) in attractions.chain(
            scene
                .areas
                .iter()
                .map(|area| ("area", &*area.name, area.outline.clone())),
        ) {
            self.add_shape(frame, class, &outline);
            names.push((class, name.to_owned(), frame.rectangle(outline.bounds())));
        }
        names
    }

    /// Returns the names of those that have no place to be named by.
    fn add_pieces(
        &mut self,
        frame: &Frame,
        scene: &Scene,
        layout: &Layout,
        first: &Scene,
    ) -> Vec<Name> {
        let feet: Vec<_> = layout
            .pieces
            .iter()
            .map(|placed| scene.footprint(placed))
            .collect();
        for was in &first.layout.pieces {
            let Some(centre) = scene.levels.adopted(&first.levels, was.pose.centre) else {
                continue;
            };
            let foot = first
                .footprint(was)
                .outline
                .map(|corner| corner + (centre - was.pose.centre));
            let is_there = |now: &Region<SiteM>| {
                let mut corners = now.outline.corners.iter().zip(&foot.corners);
                corners.all(|(now, then)| now.distance_to(*then) < 0.25)
            };
            if !feet.iter().any(is_there) && !first.pieces[was.piece].is_token() {
                self.shapes.push(Shape {
                    class: "was",
                    path: frame.path([&foot]),
                });
            }
        }
        let solids: Vec<_> = scene.solids(layout).collect();
        self.shapes.push(Shape {
            class: "model",
            path: frame.solids(&solids),
        });
        let mut names = Vec::new();
        for (placed, foot) in layout.pieces.iter().zip(&feet) {
            let (piece, room) = (
                &scene.pieces[placed.piece],
                frame.rectangle(foot.outline.bounds()),
            );
            if !piece.is_token() && scene.connector_on(placed.piece).is_none() {
                self.taken.push(room);
                names.extend(
                    scene
                        .places_on(placed.piece)
                        .next()
                        .is_none()
                        .then(|| ("model", piece.name.clone(), room)),
                );
            }
        }
        names
    }

    /// In or beside `named`: inside the picture, and where it covers least of the other labels and the shapes.
    fn label(&mut self, class: &'static str, text: &str, named: Rectangle) {
        let widths = text.chars().map(|c| {
            if c < '\u{2e80}' {
                CHARACTER
            } else {
                1.7 * CHARACTER
            }
        });
        let half = euclid::vec2(widths.sum::<f64>(), LINE_HEIGHT / 2.0);
        let inside = |at: f64, reach: f64, side: f64| {
            at.min(side - reach - BORDER)
                .max((reach + BORDER).min(side / 2.0))
        };
        let away = half + named.size().to_vector() / 2.0;
        let fits_inside = named.width() > 2.0 * half.x && named.height() > 2.0 * half.y;
        let beside = (0..4).flat_map(|ring| {
            COMPASS.map(|side| {
                (away + euclid::Vector2D::splat(1.0 + f64::from(ring) * LINE_HEIGHT))
                    .component_mul(side.into())
            })
        });
        let room = |offset| {
            let at: euclid::default::Point2D<f64> = named.center() + offset;
            let at = euclid::point2(
                inside(at.x, half.x, self.size[0]),
                inside(at.y, half.y, self.size[1]),
            );
            Rectangle::new(at - half, at + half)
        };
        let covered = |room: &Rectangle| {
            let others = self.taken.iter().filter(|other| {
                !(fits_inside && other.contains_box(room) && named.contains_box(other))
            });
            others
                .filter_map(|other| other.intersection(room))
                .map(|shared| shared.area())
                .sum::<f64>() as u64
        };
        let rooms = fits_inside
            .then(|| euclid::vec2(0.0, 0.0))
            .into_iter()
            .chain(beside)
            .map(room);
        if let Some(room) = rooms.min_by_key(covered) {
            self.taken.push(room);
            self.labels.push(Label {
                class,
                text: text.to_owned(),
                at: room.center().round().to_array(),
            });
        }
    }
}
