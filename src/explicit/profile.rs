//! Where the wall time of the steps goes.

use std::time::Instant;

#[derive(Clone, Copy)]
pub enum Work {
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

    pub fn end(&mut self, work: Work) {
        if let Some(last) = &mut self.last {
            let now = Instant::now();
            self.seconds[work as usize] += (now - std::mem::replace(last, now)).as_secs_f64();
        }
    }

    pub fn parts(&self) -> impl Iterator<Item = (&'static str, f64)> {
        ["elements", "contact search", "contact forces", "fracture", "integration"]
            .into_iter()
            .zip(self.seconds)
    }
}
