//! `--set KEY=VALUE`.

use super::problem::{Problems, Span, suggest};
use super::source::Source;
use super::tree;
use super::tree::{Entry, Node, Value};
use crate::scenario::limits;

impl Source {
    /// Parses the text, and applies the overrides to it.
    pub(in crate::scenario) fn tree(&self, problems: &mut Problems) -> Option<Node> {
        let mut root = tree::parse(&self.text, problems)?;
        for (index, assignment) in self.overrides.iter().enumerate() {
            apply(&mut root, assignment, Span::Override(index), problems);
        }
        Some(root)
    }
}

fn apply(root: &mut Node, assignment: &str, span: Span, problems: &mut Problems) -> Option<()> {
    match assignment.split_once('=') {
        Some((key, value)) => set(root, key, tree::parse_value(value.trim(), span), problems),
        None => not_a_key(span, problems),
    }
}

fn not_a_key(span: Span, problems: &mut Problems) -> Option<()> {
    problems.error(span, "this is not KEY=VALUE", "write, for example, --set region.rock.size=0.5")
}

pub fn set(root: &mut Node, key: &str, mut value: Node, problems: &mut Problems) -> Option<()> {
    let (path, span) = (parts(key), value.span);
    if path.len() > limits::KEY_PARTS || path.iter().any(String::is_empty) {
        return not_a_key(span, problems);
    }
    let mut node = root;
    for (depth, part) in path.iter().enumerate() {
        let placeholder = Node { value: Value::Table(Vec::new()), span };
        node = match &mut node.value {
            Value::Table(entries) => {
                let at = entries.iter().position(|entry| entry.key == *part).unwrap_or_else(|| {
                    entries.push(Entry { key: part.clone(), span, node: placeholder });
                    entries.len() - 1
                });
                &mut entries[at].node
            }
            Value::List(items) => {
                let name = |item: &Node| item.get("name").and_then(Node::as_text).map(str::to_owned);
                let mut at = items.iter().position(|item| name(item).as_ref() == Some(part));
                at = at.or(part
                    .parse::<usize>()
                    .ok()
                    .and_then(|at| at.checked_sub(1))
                    .filter(|&at| at < items.len()));
                // A whole table given under a name takes that name, and is added if it is new.
                let named =
                    depth + 1 == path.len() && part.parse::<usize>().is_err() && value.get("name").is_none();
                if let (true, Value::Table(entries)) = (named, &mut value.value) {
                    entries.push(Entry {
                        key: "name".into(),
                        span,
                        node: Node { value: Value::Text(part.clone()), span },
                    });
                    at = at.or_else(|| {
                        items.push(placeholder);
                        Some(items.len() - 1)
                    });
                }
                let Some(at) = at else {
                    let names: Vec<String> = items.iter().filter_map(name).collect();
                    let cure = match names.is_empty() {
                        true => format!("go by position, from 1 to {}", items.len()),
                        false => match names.iter().find(|name| name.starts_with(&format!("{part}."))) {
                            Some(name) => format!("put a name that has a dot in quotes: \"{name}\""),
                            None => suggest(part, names.iter().map(String::as_str)),
                        },
                    };
                    return problems.error(
                        span,
                        format!("`{}` has no entry `{part}`", path[..depth].join(".")),
                        cure,
                    );
                };
                &mut items[at]
            }
            _ => {
                let whole = path[..depth].join(".");
                return problems.error(
                    span,
                    format!("`{whole}` is one value, with no `{part}` in it"),
                    format!("set `{whole}` itself"),
                );
            }
        };
    }
    warn_of_lost_keys(node, key, &value, problems);
    *node = value;
    Some(())
}

/// A table replaces a table whole, which is easily taken for a change to some of its keys. A place is one value.
fn warn_of_lost_keys(old: &Node, key: &str, new: &Node, problems: &mut Problems) {
    let (Value::Table(entries), Value::Table(given)) = (&old.value, &new.value) else { return };
    let lost = entries.iter().filter(|entry| new.get(&entry.key).is_none());
    let lost: Vec<String> = lost.map(|entry| format!("`{}`", entry.key)).collect();
    if let Some(first) = given.first().filter(|_| !lost.is_empty() && !key.ends_with(".on")) {
        problems.warn(
            new.span,
            format!("this replaces the whole of `{key}`, which loses its {}", lost.join(", ")),
            format!("to keep the rest, set each key by itself, as `{key}.{}`", first.key),
        );
    }
}

/// Splits a key at the dots that are not in quotes.
pub fn parts(key: &str) -> Vec<String> {
    let mut quoted = false;
    let pieces = key.split(|letter| {
        quoted ^= letter == '"';
        letter == '.' && !quoted
    });
    pieces.map(|piece| piece.trim().trim_matches('"').to_owned()).collect()
}
