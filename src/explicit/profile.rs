//! Where the wall time of the steps goes.

use std::time::Instant;

#[derive(Clone, Copy)]
pub enum Activity {
    Elements,
    ContactSearch,
    ContactForces,
    Fracture,
    Integration,
}

/// Gives each moment to the work that ends next.
#[derive(Clone, Debug, Default)]
pub struct Profile {
    /// `None` unless it has been started.
    last: Option<Instant>,
    seconds: [f64; 5],
}

impl Profile {
    pub fn start(&mut self) {
        self.last = Some(Instant::now());
    }

    pub fn is_running(&self) -> bool {
        self.last.is_some()
    }

    pub fn end(&mut self, activity: Activity) {
        if let Some(last) = &mut self.last {
            let now = Instant::now();
            self.seconds[activity as usize] += (now - std::mem::replace(last, now)).as_secs_f64();
        }
    }

    /// Two kinds of work have gone on at once. They share the moment as the pieces' own `times` say.
    pub fn end_both(&mut self, [first, second]: [Activity; 2], times: &[[f64; 2]]) {
        let before = self.seconds[first as usize];
        self.end(first);
        let sums = times.iter().fold([0.0; 2], |sums, own| [sums[0] + own[0], sums[1] + own[1]]);
        if sums[1] > 0.0 {
            let moved = (self.seconds[first as usize] - before) * sums[1] / (sums[0] + sums[1]);
            self.seconds[first as usize] -= moved;
            self.seconds[second as usize] += moved;
        }
    }

    pub fn parts(&self) -> impl Iterator<Item = (&'static str, f64)> {
        ["elements", "contact search", "contact forces", "fracture", "integration"]
            .into_iter()
            .zip(self.seconds)
    }
}

/// Does the `work`, and returns its seconds if it `is_timed`.
pub fn timed(is_timed: bool, work: impl FnOnce()) -> f64 {
    let started = is_timed.then(Instant::now);
    work();
    started.map_or(0.0, |started| started.elapsed().as_secs_f64())
}
