//! What a scenario says, checked and in SI units. Regions and materials go by number.

pub mod parts;
pub mod place;
pub mod probe;
pub mod stage;
pub mod structures;
pub mod timetable;

use std::collections::BTreeMap;

use glam::DVec2;

use super::input::problem::Span;
use crate::material::{Analysis, FaceLaw, Law, Splitting};
use crate::mesh::{Adopted, Bounds, ElementType, JointSet};
use parts::{ContactLaw, Drawpoint, Interface, JointTraces, NamedMaterial, Region, Section, SingleJoint};
use place::{Place, Placed};
use probe::Probe;
use stage::Stage;
use structures::{Bar, Bolt, Liner, Member, Part};

#[derive(Clone, Debug, PartialEq)]
pub struct Plan {
    pub title: String,
    pub analysis: Analysis,
    pub thickness: f64,
    pub gravity: DVec2,
    pub water_density: f64,
    pub seed: u64,
    pub mass_scaling: Option<f64>,
    pub materials: Vec<NamedMaterial>,
    pub form: (ElementType, Span),
    /// As a share of the element size.
    pub mesh_scatter: f64,
    /// With an imported mesh, a region's shape is only its bounds.
    pub adopted: Option<Adopted>,
    pub regions: Vec<Region>,
    pub joints: Vec<SingleJoint>,
    pub joint_sets: Vec<(JointSet, FaceLaw, Span)>,
    pub joint_traces: Vec<JointTraces>,
    pub interfaces: Vec<Interface>,
    pub bars: Vec<Bar>,
    pub bolts: Vec<Bolt>,
    pub liners: Vec<Liner>,
    pub members: Vec<Member>,
    pub contact: ContactLaw,
    /// The strength between two bodies, by their numbers in rising order.
    pub contact_pairs: BTreeMap<[usize; 2], FaceLaw>,
    pub drawpoints: Vec<Drawpoint>,
    pub stages: Vec<Stage>,
    pub probes: Vec<Placed<Probe>>,
    pub shear_checks: Vec<Section>,
    pub output: Output,
}

impl Plan {
    /// Rock then split in bands, and friction went by the pressure of the instant.
    pub fn keep_defaults_of_format_1(&mut self) {
        self.contact.is_format_1 = true;
        for named in &mut self.materials {
            if let Law::MohrCoulombRankine(law) = &mut named.material.law {
                law.splitting = Splitting::Band;
            }
        }
    }

    /// A region that is first named by `activate` starts absent.
    pub fn starts_active(&self, region: usize) -> bool {
        let named = |stage: &&Stage| stage.activate.contains(&region) || stage.deactivate.contains(&region);
        self.regions[region].material.is_some()
            && self.stages.iter().find(named).is_none_or(|stage| stage.deactivate.contains(&region))
    }

    /// Whether a drawpoint is open in the stage of this number. One that is first named by `activate` starts closed.
    pub fn is_open(&self, drawpoint: usize, stage: usize) -> bool {
        self.is_on(stage, |stage| stage.drawpoints.get(&drawpoint).copied())
    }

    /// The bars, bolts and liners that are there in the stage of this number.
    pub fn parts_in(&self, stage: usize) -> impl Iterator<Item = Part> + Clone {
        let (bars, bolts) = ((0..self.bars.len()).map(Part::Bar), (0..self.bolts.len()).map(Part::Bolt));
        let all = bars.chain(bolts).chain((0..self.liners.len()).map(Part::Liner));
        all.filter(move |part| self.is_on(stage, |stage| stage.parts.get(part).copied()))
    }

    fn is_on(&self, stage: usize, switch: impl Fn(&Stage) -> Option<bool> + Copy) -> bool {
        let latest = self.stages[..=stage].iter().rev().find_map(switch);
        latest.unwrap_or_else(|| self.stages.iter().find_map(switch) != Some(true))
    }

    /// The simulated time of all stages.
    pub fn duration(&self) -> f64 {
        self.start_of(self.stages.len())
    }

    /// The simulated time at which the stage of this number begins.
    pub fn start_of(&self, stage: usize) -> f64 {
        let durations = self.stages[..stage].iter().filter_map(Stage::simulated_time);
        durations.fold(0.0, |sum, duration| sum + duration)
    }

    /// The time that explicit stages have taken by the start of the stage of this number. Frames and rows are paced by it.
    pub fn dynamic_time(&self, stage: usize) -> f64 {
        let durations = self.stages[..stage].iter().filter_map(|stage| stage.time_control.duration);
        durations.fold(0.0, |sum, duration| sum + duration)
    }

    /// That of the stage of this number, from left to right. Empty if there is none.
    pub fn water_table(&self, stage: usize) -> &[DVec2] {
        self.stages[..=stage].iter().rev().find_map(|stage| stage.water_table.as_deref()).unwrap_or_default()
    }

    pub fn has_water(&self) -> bool {
        self.stages.iter().any(Stage::names_water)
    }

    /// Whether its `seed` decides anything.
    pub fn is_random(&self) -> bool {
        self.mesh_scatter > 0.0
            || self.materials.iter().any(|material| material.scatter.0 > 0.0)
            || self.joint_sets.iter().any(|set| set.0.scatter.is_random())
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Output {
    pub frames: u64,
    pub history_every: Option<u64>,
    /// In seconds of wall time.
    pub checkpoint_every: f64,
    pub oversize: f64,
    pub caved_drop: Option<f64>,
    pub subsidence: Option<(Place, Span)>,
    /// Regions, by number.
    pub ore: Vec<usize>,
    pub window: Option<Bounds>,
}
