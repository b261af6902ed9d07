//! The laboratory: tests on one material point, and fitting a law to measured curves.

mod experiment;
mod fit;
mod measured;
mod refusal;
pub mod report;
mod results;
mod specimen;
mod summary;

use std::collections::BTreeMap;
use std::path::Path;

use rayon::prelude::*;

pub use summary::{LabSummary, TestSummary};

use crate::material::Law;
use crate::output::Status;
use crate::output::picture::Figure;
use crate::scenario::laboratory::{Measure, Programme, Test};
use crate::scenario::{InputError, Problems, Source, read_text};
use crate::simulation::{Error, Folder};
use crate::text::{brief, printable};
use experiment::Experiment;
use measured::Measured;
use report::Charts;
use results::Outcome;
use summary::SUMMARY;

const FITTED: &str = "fitted.toml";
/// A misfit over this share of a curve's range is plain to the eye, and beyond the scatter of repeated tests.
const BAD_FIT: f64 = 0.15;

/// A laboratory file that has been read and checked, with its measured data.
pub struct Laboratory {
    programme: Programme,
    experiments: Vec<Experiment>,
    warnings: Vec<String>,
}

impl Laboratory {
    /// Reads the file at this path or, if there is none, the built-in of this name.
    ///
    /// Each of `overrides` is a `KEY=VALUE`, as after `--set`.
    pub fn load(path_or_name: impl AsRef<Path>, overrides: &[String]) -> Result<Self, InputError> {
        let (source, problems) = Source::load(path_or_name.as_ref(), overrides)?;
        Self::from_source(source, problems)
    }

    /// Reads TOML `text`, as if it were in the file `label`.
    pub fn parse(label: &str, text: &str, overrides: &[String]) -> Result<Self, InputError> {
        Self::from_source(Source::new(label, text, overrides), Problems::default())
    }

    fn from_source(source: Source, problems: Problems) -> Result<Self, InputError> {
        let programme = Programme::read(source, problems)?;
        let mut problems = programme.problems.clone();
        let beside = Path::new(&programme.source.label).parent().unwrap_or(Path::new(""));
        let mut experiments = Vec::new();
        for test in &programme.tests {
            experiments.extend(prepare(test, beside, &mut problems)?);
        }
        Ok(Self { warnings: problems.conclude(&programme.source)?, programme, experiments })
    }

    /// The file's name without its extension, or the built-in's name.
    pub fn name(&self) -> &str {
        self.programme.source.name()
    }

    /// Its `title`, or else its name.
    pub fn title(&self) -> &str {
        &self.programme.title
    }

    /// Likely mistakes in the file.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Runs the tests, and writes their tables and figures to `folder`. Earlier results there are an
    /// error, unless `force` is set.
    pub fn run(&self, folder: impl AsRef<Path>, force: bool) -> Result<LabSummary, Error> {
        let folder = Folder::create_plain(folder.as_ref(), force)?;
        let laws = self.experiments.iter().map(|experiment| experiment.test.law.clone()).collect();
        let (summary, files, figures) = self.run_tests(laws);
        self.write(&folder, summary, files, figures, force)
    }

    /// As [`Laboratory::run`], once the keys that `[fit]` frees have been fitted to the data.
    pub fn fit(&self, folder: impl AsRef<Path>, force: bool) -> Result<LabSummary, Error> {
        self.check_fit()?;
        let (folder, free) = (Folder::create_plain(folder.as_ref(), force)?, &self.programme.free);
        let cannot = || {
            InputError::plain(
                "the tests cannot be run from the first guess",
                "see how far they get with `goaf lab`, and start from other values",
            )
        };
        let fitted = fit::fit(&self.programme, &self.experiments).ok_or_else(cannot)?;
        let (mut summary, mut files, figures) =
            self.run_tests(self.programme.laws_with(&fitted.values).ok_or_else(cannot)?);
        for ((free, &value), error) in free.iter().zip(&fitted.values).zip(fitted.uncertainties) {
            summary.parameters.insert(free.key.clone(), value);
            summary.units.insert(free.key.clone(), free.unit.into());
            summary.uncertainties.extend(error.map(|error| (free.key.clone(), error)));
        }
        summary.warnings = fitted.warnings;
        summary.warnings.extend(
            (!fitted.converged)
                .then(|| "the fit had not settled when it ended: run it again from these values".into()),
        );
        for test in &summary.tests {
            let is_fitted = |name: &str| {
                self.programme.used.is_empty() || self.programme.used.iter().any(|used| used.name() == name)
            };
            for (name, misfit) in
                test.misfit.iter().filter(|(name, misfit)| is_fitted(name) && **misfit > BAD_FIT)
            {
                summary.warnings.push(format!("the fit misses `{name}` in `{}` by {:.0} % of its range: check how the file was read, free other keys, or try another law", test.name, 100.0 * misfit));
            }
        }
        let text = format!(
            "# Fitted by goaf. Bare numbers are in SI units. A scenario needs a `density` too.\n{}",
            self.programme.materials_with(&fitted.values)
        );
        files.push((FITTED.into(), Ok(text.into_bytes())));
        self.write(&folder, summary, files, figures, force)
    }

    fn check_fit(&self) -> Result<(), InputError> {
        let (Programme { free, used, source, .. }, mut problems) = (&self.programme, Problems::default());
        let is_fitted = |experiment: &&Experiment| {
            experiment.responses.iter().any(|measure| used.is_empty() || used.contains(measure))
        };
        if free.is_empty() {
            problems.refuse(
                Default::default(),
                "there is nothing to fit",
                "add [fit], with free = [\"material.NAME.KEY\"]",
            );
        }
        for free in free.iter().filter(|free| {
            self.experiments
                .iter()
                .filter(is_fitted)
                .all(|experiment| experiment.test.material != free.material)
        }) {
            problems.refuse(
                free.span,
                format!("no test of `{}` has data to fit to", free.material),
                "give one `data`, and check `use`",
            );
        }
        if let Some(test) = self.programme.tests.iter().find(|test| test.swept.is_some()) {
            problems.refuse(test.span, "a fit cannot sweep", "leave `sweep` out");
        }
        problems.conclude(source).map(drop)
    }

    /// Runs each test with the law at its position in `laws`.
    fn run_tests(&self, laws: Vec<Law>) -> (LabSummary, Files, Vec<Figure>) {
        let run = |(experiment, law)| {
            let (states, is_complete) = Experiment::run(experiment, &law);
            let end = states[states.len() - 1];
            let root_mean = |misfits: Vec<f64>| {
                (misfits.iter().map(|misfit| misfit * misfit).sum::<f64>() / misfits.len() as f64).sqrt()
            };
            let summary = TestSummary {
                name: experiment.test.name.clone(),
                case: experiment.test.swept.as_ref().map(|swept| swept.1.clone()),
                peak_q: states
                    .iter()
                    .map(|state| state.read(Measure::Deviator))
                    .max_by(|a, b| a.abs().total_cmp(&b.abs()))
                    .unwrap_or(0.0),
                volumetric_strain: end.read(Measure::VolumetricStrain),
                data: experiment.measured.as_ref().map(|measured| measured.reading.clone()),
                misfit: experiment
                    .misfits(&law)
                    .into_iter()
                    .flatten()
                    .map(|(measure, misfits)| (measure.name().into(), root_mean(misfits)))
                    .collect(),
            };
            let failure = (!is_complete).then(|| {
                let place = format!("at step {}, beyond {} = {}", states.len(), experiment.driver.name(), brief(end.read(experiment.driver)));
                format!("error: the specimen can carry no more\n  --> in test `{}`, {place}\n  help: end the test sooner, or drive it by `axial_strain`; its rows so far are written", printable(&summary.name))
            });
            ((experiment, states), (summary, failure))
        };
        let (outcomes, (tests, failures)): (Vec<Outcome>, (Vec<_>, Vec<_>)) =
            self.experiments.par_iter().zip(laws).map(run).unzip();
        let files: Files = outcomes
            .iter()
            .map(|outcome| (format!("{}.csv", outcome.0.test.name), Ok(results::table(outcome))))
            .collect();
        let failure = failures.into_iter().flatten().next();
        let summary = LabSummary {
            title: self.title().into(),
            version: env!("CARGO_PKG_VERSION").into(),
            status: if failure.is_some() { Status::Failed } else { Status::Finished },
            failure,
            tests,
            parameters: BTreeMap::new(),
            uncertainties: BTreeMap::new(),
            units: BTreeMap::new(),
            warnings: Vec::new(),
            files: Vec::new(),
        };
        (summary, files, results::figures(&outcomes))
    }

    /// Only what an earlier summary lists is replaced, so that no measured file ever is.
    fn write(
        &self,
        folder: &Folder,
        mut summary: LabSummary,
        mut files: Files,
        mut figures: Vec<Figure>,
        force: bool,
    ) -> Result<LabSummary, Error> {
        for figure in &mut figures {
            let name = figure.title.clone();
            figure.title = format!("{}: {name}", self.title());
            files.push((format!("{name}.png"), figure.png()));
        }
        let figures = figures.into_iter().map(Figure::thinned).collect();
        let charts =
            Charts { source: self.programme.source.clone(), warnings: self.warnings.clone(), figures };
        files.push((report::CHARTS.into(), serde_json::to_vec(&charts).map_err(std::io::Error::other)));
        files.push((crate::output::report::NAME.into(), Ok(charts.page(&summary).into_bytes())));
        let earlier = std::fs::read(folder.path.join(SUMMARY)).ok().filter(|_| force);
        let own = earlier
            .and_then(|json| serde_json::from_slice::<LabSummary>(&json).ok())
            .map(|summary| summary.files)
            .unwrap_or_default();
        if let Some((name, _)) =
            files.iter().find(|(name, _)| !own.contains(name) && folder.path.join(name).exists())
        {
            let cause = format!(
                "{} is there already, and is not from an earlier run",
                folder.path.join(name).display()
            );
            return Err(InputError::plain(cause, "move it away, or choose another folder with --out").into());
        }
        for name in
            own.iter().filter(|name| Path::new(name).file_name().is_some_and(|plain| plain == name.as_str()))
        {
            drop(std::fs::remove_file(folder.path.join(name)));
        }
        summary.files = files.iter().map(|file| file.0.clone()).collect();
        // The summary comes first, so that whatever a broken run leaves can be replaced.
        let json = serde_json::to_string_pretty(&summary).map_err(std::io::Error::other);
        folder.write(SUMMARY, json.map(|json| (json + "\n").into_bytes()))?;
        files.into_iter().try_for_each(|(name, bytes)| folder.write(name, bytes))?;
        Ok(summary)
    }
}

type Files = Vec<(String, std::io::Result<Vec<u8>>)>;

/// Reads a test's measured file, which lies `beside` the laboratory file.
fn prepare(test: &Test, beside: &Path, problems: &mut Problems) -> Result<Option<Experiment>, InputError> {
    let mut measured = Ok(None);
    if let Some(data) = &test.data {
        let text = read_text(&beside.join(&data.file), &mut Problems::default())?;
        let name = |measured: Measured| {
            Some(Measured { reading: format!("{}: {}", data.file, measured.reading), ..measured })
        };
        measured = Measured::read(&crate::scenario::tidy(&text), data, test).map(name);
    }
    let file = test.data.as_ref().map(|data| format!("{}: ", data.file)).unwrap_or_default();
    let experiment = measured.and_then(|measured| Experiment::new(test.clone(), measured));
    for (cause, cure) in
        experiment.iter().flat_map(|experiment| &experiment.measured).flat_map(|measured| &measured.warnings)
    {
        problems.warn(test.span, format!("{file}{cause}"), cure.clone());
    }
    Ok(experiment.map_err(|(cause, cure)| problems.refuse(test.span, format!("{file}{cause}"), cure)).ok())
}
