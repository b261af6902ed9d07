//! The supports, loads, absorbing faces and rigid bodies, laid out for the nodes' pass.

use glam::{DMat2, DVec2};

use super::applied::Found;
use super::central_differences::Step;
use crate::compute::team;
use crate::model::{Changes, Model, Nodes, loads};
use crate::scenario::Timetable;

#[derive(Clone, Debug, Default)]
pub struct Boundary {
    /// The inverse mass along each axis, or 0 where the node is held or absent.
    pub inverse_mass: Vec<DVec2>,
    /// The supports that move: node, axis, and travel over the stage.
    pub driven: Vec<(usize, usize, f64)>,
    /// For each table, the entries of `driven` that follow it.
    timed: Vec<(Timetable, Vec<usize>)>,
    pub found: Found,
    dashpots: Vec<(usize, DMat2)>,
    /// The nodes of each rigid body that is free along some axis.
    rigid: Vec<Vec<u32>>,
}

impl Boundary {
    pub fn lay_out(&mut self, model: &Model) {
        self.inverse_mass.clear();
        self.inverse_mass.extend(model.ground.nodes.mass.iter().copied().map(inverse));
        self.lay_out_supports(model);
        self.lay_out_rigid_bodies(model);
        (self.found, self.dashpots) = (Found::default(), loads::dashpots(&model.loads, &model.ground));
    }

    /// The same, when only splitting has changed the masses.
    pub fn follow(&mut self, model: &Model, changes: &Changes) {
        let (ground, known) = (&model.ground, self.inverse_mass.len());
        self.inverse_mass.extend(ground.nodes.mass[known..].iter().copied().map(inverse));
        let touched = changes.touched.iter().flat_map(|&element| ground.elements[element].nodes);
        let mut is_any_held = false;
        for node in touched.chain(changes.parents.iter().flat_map(|own| own.1)) {
            let inverse_mass = &mut self.inverse_mass[node as usize];
            is_any_held |= inverse_mass.min_element() == 0.0;
            *inverse_mass = inverse(ground.nodes.mass[node as usize]);
        }
        if is_any_held {
            self.lay_out_supports(model);
        }
        if changes.touched.iter().any(|&element| ground.region(&ground.elements[element]).rigid) {
            self.lay_out_rigid_bodies(model);
        }
        self.dashpots = loads::dashpots(&model.loads, ground);
    }

    fn lay_out_supports(&mut self, model: &Model) {
        let Self { inverse_mass, driven, timed, .. } = self;
        let mass = &model.ground.nodes.mass;
        (*driven, *timed) = (Vec::new(), Vec::new());
        for (node, support) in model.supports.deciding() {
            inverse_mass[node][support.axis] = 0.0;
            if support.travel == 0.0 || mass[node] == 0.0 {
                continue;
            }
            if let Some(table) = &support.table {
                match timed.iter_mut().find(|known| known.0 == *table) {
                    Some(known) => known.1.push(driven.len()),
                    None => timed.push((table.clone(), vec![driven.len()])),
                }
            }
            driven.push((node, support.axis, support.travel));
        }
    }

    fn lay_out_rigid_bodies(&mut self, model: &Model) {
        let (Self { inverse_mass, rigid, .. }, mass) = (self, &model.ground.nodes.mass);
        *rigid = model.ground.rigid_bodies();
        rigid.iter_mut().for_each(|nodes| nodes.retain(|&node| mass[node as usize] > 0.0));
        rigid.retain(|nodes| nodes.first().is_some_and(|&node| inverse_mass[node as usize] != DVec2::ZERO));
    }

    /// Those whose motion and force it reads.
    pub fn nodes(&self) -> impl Iterator<Item = u32> {
        let single = self.driven.iter().map(|own| own.0).chain(self.dashpots.iter().map(|own| own.0));
        single.map(|node| node as u32).chain(self.rigid.iter().flatten().copied())
    }

    /// Whether anything has to be done between the end of one step and the beginning of the next.
    pub fn acts_between_steps(&self) -> bool {
        !(self.timed.is_empty() && self.dashpots.is_empty() && self.rigid.is_empty())
    }

    /// Amends the forces and velocities that a step has ended with. Returns the energy absorbed.
    ///
    /// A dashpot goes by the velocity that results, which is stable at any step.
    pub fn end_step(&self, nodes: &mut Nodes, step: Step) -> f64 {
        let mut power = 0.0;
        for &(node, dashpot) in &self.dashpots {
            let kick = DMat2::from_diagonal(0.5 * step.duration * self.inverse_mass[node]);
            let velocity = (DMat2::IDENTITY + kick * dashpot).inverse() * nodes.motion[node].velocity;
            nodes.motion[node].velocity = velocity;
            nodes.force[node] -= dashpot * velocity;
            power += velocity.dot(dashpot * velocity);
        }
        self.unite_rigid_bodies(nodes);
        power * step.duration
    }

    /// That of the nodal forces on the supports that move.
    pub fn resisted_power(&self, nodes: &Nodes) -> f64 {
        team::sum(self.driven.len(), |index| {
            let (node, axis, _) = self.driven[index];
            nodes.force[node][axis] * nodes.motion[node].velocity[axis]
        })
    }

    /// Gives all nodes of a rigid body its velocity and its acceleration.
    pub fn unite_rigid_bodies(&self, nodes: &mut Nodes) {
        for body in &self.rigid {
            let (mut mass, mut momentum, mut force) = (0.0, DVec2::ZERO, DVec2::ZERO);
            for node in body.iter().map(|&node| node as usize) {
                mass += nodes.mass[node];
                momentum += nodes.mass[node] * nodes.motion[node].velocity;
                force += nodes.force[node];
            }
            for node in body.iter().map(|&node| node as usize) {
                let (is_free, motion) = (self.inverse_mass[node].cmpgt(DVec2::ZERO), &mut nodes.motion[node]);
                motion.velocity = DVec2::select(is_free, momentum / mass, motion.velocity);
                nodes.force[node] = force * (nodes.mass[node] / mass);
            }
        }
    }

    /// Gives the supports that follow tables their velocities for a step. Returns the work of that.
    pub fn begin_step(&self, nodes: &mut Nodes, step: Step) -> f64 {
        let mut work = 0.0;
        for (table, members) in &self.timed {
            let rate = (table.factor(step.start + step.duration) - table.factor(step.start)) / step.duration;
            for &(node, axis, travel) in members.iter().map(|&member| &self.driven[member]) {
                work += drive(nodes, node, axis, travel * rate);
            }
        }
        work
    }
}

fn inverse(mass: f64) -> DVec2 {
    DVec2::splat(if mass > 0.0 { 1.0 / mass } else { 0.0 })
}

/// Sets a held node's speed, and returns the work of that.
pub fn drive(nodes: &mut Nodes, node: usize, axis: usize, speed: f64) -> f64 {
    let old = std::mem::replace(&mut nodes.motion[node].velocity[axis], speed);
    0.5 * nodes.mass[node] * (speed * speed - old * old)
}
