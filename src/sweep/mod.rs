//! Parameter studies: one scenario, run for every combination of some keys' values.

mod comparison;
mod variation;

use std::fs;
use std::path::PathBuf;

use xxhash_rust::xxh3::xxh3_64;

use crate::output::{Status, Summary};
use crate::scenario::{InputError, Scenario};
use crate::simulation::{Error, Run, folder};
use variation::Variation;

pub const TABLE: &str = "sweep.csv";
/// In a case's folder: what it was run from.
const MARK: &str = "case.txt";
const MOST_CASES: usize = 9999;

/// A parameter study. Its cases are numbered from 1, with the last key changing fastest.
#[derive(Debug)]
pub struct Sweep {
    base: Scenario,
    variations: Vec<Variation>,
    folder: PathBuf,
    /// Of the scenario's text and mesh.
    hash: u64,
}

impl Sweep {
    /// Each of `variations` is a `KEY=a,b,c`. Every case is read and checked, and nothing is written.
    pub fn new(
        base: Scenario,
        variations: &[String],
        folder: impl Into<PathBuf>,
    ) -> Result<Self, InputError> {
        let variations = Variation::parse_all(variations)?;
        let count =
            variations.iter().try_fold(1_usize, |count, variation| count.checked_mul(variation.values.len()));
        if count.is_none_or(|count| count > MOST_CASES) {
            return Err(InputError::plain(
                format!("this sweep has over {MOST_CASES} cases"),
                "vary fewer keys or values at once",
            ));
        }
        let contents = bincode::serde::encode_to_vec(
            (&base.source.text, &base.source.mesh),
            bincode::config::standard(),
        );
        let sweep =
            Self { hash: xxh3_64(&contents.unwrap_or_default()), base, variations, folder: folder.into() };
        sweep.cases().try_for_each(|case| sweep.scenario(case).map(drop))?;
        Ok(sweep)
    }

    /// Their numbers.
    pub fn cases(&self) -> std::ops::RangeInclusive<usize> {
        1..=self.variations.iter().map(|variation| variation.values.len()).product()
    }

    /// A `KEY=VALUE` for each key that is varied.
    pub fn overrides(&self, case: usize) -> Vec<String> {
        self.variations
            .iter()
            .zip(self.values(case))
            .map(|(variation, value)| format!("{}={value}", variation.key))
            .collect()
    }

    /// A case's results folder, which is like that of any run.
    pub fn folder(&self, case: usize) -> PathBuf {
        self.folder.join(format!("case-{case:03}"))
    }

    /// Starts a case, or resumes it. `None` if it has finished or failed. With `force` it starts again.
    pub fn open(&self, case: usize, force: bool) -> Result<Option<Run>, Error> {
        self.check(case, force)?;
        let results = self.folder(case);
        if !force && self.is_own(case) && !folder::checkpoints(&results).is_empty() {
            let is_over = self.summary(case).is_some_and(|summary| summary.status != Status::Stopped);
            return (!is_over).then(|| Run::resume(&results, &[])).transpose();
        }
        // Where it cannot stand on older results, the mark comes first too: the case may be killed at once.
        let mark = results.join(MARK);
        if !force && !results.join(folder::SUMMARY).exists() {
            folder::write(&mark, Ok(self.mark(case).into_bytes()))?;
        }
        let run = Run::new(self.scenario(case)?, &results, force)?;
        folder::write(&mark, Ok(self.mark(case).into_bytes()))?;
        Ok(Some(run))
    }

    /// Fails if there is no such case or, without `force`, if its folder holds another run.
    pub fn check(&self, case: usize, force: bool) -> Result<(), InputError> {
        if !self.cases().contains(&case) {
            return Err(InputError::plain(
                format!("there is no case {case}"),
                format!("they are numbered from 1 to {}", self.cases().end()),
            ));
        }
        if !force && !self.is_own(case) && !folder::checkpoints(&self.folder(case)).is_empty() {
            let cause = format!(
                "{} holds results of another scenario, or of other values",
                self.folder(case).display()
            );
            return Err(InputError::plain(
                cause,
                "choose another folder with --out, or add --force to run every case again",
            ));
        }
        Ok(())
    }

    /// Of a case that has finished, stopped or failed.
    pub fn summary(&self, case: usize) -> Option<Summary> {
        folder::summary(&self.folder(case)).filter(|_| self.is_own(case))
    }

    fn values(&self, case: usize) -> Vec<&str> {
        let mut rest = case.saturating_sub(1);
        let each = self.variations.iter().rev().map(|Variation { values, .. }| {
            let value = &values[rest % values.len()];
            rest /= values.len();
            value.as_str()
        });
        each.collect::<Vec<_>>().into_iter().rev().collect()
    }

    fn scenario(&self, case: usize) -> Result<Scenario, InputError> {
        let mut source = self.base.source.clone();
        source.overrides.extend(self.overrides(case));
        Scenario::from_source(source, Default::default())
    }

    fn mark(&self, case: usize) -> String {
        let overrides = self.base.source.overrides.iter().cloned().chain(self.overrides(case));
        overrides
            .fold(format!("scenario {:016x}\n", self.hash), |mark, change| format!("{mark}--set {change}\n"))
    }

    fn is_own(&self, case: usize) -> bool {
        fs::read_to_string(self.folder(case).join(MARK)).is_ok_and(|mark| mark == self.mark(case))
    }
}
