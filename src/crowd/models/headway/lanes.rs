//! Eight numbers at a time. The compiler turns these into whatever vector instructions the caller
//! has enabled. Their number is fixed and nothing is fused, so every processor gets the same bits.

use std::array::from_fn;
use std::ops::{Add, AddAssign, Div, Mul, Sub};

pub const LANES: usize = 8;

#[derive(Clone, Copy)]
pub struct Lanes(pub [f32; LANES]);

impl From<f32> for Lanes {
    #[inline(always)]
    fn from(value: f32) -> Self {
        Self([value; LANES])
    }
}

macro_rules! operators {
    ($($name:ident $method:ident),*) => {$(
        impl<T: Into<Lanes>> $name<T> for Lanes {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: T) -> Self {
                self.zip(other.into(), f32::$method)
            }
        }

        impl $name<Lanes> for f32 {
            type Output = Lanes;
            #[inline(always)]
            fn $method(self, other: Lanes) -> Lanes {
                Lanes::from(self).$method(other)
            }
        }
    )*};
}
operators!(Add add, Sub sub, Mul mul, Div div);

impl AddAssign for Lanes {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Lanes {
    #[inline(always)]
    pub fn load(values: &[f32], start: usize) -> Self {
        let values = &values[start..start + LANES];
        Self(from_fn(|lane| values[lane]))
    }

    #[inline(always)]
    fn zip(self, other: Self, combine: impl Fn(f32, f32) -> f32) -> Self {
        let mut out = self.0;
        for (out, other) in out.iter_mut().zip(other.0) {
            *out = combine(*out, other);
        }
        Self(out)
    }

    #[inline(always)]
    pub fn min(self, other: impl Into<Self>) -> Self {
        self.zip(other.into(), |a, b| if a < b { a } else { b })
    }

    #[inline(always)]
    pub fn max(self, other: impl Into<Self>) -> Self {
        self.zip(other.into(), |a, b| if a > b { a } else { b })
    }

    /// Clamped to the range from 0 to 1.
    #[inline(always)]
    pub fn unit(self) -> Self {
        self.max(0.0).min(1.0)
    }

    /// 1 where it is below `other`, else 0.
    #[inline(always)]
    pub fn below(self, other: impl Into<Self>) -> Self {
        self.zip(other.into(), |a, b| if a < b { 1.0 } else { 0.0 })
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        self.zip(self, |a, _| a.sqrt())
    }

    #[inline(always)]
    pub fn squared(self) -> Self {
        self * self
    }

    #[inline(always)]
    pub fn sum(self) -> f32 {
        self.0.iter().sum()
    }

    #[inline(always)]
    pub fn least(self) -> f32 {
        self.0
            .into_iter()
            .fold(f32::INFINITY, |a, b| if a < b { a } else { b })
    }
}
