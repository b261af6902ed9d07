//! Brings a measured file's signs to those of the laboratory, where compression is positive.

use super::columns::{Measured, NEAR_ZERO, extreme};
use crate::lab::refusal::Refusal;
use crate::scenario::laboratory::Measure;
use crate::scenario::laboratory::Measure::*;
use crate::scenario::laboratory::{Data, Kind, Path, Test};

/// With fewer rows, the curve's own bends would pass for scatter.
const ROWS_FOR_SCATTER: usize = 30;
/// A change counts when it exceeds this many standard deviations of the noise.
const SIGNIFICANT_DEVIATIONS: f64 = 4.0;
/// It must also exceed this share of the column's extreme, since rounded readings may show no noise.
const MIN_CHANGE: f64 = 0.002;

impl Measured {
    /// A test compresses, unless it says otherwise, so a column that goes negative has the other
    /// convention. The volume follows the axial strain, unless it would then begin by swelling.
    pub(super) fn normalise_signs(&mut self, data: &Data, test: &Test) -> Result<(), Refusal> {
        let way = if let Path::AxialStrains(ends) = &test.path { extreme(ends).signum() } else { 1.0 };
        let sign = |measure: Measure| self.columns.get(&measure).map(|values| extreme(values).signum());
        let mut negated: Vec<Measure> =
            [AxialStrain, Deviator].into_iter().filter(|&measure| sign(measure) == Some(-way)).collect();
        // Extension may end in tension, so it goes by the pressure that it starts from.
        let is_confined = test.kind != Kind::Unconfined && test.confining != Some(0.0);
        let is_negative = |values: &Vec<f64>| {
            if way > 0.0 {
                extreme(values) < 0.0
            } else {
                is_confined && values[0] < -NEAR_ZERO * extreme(values).abs()
            }
        };
        let stresses = [Mean, AxialStress, RadialStress].into_iter();
        negated.extend(stresses.filter(|measure| self.columns.get(measure).is_some_and(is_negative)));
        let is_sheared = !matches!(test.kind, Kind::Isotropic | Kind::Oedometer);
        let has_negative_pressure = [Mean, RadialStress].iter().any(|measure| negated.contains(measure));
        if is_sheared
            && matches!(test.path, Path::Measured)
            && negated.contains(&AxialStrain)
            && !has_negative_pressure
        {
            self.warnings.push((
                "its axial strain is negative, which is read as compression".into(),
                "give the test's end as `axial_strain`: positive for compression, negative for extension"
                    .into(),
            ));
        }
        if let Some(volume) = self.columns.get(&VolumetricStrain) {
            let usual = if negated.contains(&AxialStrain) { -1.0 } else { 1.0 };
            let contraction = match (data.contraction, test.kind) {
                (Some(given), _) => given,
                (_, Kind::Isotropic | Kind::Oedometer) => extreme(volume).signum(),
                (_, Kind::Undrained) => usual,
                _ if first_change(volume).is_none_or(|change| change.signum() == usual * way) => usual,
                _ => {
                    return Err((
                        "by the sign of its axial strain, the specimen would swell from the start".into(),
                        "say which sign a loss of volume has: contraction = \"positive\" or \"negative\""
                            .into(),
                    ));
                }
            };
            negated.extend((contraction < 0.0).then_some(VolumetricStrain));
        }
        for measure in negated {
            self.columns.entry(measure).or_default().iter_mut().for_each(|value| *value = 0.0 - *value);
            self.reading += &format!("; the sign of {} turned", measure.name());
        }
        Ok(())
    }
}

/// The first change from the initial value that stands out from the noise. It may be small: a dense sand
/// contracts only briefly.
fn first_change(values: &[f64]) -> Option<f64> {
    let mut third_differences: Vec<f64> =
        values.windows(4).map(|four| (four[3] - four[0] + 3.0 * (four[1] - four[2])).abs()).collect();
    third_differences.sort_by(f64::total_cmp);
    // The median third difference of white noise is three standard deviations.
    let scatter = if values.len() < ROWS_FOR_SCATTER {
        0.0
    } else {
        third_differences[third_differences.len() / 2] / 3.0
    };
    let least = (SIGNIFICANT_DEVIATIONS * scatter).max(MIN_CHANGE * extreme(values).abs());
    values.iter().map(|value| value - values[0]).find(|change| change.abs() > least)
}
