//! The parts of a model: materials, regions, joints, interfaces, drawpoints and contact.

use glam::DVec2;
use serde::{Deserialize, Serialize};

use crate::material::{FaceLaw, InterfaceLaw, Material, Tensor};
use crate::mesh::{Bounds, Shape};
use crate::scenario::input::problem::Span;

#[derive(Clone, Debug, PartialEq)]
pub struct NamedMaterial {
    pub name: String,
    pub material: Material,
    /// The standard deviation of its strengths over their mean, and the size of a patch of one strength.
    pub scatter: (f64, Option<f64>),
    /// The coefficient of its spent cracks, if it has its own.
    pub residual_friction: Option<f64>,
    /// Where its `fracture_energy` was written, for messages.
    pub fracture_energy: Span,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Region {
    pub name: String,
    pub shape: Shape,
    /// `None` for a hole.
    pub material: Option<usize>,
    pub body: usize,
    pub rigid: bool,
    pub size: f64,
    pub grid: Option<[usize; 2]>,
    pub initial_stress: InitialStress,
    pub span: Span,
    pub size_span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum InitialStress {
    Uniform(Tensor),
    Geostatic { k0: f64, surcharge: f64 },
}

#[derive(Clone, Debug, PartialEq)]
pub struct Interface {
    /// The regions on each side; none if it is on a line.
    pub sides: [Vec<usize>; 2],
    /// That line, as a group of the imported mesh.
    pub group: Option<usize>,
    pub law: InterfaceLaw,
    pub span: Span,
}

/// A section of concrete to be checked in shear.
#[derive(Clone, Debug, PartialEq)]
pub struct Section {
    pub name: String,
    pub ends: [DVec2; 2],
    pub effective_depth: f64,
    pub compressive_strength: f64,
    pub steel_ratio: f64,
    pub residual_strength: f64,
    pub stirrups: f64,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub struct SingleJoint {
    pub from: DVec2,
    pub to: DVec2,
    pub region: Option<usize>,
    pub strength: FaceLaw,
    /// The line of an imported mesh that it is. Its ends are then only that line's bounds.
    pub group: Option<usize>,
    pub span: Span,
}

/// The fractures of one map.
#[derive(Clone, Debug, PartialEq)]
pub struct JointTraces {
    /// Each one's vertices.
    pub traces: Vec<Vec<DVec2>>,
    pub region: Option<usize>,
    pub strength: FaceLaw,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Drawpoint {
    pub name: String,
    pub bounds: Bounds,
    /// In kg/s. Infinite if it takes all that arrives.
    pub rate: f64,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct ContactLaw {
    /// The strength of faces that have none of their own.
    pub strength: FaceLaw,
    pub damping: f64,
    pub penalty: Option<f64>,
    /// The run began in format 1, and goes on with friction on the pressure of the instant, and linear springs.
    #[serde(default = "ContactLaw::was_stored_in_format_1")]
    pub is_format_1: bool,
}

impl ContactLaw {
    fn was_stored_in_format_1() -> bool {
        true
    }
}
