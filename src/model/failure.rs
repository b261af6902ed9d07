//! The ways in which a solution goes wrong.

use glam::DVec2;

use super::ground::Ground;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cause {
    NotANumber,
    Inverted,
    StepCollapsed,
    PassedThrough,
    EnergyRunaway,
    NoEquilibrium,
    /// What a piece is free to do.
    NotHeld(&'static str),
    Collapse,
    Mechanism,
    LargeStrain,
    NoConvergence,
    Split,
    Slid,
    Rotated,
    NoSteadyFlow,
    NothingStands,
}

#[derive(Clone, Copy, Debug)]
pub struct Failure {
    pub cause: Cause,
    /// Where the material there was meshed, in the user's coordinates.
    pub place: DVec2,
}

impl Failure {
    pub fn in_element(cause: Cause, ground: &Ground, element: usize) -> Self {
        Self {
            cause,
            place: crate::mesh::centroid(ground.meshed_corners(&ground.elements[element])) + ground.offset,
        }
    }

    pub fn at_fastest_node(cause: Cause, ground: &Ground) -> Self {
        let speed = |node: &usize| ground.nodes.motion[*node].velocity.length_squared().abs();
        let fastest =
            (0..ground.nodes.motion.len()).max_by(|a, b| speed(a).total_cmp(&speed(b))).unwrap_or(0);
        Self { cause, place: ground.nodes.origin[fastest] + ground.offset }
    }
}

impl Cause {
    /// What happened, and what to try.
    pub fn explain(self) -> (String, &'static str) {
        let (what, cure) = match self {
            Self::NotANumber => ("the numbers overflowed", "check the units of loads, velocities and moduli"),
            Self::Inverted => (
                "an element turned inside out",
                "check the units of loads, moves and moduli; spread the load with `ramp`, or over a larger place",
            ),
            Self::StepCollapsed => (
                "an element was squashed so flat that the time step collapsed",
                "check the units of loads, moves and moduli; move less, or use a material that can break",
            ),
            Self::PassedThrough => (
                "one face was driven through another: contact could not stop it",
                "check the units of velocities and loads; give soft joints a higher `normal_stiffness` or larger elements, or raise the `penalty` in [contact]",
            ),
            Self::EnergyRunaway => (
                "energy is running away: the model holds far more than was put in",
                "set a smaller `time_step`, or a lower `penalty` in [contact]",
            ),
            Self::NoEquilibrium => (
                "the model finds no equilibrium: it keeps moving",
                "hold it with `fix`, lower the load, or give the stage a `duration` to watch it; loose rubble needs a larger `tolerance`",
            ),
            Self::NotHeld(freedom) => {
                let cure = "add a `fix`: an implicit stage needs every piece held along x, along y, and against turning";
                return (format!("the model is not held: it is free to {freedom}"), cure);
            }
            Self::Collapse => (
                "the load is beyond collapse: the model can carry no more",
                "lower the load, or strengthen what gives way there; to go past the peak, `move` the model, or use control = \"arc-length\" with `stop_when`",
            ),
            Self::Mechanism => (
                "the load is beyond collapse: the model has become a mechanism, and gives way with no more load",
                "lower the load, or strengthen what gives way there; to follow the mechanism, `move` the model, or use control = \"arc-length\" with `stop_when`",
            ),
            Self::LargeStrain => (
                "the model has left small strain, which implicit stages rest on",
                "check the units of loads and moduli; for large displacements, give this stage solver = \"explicit\"",
            ),
            Self::NoConvergence => (
                "the iterations do not converge, however small the step",
                "try control = \"arc-length\" or a larger `tolerance`; in soil, some `cohesion` or more `dilation`; in cracking concrete, element = \"Q4\"",
            ),
            Self::Rotated => (
                "an explicit stage has turned the model by over 5 degrees, and implicit stages take strains and rotations as small",
                "give this stage solver = \"explicit\"",
            ),
            Self::Slid => (
                "a joint or an interface has slid or parted by a good part of an element, and implicit stages take that as small",
                "give this stage solver = \"explicit\"",
            ),
            Self::NoSteadyFlow => (
                "the steady flow cannot be found: its phreatic surface does not settle",
                "change the mesh's `size` a little, and see that its elements there are not slivers",
            ),
            Self::NothingStands => (
                "there is no factor of safety: the model fails even with 20 times its strength",
                "check the supports and the units of loads and strengths; a block that hangs free or topples needs no slip to fall",
            ),
            Self::Split => (
                "the rock has split, and implicit stages have no contact for its cracks",
                "give this stage solver = \"explicit\"",
            ),
        };
        (what.into(), cure)
    }
}
