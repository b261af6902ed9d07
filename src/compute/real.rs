//! Lets a formula be written once, for one number and for eight lanes, with the same bits in both.

use std::ops::{Add, Div, Mul, Neg, Sub};

use fearless_simd::{Simd, f64x8, prelude::*};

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

impl<S: Simd> Real for f64x8<S> {
    #[inline(always)]
    fn constant(self, value: f64) -> Self {
        Self::splat(self.simd, value)
    }

    #[inline(always)]
    fn root(self) -> Self {
        self.sqrt()
    }

    #[inline(always)]
    fn magnitude(self) -> Self {
        self.abs()
    }

    #[inline(always)]
    fn at_least(self, other: Self) -> Self {
        self.max(other)
    }

    #[inline(always)]
    fn at_most(self, other: Self) -> Self {
        self.min(other)
    }

    #[inline(always)]
    fn if_over(self, bound: Self, yes: Self, no: Self) -> Self {
        self.simd_gt(bound).select(yes, no)
    }
}
