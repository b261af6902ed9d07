//! Runs built-in scenarios against answers that are known from elsewhere.
//!
//! The cases are data, in `verification/cases.toml`. They are solved as any user's file is.

mod cracks;
mod measure;
mod verdict;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::Deserialize;

pub use verdict::Verdict;

use crate::lab::Laboratory;
use crate::scenario::{InputError, LABORATORY_BUILTINS, Scenario, suggest};
use crate::simulation::{Error, Options, Run};
use measure::Measure;
use verdict::Expected;

/// A built-in scenario or laboratory file, with the answers that it should give.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Case {
    name: String,
    source: String,
    #[serde(default)]
    slow: bool,
    checks: Vec<Check>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Check {
    what: String,
    /// As after `--set`.
    #[serde(default)]
    set: Vec<String>,
    /// It is solved once for each of these overrides, and `take` picks one figure of them.
    #[serde(default)]
    over: Vec<String>,
    #[serde(default)]
    take: Take,
    measure: Measure,
    /// The measure is divided by this.
    per: Option<Divisor>,
    expect: Expected,
}

#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Take {
    Least,
    #[default]
    Median,
    Most,
}

impl Take {
    /// Not a number if any run gave none.
    fn of(self, mut values: Vec<f64>) -> f64 {
        values.sort_by(f64::total_cmp);
        let last = values.len() - 1;
        match self {
            _ if values.iter().any(|value| value.is_nan()) => f64::NAN,
            Self::Least => values[0],
            Self::Median => values[last / 2].midpoint(values[last.div_ceil(2)]),
            Self::Most => values[last],
        }
    }
}

#[derive(Clone, Debug, Deserialize)]
#[serde(untagged)]
enum Divisor {
    Number(f64),
    /// The same measure, with these overrides in place of `set`.
    Run(Vec<String>),
    Measure(Measure),
}

impl Case {
    /// Every case, in the order of the manual.
    pub fn all() -> Vec<Self> {
        #[derive(Deserialize)]
        struct File {
            case: Vec<Case>,
        }
        toml::from_str::<File>(include_str!("../../verification/cases.toml")).expect("a test reads it").case
    }

    /// The case of the built-in that has this name.
    pub fn named(name: &str) -> Result<Self, InputError> {
        let all = Self::all();
        let cure = suggest(name, all.iter().map(Self::name));
        let found = all.into_iter().find(|case| case.name == name);
        found.ok_or_else(|| InputError::plain(format!("there is no verification case `{name}`"), cure))
    }

    /// That of its built-in.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Where its expected values come from.
    pub fn source(&self) -> &str {
        &self.source
    }

    /// Whether it takes no more than a few seconds.
    pub fn is_quick(&self) -> bool {
        !self.slow
    }

    /// Solves it, once for each of its variants, in folders below `folder`. Earlier results there are an
    /// error, unless `force` is set.
    pub fn verify(
        &self,
        folder: impl AsRef<Path>,
        force: bool,
        options: &Options,
    ) -> Result<Vec<Verdict>, Error> {
        let mut solved: BTreeMap<Vec<String>, PathBuf> = BTreeMap::new();
        let mut read = |overrides: &Vec<String>, measure: &Measure| -> Result<f64, Error> {
            if !solved.contains_key(overrides) {
                let own = folder.as_ref().join(format!("{}-{}", self.name, solved.len() + 1));
                self.solve(overrides, &own, force, options)?;
                solved.insert(overrides.clone(), own);
            }
            Ok(measure.read(&solved[overrides]).unwrap_or(f64::NAN))
        };
        let each = self.checks.iter().map(|check| {
            let mut values = Vec::new();
            for variant in 0..check.over.len().max(1) {
                let varied = |set: &[String]| set.iter().chain(check.over.get(variant)).cloned().collect();
                let set = &varied(&check.set);
                let value = read(set, &check.measure)?;
                let divisor = match &check.per {
                    None => 1.0,
                    Some(Divisor::Number(number)) => *number,
                    Some(Divisor::Run(overrides)) => read(&varied(overrides), &check.measure)?,
                    Some(Divisor::Measure(measure)) => read(set, measure)?,
                };
                values.push(value / divisor);
            }
            Ok(Verdict::new(&self.name, &check.what, check.expect, check.take.of(values)))
        });
        each.collect()
    }

    /// By the built-in's text, so that a file of the same name cannot stand in for it.
    fn solve(
        &self,
        overrides: &[String],
        folder: &Path,
        force: bool,
        options: &Options,
    ) -> Result<(), Error> {
        let builtin = crate::Builtin::named(&self.name)?;
        if LABORATORY_BUILTINS.iter().any(|laboratory| laboratory.name == builtin.name) {
            return Laboratory::parse(builtin.name, builtin.text, overrides)?.run(folder, force).map(drop);
        }
        let scenario = Scenario::parse(builtin.name, builtin.text, overrides)?;
        Run::new(scenario, folder, force)?.execute(options, |_| {}).map(drop)
    }
}
