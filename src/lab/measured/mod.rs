//! Measured files, as laboratories save them. What a file leaves open is refused, never guessed.

mod checks;
mod columns;
mod effective;
mod headings;
mod layout;
mod signs;

use std::collections::BTreeMap;

pub use columns::Measured;

use super::refusal::Refusal;
use crate::scenario::grid::{self, Row};
use crate::scenario::laboratory::Measure;
use crate::scenario::laboratory::Measure::*;
use crate::scenario::laboratory::{Data, Kind, Test};
use crate::text::brief;
use columns::{NEAR_ZERO, extreme};
use effective::Gauges;
use layout::Layout;

/// Bare stresses that never pass this many pascals were more likely saved in another unit.
const MIN_LIKELY_PASCALS: f64 = 1e4;
/// Fewer readings than this make no curve.
const MIN_ROWS: usize = 3;
/// Bare stresses that never pass this many pascals are round-off, and say nothing of their unit.
const ZERO_STRESS: f64 = 1e-3;
/// The most test ids that a message lists.
const MAX_LISTED_IDS: usize = 12;

impl Measured {
    pub fn read(text: &str, data: &Data, test: &Test) -> Result<Self, Refusal> {
        let (rows, separator) = grid::rows(text);
        let mut layout = Layout::of(&rows, data)?;
        let id = layout.columns.remove(&Id);
        let cell = |row: &'_ Row, column: usize| row.cells.get(column).cloned().unwrap_or_default();
        let (rows, chosen) = select(&layout, id, data, &test.name)?;
        // A column that is empty throughout is as good as absent.
        layout.columns.retain(|_, &mut column| rows.iter().any(|row| grid::is_number(&cell(row, column))));
        let cells =
            rows.iter().flat_map(|row| layout.columns.values().filter_map(|&column| row.cells.get(column)));
        let decimal = data.decimal.map_or_else(|| grid::decimal_mark(cells.map(String::as_str)), Ok)?;

        let numbers = |row: &Row| {
            layout
                .columns
                .values()
                .map(|&column| grid::number(&cell(row, column), decimal))
                .collect::<Option<Vec<f64>>>()
        };
        let last =
            rows.iter().rposition(|row| looks_measured(row) && !is_footer(row, rows[0], id)).unwrap_or(0);
        // One last row under a line of words, such as "Peak values", is no reading.
        let is_caption = |row: &Row| {
            row.cells[0].starts_with(char::is_alphabetic) && row.cells[1..].iter().all(String::is_empty)
        };
        let last = if last > 1 && is_caption(rows[last - 1]) { last - 2 } else { last };
        let (mut table, mut kept, mut stress_unit) = (Vec::new(), Vec::new(), None);
        let mut skipped = layout.incomplete_at_start + rows.len().saturating_sub(last + 1);
        for row in rows.iter().take(last + 1) {
            let unread = layout
                .columns
                .values()
                .map(|&column| cell(row, column))
                .find(|cell| grid::number(cell, decimal).is_none() && !is_blank(cell));
            match (numbers(row), unread) {
                (_, Some(cell)) if looks_measured(row) => {
                    return Err((
                        format!("line {} has `{cell}` where a number belongs", row.line),
                        "mend it, or leave the cell empty".into(),
                    ));
                }
                (Some(_), _) if row.cells.len() != rows[0].cells.len() && separator == "spaces" => {
                    return Err((
                        format!("line {} has another number of cells than line {}", row.line, rows[0].line),
                        "fill its gaps, or save the file with tabs".into(),
                    ));
                }
                (Some(numbers), _) => {
                    table.push(numbers);
                    kept.push(*row);
                }
                (None, _) => skipped += 1,
            }
        }
        if table.len() < MIN_ROWS {
            return Err((
                format!("it has only {} whole rows of numbers", table.len()),
                "check `columns` and `select`".into(),
            ));
        }

        let mut measured = Self {
            columns: BTreeMap::new(),
            warnings: Vec::new(),
            reading: format!("{} rows{chosen}, parted by {separator}", table.len()),
        };
        measured.reading += if decimal == ',' { ", with decimal commas" } else { "" };
        measured
            .reading
            .extend((skipped > 0).then(|| format!(", leaving out {skipped} that hold gaps or text")));
        for (index, (&measure, &column)) in layout.columns.iter().enumerate() {
            let values: Vec<f64> = table.iter().map(|row| row[index]).collect();
            let (size, unit) = unit(&layout, measure, column, data, extreme(&values).abs())?;
            stress_unit = stress_unit.or(measure.is_stress().then_some(size));
            measured.reading += &format!("; {} from column {} in {unit}", measure.name(), column + 1);
            measured.columns.insert(measure, values.into_iter().map(|value| size * value).collect());
        }
        measured.normalise_signs(data, test)?;
        measured.check_is_one_test()?;
        let gauges = Gauges::read(&layout, &kept, decimal, stress_unit);
        let is_converted = measured.make_effective(gauges, &layout, test);
        measured.check_is_effective(&layout, data, test, is_converted)?;
        measured.check_cell_pressure(&layout, test);
        if let Some(strains) = measured.columns.get(&AxialStrain).filter(|_| test.kind != Kind::Oedometer)
            && strains[0].abs() > NEAR_ZERO * extreme(strains).abs()
            && measured.columns.get(&Deviator).is_some_and(|q| q[0].abs() < NEAR_ZERO * extreme(q).abs())
        {
            let cause = format!("its axial strain starts at {} %, under no load", brief(100.0 * strains[0]));
            measured.warnings.push((cause, "count the strains from the start of shearing".into()));
        }
        Ok(measured)
    }
}

fn is_blank(cell: &str) -> bool {
    ["", "-", "--", "nan", "na", "n/a", "#n/a", "null", "none"].contains(&cell.to_lowercase().as_str())
}

/// Whether a row has two numbers, even if they are written in a way that cannot be read.
fn looks_measured(row: &Row) -> bool {
    let is_numeric = |cell: &&String| {
        grid::is_number(cell) || grid::is_number(cell.trim_matches(['(', ')', '-', '*', '<', '>']))
    };
    row.cells.iter().filter(is_numeric).count() > 1
}

/// A row such as "Maximum", which has a word where the first row had a number or nothing.
fn is_footer(row: &Row, first: &Row, id: Option<usize>) -> bool {
    id != Some(0)
        && row.cells[0].starts_with(char::is_alphabetic)
        && !is_blank(&row.cells[0])
        && (grid::is_number(&first.cells[0]) || first.cells[0].is_empty())
}

/// The rows of one test, and how they were chosen. An empty id is that of the row above.
fn select<'a>(
    layout: &Layout<'a>,
    id: Option<usize>,
    data: &Data,
    name: &str,
) -> Result<(Vec<&'a Row>, String), Refusal> {
    let rows = layout.body.iter().filter(|row| !layout.is_repeat(row));
    let Some(id) = id else {
        return match data.select {
            Some(_) => Err((
                "`select` needs a column of ids, and it has none that is known".into(),
                "name it: columns = { id = 1 }".into(),
            )),
            None => Ok((rows.collect(), String::new())),
        };
    };
    let mut last = "";
    let labelled: Vec<(&str, &Row)> = (rows
        .filter(|row| looks_measured(row) || row.cells.iter().any(|cell| grid::is_number(cell))))
    .map(|row| {
        last = row.cells.get(id).map(String::as_str).filter(|id| !id.is_empty()).unwrap_or(last);
        (last, row)
    })
    .collect();
    let mut ids: Vec<&str> = labelled.iter().map(|row| row.0).collect();
    ids.dedup();
    let wanted = data.select.as_deref().or(ids.first().copied().filter(|_| ids.len() == 1)).unwrap_or(name);
    let is_wanted = |id: &str| {
        id == wanted || grid::number(id, '.').is_some_and(|id| grid::number(wanted, '.') == Some(id))
    };
    let rows: Vec<&Row> = labelled.into_iter().filter(|row| is_wanted(row.0)).map(|row| row.1).collect();
    if rows.is_empty() {
        ids.truncate(MAX_LISTED_IDS);
        return Err((
            format!("it holds the tests {}, and none is `{wanted}`", ids.join(", ")),
            "choose one with `select`".into(),
        ));
    }
    Ok((rows, format!(" of test {wanted}")))
}

/// The size and the name of a column's unit. Under the very heading that goaf writes, a bare
/// number is in SI units, as it is in a scenario.
fn unit(
    layout: &Layout,
    measure: Measure,
    column: usize,
    data: &Data,
    largest: f64,
) -> Result<(f64, String), Refusal> {
    let (name, given) =
        (measure.name(), data.units.iter().find(|unit| unit.0 == measure).map(|unit| unit.1.as_str()));
    let is_si = layout.heading(column) == name
        && !(measure.is_stress() && (ZERO_STRESS..MIN_LIKELY_PASCALS).contains(&largest));
    let bare = (is_si || measure == VoidRatio).then_some(if measure.is_stress() { "Pa" } else { "1" });
    let cure = match measure.is_stress() {
        true => format!("give it: units = {{ {name} = \"kPa\" }}"),
        false => format!("give it: units = {{ {name} = \"%\" }}, or \"1\" for a fraction"),
    };
    let Some(unit) = given.or(layout.unit(column)).or(bare) else {
        return Err((
            format!("it does not give the unit of `{name}`, which reaches {}", brief(largest)),
            cure,
        ));
    };
    match headings::size(measure, unit) {
        None => Err((
            format!("`{unit}` is no known unit of `{name}`"),
            format!("convert the column or, if it is only misspelt, {cure}"),
        )),
        Some(size) if size * largest > 1.0 && matches!(measure, AxialStrain | VolumetricStrain) => {
            Err((format!("`{name}` reaches {}, which is no fraction", brief(size * largest)), cure))
        }
        Some(size) => {
            Ok((size, if size == 1.0 && !measure.is_stress() { "fractions".into() } else { unit.into() }))
        }
    }
}
