//! The fragments, and how far the rock has moved.

use glam::DVec2;

use crate::mesh::centroid;
use crate::model::{Element, Fragments, Ground, Model};
use crate::output::{self, Cave, Fragment};

/// In the order of their numbers in a frame.
pub fn fragments(Model { ground, supports, .. }: &Model) -> Vec<Fragment> {
    let Fragments { labels, pieces } = Fragments::of(ground);
    let mut fragments: Vec<Fragment> = (pieces.iter())
        .map(|piece| Fragment {
            area: piece.area,
            mass: piece.mass,
            size: piece.size(),
            centre: piece.centre + ground.offset,
            velocity: piece.velocity,
            ..Fragment::default()
        })
        .collect();
    let mut is_supported = vec![false; ground.nodes.mass.len()];
    let supports = supports.0.iter().filter(|support| !support.is_symmetry());
    supports.flat_map(|support| &support.nodes).for_each(|&node| is_supported[node as usize] = true);
    let down = ground.gravity.normalize_or_zero();
    for (index, element) in ground.active_elements() {
        let fragment = &mut fragments[labels[index] as usize];
        fragment.is_supported |= element.nodes.iter().any(|&node| is_supported[node as usize]);
        fragment.is_rigid |= ground.region(element).rigid;
        fragment.drop += displacement(ground, element).dot(down) * element.area / fragment.area;
    }
    fragments
}

/// `None` without gravity.
pub fn cave(ground: &Ground) -> Option<Cave> {
    let triangles = ground
        .active_elements()
        .map(|(_, element)| (ground.meshed_corners(element), displacement(ground, element)));
    Cave::of(triangles, ground.gravity)
}

/// The typical side of an active triangle.
pub fn element_size(ground: &Ground) -> f64 {
    output::element_size(ground.active_elements().map(|(_, element)| element.area))
}

/// Of an element's centroid, since it was meshed.
fn displacement(ground: &Ground, element: &Element) -> DVec2 {
    centroid(ground.corners(element)) - centroid(ground.meshed_corners(element))
}
