//! The fragments, and how far the rock has moved.

use glam::DVec2;

use crate::mesh::{Bounds, centroid};
use crate::model::{Element, Fragments, Ground, Model};
use crate::output::{self, Cave, Fragment, MuckPile, Sizes};
use crate::scenario::Plan;

/// In the order of their numbers in a frame.
pub fn fragments(model: &Model) -> Vec<Fragment> {
    let (ground, all) = (&model.ground, Fragments::of(&model.ground));
    let mut fragments: Vec<Fragment> = (all.pieces.iter().zip(model.supported(&all)))
        .map(|(piece, is_supported)| Fragment {
            area: piece.area,
            mass: piece.mass,
            size: piece.size(),
            centre: piece.centre + ground.offset,
            velocity: piece.velocity,
            drop: 0.0,
            is_supported,
            is_rigid: piece.is_rigid,
        })
        .collect();
    let down = ground.gravity.normalize_or_zero();
    for (index, element) in ground.active_elements() {
        let fragment = &mut fragments[all.labels[index] as usize];
        fragment.drop += displacement(ground, element).dot(down) * element.area / fragment.area;
    }
    fragments
}

/// `None` without gravity.
pub fn cave(model: &Model, plan: &Plan) -> Option<Cave> {
    let (ground, down) = (&model.ground, model.ground.gravity.try_normalize()?);
    let least_drop = caved_drop(ground, plan);
    let has_dropped = |element: &Element| displacement(ground, element).dot(down) > least_drop;
    let caved = ground
        .elements
        .iter()
        .filter(|element| element.is_drawn || (ground.is_active(element) && has_dropped(element)));
    let cave = Cave::of(caved.map(|element| ground.meshed_corners(element)), down);
    if cave.area == 0.0 {
        return Some(cave);
    }
    let (fragments, labels) = (fragments(model), Fragments::labels(ground).0);
    let muck = fragments.iter().filter(|fragment| fragment.has_caved(least_drop));
    let Some(Sizes { p50, p80, .. }) = Sizes::new("caved", muck.collect(), plan.output.oversize) else {
        return Some(cave);
    };

    // What has fallen out of the model is in no pile.
    let upright = |point: DVec2| DVec2::new(down.perp_dot(point), -down.dot(point));
    let room = Bounds::around(ground.nodes.meshed_bounds().corners().map(upright));
    let triangles: Vec<([DVec2; 3], bool)> = (ground.active_elements())
        .map(|(index, element)| {
            (ground.corners(element).map(upright), fragments[labels[index] as usize].has_caved(least_drop))
        })
        .filter(|&(corners, has_caved)| !has_caved || room.contains(centroid(corners)))
        .collect();
    let pile = MuckPile::scan(&triangles);
    Some(Cave {
        // A void in a pile is no wider than the larger fragments around it.
        bulking: pile.as_ref().and_then(|pile| pile.bulking(p80)),
        air_gap: pile.as_ref().map_or(0.0, MuckPile::air_gap),
        p50: Some(p50),
        p80: Some(p80),
        ..cave
    })
}

pub fn caved_drop(ground: &Ground, plan: &Plan) -> f64 {
    output::caved_drop(plan.output.caved_drop, output::element_size(areas(ground)))
}

/// Of the triangles that are active, or were until they were drawn.
fn areas(ground: &Ground) -> impl Iterator<Item = f64> {
    let elements = ground.elements.iter().filter(|element| element.is_drawn || ground.is_active(element));
    elements.map(|element| element.area)
}

/// The side of the median triangle, which coarse ground around the rock does not change.
pub fn element_size(ground: &Ground) -> f64 {
    let mut areas: Vec<f64> = areas(ground).collect();
    areas.sort_unstable_by(f64::total_cmp);
    output::element_size(areas.get(areas.len() / 2).copied().into_iter())
}

/// Of an element's centroid, since it was meshed.
fn displacement(ground: &Ground, element: &Element) -> DVec2 {
    centroid(ground.corners(element)) - centroid(ground.meshed_corners(element))
}
