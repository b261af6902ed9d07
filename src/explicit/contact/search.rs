//! The first level of the search: a box for each facet, roomy enough to hold it a while.
//!
//! A facet that strays, or is new, gets a larger box and adds its own candidates. Only when many
//! have done so are all the boxes drawn afresh.

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::facets::Facets;
use super::tracking::{FACETS_PER_PIECE, reach};
use super::trees::{Growth, Trees};
use super::zone::Zone;
use crate::compute::lanes::Motion;
use crate::compute::ranks::Owners;
use crate::compute::{Cache, team};
use crate::mesh::Bounds;

/// Room around a facet, in its own length.
const ROOM: f64 = 0.12;
/// A box is stretched along the facet's path for this many searches, but at most its own length.
const SEARCHES_AHEAD: f64 = 40.0;
/// All boxes are drawn afresh once this share of the facets has strayed.
const STRAY_SHARE: f64 = 0.15;
/// A search for so many is worth handing to a thread.
const STRAYS_PER_PIECE: usize = 8;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Boxes {
    /// For each facet.
    pub bounds: Vec<Bounds>,
    /// How many have grown since they were all drawn.
    grown: usize,
    #[serde(skip)]
    trees: Cache<Trees>,
}

pub enum Update {
    /// With the facets of other ranks that the new candidates have.
    Grown {
        remote: Vec<u32>,
    },
    Redrawn,
}

impl Boxes {
    /// For so many `zones`. A facet that has turned cohesive stays in the trees, since it may part again.
    pub fn restore(&mut self, facets: &Facets, zones: usize, owners: &Owners) {
        let mut members = vec![Vec::new(); zones];
        for (facet, (bounds, marks)) in (0..).zip(self.bounds.iter().zip(facets.marks.iter())) {
            if marks.is_alive && !bounds.is_empty() {
                members[marks.zone as usize].push(facet);
            }
        }
        self.trees.renew(members, &self.bounds, |zone| owners.has_group(zone));
    }

    /// A facet that had a box before it turned cohesive was left out of the pairs made since, so all are drawn afresh.
    pub fn admit(&mut self, parted: &[u32]) {
        if parted.iter().any(|&facet| self.bounds.get(facet as usize).is_some_and(|own| !own.is_empty())) {
            self.grown = usize::MAX;
        }
    }

    /// Those that have a box.
    pub fn facets_of(&self, zone: usize) -> &[u32] {
        self.trees.facets_of(zone)
    }

    /// Gives the zones their new candidates. The `strays` are in rising order.
    pub fn update(
        &mut self,
        strays: &[u32],
        facets: &Facets,
        (motion, horizon): (&mut [Motion], f64),
        zones: &mut [Zone],
        owners: &Owners,
    ) -> Update {
        self.bounds.resize(facets.list.len(), Bounds::EMPTY);
        self.grown = self.grown.saturating_add(strays.len());
        let redraws = self.grown as f64 > STRAY_SHARE * facets.list.len() as f64;
        // Every rank draws every box.
        if redraws {
            owners.borrow_all(motion);
        } else if !strays.is_empty() {
            owners.borrow(motion, strays.iter().flat_map(|&facet| facets.ends(facet)));
        }
        let draw = |facet: u32| roomy_box(facets.ends(facet).map(|node| motion[node as usize]), horizon);
        if redraws {
            self.grown = 0;
            team::for_each(self.bounds.chunks_mut(FACETS_PER_PIECE).enumerate(), |(piece, boxes)| {
                let each = ((piece * FACETS_PER_PIECE) as u32..).zip(boxes);
                each.filter(|own| facets.takes_contact(own.0))
                    .for_each(|(facet, bounds)| *bounds = draw(facet));
            });
            self.restore(facets, zones.len(), owners);
            team::for_each(zones.iter_mut().enumerate(), |(index, zone)| {
                let members = self
                    .trees
                    .facets_of(index)
                    .iter()
                    .filter(|&&facet| owners.has_group(index) && facets.takes_contact(facet));
                zone.replace_candidates(members.flat_map(|&facet| {
                    let others = self.meeting(facet, facets, |_| true, |other| other > facet);
                    others.into_iter().map(move |other| [facet, other])
                }));
            });
            return Update::Redrawn;
        }
        let grown = team::find_all(strays, STRAYS_PER_PIECE, |&facet| {
            let (zone, old) = (facets.marks[facet as usize].zone, self.bounds[facet as usize]);
            Some(Growth { facet, zone, old, new: old.union(draw(facet)) })
        });
        grown.iter().for_each(|own| self.bounds[own.facet as usize] = own.new);
        self.trees.grow(&grown);
        let pairs = team::find_all(&grown, STRAYS_PER_PIECE, |&Growth { facet, old, .. }| {
            // Each meets the boxes as they would be if the strays grew in turn, so that no pair is found twice.
            let is_new = |other: u32| {
                let later = (other > facet).then(|| strays.binary_search(&other).ok()).flatten();
                let theirs = later.map_or(self.bounds[other as usize], |stray| grown[stray].old);
                !old.meets(theirs) && self.bounds[facet as usize].meets(theirs)
            };
            // A pair is kept by the rank of its first facet.
            let is_own = facets.is_own(facet, owners);
            let others = self.meeting(facet, facets, |zone| is_own || owners.has_group(zone), is_new);
            Some(others.into_iter().map(move |other| [facet.min(other), facet.max(other)]))
        });
        let mut remote = Vec::new();
        for pair in pairs.into_iter().flatten().filter(|pair| facets.is_own(pair[0], owners)) {
            zones[facets.marks[pair[0] as usize].zone as usize].add_candidate(pair);
            remote.extend((!facets.is_own(pair[1], owners)).then_some(pair[1]));
        }
        Update::Grown { remote }
    }

    /// The `wanted` facets of other elements, in these `zones`, whose boxes meet this one's. They are in rising order.
    fn meeting(
        &self,
        facet: u32,
        facets: &Facets,
        zones: impl Fn(usize) -> bool,
        wanted: impl Fn(u32) -> bool,
    ) -> SmallVec<[u32; 16]> {
        let (element, mut found) = (|facet: u32| facets.marks[facet as usize].element, SmallVec::new());
        self.trees.visit(self.bounds[facet as usize], &self.bounds, zones, |other| {
            if wanted(other) && facets.takes_contact(other) && element(other) != element(facet) {
                found.push(other);
            }
        });
        found.sort_unstable();
        found.dedup();
        found
    }
}

fn roomy_box(ends: [Motion; 2], horizon: f64) -> Bounds {
    let length = ends[0].position.distance(ends[1].position);
    let path =
        (0.5 * SEARCHES_AHEAD * horizon * (ends[0].velocity + ends[1].velocity)).clamp_length_max(length);
    let now = Bounds::around(ends.map(|end| end.position));
    now.union(now.moved(path)).grown(ROOM * length + 2.0 * reach(ends, horizon))
}
