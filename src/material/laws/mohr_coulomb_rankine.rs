//! Brittle rock: Mohr-Coulomb in shear, with a Rankine cut-off in tension (Écsi and Élesztős, Appendix C).
//!
//! As a smeared law it softens in tension. Between cohesive faces it only bounds the stress.

use glam::DVec3;
use serde::{Deserialize, Serialize};

use super::face::{OPENING_PER_ENERGY, Strength, Weakening};
use crate::material::algebra::tangent::Tangent;
use crate::material::algebra::tensor::Tensor;
use crate::material::elastic::Elastic;
use crate::material::history::{History, Point, Update};
use crate::material::return_mapping::coaxial::Coaxial;
use crate::material::return_mapping::mohr_coulomb::{Derivatives, MohrCoulomb};
use crate::material::return_mapping::rankine::{self, Opening, Rankine};

/// Between cohesive faces an element bears this many times the tensile strength. At the strength
/// itself it would yield first, and shield the faces.
const OVERSTRENGTH: f64 = 2.0;
/// An element keeps a little of its cohesion, so that its traction over its strength stays a number.
pub const MOST_WEAR: f64 = 0.98;
/// Without a fracture energy in shear, it takes this many times as much slip as opening to spend a crack.
/// With as little slip, cracks in compressed rock grind it to single triangles.
const SLIP_PER_OPENING: f64 = 10.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Splitting {
    /// An element's crack band softens, and splits once it is spent. Format 1 had no other way.
    #[default]
    Band,
    /// Faces part at the strength, and carry the fracture energy.
    Cohesive,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct MohrCoulombRankine {
    pub elastic: Elastic,
    pub shear: MohrCoulomb,
    pub tension: Rankine,
    /// A fully softened crack band stays smeared until it has opened by this strain.
    pub split_strain: f64,
    #[serde(default)]
    pub splitting: Splitting,
    /// The work that wears away the cohesion of a unit area. `None` if shear is perfectly plastic.
    pub shear_fracture_energy: Option<f64>,
}

impl MohrCoulombRankine {
    /// Multiplies both strengths, and the toughness sqrt(E Gf), by `factor`. The characteristic length, and
    /// so the brittleness, stays the same.
    pub fn scaled(mut self, factor: f64) -> Self {
        self.shear.limit *= factor;
        self.tension.tensile_strength *= factor;
        self.tension.fracture_energy *= factor * factor;
        self.shear_fracture_energy = self.shear_fracture_energy.map(|energy| energy * factor * factor);
        self
    }

    /// The length of the process zone, E Gf / ft^2 (Hillerborg's characteristic length).
    pub fn process_zone(&self) -> f64 {
        0.5 * self.tension.widest_band(self.elastic.young())
    }

    /// The same length in shear, E Gs / c^2. `None` if shear is perfectly plastic.
    pub fn shear_process_zone(&self) -> Option<f64> {
        let cohesion = self.shear.cohesion();
        self.shear_fracture_energy.map(|energy| self.elastic.young() * energy / (cohesion * cohesion))
    }

    /// The law of its cohesive cracks. Each fracture energy is the area under a softening curve.
    pub fn crack_law(&self, residual_friction: f64) -> (Strength, Weakening) {
        let (tensile_strength, cohesion) = (self.tension.tensile_strength, self.shear.cohesion());
        let opening = OPENING_PER_ENERGY * self.tension.fracture_energy / tensile_strength;
        let slip = self.critical_slip().unwrap_or(SLIP_PER_OPENING * opening);
        let friction = self.shear.sin_friction / self.shear.cos_friction();
        // Rock with no cohesion has no tension either, but its faces need a strength to be measured against.
        let cohesion = cohesion.max((1.0 - MOST_WEAR) * tensile_strength);
        (Strength { tensile_strength, cohesion, friction }, Weakening { residual_friction, opening, slip })
    }

    /// The slip that takes all of the cohesion.
    fn critical_slip(&self) -> Option<f64> {
        self.shear_fracture_energy.map(|energy| 2.0 * energy / self.shear.cohesion())
    }

    /// For an element whose faces take its cracks in the plane. It loses cohesion as a band of its
    /// width slips, and softens in tension only out of the plane, where it has no faces.
    ///
    /// Strengths are held through the step, so no band is too wide for it.
    pub(super) fn update_between_faces(&self, point: &Point, strain: Tensor, band_width: f64) -> Update {
        let trial_tensor = point.stress + self.elastic.stress(strain);
        let ((trial, axes), opening, [_, shear_wear]) =
            (trial_tensor.principal(), point.history.opening(), point.history.wear());
        let strengths =
            self.tension.strengths(opening.along(axes)) * DVec3::new(OVERSTRENGTH, OVERSTRENGTH, 1.0);
        let shear = MohrCoulomb { limit: self.shear.limit * (1.0 - shear_wear.min(MOST_WEAR)), ..self.shear };
        if trial.cmple(strengths).all() && shear.admits(trial) {
            return Update::elastic(trial_tensor, point.history);
        }
        let returned = shear.return_stress(self.elastic, trial, strengths);
        let shear_strain = self.elastic.principal_strain(trial - returned.stress) - returned.tensile_strain;
        let slip = (shear_strain.max_element() - shear_strain.min_element()) * band_width;
        let mean_stress = 0.5 * (point.stress.along(axes) + returned.stress);
        let history = History::Yielded {
            opening: Tensor {
                zz: opening.zz + returned.tensile_strain.z / self.tension.critical_strain(band_width),
                ..opening
            },
            plastic_strain: point.history.plastic_strain() + equivalent(shear_strain),
            shear_wear: self.critical_slip().map_or(0.0, |critical| (shear_wear + slip / critical).min(1.0)),
        };
        Update {
            point: Point { stress: Tensor::from_principal(returned.stress, axes), history },
            shear_work: mean_stress.dot(shear_strain),
            tensile_work: mean_stress.dot(returned.tensile_strain),
        }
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
            plastic_strain: point.history.plastic_strain() + equivalent(shear_strain),
            shear_wear: point.history.wear()[1],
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

/// The size of a plastic strain, from its principal values.
fn equivalent(strain: DVec3) -> f64 {
    (2.0 / 3.0 * strain.length_squared()).sqrt()
}
