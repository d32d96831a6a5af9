//! GeoJSON's features.

use anyhow::{Result, anyhow, ensure};
use serde_json::Value;

use super::{Feature, Map, Tags, Values};
use crate::plans::drawing::{Figure, Spot};
use crate::plans::model::Georeference;
use crate::plans::progress;

pub fn read(text: &str, name: &str) -> Result<Map> {
    let root: Value = serde_json::from_str(text).map_err(|error| {
        anyhow!("{name} is cut short or is not GeoJSON ({error}); export the map again.")
    })?;
    ensure!(
        root["type"].is_string() && root["type"] != "Topology",
        "{name} is JSON but not GeoJSON; export the map as GeoJSON."
    );
    let system = root["crs"]["properties"]["name"]
        .as_str()
        .unwrap_or("CRS84");
    let is_mercator = ["3857", "900913"].iter().any(|code| system.ends_with(code));
    let is_projected = !is_mercator
        && !["CRS84", "4326", "4258", "6668"]
            .iter()
            .any(|code| system.ends_with(code));
    let mut map = Map {
        is_projected,
        ..Map::default()
    };
    let features = root["features"]
        .as_array()
        .map_or(std::slice::from_ref(&root), Vec::as_slice);
    for (index, feature) in features.iter().enumerate() {
        progress::step(index, features.len());
        let mut figures = Vec::new();
        ensure!(
            add_figures(feature.get("geometry").unwrap_or(feature), &mut figures).is_some(),
            "{name}, feature {}: its coordinates are missing or cannot be read; export the map again.",
            index + 1
        );
        let properties = &feature["properties"];
        let tags = Tags(
            [properties, &properties["tags"]]
                .into_iter()
                .flat_map(values_in)
                .collect(),
        );
        map.features
            .extend(figures.into_iter().map(|figure| Feature {
                tags: tags.clone(),
                figure,
            }));
    }
    // Web Mercator's metres are too long everywhere but on the equator.
    for spot in map
        .features
        .iter_mut()
        .flat_map(|feature| feature.figure.paths.iter_mut().flatten())
        .filter(|_| is_mercator)
    {
        let [east, north] = (*spot / Georeference::RADIUS_M).to_array();
        *spot = Spot::new(east.to_degrees(), north.sinh().atan().to_degrees());
    }
    Ok(map)
}

fn values_in(object: &Value) -> Values {
    let text = |value: &Value| {
        value
            .as_str()
            .map(str::to_owned)
            .or_else(|| value.as_f64().map(|number| number.to_string()))
    };
    let entries = object.as_object().into_iter().flatten();
    entries
        .filter_map(|(key, value)| Some((key.clone(), text(value)?)))
        .collect()
}

/// `None` if it is damaged.
fn add_figures(geometry: &Value, figures: &mut Vec<Figure>) -> Option<()> {
    fn each<T>(list: &Value, read: impl Fn(&Value) -> Option<T>) -> Option<Vec<T>> {
        list.as_array()?.iter().map(read).collect()
    }
    let spot = |at: &Value| Some(Spot::new(at[0].as_f64()?, at[1].as_f64()?));
    let point = |at: &Value| Some(Figure::line(vec![spot(at)?], false));
    let line = |path: &Value| Some(Figure::line(each(path, spot)?, false));
    let area = |rings: &Value| Some(Figure::area(each(rings, |ring| each(ring, spot))?));
    let coordinates = &geometry["coordinates"];
    match geometry["type"].as_str() {
        None if geometry.is_null() => {}
        Some("Point") => figures.push(point(coordinates)?),
        Some("MultiPoint") => figures.extend(each(coordinates, point)?),
        Some("LineString") => figures.push(line(coordinates)?),
        Some("MultiLineString") => figures.extend(each(coordinates, line)?),
        Some("Polygon") => figures.push(area(coordinates)?),
        Some("MultiPolygon") => figures.extend(each(coordinates, area)?),
        _ => geometry["geometries"]
            .as_array()?
            .iter()
            .try_for_each(|part| add_figures(part, figures))?,
    }
    Some(())
}
