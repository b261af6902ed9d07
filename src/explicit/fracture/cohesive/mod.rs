//! Splits a node as soon as the rock there reaches its strength. The new faces carry the fracture energy.
//!
//! Each split is decided from the state at the start of a pass, and conflicts between neighbours are
//! settled among themselves. So the outcome does not depend on the order in which nodes are looked at.

mod face_loads;
mod node;
mod notches;

use rustc_hash::FxHashMap;

use super::cutting::{ELEMENTS_PER_PIECE, NODES_PER_PIECE, Rock};
use crate::compute::ranks::Owners;
use crate::compute::team;
use crate::explicit::cohesion::Cohesion;
use crate::explicit::time_step::StableStep;
use crate::explicit::triangles::Triangles;
use crate::mesh::{EdgeId, sorted};
use crate::model::{Changes, Ground};
pub use face_loads::FaceLoads;
use node::{Split, Way};
pub use notches::Notches;

/// A tip moves on by one node in each pass. With this many in a round, it can keep up with a surface wave.
const PASSES: usize = 3;

/// Splits the nodes of the `stressed` elements, and of those at `notches`, that have reached their strength.
pub fn split_failed_nodes(
    ground: &mut Ground,
    (triangles, cohesion): (&mut Triangles, &mut Cohesion),
    (stable, owners): (&StableStep, &Owners),
    (stressed, notches): (&[usize], &Notches),
    mut loads: FaceLoads,
    changes: &mut Changes,
) {
    // Rock that flows under compression, and loses no cohesion by it, does not split.
    let may_split = |element: usize| {
        !triangles.is_remote(element)
            && ground.law(element).splits_cohesively()
            && (triangles.stress(element).principal().0.x > 0.0
                || triangles.history(element).wear() != [0.0; 2])
    };
    let mut own = team::find_all(stressed, ELEMENTS_PER_PIECE, |&own| may_split(own).then_some(own));
    loads.follow(&changes.cuts);
    own.extend(notches.stressed(ground, triangles, &loads));
    let mut elements = sorted(owners.ranks.gather(own).into_iter());
    for _ in 0..PASSES {
        loads.follow(&changes.cuts);
        let mut corners = Rock { ground, triangles, stable }.corner_at_each_node(&elements);
        if !owners.is_alone() && !corners.is_empty() {
            corners = that_split(ground, triangles, (stable, owners), &loads, &corners);
        }
        let rock = Rock { ground, triangles, stable };
        let mut splits: Vec<(usize, Split)> = judge(rock, &loads, &corners).collect();
        splits.sort_by_cached_key(|own| rock.birth(corners[own.0]));
        let splits: Vec<Split> = splits.into_iter().map(|own| own.1).collect();
        if splits.is_empty() {
            break;
        }
        // Only the nodes that lost a conflict, and the new tips, are looked at again.
        elements = sorted(splits.iter().flat_map(|split| split.elements.iter().copied()));
        cohesion.prepare_to_change(ground, &elements);
        for split in winners(splits) {
            for (way, birth) in split.ways {
                let edge = match way {
                    Way::Along(edge) => edge,
                    Way::Through(opposite, share) => {
                        let first_cut = changes.cuts.len();
                        let edge = ground.divide(opposite, share, changes);
                        triangles.inherit(ground, &changes.cuts[first_cut..]);
                        cohesion.follow_cuts(ground, &changes.cuts[first_cut..]);
                        edge
                    }
                };
                cohesion.split(ground, triangles, edge, birth, changes);
                // The smeared opening that an implicit stage left now lives in the faces.
                [Some(edge), ground.cohesive_twin(edge)]
                    .into_iter()
                    .flatten()
                    .for_each(|face| triangles.heal(face.element()));
            }
        }
    }
}

/// The splits at these `corners`, each with its place among them.
fn judge(rock: Rock, loads: &FaceLoads, corners: &[EdgeId]) -> impl Iterator<Item = (usize, Split)> + use<> {
    let pieces = team::map(corners.chunks(NODES_PER_PIECE).enumerate(), |(piece, corners)| {
        let each = (piece * NODES_PER_PIECE..).zip(Split::at_each(rock, loads, corners));
        each.filter_map(|(place, split)| Some((place, split?))).collect::<Vec<_>>()
    });
    pieces.into_iter().flatten()
}

/// Each rank judges those of the `corners` that are on its own elements. All then borrow what they need to make the splits.
fn that_split(
    ground: &mut Ground,
    triangles: &mut Triangles,
    (stable, owners): (&StableStep, &Owners),
    loads: &FaceLoads,
    corners: &[EdgeId],
) -> Vec<EdgeId> {
    let (indices, own): (Vec<usize>, Vec<EdgeId>) =
        corners.iter().copied().enumerate().filter(|own| !triangles.is_remote(own.1.element())).unzip();
    triangles.borrow_to_judge(ground, owners, own.iter().copied());
    let found =
        judge(Rock { ground, triangles, stable }, loads, &own).map(|(place, _)| indices[place]).collect();
    let splitting: Vec<EdgeId> =
        sorted(owners.ranks.gather(found).into_iter()).into_iter().map(|index| corners[index]).collect();
    triangles.borrow_to_split(ground, owners, &splitting);
    splitting
}

/// The splits that are more overstressed than any other which shares an element with them.
fn winners(splits: Vec<Split>) -> impl Iterator<Item = Split> {
    let mut claims: FxHashMap<usize, [f64; 3]> = FxHashMap::default();
    for split in &splits {
        for &element in &split.elements {
            let claim = claims.entry(element).or_insert(split.rank);
            if split.rank > *claim {
                *claim = split.rank;
            }
        }
    }
    // Copies of one node lie at one place, but share no element.
    splits.into_iter().filter(move |split| split.elements.iter().all(|element| claims[element] == split.rank))
}
