//! Builds quadratic and quadrilateral cells on a mesh of triangles.
//!
//! Each cell is then covered by three-node triangles again, so that whatever goes by edges and
//! corners (places, loads, pictures, the explicit solver) serves every form alike.

use glam::DVec2;

use super::connectivity::{Cell, Edge, EdgeId, Mesh, Neighbour, Triangle};
use crate::mesh::element_types::ElementType;

/// Makes a cell within each of the `outlines`: of the `highest` form, or else its triangle.
pub fn cells_from_outlines(
    old: &Mesh,
    highest: ElementType,
    outlines: impl Iterator<Item = Vec<EdgeId>>,
    middle: impl Fn(EdgeId) -> DVec2,
) -> Mesh {
    let mut mesh = Mesh { points: old.points.clone(), ..Mesh::default() };
    let quadratic = highest.is_quadratic();
    // For each old edge: its middle node, and the new edges along it.
    let mut middles = vec![None; 3 * old.triangles.len()];
    let mut pieces = vec![[EdgeId(0); 2]; middles.len()];
    let mut links = Vec::new();
    for sides in outlines {
        let form = if sides.len() == 4 { highest } else { highest.triangle() };
        let mut nodes: Vec<u32> = sides.iter().map(|&side| old.node(side)).collect();
        for &side in sides.iter().filter(|_| quadratic) {
            let shared = if let Neighbour::Bonded(twin) = old.edge(side).neighbour {
                middles[twin.0 as usize]
            } else {
                None
            };
            nodes.push(*middles[side.0 as usize].insert(shared.unwrap_or_else(|| {
                mesh.points.push(middle(side));
                mesh.points.len() as u32 - 1
            })));
        }

        let (first, corners) = (mesh.triangles.len(), sides.len());
        let ends = |edge: usize| [edge, edge + 1].map(|corner| form.triangles()[edge / 3][corner % 3]);
        let mut edge = |own: usize| {
            let ([from, to], id) = (ends(own), EdgeId((3 * first + own) as u32));
            if let Some(back) = (0..3 * form.triangles().len()).find(|&other| ends(other) == [to, from]) {
                return Edge::inner(Neighbour::Bonded(EdgeId((3 * first + back) as u32)));
            }
            let (side, part) = (sides[from % corners], from / corners);
            pieces[side.0 as usize][part] = id;
            links.push((id, usize::from(quadratic) - part));
            old.edge(side)
        };
        for (index, own) in form.triangles().iter().enumerate() {
            mesh.triangles.push(Triangle {
                nodes: own.map(|node| nodes[node]),
                edges: [0, 1, 2].map(|corner| edge(3 * index + corner)),
                region: old.triangles[sides[0].element()].region,
            });
        }
        mesh.cells.push(Cell { form, nodes, first });
    }
    for (edge, part) in links {
        if let Some(twin) = mesh.triangles[edge.element()].edges[edge.corner()].neighbour.twin_mut() {
            *twin = pieces[twin.0 as usize][part];
        }
    }
    mesh
}
