//! As GeoJSON: in longitude and latitude if the plan was a map, and else in the drawing's coordinates.

use serde_json::json;

use super::{Item, Sheet};
use crate::files::rounded;
use crate::geometry::{Point, Polygon, SiteM};

pub fn write(sheet: &Sheet) -> String {
    let position = |&at: &Point<SiteM>| match sheet.georeference {
        Some(place) => place.degrees(at).map(|degrees| rounded(degrees, 9)),
        None => at.to_array().map(|units| sheet.rounded(units)),
    };
    // Outlines run counter-clockwise and holes clockwise, and each ends where it began.
    let ring = |(index, ring): (usize, &Polygon<SiteM>)| {
        let mut positions: Vec<_> = ring
            .corners
            .iter()
            .chain(&ring.corners[..1])
            .map(position)
            .collect();
        if (ring.signed_area() > 0.0) != (index == 0) {
            positions.reverse();
        }
        positions
    };
    let feature = |item: &Item| {
        json!({
            "type": "Feature",
            "properties": { "layer": item.kind(), "name": item.name, "level": item.level },
            "geometry": { "type": "Polygon", "coordinates": item.rings().enumerate().map(ring).collect::<Vec<_>>() },
        })
    };
    format!(
        "{}\n",
        json!({ "creator": "crowdtable", "type": "FeatureCollection", "features": sheet.items.iter().map(feature).collect::<Vec<_>>() })
    )
}
