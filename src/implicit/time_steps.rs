//! Chooses the time steps of a consolidation. Pressure diffuses, so they grow in proportion to the time since a change.

use serde::{Deserialize, Serialize};

use super::iteration::Increment;
use crate::model::Ground;

/// A step is this share of the time since the loads last changed their pace...
pub const GROWTH: f64 = 0.1;
/// ...but at most this share of the stage or of its ramp, and twice the last.
const LONGEST: f64 = 0.02;
/// The first is this share of the time in which pressure crosses an element, within these shares of the stage.
const FIRST: f64 = 0.1;
const FIRST_BOUNDS: [f64; 2] = [1e-7, 1e-3];
/// So many steps after a sudden change are of first order, which cannot overshoot.
const DAMPED_STEPS: u64 = 3;
/// Round-off in a count of steps.
const COUNT_TOLERANCE: f64 = 1e-6;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Consolidation {
    pub elapsed: f64,
    /// Whether the loads are still being made, with no time passing.
    pub(super) is_loading: bool,
    pub(super) first_step: f64,
    /// What the next step may be at most.
    pub(super) allowed: f64,
    /// When the loads last changed their pace, and the steps since.
    pub(super) since: (f64, u64),
    /// The last step: its length, its increment, and the water that it stored.
    pub(super) last: Option<(f64, Increment, Vec<f64>)>,
    pub(super) parts_done: u64,
    /// By unknown, if there is a ramp: how far a drain's pressure starts from its last, since its free water has yet to change.
    #[serde(default)]
    pub(super) lags: Vec<f64>,
}

impl Consolidation {
    /// `moduli` are the cells' oedometer moduli.
    pub(super) fn new(ground: &Ground, moduli: &[f64], duration: f64, ramp: Option<f64>) -> Self {
        // The slowest material decides, by its smallest element.
        let mut times = vec![f64::INFINITY; ground.materials.len()];
        for (cell, modulus) in ground.all_cells().zip(moduli) {
            let (parts, region) =
                (&ground.elements[cell.triangles()], ground.region(&ground.elements[cell.first]));
            let diffusivity =
                ground.material(&parts[0]).permeability.unwrap_or(0.0) * modulus / ground.water_weight();
            let area: f64 = parts.iter().map(|part| part.area).sum();
            times[region.material] = times[region.material].min(area / diffusivity);
        }
        let crossing = times.into_iter().filter(|time| time.is_finite()).fold(0.0, f64::max);
        let first_step = (FIRST * crossing).clamp(FIRST_BOUNDS[0] * duration, FIRST_BOUNDS[1] * duration);
        Self { is_loading: ramp.is_none(), first_step, allowed: first_step, ..Self::default() }
    }

    /// When the next step ends, and whether that completes one of the stage's `parts`. No step leaves a sliver.
    pub(super) fn next_end(&self, duration: f64, ramp: Option<f64>, parts: Option<u64>) -> (f64, bool) {
        let ramp = ramp.filter(|&ramp| ramp > self.elapsed);
        let part_end = match parts {
            Some(parts) if self.parts_done + 1 < parts => {
                duration * (self.parts_done + 1) as f64 / parts as f64
            }
            _ => duration,
        };
        let stop = ramp.map_or(part_end, |ramp| part_end.min(ramp));
        let wanted = (GROWTH * (self.elapsed - self.since.0)).max(self.first_step);
        let length = wanted.min(LONGEST * ramp.unwrap_or(duration)).min(self.allowed);
        match ((stop - self.elapsed) / length - COUNT_TOLERANCE).ceil() {
            ..=1.0 => (stop, stop == part_end),
            count => (self.elapsed + (stop - self.elapsed) / count, false),
        }
    }

    /// For a step of this length: the time for which its last flow acts, and the share of the last step's storage that it repeats.
    pub(super) fn weights(&self, length: f64) -> (f64, f64) {
        match self.last.as_ref().filter(|_| self.since.1 >= DAMPED_STEPS).map(|last| length / last.0) {
            Some(ratio) => {
                (length * (1.0 + ratio) / (1.0 + 2.0 * ratio), ratio * ratio / (1.0 + 2.0 * ratio))
            }
            None => (length, 0.0),
        }
    }
}
