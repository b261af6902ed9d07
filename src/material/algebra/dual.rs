//! Dual numbers: forward automatic differentiation, for a tangent that has to pass through substeps.

use std::ops::{Add, Div, Mul, Sub};

use glam::DVec4;

/// Nearer to 0 than this, (exp(x) - 1) / x is taken from its series, since its derivative would lose its
/// digits.
const SERIES_LIMIT: f64 = 1e-4;

#[derive(Clone, Copy, Debug, Default)]
pub struct Dual {
    pub value: f64,
    /// The derivative by each component of the strain increment.
    pub by_strain: DVec4,
    /// The derivative by the unknown of the return mapping.
    pub by_unknown: f64,
}

impl Dual {
    pub fn exp(self) -> Self {
        let value = libm::exp(self.value);
        self.chain_rule(value, value)
    }

    pub fn ln(self) -> Self {
        self.chain_rule(libm::log(self.value), 1.0 / self.value)
    }

    pub fn sqrt(self) -> Self {
        let value = self.value.sqrt();
        self.chain_rule(value, 0.5 / value)
    }

    /// NaN, as after a division by 0, becomes `most`.
    pub fn clamp(self, least: f64, most: f64) -> Self {
        match self.value {
            value if value < least => least.into(),
            value if value < most => self,
            _ => most.into(),
        }
    }

    /// (exp(x) - 1) / x: the mean of the exponential from 0 to x.
    pub fn mean_exp(self) -> Self {
        let x = self.value;
        if x.abs() < SERIES_LIMIT {
            return self.chain_rule(1.0 + x * (0.5 + x / 6.0), 0.5 + x / 3.0);
        }
        let value = libm::expm1(x) / x;
        self.chain_rule(value, value + (1.0 - value) / x)
    }

    /// The total derivative, where the unknown changes with the strain by `slope`.
    pub fn eliminate_unknown(self, slope: DVec4) -> Self {
        Self { by_strain: self.by_strain + self.by_unknown * slope, by_unknown: 0.0, ..self }
    }

    fn chain_rule(self, value: f64, slope: f64) -> Self {
        Self { value, by_strain: slope * self.by_strain, by_unknown: slope * self.by_unknown }
    }
}

impl From<f64> for Dual {
    fn from(value: f64) -> Self {
        Self { value, ..Self::default() }
    }
}

impl<T: Into<Dual>> Add<T> for Dual {
    type Output = Self;

    fn add(self, other: T) -> Self {
        let Self { value, by_strain, by_unknown } = other.into();
        Self {
            value: self.value + value,
            by_strain: self.by_strain + by_strain,
            by_unknown: self.by_unknown + by_unknown,
        }
    }
}

impl<T: Into<Dual>> Sub<T> for Dual {
    type Output = Self;

    fn sub(self, other: T) -> Self {
        let other = other.into();
        self.add(other.chain_rule(-other.value, -1.0))
    }
}

impl<T: Into<Dual>> Mul<T> for Dual {
    type Output = Self;

    fn mul(self, other: T) -> Self {
        let other = other.into();
        self.chain_rule(self.value * other.value, other.value).add(other.chain_rule(0.0, self.value))
    }
}

impl<T: Into<Dual>> Div<T> for Dual {
    type Output = Self;

    fn div(self, other: T) -> Self {
        let other = other.into();
        let inverse = other.value.recip();
        self.mul(other.chain_rule(inverse, -inverse * inverse))
    }
}
