//! Lays out the report of a run, with its charts and tables.

use std::path::PathBuf;

use super::html::Html;
use super::page::Page;
use super::run::RunReport;
use super::viewer::Viewer;
use super::{history, structures};
use crate::material::Analysis;
use crate::output::breakage::PERCENTILE_STEP;
use crate::output::cave::Cave;
use crate::output::frame::Frame;
use crate::output::picture::{Chart, Curve, Figure};
use crate::text::{amount, brief};

impl RunReport<'_> {
    /// `present` is the last state, if no frame has it.
    pub fn page(&self, frames: Vec<PathBuf>, present: Option<Frame>) -> Page {
        let mut details = Html::default();
        if !(self.plan.members.is_empty() && self.plan.liners.is_empty() && self.plan.bolts.is_empty()) {
            let stored = present
                .is_none()
                .then(|| frames.iter().rev().find_map(|file| crate::output::frames::read(file)))
                .flatten();
            present
                .iter()
                .chain(&stored)
                .for_each(|last| structures::describe(&mut details, self.plan, last));
        }
        let (viewer, caves) =
            Viewer::of(self.plan, frames, present).map(|viewer| (viewer.data, viewer.caves)).unzip();
        Page {
            title: self.summary.title.clone(),
            verdict: self.verdict(),
            viewer,
            history: self.history.as_ref().and_then(|table| history::of(self.plan, table)),
            figures: self
                .safety_figures()
                .chain(self.cave_growth(&caves.unwrap_or_default()))
                .chain(self.production_figures())
                .chain(self.size_distribution())
                .collect(),
            details: self.details(details),
        }
    }

    fn cave_growth(&self, caves: &[(f64, Cave)]) -> Option<Figure> {
        let drawn = |time: f64| self.production.drawn.iter().take_while(move |drawn| drawn.time <= time);
        let areas = caves
            .iter()
            .map(|&(time, cave)| [time, drawn(time).fold(cave.area, |sum, drawn| sum + drawn.fragment.area)]);
        let heights = caves.iter().map(|&(time, cave)| [time, cave.height]);
        let chart = |name, unit, line| Chart::of([("time", "s"), (name, unit)], vec![Curve::through(line)]);
        let mut charts = vec![chart("Caved area", "m2", areas.collect())];
        charts.extend(self.production.drawn.is_empty().then(|| chart("Cave height", "m", heights.collect())));
        let drop = amount(self.scales.caved_drop, "m");
        (self.summary.cave.is_some_and(|cave| cave.area > 0.0) && caves.len() > 1).then(|| Figure {
            title: "The cave".into(),
            note: format!("Material has caved once it has dropped by {drop}, or been drawn. It is measured as it was meshed."),
            names: Vec::new(),
            charts,
        })
    }

    fn size_distribution(&self) -> Option<Figure> {
        let groups = &self.summary.fragment_sizes;
        let curves = groups.iter().map(|sizes| Curve {
            line: (0..)
                .step_by(PERCENTILE_STEP)
                .zip(&sizes.percentiles)
                .map(|(percent, &size)| [size, f64::from(percent)])
                .collect(),
            marks: vec![[sizes.p20, 20.0], [sizes.p50, 50.0], [sizes.p80, 80.0]],
            band: Vec::new(),
        });
        let mut chart = Chart::of([("size", "m"), ("Mass passing (%)", "")], curves.collect());
        chart.axes[0].is_logarithmic = true;
        groups.iter().any(|sizes| sizes.count > 1).then(|| Figure {
            title: "Fragment size distribution".into(),
            note: "A size is the diameter of a circle of the same area. No support holds the loose fragments, and the caved ones have dropped. Dots mark P20, P50 and P80.".into(),
            names: groups.iter().map(|sizes| sizes.of.clone()).collect(),
            charts: vec![chart],
        })
    }

    fn details(&self, mut html: Html) -> Html {
        let summary = self.summary;
        let oversize = format!("over {}", amount(self.plan.output.oversize, "m"));
        let sizes = summary.fragment_sizes.iter().map(|sizes| {
            let lengths = [sizes.p20, sizes.p50, sizes.p80].map(|size| amount(size, "m"));
            [sizes.of.clone(), sizes.count.to_string()]
                .into_iter()
                .chain(lengths)
                .chain([format!("{:.1} %", 100.0 * sizes.oversize)])
                .collect()
        });
        html.table("Fragment sizes, by mass", &["fragments", "count", "P20", "P50", "P80", &oversize], sizes);
        self.production_tables(&mut html);
        let probes = self.plan.probes.iter().filter_map(|probe| {
            let values = self.history.as_ref()?.numbers(&probe.what.name)?;
            let ends = [f64::min, f64::max].map(|choose| values.iter().copied().reduce(choose));
            let figures =
                [*values.last()?, ends[0]?, ends[1]?].map(|value| amount(value, probe.what.reading.unit()));
            Some([probe.what.name.clone()].into_iter().chain(figures).collect())
        });
        html.table("Probes", &["probe", "last", "least", "most"], probes);
        let stages = summary.stages.iter().map(|stage| {
            let (solver, iterations, factor) = match stage.load_factor {
                Some(factor) => ("implicit", stage.iterations.to_string(), brief(factor)),
                None => ("explicit", String::new(), String::new()),
            };
            vec![stage.name.clone(), solver.into(), stage.steps.to_string(), iterations, factor]
        });
        html.table("Stages", &["stage", "solver", "steps", "iterations", "load factor"], stages);
        html.input("The scenario as run", self.source);
        let basis = match self.plan.analysis {
            Analysis::PlaneStrain => "per metre".into(),
            Analysis::PlaneStress => format!("for a thickness of {}", amount(self.plan.thickness, "m")),
            Analysis::Axisymmetric => "for the whole ring".into(),
        };
        html.note(&format!("Forces, masses and energies are {basis}."));
        html.note(&format!("goaf {}. State hash {}.", summary.version, summary.state_hash));
        html
    }
}
