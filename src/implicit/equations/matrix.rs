//! The pattern of a sparse matrix by columns, and what is done with its values.

use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};

use super::dofs::{Dofs, NO_EQUATION};
use crate::implicit::elements::Discretisation;

/// In place of an entry, for a term in the row or the column of a prescribed value.
const NO_ENTRY: u32 = u32::MAX;

/// Where a stiffness matrix has entries. It is the same for a whole stage.
#[derive(Debug, Default)]
pub struct Pattern {
    column_starts: Vec<u32>,
    rows: Vec<u32>,
    /// The entry of each column's diagonal.
    diagonal: Vec<u32>,
    /// For each element in turn, the entry that each term of its own matrix goes to.
    pub(super) entries: Vec<u32>,
}

impl Pattern {
    /// With room for some `others`, by their rows and columns.
    pub fn of(dofs: &Dofs, elements: &Discretisation, others: impl Iterator<Item = [u32; 2]>) -> Self {
        let equations = || elements.list.iter().map(|element| dofs.of_element(elements.nodes(element)));
        let mut columns: Vec<Vec<u32>> = vec![Vec::new(); dofs.count()];
        for own in equations().map(|own| own.filter(|&equation| equation != NO_EQUATION)) {
            own.clone().for_each(|column| columns[column as usize].extend(own.clone()));
        }
        others.for_each(|[row, column]| columns[column as usize].push(row));
        let mut pattern = Self::of_columns(columns);
        for own in equations() {
            for column in own.clone() {
                let span = if column == NO_EQUATION { 0..0 } else { pattern.span(column as usize) };
                let entry = |row| {
                    pattern.rows[span.clone()]
                        .binary_search(&row)
                        .map_or(NO_ENTRY, |at| (span.start + at) as u32)
                };
                pattern.entries.extend(own.clone().map(entry));
            }
        }
        pattern
    }

    /// From the rows that each column has, in any order.
    pub fn of_columns(columns: Vec<Vec<u32>>) -> Self {
        let mut pattern = Self { column_starts: vec![0], ..Self::default() };
        for mut rows in columns {
            rows.sort_unstable();
            rows.dedup();
            pattern.rows.extend(rows);
            pattern.column_starts.push(pattern.rows.len() as u32);
        }
        pattern.diagonal =
            (0..pattern.size() as u32).map(|column| pattern.entry([column; 2]) as u32).collect();
        pattern
    }

    pub fn zeros(&self) -> Vec<f64> {
        vec![0.0; self.entry_count()]
    }

    pub(super) fn entry_count(&self) -> usize {
        self.rows.len()
    }

    /// Where a row of a column is among the values.
    pub fn entry(&self, [row, column]: [u32; 2]) -> usize {
        let span = self.span(column as usize);
        span.start + self.rows[span].partition_point(|&own| own < row)
    }

    pub fn size(&self) -> usize {
        self.column_starts.len() - 1
    }

    pub(super) fn rows_of(&self, column: usize) -> &[u32] {
        &self.rows[self.span(column)]
    }

    /// Where a column's entries are among the values.
    pub(super) fn span(&self, column: usize) -> std::ops::Range<usize> {
        self.column_starts[column] as usize..self.column_starts[column + 1] as usize
    }

    pub fn symbolic(&self) -> SymbolicSparseColMatRef<'_, u32> {
        SymbolicSparseColMatRef::new_checked(self.size(), self.size(), &self.column_starts, None, &self.rows)
    }

    pub fn with<'a>(&'a self, values: &'a [f64]) -> SparseColMatRef<'a, u32, f64> {
        SparseColMatRef::new(self.symbolic(), values)
    }

    pub fn multiply(&self, values: &[f64], vector: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; vector.len()];
        for (column, part) in vector.iter().enumerate() {
            let span = self.span(column);
            self.rows[span.clone()]
                .iter()
                .zip(&values[span])
                .for_each(|(&row, value)| product[row as usize] += value * part);
        }
        product
    }

    /// Stiffens the diagonal by a `share` of itself.
    pub fn shift(&self, values: &mut [f64], share: f64) {
        self.diagonal.iter().for_each(|&entry| values[entry as usize] *= 1.0 + share);
    }
}
