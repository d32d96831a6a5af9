//! What a DXF's tables and objects say of its layers, its kinds of line and its clipped blocks.

use std::collections::HashMap;

use super::entities::ring_or_box;
use super::records::Record;
use crate::plans::drawing::{Figure, Transform};

const FROZEN: u32 = 1;

/// Names are in capitals.
pub struct Tables<'a> {
    /// Whether each has gaps.
    linetypes: HashMap<Vec<u8>, bool>,
    /// Whether each is frozen or off, and its kind of line.
    layers: HashMap<Vec<u8>, (bool, &'a [u8])>,
    /// By the handle of the INSERT, in its block's coordinates.
    clips: HashMap<&'a [u8], Figure>,
}

impl<'a> Tables<'a> {
    pub fn of(tables: &[Record<'a>], objects: &[Record<'a>]) -> Self {
        let named = |kind: &'static [u8]| {
            let records = tables.iter().filter(move |record| record.kind == kind);
            records
                .filter_map(|record| Some((record.tags.text(2)?.to_ascii_uppercase(), record.tags)))
        };
        let owners: HashMap<_, _> = objects
            .iter()
            .filter_map(|record| record.tags.text(5).zip(record.tags.text(330)))
            .collect();
        let clip = |filter: &Record<'a>| {
            // It belongs to a dictionary of filters, in the insert's dictionary.
            let insert = owners.get(owners.get(filter.tags.text(330)?)?)?;
            let numbers: Vec<f64> = filter.tags.all(40).collect();
            let &[a, c, _, e, b, d, _, f, ..] = numbers.last_chunk::<24>()?;
            let area = Figure::area(vec![ring_or_box(filter.tags.spots(10).collect())]);
            (filter.tags.or(71, 1.0) != 0.0)
                .then(|| (*insert, area.transformed(&Transform::new(a, b, c, d, e, f))))
        };
        Self {
            linetypes: named(b"LTYPE")
                .map(|(name, tags)| (name, tags.all(49).any(|length| length < 0.0)))
                .collect(),
            layers: named(b"LAYER")
                .map(|(name, tags)| {
                    (
                        name,
                        (
                            tags.has_flag(70, FROZEN) || tags.or(62, 7.0) < 0.0,
                            tags.text(6).unwrap_or_default(),
                        ),
                    )
                })
                .collect(),
            clips: objects
                .iter()
                .filter(|record| record.kind == b"SPATIAL_FILTER")
                .filter_map(clip)
                .collect(),
        }
    }

    pub fn is_hidden(&self, layer: &[u8]) -> bool {
        self.layers
            .get(&layer.to_ascii_uppercase())
            .is_some_and(|layer| layer.0)
    }

    pub fn is_layer_dashed(&self, layer: &[u8]) -> bool {
        self.layers
            .get(&layer.to_ascii_uppercase())
            .is_some_and(|layer| self.is_dashed(layer.1))
    }

    /// One that the file does not define goes by its name.
    pub fn is_dashed(&self, linetype: &[u8]) -> bool {
        let name = linetype.to_ascii_uppercase();
        let says = |word: &&str| memchr::memmem::find(&name, word.as_bytes()).is_some();
        self.linetypes.get(&name).copied().unwrap_or_else(|| {
            ["DASH", "HIDDEN", "DOT", "CENTER", "PHANTOM"]
                .iter()
                .any(says)
        })
    }

    pub fn clip_of(&self, insert: &Record) -> Option<&Figure> {
        self.clips.get(insert.tags.text(5)?)
    }
}
