//! The laws, and their TOML, that given values of the free parameters make.

use std::cell::RefCell;
use std::fmt::Write;

use super::programme::Programme;
use super::test::{Test, laws};
use crate::material::Law;
use crate::scenario::input::overrides;
use crate::scenario::input::problem::Problems;
use crate::scenario::input::tree::{Node, Value};
use crate::scenario::keys::declared::laboratory;
use crate::scenario::keys::reader::Table;

impl Programme {
    /// The law of each test when the free parameters have these `values`, if those make sense.
    pub fn laws_with(&self, values: &[f64]) -> Option<Vec<Law>> {
        let (tree, problems) = (self.tree_with(values), RefCell::<Problems>::default());
        let laws = laws(Table::root(&tree, laboratory::ALL, &problems)?);
        let of_test = |test: &Test| laws.iter().find(|law| law.0 == test.material)?.1.clone();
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
        Value::Boolean(flag) => flag.to_string(),
        Value::List(items) => format!("[{}]", items.iter().map(inline).collect::<Vec<_>>().join(", ")),
        _ => toml::Value::from(node.as_text().unwrap_or_default()).to_string(),
    }
}

fn quoted_key(key: &str) -> String {
    let is_bare =
        !key.is_empty() && key.chars().all(|letter| letter.is_ascii_alphanumeric() || "_-".contains(letter));
    if is_bare { key.into() } else { serde_json::Value::from(key).to_string() }
}
