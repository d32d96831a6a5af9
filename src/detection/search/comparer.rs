//! Thresholds a row of pixels to bits.

/// Compares 64 pixels at once. Make it once, and use it inside [`crate::threads::vectorised`].
#[derive(Clone, Copy)]
pub struct Comparer {
    #[cfg(target_arch = "x86_64")]
    avx2: Option<pulp::x86::V3>,
}

impl Comparer {
    pub fn new() -> Self {
        Self {
            #[cfg(target_arch = "x86_64")]
            avx2: pulp::x86::V3::try_new(),
        }
    }

    /// One bit, from the lowest, for each pixel that is below its threshold.
    #[inline(always)]
    pub fn below(self, pixels: &[u8; 64], thresholds: &[u8; 64]) -> u64 {
        #[cfg(target_arch = "x86_64")]
        if let Some(simd) = self.avx2 {
            return below_avx2(simd, pixels, thresholds);
        }
        below_anywhere(pixels, thresholds)
    }
}

#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn below_avx2(simd: pulp::x86::V3, pixels: &[u8; 64], thresholds: &[u8; 64]) -> u64 {
    use std::arch::x86_64::__m256i;
    let pixels: [__m256i; 2] = pulp::cast(*pixels);
    let thresholds: [__m256i; 2] = pulp::cast(*thresholds);
    let mut word = 0;
    for half in 0..2 {
        let larger = simd.avx2._mm256_max_epu8(pixels[half], thresholds[half]);
        let light = simd.avx2._mm256_cmpeq_epi8(larger, pixels[half]);
        word |= u64::from(!simd.avx2._mm256_movemask_epi8(light) as u32) << (32 * half);
    }
    word
}

fn below_anywhere(pixels: &[u8; 64], thresholds: &[u8; 64]) -> u64 {
    // The product gathers the low bits of eight bytes in its top byte.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    let below: [u8; 64] = std::array::from_fn(|k| u8::from(pixels[k] < thresholds[k]));
    let (eights, _) = below.as_chunks::<8>();
    u64::from_le_bytes(std::array::from_fn(|k| {
        (u64::from_le_bytes(eights[k]).wrapping_mul(GATHER) >> 56) as u8
    }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_processor_marks_the_same_pixels() {
        let pixels: [u8; 64] = std::array::from_fn(|k| (k * 37) as u8);
        let thresholds: [u8; 64] = std::array::from_fn(|k| (k * 101) as u8);
        let expected = (0..64)
            .map(|k| u64::from(pixels[k] < thresholds[k]) << k)
            .sum::<u64>();
        assert_eq!(Comparer::new().below(&pixels, &thresholds), expected);
        assert_eq!(below_anywhere(&pixels, &thresholds), expected);
    }
}
