//! The first level of the search: an R-tree of boxes, each roomy enough to hold its facet a while.
//!
//! A facet that strays, or is new, gets a larger box and adds its own candidates. Only when many
//! have done so are all the boxes drawn afresh.

use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};
use serde::{Deserialize, Serialize};

use super::facets::{Facets, reach};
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

type Entry = GeomWithData<Rectangle<[f64; 2]>, u32>;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Boxes {
    /// For each facet.
    pub bounds: Vec<Bounds>,
    /// How many have grown since they were all drawn.
    grown: usize,
    /// It also holds the boxes that have since grown.
    #[serde(skip)]
    tree: Cache<RTree<Entry>>,
}

pub enum Update {
    /// With the facets of other ranks that the new candidates have.
    Grown {
        remote: Vec<u32>,
    },
    Redrawn,
}

impl Boxes {
    pub fn restore(&mut self, facets: &Facets) {
        let alive = (0..self.bounds.len() as u32).filter(|&facet| facets.takes_contact(facet));
        *self.tree = RTree::bulk_load(alive.map(|facet| entry(facet, self.bounds[facet as usize])).collect());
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
        self.grown += strays.len();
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
            let mut members = vec![Vec::new(); zones.len()];
            for facet in (0..self.bounds.len() as u32).filter(|&facet| facets.takes_contact(facet)) {
                self.bounds[facet as usize] = draw(facet);
                members[facets.list[facet as usize].zone as usize]
                    .extend(facets.is_own(facet, owners).then_some(facet));
            }
            self.restore(facets);
            team::for_each(zones.iter_mut().zip(members), |(zone, members)| {
                zone.replace_candidates(members.into_iter().flat_map(|facet| {
                    self.meeting(facet, facets, |other| other > facet)
                        .into_iter()
                        .map(move |other| [facet, other])
                }));
            });
            return Update::Redrawn;
        }
        let olds: Vec<Bounds> = strays.iter().map(|&facet| self.bounds[facet as usize]).collect();
        for (&facet, old) in strays.iter().zip(&olds) {
            self.bounds[facet as usize] = old.union(draw(facet));
            self.tree.insert(entry(facet, self.bounds[facet as usize]));
        }
        let tasks: Vec<_> = strays.iter().copied().zip(&olds).collect();
        let pairs = team::find_all(&tasks, STRAYS_PER_PIECE, |&(facet, old)| {
            // Each meets the boxes as they would be if the strays grew in turn, so that no pair is found twice.
            let is_new = |other: u32| {
                let later = (other > facet).then(|| strays.binary_search(&other).ok()).flatten();
                let theirs = later.map_or(self.bounds[other as usize], |stray| olds[stray]);
                !old.meets(theirs) && self.bounds[facet as usize].meets(theirs)
            };
            let others = self.meeting(facet, facets, is_new);
            Some(others.into_iter().map(move |other| [facet.min(other), facet.max(other)]))
        });
        let mut remote = Vec::new();
        for pair in pairs.into_iter().flatten().filter(|pair| facets.is_own(pair[0], owners)) {
            zones[facets.list[pair[0] as usize].zone as usize].add_candidate(pair);
            remote.extend((!facets.is_own(pair[1], owners)).then_some(pair[1]));
        }
        Update::Grown { remote }
    }

    /// The `wanted` facets of other elements whose boxes meet this one's, in rising order.
    fn meeting(&self, facet: u32, facets: &Facets, wanted: impl Fn(u32) -> bool) -> Vec<u32> {
        let element = |facet: u32| facets.list[facet as usize].edge.element();
        let mut found = Vec::with_capacity(16);
        let _ =
            self.tree.locate_in_envelope_intersecting_int(self.bounds[facet as usize].envelope(), |entry| {
                if wanted(entry.data) && facets.is_alive(entry.data) && element(entry.data) != element(facet)
                {
                    found.push(entry.data);
                }
                std::ops::ControlFlow::<()>::Continue(())
            });
        found.sort_unstable();
        found.dedup();
        found
    }
}

fn entry(facet: u32, bounds: Bounds) -> Entry {
    GeomWithData::new(Rectangle::from_aabb(bounds.envelope()), facet)
}

fn roomy_box(ends: [Motion; 2], horizon: f64) -> Bounds {
    let length = ends[0].position.distance(ends[1].position);
    let path =
        (0.5 * SEARCHES_AHEAD * horizon * (ends[0].velocity + ends[1].velocity)).clamp_length_max(length);
    let now = Bounds::around(ends.map(|end| end.position));
    now.union(now.moved(path)).grown(ROOM * length + 2.0 * reach(ends, horizon))
}
