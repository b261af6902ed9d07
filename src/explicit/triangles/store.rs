//! Where the state of each triangle is kept. It is in one place at a time: a lane of a patch while
//! the triangle is active, and otherwise a plain list.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize, Serializer};

use super::patch::{Patch, TriangleState};
use crate::compute::{Assembly, team};
use crate::material::{History, Point, Tensor};
use crate::model::{Cut, Ground};

/// It is stored as a list of states, so that no checkpoint depends on the layout of the patches.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(from = "Vec<TriangleState>")]
pub struct Triangles {
    /// One for each group and material.
    pub patches: Vec<Patch>,
    pub assembly: Assembly,
    homes: Vec<Home>,
    unpacked: Vec<TriangleState>,
}

#[derive(Clone, Copy, Debug)]
enum Home {
    Patch { patch: u32, place: u32 },
    Unpacked(u32),
}

impl From<Vec<TriangleState>> for Triangles {
    fn from(unpacked: Vec<TriangleState>) -> Self {
        Self { homes: (0..unpacked.len() as u32).map(Home::Unpacked).collect(), unpacked, ..Self::default() }
    }
}

impl Serialize for Triangles {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq((0..self.homes.len()).map(|element| self.state(element)))
    }
}

impl Triangles {
    /// From the state of each, in its corotational frame.
    pub fn of(points: impl Iterator<Item = Point>) -> Self {
        points.map(TriangleState::from).collect::<Vec<_>>().into()
    }

    /// Before the first stage. They have no stress yet, but a law that stiffens with pressure needs
    /// its initial history to give the time step.
    pub fn unstressed(ground: &Ground) -> Self {
        Self::of(
            ground
                .elements
                .iter()
                .map(|element| Point { stress: Tensor::ZERO, ..ground.initial_point(element) }),
        )
    }

    /// Packs the active triangles into patches, for the kernel.
    pub fn lay_out(&mut self, ground: &Ground) {
        let mut states = std::mem::take(self).into_states();
        self.homes = vec![Home::Unpacked(0); states.len()];
        let mut members: BTreeMap<(u32, usize), Vec<usize>> = BTreeMap::new();
        for (index, element) in ground.elements.iter().enumerate() {
            if ground.is_active(element) {
                members.entry((element.group, ground.region(element).material)).or_default().push(index);
            } else {
                self.homes[index] = Home::Unpacked(self.unpacked.len() as u32);
                self.unpacked.push(std::mem::take(&mut states[index]));
            }
        }
        for ((group, material), elements) in members {
            let patch = self.patches.len();
            self.patches.push(Patch::new(group as usize, material, elements.len()));
            for element in elements {
                self.add(ground, patch, element, &states[element]);
                self.repack(ground, element);
            }
            self.patches[patch].buffer.trim();
        }
        self.register();
    }

    /// Gives the new part of each element that was cut the state of the whole.
    pub fn inherit(&mut self, ground: &Ground, cuts: &[Cut]) {
        for cut in cuts {
            let Home::Patch { patch, .. } = self.homes[cut.edge.element()] else {
                unreachable!("only active elements are cut")
            };
            assert_eq!(self.homes.len(), cut.child, "every cut is followed, in order");
            self.homes.push(self.homes[cut.edge.element()]);
            self.add(ground, patch as usize, cut.child, &self.state(cut.edge.element()));
        }
    }

    /// Takes note of the new nodes and shapes of these active elements.
    pub fn follow(&mut self, ground: &Ground, touched: &[usize]) {
        touched.iter().for_each(|&element| self.repack(ground, element));
        self.register();
    }

    /// Takes note of new numbers for all the nodes.
    pub fn renumber(&mut self, ground: &Ground) {
        team::for_each(&mut self.patches, |patch| patch.renumber(ground));
        self.assembly = Assembly::default();
        self.register();
    }

    /// Asks for an element's stress and history, which will soon be read.
    pub fn prefetch(&self, element: usize) {
        if let Home::Patch { patch, place } = self.homes[element] {
            self.patches[patch as usize].prefetch(place as usize);
        }
    }

    /// In the element's corotational frame.
    #[inline]
    pub fn stress(&self, element: usize) -> Tensor {
        match self.homes[element] {
            Home::Patch { patch, place } => self.patches[patch as usize].stress(place as usize),
            Home::Unpacked(index) => self.unpacked[index as usize].stress,
        }
    }

    /// In the element's corotational frame.
    pub fn history(&self, element: usize) -> &History {
        match self.homes[element] {
            Home::Patch { patch, place } => self.patches[patch as usize].history(place as usize),
            Home::Unpacked(index) => self.unpacked[index as usize].history(),
        }
    }

    /// In the element's corotational frame.
    pub fn point(&self, element: usize) -> Point {
        Point { stress: self.stress(element), history: *self.history(element) }
    }

    /// Gives an active element back the tensile strength that opening has cost it.
    pub fn heal(&mut self, element: usize) {
        if let Home::Patch { patch, place } = self.homes[element] {
            self.patches[patch as usize].heal(place as usize);
        }
    }

    /// Adds to the list the elements that have yielded or strained much since it was last called.
    pub fn drain_flagged(&mut self, flagged: &mut Vec<usize>) {
        self.patches.iter_mut().for_each(|patch| patch.drain_flagged(flagged));
    }

    pub fn set_point(&mut self, ground: &Ground, element: usize, point: Point) {
        let state = TriangleState::from(point);
        match self.homes[element] {
            Home::Patch { patch, place } => {
                self.patches[patch as usize].set_state(ground, place as usize, &state)
            }
            Home::Unpacked(index) => self.unpacked[index as usize] = state,
        }
    }

    fn state(&self, element: usize) -> TriangleState {
        match self.homes[element] {
            Home::Patch { patch, place } => self.patches[patch as usize].state(place as usize),
            Home::Unpacked(index) => self.unpacked[index as usize].clone(),
        }
    }

    fn into_states(self) -> Vec<TriangleState> {
        if self.patches.is_empty() {
            self.unpacked
        } else {
            (0..self.homes.len()).map(|element| self.state(element)).collect()
        }
    }

    fn add(&mut self, ground: &Ground, patch: usize, element: usize, state: &TriangleState) {
        let place = self.patches[patch].push(ground, element, state);
        self.homes[element] = Home::Patch { patch: patch as u32, place: place as u32 };
    }

    fn repack(&mut self, ground: &Ground, element: usize) {
        if let Home::Patch { patch, place } = self.homes[element] {
            self.patches[patch as usize].pack(ground, place as usize);
        }
    }

    fn register(&mut self) {
        self.assembly.register(self.patches.iter_mut().map(|patch| &mut patch.buffer));
    }
}
