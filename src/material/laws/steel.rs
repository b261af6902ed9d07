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
pub struct SteelState {
    pub stress: f64,
    /// The middle of its elastic range.
    back_stress: f64,
}

impl Steel {
    /// The fibre after a strain increment, its tangent, and the plastic work per volume.
    pub fn update(self, state: SteelState, strain: f64) -> (SteelState, f64, f64) {
        let trial = state.stress + self.young * strain;
        let relative = trial - state.back_stress;
        let excess = relative - relative.clamp(-self.yield_strength, self.yield_strength);
        let kept = excess * self.hardening / self.young;
        let after = SteelState { stress: trial - excess + kept, back_stress: state.back_stress + kept };
        let work = 0.5 * (state.stress + after.stress) * (excess - kept) / self.young;
        (after, if excess == 0.0 { self.young } else { self.hardening }, work)
    }

    pub fn stored_energy(self, state: SteelState) -> f64 {
        0.5 * state.stress * state.stress / self.young
    }
}
