//! Takes typed values out of the tree, and reports each one that will not do.

use std::cell::{RefCell, RefMut};
use std::ops::{Bound, RangeBounds};

use glam::DVec2;

use super::declared::{stage, top};
use super::key::{Form, Key, describe};
use crate::scenario::input::problem::{Problems, Span, suggest};
use crate::scenario::input::tree::{Entry, Node, Value};
use crate::scenario::limits;
use crate::text::brief;

/// The newest version of the file format.
const FORMAT: u64 = 1;

/// A table whose keys have been checked.
#[derive(Clone, Copy)]
pub struct Table<'a> {
    entries: &'a [Entry],
    pub span: Span,
    problems: &'a RefCell<Problems>,
    /// A misspelt key has been reported, so the lack of the right one need not be.
    has_unknown_key: bool,
}

/// One value, with the key that it was given for.
#[derive(Clone, Copy)]
pub struct Field<'a> {
    pub node: &'a Node,
    pub key: Key,
    problems: &'a RefCell<Problems>,
}

impl<'a> Table<'a> {
    pub fn root(node: &'a Node, known: &[Key], problems: &'a RefCell<Problems>) -> Option<Self> {
        // A newer format would have keys that are unknown here, so it is refused before they are.
        if let Some(format) = node.get(top::FORMAT.name)
            && let Value::Number(version) = format.value
            && version > FORMAT as f64
        {
            let cause = format!("this file is in format {version}, and this goaf reads format {FORMAT}");
            return problems.borrow_mut().error(format.span, cause, "use a newer goaf");
        }
        let root = Field { node, key: top::FORMAT, problems }.table(known)?;
        root.get(top::FORMAT).map(Field::whole);
        Some(root)
    }

    pub fn problems(self) -> RefMut<'a, Problems> {
        self.problems.borrow_mut()
    }

    pub fn get(self, key: Key) -> Option<Field<'a>> {
        let entry = self.entries.iter().find(|entry| entry.key == key.name)?;
        Some(Field { node: &entry.node, key, problems: self.problems })
    }

    /// Where `key` was written, or else the table.
    pub fn span_of(self, key: Key) -> Span {
        self.get(key).map_or(self.span, |field| field.node.span)
    }

    pub fn require(self, key: Key) -> Option<Field<'a>> {
        let field = self.get(key);
        if field.is_none() {
            self.report_missing(
                format!("`{}` is missing", key.name),
                format!("add `{}`. {}", key.name, crate::text::without_links(key.help)),
            );
        }
        field
    }

    fn report_missing(self, cause: String, cure: String) {
        if !self.has_unknown_key {
            self.problems().refuse(self.span, cause, cure);
        }
    }

    /// The one of `choices` that is given.
    pub fn one_of(self, choices: &[Key]) -> Option<Field<'a>> {
        let names = choices.iter().map(|key| format!("`{}`", key.name)).collect::<Vec<_>>().join(" or ");
        match choices.iter().filter_map(|&key| self.get(key)).collect::<Vec<_>>()[..] {
            [field] => Some(field),
            [first, second, ..] => second.error(
                format!("`{}` cannot go with `{}`", second.key.name, first.key.name),
                format!("give only one of {names}"),
            ),
            [] => {
                self.report_missing(format!("{names} is missing"), "add one of them".into());
                None
            }
        }
    }

    /// A number that may be left out.
    pub fn number(self, key: Key) -> Option<f64> {
        self.get(key)?.number()
    }

    /// The tables of a list that may be left out.
    pub fn tables(self, key: Key, known: &'static [Key]) -> impl Iterator<Item = Table<'a>> {
        self.items(key).filter_map(move |item| item.table(known))
    }

    pub fn items(self, key: Key) -> impl Iterator<Item = Field<'a>> {
        self.get(key).into_iter().flat_map(Field::items)
    }

    /// The entries of a table whose keys are names of the user's choosing.
    pub fn named(self, key: Key) -> Vec<(&'a str, Field<'a>)> {
        let Some(field) = self.get(key) else { return Vec::new() };
        let Value::Table(entries) = &field.node.value else {
            return field
                .wrong_kind("a table", format!("write [{}.NAME], with single brackets", key.name))
                .unwrap_or_default();
        };
        entries.iter().map(|entry| (entry.key.as_str(), Field { node: &entry.node, ..field })).collect()
    }
}

impl<'a> Field<'a> {
    /// Another value, to be read as this `key`.
    pub fn with(self, node: &'a Node, key: Key) -> Self {
        Self { node, key, ..self }
    }

    pub fn error<T>(self, cause: impl Into<String>, cure: impl Into<String>) -> Option<T> {
        self.problems.borrow_mut().error(self.node.span, cause, cure)
    }

    pub fn warn(self, cause: impl Into<String>, cure: impl Into<String>) {
        self.problems.borrow_mut().warn(self.node.span, cause, cure);
    }

    fn wrong_kind<T>(self, wanted: &str, cure: impl Into<String>) -> Option<T> {
        self.error(format!("`{}` takes {wanted}, not {}", self.key.name, self.node.kind()), cure)
    }

    pub fn table(self, known: &[Key]) -> Option<Table<'a>> {
        self.table_with_advice(known, |_| None)
    }

    /// `advice` may have a better cure for an unknown key than the nearest name.
    pub fn table_with_advice(
        self,
        known: &[Key],
        advice: impl Fn(&str) -> Option<String>,
    ) -> Option<Table<'a>> {
        let names = || known.iter().map(|key| key.name);
        let Value::Table(entries) = &self.node.value else {
            return self
                .wrong_kind("a table", format!("its keys are: {}", names().collect::<Vec<_>>().join(", ")));
        };
        let mut has_unknown_key = false;
        for entry in entries.iter().filter(|entry| names().all(|name| name != entry.key)) {
            has_unknown_key = true;
            let is_one_of = |keys: &[Key]| keys.iter().any(|key| key.name == entry.key);
            let cure = match self.key.name == top::FORMAT.name {
                false if is_one_of(top::ALL) => {
                    format!("`{}` belongs at the top of the file, above the first [heading]", entry.key)
                }
                true if is_one_of(stage::ALL) && names().eq(top::ALL.iter().map(|key| key.name)) => {
                    format!("`{}` belongs in a [[stage]]", entry.key)
                }
                _ => advice(&entry.key).unwrap_or_else(|| suggest(&entry.key, names())),
            };
            self.problems.borrow_mut().refuse(entry.span, format!("unknown key `{}`", entry.key), cure);
        }
        Some(Table { entries, span: self.node.span, problems: self.problems, has_unknown_key })
    }

    /// The items of a list. A lone value is a list of one.
    pub fn items(self) -> impl Iterator<Item = Field<'a>> {
        let nodes =
            if let Value::List(nodes) = &self.node.value { nodes } else { std::slice::from_ref(self.node) };
        nodes.iter().map(move |node| Field { node, ..self })
    }

    pub fn text(self) -> Option<&'a str> {
        self.node.as_text().or_else(|| self.wrong_kind("text", "put it in quotes"))
    }

    pub fn switch(self) -> Option<bool> {
        match self.node.value {
            Value::Boolean(is_on) => Some(is_on),
            _ => self.wrong_kind("true or false", "write it without quotes"),
        }
    }

    /// The position of this name among `names`, which are those of the things called `what`.
    pub fn among<'b>(self, what: &str, names: impl Iterator<Item = &'b str> + Clone) -> Option<usize> {
        let text = self.text()?;
        let found = names.clone().position(|name| name == text);
        found.or_else(|| self.error(format!("unknown {what} `{text}`"), suggest(text, names)))
    }

    /// In any letter case.
    pub fn choice<T: Copy>(self, choices: &[(&str, T)]) -> Option<T> {
        if let Form::Choice(declared) = self.key.form {
            assert!(
                choices.iter().all(|choice| declared.contains(&choice.0)),
                "the schema lacks a value of {}",
                self.key.name
            );
        }
        let text = self.text()?;
        let found = choices.iter().position(|choice| choice.0.eq_ignore_ascii_case(text));
        let refuse =
            || self.among(&format!("value of `{}`:", self.key.name), choices.iter().map(|choice| choice.0));
        found.or_else(refuse).map(|at| choices[at].1)
    }

    pub fn number(self) -> Option<f64> {
        let Key { name, dimension, range, .. } = self.key;
        let value = match &self.node.value {
            Value::Number(value) | Value::Expression(_, Ok(value)) => *value,
            Value::Expression(_, Err((cause, cure))) => {
                return self.error(format!("`{name}`: {cause}"), cure);
            }
            Value::Text(text) => dimension
                .parse(text)
                .map_or_else(|(cause, cure)| self.error(format!("`{name}`: {cause}"), cure), Some)?,
            _ => return self.wrong_kind(dimension.name, dimension.how_to_write()),
        };
        if !value.is_finite() {
            return self.error(format!("`{name}` is not a finite number"), dimension.how_to_write());
        }
        let Some(range) = range.filter(|range| !range.contains(&value)) else {
            // Adding zero makes -0 and 0 one value.
            return Some(value + 0.0);
        };
        let bounds = [range.0, range.1].map(|bound| match bound {
            Bound::Included(end) | Bound::Excluded(end) => brief(end),
            Bound::Unbounded => String::new(),
        });
        let allowed = match value.abs() > limits::LENGTH || (0.0 < value && value < limits::SMALLEST_LENGTH) {
            true => format!("from {} to {}", bounds[0], bounds[1]),
            false => describe(range),
        };
        let cause =
            format!("`{name}` is out of range: {}", format!("{} {}", brief(value), dimension.unit).trim());
        self.problems.borrow_mut().refuse_value(
            value,
            self.node.span,
            cause,
            format!("give a value {allowed}"),
        )
    }

    pub fn whole(self) -> Option<u64> {
        let value = self.number()?;
        match value.fract() == 0.0 {
            true => Some(value as u64),
            false => self.error(format!("`{}` takes a whole number, not {value}", self.key.name), "round it"),
        }
    }

    /// A list of exactly `N` values, laid out as `form`.
    pub fn list<const N: usize, T: Copy + Default>(
        self,
        form: &str,
        read: fn(Self) -> Option<T>,
    ) -> Option<[T; N]> {
        let Value::List(nodes) = &self.node.value else {
            return self.wrong_kind("a list", format!("write {form}"));
        };
        if nodes.len() != N {
            let cause = format!("`{}` takes {N} numbers here, not {}", self.key.name, nodes.len());
            return self.error(cause, format!("write {form}, with decimal points rather than commas"));
        }
        let values: Vec<Option<T>> = self.items().map(read).collect();
        values
            .iter()
            .all(Option::is_some)
            .then(|| std::array::from_fn(|index| values[index].unwrap_or_default()))
    }

    pub fn vector(self) -> Option<DVec2> {
        self.list("[x, y]", Self::number).map(DVec2::from)
    }

    /// Opposite corners, in any order.
    pub fn bounds(self) -> Option<crate::mesh::Bounds> {
        self.list("[x0, y0, x1, y1]", Self::number).map(Into::into)
    }
}
