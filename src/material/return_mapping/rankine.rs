//! The Rankine tension cut-off with linear crack-band softening (Écsi and Élesztős, Appendix B).

use glam::{DMat3, DVec3};
use serde::{Deserialize, Serialize};

use super::mohr_coulomb::Derivatives;
use crate::material::algebra::tangent::outer3;
use crate::material::elastic::Elastic;

/// A returned stress may exceed its strength by this share of the largest trial stress, to allow for round-
/// off.
const YIELD_TOLERANCE: f64 = 1e-10;
/// A share of the elastic stiffness. It keeps the compliance finite where softening cancels that stiffness.
const MIN_NET_STIFFNESS: f64 = 1e-9;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Rankine {
    pub tensile_strength: f64,
    pub fracture_energy: f64,
}

impl Rankine {
    /// The plastic strain at which a band of this width has no strength left (eq. B.4).
    pub fn critical_strain(self, band_width: f64) -> f64 {
        2.0 * self.fracture_energy / (self.tensile_strength * band_width)
    }

    /// The widest band that softens without snapping back in uniaxial tension.
    pub fn widest_band(self, young: f64) -> f64 {
        2.0 * young * self.fracture_energy / (self.tensile_strength * self.tensile_strength)
    }

    /// Each direction softens by its own opening alone (eq. B.3 and C.2).
    pub fn strengths(self, opening: DVec3) -> DVec3 {
        self.tensile_strength * (1.0 - opening).clamp(DVec3::ZERO, DVec3::ONE)
    }
}

/// The plastic strains of a return to tension planes.
pub struct Opening {
    pub strain: DVec3,
    /// Along each axis, the plastic strain per stress in excess.
    compliance: DVec3,
    /// 1 along each axis that opens and has strength left, else 0.
    is_softening: DVec3,
}

impl Opening {
    pub fn derivatives(&self, elastic: Elastic) -> Derivatives {
        let coupling = elastic.lame / (1.0 + elastic.lame * self.compliance.element_sum());
        let strain =
            DMat3::from_diagonal(self.compliance) - outer3(coupling * self.compliance, self.compliance);
        let relief = DMat3::from_mat4(elastic.tangent()) * strain;
        let by_strengths = relief * DMat3::from_diagonal(self.is_softening);
        Derivatives { by_trial: DMat3::IDENTITY - relief, by_strengths, ..Derivatives::NONE }
    }
}

/// The plastic strains that bring `trial` back to one, two or three tension planes (eq. C.1-C.9),
/// whose `strengths` fall with the slope `softening` until they reach zero.
pub fn opening(elastic: Elastic, trial: DVec3, strengths: DVec3, softening: f64) -> Option<Opening> {
    const INACTIVE: usize = 0;
    const SOFTENING: usize = 1;
    const FULLY_SOFTENED: usize = 2;
    let stiffness = 2.0 * elastic.shear;
    let tolerance = YIELD_TOLERANCE * trial.abs().max_element();
    let net_stiffness = if (stiffness - softening).abs() > MIN_NET_STIFFNESS * stiffness {
        stiffness - softening
    } else {
        MIN_NET_STIFFNESS * stiffness
    };
    let compliances = [0.0, 1.0 / net_stiffness, 1.0 / stiffness];
    // Opening relieves the other directions too, unless Poisson's ratio is negative.
    let choices = |axis: usize| -> &'static [usize] {
        if trial[axis] <= strengths[axis] && elastic.lame >= 0.0 {
            &[INACTIVE]
        } else if strengths[axis] > 0.0 {
            &[INACTIVE, SOFTENING, FULLY_SOFTENED]
        } else {
            &[INACTIVE, FULLY_SOFTENED]
        }
    };
    let attempt = |states: [usize; 3]| {
        let compliance = DVec3::from(states.map(|state| compliances[state]));
        let excess = trial
            - DVec3::from([0, 1, 2].map(|i| if states[i] == FULLY_SOFTENED { 0.0 } else { strengths[i] }));
        let dilation = compliance.dot(excess) / (1.0 + elastic.lame * compliance.element_sum());
        let strain = compliance * (excess - elastic.lame * dilation);
        let residual_strengths = strengths - softening * strain;
        let consistent = (0..3).all(|i| match states[i] {
            INACTIVE => excess[i] - elastic.lame * dilation <= tolerance,
            SOFTENING => strain[i] >= 0.0 && residual_strengths[i] >= 0.0,
            _ => residual_strengths[i] <= tolerance && strain[i] >= 0.0,
        });
        let is_softening = states.map(|state| f64::from(state == SOFTENING)).into();
        consistent.then_some(Opening { strain, compliance, is_softening })
    };
    choices(2).iter().find_map(|&third| {
        choices(1)
            .iter()
            .find_map(|&second| choices(0).iter().find_map(|&first| attempt([first, second, third])))
    })
}
