//! The forces of the loads, and of all that acts on the nodes as they do.

use glam::DVec2;

use super::settling::Settling;
use crate::compute::lanes::Motion;
use crate::compute::{NODES_PER_CHUNK, SparseForces, team};

/// Those that are found anew in every step.
#[derive(Clone, Debug, Default)]
pub struct Found {
    pub loads: SparseForces,
    pub strands: SparseForces,
    pub interfaces: SparseForces,
}

#[derive(Clone, Copy)]
pub struct Applied<'a> {
    pub found: &'a Found,
    /// By node. Empty while the ground is dry.
    pub water: &'a [DVec2],
    pub settling: &'a Settling,
}

impl Applied<'_> {
    fn sparse(&self) -> [&SparseForces; 3] {
        [&self.found.loads, &self.found.strands, &self.found.interfaces]
    }

    /// Whether any may act on this chunk of nodes.
    #[inline(always)]
    pub fn touches(&self, chunk: usize) -> bool {
        !(self.water.is_empty() && self.settling.forces.is_empty())
            || self.sparse().iter().any(|own| own.touches(chunk))
    }

    /// Replaces the `forces` of this chunk of nodes by them.
    #[inline(always)]
    pub fn collect(&self, chunk: usize, forces: &mut [DVec2]) {
        forces.fill(DVec2::ZERO);
        self.sparse().iter().for_each(|own| own.collect(chunk, forces));
        for (all, share) in [(self.water, 1.0), (&self.settling.forces, self.settling.share_after(0.0))] {
            forces.iter_mut().zip(from_chunk(all, chunk)).for_each(|(force, &own)| *force += share * own);
        }
    }

    /// That of the water and the settling forces on a chunk, over a step whose drift has been made. The others book their own.
    #[inline(always)]
    pub fn work(&self, chunk: usize, motion: &[Motion], duration: f64) -> f64 {
        let power = |all: &[DVec2]| {
            let each = from_chunk(all, chunk).iter().zip(motion);
            each.fold(DVec2::ZERO, |power, (force, motion)| power + force * motion.velocity).element_sum()
        };
        let share = self.settling.share_after(0.0).midpoint(self.settling.share_after(duration));
        duration * (power(self.water) + share * power(&self.settling.forces))
    }

    /// Of a `term` for each of so many `nodes`, from its number and its force. A node with no force must give none.
    pub fn sum(&self, nodes: usize, term: impl Fn(usize, DVec2) -> f64 + Sync) -> f64 {
        team::sum_over(nodes, NODES_PER_CHUNK, |nodes| {
            let chunk = nodes.start / NODES_PER_CHUNK;
            if !self.touches(chunk) {
                return 0.0;
            }
            let mut forces = [DVec2::ZERO; NODES_PER_CHUNK];
            self.collect(chunk, &mut forces);
            nodes.zip(forces).fold(0.0, |sum, (node, force)| sum + term(node, force))
        })
    }
}

#[inline(always)]
fn from_chunk(all: &[DVec2], chunk: usize) -> &[DVec2] {
    all.get(chunk * NODES_PER_CHUNK..).unwrap_or_default()
}
