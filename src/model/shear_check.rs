//! The shear check of RILEM TC 162-TDF, as Barros and di Prisco apply it (eq. 2-4, section 5.1).

use glam::DVec2;
use serde::{Deserialize, Serialize};

use super::Model;
use super::bars::Stretch;
use crate::mesh::Form;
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
    /// From the nodal forces that the elements on a section pass to one side of it. Those are in
    /// equilibrium, which stresses between the integration points of cracked concrete are not.
    fn shear_force(&self, ends: [DVec2; 2]) -> f64 {
        // A section along the sides of elements goes through those on one side of it.
        let (along, ends) =
            ((ends[1] - ends[0]).normalize(), ends.map(|end| end + 1e-5 * (ends[1] - ends[0]).perp()));
        let mut force = 0.0;
        for Stretch { triangle, .. } in self.stretches(ends, true) {
            let (form, nodes) = self
                .cell_over(triangle)
                .map_or((Form::T3, &self.elements[triangle].nodes[..]), |cell| (cell.form, &cell.nodes));
            let shape: Vec<DVec2> = nodes.iter().map(|&node| self.nodes.origin[node as usize]).collect();
            for (point, &natural) in self.integration_points(triangle).0.iter().zip(form.points()) {
                let sample = form.sample(&shape, natural);
                let beyond = shape
                    .iter()
                    .zip(sample.gradients)
                    .filter(|(node, _)| along.perp_dot(*node + self.offset - ends[0]) > 0.0);
                let volume = form.weight()
                    * sample.jacobian.determinant()
                    * self.thickness_at(|| form.interpolate(&shape, natural));
                force +=
                    volume * point.stress.traction(beyond.map(|(_, gradient)| gradient).sum()).dot(along);
            }
        }
        force
    }

    pub fn check_shear(&self, section: &Section) -> ShearCheck {
        let force = self.shear_force(section.ends);
        // The concrete's formula is in megapascals and millimetres.
        let size_effect = (1.0 + (0.2 / section.effective_depth).sqrt()).min(2.0);
        let strength = 0.12e6
            * size_effect
            * libm::cbrt(100.0 * section.steel_ratio * section.compressive_strength / 1e6);
        let area = self.thickness_at(|| section.ends[0].midpoint(section.ends[1])) * section.effective_depth;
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
