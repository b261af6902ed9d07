//! Bounded least squares by Levenberg-Marquardt, on parameters transformed so that they have no bounds.

use levenberg_marquardt::{LeastSquaresProblem, LevenbergMarquardt};
use nalgebra::{DMatrix, DVector, Dyn, Owned};
use rayon::prelude::*;

use super::experiment::Experiment;
use crate::scenario::laboratory::{Free, Programme};

/// The finite-difference step in a transformed parameter: well above the roughness of the laws' substeps.
const DIFFERENCE_STEP: f64 = 1e-4;
/// The misfit of every row, where the parameters make no sense or a test cannot be run.
const PENALTY: f64 = 1e3;
/// A guess on a bound starts this share of the way in.
const INSET: f64 = 0.01;
/// Two parameters whose errors are this well correlated cannot be told apart.
const MAX_CORRELATION: f64 = 0.99;
/// The first trust region, as a share of the norm of the transformed parameters, which each start at 1.
const FIRST_STEP_BOUND: f64 = 0.5;
/// The fit has converged when the misfit or the parameters change by less than this share.
const TOLERANCE: f64 = 1e-7;
/// The fit ends after about this many evaluations for each parameter.
const PATIENCE: usize = 30;
/// Bounds the logarithm of the factor by which a parameter moves, so that it never quite reaches a bound.
const MAX_LOG_FACTOR: f64 = 25.0;
/// This share of the largest diagonal term is added to the normal matrix, so that it can always be
/// inverted.
const REGULARISATION: f64 = 1e-12;
/// The data do not depend on a parameter if the mean square of its derivatives is below this.
const MIN_SENSITIVITY: f64 = 1e-10;
/// A parameter has run to its bound when only this share of its first distance from it is left.
const AT_BOUND: f64 = 0.01;
/// A standard error is given only if the regularisation accounts for less than this share of it.
const MAX_REGULARISED_SHARE: f64 = 0.01;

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
    unbounded: DVector<f64>,
    rows: usize,
}

/// `None` if the tests cannot be run from the first guess.
pub fn fit(programme: &Programme, experiments: &[Experiment]) -> Option<Fitted> {
    let unbounded = DVector::repeat(programme.free.len(), 1.0);
    let mut problem = Problem { programme, experiments, unbounded, rows: 0 };
    problem.rows = problem.misfits(&problem.unbounded)?.len();
    // The transformed parameters are of one size already, so they need no scaling.
    let method = LevenbergMarquardt::new()
        .with_scale_diag(false)
        .with_stepbound(FIRST_STEP_BOUND)
        .with_ftol(TOLERANCE)
        .with_xtol(TOLERANCE)
        .with_patience(PATIENCE);
    let (problem, report) = method.minimize(problem);
    let (uncertainties, warnings) = problem.standard_errors()?;
    Some(Fitted {
        values: problem.values(&problem.unbounded),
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

/// The value that a transformed parameter stands for. Each starts at 1, since the first step is scaled by
/// their size.
fn to_bounded(free: &Free, unbounded: f64) -> f64 {
    let ([least, most], start, factor) =
        (free.bounds, start(free), libm::exp((unbounded - 1.0).clamp(-MAX_LOG_FACTOR, MAX_LOG_FACTOR)));
    if most.is_finite() {
        least + (most - least) * start * factor / (1.0 - start + start * factor)
    } else {
        least + start * factor
    }
}

impl Problem<'_> {
    fn values(&self, unbounded: &DVector<f64>) -> Vec<f64> {
        self.programme
            .free
            .iter()
            .zip(unbounded)
            .map(|(free, &unbounded)| to_bounded(free, unbounded))
            .collect()
    }

    fn misfits(&self, unbounded: &DVector<f64>) -> Option<DVector<f64>> {
        let laws = self.programme.laws_with(&self.values(unbounded))?;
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

    /// The standard errors, from the Jacobian at the solution, and warnings of parameters that the data do
    /// not fix.
    fn standard_errors(&self) -> Option<(Vec<Option<f64>>, Vec<String>)> {
        let (free, sensitivities, values) =
            (&self.programme.free, self.jacobian()?, self.values(&self.unbounded));
        let variance = self.residuals()?.norm_squared() / self.rows.saturating_sub(free.len()).max(1) as f64;
        let information = sensitivities.tr_mul(&sensitivities);
        let regularisation = REGULARISATION * information.diagonal().max().max(REGULARISATION);
        let covariance =
            (&information + DMatrix::identity(free.len(), free.len()) * regularisation).try_inverse()?;
        let (mut warnings, mut uncertainties) = (Vec::new(), Vec::new());
        for (one, own) in free.iter().enumerate() {
            let travel = self.unbounded[one] - 1.0;
            let gap =
                own.bounds.map(|bound| (values[one] - bound).abs() / (to_bounded(own, 1.0) - bound).abs());
            let is_insensitive = information[(one, one)] < MIN_SENSITIVITY * self.rows as f64;
            if gap[usize::from(travel > 0.0)] < AT_BOUND {
                warnings.push(format!("`{}` has run to its bound", own.key));
            } else if is_insensitive {
                warnings.push(format!("the data do not depend on `{}`", own.key));
            }
            for other in (0..one).filter(|_| !is_insensitive) {
                let correlation =
                    covariance[(one, other)] / (covariance[(one, one)] * covariance[(other, other)]).sqrt();
                if correlation.abs() > MAX_CORRELATION {
                    warnings.push(format!("`{}` and `{}` cannot be told apart (correlation {correlation:.3}): fix one, or add a test of another kind", free[other].key, own.key));
                }
            }
            let slope =
                (to_bounded(own, self.unbounded[one] + DIFFERENCE_STEP) - values[one]) / DIFFERENCE_STEP;
            uncertainties.push(
                (!is_insensitive && covariance[(one, one)] * regularisation < MAX_REGULARISED_SHARE)
                    .then(|| slope * (variance * covariance[(one, one)]).sqrt()),
            );
        }
        Some((uncertainties, warnings))
    }
}

impl LeastSquaresProblem<f64, Dyn, Dyn> for Problem<'_> {
    type ResidualStorage = Owned<f64, Dyn>;
    type JacobianStorage = Owned<f64, Dyn, Dyn>;
    type ParameterStorage = Owned<f64, Dyn>;

    fn set_params(&mut self, unbounded: &DVector<f64>) {
        self.unbounded.copy_from(unbounded);
    }

    fn params(&self) -> DVector<f64> {
        self.unbounded.clone()
    }

    fn residuals(&self) -> Option<DVector<f64>> {
        Some(self.misfits(&self.unbounded).unwrap_or_else(|| DVector::repeat(self.rows, PENALTY)))
    }

    /// Forward differences, or backward ones where going forward makes no sense.
    fn jacobian(&self) -> Option<DMatrix<f64>> {
        let here = self.residuals()?;
        let column = |index: usize| {
            let slope = |step: f64| {
                let mut perturbed = self.unbounded.clone();
                perturbed[index] += step;
                Some((self.misfits(&perturbed)? - &here) / step)
            };
            slope(DIFFERENCE_STEP)
                .or_else(|| slope(-DIFFERENCE_STEP))
                .unwrap_or_else(|| DVector::zeros(self.rows))
        };
        Some(DMatrix::from_columns(
            &(0..self.unbounded.len()).into_par_iter().map(column).collect::<Vec<_>>(),
        ))
    }
}
