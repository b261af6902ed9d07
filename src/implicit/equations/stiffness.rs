//! Assembles the elements' stiffness, and keeps it: most of a model stays elastic from one iteration to the next.

use glam::DMat4;
use rayon::prelude::*;

use super::dofs::{Dofs, NO_EQUATION};
use super::matrix::Pattern;
use crate::implicit::elements::{Discretisation, Element};
use crate::material::Tangent;

/// The matrices of this many elements fit in the cache.
const BATCH: usize = 256;

/// It serves one [`Pattern`].
#[derive(Debug, Default)]
pub struct Stiffness {
    /// At each integration point.
    tangents: Vec<Tangent>,
    values: Vec<f64>,
}

impl Stiffness {
    /// The matrix of a `tangent` at each integration point. The elements' own matrices are found in parallel, and added in order.
    ///
    /// A column that has changed is summed again from nothing, so no bit depends on what was kept.
    pub fn assemble(
        &mut self,
        (pattern, dofs, elements): (&Pattern, &Dofs, &Discretisation),
        tangent: impl Fn(usize) -> Tangent + Sync,
    ) -> &[f64] {
        let columns = |element: &Element| dofs.of_element(elements.nodes(element));
        let (has_changed, mut stale) = (self.renew_tangents(elements, tangent), vec![false; pattern.size()]);
        for element in elements.list.iter().filter(|own| has_changed[own.points.clone()].contains(&true)) {
            columns(element).filter(|&own| own != NO_EQUATION).for_each(|own| stale[own as usize] = true);
        }
        self.values.resize(pattern.entry_count(), 0.0);
        for column in (0..pattern.size()).filter(|&column| stale[column]) {
            self.values[pattern.span(column)].fill(0.0);
        }

        let (is_stale, mut later) =
            (|column: u32| stale.get(column as usize) == Some(&true), &pattern.entries[..]);
        let with_entries = elements.list.iter().map(|element| {
            (element, later.split_off(..(2 * elements.nodes(element).len()).pow(2)).unwrap_or_default())
        });
        let due: Vec<_> = with_entries.filter(|own| columns(own.0).any(is_stale)).collect();
        let mut matrices = vec![Vec::new(); BATCH.min(due.len())];
        for batch in due.chunks(BATCH) {
            let each = matrices.par_iter_mut().zip(batch).with_min_len(32);
            each.for_each(|(matrix, &(element, _))| self.integrate(elements, element, matrix));
            for (matrix, &(element, entries)) in matrices.iter().zip(batch) {
                let size = 2 * elements.nodes(element).len();
                let by_column =
                    matrix.chunks_exact(size).zip(entries.chunks_exact(size)).zip(columns(element));
                for ((terms, entries), _) in by_column.filter(|own| is_stale(own.1)) {
                    for (term, &entry) in terms.iter().zip(entries) {
                        if let Some(value) = self.values.get_mut(entry as usize) {
                            *value += term;
                        }
                    }
                }
            }
        }
        &self.values
    }

    /// Returns whether each has changed.
    fn renew_tangents(
        &mut self,
        elements: &Discretisation,
        tangent: impl Fn(usize) -> Tangent + Sync,
    ) -> Vec<bool> {
        self.tangents.resize(elements.points.len(), DMat4::NAN);
        let each = self.tangents.par_iter_mut().enumerate().with_min_len(BATCH);
        each.map(|(point, kept)| std::mem::replace(kept, tangent(point)) != *kept).collect()
    }

    /// Fills an element's `matrix`, by columns, with the sum of B^T D B over its integration points.
    fn integrate(&self, elements: &Discretisation, element: &Element, matrix: &mut Vec<f64>) {
        let size = 2 * elements.nodes(element).len();
        matrix.clear();
        matrix.resize(size * size, 0.0);
        for index in element.points.clone() {
            let point = &elements.points[index];
            let (strains, tangent) =
                (elements.around(point).1.as_flattened(), self.tangents[index] * point.weight);
            for (column, &strain) in matrix.chunks_exact_mut(size).zip(strains) {
                let stress = tangent * strain;
                column.iter_mut().zip(strains).for_each(|(term, row)| *term += row.dot(stress));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::implicit::Solver;
    use crate::model::build;
    use crate::scenario::{Problems, Scenario};
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded(20))]

        #[test]
        fn it_gives_the_forces_of_the_stresses_whatever_it_has_kept(
            element in prop::sample::select(&["T3", "T6", "Q4", "Q8"][..]),
            rounds in prop::collection::vec(prop::collection::vec((any::<usize>(), 0..16_usize), 0..60), 1..5),
        ) {
            let text = format!(
                r#"solver = "implicit"
                mesh = {{ element = "{element}", size = 0.15 }}
                region = [{{ name = "a", rectangle = [0, 0, 3, 3], material = "m" }}]
                material.m = {{ model = "elastic", density = 2000, young = 1e7, poisson = 0.3 }}
                stage = [{{ fix = [{{ on = "a.bottom" }}, {{ on = "a.left", axes = "x" }}] }}]"#
            );
            let plan = Scenario::parse("block", &text, &[]).unwrap().plan;
            let mut model = build::model(&plan, &mut Problems::default()).unwrap();
            let mut solver = Solver::new(&model.ground, &plan, Vec::new(), Vec::new());
            solver.begin_stage(&mut model, &plan, 0);
            let (dofs, elements) = (&solver.workspace.dofs, &solver.workspace.elements);
            let pattern = Pattern::of(dofs, elements, std::iter::empty());
            let free: Vec<f64> = (0..dofs.count()).map(|equation| (equation % 11) as f64 - 4.5).collect();
            let moved = dofs.scatter_displacements(&free);
            let (mut kept, mut tangents) = (Stiffness::default(), vec![DMat4::IDENTITY; elements.points.len()]);
            for changes in rounds {
                for (point, term) in changes {
                    tangents[point % elements.points.len()].col_mut(term / 4)[term % 4] += 0.7;
                }
                let (parts, tangent) = ((&pattern, dofs, elements), |point: usize| tangents[point]);
                let (values, mut anew) = (kept.assemble(parts, tangent), Stiffness::default());
                prop_assert_eq!(values, anew.assemble(parts, tangent));
                let (forces, _) = elements.forces(|point| tangent(point) * elements.strain(&elements.points[point], &moved));
                for (found, exact) in pattern.multiply(values, &free).into_iter().zip(dofs.gather_forces(&forces)) {
                    prop_assert!((found - exact).abs() < 1e-10, "{found} against {exact}");
                }
            }
        }
    }
}
