//! The figures that together show one thing: those of one block, or loose ones that touch.

use std::collections::HashMap;

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use super::drawing::{Figure, Offset, Spot};
use super::segments::{left_of, length_of};

const TOUCHING_M: f64 = 0.04;

/// The box round a symbol, turned to its longest line.
pub struct Symbol {
    /// Through its middle, from end to end.
    pub axis: [Spot; 2],
    pub depth_m: f64,
    pub is_block: bool,
    /// Indices.
    pub figures: Vec<usize>,
}

impl Symbol {
    pub fn length_m(&self) -> f64 {
        length_of(&self.axis)
    }

    pub fn along(&self) -> Offset {
        (self.axis[1] - self.axis[0]).normalize()
    }
}

/// Of figures in metres.
pub fn among(figures: &[&Figure]) -> Vec<Symbol> {
    let corners = |figure: &Figure| {
        let bounds = figure.bounds().inflate(TOUCHING_M, TOUCHING_M);
        (bounds.min.to_array(), bounds.max.to_array())
    };
    let (mut blocks, mut loose) = (HashMap::<u32, Vec<usize>>::new(), Vec::new());
    for (index, figure) in figures.iter().enumerate() {
        let (low, high) = corners(figure);
        match figure.symbol {
            0 => loose.push(GeomWithData::new(Rectangle::from_corners(low, high), index)),
            symbol => blocks.entry(symbol).or_default().push(index),
        }
    }
    let mut groups: Vec<_> = blocks.into_values().collect();
    let (mut left, mut is_taken) = (RTree::bulk_load(loose), vec![false; figures.len()]);
    for first in (0..figures.len()).filter(|&index| figures[index].symbol == 0) {
        let (mut group, mut next) = (Vec::from_iter((!is_taken[first]).then_some(first)), 0);
        is_taken[first] = true;
        while let Some(&member) = group.get(next) {
            let (low, high) = corners(figures[member]);
            let touching = left.drain_in_envelope_intersecting(AABB::from_corners(low, high));
            group.extend(
                touching
                    .map(|found| found.data)
                    .filter(|&index| !std::mem::replace(&mut is_taken[index], true)),
            );
            next += 1;
        }
        groups.push(group);
    }
    groups.sort_unstable();
    groups
        .into_iter()
        .filter_map(|group| boxed(figures, group))
        .collect()
}

fn boxed(all: &[&Figure], figures: Vec<usize>) -> Option<Symbol> {
    let members = || figures.iter().map(|&index| all[index]);
    let [origin, end] = members()
        .flat_map(Figure::segments)
        .max_by(|a, b| length_of(a).total_cmp(&length_of(b)))?;
    let along = (end - origin).try_normalize()?;
    let [[from, to], [right, left]] =
        [along, left_of(along)].map(|way| span(members().flat_map(Figure::spots), origin, way));
    Some(Symbol {
        axis: [from, to]
            .map(|reach| origin + along * reach + left_of(along) * right.midpoint(left)),
        depth_m: left - right,
        is_block: all[figures[0]].symbol != 0,
        figures,
    })
}

/// The least and the most that they lie from `origin`, this way.
pub fn span(spots: impl Iterator<Item = Spot>, origin: Spot, way: Offset) -> [f64; 2] {
    let reaches = spots.map(|spot| (spot - origin).dot(way));
    reaches.fold(
        [f64::INFINITY, f64::NEG_INFINITY],
        |[least, most], reach| [least.min(reach), most.max(reach)],
    )
}
