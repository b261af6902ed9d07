//! Chooses the time step, and says what it leaves room for.

use glam::DVec2;
use serde::{Deserialize, Serialize};

use crate::contact::Limits;
use crate::mesh::{Beyond, triangle_area};
use crate::model::{Element, Model};
use crate::scenario::ContactLaw;

/// The share of the smallest element's critical step that is used. The rest is left to contact and
/// to elements that are cut or squashed.
const SHARE: f64 = 0.55;
/// The same for one whole body that cannot break, and can only touch itself.
const SHARE_IF_WHOLE: f64 = 0.8;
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
    /// Of all elements, including those that arrive later.
    pub fn of(model: &Model, law: ContactLaw) -> Self {
        let body = |element: &Element| model.regions[element.region as usize].body;
        let whole = model.elements.iter().all(|element| {
            !model.material(element).law.splits()
                && body(element) == body(&model.elements[0])
                && element.edges.iter().all(|edge| edge.beyond != Beyond::Joint)
        });
        let share = if whole && crate::fracture::Fragments::of(model).pieces.len() <= 1 {
            SHARE_IF_WHOLE
        } else {
            SHARE
        };
        let mut stable = Self { step: f64::INFINITY, element: 0, ceiling: 0.5 * (1.0 + share), law };
        for (index, element) in model.elements.iter().enumerate() {
            let limits = Limits::of(model, element, model.start(element), 1.0);
            let step = (share * limits.critical_step).min(0.9 * limits.step_with_penalty(law));
            if step < stable.step {
                (stable.step, stable.element) = (step, index);
            }
        }
        stable
    }

    /// Whether a part of an element, with these corners, is stable.
    pub fn allows_part(&self, model: &Model, element: &Element, corners: [DVec2; 3]) -> bool {
        let limits = Limits::of(
            model,
            element,
            corners,
            triangle_area(corners) / triangle_area(model.corners(element)),
        );
        self.step <= (SHARE_AFTER_CUT * limits.critical_step).min(limits.step_with_penalty(self.law))
    }

    /// The longest step for an element in the shape that it now has.
    pub fn for_element(&self, model: &Model, element: &Element) -> f64 {
        self.ceiling * Limits::of(model, element, model.corners(element), 1.0).critical_step
    }

    /// Whether an element is about to hold up the step, or has lost its shape.
    pub fn is_distorted(&self, model: &Model, element: &Element) -> bool {
        0.93 * self.for_element(model, element) < self.step
            || triangle_area(model.corners(element)) > MOST_SWELLING * element.area
    }
}
