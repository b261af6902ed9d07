//! A load, and how its value and its targets change.

use std::collections::BTreeMap;
use std::ops::{Add, Mul, Sub};

use glam::DVec2;
use serde::{Deserialize, Serialize};

use super::loss::Loss;
use crate::mesh::EdgeId;
use crate::model::ground::{Cut, Ground};
use crate::scenario::{Place, Timetable};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Loads {
    pub pressures: Vec<Load<f64>>,
    pub forces: Vec<Load<DVec2>>,
    /// Faces that let waves out, each with its present stiffness over that of its law. Their values have no meaning.
    pub absorbers: Vec<Load<f64>>,
    /// The elements that have shed a pressure, in rising order.
    #[serde(default)]
    pub(super) unloaded: Vec<usize>,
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
    #[serde(default)]
    pub(super) loss: Loss,
}

impl<T: Copy + Default + PartialEq + Add<Output = T> + Sub<Output = T> + Mul<f64, Output = T>> Load<T> {
    pub fn at(&self, progress: f64) -> T {
        self.from + (self.to - self.from) * progress
    }

    fn set_clock(&mut self, times: [f64; 2]) {
        if let Some((value, table)) = &self.timed {
            self.to = *value * table.mean(times);
            self.from = self.to;
            self.loss.feel(self.acts());
        }
    }

    fn halt(&mut self, progress: f64) {
        (self.from, self.to, self.is_ending) =
            (self.at(progress), self.at(progress), self.is_ending && progress >= 1.0);
    }
}

impl<T: Copy + Default + PartialEq> Load<T> {
    pub fn new(place: Place, targets: Vec<(EdgeId, f64)>, to: T, table: Option<&Timetable>) -> Self {
        let timed = table.map(|table| (to, table.clone()));
        let (from, loss) = (T::default(), Loss::default());
        Self { place, is_ending: false, is_reaction: false, targets, from, to, timed, loss }
    }

    /// One that is ending, or between the pulses of its table, does not.
    pub(super) fn acts(&self) -> bool {
        self.to != T::default()
    }

    /// Closes the last stage's change. Returns whether the load goes on.
    pub fn carry_over(&mut self) -> bool {
        (self.from, self.timed, self.loss) = (self.to, None, self.loss.carried_over());
        !self.is_ending
    }
}

/// Ends the loads on exactly this place. Returns whether there were any.
pub fn end_on<T: Default>(loads: &mut [Load<T>], place: Place) -> bool {
    let ended = loads.iter_mut().filter(|load| load.place == place && !load.is_ending && !load.is_reaction);
    ended.map(|load| (load.is_ending, load.to) = (true, T::default())).count() > 0
}

/// Ends the parts of loads whose targets pass `test`. Returns whether there were any.
fn end_where<T: Copy + Default>(loads: &mut Vec<Load<T>>, test: impl Fn(EdgeId) -> bool) -> bool {
    let count = loads.len();
    for index in 0..count {
        let targets: Vec<_> = loads[index].targets.extract_if(.., |target| test(target.0)).collect();
        if !targets.is_empty() {
            loads.push(Load { is_ending: true, targets, to: T::default(), timed: None, ..loads[index] });
        }
    }
    loads.len() > count
}

/// Returns whether any load follows a table.
fn set_aside<T>(steady: &mut Vec<Load<T>>, whole: &mut Vec<Load<T>>) -> bool {
    let places: Vec<Place> =
        steady.extract_if(.., |load| load.timed.is_some()).map(|load| load.place).collect();
    whole.retain(|load| !(load.is_ending && places.contains(&load.place)));
    !places.is_empty()
}

impl Loads {
    fn targets(&mut self) -> impl Iterator<Item = &mut Vec<(EdgeId, f64)>> {
        (self.pressures.iter_mut().chain(&mut self.absorbers))
            .map(|load| &mut load.targets)
            .chain(self.forces.iter_mut().map(|load| &mut load.targets))
    }

    /// Those that anything acts on.
    pub fn elements(&self) -> impl Iterator<Item = usize> {
        let on_faces = self.pressures.iter().chain(&self.absorbers).flat_map(|load| &load.targets);
        on_faces.chain(self.forces.iter().flat_map(|load| &load.targets)).map(|target| target.0.element())
    }

    pub fn has_shed_pressure(&self, element: usize) -> bool {
        self.unloaded.binary_search(&element).is_ok()
    }

    pub fn follow(&mut self, cut: Cut) {
        self.targets().flatten().for_each(|target| target.0 = cut.renamed(target.0));
        for load in self.pressures.iter_mut().chain(&mut self.absorbers) {
            if load.targets.iter().any(|target| target.0 == cut.edge) {
                load.targets.push((cut.second_part(), 1.0));
            }
        }
        cut.pass_on(&mut self.unloaded);
    }

    /// Closes the last stage: loads stay at the values that they have come to, and released ones go.
    pub fn carry_over(&mut self) {
        self.forces.retain_mut(Load::carry_over);
        self.pressures.retain_mut(Load::carry_over);
    }

    /// Passes the pressure on an absent face to the active one that is bonded to it, and a force to what is left at its nodes.
    pub fn move_to_active_faces(&mut self, ground: &Ground) {
        let targets = self.pressures.iter_mut().flat_map(|load| &mut load.targets);
        targets.for_each(|target| target.0 = ground.active_side(target.0));

        let key = |corner: EdgeId| {
            let at = ground.origin(ground.node(corner));
            (ground.region(&ground.elements[corner.element()]).body, at.to_array().map(f64::to_bits))
        };
        // A force on a whole region leaves with it.
        for load in
            self.forces.iter_mut().filter(|load| load.is_reaction || !matches!(load.place, Place::Region(_)))
        {
            let absent = load.targets.iter().filter(|target| !ground.is_present(target.0));
            let mut heirs: BTreeMap<_, Option<EdgeId>> = absent.map(|target| (key(target.0), None)).collect();
            if heirs.is_empty() {
                continue;
            }
            for corner in ground.edges().filter(|&corner| ground.is_present(corner)) {
                heirs.entry(key(corner)).and_modify(|heir| *heir = heir.or(Some(corner)));
            }
            // Where part of its place is dug away, that part takes its whole share along.
            if load.is_reaction || heirs.values().all(Option::is_some) {
                for target in load.targets.iter_mut().filter(|target| !ground.is_present(target.0)) {
                    target.0 = heirs[&key(target.0)].unwrap_or(target.0);
                }
            }
        }
    }

    /// The parts of forces on boxes, points and lines of a mesh that have been dug away.
    pub fn lost_forces(&self, ground: &Ground) -> impl Iterator<Item = DVec2> {
        let is_on_region = |place| matches!(place, Place::Region(_) | Place::Side(..) | Place::Boundary(_));
        self.forces.iter().filter(move |load| !load.is_reaction && !is_on_region(load.place)).map(|load| {
            load.to
                * load
                    .targets
                    .iter()
                    .filter(|target| !ground.is_present(target.0))
                    .map(|target| target.1)
                    .sum::<f64>()
        })
    }

    /// Ends the loads and absorbers on exactly this place. Returns whether there were any.
    pub fn release_on(&mut self, place: Place) -> bool {
        self.forces.iter_mut().filter(|load| load.place == place).for_each(|load| load.is_reaction = false);
        (self.absorbers.extract_if(.., |absorber| absorber.place == place).count() > 0)
            | end_on(&mut self.pressures, place)
            | end_on(&mut self.forces, place)
    }

    /// Ends the parts of loads that act on nodes which are `inside`. Returns whether there were any.
    pub fn release_where(&mut self, ground: &Ground, inside: impl Fn(&u32) -> bool) -> bool {
        end_where(&mut self.pressures, |face| ground.ends(face).iter().all(&inside))
            | end_where(&mut self.forces, |corner| inside(&ground.node(corner)))
    }

    /// Gives the loads that follow tables their means between two times from the stage's start.
    pub fn set_clock(&mut self, times: [f64; 2]) {
        self.pressures.iter_mut().for_each(|load| load.set_clock(times));
        self.forces.iter_mut().for_each(|load| load.set_clock(times));
    }

    /// Leaves out the loads that follow tables, if there are any. Returns all the loads as they are once those have
    /// taken over their places, which they do at once, whatever the `ramp`.
    pub fn set_tables_aside(&mut self) -> Option<Self> {
        let mut whole = self.clone();
        (set_aside(&mut self.pressures, &mut whole.pressures)
            | set_aside(&mut self.forces, &mut whole.forces))
        .then_some(whole)
    }

    /// Leaves each load where the stage's `progress` has brought it.
    pub fn halt(&mut self, progress: f64) {
        self.pressures.iter_mut().for_each(|load| load.halt(progress));
        self.forces.iter_mut().for_each(|load| load.halt(progress));
    }

    /// Takes every load off these elements, which are in rising order and leave the model.
    pub fn remove_from(&mut self, elements: &[usize]) {
        self.targets().for_each(|targets| {
            targets.retain(|target| elements.binary_search(&target.0.element()).is_err())
        });
    }
}
