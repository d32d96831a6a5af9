//! Eight numbers at a time, on whatever vector instructions the processor has.
//!
//! The number of lanes is fixed and nothing is fused, so every processor gets the same bits.

use std::ops::{Add, AddAssign, Div, Mul, Sub};

use pulp::Simd;

pub const LANES: usize = 8;

#[derive(Clone, Copy)]
pub struct Lanes<S> {
    simd: S,
    values: [f32; LANES],
}

/// Works on as many of the processor's vectors as eight lanes take. A macro, because a closure
/// that is not inlined would be compiled without the vector instructions.
macro_rules! lanewise {
    ($left:expr, $right:expr, |$a:ident, $b:ident| $result:expr) => {{
        const { assert!(size_of::<S::f32s>() <= 4 * LANES) };
        let (mut out, right) = ($left, $right);
        let lefts = S::as_mut_simd_f32s(&mut out.values).0;
        let rights = S::as_simd_f32s(&right.values).0;
        for k in 0..4 * LANES / size_of::<S::f32s>() {
            let ($a, $b) = (lefts[k], rights[k]);
            lefts[k] = $result;
        }
        out
    }};
}

/// The other side of an operator: eight numbers, or one for all lanes.
pub trait Operand<S> {
    fn lanes(self, simd: S) -> Lanes<S>;
}

impl<S> Operand<S> for Lanes<S> {
    #[inline(always)]
    fn lanes(self, _: S) -> Self {
        self
    }
}

impl<S: Simd> Operand<S> for f32 {
    #[inline(always)]
    fn lanes(self, simd: S) -> Lanes<S> {
        let blank = Lanes::load(simd, &[0.0; LANES], 0);
        lanewise!(blank, blank, |_a, _b| simd.splat_f32s(self))
    }
}

macro_rules! operators {
    ($($name:ident $method:ident $vector:ident),*) => {$(
        impl<S: Simd, T: Operand<S>> $name<T> for Lanes<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: T) -> Self {
                lanewise!(self, other.lanes(self.simd), |a, b| self.simd.$vector(a, b))
            }
        }

        impl<S: Simd> $name<Lanes<S>> for f32 {
            type Output = Lanes<S>;
            #[inline(always)]
            fn $method(self, other: Lanes<S>) -> Lanes<S> {
                self.lanes(other.simd).$method(other)
            }
        }
    )*};
}
operators!(Add add add_f32s, Sub sub sub_f32s, Mul mul mul_f32s, Div div div_f32s);

impl<S: Simd> AddAssign for Lanes<S> {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl<S: Simd> Lanes<S> {
    #[inline(always)]
    pub fn load(simd: S, values: &[f32], start: usize) -> Self {
        let values = *values[start..].first_chunk().expect("columns are padded");
        Self { simd, values }
    }

    #[inline(always)]
    pub fn min(self, other: impl Operand<S>) -> Self {
        lanewise!(self, other.lanes(self.simd), |a, b| self
            .simd
            .min_f32s(a, b))
    }

    #[inline(always)]
    pub fn max(self, other: impl Operand<S>) -> Self {
        lanewise!(self, other.lanes(self.simd), |a, b| self
            .simd
            .max_f32s(a, b))
    }

    /// Clamped to the range from 0 to 1.
    #[inline(always)]
    pub fn unit(self) -> Self {
        self.max(0.0).min(1.0)
    }

    /// Clamped to the range from −1 to 1.
    #[inline(always)]
    pub fn signed_unit(self) -> Self {
        self.max(-1.0).min(1.0)
    }

    /// 1 where it is below `other`, else 0.
    #[inline(always)]
    pub fn below(self, other: impl Operand<S>) -> Self {
        let simd = self.simd;
        let (one, zero) = (simd.splat_f32s(1.0), simd.splat_f32s(0.0));
        lanewise!(self, other.lanes(simd), |a, b| simd.select_f32s(
            simd.less_than_f32s(a, b),
            one,
            zero
        ))
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        lanewise!(self, self, |a, _b| self.simd.sqrt_f32s(a))
    }

    #[inline(always)]
    pub fn squared(self) -> Self {
        self * self
    }

    /// `black_box` keeps the compiler from splitting the loop that made the lanes into scalars.
    #[inline(always)]
    pub fn sum(self) -> f32 {
        let [a, b, c, d, e, f, g, h] = std::hint::black_box(self.values);
        ((a + e) + (c + g)) + ((b + f) + (d + h))
    }

    #[inline(always)]
    pub fn least(self) -> f32 {
        let lesser = |a: f32, b: f32| if a < b { a } else { b };
        std::hint::black_box(self.values)
            .into_iter()
            .fold(f32::INFINITY, lesser)
    }
}
