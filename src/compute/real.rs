//! Lets a formula be written once, for one number and for many lanes, with the same bits in both.

use std::ops::{Add, Div, Mul, Neg, Sub};

use fearless_simd::{Simd, prelude::*};

use super::lanes::Wide;

pub trait Real:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + Mul<f64, Output = Self>
{
    /// A number of this one's kind.
    fn constant(self, value: f64) -> Self;
    fn root(self) -> Self;
    fn magnitude(self) -> Self;
    fn at_least(self, other: Self) -> Self;
    fn at_most(self, other: Self) -> Self;
    /// `yes` where this is over `bound`, and else `no`.
    fn if_over(self, bound: Self, yes: Self, no: Self) -> Self;
}

impl Real for f64 {
    fn constant(self, value: f64) -> Self {
        value
    }

    fn root(self) -> Self {
        self.sqrt()
    }

    fn magnitude(self) -> Self {
        self.abs()
    }

    fn at_least(self, other: Self) -> Self {
        self.max(other)
    }

    fn at_most(self, other: Self) -> Self {
        self.min(other)
    }

    fn if_over(self, bound: Self, yes: Self, no: Self) -> Self {
        if self > bound { yes } else { no }
    }
}

/// The numbers of several lanes, as one.
#[derive(Clone, Copy)]
pub struct Abreast<S: Simd>(pub Wide<S>);

macro_rules! lane_by_lane {
    ($($operator:ident $method:ident),*) => {$(
        impl<S: Simd> $operator for Abreast<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0))
            }
        }
    )*};
}

lane_by_lane!(Add add, Sub sub, Mul mul, Div div);

impl<S: Simd> Mul<f64> for Abreast<S> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: f64) -> Self {
        Self(self.0 * factor)
    }
}

impl<S: Simd> Neg for Abreast<S> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl<S: Simd> Real for Abreast<S> {
    #[inline(always)]
    fn constant(self, value: f64) -> Self {
        Self(Wide::<S>::splat(self.0.token(), value))
    }

    #[inline(always)]
    fn root(self) -> Self {
        Self(self.0.sqrt())
    }

    #[inline(always)]
    fn magnitude(self) -> Self {
        Self(self.0.abs())
    }

    #[inline(always)]
    fn at_least(self, other: Self) -> Self {
        Self(self.0.max(other.0))
    }

    #[inline(always)]
    fn at_most(self, other: Self) -> Self {
        Self(self.0.min(other.0))
    }

    #[inline(always)]
    fn if_over(self, bound: Self, yes: Self, no: Self) -> Self {
        Self(self.0.simd_gt(bound.0).select(yes.0, no.0))
    }
}
