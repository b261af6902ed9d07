//! Reinforcing steel: elastic, then plastic with linear kinematic hardening.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Steel {
    pub young: f64,
    pub yield_strength: f64,
    /// The slope of stress against strain once it yields; below `young`.
    pub hardening: f64,
}

/// The state of one integration point of a bar.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Fibre {
    pub stress: f64,
    /// The middle of its elastic range.
    back_stress: f64,
}

impl Steel {
    /// The fibre after a strain increment, its tangent, and the plastic work per volume.
    pub fn update(self, fibre: Fibre, strain: f64) -> (Fibre, f64, f64) {
        let trial = fibre.stress + self.young * strain;
        let relative = trial - fibre.back_stress;
        let excess = relative - relative.clamp(-self.yield_strength, self.yield_strength);
        let kept = excess * self.hardening / self.young;
        let after = Fibre { stress: trial - excess + kept, back_stress: fibre.back_stress + kept };
        let work = 0.5 * (fibre.stress + after.stress) * (excess - kept) / self.young;
        (after, if excess == 0.0 { self.young } else { self.hardening }, work)
    }

    pub fn stored_energy(self, fibre: Fibre) -> f64 {
        0.5 * fibre.stress * fibre.stress / self.young
    }
}
