//! What a scenario says, checked and in SI units. Regions and materials go by number.

pub mod parts;
pub mod place;
pub mod probe;
pub mod stage;
pub mod timetable;

use std::collections::BTreeMap;

use glam::DVec2;

use super::input::problem::Span;
use crate::material::Analysis;
use crate::mesh::{Adopted, Form, JointSet};
use parts::{Bar, ContactLaw, Interface, NamedMaterial, Region, Section, SingleJoint, Strength};
use place::Placed;
use probe::Probe;
use stage::Stage;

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
    /// The strength between two bodies, by their numbers in rising order.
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
        self.stages
            .iter()
            .filter_map(|stage| stage.time_control.duration)
            .fold(0.0, |sum, duration| sum + duration)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Output {
    pub frames: u64,
    pub history_every: Option<u64>,
    /// In seconds of wall time.
    pub checkpoint_every: f64,
    pub oversize: f64,
}
