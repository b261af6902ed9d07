//! Isotropic damage that is driven by strain energy (Alonso, 2.5-2.6). It is the same in tension and
//! compression, and has no length of its own.

use serde::{Deserialize, Serialize};

use crate::material::algebra::tangent::{Tangent, outer};
use crate::material::algebra::tensor::Tensor;
use crate::material::elastic::Elastic;
use crate::material::history::{Damaged, History, Point, Update};

/// Far from the root, a Newton iteration adds about 1 to the `loss`, and exp(-800) is below the smallest
/// number.
const MAX_ITERATIONS: usize = 800;
/// The relative size of the last Newton correction. Convergence is quadratic, so the error left is round-
/// off.
const TOLERANCE: f64 = 1e-8;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Damage {
    pub elastic: Elastic,
    pub evolution: Evolution,
    /// The energy per volume at which damage begins: r0.
    pub threshold: f64,
    /// How fast that grows with damage: r1.
    pub growth: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Evolution {
    /// Eq. 2.73.
    Linear,
    /// Eq. 2.72.
    Exponential,
}

impl Damage {
    /// The point after a strain increment, exactly, and the slope of its `loss` by the strain.
    pub fn update(&self, before: Damaged, strain: Tensor) -> (Damaged, Tensor) {
        let intact = before.stress * libm::exp(before.loss) + self.elastic.stress(strain);
        let loss = self.loss_at(self.elastic.energy(intact), before.loss);
        let stress = intact * libm::exp(-loss);
        let (damage_surface, slope) = self.damage_surface(loss);
        // Eq. 2.67.
        (
            Damaged { stress, loss },
            if loss > before.loss { stress * (1.0 / (slope + damage_surface)) } else { Tensor::ZERO },
        )
    }

    /// The stress update of a material that has this law alone, rather than as the bond of a cemented sand.
    pub(super) fn update_alone(
        &self,
        point: &Point,
        strain: Tensor,
        tangent: Option<&mut Tangent>,
    ) -> Update {
        let before = Damaged { stress: point.stress, loss: point.history.loss() };
        let (after, loss_by_strain) = self.update(before, strain);
        if let Some(tangent) = tangent {
            *tangent = self.tangent(after, loss_by_strain);
        }
        let tensile_work = self.dissipated(after.loss) - self.dissipated(before.loss);
        Update {
            point: Point { stress: after.stress, history: History::Damaged(after.loss) },
            shear_work: 0.0,
            tensile_work,
        }
    }

    /// The consistent tangent (eq. 2.69).
    pub fn tangent(&self, after: Damaged, loss_by_strain: Tensor) -> Tangent {
        self.secant(after.loss).tangent() - outer(after.stress.as_stress(), loss_by_strain.as_stress())
    }

    pub fn secant(&self, loss: f64) -> Elastic {
        self.elastic * libm::exp(-loss)
    }

    /// The energy dissipated per volume up to this `loss`: the integral of the damage surface.
    pub fn dissipated(&self, loss: f64) -> f64 {
        match self.evolution {
            Evolution::Exponential if self.growth > 0.0 => {
                self.threshold * libm::expm1(self.growth * loss) / self.growth
            }
            _ => loss * (self.threshold + 0.5 * self.growth * loss),
        }
    }

    /// The energy that the point can hold without more damage, and its slope by the `loss`.
    fn damage_surface(&self, loss: f64) -> (f64, f64) {
        match self.evolution {
            Evolution::Linear => (self.threshold + self.growth * loss, self.growth),
            Evolution::Exponential => {
                let damage_surface = self.threshold * libm::exp(self.growth * loss);
                (damage_surface, self.growth * damage_surface)
            }
        }
    }

    /// The `loss` that brings the undamaged strain `energy` down to the damage surface.
    fn loss_at(&self, energy: f64, before: f64) -> f64 {
        if energy * libm::exp(-before) <= self.damage_surface(before).0 {
            return before;
        }
        if self.evolution == Evolution::Exponential || self.growth == 0.0 {
            return (libm::log(energy / self.threshold) / (1.0 + self.growth)).max(before);
        }
        // The excess is convex, so Newton's method rises to its root.
        let mut loss = before;
        for _ in 0..MAX_ITERATIONS {
            let damaged_energy = energy * libm::exp(-loss);
            let step = (damaged_energy - self.damage_surface(loss).0) / (damaged_energy + self.growth);
            loss += step;
            if step.is_nan() || step <= TOLERANCE * loss {
                break;
            }
        }
        loss
    }
}
