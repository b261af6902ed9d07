//! The figures that a check can read from a results folder.

use std::path::Path;

use glam::DVec2;
use serde::Deserialize;

use super::cracks::Cracks;
use crate::output::tables::Table;
use crate::simulation::{Saved, folder};

#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Measure {
    /// At the end of the run.
    Probe(String),
    /// The size of a probe's largest value.
    Peak(String),
    /// A JSON pointer into `summary.json`.
    Summary(String),
    /// The share of the mass in this many of the largest fragments.
    Largest(usize),
    /// The mean area of a fragment, each weighted by its mass so that dust does not count.
    MeanArea,
    /// The area of the fragment that lies furthest along x, of those over this area.
    LeadingArea(f64),
    /// In degrees from x, of the crack that starts nearest to a point, up to a distance from it.
    CrackAngle { from: DVec2, reach: f64 },
    /// The share of a box's height that has cracks within the box.
    CrackedHeight([f64; 4]),
}

impl Measure {
    /// `None` unless the run finished.
    pub fn read(&self, results: &Path) -> Option<f64> {
        let summary: serde_json::Value =
            serde_json::from_slice(&std::fs::read(results.join(folder::SUMMARY)).ok()?).ok()?;
        let column = |file: &str, name: &str| Table::read(&results.join(file)).ok()?.numbers(name);
        let cracks = || Some(Cracks::of(&Saved::read(results).ok()?.state.model.ground));
        if summary["status"] != "finished" {
            return None;
        }
        match self {
            Self::Probe(name) => summary["probes"][name].as_f64(),
            Self::Peak(name) => column(folder::HISTORY, name)?.into_iter().map(f64::abs).reduce(f64::max),
            Self::Summary(pointer) => summary.pointer(pointer)?.as_f64(),
            Self::Largest(count) => {
                let mut masses = column(folder::FRAGMENTS, "mass")?;
                masses.sort_by(|a, b| b.total_cmp(a));
                Some(masses.get(..*count)?.iter().sum::<f64>() / masses.iter().sum::<f64>())
            }
            Self::MeanArea => {
                let areas = column(folder::FRAGMENTS, "area")?;
                Some(areas.iter().map(|area| area * area).sum::<f64>() / areas.iter().sum::<f64>())
            }
            Self::LeadingArea(least) => {
                let pieces =
                    column(folder::FRAGMENTS, "x")?.into_iter().zip(column(folder::FRAGMENTS, "area")?);
                pieces
                    .filter(|piece| piece.1 > *least)
                    .max_by(|a, b| a.0.total_cmp(&b.0))
                    .map(|piece| piece.1)
            }
            Self::CrackAngle { from, reach } => cracks()?.angle(*from, *reach),
            Self::CrackedHeight(corners) => Some(cracks()?.height_share(*corners)),
        }
    }
}
