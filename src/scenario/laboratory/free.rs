//! The parameters that a fit may change, and the materials that other values of them make.

use std::cell::RefCell;
use std::fmt::Write;
use std::ops::Bound;

use super::keys::{self, Key, fit, laboratory};
use super::laboratory::{Programme, laws};
use super::overrides;
use super::problem::{Problems, Span};
use super::reader::{Field, Table};
use super::tree::{Node, Value};
use super::units::{ANGLE, RATIO};
use crate::material::Law;

#[derive(Clone, Debug)]
pub struct Free {
    pub key: String,
    pub material: String,
    pub guess: f64,
    /// Either may be infinite.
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
            keys::material::ALL.iter().find(|known| parts.last().is_some_and(|last| last == known.name));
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
        let is_plain = declared.name == keys::material::R1.name
            && table.get(keys::material::LAW.name).and_then(Node::as_text) == Some("exponential");
        let declared = Key { dimension: if is_plain { RATIO } else { declared.dimension }, ..declared };
        let guess = field.with(node, declared).number()?;
        let end = |bound: Bound<f64>| match bound {
            Bound::Included(keys::TINY) => 0.0,
            Bound::Included(end) | Bound::Excluded(end) if end < 100.0 => end,
            _ => f64::INFINITY,
        };
        let bounds = match given {
            Some(given) => given.with(given.node, declared).list("[least, most]", Field::number)?,
            None => [end(range.0), end(range.1)],
        };
        // A stress has no size of its own to start from.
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

impl Programme {
    /// The law of each test when the free parameters have these `values`, if those make sense.
    pub fn laws_with(&self, values: &[f64]) -> Option<Vec<Law>> {
        let (tree, problems) = (self.tree_with(values), RefCell::<Problems>::default());
        let laws = laws(Table::root(&tree, laboratory::ALL, &problems)?);
        let of_test =
            |test: &super::laboratory::Test| laws.iter().find(|law| law.0 == test.material)?.1.clone();
        self.tests.iter().map(of_test).collect::<Option<_>>().filter(|_| !problems.borrow().has_errors())
    }

    /// The materials that have free parameters, with these `values`, as TOML.
    pub fn materials_with(&self, values: &[f64]) -> String {
        let (tree, mut text) = (self.tree_with(values), String::new());
        if let Some(Value::Table(materials)) = tree.get(laboratory::MATERIAL.name).map(|node| &node.value) {
            for entry in
                materials.iter().filter(|entry| self.free.iter().any(|free| free.material == entry.key))
            {
                write_table(&mut text, &format!("material.{}", quoted_key(&entry.key)), &entry.node);
            }
        }
        text
    }

    fn tree_with(&self, values: &[f64]) -> Node {
        let mut tree = self.tree.clone();
        for (free, &value) in self.free.iter().zip(values) {
            overrides::set(
                &mut tree,
                &free.key,
                Node { value: Value::Number(value), span: free.span },
                &mut Problems::default(),
            );
        }
        tree
    }
}

fn write_table(text: &mut String, heading: &str, node: &Node) {
    let Value::Table(entries) = &node.value else { return };
    let (tables, plain): (Vec<_>, Vec<_>) =
        entries.iter().partition(|entry| matches!(entry.node.value, Value::Table(_)));
    let _ = writeln!(text, "\n[{heading}]");
    for entry in plain {
        let _ = writeln!(text, "{} = {}", entry.key, inline(&entry.node));
    }
    tables.into_iter().for_each(|entry| write_table(text, &format!("{heading}.{}", entry.key), &entry.node));
}

fn inline(node: &Node) -> String {
    match &node.value {
        Value::Number(number) if number.abs() >= 1e5 => format!("{number:e}"),
        Value::Number(number) => format!("{number:?}"),
        Value::List(items) => format!("[{}]", items.iter().map(inline).collect::<Vec<_>>().join(", ")),
        _ => toml::Value::from(node.as_text().unwrap_or_default()).to_string(),
    }
}

fn quoted_key(key: &str) -> String {
    let is_bare =
        !key.is_empty() && key.chars().all(|letter| letter.is_ascii_alphanumeric() || "_-".contains(letter));
    if is_bare { key.into() } else { serde_json::Value::from(key).to_string() }
}
