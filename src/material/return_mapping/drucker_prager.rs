//! The return to the Drucker-Prager cone (Barros and di Prisco, eq. 30-33).

use glam::{DMat3, DVec3};
use serde::{Deserialize, Serialize};

use super::mohr_coulomb::{Derivatives, MohrCoulomb};
use crate::material::algebra::tangent::outer3;
use crate::material::elastic::Elastic;

/// The edges of the Mohr-Coulomb pyramid that the cone passes through.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Corners {
    /// Those of triaxial extension.
    Inner,
    /// Those of triaxial compression.
    Outer,
}

/// `friction` I1 + sqrt(J2) may not exceed `limit`.
#[derive(Clone, Copy)]
pub struct Cone {
    friction: f64,
    dilation: f64,
    limit: f64,
}

impl Cone {
    /// The cone of a pyramid, and how it changes when the pyramid's numbers `change`.
    pub fn through(corners: Corners, pyramid: MohrCoulomb, change: MohrCoulomb) -> (Self, Self) {
        let sign = if corners == Corners::Inner { 1.0 } else { -1.0 };
        let quotient = |numerator: f64, numerator_change: f64, sine: f64, sine_change: f64| {
            let denominator = 3.0 + sign * sine;
            [numerator, numerator_change - numerator * sign * sine_change / denominator]
                .map(|part| part / (3.0_f64.sqrt() * denominator))
        };
        let slope = |sine: f64, sine_change: f64| quotient(2.0 * sine, 2.0 * sine_change, sine, sine_change);
        let friction = slope(pyramid.sin_friction, change.sin_friction);
        let dilation = slope(pyramid.sin_dilation, change.sin_dilation);
        let limit =
            quotient(3.0 * pyramid.limit, 3.0 * change.limit, pyramid.sin_friction, change.sin_friction);
        [0, 1]
            .map(|part| Self { friction: friction[part], dilation: dilation[part], limit: limit[part] })
            .into()
    }

    /// `None` if `trial` lies within the cone.
    pub fn return_stress(self, elastic: Elastic, trial: DVec3, change: Self) -> Option<(DVec3, Derivatives)> {
        let deviator = trial - trial.element_sum() / 3.0;
        let shear = (0.5 * deviator.length_squared()).sqrt();
        let excess = self.friction * trial.element_sum() + shear - self.limit;
        if excess <= 0.0 {
            return None;
        }
        let triple_bulk = 3.0 * elastic.lame + 2.0 * elastic.shear;
        let stiffness = elastic.shear + 3.0 * triple_bulk * self.friction * self.dilation;
        let multiplier = excess / stiffness;
        if self.friction > 0.0 && elastic.shear * multiplier >= shear {
            let apex = self.limit / (3.0 * self.friction);
            let by_surface = DVec3::splat((change.limit / 3.0 - apex * change.friction) / self.friction);
            return Some((DVec3::splat(apex), Derivatives { by_surface, ..Derivatives::NONE }));
        }

        let direction = deviator / shear;
        let normal = self.friction + 0.5 * direction;
        let relief = triple_bulk * self.dilation + elastic.shear * direction;
        let stress = trial - multiplier * relief;
        let transverse_projection =
            DMat3::IDENTITY - outer3(DVec3::ONE, DVec3::ONE / 3.0) - outer3(direction, 0.5 * direction);
        let by_trial = DMat3::IDENTITY
            - outer3(relief, normal / stiffness)
            - transverse_projection * (elastic.shear * multiplier / shear);
        let dilation_relief = multiplier * triple_bulk * change.dilation;
        let multiplier_change =
            (change.friction * stress.element_sum() - change.limit - 3.0 * self.friction * dilation_relief)
                / stiffness;
        Some((
            stress,
            Derivatives {
                by_trial,
                by_surface: -multiplier_change * relief - dilation_relief,
                ..Derivatives::NONE
            },
        ))
    }
}
