//! A three-node triangle, and the state of its material.

use glam::DVec2;
use serde::{Deserialize, Serialize};

use crate::material::{self, Axes, History, Point, Tensor};
use crate::mesh::Edge;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Element {
    pub nodes: [u32; 3],
    pub edges: [Edge; 3],
    pub region: u32,
    /// The fixed piece of work that it belongs to, with its neighbours.
    pub group: u32,
    /// As meshed.
    pub area: f64,
    /// Its corners when it became active: the unstrained shape. `None` if that is as meshed.
    pub(super) start: Option<Box<[DVec2; 3]>>,
    /// In the frame that turns with the element.
    pub stress: Tensor,
    /// Likewise. Most elements never have one, and it would be a third of their size.
    pub(super) history: Option<Box<History>>,
    /// The stress of its material's viscosity at the last step: xx, yy, zz, xy, in the same frame.
    pub viscous: Option<Box<[f64; 4]>>,
    /// Its strengths over those of its material.
    pub strength: f32,
    /// Its mass over that of its material: above 1 where mass was added for a longer step.
    pub heaviness: f32,
    /// Broken away on all sides. It can break no further, and is elastic.
    pub loose: bool,
}

impl Element {
    pub fn history(&self) -> &History {
        self.history.as_deref().unwrap_or(&History::Intact)
    }

    pub fn set_history(&mut self, history: History) {
        match (&mut self.history, history) {
            (own, History::Intact) => *own = None,
            (Some(own), _) => **own = history,
            (own, _) => *own = Some(Box::new(history)),
        }
    }

    pub fn heal(&mut self) {
        self.history.iter_mut().for_each(|history| history.heal());
    }

    pub fn point(&self) -> Point {
        Point { stress: self.stress, history: *self.history() }
    }

    pub fn set_point(&mut self, point: Point) {
        self.stress = point.stress;
        self.set_history(point.history);
    }

    pub fn band_width(&self) -> f64 {
        material::band_width(self.area)
    }

    /// The opening in the plane (Écsi and Élesztős, eq. 2.21), and the axis it opens along.
    pub fn failure(&self) -> (f64, Axes) {
        let (opening, axes) = self.history().opening().principal();
        (opening.x, axes)
    }
}
