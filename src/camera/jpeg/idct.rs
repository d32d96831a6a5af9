//! From coefficients to pixels, by the scaled transform of Arai, Agui and Nakajima.

use std::array::from_fn;
use std::f32::consts::SQRT_2;

/// Coefficients column by column, which saves one of two transpositions.
#[derive(Clone, Copy)]
#[repr(align(16))]
pub struct Block(pub [i16; 64]);

impl Block {
    pub const ZERO: Self = Self([0; 64]);
}

/// What each coefficient is multiplied by.
pub type Scales = [[f32; 8]; 8];

/// Where the file's zigzag order puts each coefficient. Any beyond the last go in its place.
pub const PLACES: [u8; 256] = {
    let mut places = [63; 256];
    let (mut next, mut diagonal) = (0, 0_u8);
    while diagonal < 15 {
        let mut step = diagonal.saturating_sub(7);
        while step <= diagonal && step < 8 {
            let column = if diagonal % 2 == 0 {
                step
            } else {
                diagonal - step
            };
            places[next] = column * 8 + (diagonal - column);
            (next, step) = (next + 1, step + 1);
        }
        diagonal += 1;
    }
    places
};

/// The file's quantisers, times the factors that the transform leaves out.
pub fn scales(quantisers: &[u8; 64]) -> Scales {
    let factors: [f32; 8] = from_fn(|k| match k {
        0 => 1.0,
        _ => SQRT_2 * (k as f32 * std::f32::consts::PI / 16.0).cos(),
    });
    let mut scales = Scales::default();
    for (&quantiser, place) in quantisers.iter().zip(PLACES) {
        let (column, row) = (usize::from(place / 8), usize::from(place % 8));
        scales[column][row] = f32::from(quantiser) * factors[column] * factors[row] / 8.0;
    }
    scales
}

/// `rows` is eight rows of pixels, exactly as wide as the blocks side by side.
pub fn transform(blocks: &[Block], scales: &Scales, rows: &mut [u8]) {
    #[cfg(target_arch = "x86_64")]
    if let Some(simd) = pulp::x86::V3::try_new() {
        return simd.vectorize(
            #[inline(always)]
            || transform_with(simd, blocks, scales, rows),
        );
    }
    transform_with(Plain, blocks, scales, rows);
}

#[inline(always)]
fn transform_with<L: Lanes>(lanes: L, blocks: &[Block], scales: &Scales, rows: &mut [u8]) {
    let (rows, across) = (rows.as_chunks_mut::<8>().0, blocks.len());
    assert_eq!(rows.len(), 8 * across);
    for (at, block) in blocks.iter().enumerate() {
        let mut columns = [lanes.load([0; 8], [0.0; 8]); 8];
        for (k, column) in columns.iter_mut().enumerate() {
            *column = lanes.load(block.0.as_chunks().0[k], scales[k]);
        }
        let halfway = lanes.transpose(inverse(lanes, columns));
        let pixels = lanes.to_pixels(inverse(lanes, halfway));
        for y in 0..8 {
            rows[y * across + at] = pixels[y];
        }
    }
}

/// Eight one-dimensional transforms, one in each lane.
#[inline(always)]
fn inverse<L: Lanes>(lanes: L, c: [L::Eight; 8]) -> [L::Eight; 8] {
    const TWO_COS: f32 = 1.847_759;
    const TWO_SIN: f32 = 0.765_366_85;
    let (sum04, less04) = lanes.butterfly(c[0], c[4]);
    let (sum26, less26) = lanes.butterfly(c[2], c[6]);
    let (even0, even3) = lanes.butterfly(sum04, sum26);
    let (even1, even2) = lanes.butterfly(less04, lanes.times_less(less26, SQRT_2, sum26));

    let (sum53, less53) = lanes.butterfly(c[5], c[3]);
    let (sum17, less17) = lanes.butterfly(c[1], c[7]);
    let (odd0, across) = lanes.butterfly(sum17, sum53);
    let odd1 = lanes.times_less(less17, TWO_COS, lanes.times_plus(less53, TWO_SIN, odd0));
    let odd2 = lanes.times_less(across, SQRT_2, odd1);
    let odd3 = lanes.times_plus(less53, TWO_COS, lanes.times_less(less17, TWO_SIN, odd2));

    let (p0, p7) = lanes.butterfly(even0, odd0);
    let (p1, p6) = lanes.butterfly(even1, odd1);
    let (p2, p5) = lanes.butterfly(even2, odd2);
    let (p3, p4) = lanes.butterfly(even3, odd3);
    [p0, p1, p2, p3, p4, p5, p6, p7]
}

/// Arithmetic on eight numbers at once.
trait Lanes: Copy {
    type Eight: Copy;

    fn load(self, coefficients: [i16; 8], scales: [f32; 8]) -> Self::Eight;
    /// The sum and the difference.
    fn butterfly(self, a: Self::Eight, b: Self::Eight) -> (Self::Eight, Self::Eight);
    fn times_plus(self, a: Self::Eight, factor: f32, b: Self::Eight) -> Self::Eight;
    fn times_less(self, a: Self::Eight, factor: f32, b: Self::Eight) -> Self::Eight;
    fn transpose(self, rows: [Self::Eight; 8]) -> [Self::Eight; 8];
    /// Rounds, and moves −128 to 127 up to 0 to 255.
    fn to_pixels(self, rows: [Self::Eight; 8]) -> [[u8; 8]; 8];
}

/// Left to the compiler, for any processor.
#[derive(Clone, Copy)]
struct Plain;

impl Lanes for Plain {
    type Eight = [f32; 8];

    fn load(self, coefficients: [i16; 8], scales: [f32; 8]) -> [f32; 8] {
        from_fn(|k| f32::from(coefficients[k]) * scales[k])
    }

    fn butterfly(self, a: [f32; 8], b: [f32; 8]) -> ([f32; 8], [f32; 8]) {
        (from_fn(|k| a[k] + b[k]), from_fn(|k| a[k] - b[k]))
    }

    fn times_plus(self, a: [f32; 8], factor: f32, b: [f32; 8]) -> [f32; 8] {
        from_fn(|k| a[k] * factor + b[k])
    }

    fn times_less(self, a: [f32; 8], factor: f32, b: [f32; 8]) -> [f32; 8] {
        from_fn(|k| a[k] * factor - b[k])
    }

    fn transpose(self, rows: [[f32; 8]; 8]) -> [[f32; 8]; 8] {
        from_fn(|x| from_fn(|y| rows[y][x]))
    }

    fn to_pixels(self, rows: [[f32; 8]; 8]) -> [[u8; 8]; 8] {
        rows.map(|row| row.map(|value| (value + 128.5) as u8))
    }
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::{__m256, __m256i};

    use bytemuck::cast;

    impl super::Lanes for pulp::x86::V3 {
        type Eight = __m256;

        #[inline(always)]
        fn load(self, coefficients: [i16; 8], scales: [f32; 8]) -> __m256 {
            let widened = self.avx2._mm256_cvtepi16_epi32(cast(coefficients));
            self.avx
                ._mm256_mul_ps(self.avx._mm256_cvtepi32_ps(widened), cast(scales))
        }

        #[inline(always)]
        fn butterfly(self, a: __m256, b: __m256) -> (__m256, __m256) {
            (self.avx._mm256_add_ps(a, b), self.avx._mm256_sub_ps(a, b))
        }

        #[inline(always)]
        fn times_plus(self, a: __m256, factor: f32, b: __m256) -> __m256 {
            self.fma._mm256_fmadd_ps(a, cast([factor; 8]), b)
        }

        #[inline(always)]
        fn times_less(self, a: __m256, factor: f32, b: __m256) -> __m256 {
            self.fma._mm256_fmsub_ps(a, cast([factor; 8]), b)
        }

        #[inline(always)]
        fn transpose(self, rows: [__m256; 8]) -> [__m256; 8] {
            // Interleaving twice transposes each quarter, and two quarters then change places.
            let (avx, mut rows) = (self.avx, rows);
            for _ in 0..2 {
                let before = rows;
                for k in [0, 1, 4, 5] {
                    let to = k + k % 2;
                    rows[to] = avx._mm256_unpacklo_ps(before[k], before[k + 2]);
                    rows[to + 1] = avx._mm256_unpackhi_ps(before[k], before[k + 2]);
                }
            }
            for k in 0..4 {
                let (upper, lower) = (rows[k], rows[k + 4]);
                rows[k] = avx._mm256_permute2f128_ps::<0x20>(upper, lower);
                rows[k + 4] = avx._mm256_permute2f128_ps::<0x31>(upper, lower);
            }
            rows
        }

        #[inline(always)]
        fn to_pixels(self, rows: [__m256; 8]) -> [[u8; 8]; 8] {
            let (avx, avx2) = (self.avx, self.avx2);
            let mut halves: [__m256i; 2] = cast([0_u8; 64]);
            for (half, &[a, b, c, d]) in halves.iter_mut().zip(rows.as_chunks().0) {
                let ab =
                    avx2._mm256_packs_epi32(avx._mm256_cvtps_epi32(a), avx._mm256_cvtps_epi32(b));
                let cd =
                    avx2._mm256_packs_epi32(avx._mm256_cvtps_epi32(c), avx._mm256_cvtps_epi32(d));
                let bytes =
                    avx2._mm256_xor_si256(avx2._mm256_packs_epi16(ab, cd), cast([128_u8; 32]));
                *half = avx2._mm256_permutevar8x32_epi32(bytes, cast([0_u32, 4, 1, 5, 2, 6, 3, 7]));
            }
            cast(halves)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_processor_gives_the_standards_cosines() {
        let scales = scales(&[1; 64]);
        for place in 0..64 {
            let mut block = Block::ZERO;
            block.0[place] = 400;
            let wave = |frequency: usize, at: usize| {
                let angle = ((2 * at + 1) * frequency) as f32 * std::f32::consts::PI / 16.0;
                angle.cos() / if frequency == 0 { 2.0 * SQRT_2 } else { 2.0 }
            };
            let (mut plain, mut chosen) = ([0; 64], [0; 64]);
            transform_with(Plain, &[block], &scales, &mut plain);
            transform(&[block], &scales, &mut chosen);
            for at in 0..64 {
                let exact = 128.0 + 400.0 * wave(place / 8, at % 8) * wave(place % 8, at / 8);
                assert!((f32::from(plain[at]) - exact).abs() < 0.51, "{place} {at}");
                assert!((f32::from(chosen[at]) - exact).abs() < 0.51, "{place} {at}");
            }
        }
    }
}
