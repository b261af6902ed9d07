//! The factors of safety in a report: their brackets, and the curve of displacement that shows each.

use super::html::{Html, Tone};
use super::run::RunReport;
use crate::output::picture::{Chart, Curve, Figure};
use crate::output::summary::{SafetyTrial, StageSummary};

impl RunReport<'_> {
    pub(super) fn safety_tiles(&self) -> impl Iterator<Item = (String, String)> {
        let tile = |stage: &StageSummary| {
            Some((format!("Factor of safety, {}", stage.name), format!("{:.2}", stage.factor_of_safety?)))
        };
        self.summary.stages.iter().filter_map(tile)
    }

    pub(super) fn safety_findings(&self, html: &mut Html) {
        for stage in &self.summary.stages {
            let Some([stands, fails]) = stage.factor_bracket else { continue };
            let tone = if stands >= 1.0 { Tone::Good } else { Tone::Bad };
            let text = format!(
                "the model stands with its strengths divided by {stands:.3}, and fails at {fails:.3}."
            );
            html.finding(tone, &format!("In stage `{}`", stage.name), &text);
        }
    }

    pub(super) fn safety_figures(&self) -> impl Iterator<Item = Figure> {
        self.summary.stages.iter().filter(|stage| !stage.trials.is_empty()).map(|stage| {
            let point = |trial: &SafetyTrial| [trial.factor, trial.displacement];
            let stood: Vec<[f64; 2]> = stage.trials.iter().filter(|trial| trial.stands).map(point).collect();
            let is_beyond = |trial: &&SafetyTrial| stood.last().is_none_or(|last| trial.factor > last[0]);
            let failed = stage.trials.iter().filter(is_beyond).map(point).collect();
            let curves = vec![Curve { marks: stood.clone(), ..Curve::through(stood) }, Curve { marks: failed, ..Curve::default() }];
            Figure {
                title: format!("The search for the factor of safety, in stage {}", stage.name),
                note: "A trial that failed was still moving when it was given up. To see what moved, choose the mechanism of failure in the viewer, at the end of this stage.".into(),
                names: vec!["stands".into(), "fails".into()],
                charts: vec![Chart::of([("Strengths divided by", ""), ("Largest displacement", "m")], curves)],
            }
        })
    }
}
