//! OpenStreetMap's XML: nodes, ways, and areas that are made of several ways.

use std::collections::HashMap;

use anyhow::{Result, anyhow, ensure};
use roxmltree::{Document, Node};

use super::{Feature, Map, Tags};
use crate::geometry::Bounds;
use crate::plans::drawing::{Drawing, Figure, Spot};

/// What has one of these keys is missed if it cannot be drawn.
const BUILT: [&str; 3] = ["building", "indoor", "barrier"];

pub fn read(text: &str, drawing: &mut Drawing) -> Result<Map> {
    let name = &drawing.name;
    let document = Document::parse(text.trim_start()).map_err(|error| {
        anyhow!("{name} is cut short or is not a map ({error}); export it again as .osm.")
    })?;
    let root = document.root_element();
    ensure!(
        root.has_tag_name("osm"),
        "{name} is XML but not OpenStreetMap's; export the map as .osm."
    );
    let all = |kind: &'static str| {
        root.children().filter(move |node| {
            node.has_tag_name(kind) && node.attribute("action") != Some("delete")
        })
    };
    let bounds =
        all("bounds").find_map(|node| Some(Bounds::new(spot(node, "min")?, spot(node, "max")?)));
    let mut map = Map {
        bounds,
        ..Map::default()
    };
    let mut lacking = 0;
    let mut add = |node: Node, figure: &dyn Fn(&Tags) -> Option<Figure>| {
        let Some(tags) = tags_of(node) else { return };
        match figure(&tags) {
            Some(figure) => map.features.push(Feature { tags, figure }),
            None => lacking += usize::from(BUILT.iter().any(|key| tags.0.contains_key(*key))),
        }
    };
    let nodes: HashMap<_, _> = all("node")
        .filter_map(|node| node.attribute("id").zip(spot(node, "")))
        .collect();
    all("node").for_each(|node| add(node, &|_| Some(Figure::line(vec![spot(node, "")?], false))));
    let path_of = |way: Node| -> Option<Vec<Spot>> {
        let corners = way.children().filter(|corner| corner.has_tag_name("nd"));
        corners
            .map(|corner| spot(corner, "").or_else(|| nodes.get(corner.attribute("ref")?).copied()))
            .collect()
    };
    for way in all("way") {
        add(way, &|tags| {
            let path = path_of(way)?;
            let is_area = path.len() > 3 && path.first() == path.last() && tags.fill_a_ring();
            Some(if is_area {
                Figure::area(vec![path])
            } else {
                Figure::line(path, false)
            })
        });
    }
    let ways: HashMap<_, _> = all("way")
        .filter_map(|way| Some((way.attribute("id")?, way)))
        .collect();
    for relation in all("relation").filter(is_multipolygon) {
        let members = relation
            .children()
            .filter(|member| member.attribute("type") == Some("way"));
        let path = |member: Node| {
            let way = member.attribute("ref").and_then(|id| ways.get(id).copied());
            path_of(way.unwrap_or(member))
        };
        add(relation, &|_| {
            rings(members.clone().map(path).collect::<Option<_>>()?).map(Figure::area)
        });
    }
    if lacking > 0 {
        drawing.missing.insert(format!("{lacking} buildings, rooms or barriers lack some of their points; export the map with whole ways and relations"));
    }
    Ok(map)
}

/// `prefix` stands before `lon` and `lat`.
fn spot(node: Node, prefix: &str) -> Option<Spot> {
    let degrees = |key: &str| {
        let number = node
            .attribute(format!("{prefix}{key}").as_str())?
            .parse::<f64>();
        number.ok().filter(|degrees| degrees.abs() <= 180.0)
    };
    Some(Spot::new(degrees("lon")?, degrees("lat")?))
}

/// `None` if it has none.
fn tags_of(node: Node) -> Option<Tags> {
    let pair = |tag: Node| {
        Some((
            tag.attribute("k")?.to_owned(),
            tag.attribute("v")?.to_owned(),
        ))
    };
    let mut tags = Tags(node.children().filter_map(pair).collect());
    if tags.0.is_empty() {
        return None;
    }
    tags.0.insert("@id".to_owned(), String::new());
    Some(tags)
}

fn is_multipolygon(relation: &Node) -> bool {
    (relation.children()).any(|tag| tag.attribute("v") == Some("multipolygon"))
}

/// `None` if they do not close.
fn rings(mut ways: Vec<Vec<Spot>>) -> Option<Vec<Vec<Spot>>> {
    let mut rings = Vec::new();
    while let Some(mut ring) = ways.pop() {
        while ring.first()? != ring.last()? {
            let mut next = ways.swap_remove(
                ways.iter()
                    .position(|way| way.first() == ring.last() || way.last() == ring.last())?,
            );
            if next.first() != ring.last() {
                next.reverse();
            }
            ring.extend(next);
        }
        rings.push(ring);
    }
    Some(rings)
}
