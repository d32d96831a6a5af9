//! What a drawing means, where nobody has said: its units, and what is on each layer.

pub mod frames;
pub mod jambs;
mod patterns;
mod roles;
mod sheets;
pub mod units;

use std::collections::BTreeMap;

pub use patterns::patterns_for;
pub use roles::{by_name, by_shape};

use super::drawing::{Drawing, Figure, Layer};
use super::layers::{Part, concealments};
use crate::geometry::{Bounds, SiteM};

/// By layer. A layer that is left out says nothing of itself.
pub type Roles<'a> = BTreeMap<&'a str, Part>;

/// The layers that are drawn in solid lines.
fn shown(drawing: &Drawing) -> impl Iterator<Item = (&str, &Layer)> {
    let layers = drawing
        .layers
        .iter()
        .map(|(name, layer)| (name.as_str(), layer));
    layers.filter(|(name, layer)| {
        !layer.figures.is_empty() && concealments(drawing, name).next().is_none()
    })
}

/// The boxes round the things that stand more than `gap` apart, each with its length of line. The longest is first.
pub fn clusters<'a>(
    figures: impl Iterator<Item = &'a Figure>,
    gap: f64,
) -> Vec<(Bounds<SiteM>, f64)> {
    let mut clusters: Vec<(Bounds<SiteM>, f64)> = Vec::new();
    let around =
        |a: Bounds<SiteM>, b: Bounds<SiteM>| Bounds::new(a.min.min(b.min), a.max.max(b.max));
    for figure in figures.filter(|figure| figure.spots().next().is_some()) {
        let mut grown = (
            figure.bounds(),
            figure
                .segments()
                .map(|[from, to]| from.distance_to(to))
                .sum::<f64>(),
        );
        while let Some(near) = clusters.iter().rposition(|other| {
            other
                .0
                .inflate(gap, gap)
                .intersects(&grown.0.inflate(1e-9, 1e-9))
        }) {
            let (bounds, length) = clusters.swap_remove(near);
            grown = (around(bounds, grown.0), grown.1 + length);
        }
        clusters.push(grown);
    }
    clusters.sort_by(|a, b| b.1.total_cmp(&a.1));
    clusters
}
