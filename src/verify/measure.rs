//! The figures that a check can read from a results folder.

use std::path::Path;

use glam::DVec2;
use serde::Deserialize;

use super::cracks::{Cracks, single_triangles};
use crate::output::tables::Table;
use crate::simulation::{Saved, folder};

#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Measure {
    /// At the end of the run.
    Probe(String),
    /// The size of a probe's largest value.
    Peak(String),
    /// The mean of a probe over the last tenth of the history.
    Residual(String),
    /// The square of one probe where another peaks.
    SquareAtPeak { of: String, read: String },
    /// The share of the way that a probe falls, from its peak to this value.
    Fall { of: String, to: f64 },
    /// The most that a sum of history columns rises above its value at this time.
    Rise { of: Vec<String>, after: f64 },
    /// One measure less another.
    Difference(Box<[Measure; 2]>),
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
    /// How far the cracks reach beyond a circle about the origin, within 45 degrees of a direction.
    NotchDepth { radius: f64, towards: DVec2 },
    /// In degrees from x, of the line that best fits the cracks within a box.
    CrackTrend([f64; 4]),
    /// Of the rock that has sunk by more than this, the share that is in single triangles.
    SingleTriangles { sunk: f64 },
    /// The height of the highest node that water leaves through.
    ExitHeight,
    /// The distance from the origin of the furthest integration point that has yielded.
    YieldedReach,
}

impl Measure {
    /// `None` unless the run finished.
    pub fn read(&self, results: &Path) -> Option<f64> {
        let summary: serde_json::Value =
            serde_json::from_slice(&std::fs::read(results.join(folder::SUMMARY)).ok()?).ok()?;
        let column = |file: &str, name: &str| Table::read(&results.join(file)).ok()?.numbers(name);
        let ground = || Some(Saved::read(results).ok()?.state.model.ground);
        let cracks = || Some(Cracks::of(&ground()?));
        if summary["status"] != "finished" {
            return None;
        }
        match self {
            Self::Probe(name) => summary["probes"][name].as_f64(),
            Self::Peak(name) => column(folder::HISTORY, name)?.into_iter().map(f64::abs).reduce(f64::max),
            Self::Residual(name) => {
                let values = column(folder::HISTORY, name)?;
                let last = &values[values.len() * 9 / 10..];
                Some(last.iter().sum::<f64>() / last.len() as f64)
            }
            Self::SquareAtPeak { of, read } => {
                let rows = column(folder::HISTORY, of)?.into_iter().zip(column(folder::HISTORY, read)?);
                rows.max_by(|a, b| a.0.abs().total_cmp(&b.0.abs())).map(|row| row.1 * row.1)
            }
            Self::Fall { of, to } => {
                let peak = Self::Peak(of.clone()).read(results)?;
                Some((peak - Self::Residual(of.clone()).read(results)?) / (peak - to))
            }
            Self::Rise { of, after } => {
                let columns: Vec<_> =
                    of.iter().map(|name| column(folder::HISTORY, name)).collect::<Option<_>>()?;
                let times = column(folder::HISTORY, "time")?;
                let rows = (0..times.len()).filter(|&row| times[row] >= *after);
                let sums: Vec<f64> = rows.map(|row| columns.iter().map(|column| column[row]).sum()).collect();
                Some(sums.iter().copied().reduce(f64::max)? - sums[0])
            }
            Self::Difference(both) => Some(both[0].read(results)? - both[1].read(results)?),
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
            Self::NotchDepth { radius, towards } => Some(cracks()?.reach(*towards)? - radius),
            Self::CrackTrend(corners) => cracks()?.trend(*corners),
            Self::SingleTriangles { sunk } => Some(single_triangles(&ground()?, *sunk)),
            Self::ExitHeight => {
                let ground = ground()?;
                let outlets = ground
                    .water
                    .nodes
                    .iter()
                    .zip(&ground.nodes.origin)
                    .filter(|(water, _)| water.inflow < 0.0);
                outlets.map(|(_, at)| at.y + ground.offset.y).reduce(f64::max)
            }
            Self::YieldedReach => {
                let state = Saved::read(results).ok()?.state;
                let ground = &state.model.ground;
                let each = ground.active_cells().flat_map(|(_, cell)| {
                    let points = state
                        .solver
                        .material()
                        .integration_points(ground, cell.first)
                        .into_iter()
                        .zip(cell.form.points());
                    let yielded = points.filter(|((point, _), _)| point.history.plastic_strain() > 0.0);
                    yielded.map(move |(_, &natural)| {
                        (cell.form.interpolate(&ground.meshed_shape(cell), natural) + ground.offset).length()
                    })
                });
                each.reduce(f64::max)
            }
        }
    }
}
