//! Turns the diagonals of the triangles that water flows through, so that few links are negative.
//!
//! The edge opposite a wide obtuse angle has a large negative link, which large positive ones beside it cancel. The free
//! surface switches them off one by one, so a long Q8 would carry several times its flow.

use glam::DVec2;
use rustc_hash::FxHashMap;

use crate::model::Ground;

/// An angle whose cotangent is under this is a right one, and the edge opposite carries nothing.
pub const RIGHT_ANGLE: f64 = 1e-9;

#[derive(Clone, Copy)]
pub struct Triangle {
    /// Anticlockwise.
    pub nodes: [u32; 3],
    pub permeability: f64,
}

/// Of the angle at the first of these anticlockwise `corners`.
pub fn cotangent([apex, one, other]: [DVec2; 3]) -> f64 {
    (one - apex).dot(other - apex) / (one - apex).perp_dot(other - apex)
}

/// These `elements`, after Lawson's flips between those of one permeability.
pub fn triangles(ground: &Ground, elements: &[usize]) -> Vec<Triangle> {
    let of = |&index: &usize| {
        let element = &ground.elements[index];
        Triangle { nodes: element.nodes, permeability: ground.material(element).permeability.unwrap_or(0.0) }
    };
    let mut triangles: Vec<Triangle> = elements.iter().map(of).collect();
    let sides = |[a, b, c]: [u32; 3]| [([a, b], c), ([b, c], a), ([c, a], b)];
    // For each side, as it runs: its triangle, and the node opposite.
    let mut beside: FxHashMap<[u32; 2], (usize, u32)> = FxHashMap::default();
    let mut waiting = Vec::new();
    for (index, triangle) in triangles.iter().enumerate() {
        beside.extend(sides(triangle.nodes).map(|(side, apex)| (side, (index, apex))));
        waiting.extend(sides(triangle.nodes).map(|own| own.0).into_iter().filter(|side| side[0] < side[1]));
    }
    while let Some([from, to]) = waiting.pop() {
        let (Some(&(one, left)), Some(&(other, right))) = (beside.get(&[from, to]), beside.get(&[to, from]))
        else {
            continue;
        };
        let opposite = [[left, from, to], [right, to, from]];
        let sum: f64 = opposite.map(|own| cotangent(own.map(|node| ground.origin(node)))).iter().sum();
        if sum < -RIGHT_ANGLE && triangles[one].permeability == triangles[other].permeability {
            beside.remove(&[from, to]);
            beside.remove(&[to, from]);
            for (index, nodes) in [(one, [left, from, right]), (other, [right, to, left])] {
                triangles[index].nodes = nodes;
                beside.extend(sides(nodes).map(|(side, apex)| (side, (index, apex))));
            }
            waiting.extend([[left, from], [from, right], [right, to], [to, left]]);
        }
    }
    triangles
}
