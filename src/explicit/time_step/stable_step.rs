//! Chooses the time step, and says what it leaves room for.

use glam::DVec2;
use serde::{Deserialize, Serialize};

use crate::explicit::contact::Limits;
use crate::explicit::triangles::Triangles;
use crate::mesh::{Neighbour, triangle_area};
use crate::model::{Element, Fragments, Ground};
use crate::scenario::ContactLaw;

/// The share of the smallest element's critical step that is used. The rest is left to contact and
/// to elements that are cut or squashed.
const SHARE: f64 = 0.55;
/// The same for one whole body that cannot break, and can only touch itself.
const SHARE_IF_WHOLE: f64 = 0.8;
/// The share that is used of the step which a `penalty` of the user's allows.
const SHARE_WITH_PENALTY: f64 = 0.9;
/// An element is about to hold up the step once that is this share of what its shape allows.
const NEAR_THE_LIMIT: f64 = 0.93;
/// A cut may leave parts that use this share of their critical step.
const SHARE_AFTER_CUT: f64 = 0.68;
/// A breakable element that has grown by this factor in area has failed without splitting.
const MOST_SWELLING: f64 = 1.4;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct StableStep {
    pub step: f64,
    /// The element that sets it.
    pub element: usize,
    /// No element may come to use more of its critical step than this.
    ceiling: f64,
    law: ContactLaw,
}

impl StableStep {
    /// The step for all elements, including those that arrive later.
    pub fn of(ground: &Ground, triangles: &Triangles, law: ContactLaw) -> Self {
        let body = |element: &Element| ground.region(element).body;
        let whole = ground.elements.iter().all(|element| {
            !ground.material(element).law.splits()
                && body(element) == body(&ground.elements[0])
                && element.edges.iter().all(|edge| edge.neighbour != Neighbour::Joint)
        });
        let share = if whole && Fragments::of(ground).pieces.len() <= 1 { SHARE_IF_WHOLE } else { SHARE };
        let mut stable = Self { step: f64::INFINITY, element: 0, ceiling: 0.5 * (1.0 + share), law };
        for index in 0..ground.elements.len() {
            let limits = Limits::unstrained(ground, triangles, index);
            let step = (share * limits.critical_step).min(SHARE_WITH_PENALTY * limits.step_with_penalty(law));
            if step < stable.step {
                (stable.step, stable.element) = (step, index);
            }
        }
        stable
    }

    /// Whether a part of an element, with these corners, is stable.
    pub fn allows_part(
        &self,
        ground: &Ground,
        triangles: &Triangles,
        element: usize,
        corners: [DVec2; 3],
    ) -> bool {
        let share = triangle_area(corners) / triangle_area(ground.corners(&ground.elements[element]));
        let limits = Limits::of(ground, triangles, element, corners, share);
        self.step <= (SHARE_AFTER_CUT * limits.critical_step).min(limits.step_with_penalty(self.law))
    }

    /// The longest step for an element in the shape that it now has.
    pub fn for_element(&self, ground: &Ground, triangles: &Triangles, element: usize) -> f64 {
        self.ceiling * Limits::now(ground, triangles, element).critical_step
    }

    /// Whether an element is about to hold up the step, or has lost its shape.
    pub fn is_distorted(&self, ground: &Ground, triangles: &Triangles, element: usize) -> bool {
        NEAR_THE_LIMIT * self.for_element(ground, triangles, element) < self.step
            || triangle_area(ground.corners(&ground.elements[element]))
                > MOST_SWELLING * ground.elements[element].area
    }
}
