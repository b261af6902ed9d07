//! Splits rock into pieces, in one of two ways: `cohesive`, or the `band` of Écsi and Élesztős.

pub mod band;
pub mod cohesive;
mod cutting;
mod shedding;

pub use cutting::ELEMENTS_PER_PIECE;
pub use shedding::Adrift;

use crate::explicit::cohesion::Cohesion;
use crate::explicit::triangles::Triangles;
use crate::mesh::EdgeId;
use crate::model::{Changes, Ground};

/// Frees an element that has been squashed or stretched out of shape. Loose, it is elastic, and
/// keeps the shape that it has.
pub fn cut_free(ground: &mut Ground, cohesion: &mut Cohesion, element: usize, changes: &mut Changes) {
    for edge in (0..3).map(|corner| EdgeId::new(element, corner)) {
        if ground.active_twin(edge).is_some() {
            ground.sever(edge, changes);
        } else if ground.cohesive_twin(edge).is_some() {
            cohesion.tear(ground, edge);
        }
    }
    changes.touched.push(element);
}

/// Once a round of splitting is over: marks loose elements.
pub fn conclude(ground: &mut Ground, triangles: &mut Triangles, changes: &mut Changes) {
    changes.touched.sort_unstable();
    changes.touched.dedup();
    changes.touched.retain(|&element| ground.is_active(&ground.elements[element]));
    for &element in &changes.touched {
        if ground.neighbours(element).next().is_none() {
            ground.elements[element].loose = true;
            triangles.heal(element);
        }
    }
}
