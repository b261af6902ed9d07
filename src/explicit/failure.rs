//! The ways in which a solution goes wrong.

use glam::DVec2;

use crate::model::Model;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cause {
    NotANumber,
    Inverted,
    StepCollapsed,
    EnergyRunaway,
    NoEquilibrium,
}

#[derive(Clone, Copy, Debug)]
pub struct Failure {
    pub cause: Cause,
    /// Where the material there was meshed, in the user's coordinates.
    pub place: DVec2,
}

impl Failure {
    pub(super) fn in_element(cause: Cause, model: &Model, element: usize) -> Self {
        Self {
            cause,
            place: crate::mesh::centroid(model.meshed_corners(&model.elements[element])) + model.offset,
        }
    }

    pub(super) fn at_fastest_node(cause: Cause, model: &Model) -> Self {
        let speed = |node: &usize| model.nodes.motion[*node].velocity.length_squared().abs();
        let fastest = (0..model.nodes.motion.len()).max_by(|a, b| speed(a).total_cmp(&speed(b))).unwrap_or(0);
        Self { cause, place: model.nodes.origin[fastest] + model.offset }
    }
}

impl Cause {
    /// What happened, and what to try.
    pub fn explain(self) -> (&'static str, &'static str) {
        match self {
            Self::NotANumber => ("the numbers overflowed", "check the units of loads, velocities and moduli"),
            Self::Inverted => (
                "an element turned inside out",
                "check the units of loads, moves and moduli; spread the load with `ramp`, or over a larger place",
            ),
            Self::StepCollapsed => (
                "an element was squashed so flat that the time step collapsed",
                "check the units of loads, moves and moduli; move less, or use a material that can break",
            ),
            Self::EnergyRunaway => (
                "energy is running away: the model holds far more than was put in",
                "set a smaller `time_step`, or a lower `penalty` in [contact]",
            ),
            Self::NoEquilibrium => (
                "the model finds no equilibrium: it keeps moving",
                "hold it with `fix`, lower the load, or give the stage a `duration` to watch it; loose rubble needs a larger `tolerance`",
            ),
        }
    }
}
