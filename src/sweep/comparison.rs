//! The table, the chart and the report that compare a sweep's cases.

use super::cases::{CHART, Sweep, TABLE};
use crate::output::picture::{Chart, Curve, Figure};
use crate::output::report::html::{Html, Tone};
use crate::output::report::{self, Page};
use crate::output::tables::{self, Table};
use crate::output::{Sizes, Status, Summary};
use crate::simulation::{Error, folder};
use crate::text::{brief, multiple, multiples, printable, with_unit};

const MOST_PANELS: usize = 8;
/// Histories are drawn for no more cases than have colours that can be told apart.
const MOST_CURVES: usize = 20;

/// One figure of every case, where that has it.
struct Column {
    name: String,
    unit: &'static str,
    values: Vec<Option<f64>>,
}

struct Comparison<'a> {
    sweep: &'a Sweep,
    summaries: Vec<Option<Summary>>,
    histories: Vec<Option<Table>>,
}

impl Sweep {
    /// Once it is prepared: writes `sweep.csv`, `sweep.png` and `report.html` from the cases as they stand, and returns the table
    /// for a person to read. Processes that share the folder take turns.
    pub fn compare(&self) -> Result<String, Error> {
        let _turn = self.lock()?;
        let summaries: Vec<_> = self.cases().map(|case| self.summary(case)).collect();
        let history = |(case, summary): (usize, &Option<Summary>)| {
            summary.as_ref().and_then(|_| Table::read(&self.folder(case).join(folder::HISTORY)).ok())
        };
        let comparison = Comparison {
            sweep: self,
            histories: self.cases().zip(&summaries).map(history).collect(),
            summaries,
        };
        let columns = comparison.columns();
        let exact = comparison.rows(&columns, |_, value| tables::number(value));
        // A value such as -5 is a number to a spreadsheet, and no formula.
        let guarded = exact.into_iter().map(|row| {
            row.into_iter()
                .map(|cell| if cell.parse::<f64>().is_ok() { cell } else { tables::as_text(&cell) })
                .collect()
        });
        folder::write(&self.folder.join(TABLE), Ok(tables::lines(guarded)))?;
        let trends = comparison.trends(&columns);
        if !trends.charts.is_empty() {
            folder::write(&self.folder.join(CHART), trends.png())?;
        }
        let readable = comparison.rows(&columns, |column, value| {
            let largest = column.values.iter().flatten().fold(0.0, |largest, value| value.abs().max(largest));
            let (size, unit) = multiple(multiples(column.unit), largest);
            format!("{} {unit}", brief(value / size)).trim_end().into()
        });
        folder::write(&self.folder.join(report::NAME), Ok(comparison.page(&readable, trends).into_bytes()))?;
        Ok(aligned(&readable))
    }
}

fn sizes<'a>(summary: &'a Summary, group: &str) -> Option<&'a Sizes> {
    summary.fragment_sizes.iter().find(|sizes| sizes.of == group)
}

fn aligned(rows: &[Vec<String>]) -> String {
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..rows[0].len()).map(width).collect();
    let line = |row: &Vec<String>| {
        row.iter()
            .zip(&widths)
            .map(|(cell, &width)| format!("{:<width$}  ", printable(cell)))
            .collect::<String>()
            .trim_end()
            .to_owned()
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}

impl Comparison<'_> {
    /// Those that any case has.
    fn columns(&self) -> Vec<Column> {
        let column = |name: &str, unit, value: &dyn Fn(&Summary) -> Option<f64>| Column {
            name: name.into(),
            unit,
            values: self.summaries.iter().map(|summary| value(summary.as_ref()?)).collect(),
        };
        let probes = || self.sweep.probes.iter().map(|(name, unit)| (name.as_str(), *unit));
        let last = |(name, unit): (&str, _)| {
            let suffix = if ["case", "status"].contains(&name) { "_last" } else { "" };
            column(&format!("{name}{suffix}"), unit, &|summary| summary.probes.get(name).copied())
        };
        let mut columns: Vec<Column> = probes().map(last).collect();
        if self.summaries.iter().flatten().any(|summary| summary.crack_length > 0.0) {
            // One group of fragments for all cases, or they could not be compared.
            let has_cave = self.summaries.iter().flatten().any(|summary| sizes(summary, "caved").is_some());
            let group = if has_cave { "caved" } else { "all" };
            columns.extend([
                column("caved_area", "m2", &|summary| Some(summary.cave?.area)),
                column("cave_height", "m", &|summary| Some(summary.cave?.height)),
                column(&format!("p50_{group}"), "m", &|summary| Some(sizes(summary, group)?.p50)),
                column(&format!("p80_{group}"), "m", &|summary| Some(sizes(summary, group)?.p80)),
                column("fragments", "", &|summary| Some(summary.fragments as f64)),
                column("crack_length", "m", &|summary| Some(summary.crack_length)),
            ]);
        }
        columns.extend(probes().map(|(name, unit)| {
            let peak = |history: &Option<Table>| {
                history.as_ref()?.numbers(name)?.into_iter().max_by(|a, b| a.abs().total_cmp(&b.abs()))
            };
            Column { name: format!("{name}_peak"), unit, values: self.histories.iter().map(peak).collect() }
        }));
        columns.push(column("energy_error", "", &|summary| Some(summary.energy.error)));
        columns.retain(|column| column.values.iter().any(Option::is_some));
        columns
    }

    /// With the header first.
    fn rows(&self, columns: &[Column], spell: impl Fn(&Column, f64) -> String) -> Vec<Vec<String>> {
        let keys = self.sweep.variations.iter().map(|variation| variation.key.as_str());
        let header = ["case"]
            .into_iter()
            .chain(keys)
            .chain(["status"])
            .chain(columns.iter().map(|column| column.name.as_str()));
        let row = |case: usize| {
            let status = self.summaries[case - 1].as_ref().map_or("pending", |summary| summary.status.word());
            let figures = columns
                .iter()
                .map(|column| column.values[case - 1].map(|value| spell(column, value)).unwrap_or_default());
            [case.to_string()]
                .into_iter()
                .chain(self.sweep.values(case).into_iter().chain([status]).map(String::from))
                .chain(figures)
                .collect()
        };
        [header.map(String::from).collect()].into_iter().chain(self.sweep.cases().map(row)).collect()
    }

    /// The finished cases' figures against the first key, with a curve for each combination of the others.
    fn trends(&self, columns: &[Column]) -> Figure {
        let first = self.sweep.variations.first();
        let (places, label) = match first.and_then(|first| Some((first.numbers()?, &first.key))) {
            Some(((numbers, unit), key)) => (numbers, with_unit(key, unit)),
            None => {
                let (count, key) = first.map_or((1, "case"), |first| (first.values.len(), &first.key));
                ((1..=count).map(|position| position as f64).collect(), format!("{key}, by position"))
            }
        };
        let others = self.summaries.len() / places.len();
        let chart = |column: &Column| {
            let curve = |other: usize| {
                let each = places.iter().zip((other..).step_by(others));
                let finished = each.filter(|&(_, index)| {
                    self.summaries[index].as_ref().is_some_and(|summary| summary.status == Status::Finished)
                });
                let mut line: Vec<[f64; 2]> =
                    finished.filter_map(|(&place, index)| Some([place, column.values[index]?])).collect();
                line.sort_by(|a, b| a[0].total_cmp(&b[0]));
                Curve { marks: line.clone(), line }
            };
            Chart::of([(&label, ""), (&column.name, column.unit)], (0..others).map(curve).collect())
        };
        // A peak that is always the last value says nothing more.
        let is_new =
            |index: usize| columns[..index].iter().all(|earlier| earlier.values != columns[index].values);
        let drawn = (0..columns.len()).filter(|&index| is_new(index)).map(|index| &columns[index]);
        Figure {
            title: self.sweep.base.title().into(),
            note: "Only finished cases are drawn.".into(),
            names: (1..=others)
                .filter(|_| others > 1)
                .map(|case| self.sweep.overrides(case)[1..].join(", "))
                .collect(),
            charts: drawn.take(MOST_PANELS).map(chart).collect(),
        }
    }

    fn histories(&self) -> Figure {
        let clock = if self.sweep.base.plan.duration() > 0.0 { ("time", "s") } else { ("step", "") };
        let chart = |name: &str, unit| {
            let curve = |history: &Option<Table>| {
                let [across, up] = [clock.0, name].map(|name| history.as_ref()?.numbers(name));
                Some(Curve {
                    line: across?.into_iter().zip(up?).map(Into::into).collect(),
                    marks: Vec::new(),
                })
            };
            Chart::of(
                [clock, (name, unit)],
                self.histories
                    .iter()
                    .take(MOST_CURVES)
                    .map(|history| curve(history).unwrap_or_default())
                    .collect(),
            )
        };
        let figure = Figure {
            title: "Histories".into(),
            note: if self.histories.len() > MOST_CURVES {
                format!("Of the first {MOST_CURVES} cases.")
            } else {
                String::new()
            },
            names: self
                .sweep
                .cases()
                .take(MOST_CURVES)
                .map(|case| self.sweep.overrides(case).join(", "))
                .collect(),
            charts: self
                .sweep
                .probes
                .iter()
                .take(MOST_PANELS)
                .map(|(name, unit)| chart(name, unit))
                .collect(),
        };
        figure.thinned()
    }

    fn page(&self, rows: &[Vec<String>], trends: Figure) -> Page {
        let count =
            |status| self.summaries.iter().flatten().filter(|summary| summary.status == status).count();
        let (finished, failed, all) = (count(Status::Finished), count(Status::Failed), self.summaries.len());
        let tone = if failed > 0 {
            Tone::Bad
        } else if finished < all {
            Tone::Doubtful
        } else {
            Tone::Good
        };
        let (mut verdict, mut details) = (Html::default(), Html::default());
        let failures = if failed > 0 { format!("{failed} failed. ") } else { String::new() };
        verdict.finding(
            tone,
            &format!("{finished} of {all} cases have finished."),
            &format!("{failures}Each has a report in its own folder."),
        );
        verdict.table(
            "Cases",
            &rows[0].iter().map(String::as_str).collect::<Vec<_>>(),
            rows[1..].iter().cloned(),
        );
        details.input("The scenario", &self.sweep.base.source);
        details.note(&format!("goaf {}.", env!("CARGO_PKG_VERSION")));
        let figures = [Figure { title: "Trends".into(), ..trends }, self.histories()]
            .into_iter()
            .filter(|figure| !figure.charts.is_empty())
            .collect();
        Page {
            title: format!("{}: a sweep", self.sweep.base.title()),
            verdict,
            figures,
            details,
            ..Page::default()
        }
    }
}
