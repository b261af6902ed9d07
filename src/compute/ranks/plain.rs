//! The values that go between ranks at every step. They are copied as they are, several times sooner than serde would.

use glam::DVec2;

use super::messages::Ranks;
use super::transport::exchange;
use crate::compute::lanes::Motion;

pub trait Plain: Copy {
    const BYTES: usize;
    fn write(self, bytes: &mut [u8]);
    fn read(bytes: &[u8]) -> Self;
}

impl Plain for DVec2 {
    const BYTES: usize = 16;

    fn write(self, bytes: &mut [u8]) {
        bytes[..8].copy_from_slice(&self.x.to_le_bytes());
        bytes[8..16].copy_from_slice(&self.y.to_le_bytes());
    }

    fn read(bytes: &[u8]) -> Self {
        let (parts, _) = bytes.as_chunks();
        Self::new(f64::from_le_bytes(parts[0]), f64::from_le_bytes(parts[1]))
    }
}

impl Plain for Motion {
    const BYTES: usize = 2 * DVec2::BYTES;

    fn write(self, bytes: &mut [u8]) {
        self.position.write(bytes);
        self.velocity.write(&mut bytes[DVec2::BYTES..]);
    }

    fn read(bytes: &[u8]) -> Self {
        Self { position: DVec2::read(bytes), velocity: DVec2::read(&bytes[DVec2::BYTES..]) }
    }
}

/// By rank: the places of the values that go to it, and of those that come from it.
#[derive(Clone, Debug, Default)]
pub struct Route<P> {
    pub ranks: Ranks,
    pub sent: Vec<Vec<P>>,
    pub received: Vec<Vec<P>>,
}

impl<P: Copy> Route<P> {
    /// `at` gives the value at a place of the `store`.
    pub fn carry<S: ?Sized, T: Plain>(&self, store: &mut S, at: impl Fn(&mut S, P) -> &mut T) {
        if self.ranks.is_alone() {
            return;
        }
        let mut packed = Vec::new();
        for (rank, places) in self.sent.iter().enumerate().filter(|own| !own.1.is_empty()) {
            let mut bytes = vec![0; places.len() * T::BYTES];
            bytes
                .chunks_exact_mut(T::BYTES)
                .zip(places)
                .for_each(|(bytes, &place)| at(store, place).write(bytes));
            packed.push((rank, bytes));
        }
        let letters: Vec<(usize, &[u8])> = packed.iter().map(|(rank, bytes)| (*rank, &bytes[..])).collect();
        let sources: Vec<usize> =
            (0..self.ranks.count).filter(|&rank| !self.received[rank].is_empty()).collect();
        for (&rank, bytes) in sources.iter().zip(exchange(&letters, &sources)) {
            for (bytes, &place) in bytes.chunks_exact(T::BYTES).zip(&self.received[rank]) {
                *at(store, place) = T::read(bytes);
            }
        }
    }
}
