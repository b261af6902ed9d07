//! The terms of the ledger that the passes of a step add to.

use serde::{Deserialize, Serialize};

use crate::ledger::Energy;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Work {
    pub external: f64,
    pub plastic: f64,
    pub fracture: f64,
    pub friction: f64,
    pub damping: f64,
}

impl Work {
    pub fn added_to(self, ledger: Energy) -> Energy {
        Energy {
            external: ledger.external + self.external,
            plastic: ledger.plastic + self.plastic,
            fracture: ledger.fracture + self.fracture,
            friction: ledger.friction + self.friction,
            damping: ledger.damping + self.damping,
            ..ledger
        }
    }
}

impl std::ops::AddAssign for Work {
    #[inline(always)]
    fn add_assign(&mut self, more: Self) {
        self.external += more.external;
        self.plastic += more.plastic;
        self.fracture += more.fracture;
        self.friction += more.friction;
        self.damping += more.damping;
    }
}

impl std::iter::Sum for Work {
    fn sum<I: Iterator<Item = Self>>(works: I) -> Self {
        let mut sum = Self::default();
        works.for_each(|work| sum += work);
        sum
    }
}

/// The `works` of so many pieces, some of which may be new.
pub fn of_pieces<T: Clone + Default>(works: &mut Vec<T>, count: usize) -> &mut [T] {
    works.resize(works.len().max(count), T::default());
    &mut works[..count]
}
