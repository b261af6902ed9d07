//! The three ways in which a plane model stands for a solid.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Analysis {
    PlaneStrain,
    PlaneStress,
    /// About the y axis. The zz parts are those of the hoop.
    Axisymmetric,
}
