//! Sums nodal forces from many threads in an order that does not depend on the threads.
//!
//! Each fixed piece of work adds into a [`ForceBuffer`] of its own. Each chunk of nodes then
//! collects from the buffers in their order.

use std::ops::Range;

use glam::DVec2;
use rustc_hash::FxHashMap;

use super::prefetch;

pub const NODES_PER_CHUNK: usize = 1024;
/// The slots of a share are asked for all at once if it uses at least one in this many.
const DENSE: usize = 8;

/// Forces on the nodes that one piece of work touches. Slot 0 takes what unused lanes produce.
#[derive(Clone, Debug)]
pub struct ForceBuffer {
    pub force: Vec<DVec2>,
    slots: FxHashMap<u32, u32>,
    /// Of each slot but the first, and how many of them the assembly has been told of.
    nodes: Vec<u32>,
    registered: usize,
}

impl Default for ForceBuffer {
    fn default() -> Self {
        Self { force: vec![DVec2::ZERO], slots: FxHashMap::default(), nodes: Vec::new(), registered: 0 }
    }
}

impl ForceBuffer {
    pub fn slot(&mut self, node: u32) -> u32 {
        *self.slots.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            self.force.push(DVec2::ZERO);
            self.force.len() as u32 - 1
        })
    }

    /// Gives back the room that growing has left over.
    pub fn trim(&mut self) {
        self.force.shrink_to_fit();
        self.nodes.shrink_to_fit();
    }

    /// From slot 1 on.
    pub fn nodes(&self) -> &[u32] {
        &self.nodes
    }

    pub fn clear_forces(&mut self) {
        self.force.fill(DVec2::ZERO);
    }
}

/// What one buffer gives to one chunk.
#[derive(Clone, Debug)]
struct Share {
    buffer: usize,
    /// Each is a slot times `NODES_PER_CHUNK`, plus a node within the chunk. Slots rise.
    entries: Vec<u32>,
    slots: Range<usize>,
}

/// For each chunk of nodes, where its forces lie in a list of buffers.
#[derive(Clone, Debug, Default)]
pub struct Assembly {
    chunks: Vec<Vec<Share>>,
}

impl Assembly {
    /// Takes note of the slots made since the last call.
    pub fn register<'a>(&mut self, buffers: impl Iterator<Item = &'a mut ForceBuffer>) {
        for (index, buffer) in buffers.enumerate() {
            let known = std::mem::replace(&mut buffer.registered, buffer.nodes.len());
            for (slot, &node) in (known + 1..).zip(&buffer.nodes[known..]) {
                let chunk = node as usize / NODES_PER_CHUNK;
                if self.chunks.len() <= chunk {
                    self.chunks.resize(chunk + 1, Vec::new());
                }
                let shares = &mut self.chunks[chunk];
                let at = shares.binary_search_by_key(&index, |share| share.buffer).unwrap_or_else(|at| {
                    shares.insert(at, Share { buffer: index, entries: Vec::new(), slots: slot..slot });
                    at
                });
                let entry = slot * NODES_PER_CHUNK + node as usize % NODES_PER_CHUNK;
                shares[at]
                    .entries
                    .push(entry.try_into().expect("one piece of work touches under four million nodes"));
                shares[at].slots.end = slot + 1;
            }
        }
    }

    /// Adds to `force` all that the buffers hold for this chunk of nodes.
    #[inline(always)]
    pub fn collect<'a>(&self, chunk: usize, buffer: impl Fn(usize) -> &'a ForceBuffer, force: &mut [DVec2]) {
        let shares = self.chunks.get(chunk).map_or(&[][..], Vec::as_slice);
        for Share { buffer: index, entries, slots } in shares {
            prefetch::all(entries);
            if slots.len() <= DENSE * entries.len() {
                prefetch::all(&buffer(*index).force[slots.clone()]);
            }
        }
        for share in shares {
            let source = &buffer(share.buffer).force[..];
            for &entry in &share.entries {
                force[entry as usize % NODES_PER_CHUNK] += source[entry as usize / NODES_PER_CHUNK];
            }
        }
    }
}
