//! Brittle rock: perfectly plastic in shear, softening in tension (Écsi and Élesztős, Appendix C).

use glam::DVec3;
use serde::{Deserialize, Serialize};

use crate::material::algebra::tangent::Tangent;
use crate::material::algebra::tensor::Tensor;
use crate::material::elastic::Elastic;
use crate::material::history::{History, Point, Update};
use crate::material::return_mapping::coaxial::Coaxial;
use crate::material::return_mapping::mohr_coulomb::{Derivatives, MohrCoulomb};
use crate::material::return_mapping::rankine::{self, Opening, Rankine};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct MohrCoulombRankine {
    pub elastic: Elastic,
    pub shear: MohrCoulomb,
    pub tension: Rankine,
    /// A fully softened crack band stays smeared until it has opened by this strain.
    pub split_strain: f64,
}

impl MohrCoulombRankine {
    /// Multiplies both strengths, and the toughness sqrt(E Gf), by `factor`. The characteristic length, and
    /// so the brittleness, stays the same.
    pub fn scaled(mut self, factor: f64) -> Self {
        self.shear.limit *= factor;
        self.tension.tensile_strength *= factor;
        self.tension.fracture_energy *= factor * factor;
        self
    }

    pub(super) fn update(
        &self,
        point: &Point,
        strain: Tensor,
        band_width: f64,
        tangent: Option<&mut Tangent>,
    ) -> Update {
        let trial_tensor = point.stress + self.elastic.stress(strain);
        let (trial, axes) = trial_tensor.principal();
        // The crack rotates: each principal stress meets the opening made so far along its axis.
        let opening = point.history.opening();
        let strengths = self.tension.strengths(opening.along(axes));
        let cracking = trial.cmpgt(strengths).any();
        if !cracking && self.shear.admits(trial) {
            return Update::elastic(trial_tensor, point.history);
        }

        let critical_strain = self.tension.critical_strain(band_width);
        let in_tension =
            cracking.then(|| self.return_in_tension(trial, strengths, critical_strain)).flatten();
        let (stress, tensile_strain) = match in_tension {
            Some((stress, opened)) => {
                if let Some(tangent) = tangent {
                    *tangent = self.tangent(
                        Coaxial { trial, stress, axes },
                        opening,
                        opened.derivatives(self.elastic),
                    );
                }
                (stress, opened.strain)
            }
            None => {
                let returned = self.shear.return_stress(self.elastic, trial, strengths);
                if let Some(tangent) = tangent {
                    let derivatives = self.shear.derivatives(
                        self.elastic,
                        trial,
                        strengths,
                        &returned,
                        MohrCoulomb::default(),
                    );
                    *tangent =
                        self.tangent(Coaxial { trial, stress: returned.stress, axes }, opening, derivatives);
                }
                (returned.stress, returned.tensile_strain)
            }
        };

        let shear_strain = self.elastic.principal_strain(trial - stress) - tensile_strain;
        let mean_stress = 0.5 * (point.stress.along(axes) + stress);
        let history = History::Yielded {
            opening: opening + Tensor::from_principal(tensile_strain / critical_strain, axes),
            plastic_strain: point.history.plastic_strain()
                + (2.0 / 3.0 * shear_strain.length_squared()).sqrt(),
        };
        Update {
            point: Point { stress: Tensor::from_principal(stress, axes), history },
            shear_work: mean_stress.dot(shear_strain),
            tensile_work: mean_stress.dot(tensile_strain),
        }
    }

    /// The return to tension planes alone, if it ends inside the pyramid.
    fn return_in_tension(
        &self,
        trial: DVec3,
        strengths: DVec3,
        critical_strain: f64,
    ) -> Option<(DVec3, Opening)> {
        let softening = self.tension.tensile_strength / critical_strain;
        let opened = rankine::opening(self.elastic, trial, strengths, softening)?;
        let stress = trial - self.elastic.principal_stress(opened.strain);
        self.shear.admits(stress).then_some((stress, opened))
    }

    /// The consistent tangent. As the principal axes rotate, they meet other components of the `opening`,
    /// and so other strengths.
    fn tangent(&self, returned: Coaxial, opening: Tensor, derivatives: Derivatives) -> Tangent {
        let along = opening.along(returned.axes);
        let softens = along.cmpgt(DVec3::ZERO) & along.cmplt(DVec3::ONE);
        let shear_opening = Tensor { xy: 2.0 * opening.xy, ..opening }.as_stress().dot(returned.unit_shear());
        let weakening = self.tension.tensile_strength * shear_opening * DVec3::new(-1.0, 1.0, 0.0);
        returned.tangent(self.elastic, derivatives.by_trial)
            + returned.rotation_tangent(
                self.elastic,
                derivatives.by_strengths * DVec3::select(softens, weakening, DVec3::ZERO),
            )
    }
}
