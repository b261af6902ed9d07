//! Bytes between ranks. Nothing else in goaf calls MPI.

use std::sync::atomic::{AtomicU64, Ordering};

#[cfg(feature = "mpi")]
use mpi::{topology::SimpleCommunicator, traits::*};
use serde::{Deserialize, Serialize};

/// Open MPI, and the launchers of other MPIs and of Slurm, tell a process by these how many they have started.
const SIZES: [&str; 3] = ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"];

static SENT: [AtomicU64; 2] = [AtomicU64::new(0), AtomicU64::new(0)];

/// What has been sent.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Traffic {
    pub bytes: u64,
    pub messages: u64,
}

impl Traffic {
    /// That of this process since it was last taken.
    pub fn take() -> Self {
        let [bytes, messages] = SENT.each_ref().map(|count| count.swap(0, Ordering::Relaxed));
        Self { bytes, messages }
    }
}

/// This process's place in its job. MPI ends when it is dropped.
pub struct World {
    pub rank: usize,
    pub size: usize,
    #[cfg(feature = "mpi")]
    universe: Option<mpi::environment::Universe>,
}

impl World {
    /// How many processes a launcher has started together with this one.
    pub fn launched() -> usize {
        SIZES.iter().find_map(|name| std::env::var(name).ok()?.parse().ok()).unwrap_or(1)
    }

    /// `None` without MPI, or if it has been started before.
    #[cfg(feature = "mpi")]
    pub fn join() -> Option<Self> {
        // One thread at a time calls it, but not always the first.
        let (universe, _) = mpi::initialize_with_threading(mpi::Threading::Serialized)?;
        let world = universe.world();
        Some(Self { rank: world.rank() as usize, size: world.size() as usize, universe: Some(universe) })
    }

    #[cfg(not(feature = "mpi"))]
    pub fn join() -> Option<Self> {
        None
    }
}

#[cfg(feature = "mpi")]
impl Drop for World {
    /// Ending MPI waits for all ranks. A rank that panics leaves without it, so that the launcher ends the job.
    fn drop(&mut self) {
        if std::thread::panicking() {
            std::mem::forget(self.universe.take());
        }
    }
}

/// Sends each of the `letters` to its rank, and returns one from each of the `sources`.
pub fn exchange(letters: &[(usize, &[u8])], sources: &[usize]) -> Vec<Vec<u8>> {
    SENT[0].fetch_add(letters.iter().map(|letter| letter.1.len() as u64).sum(), Ordering::Relaxed);
    SENT[1].fetch_add(letters.len() as u64, Ordering::Relaxed);
    deliver(letters, sources)
}

#[cfg(feature = "mpi")]
fn deliver(letters: &[(usize, &[u8])], sources: &[usize]) -> Vec<Vec<u8>> {
    let world = SimpleCommunicator::world();
    mpi::request::scope(|scope| {
        let send = |&(to, bytes): &(usize, _)| {
            world.process_at_rank(to as i32).immediate_send::<_, [u8]>(scope, bytes)
        };
        let sending: Vec<_> = letters.iter().map(send).collect();
        let received =
            sources.iter().map(|&from| world.process_at_rank(from as i32).receive_vec().0).collect();
        sending.into_iter().for_each(|request| request.wait_without_status());
        received
    })
}

/// Whether a letter from this rank is waiting.
#[cfg(feature = "mpi")]
pub fn has_arrived(source: usize) -> bool {
    SimpleCommunicator::world().process_at_rank(source as i32).immediate_probe().is_some()
}

#[cfg(not(feature = "mpi"))]
fn deliver(_: &[(usize, &[u8])], _: &[usize]) -> Vec<Vec<u8>> {
    unreachable!("without MPI a rank is always alone")
}

#[cfg(not(feature = "mpi"))]
pub fn has_arrived(_: usize) -> bool {
    unreachable!("without MPI a rank is always alone")
}
