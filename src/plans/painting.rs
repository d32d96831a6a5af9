//! Shapes that are filled and stroked, as in SVG and PDF. Each pen makes a sublayer, since such files often have no layers.

use anyhow::Result;

use super::drawing::{Drawing, Figure, Paint, Spot, Thing, Transform};
use super::layers::{Concealment, MADE};

/// Of each of red, green and blue: from here on it is the paper's colour.
const WHITE: u8 = 248;

#[derive(Clone, Copy, Default)]
pub struct Pen {
    pub colour: [u8; 3],
    /// `None` for a fill.
    pub width: Option<f64>,
    pub is_dashed: bool,
    /// What is under it shows through.
    pub is_sheer: bool,
}

impl Pen {
    pub fn name(&self) -> String {
        let [red, green, blue] = self.colour;
        let kind = self.width.map_or("fill".to_owned(), |width| {
            let decimals = (2.0 - width.max(1e-9).log10().floor()).max(0.0);
            format!("stroke {}", crate::files::rounded(width, decimals as i32))
        });
        format!("~{kind} #{red:02x}{green:02x}{blue:02x}")
    }

    pub fn named(name: &str) -> Option<Self> {
        let (kind, colour) = name.strip_prefix('~')?.split_once(" #")?;
        let [_, colour @ ..] = u32::from_str_radix(colour, 16).ok()?.to_be_bytes();
        Some(Self {
            colour,
            width: kind
                .strip_prefix("stroke ")
                .and_then(|width| width.parse().ok()),
            ..Self::default()
        })
    }

    pub fn lightness(&self) -> f64 {
        let [red, green, blue] = self.colour.map(f64::from);
        (0.3 * red + 0.59 * green + 0.11 * blue) / 255.0
    }

    /// Or so dark that it is as good as black.
    pub fn is_grey(&self) -> bool {
        let [red, green, blue] = self.colour;
        red.max(green).max(blue) - red.min(green).min(blue) < 110
    }

    pub fn is_white(&self) -> bool {
        self.colour.iter().all(|&part| part >= WHITE)
    }
}

/// Its lines, in the drawing's coordinates.
#[derive(Default)]
pub struct Outline {
    pub rings: Vec<Vec<Spot>>,
    pub lines: Vec<Vec<Spot>>,
}

impl Outline {
    pub fn move_to(&mut self, at: Spot) {
        self.lines.pop_if(|line| line.len() < 2);
        self.lines.push(vec![at]);
    }

    pub fn last(&self) -> Spot {
        self.lines
            .last()
            .and_then(|line| line.last())
            .copied()
            .unwrap_or_default()
    }

    pub fn extend(&mut self, spots: impl IntoIterator<Item = Spot>) {
        if let Some(line) = self.lines.last_mut() {
            line.extend(spots);
        }
    }

    pub fn close(&mut self) {
        if let Some(ring) = self.lines.pop_if(|line| line.len() > 1) {
            self.lines.push(vec![ring[0]]);
            self.rings.push(ring);
        }
    }

    /// As a fill or a clip takes it.
    pub fn area(&self) -> Figure {
        Figure::area(
            self.rings
                .iter()
                .chain(&self.lines)
                .filter(|ring| ring.len() > 2)
                .cloned()
                .collect(),
        )
    }

    /// The closed parts make one figure, so that one inside another is a hole.
    fn figures(&self, pen: Pen, keeps_lines: bool) -> Vec<Figure> {
        let (paint, width) = pen
            .width
            .map_or((Paint::Fill, 0.0), |width| (Paint::Pen, width));
        // A fill closes what is left open. But a bare line with no pen at all is meant as a line.
        let is_ring = |line: &&Vec<Spot>| {
            paint == Paint::Fill
                && line.len() > 2
                && (!self.rings.is_empty()
                    || line[0].distance_to(line[line.len() - 1])
                        < 0.02 * line[0].distance_to(line[line.len() / 2]))
        };
        let (mut rings, lines): (Vec<_>, Vec<_>) = self
            .lines
            .iter()
            .filter(|line| line.len() > 1)
            .partition(is_ring);
        rings.extend(&self.rings);
        let lines = lines
            .into_iter()
            .filter(|_| keeps_lines)
            .map(|line| Figure {
                width,
                paint: Paint::Pen,
                ..Figure::line(line.clone(), false)
            });
        lines
            .chain((!rings.is_empty()).then(|| Figure {
                width,
                paint,
                ..Figure::area(rings.into_iter().cloned().collect())
            }))
            .collect()
    }
}

/// `pens` are in the order of painting. With none, it is a shape that only says where something is.
pub fn paint(
    drawing: &mut Drawing,
    layer: &str,
    place: &dyn Fn() -> String,
    outline: &Outline,
    pens: &[Pen],
) -> Result<()> {
    let unmoved = &Transform::identity();
    if pens.is_empty() {
        let layer = drawing.conceal_on(layer, Concealment::Hidden);
        return drawing.add(&layer, place, unmoved, || {
            Some(Thing::Figures(outline.figures(Pen::default(), true)))
        });
    }
    let is_stroked = pens.iter().any(|pen| pen.width.is_some());
    for &pen in pens {
        let figures = outline.figures(pen, pen.width.is_some() || !is_stroked);
        let mut name = format!("{layer}{MADE}{}", &pen.name()[1..]);
        if pen.is_white() {
            drawing.concealed.insert(name.clone(), Concealment::Hidden);
            let covers = |figure: &&Figure| {
                !pen.is_sheer
                    && !pen.is_dashed
                    && (figure.paint == Paint::Fill || figure.width > 0.0)
            };
            figures
                .iter()
                .filter(covers)
                .try_for_each(|figure| drawing.paint_out(figure.clone()))?;
        } else if pen.is_dashed {
            name = drawing.conceal_on(&name, Concealment::Dashed);
        }
        if !figures.is_empty() {
            drawing.add(&name, place, unmoved, || Some(Thing::Figures(figures)))?;
        }
    }
    Ok(())
}
