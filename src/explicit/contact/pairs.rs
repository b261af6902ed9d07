//! The near pairs of a zone and their history. They lie eight to a block, and are stored one by one.

use serde::{Deserialize, Serialize, Serializer};

use super::facets::Facets;
use crate::compute::lanes::{LANES, Lanes, set_lanes};
use crate::compute::{ForceBuffer, prefetch};
use crate::material::Strength;
use crate::scenario::ContactLaw;

/// Pairs are sorted once that would spare this share of the blocks that press. Any sooner, those that flicker
/// would be moved to and fro.
const WORTH_SORTING: f64 = 0.1;

/// One lane of a [`PairBlock`].
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Pair {
    facets: [u32; 2],
    penalty: f64,
    dashpot: f64,
    friction: f64,
    cohesion: f64,
    preload_gap: f64,
    ends: [EndHistory<f64>; 2],
    stored: [f64; 2],
    tracked: bool,
    entering: bool,
    refused: bool,
    pressing: bool,
    /// `None` if it is the `penalty`.
    shear_penalty: Option<f64>,
    #[serde(default)]
    tension: f64,
    /// `None` unless its law has a memory.
    travel: Option<f64>,
    #[serde(default)]
    slip: f64,
    #[serde(default)]
    hardening: bool,
}

#[derive(Clone, Debug, Default)]
pub struct PairBlock {
    pub facets: [[u32; 2]; LANES],
    /// Unused lanes repeat the nodes of a used one, and have no slots.
    pub nodes: [[u32; LANES]; 4],
    pub slots: [[u32; LANES]; 4],
    /// Pressure per penetration, and shear stress per slip.
    pub penalty: Lanes,
    pub shear_penalty: Lanes,
    /// Pressure per closing speed.
    pub dashpot: Lanes,
    pub friction: Lanes,
    pub cohesion: Lanes,
    pub tension: Lanes,
    /// How far it has slipped and opened, if it is `remembering`.
    pub travel: Lanes,
    /// The part of that which was slip.
    pub slip: Lanes,
    /// The gap at which it begins to press: that which its initial stress would close.
    pub preload_gap: Lanes,
    pub ends: [EndHistory<Lanes>; 2],
    /// The energies in each pair's normal and tangential springs, per thickness.
    pub stored: [Lanes; 2],
    /// A bit a lane: whether it holds a pair.
    pub used: u8,
    /// It faces and overlaps, and came to do so in a way that makes the contact real.
    pub tracked: u8,
    /// It did not overlap at the last step, so it can start with the penetration that it has.
    pub entering: u8,
    /// It was found not to be real, and is not asked again until the next search.
    pub refused: u8,
    /// It bore a force at the last step, or has been given one. Only then is its next update sure to be made.
    pub pressing: u8,
    /// Its law has a memory.
    pub remembering: u8,
    /// Its stiffness is not the user's, so it may rise to keep a corner out.
    pub hardening: u8,
}

/// What one end of a pair remembers.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct EndHistory<T> {
    /// The elastic part of the tangential gap (Écsi and Élesztős, eq. D.1).
    pub elastic_slip: T,
    /// The dashpot's pressure at the last step.
    pub dashpot_pressure: T,
    /// Penetration that was there when a pair started late. It takes no force, or it would be
    /// energy from nowhere.
    pub offset: T,
    /// From 0 when the faces met, to 1 once friction goes wholly by their mean pressure.
    #[serde(default)]
    pub age: T,
    /// The mean pressure of late.
    #[serde(default)]
    pub mean_pressure: T,
    /// The mean of that in turn.
    #[serde(default)]
    pub lagging_pressure: T,
    /// The gap beyond that of its spring, if it has a tensile strength.
    #[serde(default)]
    pub opening: T,
}

/// Every block but the last is full.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(from = "StoredPairs")]
pub struct Pairs {
    pub blocks: Vec<PairBlock>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Pairs")]
struct StoredPairs {
    pairs: Vec<Pair>,
}

impl From<StoredPairs> for Pairs {
    fn from(stored: StoredPairs) -> Self {
        let mut pairs = Self::default();
        stored.pairs.into_iter().for_each(|pair| _ = pairs.append(pair));
        pairs
    }
}

impl Serialize for Pairs {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let pairs = self.blocks.iter().flat_map(|block| set_lanes(block.used).map(|lane| block.get(lane)));
        StoredPairs { pairs: pairs.collect() }.serialize(serializer)
    }
}

impl Pairs {
    pub fn facets(&self) -> impl Iterator<Item = [u32; 2]> {
        self.blocks.iter().flat_map(|block| set_lanes(block.used).map(|lane| block.facets[lane]))
    }

    pub fn push(
        &mut self,
        pair: [u32; 2],
        entering: bool,
        facets: &Facets,
        law: ContactLaw,
        buffer: &mut ForceBuffer,
    ) {
        let [first, second] = pair.map(|facet| &facets.list[facet as usize]);
        let (penalty, strength) = (facets.penalty(pair), facets.strength(pair, facets.travel(pair)));
        let (block, lane) = self.append(Pair {
            facets: pair,
            penalty,
            // Critical damping of the spring between two corners, each as light as the lighter.
            dashpot: 2.0 * law.damping * (penalty * first.surface_density.min(second.surface_density)).sqrt(),
            friction: strength.friction,
            cohesion: strength.cohesion,
            preload_gap: facets.preload_gap(pair),
            shear_penalty: Some(facets.shear_penalty(pair)).filter(|&own| own != penalty),
            tension: strength.tensile_strength,
            travel: facets.law(pair).has_memory().then(|| facets.travel(pair)),
            slip: facets.slip(pair),
            hardening: !law.is_format_1
                && law.penalty.is_none()
                && facets.law(pair).normal_stiffness.is_none(),
            entering,
            ..Pair::default()
        });
        block.connect(lane, facets, buffer);
        block.pad();
    }

    /// Removes a pair, and moves the last one into its place.
    pub fn remove(&mut self, block: usize, lane: usize) {
        let last = self.blocks.len() - 1;
        let last_lane = self.blocks[last].used.count_ones() as usize - 1;
        let moved = self.blocks[last].linked(last_lane);
        self.blocks[block].set_linked(lane, moved);
        let tail = &mut self.blocks[last];
        tail.set_linked(last_lane, Default::default());
        tail.used &= !(1 << last_lane);
        tail.pad();
        if last_lane == 0 {
            self.blocks.pop();
        }
    }

    /// Puts the pairs that press before the others, if that is worth it. A block in which none presses has no
    /// springs to update.
    pub fn sort(&mut self) {
        let count = |of: fn(&PairBlock) -> usize| self.blocks.iter().map(of).sum::<usize>();
        let (busy, needed) = (
            count(|block| usize::from(block.pressing != 0)),
            count(|block| block.pressing.count_ones() as usize).div_ceil(LANES),
        );
        if (busy - needed) as f64 <= WORTH_SORTING * busy as f64 {
            return;
        }
        let (front, back) = self.blocks.split_at_mut(needed);
        let mut front = front.iter_mut().peekable();
        for block in back {
            for lane in set_lanes(block.pressing) {
                while front.next_if(|own| own.pressing == u8::MAX).is_some() {}
                let other = front.peek_mut().expect("the front has a lane for each pair that presses");
                let idle = other.pressing.trailing_ones() as usize;
                let moved = other.linked(idle);
                other.set_linked(idle, block.linked(lane));
                block.set_linked(lane, moved);
            }
            block.pad();
        }
    }

    fn append(&mut self, pair: Pair) -> (&mut PairBlock, usize) {
        if self.blocks.last().is_none_or(|block| block.used == u8::MAX) {
            self.blocks.push(PairBlock::default());
        }
        let last = self.blocks.len() - 1;
        let block = &mut self.blocks[last];
        let lane = block.used.count_ones() as usize;
        block.set(lane, pair);
        block.used |= 1 << lane;
        (block, lane)
    }
}

impl PairBlock {
    /// What tells whether its pairs press.
    #[inline(always)]
    pub fn prefetch_geometry(&self) {
        prefetch::all(&self.nodes);
        prefetch::start_of(&self.preload_gap);
        prefetch::start_of(&self.pressing);
    }

    /// What its springs are and where they act, if any pair pressed at the last step.
    #[inline(always)]
    pub fn prefetch_law(&self) {
        if self.pressing != 0 {
            for lanes in [&self.penalty, &self.shear_penalty, &self.dashpot, &self.friction, &self.cohesion] {
                prefetch::start_of(lanes);
            }
            prefetch::all(&self.slots);
        }
    }

    /// What one of their ends remembers, likewise.
    #[inline(always)]
    pub fn prefetch_history(&self, end: usize) {
        if self.pressing != 0 {
            let EndHistory {
                elastic_slip,
                dashpot_pressure,
                offset,
                age,
                mean_pressure,
                lagging_pressure,
                ..
            } = &self.ends[end];
            for lanes in [elastic_slip, dashpot_pressure, offset, age, mean_pressure, lagging_pressure] {
                prefetch::start_of(lanes);
            }
            prefetch::start_of(&self.stored[end]);
        }
    }

    /// Looks up a lane's nodes, and their slots.
    pub fn connect(&mut self, lane: usize, facets: &Facets, buffer: &mut ForceBuffer) {
        for (role, &node) in
            self.facets[lane].map(|facet| facets.ends(facet)).as_flattened().iter().enumerate()
        {
            if self.nodes[role][lane] != node || self.slots[role][lane] == 0 {
                (self.nodes[role][lane], self.slots[role][lane]) = (node, buffer.slot(node));
            }
        }
    }

    pub fn pad(&mut self) {
        for nodes in self.nodes.iter_mut() {
            let first = nodes[0];
            nodes[self.used.count_ones() as usize..].fill(first);
        }
    }

    pub fn set_strength(&mut self, lane: usize, Strength { tensile_strength, cohesion, friction }: Strength) {
        (self.tension[lane], self.cohesion[lane], self.friction[lane]) =
            (tensile_strength, cohesion, friction);
    }

    /// A lane's pair, with its nodes and their slots.
    fn linked(&self, lane: usize) -> (Pair, [[u32; 4]; 2]) {
        (self.get(lane), [&self.nodes, &self.slots].map(|roles| roles.each_ref().map(|role| role[lane])))
    }

    fn set_linked(&mut self, lane: usize, (pair, [nodes, slots]): (Pair, [[u32; 4]; 2])) {
        self.set(lane, pair);
        (0..4).for_each(|role| (self.nodes[role][lane], self.slots[role][lane]) = (nodes[role], slots[role]));
    }

    fn get(&self, lane: usize) -> Pair {
        let bit = |flags: u8| flags >> lane & 1 == 1;
        Pair {
            facets: self.facets[lane],
            penalty: self.penalty[lane],
            dashpot: self.dashpot[lane],
            friction: self.friction[lane],
            cohesion: self.cohesion[lane],
            preload_gap: self.preload_gap[lane],
            ends: self.ends.each_ref().map(|end| EndHistory {
                elastic_slip: end.elastic_slip[lane],
                dashpot_pressure: end.dashpot_pressure[lane],
                offset: end.offset[lane],
                age: end.age[lane],
                mean_pressure: end.mean_pressure[lane],
                lagging_pressure: end.lagging_pressure[lane],
                opening: end.opening[lane],
            }),
            stored: self.stored.each_ref().map(|stored| stored[lane]),
            tracked: bit(self.tracked),
            entering: bit(self.entering),
            refused: bit(self.refused),
            pressing: bit(self.pressing),
            shear_penalty: Some(self.shear_penalty[lane]).filter(|&own| own != self.penalty[lane]),
            tension: self.tension[lane],
            travel: bit(self.remembering).then_some(self.travel[lane]),
            slip: self.slip[lane],
            hardening: bit(self.hardening),
        }
    }

    fn set(&mut self, lane: usize, pair: Pair) {
        // Spelt out, so that a new field cannot be forgotten.
        let Pair {
            facets,
            penalty,
            dashpot,
            friction,
            cohesion,
            preload_gap,
            ends,
            stored,
            tracked,
            entering,
            refused,
            pressing,
            shear_penalty,
            tension,
            travel,
            slip,
            hardening,
        } = pair;
        (self.shear_penalty[lane], self.tension[lane]) = (shear_penalty.unwrap_or(penalty), tension);
        (self.travel[lane], self.slip[lane]) = (travel.unwrap_or(0.0), slip);
        (self.facets[lane], self.penalty[lane], self.dashpot[lane]) = (facets, penalty, dashpot);
        (self.friction[lane], self.cohesion[lane], self.preload_gap[lane]) =
            (friction, cohesion, preload_gap);
        for (
            own,
            EndHistory {
                elastic_slip,
                dashpot_pressure,
                offset,
                age,
                mean_pressure,
                lagging_pressure,
                opening,
            },
        ) in self.ends.iter_mut().zip(ends)
        {
            (own.elastic_slip[lane], own.dashpot_pressure[lane], own.offset[lane]) =
                (elastic_slip, dashpot_pressure, offset);
            own.age[lane] = age;
            (own.mean_pressure[lane], own.lagging_pressure[lane], own.opening[lane]) =
                (mean_pressure, lagging_pressure, opening);
        }
        (self.stored[0][lane], self.stored[1][lane]) = (stored[0], stored[1]);
        let flags = [
            &mut self.tracked,
            &mut self.entering,
            &mut self.refused,
            &mut self.pressing,
            &mut self.remembering,
            &mut self.hardening,
        ];
        for (own, is_set) in
            flags.into_iter().zip([tracked, entering, refused, pressing, travel.is_some(), hardening])
        {
            *own = *own & !(1 << lane) | u8::from(is_set) << lane;
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    /// Each has its number in its facets, its history, its nodes and its slots.
    fn numbered(pressing: &[bool]) -> Pairs {
        let mut pairs = Pairs::default();
        for (number, &pressing) in (1..).zip(pressing) {
            let ends = [EndHistory { elastic_slip: number.into(), ..EndHistory::default() }; 2];
            let pair = Pair { facets: [number; 2], ends, pressing, ..Pair::default() };
            let (block, lane) = pairs.append(pair);
            block.set_linked(lane, (pair, [[number; 4]; 2]));
            block.pad();
        }
        pairs
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(200))]

        #[test]
        fn sorting_keeps_each_pair_whole_and_few_blocks_pressing(pressing in prop::collection::vec(any::<bool>(), 0..200)) {
            let mut pairs = numbered(&pressing);
            pairs.sort();
            let mut numbers = Vec::new();
            for block in &pairs.blocks {
                for (pair, links) in set_lanes(block.used).map(|lane| block.linked(lane)) {
                    let number = pair.facets[0];
                    prop_assert_eq!(links, [[number; 4]; 2]);
                    prop_assert_eq!(pair.ends[1].elastic_slip, f64::from(number));
                    prop_assert_eq!(pair.pressing, pressing[number as usize - 1]);
                    numbers.push(number as usize);
                }
                for lane in set_lanes(!block.used) {
                    prop_assert_eq!(block.linked(lane).1, [block.linked(0).1[0], [0; 4]]);
                }
            }
            numbers.sort_unstable();
            prop_assert_eq!(numbers, Vec::from_iter(1..=pressing.len()));
            let busy = pairs.blocks.iter().filter(|block| block.pressing != 0).count();
            let fewest = pressing.iter().filter(|&&own| own).count().div_ceil(LANES);
            prop_assert!((1.0 - WORTH_SORTING) * busy as f64 <= fewest as f64 + 1e-9);
        }
    }
}
