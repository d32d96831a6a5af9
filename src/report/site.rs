//! A layout's plan, in the coordinates of its SVG.

use std::fmt::Write;

use serde::Serialize;

use crate::analysis::comparison::{Line, Trial};
use crate::analysis::density::CRUSH;
use crate::crowd::DENSITY_RADIUS_M;
use crate::files::rounded;
use crate::geometry::{Bounds, Point, Polygon, Region, SiteM};
use crate::scene::{Layout, Placed, Role, Scene};

/// Every plan is this many units along its longer side, so that lettering has one size.
const LONGER: f64 = 1000.0;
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
    labels: Vec<Label>,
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

struct Frame {
    floor: Bounds<SiteM>,
    units_per_m: f64,
}

impl Frame {
    fn at(&self, point: Point<SiteM>) -> [f64; 2] {
        let offset = [point.x - self.floor.min.x, self.floor.max.y - point.y];
        offset.map(|metres| rounded(BORDER + metres * self.units_per_m, 1))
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
        let frame = Frame {
            floor,
            units_per_m: LONGER / floor.width().max(floor.height()),
        };
        let in_units = |size: [f64; 2]| size.map(|metres| metres * frame.units_per_m);
        let [left, top] = frame.at(Point::new(grid.min.x, grid.max.y));
        let [width, height] = in_units(grid.size().to_array());
        let bar_m = 10_f64.powf((floor.width() / 3.0).log10().floor());
        let layout = scene.layout.clone();
        let is_model = |placed: &&Placed| matches!(scene.pieces[placed.piece].role, Role::Obstacle);
        let models: Vec<_> = layout
            .pieces
            .iter()
            .filter(is_model)
            .map(|placed| scene.footprint(placed))
            .collect();
        let mut site = Self {
            size: in_units(floor.size().to_array()).map(|side| (side + 2.0 * BORDER).round()),
            floor: frame.path(&scene.floor),
            walls: frame.solids(&scene.obstacles),
            models: frame.solids(&models),
            grid: [left, top, width, height],
            shapes: Vec::new(),
            labels: Vec::new(),
            scale_bar: [bar_m * frame.units_per_m, bar_m],
        };
        site.add_fixed_places(&frame, scene);
        site.add_pieces(&frame, scene, &layout, first);
        for (number, &[from, to]) in (1..).zip(lines) {
            site.shapes.push(Shape {
                class: "line",
                path: frame.path([&[from, to].into_iter().collect()]),
            });
            site.label(
                "line",
                &format!("Line {number}"),
                frame.at(from.lerp(to, 0.5)),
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
            let path = frame.path([&Polygon::circle(at, DENSITY_RADIUS_M.into(), 32)]);
            self.shapes.push(Shape { class, path });
            let ([x, y], ring) = (
                frame.at(at),
                f64::from(DENSITY_RADIUS_M) * frame.units_per_m,
            );
            self.label(class, &words, [x, (y + ring + LINE_HEIGHT / 2.0).round()]);
        }
    }

    fn add_fixed_places(&mut self, frame: &Frame, scene: &Scene) {
        let places = (scene
            .stops
            .iter()
            .map(|stop| ("stop", &*stop.name, &stop.outline)))
        .chain(
            scene
                .entrances
                .iter()
                .map(|entrance| ("entrance", &*entrance.name, &entrance.outline)),
        )
        .chain(
            scene
                .goals
                .iter()
                .filter_map(|goal| Some(("goal", &*goal.name, goal.outline.as_ref()?))),
        );
        for (class, name, outline) in places {
            self.shapes.push(Shape {
                class,
                path: frame.path([outline]),
            });
            self.label(class, name, frame.at(outline.centroid()));
        }
        for &at in &scene.preset.attractions {
            self.shapes.push(Shape {
                class: "stop",
                path: frame.path([&Polygon::circle(at, 1.0, 24)]),
            });
            self.label("stop", "Attraction", frame.at(at));
        }
    }

    fn add_pieces(&mut self, frame: &Frame, scene: &Scene, layout: &Layout, first: &Scene) {
        let feet: Vec<_> = layout
            .pieces
            .iter()
            .map(|placed| scene.footprint(placed))
            .collect();
        for was in &first.layout.pieces {
            let foot = first.footprint(was).outline;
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
        for (placed, foot) in layout.pieces.iter().zip(&feet) {
            let piece = &scene.pieces[placed.piece];
            let class = match piece.role {
                Role::Obstacle => "model",
                Role::Goal(_) => "goal",
                Role::Entrance(_) => "entrance",
                Role::Token(_) => continue,
            };
            self.shapes.push(Shape {
                class,
                path: frame.solids([foot]),
            });
            let bounds = foot.outline.bounds();
            let ([left, bottom], [right, top]) = (frame.at(bounds.min), frame.at(bounds.max));
            let has_room_below = bottom + LINE_HEIGHT + BORDER < self.size[1];
            let y = if has_room_below {
                bottom + LINE_HEIGHT / 2.0
            } else {
                top - LINE_HEIGHT / 2.0
            };
            self.label(class, &piece.name, [f64::midpoint(left, right), y]);
        }
    }

    /// Centred on `at`, but inside the picture and clear of the labels so far.
    fn label(&mut self, class: &'static str, text: &str, [x, y]: [f64; 2]) {
        let reach = |text: &str| {
            text.chars()
                .map(|c| {
                    if c < '\u{2e80}' {
                        CHARACTER
                    } else {
                        1.7 * CHARACTER
                    }
                })
                .sum::<f64>()
        };
        let inside = |at: f64, reach: f64, side: f64| {
            at.min(side - reach - BORDER)
                .max((reach + BORDER).min(side / 2.0))
        };
        let x = inside(x, reach(text), self.size[0]);
        let rows = [0.0, -1.0, 1.0, -2.0, 2.0]
            .map(|rows| inside(y + rows * LINE_HEIGHT, LINE_HEIGHT / 2.0, self.size[1]));
        let is_clear = |y: &f64| {
            self.labels.iter().all(|other| {
                (other.at[1] - y).abs() >= 0.9 * LINE_HEIGHT
                    || (other.at[0] - x).abs() >= reach(text) + reach(&other.text)
            })
        };
        let y = rows.into_iter().find(is_clear).unwrap_or(rows[0]);
        self.labels.push(Label {
            class,
            text: text.to_owned(),
            at: [x, y],
        });
    }
}
