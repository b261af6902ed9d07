//! Steady flow in a network of links, with a free surface: Newton's method for the heads.
//!
//! Linear triangles are such a network, with a link along each edge. A link carries water as a weir does: a head counts
//! only as far as it stands above the link's lower end. That is Darcy's law in saturated ground, stops the flow in dry
//! ground, and lets water trickle down a pervious shell, with no curve of permeability to choose. Still water stays still.

use crate::implicit::equations::{Factors, Pattern};
use crate::model::water::Condition;

/// Iterations end once they change no head by this share of the range of heads and heights.
pub const TOLERANCE: f64 = 1e-9;
/// The flows are piecewise linear, so Newton's method ends exactly, in some tens of iterations...
const MOST_ITERATIONS: usize = 400;
/// ...unless it has fallen into a cycle. After this many, two in every three are halved to break that.
const WHOLE_ITERATIONS: usize = 60;
/// The share that the diagonal gains, since nothing leaves a dry hollow.
const DIAGONAL_SHIFT: f64 = 1e-14;

pub struct Link {
    pub ends: [usize; 2],
    /// The flow per difference of head. It is negative opposite an obtuse angle.
    pub conductance: f64,
}

/// By node. Pressures are in metres of water.
pub struct Network {
    pub links: Vec<Link>,
    /// `None` without gravity, when all is saturated.
    pub heights: Option<Vec<f64>>,
    pub conditions: Vec<Condition>,
    /// Of the heights and the heads that are given.
    pub range: f64,
}

impl Network {
    /// The pressures and the inflows, or else the node that would not settle.
    pub fn solve(&self) -> Result<[Vec<f64>; 2], usize> {
        let count = self.conditions.len();
        let mut columns: Vec<Vec<u32>> = (0..count as u32).map(|own| vec![own]).collect();
        for &Link { ends: [one, other], .. } in &self.links {
            columns[one].push(other as u32);
            columns[other].push(one as u32);
        }
        let (pattern, mut factors) = (Pattern::of_columns(columns), Factors::default());
        // It starts full, and drains.
        let top = (0..count).map(|node| self.height(node)).fold(f64::MIN, f64::max);
        let mut heads = vec![top; count];
        let mut is_held: Vec<bool> = self.conditions.iter().map(|&own| own != Condition::Sealed).collect();
        let mut worst = 0;
        for iteration in 0..MOST_ITERATIONS {
            for node in (0..count).filter(|&node| is_held[node]) {
                heads[node] = self.height(node)
                    + if let Condition::Pressure(given) = self.conditions[node] { given } else { 0.0 };
            }
            let mut imbalance = self.outflows(&heads, &heads);
            imbalance.iter_mut().zip(&is_held).filter(|own| *own.1).for_each(|own| *own.0 = 0.0);
            let factors = factors.lu(&pattern, &self.tangent(&pattern, &heads, &is_held));
            let correction = factors.and_then(|factors| factors.solve(&imbalance)).ok_or(worst)?;
            let length = if iteration > WHOLE_ITERATIONS && iteration % 3 > 0 { 0.5 } else { 1.0 };
            let mut next: Vec<f64> =
                heads.iter().zip(correction).map(|(head, change)| head - length * change).collect();
            let inflows = self.outflows(&next, &heads);
            self.limit(&mut next, &heads, &is_held);

            let change = |node: usize| (next[node] - heads[node]).abs();
            worst = (0..count).max_by(|&a, &b| change(a).total_cmp(&change(b))).unwrap_or(0);
            let mut is_settled = change(worst) <= TOLERANCE * self.range;
            heads = next;
            for node in (0..count).filter(|&node| self.conditions[node] == Condition::Seepage) {
                let seeps = if is_held[node] {
                    inflows[node] < 0.0
                } else {
                    heads[node] > self.height(node) + TOLERANCE * self.range
                };
                is_settled &= std::mem::replace(&mut is_held[node], seeps) == seeps;
            }
            if is_settled {
                self.continue_into_dry_ground(&mut heads, &is_held);
                let pressures = (0..count).map(|node| heads[node] - self.height(node)).collect();
                return Ok([
                    pressures,
                    (0..count).map(|node| if is_held[node] { inflows[node] } else { 0.0 }).collect(),
                ]);
            }
        }
        Err(worst)
    }

    /// The head of a node that no water reaches is only its lowest sill. Consolidation would take that for a source, so
    /// the node gets the head of the one beneath it.
    fn continue_into_dry_ground(&self, heads: &mut [f64], is_held: &[bool]) {
        let mut beneath: Vec<usize> = (0..heads.len()).collect();
        for link in self.links.iter().filter(|link| link.conductance > 0.0) {
            for [own, other] in [link.ends, [link.ends[1], link.ends[0]]] {
                if self.height(other) < self.height(beneath[own]) {
                    beneath[own] = other;
                }
            }
        }
        let mut nodes: Vec<usize> = (0..heads.len()).filter(|&node| !is_held[node]).collect();
        nodes.sort_by(|&a, &b| self.height(a).total_cmp(&self.height(b)));
        for node in nodes {
            if heads[node] <= self.height(beneath[node]) + TOLERANCE * self.range {
                heads[node] = heads[node].min(heads[beneath[node]]);
            }
        }
    }

    fn height(&self, node: usize) -> f64 {
        self.heights.as_ref().map_or(0.0, |heights| heights[node])
    }

    /// The level above which a head drives a link. A negative link works only once both ends are under water.
    fn sill(&self, link: &Link) -> f64 {
        let Some(heights) = &self.heights else { return f64::NEG_INFINITY };
        let [one, other] = link.ends.map(|end| heights[end]);
        if link.conductance > 0.0 { one.min(other) } else { one.max(other) }
    }

    /// From each node into its links, as linear about the `present` heads.
    fn outflows(&self, heads: &[f64], present: &[f64]) -> Vec<f64> {
        let mut outflows = vec![0.0; heads.len()];
        for link in &self.links {
            let sill = self.sill(link);
            let [from, to] = link.ends.map(|end| if present[end] >= sill { heads[end] } else { sill });
            outflows[link.ends[0]] += link.conductance * (from - to);
            outflows[link.ends[1]] -= link.conductance * (from - to);
        }
        outflows
    }

    fn tangent(&self, pattern: &Pattern, heads: &[f64], is_held: &[bool]) -> Vec<f64> {
        let mut values = pattern.zeros();
        for link in &self.links {
            for [own, other] in [link.ends, [link.ends[1], link.ends[0]]] {
                if !is_held[own] && heads[own] >= self.sill(link) {
                    values[pattern.entry([own as u32; 2])] += link.conductance;
                    values[pattern.entry([other as u32, own as u32])] -=
                        if is_held[other] { 0.0 } else { link.conductance };
                }
            }
        }
        pattern.shift(&mut values, DIAGONAL_SHIFT);
        (0..heads.len())
            .filter(|&node| is_held[node])
            .for_each(|node| values[pattern.entry([node as u32; 2])] = 1.0);
        values
    }

    /// A head stops as it rises to a sill, where a new link opens. Nor does it fall below its lowest, where nothing leaves it.
    fn limit(&self, next: &mut [f64], present: &[f64], is_held: &[bool]) {
        let mut lowest = vec![f64::INFINITY; next.len()];
        for link in self.links.iter().filter(|link| link.conductance > 0.0) {
            let sill = self.sill(link);
            for end in link.ends {
                lowest[end] = lowest[end].min(sill);
                next[end] = if present[end] < sill { next[end].min(sill) } else { next[end] };
            }
        }
        for node in (0..next.len()).filter(|&node| !is_held[node]) {
            next[node] = next[node].max(lowest[node].min(self.height(node)));
        }
    }
}
