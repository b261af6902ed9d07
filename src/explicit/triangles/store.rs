//! Where the state of each triangle is kept. It is in one place at a time: a lane of a patch while
//! the triangle is active, and otherwise a plain list. That place may be on another rank.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize, Serializer};

use super::homes::{Home, Homes};
use super::patch::{Patch, TriangleState};
use crate::compute::{Assembly, team};
use crate::material::{History, Point, Tensor};
use crate::mesh::sorted;
use crate::model::{Cut, Ground};

/// It is stored as a list of states, so that no checkpoint depends on the layout of the patches.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(from = "Vec<TriangleState>")]
pub struct Triangles {
    /// One for each group and material.
    pub patches: Vec<Patch>,
    pub assembly: Assembly,
    homes: Homes,
    unpacked: Vec<TriangleState>,
    /// Copies of the states of other ranks' elements, as they were at the last step.
    borrowed: Vec<(u32, TriangleState)>,
    /// For each element that there was as it began to share: whether it lies within two of another rank's.
    pub(super) is_near_border: Vec<bool>,
    /// For each patch. Apart, as every step reads them all.
    pub groups: Vec<u32>,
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

    pub fn count(&self) -> usize {
        self.homes.len()
    }

    /// Packs the active triangles into patches, for the kernel.
    pub fn lay_out(&mut self, ground: &Ground) {
        let mut old = std::mem::take(self);
        self.homes = Homes::remote(old.homes.len());
        let mut members: BTreeMap<(usize, usize), Vec<u32>> = BTreeMap::new();
        for (index, element) in ground.elements.iter().enumerate() {
            if ground.is_active(element) {
                // Every rank has every patch, so that their numbers agree. Those of other ranks are empty.
                let members =
                    members.entry((element.group as usize, ground.region(element).material)).or_default();
                members.extend((!old.is_remote(index)).then_some(index as u32));
            } else if !matches!(old.homes.get(index), Home::Remote) {
                self.homes.set(index, Home::Unpacked(self.unpacked.len() as u32));
                self.unpacked.push(old.state(index));
            }
        }
        let mut freed = 0;
        for (key, elements) in members {
            // The old patches go as the new ones come.
            while let Some(patch) = old.patches.get_mut(freed).filter(|patch| patch.group < key.0) {
                (*patch, freed) = (Patch::default(), freed + 1);
            }
            self.groups.push(key.0 as u32);
            self.patches.push(Patch::new(ground, key, &elements));
            self.fill(
                ground,
                self.patches.len() - 1,
                elements.iter().map(|&own| (own, old.state(own as usize))),
            );
        }
        self.register();
    }

    /// The same, when these `elements` have left and nothing else has changed.
    pub fn take_out(&mut self, ground: &Ground, elements: &[usize]) {
        let mut patches = Vec::new();
        for &element in elements {
            match self.homes.get(element) {
                Home::Patch { patch, .. } => patches.push(patch as usize),
                Home::Remote => continue,
                Home::Unpacked(_) | Home::Borrowed(_) => {}
            }
            self.adopt(vec![(element as u32, self.state(element))]);
        }
        for patch in sorted(patches.into_iter()) {
            let old = std::mem::take(&mut self.patches[patch]);
            let remains = |own: &(usize, u32)| ground.is_active(&ground.elements[own.1 as usize]);
            let remaining = || old.elements().iter().copied().enumerate().filter(remains);
            self.patches[patch] =
                Patch::new(ground, old.key(), &remaining().map(|own| own.1).collect::<Vec<_>>());
            self.fill(ground, patch, remaining().map(|(place, element)| (element, old.state(place))));
        }
        self.assembly.renew(self.patches.iter_mut().map(|patch| &mut patch.buffer));
    }

    fn fill(&mut self, ground: &Ground, patch: usize, elements: impl Iterator<Item = (u32, TriangleState)>) {
        for (element, state) in elements {
            self.add(ground, patch, element as usize, &state);
            self.repack(ground, element as usize);
        }
        self.patches[patch].buffer.trim();
    }

    /// Gives the new part of each element that was cut the state of the whole.
    pub fn inherit(&mut self, ground: &Ground, cuts: &[Cut]) {
        for cut in cuts {
            assert_eq!(self.homes.len(), cut.child, "every cut is followed, in order");
            let (home, state) = (self.homes.get(cut.edge.element()), self.state(cut.edge.element()));
            self.homes.push(Home::Remote);
            match home {
                Home::Patch { patch, .. } => self.add(ground, patch as usize, cut.child, &state),
                _ => self.keep_borrowed(vec![(cut.child as u32, state)]),
            }
        }
    }

    /// Takes note of the new nodes and shapes of these active elements.
    pub fn follow(&mut self, ground: &Ground, touched: &[usize]) {
        let homes = touched.iter().filter_map(|&element| match self.homes.get(element) {
            Home::Patch { patch, place } => Some((patch as usize, place as usize)),
            _ => None,
        });
        let (homes, mut patches) = (sorted(homes), self.patches.iter_mut().enumerate());
        let pieces = homes.chunk_by(|one, other| one.0 == other.0);
        team::for_each(
            pieces.filter_map(|own| Some((patches.find(|patch| patch.0 == own[0].0)?.1, own))),
            |(patch, homes)| homes.iter().for_each(|&(_, place)| patch.pack(ground, place)),
        );
        self.register();
    }

    /// Takes note of new numbers for all the nodes.
    pub fn renumber(&mut self, ground: &Ground) {
        team::for_each(&mut self.patches, |patch| patch.renumber(ground));
        self.assembly.renew(self.patches.iter_mut().map(|patch| &mut patch.buffer));
    }

    /// Asks for the place of an element that will be read in a while.
    #[inline]
    pub fn prefetch_home(&self, element: usize) {
        self.homes.prefetch(element);
    }

    /// Asks for its stress in the plane, and perhaps its history, which will soon be read.
    #[inline]
    pub fn prefetch(&self, element: usize, with_history: bool) {
        if let Home::Patch { patch, place } = self.homes.get(element) {
            self.patches[patch as usize].prefetch(place as usize, with_history);
        }
    }

    /// In the element's corotational frame.
    #[inline]
    pub fn stress(&self, element: usize) -> Tensor {
        match self.homes.get(element) {
            Home::Patch { patch, place } => self.patches[patch as usize].stress(place as usize),
            home => self.listed(home).stress,
        }
    }

    /// In the element's corotational frame.
    pub fn history(&self, element: usize) -> &History {
        match self.homes.get(element) {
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
        match self.homes.get(element) {
            Home::Patch { patch, place } => self.patches[patch as usize].heal(place as usize),
            Home::Borrowed(index) => self.borrowed[index as usize].1.heal(),
            Home::Unpacked(_) | Home::Remote => {}
        }
    }

    /// The elements that have yielded or strained much since it was last called.
    pub fn drain_flagged(&mut self) -> Vec<usize> {
        let patches: team::PerPiece<_> = self.patches.iter_mut().filter(|patch| patch.has_flags()).collect();
        team::map(patches, Patch::drain_flagged).concat()
    }

    pub fn set_point(&mut self, ground: &Ground, element: usize, point: Point) {
        let state = TriangleState::from(point);
        match self.homes.get(element) {
            Home::Patch { patch, place } => {
                self.patches[patch as usize].set_state(ground, place as usize, &state)
            }
            Home::Unpacked(index) => self.unpacked[index as usize] = state,
            Home::Remote | Home::Borrowed(_) => unreachable!("stages begin on one rank"),
        }
    }

    pub fn state(&self, element: usize) -> TriangleState {
        match self.homes.get(element) {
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
        self.homes.set(element, Home::Patch { patch: patch as u32, place: place as u32 });
    }

    fn repack(&mut self, ground: &Ground, element: usize) {
        if let Home::Patch { patch, place } = self.homes.get(element) {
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
        Self { homes: Homes::remote(count), ..Self::default() }
    }

    pub fn is_remote(&self, element: usize) -> bool {
        matches!(self.homes.get(element), Home::Remote | Home::Borrowed(_))
    }

    /// How many this rank works on.
    pub fn packed(&self) -> usize {
        self.patches.iter().map(Patch::len).sum()
    }

    /// They must then be laid out, as they must after [`Self::give_up`].
    pub fn adopt(&mut self, states: Vec<(u32, TriangleState)>) {
        for (element, state) in states {
            self.homes.set(element as usize, Home::Unpacked(self.unpacked.len() as u32));
            self.unpacked.push(state);
        }
    }

    /// The states of the patches of the `leaving` groups. Each goes as it is taken, so that no rank holds both.
    pub fn give_up(
        &mut self,
        leaving: impl Fn(usize) -> bool,
    ) -> impl Iterator<Item = Vec<(u32, TriangleState)>> {
        self.patches.iter_mut().filter(move |patch| leaving(patch.group)).map(|patch| {
            let patch = std::mem::take(patch);
            patch.elements().iter().for_each(|&element| self.homes.set(element as usize, Home::Remote));
            patch.states()
        })
    }

    pub fn keep_borrowed(&mut self, states: Vec<(u32, TriangleState)>) {
        for (index, (element, _)) in (self.borrowed.len() as u32..).zip(&states) {
            self.homes.set(*element as usize, Home::Borrowed(index));
        }
        self.borrowed.extend(states);
    }

    /// Before they go out of date.
    pub fn forget_borrowed(&mut self) {
        for (element, _) in std::mem::take(&mut self.borrowed) {
            if let Home::Borrowed(_) = self.homes.get(element as usize) {
                self.homes.set(element as usize, Home::Remote);
            }
        }
    }
}
