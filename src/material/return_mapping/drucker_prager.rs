//! The return to the Drucker-Prager cone (Barros and di Prisco, eq. 30-33).

use glam::{DMat3, DVec3};
use serde::{Deserialize, Serialize};

use super::mohr_coulomb::{MohrCoulomb, Slopes};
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
        let share = |top: f64, top_change: f64, sine: f64, sine_change: f64| {
            let bottom = 3.0 + sign * sine;
            [top, top_change - top * sign * sine_change / bottom].map(|part| part / (3.0_f64.sqrt() * bottom))
        };
        let slope = |sine: f64, sine_change: f64| share(2.0 * sine, 2.0 * sine_change, sine, sine_change);
        let friction = slope(pyramid.sin_friction, change.sin_friction);
        let dilation = slope(pyramid.sin_dilation, change.sin_dilation);
        let limit = share(3.0 * pyramid.limit, 3.0 * change.limit, pyramid.sin_friction, change.sin_friction);
        [0, 1]
            .map(|part| Self { friction: friction[part], dilation: dilation[part], limit: limit[part] })
            .into()
    }

    /// `None` if `trial` lies within the cone.
    pub fn return_stress(self, elastic: Elastic, trial: DVec3, change: Self) -> Option<(DVec3, Slopes)> {
        let deviator = trial - trial.element_sum() / 3.0;
        let shear = (0.5 * deviator.length_squared()).sqrt();
        let excess = self.friction * trial.element_sum() + shear - self.limit;
        if excess <= 0.0 {
            return None;
        }
        let swelling = 3.0 * elastic.lame + 2.0 * elastic.shear;
        let stiffness = elastic.shear + 3.0 * swelling * self.friction * self.dilation;
        let flow = excess / stiffness;
        if self.friction > 0.0 && elastic.shear * flow >= shear {
            let apex = self.limit / (3.0 * self.friction);
            let by_surface = DVec3::splat((change.limit / 3.0 - apex * change.friction) / self.friction);
            return Some((DVec3::splat(apex), Slopes { by_surface, ..Slopes::NONE }));
        }

        let direction = deviator / shear;
        let normal = self.friction + 0.5 * direction;
        let relief = swelling * self.dilation + elastic.shear * direction;
        let stress = trial - flow * relief;
        let sideways =
            DMat3::IDENTITY - outer3(DVec3::ONE, DVec3::ONE / 3.0) - outer3(direction, 0.5 * direction);
        let by_trial =
            DMat3::IDENTITY - outer3(relief, normal / stiffness) - sideways * (elastic.shear * flow / shear);
        let swollen = flow * swelling * change.dilation;
        let more_flow =
            (change.friction * stress.element_sum() - change.limit - 3.0 * self.friction * swollen)
                / stiffness;
        Some((stress, Slopes { by_trial, by_surface: -more_flow * relief - swollen, ..Slopes::NONE }))
    }
}
