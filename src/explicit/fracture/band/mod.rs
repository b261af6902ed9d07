//! Turns smeared softening into cracks with faces (Écsi and Élesztős, section 2.4).
//!
//! A band of spent elements has failed nodes on both of its sides, and splitting them all would
//! grind it to dust. So a crack's tip goes first, and the elements that a crack has passed are
//! relieved: their opening now lives in the crack, and they get their strength back.

mod failure;
mod path;
#[cfg(test)]
mod tests;

use super::cutting::{ELEMENTS_PER_PIECE, NODES_PER_PIECE, Rock};
use crate::compute::team;
use crate::explicit::time_step::StableStep;
use crate::explicit::triangles::Triangles;
use crate::mesh::EdgeId;
use crate::model::{Changes, Ground};
use failure::FailedNode;
use path::Path;

/// Splits the nodes of the `softened` elements that have failed, in an order fixed by their state.
pub fn split_failed_nodes(
    ground: &mut Ground,
    triangles: &mut Triangles,
    stable: &StableStep,
    softened: &[usize],
    changes: &mut Changes,
) {
    if !ground.splits_in_bands() {
        return;
    }
    // Taken from the end, so that a new tip runs on before any other node is looked at.
    let mut waiting = failed_nodes(Rock { ground, triangles, stable }, softened);
    while let Some(corner) = waiting.pop() {
        let Some(failed) = FailedNode::at(Rock { ground, triangles, stable }, corner) else { continue };
        let mut start = corner;
        for direction in failed.directions {
            let (first_touched, first_cut) = (changes.touched.len(), changes.cuts.len());
            let Some(path) = Path::from(Rock { ground, triangles, stable }, start, direction) else {
                continue;
            };
            let edge = path.open(ground, changes);
            triangles.inherit(ground, &changes.cuts[first_cut..]);
            for cut in &changes.cuts[first_cut..] {
                waiting.iter_mut().chain([&mut start]).for_each(|corner| *corner = cut.renamed(*corner));
            }
            relieve(ground, triangles, &changes.touched[first_touched..]);
            waiting.extend(
                [edge, edge.next()].into_iter().filter(|&end| failure::is_tip(ground, &ground.fan(end))),
            );
        }
    }
}

/// A corner at each failed node of the `softened` elements: tips last, and the furthest gone last of all.
fn failed_nodes(rock: Rock, softened: &[usize]) -> Vec<EdgeId> {
    let failed = team::find_all(softened, ELEMENTS_PER_PIECE, |&element| {
        failure::splitting_factor(rock, element, true)
            .is_some_and(|factor| factor.0 >= 1.0)
            .then_some(element)
    });
    let mut failed = team::find_all(&rock.corner_at_each_node(&failed), NODES_PER_PIECE, |&corner| {
        Some((FailedNode::at(rock, corner)?, corner))
    });
    failed.sort_by(|a, b| {
        let by_state = a.0.is_tip.cmp(&b.0.is_tip).then(a.0.factor.total_cmp(&b.0.factor));
        by_state.then_with(|| rock.birth(a.1).cmp(&rock.birth(b.1)))
    });
    failed.into_iter().map(|(_, corner)| corner).collect()
}

/// Restores the strength of elements beside a crack, unless a tip has yet to get past them.
fn relieve(ground: &Ground, triangles: &mut Triangles, elements: &[usize]) {
    for &element in elements {
        let at_tip = |corner| failure::is_tip(ground, &ground.fan(EdgeId::new(element, corner)));
        if ground.is_active(&ground.elements[element])
            && ground.law(element).splits()
            && (triangles.history(element).opening().principal().0.x > 0.0
                || triangles.history(element).cracks().next().is_some())
            && !(0..3).any(at_tip)
        {
            triangles.heal(element);
        }
    }
}
