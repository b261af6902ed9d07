//! The columns of a measured file, once they have been read.

use std::collections::BTreeMap;

use crate::lab::refusal::Refusal;
use crate::scenario::laboratory::Kind;
use crate::scenario::laboratory::Measure;
use crate::scenario::laboratory::Measure::*;

type Columns = BTreeMap<Measure, Vec<f64>>;

/// The columns of one test, in SI units, with compression positive.
pub struct Measured {
    pub columns: Columns,
    /// How the file was read, in words.
    pub reading: String,
    /// Where that reading may be wrong.
    pub warnings: Vec<Refusal>,
}

/// The value that lies furthest from zero.
pub fn extreme(values: &[f64]) -> f64 {
    values.iter().copied().fold(0.0, |far, value| if value.abs() > far.abs() { value } else { far })
}

impl Measured {
    /// Adds what follows from the columns that there are.
    pub fn derive(&mut self, kind: Kind, confining: f64) {
        let mut add = |measure: Measure, from: Measure, rule: &dyn Fn(&Columns, usize, f64) -> f64| {
            if let Some(source) = self.columns.get(&from).filter(|_| !self.columns.contains_key(&measure)) {
                let values =
                    source.iter().enumerate().map(|(row, &value)| rule(&self.columns, row, value)).collect();
                self.columns.insert(measure, values);
            }
        };
        add(VolumetricStrain, VoidRatio, &|columns, _, now| {
            libm::log((1.0 + columns[&VoidRatio][0]) / (1.0 + now))
        });
        match kind {
            Kind::Oedometer => add(AxialStrain, VolumetricStrain, &|_, _, same| same),
            Kind::Isotropic => add(Mean, RadialStress, &|_, _, same| same),
            _ => add(Deviator, AxialStress, &|columns, row, axial| {
                axial - columns.get(&RadialStress).map_or(confining, |radial| radial[row])
            }),
        }
    }
}
