//! What a JPEG says before its coded data (ITU-T T.81, annex B).

use super::huffman::Tables;
use super::idct::{Scales, scales};

#[expect(
    clippy::large_enum_variant,
    reason = "a box would be allocated on every frame"
)]
pub enum Kind<'a> {
    /// Eight bits, one scan, and luma at full size; with the coded data.
    Baseline(Header, &'a [u8]),
    Other,
}

pub struct Header {
    pub size: [u32; 2],
    /// Across and down in one coding unit.
    pub luma_blocks: [usize; 2],
    pub scales: Scales,
    /// What one step in the mean of a block of blue or of red difference is worth. 0 in a grey picture.
    pub chroma_steps: [i32; 2],
    /// In coding units.
    pub restart_interval: usize,
    parts: [Part; 10],
    part_count: usize,
}

/// One block of a coding unit.
#[derive(Clone, Copy, Default)]
pub struct Part {
    /// Column and row in the unit; `None` for colour.
    pub luma_place: Option<[u8; 2]>,
    /// 0 for luma, 1 for blue difference and 2 for red.
    pub component: u8,
    /// The Huffman tables for its mean and for the rest.
    pub tables: [u8; 2],
}

impl Header {
    pub fn unit(&self) -> &[Part] {
        &self.parts[..self.part_count]
    }
}

#[derive(Default)]
struct Segments<'a> {
    frame: &'a [u8],
    quantisers: [Option<&'a [u8; 64]>; 4],
    codes: [Option<&'a [u8]>; 8],
    restart_interval: u16,
}

/// `None` if the header is damaged. Leaves the frame's Huffman tables in `tables`.
pub fn read<'a>(jpeg: &'a [u8], tables: &mut Tables) -> Option<Kind<'a>> {
    let mut rest = jpeg.strip_prefix(&[0xFF, 0xD8])?;
    let mut segments = Segments::default();
    loop {
        // Stray bytes between segments, fill bytes, and markers that have no segment.
        while let [0x00..=0xFE, ..] | [0xFF, 0xFF | 0x00 | 0x01 | 0xD0..=0xD7, ..] = rest {
            rest = &rest[1..];
        }
        let (&[0xFF, marker, high, low], after) = rest.split_first_chunk()? else {
            return None;
        };
        let body;
        (body, rest) =
            after.split_at_checked(usize::from(u16::from_be_bytes([high, low])).checked_sub(2)?)?;
        match marker {
            0xC0 | 0xC1 => segments.frame = body,
            0xC4 => segments.note_codes(body)?,
            0xC2..=0xCF => return Some(Kind::Other),
            0xDB => {
                for table in body.chunks(65) {
                    // Tables of 16 bits have a higher number.
                    let Some(slot) = segments.quantisers.get_mut(usize::from(table[0])) else {
                        return Some(Kind::Other);
                    };
                    *slot = Some(table[1..].first_chunk()?);
                }
            }
            0xDD => segments.restart_interval = u16::from_be_bytes(*body.first_chunk()?),
            // Adobe's mark for components that are red, green and blue.
            0xEE if body.starts_with(b"Adobe") && body.get(11) == Some(&0) => {
                return Some(Kind::Other);
            }
            0xDA => {
                let Some(header) = segments.baseline(body) else {
                    return Some(Kind::Other);
                };
                tables.load(&segments.codes)?;
                return Some(Kind::Baseline(header, rest));
            }
            _ => {}
        }
    }
}

impl<'a> Segments<'a> {
    fn note_codes(&mut self, mut body: &'a [u8]) -> Option<()> {
        while let Some((&name, rest)) = body.split_first() {
            let symbols: usize = rest
                .get(..16)?
                .iter()
                .map(|&count| usize::from(count))
                .sum();
            let table;
            (table, body) = rest.split_at_checked(16 + symbols)?;
            *self
                .codes
                .get_mut(usize::from((name >> 4) * 4 + (name & 15)))? = Some(table);
        }
        Some(())
    }

    fn baseline(&self, scan: &[u8]) -> Option<Header> {
        let (&[8, tall_high, tall_low, wide_high, wide_low, count @ (1 | 3)], components) =
            self.frame.split_first_chunk()?
        else {
            return None;
        };
        let (components, count) = (components.as_chunks::<3>().0, usize::from(count));
        let selectors = scan.get(1..1 + 2 * count)?.as_chunks::<2>().0;
        if components.len() != count || usize::from(scan[0]) != count || components[0][0] == b'R' {
            return None;
        }
        let blocks_of = |sampling: u8| {
            if count == 1 {
                [1, 1]
            } else {
                [sampling >> 4, sampling & 15]
            }
        };
        let [luma_wide, luma_tall] = blocks_of(components[0][1]);
        let mut header = Header {
            size: [[wide_high, wide_low], [tall_high, tall_low]]
                .map(|bytes| u16::from_be_bytes(bytes).into()),
            luma_blocks: [luma_wide, luma_tall].map(usize::from),
            scales: scales((*self.quantisers.get(usize::from(components[0][2]))?)?),
            chroma_steps: [1, 2].map(|index| {
                let table = |of: &[u8; 3]| *self.quantisers.get(usize::from(of[2]))?;
                components
                    .get(index)
                    .and_then(table)
                    .map_or(0, |table| table[0].into())
            }),
            restart_interval: match self.restart_interval {
                0 => usize::MAX,
                units => units.into(),
            },
            parts: Default::default(),
            part_count: 0,
        };
        for (index, (&[name, sampling, _], &[selected, tables])) in
            components.iter().zip(selectors).enumerate()
        {
            let [wide, tall] = blocks_of(sampling);
            let fits = (1..=luma_wide).contains(&wide) && (1..=luma_tall).contains(&tall);
            if !fits || name != selected || tables & 0xCC != 0 {
                return None;
            }
            for block in 0..wide * tall {
                *header.parts.get_mut(header.part_count)? = Part {
                    luma_place: (index == 0).then_some([block % wide, block / wide]),
                    component: index as u8,
                    tables: [tables >> 4, 4 + (tables & 15)],
                };
                header.part_count += 1;
            }
        }
        Some(header)
    }
}
