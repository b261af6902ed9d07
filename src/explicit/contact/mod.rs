//! Penalty contact between bodies, joint faces and crack faces alike (Écsi and Élesztős, 2.1).
//!
//! Node-to-facet contact is organised by pairs of facing facets. Each end of a pair's overlap is
//! one node against the other facet, which stays well defined where nodes coincide, as they do all
//! along a joint.
//!
//! There are two levels of lists. *Candidates* are the pairs whose boxes meet in an R-tree. Those
//! that could touch before the next search are *near*, and only they are looked at every step.

mod admission;
mod facets;
mod facing;
mod forces;
mod grip;
pub mod in_situ;
pub mod joints;
mod limits;
mod memory;
mod neighbourhood;
mod pair_law;
mod pairs;
mod search;
mod springs;
mod surface;
mod tally;
mod tracking;
mod trees;
mod zone;

use serde::{Deserialize, Serialize};

pub use facets::Track;
pub use limits::Limits;
pub use tally::Tally;
pub use zone::Zone;

use crate::compute::lanes::set_lanes;
use crate::compute::ranks::Owners;
use crate::compute::{Assembly, Cache, team};
use crate::explicit::triangles::Triangles;
use crate::material::FaceLaw;
use crate::model::{Changes, Ground, Renumbering};
use crate::scenario::ContactLaw;
use facets::Facets;
use neighbourhood::Neighbourhood;
use search::Update;
use surface::Followed;
use tally::Released;

/// In a product of factors.
const ROUND_OFF: f64 = 1e-9;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Contact {
    pub law: ContactLaw,
    pub facets: Facets,
    /// A zone for each group of elements: the pairs whose first facet is on one of them.
    pub zones: Vec<Zone>,
    boxes: search::Boxes,
    #[serde(skip)]
    pub assembly: Cache<Assembly>,
    #[serde(skip)]
    pub neighbourhood: Cache<Neighbourhood>,
}

impl Contact {
    pub fn new(ground: &Ground, law: ContactLaw) -> Self {
        let groups = ground.elements.iter().map(|element| element.group as usize + 1).max().unwrap_or(0);
        let (facets, mut boxes) = (Facets::new(ground), search::Boxes::default());
        boxes.restore(&facets, groups, &Owners::default());
        Self {
            law,
            facets,
            zones: vec![Zone::default(); groups],
            boxes,
            assembly: Cache::default(),
            neighbourhood: Cache::default(),
        }
    }

    /// Rebuilds the caches of a contact that was loaded from a checkpoint.
    pub fn restore(&mut self, owners: &Owners) {
        self.facets.restore();
        self.boxes.restore(&self.facets, self.zones.len(), owners);
        self.renew_buffers();
    }

    /// Brings the facets up to date with `changes`. `step` is the time step that they must allow.
    pub fn follow(
        &mut self,
        ground: &Ground,
        triangles: &Triangles,
        changes: &Changes,
        step: f64,
        owners: &Owners,
    ) -> Released {
        let Followed { has_changed, parted } = self.facets.follow(ground, triangles, changes, self.law, step);
        self.boxes.admit(&parted);
        self.neighbourhood.follow(&self.facets, &changes.touched, owners);
        let facets = &self.facets;
        let mut released =
            team::map(&mut self.zones, |zone| zone.follow(facets, |facet| has_changed[facet as usize]));
        owners.ranks.fill_in(&mut released, |zone| owners.has_group(zone));
        released.into_iter().fold(Released::default(), |sum, zone| Released {
            normal: sum.normal + zone.normal,
            tangential: sum.tangential + zone.tangential,
        })
    }

    pub fn renumber(&mut self, renumbering: &Renumbering) {
        self.facets.renumber(renumbering);
        self.renew_buffers();
    }

    /// Makes near every pair that could touch within `horizon` seconds.
    pub fn search(&mut self, ground: &mut Ground, horizon: f64, owners: &Owners) {
        if ground.face_laws.iter().any(FaceLaw::has_memory) {
            memory::share_wear(&mut self.zones, &mut self.facets, owners.ranks);
        }
        let motion = &mut ground.nodes.motion[..];
        let mut strays = owners.ranks.gather(self.facets.track(motion, horizon, &self.boxes.bounds, owners));
        strays.sort_unstable();
        let update = self.boxes.update(&strays, &self.facets, (motion, horizon), &mut self.zones, owners);
        let is_redrawn = matches!(update, Update::Redrawn);
        match update {
            Update::Grown { remote } => self.neighbourhood.add(remote),
            Update::Redrawn => self.find_neighbourhood(owners),
        }
        self.neighbourhood.borrow(&mut self.facets, motion, owners);
        let (facets, law) = (&self.facets, self.law);
        team::for_each(
            self.zones.iter_mut().enumerate().filter(|own| owners.has_group(own.0)),
            |(index, zone)| zone.sift((facets, self.boxes.facets_of(index)), motion, law, horizon),
        );
        self.facets.halved.clear();
        if is_redrawn { self.renew_buffers() } else { self.register() }
    }

    pub fn find_neighbourhood(&mut self, owners: &Owners) {
        *self.neighbourhood = Neighbourhood::of(&self.zones, &self.facets, owners);
    }

    /// Tells the assembly of new slots.
    pub fn register(&mut self) {
        self.assembly.register(self.zones.iter_mut().map(|zone| &mut *zone.buffer));
    }

    /// Starts the near pairs of the `arriving` regions under their initial stress. Returns the energy of that.
    pub fn bear_stress_in_situ(&mut self, ground: &Ground, arriving: &[usize]) -> f64 {
        in_situ::bear_stress_in_situ(&mut self.zones, &self.facets, ground, arriving)
    }

    /// Divides the strengths of all pairs once more. A product that is 1 but for round-off restores them.
    pub fn reduce_strength(&mut self, ground: &Ground, factor: f64) {
        let facets = &mut self.facets;
        facets.reduction =
            Some(factor * facets.reduction.unwrap_or(1.0)).filter(|whole| (whole - 1.0).abs() > ROUND_OFF);
        for facet in &mut facets.list {
            facet.is_exempt = ground.region(&ground.elements[facet.edge.element()]).is_exempt;
        }
        for block in self.zones.iter_mut().flat_map(|zone| &mut zone.near.blocks).filter(|_| factor != 1.0) {
            for lane in set_lanes(block.used) {
                block.set_strength(lane, facets.strength(block.facets[lane], block.travel[lane]));
            }
        }
    }

    /// Forgets the nodes that have drifted out of each zone.
    fn renew_buffers(&mut self) {
        team::for_each(&mut self.zones, |zone| zone.renew_buffer(&self.facets));
        self.assembly.renew(self.zones.iter_mut().map(|zone| &mut *zone.buffer));
    }
}

#[cfg(test)]
impl Contact {
    /// Of the pairs whose boxes meet, by trying all: how many there are, and how many no zone holds exactly once.
    pub fn pairs_meeting_and_missed(&self) -> [usize; 2] {
        let held: Vec<[u32; 2]> = self.zones.iter().flat_map(Zone::pairs).collect();
        let boxed = (0..).zip(&self.boxes.bounds).filter(|own| self.facets.takes_contact(own.0));
        let element = |facet: u32| self.facets.marks[facet as usize].element;
        let mut counts = [0; 2];
        for (one, bounds) in boxed.clone() {
            for (other, theirs) in boxed.clone().filter(|own| own.0 > one && element(own.0) != element(one)) {
                if bounds.meets(*theirs) {
                    let times = held.iter().filter(|&&pair| pair == [one, other]).count();
                    counts = [counts[0] + 1, counts[1] + usize::from(times != 1)];
                }
            }
        }
        counts
    }
}
