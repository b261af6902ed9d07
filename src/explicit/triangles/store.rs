//! Where the state of each triangle is kept. It is in one place at a time: a lane of a patch while
//! the triangle is active, and otherwise a plain list. That place may be on another rank.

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
    /// Copies of the states of other ranks' elements, as they were at the last step.
    borrowed: Vec<(u32, TriangleState)>,
}

#[derive(Clone, Copy, Debug)]
enum Home {
    Patch { patch: u32, place: u32 },
    Unpacked(u32),
    Remote,
    Borrowed(u32),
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
        let mut old = std::mem::take(self);
        self.homes = vec![Home::Remote; old.homes.len()];
        let mut members: BTreeMap<(u32, usize), Vec<usize>> = BTreeMap::new();
        for (index, element) in ground.elements.iter().enumerate() {
            if ground.is_active(element) {
                // Every rank has every patch, so that their numbers agree. Those of other ranks are empty.
                let members = members.entry((element.group, ground.region(element).material)).or_default();
                members.extend((!old.is_remote(index)).then_some(index));
            } else if !matches!(old.homes[index], Home::Remote) {
                self.homes[index] = Home::Unpacked(self.unpacked.len() as u32);
                self.unpacked.push(old.state(index));
            }
        }
        let mut freed = 0;
        for ((group, material), elements) in members {
            // The old patches go as the new ones come.
            while let Some(patch) = old.patches.get_mut(freed).filter(|patch| patch.group < group as usize) {
                (*patch, freed) = (Patch::default(), freed + 1);
            }
            let patch = self.patches.len();
            self.patches.push(Patch::new(group as usize, material, elements.len()));
            for element in elements {
                self.add(ground, patch, element, &old.state(element));
                self.repack(ground, element);
            }
            self.patches[patch].buffer.trim();
        }
        self.register();
    }

    /// Gives the new part of each element that was cut the state of the whole.
    pub fn inherit(&mut self, ground: &Ground, cuts: &[Cut]) {
        for cut in cuts {
            assert_eq!(self.homes.len(), cut.child, "every cut is followed, in order");
            let (home, state) = (self.homes[cut.edge.element()], self.state(cut.edge.element()));
            self.homes.push(Home::Remote);
            match home {
                Home::Patch { patch, .. } => self.add(ground, patch as usize, cut.child, &state),
                _ => self.keep_borrowed(vec![(cut.child as u32, state)]),
            }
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
            home => self.listed(home).stress,
        }
    }

    /// In the element's corotational frame.
    pub fn history(&self, element: usize) -> &History {
        match self.homes[element] {
            Home::Patch { patch, place } => self.patches[patch as usize].history(place as usize),
            home => self.listed(home).history(),
        }
    }

    /// In the element's corotational frame.
    pub fn point(&self, element: usize) -> Point {
        Point { stress: self.stress(element), history: *self.history(element) }
    }

    /// Gives an active element back the tensile strength that opening has cost it.
    pub fn heal(&mut self, element: usize) {
        match self.homes[element] {
            Home::Patch { patch, place } => self.patches[patch as usize].heal(place as usize),
            Home::Borrowed(index) => self.borrowed[index as usize].1.heal(),
            Home::Unpacked(_) | Home::Remote => {}
        }
    }

    /// Adds to the list the elements that have yielded or strained much since it was last called.
    pub fn drain_flagged(&mut self, flagged: &mut Vec<usize>) {
        let patches: Vec<_> = self.patches.iter_mut().filter(|patch| patch.has_flags).collect();
        flagged.extend(team::map(patches, Patch::drain_flagged).into_iter().flatten());
    }

    pub fn set_point(&mut self, ground: &Ground, element: usize, point: Point) {
        let state = TriangleState::from(point);
        match self.homes[element] {
            Home::Patch { patch, place } => {
                self.patches[patch as usize].set_state(ground, place as usize, &state)
            }
            Home::Unpacked(index) => self.unpacked[index as usize] = state,
            Home::Remote | Home::Borrowed(_) => unreachable!("stages begin on one rank"),
        }
    }

    pub fn state(&self, element: usize) -> TriangleState {
        match self.homes[element] {
            Home::Patch { patch, place } => self.patches[patch as usize].state(place as usize),
            home => self.listed(home).clone(),
        }
    }

    fn listed(&self, home: Home) -> &TriangleState {
        match home {
            Home::Unpacked(index) => &self.unpacked[index as usize],
            Home::Borrowed(index) => &self.borrowed[index as usize].1,
            Home::Remote | Home::Patch { .. } => {
                unreachable!("another rank's element is borrowed before it is read")
            }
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

    /// Tells the assembly of new slots.
    pub fn register(&mut self) {
        self.assembly.register(self.patches.iter_mut().map(|patch| &mut patch.buffer));
    }
}

/// Among several ranks.
impl Triangles {
    /// So many, all of them on other ranks.
    pub fn remote(count: usize) -> Self {
        Self { homes: vec![Home::Remote; count], ..Self::default() }
    }

    pub fn is_remote(&self, element: usize) -> bool {
        matches!(self.homes[element], Home::Remote | Home::Borrowed(_))
    }

    /// How many this rank works on.
    pub fn packed(&self) -> usize {
        self.patches.iter().map(Patch::len).sum()
    }

    /// They must then be laid out, as they must after [`Self::give_up`].
    pub fn adopt(&mut self, states: Vec<(u32, TriangleState)>) {
        for (element, state) in states {
            self.homes[element as usize] = Home::Unpacked(self.unpacked.len() as u32);
            self.unpacked.push(state);
        }
    }

    pub fn give_up(&mut self, element: usize) {
        self.homes[element] = Home::Remote;
    }

    pub fn keep_borrowed(&mut self, states: Vec<(u32, TriangleState)>) {
        for (index, (element, _)) in (self.borrowed.len() as u32..).zip(&states) {
            self.homes[*element as usize] = Home::Borrowed(index);
        }
        self.borrowed.extend(states);
    }

    /// Before they go out of date.
    pub fn forget_borrowed(&mut self) {
        for (element, _) in std::mem::take(&mut self.borrowed) {
            self.homes[element as usize] = Home::Remote;
        }
    }
}
