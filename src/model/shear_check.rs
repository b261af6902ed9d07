//! The shear check of RILEM TC 162-TDF, as Barros and di Prisco apply it (eq. 2-4, section 5.1).

use serde::{Deserialize, Serialize};

use super::Model;
use crate::scenario::Section;

/// The shear force on a section of concrete, and what resists it. In newtons, with no safety
/// factor but those in the formulas.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ShearCheck {
    /// As in the scenario.
    pub name: String,
    /// The size of the force that the concrete passes along the section.
    pub force: f64,
    /// The resistance of the concrete and the bars in tension.
    pub concrete: f64,
    /// That of the fibres.
    pub fibres: f64,
    /// Their sum, with that of the stirrups.
    pub resistance: f64,
}

impl Model {
    pub fn check_shear(&self, section: &Section) -> ShearCheck {
        let along = (section.ends[1] - section.ends[0]).normalize();
        let mut force = 0.0;
        for stretch in self.stretches(section.ends, true) {
            for point in stretch.gauss_points() {
                let stress = self.point_at(stretch.triangle, self.weights(stretch.triangle, point)).stress;
                force += 0.5
                    * stretch.segment.length()
                    * self.thickness
                    * stress.traction(along.perp()).dot(along);
            }
        }
        // The concrete's formula is in megapascals and millimetres.
        let size_effect = (1.0 + (0.2 / section.effective_depth).sqrt()).min(2.0);
        let strength = 0.12e6
            * size_effect
            * libm::cbrt(100.0 * section.steel_ratio * section.compressive_strength / 1e6);
        let area = self.thickness * section.effective_depth;
        let (concrete, fibres) = (strength * area, 0.7 * 0.12 * section.residual_strength * area);
        ShearCheck {
            name: section.name.clone(),
            force: force.abs(),
            concrete,
            fibres,
            resistance: concrete + fibres + section.stirrups,
        }
    }
}
