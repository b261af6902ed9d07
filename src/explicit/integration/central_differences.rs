//! Moves the nodes: central differences, written as a half kick, a drift and a half kick, so that
//! positions and velocities are known at the same instants and the step may vary.

use fearless_simd::dispatch;
use glam::DVec2;
use serde::{Deserialize, Serialize};

use super::cancelling::Cancelling;
use crate::compute::lanes::{Motion, instructions};
use crate::compute::ranks::Owners;
use crate::compute::team::Direction::Backwards;
use crate::compute::{NODES_PER_CHUNK, prefetch};
use crate::explicit::cohesion::Cohesion;
use crate::explicit::contact::Contact;
use crate::explicit::triangles::Triangles;
use crate::model::Nodes;

/// Nodes are moved so many at a time, and asked for so many before their turn.
const STRIDE: usize = 16;
const AHEAD: usize = 160;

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
    /// The nodal forces of the loads; empty if there are none.
    pub applied: &'a [DVec2],
    pub cancelling: &'a Cancelling,
    /// The inverse mass along each axis, or 0 where the node is held or absent.
    pub inverse_mass: &'a [DVec2],
}

/// The work of half a step.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Work {
    pub cancelling: f64,
    pub damping: f64,
}

/// The step that ends, and the one that begins. Taking both at once gives the same bits as taking them in turn.
pub type Steps = [Option<Step>; 2];

/// For each chunk, the work of each of those. `None` while it waits for its cohesive faces.
pub struct Works(Vec<Option<[Work; 2]>>);

impl Forces<'_> {
    /// Gathers the forces at the end of a step, if one ends, and moves the nodes.
    ///
    /// Cohesive faces answer all the other forces, so the chunks that they read are only gathered, and left to [`Self::answer`].
    pub fn integrate(&self, nodes: &mut Nodes, cohesion: &Cohesion, steps: Steps) -> Works {
        let (pieces, mass) = pieces(nodes);
        Works(Backwards.map(pieces, |piece| {
            if !self.owners.has_chunk(piece.0) {
                return Some(Default::default());
            }
            let mut chunk = self.chunk(piece, mass);
            dispatch!(instructions(), _simd => {
                if let Some(ending) = steps[0] {
                    self.gather(&mut chunk, ending.progress[1]);
                    if cohesion.assembly.touches(chunk.index) {
                        return None;
                    }
                }
                (0..AHEAD).step_by(STRIDE).for_each(|start| chunk.prefetch(start));
                Some(chunk.advance(steps))
            })
        }))
    }

    /// Adds the forces of the cohesive faces, and moves the nodes that have waited for them.
    pub fn answer(&self, nodes: &mut Nodes, cohesion: &Cohesion, steps: Steps, works: &mut Works) {
        let (pieces, mass) = pieces(nodes);
        Backwards.for_each(pieces.zip(&mut works.0).filter(|own| own.1.is_none()), |(piece, work)| {
            let mut chunk = self.chunk(piece, mass);
            *work = dispatch!(instructions(), _simd => {
                (0..AHEAD).step_by(STRIDE).for_each(|start| chunk.prefetch(start));
                prefetch::all(chunk.force);
                cohesion.assembly.prefetch(chunk.index, |batch| cohesion.buffer(batch));
                cohesion.assembly.collect(chunk.index, |batch| cohesion.buffer(batch), chunk.force);
                Some(chunk.advance(steps))
            });
        });
    }

    /// Over all chunks.
    pub fn total(&self, Works(mut works): Works, steps: Steps) -> [Work; 2] {
        if steps.iter().flatten().any(|step| step.damping != 0.0 || !self.cancelling.forces().is_empty()) {
            self.owners.ranks.fill_in(&mut works, |chunk| self.owners.has_chunk(chunk));
        }
        works.into_iter().flatten().fold(Default::default(), |sums: [Work; 2], works| {
            [0, 1].map(|half| Work {
                cancelling: sums[half].cancelling + works[half].cancelling,
                damping: sums[half].damping + works[half].damping,
            })
        })
    }

    fn chunk<'a>(&'a self, (index, (motion, force)): Piece<'a>, mass: &'a [f64]) -> Chunk<'a> {
        let range = index * NODES_PER_CHUNK..index * NODES_PER_CHUNK + motion.len();
        let (mass, inverse_mass) = (&mass[range.clone()], &self.inverse_mass[range]);
        Chunk { index, motion, force, mass, inverse_mass, cancelling: self.cancelling }
    }

    #[inline(always)]
    fn gather(&self, &mut Chunk { index, ref mut force, mass, .. }: &mut Chunk, progress: f64) {
        let of_patch = |patch: usize| &self.triangles.patches[patch].buffer;
        let of_zone = |zone: usize| &*self.contact.zones[zone].buffer;
        prefetch::all(mass);
        prefetch::all(force);
        self.triangles.assembly.prefetch(index, of_patch);
        force.iter_mut().zip(mass).for_each(|(force, &mass)| *force = mass * self.gravity + 0.0);
        let applied = self.applied.get(index * NODES_PER_CHUNK..).unwrap_or_default();
        force.iter_mut().zip(applied).for_each(|(force, &applied)| *force += applied);
        self.cancelling.of_chunk(index).for_each(|(node, own)| force[node] += (1.0 - progress) * own);
        self.contact.assembly.prefetch(index, of_zone);
        self.triangles.assembly.collect(index, of_patch, force);
        self.contact.assembly.collect(index, of_zone, force);
    }
}

/// A chunk's number, and what a pass changes of its nodes.
type Piece<'a> = (usize, (&'a mut [Motion], &'a mut [DVec2]));

/// With the masses.
fn pieces(
    Nodes { motion, force, mass, .. }: &mut Nodes,
) -> (impl ExactSizeIterator<Item = Piece<'_>>, &[f64]) {
    (motion.chunks_mut(NODES_PER_CHUNK).zip(force.chunks_mut(NODES_PER_CHUNK)).enumerate(), mass)
}

struct Chunk<'a> {
    index: usize,
    motion: &'a mut [Motion],
    force: &'a mut [DVec2],
    mass: &'a [f64],
    inverse_mass: &'a [DVec2],
    cancelling: &'a Cancelling,
}

impl Chunk<'_> {
    #[inline(always)]
    fn advance(&mut self, [ending, beginning]: Steps) -> [Work; 2] {
        let Some((old, new)) =
            ending.zip(beginning).filter(|(old, new)| old.damping == 0.0 && new.damping == 0.0)
        else {
            return [ending.map(|step| self.end(step)), beginning.map(|step| self.begin(step))]
                .map(Option::unwrap_or_default);
        };
        // The usual case, in one pass.
        for start in (0..self.motion.len()).step_by(STRIDE) {
            let own = start..self.motion.len().min(start + STRIDE);
            self.prefetch(start + AHEAD);
            let (motion, force) = (&mut self.motion[own.clone()], &self.force[own.clone()]);
            for (motion, (&force, &inverse_mass)) in
                motion.iter_mut().zip(force.iter().zip(&self.inverse_mass[own]))
            {
                motion.velocity += 0.5 * old.duration * inverse_mass * force;
                motion.velocity += 0.5 * new.duration * inverse_mass * force;
                motion.position += new.duration * motion.velocity;
            }
        }
        [Work::default(), Work { cancelling: self.cancelling_work(new), damping: 0.0 }]
    }

    #[inline(always)]
    fn prefetch(&self, start: usize) {
        let own = start..start + STRIDE;
        if let Some((motion, inverse_mass)) = self.motion.get(own.clone()).zip(self.inverse_mass.get(own)) {
            prefetch::all(motion);
            prefetch::all(inverse_mass);
        }
    }

    /// The first half kick, and the drift.
    #[inline(always)]
    fn begin(&mut self, step: Step) -> Work {
        let half = 0.5 * step.duration;
        let mut work = Work::default();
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
                work.damping += half * damping.dot(motion.velocity);
            }
        }
        Work { cancelling: self.cancelling_work(step), ..work }
    }

    /// The second half kick. Damping is taken at the velocity that results, which is always stable.
    #[inline(always)]
    fn end(&mut self, step: Step) -> Work {
        let half = 0.5 * step.duration;
        let mut work = Work::default();
        let nodes = self.motion.iter_mut().zip(self.force.iter().zip(self.inverse_mass));
        if step.damping == 0.0 {
            nodes
                .for_each(|(motion, (&force, &inverse_mass))| motion.velocity += half * inverse_mass * force);
        } else {
            let rate = step.damping / (1.0 + half * step.damping);
            for ((motion, (&force, &inverse_mass)), &mass) in nodes.zip(self.mass) {
                let damping =
                    rate * mass * (mass * inverse_mass) * (motion.velocity + half * inverse_mass * force);
                work.damping += half * damping.dot(motion.velocity);
                motion.velocity += half * inverse_mass * (force - damping);
            }
        }
        work
    }

    /// Over a step whose drift has been made.
    #[inline(always)]
    fn cancelling_work(&self, step: Step) -> f64 {
        let forces = self.cancelling.of_chunk(self.index);
        let power = forces.fold(0.0, |power, (node, force)| power + force.dot(self.motion[node].velocity));
        step.duration * power * (1.0 - 0.5 * (step.progress[0] + step.progress[1]))
    }
}
