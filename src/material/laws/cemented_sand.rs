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

/// The relative error allowed in the bond's share of the strain, in one substep.
const TOLERANCE: f64 = 1e-9;
/// How much the error of the tangent counts beside that of the stress: it needs fewer digits.
const SLOPE_WEIGHT: f64 = 1e-4;
/// A share of the strain increment. A substep this short is accepted whatever its error, so that the
/// integration ends.
const MIN_SUBSTEP: f64 = 1e-6;
/// The next substep is this share of the longest that the error allows, so that few are rejected.
const SUBSTEP_SAFETY: f64 = 0.8;
/// A substep is at least this many times the one before, since the error is only an estimate.
const MIN_SUBSTEP_FACTOR: f64 = 0.1;
/// A substep is at most this many times the one before, for the same reason.
const MAX_SUBSTEP_FACTOR: f64 = 4.0;

impl CementedSand {
    /// Cement that sets under a stress carries none of it.
    pub fn cured(&self, stress: Tensor) -> History {
        let history = self.matrix.initial_point(stress * (1.0 / (1.0 + self.stress_weight(0.0)))).history;
        History::Soil { plastic_strain: 0.0, clay: history.clay(), bond: Some(Damaged::default()) }
    }

    pub fn stiffest(&self, history: &History) -> Elastic {
        let loss = history.bond().map_or(0.0, |bond| bond.loss);
        self.matrix.stiffest(history) * (1.0 + self.stress_weight(loss))
            + self.bond.secant(loss) * (self.stress_weight(loss) * self.strain_share(loss))
    }

    pub fn stored_energy(&self, point: &Point) -> f64 {
        let (matrix, bond) = self.parts(point);
        (1.0 + self.stress_weight(bond.loss)) * self.stored_in(&matrix, bond)
    }

    fn stored_in(&self, matrix: &Point, bond: Damaged) -> f64 {
        self.matrix.stored_energy(matrix, Band::default())
            + self.bond_fraction * self.bond.secant(bond.loss).energy(bond.stress)
    }

    fn structure_at(&self, loss: f64) -> f64 {
        self.structure * libm::exp(-self.destructuring * loss)
    }

    /// The weight of the bond's stress in the total (eq. 3.11). That of the matrix is 1 more.
    fn stress_weight(&self, loss: f64) -> f64 {
        self.bond_fraction * self.structure_at(loss)
    }

    /// The bond's share of a strain increment (eq. 3.7).
    fn strain_share(&self, loss: f64) -> f64 {
        self.structure_at(loss) / (1.0 + self.stress_weight(loss))
    }

    /// Splits a point into the states of its matrix and its bond.
    fn parts(&self, point: &Point) -> (Point, Damaged) {
        let history = if point.history == History::Intact { self.cured(point.stress) } else { point.history };
        let bond = history.bond().unwrap_or_default();
        let stress_weight = self.stress_weight(bond.loss);
        (
            Point {
                stress: (point.stress - bond.stress * stress_weight) * (1.0 / (1.0 + stress_weight)),
                history,
            },
            bond,
        )
    }

    pub(super) fn update(&self, point: &Point, strain: Tensor, mut tangent: Option<&mut Tangent>) -> Update {
        let (old_matrix, old_bond) = self.parts(point);
        let Update { point: matrix, shear_work, .. } =
            self.matrix.update(&old_matrix, strain, Band::default(), tangent.as_deref_mut());
        let (strain_share, share_by_strain) = self.mean_strain_share(old_bond, strain);
        let (bond, loss_by_bond_strain) = self.bond.update(old_bond, strain * strain_share);
        let stress_weight = self.stress_weight(bond.loss);
        if let Some(tangent) = tangent {
            // Eq. 3.13.
            let bond_strain = Tangent::IDENTITY * strain_share + outer(strain.as_strain(), share_by_strain);
            let unbonding = outer(
                (matrix.stress + bond.stress).as_stress(),
                self.destructuring * loss_by_bond_strain.as_stress(),
            );
            *tangent = *tangent * (1.0 + stress_weight)
                + (self.bond.tangent(bond, loss_by_bond_strain) - unbonding) * bond_strain * stress_weight;
        }

        let old_weight = self.stress_weight(old_bond.loss);
        let scale = 1.0 + 0.5 * (old_weight + stress_weight);
        let broken =
            self.bond_fraction * (self.bond.dissipated(bond.loss) - self.bond.dissipated(old_bond.loss));
        let released = (old_weight - stress_weight)
            * 0.5
            * (self.stored_in(&old_matrix, old_bond) + self.stored_in(&matrix, bond));
        let history = History::Soil {
            plastic_strain: matrix.history.plastic_strain(),
            clay: matrix.history.clay(),
            bond: Some(bond),
        };
        Update {
            point: Point {
                stress: matrix.stress * (1.0 + stress_weight) + bond.stress * stress_weight,
                history,
            },
            shear_work: scale * shear_work,
            tensile_work: scale * broken + released,
        }
    }

    /// The bond's share of the whole step, and its slope by the strain.
    ///
    /// Along the step, the share so far grows at the rate of eq. 3.7. The integral of its inverse is
    /// thus 1, and differentiating that gives the slope as a second integral.
    fn mean_strain_share(&self, bond: Damaged, strain: Tensor) -> (f64, DVec4) {
        let first = self.strain_share(bond.loss);
        if self.destructuring == 0.0 || self.bond.update(bond, strain * first).0.loss == bond.loss {
            return (first, DVec4::ZERO);
        }
        let rates = |so_far: f64| {
            let (now, loss_by_strain) = self.bond.update(bond, strain * so_far);
            (
                self.strain_share(now.loss),
                loss_by_strain.as_stress()
                    * (so_far * self.destructuring / (1.0 + self.stress_weight(now.loss))),
            )
        };
        // The embedded Runge-Kutta pair of Bogacki and Shampine, of orders 3 and 2.
        let (mut strain_share, mut slope, mut start) = (0.0, DVec4::ZERO, (first, DVec4::ZERO));
        let (mut remaining, mut length) = (1.0_f64, 1.0_f64);
        while remaining > 0.0 {
            length = length.min(remaining);
            let middle = rates(strain_share + 0.5 * length * start.0);
            let late = rates(strain_share + 0.75 * length * middle.0);
            let next = strain_share + length * (2.0 * start.0 + 3.0 * middle.0 + 4.0 * late.0) / 9.0;
            let end = rates(next);
            let error = length * (-5.0 * start.0 + 6.0 * middle.0 + 8.0 * late.0 - 9.0 * end.0).abs()
                / (72.0 * first);
            // The slope jumps where damage begins, which the share alone would pass too lightly.
            let slope_error =
                length * (-5.0 * start.1 + 6.0 * middle.1 + 8.0 * late.1 - 9.0 * end.1).length() / 72.0;
            let error = error + SLOPE_WEIGHT * slope_error * strain.as_strain().length();
            if error <= TOLERANCE || length <= MIN_SUBSTEP || error.is_nan() {
                slope += length * (2.0 * start.1 + 3.0 * middle.1 + 4.0 * late.1) / 9.0;
                (strain_share, start, remaining) = (next, end, remaining - length);
            }
            length = (length
                * (SUBSTEP_SAFETY * libm::cbrt(TOLERANCE / error))
                    .clamp(MIN_SUBSTEP_FACTOR, MAX_SUBSTEP_FACTOR))
            .max(if error.is_nan() { 1.0 } else { MIN_SUBSTEP });
        }
        (strain_share, -start.0 * slope)
    }
}
