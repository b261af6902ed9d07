//! Shares short pieces of work among the threads of the present pool, without letting any fall asleep.
//!
//! A step takes milliseconds or less. An idle thread of rayon sleeps within microseconds, and on a virtual
//! machine it can take much of a step to wake.

use std::cell::Cell;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use rayon::prelude::*;
use smallvec::SmallVec;

use super::short_lived;

/// Of items that take nanoseconds each, so many are worth handing to a thread.
pub const LIGHT_ITEMS: usize = 4096;
/// A thread that has had nothing to do for this long looks for work only once a nap.
const PATIENCE: Duration = Duration::from_millis(3);
/// A piece that takes longer than this has likely lost its core.
const LONGEST_PIECE: Duration = Duration::from_micros(300);
const NAP: Duration = Duration::from_micros(200);

/// A list with an item for each piece of a pass. Most fit on the stack: a pass drives the allocator out of the cache, and
/// every thread would wait for it to come back.
pub type PerPiece<T> = SmallVec<[T; 128]>;

thread_local! {
    static SHARED: Cell<Duration> = const { Cell::new(Duration::ZERO) };
}

/// How long this thread has spent on work that any other may share, whether or not one was there.
pub fn time_shared() -> Duration {
    SHARED.get()
}

/// Does `work` on one thread of the pool, while the others watch for what it hands out.
pub fn lead<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    let (work, is_over) = (Mutex::new(Some(work)), AtomicBool::new(false));
    let outcomes = rayon::broadcast(|thread| {
        if thread.index() == 0 {
            let _even_in_a_panic = OnExit(|| is_over.store(true, Ordering::Release));
            return work.lock().unwrap_or_else(PoisonError::into_inner).take().map(|work| work());
        }
        let mut busy = Instant::now();
        while !is_over.load(Ordering::Acquire) {
            match rayon::yield_now() {
                Some(rayon::Yield::Executed) => busy = Instant::now(),
                _ if busy.elapsed() > PATIENCE => std::thread::sleep(NAP),
                _ => std::thread::yield_now(),
            }
        }
        None
    });
    outcomes.into_iter().flatten().next().expect("the first thread has done the work")
}

/// Calls `work` on every thread that is free. It should take pieces until none is left.
fn together(work: impl Fn() + Sync) {
    let working = AtomicUsize::new(0);
    rayon::in_place_scope(|scope| {
        for _ in 1..rayon::current_num_threads() {
            scope.spawn(|_| {
                working.fetch_add(1, Ordering::Relaxed);
                let _even_in_a_panic = OnExit(|| _ = working.fetch_sub(1, Ordering::Relaxed));
                work();
            });
        }
        work();
        // The end of the scope would wait too, but asleep. Yielding at once would give a whole turn to any
        // other program on this core.
        let mut waiting = None;
        while working.load(Ordering::Relaxed) > 0 {
            if waiting.get_or_insert_with(Instant::now).elapsed() < LONGEST_PIECE {
                std::hint::spin_loop();
            } else {
                std::thread::yield_now();
            }
        }
    });
}

/// The way in which each thread goes through its pieces. A pass that turns back starts with what the last left in the cache.
#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    Forwards,
    Backwards,
}

impl Direction {
    /// Shares these `pieces` among the threads. A single one is not worth their notice.
    ///
    /// Each thread has the same stretch of them at every step, and so finds their data in its own cache. Then it helps
    /// the others, from the far ends of theirs.
    pub fn for_each<T: Send>(self, pieces: impl IntoIterator<Item = T>, work: impl Fn(T) + Sync) {
        let (given, mut pieces) = (pieces.into_iter(), PerPiece::new());
        pieces.extend(given.map(Some));
        if pieces.len() <= 1 {
            return pieces.into_iter().flatten().for_each(work);
        }
        let length = pieces.len().div_ceil(rayon::current_num_threads());
        let stretches: SmallVec<[_; 8]> =
            pieces.chunks_mut(length).map(|own| Stretch(Mutex::new(own.iter_mut()))).collect();
        let drain = || {
            let thread = rayon::current_thread_index().unwrap_or(0) % stretches.len();
            for distance in 0..stretches.len().next_power_of_two() {
                let Some(Stretch(stretch)) = stretches.get(thread ^ distance) else { continue };
                // Two neighbours work towards each other, so that one which helps carries straight on.
                let from_front = (self == Self::Forwards) ^ ((thread ^ distance) % 2 == 1) ^ (distance > 0);
                let take = || {
                    let mut pieces = stretch.lock().unwrap_or_else(PoisonError::into_inner);
                    if from_front { pieces.next() } else { pieces.next_back() }?.take()
                };
                std::iter::from_fn(take).for_each(&work);
            }
        };
        as_shared(|| together(drain));
    }

    /// The result of each of the `pieces`, in their order.
    pub fn map<T: Send, R: Send>(
        self,
        pieces: impl IntoIterator<Item = T, IntoIter: ExactSizeIterator>,
        work: impl Fn(T) -> R + Sync,
    ) -> Vec<R> {
        let pieces = pieces.into_iter();
        let mut results: Vec<Option<R>> = (0..pieces.len()).map(|_| None).collect();
        self.for_each(pieces.zip(&mut results), |(piece, result)| *result = Some(work(piece)));
        results.into_iter().map(|result| result.expect("every piece has been taken")).collect()
    }
}

/// The pieces that a thread has left. No two share a line of the cache.
#[repr(align(128))]
struct Stretch<I>(Mutex<I>);

pub fn for_each<T: Send>(pieces: impl IntoIterator<Item = T>, work: impl Fn(T) + Sync) {
    Direction::Forwards.for_each(pieces, work);
}

pub fn map<T: Send, R: Send>(
    pieces: impl IntoIterator<Item = T, IntoIter: ExactSizeIterator>,
    work: impl Fn(T) -> R + Sync,
) -> Vec<R> {
    Direction::Forwards.map(pieces, work)
}

/// What `work` finds in the `items`, in their order. A thread takes `per_piece` of them at a time.
pub fn find_all<I: Sync, T: Send>(
    items: &[I],
    per_piece: usize,
    work: impl Fn(&I) -> Option<T> + Sync,
) -> Vec<T> {
    let found = map(items.chunks(per_piece), |items| items.iter().filter_map(&work).collect::<Vec<T>>());
    found.into_iter().flatten().collect()
}

/// The results of the `work` on stretches of so many light items. No number of threads changes those.
pub fn map_ranges<T: Send>(count: usize, work: impl Fn(Range<usize>) -> T + Sync) -> Vec<T> {
    map((0..count).step_by(LIGHT_ITEMS), |first| work(first..count.min(first + LIGHT_ITEMS)))
}

/// Over so many light items, with the same bits on any threads.
pub fn sum(count: usize, term: impl Fn(usize) -> f64 + Sync) -> f64 {
    sum_over(count, LIGHT_ITEMS, |range| range.fold(0.0, |sum, index| sum + term(index)))
}

/// Of the `work` on stretches of `per_piece` of so many items, likewise.
pub fn sum_over(count: usize, per_piece: usize, work: impl Fn(Range<usize>) -> f64 + Sync) -> f64 {
    let mut parts = PerPiece::from_elem(0.0, count.div_ceil(per_piece));
    let each = (0..count).step_by(per_piece).zip(&mut parts);
    for_each(each, |(first, part)| *part = work(first..count.min(first + per_piece)));
    parts.iter().fold(0.0, |sum, part| sum + part)
}

/// The numbers under `count` that are `wanted`, in rising order.
pub fn filter(count: usize, wanted: impl Fn(usize) -> bool + Sync) -> Vec<u32> {
    short_lived::concat(map_ranges(count, |range| {
        range.filter(|&own| wanted(own)).map(|own| own as u32).collect()
    }))
}

/// A `value` for each of these light `items`, put straight in its place.
pub fn collect<I: Sync, T: Send>(items: &[I], value: impl Fn(&I) -> T + Send + Sync) -> Vec<T> {
    if items.len() <= LIGHT_ITEMS {
        return items.iter().map(value).collect();
    }
    let mut values = Vec::with_capacity(short_lived::capacity::<T>(items.len()));
    as_shared(|| items.par_iter().with_min_len(LIGHT_ITEMS / 2).map(value).collect_into_vec(&mut values));
    values
}

fn as_shared<T>(work: impl FnOnce() -> T) -> T {
    let (before, started) = (SHARED.get(), Instant::now());
    let outcome = work();
    SHARED.set(before + started.elapsed());
    outcome
}

struct OnExit<F: Fn()>(F);

impl<F: Fn()> Drop for OnExit<F> {
    fn drop(&mut self) {
        self.0();
    }
}
