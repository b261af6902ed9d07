//! Keeps the facets up to date as the ground cracks, arrives and leaves.

use fixedbitset::FixedBitSet;

use super::facets::{Facet, Facets, NONE, Track, outward};
use crate::compute::{prefetch, team};
use crate::explicit::triangles::Triangles;
use crate::mesh::{EdgeId, Neighbour};
use crate::model::{Changes, Ground};
use crate::scenario::ContactLaw;

/// The facets of so many elements are worth handing to a thread.
const ELEMENTS_PER_PIECE: usize = 24;

/// An edge of an element that has changed.
struct ChangedEdge {
    edge: EdgeId,
    /// The facet that it had.
    known: Option<u32>,
    /// The one that it now has, with its nodes and the facets beside it.
    now: Option<(Facet, [u32; 2], [NextFacet; 2])>,
}

#[derive(Clone, Copy)]
enum NextFacet {
    Known(u32),
    New(EdgeId),
}

pub struct Followed {
    /// For each facet, whether it may have changed.
    pub has_changed: FixedBitSet,
    /// The cohesive facets that now take contact.
    pub parted: Vec<u32>,
}

impl Facets {
    pub fn follow(
        &mut self,
        ground: &Ground,
        triangles: &Triangles,
        changes: &Changes,
        law: ContactLaw,
        step: f64,
    ) -> Followed {
        let mut has_changed = FixedBitSet::with_capacity(self.list.len());
        let mut halves: Vec<EdgeId> = Vec::new();
        for cut in &changes.cuts {
            let (old, new) = (cut.edge.next(), cut.renamed(cut.edge.next()));
            if let Some(facet) = self.of_edge.remove(&old.0) {
                self.of_edge.insert(new.0, facet);
            }
            halves.iter_mut().for_each(|half| *half = cut.renamed(*half));
            has_changed.extend(self.of(cut.edge).map(|facet| facet as usize));
            if self.remove(cut.edge) || halves.contains(&cut.edge) {
                halves.extend([cut.edge, cut.second_part()]);
            }
        }
        let edges = team::map(changes.touched.chunks(ELEMENTS_PER_PIECE), |elements| {
            let edges = elements.iter().flat_map(|&element| (0..3).map(move |own| EdgeId::new(element, own)));
            let changed = edges.filter_map(|edge| {
                let known = self.of(edge);
                let now = ground.is_exposed(edge).then(|| {
                    let facet = Facet::new(ground, triangles, edge, law, step);
                    let Facet { preload, travel, slip, .. } = known.map_or_else(
                        || Facet { preload: preload(ground, edge), ..facet },
                        |own| self.list[own as usize],
                    );
                    let beside = ground
                        .faces_beside(edge)
                        .map(|face| self.of(face).map_or(NextFacet::New(face), NextFacet::Known));
                    (Facet { preload, travel, slip, ..facet }, ground.ends(edge), beside)
                });
                (known.is_some() || now.is_some()).then_some(ChangedEdge { edge, known, now })
            });
            changed.collect::<Vec<_>>()
        });
        edges.iter().flatten().filter_map(|own| own.known).for_each(|facet| self.prefetch(facet as usize));
        let (mut outline, mut parted) = (Vec::new(), Vec::new());
        for ChangedEdge { edge, known, now } in edges.into_iter().flatten() {
            has_changed.extend(known.map(|facet| facet as usize));
            let Some((facet, ends, beside)) = now else {
                self.remove(edge);
                continue;
            };
            let index = known.unwrap_or(self.list.len() as u32);
            if known.is_some() {
                parted.extend((self.list[index as usize].is_cohesive && !facet.is_cohesive).then_some(index));
                (self.list[index as usize], self.ends[index as usize]) = (facet, ends);
            } else {
                self.of_edge.insert(edge.0, index);
                self.halved.extend(halves.contains(&edge).then_some(index));
                self.has_preload |= facet.preload > 0.0 && facet.preload.is_finite();
                self.list.push(facet);
                self.ends.push(ends);
                self.tracks.push(Track { last: ends.map(|node| ground.position(node)), odometer: 0.0 });
            }
            self.mark(index as usize);
            outline.push((index, beside));
        }
        for (own, beside) in outline {
            let [before, after] = beside.map(|beside| match beside {
                NextFacet::Known(facet) => facet,
                NextFacet::New(edge) => self.of_edge[&edge.0],
            });
            self.list[own as usize].neighbours = [before, after];
            self.list[before as usize].neighbours[1] = own;
            self.list[after as usize].neighbours[0] = own;
        }
        Followed { has_changed, parted }
    }

    /// Asks for all that is kept of a facet.
    fn prefetch(&self, facet: usize) {
        prefetch::item(&self.list, facet);
        // A facet is longer than a line of the cache, and ends where the next begins.
        prefetch::item(&self.list, facet + 1);
        prefetch::item(&self.ends, facet);
        prefetch::item(&self.marks, facet);
        prefetch::item(&self.digests, facet);
    }

    fn remove(&mut self, edge: EdgeId) -> bool {
        let facet = self.of_edge.remove(&edge.0);
        if let Some(facet) = facet.map(|facet| facet as usize) {
            self.ends[facet] = [NONE; 2];
            self.mark(facet);
        }
        facet.is_some()
    }
}

/// A rigid wall bears whatever leans on it.
fn preload(ground: &Ground, face: EdgeId) -> f64 {
    if ground.region(&ground.elements[face.element()]).rigid {
        f64::INFINITY
    } else if matches!(ground.edge(face).neighbour, Neighbour::Joint | Neighbour::Outside) {
        let normal = outward(ground.meshed_span(face));
        -ground.stress_in_situ(face).traction(normal).dot(normal)
    } else {
        0.0
    }
}
