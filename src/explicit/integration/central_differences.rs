//! Moves the nodes: central differences, written as a half kick, a drift and a half kick, so that
//! positions and velocities are known at the same instants and the step may vary.

use fearless_simd::dispatch;
use glam::DVec2;
use serde::{Deserialize, Serialize};

use crate::compute::lanes::{Motion, instructions};
use crate::compute::ranks::Owners;
use crate::compute::{NODES_PER_CHUNK, prefetch, team};
use crate::explicit::cohesion::Cohesion;
use crate::explicit::contact::Contact;
use crate::explicit::triangles::Triangles;
use crate::model::Nodes;

/// Nodes are moved so many at a time, and asked for so many before their turn.
const STRIDE: usize = 16;
const AHEAD: usize = 96;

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
    /// Forces that cancel the stage's sudden changes at its start; empty if there is no ramp.
    pub cancelling: &'a [DVec2],
    /// The inverse mass along each axis, or 0 where the node is held or absent.
    pub inverse_mass: &'a [DVec2],
}

/// The forces that a pass gathers.
#[derive(Clone, Copy)]
pub enum Gathering<'a> {
    Nothing,
    /// All but those of cohesive faces, at the end of this step.
    Others(Step),
    /// These are added to the others.
    Cohesion(&'a Cohesion),
}

/// The work of half a step.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Work {
    pub cancelling: f64,
    pub damping: f64,
}

impl Forces<'_> {
    /// Gathers the forces at the end of a step, ends it and begins the next: any of these, in one pass
    /// over the nodes. Doing them at once gives the same bits as doing them in turn.
    pub fn integrate(
        &self,
        nodes: &mut Nodes,
        gathering: Gathering,
        ending: Option<Step>,
        beginning: Option<Step>,
    ) -> [Work; 2] {
        let chunks = nodes.motion.chunks_mut(NODES_PER_CHUNK).zip(nodes.force.chunks_mut(NODES_PER_CHUNK));
        let mut works = team::map(chunks.enumerate(), |(index, (motion, force))| {
            if !self.owners.has_chunk(index) {
                return Default::default();
            }
            let range = index * NODES_PER_CHUNK..index * NODES_PER_CHUNK + motion.len();
            let mut chunk = Chunk {
                motion,
                force,
                mass: &nodes.mass[range.clone()],
                inverse_mass: &self.inverse_mass[range.clone()],
                applied: self.applied.get(range.clone()).unwrap_or_default(),
                cancelling: self.cancelling.get(range).unwrap_or_default(),
            };
            dispatch!(instructions(), _simd => {
                match gathering {
                    Gathering::Nothing => {}
                    Gathering::Others(step) => self.gather(index, &mut chunk, step.progress[1]),
                    Gathering::Cohesion(cohesion) => {
                        prefetch::all(chunk.force);
                        cohesion.collect(index, chunk.force);
                    }
                }
                chunk.advance(ending, beginning)
            })
        });
        if [ending, beginning].iter().flatten().any(|step| step.damping != 0.0 || !self.cancelling.is_empty())
        {
            self.owners.ranks.fill_in(&mut works, |chunk| self.owners.has_chunk(chunk));
        }
        works.into_iter().fold(Default::default(), |sums: [Work; 2], works| {
            [0, 1].map(|half| Work {
                cancelling: sums[half].cancelling + works[half].cancelling,
                damping: sums[half].damping + works[half].damping,
            })
        })
    }

    #[inline(always)]
    fn gather(&self, index: usize, chunk: &mut Chunk, progress: f64) {
        prefetch::all(chunk.mass);
        prefetch::all(chunk.force);
        prefetch::all(chunk.cancelling);
        chunk.force.iter_mut().zip(chunk.mass).for_each(|(force, &mass)| *force = mass * self.gravity + 0.0);
        chunk.force.iter_mut().zip(chunk.applied).for_each(|(force, &applied)| *force += applied);
        chunk
            .force
            .iter_mut()
            .zip(chunk.cancelling)
            .for_each(|(force, &cancelling)| *force += (1.0 - progress) * cancelling);
        self.triangles.assembly.collect(index, |patch| &self.triangles.patches[patch].buffer, chunk.force);
        self.contact.assembly.collect(index, |zone| &self.contact.zones[zone].buffer, chunk.force);
    }
}

struct Chunk<'a> {
    motion: &'a mut [Motion],
    force: &'a mut [DVec2],
    mass: &'a [f64],
    inverse_mass: &'a [DVec2],
    applied: &'a [DVec2],
    cancelling: &'a [DVec2],
}

impl Chunk<'_> {
    #[inline(always)]
    fn advance(&mut self, ending: Option<Step>, beginning: Option<Step>) -> [Work; 2] {
        let Some((old, new)) =
            ending.zip(beginning).filter(|(old, new)| old.damping == 0.0 && new.damping == 0.0)
        else {
            return [ending.map(|step| self.end(step)), beginning.map(|step| self.begin(step))]
                .map(Option::unwrap_or_default);
        };
        // The usual case, in one pass.
        let mut power = 0.0;
        for start in (0..self.motion.len()).step_by(STRIDE) {
            let own = start..self.motion.len().min(start + STRIDE);
            self.prefetch(start + AHEAD);
            let (motion, force) = (&mut self.motion[own.clone()], &self.force[own.clone()]);
            for (motion, (&force, &inverse_mass)) in
                motion.iter_mut().zip(force.iter().zip(&self.inverse_mass[own.clone()]))
            {
                motion.velocity += 0.5 * old.duration * inverse_mass * force;
                motion.velocity += 0.5 * new.duration * inverse_mass * force;
                motion.position += new.duration * motion.velocity;
            }
            let pairs = motion.iter().zip(self.cancelling.get(own).unwrap_or_default());
            power = pairs.fold(power, |power, (motion, cancelling)| power + cancelling.dot(motion.velocity));
        }
        [Work::default(), Work { cancelling: cancelling_work(power, new), damping: 0.0 }]
    }

    #[inline(always)]
    fn prefetch(&self, start: usize) {
        for node in (start..start + STRIDE).step_by(4) {
            prefetch::item(self.motion, node);
            prefetch::item(self.motion, node + 2);
            prefetch::item(self.force, node);
            prefetch::item(self.inverse_mass, node);
            prefetch::item(self.cancelling, node);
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
        let pairs = self.motion.iter().zip(self.cancelling);
        let power = pairs.fold(0.0, |power, (motion, cancelling)| power + cancelling.dot(motion.velocity));
        Work { cancelling: cancelling_work(power, step), ..work }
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
}

/// From the `power` that they would have at their full size.
fn cancelling_work(power: f64, step: Step) -> f64 {
    step.duration * power * (1.0 - 0.5 * (step.progress[0] + step.progress[1]))
}
