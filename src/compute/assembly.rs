//! Sums nodal forces from many threads in an order that does not depend on the threads.
//!
//! Each fixed piece of work adds into a [`ForceBuffer`] of its own. Each chunk of nodes then
//! collects from the buffers in their order.

use glam::DVec2;
use rustc_hash::FxHashMap;

use super::prefetch;

pub const NODES_PER_CHUNK: usize = 1024;
/// The entries in a line of the cache, and how many entries before its turn a force is asked for.
const STRIDE: usize = 8;
const AHEAD: usize = 96;

/// Forces on the nodes that one piece of work touches. Slot 0 takes what unused lanes produce.
#[derive(Clone, Debug)]
pub struct ForceBuffer {
    pub force: Vec<DVec2>,
    slots: FxHashMap<u32, u32>,
    /// Nodes with a slot that the assembly has not been told of.
    fresh: Vec<u32>,
}

impl Default for ForceBuffer {
    fn default() -> Self {
        Self { force: vec![DVec2::ZERO], slots: FxHashMap::default(), fresh: Vec::new() }
    }
}

impl ForceBuffer {
    pub fn slot(&mut self, node: u32) -> u32 {
        *self.slots.entry(node).or_insert_with(|| {
            self.fresh.push(node);
            self.force.push(DVec2::ZERO);
            self.force.len() as u32 - 1
        })
    }

    /// Gives back the room that growing has left over.
    pub fn trim(&mut self) {
        self.force.shrink_to_fit();
        self.fresh.shrink_to_fit();
    }

    pub fn clear_forces(&mut self) {
        self.force.fill(DVec2::ZERO);
    }
}

/// What one buffer gives to one chunk: (node within the chunk, slot).
#[derive(Clone, Debug)]
struct Share {
    buffer: usize,
    entries: Vec<(u32, u32)>,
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
            let first = buffer.force.len() - buffer.fresh.len();
            for (slot, node) in (first as u32..).zip(std::mem::take(&mut buffer.fresh)) {
                let chunk = node as usize / NODES_PER_CHUNK;
                if self.chunks.len() <= chunk {
                    self.chunks.resize(chunk + 1, Vec::new());
                }
                let shares = &mut self.chunks[chunk];
                let at = shares.binary_search_by_key(&index, |share| share.buffer).unwrap_or_else(|at| {
                    shares.insert(at, Share { buffer: index, entries: Vec::new() });
                    at
                });
                shares[at].entries.push((node % NODES_PER_CHUNK as u32, slot));
            }
        }
    }

    /// Asks for the starts of what [`Self::collect`] will read.
    #[inline(always)]
    pub fn prefetch<'a>(&self, chunk: usize, buffer: impl Fn(usize) -> &'a ForceBuffer) {
        for share in self.chunks.get(chunk).into_iter().flatten() {
            prefetch::all(&share.entries[..share.entries.len().min(2 * AHEAD)]);
            prefetch::start_of(buffer(share.buffer));
        }
    }

    /// Adds to `force` all that the buffers hold for this chunk of nodes.
    #[inline(always)]
    pub fn collect<'a>(&self, chunk: usize, buffer: impl Fn(usize) -> &'a ForceBuffer, force: &mut [DVec2]) {
        for share in self.chunks.get(chunk).into_iter().flatten() {
            let source = &buffer(share.buffer).force[..];
            for (index, entries) in share.entries.chunks(STRIDE).enumerate() {
                // Slots rise, and mostly one by one.
                let coming = entries[0].1 as usize + AHEAD;
                prefetch::item(&share.entries, index * STRIDE + 2 * AHEAD);
                prefetch::item(source, coming);
                prefetch::item(source, coming + STRIDE / 2);
                for &(node, slot) in entries {
                    force[node as usize] += source[slot as usize];
                }
            }
        }
    }
}
