//! The second level of the search: moves a zone's pairs between its candidates and its near list.

use fearless_simd::{Simd, dispatch, prelude::*};
use serde::{Deserialize, Serialize};

use super::admission::deepest_real;
use super::facets::{Facets, LEAST_REACH, SPEED_MARGIN};
use super::facing::Facing;
use super::pairs::Pairs;
use super::tally::{Released, Tally};
use crate::compute::lanes::{LANES, Motion, instructions, set_lanes};
use crate::compute::{Cache, ForceBuffer, prefetch};
use crate::scenario::ContactLaw;

/// Blocks and candidates are asked for this many blocks before their turn.
const AHEAD: usize = 4;

/// A pair is in one of the two lists, never both.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Zone {
    candidates: Vec<Candidate>,
    pub(super) near: Pairs,
    pub(super) tally: Tally,
    #[serde(skip)]
    pub buffer: Cache<ForceBuffer>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Candidate {
    facets: [u32; 2],
    /// It cannot touch until the odometers of its facets add up to this.
    due: f64,
}

impl Zone {
    pub fn near_pairs(&self) -> usize {
        self.near.blocks.len() * LANES
    }

    /// Of all its pairs. The first facet of each is its own.
    pub(super) fn second_facets(&self) -> impl Iterator<Item = u32> {
        let near =
            self.near.blocks.iter().flat_map(|block| set_lanes(block.used).map(|lane| block.facets[lane][1]));
        near.chain(self.candidates.iter().map(|candidate| candidate.facets[1]))
    }

    pub(super) fn add_candidate(&mut self, facets: [u32; 2]) {
        self.candidates.push(Candidate { facets, due: f64::NEG_INFINITY });
    }

    pub(super) fn replace_candidates(&mut self, pairs: impl Iterator<Item = [u32; 2]>) {
        let blocks = self.near.blocks.iter();
        let mut near: Vec<[u32; 2]> =
            blocks.flat_map(|block| set_lanes(block.used).map(|lane| block.facets[lane])).collect();
        near.sort_unstable();
        self.candidates.clear();
        pairs.filter(|pair| near.binary_search(pair).is_err()).for_each(|pair| self.add_candidate(pair));
    }

    pub(super) fn renew_buffer(&mut self, facets: &Facets) {
        *self.buffer = ForceBuffer::default();
        self.near.blocks.iter_mut().for_each(|block| block.slots = Default::default());
        self.follow(facets, |_| true);
    }

    /// Gives the near pairs their facets' present nodes, and drops those that lost a facet.
    pub(super) fn follow(&mut self, facets: &Facets, has_changed: impl Fn(u32) -> bool) -> Released {
        let mut released = Released::default();
        for index in (0..self.near.blocks.len()).rev() {
            if let Some(coming) = self.near.blocks.get(index.wrapping_sub(2 * AHEAD)) {
                prefetch::start_of(&coming.facets);
            }
            if !self.near.blocks[index].facets.as_flattened().iter().any(|&facet| has_changed(facet)) {
                continue;
            }
            for lane in (0..self.near.blocks[index].used.count_ones() as usize).rev() {
                let block = &mut self.near.blocks[index];
                if block.facets[lane].iter().all(|&facet| facets.is_alive(facet)) {
                    block.connect(lane, facets, &mut self.buffer);
                } else {
                    released.normal += block.stored[0][lane];
                    released.tangential += block.stored[1][lane];
                    self.near.remove(index, lane);
                }
            }
        }
        if let Some(last) = self.near.blocks.last_mut() {
            last.pad();
        }
        released
    }

    pub(super) fn sift(&mut self, facets: &Facets, motion: &[Motion], law: ContactLaw, horizon: f64) {
        let sieve = Sieve { facets, motion, horizon };
        dispatch!(instructions(), simd => {
            self.retire(simd, &sieve);
            self.wake(simd, &sieve, law);
        });
    }

    /// Sends back the near pairs that have moved well apart.
    #[inline(always)]
    fn retire<S: Simd>(&mut self, simd: S, sieve: &Sieve) {
        for index in (0..self.near.blocks.len()).rev() {
            if let Some(coming) = self.near.blocks.get(index.wrapping_sub(AHEAD)) {
                coming.prefetch_geometry();
                prefetch::start_of(&coming.facets);
            }
            let block = &mut self.near.blocks[index];
            block.refused = 0;
            let idle = block.used & !block.pressing;
            if idle == 0 {
                continue;
            }
            let (pairs, gaps) = (block.facets, sieve.gaps(simd, &block.facets, &block.nodes, idle));
            for lane in (0..LANES)
                .rev()
                .filter(|&lane| idle >> lane & 1 == 1 && gaps.clearance[lane] > 2.0 * gaps.reach[lane])
            {
                self.near.remove(index, lane);
                self.candidates.push(Candidate {
                    facets: pairs[lane],
                    due: sieve.due(pairs[lane], gaps.clearance[lane]),
                });
            }
        }
    }

    /// Measures the candidates that are due, and makes near those that could touch.
    #[inline(always)]
    fn wake<S: Simd>(&mut self, simd: S, sieve: &Sieve, law: ContactLaw) {
        let Sieve { facets, .. } = sieve;
        let lookahead = &facets.lookahead[..];
        // With no branch on each, many are fetched at once.
        let (mut due, mut count) = (vec![0_u32; self.candidates.len()], 0);
        for (index, Candidate { facets: pair, due: at }) in (0..).zip(&self.candidates) {
            if let Some(coming) = self.candidates.get(index as usize + AHEAD * LANES) {
                prefetch::item(lookahead, coming.facets[1] as usize);
                prefetch::item(&self.candidates, index as usize + 4 * AHEAD * LANES);
            }
            due[count] = index;
            count += usize::from(lookahead[pair[0] as usize] + lookahead[pair[1] as usize] >= *at);
        }
        let (due, mut leaving): (Vec<usize>, Vec<usize>) =
            due[..count].iter().map(|&index| index as usize).partition(|&index| {
                let pair = self.candidates[index].facets;
                pair.into_iter().for_each(|facet| facets.prefetch(facet));
                facets.is_alive(pair[0]) & facets.is_alive(pair[1])
            });
        for batch in due.chunks(LANES) {
            let mut pairs = [[0; 2]; LANES];
            let mut nodes = [[0; LANES]; 4];
            for lane in 0..LANES {
                pairs[lane] = self.candidates[batch[lane.min(batch.len() - 1)]].facets;
                [[nodes[0][lane], nodes[1][lane]], [nodes[2][lane], nodes[3][lane]]] =
                    [facets.ends(pairs[lane][0]), facets.ends(pairs[lane][1])];
            }
            let gaps = sieve.gaps(simd, &pairs, &nodes, u8::MAX >> (LANES - batch.len()));
            for (lane, &index) in batch.iter().enumerate() {
                if gaps.clearance[lane] < gaps.reach[lane] {
                    let entering = facets.carries_on(pairs[lane]);
                    self.near.push(pairs[lane], entering, facets, law, &mut self.buffer);
                    leaving.push(index);
                } else {
                    self.candidates[index].due = sieve.due(pairs[lane], gaps.clearance[lane]);
                }
            }
        }
        leaving.sort_unstable();
        for index in leaving.into_iter().rev() {
            self.candidates.swap_remove(index);
        }
    }
}

struct Sieve<'a> {
    facets: &'a Facets,
    motion: &'a [Motion],
    horizon: f64,
}

struct Gaps {
    /// How far each pair is from a real contact.
    clearance: [f64; LANES],
    /// How much of that it may close before the next search.
    reach: [f64; LANES],
}

impl Sieve<'_> {
    #[inline(always)]
    fn gaps<S: Simd>(
        &self,
        simd: S,
        pairs: &[[u32; 2]; LANES],
        nodes: &[[u32; LANES]; 4],
        lanes: u8,
    ) -> Gaps {
        let facing = Facing::new(simd, self.motion, nodes);
        let reach = facing.relative_speed() * (SPEED_MARGIN * self.horizon) + facing.shorter * LEAST_REACH;
        let (clearance, deepest) = (facing.clearance(), facing.deepest());
        let behind = (clearance.simd_lt(reach * 2.0) & deepest.simd_gt(reach * 2.0)).to_bitmask() as u8;
        let mut gaps = Gaps { clearance: clearance.to_array(), reach: reach.to_array() };
        let deepest = deepest.to_array();
        if self.facets.has_preload {
            set_lanes(lanes).for_each(|lane| gaps.clearance[lane] -= self.facets.preload_gap(pairs[lane]));
        }
        for lane in set_lanes(behind & lanes) {
            let too_deep = deepest[lane] - self.facets.list[pairs[lane][0] as usize].depth;
            let excess = if too_deep > 0.0 {
                too_deep
            } else {
                deepest[lane] - deepest_real(pairs[lane], self.facets, self.motion)
            };
            gaps.clearance[lane] = gaps.clearance[lane].max(0.5 * excess);
        }
        gaps
    }

    fn due(&self, pair: [u32; 2], clearance: f64) -> f64 {
        self.facets.odometer(pair[0]) + self.facets.odometer(pair[1]) + clearance
    }
}
