//! `history.csv`, `fragments.csv`, and a laboratory's tables.

use serde::{Deserialize, Serialize};

use super::breakage::Fragment;
use crate::ledger::Energy;
use crate::scenario::Plan;
use crate::text::printable;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Row {
    pub stage: usize,
    pub step: u64,
    pub time: f64,
    pub probes: Vec<f64>,
    pub energy: Energy,
}

/// A table as goaf wrote it.
pub struct Table {
    pub header: Vec<String>,
    rows: Vec<csv::StringRecord>,
}

impl Table {
    /// A row that a running solver has only half written is left out.
    pub fn read(path: &std::path::Path) -> Result<Self, csv::Error> {
        let mut reader = csv::Reader::from_path(path)?;
        let header = reader.headers()?.iter().map(String::from).collect();
        Ok(Self { header, rows: reader.records().map_while(Result::ok).collect() })
    }

    pub fn cells(&self, column: usize) -> impl Iterator<Item = &str> {
        self.rows.iter().map(move |row| &row[column])
    }

    pub fn numbers(&self, name: &str) -> Option<Vec<f64>> {
        let column = self.header.iter().position(|heading| *heading == as_text(name))?;
        Some(self.cells(column).map(|cell| cell.parse().unwrap_or(f64::NAN)).collect())
    }
}

pub fn history_header(plan: &Plan) -> Vec<u8> {
    let probes = plan.probes.iter().map(|probe| probe.what.name.as_str());
    lines([["stage", "step", "time"].into_iter().chain(probes).chain(Energy::NAMES).map(as_text).collect()])
}

pub fn history_rows(plan: &Plan, rows: &[Row]) -> Vec<u8> {
    lines(rows.iter().map(|row| {
        let numbers =
            [row.time].into_iter().chain(row.probes.iter().copied()).chain(row.energy.values()).map(number);
        [as_text(&plan.stages[row.stage].name), row.step.to_string()].into_iter().chain(numbers).collect()
    }))
}

pub fn fragments(fragments: &[Fragment]) -> Vec<u8> {
    let header = ["id", "area", "mass", "size", "x", "y", "vx", "vy"].map(String::from).to_vec();
    let rows =
        fragments.iter().enumerate().map(|(id, &Fragment { area, mass, size, centre, velocity, .. })| {
            let numbers = [area, mass, size, centre.x, centre.y, velocity.x, velocity.y];
            [id.to_string()].into_iter().chain(numbers.map(number)).collect()
        });
    lines([header].into_iter().chain(rows))
}

/// A table of numbers alone.
pub fn numbers<'a>(header: impl Iterator<Item = &'a str>, rows: impl Iterator<Item = Vec<f64>>) -> Vec<u8> {
    lines(
        [header.map(as_text).collect()]
            .into_iter()
            .chain(rows.map(|row| row.into_iter().map(number).collect())),
    )
}

/// The shortest text that reads back as the same number.
pub fn number(value: f64) -> String {
    if value.is_finite() { format!("{:?}", value + 0.0) } else { String::new() }
}

/// Keeps a spreadsheet from taking a name for a formula.
pub fn as_text(name: &str) -> String {
    let guard = if name.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    format!("{guard}{}", printable(name))
}

pub fn lines(rows: impl IntoIterator<Item = Vec<String>>) -> Vec<u8> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    for row in rows {
        writer.write_record(row).expect("rows of one length, written to memory");
    }
    writer.into_inner().expect("written to memory")
}
