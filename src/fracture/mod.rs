//! Turns smeared softening into cracks with faces (Écsi and Élesztős, section 2.4).
//!
//! A band of spent elements has failed nodes on both of its sides, and splitting them all would
//! grind it to dust. So a crack's tip goes first, and the elements that a crack has passed are
//! relieved: their opening now lives in the crack, and they get their strength back.

mod failure;
mod fragments;
mod path;
#[cfg(test)]
mod tests;

use glam::DVec2;
use rayon::prelude::*;

pub use fragments::Fragments;

use crate::mesh::EdgeId;
use crate::model::{Changes, Element, Model};
use failure::Failure;
use path::Path;

/// Says whether a part of an element, with these corners, would keep the time step stable.
pub type Stable<'a> = &'a (dyn Fn(&Model, &Element, [DVec2; 3]) -> bool + Sync);

/// A corner at each node of the `softened` elements that may have failed.
pub fn suspects(model: &Model, softened: &[usize]) -> Vec<EdgeId> {
    let is_ripe = |&&element: &&usize| {
        failure::ripeness(model, &model.elements[element], true).is_some_and(|ripe| ripe.0 >= 1.0)
    };
    let ripe = softened.par_iter().with_min_len(256).filter(is_ripe);
    let mut corners: Vec<(u32, EdgeId)> = ripe
        .flat_map_iter(|&element| {
            [0, 1, 2].map(|corner| (model.elements[element].nodes[corner], EdgeId::new(element, corner)))
        })
        .collect();
    corners.par_sort_unstable();
    corners.dedup_by_key(|corner| corner.0);
    corners.into_iter().map(|corner| corner.1).collect()
}

/// Splits those of the `suspects` that have failed, in an order fixed by their state. The model's
/// stresses must be up to date.
pub fn split_failed_nodes(model: &mut Model, suspects: &[EdgeId], stable: Stable, changes: &mut Changes) {
    let each = suspects.par_iter().with_min_len(16).with_max_len(32);
    let mut failed: Vec<(Failure, EdgeId)> =
        each.filter_map(|&corner| Some((Failure::at(model, corner, stable)?, corner))).collect();
    failed.sort_by(|a, b| a.0.is_tip.cmp(&b.0.is_tip).then(a.0.factor.total_cmp(&b.0.factor)));

    // Taken from the end, so that a new tip runs on before any other node is looked at.
    let mut waiting: Vec<EdgeId> = failed.into_iter().map(|(_, corner)| corner).collect();
    while let Some(corner) = waiting.pop() {
        let Some(failure) = Failure::at(model, corner, stable) else { continue };
        let mut start = corner;
        for direction in failure.directions {
            let (first_touched, first_cut) = (changes.touched.len(), changes.cuts.len());
            let Some(path) = Path::from(model, start, direction, stable) else { continue };
            let edge = path.open(model, changes);
            for cut in &changes.cuts[first_cut..] {
                waiting.iter_mut().chain([&mut start]).for_each(|corner| *corner = cut.renamed(*corner));
            }
            relieve(model, &changes.touched[first_touched..]);
            waiting.extend(
                [edge, edge.next()].into_iter().filter(|&end| failure::is_tip(model, &model.fan(end))),
            );
        }
    }
}

/// Frees an element that has been squashed or stretched out of shape. Loose, it is elastic, and
/// keeps the shape that it has.
pub fn crush(model: &mut Model, element: usize, changes: &mut Changes) {
    for edge in (0..3).map(|corner| EdgeId::new(element, corner)) {
        if model.active_twin(edge).is_some() {
            model.sever(edge, changes);
        }
    }
    changes.touched.push(element);
}

/// Once a round of splitting is over: marks loose elements, and unloads the pieces that broke away.
pub fn conclude(model: &mut Model, changes: &mut Changes) {
    changes.touched.sort_unstable();
    changes.touched.dedup();
    changes.touched.retain(|&element| model.is_active(&model.elements[element]));
    for &element in &changes.touched {
        if (0..3).all(|corner| model.is_exposed(EdgeId::new(element, corner))) {
            model.elements[element].loose = true;
            model.elements[element].heal();
        }
    }
    changes.shed = fragments::broken_away(model, &changes.severed);
    if !changes.shed.is_empty() {
        model.loads.shed(&changes.shed);
    }
}

/// Restores the strength of elements beside a crack, unless a tip has yet to get past them.
fn relieve(model: &mut Model, elements: &[usize]) {
    for &element in elements {
        let at_tip = |corner| failure::is_tip(model, &model.fan(EdgeId::new(element, corner)));
        if model.is_active(&model.elements[element])
            && model.elements[element].failure().0 > 0.0
            && !(0..3).any(at_tip)
        {
            model.elements[element].heal();
        }
    }
}
