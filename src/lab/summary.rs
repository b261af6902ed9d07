//! `summary.json` of a laboratory run or a fit.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

use crate::output::Status;
use crate::text::{brief, printable};

pub const SUMMARY: &str = "summary.json";

/// The figures of a laboratory run or a fit, in SI units.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LabSummary {
    /// The title of the laboratory file.
    pub title: String,
    /// The version of goaf that wrote it.
    pub version: String,
    /// Failed if a test could not reach its end.
    pub status: Status,
    /// Which test that was, where, and what to try.
    pub failure: Option<String>,
    /// In the file's order.
    pub tests: Vec<TestSummary>,
    /// The fitted values, by key.
    pub parameters: BTreeMap<String, f64>,
    /// Their standard errors, where the data fix them.
    pub uncertainties: BTreeMap<String, f64>,
    /// Their units.
    pub units: BTreeMap<String, String>,
    /// What makes the fit doubtful.
    pub warnings: Vec<String>,
    /// The files that were written beside the summary.
    pub files: Vec<String>,
}

/// The figures of one test.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TestSummary {
    /// Its rows are in the CSV file of this name.
    pub name: String,
    /// In a sweep: the key and its value.
    pub case: Option<String>,
    /// The deviator stress that is largest in size.
    pub peak_q: f64,
    /// The volumetric strain at the end of the test.
    pub volumetric_strain: f64,
    /// How its measured file was read.
    pub data: Option<String>,
    /// For each measured quantity: the root mean square of the misfit, over that quantity's range.
    pub misfit: BTreeMap<String, f64>,
}

/// A few lines for a person to read.
impl fmt::Display for LabSummary {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}", printable(&self.title))?;
        for test in &self.tests {
            let case = test.case.as_ref().map(|case| format!(" ({case})")).unwrap_or_default();
            let (peak, volume) = (
                brief((test.peak_q * 1e3).round() * 1e-6),
                brief((test.volumetric_strain * 1e10).round() * 1e-8),
            );
            write!(
                out,
                "\n  {:<18} peak q {peak} kPa, volumetric strain {volume} %{}",
                printable(&test.name),
                printable(&case)
            )?;
            if let Some(data) = &test.data {
                write!(out, "\n    read {}", printable(data))?;
            }
            for (quantity, misfit) in &test.misfit {
                write!(out, "\n    misfit in {quantity}: {:.1} % of its range", 100.0 * misfit)?;
            }
        }
        for (key, &value) in &self.parameters {
            let error = self
                .uncertainties
                .get(key)
                .map_or("not fixed by the data".into(), |error| format!("+- {error:.1e}"));
            write!(
                out,
                "\n  {:<40} {} {} ({error})",
                printable(key),
                brief(value),
                self.units.get(key).map_or("", String::as_str)
            )?;
        }
        self.warnings.iter().try_for_each(|warning| write!(out, "\nwarning: {}", printable(warning)))
    }
}
