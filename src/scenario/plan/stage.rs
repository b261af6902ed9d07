//! A stage: how it is solved, and the supports and loads that it changes.

use std::collections::BTreeMap;

use glam::DVec2;
use serde::{Deserialize, Serialize};

use super::place::Placed;
use super::structures::Part;
use super::timetable::Timetable;
use crate::scenario::input::problem::Span;

#[derive(Clone, Debug, PartialEq)]
pub struct Stage {
    pub name: String,
    /// In an implicit stage, only the tolerance is set.
    pub time_control: TimeControl,
    /// `None` for an explicit stage.
    pub stepping: Option<LoadStepping>,
    pub activate: Vec<usize>,
    pub deactivate: Vec<usize>,
    /// The drawpoints that it opens, with `true`, or closes.
    pub drawpoints: BTreeMap<usize, bool>,
    /// The bars, bolts and liners that it installs, with `true`, or removes.
    pub parts: BTreeMap<Part, bool>,
    /// Its supports, loads and initial velocities, in the order in which they take effect.
    pub actions: Vec<Placed<Action>>,
    /// The table in time of each action that has one, by its position in `actions`.
    pub timetables: BTreeMap<usize, Timetable>,
    /// If it finds the factor of safety: the regions that keep their strength.
    pub safety: Option<Vec<usize>>,
    /// A new water table, from left to right. An empty one removes the last.
    pub water_table: Option<Vec<DVec2>>,
    pub drainage: Drainage,
    pub time_step_span: Span,
    pub duration_span: Span,
    pub span: Span,
}

impl Stage {
    /// The time by which it advances the clock.
    pub fn simulated_time(&self) -> Option<f64> {
        self.time_control.duration.or(self.drainage.duration())
    }

    /// Whether it says anything of water.
    pub fn names_water(&self) -> bool {
        self.water_table.is_some() || self.drainage != Drainage::Unsaid || self.gives_drains()
    }

    /// Whether it has a `stop_when`.
    pub fn may_stop(&self) -> bool {
        self.stepping.is_some_and(|stepping| stepping.goal.is_some())
    }

    pub fn gives_drains(&self) -> bool {
        self.actions.iter().any(|action| matches!(action.what, Action::Drain(_)))
    }

    /// Whether its own drains give it a steady flow.
    pub fn starts_flow(&self) -> bool {
        self.gives_drains() && !self.drainage.is_coupled()
    }

    pub fn absorbs(&self) -> bool {
        self.actions.iter().any(|action| action.what == Action::Absorb)
    }
}

/// How the pore water answers strain.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Drainage {
    /// Drained, but a search for the factor of safety keeps the pore pressures that it is handed.
    Unsaid,
    Drained,
    Undrained,
    /// The loads change over the `ramp`, or else at once.
    Consolidating {
        duration: f64,
        ramp: Option<f64>,
    },
}

impl Drainage {
    pub fn is_coupled(self) -> bool {
        matches!(self, Self::Undrained | Self::Consolidating { .. })
    }

    pub fn duration(self) -> Option<f64> {
        if let Self::Consolidating { duration, .. } = self { Some(duration) } else { None }
    }
}

/// A boundary condition of flow.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Drain {
    Head(f64),
    PorePressure(f64),
    SeepageFace,
}

/// How an implicit stage divides its load into increments.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LoadStepping {
    pub steps: Option<u64>,
    pub arc_length: bool,
    pub goal: Option<StopCondition>,
}

/// The value of a probe that ends a stage.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct StopCondition {
    pub probe: usize,
    pub value: f64,
}

/// The time integration of an explicit stage, and the tolerance of either solver.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TimeControl {
    /// `None` to run until equilibrium.
    pub duration: Option<f64>,
    pub ramp: Option<f64>,
    pub damping: Option<f64>,
    pub time_step: Option<f64>,
    pub tolerance: f64,
}

/// A change to the supports, loads or velocities of a place.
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
    Drain(Drain),
}

/// An initial velocity field: translation, rotation and uniform expansion.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Launch {
    pub velocity: DVec2,
    pub spin: f64,
    pub expansion: f64,
}
