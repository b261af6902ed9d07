//! Strengths that vary from place to place.

use super::Model;
use crate::compute::Dice;
use crate::mesh::centroid;
use crate::scenario::Plan;

impl Model {
    pub(super) fn scatter_strengths(&mut self, plan: &Plan) {
        for (index, element) in (0..).zip(&mut self.elements) {
            let material = self.regions[element.region as usize].material;
            let (deviation, size) = plan.materials[material].scatter;
            if deviation > 0.0 {
                let [x, y] = size.map_or([index, 0], |size| {
                    ((centroid(element.nodes.map(|node| self.nodes.origin[node as usize])) + self.offset)
                        / size)
                        .floor()
                        .as_i64vec2()
                        .into()
                });
                element.strength =
                    Dice::new(plan.seed).for_case([material as i64, x, y]).factor(deviation) as f32;
            }
        }
    }
}
