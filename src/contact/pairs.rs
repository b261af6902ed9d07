//! The near pairs of a zone and their history, stored eight to a block.

use serde::{Deserialize, Serialize};

use super::facets::Facets;
use crate::compute::lanes::{LANES, Lanes};
use crate::compute::{Cache, ForceBuffer};
use crate::scenario::ContactLaw;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Block {
    pub facets: [[u32; 2]; LANES],
    /// Unused lanes repeat the nodes of a used one, and have no slots.
    pub nodes: Cache<[[u32; LANES]; 4]>,
    pub slots: Cache<[[u32; LANES]; 4]>,
    /// Pressure per penetration, and per slip.
    pub penalty: Lanes,
    /// Pressure per closing speed.
    pub dashpot: Lanes,
    pub friction: Lanes,
    pub cohesion: Lanes,
    /// The gap at which it begins to press.
    pub skin: Lanes,
    pub ends: [History; 2],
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
    /// It pressed at the last step.
    pub pressing: u8,
}

/// What one end of a pair remembers.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct History {
    /// The elastic part of the tangential gap (Écsi and Élesztős, eq. D.1).
    pub stick: Lanes,
    /// The dashpot's pressure at the last step.
    pub damping: Lanes,
    /// Penetration that was there when a pair started late. It takes no force, or it would be
    /// energy from nowhere.
    pub offset: Lanes,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Pairs {
    pub blocks: Vec<Block>,
}

impl Pairs {
    pub fn push(
        &mut self,
        pair: [u32; 2],
        entering: bool,
        facets: &Facets,
        law: ContactLaw,
        buffer: &mut ForceBuffer,
    ) {
        if self.blocks.last().is_none_or(|block| block.used == u8::MAX) {
            self.blocks.push(Block::default());
        }
        let last = self.blocks.len() - 1;
        let block = &mut self.blocks[last];
        let lane = block.used.count_ones() as usize;
        let [first, second] = pair.map(|facet| &facets.list[facet as usize]);
        let (penalty, strength) = (facets.penalty(pair), facets.strength(pair));
        (block.friction[lane], block.cohesion[lane]) = (strength.friction, strength.cohesion);
        block.skin[lane] = facets.skin(pair);
        block.facets[lane] = pair;
        block.penalty[lane] = penalty;
        // Critical damping of the spring between two corners, each as light as the lighter.
        block.dashpot[lane] =
            2.0 * law.damping * (penalty * first.surface_density.min(second.surface_density)).sqrt();
        block.used |= 1 << lane;
        block.entering |= u8::from(entering) << lane;
        block.connect(lane, facets, buffer);
        block.pad();
    }

    /// Removes a pair, and moves the last one into its place.
    pub fn remove(&mut self, block: usize, lane: usize) {
        let last = self.blocks.len() - 1;
        let last_lane = self.blocks[last].used.count_ones() as usize - 1;
        let tail = self.blocks[last].clone();
        self.blocks[block].copy_lane(lane, &tail, last_lane);
        self.blocks[last].copy_lane(last_lane, &Block::default(), 0);
        self.blocks[last].pad();
        if last_lane == 0 {
            self.blocks.pop();
        }
    }
}

impl Block {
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

    fn copy_lane(&mut self, lane: usize, source: &Self, from: usize) {
        // Spelt out, so that a new field cannot be forgotten.
        let Self {
            facets,
            nodes,
            slots,
            penalty,
            dashpot,
            friction,
            cohesion,
            skin,
            ends,
            stored,
            used,
            tracked,
            entering,
            refused,
            pressing,
        } = source;
        (self.facets[lane], self.penalty[lane], self.dashpot[lane]) =
            (facets[from], penalty[from], dashpot[from]);
        (self.friction[lane], self.cohesion[lane], self.skin[lane]) =
            (friction[from], cohesion[from], skin[from]);
        for role in 0..4 {
            (self.nodes[role][lane], self.slots[role][lane]) = (nodes[role][from], slots[role][from]);
        }
        for (index, History { stick, damping, offset }) in ends.iter().enumerate() {
            let own = &mut self.ends[index];
            (own.stick[lane], own.damping[lane], own.offset[lane]) =
                (stick[from], damping[from], offset[from]);
            self.stored[index][lane] = stored[index][from];
        }
        let flags =
            [&mut self.used, &mut self.tracked, &mut self.entering, &mut self.refused, &mut self.pressing];
        for (own, bits) in flags.into_iter().zip([used, tracked, entering, refused, pressing]) {
            *own = *own & !(1 << lane) | (bits >> from & 1) << lane;
        }
    }
}
