//! Pressures and forces. They sit on faces and corners of elements, so they follow a split.

use std::ops::{Add, Mul, Sub};

use glam::DVec2;
use serde::{Deserialize, Serialize};

use super::{Cut, Model};
use crate::mesh::EdgeId;
use crate::scenario::{Place, Timetable};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Loads {
    pub pressures: Vec<Load<f64>>,
    pub forces: Vec<Load<DVec2>>,
    /// Faces that let waves out. Their values have no meaning.
    pub absorbers: Vec<Load<f64>>,
}

/// A load that goes from one value to another during the present stage.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Load<T> {
    pub place: Place,
    /// Whether it has been released or replaced, and is on its way to zero.
    is_ending: bool,
    /// Whether it stands for a support, so that a new force on its place does not end it.
    pub is_reaction: bool,
    /// Faces for a pressure; corners for a force, each with its share.
    pub targets: Vec<(EdgeId, f64)>,
    pub from: T,
    pub to: T,
    /// The value that a table scales, if it follows one in the present stage.
    timed: Option<(T, Timetable)>,
}

impl<T: Copy + Add<Output = T> + Sub<Output = T> + Mul<f64, Output = T>> Load<T> {
    fn at(&self, progress: f64) -> T {
        self.from + (self.to - self.from) * progress
    }

    fn set_clock(&mut self, time: f64) {
        if let Some((value, table)) = &self.timed {
            self.to = *value * table.factor(time);
            self.from = self.to;
        }
    }

    fn halt(&mut self, progress: f64) {
        (self.from, self.to, self.is_ending) =
            (self.at(progress), self.at(progress), self.is_ending && progress >= 1.0);
    }
}

impl<T: Copy + Default> Load<T> {
    pub fn new(place: Place, targets: Vec<(EdgeId, f64)>, to: T, table: Option<&Timetable>) -> Self {
        let timed = table.map(|table| (to, table.clone()));
        Self { place, is_ending: false, is_reaction: false, targets, from: T::default(), to, timed }
    }

    /// Closes the last stage's change. Returns whether the load goes on.
    pub fn carry_over(&mut self) -> bool {
        (self.from, self.timed) = (self.to, None);
        !self.is_ending
    }
}

/// Ends the loads on exactly this place. Returns whether there were any.
pub fn end_on<T: Default>(loads: &mut [Load<T>], place: Place) -> bool {
    let ended = loads.iter_mut().filter(|load| load.place == place && !load.is_ending && !load.is_reaction);
    ended.map(|load| (load.is_ending, load.to) = (true, T::default())).count() > 0
}

/// Ends the parts of loads whose targets pass `test`. Returns whether there were any.
pub fn end_where<T: Copy + Default>(loads: &mut Vec<Load<T>>, test: impl Fn(EdgeId) -> bool) -> bool {
    let count = loads.len();
    for index in 0..count {
        let targets: Vec<_> = loads[index].targets.extract_if(.., |target| test(target.0)).collect();
        if !targets.is_empty() {
            loads.push(Load { is_ending: true, targets, to: T::default(), timed: None, ..loads[index] });
        }
    }
    loads.len() > count
}

impl Loads {
    fn targets(&mut self) -> impl Iterator<Item = &mut Vec<(EdgeId, f64)>> {
        (self.pressures.iter_mut().chain(&mut self.absorbers))
            .map(|load| &mut load.targets)
            .chain(self.forces.iter_mut().map(|load| &mut load.targets))
    }

    pub(super) fn follow(&mut self, cut: Cut) {
        self.targets().flatten().for_each(|target| target.0 = cut.renamed(target.0));
        for load in self.pressures.iter_mut().chain(&mut self.absorbers) {
            if load.targets.iter().any(|target| target.0 == cut.edge) {
                load.targets.push((cut.second_part(), 1.0));
            }
        }
    }

    /// Gives the loads that follow tables their values at this time from the stage's start.
    pub fn set_clock(&mut self, time: f64) {
        self.pressures.iter_mut().for_each(|load| load.set_clock(time));
        self.forces.iter_mut().for_each(|load| load.set_clock(time));
    }

    /// Leaves each load where the stage's `progress` has brought it.
    pub fn halt(&mut self, progress: f64) {
        self.pressures.iter_mut().for_each(|load| load.halt(progress));
        self.forces.iter_mut().for_each(|load| load.halt(progress));
    }

    /// Takes every load off these elements, which are in rising order.
    pub fn shed(&mut self, elements: &[usize]) {
        self.targets().for_each(|targets| {
            targets.retain(|target| elements.binary_search(&target.0.element()).is_err())
        });
    }
}

impl Model {
    /// The size of the smallest load that acts; infinite if none does.
    pub fn least_load(&self) -> f64 {
        let area = |load: &Load<f64>| {
            load.targets.iter().flat_map(|target| self.meshed_areas(target.0)).sum::<f64>()
        };
        let pressures = self.loads.pressures.iter().map(|load| load.to.abs() * area(load));
        let sizes = pressures.chain(self.loads.forces.iter().map(|load| load.to.length()));
        sizes.filter(|&size| size > 0.0).fold(f64::INFINITY, f64::min)
    }

    /// The pressure on `faces`, which are in rising order.
    pub fn mean_pressure(&self, faces: &[EdgeId], progress: f64) -> f64 {
        let length =
            |face: EdgeId| if self.is_present(face) { self.meshed_areas(face).iter().sum() } else { 0.0 };
        let force = |load: &Load<f64>| {
            let loaded = load.targets.iter().filter(|target| faces.binary_search(&target.0).is_ok());
            load.at(progress) * loaded.map(|target| length(target.0)).sum::<f64>()
        };
        let whole: f64 = faces.iter().map(|&face| length(face)).sum();
        if whole > 0.0 { self.loads.pressures.iter().map(force).fold(0.0, f64::add) / whole } else { 0.0 }
    }

    /// Passes each nodal force of the loads to `visit`, when the stage's changes are made up to
    /// `progress`, on the shape that the model had `rewind` seconds ago.
    pub fn visit_loads(&self, progress: f64, rewind: f64, mut visit: impl FnMut(usize, DVec2)) {
        for load in &self.loads.pressures {
            let at = |node: u32| self.position(node) - rewind * self.nodes.motion[node as usize].velocity;
            for &(face, _) in load.targets.iter().filter(|target| self.is_present(target.0)) {
                for (node, area) in self.ends(face).into_iter().zip(self.face_areas(face, at)) {
                    visit(node as usize, load.at(progress) * area.perp());
                }
            }
        }
        for load in &self.loads.forces {
            let total = load.at(progress);
            for &(corner, share) in load.targets.iter().filter(|target| self.is_present(target.0)) {
                visit(self.node(corner) as usize, share * total);
            }
        }
    }
}
