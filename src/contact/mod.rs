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
mod in_situ;
mod pairs;
mod penalty;
mod search;
mod zone;

use glam::DVec2;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

pub use forces::Tally;
pub use penalty::Limits;
pub use zone::Zone;

use crate::compute::{Assembly, Cache};
use crate::model::{Changes, Model};
use crate::scenario::ContactLaw;
pub use facets::Facets;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Contact {
    pub law: ContactLaw,
    pub facets: Facets,
    /// A zone for each group of elements: the pairs whose first facet is on one of them.
    pub zones: Vec<Zone>,
    boxes: search::Boxes,
    pub assembly: Cache<Assembly>,
}

/// The energy in the springs of pairs that lost a facet.
#[derive(Clone, Copy, Default)]
pub struct Released {
    pub normal: f64,
    pub tangential: f64,
}

impl Contact {
    pub fn new(model: &Model, law: ContactLaw) -> Self {
        let groups = model.elements.iter().map(|element| element.group as usize + 1).max().unwrap_or(0);
        Self {
            law,
            facets: Facets::new(model),
            zones: vec![Zone::default(); groups],
            boxes: search::Boxes::default(),
            assembly: Cache::default(),
        }
    }

    /// Rebuilds the caches of a contact that was loaded from a checkpoint.
    pub fn restore(&mut self, model: &Model) {
        self.facets.restore(model);
        self.boxes.restore(&self.facets);
        self.renew_buffers();
    }

    /// Brings the facets up to date with `changes`. `step` is the time step that they must allow.
    pub fn follow(&mut self, model: &Model, changes: &Changes, step: f64) -> Released {
        self.facets.follow(model, changes, self.law, step);
        let facets = &self.facets;
        let released: Vec<Released> = self.zones.par_iter_mut().map(|zone| zone.follow(facets)).collect();
        released.into_iter().fold(Released::default(), |sum, zone| Released {
            normal: sum.normal + zone.normal,
            tangential: sum.tangential + zone.tangential,
        })
    }

    /// Makes near every pair that could touch within `horizon` seconds.
    pub fn search(&mut self, model: &Model, horizon: f64) {
        let motion = &model.nodes.motion;
        let strays = self.facets.track(motion, horizon, &self.boxes.0);
        if self.boxes.update(&strays, &self.facets, motion, horizon, &mut self.zones) {
            self.renew_buffers();
        }
        let (facets, law) = (&self.facets, self.law);
        self.zones.par_iter_mut().with_max_len(1).for_each(|zone| zone.sift(facets, motion, law, horizon));
        self.facets.halved.clear();
        self.assembly.register(self.zones.iter_mut().map(|zone| &mut *zone.buffer));
    }

    /// Sums what the zones found in their last update.
    pub fn tally(&self) -> Tally {
        self.zones.iter().fold(Tally::default(), |sum, zone| sum.and(zone.tally))
    }

    /// Forgets the nodes that have drifted out of each zone.
    fn renew_buffers(&mut self) {
        self.zones.par_iter_mut().for_each(|zone| zone.renew_buffer(&self.facets));
        *self.assembly = Assembly::default();
        self.assembly.register(self.zones.iter_mut().map(|zone| &mut *zone.buffer));
    }
}

/// Points out of an element whose corners run anticlockwise.
fn outward(along: DVec2) -> DVec2 {
    -along.perp().normalize_or_zero()
}
