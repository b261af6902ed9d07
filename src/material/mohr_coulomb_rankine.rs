//! Brittle rock: perfectly plastic in shear, softening in tension (Écsi and Élesztős, Appendix C).

use glam::DVec3;
use serde::{Deserialize, Serialize};

use super::mohr_coulomb::Return;
use super::{Elastic, History, MohrCoulomb, Point, Rankine, Tensor, Update, rankine};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct MohrCoulombRankine {
    pub elastic: Elastic,
    pub shear: MohrCoulomb,
    pub tension: Rankine,
    /// A spent band is left smeared until it has opened by this strain.
    pub split_strain: f64,
}

impl MohrCoulombRankine {
    pub fn update(&self, point: &Point, strain: Tensor, band_width: f64) -> Update {
        let trial_tensor = point.stress + self.elastic.stress(strain);
        let (trial, axes) = trial_tensor.principal();
        // The crack rotates: each principal stress meets the opening made so far along its axis.
        let strengths = self.tension.strengths(point.history.opening.along(axes));
        let cracking = trial.cmpgt(strengths).any();
        if !cracking && self.shear.admits(trial) {
            return Update::elastic(trial_tensor, point.history);
        }

        let critical_strain = self.tension.critical_strain(band_width);
        let Return { stress, tensile_strain } = cracking
            .then(|| self.return_in_tension(trial, strengths, critical_strain))
            .flatten()
            .unwrap_or_else(|| self.shear.return_stress(self.elastic, trial, strengths));

        let shear_strain = self.elastic.principal_strain(trial - stress) - tensile_strain;
        let mean_stress = 0.5 * (point.stress.along(axes) + stress);
        let history = History {
            opening: point.history.opening + Tensor::from_principal(tensile_strain / critical_strain, axes),
            plastic_strain: point.history.plastic_strain + (2.0 / 3.0 * shear_strain.length_squared()).sqrt(),
        };
        Update {
            point: Point { stress: Tensor::from_principal(stress, axes), history },
            shear_work: mean_stress.dot(shear_strain),
            tensile_work: mean_stress.dot(tensile_strain),
        }
    }

    /// The return to tension planes alone, if it ends inside the pyramid.
    fn return_in_tension(&self, trial: DVec3, strengths: DVec3, critical_strain: f64) -> Option<Return> {
        let softening = self.tension.tensile_strength / critical_strain;
        let tensile_strain = rankine::plastic_strain(self.elastic, trial, strengths, softening)?;
        let stress = trial - self.elastic.principal_stress(tensile_strain);
        self.shear.admits(stress).then_some(Return { stress, tensile_strain })
    }
}
