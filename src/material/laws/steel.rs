//! A fibre of steel, or of a liner: elastic, then plastic with linear kinematic hardening, until it ruptures.

use serde::{Deserialize, Serialize};

/// A step may pass the strain of rupture by this share of it.
const OVERSHOOT: f64 = 0.01;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Steel {
    pub young: f64,
    pub yield_strength: f64,
    /// The slope of stress against strain once it yields; below `young`.
    pub hardening: f64,
    /// `None` if it is the `yield_strength`.
    pub compressive_strength: Option<f64>,
    /// In tension.
    pub rupture_strain: Option<f64>,
}

/// The state of one integration point of a bar.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct SteelState {
    pub stress: f64,
    /// How far hardening has moved its elastic range.
    back_stress: f64,
    #[serde(default)]
    strain: f64,
    #[serde(default)]
    pub is_broken: bool,
}

impl SteelState {
    pub const BROKEN: Self = Self { stress: 0.0, back_stress: 0.0, strain: 0.0, is_broken: true };
}

impl Steel {
    /// It neither hardens nor ruptures.
    pub fn perfect(young: f64, yield_strength: f64) -> Self {
        Self { young, yield_strength, hardening: 0.0, compressive_strength: None, rupture_strain: None }
    }

    /// Stretched elastically to this stress.
    pub fn stressed(self, stress: f64) -> SteelState {
        SteelState { stress, strain: stress / self.young, ..SteelState::default() }
    }

    /// The fibre after a strain increment, its tangent, and the plastic work per volume.
    ///
    /// It ruptures in the step after the one that took it too far, or an iteration that overshot could break it.
    #[inline]
    pub fn update(self, state: SteelState, strain: f64) -> (SteelState, f64, f64) {
        if state.is_broken || self.rupture_strain.is_some_and(|most| state.strain > most) {
            return (SteelState::BROKEN, 0.0, self.stored_energy(state) + 0.5 * state.stress * strain);
        }
        let trial = state.stress + self.young * strain;
        let relative = trial - state.back_stress;
        let least = -self.compressive_strength.unwrap_or(self.yield_strength);
        let excess = relative - relative.clamp(least, self.yield_strength);
        let strain = state.strain + strain;
        if excess == 0.0 {
            return (SteelState { stress: trial, strain, ..state }, self.young, 0.0);
        }
        let kept = excess * self.hardening / self.young;
        let after = SteelState {
            stress: trial - excess + kept,
            back_stress: state.back_stress + kept,
            strain,
            is_broken: false,
        };
        let work = 0.5 * (state.stress + after.stress) * (excess - kept) / self.young;
        (after, self.hardening, work)
    }

    /// Whether the step to this state went so far past rupture that it must be shorter.
    pub fn has_overshot(self, state: SteelState) -> bool {
        self.rupture_strain.is_some_and(|most| state.strain > (1.0 + OVERSHOOT) * most)
    }

    pub fn stored_energy(self, state: SteelState) -> f64 {
        0.5 * state.stress * state.stress / self.young
    }
}
