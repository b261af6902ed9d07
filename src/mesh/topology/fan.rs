//! Gives one node to each fan of corners that are bonded to each other around a point.

use super::connectivity::{EdgeId, Neighbour, Triangle};

pub const UNSET: u32 = u32::MAX;

pub fn assign_node(triangles: &mut [Triangle], start: EdgeId, node: u32) {
    let mut corners = vec![start];
    while let Some(corner) = corners.pop() {
        let triangle = &mut triangles[corner.element()];
        if std::mem::replace(&mut triangle.nodes[corner.corner()], node) == node {
            continue;
        }
        if let Neighbour::Bonded(twin) = triangle.edges[corner.corner()].neighbour {
            corners.push(twin.next());
        }
        if let Neighbour::Bonded(twin) = triangle.edges[corner.previous().corner()].neighbour {
            corners.push(twin);
        }
    }
}
