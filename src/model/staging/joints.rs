//! A region that arrives across a joint has nodes of its own there, which have not followed the ground.

use std::collections::BTreeMap;

use crate::mesh::{EdgeId, triangle_area};
use crate::model::ground::{Element, Ground};

/// Ground that has moved by over this share of the longest face has slid or fallen away, and nothing is built against it.
const FURTHEST: f64 = 0.5;
/// Nor is it if that would leave an element under this share of its area.
const LEAST_AREA: f64 = 0.5;

/// Gives those nodes of an `arrival` the pore pressure and the place of the ones opposite. A jump in pressure would be
/// a load from nowhere. A gap would let the region drop, and an overlap would squeeze it.
pub fn meet_ground(ground: &mut Ground, arrival: u32) {
    let (opposite, longest) = nodes_opposite(ground, arrival);
    if !ground.water.is_dry() {
        for (&node, &other) in &opposite {
            let (other, own) = (ground.water.nodes[other as usize], &mut ground.water.nodes[node as usize]);
            (own.pressure, own.suction) = (other.pressure, other.suction);
        }
    }

    // All of them move or none does, since a step in the joint would bear the whole load.
    let closed = |node: u32| ground.position(opposite.get(&node).copied().unwrap_or(node));
    let is_near = |&node: &u32| closed(node).distance(ground.position(node)) < FURTHEST * longest;
    let has_room = |(_, element): (usize, &Element)| {
        ground.region(element).arrival != arrival
            || triangle_area(element.nodes.map(closed)) >= LEAST_AREA * triangle_area(ground.corners(element))
    };
    if !opposite.is_empty() && opposite.keys().all(is_near) && ground.active_elements().all(has_room) {
        for (&node, &other) in &opposite {
            ground.nodes.motion[node as usize].position = ground.position(other);
        }
    }
}

/// For each such node, and the length of the longest of their faces.
fn nodes_opposite(ground: &Ground, arrival: u32) -> (BTreeMap<u32, u32>, f64) {
    let is_new = |face: EdgeId| ground.region(&ground.elements[face.element()]).arrival == arrival;
    let (mut opposite, mut longest) = (BTreeMap::new(), 0.0_f64);
    if ground.regions.iter().all(|region| !region.active || region.arrival == arrival) {
        return (opposite, longest);
    }
    let pairs = ground.joint_faces().into_iter().flat_map(|[one, other]| [[one, other], [other, one]]);
    for [face, mate] in pairs.filter(|&[face, mate]| is_new(face) && !is_new(mate) && ground.is_present(mate))
    {
        let ends = ground.ends(face).into_iter().zip(ground.ends(mate).into_iter().rev());
        // One with a mass is on ground that was there before.
        opposite.extend(ends.filter(|&(node, _)| ground.nodes.mass[node as usize] == 0.0));
        longest = longest.max(ground.meshed_span(face).length());
    }
    (opposite, longest)
}
