//! Sparse direct solution. The symbolic factorisations are made once a stage.
//!
//! faer runs on one thread here, since its bits depend on the number of threads.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::cholesky::{LdltRef, LltRef, SymbolicCholesky, factorize_symbolic_cholesky};
use faer::sparse::linalg::lu::{LuRef, NumericLu, SymbolicLu, factorize_symbolic_lu};
use faer::{Conj, MatMut, Par, Side};

use super::matrix::Pattern;

/// LU costs as much as about this many passes with a Cholesky factor.
const MOST_PASSES: usize = 40;
/// Iterating with a nearby factor ends at this relative residual, well under that of a Newton iteration.
const ACCURACY: f64 = 1e-7;

#[derive(Debug, Default)]
pub struct Factors {
    /// Whether the matrix has pore pressures, whose pivots are negative.
    is_indefinite: bool,
    cholesky: Option<(SymbolicCholesky<u32>, Vec<f64>)>,
    lu: Option<(SymbolicLu<u32>, NumericLu<u32, f64>)>,
}

impl Factors {
    pub fn new(is_indefinite: bool) -> Self {
        Self { is_indefinite, ..Self::default() }
    }

    /// `None` unless the symmetric matrix of these `values` is positive definite, if it should be.
    pub fn cholesky(&mut self, pattern: &Pattern, values: &[f64]) -> Option<Cholesky<'_>> {
        if self.cholesky.is_none() {
            let symbolic = factorize_symbolic_cholesky(
                pattern.symbolic(),
                Side::Lower,
                Default::default(),
                Default::default(),
            )
            .ok()?;
            let factor = vec![0.0; symbolic.len_val()];
            self.cholesky = Some((symbolic, factor));
        }
        let (symbolic, factor) = self.cholesky.as_mut()?;
        let mut memory = MemBuffer::new(if self.is_indefinite {
            symbolic.factorize_numeric_ldlt_scratch::<f64>(Par::Seq, Default::default())
        } else {
            symbolic.factorize_numeric_llt_scratch::<f64>(Par::Seq, Default::default())
        });
        let (matrix, stack, lower) = (pattern.with(values), MemStack::new(&mut memory), Side::Lower);
        let is_factored = if self.is_indefinite {
            symbolic
                .factorize_numeric_ldlt(
                    factor,
                    matrix,
                    lower,
                    Default::default(),
                    Par::Seq,
                    stack,
                    Default::default(),
                )
                .is_ok()
        } else {
            symbolic
                .factorize_numeric_llt(
                    factor,
                    matrix,
                    lower,
                    Default::default(),
                    Par::Seq,
                    stack,
                    Default::default(),
                )
                .is_ok()
        };
        self.last_cholesky().filter(|_| is_factored)
    }

    /// That of the last matrix that was factored so.
    pub fn last_cholesky(&self) -> Option<Cholesky<'_>> {
        let (symbolic, factor) = self.cholesky.as_ref()?;
        Some(Cholesky { symbolic, factor, is_indefinite: self.is_indefinite })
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

pub struct Cholesky<'a> {
    symbolic: &'a SymbolicCholesky<u32>,
    factor: &'a [f64],
    is_indefinite: bool,
}

pub struct Lu<'a>(LuRef<'a, u32, f64>);

impl Cholesky<'_> {
    pub fn solve(&self, forces: &[f64]) -> Option<Vec<f64>> {
        let Self { symbolic, factor, is_indefinite } = *self;
        let mut memory = MemBuffer::new(symbolic.solve_in_place_scratch::<f64>(1, Par::Seq));
        let stack = MemStack::new(&mut memory);
        solved(forces, |column| match is_indefinite {
            true => {
                LdltRef::new(symbolic, factor).solve_in_place_with_conj(Conj::No, column, Par::Seq, stack)
            }
            false => {
                LltRef::new(symbolic, factor).solve_in_place_with_conj(Conj::No, column, Par::Seq, stack)
            }
        })
    }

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
    pub fn solve(&self, forces: &[f64]) -> Option<Vec<f64>> {
        let mut memory = MemBuffer::new(self.0.symbolic().solve_in_place_scratch::<f64>(1, Par::Seq));
        solved(forces, |column| {
            self.0.solve_in_place_with_conj(Conj::No, column, Par::Seq, MemStack::new(&mut memory))
        })
    }
}

/// A singular LU reports no error, and solves to infinities.
fn solved(forces: &[f64], solve: impl FnOnce(MatMut<f64>)) -> Option<Vec<f64>> {
    let mut column = forces.to_vec();
    solve(MatMut::from_column_major_slice_mut(&mut column, forces.len(), 1));
    column.iter().all(|part| part.is_finite()).then_some(column)
}

pub fn dot(first: &[f64], second: &[f64]) -> f64 {
    first.iter().zip(second).fold(0.0, |sum, (a, b)| sum + a * b)
}

fn add(sum: &mut [f64], factor: f64, vector: &[f64]) {
    sum.iter_mut().zip(vector).for_each(|(sum, part)| *sum += factor * part);
}
