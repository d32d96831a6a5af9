//! Where a scene has people on a level, which tells a plan's rooms from its solids.

use crate::geometry::{Polygon, SiteM};
use crate::plans::walls::{OccupiedPlace, SMALLEST_ROOM_M2};
use crate::scene::{LevelId, PlaceId, Site};

/// In the building's coordinates.
pub fn places(site: &Site, level: LevelId) -> Vec<OccupiedPlace> {
    let fixed = site
        .fixed_outlines()
        .filter(|(place, _)| !matches!(place, PlaceId::Gate(_) | PlaceId::Connector(_)));
    let sheet = &site.levels.sheet;
    let outlines = fixed
        .map(|(place, outline)| (outline, matches!(place, PlaceId::Entrance(_))))
        .chain(site.crowds.iter().map(|crowd| (&crowd.outline, true)));
    let of_outline = |(outline, is_start): (&Polygon<SiteM>, bool)| OccupiedPlace {
        middle: sheet.folded(outline.centroid()),
        area: outline.signed_area().abs(),
        outline: Some(outline.map(|corner| corner - sheet.offset(level))),
        is_start,
    };
    let places = outlines
        .filter(|(outline, _)| sheet.level_at(outline.centroid()) == level)
        .map(of_outline);
    let people = site
        .people
        .iter()
        .filter(|person| sheet.level_at(person.at) == level)
        .map(|person| sheet.folded(person.at));
    let connectors =
        (site.connectors.iter()).filter(|connector| connector.location.piece().is_none());
    let ends = connectors.flat_map(|connector| connector.ends_on(level, 0.5));
    let spots = people.chain(ends).map(|middle| OccupiedPlace {
        middle,
        area: SMALLEST_ROOM_M2,
        outline: None,
        is_start: false,
    });
    places.chain(spots).collect()
}
