//! Finds an equilibrium whose load factor is unknown too, so that the load may fall.
//!
//! The arc is measured in the strains of the stations that yield, not in all displacements. Those
//! strains grow even where the rest of the model springs back, and unloading cannot satisfy them.

use super::newton::Trouble;
use super::system::{Increment, System, Trial};
use crate::material::Tangent;

const HALVINGS: usize = 3;

impl System<'_> {
    /// Keeps the inelastic strain of the `first` trial, which must be the last one made.
    pub fn follow_arc(&mut self, first: Trial, most_iterations: u64) -> Result<Trial, Trouble> {
        let lost = |station: usize| {
            let response = &self.workspace.responses[station];
            if response.yields { self.elastic_tangent(station) - response.tangent } else { Tangent::ZERO }
        };
        let gauge = self.forces_of(&first.increment.displacement, lost);
        let mut trial = first;
        for _ in 0..most_iterations {
            if trial.excess <= 1.0 || !trial.excess.is_finite() {
                break;
            }
            self.iterations += 1;
            let load = self.load_rate(|station| self.tangent(station, 0.0));
            let [balancing, loading] =
                self.solve([&trial.unbalance, &load], 0.0, false).ok_or_else(|| self.stalled(&trial))?;
            let (balancing, loading) = (self.increment(&balancing, 0.0), self.increment(&loading, 1.0));
            let correction = balancing.plus(-balancing.work(&gauge) / loading.work(&gauge), &loading);
            trial = self.backtrack(trial, &correction);
        }
        if trial.excess <= 1.0 { Ok(trial) } else { Err(self.stalled(&trial)) }
    }

    /// Takes as much of the `correction` as lowers the unbalance, or else a little.
    fn backtrack(&mut self, start: Trial, correction: &Increment) -> Trial {
        let mut length = 1.0;
        for _ in 0..HALVINGS {
            let trial = self.try_increment(start.increment.plus(length, correction));
            if trial.excess < start.excess {
                return trial;
            }
            length *= 0.5;
        }
        self.try_increment(start.increment.plus(length, correction))
    }
}
