//! Numbers the unknowns, and assembles the stiffness by columns.

use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use glam::DVec2;
use rayon::prelude::*;

use super::members::Members;
use crate::material::Tangent;
use crate::model::Model;

const HELD: u32 = u32::MAX;
/// The unknowns of the largest member.
const MOST: usize = 16;
/// The matrices of this many members fit in the cache.
const BATCH: usize = 256;

/// Where a stiffness matrix has entries. It is the same for a whole stage.
#[derive(Debug, Default)]
pub struct Pattern {
    /// For each node and axis.
    unknowns: Vec<[u32; 2]>,
    column_starts: Vec<u32>,
    rows: Vec<u32>,
    /// For each member in turn, the entry that each term of its own stiffness goes to.
    entries: Vec<u32>,
}

impl Pattern {
    pub fn of(model: &Model, members: &Members) -> Self {
        let mut neighbours = vec![Vec::new(); model.nodes.origin.len()];
        for nodes in members.list.iter().map(|member| members.nodes(member)) {
            nodes.iter().for_each(|&node| neighbours[node as usize].extend(nodes));
        }
        let mut unknowns: Vec<[u32; 2]> =
            neighbours.iter().map(|near| [if near.is_empty() { HELD } else { 0 }; 2]).collect();
        model.supports.held().into_iter().for_each(|(node, axis, _)| unknowns[node][axis] = HELD);
        let free = unknowns.as_flattened_mut().iter_mut().filter(|unknown| **unknown != HELD);
        free.zip(0..).for_each(|(unknown, number)| *unknown = number);

        let mut pattern = Self { column_starts: vec![0], ..Self::default() };
        for (own, mut near) in unknowns.iter().zip(neighbours) {
            near.sort_unstable();
            near.dedup();
            for _ in own.iter().filter(|&&unknown| unknown != HELD) {
                pattern.rows.extend(
                    near.iter().flat_map(|&node: &u32| unknowns[node as usize]).filter(|&row| row != HELD),
                );
                pattern.column_starts.push(pattern.rows.len() as u32);
            }
        }
        for member in &members.list {
            let own = || members.nodes(member).iter().flat_map(|&node| unknowns[node as usize]);
            for column in own() {
                let span = if column == HELD { 0..0 } else { pattern.span(column as usize) };
                let entry = |row| {
                    pattern.rows[span.clone()].binary_search(&row).map_or(HELD, |at| (span.start + at) as u32)
                };
                pattern.entries.extend(own().map(entry));
            }
        }
        Self { unknowns, ..pattern }
    }

    pub fn size(&self) -> usize {
        self.column_starts.len() - 1
    }

    fn span(&self, column: usize) -> std::ops::Range<usize> {
        self.column_starts[column] as usize..self.column_starts[column + 1] as usize
    }

    pub fn symbolic(&self) -> SymbolicSparseColMatRef<'_, u32> {
        SymbolicSparseColMatRef::new_checked(self.size(), self.size(), &self.column_starts, None, &self.rows)
    }

    pub fn with<'a>(&'a self, values: &'a [f64]) -> SparseColMatRef<'a, u32, f64> {
        SparseColMatRef::new(self.symbolic(), values)
    }

    /// The parts of nodal vectors that are free to move.
    pub fn gather(&self, nodal: &[DVec2]) -> Vec<f64> {
        let parts =
            self.unknowns.as_flattened().iter().zip(nodal.iter().flat_map(|vector| vector.to_array()));
        parts.filter(|(unknown, _)| **unknown != HELD).map(|(_, part)| part).collect()
    }

    /// The reverse, with zero for what is held.
    pub fn scatter(&self, free: &[f64]) -> Vec<DVec2> {
        let part = |unknown: u32| free.get(unknown as usize).copied().unwrap_or(0.0);
        self.unknowns.iter().map(|unknowns| unknowns.map(part).into()).collect()
    }

    /// The matrix of a `tangent` at each station. The members' own are found in parallel, and added in order.
    pub fn assemble(&self, members: &Members, tangent: impl Fn(usize) -> Tangent + Sync) -> Vec<f64> {
        let (mut values, mut entries) = (vec![0.0; self.rows.len()], self.entries.iter());
        let mut owns = vec![[[0.0; MOST]; MOST]; BATCH.min(members.list.len())];
        for batch in members.list.chunks(BATCH) {
            owns.par_iter_mut().zip(batch).with_min_len(32).for_each(|(own, member)| {
                *own = [[0.0; MOST]; MOST];
                for index in member.stations.clone() {
                    let station = &members.stations[index];
                    let (strains, tangent) =
                        (members.around(station).1.as_flattened(), tangent(index) * station.weight);
                    for (column, &strain) in own.iter_mut().zip(strains) {
                        let stress = tangent * strain;
                        column.iter_mut().zip(strains).for_each(|(term, row)| *term += row.dot(stress));
                    }
                }
            });
            for (own, member) in owns.iter().zip(batch) {
                let count = 2 * members.nodes(member).len();
                for (term, &entry) in
                    own[..count].iter().flat_map(|column| &column[..count]).zip(&mut entries)
                {
                    if let Some(value) = values.get_mut(entry as usize) {
                        *value += term;
                    }
                }
            }
        }
        values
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
        for column in 0..self.size() {
            let span = self.span(column);
            values[span.start + self.rows[span].partition_point(|&row| (row as usize) < column)] *=
                1.0 + share;
        }
    }
}
