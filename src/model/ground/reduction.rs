//! The ground's strengths during a search for the factor of safety.

use super::geometry::Ground;
use crate::mesh::EdgeId;
use crate::scenario::Plan;

impl Ground {
    /// Gives these regions materials of their own, which keep their strength.
    pub fn exempt(&mut self, regions: &[usize]) {
        for &region in regions {
            let region = &mut self.regions[region];
            self.materials.push(self.materials[region.material].clone());
            (region.material, region.is_exempt) = (self.materials.len() - 1, true);
        }
    }

    /// Divides the strengths of the other regions once more.
    pub fn reduce_strength(&mut self, factor: f64) {
        for (index, material) in self.materials.iter_mut().enumerate() {
            if !self.regions.iter().any(|region| region.material == index && region.is_exempt) {
                material.law = material.law.reduced(factor);
            }
        }
    }

    /// A joint, an interface or a crack keeps its strength if both of its sides do.
    pub fn is_exempt(&self, sides: [EdgeId; 2]) -> bool {
        sides.iter().all(|side| self.region(&self.elements[side.element()]).is_exempt)
    }

    /// Undoes all of that.
    pub fn restore_strength(&mut self, plan: &Plan) {
        self.materials.truncate(plan.materials.len());
        for (material, named) in self.materials.iter_mut().zip(&plan.materials) {
            material.law = named.material.law.clone();
        }
        for (region, planned) in self.regions.iter_mut().zip(&plan.regions) {
            (region.material, region.is_exempt) = (planned.material.unwrap_or(0), false);
        }
    }
}
