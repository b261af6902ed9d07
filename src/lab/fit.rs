//! Bounded least squares by Levenberg-Marquardt, on parameters stretched so that they have no bounds.

use levenberg_marquardt::{LeastSquaresProblem, LevenbergMarquardt};
use nalgebra::{DMatrix, DVector, Dyn, Owned};
use rayon::prelude::*;

use super::experiment::Experiment;
use crate::scenario::laboratory::{Free, Programme};

/// Of a stretched parameter, for the slopes: well above the roughness of the laws' substeps.
const NUDGE: f64 = 1e-4;
/// The misfit of every row, where the parameters make no sense or a test cannot be run.
const PENALTY: f64 = 1e3;
/// A guess on a bound starts this share of the way in.
const INSET: f64 = 0.01;
/// Two parameters whose errors are this well correlated cannot be told apart.
const CORRELATED: f64 = 0.99;

pub struct Fitted {
    pub values: Vec<f64>,
    /// One standard error. `None` where the data do not fix the value.
    pub uncertainties: Vec<Option<f64>>,
    pub warnings: Vec<String>,
    pub converged: bool,
}

struct Problem<'a> {
    programme: &'a Programme,
    experiments: &'a [Experiment],
    stretched: DVector<f64>,
    rows: usize,
}

/// `None` if the tests cannot be run from the first guess.
pub fn fit(programme: &Programme, experiments: &[Experiment]) -> Option<Fitted> {
    let stretched = DVector::repeat(programme.free.len(), 1.0);
    let mut problem = Problem { programme, experiments, stretched, rows: 0 };
    problem.rows = problem.misfits(&problem.stretched)?.len();
    // The stretched parameters are of one size already, and a first stride of about 1 suits them.
    let method = LevenbergMarquardt::new()
        .with_scale_diag(false)
        .with_stepbound(0.5)
        .with_ftol(1e-7)
        .with_xtol(1e-7)
        .with_patience(30);
    let (problem, report) = method.minimize(problem);
    let (uncertainties, warnings) = problem.doubts()?;
    Some(Fitted {
        values: problem.values(&problem.stretched),
        uncertainties,
        warnings,
        converged: report.termination.was_successful(),
    })
}

/// How far a free parameter's start lies from its lower bound: as a share of its range, if it has one.
fn start(Free { guess, bounds: [least, most], .. }: &Free) -> f64 {
    match guess - least {
        above if most.is_finite() => {
            (above / (most - least)).clamp(if above > 0.0 { 0.0 } else { INSET }, 1.0 - INSET)
        }
        above => {
            if above > 0.0 {
                above
            } else {
                INSET
            }
        }
    }
}

/// Each stretched parameter starts at 1, since the first stride goes by their size.
fn unstretch(free: &Free, stretched: f64) -> f64 {
    let ([least, most], start, factor) =
        (free.bounds, start(free), libm::exp((stretched - 1.0).clamp(-25.0, 25.0)));
    if most.is_finite() {
        least + (most - least) * start * factor / (1.0 - start + start * factor)
    } else {
        least + start * factor
    }
}

impl Problem<'_> {
    fn values(&self, stretched: &DVector<f64>) -> Vec<f64> {
        self.programme
            .free
            .iter()
            .zip(stretched)
            .map(|(free, &stretched)| unstretch(free, stretched))
            .collect()
    }

    fn misfits(&self, stretched: &DVector<f64>) -> Option<DVector<f64>> {
        let laws = self.programme.laws_with(&self.values(stretched))?;
        let measured =
            self.experiments.par_iter().zip(laws).filter(|(experiment, _)| experiment.measured.is_some());
        let each: Vec<_> =
            measured.map(|(experiment, law)| experiment.misfits(&law)).collect::<Option<_>>()?;
        let used = each
            .into_iter()
            .flatten()
            .filter(|(measure, _)| self.programme.used.is_empty() || self.programme.used.contains(measure));
        Some(DVector::from_vec(used.flat_map(|(_, misfits)| misfits).collect()))
            .filter(|all| all.iter().all(|misfit| misfit.is_finite()))
    }

    /// The standard errors, from the slopes at the solution, and what is wrong with them.
    fn doubts(&self) -> Option<(Vec<Option<f64>>, Vec<String>)> {
        let (free, slopes, values) = (&self.programme.free, self.jacobian()?, self.values(&self.stretched));
        let variance = self.residuals()?.norm_squared() / self.rows.saturating_sub(free.len()).max(1) as f64;
        let information = slopes.tr_mul(&slopes);
        let floor = 1e-12 * information.diagonal().max().max(1e-12);
        let spread = (&information + DMatrix::identity(free.len(), free.len()) * floor).try_inverse()?;
        let (mut warnings, mut uncertainties) = (Vec::new(), Vec::new());
        for (one, own) in free.iter().enumerate() {
            let travel = self.stretched[one] - 1.0;
            let gap =
                own.bounds.map(|bound| (values[one] - bound).abs() / (unstretch(own, 1.0) - bound).abs());
            let is_idle = information[(one, one)] < 1e-10 * self.rows as f64;
            if gap[usize::from(travel > 0.0)] < 0.01 {
                warnings.push(format!("`{}` has run to its bound", own.key));
            } else if is_idle {
                warnings.push(format!("the data do not depend on `{}`", own.key));
            }
            for other in (0..one).filter(|_| !is_idle) {
                let correlation = spread[(one, other)] / (spread[(one, one)] * spread[(other, other)]).sqrt();
                if correlation.abs() > CORRELATED {
                    warnings.push(format!("`{}` and `{}` cannot be told apart (correlation {correlation:.3}): fix one, or add a test of another kind", free[other].key, own.key));
                }
            }
            let slope = (unstretch(own, self.stretched[one] + NUDGE) - values[one]) / NUDGE;
            uncertainties.push(
                (!is_idle && spread[(one, one)] * floor < 0.01)
                    .then(|| slope * (variance * spread[(one, one)]).sqrt()),
            );
        }
        Some((uncertainties, warnings))
    }
}

impl LeastSquaresProblem<f64, Dyn, Dyn> for Problem<'_> {
    type ResidualStorage = Owned<f64, Dyn>;
    type JacobianStorage = Owned<f64, Dyn, Dyn>;
    type ParameterStorage = Owned<f64, Dyn>;

    fn set_params(&mut self, stretched: &DVector<f64>) {
        self.stretched.copy_from(stretched);
    }

    fn params(&self) -> DVector<f64> {
        self.stretched.clone()
    }

    fn residuals(&self) -> Option<DVector<f64>> {
        Some(self.misfits(&self.stretched).unwrap_or_else(|| DVector::repeat(self.rows, PENALTY)))
    }

    /// Forward differences, or backward ones where going forward makes no sense.
    fn jacobian(&self) -> Option<DMatrix<f64>> {
        let here = self.residuals()?;
        let column = |index: usize| {
            let slope = |nudge: f64| {
                let mut nudged = self.stretched.clone();
                nudged[index] += nudge;
                Some((self.misfits(&nudged)? - &here) / nudge)
            };
            slope(NUDGE).or_else(|| slope(-NUDGE)).unwrap_or_else(|| DVector::zeros(self.rows))
        };
        Some(DMatrix::from_columns(
            &(0..self.stretched.len()).into_par_iter().map(column).collect::<Vec<_>>(),
        ))
    }
}
