//! An SVG written again, so that what usvg would drop in silence comes through: names, words, hidden layers and mistakes.

use std::collections::HashMap;

use anyhow::{Result, bail};
use roxmltree::{Attribute, Node};
use svgtypes::{LengthListParser, NumberListParser, PathParser, ViewBox};

use super::recentring::Origin;
use crate::files::xml_text;
use crate::plans::drawing::DEEPEST_NESTING;

/// Arrowheads, effects, and what is never drawn.
const DROPPED: [&str; 6] = ["marker", "filter", "script", "title", "desc", "metadata"];
/// What is in these is drawn only by way of something else.
const TEMPLATES: [&str; 5] = ["defs", "symbol", "clipPath", "mask", "pattern"];

/// An element that is replaced by a short line, to find its place and its layer.
pub enum StandIn {
    Words,
    Skipped(String),
    Damaged,
}

pub struct Rewritten<'a, 'text> {
    pub text: String,
    /// By their ids in `text`.
    pub elements: HashMap<String, (Node<'a, 'text>, Option<StandIn>)>,
}

struct Writer<'a, 'text, 'file> {
    done: Rewritten<'a, 'text>,
    by_id: HashMap<&'a str, Node<'a, 'text>>,
    file: &'file str,
}

pub fn place_of(node: Node) -> String {
    format!(
        "line {}: this <{}>",
        node.document().text_pos_at(node.range().start).row,
        node.tag_name().name()
    )
}

impl<'a, 'text> Rewritten<'a, 'text> {
    /// Its page has the size of `view`, and begins at 0.
    pub fn of(root: Node<'a, 'text>, view: ViewBox, file: &str) -> Result<Self> {
        let [width, height] = [view.w, view.h].map(|side| if side > 0.0 { side } else { 1.0 });
        let origin = Origin::for_page(root, view);
        let [x, y] = if origin.is_some() {
            [0.0; 2]
        } else {
            [view.x, view.y]
        };
        let text = format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="{x} {y} {width} {height}">"#
        );
        let by_id = root
            .descendants()
            .rev()
            .filter_map(|node| Some((node.attribute("id")?, node)))
            .collect();
        let mut writer = Writer {
            done: Self {
                text,
                elements: HashMap::new(),
            },
            by_id,
            file,
        };
        writer.write(root, origin, false, 0)?;
        writer.done.text += "</svg>";
        Ok(writer.done)
    }
}

impl<'a, 'text> Writer<'a, 'text, '_> {
    fn write(
        &mut self,
        node: Node<'a, 'text>,
        outer: Option<Origin>,
        is_template: bool,
        depth: usize,
    ) -> Result<()> {
        let kind = node.tag_name().name();
        if !node.is_element()
            || node.tag_name().namespace() != node.document().root_element().tag_name().namespace()
            || DROPPED.contains(&kind)
        {
            return Ok(());
        }
        let link = node
            .attributes()
            .find(|attribute| attribute.name() == "href")
            .filter(|_| kind == "use");
        let used = link.and_then(|link| self.by_id.get(link.value().strip_prefix('#')?).copied());
        if depth > DEEPEST_NESTING + 1
            || used.is_some_and(|used| node.ancestors().any(|outer| outer == used))
        {
            bail!(
                "{}, {} holds itself, or lies over {DEEPEST_NESTING} groups deep; ungroup it.",
                self.file,
                place_of(node)
            );
        }
        if kind == "style" {
            let rules: String = node.children().filter_map(|part| part.text()).collect();
            self.done.text += &format!("<style>{}</style>", xml_text(&hidden_not_dropped(&rules)));
            return Ok(());
        }
        let stand_in = match kind {
            "text" => Some(StandIn::Words),
            "image" | "foreignObject" => Some(StandIn::Skipped(format!("<{kind}>"))),
            "use" if used.is_none() => {
                Some(StandIn::Skipped("<use> of something missing".to_owned()))
            }
            _ => is_damaged(node).then_some(StandIn::Damaged),
        };
        if stand_in.is_some() && is_template {
            return Ok(());
        }
        let mut attributes = attributes_of(node, link, depth == 0);
        if stand_in.is_some() {
            make_short_line(node, &mut attributes);
        }
        let kind = match kind {
            _ if stand_in.is_some() => "path",
            _ if depth == 0 => "g",
            kind => kind,
        };
        let mut origin = outer;
        if let Some(origin) = origin.as_mut().filter(|_| {
            !is_template
                || node
                    .parent()
                    .is_some_and(|parent| ["clipPath", "mask"].contains(&parent.tag_name().name()))
        }) {
            origin.recentre(kind, &mut attributes);
        }
        let own_id = node
            .attribute("id")
            .filter(|id| self.by_id.get(id) == Some(&node));
        let id = own_id.map_or_else(|| format!("element-{}", node.id().get()), str::to_owned);
        self.open_tag(kind, &id, &attributes);
        for child in node.children().filter(|_| stand_in.is_none()) {
            self.write(
                child,
                origin,
                is_template || TEMPLATES.contains(&kind),
                depth + 1,
            )?;
        }
        self.done.text += &format!("</{kind}>");
        self.done.elements.insert(id, (node, stand_in));
        Ok(())
    }

    fn open_tag(&mut self, kind: &str, id: &str, attributes: &[(&str, String)]) {
        self.done.text += &format!("<{kind} id=\"{}\"", xml_text(id));
        for (name, value) in attributes {
            self.done.text += &format!(" {name}=\"{}\"", xml_text(value));
        }
        self.done.text.push('>');
    }
}

/// As usvg is to have them. `link` is that of a `<use>`.
fn attributes_of<'a, 'text>(
    node: Node<'a, 'text>,
    link: Option<Attribute<'a, 'text>>,
    is_root: bool,
) -> Vec<(&'a str, String)> {
    let mut attributes: Vec<(&str, String)> = (node.attributes())
        .filter(|attribute| {
            attribute.namespace().is_none() && attribute.name() != "href"
                || link == Some(*attribute)
        })
        .filter(|attribute| {
            attribute.name() != "id"
                && attribute.name() != "filter"
                && !(is_root && attribute.name() == "transform")
        })
        .map(|attribute| match (attribute.name(), attribute.value()) {
            ("display", "none") if !node.has_attribute("visibility") => {
                ("visibility", "hidden".to_owned())
            }
            ("style", rules) => ("style", hidden_not_dropped(rules)),
            (name, value) => (name, value.to_owned()),
        })
        .collect();

    if let Some(styled) = styled_transform(node) {
        attributes.retain(|(name, _)| *name != "transform");
        attributes
            .iter_mut()
            .filter(|(name, _)| *name == "style")
            .for_each(|(_, rules)| *rules = rules.replace("transform", "was-transform"));
        attributes.push(("transform", styled));
    }
    attributes
}

/// For a [`StandIn`].
fn make_short_line(node: Node, attributes: &mut Vec<(&str, String)>) {
    let first = |name| {
        node.descendants().find_map(|part| {
            super::pixels(LengthListParser::from(part.attribute(name)?).next()?.ok()?)
        })
    };
    let [x, y] = ["x", "y"].map(|name| first(name).unwrap_or(0.0));
    attributes.retain(|(name, value)| {
        *name == "transform" && value.parse::<svgtypes::Transform>().is_ok()
    });
    attributes.extend([
        ("d", format!("M{} {y} L{x} {y}", x + 1.0)),
        ("style", "stroke:#000".to_owned()),
    ]);
}

/// usvg keeps what is invisible, but not what is not displayed.
fn hidden_not_dropped(rules: &str) -> String {
    let mut parts = rules.split("display");
    let first = parts.next().unwrap_or_default().to_owned();
    parts.fold(first, |done, part| {
        match part
            .trim_start()
            .strip_prefix(':')
            .and_then(|value| value.trim_start().strip_prefix("none"))
        {
            Some(rest) => done + "visibility:hidden" + rest,
            None => done + "display" + part,
        }
    })
}

/// Without the units, which usvg does not know.
fn styled_transform(node: Node) -> Option<String> {
    let rules = node
        .attribute("style")?
        .split(';')
        .filter_map(|rule| rule.split_once(':'));
    let (_, value) = rules
        .into_iter()
        .find(|(name, value)| name.trim() == "transform" && value.trim() != "none")?;
    Some(value.replace("px", "").replace("deg", ""))
}

/// usvg would draw it as far as the mistake.
fn is_damaged(node: Node) -> bool {
    let has_mistake = |name, is_sound: &dyn Fn(&str) -> bool| {
        node.attribute(name)
            .is_some_and(|value| !is_sound(value.trim()))
    };
    let is_shape = ["rect", "line", "circle", "ellipse"].contains(&node.tag_name().name());
    let lengths = [
        "x", "y", "width", "height", "x1", "y1", "x2", "y2", "cx", "cy", "r",
    ];
    has_mistake("d", &|data| {
        PathParser::from(data).all(|segment| segment.is_ok())
    }) || has_mistake("points", &|points| {
        NumberListParser::from(points).all(|number| number.is_ok())
    }) || has_mistake("transform", &|transform| {
        transform == "none" || transform.parse::<svgtypes::Transform>().is_ok()
    }) || styled_transform(node)
        .is_some_and(|styled| styled.parse::<svgtypes::Transform>().is_err())
        || is_shape
            && lengths
                .into_iter()
                .any(|name| has_mistake(name, &|length| length.parse::<svgtypes::Length>().is_ok()))
}
