//! Turns the total stresses of a triaxial cell into effective ones, by its cell and pore pressures.

use super::columns::{Measured, NEAR_ZERO, extreme};
use super::headings::{self, Gauge};
use super::layout::Layout;
use crate::lab::refusal::Refusal;
use crate::scenario::grid::{self, Row};
use crate::scenario::laboratory::Measure::*;
use crate::scenario::laboratory::{Kind, Test};
use crate::text::brief;

/// `confining` may differ from the file's by this share.
const CONFINING_TOLERANCE: f64 = 0.1;

/// A pore pressure under this share of the cell's could be a gauge's offset.
const OFFSET: f64 = 0.02;
/// One reading is clearly the better if it misses by under this share of what the other does.
const CLEARLY: f64 = 0.25;

/// A first q over the first of these shares of its extreme is more than a seating load, and over the second it is wrong.
const START: [f64; 2] = [0.1, 0.25];
/// A first strain under this share of the second is none.
const FIRST_READING: f64 = 0.1;

/// In pascals, for each row that is read.
pub struct Gauges {
    cell: Option<Vec<f64>>,
    pore: Option<Vec<f64>>,
    /// Whether that is only an excess, over a back pressure that the file leaves out.
    lacks_back_pressure: bool,
    warnings: Vec<Refusal>,
}

impl Gauges {
    /// A gauge with no unit has that of the stresses. In a gap it keeps its last reading.
    pub fn read(layout: &Layout, rows: &[&Row], decimal: char, stress_unit: Option<f64>) -> Self {
        let mut warnings = Vec::new();
        let mut column = |gauge: Gauge| {
            let named = layout.headings().enumerate().filter(|own| headings::gauge(own.1) == Some(gauge));
            let column = named.min_by_key(|own| headings::is_pore_symbol(own.1)).map(|own| own.0);
            let column = column.filter(|column| layout.columns.values().all(|taken| taken != column))?;
            let readings: Vec<Option<f64>> =
                rows.iter().map(|row| grid::number(row.cells.get(column)?, decimal)).collect();
            let (mut last, heading) = (readings.iter().find_map(|&reading| reading)?, layout.heading(column));
            let Some(size) = layout.unit(column).map_or(stress_unit, |unit| headings::size(Mean, unit))
            else {
                let cause = format!("`{heading}` has no known unit of pressure, so it is not used");
                warnings.push((cause, "convert it to kPa, or see that the stresses are effective".into()));
                return None;
            };
            if let Some(gap) = readings.iter().position(Option::is_none) {
                let cause = format!(
                    "`{heading}` has gaps, from line {} on, in which it keeps its nearest reading",
                    rows[gap].line
                );
                warnings.push((cause, "fill them".into()));
            }
            let filled = readings.into_iter().map(|reading| {
                last = reading.unwrap_or(last);
                size * last
            });
            Some(filled.collect::<Vec<f64>>())
        };
        let (whole, back) = (column(Gauge::Pore), column(Gauge::Back));
        let is_only_excess = whole.is_none() && back.is_none();
        let pore = match (whole.or_else(|| column(Gauge::Excess)), back) {
            // The whole pore pressure starts from the back pressure, and the excess from nothing.
            (Some(excess), Some(back)) if excess[0].abs() < (excess[0] - back[0]).abs() => {
                Some(back.iter().zip(excess).map(|(back, excess)| back + excess).collect())
            }
            (pore, back) => pore.or(back),
        };
        let (cell, lacks_back_pressure) =
            (column(Gauge::Cell).filter(|cell| cell[0] >= 0.0), is_only_excess && pore.is_some());
        Self { cell, pore, lacks_back_pressure, warnings }
    }
}

impl Measured {
    /// Shearing starts from an even stress, and that shows whether a column is total. Returns whether the pore pressure was used.
    pub(super) fn make_effective(&mut self, gauges: Gauges, layout: &Layout, test: &Test) -> bool {
        let Gauges { cell, pore, lacks_back_pressure, warnings } = gauges;
        if !matches!(test.kind, Kind::Triaxial | Kind::Undrained) {
            return false;
        }
        self.warnings.extend(warnings);
        let rows = self.columns.values().next().map_or(0, Vec::len);
        // What the cell has beyond `confining` is a back pressure.
        let back = cell.as_ref().zip(test.confining).map(|(cell, confining)| vec![cell[0] - confining; rows]);
        let has_gauge = pore.is_some();
        let pore = pore.or(back).unwrap_or_else(|| vec![0.0; rows]);
        let less_pore =
            |total: &[f64]| total.iter().zip(&pore).map(|(total, pore)| total - pore).collect::<Vec<f64>>();
        let radial = match (self.columns.get(&RadialStress), &cell, test.confining) {
            (Some(radial), ..) => radial.clone(),
            (None, Some(cell), _) => less_pore(cell),
            (None, None, Some(confining)) if has_gauge => less_pore(&vec![confining + pore[0]; rows]),
            _ => return false,
        };
        let mut is_used = false;
        if !self.columns.contains_key(&RadialStress) {
            if let Some(confining) = test
                .confining
                .filter(|confining| (radial[0] - confining).abs() > CONFINING_TOLERANCE * confining)
            {
                let cause = format!(
                    "its cell pressure less its pore pressure is {} kPa, and `confining` is {} kPa",
                    brief(radial[0] / 1e3),
                    brief(confining / 1e3)
                );
                self.warnings.push((cause, "leave `confining` out, or check that it is effective".into()));
            }
            if cell.is_some() && lacks_back_pressure && test.confining.is_none() {
                let cause = "it has an excess pore pressure but no back pressure, so its cell pressure is read as effective";
                self.warnings.push((cause.into(), "give the effective pressure as `confining`".into()));
            }
            if cell.is_some() {
                self.reading += if has_gauge {
                    "; radial_stress from the cell less the pore pressure"
                } else {
                    "; radial_stress from the cell pressure"
                };
            }
            self.columns.insert(RadialStress, radial.clone());
            is_used = true;
        }
        let (is_derived, slight) = (is_used, OFFSET * radial[0]);
        let deviator = self.columns.get(&Deviator).cloned();
        for (measure, share) in [(AxialStress, 1.0), (Mean, 1.0 / 3.0)] {
            let Some(own) = self.columns.get_mut(&measure) else { continue };
            let heading = layout.heading(layout.columns[&measure]);
            let least =
                if headings::is_effective(heading) { CONFINING_TOLERANCE * radial[0] } else { slight };
            let is_total = if pore[0].abs() > least {
                (own[0] - pore[0] - radial[0]).abs() < (own[0] - radial[0]).abs()
            } else if !is_derived || extreme(&pore).abs() <= slight || headings::is_effective(heading) {
                false
            } else if let Some(q) = &deviator {
                // With no back pressure the start tells nothing, but the later rows do.
                let misses = |pores: f64| -> f64 {
                    (0..rows)
                        .map(|row| (own[row] - pores * pore[row] - share * q[row] - radial[row]).abs())
                        .sum()
                };
                misses(1.0) < CLEARLY * misses(0.0)
            } else {
                let says_total = heading.to_lowercase().contains("total");
                let is_total = says_total || cell.is_some();
                if !says_total {
                    let read = if is_total { "total" } else { "effective" };
                    let cause = format!("`{heading}` could be total or effective, and is read as {read}");
                    self.warnings.push((cause, "end its name with \", total\" or \", effective\"".into()));
                }
                is_total
            };
            if is_total {
                (*own, is_used) = (less_pore(own), true);
                self.reading += &format!("; {} taken as total", measure.name());
            }
        }
        if test.kind == Kind::Undrained && has_gauge && is_used && !self.columns.contains_key(&Mean) {
            self.derive(test.kind, radial[0]);
            if let Some(deviator) = self.columns.get(&Deviator) {
                self.columns
                    .insert(Mean, radial.iter().zip(deviator).map(|(radial, q)| radial + q / 3.0).collect());
            }
        }
        is_used
    }

    /// A triaxial test starts at `confining`, and a drained one holds it. The file's own stresses may show otherwise.
    pub(super) fn check_cell_pressure(&mut self, layout: &Layout, test: &Test) {
        let (radial, source) = match [RadialStress, Mean, Deviator].map(|own| self.columns.get(&own)) {
            _ if !matches!(test.kind, Kind::Triaxial | Kind::Undrained) => return,
            [Some(radial), ..] => (radial.clone(), RadialStress),
            [_, Some(mean), Some(q)] => (mean.iter().zip(q).map(|(mean, q)| mean - q / 3.0).collect(), Mean),
            _ => return,
        };
        let changes: Vec<f64> = radial.iter().map(|own| own - radial[0]).collect();
        // The error in q is a part of that in the radial stress.
        let noise = self.columns.get(&Deviator).map_or(0.0, |q| NEAR_ZERO * extreme(q).abs());
        let is_far = |off: f64| off.abs() > noise.max(CONFINING_TOLERANCE * radial[0].abs());
        // Beside a pore pressure, `confining` is how a total stress is set right.
        let is_effective = layout.columns.get(&source).is_some_and(|&column| {
            headings::is_effective(layout.heading(column))
                || !layout.headings().any(headings::is_pore_pressure)
        });
        if let Some(confining) =
            test.confining.filter(|confining| is_effective && is_far(radial[0] - confining))
        {
            let [own, given] = [radial[0], confining].map(|own| brief(own / 1e3));
            let cause =
                format!("by its `{}` it starts at {own} kPa, and `confining` is {given} kPa", source.name());
            self.warnings.push((cause, "leave `confining` out, or check that it is effective".into()));
        } else if test.kind == Kind::Triaxial && is_far(extreme(&changes)) {
            let cause = format!(
                "its radial stress changes by {} kPa, and a `triaxial` test holds that",
                brief(extreme(&changes) / 1e3)
            );
            self.warnings
                .push((cause, "if its volume was held, give kind = \"undrained\"; no kind holds p".into()));
        }
    }

    /// A sheared test starts with no deviator stress.
    pub fn check_start(&mut self, kind: Kind) -> Result<(), Refusal> {
        let is_sheared = matches!(kind, Kind::Triaxial | Kind::Undrained | Kind::Unconfined);
        let Some((deviator, strain)) =
            self.columns.get(&Deviator).zip(self.columns.get(&AxialStrain)).filter(|_| is_sheared)
        else {
            return Ok(());
        };
        let (share, has_strained) =
            ((deviator[0] / extreme(deviator)).abs(), (strain[0] / strain[1]).abs() > FIRST_READING);
        let cause = format!("q is {} kPa at no strain, where a test starts from 0", brief(deviator[0] / 1e3));
        let cure = "check whether its axial stress is total, effective or the deviator, and name it in `columns`; check `confining`".into();
        if share > START[1] && !has_strained {
            return Err((cause, cure));
        }
        self.warnings.extend((share > START[0] && !has_strained).then_some((cause, cure)));
        Ok(())
    }
}
