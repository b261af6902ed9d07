//! Turns a body's triangulation into elements, with separate nodes on the two faces of a joint
//! or an interface.

use super::body::{Body, Constraints};
use super::triangulate::Triangulated;
use crate::mesh::geometry::segment::Segment;
use crate::mesh::indices::{lies_between, rising};
use crate::mesh::topology::connectivity::{Edge, EdgeId, Mesh, Neighbour, Triangle};
use crate::mesh::topology::fan::{UNSET, assign_node};

pub fn append(
    mesh: &mut Mesh,
    body: &Body,
    lines: &Constraints,
    triangulated: &Triangulated,
    interfaces: &[[Vec<usize>; 2]],
) {
    let solid = || {
        triangulated
            .cells
            .iter()
            .enumerate()
            .filter_map(|(index, cell)| Some((index, cell, body.solid(cell.owner)?)))
    };
    let first = mesh.triangles.len();
    let mut elements = vec![None; triangulated.cells.len()];
    for (element, (index, ..)) in (first..).zip(solid()) {
        elements[index] = Some(element);
    }

    for (index, cell, region) in solid() {
        let edge = |corner: usize| {
            let ends = [cell.corners[corner], cell.corners[(corner + 1) % 3]];
            let neighbour = cell.neighbours[corner].and_then(|across| {
                let back =
                    triangulated.cells[across].neighbours.iter().position(|&back| back == Some(index))?;
                Some((EdgeId::new(elements[across]?, back), triangulated.cells[across].owner))
            });
            // Holes and the space outside run into each other, so each edge asks for itself.
            let outside = || {
                body.points_beside(Segment {
                    from: triangulated.points[ends[0]],
                    to: triangulated.points[ends[1]],
                })[1]
            };
            let across = match neighbour {
                Some(_) if lines.edges.get(&rising(ends)) == Some(&true) => Neighbour::Joint,
                Some((twin, Some(other)))
                    if interfaces.iter().any(|sides| lies_between(sides, [region, other])) =>
                {
                    Neighbour::Interface(twin)
                }
                Some((twin, _)) => Neighbour::Bonded(twin),
                None => body.owner(outside()).map_or(Neighbour::Outside, |hole| Neighbour::Hole(hole as u32)),
            };
            let inner = neighbour.is_some_and(|(_, owner)| owner == cell.owner);
            Edge {
                neighbour: across,
                on_outline: !inner && !body.covers(region, outside()),
                tag: 0,
                in_shear: false,
            }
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
                assign_node(&mut mesh.triangles, EdgeId::new(element, corner), mesh.points.len() as u32);
                mesh.points.push(triangulated.points[cell.corners[corner]]);
            }
        }
    }
}
