//! Sparse direct solution. The symbolic factorisations are made once a stage.
//!
//! faer's LU runs on one thread, since its bits depend on the number of threads.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::lu::{LuRef, NumericLu, SymbolicLu, factorize_symbolic_lu};
use faer::{Conj, MatMut, Par};

use super::cholesky::Cholesky;
use super::matrix::Pattern;

/// LU costs as much as about this many passes with a Cholesky factor.
const MOST_PASSES: usize = 40;
/// Iterating with a nearby factor ends at this relative residual, well under that of a Newton iteration.
const ACCURACY: f64 = 1e-7;

#[derive(Debug, Default)]
pub struct Factors {
    /// Whether the matrix has pore pressures, whose pivots are negative.
    is_indefinite: bool,
    cholesky: Option<Cholesky>,
    lu: Option<(SymbolicLu<u32>, NumericLu<u32, f64>)>,
}

impl Factors {
    pub fn new(is_indefinite: bool) -> Self {
        Self { is_indefinite, ..Self::default() }
    }

    /// `None` unless the symmetric matrix of these `values` is positive definite, if it should be.
    pub fn cholesky(&mut self, pattern: &Pattern, values: &[f64]) -> Option<&Cholesky> {
        let cholesky = self.cholesky.get_or_insert_with(|| Cholesky::of(pattern, self.is_indefinite));
        cholesky.factor(values).then_some(cholesky)
    }

    /// That of the last matrix that was factored so.
    pub fn last_cholesky(&self) -> Option<&Cholesky> {
        self.cholesky.as_ref()
    }

    pub fn lu(&mut self, pattern: &Pattern, values: &[f64]) -> Option<Lu<'_>> {
        if self.lu.is_none() {
            self.lu =
                Some((factorize_symbolic_lu(pattern.symbolic(), Default::default()).ok()?, NumericLu::new()));
        }
        let (symbolic, factors) = self.lu.as_mut()?;
        let mut memory =
            MemBuffer::new(symbolic.factorize_numeric_lu_scratch::<f64>(Par::Seq, Default::default()));
        symbolic
            .factorize_numeric_lu(
                factors,
                pattern.with(values),
                Par::Seq,
                MemStack::new(&mut memory),
                Default::default(),
            )
            .ok()
            .map(Lu)
    }
}

pub struct Lu<'a>(LuRef<'a, u32, f64>);

impl Cholesky {
    /// Solves with the matrix of other `values`, which is near the factored one, by generalised
    /// conjugate residuals. `None` if that would cost more than LU.
    pub fn solve_nearby(&self, pattern: &Pattern, values: &[f64], forces: &[f64]) -> Option<Vec<f64>> {
        let (mut solution, mut residual) = (vec![0.0; forces.len()], forces.to_vec());
        // Steps, each with the unit change that it makes to the forces.
        let mut steps: Vec<(Vec<f64>, Vec<f64>)> = Vec::new();
        while steps.len() < MOST_PASSES {
            let mut step = self.solve(&residual)?;
            let mut change = pattern.multiply(values, &step);
            for (earlier, earlier_change) in &steps {
                let overlap = dot(&change, earlier_change);
                add(&mut step, -overlap, earlier);
                add(&mut change, -overlap, earlier_change);
            }
            let size = dot(&change, &change).sqrt();
            step.iter_mut().chain(&mut change).for_each(|part| *part /= size);
            let length = dot(&residual, &change);
            add(&mut solution, length, &step);
            add(&mut residual, -length, &change);
            if dot(&residual, &residual) <= ACCURACY * ACCURACY * dot(forces, forces) {
                return Some(solution);
            }
            steps.push((step, change));
        }
        None
    }
}

impl Lu<'_> {
    /// A singular LU reports no error, and solves to infinities.
    pub fn solve(&self, forces: &[f64]) -> Option<Vec<f64>> {
        let mut memory = MemBuffer::new(self.0.symbolic().solve_in_place_scratch::<f64>(1, Par::Seq));
        let mut solution = forces.to_vec();
        let column = MatMut::from_column_major_slice_mut(&mut solution, forces.len(), 1);
        self.0.solve_in_place_with_conj(Conj::No, column, Par::Seq, MemStack::new(&mut memory));
        solution.iter().all(|part| part.is_finite()).then_some(solution)
    }
}

pub fn dot(first: &[f64], second: &[f64]) -> f64 {
    first.iter().zip(second).fold(0.0, |sum, (a, b)| sum + a * b)
}

fn add(sum: &mut [f64], factor: f64, vector: &[f64]) {
    sum.iter_mut().zip(vector).for_each(|(sum, part)| *sum += factor * part);
}
