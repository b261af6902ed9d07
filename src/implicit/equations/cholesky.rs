//! Sparse Cholesky factorisation. All that depends on the pattern alone is done once: the ordering, the permuted
//! pattern, the symbolic factors and the room to work in.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::amd;
use faer::sparse::linalg::cholesky::{
    LdltRef, LltRef, SymbolicCholesky, SymbolicCholeskyRaw, SymmetricOrdering, factorize_symbolic_cholesky,
};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMat};
use faer::{Conj, MatMut, Par, Side};

use super::matrix::Pattern;

pub struct Cholesky {
    /// Whether the matrix has pore pressures, whose pivots are negative.
    is_indefinite: bool,
    /// The equations, in the order of their elimination.
    order: Vec<u32>,
    triangle: Triangle,
    /// The triangle's values.
    values: Vec<f64>,
    symbolic: SymbolicCholesky<u32>,
    factor: Vec<f64>,
    memory: MemBuffer,
}

/// One half of the permuted matrix.
struct Triangle {
    side: Side,
    pattern: SymbolicSparseColMat<u32>,
    /// Where each of its entries is in the whole matrix.
    sources: Vec<u32>,
}

impl Triangle {
    /// From the lower half of the `whole`. `ranks` gives each equation's place in the order.
    fn of(whole: &Pattern, ranks: &[u32], side: Side) -> Self {
        let terms = || {
            whole.places().zip(0..).filter(|([row, column], _)| row >= column).map(
                |(place, source): (_, u32)| {
                    let [one, other] = place.map(|equation| ranks[equation as usize]);
                    let [low, high] = [one.min(other), one.max(other)];
                    if side == Side::Lower {
                        (high, low as usize, source)
                    } else {
                        (low, high as usize, source)
                    }
                },
            )
        };
        let mut starts = vec![0_u32; ranks.len() + 1];
        terms().for_each(|(_, column, _)| starts[column + 1] += 1);
        (0..ranks.len()).for_each(|column| starts[column + 1] += starts[column]);
        let (mut next, mut entries) = (starts.clone(), vec![(0, 0); starts[ranks.len()] as usize]);
        for (row, column, source) in terms() {
            entries[next[column] as usize] = (row, source);
            next[column] += 1;
        }
        let (rows, sources) = entries.into_iter().unzip();
        let pattern =
            SymbolicSparseColMat::new_unsorted_checked(ranks.len(), ranks.len(), starts, None, rows);
        Self { side, pattern, sources }
    }
}

impl Cholesky {
    /// `None` if there is not the memory.
    pub fn of(pattern: &Pattern, is_indefinite: bool) -> Option<Self> {
        let (size, whole) = (pattern.size(), pattern.symbolic());
        let (mut order, mut ranks) = (vec![0; size], vec![0; size]);
        let mut memory = MemBuffer::try_new(amd::order_scratch::<u32>(size, whole.compute_nnz())).ok()?;
        amd::order(&mut order, &mut ranks, whole, Default::default(), MemStack::new(&mut memory)).ok()?;
        let upper = Triangle::of(pattern, &ranks, Side::Upper);
        let symbolic = factorize_symbolic_cholesky(
            upper.pattern.as_ref(),
            Side::Upper,
            SymmetricOrdering::Identity,
            Default::default(),
        )
        .ok()?;
        // Each of faer's two methods reads one half, and would transpose the other every time.
        let triangle = match symbolic.raw() {
            SymbolicCholeskyRaw::Simplicial(_) => upper,
            SymbolicCholeskyRaw::Supernodal(_) => Triangle::of(pattern, &ranks, Side::Lower),
        };
        let room = if is_indefinite {
            symbolic.factorize_numeric_ldlt_scratch::<f64>(Par::Seq, Default::default())
        } else {
            symbolic.factorize_numeric_llt_scratch::<f64>(Par::Seq, Default::default())
        };
        let (factor, memory) = (vec![0.0; symbolic.len_val()], MemBuffer::try_new(room).ok()?);
        Some(Self { is_indefinite, order, triangle, values: Vec::new(), symbolic, factor, memory })
    }

    /// Returns whether the symmetric matrix of these `values` is positive definite, if it should be.
    pub fn factor(&mut self, values: &[f64]) -> bool {
        let Self { triangle: Triangle { side, pattern, sources }, symbolic, factor, .. } = self;
        self.values.clear();
        self.values.extend(sources.iter().map(|&source| values[source as usize]));
        let (matrix, stack) =
            (SparseColMatRef::new(pattern.as_ref(), &self.values), MemStack::new(&mut self.memory));
        if self.is_indefinite {
            symbolic
                .factorize_numeric_ldlt(
                    factor,
                    matrix,
                    *side,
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
                    *side,
                    Default::default(),
                    Par::Seq,
                    stack,
                    Default::default(),
                )
                .is_ok()
        }
    }

    /// With the matrix that was last factored. `None` unless the solution is finite.
    pub fn solve(&self, forces: &[f64]) -> Option<Vec<f64>> {
        let Self { symbolic, factor, order, .. } = self;
        let mut permuted: Vec<f64> = order.iter().map(|&equation| forces[equation as usize]).collect();
        let mut memory = MemBuffer::new(symbolic.solve_in_place_scratch::<f64>(1, Par::Seq));
        let (column, stack) =
            (MatMut::from_column_major_slice_mut(&mut permuted, forces.len(), 1), MemStack::new(&mut memory));
        if self.is_indefinite {
            LdltRef::new(symbolic, factor).solve_in_place_with_conj(Conj::No, column, Par::Seq, stack)
        } else {
            LltRef::new(symbolic, factor).solve_in_place_with_conj(Conj::No, column, Par::Seq, stack)
        }
        let mut solution = vec![0.0; forces.len()];
        order.iter().zip(&permuted).for_each(|(&equation, &part)| solution[equation as usize] = part);
        solution.iter().all(|part| part.is_finite()).then_some(solution)
    }
}

impl std::fmt::Debug for Cholesky {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.debug_struct("Cholesky").field("entries", &self.factor.len()).finish_non_exhaustive()
    }
}
