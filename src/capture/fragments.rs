//! The fragments, and how far the rock has moved.

use glam::DVec2;

use crate::fracture::Fragments;
use crate::mesh::centroid;
use crate::model::{Element, Model};
use crate::output::{self, Cave, Fragment};

/// In the order of their numbers in a frame.
pub fn fragments(model: &Model) -> Vec<Fragment> {
    let Fragments { labels, pieces } = Fragments::of(model);
    let mut fragments: Vec<Fragment> = (pieces.iter())
        .map(|piece| Fragment {
            area: piece.area,
            mass: piece.mass,
            size: piece.size(),
            centre: piece.centre + model.offset,
            velocity: piece.velocity,
            ..Fragment::default()
        })
        .collect();
    let mut is_supported = vec![false; model.nodes.mass.len()];
    let supports = model.supports.0.iter().filter(|support| !support.is_symmetry());
    supports.flat_map(|support| &support.nodes).for_each(|&node| is_supported[node as usize] = true);
    let down = model.gravity.normalize_or_zero();
    for (index, element) in model.active_elements() {
        let fragment = &mut fragments[labels[index] as usize];
        fragment.is_supported |= element.nodes.iter().any(|&node| is_supported[node as usize]);
        fragment.is_rigid |= model.is_rigid(element);
        fragment.drop += displacement(model, element).dot(down) * element.area / fragment.area;
    }
    fragments
}

/// `None` without gravity.
pub fn cave(model: &Model) -> Option<Cave> {
    let triangles = model
        .active_elements()
        .map(|(_, element)| (model.meshed_corners(element), displacement(model, element)));
    Cave::of(triangles, model.gravity)
}

/// The typical side of an active triangle.
pub fn element_size(model: &Model) -> f64 {
    output::element_size(model.active_elements().map(|(_, element)| element.area))
}

/// Of an element's centroid, since it was meshed.
fn displacement(model: &Model, element: &Element) -> DVec2 {
    centroid(model.corners(element)) - centroid(model.meshed_corners(element))
}
