//! SVG drawings, as usvg shows them. Named groups are layers, and so are named shapes.

mod recentring;
mod rewriting;

use anyhow::{Result, anyhow, ensure};
use roxmltree::{Document, Node, ParsingOptions};
use svgtypes::{Length, LengthUnit, ViewBox};
use usvg::tiny_skia_path::PathSegment;

use super::clipping::Clip;
use super::drawing::{Drawing, Figure, Spot, Thing, Transform};
use super::layers::Concealment;
use super::painting::{self, Outline, Pen};
use super::{curves, progress};
use rewriting::{Rewritten, StandIn, place_of};

const NO_LAYER: &str = "0";
const PIXELS_PER_M: f64 = 96.0 / 0.0254;
/// Curves are cut no finer than this share of the page.
const GRAIN: f64 = 1.0 / 4000.0;

struct Reader<'a, 'text> {
    rewritten: Rewritten<'a, 'text>,
    grain: f64,
}

pub fn read(text: &str, drawing: &mut Drawing) -> Result<()> {
    let options = ParsingOptions {
        allow_dtd: true,
        ..ParsingOptions::default()
    };
    let name = drawing.name.clone();
    let not_svg = |error: &dyn std::fmt::Display| {
        anyhow!("{name} is cut short or is not SVG ({error}); copy or export the plan again.")
    };
    let document = Document::parse_with_options(text.trim_start(), options)
        .map_err(|error| not_svg(&error))?;
    let root = document.root_element();
    ensure!(
        root.tag_name().name() == "svg",
        "{name} is XML but not SVG; export the plan as SVG."
    );
    let stated = |name| root.attribute(name)?.trim().parse::<Length>().ok();
    let pixels = |name| pixels(stated(name)?);
    let view =
        (root.attribute("viewBox").and_then(|view| view.parse().ok())).unwrap_or_else(|| {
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
    drawing.metres_per_unit = width.map(|width| fitted(width) / PIXELS_PER_M);
    drawing.is_sheet = drawing.metres_per_unit.is_some();
    drawing.from_file = Transform::translation(-view.x, -view.y - view.h).then_scale(1.0, -1.0);
    progress::report(0.2);
    let mut rewritten = Rewritten::of(root, view, &name)?;
    let tree = usvg::Tree::from_str(
        &std::mem::take(&mut rewritten.text),
        &usvg::Options::default(),
        &usvg::Resolvers::default(),
    )
    .map_err(|error| not_svg(&error))?;
    progress::report(0.7);
    let y_up = Transform::translation(0.0, -view.h).then_scale(1.0, -1.0);
    Reader {
        rewritten,
        grain: GRAIN * view.w.max(view.h),
    }
    .lay_out(tree.root(), "", &y_up, drawing)
}

/// `None` for a length that depends on a font or on the page.
fn pixels(length: Length) -> Option<f64> {
    let each = match length.unit {
        LengthUnit::None | LengthUnit::Px => 1.0,
        LengthUnit::Mm => PIXELS_PER_M / 1000.0,
        LengthUnit::Cm => PIXELS_PER_M / 100.0,
        LengthUnit::In => 96.0,
        LengthUnit::Pt => 96.0 / 72.0,
        LengthUnit::Pc => 16.0,
        _ => return None,
    };
    Some(length.number * each)
}

fn precise(of: usvg::Transform) -> Transform {
    Transform::from_array([of.sx, of.ky, of.kx, of.sy, of.tx, of.ty].map(f64::from))
}

impl Reader<'_, '_> {
    fn lay_out(
        &self,
        group: &usvg::Group,
        outer: &str,
        transform: &Transform,
        drawing: &mut Drawing,
    ) -> Result<()> {
        let transform = precise(group.transform()).then(transform);
        let outer_clip = drawing.clip.clone();
        let clips = std::iter::successors(group.clip_path(), |clip| clip.clip_path());
        let clips = clips.map(|clip| {
            self.covered_by(
                clip.root(),
                &precise(clip.transform()).then(&transform),
                false,
            )
        });
        for own in clips.chain(
            group
                .mask()
                .map(|mask| self.covered_by(mask.root(), &transform, true)),
        ) {
            drawing.clip = Some(own.within(drawing.clip.as_deref()));
        }
        for child in group.children() {
            drawing.count_work()?;
            let element = self.rewritten.elements.get(child.id());
            let name = element.and_then(|(node, _)| name_of(*node));
            let path = match (outer, name) {
                (outer, None) => outer.to_owned(),
                ("", Some(name)) => name.to_owned(),
                (outer, Some(name)) => format!("{outer}/{name}"),
            };
            let is_hidden = name.is_some() && !shows_anything(child);
            if is_hidden {
                drawing.concealed.insert(path.clone(), Concealment::Hidden);
            }
            match child {
                usvg::Node::Group(inner) if inner.opacity().get() == 0.0 && !is_hidden => {
                    let path = drawing.conceal_on(
                        if path.is_empty() { NO_LAYER } else { &path },
                        Concealment::Hidden,
                    );
                    self.lay_out(inner, &path, &transform, drawing)?
                }
                usvg::Node::Group(inner) => self.lay_out(inner, &path, &transform, drawing)?,
                usvg::Node::Path(shape) => self.add(
                    shape,
                    if path.is_empty() { NO_LAYER } else { &path },
                    &transform,
                    drawing,
                )?,
                _ => {}
            }
        }
        drawing.clip = outer_clip;
        Ok(())
    }

    fn add(
        &self,
        shape: &usvg::Path,
        layer: &str,
        transform: &Transform,
        drawing: &mut Drawing,
    ) -> Result<()> {
        let (element, outline) = (
            self.rewritten.elements.get(shape.id()),
            self.outline_of(shape, transform),
        );
        let place = || {
            element.map_or("a shape in a symbol".to_owned(), |(node, _)| {
                place_of(*node)
            })
        };
        let Some((node, Some(stand_in))) = element else {
            let is_in_hidden = super::layers::concealments(drawing, layer).next().is_some();
            let pens = if shape.is_visible() || is_in_hidden {
                pens_of(shape, transform)
            } else {
                Vec::new()
            };
            let plain = Vec::from_iter((is_in_hidden && pens.is_empty()).then(Pen::default));
            // Nothing that is hidden paints anything out.
            let pens: Vec<_> = pens
                .into_iter()
                .chain(plain)
                .map(|pen| Pen {
                    is_sheer: pen.is_sheer || is_in_hidden,
                    ..pen
                })
                .collect();
            return painting::paint(drawing, layer, &place, &outline, &pens);
        };
        let thing = match stand_in {
            StandIn::Words => {
                let parts: Vec<&str> = node
                    .descendants()
                    .filter(Node::is_text)
                    .filter_map(|part| part.text())
                    .collect();
                drawing.note_scales(&parts.join(" "));
                Some(Thing::Words(outline.last(), parts.join(" ")))
            }
            StandIn::Skipped(what) => Some(Thing::Skipped(what.clone())),
            StandIn::Damaged => None,
        };
        drawing.add(layer, place, &Transform::identity(), || thing)
    }

    fn outline_of(&self, shape: &usvg::Path, transform: &Transform) -> Outline {
        let spot = |at: usvg::tiny_skia_path::Point| {
            transform.transform_point(Spot::new(at.x.into(), at.y.into()))
        };
        let mut outline = Outline::default();
        for segment in shape.data().segments() {
            match segment {
                PathSegment::MoveTo(to) => outline.move_to(spot(to)),
                PathSegment::LineTo(to) => outline.extend([spot(to)]),
                PathSegment::QuadTo(by, to) => outline.extend(curves::bezier(
                    [outline.last(), spot(by), spot(to)],
                    self.grain,
                )),
                PathSegment::CubicTo(first, second, to) => outline.extend(curves::bezier(
                    [outline.last(), spot(first), spot(second), spot(to)],
                    self.grain,
                )),
                PathSegment::Close => outline.close(),
            }
        }
        outline
    }

    /// What a clip lets through, or with `by_lightness` a mask.
    fn covered_by(&self, group: &usvg::Group, transform: &Transform, by_lightness: bool) -> Clip {
        let mut areas = Vec::new();
        self.gather(group, transform, &mut areas);
        let of = |is_light: bool| {
            Clip::of(
                areas
                    .iter()
                    .filter(|(_, lightness)| is_light == (!by_lightness || *lightness > 0.5))
                    .map(|(area, _)| area),
            )
        };
        if by_lightness {
            of(true).with(&of(false), false)
        } else {
            of(true)
        }
    }

    fn gather(&self, group: &usvg::Group, transform: &Transform, areas: &mut Vec<(Figure, f64)>) {
        let transform = precise(group.transform()).then(transform);
        for child in group.children() {
            match child {
                usvg::Node::Group(inner) => self.gather(inner, &transform, areas),
                usvg::Node::Path(shape) => {
                    let outline = self.outline_of(shape, &transform);
                    for pen in pens_of(shape, &transform) {
                        let strokes = outline
                            .lines
                            .iter()
                            .map(|line| (line, false))
                            .chain(outline.rings.iter().map(|ring| (ring, true)));
                        match pen.width {
                            None => areas.push((outline.area(), pen.lightness())),
                            Some(width) => areas.extend(strokes.map(|(path, closed)| {
                                (
                                    Figure {
                                        width,
                                        ..Figure::line(path.clone(), closed)
                                    },
                                    pen.lightness(),
                                )
                            })),
                        }
                    }
                }
                _ => {}
            }
        }
    }
}

fn pens_of(shape: &usvg::Path, transform: &Transform) -> Vec<Pen> {
    let pen = |paint: &usvg::Paint, opacity: usvg::Opacity| {
        let colour = match paint {
            usvg::Paint::Color(colour) => [colour.red, colour.green, colour.blue],
            _ => [128; 3],
        };
        (opacity.get() > 0.0).then_some(Pen {
            colour,
            is_sheer: opacity.get() < 0.9,
            ..Pen::default()
        })
    };
    let fill = shape
        .fill()
        .and_then(|fill| pen(fill.paint(), fill.opacity()));
    let stroke = shape.stroke().and_then(|stroke| {
        let width = f64::from(stroke.width().get()) * transform.determinant().abs().sqrt();
        Some(Pen {
            width: Some(width),
            is_dashed: stroke
                .dasharray()
                .is_some_and(|dashes| dashes.iter().skip(1).step_by(2).any(|&gap| gap > 0.0)),
            ..pen(stroke.paint(), stroke.opacity())?
        })
    });
    fill.into_iter().chain(stroke).collect()
}

fn shows_anything(node: &usvg::Node) -> bool {
    match node {
        usvg::Node::Group(group) => {
            group.opacity().get() > 0.0 && group.children().iter().any(shows_anything)
        }
        usvg::Node::Path(shape) => shape.is_visible(),
        _ => false,
    }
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
        .filter(|_| node.tag_name().name() != "text")
}
