//! Nested dissection by level structures (George and Liu 1978). A set of equations is cut in two by a few of
//! them, which are eliminated last, and each half is cut likewise. The pattern alone decides it.

use super::matrix::Pattern;

/// A part with no more equations is left whole: a dense matrix of this size costs less than two cuts.
pub const LEAST_PART: usize = 32;
/// Each sweep starts where the one before has ended, so the second starts at an extremity.
const SWEEPS: usize = 2;
/// The levels of equations that lie outside of the part, and that a sweep has yet to reach.
const OUTSIDE: u32 = u32::MAX;
const UNREACHED: u32 = u32::MAX - 1;

pub struct Part {
    /// Those that separate the halves, or all if there are none. In rising order.
    pub equations: Vec<u32>,
    /// Two, or none.
    pub halves: Vec<Part>,
}

struct Cut {
    /// The separator's size over the product of the halves'.
    cost: f64,
    separator: Vec<u32>,
    halves: [Vec<u32>; 2],
}

pub fn dissect(pattern: &Pattern, least_part: usize) -> Part {
    let levels = vec![OUTSIDE; pattern.size()];
    Dissector { pattern, least_part, levels }.part((0..pattern.size() as u32).collect())
}

struct Dissector<'a> {
    pattern: &'a Pattern,
    least_part: usize,
    /// Each equation's distance from where the present sweep began.
    levels: Vec<u32>,
}

impl Dissector<'_> {
    fn part(&mut self, mut equations: Vec<u32>) -> Part {
        let sweeps = if equations.len() > self.least_part { SWEEPS } else { 0 };
        let cuts = (0..sweeps).filter_map(|_| self.sweep(&mut equations));
        let (mut equations, halves) = match cuts.min_by(|one, other| one.cost.total_cmp(&other.cost)) {
            Some(cut) => (cut.separator, cut.halves.map(|half| self.part(half)).into()),
            None => (equations, Vec::new()),
        };
        equations.sort_unstable();
        Part { equations, halves }
    }

    /// Sorts the `equations` by their distance from the last of them, and returns the best cut along one level.
    fn sweep(&mut self, equations: &mut Vec<u32>) -> Option<Cut> {
        let (count, levels) = (equations.len(), &mut self.levels[..]);
        equations.iter().for_each(|&equation| levels[equation as usize] = UNREACHED);
        let mut seeds = std::mem::replace(equations, Vec::with_capacity(count)).into_iter().rev();
        // Only an equation with a neighbour in the next level need be in a separator.
        let mut separates = Vec::with_capacity(count);
        let (mut best, mut level) = (None::<(f64, std::ops::Range<usize>)>, 0);
        while separates.len() < count {
            if separates.len() == equations.len() {
                // A piece that is joined to none so far starts a level of its own.
                let seed = seeds.find(|&seed| levels[seed as usize] == UNREACHED)?;
                levels[seed as usize] = level;
                equations.push(seed);
            }
            let span = separates.len()..equations.len();
            level += 1;
            for index in span.clone() {
                let mut leads_on = false;
                for &neighbour in self.pattern.rows_of(equations[index] as usize) {
                    let own = &mut levels[neighbour as usize];
                    if *own == UNREACHED {
                        *own = level;
                        equations.push(neighbour);
                    }
                    leads_on |= *own == level;
                }
                separates.push(leads_on);
            }
            let size = separates[span.clone()].iter().filter(|&&separates| separates).count();
            let (before, after) = (span.end - size, count - span.end);
            // Even a cut through nothing costs something, so that separate pieces are shared out evenly.
            let cost = (size + 1) as f64 / (before as f64 * after as f64);
            if cost < best.as_ref().map_or(f64::INFINITY, |best| best.0) {
                best = Some((cost, span));
            }
        }
        equations.iter().for_each(|&equation| levels[equation as usize] = OUTSIDE);
        let (cost, span) = best?;
        let (mut separator, mut before) = (Vec::new(), equations[..span.start].to_vec());
        for index in span.clone() {
            if separates[index] { &mut separator } else { &mut before }.push(equations[index]);
        }
        Some(Cut { cost, separator, halves: [before, equations[span.end..].to_vec()] })
    }
}
