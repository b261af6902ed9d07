//! The report of a laboratory run or a fit.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::summary::{LabSummary, SUMMARY};
use crate::output::picture::Figure;
use crate::output::report::html::{Html, Tone};
use crate::output::report::{self, Page};
use crate::scenario::Source;
use crate::simulation::{Error, folder};
use crate::text::{amount, brief};

pub const CHARTS: &str = "charts.json";

/// What the report needs besides the summary. It is kept, so that the report can be written again.
#[derive(Serialize, Deserialize)]
pub struct Charts {
    pub source: Source,
    pub warnings: Vec<String>,
    pub figures: Vec<Figure>,
}

/// `None` unless the folder holds a laboratory's results.
pub fn rewrite(results: &Path) -> Option<Result<(), Error>> {
    let read = |name| std::fs::read(results.join(name)).ok();
    let charts: Charts = serde_json::from_slice(&read(CHARTS)?).ok()?;
    let summary: LabSummary = serde_json::from_slice(&read(SUMMARY)?).ok()?;
    Some(folder::write(&results.join(report::NAME), Ok(charts.page(&summary).into_bytes())))
}

impl Charts {
    pub fn page(self, summary: &LabSummary) -> Page {
        let (mut verdict, mut details) = (Html::default(), Html::default());
        match &summary.failure {
            Some(failure) => verdict.finding(Tone::Bad, "Failed:", failure.trim_start_matches("error: ")),
            None => verdict.finding(Tone::Good, "Finished.", "Every test ran to its end."),
        }
        summary.warnings.iter().for_each(|warning| verdict.finding(Tone::Doubtful, "Warning:", warning));
        self.warnings.iter().for_each(|warning| verdict.finding(Tone::Doubtful, "In the file,", warning));
        let parameters = summary.parameters.iter().map(|(key, &value)| {
            let unit = summary.units.get(key).map_or("", String::as_str);
            let shown =
                |value| if unit == "Pa" { amount(value, unit) } else { format!("{} {unit}", brief(value)) };
            vec![
                key.clone(),
                shown(value),
                summary.uncertainties.get(key).map_or("not fixed by the data".into(), |&error| shown(error)),
            ]
        });
        verdict.table("Fitted values", &["key", "value", "standard error"], parameters);
        let tests = summary.tests.iter().map(|test| {
            let misfits: Vec<String> =
                test.misfit.iter().map(|(name, share)| format!("{name} {:.1} %", 100.0 * share)).collect();
            let name = test.case.as_ref().map_or(test.name.clone(), |case| format!("{} ({case})", test.name));
            let volume = format!("{} %", brief((test.volumetric_strain * 1e10).round() * 1e-8));
            vec![name, amount((test.peak_q * 1e3).round() * 1e-3, "Pa"), volume, misfits.join(", ")]
        });
        let has_data = summary.tests.iter().any(|test| !test.misfit.is_empty());
        verdict.table(
            "Tests",
            &[
                "test",
                "peak q",
                "last volumetric strain",
                if has_data { "misfit, of the measured range" } else { "" },
            ],
            tests,
        );
        details.input("The file as run", &self.source);
        summary
            .tests
            .iter()
            .filter_map(|test| test.data.as_ref())
            .for_each(|reading| details.note(&format!("Read {reading}")));
        details.note(&format!("goaf {}.", summary.version));
        Page { title: summary.title.clone(), verdict, figures: self.figures, details, ..Page::default() }
    }
}
