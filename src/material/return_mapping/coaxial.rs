//! The consistent tangent of a return that is made in principal stresses.

use glam::{DMat3, DVec3, DVec4};

use crate::material::algebra::tangent::{Tangent, outer};
use crate::material::algebra::tensor::{Axes, Tensor};
use crate::material::elastic::Elastic;

/// Principal stresses closer than this share of the largest count as equal: dividing by their difference
/// would give round-off.
const EQUAL_STRESS_TOLERANCE: f64 = 1e-8;

/// A return that changes the principal values of the trial stress, and keeps its axes.
pub struct Coaxial {
    pub trial: DVec3,
    pub stress: DVec3,
    pub axes: Axes,
}

impl Coaxial {
    /// The derivative of an isotropic tensor function (de Souza Neto, Perić and Owen,
    /// Computational Methods for Plasticity, A.5), given that of `stress` by `trial`.
    pub fn tangent(&self, elastic: Elastic, by_trial: DMat3) -> Tangent {
        let along = DVec3::AXES.map(|axis| {
            outer(self.to_global(by_trial * elastic.principal_stress(axis)), self.to_global(axis))
        });
        let retention = self.shear_retention().unwrap_or(by_trial.x_axis.x - by_trial.y_axis.x);
        along[0]
            + along[1]
            + along[2]
            + outer(elastic.shear * retention * self.unit_shear(), self.unit_shear())
    }

    /// What the tangent gains if `stress` also changes `by_angle` of the axes.
    pub fn rotation_tangent(&self, elastic: Elastic, by_angle: DVec3) -> Tangent {
        let Some(difference) = self.trial_difference() else { return Tangent::ZERO };
        outer(self.to_global(by_angle), self.unit_shear() * elastic.shear / difference)
    }

    /// The share of the difference between the two stresses of the plane that the return keeps.
    pub fn shear_retention(&self) -> Option<f64> {
        Some((self.stress.x - self.stress.y) / self.trial_difference()?)
    }

    /// A unit shear stress between the axes.
    pub fn unit_shear(&self) -> DVec4 {
        Tensor { xy: 1.0, ..Tensor::ZERO }.rotated(self.axes).as_stress()
    }

    /// The difference between the principal trial stresses in the plane, unless they are equal.
    fn trial_difference(&self) -> Option<f64> {
        Some(self.trial.x - self.trial.y)
            .filter(|&gap| gap > EQUAL_STRESS_TOLERANCE * self.trial.abs().max_element())
    }

    /// The stress vector that has these principal `values` along the axes.
    fn to_global(&self, values: DVec3) -> DVec4 {
        Tensor::from_principal(values, self.axes).as_stress()
    }
}
