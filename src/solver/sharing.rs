//! Shares the present stage among ranks. Only explicit stages are shared.

use super::method::{Method, Solver};
use crate::compute::ranks::Ranks;
use crate::explicit;
use crate::model::Model;

impl Solver {
    pub fn is_explicit(&self) -> bool {
        matches!(self.0, Method::Explicit(_))
    }

    /// Whether its explicit stages can be.
    pub fn can_share(model: &Model) -> bool {
        explicit::Solver::can_be_shared(&model.ground)
    }

    pub fn is_shared(&self) -> bool {
        matches!(&self.0, Method::Explicit(solver) if solver.is_shared())
    }

    /// On the first rank, while the others [`Self::take_part`].
    pub fn hand_out(&mut self, model: &mut Model, ranks: Ranks) {
        self.explicit().hand_out(model, ranks);
    }

    pub fn take_part(ranks: Ranks) -> (Model, Self) {
        let (model, solver) = explicit::Solver::take_part(ranks);
        (model, Self(Method::Explicit(solver.into())))
    }

    /// Lets the first rank read all that a row of the history needs until the next step, or else all that a frame does.
    pub fn show(&mut self, model: &mut Model, is_for_frame: bool) {
        self.explicit().show(&mut model.ground, is_for_frame);
    }

    /// Gives the first rank the whole state again.
    pub fn reunite(&mut self, model: &mut Model) {
        self.explicit().reunite(model);
    }

    /// This rank's work in a step, in elements.
    pub fn load(&self) -> f64 {
        if let Method::Explicit(solver) = &self.0 { solver.load() } else { 0.0 }
    }

    fn explicit(&mut self) -> &mut explicit::Solver {
        let Method::Explicit(solver) = &mut self.0 else { unreachable!("only explicit stages are shared") };
        solver
    }
}
