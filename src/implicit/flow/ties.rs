//! Nodes that share one pore pressure.

use crate::mesh::groups;
use crate::model::Ground;

/// For each node, the first of those that it is tied to. Water crosses a joint freely, and an interface not at all.
pub fn across_joints(ground: &Ground) -> Vec<u32> {
    let pairs =
        ground.joint_faces().into_iter().filter(|faces| faces.iter().all(|&face| ground.is_present(face)));
    let corners = pairs.flat_map(|[face, mate]| [[face, mate.next()], [face.next(), mate]]);
    groups(ground.nodes.origin.len(), corners.map(|corners| corners.map(|corner| ground.node(corner))))
}
