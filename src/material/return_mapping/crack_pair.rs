//! Solves one step of two cracks at a point, exactly.
//!
//! Each crack's opening and slip follow straight lines within a step, so every choice of lines is
//! a linear problem. Two open cracks can trade strain and have several solutions. The one of least
//! energy is taken: any other rule would make the energy jump, and Newton's method cycle.

use glam::{DMat2, DMat4, DVec2, DVec4, Vec4Swizzles};
use smallvec::SmallVec;

/// A solution may lie off its branches by this share of the largest traction, to allow for round-off.
const BRANCH_TOLERANCE: f64 = 1e-10;

/// A traction of `intercept` + `slope` x strain, for strains within `range`.
#[derive(Clone, Copy)]
pub struct Branch {
    pub range: [f64; 2],
    pub intercept: f64,
    pub slope: f64,
}

/// The traction against one unknown, as branches that join end to end.
#[derive(Default)]
pub struct Curve {
    pub branches: SmallVec<[Branch; 6]>,
    /// If the unknown can rest at zero: the most traction that it then bears.
    pub at_rest: Option<f64>,
}

/// The unknowns are the two openings, then the two further slips.
pub struct Pair {
    /// The tractions if every unknown were zero.
    pub tractions: DVec4,
    /// The elastic stiffness: the tractions that a unit of each unknown relieves.
    pub relief: DMat4,
    pub curves: [Curve; 4],
    /// Whether there can be only one solution.
    pub is_convex: bool,
}

/// For each of two unknowns, its branch, or `None` at rest.
type Choice = [Option<Branch>; 2];

pub struct Solution {
    pub strains: DVec4,
    openings: Choice,
    slips: Choice,
}

impl Curve {
    fn choices(&self) -> impl Iterator<Item = Option<Branch>> + Clone {
        self.at_rest.map(|_| None).into_iter().chain(self.branches.iter().copied().map(Some))
    }

    /// The integral of the traction from zero.
    fn work(&self, strain: f64) -> f64 {
        let along = |&Branch { range, intercept, slope }: &Branch| {
            let [from, to] = [0.0, strain].map(|end: f64| end.clamp(range[0], range[1]));
            (to - from) * (intercept + 0.5 * slope * (from + to))
        };
        self.branches.iter().map(along).sum()
    }
}

impl Pair {
    pub fn solve(&self) -> Solution {
        let DMat4 { x_axis, y_axis, z_axis, w_axis } = self.relief;
        let (opening, slipping) =
            (DMat2::from_cols(x_axis.xy(), y_axis.xy()), DMat2::from_cols(z_axis.zw(), w_axis.zw()));
        let coupling = DMat2::from_cols(z_axis.xy(), w_axis.xy());
        let tolerance = BRANCH_TOLERANCE * self.tractions.abs().max_element();
        let (mut best, mut rank) =
            (Solution { strains: DVec4::ZERO, openings: [None; 2], slips: [None; 2] }, (f64::INFINITY, 0.0));
        for slips in self.choices(2) {
            // The slips are condensed out.
            let (flexibility, intercepts) = compliance(slipping, slips);
            let slip_when_closed = flexibility * (self.tractions.zw() - intercepts);
            let slip_by_opening = flexibility * coupling.transpose();
            let (stiffness, tractions) =
                (opening - coupling * slip_by_opening, self.tractions.xy() - coupling * slip_when_closed);
            for openings in self.choices(0) {
                let (flexibility, intercepts) = compliance(stiffness, openings);
                let opened = flexibility * (tractions - intercepts);
                let strains = DVec4::from((opened, slip_when_closed - slip_by_opening * opened));
                let violation =
                    self.violation(strains, tractions - stiffness * opened, [openings, slips]).max(tolerance);
                if violation > rank.0 || !strains.is_finite() {
                    continue;
                }
                if self.is_convex && violation == tolerance {
                    return Solution { strains, openings, slips };
                }
                let energy = if violation == tolerance { self.energy(strains) } else { 0.0 };
                if (violation, energy) < rank {
                    (best, rank) = (Solution { strains, openings, slips }, (violation, energy));
                }
            }
        }
        best
    }

    /// The slope of a solution's strains by the tractions.
    pub fn compliance(&self, Solution { openings, slips, .. }: &Solution) -> DMat4 {
        let branches = [openings[0], openings[1], slips[0], slips[1]];
        let free = DMat4::from_diagonal(branches.map(|branch| f64::from(branch.is_some())).into());
        let scale = self.relief.x_axis.x;
        let derivatives =
            DMat4::from_diagonal(branches.map(|branch| branch.map_or(scale, |branch| branch.slope)).into());
        free * ((free * self.relief * free + derivatives) / scale).inverse() * free / scale
    }

    fn choices(&self, first: usize) -> impl Iterator<Item = Choice> {
        self.curves[first + 1]
            .choices()
            .flat_map(move |second| self.curves[first].choices().map(move |own| [own, second]))
    }

    /// How far, as a stress, the strains lie off their branches, or a shut crack is overloaded.
    fn violation(&self, strains: DVec4, across: DVec2, choices: [Choice; 2]) -> f64 {
        let off = |(unknown, branch): (usize, &Option<Branch>)| match (branch, self.curves[unknown].at_rest) {
            (Some(Branch { range, .. }), _) => {
                self.relief.x_axis.x * (range[0] - strains[unknown]).max(strains[unknown] - range[1])
            }
            (None, Some(most)) if unknown < 2 => across[unknown] - most,
            (None, _) => 0.0,
        };
        choices.as_flattened().iter().enumerate().map(off).fold(0.0, f64::max)
    }

    fn energy(&self, strains: DVec4) -> f64 {
        let in_cracks: f64 = (0..4).map(|unknown| self.curves[unknown].work(strains[unknown])).sum();
        in_cracks + strains.dot(0.5 * (self.relief * strains) - self.tractions)
    }
}

/// The strains per traction of two unknowns on their branches, and those branches' intercepts.
fn compliance(relief: DMat2, choice: Choice) -> (DMat2, DVec2) {
    let derivatives = DVec2::from(choice.map(|branch| branch.map_or(0.0, |branch| branch.slope)));
    let stiffness = relief + DMat2::from_diagonal(derivatives);
    let compliance = match choice {
        [Some(_), Some(_)] => stiffness.inverse(),
        [Some(_), None] => DMat2::from_diagonal(DVec2::X / stiffness.x_axis.x),
        [None, Some(_)] => DMat2::from_diagonal(DVec2::Y / stiffness.y_axis.y),
        [None, None] => DMat2::ZERO,
    };
    (compliance, choice.map(|branch| branch.map_or(0.0, |branch| branch.intercept)).into())
}
