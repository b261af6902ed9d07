//! Reads a whole laboratory file.

use std::cell::RefCell;

use super::data::Measure;
use super::free::Free;
use super::test::{Test, laws, read_test, swept};
use crate::scenario::input::problem::{InputError, Problems, Span};
use crate::scenario::input::source::Source;
use crate::scenario::input::tree::Node;
use crate::scenario::keys::declared::{self, fit, laboratory, test};
use crate::scenario::keys::reader::{Field, Table};

/// A laboratory file that has been read and checked.
#[derive(Clone, Debug)]
pub struct Programme {
    pub source: Source,
    pub title: String,
    pub tests: Vec<Test>,
    pub free: Vec<Free>,
    /// The quantities to fit to; empty for all.
    pub used: Vec<Measure>,
    pub problems: Problems,
    pub(super) tree: Node,
}

impl Programme {
    pub fn read(source: Source, problems: Problems) -> Result<Self, InputError> {
        let problems = RefCell::new(problems);
        let tree = source.tree(&mut problems.borrow_mut());
        let programme = tree.and_then(|tree| Self::from_tree(tree, &source, &problems));
        let problems = problems.into_inner();
        problems.clone().conclude(&source)?;
        let incomplete =
            || InputError::plain("the laboratory file is incomplete", "compare it with one from `goaf new`");
        programme.map(|programme| Self { problems, ..programme }).ok_or_else(incomplete)
    }

    fn from_tree(tree: Node, source: &Source, problems: &RefCell<Problems>) -> Option<Self> {
        if let Some(region) = tree.get(declared::top::REGION.name) {
            return problems.borrow_mut().error(
                region.span,
                "this is a scenario, not a laboratory file",
                "give it to `goaf run`",
            );
        }
        let root = Table::root(&tree, laboratory::ALL, problems)?;
        let laws = laws(root);
        let mut tests: Vec<Test> = Vec::new();
        for (index, table) in root.tables(laboratory::TEST, test::ALL).enumerate() {
            let Some(plain) = read_test(table, &laws) else { continue };
            for test in table
                .get(test::SWEEP)
                .map_or(Some(vec![plain.clone()]), |field| swept(field, &plain, index, &tree))
                .unwrap_or_default()
            {
                if tests.iter().any(|other| other.name.to_lowercase() == test.name.to_lowercase()) {
                    table.problems().refuse(
                        test.span,
                        format!("two tests are named `{}`", test.name),
                        "give each a name of its own: it names a file",
                    );
                }
                tests.push(test);
            }
        }
        if root.items(laboratory::TEST).next().is_none() {
            root.problems().refuse(Span::Nowhere, "there is no test to run", "add a [[test]]");
        }
        let fitting = root.get(laboratory::FIT).and_then(|field| field.table(fit::ALL));
        let free = fitting.map(|table| Free::read_all(table, &tree)).unwrap_or_default();
        let used = fitting
            .iter()
            .flat_map(|table| table.items(fit::USE))
            .filter_map(|field| field.choice(&Measure::NAMES))
            .collect();
        let title = root.get(laboratory::TITLE).and_then(Field::text).unwrap_or(source.name()).into();
        Some(Self {
            source: source.clone(),
            title,
            tests,
            free,
            used,
            problems: Problems::default(),
            tree: tree.clone(),
        })
    }
}
