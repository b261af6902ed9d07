//! The figures by which a sweep's cases are compared.

use super::cases::Sweep;
use crate::output::tables::Table;
use crate::output::{Sizes, Summary};
use crate::text::{brief, multiple, multiples};

/// One figure of every case, where that has it.
pub struct Column {
    pub name: String,
    pub unit: &'static str,
    pub values: Vec<Option<f64>>,
    /// If it is the caved area at the end of a stage: the number of that, from 1.
    pub stage: Option<usize>,
}

impl Column {
    /// In the multiple of its unit that suits the whole column.
    pub fn spell(&self, value: f64) -> String {
        let largest = self.values.iter().flatten().fold(0.0, |largest, value| value.abs().max(largest));
        let (size, unit) = multiple(multiples(self.unit), largest);
        format!("{} {unit}", brief(value / size)).trim_end().into()
    }
}

/// Those that any case has.
pub fn of(sweep: &Sweep, summaries: &[Option<Summary>], histories: &[Option<Table>]) -> Vec<Column> {
    let column = |name: &str, unit, value: &dyn Fn(&Summary) -> Option<f64>| Column {
        name: name.into(),
        unit,
        values: summaries.iter().map(|summary| value(summary.as_ref()?)).collect(),
        stage: None,
    };
    let (known, probes) =
        (summaries.iter().flatten(), sweep.probes.iter().map(|(name, unit)| (name.as_str(), *unit)));
    let last = |(name, unit): (&str, _)| {
        let is_taken = ["case", "status"].contains(&name) || (name == "seed" && sweep.seeds.is_some());
        column(&format!("{name}{}", if is_taken { "_last" } else { "" }), unit, &|summary| {
            summary.probes.get(name).copied()
        })
    };
    let searches = || sweep.base.plan.stages.iter().filter(|stage| stage.safety.is_some());
    let factor = |name: &String| {
        let heading = if searches().count() > 1 {
            format!("factor_of_safety_{name}")
        } else {
            "factor_of_safety".into()
        };
        column(&heading, "", &|summary| summary.stages.iter().find(|own| own.name == *name)?.factor_of_safety)
    };
    let mut columns: Vec<Column> =
        searches().map(|stage| factor(&stage.name)).chain(probes.clone().map(last)).collect();
    let has_caved = known.clone().any(|summary| summary.cave.is_some_and(|cave| cave.area > 0.0));
    if has_caved || known.clone().any(|summary| summary.crack_length > 0.0) {
        // One group of fragments for all cases, or they could not be compared.
        let group =
            if known.clone().any(|summary| sizes(summary, "caved").is_some()) { "caved" } else { "all" };
        columns.extend([
            column("caved_area", "m2", &|summary| Some(summary.cave?.area)),
            column("cave_height", "m", &|summary| Some(summary.cave?.height)),
            column(&format!("p50_{group}"), "m", &|summary| Some(sizes(summary, group)?.p50)),
            column(&format!("p80_{group}"), "m", &|summary| Some(sizes(summary, group)?.p80)),
            column("fragments", "", &|summary| Some(summary.fragments as f64)),
            column("crack_length", "m", &|summary| Some(summary.crack_length)),
        ]);
    }
    columns.extend(probes.map(|(name, unit)| {
        // A case that an earlier release began has only its history.
        let peak = |(summary, history): (&Option<Summary>, &Option<Table>)| {
            let extremes = summary.as_ref()?.extremes.get(name).map(|both| both.to_vec());
            extremes
                .or_else(|| history.as_ref()?.numbers(name))?
                .into_iter()
                .max_by(|a, b| a.abs().total_cmp(&b.abs()))
        };
        Column {
            name: format!("{name}_peak"),
            unit,
            values: summaries.iter().zip(histories).map(peak).collect(),
            stage: None,
        }
    }));
    columns.push(column("energy_error", "", &|summary| Some(summary.energy.error)));

    let plan = &sweep.base.plan;
    for name in plan.drawpoints.iter().map(|point| &point.name) {
        let own = |summary: &Summary| summary.drawpoints.iter().find(|point| point.name == *name).cloned();
        columns.push(column(&format!("drawn_{name}"), "kg", &|summary| Some(own(summary)?.mass)));
        columns.push(column(&format!("dilution_{name}"), "", &|summary| Some(own(summary)?.dilution)));
    }
    if !plan.drawpoints.is_empty() {
        columns.push(column("bulking", "", &|summary| summary.cave?.bulking));
        columns.push(column("air_gap", "m", &|summary| Some(summary.cave?.air_gap)));
    }
    for (number, name) in
        (1..).zip(&plan.stages).filter(|_| has_caved).map(|(number, stage)| (number, &stage.name))
    {
        let area =
            |summary: &Summary| Some(summary.stages.iter().find(|stage| stage.name == *name)?.cave?.area);
        columns.push(Column { stage: Some(number), ..column(&format!("caved_area_{name}"), "m2", &area) });
    }
    columns.retain(|column| column.values.iter().any(Option::is_some));
    columns
}

fn sizes<'a>(summary: &'a Summary, group: &str) -> Option<&'a Sizes> {
    summary.fragment_sizes.iter().find(|sizes| sizes.of == group)
}
