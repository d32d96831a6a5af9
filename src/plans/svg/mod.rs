//! SVG drawings. Named groups are layers, and so are named shapes.

mod shapes;

use std::collections::HashMap;

use anyhow::{Result, anyhow, bail, ensure};
use roxmltree::{Document, Node, ParsingOptions};
use svgtypes::{Length, LengthUnit, ViewBox};

use super::drawing::{DEEPEST_NESTING, Drawing, Offset, Thing, Transform};

/// What is drawn only by way of something else, or not at all.
const UNDRAWN: [&str; 15] = [
    "defs",
    "symbol",
    "clipPath",
    "mask",
    "marker",
    "pattern",
    "style",
    "script",
    "title",
    "desc",
    "metadata",
    "linearGradient",
    "radialGradient",
    "filter",
    "view",
];
const NO_LAYER: &str = "0";

struct Reader<'a, 'text> {
    by_id: HashMap<&'a str, Node<'a, 'text>>,
    page: Offset,
}

pub fn read(text: &str, drawing: &mut Drawing) -> Result<()> {
    let options = ParsingOptions {
        allow_dtd: true,
        ..ParsingOptions::default()
    };
    let document = Document::parse_with_options(text.trim_start(), options).map_err(|error| {
        anyhow!(
            "{} is cut short or is not SVG ({error}); copy or export the plan again.",
            drawing.name
        )
    })?;
    let root = document.root_element();
    ensure!(
        root.tag_name().name() == "svg",
        "{} is XML but not SVG; export the plan as SVG.",
        drawing.name
    );
    let stated = |name| root.attribute(name)?.trim().parse::<Length>().ok();
    let pixels = |name| shapes::pixels(stated(name)?);
    let view = view_box(root).unwrap_or_else(|| {
        ViewBox::new(
            0.0,
            0.0,
            pixels("width").unwrap_or(0.0),
            pixels("height").unwrap_or(0.0),
        )
    });
    let is_physical = stated("width")
        .is_some_and(|width| !matches!(width.unit, LengthUnit::None | LengthUnit::Px));
    let width = pixels("width").filter(|_| is_physical && view.w > 0.0);
    let fitted = |width: f64| {
        (width / view.w).min(pixels("height").map_or(f64::INFINITY, |height| height / view.h))
    };
    drawing.metres_per_unit = width.map(|width| fitted(width) / shapes::PIXELS_PER_M);
    let reader = Reader {
        by_id: document
            .descendants()
            .filter_map(|node| Some((node.attribute("id")?, node)))
            .collect(),
        page: Offset::new(view.w, view.h),
    };
    let y_up = Transform::translation(-view.x, -view.y - view.h).then_scale(1.0, -1.0);
    root.children()
        .try_for_each(|child| reader.lay_out(child, "", &y_up, 0, drawing))
}

impl Reader<'_, '_> {
    fn lay_out(
        &self,
        node: Node,
        outer: &str,
        transform: &Transform,
        depth: usize,
        drawing: &mut Drawing,
    ) -> Result<()> {
        let (tag, svg) = (node.tag_name(), node.document().root_element().tag_name());
        let kind = tag.name();
        if !node.is_element() || tag.namespace() != svg.namespace() || UNDRAWN.contains(&kind) {
            return Ok(());
        }
        let place = || {
            format!(
                "line {}: this <{kind}>",
                node.document().text_pos_at(node.range().start).row
            )
        };
        if depth > DEEPEST_NESTING {
            bail!(
                "{}, {} holds itself, or lies over {DEEPEST_NESTING} groups deep; ungroup it.",
                drawing.name,
                place()
            );
        }
        drawing.count_work()?;
        if has_styled_transform(node) {
            drawing.skip("`transform` in a style, so its shapes may be misplaced");
        }
        let path = match (outer, name_of(node).filter(|_| kind != "text")) {
            (outer, None) => outer.to_owned(),
            ("", Some(name)) => name.to_owned(),
            (outer, Some(name)) => format!("{outer}/{name}"),
        };
        let layer = if path.is_empty() { NO_LAYER } else { &path };
        let used = (kind == "use").then(|| self.used_by(node)).flatten();
        let Some(transform) = self
            .own_transform(node, used)
            .map(|own| own.then(transform))
        else {
            return drawing.add(layer, place, transform, || None);
        };
        let mut inside = |child| self.lay_out(child, &path, &transform, depth + 1, drawing);
        match (kind, used) {
            ("g" | "a" | "svg" | "switch", _) => node.children().try_for_each(inside),
            ("use", Some(symbol)) if symbol.has_tag_name("symbol") => {
                symbol.children().try_for_each(inside)
            }
            ("use", Some(used)) => inside(used),
            ("use", None) => drawing.add(layer, place, &transform, || {
                Some(Thing::Skipped("<use> of something missing".to_owned()))
            }),
            _ => drawing.add(layer, place, &transform, || shapes::read(node, self.page)),
        }
    }

    fn used_by(&self, node: Node) -> Option<Node<'_, '_>> {
        let link = node
            .attributes()
            .find(|attribute| attribute.name() == "href")?;
        self.by_id.get(link.value().strip_prefix('#')?).copied()
    }

    /// `None` if it cannot be read.
    fn own_transform(&self, node: Node, used: Option<Node>) -> Option<Transform> {
        let stated: svgtypes::Transform = node
            .attribute("transform")
            .unwrap_or_default()
            .parse()
            .ok()?;
        let stated = Transform::new(stated.a, stated.b, stated.c, stated.d, stated.e, stated.f);
        let content = match node.tag_name().name() {
            "use" => used.filter(|used| used.has_tag_name("symbol")),
            "svg" => Some(node),
            _ => return Some(stated),
        };
        let length = |name| shapes::length(node, name, self.page);
        let mut fitted = Transform::identity();
        if let Some((content, view)) =
            content.and_then(|content| Some((content, view_box(content)?)))
        {
            let side = |name, whole| {
                let giver = [node, content]
                    .into_iter()
                    .find(|giver| giver.has_attribute(name));
                giver.map_or(Some(whole), |giver| shapes::length(giver, name, self.page))
            };
            let room = Offset::new(side("width", self.page.x)?, side("height", self.page.y)?);
            let mut scale = Offset::new(room.x / view.w, room.y / view.h);
            if content.attribute("preserveAspectRatio") != Some("none") {
                scale = Offset::splat(scale.x.min(scale.y));
            }
            fitted = Transform::translation(-view.x - view.w / 2.0, -view.y - view.h / 2.0)
                .then_scale(scale.x, scale.y)
                .then_translate(room / 2.0);
        }
        Some(
            fitted
                .then_translate(Offset::new(length("x")?, length("y")?))
                .then(&stated),
        )
    }
}

fn has_styled_transform(node: Node) -> bool {
    let rules = node.attribute("style").unwrap_or_default().split(';');
    rules
        .filter_map(|rule| rule.split_once(':'))
        .any(|(name, value)| name.trim() == "transform" && value.trim() != "none")
}

fn view_box(node: Node) -> Option<ViewBox> {
    node.attribute("viewBox")?.parse().ok()
}

/// What a person called it in Inkscape, Illustrator or Figma; not an id such as `path123`.
fn name_of<'a>(node: Node<'a, '_>) -> Option<&'a str> {
    let value = |name| {
        node.attributes()
            .find(|attribute| attribute.name() == name)
            .map(|attribute| attribute.value())
    };
    let is_automatic = |id: &str| {
        let number = id.strip_prefix(node.tag_name().name());
        number.is_some_and(|number| number.chars().all(|c| c.is_ascii_digit() || c == '-'))
    };
    value("label")
        .or(value("data-name"))
        .or(value("id").filter(|id| !is_automatic(id)))
}
