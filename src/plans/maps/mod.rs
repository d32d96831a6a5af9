//! Maps: GeoJSON and OpenStreetMap's own format, both read by OpenStreetMap's tags.

mod geojson;
mod osm;
mod tags;

use std::collections::HashMap;

use anyhow::{Result, ensure};

use super::drawing::{Drawing, Figure, Spot, Thing, Transform};
use super::model::{Connection, Georeference, Model, Shape, Storey};
use super::overlay::PolygonUnion;
use super::segments::{Segments, length_of};
use crate::files::rounded;
use crate::geometry::{Bounds, Polygon, Region, SiteM, nearest_on_segment};
use tags::{Meaning, Tags};

/// Maps number their levels, and give no heights.
const STOREY_M: f64 = 4.0;
/// Areas that are meant to touch may miss each other by twice this.
const CRACK_M: f64 = 0.05;
const BEYOND_M: f64 = 0.7;
const LIFT_M: f64 = 2.0;

/// In longitude and latitude, until it is projected.
struct Feature {
    tags: Tags,
    /// A point is a line with one corner.
    figure: Figure,
}

#[derive(Default)]
struct Map {
    features: Vec<Feature>,
    /// What was asked for, beyond which long ways go on.
    bounds: Option<Bounds<SiteM>>,
    is_projected: bool,
}

pub fn read_geojson(
    text: &str,
    georeference: Option<Georeference>,
    drawing: &mut Drawing,
) -> Result<()> {
    geojson::read(text, &drawing.name)?.draw(georeference, drawing)
}

pub fn read_osm(
    text: &str,
    georeference: Option<Georeference>,
    drawing: &mut Drawing,
) -> Result<()> {
    osm::read(text, drawing)?.draw(georeference, drawing)
}

impl Map {
    fn draw(mut self, georeference: Option<Georeference>, drawing: &mut Drawing) -> Result<()> {
        drawing.georeference = self.project(georeference, &drawing.name)?;
        drawing.metres_per_unit = Some(1.0);
        let is_indoors = self
            .features
            .iter()
            .any(|feature| feature.tags.is_indoor_floor() && feature.figure.closed);
        let areas = self
            .features
            .iter()
            .filter(|feature| feature.figure.closed)
            .count();
        let meanings: Vec<_> = self
            .features
            .iter()
            .map(|feature| {
                feature
                    .tags
                    .meaning(&feature.figure, is_indoors, areas == 1)
            })
            .collect();
        let levels = if is_indoors {
            self.levels(&meanings)
        } else {
            Vec::new()
        };
        ensure!(
            levels.len() <= 200,
            "{} has over 200 levels; export a part of it.",
            drawing.name
        );
        let mut model = Model::default();
        let drawn = if levels.is_empty() {
            &[0.0]
        } else {
            &levels[..]
        };
        for (index, &level) in drawn.iter().enumerate() {
            drawing.storey = index as u16;
            let here = self
                .features
                .iter()
                .zip(&meanings)
                .filter(|(feature, _)| feature.tags.levels().contains(&level));
            self.draw_level(here, drawing)?;
            model.storeys.extend(is_indoors.then(|| Storey {
                name: level.to_string(),
                elevation_m: STOREY_M * level,
                is_ground: false,
                is_inhabited: true,
            }));
        }
        for (feature, meaning) in self
            .features
            .iter()
            .zip(&meanings)
            .filter(|_| levels.len() > 1)
        {
            model
                .connections
                .extend(connection(feature, meaning, &levels, drawing));
        }
        drawing.remarks.push(match is_indoors {
            true => format!("a room with no door on the map is shut, and each level is taken to be {STOREY_M} m high"),
            false => "people may walk wherever there is no building, barrier, railway or water; roads count as floor, and steps and slopes as level, for wheelchairs too".to_owned(),
        });
        drawing.model = Some(model);
        Ok(())
    }

    fn project(&mut self, given: Option<Georeference>, name: &str) -> Result<Option<Georeference>> {
        let all = Bounds::from_points(
            self.features
                .iter()
                .flat_map(|feature| feature.figure.spots()),
        );
        if self.is_projected
            || all
                .min
                .to_vector()
                .abs()
                .max(all.max.to_vector().abs())
                .greater_than([180.0, 90.0].into())
                .any()
        {
            return Ok(None);
        }
        let extent = self.bounds.unwrap_or(all);
        ensure!(
            extent.width().max(extent.height()) < 2.0 || self.features.is_empty(),
            "{name} reaches over {:.0} degrees; export only the site, or if it is in metres already, name its `crs`.",
            extent.width().max(extent.height())
        );
        let georeference = given.unwrap_or(Georeference {
            origin: extent
                .center()
                .to_array()
                .map(|degrees| rounded(degrees, 5)),
        });
        let spots = self
            .features
            .iter_mut()
            .flat_map(|feature| feature.figure.paths.iter_mut().flatten());
        spots.for_each(|spot| *spot = georeference.metres(spot.to_array()));
        self.bounds = self.bounds.map(|bounds| {
            Bounds::from_points(
                [bounds.min, bounds.max].map(|corner| georeference.metres(corner.to_array())),
            )
        });
        Ok(Some(georeference))
    }

    /// Those that have a floor, from the lowest.
    fn levels(&self, meanings: &[Meaning]) -> Vec<f64> {
        let floors = self
            .features
            .iter()
            .zip(meanings)
            .filter(|(_, meaning)| matches!(meaning, Meaning::Floor | Meaning::Room));
        let mut levels: Vec<f64> = floors
            .flat_map(|(feature, _)| feature.tags.levels())
            .collect();
        levels.sort_by(f64::total_cmp);
        levels.dedup();
        levels
    }

    /// Where no feature is floor, all that was asked for is.
    fn floor<'a>(
        &self,
        features: impl Iterator<Item = (&'a Feature, &'a Meaning)>,
    ) -> Vec<Region<SiteM>> {
        let mut floor = PolygonUnion::default();
        for (Feature { figure, .. }, meaning) in features {
            if matches!(meaning, Meaning::Floor | Meaning::Room)
                && figure.spots().all(|spot| spot.to_vector().length() < 1e9)
            {
                let rings = figure
                    .paths
                    .iter()
                    .cloned()
                    .map(|corners| Polygon { corners });
                floor.add_area(&rings.collect::<Vec<_>>());
            }
        }
        let mut regions = floor.grown(CRACK_M);
        for region in &mut regions {
            region
                .holes
                .retain(|hole| hole.signed_area().abs() > CRACK_M);
        }
        if regions.is_empty() {
            regions.extend(self.bounds.map(|bounds| Polygon::rectangle(bounds).into()));
        }
        regions
    }

    fn draw_level<'a>(
        &self,
        features: impl Iterator<Item = (&'a Feature, &'a Meaning)> + Clone,
        drawing: &mut Drawing,
    ) -> Result<()> {
        let add = |drawing: &mut Drawing, layer: &str, figure: Figure| {
            drawing.add(
                layer,
                || "a feature".to_owned(),
                &Transform::identity(),
                || Some(Thing::from(figure)),
            )
        };
        let mut walls = Vec::new();
        for (Feature { figure, .. }, meaning) in features.clone() {
            match *meaning {
                Meaning::Room => add(drawing, "walls/rooms", figure.clone())?,
                Meaning::Solid(layer) => add(drawing, layer, figure.clone())?,
                Meaning::Barrier(layer, width) => figure.paths.iter().try_for_each(|path| {
                    add(
                        drawing,
                        layer,
                        Figure {
                            width,
                            ..Figure::line(path.clone(), figure.closed)
                        },
                    )
                })?,
                Meaning::Named(ref layer) => add(drawing, layer, figure.clone())?,
                _ => continue,
            }
            walls.push(figure);
        }
        for region in self.floor(features.clone()) {
            add(drawing, "floor", Figure::of_region(&region))?;
        }
        let walls = Segments::of(walls);
        for (Feature { figure, .. }, meaning) in features {
            match *meaning {
                Meaning::Passage(width) => drawing.paint_out(Figure {
                    width,
                    ..Figure::line(lengthened(figure.spots().collect()), false)
                })?,
                Meaning::Door(width_m) => door_at(figure, width_m, &walls)
                    .map_or(Ok(()), |door| add(drawing, "doors", door))?,
                _ => {}
            }
        }
        Ok(())
    }
}

/// A passage ends on the very walls that it is to open.
fn lengthened(mut path: Vec<Spot>) -> Vec<Spot> {
    path.dedup();
    for _each_end in 0..2 {
        if let [.., before, last] = &mut path[..] {
            *last += (*last - *before).normalize() * BEYOND_M;
        }
        path.reverse();
    }
    path
}

/// A map's door is a point on a wall.
fn door_at(point: &Figure, width_m: f64, walls: &Segments) -> Option<Figure> {
    let at = point.spots().next()?;
    let [from, to] = walls
        .near(at, 0.3)
        .max_by(|a, b| length_of(a).total_cmp(&length_of(b)))?;
    let (middle, along) = (nearest_on_segment(at, from, to), (to - from).normalize());
    Some(Figure::line(
        [-0.5, 0.5]
            .map(|share| middle + along * (share * width_m))
            .to_vec(),
        false,
    ))
}

fn connection(
    feature: &Feature,
    meaning: &Meaning,
    levels: &[f64],
    drawing: &mut Drawing,
) -> Option<Connection> {
    let own = feature.tags.levels();
    let storeys: Vec<usize> = (0..levels.len())
        .filter(|&index| own.contains(&levels[index]))
        .collect();
    let shape = match *meaning {
        _ if storeys.len() < 2 => return None,
        Meaning::Lift => Shape::Lift(match feature.figure.closed {
            true => Polygon::convex_hull(feature.figure.spots()),
            false => {
                Polygon::rectangle(feature.figure.bounds().inflate(LIFT_M / 2.0, LIFT_M / 2.0))
            }
        }),
        Meaning::Flight {
            kind,
            rises: Some(rises),
            width_m,
        } => {
            let mut path: Vec<Spot> = feature.figure.spots().collect();
            if !rises {
                path.reverse();
            }
            Shape::Flight {
                kind,
                path,
                width_m,
            }
        }
        Meaning::Flight { .. } => {
            drawing.skip("stair that does not say which way it rises (`incline`)");
            return None;
        }
        _ => return None,
    };
    let storeys = if matches!(shape, Shape::Lift(_)) {
        storeys
    } else {
        vec![storeys[0], storeys[storeys.len() - 1]]
    };
    Some(Connection { storeys, shape })
}

type Values = HashMap<String, String>;
