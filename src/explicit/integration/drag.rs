//! The drag of the damping on what moving supports take along, in a stage that runs until equilibrium.
//!
//! Elastic ground forgets it once the supports stop. Ground that slides, yields or cracks under it does not.

use glam::DVec2;
use serde::{Deserialize, Serialize};

use crate::compute::team;
use crate::model::Nodes;

/// The supports slow down to keep it under this share of the greatest static force that they have met.
const MOST_DRAG: f64 = 0.02;

/// Forces are given as work per unit of the stage's progress.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Drag {
    /// All that the model had dissipated by the last round, but for damping.
    dissipated: Option<f64>,
    greatest_static: f64,
    /// Its work in the rounds that dissipated anything.
    work: f64,
    /// For how long the supports have moved.
    pub duration: f64,
}

/// One round of the supports' motion.
pub struct Drive<'a> {
    /// Node, axis, and travel over the stage.
    pub driven: &'a [(usize, usize, f64)],
    /// It is 0 along an axis that is held, where nothing is damped.
    pub inverse_mass: &'a [DVec2],
    /// Of the stage's progress, per second.
    pub rate: f64,
    pub damping: f64,
    pub span: f64,
}

impl Drag {
    /// Returns what the speed of the supports is to be multiplied by, which is at most 1.
    pub fn measure(
        &mut self,
        nodes: &Nodes,
        Drive { driven, inverse_mass, rate, damping, span }: Drive,
        dissipated: f64,
    ) -> f64 {
        let is_lasting = self.dissipated.replace(dissipated).is_some_and(|before| dissipated > before);
        if driven.is_empty() || rate <= 0.0 {
            return 1.0;
        }
        // What moves faster than the supports has snapped or fallen, and would at any pace.
        let fastest = rate * driven.iter().map(|own| own.2.abs()).fold(0.0, f64::max);
        let doubled_energy = team::sum(nodes.mass.len(), |node| {
            let free = DVec2::select(
                inverse_mass[node].cmpgt(DVec2::ZERO),
                nodes.motion[node].velocity,
                DVec2::ZERO,
            );
            nodes.mass[node] * free.length_squared().min(fastest * fastest)
        });
        let drag = damping * doubled_energy / rate;
        let resisted: f64 = driven.iter().map(|&(node, axis, travel)| nodes.force[node][axis] * travel).sum();
        self.greatest_static = self.greatest_static.max((-resisted - drag).abs());
        self.duration += span;
        if !is_lasting || drag == 0.0 {
            return 1.0;
        }
        self.work += drag * rate * span;
        (MOST_DRAG * self.greatest_static / drag).min(1.0)
    }

    /// Its mean over the move, as a share of the greatest static force.
    pub fn share(&self) -> f64 {
        if self.greatest_static > 0.0 { self.work / self.greatest_static } else { 0.0 }
    }
}
