//! As SVG, with a group for each layer.

use std::collections::BTreeMap;

use super::{Item, Sheet};
use crate::files::xml_text;
use crate::geometry::{Bounds, Point, SiteM};

/// By layer: the fill and the stroke.
const COLOURS: [[&str; 2]; 4] = [
    ["none", "#999999"],
    ["#222831", "none"],
    ["none", "#14a05a"],
    ["#f6c9cf", "#d71e3c"],
];

pub fn write(sheet: &Sheet) -> String {
    let shown = |at: Point<SiteM>| {
        [at.x, if sheet.is_y_down { at.y } else { -at.y }].map(|units| sheet.rounded(units))
    };
    let (corners, height) = (
        sheet
            .items
            .iter()
            .flat_map(|item| &item.region.outline.corners),
        sheet.text_height(),
    );
    let page = Bounds::<SiteM>::from_points(corners.map(|&corner| Point::from(shown(corner))))
        .inflate(5.0 * height, 5.0 * height);
    let view = [page.min.x, page.min.y, page.width(), page.height()]
        .map(|units| sheet.rounded(units).to_string())
        .join(" ");
    let mut text = format!(
        "<!-- crowdtable -->\n<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"{view}\" font-family=\"sans-serif\" font-size=\"{height}\" text-anchor=\"middle\">\n"
    );
    let mut layers = BTreeMap::<_, Vec<&Item>>::new();
    sheet.items.iter().for_each(|item| {
        layers
            .entry((item.layer, item.layer_name()))
            .or_default()
            .push(item)
    });
    for ((layer, name), items) in layers {
        let [fill, stroke] = COLOURS[layer as usize];
        text += &format!(
            "<g id=\"{}\" fill=\"{fill}\" fill-rule=\"evenodd\" stroke=\"{stroke}\" stroke-width=\"{}\">\n",
            xml_text(&name.replace(' ', "_")),
            sheet.rounded(height / 10.0)
        );
        for item in items {
            let ring = |corners: &[Point<SiteM>]| {
                corners
                    .iter()
                    .map(|&corner| shown(corner))
                    .map(|[x, y]| format!("{x},{y}"))
                    .collect::<Vec<_>>()
                    .join(" ")
            };
            text += &format!(
                "<path d=\"{}\"/>\n",
                item.rings()
                    .map(|it| format!("M{}Z", ring(&it.corners)))
                    .collect::<String>()
            );
            let [x, y] = shown(item.region.outline.centroid());
            text.extend(item.name.as_ref().map(|name| {
                format!(
                    "<text x=\"{x}\" y=\"{y}\" fill=\"#222831\" stroke=\"none\">{}</text>\n",
                    xml_text(name)
                )
            }));
        }
        text += "</g>\n";
    }
    text + "</svg>\n"
}
