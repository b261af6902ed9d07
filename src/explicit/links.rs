//! What a rank exchanges at every step. It is worked out afresh in each round.

use crate::compute::ranks::{Halo, Spill};

#[derive(Clone, Debug, Default)]
pub struct Links {
    /// The forces of patches and zones, and those of cohesive faces.
    pub forces: Spill,
    pub cohesive_forces: Spill,
    /// The nodes whose motion it reads.
    pub motion: Halo,
    /// Those whose forces its cohesive faces answer.
    pub answered: Halo,
    /// Those whose forces the supports, absorbers and rigid bodies read.
    pub boundary: Halo,
}
