//! Finds an equilibrium whose load factor is unknown too, so that the load may fall.
//!
//! The arc is measured in the strains of the integration points that yield, not in all displacements. Those
//! strains grow even where the rest of the model springs back, and unloading cannot satisfy them.

use super::increment::Increment;
use super::newton::Divergence;
use super::system::{System, Trial};
use crate::material::Tangent;

/// A correction that raises the residual is halved up to this many times.
const HALVINGS: usize = 3;

impl System<'_> {
    /// Keeps the inelastic strain of the `first` trial, which must be the last one made.
    pub fn follow_arc(&mut self, first: Trial, most_iterations: u64) -> Result<Trial, Divergence> {
        let lost = |point: usize| {
            let response = &self.workspace.responses[point];
            if response.yields { self.elastic_tangent(point) - response.tangent } else { Tangent::ZERO }
        };
        let constraint = self.forces_of(&first.increment.displacement, lost);
        let mut trial = first;
        for _ in 0..most_iterations {
            if trial.residual_ratio <= 1.0 || !trial.residual_ratio.is_finite() {
                break;
            }
            self.iterations += 1;
            let load = self.load_rate(|point| self.tangent(point, 0.0));
            let [balancing, loading] =
                self.solve([&trial.residual, &load], 0.0, false).ok_or_else(|| self.stalled(&trial))?;
            let (balancing, loading) = (self.increment(&balancing, 0.0), self.increment(&loading, 1.0));
            let correction =
                balancing.plus(-balancing.work(&constraint) / loading.work(&constraint), &loading);
            trial = self.backtrack(trial, &correction);
        }
        if trial.residual_ratio <= 1.0 { Ok(trial) } else { Err(self.stalled(&trial)) }
    }

    /// Takes as much of the `correction` as lowers the residual, or else a little.
    fn backtrack(&mut self, start: Trial, correction: &Increment) -> Trial {
        let mut length = 1.0;
        for _ in 0..HALVINGS {
            let trial = self.try_increment(start.increment.plus(length, correction));
            if trial.residual_ratio < start.residual_ratio {
                return trial;
            }
            length *= 0.5;
        }
        self.try_increment(start.increment.plus(length, correction))
    }
}
