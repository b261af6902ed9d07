//! Turns a body's triangulation into elements, with separate nodes on the two faces of a joint.

use super::body::{Body, Lines, rising};
use super::triangulate::Filled;
use super::{Beyond, Edge, EdgeId, Mesh, Triangle, centroid};

const UNSET: u32 = u32::MAX;

pub fn append(mesh: &mut Mesh, body: &Body, lines: &Lines, filled: &Filled) {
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
            let Some(across) = cell.neighbours[corner] else {
                return Edge { beyond: Beyond::Outside, on_outline: true };
            };
            let other = &filled.cells[across];
            let ends = rising([cell.corners[corner], cell.corners[(corner + 1) % 3]]);
            let beyond =
                match (elements[across], other.neighbours.iter().position(|&back| back == Some(index))) {
                    (Some(_), _) if lines.edges.get(&ends) == Some(&true) => Beyond::Joint,
                    (Some(element), Some(back)) => Beyond::Bonded(EdgeId::new(element, back)),
                    _ => other.owner.map_or(Beyond::Outside, |hole| Beyond::Hole(hole as u32)),
                };
            let on_outline = other.owner != cell.owner
                && other.owner.is_none_or(|_| {
                    !body.covers(region, centroid(other.corners.map(|point| filled.points[point])))
                });
            Edge { beyond, on_outline }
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

fn name_fan(triangles: &mut [Triangle], start: EdgeId, node: u32) {
    let mut corners = vec![start];
    while let Some(corner) = corners.pop() {
        let triangle = &mut triangles[corner.element()];
        if std::mem::replace(&mut triangle.nodes[corner.corner()], node) == node {
            continue;
        }
        if let Beyond::Bonded(twin) = triangle.edges[corner.corner()].beyond {
            corners.push(twin.next());
        }
        if let Beyond::Bonded(twin) = triangle.edges[corner.previous().corner()].beyond {
            corners.push(twin);
        }
    }
}
