//! Symmetric tensors of plane problems, and their spectral decomposition.

use std::ops::{Add, Mul, Sub};

use glam::{DVec2, DVec3, DVec4};
use serde::{Deserialize, Serialize};

/// A stress or a strain. `xy` is the tensor component: half the engineering shear strain.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Tensor {
    pub xx: f64,
    pub yy: f64,
    pub zz: f64,
    pub xy: f64,
}

/// Principal axes in the plane, as the cosine and sine of twice the first axis's angle.
///
/// Doubled, opposite directions are one and the same, as they are for an axis.
#[derive(Clone, Copy, Debug)]
pub struct Axes(pub DVec2);

impl Axes {
    /// A unit vector along the first axis.
    pub fn first(self) -> DVec2 {
        let Self(doubled) = self;
        if doubled.x >= 0.0 {
            DVec2::new(1.0 + doubled.x, doubled.y).normalize()
        } else {
            DVec2::new(doubled.y, 1.0 - doubled.x).normalize()
        }
    }
}

impl Tensor {
    pub const ZERO: Self = Self { xx: 0.0, yy: 0.0, zz: 0.0, xy: 0.0 };

    pub const ONE: Self = Self { xx: 1.0, yy: 1.0, zz: 1.0, xy: 0.0 };

    fn from_circle(centre: f64, radius: DVec2, zz: f64) -> Self {
        Self { xx: centre + radius.x, yy: centre - radius.x, zz, xy: radius.y }
    }

    /// From xx, yy, zz and the engineering shear strain.
    pub fn from_strain(strain: DVec4) -> Self {
        Self { xx: strain.x, yy: strain.y, zz: strain.z, xy: 0.5 * strain.w }
    }

    pub fn from_stress(stress: DVec4) -> Self {
        Self { xx: stress.x, yy: stress.y, zz: stress.z, xy: stress.w }
    }

    pub fn as_strain(self) -> DVec4 {
        DVec4::new(self.xx, self.yy, self.zz, 2.0 * self.xy)
    }

    pub fn deviator(self) -> Self {
        self - Self::ONE * (self.trace() / 3.0)
    }

    pub fn as_stress(self) -> DVec4 {
        DVec4::new(self.xx, self.yy, self.zz, self.xy)
    }

    /// The centre of Mohr's circle in the plane, and the radius to the point of the x face.
    fn circle(self) -> (f64, DVec2) {
        (0.5 * (self.xx + self.yy), DVec2::new(0.5 * (self.xx - self.yy), self.xy))
    }

    /// The larger and the smaller principal value in the plane, then `zz`; and their axes.
    pub fn principal(self) -> (DVec3, Axes) {
        let (centre, radius) = self.circle();
        let length = radius.length();
        let axes = Axes(if length > 0.0 { radius / length } else { DVec2::X });
        (DVec3::new(centre + length, centre - length, self.zz), axes)
    }

    pub fn from_principal(values: DVec3, axes: Axes) -> Self {
        Self::from_circle(0.5 * (values.x + values.y), 0.5 * (values.x - values.y) * axes.0, values.z)
    }

    /// The normal components along other axes.
    pub fn along(self, axes: Axes) -> DVec3 {
        let (centre, radius) = self.circle();
        let reach = radius.dot(axes.0);
        DVec3::new(centre + reach, centre - reach, self.zz)
    }

    /// The tensor after the rotation that takes x to the first of `axes`.
    pub fn rotated(self, axes: Axes) -> Self {
        let (centre, radius) = self.circle();
        Self::from_circle(centre, axes.0.rotate(radius), self.zz)
    }

    /// The traction on a face with this unit normal.
    pub fn traction(self, normal: DVec2) -> DVec2 {
        DVec2::new(self.xx * normal.x + self.xy * normal.y, self.xy * normal.x + self.yy * normal.y)
    }

    pub fn trace(self) -> f64 {
        self.xx + self.yy + self.zz
    }

    /// The double contraction A : B.
    pub fn contract(self, other: Self) -> f64 {
        self.xx * other.xx + self.yy * other.yy + self.zz * other.zz + 2.0 * self.xy * other.xy
    }
}

impl Add for Tensor {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            xx: self.xx + other.xx,
            yy: self.yy + other.yy,
            zz: self.zz + other.zz,
            xy: self.xy + other.xy,
        }
    }
}

impl Sub for Tensor {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + other * -1.0
    }
}

impl Mul<f64> for Tensor {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self { xx: self.xx * factor, yy: self.yy * factor, zz: self.zz * factor, xy: self.xy * factor }
    }
}
