//! Sand whose grains are bonded by cement that breaks down (Alonso, chapter 3).
//!
//! The matrix takes the whole strain, and the bond a share that falls with its damage. Both run the
//! code that they run alone. Only that share needs integrating, which is done in substeps.

use glam::DVec4;

use super::law::CementedSand;
use crate::material::algebra::tangent::{Tangent, outer};
use crate::material::algebra::tensor::Tensor;
use crate::material::elastic::Elastic;
use crate::material::history::{Band, Damaged, History, Point, Update};

/// Of the bond's share of the strain, in one substep.
const TOLERANCE: f64 = 1e-9;
/// The tangent needs fewer digits than the stress.
const SLOPE_WEIGHT: f64 = 1e-4;
const SHORTEST_SUBSTEP: f64 = 1e-6;

impl CementedSand {
    /// Cement that sets under a stress carries none of it.
    pub fn cured(&self, stress: Tensor) -> History {
        let history = self.matrix.first_point(stress * (1.0 / (1.0 + self.weight(0.0)))).history;
        History::Soil { plastic_strain: 0.0, clay: history.clay(), bond: Some(Damaged::default()) }
    }

    pub fn stiffest(&self, history: &History) -> Elastic {
        let loss = history.bond().map_or(0.0, |bond| bond.loss);
        self.matrix.stiffest(history) * (1.0 + self.weight(loss))
            + self.bond.secant(loss) * (self.weight(loss) * self.share(loss))
    }

    pub fn stored_energy(&self, point: &Point) -> f64 {
        let (matrix, bond) = self.parts(point);
        (1.0 + self.weight(bond.loss)) * self.stored_in(&matrix, bond)
    }

    fn stored_in(&self, matrix: &Point, bond: Damaged) -> f64 {
        self.matrix.stored_energy(matrix, Band::default())
            + self.bond_fraction * self.bond.secant(bond.loss).energy(bond.stress)
    }

    fn structure_at(&self, loss: f64) -> f64 {
        self.structure * libm::exp(-self.destructuring * loss)
    }

    /// Of the bond's stress in the whole (eq. 3.11). The matrix's is 1 more.
    fn weight(&self, loss: f64) -> f64 {
        self.bond_fraction * self.structure_at(loss)
    }

    /// The bond's share of a strain increment (eq. 3.7).
    fn share(&self, loss: f64) -> f64 {
        self.structure_at(loss) / (1.0 + self.weight(loss))
    }

    fn parts(&self, point: &Point) -> (Point, Damaged) {
        let history = if point.history == History::Intact { self.cured(point.stress) } else { point.history };
        let bond = history.bond().unwrap_or_default();
        let weight = self.weight(bond.loss);
        (Point { stress: (point.stress - bond.stress * weight) * (1.0 / (1.0 + weight)), history }, bond)
    }

    pub(super) fn update(&self, point: &Point, strain: Tensor, mut tangent: Option<&mut Tangent>) -> Update {
        let (old_matrix, old_bond) = self.parts(point);
        let Update { point: matrix, shear_work, .. } =
            self.matrix.update(&old_matrix, strain, Band::default(), tangent.as_deref_mut());
        let (share, share_by_strain) = self.mean_share(old_bond, strain);
        let (bond, loss_by_bond_strain) = self.bond.update(old_bond, strain * share);
        let weight = self.weight(bond.loss);
        if let Some(tangent) = tangent {
            // Eq. 3.13.
            let bond_strain = Tangent::IDENTITY * share + outer(strain.as_strain(), share_by_strain);
            let unbonding = outer(
                (matrix.stress + bond.stress).as_stress(),
                self.destructuring * loss_by_bond_strain.as_stress(),
            );
            *tangent = *tangent * (1.0 + weight)
                + (self.bond.tangent(bond, loss_by_bond_strain) - unbonding) * bond_strain * weight;
        }

        let old_weight = self.weight(old_bond.loss);
        let scale = 1.0 + 0.5 * (old_weight + weight);
        let broken =
            self.bond_fraction * (self.bond.dissipated(bond.loss) - self.bond.dissipated(old_bond.loss));
        let released = (old_weight - weight)
            * 0.5
            * (self.stored_in(&old_matrix, old_bond) + self.stored_in(&matrix, bond));
        let history = History::Soil {
            plastic_strain: matrix.history.plastic_strain(),
            clay: matrix.history.clay(),
            bond: Some(bond),
        };
        Update {
            point: Point { stress: matrix.stress * (1.0 + weight) + bond.stress * weight, history },
            shear_work: scale * shear_work,
            tensile_work: scale * broken + released,
        }
    }

    /// The bond's share of the whole step, and its slope by the strain.
    ///
    /// Along the step, the share so far grows at the rate of eq. 3.7. The integral of its inverse is
    /// thus 1, and differentiating that gives the slope as a second integral.
    fn mean_share(&self, bond: Damaged, strain: Tensor) -> (f64, DVec4) {
        let first = self.share(bond.loss);
        if self.destructuring == 0.0 || self.bond.update(bond, strain * first).0.loss == bond.loss {
            return (first, DVec4::ZERO);
        }
        let rates = |so_far: f64| {
            let (now, loss_by_strain) = self.bond.update(bond, strain * so_far);
            (
                self.share(now.loss),
                loss_by_strain.as_stress() * (so_far * self.destructuring / (1.0 + self.weight(now.loss))),
            )
        };
        // The pair of Bogacki and Shampine.
        let (mut share, mut slope, mut start) = (0.0, DVec4::ZERO, (first, DVec4::ZERO));
        let (mut left, mut length) = (1.0_f64, 1.0_f64);
        while left > 0.0 {
            length = length.min(left);
            let middle = rates(share + 0.5 * length * start.0);
            let late = rates(share + 0.75 * length * middle.0);
            let next = share + length * (2.0 * start.0 + 3.0 * middle.0 + 4.0 * late.0) / 9.0;
            let end = rates(next);
            let error = length * (-5.0 * start.0 + 6.0 * middle.0 + 8.0 * late.0 - 9.0 * end.0).abs()
                / (72.0 * first);
            // The slope jumps where damage begins, which the share alone would pass too lightly.
            let slope_error =
                length * (-5.0 * start.1 + 6.0 * middle.1 + 8.0 * late.1 - 9.0 * end.1).length() / 72.0;
            let error = error + SLOPE_WEIGHT * slope_error * strain.as_strain().length();
            if error <= TOLERANCE || length <= SHORTEST_SUBSTEP || error.is_nan() {
                slope += length * (2.0 * start.1 + 3.0 * middle.1 + 4.0 * late.1) / 9.0;
                (share, start, left) = (next, end, left - length);
            }
            length = (length * (0.8 * libm::cbrt(TOLERANCE / error)).clamp(0.1, 4.0))
                .max(if error.is_nan() { 1.0 } else { SHORTEST_SUBSTEP });
        }
        (share, -start.0 * slope)
    }
}
