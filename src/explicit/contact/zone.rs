//! The second level of the search: moves a zone's pairs between its candidates and its near list.

use fearless_simd::{Simd, dispatch, prelude::*};
use serde::{Deserialize, Serialize};

use super::admission::deepest_real;
use super::facets::Facets;
use super::facing::Survey;
use super::pairs::Pairs;
use super::tally::{Released, Tally};
use super::tracking::{LEAST_REACH, SPEED_MARGIN};
use crate::compute::lanes::{LANES, Lanes, Motion, Part, STRIP, Strip, instructions, set_lanes};
use crate::compute::{Cache, ForceBuffer, prefetch};
use crate::scenario::ContactLaw;

/// Blocks and candidates are asked for this many blocks before their turn.
const AHEAD: usize = 4;

/// A pair is in one of the two lists, never both.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Zone {
    candidates: Vec<Candidate>,
    pub(super) near: Pairs,
    /// Of its last update.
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

    /// Near or not. The first facet of each is its own.
    pub(super) fn pairs(&self) -> impl Iterator<Item = [u32; 2]> {
        self.near.facets().chain(self.candidates.iter().map(|candidate| candidate.facets))
    }

    pub(super) fn add_candidate(&mut self, facets: [u32; 2]) {
        self.candidates.push(Candidate { facets, due: f64::NEG_INFINITY });
    }

    pub(super) fn replace_candidates(&mut self, pairs: impl Iterator<Item = [u32; 2]>) {
        let mut near: Vec<[u32; 2]> = self.near.facets().collect();
        near.sort_unstable();
        self.candidates.clear();
        pairs.filter(|pair| near.binary_search(pair).is_err()).for_each(|pair| self.add_candidate(pair));
    }

    pub(super) fn renew_buffer(&mut self, facets: &Facets) {
        let alive = self.near.facets().flatten().filter(|&facet| facets.is_alive(facet));
        *self.buffer = ForceBuffer::expecting(alive.flat_map(|facet| facets.ends(facet)));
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

    /// `own` are the facets of its elements that have a box.
    pub(super) fn sift(
        &mut self,
        (facets, own): (&Facets, &[u32]),
        motion: &[Motion],
        law: ContactLaw,
        horizon: f64,
    ) {
        own.iter().for_each(|&facet| prefetch::item(&facets.digests, facet as usize));
        prefetch::all(&motion[self.buffer.nodes().0]);
        let sieve = Sieve { facets, motion, horizon };
        dispatch!(instructions(), simd => {
            self.retire(simd, &sieve);
            self.wake(simd, &sieve, law);
        });
        // Format 1 adds its forces in the order that it has.
        if !law.is_format_1 {
            self.near.sort();
        }
    }

    /// Sends back the near pairs that have moved well apart.
    #[inline(always)]
    fn retire<S: Simd>(&mut self, simd: S, sieve: &Sieve) {
        let (mut survey, mut waiting) = (Survey::new(), Strip::new());
        for part in Part::each(simd, self.near.blocks.len()).rev() {
            let coming = self.near.blocks.get(part.block().wrapping_sub(4 * AHEAD));
            if let Some(coming) = coming.filter(|_| part.begins_block()) {
                coming.prefetch_geometry();
                prefetch::start_of(&coming.facets);
            }
            let block = &mut self.near.blocks[part.block()];
            block.refused = 0;
            waiting.extend((part.among(block.used & !block.pressing) != 0).then_some(part));
            if !(waiting.is_full() || part.block() == 0 && part.begins_block()) {
                continue;
            }
            survey.measure(
                sieve.motion,
                waiting.iter().map(|&part| (part, &self.near.blocks[part.block()].nodes)),
            );
            for (place, part) in waiting.drain(..).enumerate() {
                let block = &self.near.blocks[part.block()];
                let (pairs, idle) = (block.facets, part.among(block.used & !block.pressing));
                let gaps = sieve.gaps(&survey, (place, part), &pairs, idle, 2.0);
                let apart = part.bits(gaps.clearance.load(part).simd_gt(gaps.reach.load(part) * 2.0)) & idle;
                for lane in set_lanes(apart.reverse_bits()).map(|lane| LANES - 1 - lane) {
                    self.near.remove(part.block(), lane);
                    let due = sieve.due(pairs[lane], gaps.clearance[lane]);
                    self.candidates.push(Candidate { facets: pairs[lane], due });
                }
            }
        }
    }

    /// Measures the candidates that are due, and makes near those that could touch.
    #[inline(always)]
    fn wake<S: Simd>(&mut self, simd: S, sieve: &Sieve, law: ContactLaw) {
        let (facets, digests) = (sieve.facets, &sieve.facets.digests[..]);
        let mut due = Vec::with_capacity(self.candidates.len() / 4);
        for (first, candidates) in (0..).step_by(LANES).zip(self.candidates.chunks(LANES)) {
            // With no branch on each, many are fetched at once.
            let mut lanes = 0;
            for (lane, Candidate { facets: pair, due: at }) in candidates.iter().enumerate() {
                if let Some(coming) = self.candidates.get(first + lane + 4 * AHEAD * LANES) {
                    prefetch::item(digests, coming.facets[1] as usize);
                }
                let lookahead = digests[pair[0] as usize].lookahead + digests[pair[1] as usize].lookahead;
                lanes |= u8::from(lookahead >= *at) << lane;
            }
            let later = self.candidates.get(first + 16 * AHEAD * LANES..).unwrap_or_default();
            prefetch::all(&later[..later.len().min(LANES)]);
            due.extend(set_lanes(lanes).map(|lane| (first + lane) as u32));
        }
        let has_lost_a_facet = |index: &mut u32| {
            self.candidates[*index as usize].facets.iter().any(|&facet| digests[facet as usize].is_removed())
        };
        let mut leaving: Vec<u32> = due.extract_if(.., has_lost_a_facet).collect();
        let (mut survey, mut pairs, mut nodes) =
            (Survey::new(), [[[0; 2]; LANES]; STRIP], [[[0; LANES]; 4]; STRIP]);
        for strip in due.chunks(Part::<S>::BLOCKS_PER_STRIP * LANES) {
            let batches = Part::each(simd, STRIP).zip(strip.chunks(Part::<S>::WIDTH));
            for (part, batch) in batches.clone() {
                let (pairs, nodes) = (&mut pairs[part.block()], &mut nodes[part.block()]);
                for (turn, lane) in part.lanes().enumerate() {
                    pairs[lane] = self.candidates[batch[turn.min(batch.len() - 1)] as usize].facets;
                    [[nodes[0][lane], nodes[1][lane]], [nodes[2][lane], nodes[3][lane]]] =
                        pairs[lane].map(|facet| digests[facet as usize].ends);
                }
            }
            survey.measure(sieve.motion, batches.clone().map(|(part, _)| (part, &nodes[part.block()])));
            for (place, (part, batch)) in batches.enumerate() {
                let (pairs, filled) =
                    (&pairs[part.block()], u8::MAX >> (LANES - batch.len()) << part.lanes().start);
                let Gaps { clearance, reach } = sieve.gaps(&survey, (place, part), pairs, filled, 1.0);
                for (lane, &index) in part.lanes().zip(batch) {
                    if clearance[lane] < reach[lane] {
                        let entering = facets.carries_on(pairs[lane]);
                        self.near.push(pairs[lane], entering, facets, law, &mut self.buffer);
                        leaving.push(index);
                    } else {
                        self.candidates[index as usize].due = sieve.due(pairs[lane], clearance[lane]);
                    }
                }
            }
        }
        leaving.sort_unstable();
        for index in leaving.into_iter().rev() {
            self.candidates.swap_remove(index as usize);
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
    clearance: Lanes,
    /// How much of that it may close before the next search.
    reach: Lanes,
}

impl Sieve<'_> {
    /// Of these `lanes` of the part in this `place` of a survey. A clearance is exact as far as it takes to tell
    /// whether it is beyond so many `reaches`, and may otherwise be too small.
    #[inline(always)]
    fn gaps<S: Simd>(
        &self,
        survey: &Survey<S>,
        (place, part): (usize, Part<S>),
        pairs: &[[u32; 2]; LANES],
        lanes: u8,
        reaches: f64,
    ) -> Gaps {
        let facing = &survey.facings[place];
        let reach =
            survey.nodes[place].speed() * (SPEED_MARGIN * self.horizon) + facing.shorter * LEAST_REACH;
        let (clearance, deepest) = (facing.clearance(), facing.deepest());
        let behind = part.bits(clearance.simd_lt(reach * 2.0) & deepest.simd_gt(reach * 2.0));
        let mut clearance = if self.facets.has_preload {
            // A preload only brings a pair nearer, and most are too far apart for it to matter.
            let (widest, limit) = (self.facets.widest_preload_gaps(part, pairs), reach * reaches);
            let is_unsure = widest.simd_gt(0.0) & !(clearance - widest).simd_gt(limit);
            let mut least = part.spread(is_unsure.select(clearance, clearance - widest));
            let matters = (part.bits(clearance.simd_ge(limit)) | behind) & lanes;
            for lane in set_lanes(part.bits(is_unsure) & matters) {
                least[lane] -= self.facets.preload_gap(pairs[lane]);
            }
            least
        } else {
            part.spread(clearance)
        };
        for lane in set_lanes(behind & lanes) {
            let deepest = part.spread(deepest)[lane];
            let too_deep = deepest - self.facets.list[pairs[lane][0] as usize].depth;
            let excess = if too_deep > 0.0 {
                too_deep
            } else {
                deepest - deepest_real(pairs[lane], self.facets, self.motion)
            };
            clearance[lane] = clearance[lane].max(0.5 * excess);
        }
        Gaps { clearance, reach: part.spread(reach) }
    }

    #[inline(always)]
    fn due(&self, pair: [u32; 2], clearance: f64) -> f64 {
        let [first, second] = pair.map(|facet| self.facets.digests[facet as usize].odometer);
        first + second + clearance
    }
}
