//! Strengths that vary from place to place.

use crate::compute::Dice;
use crate::mesh::centroid;
use crate::model::ground::Ground;
use crate::scenario::Plan;

pub fn strengths(ground: &mut Ground, plan: &Plan) {
    for (index, element) in (0..).zip(&mut ground.elements) {
        let material = ground.regions[element.region as usize].material;
        let (deviation, size) = plan.materials[material].scatter;
        if deviation > 0.0 {
            let [x, y] = size.map_or([index, 0], |size| {
                ((centroid(element.nodes.map(|node| ground.nodes.origin[node as usize])) + ground.offset)
                    / size)
                    .floor()
                    .as_i64vec2()
                    .into()
            });
            element.strength_factor =
                Dice::new(plan.seed).for_case([material as i64, x, y]).factor(deviation) as f32;
        }
    }
}
