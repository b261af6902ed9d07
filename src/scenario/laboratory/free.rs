//! Reads the parameters that a fit may change.

use std::ops::Bound;

use crate::scenario::input::overrides;
use crate::scenario::input::problem::Span;
use crate::scenario::input::tree::Node;
use crate::scenario::keys::declared::{self, fit};
use crate::scenario::keys::key::{Key, TINY};
use crate::scenario::keys::reader::{Field, Table};
use crate::scenario::keys::units::{ANGLE, RATIO};

/// A key's bound below this is physical, as 90 degrees is. Larger ones only keep arithmetic safe, and a fit
/// ignores them.
const MAX_PHYSICAL_BOUND: f64 = 100.0;

/// A parameter that a fit may change.
#[derive(Clone, Debug)]
pub struct Free {
    pub key: String,
    pub material: String,
    pub guess: f64,
    /// The lower and the upper bound. Either may be infinite.
    pub bounds: [f64; 2],
    pub unit: &'static str,
    pub span: Span,
}

impl Free {
    pub(super) fn read_all(table: Table, tree: &Node) -> Vec<Self> {
        let mut all: Vec<Self> = Vec::new();
        let mut bounds = table.named(fit::BOUNDS);
        for field in table.require(fit::FREE).into_iter().flat_map(Field::items) {
            let Some(key) = field.text() else { continue };
            let own = bounds.extract_if(.., |entry| entry.0 == key).next().map(|entry| entry.1);
            if all.iter().any(|free| free.key == key) {
                field.error::<()>(format!("`{key}` is named twice"), "name it once");
            }
            all.extend(Self::read(field, key, own, tree));
        }
        for (key, field) in bounds {
            field.error::<()>(
                format!("`{key}` has bounds, but is not in `free`"),
                "write the whole key in quotes, as `free` has it",
            );
        }
        all
    }

    fn read<'a>(field: Field<'a>, key: &str, given: Option<Field>, tree: &'a Node) -> Option<Self> {
        let parts = overrides::parts(key);
        let node = parts.iter().try_fold(tree, |node, part| node.get(part));
        let declared =
            declared::material::ALL.iter().find(|known| parts.last().is_some_and(|last| last == known.name));
        let (Some(node), Some(&declared @ Key { range: Some(range), .. }), [_, material, _, ..]) =
            (node, declared, &parts[..])
        else {
            return field.error(
                format!("`{key}` is not a number that a material in this file has"),
                "write material.NAME.KEY, and give that key a first guess",
            );
        };
        // The exponential law's `r1` is a plain number.
        let table = parts[..parts.len() - 1].iter().try_fold(tree, |node, part| node.get(part))?;
        let is_plain = declared.name == declared::material::R1.name
            && table.get(declared::material::LAW.name).and_then(Node::as_text) == Some("exponential");
        let declared = Key { dimension: if is_plain { RATIO } else { declared.dimension }, ..declared };
        let guess = field.with(node, declared).number()?;
        let end = |bound: Bound<f64>| match bound {
            Bound::Included(TINY) => 0.0,
            Bound::Included(end) | Bound::Excluded(end) if end < MAX_PHYSICAL_BOUND => end,
            _ => f64::INFINITY,
        };
        let bounds = match given {
            Some(given) => given.with(given.node, declared).list("[least, most]", Field::number)?,
            None => [end(range.0), end(range.1)],
        };
        // An unbounded stress that starts at 0 gives the fit no scale to step by.
        let may_touch = bounds[1].is_finite() || declared.dimension == ANGLE || declared.dimension == RATIO;
        if guess == bounds[0] && !may_touch {
            return field.error(
                format!("a first guess of {guess} does not tell the size of `{key}`"),
                "start from a value of the size that you expect, or give it `bounds`",
            );
        }
        if guess < bounds[0] || guess > bounds[1] || bounds[0] >= bounds[1] {
            return field.error(
                format!("the first guess of `{key}` does not lie between its bounds"),
                "start from a value of the size that you expect",
            );
        }
        Some(Self {
            key: key.into(),
            material: material.clone(),
            guess,
            bounds,
            unit: declared.dimension.unit,
            span: field.node.span,
        })
    }
}
