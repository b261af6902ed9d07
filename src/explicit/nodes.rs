//! Moves the nodes: central differences, written as a half kick, a drift and a half kick, so that
//! positions and velocities are known at the same instants and the step may vary.

use glam::DVec2;

use super::patches::Patches;
use crate::compute::NODES_PER_CHUNK;
use crate::compute::lanes::Motion;
use crate::compute::team::{Queue, together};
use crate::contact::Contact;
use crate::model::Nodes;

/// One time step, with how far the stage's changes are made at its start and its end.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    /// From the start of the stage.
    pub start: f64,
    pub duration: f64,
    pub progress: [f64; 2],
    /// Force per momentum.
    pub drag: f64,
}

/// Where the forces on the nodes come from.
pub struct Forces<'a> {
    pub patches: &'a Patches,
    pub contact: &'a Contact,
    pub gravity: DVec2,
    /// Of pressures and forces; empty if there are none.
    pub applied: &'a [DVec2],
    /// What stands in for the stage's sudden changes, at its start; empty if there is no ramp.
    pub fading: &'a [DVec2],
    /// The inverse mass along each axis, or 0 where the node is held or absent.
    pub mobility: &'a [DVec2],
}

/// The work of half a step.
#[derive(Clone, Copy, Default)]
pub struct Work {
    pub fading: f64,
    pub drag: f64,
}

impl Forces<'_> {
    /// Ends one step and begins the next, either or both, in one pass over the nodes.
    /// Doing both at once gives the same bits as doing them in turn.
    pub fn integrate(&self, nodes: &mut Nodes, ending: Option<Step>, beginning: Option<Step>) -> [Work; 2] {
        let mut works = vec![[Work::default(); 2]; nodes.mass.len().div_ceil(NODES_PER_CHUNK)];
        let chunks = nodes.motion.chunks_mut(NODES_PER_CHUNK).zip(nodes.force.chunks_mut(NODES_PER_CHUNK));
        let chunks = Queue::of(chunks.zip(&mut works).enumerate());
        together(|| {
            chunks.drain(|(index, ((motion, force), work))| {
                let range = index * NODES_PER_CHUNK..index * NODES_PER_CHUNK + motion.len();
                let (mass, mobility) = (&nodes.mass[range.clone()], &self.mobility[range.clone()]);
                let mut chunk = Chunk {
                    motion,
                    force,
                    mass,
                    mobility,
                    fading: self.fading.get(range.clone()).unwrap_or_default(),
                };
                if let Some(step) = ending {
                    self.gather(
                        index,
                        self.applied.get(range).unwrap_or_default(),
                        &mut chunk,
                        step.progress[1],
                    );
                }
                *work = chunk.advance(ending, beginning);
            })
        });
        works.into_iter().fold(Default::default(), |sums: [Work; 2], works| {
            [0, 1].map(|half| Work {
                fading: sums[half].fading + works[half].fading,
                drag: sums[half].drag + works[half].drag,
            })
        })
    }

    fn gather(&self, index: usize, applied: &[DVec2], chunk: &mut Chunk, progress: f64) {
        chunk.force.iter_mut().zip(chunk.mass).for_each(|(force, &mass)| *force = mass * self.gravity + 0.0);
        chunk.force.iter_mut().zip(applied).for_each(|(force, &applied)| *force += applied);
        chunk
            .force
            .iter_mut()
            .zip(chunk.fading)
            .for_each(|(force, &fading)| *force += (1.0 - progress) * fading);
        self.patches.assembly.collect(index, |patch| &self.patches.list[patch].buffer, chunk.force);
        self.contact.assembly.collect(index, |zone| &self.contact.zones[zone].buffer, chunk.force);
    }
}

struct Chunk<'a> {
    motion: &'a mut [Motion],
    force: &'a mut [DVec2],
    mass: &'a [f64],
    mobility: &'a [DVec2],
    fading: &'a [DVec2],
}

impl Chunk<'_> {
    fn advance(&mut self, ending: Option<Step>, beginning: Option<Step>) -> [Work; 2] {
        let Some((old, new)) = ending.zip(beginning).filter(|(old, new)| old.drag == 0.0 && new.drag == 0.0)
        else {
            return [ending.map(|step| self.end(step)), beginning.map(|step| self.begin(step))]
                .map(Option::unwrap_or_default);
        };
        // The usual case, in one pass.
        for (motion, (&force, &mobility)) in self.motion.iter_mut().zip(self.force.iter().zip(self.mobility))
        {
            motion.velocity += 0.5 * old.duration * mobility * force;
            motion.velocity += 0.5 * new.duration * mobility * force;
            motion.position += new.duration * motion.velocity;
        }
        [Work::default(), Work { fading: self.fading_work(new), drag: 0.0 }]
    }

    fn fading_work(&self, step: Step) -> f64 {
        let power: f64 =
            self.motion.iter().zip(self.fading).map(|(motion, fading)| fading.dot(motion.velocity)).sum();
        step.duration * power * (1.0 - 0.5 * (step.progress[0] + step.progress[1]))
    }

    /// The first half kick, and the drift.
    fn begin(&mut self, step: Step) -> Work {
        let half = 0.5 * step.duration;
        let mut work = Work::default();
        let nodes = self.motion.iter_mut().zip(self.force.iter().zip(self.mobility));
        if step.drag == 0.0 {
            for (motion, (&force, &mobility)) in nodes {
                motion.velocity += half * mobility * force;
                motion.position += step.duration * motion.velocity;
            }
        } else {
            for ((motion, (&force, &mobility)), &mass) in nodes.zip(self.mass) {
                let drag = step.drag * mass * (mass * mobility) * motion.velocity;
                motion.velocity += half * mobility * (force - drag);
                motion.position += step.duration * motion.velocity;
                work.drag += half * drag.dot(motion.velocity);
            }
        }
        Work { fading: self.fading_work(step), ..work }
    }

    /// The second half kick. Drag is taken at the velocity that results, which is always stable.
    fn end(&mut self, step: Step) -> Work {
        let half = 0.5 * step.duration;
        let mut work = Work::default();
        let nodes = self.motion.iter_mut().zip(self.force.iter().zip(self.mobility));
        if step.drag == 0.0 {
            nodes.for_each(|(motion, (&force, &mobility))| motion.velocity += half * mobility * force);
        } else {
            let rate = step.drag / (1.0 + half * step.drag);
            for ((motion, (&force, &mobility)), &mass) in nodes.zip(self.mass) {
                let drag = rate * mass * (mass * mobility) * (motion.velocity + half * mobility * force);
                work.drag += half * drag.dot(motion.velocity);
                motion.velocity += half * mobility * (force - drag);
            }
        }
        work
    }
}
