//! One front of a multifrontal factorisation (Duff and Reid 1983): a dense matrix over a part's own equations and
//! their border, with the fronts of its two halves below it.

use std::ops::Range;

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::ldlt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::matmul::triangular;
use faer::linalg::matmul::triangular::BlockStructure::{Rectangular, TriangularLower};
use faer::linalg::triangular_solve::solve_unit_lower_triangular_in_place;
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, Mat, Par};
use fearless_simd::{Simd, dispatch, f64x8, prelude::*};

use super::dissection::Part;
use super::matrix::Pattern;
use crate::compute::lanes::{LANES, Lanes, instructions};

/// Halves with fewer equations in all are not worth a second thread.
const LEAST_SHARED: usize = 500;

/// Equations go by their ranks, which are their places in the order of elimination.
pub struct Front {
    /// Of the first equation in the fronts below it, or else of its own first.
    first: usize,
    own: Range<usize>,
    /// The later equations that it and the fronts below it touch, in rising order.
    border: Vec<u32>,
    /// The row of each of those in the front above.
    rows_above: Vec<u32>,
    /// Its entries of the matrix: where each is among all the values, its row and column here, and its last value.
    sources: Vec<u32>,
    places: Vec<[u32; 2]>,
    terms: Vec<f64>,
    /// Two, or none.
    halves: Vec<Front>,
    /// Its columns of L below the diagonal, among zeros that fill out whole lanes.
    panel: Mat<f64>,
    inverse_pivots: Vec<f64>,
    /// The lower half of what it adds to the front above. While that is kept, this front is not worked again.
    update: Option<Mat<f64>>,
    /// Whether a term of it, or of a front below, differs from that of the matrix before.
    has_changed: bool,
}

impl Front {
    /// `next` is the first rank that no front has yet. `rows` is room to work in, with a place for each equation.
    pub fn of(part: Part, pattern: &Pattern, ranks: &[u32], next: &mut usize, rows: &mut [u32]) -> Self {
        let first = *next;
        let mut halves: Vec<Self> =
            part.halves.into_iter().map(|half| Self::of(half, pattern, ranks, next, rows)).collect();
        let own = *next..*next + part.equations.len();
        *next = own.end;
        let neighbours = part.equations.iter().flat_map(|&equation| pattern.rows_of(equation as usize));
        let from_below = halves.iter().flat_map(|half| half.border.iter().copied());
        let touched = neighbours.map(|&neighbour| ranks[neighbour as usize]).chain(from_below);
        let border = crate::mesh::sorted(touched.filter(|&rank| rank as usize >= own.end));
        for (rank, row) in own.clone().chain(border.iter().map(|&rank| rank as usize)).zip(0..) {
            rows[rank] = row;
        }
        for half in &mut halves {
            half.rows_above = half.border.iter().map(|&rank| rows[rank as usize]).collect();
        }
        let (mut sources, mut places) = (Vec::new(), Vec::new());
        for (&equation, column) in part.equations.iter().zip(0..) {
            let equation = equation as usize;
            for (&neighbour, source) in pattern.rows_of(equation).iter().zip(pattern.span(equation)) {
                let rank = ranks[neighbour as usize];
                if rank >= ranks[equation] {
                    sources.push(source as u32);
                    places.push([rows[rank as usize], column]);
                }
            }
        }
        let panel = Mat::zeros((own.len() + border.len()).next_multiple_of(LANES), own.len());
        Self {
            first,
            own,
            border,
            rows_above: Vec::new(),
            terms: vec![0.0; sources.len()],
            sources,
            places,
            inverse_pivots: Vec::new(),
            halves,
            panel,
            update: None,
            has_changed: true,
        }
    }

    /// Takes its terms from the `values` of a new matrix.
    pub fn load(&mut self, values: &[f64]) {
        self.on_halves(|half| half.load(values));
        let mut has_changed = self.halves.iter().any(|half| half.has_changed);
        for (term, &source) in self.terms.iter_mut().zip(&self.sources) {
            let value = values[source as usize];
            has_changed |= value.to_bits() != std::mem::replace(term, value).to_bits();
        }
        self.has_changed = has_changed;
        if self.has_changed {
            self.update = None;
        }
    }

    /// Factors what has changed. Returns whether every pivot `is_allowed`.
    ///
    /// A front that is worked again comes to the same bits, so the factors do not depend on what was kept.
    pub fn eliminate(&mut self, is_allowed: fn(f64) -> bool) -> bool {
        if self.update.is_none() {
            self.on_halves(|half| _ = half.eliminate(is_allowed));
            self.update = self.assemble().and_then(|update| self.factor(update, is_allowed));
            // Plasticity comes back to the same places, so only the still ground beside those is worth its memory.
            let has_changed = self.has_changed;
            for half in &mut self.halves {
                half.update.take_if(|_| half.has_changed || !has_changed);
            }
        }
        self.update.is_some()
    }

    /// Fills the panel, and returns the rest of the front. `None` if a half has failed.
    fn assemble(&mut self) -> Option<Mat<f64>> {
        let (count, mut rest) = (self.own.len(), Mat::zeros(self.border.len(), self.border.len()));
        self.panel.fill(0.0);
        for (&[row, column], &term) in self.places.iter().zip(&self.terms) {
            self.panel[(row as usize, column as usize)] = term;
        }
        for half in &self.halves {
            let update = half.update.as_ref()?;
            for (index, &column) in half.rows_above.iter().enumerate() {
                let (target, offset) = match (column as usize).checked_sub(count) {
                    Some(column) => (rest.col_as_slice_mut(column), count),
                    None => (self.panel.col_as_slice_mut(column as usize), 0),
                };
                for (&row, term) in half.rows_above[index..].iter().zip(&update.col_as_slice(index)[index..])
                {
                    target[row as usize - offset] += term;
                }
            }
        }
        Some(rest)
    }

    /// Eliminates its own equations from the `rest`. faer runs on one thread, since its bits depend on their number.
    fn factor(&mut self, mut rest: Mat<f64>, is_allowed: fn(f64) -> bool) -> Option<Mat<f64>> {
        let count = self.own.len();
        let (mut pivots, mut below) = self.panel.subrows_mut(0, count + rest.nrows()).split_at_row_mut(count);
        let mut room = MemBuffer::new(cholesky_in_place_scratch::<f64>(count, Par::Seq, Default::default()));
        let stack = MemStack::new(&mut room);
        cholesky_in_place(pivots.rb_mut(), Default::default(), Par::Seq, stack, Default::default()).ok()?;
        (0..count).all(|index| is_allowed(pivots[(index, index)])).then_some(())?;
        solve_unit_lower_triangular_in_place(pivots.rb(), below.rb_mut().transpose_mut(), Par::Seq);
        let unscaled = below.to_owned();
        self.inverse_pivots.clear();
        for index in 0..count {
            let column = self.panel.col_as_slice_mut(index);
            let inverse = 1.0 / column[index];
            column[..=index].fill(0.0);
            column[count..].iter_mut().for_each(|term| *term *= inverse);
            self.inverse_pivots.push(inverse);
        }
        let (below, across) = (self.panel.subrows(count, rest.nrows()), unscaled.transpose());
        triangular::matmul(
            &mut rest,
            TriangularLower,
            Accum::Add,
            below,
            Rectangular,
            across,
            Rectangular,
            -1.0,
            Par::Seq,
        );
        Some(rest)
    }

    /// Solves with L and D, in place. `room` is for one front's part of the `vector`.
    pub fn substitute_forward(&self, vector: &mut [f64], room: &mut Vec<f64>) {
        self.halves.iter().for_each(|half| half.substitute_forward(vector, room));
        self.gather(vector, room);
        dispatch!(instructions(), simd => forward(simd, &self.panel, room));
        let (own, border) = room.split_at(self.own.len());
        for ((target, part), inverse) in
            vector[self.own.clone()].iter_mut().zip(own).zip(&self.inverse_pivots)
        {
            *target = part * inverse;
        }
        self.border.iter().zip(border).for_each(|(&rank, &part)| vector[rank as usize] = part);
    }

    /// Solves with the transpose of L, likewise.
    pub fn substitute_back(&self, vector: &mut [f64], room: &mut Vec<f64>) {
        self.gather(vector, room);
        dispatch!(instructions(), simd => back(simd, &self.panel, room));
        vector[self.own.clone()].copy_from_slice(&room[..self.own.len()]);
        self.halves.iter().for_each(|half| half.substitute_back(vector, room));
    }

    fn gather(&self, vector: &[f64], room: &mut Vec<f64>) {
        room.clear();
        room.extend_from_slice(&vector[self.own.clone()]);
        room.extend(self.border.iter().map(|&rank| vector[rank as usize]));
        room.resize(self.panel.nrows(), 0.0);
    }

    fn on_halves(&mut self, work: impl Fn(&mut Self) + Sync) {
        match &mut self.halves[..] {
            [one, other] if self.own.start - self.first >= LEAST_SHARED => {
                _ = rayon::join(|| work(one), || work(other))
            }
            halves => halves.iter_mut().for_each(work),
        }
    }
}

/// faer's own solutions cost more to call than a small front takes.
#[inline(always)]
fn forward<S: Simd>(simd: S, panel: &Mat<f64>, vector: &mut [f64]) {
    for index in 0..panel.ncols() {
        let (known, from) = (vector[index], index / LANES * LANES);
        let column = panel.col_as_slice(index)[from..].as_chunks::<LANES>().0;
        for (parts, terms) in vector[from..].as_chunks_mut::<LANES>().0.iter_mut().zip(column) {
            (f64x8::load_array_ref(simd, parts) - f64x8::load_array_ref(simd, terms) * known)
                .store_array(parts);
        }
    }
}

#[inline(always)]
fn back<S: Simd>(simd: S, panel: &Mat<f64>, vector: &mut [f64]) {
    // A block's columns meet the rows below it independently, so those sums need not wait for each other.
    for from in (0..panel.ncols()).step_by(LANES).rev() {
        let (block, below) = vector[from..].split_at_mut(LANES);
        let columns = from..panel.ncols().min(from + LANES);
        for index in columns.clone() {
            let mut sum = f64x8::splat(simd, 0.0);
            let column = panel.col_as_slice(index)[from + LANES..].as_chunks::<LANES>().0;
            for (parts, terms) in below.as_chunks::<LANES>().0.iter().zip(column) {
                sum += f64x8::load_array_ref(simd, parts) * f64x8::load_array_ref(simd, terms);
            }
            block[index - from] -= Lanes(sum.to_array()).total();
        }
        for index in columns.rev() {
            let column = &panel.col_as_slice(index)[from..from + LANES];
            let later = (index - from + 1..LANES).rev().map(|row| column[row] * block[row]).sum::<f64>();
            block[index - from] -= later;
        }
    }
}
