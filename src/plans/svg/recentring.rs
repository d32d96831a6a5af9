//! usvg reckons in single precision, in which a survey's coordinates are half a metre out. So such a drawing
//! is moved to the origin first, in each of its systems of coordinates.

use std::fmt::Write;

use roxmltree::Node;
use svgtypes::{NumberListParser, SimplePathSegment, SimplifyingPathParser, ViewBox};

use crate::plans::drawing::{Spot, Transform};

/// In pages. From so far off, a part in 10,000 of the page is lost.
const FAR: f64 = 1000.0;

/// The page's corner, in an element's own coordinates.
#[derive(Clone, Copy)]
pub struct Origin(Spot);

fn transform_in(text: &str) -> Option<Transform> {
    let svgtypes::Transform { a, b, c, d, e, f } = text.parse().ok()?;
    Some(Transform::new(a, b, c, d, e, f))
}

impl Origin {
    /// `None` if nothing is far from it.
    pub fn for_page(root: Node, view: ViewBox) -> Option<Self> {
        let shifts = root
            .descendants()
            .filter_map(|node| transform_in(node.attribute("transform")?))
            .map(|shift| shift.m31.hypot(shift.m32));
        let mut distances = shifts.chain([view.x.hypot(view.y)]);
        (view.w > 0.0 && distances.any(|distance| distance > FAR * view.w.max(view.h)))
            .then(|| Self(Spot::new(view.x, view.y)))
    }

    /// Takes the shift out of an element's transform, and the origin off its coordinates.
    pub fn recentre(&mut self, kind: &str, attributes: &mut Vec<(&str, String)>) {
        for (_, value) in attributes
            .iter_mut()
            .filter(|(name, _)| *name == "transform")
        {
            if let Some((own, back)) =
                transform_in(value).and_then(|own| Some((own, own.inverse()?)))
            {
                self.0 = back.transform_point(self.0);
                *value = format!(
                    "matrix({} {} {} {} 0 0)",
                    own.m11, own.m12, own.m21, own.m22
                );
            }
        }
        let places: &[&str] = match kind {
            "rect" | "use" => &["x", "y"],
            "circle" | "ellipse" => &["cx", "cy"],
            "line" => &["x1", "y1", "x2", "y2"],
            _ => &[],
        };
        for (&name, off) in places.iter().zip(self.0.to_array().into_iter().cycle()) {
            let given = attributes
                .extract_if(.., |(other, _)| *other == name)
                .next();
            let at = given
                .and_then(|(_, value)| super::pixels(value.trim().parse().ok()?))
                .unwrap_or(0.0);
            attributes.push((name, (at - off).to_string()));
        }
        for (name, value) in attributes {
            match *name {
                "points" => {
                    *value = self.moved(
                        &NumberListParser::from(&**value)
                            .flatten()
                            .collect::<Vec<_>>(),
                    )
                }
                "d" => {
                    *value = SimplifyingPathParser::from(&**value)
                        .flatten()
                        .map(|segment| self.segment(segment))
                        .collect()
                }
                _ => {}
            }
        }
    }

    fn segment(self, segment: SimplePathSegment) -> String {
        match segment {
            SimplePathSegment::MoveTo { x, y } => format!("M{}", self.moved(&[x, y])),
            SimplePathSegment::LineTo { x, y } => format!("L{}", self.moved(&[x, y])),
            SimplePathSegment::Quadratic { x1, y1, x, y } => {
                format!("Q{}", self.moved(&[x1, y1, x, y]))
            }
            SimplePathSegment::CurveTo {
                x1,
                y1,
                x2,
                y2,
                x,
                y,
            } => format!("C{}", self.moved(&[x1, y1, x2, y2, x, y])),
            SimplePathSegment::ClosePath => "Z".to_owned(),
        }
    }

    fn moved(self, numbers: &[f64]) -> String {
        let pairs = numbers.iter().zip(self.0.to_array().into_iter().cycle());
        pairs.fold(String::new(), |mut text, (number, off)| {
            write!(text, "{} ", (number - off) as f32).ok();
            text
        })
    }
}
