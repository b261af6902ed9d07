//! What a scenario says, checked and in SI units. Regions and materials go by number.

use std::collections::BTreeMap;

use glam::DVec2;
use serde::{Deserialize, Serialize};

use super::Timetable;
use super::problem::Span;
use crate::material::{Analysis, InterfaceLaw, Material, Steel, Tensor};
use crate::mesh::{Adopted, Bounds, Form, JointSet, Shape};

#[derive(Clone, Debug, PartialEq)]
pub struct Plan {
    pub title: String,
    pub analysis: Analysis,
    pub thickness: f64,
    pub gravity: DVec2,
    pub seed: u64,
    pub mass_scaling: Option<f64>,
    pub materials: Vec<NamedMaterial>,
    pub form: (Form, Span),
    /// With an imported mesh, a region's shape is only its bounds.
    pub adopted: Option<Adopted>,
    pub regions: Vec<Region>,
    pub joints: Vec<SingleJoint>,
    pub joint_sets: Vec<(JointSet, Strength, Span)>,
    pub interfaces: Vec<Interface>,
    pub bars: Vec<Bar>,
    pub contact: ContactLaw,
    /// By their bodies, in rising order.
    pub contact_pairs: BTreeMap<[usize; 2], Strength>,
    pub stages: Vec<Stage>,
    pub probes: Vec<Placed<Probe>>,
    pub shear_checks: Vec<Section>,
    pub output: Output,
}

impl Plan {
    /// A region that is first named by `activate` starts absent.
    pub fn starts_active(&self, region: usize) -> bool {
        let named = |stage: &&Stage| stage.activate.contains(&region) || stage.deactivate.contains(&region);
        self.regions[region].material.is_some()
            && self.stages.iter().find(named).is_none_or(|stage| stage.deactivate.contains(&region))
    }

    /// The simulated time of all stages.
    pub fn duration(&self) -> f64 {
        self.stages.iter().filter_map(|stage| stage.pace.duration).fold(0.0, |sum, duration| sum + duration)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct NamedMaterial {
    pub name: String,
    pub material: Material,
    /// The standard deviation of its strengths over their mean, and the size of a patch of one strength.
    pub scatter: (f64, Option<f64>),
    pub fracture_energy: Span,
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

#[derive(Clone, Debug, PartialEq)]
pub struct Bar {
    pub ends: [DVec2; 2],
    pub area: f64,
    pub steel: Steel,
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
    pub strength: Strength,
    /// The line of an imported mesh that it is. Its ends are then only that line's bounds.
    pub group: Option<usize>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Strength {
    /// The coefficient, not the angle.
    pub friction: f64,
    pub cohesion: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct ContactLaw {
    /// Of the faces that have none of their own.
    pub strength: Strength,
    pub damping: f64,
    pub penalty: Option<f64>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Stage {
    pub name: String,
    /// Of an implicit stage, only the tolerance is set.
    pub pace: Pace,
    /// `None` for an explicit stage.
    pub stepping: Option<Stepping>,
    pub activate: Vec<usize>,
    pub deactivate: Vec<usize>,
    /// In the order in which they take effect.
    pub actions: Vec<Placed<Action>>,
    /// Of the actions that follow one, by their places in that list.
    pub timetables: BTreeMap<usize, Timetable>,
    pub time_step_span: Span,
    pub duration_span: Span,
    pub span: Span,
}

/// How an implicit stage makes its changes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stepping {
    pub steps: Option<u64>,
    pub arc_length: bool,
    pub goal: Option<Goal>,
}

/// The value of a probe that ends a stage.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Goal {
    pub probe: usize,
    pub value: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pace {
    /// `None` to run until equilibrium.
    pub duration: Option<f64>,
    pub ramp: Option<f64>,
    pub damping: Option<f64>,
    pub time_step: Option<f64>,
    pub tolerance: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Placed<T> {
    pub place: Place,
    pub what: T,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Action {
    Release,
    /// Whether x and y are held.
    Fix([bool; 2]),
    Move([Option<f64>; 2]),
    Pressure(f64),
    Force(DVec2),
    Launch(Launch),
    Absorb,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Launch {
    pub velocity: DVec2,
    pub spin: f64,
    pub expansion: f64,
}

/// A part of the model, by where it was meshed.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Place {
    Region(usize),
    Side(usize, Side),
    Boundary(usize),
    Box(Bounds),
    Point(DVec2),
    /// The points or lines of this group of an imported mesh.
    Group(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Side {
    Left,
    Right,
    Top,
    Bottom,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Probe {
    pub name: String,
    pub reading: Reading,
    /// Whether it reads the very point of its place, rather than the node nearest to it.
    pub at_point: bool,
    pub take: Take,
}

/// What a probe makes of the values over its place.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Take {
    Mean,
    Least,
    Most,
    /// The largest in size, with its sign.
    Peak,
}

/// Vectors go by axis: 0 is x.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reading {
    Displacement(usize),
    Velocity(usize),
    Reaction(usize),
    /// That is applied.
    Pressure,
    BarStress,
    Material(Quantity),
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

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Output {
    pub frames: u64,
    pub history_every: Option<u64>,
    /// Seconds of wall time.
    pub checkpoint_every: f64,
    pub oversize: f64,
}
