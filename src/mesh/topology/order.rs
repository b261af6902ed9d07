//! Numbers elements along a Hilbert curve, and nodes as the elements meet them, for the cache.

use glam::{DVec2, UVec2};

use super::connectivity::{EdgeId, Mesh};
use crate::mesh::geometry::bounds::Bounds;
use crate::mesh::geometry::triangle::centroid;

/// Cells along each side of the Hilbert curve's square: the most whose index fits in 32 bits.
const SIDE: u32 = 1 << 16;

pub fn for_locality(mesh: Mesh) -> Mesh {
    let centres: Vec<DVec2> =
        mesh.triangles.iter().map(|triangle| centroid(mesh.corners(triangle))).collect();
    let order = within(Bounds::around(mesh.points.iter().copied()), &centres);
    let mut elements = vec![0; order.len()];
    order.iter().enumerate().for_each(|(new, &old)| elements[old] = new);

    let mut nodes = vec![None; mesh.points.len()];
    let mut points = Vec::with_capacity(mesh.points.len());
    let renumbered = |&old: &usize| {
        let mut triangle = mesh.triangles[old];
        triangle.nodes = triangle.nodes.map(|node| {
            *nodes[node as usize].get_or_insert_with(|| {
                points.push(mesh.points[node as usize]);
                points.len() as u32 - 1
            })
        });
        for edge in &mut triangle.edges {
            if let Some(twin) = edge.neighbour.twin_mut() {
                *twin = EdgeId::new(elements[twin.element()], twin.corner());
            }
        }
        triangle
    };
    let triangles = order.iter().map(renumbered).collect();
    Mesh { points, triangles, cells: Vec::new() }
}

/// The numbers of these points, in the order in which the curve passes them.
pub fn hilbert_order(points: &[DVec2]) -> Vec<usize> {
    within(Bounds::around(points.iter().copied()), points)
}

fn within(bounds: Bounds, points: &[DVec2]) -> Vec<usize> {
    let scale = f64::from(SIDE - 1) / bounds.size().max_element();
    let mut order: Vec<usize> = (0..points.len()).collect();
    order.sort_by_cached_key(|&old| hilbert_index((points[old] - bounds.min) * scale));
    order
}

fn hilbert_index(point: DVec2) -> u32 {
    let UVec2 { mut x, mut y } = point.as_uvec2();
    let mut index = 0;
    for level in (0..SIDE.ilog2()).rev() {
        let (right, up) = (x >> level & 1, y >> level & 1);
        index = index << 2 | ((3 * right) ^ up);
        if up == 0 {
            (x, y) = if right == 1 { (!y, !x) } else { (y, x) };
        }
    }
    index
}
