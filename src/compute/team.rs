//! Shares short pieces of work among the threads of the present pool, without letting any fall asleep.
//!
//! A step takes milliseconds or less. An idle thread of rayon sleeps within microseconds, and on a virtual
//! machine it can take much of a step to wake.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

/// A thread that has had nothing to do for this long looks for work only once a nap.
const PATIENCE: Duration = Duration::from_millis(3);
/// A piece that takes longer than this has likely lost its core.
const LONGEST_PIECE: Duration = Duration::from_micros(300);
const NAP: Duration = Duration::from_micros(200);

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

/// Calls `work` on every thread that is free. It should drain [`Queue`]s, so that none is left waiting.
fn together(work: impl Fn() + Sync) {
    let (working, before, started) = (AtomicUsize::new(0), SHARED.get(), Instant::now());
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
    SHARED.set(before + started.elapsed());
}

/// Shares these `pieces` among the threads. A single one is not worth their notice.
pub fn for_each<I>(pieces: impl IntoIterator<IntoIter = I>, work: impl Fn(I::Item) + Sync)
where
    I: DoubleEndedIterator + ExactSizeIterator + Send,
{
    let pieces = pieces.into_iter();
    if pieces.len() <= 1 {
        return pieces.for_each(work);
    }
    let queue = Queue::of(pieces);
    together(|| queue.drain(&work));
}

/// The result of each of the `pieces`, in their order.
pub fn map<I, T: Send>(pieces: impl IntoIterator<IntoIter = I>, work: impl Fn(I::Item) -> T + Sync) -> Vec<T>
where
    I: DoubleEndedIterator + ExactSizeIterator + Send,
{
    let pieces = pieces.into_iter();
    let mut results: Vec<Option<T>> = (0..pieces.len()).map(|_| None).collect();
    for_each(pieces.zip(&mut results), |(piece, result)| *result = Some(work(piece)));
    results.into_iter().flatten().collect()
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

/// Pieces of work that may be done in any order.
struct Queue<I>(Mutex<I>);

impl<I: DoubleEndedIterator> Queue<I> {
    fn of(pieces: I) -> Self {
        Self(Mutex::new(pieces))
    }

    /// Half of the threads start from each end, so that they mostly keep to the data in their own caches.
    fn drain(&self, work: impl FnMut(I::Item)) {
        let from_front = rayon::current_thread_index().unwrap_or(0).is_multiple_of(2);
        let take = || {
            let mut pieces = self.0.lock().unwrap_or_else(PoisonError::into_inner);
            if from_front { pieces.next() } else { pieces.next_back() }
        };
        std::iter::from_fn(take).for_each(work);
    }
}

struct OnExit<F: Fn()>(F);

impl<F: Fn()> Drop for OnExit<F> {
    fn drop(&mut self) {
        self.0();
    }
}
