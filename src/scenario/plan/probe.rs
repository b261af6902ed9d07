//! What a probe records.

use super::structures::Part;

#[derive(Clone, Debug, PartialEq)]
pub struct Probe {
    pub name: String,
    pub reading: Reading,
    /// Whether it reads the very point of its place, rather than the node nearest to it.
    pub at_point: bool,
    pub take: Take,
}

/// How a probe reduces the values over its place to one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Take {
    Mean,
    Least,
    Most,
    /// The largest in size, with its sign.
    Peak,
}

/// The quantity that a probe records. A number is an axis: 0 is x.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reading {
    Displacement(usize),
    Velocity(usize),
    Reaction(usize),
    /// The applied pressure.
    Pressure,
    BarStress,
    PorePressure,
    Head,
    /// Of water, into the model.
    Flow,
    /// The mass that the drawpoint of this number has taken.
    Drawn(usize),
    Material(Quantity),
    /// Along the member of this number.
    Member(usize, Effect),
    /// Along a liner or a bolt.
    Part(Part, Effect),
}

/// A section force, in the order in which they are listed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Effect {
    Thrust,
    Shear,
    Moment,
}

/// What there is to read at a point of material.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Quantity {
    StressXx,
    StressYy,
    StressZz,
    StressXy,
    MajorStress,
    MinorStress,
    CrackWidth,
    PlasticStrain,
    Damage,
}

impl Reading {
    /// Whether it is read over a place, rather than of something with a name of its own.
    pub fn has_place(self) -> bool {
        !matches!(self, Self::Drawn(_) | Self::Member(..) | Self::Part(..))
    }
}
