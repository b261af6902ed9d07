//! The part of a load that broken pieces have shed.

use glam::DVec2;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Loss {
    /// Of the load as given.
    share: f64,
    /// Where it first grew in the present stage, as meshed.
    near: Option<DVec2>,
    /// Whether the load has acted since then. Pieces that leave after a pulse take nothing from it.
    is_felt: bool,
}

impl Loss {
    pub fn carried_over(self) -> Self {
        Self { share: self.share, ..Self::default() }
    }

    /// By this `part` of what was left.
    pub fn grow(&mut self, part: f64, near: DVec2) {
        self.share += (1.0 - self.share) * part;
        self.near.get_or_insert(near);
    }

    pub fn feel(&mut self, load_acts: bool) {
        self.is_felt |= load_acts && self.near.is_some();
    }

    /// Its whole share and its place, if it has grown and been felt in the present stage.
    pub fn if_new(self) -> Option<(f64, DVec2)> {
        self.near.filter(|_| self.is_felt).map(|near| (self.share, near))
    }
}
