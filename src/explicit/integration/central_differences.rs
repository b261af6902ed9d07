//! Moves the nodes: central differences, written as a half kick, a drift and a half kick, so that
//! positions and velocities are known at the same instants and the step may vary.

use fearless_simd::dispatch;
use glam::DVec2;

use super::applied::Applied;
use super::cancelling::Cancelling;
use crate::compute::NODES_PER_CHUNK;
use crate::compute::lanes::{Motion, instructions};
use crate::compute::ranks::Owners;
use crate::compute::team::Direction::Backwards;
use crate::explicit::cohesion::Cohesion;
use crate::explicit::contact::Contact;
use crate::explicit::triangles::Triangles;
use crate::explicit::work::{self, Work};
use crate::model::Nodes;

/// One time step, with how far the stage's changes are made at its start and its end.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    /// From the start of the stage.
    pub start: f64,
    pub duration: f64,
    /// The duration of the step after it; 0 if it is the stage's last.
    pub next: f64,
    pub progress: [f64; 2],
    /// Mass-proportional damping: force per momentum.
    pub damping: f64,
}

/// Where the forces on the nodes come from.
pub struct Forces<'a> {
    pub triangles: &'a Triangles,
    pub contact: &'a Contact,
    pub owners: &'a Owners,
    pub gravity: DVec2,
    pub applied: Applied<'a>,
    pub cancelling: &'a Cancelling,
    /// The inverse mass along each axis, or 0 where the node is held or absent.
    pub inverse_mass: &'a [DVec2],
}

/// The step that ends, and the one that begins. Taking both at once gives the same bits as taking them in turn.
pub type Steps = [Option<Step>; 2];

impl Forces<'_> {
    /// Gathers the forces at the end of a step, if one ends, and moves the nodes. Each chunk adds to its own of the `works`.
    ///
    /// Cohesive faces answer all the other forces, so the chunks that they read are only gathered, and left to [`Self::answer`].
    pub fn integrate(&self, nodes: &mut Nodes, cohesion: &Cohesion, steps: Steps, works: &mut Vec<Work>) {
        let (pieces, mass) = self.pieces(nodes, works);
        Backwards.for_each(pieces, |piece| {
            let mut chunk = self.chunk(piece, mass);
            dispatch!(instructions(), _simd => {
                if let Some(ending) = steps[0] {
                    self.gather(&mut chunk, ending.progress[1]);
                    if cohesion.assembly.touches(chunk.index) {
                        return;
                    }
                }
                chunk.advance(steps);
            });
        });
    }

    /// Adds the forces of the cohesive faces, and moves the nodes that have waited for them.
    pub fn answer(&self, nodes: &mut Nodes, cohesion: &Cohesion, steps: Steps, works: &mut Vec<Work>) {
        let (pieces, mass) = self.pieces(nodes, works);
        Backwards.for_each(pieces.filter(|piece| cohesion.assembly.touches(piece.0)), |piece| {
            let mut chunk = self.chunk(piece, mass);
            dispatch!(instructions(), _simd => {
                cohesion.assembly.prefetch(chunk.index, |batch| cohesion.buffer(batch));
                cohesion.assembly.collect(chunk.index, |batch| cohesion.buffer(batch), chunk.force);
                chunk.advance(steps);
            });
        });
    }

    /// Those of this rank, with the masses.
    fn pieces<'a>(
        &self,
        Nodes { motion, force, mass, .. }: &'a mut Nodes,
        works: &'a mut Vec<Work>,
    ) -> (impl Iterator<Item = Piece<'a>>, &'a [f64]) {
        let nodes = motion.chunks_mut(NODES_PER_CHUNK).zip(force.chunks_mut(NODES_PER_CHUNK));
        let works = work::of_pieces(works, nodes.len());
        (nodes.zip(works).enumerate().filter(|piece| self.owners.has_chunk(piece.0)), mass)
    }

    fn chunk<'a>(&'a self, (index, ((motion, force), work)): Piece<'a>, mass: &'a [f64]) -> Chunk<'a> {
        let range = index * NODES_PER_CHUNK..index * NODES_PER_CHUNK + motion.len();
        let (mass, inverse_mass) = (&mass[range.clone()], &self.inverse_mass[range]);
        Chunk {
            index,
            motion,
            force,
            work,
            mass,
            inverse_mass,
            cancelling: self.cancelling,
            applied: &self.applied,
        }
    }

    #[inline(always)]
    fn gather(&self, &mut Chunk { index, ref mut force, mass, .. }: &mut Chunk, progress: f64) {
        let of_patch = |patch: usize| &self.triangles.patches[patch].buffer;
        let of_zone = |zone: usize| &*self.contact.zones[zone].buffer;
        self.triangles.assembly.prefetch(index, of_patch);
        if self.applied.touches(index) {
            self.applied.collect(index, force);
            force.iter_mut().zip(mass).for_each(|(force, &mass)| *force += mass * self.gravity);
        } else {
            force.iter_mut().zip(mass).for_each(|(force, &mass)| *force = mass * self.gravity + 0.0);
        }
        self.cancelling.of_chunk(index).for_each(|(node, own)| force[node] += (1.0 - progress) * own);
        self.contact.assembly.prefetch(index, of_zone);
        self.triangles.assembly.collect(index, of_patch, force);
        self.contact.assembly.collect(index, of_zone, force);
    }
}

/// A chunk's number, and what a pass changes of it.
type Piece<'a> = (usize, ((&'a mut [Motion], &'a mut [DVec2]), &'a mut Work));

struct Chunk<'a> {
    index: usize,
    motion: &'a mut [Motion],
    force: &'a mut [DVec2],
    work: &'a mut Work,
    mass: &'a [f64],
    inverse_mass: &'a [DVec2],
    cancelling: &'a Cancelling,
    applied: &'a Applied<'a>,
}

impl Chunk<'_> {
    #[inline(always)]
    fn advance(&mut self, [ending, beginning]: Steps) {
        let Some((old, new)) =
            ending.zip(beginning).filter(|(old, new)| old.damping == 0.0 && new.damping == 0.0)
        else {
            if let Some(step) = ending {
                self.end(step);
            }
            if let Some(step) = beginning {
                self.begin(step);
            }
            return;
        };
        // The usual case, in one pass.
        for (motion, (&force, &inverse_mass)) in
            self.motion.iter_mut().zip(self.force.iter().zip(self.inverse_mass))
        {
            motion.velocity += 0.5 * old.duration * inverse_mass * force;
            motion.velocity += 0.5 * new.duration * inverse_mass * force;
            motion.position += new.duration * motion.velocity;
        }
        self.work.external += self.external_work(new);
    }

    /// The first half kick, and the drift.
    #[inline(always)]
    fn begin(&mut self, step: Step) {
        let (half, mut damped) = (0.5 * step.duration, 0.0);
        let nodes = self.motion.iter_mut().zip(self.force.iter().zip(self.inverse_mass));
        if step.damping == 0.0 {
            for (motion, (&force, &inverse_mass)) in nodes {
                motion.velocity += half * inverse_mass * force;
                motion.position += step.duration * motion.velocity;
            }
        } else {
            for ((motion, (&force, &inverse_mass)), &mass) in nodes.zip(self.mass) {
                let damping = step.damping * mass * (mass * inverse_mass) * motion.velocity;
                motion.velocity += half * inverse_mass * (force - damping);
                motion.position += step.duration * motion.velocity;
                damped += half * damping.dot(motion.velocity);
            }
        }
        self.work.damping += damped;
        self.work.external += self.external_work(step);
    }

    /// The second half kick. Damping is taken at the velocity that results, which is always stable.
    #[inline(always)]
    fn end(&mut self, step: Step) {
        let (half, mut damped) = (0.5 * step.duration, 0.0);
        let nodes = self.motion.iter_mut().zip(self.force.iter().zip(self.inverse_mass));
        if step.damping == 0.0 {
            nodes
                .for_each(|(motion, (&force, &inverse_mass))| motion.velocity += half * inverse_mass * force);
        } else {
            let rate = step.damping / (1.0 + half * step.damping);
            for ((motion, (&force, &inverse_mass)), &mass) in nodes.zip(self.mass) {
                let damping =
                    rate * mass * (mass * inverse_mass) * (motion.velocity + half * inverse_mass * force);
                damped += half * damping.dot(motion.velocity);
                motion.velocity += half * inverse_mass * (force - damping);
            }
        }
        self.work.damping += damped;
    }

    /// That of the forces which are kept by node, over a step whose drift has been made.
    #[inline(always)]
    fn external_work(&self, step: Step) -> f64 {
        let forces = self.cancelling.of_chunk(self.index);
        let power = forces.fold(0.0, |power, (node, force)| power + force.dot(self.motion[node].velocity));
        step.duration * power * (1.0 - 0.5 * (step.progress[0] + step.progress[1]))
            + self.applied.work(self.index, self.motion, step.duration)
    }
}
