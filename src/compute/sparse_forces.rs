//! Forces on a few of the nodes, found piece by piece on any threads.

use glam::DVec2;

use super::assembly::{Assembly, ForceBuffer};
use super::team::{self, PerPiece};

/// Each node adds them in the order of the pieces, and then in the order in which a piece gave them.
#[derive(Clone, Debug, Default)]
pub struct SparseForces {
    buffers: Vec<ForceBuffer>,
    assembly: Assembly,
}

impl SparseForces {
    /// Replaces them by those that the `work` on the `pieces` adds to its buffers. Returns the results of that work.
    pub fn find<T: Send, R: Default + Send>(
        &mut self,
        pieces: impl IntoIterator<Item = T>,
        work: impl Fn(T, &mut ForceBuffer) -> R + Sync,
    ) -> PerPiece<R> {
        let pieces: PerPiece<T> = pieces.into_iter().collect();
        if pieces.len() != self.buffers.len() {
            *self = Self { buffers: vec![ForceBuffer::default(); pieces.len()], ..Self::default() };
        }
        let mut results: PerPiece<R> = pieces.iter().map(|_| R::default()).collect();
        let each = pieces.into_iter().zip(&mut self.buffers).zip(&mut results);
        team::for_each(each, |((piece, buffer), result)| {
            buffer.clear_forces();
            *result = work(piece, buffer);
        });
        self.assembly.register(self.buffers.iter_mut());
        results
    }

    pub fn touches(&self, chunk: usize) -> bool {
        self.assembly.touches(chunk)
    }

    /// Adds those on this chunk of nodes to their `sums`.
    pub fn collect(&self, chunk: usize, sums: &mut [DVec2]) {
        self.assembly.collect(chunk, |piece| &self.buffers[piece], sums);
    }
}
