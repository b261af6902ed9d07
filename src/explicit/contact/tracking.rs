//! How far each facet has gone, so that a pair is not looked at before it could have closed its gap.

use super::facets::{Digest, Facets, Marks, Track};
use crate::compute::lanes::Motion;
use crate::compute::ranks::Owners;
use crate::compute::{prefetch, team};
use crate::mesh::Bounds;

/// So many facets are worth handing to a thread.
pub const FACETS_PER_PIECE: usize = 1024;
/// A facet's nodes are asked for this many facets before its turn.
const AHEAD: usize = 48;

/// How far a facet may go in the coming horizon, in what it would go at its present speed...
pub const SPEED_MARGIN: f64 = 1.5;
/// ...and, since it may be struck meanwhile, in its own length.
pub const LEAST_REACH: f64 = 1e-3;

impl Facets {
    /// Advances the odometers of this rank's facets. Returns those that have no box, or may leave it by `horizon`.
    pub fn track(&mut self, motion: &[Motion], horizon: f64, boxes: &[Bounds], owners: &Owners) -> Vec<u32> {
        let (ends, marks) = (&self.ends[..], &self.marks[..]);
        let pieces = self.tracks.chunks_mut(FACETS_PER_PIECE).zip(self.digests.chunks_mut(FACETS_PER_PIECE));
        let strays = team::map(pieces.enumerate(), |(piece, (tracks, digests))| {
            let mut strays = Vec::new();
            for (facet, (track, digest)) in (piece * FACETS_PER_PIECE..).zip(tracks.iter_mut().zip(digests)) {
                if let Some((ends, marks)) = ends.get(facet + AHEAD).zip(marks.get(facet + AHEAD))
                    && owners.has_group(marks.zone as usize)
                {
                    prefetch::item(motion, ends[0] as usize);
                    prefetch::item(motion, ends[1] as usize);
                }
                let Marks { zone, is_alive, is_cohesive, .. } = marks[facet];
                if !(is_alive && owners.has_group(zone as usize)) {
                    continue;
                }
                let bounds = boxes.get(facet).copied().unwrap_or(Bounds::EMPTY);
                // A cohesive face that has never had a box is in no pair.
                if !(is_cohesive && bounds.is_empty()) {
                    let swept = track.advance(digest, motion, horizon);
                    if !(is_cohesive || bounds.contains(swept.min) && bounds.contains(swept.max)) {
                        strays.push(facet as u32);
                    }
                }
            }
            strays
        });
        strays.concat()
    }

    /// Those of other ranks' `facets`, once they have been advanced.
    pub fn borrow_odometers(&mut self, facets: &[u32], owners: &Owners) {
        let owner = |facet: u32| owners.of_group(self.marks[facet as usize].zone as usize);
        let answer =
            |facet: u32| (self.tracks[facet as usize].odometer, self.digests[facet as usize].lookahead);
        for (facet, answer) in owners.ranks.ask(facets.iter().copied(), owner, answer) {
            let digest = &mut self.digests[facet as usize];
            (digest.odometer, digest.lookahead) = answer;
        }
    }

    pub fn own_tracks(&self, owners: &Owners) -> Vec<(u32, Track)> {
        (0..).zip(self.tracks.iter().copied()).filter(|own| self.is_own(own.0, owners)).collect()
    }

    pub fn put_tracks(&mut self, tracks: Vec<(u32, Track)>) {
        tracks.into_iter().for_each(|(facet, track)| self.tracks[facet as usize] = track);
    }
}

impl Track {
    /// Returns the box that its facet may sweep in `horizon` seconds.
    #[inline(always)]
    fn advance(&mut self, digest: &mut Digest, motion: &[Motion], horizon: f64) -> Bounds {
        let ends = digest.ends.map(|node| motion[node as usize]);
        let [from, to] = ends.map(|end| end.position);
        self.odometer += from.distance_squared(self.last[0]).max(to.distance_squared(self.last[1])).sqrt();
        self.last = [from, to];
        let reach = reach(ends, horizon);
        (digest.odometer, digest.lookahead) = (self.odometer, self.odometer + reach);
        Bounds { min: from.min(to), max: from.max(to) }.grown(reach)
    }
}

/// How far any point of a facet may go in `horizon` seconds.
#[inline(always)]
pub fn reach([from, to]: [Motion; 2], horizon: f64) -> f64 {
    let speed = from.velocity.length_squared().max(to.velocity.length_squared()).sqrt();
    SPEED_MARGIN * speed * horizon + LEAST_REACH * (to.position - from.position).abs().element_sum()
}
