//! How elements are joined, and the two edits that part them: severing an edge and cutting
//! through an element. Mass, momentum, supports and loads follow both.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Element, Model};
use crate::compute::lanes::Motion;
use crate::mesh::{Beyond, Edge, EdgeId};

/// The corners around a node, anticlockwise.
#[derive(Clone, Debug)]
pub struct Fan {
    pub corners: SmallVec<[EdgeId; 12]>,
    /// Whether they go all the way round.
    pub closed: bool,
}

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

    /// The new name of an edge, or of the corner that it starts from.
    pub fn renamed(self, old: EdgeId) -> EdgeId {
        if old == self.edge.next() { self.second_part().next() } else { old }
    }
}

/// What edits have done, for those who keep data of their own on the mesh.
#[derive(Clone, Debug, Default)]
pub struct Changes {
    /// Each node that split, and a new copy of it.
    pub copies: Vec<(u32, u32)>,
    /// The elements on the two sides of each new crack.
    pub severed: Vec<[usize; 2]>,
    /// In the order made.
    pub cuts: Vec<Cut>,
    /// Elements whose nodes, edges or history changed.
    pub touched: Vec<usize>,
    /// Elements of small pieces that broke away, and bear no applied load any more.
    pub shed: Vec<usize>,
    /// Kinetic energy lost in lumping the masses of cut elements anew.
    pub energy: f64,
}

impl Changes {
    /// Shares out, by mass, what was on each node among its copies.
    pub fn share_out(&self, model: &Model, forces: &mut Vec<glam::DVec2>) {
        forces.resize(model.nodes.mass.len(), glam::DVec2::ZERO);
        // Each copy passes on what its own copies are owed.
        let mut masses: FxHashMap<u32, f64> = FxHashMap::default();
        let mut shares = Vec::new();
        for &(old, new) in self.copies.iter().rev() {
            let [kept, given] =
                [old, new].map(|node| *masses.get(&node).unwrap_or(&model.nodes.mass[node as usize]));
            masses.insert(old, kept + given);
            shares.push((old as usize, new as usize, if given > 0.0 { given / (kept + given) } else { 0.0 }));
        }
        for (old, new, share) in shares.into_iter().rev() {
            forces[new] = share * forces[old];
            forces[old] *= 1.0 - share;
        }
    }
}

impl Model {
    pub fn edges(&self) -> impl Iterator<Item = EdgeId> + Clone + use<> {
        (0..3 * self.elements.len() as u32).map(EdgeId)
    }

    pub fn edge(&self, edge: EdgeId) -> Edge {
        self.elements[edge.element()].edges[edge.corner()]
    }

    fn set_beyond(&mut self, edge: EdgeId, beyond: Beyond) {
        self.elements[edge.element()].edges[edge.corner()].beyond = beyond;
    }

    pub fn is_present(&self, edge: EdgeId) -> bool {
        self.is_active(&self.elements[edge.element()])
    }

    /// The same edge in the element that it is bonded to, active or not.
    pub fn twin(&self, edge: EdgeId) -> Option<EdgeId> {
        if let Beyond::Bonded(twin) = self.edge(edge).beyond { Some(twin) } else { None }
    }

    pub fn active_twin(&self, edge: EdgeId) -> Option<EdgeId> {
        self.twin(edge).filter(|&twin| self.is_present(twin))
    }

    /// Whether this is a face: an edge of an active element with none bonded beyond it.
    pub fn is_exposed(&self, edge: EdgeId) -> bool {
        self.is_present(edge) && self.active_twin(edge).is_none()
    }

    /// The corners of active elements that can be reached from `corner` around its node.
    pub fn fan(&self, corner: EdgeId) -> Fan {
        self.fan_by(corner, Self::active_twin)
    }

    /// The faces before and after a face, along the outline.
    pub fn faces_beside(&self, face: EdgeId) -> [EdgeId; 2] {
        [
            self.fan(face).corners.last().map_or(face, |corner| corner.previous()),
            self.fan(face.next()).corners[0],
        ]
    }

    fn fan_by(&self, corner: EdgeId, twin: impl Fn(&Self, EdgeId) -> Option<EdgeId>) -> Fan {
        let mut corners = SmallVec::new();
        let mut next = Some(corner);
        while let Some(here) = next {
            corners.push(here);
            next = twin(self, here).map(EdgeId::next);
            if next == Some(corner) {
                corners.reverse();
                return Fan { corners, closed: true };
            }
        }
        corners.reverse();
        corners
            .extend(std::iter::successors(twin(self, corner.previous()), |here| twin(self, here.previous())));
        Fan { corners, closed: false }
    }

    /// Turns a bonded edge into a crack, and splits each end node whose fan that parts.
    pub fn sever(&mut self, edge: EdgeId, changes: &mut Changes) {
        // Absent elements must not hold the two sides of the crack together.
        for end in [edge, edge.next()] {
            let fan = self.fan(end);
            for face in [fan.corners[0], fan.corners[fan.corners.len() - 1].previous()] {
                self.part_from_absent(face, changes);
            }
        }
        self.crack_length += self.meshed_span(edge).length();
        changes.severed.extend(self.twin(edge).map(|twin| [edge.element(), twin.element()]));
        self.unbond(edge, [Beyond::Crack; 2], changes);
    }

    /// Splits each node where only absent elements join the active ones, as at the mouth of a joint
    /// whose support has been dug away. It would be a hinge that no rock is left to hold.
    pub fn undo_hinges(&mut self, changes: &mut Changes) {
        for face in self.edges() {
            if self.is_exposed(face) && self.twin(face).is_some() {
                let all = self.fan_by(face, Self::twin).corners;
                if all.iter().filter(|&&corner| self.is_present(corner)).count()
                    > self.fan(face).corners.len()
                {
                    self.part_from_absent(face, changes);
                }
            }
        }
    }

    fn part_from_absent(&mut self, face: EdgeId, changes: &mut Changes) {
        if let Some(absent) = self.twin(face).filter(|&twin| !self.is_present(twin)) {
            self.unbond(
                face,
                [Beyond::Hole(self.elements[absent.element()].region), Beyond::Outside],
                changes,
            );
        }
    }

    fn unbond(&mut self, edge: EdgeId, beyond: [Beyond; 2], changes: &mut Changes) {
        let Some(twin) = self.twin(edge) else { return };
        self.set_beyond(edge, beyond[0]);
        self.set_beyond(twin, beyond[1]);
        for (stays, leaves) in [(edge, twin.next()), (edge.next(), twin)] {
            let (old, kept) = (self.node(stays), self.fan_by(stays, Self::twin).corners);
            changes.touched.extend(kept.iter().map(|corner| corner.element()));
            if kept.contains(&leaves) {
                continue;
            }
            let new = self.add_node(self.nodes.motion[old as usize], self.nodes.origin[old as usize]);
            for corner in self.fan_by(leaves, Self::twin).corners {
                self.elements[corner.element()].nodes[corner.corner()] = new;
                changes.touched.push(corner.element());
            }
            self.relump(stays);
            self.relump(leaves);
            self.supports.inherit(new, [old, old]);
            changes.copies.push((old, new));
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
        let node = self.add_node(
            motion,
            self.nodes.origin[ends[0] as usize].lerp(self.nodes.origin[ends[1] as usize], share),
        );
        self.supports.inherit(node, ends);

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
        let start = self.start(&whole);
        let part = |moved: usize, area: f64| {
            let mut part = Element { area, ..whole.clone() };
            part.nodes[moved] = node;
            part.start.get_or_insert_with(|| start.into())[moved] = start[first].lerp(start[second], share);
            part
        };
        self.elements[edge.element()] = part(second, share * whole.area);
        self.elements.push(part(first, whole.area - share * whole.area));

        let moved = cut.renamed(edge.next());
        if let Some(twin) = self.twin(moved) {
            self.bond(moved, twin);
        }
        for inner in [edge.next(), moved.next()] {
            self.elements[inner.element()].edges[inner.corner()] = Edge::inner(Beyond::Outside);
        }
        self.bond(edge.next(), moved.next());
        self.loads.follow(cut);
        changes.cuts.push(cut);
        changes.touched.extend([edge.element(), cut.child]);
        cut
    }

    fn bond(&mut self, edge: EdgeId, twin: EdgeId) {
        self.set_beyond(edge, Beyond::Bonded(twin));
        self.set_beyond(twin, Beyond::Bonded(edge));
    }

    fn add_node(&mut self, motion: Motion, origin: glam::DVec2) -> u32 {
        self.nodes.motion.push(motion);
        self.nodes.origin.push(origin);
        self.nodes.mass.push(0.0);
        self.nodes.force.push(glam::DVec2::ZERO);
        self.nodes.motion.len() as u32 - 1
    }

    /// Lumps the mass of a corner's node anew, and returns what it gained.
    fn relump(&mut self, corner: EdgeId) -> f64 {
        let fan = self.fan_by(corner, Self::twin);
        let elements = fan.corners.iter().map(|corner| &self.elements[corner.element()]);
        let mass = elements
            .filter(|element| self.is_active(element))
            .fold(0.0, |sum, element| sum + self.inertia_of(element) / 3.0);
        let node = self.node(corner) as usize;
        if mass == 0.0 {
            // Nothing would ever stop it.
            self.nodes.motion[node].velocity = glam::DVec2::ZERO;
        }
        mass - std::mem::replace(&mut self.nodes.mass[node], mass)
    }
}
