//! The columns of `history.csv`, for the page's charts.

use serde_json::{Value, json};

use crate::ledger::Energy;
use crate::output::picture::rows_worth_drawing;
use crate::output::tables::Table;
use crate::scenario::Plan;

/// The first of [`Energy::NAMES`] that are in joules.
const ENERGY_TERMS: usize = 9;

pub fn of(plan: &Plan, table: &Table) -> Option<Value> {
    let (time, step) = (table.numbers("time")?, table.numbers("step")?);
    let probes: Vec<Vec<f64>> =
        plan.probes.iter().map(|probe| table.numbers(&probe.what.name)).collect::<Option<_>>()?;
    let rows = rows_worth_drawing(time.len(), probes.iter().map(Vec::as_slice));
    let column = |name: &str, unit: &str, values: &[f64]| {
        let rounded = |&row: &usize| format!("{:.6e}", values[row]).parse::<f64>().ok();
        json!({ "name": name, "unit": unit, "values": rows.iter().map(rounded).collect::<Vec<_>>() })
    };
    let energies = Energy::NAMES[..ENERGY_TERMS].iter().filter_map(|name| {
        let values = table.numbers(name).filter(|values| values.iter().any(|&value| value != 0.0))?;
        Some(column(name, "J", &values))
    });
    let probes = plan
        .probes
        .iter()
        .zip(&probes)
        .map(|(probe, values)| column(&probe.what.name, probe.what.reading.unit(), values));
    let error: Vec<f64> = table.numbers("error")?.into_iter().map(|share| 100.0 * share).collect();
    (time.len() > 1).then(|| {
        json!({
            "is_timed": time.last() > time.first(),
            "time": column("time", "s", &time),
            "step": column("step", "", &step),
            "probes": probes.collect::<Vec<_>>(),
            "energies": energies.collect::<Vec<_>>(),
            "error": column("error", "%", &error),
        })
    })
}
