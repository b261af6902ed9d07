//! The two edits that part elements: severing an edge, and cutting through an element. Both keep
//! mass and momentum.

use glam::DVec2;
use rustc_hash::FxHashMap;

use super::element::Element;
use super::geometry::Ground;
use crate::compute::lanes::Motion;
use crate::mesh::{Edge, EdgeId, Neighbour};

/// An element that was cut in two, from a corner to a new node on the edge opposite.
#[derive(Clone, Copy, Debug)]
pub struct Cut {
    /// The edge that was divided. Its element keeps the first part of it.
    pub edge: EdgeId,
    /// The new element. It has the second part, and the whole of the next edge.
    pub child: usize,
}

impl Cut {
    pub fn second_part(self) -> EdgeId {
        EdgeId::new(self.child, self.edge.corner())
    }

    /// Adds the child to these `elements` if they have the one that was cut. They are in rising order, and stay so.
    pub fn pass_on(self, elements: &mut Vec<usize>) {
        if elements.binary_search(&self.edge.element()).is_ok() {
            elements.push(self.child);
        }
    }

    /// The new name of an edge, or of the corner that it starts from.
    pub fn renamed(self, old: EdgeId) -> EdgeId {
        if old == self.edge.next() { self.second_part().next() } else { old }
    }
}

/// What edits have done, for those who keep data of their own on the mesh.
#[derive(Clone, Debug, Default)]
pub struct Changes {
    /// Each new node, and the two that it lies between. A copy of a node has that node twice.
    pub parents: Vec<(u32, [u32; 2])>,
    /// The elements on the two sides of each new crack.
    pub severed: Vec<[usize; 2]>,
    /// In the order made.
    pub cuts: Vec<Cut>,
    /// Elements whose nodes, edges or history changed.
    pub touched: Vec<usize>,
    /// Elements that have come adrift or flown off, and keep no pressure.
    pub shed: Vec<usize>,
    /// Kinetic energy lost in lumping the masses of cut elements anew.
    pub energy: f64,
}

impl Changes {
    /// Shares out, by mass, what was on each node among its copies.
    pub fn share_out(&self, ground: &Ground, forces: &mut Vec<DVec2>) {
        forces.resize(ground.nodes.mass.len(), DVec2::ZERO);
        // Each copy passes on what its own copies are owed.
        let mut masses: FxHashMap<u32, f64> = FxHashMap::default();
        let mut shares = Vec::new();
        for &(new, [old, _]) in self.parents.iter().rev().filter(|(_, [one, other])| one == other) {
            let [kept, given] =
                [old, new].map(|node| *masses.get(&node).unwrap_or(&ground.nodes.mass[node as usize]));
            masses.insert(old, kept + given);
            shares.push((old as usize, new as usize, if given > 0.0 { given / (kept + given) } else { 0.0 }));
        }
        for (old, new, share) in shares.into_iter().rev() {
            forces[new] = share * forces[old];
            forces[old] *= 1.0 - share;
        }
    }
}

impl Ground {
    fn set_neighbour(&mut self, edge: EdgeId, neighbour: Neighbour) {
        self.elements[edge.element()].edges[edge.corner()].neighbour = neighbour;
    }

    pub fn set_neighbours(&mut self, faces: [EdgeId; 2], neighbour: Neighbour) {
        faces.into_iter().for_each(|face| self.set_neighbour(face, neighbour));
    }

    /// Turns a bonded edge into a crack that is spent from the start.
    pub fn sever(&mut self, edge: EdgeId, changes: &mut Changes) {
        self.split_cohesively(edge, changes);
        self.open_crack(edge, false, changes);
    }

    /// Turns a bonded edge into a pair of cohesive faces, and splits each end node whose fan that parts.
    pub fn split_cohesively(&mut self, edge: EdgeId, changes: &mut Changes) {
        // Absent elements must not hold the two sides of the crack together.
        for end in [edge, edge.next()] {
            let fan = self.fan(end);
            for face in fan.faces() {
                self.part_from_absent(face, changes);
            }
        }
        if let Some(twin) = self.twin(edge) {
            self.unbond(edge, [twin, edge].map(Neighbour::Cohesive), changes);
        }
    }

    /// Turns a pair of cohesive faces into a spent crack.
    pub fn open_crack(&mut self, face: EdgeId, in_shear: bool, changes: &mut Changes) {
        let Some(twin) = self.cohesive_twin(face) else { return };
        self.crack_length += self.meshed_span(face).length();
        changes.severed.push([face.element(), twin.element()]);
        for face in [face, twin] {
            let edge = &mut self.elements[face.element()].edges[face.corner()];
            (edge.neighbour, edge.in_shear) = (Neighbour::Crack, in_shear);
            changes.touched.push(face.element());
        }
    }

    /// Splits each node where only absent elements join the active ones, as at the mouth of a joint
    /// whose support has been dug away. It would be a hinge that no rock is left to hold.
    /// The regions that are yet to arrive, if any are given, stay joined.
    pub fn undo_hinges(&mut self, to_arrive: &[usize], changes: &mut Changes) {
        for face in self.edges() {
            let is_gone =
                |twin: EdgeId| !to_arrive.contains(&(self.elements[twin.element()].region as usize));
            if self.is_exposed(face) && self.twin(face).is_some_and(is_gone) {
                let all = self.whole_fan(face).corners;
                if all.iter().filter(|&&corner| self.is_present(corner)).count()
                    > self.fan(face).corners.len()
                {
                    self.part_from_absent(face, changes);
                }
            }
        }
        self.cells.follow_nodes(&self.elements, self.nodes.mass.len());
    }

    fn part_from_absent(&mut self, face: EdgeId, changes: &mut Changes) {
        if let Some(absent) = self.twin(face).filter(|&twin| !self.is_present(twin)) {
            self.unbond(
                face,
                [Neighbour::Hole(self.elements[absent.element()].region), Neighbour::Outside],
                changes,
            );
        }
    }

    fn unbond(&mut self, edge: EdgeId, neighbour: [Neighbour; 2], changes: &mut Changes) {
        let Some(twin) = self.twin(edge) else { return };
        self.set_neighbour(edge, neighbour[0]);
        self.set_neighbour(twin, neighbour[1]);
        for (stays, leaves) in [(edge, twin.next()), (edge.next(), twin)] {
            let (old, kept) = (self.node(stays), self.whole_fan(stays).corners);
            changes.touched.extend(kept.iter().map(|corner| corner.element()));
            if kept.contains(&leaves) {
                continue;
            }
            let new = self.nodes.push(self.nodes.motion[old as usize], self.origin(old));
            for corner in self.whole_fan(leaves).corners {
                self.elements[corner.element()].nodes[corner.corner()] = new;
                changes.touched.push(corner.element());
            }
            self.relump(stays);
            self.relump(leaves);
            self.water.inherit([old, old], 0.0);
            changes.parents.push((new, [old, old]));
        }
    }

    /// Puts a node on `edge`, at `share` of its length, and cuts the elements on both sides of it
    /// from there to their far corners. Returns the edge from the new node to this side's far corner.
    pub fn divide(&mut self, edge: EdgeId, share: f64, changes: &mut Changes) -> EdgeId {
        let ends = self.ends(edge);
        let [from, to] = ends.map(|node| self.nodes.motion[node as usize]);
        let motion = Motion {
            position: from.position.lerp(to.position, share),
            velocity: from.velocity.lerp(to.velocity, share),
        };
        let node = self.nodes.push(motion, self.origin(ends[0]).lerp(self.origin(ends[1]), share));
        self.water.inherit(ends, share);
        changes.parents.push((node, ends));

        let twin = self.twin(edge);
        let near = self.cut(edge, share, node, changes);
        if let Some(twin) = twin {
            let far = self.cut(twin, 1.0 - share, node, changes);
            self.bond(edge, far.second_part());
            self.bond(twin, near.second_part());
        }
        for corner in [edge, edge.next(), near.second_part().next()] {
            changes.energy -= 0.5
                * self.relump(corner)
                * self.nodes.motion[self.node(corner) as usize].velocity.length_squared();
        }
        edge.next()
    }

    fn cut(&mut self, edge: EdgeId, share: f64, node: u32, changes: &mut Changes) -> Cut {
        let cut = Cut { edge, child: self.elements.len() };
        let (first, second) = (edge.corner(), edge.next().corner());
        let whole = self.elements[edge.element()].clone();
        let unstrained = self.unstrained_corners(&whole);
        let part = |moved: usize, area: f64| {
            let mut part = Element { area, ..whole.clone() };
            part.nodes[moved] = node;
            part.unstrained.get_or_insert_with(|| unstrained.into())[moved] =
                unstrained[first].lerp(unstrained[second], share);
            part
        };
        self.elements[edge.element()] = part(second, share * whole.area);
        self.elements.push(part(first, whole.area - share * whole.area));

        let moved = cut.renamed(edge.next());
        if let Some(twin) = self.twin(moved) {
            self.bond(moved, twin);
        } else if let Some(twin) = self.cohesive_twin(moved) {
            self.set_neighbour(twin, Neighbour::Cohesive(moved));
        } else if let Neighbour::Interface(twin) = self.edge(moved).neighbour {
            self.set_neighbour(twin, Neighbour::Interface(moved));
        }
        for inner in [edge.next(), moved.next()] {
            self.elements[inner.element()].edges[inner.corner()] = Edge::inner(Neighbour::Outside);
        }
        self.bond(edge.next(), moved.next());
        changes.cuts.push(cut);
        changes.touched.extend([edge.element(), cut.child]);
        cut
    }

    fn bond(&mut self, edge: EdgeId, twin: EdgeId) {
        self.set_neighbour(edge, Neighbour::Bonded(twin));
        self.set_neighbour(twin, Neighbour::Bonded(edge));
    }

    /// Lumps the mass of a corner's node anew, and returns what it gained.
    fn relump(&mut self, corner: EdgeId) -> f64 {
        let fan = self.whole_fan(corner);
        let elements = fan.corners.iter().map(|corner| &self.elements[corner.element()]);
        let mass = elements
            .filter(|element| self.is_active(element))
            .fold(0.0, |sum, element| sum + self.scaled_mass_of(element) / 3.0);
        let node = self.node(corner) as usize;
        if mass == 0.0 {
            // No force acts on a node with no mass, so it would drift for ever.
            self.nodes.motion[node].velocity = DVec2::ZERO;
        }
        mass - std::mem::replace(&mut self.nodes.mass[node], mass)
    }
}
