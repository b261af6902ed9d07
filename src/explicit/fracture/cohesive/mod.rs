//! Splits a node as soon as the rock there reaches its strength. The new faces carry the fracture energy.
//!
//! Each split is decided from the state at the start of a pass, and conflicts between neighbours are
//! settled among themselves. So the outcome does not depend on the order in which nodes are looked at.

mod node;

use rustc_hash::FxHashMap;

use super::cutting::{ELEMENTS_PER_PIECE, NODES_PER_PIECE, Rock};
use crate::compute::team;
use crate::explicit::cohesion::Cohesion;
use crate::explicit::time_step::StableStep;
use crate::explicit::triangles::Triangles;
use crate::mesh::sorted;
use crate::model::{Changes, Ground};
use node::{Split, Way};

/// A tip moves on by one node in each pass. With this many in a round, it can keep up with a surface wave.
const PASSES: usize = 3;

/// Splits the nodes of the `stressed` elements that have reached their strength.
pub fn split_failed_nodes(
    ground: &mut Ground,
    (triangles, cohesion): (&mut Triangles, &mut Cohesion),
    stable: &StableStep,
    stressed: &[usize],
    changes: &mut Changes,
) {
    // Rock that flows under compression, and loses no cohesion by it, does not split.
    let may_split = |element: usize| {
        ground.law(element).splits_cohesively()
            && (triangles.stress(element).principal().0.x > 0.0
                || triangles.history(element).wear() != [0.0; 2])
    };
    let mut elements = team::find_all(stressed, ELEMENTS_PER_PIECE, |&own| may_split(own).then_some(own));
    for _ in 0..PASSES {
        let rock = Rock { ground, triangles, stable };
        let corners = rock.corner_at_each_node(&elements);
        let splits = team::find_all(&corners, NODES_PER_PIECE, |&corner| Split::at(rock, corner));
        if splits.is_empty() {
            break;
        }
        // Only the nodes that lost a conflict, and the new tips, are looked at again.
        elements = sorted(splits.iter().flat_map(|split| split.elements.iter().copied()));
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
