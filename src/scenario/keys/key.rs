//! What is declared of a key: its name, unit, range, meaning and the shape of its value.

use std::ops::Bound::{self, Excluded, Included};

use super::units::*;
use crate::scenario::limits;

pub type Range = (Bound<f64>, Bound<f64>);

#[derive(Clone, Copy, Debug)]
pub struct Key {
    pub name: &'static str,
    pub dimension: Dimension,
    /// The range of each number, if it holds numbers.
    pub range: Option<Range>,
    pub help: &'static str,
    pub form: Form,
}

/// The shape of a key's value. A table goes by its name in `declared::TABLES`. Any list may be one bare item.
#[derive(Clone, Copy, Debug)]
pub enum Form {
    Text,
    Choice(&'static [&'static str]),
    Switch,
    /// Bare, or as text with a unit.
    Number,
    /// A list of this many numbers.
    Numbers(usize),
    /// A name, or a table of `declared::place`.
    Place,
    Table(&'static str),
    List(&'static Form),
    /// A table whose keys are the user's own.
    Named(&'static Form),
    Either(&'static [Form]),
    Any,
}

impl Key {
    pub(super) const fn of(self, form: Form) -> Self {
        Self { form, ..self }
    }
}

/// Far beyond any physical value, and small enough that products of inputs stay finite.
pub const HUGE: f64 = 1e30;
/// The least value of a key that must be above 0: large enough that quotients of inputs stay finite.
pub const TINY: f64 = 1e-15;

/// A range in words, leaving out the bounds that only keep arithmetic safe.
pub fn describe((low, high): Range) -> String {
    let show = crate::text::brief;
    let low = match low {
        Included(TINY | limits::SMALLEST_LENGTH) => Some("above 0".into()),
        Included(value) if value > -limits::LENGTH => Some(format!("at least {}", show(value))),
        Excluded(value) => Some(format!("above {}", show(value))),
        _ => None,
    };
    let high = match high {
        Included(value) if value < limits::LENGTH => Some(format!("at most {}", show(value))),
        Excluded(value) => Some(format!("below {}", show(value))),
        _ => None,
    };
    low.into_iter().chain(high).collect::<Vec<_>>().join(" and ")
}
