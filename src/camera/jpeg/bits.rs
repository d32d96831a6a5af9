//! A JPEG's coded data as plain bits.

use memchr::memchr;

/// Many webcams leave a few stray bytes after good data. More are a sign of a misreading.
const MOST_STRAY_BYTES: usize = 128;

/// The coded data with its escapes and markers taken out, so that reading needs no branch.
#[derive(Default)]
pub struct Scan {
    bytes: Vec<u8>,
    /// Where each restart interval ends.
    ends: Vec<usize>,
}

impl Scan {
    pub fn load(&mut self, mut coded: &[u8]) {
        self.bytes.clear();
        self.ends.clear();
        loop {
            let (plain, rest) = coded.split_at(memchr(0xFF, coded).unwrap_or(coded.len()));
            self.bytes.extend_from_slice(plain);
            match rest {
                [_, 0x00, ..] => self.bytes.push(0xFF),
                [_, 0xD0..=0xD7, ..] => self.ends.push(self.bytes.len()),
                [_, 0xFF, ..] => {
                    coded = &rest[1..];
                    continue;
                }
                _ => break,
            }
            coded = &rest[2..];
        }
        self.ends.push(self.bytes.len());
        // Reading runs up to two words ahead.
        self.bytes.extend([0; 16]);
    }

    pub fn bits_from(&self, byte: usize) -> Bits<'_> {
        Bits {
            bytes: &self.bytes,
            next: byte,
            held: 0,
            count: 0,
        }
    }

    /// Moves on to the next interval, if this one ended where it should.
    pub fn restart(&self, interval: &mut usize, bits: &Bits) -> Option<Bits<'_>> {
        let start = self.ends[*interval];
        let in_step = self.ends_near(*interval, bits) && *interval + 1 < self.ends.len();
        *interval += 1;
        in_step.then(|| self.bits_from(start))
    }

    pub fn ends_near(&self, interval: usize, bits: &Bits) -> bool {
        let used = bits.next - bits.count as usize / 8;
        let stray = self.bytes.get(used..self.ends[interval]);
        stray.is_some_and(|stray| {
            stray.iter().filter(|&&byte| byte != 0).count() <= MOST_STRAY_BYTES
        })
    }
}

#[derive(Clone, Copy)]
pub struct Bits<'a> {
    bytes: &'a [u8],
    next: usize,
    /// From the top bit down.
    held: u64,
    count: u32,
}

impl Bits<'_> {
    /// Makes 56 bits ready at least. `None` past the end of the data.
    #[inline(always)]
    pub fn refill(&mut self) -> Option<()> {
        let word = u64::from_be_bytes(*self.bytes.get(self.next..)?.first_chunk()?);
        self.held |= word >> self.count;
        self.next += (63 - self.count as usize) / 8;
        self.count |= 56;
        Some(())
    }

    /// The next 0 to 32 bits.
    #[inline(always)]
    pub fn peek(&self, count: u32) -> u32 {
        ((self.held >> 32) >> (32 - count)) as u32
    }

    #[inline(always)]
    pub fn skip(&mut self, count: u32) {
        self.held <<= count;
        self.count -= count;
    }
}
