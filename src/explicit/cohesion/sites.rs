//! Solves for the tractions at each site: a meshed node, with all of its copies and the points between them.

use std::ops::Range;

use glam::DVec2;

use super::point::{CohesivePoint, Frame, Work};
use crate::model::{Ground, Nodes};

/// Gauss-Seidel sweeps over a site end once no traction changes by this share of the tensile strength...
const TOLERANCE: f64 = 1e-4;
/// ...or after this many. What is left is corrected at the next step, which starts from these tractions.
const MOST_SWEEPS: usize = 6;

/// What every site of one step shares.
#[derive(Clone, Copy)]
pub struct Step<'a> {
    pub nodes: &'a Nodes,
    /// Along each axis, or 0 where the node is held.
    pub inverse_mass: &'a [DVec2],
    /// The time that the present forces will act for, and the length of the next step.
    pub kick: f64,
    pub time_step: f64,
}

/// Whole sites that one thread solves at a time. It is rebuilt from their points.
#[derive(Clone, Debug, Default)]
pub struct Batch {
    /// For each point.
    links: Vec<Link>,
    /// Each one's points, and its entries of `forces`.
    sites: Vec<[Range<usize>; 2]>,
    /// The result, by node.
    pub forces: Vec<(u32, DVec2)>,
    pub work: Work,
    scratch: Scratch,
}

#[derive(Clone, Copy, Debug)]
struct Link {
    /// The point's two nodes, among those of its site. At a crack's tip they are one.
    copies: [usize; 2],
    /// The nodes of its first face.
    ends: [u32; 2],
}

impl Batch {
    pub fn len(&self) -> usize {
        self.links.len()
    }

    pub fn add_site(&mut self, ground: &Ground, points: &[CohesivePoint]) {
        let (first_point, first_node) = (self.links.len(), self.forces.len());
        for point in points {
            let copies = point.corners().map(|corner| {
                let node = ground.node(corner);
                self.forces[first_node..].iter().position(|known| known.0 == node).unwrap_or_else(|| {
                    self.forces.push((node, DVec2::ZERO));
                    self.forces.len() - 1 - first_node
                })
            });
            self.links.push(Link { copies, ends: ground.ends(point.faces[0]) });
        }
        if self.links[first_point..].iter().any(|link| link.copies[0] != link.copies[1]) {
            self.sites.push([first_point..self.links.len(), first_node..self.forces.len()]);
        } else {
            self.forces.truncate(first_node);
        }
    }

    pub fn solve(&mut self, points: &mut [CohesivePoint], step: Step) {
        self.work = Work::default();
        self.scratch.read(&self.forces, &self.links, step);
        for site in &self.sites {
            self.scratch.solve(site, points, &self.links, &mut self.forces, step.time_step, &mut self.work);
        }
    }
}

#[derive(Clone, Debug, Default)]
struct Scratch {
    /// For each node of the batch.
    copies: Vec<Copy>,
    /// Along the face of each of its points.
    spans: Vec<DVec2>,
    /// Of one site.
    pairs: Vec<Pair>,
}

#[derive(Clone, Debug)]
struct Copy {
    position: DVec2,
    /// Over the next step, under the tractions so far.
    velocity: DVec2,
    /// The velocity that a unit force gives it, along each axis.
    mobility: DVec2,
}

/// A point whose two nodes differ.
#[derive(Clone, Debug)]
struct Pair {
    point: usize,
    copies: [usize; 2],
    frame: Frame,
    jump: DVec2,
    compliance: f64,
}

impl Scratch {
    /// The nodes lie all over memory, and are fetched soonest in loops that do nothing else.
    fn read(
        &mut self,
        forces: &[(u32, DVec2)],
        links: &[Link],
        Step { nodes, inverse_mass, kick, .. }: Step,
    ) {
        self.copies.clear();
        self.copies.extend(forces.iter().map(|&(node, _)| {
            let (motion, mobility) = (nodes.motion[node as usize], kick * inverse_mass[node as usize]);
            Copy {
                position: motion.position,
                velocity: motion.velocity + mobility * nodes.force[node as usize],
                mobility,
            }
        }));
        let position = |node: u32| nodes.motion[node as usize].position;
        self.spans.clear();
        self.spans.extend(links.iter().map(|link| position(link.ends[1]) - position(link.ends[0])));
    }

    fn solve(
        &mut self,
        [own, nodes]: &[Range<usize>; 2],
        points: &mut [CohesivePoint],
        links: &[Link],
        forces: &mut [(u32, DVec2)],
        time_step: f64,
        work: &mut Work,
    ) {
        let (points, links, spans) =
            (&mut points[own.clone()], &links[own.clone()], &self.spans[own.clone()]);
        let (forces, copies, pairs) =
            (&mut forces[nodes.clone()], &mut self.copies[nodes.clone()], &mut self.pairs);
        pairs.clear();
        let pull = |copies: &mut [Copy], [first, second]: [usize; 2], force: DVec2| {
            copies[first].velocity += copies[first].mobility * force;
            copies[second].velocity -= copies[second].mobility * force;
        };
        for (index, (point, &Link { copies: [first, second], .. })) in
            points.iter_mut().zip(links).enumerate()
        {
            let compliance = point.area * (copies[first].mobility + copies[second].mobility).max_element();
            // Supports that hold both copies fast leave the face nothing to do.
            if first == second || compliance == 0.0 {
                continue;
            }
            let ((tangent, length), jump) =
                (spans[index].normalize_and_length(), copies[second].position - copies[first].position);
            let frame = Frame(tangent);
            point.wear_by(frame, length, jump);
            pull(copies, [first, second], point.area * frame.global(point.traction));
            pairs.push(Pair { point: index, copies: [first, second], frame, jump, compliance });
        }
        for _ in 0..MOST_SWEEPS {
            let mut has_converged = true;
            for &Pair { point, copies: [first, second], frame, jump, compliance } in pairs.iter() {
                let point = &mut points[point];
                let rate = frame.local(copies[second].velocity - copies[first].velocity);
                let traction = point.resist(frame.local(jump).y, rate, compliance, time_step);
                let change = traction - std::mem::replace(&mut point.traction, traction);
                pull(copies, [first, second], point.area * frame.global(change));
                has_converged &= change.abs().max_element() <= TOLERANCE * point.strength.tensile_strength;
            }
            if has_converged {
                break;
            }
        }
        forces.iter_mut().for_each(|force| force.1 = DVec2::ZERO);
        for &Pair { point, copies: [first, second], frame, jump, .. } in pairs.iter() {
            points[point].commit(frame, jump, work);
            forces[first].1 += points[point].force;
            forces[second].1 -= points[point].force;
        }
    }
}
