//! The result of a shear check.

use serde::{Deserialize, Serialize};

/// The shear force on a section of concrete, and what resists it. In newtons, with no safety
/// factor but those in the formulas.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ShearCheck {
    /// As in the scenario.
    pub name: String,
    /// The size of the force that the concrete passes along the section.
    pub force: f64,
    /// The resistance of the concrete and the bars in tension.
    pub concrete: f64,
    /// That of the fibres.
    pub fibres: f64,
    /// Their sum, with that of the stirrups.
    pub resistance: f64,
}
