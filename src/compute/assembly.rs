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
/// A run of nodes may skip so many at once, and use as few as one in so many: it is then still sooner added whole.
const LONGEST_GAP: u32 = 16;
const SPARSEST: usize = 4;

/// Forces on the nodes that one piece of work touches. Slot 0 takes what unused lanes produce.
#[derive(Clone, Debug)]
pub struct ForceBuffer {
    pub force: Vec<DVec2>,
    /// These nodes have the slots from 1 on.
    run: Range<u32>,
    /// The nodes of the slots after those, and their slots.
    others: Vec<u32>,
    slots: FxHashMap<u32, u32>,
    shares: Vec<Share>,
    /// How many of those the assembly has been told of.
    registered: usize,
}

/// What one buffer gives to one chunk.
#[derive(Clone, Debug)]
struct Share {
    chunk: u32,
    /// Besides any of the run. Each is a slot times `NODES_PER_CHUNK`, plus a node within the chunk. Slots rise.
    entries: Vec<u32>,
    slots: Range<u32>,
}

impl Default for ForceBuffer {
    fn default() -> Self {
        Self::with_run(0..0)
    }
}

impl ForceBuffer {
    /// For work that will touch about these `nodes`. Most of them are numbered one after another.
    pub fn expecting(nodes: impl Iterator<Item = u32>) -> Self {
        let mut nodes: Vec<u32> = nodes.collect();
        nodes.sort_unstable();
        nodes.dedup();
        let runs = nodes.chunk_by(|one, next| next - one <= LONGEST_GAP);
        let runs = runs.map(|nodes| (nodes.len(), nodes[0]..nodes[nodes.len() - 1] + 1));
        let longest = runs.filter(|(used, run)| run.len() <= SPARSEST * used).max_by_key(|run| run.0);
        Self::with_run(longest.map_or(0..0, |longest| longest.1))
    }

    fn with_run(run: Range<u32>) -> Self {
        let chunks = run.start / NODES_PER_CHUNK as u32..run.end.div_ceil(NODES_PER_CHUNK as u32);
        let shares = chunks.map(|chunk| Share { chunk, entries: Vec::new(), slots: 0..0 }).collect();
        let force = vec![DVec2::ZERO; 1 + run.len()];
        Self { force, run, others: Vec::new(), slots: FxHashMap::default(), shares, registered: 0 }
    }

    pub fn slot(&mut self, node: u32) -> u32 {
        if self.run.contains(&node) {
            return 1 + node - self.run.start;
        }
        *self.slots.entry(node).or_insert_with(|| {
            let (slot, chunk) = (self.force.len() as u32, node / NODES_PER_CHUNK as u32);
            self.others.push(node);
            self.force.push(DVec2::ZERO);
            let share = self.shares.iter().rposition(|share| share.chunk == chunk).unwrap_or_else(|| {
                self.shares.push(Share { chunk, entries: Vec::new(), slots: 0..0 });
                self.shares.len() - 1
            });
            let entry = slot as usize * NODES_PER_CHUNK + node as usize % NODES_PER_CHUNK;
            let Share { entries, slots, .. } = &mut self.shares[share];
            entries.push(entry.try_into().expect("one piece of work touches under four million nodes"));
            *slots = if entries.len() == 1 { slot } else { slots.start }..slot + 1;
            slot
        })
    }

    pub fn add(&mut self, node: u32, force: DVec2) {
        let slot = self.slot(node);
        self.force[slot as usize] += force;
    }

    /// Gives back the room that growing has left over.
    pub fn trim(&mut self) {
        self.force.shrink_to_fit();
        self.others.shrink_to_fit();
        self.shares.iter_mut().for_each(|share| share.entries.shrink_to_fit());
    }

    /// The nodes that are numbered one after another, and all the others.
    pub fn nodes(&self) -> (Range<usize>, &[u32]) {
        (self.run.start as usize..self.run.end as usize, &self.others)
    }

    /// Each slot, with its node, that is in one of the `wanted` chunks.
    pub fn slots_in(&self, wanted: impl Fn(usize) -> bool) -> impl Iterator<Item = (u32, u32)> {
        self.shares.iter().filter(move |share| wanted(share.chunk as usize)).flat_map(|share| {
            let (first, (slots, nodes)) = (share.chunk as usize * NODES_PER_CHUNK, self.run_in(share.chunk));
            let entries = share.entries.iter().map(|&entry| entry as usize);
            let all =
                slots.zip(nodes).chain(entries.map(|own| (own / NODES_PER_CHUNK, own % NODES_PER_CHUNK)));
            all.map(move |(slot, node)| (slot as u32, (first + node) as u32))
        })
    }

    /// The slots of the part of the run that lies in a chunk, and their nodes within that.
    #[inline(always)]
    fn run_in(&self, chunk: u32) -> (Range<usize>, Range<usize>) {
        let (first, run) = (chunk as usize * NODES_PER_CHUNK, self.nodes().0);
        let (start, end) = (run.start.max(first), run.end.min(first + NODES_PER_CHUNK));
        if start < end {
            (1 + start - run.start..1 + end - run.start, start - first..end - first)
        } else {
            (0..0, 0..0)
        }
    }

    pub fn clear_forces(&mut self) {
        self.force.fill(DVec2::ZERO);
    }
}

/// For each chunk of nodes, where its forces lie: each a buffer, in rising order, and a share of that.
#[derive(Clone, Debug, Default)]
pub struct Assembly {
    chunks: Vec<Vec<(u32, u32)>>,
}

impl Assembly {
    /// Takes note of the chunks that the `buffers` have come to touch since the last call.
    pub fn register<'a>(&mut self, buffers: impl Iterator<Item = &'a mut ForceBuffer>) {
        for (index, buffer) in (0..).zip(buffers) {
            let known = std::mem::replace(&mut buffer.registered, buffer.shares.len());
            for (share, &Share { chunk, .. }) in (known as u32..).zip(&buffer.shares[known..]) {
                self.chunks.resize(self.chunks.len().max(chunk as usize + 1), Vec::new());
                let shares = &mut self.chunks[chunk as usize];
                shares.insert(shares.partition_point(|own| own.0 < index), (index, share));
            }
        }
    }

    /// For another list of `buffers`, or for some that are new.
    pub fn renew<'a>(&mut self, buffers: impl Iterator<Item = &'a mut ForceBuffer>) {
        self.chunks.iter_mut().for_each(Vec::clear);
        let mut buffers: Vec<_> = buffers.collect();
        buffers.iter_mut().for_each(|buffer| buffer.registered = 0);
        self.register(buffers.into_iter());
    }

    /// Whether any buffer has a slot for a node of this chunk.
    pub fn touches(&self, chunk: usize) -> bool {
        self.chunks.get(chunk).is_some_and(|shares| !shares.is_empty())
    }

    /// Asks for all that the buffers hold for this chunk of nodes.
    #[inline(always)]
    pub fn prefetch<'a>(&self, chunk: usize, buffer: impl Fn(usize) -> &'a ForceBuffer) {
        for &(index, share) in self.chunks.get(chunk).into_iter().flatten() {
            let buffer @ ForceBuffer { force, shares, .. } = buffer(index as usize);
            let Share { entries, slots, .. } = &shares[share as usize];
            prefetch::all(&force[buffer.run_in(chunk as u32).0]);
            prefetch::all(entries);
            if slots.len() <= DENSE * entries.len() {
                prefetch::all(&force[slots.start as usize..slots.end as usize]);
            }
        }
    }

    /// Adds it to their `sums`.
    #[inline(always)]
    pub fn collect<'a>(&self, chunk: usize, buffer: impl Fn(usize) -> &'a ForceBuffer, sums: &mut [DVec2]) {
        for &(index, share) in self.chunks.get(chunk).into_iter().flatten() {
            let buffer @ ForceBuffer { force, shares, .. } = buffer(index as usize);
            let (force, (slots, nodes)) = (&force[..], buffer.run_in(chunk as u32));
            sums[nodes].iter_mut().zip(&force[slots]).for_each(|(sum, force)| *sum += *force);
            for &entry in &shares[share as usize].entries {
                sums[entry as usize % NODES_PER_CHUNK] += force[entry as usize / NODES_PER_CHUNK];
            }
        }
    }
}
