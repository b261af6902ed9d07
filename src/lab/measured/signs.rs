//! Brings a measured file's signs to those of the laboratory, where compression is positive.

use super::columns::{Measured, extreme};
use crate::lab::refusal::Refusal;
use crate::scenario::laboratory::Measure;
use crate::scenario::laboratory::Measure::*;
use crate::scenario::laboratory::{Data, Kind, Path, Test};

/// With fewer rows, the curve's own bends would pass for scatter.
const ROWS_FOR_SCATTER: usize = 30;

impl Measured {
    /// A test compresses, unless it says otherwise, so a column that goes negative has the other
    /// convention. The volume follows the axial strain, unless it would then begin by swelling.
    pub(super) fn turn_signs(&mut self, data: &Data, test: &Test) -> Result<(), Refusal> {
        let way = if let Path::AxialStrains(ends) = &test.path { extreme(ends).signum() } else { 1.0 };
        let sign = |measure: Measure| self.columns.get(&measure).map(|values| extreme(values).signum());
        let mut turned: Vec<Measure> =
            [AxialStrain, Deviator].into_iter().filter(|&measure| sign(measure) == Some(-way)).collect();
        turned.extend(
            [Mean, AxialStress, RadialStress]
                .into_iter()
                .filter(|&measure| sign(measure) == Some(-1.0) && way > 0.0),
        );
        let is_sheared = !matches!(test.kind, Kind::Isotropic | Kind::Oedometer);
        let has_negative_pressure = [Mean, RadialStress].iter().any(|measure| turned.contains(measure));
        if is_sheared
            && matches!(test.path, Path::Measured)
            && turned.contains(&AxialStrain)
            && !has_negative_pressure
        {
            self.doubts.push((
                "its axial strain is negative, which is read as compression".into(),
                "give the test's end as `axial_strain`: positive for compression, negative for extension"
                    .into(),
            ));
        }
        if let Some(volume) = self.columns.get(&VolumetricStrain) {
            let usual = if turned.contains(&AxialStrain) { -1.0 } else { 1.0 };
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
            turned.extend((contraction < 0.0).then_some(VolumetricStrain));
        }
        for measure in turned {
            self.columns.entry(measure).or_default().iter_mut().for_each(|value| *value = 0.0 - *value);
            self.reading += &format!("; the sign of {} turned", measure.name());
        }
        Ok(())
    }
}

/// The first that stands out from the scatter. It may be small: a dense sand contracts only briefly.
fn first_change(values: &[f64]) -> Option<f64> {
    let mut jolts: Vec<f64> =
        values.windows(4).map(|four| (four[3] - four[0] + 3.0 * (four[1] - four[2])).abs()).collect();
    jolts.sort_by(f64::total_cmp);
    // The median third difference of white noise is three standard deviations.
    let scatter = if values.len() < ROWS_FOR_SCATTER { 0.0 } else { jolts[jolts.len() / 2] / 3.0 };
    let least = (4.0 * scatter).max(0.002 * extreme(values).abs());
    values.iter().map(|value| value - values[0]).find(|change| change.abs() > least)
}
