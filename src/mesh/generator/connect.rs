//! Turns a body's triangulation into elements, with separate nodes on the two faces of a joint
//! or an interface.

use super::body::{Body, Lines};
use super::triangulate::Filled;
use crate::mesh::geometry::segment::Segment;
use crate::mesh::indices::{lies_between, rising};
use crate::mesh::topology::connectivity::{Beyond, Edge, EdgeId, Mesh, Triangle};
use crate::mesh::topology::fan::{UNSET, name_fan};

pub fn append(mesh: &mut Mesh, body: &Body, lines: &Lines, filled: &Filled, interfaces: &[[Vec<usize>; 2]]) {
    let solid = || {
        filled
            .cells
            .iter()
            .enumerate()
            .filter_map(|(index, cell)| Some((index, cell, body.solid(cell.owner)?)))
    };
    let first = mesh.triangles.len();
    let mut elements = vec![None; filled.cells.len()];
    for (element, (index, ..)) in (first..).zip(solid()) {
        elements[index] = Some(element);
    }

    for (index, cell, region) in solid() {
        let edge = |corner: usize| {
            let ends = [cell.corners[corner], cell.corners[(corner + 1) % 3]];
            let neighbour = cell.neighbours[corner].and_then(|across| {
                let back = filled.cells[across].neighbours.iter().position(|&back| back == Some(index))?;
                Some((EdgeId::new(elements[across]?, back), filled.cells[across].owner))
            });
            // Holes and the space outside run into each other, so each edge asks for itself.
            let outside = || {
                body.points_beside(Segment { from: filled.points[ends[0]], to: filled.points[ends[1]] })[1]
            };
            let beyond = match neighbour {
                Some(_) if lines.edges.get(&rising(ends)) == Some(&true) => Beyond::Joint,
                Some((twin, Some(other)))
                    if interfaces.iter().any(|sides| lies_between(sides, [region, other])) =>
                {
                    Beyond::Interface(twin)
                }
                Some((twin, _)) => Beyond::Bonded(twin),
                None => body.owner(outside()).map_or(Beyond::Outside, |hole| Beyond::Hole(hole as u32)),
            };
            let inner = neighbour.is_some_and(|(_, owner)| owner == cell.owner);
            Edge { beyond, on_outline: !inner && !body.covers(region, outside()), tag: 0 }
        };
        mesh.triangles.push(Triangle {
            nodes: [UNSET; 3],
            edges: [0, 1, 2].map(edge),
            region: region as u32,
        });
    }

    // A node is a fan of corners that are bonded to each other around one point.
    for (element, (_, cell, _)) in (first..).zip(solid()) {
        for corner in 0..3 {
            if mesh.triangles[element].nodes[corner] == UNSET {
                name_fan(&mut mesh.triangles, EdgeId::new(element, corner), mesh.points.len() as u32);
                mesh.points.push(filled.points[cell.corners[corner]]);
            }
        }
    }
}
