//! The columns of a measured file, once they have been read.

use std::collections::BTreeMap;

use crate::lab::refusal::Refusal;
use crate::scenario::laboratory::Kind;
use crate::scenario::laboratory::Measure;
use crate::scenario::laboratory::Measure::*;
use crate::text::brief;

/// A first reading below this share of its column's extreme counts as a start from zero.
pub const NEAR_ZERO: f64 = 0.05;
/// A change of height over this share differs by over 5 % from its logarithmic strain.
const LARGE_STRAIN: f64 = 0.1;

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
    /// For a test that starts at the stress of its first row, which may already have strained it.
    pub fn count_strains_from_first_row(&mut self) {
        for measure in [AxialStrain, VolumetricStrain] {
            if let Some(values) = self.columns.get_mut(&measure).filter(|values| values[0] != 0.0) {
                let first = values[0];
                values.iter_mut().for_each(|value| *value -= first);
                self.reading += &format!("; {} counted from its first row", measure.name());
            }
        }
    }

    /// Laboratories give the change over the first size, and the laws a logarithmic strain.
    pub fn check_is_small(&mut self, strain: Measure) {
        let most = self.columns.get(&strain).map_or(0.0, |values| extreme(values));
        if most > LARGE_STRAIN {
            let cause =
                format!("`{}` reaches {} %, and is read as logarithmic", strain.name(), brief(100.0 * most));
            self.warnings
                .push((cause, "if it is a change over the first size, give the `void_ratio` instead".into()));
        }
    }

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
