//! Sparse Cholesky factorisation, as L D L^T, over a nested dissection that is made once for each pattern.
//!
//! The two halves of a part are factored side by side, and a part whose entries have not changed keeps its factors.
//! Neither changes a bit of the result.

use super::dissection::{LEAST_PART, Part, dissect};
use super::front::Front;
use super::matrix::Pattern;

pub struct Cholesky {
    /// Whether the matrix has pore pressures, whose pivots are negative.
    is_indefinite: bool,
    /// The equations, in the order of their elimination.
    order: Vec<u32>,
    root: Front,
}

impl Cholesky {
    pub fn of(pattern: &Pattern, is_indefinite: bool) -> Self {
        Self::over(dissect(pattern, LEAST_PART), pattern, is_indefinite)
    }

    fn over(whole: Part, pattern: &Pattern, is_indefinite: bool) -> Self {
        fn list(part: &Part, order: &mut Vec<u32>) {
            part.halves.iter().for_each(|half| list(half, order));
            order.extend(&part.equations);
        }
        let (mut order, mut ranks) = (Vec::new(), vec![0; pattern.size()]);
        list(&whole, &mut order);
        order.iter().zip(0..).for_each(|(&equation, rank)| ranks[equation as usize] = rank);
        let root = Front::of(whole, pattern, &ranks, &mut 0, &mut vec![0; pattern.size()]);
        Self { is_indefinite, order, root }
    }

    /// Returns whether the symmetric matrix of these `values` is positive definite, if it should be.
    pub fn factor(&mut self, values: &[f64]) -> bool {
        self.root.load(values);
        self.root.eliminate(if self.is_indefinite { f64::is_normal } else { |pivot| pivot > 0.0 })
    }

    /// With the matrix that was last factored. `None` unless the solution is finite.
    pub fn solve(&self, forces: &[f64]) -> Option<Vec<f64>> {
        let mut permuted: Vec<f64> = self.order.iter().map(|&equation| forces[equation as usize]).collect();
        let mut room = Vec::new();
        self.root.substitute_forward(&mut permuted, &mut room);
        self.root.substitute_back(&mut permuted, &mut room);
        let mut solution = vec![0.0; forces.len()];
        self.order.iter().zip(&permuted).for_each(|(&equation, &part)| solution[equation as usize] = part);
        solution.iter().all(|part| part.is_finite()).then_some(solution)
    }
}

impl std::fmt::Debug for Cholesky {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.debug_struct("Cholesky").field("equations", &self.order.len()).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    /// Springs on a grid that has gaps, with some that reach far. Each node is also tied to the ground.
    fn springs(side: u32, stride: u32, far: &[(u32, u32)]) -> (Pattern, Vec<f64>) {
        let count = side * side;
        let near = (0..count).flat_map(|node| [(node, node + 1), (node, node + side)]);
        let kept = near.filter(|&(one, other)| other < count && (one + 3 * other) % 7 >= stride);
        let links: Vec<_> = kept.chain(far.iter().map(|ends| (ends.0 % count, ends.1 % count))).collect();
        let mut columns: Vec<Vec<u32>> = (0..count).map(|node| vec![node]).collect();
        for &(one, other) in &links {
            columns[one as usize].push(other);
            columns[other as usize].push(one);
        }
        let pattern = Pattern::of_columns(columns);
        let mut values = pattern.zeros();
        (0..count).for_each(|node| values[pattern.entry([node; 2])] = 1.0);
        for (one, other) in links {
            for (place, sign) in
                [([one; 2], 1.0), ([other; 2], 1.0), ([one, other], -1.0), ([other, one], -1.0)]
            {
                values[pattern.entry(place)] += sign * f64::from(1 + one % 5);
            }
        }
        (pattern, values)
    }

    proptest! {
        #![proptest_config(seeded(40))]

        #[test]
        fn it_solves_whatever_the_parts_and_whatever_it_has_kept(
            side in 1..45_u32,
            stride in 0..8_u32,
            least_part in 1..100_usize,
            far in prop::collection::vec(any::<(u32, u32)>(), 0..4),
            changes in prop::collection::vec((any::<u32>(), any::<bool>()), 1..6),
        ) {
            let (pattern, mut values) = springs(side, stride, &far);
            let fresh = |is_indefinite| Cholesky::over(dissect(&pattern, least_part), &pattern, is_indefinite);
            let exact: Vec<f64> = (0..side * side).map(|node| f64::from(node % 11) - 4.5).collect();
            let mut kept = fresh(false);
            for (node, is_spoilt) in changes {
                let entry = pattern.entry([node % (side * side); 2]);
                values[entry] += 1.0;
                if is_spoilt {
                    let mut spoilt = values.clone();
                    spoilt[entry] *= -1.0;
                    prop_assert!(!kept.factor(&spoilt));
                    let mut indefinite = fresh(true);
                    prop_assert!(indefinite.factor(&spoilt));
                    let solution = indefinite.solve(&pattern.multiply(&spoilt, &exact)).unwrap();
                    prop_assert!(solution.iter().zip(&exact).all(|(found, exact)| (found - exact).abs() < 1e-9));
                }
                let (mut anew, forces) = (fresh(false), pattern.multiply(&values, &exact));
                prop_assert!(kept.factor(&values) && anew.factor(&values));
                let solution = kept.solve(&forces).unwrap();
                prop_assert!(solution.iter().zip(&exact).all(|(found, exact)| (found - exact).abs() < 1e-9));
                prop_assert_eq!(solution, anew.solve(&forces).unwrap());
            }
        }
    }
}
