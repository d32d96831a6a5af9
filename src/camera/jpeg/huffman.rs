//! From bits to a block's coefficients (ITU-T T.81, annexes C, F and K).

use std::sync::LazyLock;

use super::bits::Bits;
use super::idct::{Block, PLACES};

const QUICK_BITS: u32 = 11;
/// The run that stands for "the rest is zero". No true run reaches it.
const END_RUN: u8 = 128;

/// Four tables for means, then four for the other coefficients.
#[derive(Default)]
pub struct Tables(Box<[Table; 8]>);

struct Table {
    /// As in the file: how many codes there are of each length, then their symbols.
    source: Vec<u8>,
    /// By the next bits.
    quick: [Entry; 1 << QUICK_BITS],
}

/// A code together with the value that follows it.
#[derive(Clone, Copy, Default)]
#[repr(C, align(4))]
struct Entry {
    /// The bits of both; 0 if they are more than [`QUICK_BITS`].
    length: u8,
    /// The zeros before the value. If `length` is 0, the code's symbol.
    run: u8,
    /// If `length` is 0, the code's length, or 0 if that too is long.
    value: i16,
}

impl Default for Table {
    fn default() -> Self {
        Self {
            source: Vec::new(),
            quick: [Entry::default(); 1 << QUICK_BITS],
        }
    }
}

impl Tables {
    /// Builds only those that differ from the last frame's.
    pub fn load(&mut self, given: &[Option<&[u8]>; 8]) -> Option<()> {
        for (slot, table) in self.0.iter_mut().enumerate() {
            let source = given[slot].unwrap_or(&USUAL[slot]);
            if table.source != source {
                table.build(source).or_else(|| {
                    *table = Table::default();
                    None
                })?;
            }
        }
        Some(())
    }

    /// Fills in all but the mean of a zeroed block, and returns the step in the mean.
    #[inline(always)]
    pub fn read_block(
        &self,
        [means, details]: [u8; 2],
        bits: &mut Bits,
        block: &mut Block,
    ) -> Option<i16> {
        bits.refill()?;
        let (_, step) = self.0[usize::from(means & 7)].read(bits)?;
        let details = &self.0[usize::from(details & 7)];
        let mut next = 1_u8;
        // One refill lasts for two codes. The end of a block writes a harmless zero in its last place.
        while next < 64 {
            bits.refill()?;
            for _ in 0..2 {
                let (run, value) = details.read(bits)?;
                block.0[usize::from(PLACES[usize::from(next + run)] & 63)] = value;
                next += run + 1;
                if next >= 64 {
                    break;
                }
            }
        }
        (next == 64 || next > END_RUN).then_some(step)
    }
}

impl Table {
    /// Each code, its length and its symbol, shortest first.
    fn codes(source: &[u8]) -> impl Iterator<Item = (u32, u32, u8)> {
        let (counts, symbols) = source.split_at(source.len().min(16));
        let lengths = (1..)
            .zip(counts)
            .flat_map(|(length, &count)| std::iter::repeat_n(length, count.into()));
        // The next free code, left-aligned in 16 bits.
        lengths.zip(symbols).scan(0_u32, |free, (length, &symbol)| {
            let code = *free >> (16 - length);
            *free += 1 << (16 - length);
            Some((code, length, symbol))
        })
    }

    fn build(&mut self, source: &[u8]) -> Option<()> {
        self.quick.fill(Entry::default());
        for (code, length, symbol) in Self::codes(source) {
            // Values of eight-bit pictures have 11 bits at most.
            if code >> length != 0 || symbol & 15 > 11 {
                return None;
            }
            let Some(spare) = QUICK_BITS.checked_sub(length) else {
                continue;
            };
            let size = u32::from(symbol & 15);
            for tail in 0..1 << spare {
                self.quick[(code << spare | tail) as usize] = match spare.checked_sub(size) {
                    Some(unused) => Entry {
                        length: (length + size) as u8,
                        run: run_of(symbol),
                        value: signed(tail >> unused, size),
                    },
                    None => Entry {
                        length: 0,
                        run: symbol,
                        value: length as i16,
                    },
                };
            }
        }
        source.clone_into(&mut self.source);
        Some(())
    }

    /// The next run of zeros and the value after it. Takes 27 bits at most.
    #[inline(always)]
    fn read(&self, bits: &mut Bits) -> Option<(u8, i16)> {
        let entry = &self.quick[bits.peek(QUICK_BITS) as usize];
        if entry.length != 0 {
            bits.skip(entry.length.into());
            return Some((entry.run, entry.value));
        }
        let (length, symbol) = match entry.value {
            0 => self.find_long(bits.peek(16))?,
            length => (length as u32, entry.run),
        };
        bits.skip(length);
        let size = u32::from(symbol & 15);
        let value = signed(bits.peek(size), size);
        bits.skip(size);
        Some((run_of(symbol), value))
    }

    #[cold]
    fn find_long(&self, ahead: u32) -> Option<(u32, u8)> {
        let (counts, symbols) = self.source.split_at_checked(16)?;
        let (mut first_code, mut first_symbol) = (0, 0);
        for (length, &count) in (1..).zip(counts) {
            let (rank, count) = ((ahead >> (16 - length)) - first_code, u32::from(count));
            if rank < count {
                return Some((length, symbols[(first_symbol + rank) as usize]));
            }
            (first_code, first_symbol) = ((first_code + count) * 2, first_symbol + count);
        }
        None
    }
}

fn run_of(symbol: u8) -> u8 {
    if symbol == 0 { END_RUN } else { symbol >> 4 }
}

/// A value whose first bit is 0 is negative.
fn signed(bits: u32, size: u32) -> i16 {
    let (bits, span) = (bits as i32, 1_i32 << size);
    (if 2 * bits < span {
        bits - span + 1
    } else {
        bits
    }) as i16
}

/// The standard's example tables, which Motion JPEG takes for granted.
static USUAL: LazyLock<[Vec<u8>; 8]> = LazyLock::new(|| {
    let means = |counts: [u8; 16]| counts.into_iter().chain(0..12).collect();
    // The 16-bit codes go to all the remaining symbols, in order.
    let details = |counts: [u8; 16], shorter: &[u8]| {
        let rest = (0..=255)
            .filter(|symbol| (1..=10).contains(&(symbol & 15)) && !shorter.contains(symbol));
        counts
            .into_iter()
            .chain(shorter.iter().copied())
            .chain(rest)
            .collect()
    };
    let mut tables = <[Vec<u8>; 8]>::default();
    tables[0] = means([0, 1, 5, 1, 1, 1, 1, 1, 1, 0, 0, 0, 0, 0, 0, 0]);
    tables[1] = means([0, 3, 1, 1, 1, 1, 1, 1, 1, 1, 1, 0, 0, 0, 0, 0]);
    tables[4] = details(
        [0, 2, 1, 3, 3, 2, 4, 3, 5, 5, 4, 4, 0, 0, 1, 125],
        b"\x01\x02\x03\x00\x04\x11\x05\x12\x21\x31\x41\x06\x13\x51\x61\x07\x22\x71\x14\x32\x81\x91\
          \xA1\x08\x23\x42\xB1\xC1\x15\x52\xD1\xF0\x24\x33\x62\x72\x82",
    );
    tables[5] = details(
        [0, 2, 1, 2, 4, 4, 3, 4, 7, 5, 4, 4, 0, 1, 2, 119],
        b"\x00\x01\x02\x03\x11\x04\x05\x21\x31\x06\x12\x41\x51\x07\x61\x71\x13\x22\x32\x81\x08\x14\
          \x42\x91\xA1\xB1\xC1\x09\x23\x33\x52\xF0\x15\x62\x72\xD1\x0A\x16\x24\x34\xE1\x25\xF1",
    );
    tables
});
