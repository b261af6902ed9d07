//! Meshes a scenario and checks it, without solving.

use std::collections::BTreeMap;
use std::fmt;

use serde::Serialize;

use super::state::{Record, State};
use crate::capture::BoundaryConditions;
use crate::mesh::{Neighbour, centroid, least_sine};
use crate::model::build::Snapping;
use crate::model::{Ground, Model, build, staging};
use crate::scenario::{InputError, Plan, Problems, Scenario, limits};
use crate::solver::{Solver, StableStep};
use crate::text::{self, brief, printable};

/// Seconds per element and step on one thread, without and with much contact, on a 2025 server.
const COST: [f64; 2] = [2e-8, 1e-7];
/// Seconds per iteration there, over the number of unknowns to the power 1.3.
const IMPLICIT_COST: f64 = 1e-7;

/// What a scenario meshes to: the output of `goaf check`.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Check {
    /// Of all regions, whenever they are active.
    pub nodes: usize,
    /// Likewise.
    pub elements: usize,
    /// How many of those are `T3`, `T6`, `Q4` and `Q8`, where any are.
    pub forms: BTreeMap<String, usize>,
    /// How many stages the explicit solver runs.
    pub explicit_stages: usize,
    /// How many the implicit one does.
    pub implicit_stages: usize,
    /// Of all elements, in square metres.
    pub area: f64,
    /// The regions that have a material.
    pub groups: Vec<Group>,
    /// In metres.
    pub joint_length: f64,
    /// If there are `[[joint_traces]]`.
    pub snapping: Option<Snapping>,
    /// Of any element, in degrees.
    pub smallest_angle: f64,
    /// In metres.
    pub shortest_edge: f64,
    /// The stable step, in seconds.
    pub time_step: f64,
    /// Where the element that sets it is.
    pub time_step_at: [f64; 2],
    /// To the smallest elements, for the sake of that step, as a share of the whole mass.
    pub added_mass: f64,
    /// Of the stages that have a duration.
    pub steps: u64,
    /// The fewest elements across the process zone, E Gf / ft^2, of any rock that splits cohesively.
    pub elements_in_process_zone: Option<f64>,
    /// The fewest across the spacing of any joint set in rock that splits.
    pub elements_between_joints: Option<f64>,
    /// Likely slips in the scenario.
    pub warnings: Vec<String>,
}

/// A named part of a mesh.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Group {
    /// What places call it.
    pub name: String,
    /// 2 for a region, 1 for lines and 0 for nodes.
    pub dim: u8,
    /// Of its elements, lines or nodes.
    pub count: usize,
    /// In square metres.
    pub area: f64,
}

impl Check {
    /// Finds every fault that a run would find before its first step.
    pub fn of(scenario: &Scenario) -> Result<Self, InputError> {
        let (state, warnings) = prepare(scenario, |_| {})?;
        Ok(Self::describe(&state, &scenario.plan, warnings))
    }

    /// As [`Check::of`], with a PNG of the regions, joints, supports and loads.
    pub fn with_picture(scenario: &Scenario) -> Result<(Self, Vec<u8>), InputError> {
        let mut conditions = BoundaryConditions::default();
        let (state, warnings) = prepare(scenario, |model| conditions.add(model))?;
        let layout = conditions.into_layout(&state.model, &scenario.plan);
        let picture = layout.png(&scenario.plan, scenario.title()).map_err(|error| {
            InputError::plain(format!("cannot draw this model: {error}"), "check it without a picture")
        })?;
        Ok((Self::describe(&state, &scenario.plan, warnings), picture))
    }

    fn describe(state: &State, plan: &Plan, warnings: Vec<String>) -> Self {
        let (ground, stable) = (&state.model.ground, state.solver.stable_step(&state.model.ground, plan));
        let mut groups = plan
            .regions
            .iter()
            .map(|region| Group { name: region.name.clone(), dim: 2, count: 0, area: 0.0 })
            .collect::<Vec<_>>();
        ground.elements.iter().for_each(|element| groups[element.region as usize].area += element.area);
        let mut forms = BTreeMap::new();
        for cell in ground.all_cells() {
            groups[ground.elements[cell.first].region as usize].count += 1;
            *forms.entry(cell.form).or_default() += 1;
        }
        groups.retain(|group| group.count > 0);
        let joints = ground.edges().filter(|&edge| ground.edge(edge).neighbour == Neighbour::Joint);
        let steps = plan.stages.iter().filter_map(|stage| {
            Some(stage.time_control.duration? / stage.time_control.time_step.unwrap_or(stable.step))
        });
        let resolutions = build::Resolution::of(ground, plan);
        Self {
            elements_in_process_zone: resolutions
                .iter()
                .filter_map(|each| each.in_process_zone)
                .reduce(f64::min),
            elements_between_joints: resolutions
                .iter()
                .filter_map(|each| each.between_joints)
                .reduce(f64::min),
            nodes: ground.nodes.origin.len(),
            elements: forms.values().sum(),
            forms: forms.into_iter().map(|(form, count)| (format!("{form:?}"), count)).collect(),
            explicit_stages: plan.stages.iter().filter(|stage| stage.stepping.is_none()).count(),
            implicit_stages: plan.stages.iter().filter(|stage| stage.stepping.is_some()).count(),
            area: groups.iter().map(|group| group.area).sum(),
            groups,
            joint_length: joints.fold(0.0, |length, edge| length + 0.5 * ground.meshed_span(edge).length()),
            snapping: (!plan.joint_traces.is_empty()).then(|| Snapping::of(ground, plan, &plan.joint_traces)),
            smallest_angle: ground
                .elements
                .iter()
                .map(|element| least_sine(ground.unstrained_corners(element)))
                .fold(1.0, f64::min)
                .asin()
                .to_degrees(),
            shortest_edge: ground
                .edges()
                .map(|edge| ground.meshed_span(edge).length())
                .fold(f64::INFINITY, f64::min),
            time_step: stable.step,
            time_step_at: place_of(stable, ground).into(),
            added_mass: ground.added_mass() / ground.nodes.total_mass().max(f64::MIN_POSITIVE),
            steps: steps.map(|steps| (steps - 1e-4).ceil() as u64).sum(),
            warnings,
        }
    }
}

/// A few lines for a person to read.
impl fmt::Display for Check {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let forms: Vec<String> = self.forms.iter().map(|(form, count)| format!("{count} {form}")).collect();
        writeln!(
            out,
            "mesh       {} elements ({}), {} nodes, {} m2",
            self.elements,
            forms.join(", "),
            self.nodes,
            brief(self.area)
        )?;
        for group in self.groups.iter().take(20) {
            writeln!(
                out,
                "  {:<16} {} elements, {} m2",
                printable(&group.name),
                group.count,
                brief(group.area)
            )?;
        }
        if self.groups.len() > 20 {
            writeln!(out, "  and {} more regions", self.groups.len() - 20)?;
        }
        writeln!(out, "joints     {} m", brief(self.joint_length))?;
        if let Some(Snapping { vertices, moved, mean, most, lost }) = self.snapping {
            let [mean, most] = [mean, most].map(brief);
            writeln!(
                out,
                "snapping   moved {moved} of {vertices} mapped vertices, by {mean} m on average and {most} m at most; {lost} are left out"
            )?;
        }
        writeln!(
            out,
            "quality    smallest angle {:.1} degrees, shortest edge {} m",
            self.smallest_angle,
            brief(self.shortest_edge)
        )?;
        let spans = [
            (self.elements_in_process_zone, "in the process zone"),
            (self.elements_between_joints, "between joints"),
        ];
        let spans: Vec<String> = spans
            .iter()
            .filter_map(|(count, length)| Some(format!("{:.1} elements {length}", (*count)?)))
            .collect();
        if !spans.is_empty() {
            writeln!(out, "resolution {}", spans.join(", "))?;
        }
        if self.implicit_stages > 0 {
            let unknowns = 2.0 * self.nodes as f64;
            let seconds = IMPLICIT_COST * unknowns.powf(1.3);
            write!(
                out,
                "implicit   up to {unknowns} unknowns, about {seconds:.3} s of one core for each iteration"
            )?;
            if self.explicit_stages == 0 {
                return Ok(());
            }
            writeln!(out)?;
        }
        writeln!(
            out,
            "time step  {} s, set near {}",
            brief(self.time_step),
            text::point(self.time_step_at.into())
        )?;
        if self.added_mass > 0.0 {
            writeln!(
                out,
                "           with {} % of mass added to the smallest elements",
                brief(100.0 * self.added_mass)
            )?;
        }
        let [least, most] = COST.map(|cost| cost * self.elements as f64);
        match self.steps as f64 {
            0.0 => write!(
                out,
                "cost       about {:.2} to {:.2} s of one core for each 1,000 steps to equilibrium",
                1e3 * least,
                1e3 * most
            ),
            steps => write!(
                out,
                "cost       {steps} steps, about {:.1} to {:.1} s of one core, besides any settling",
                steps * least,
                steps * most
            ),
        }
    }
}

/// The state before the first stage, and all warnings. `show` sees the model as each stage loads it.
pub fn prepare(scenario: &Scenario, show: impl FnMut(&Model)) -> Result<(State, Vec<String>), InputError> {
    let mut problems = scenario.problems.clone();
    let state = build::model(&scenario.plan, &mut problems).map(|mut model| {
        let solver = Solver::new(&mut model.ground, &scenario.plan, &mut problems);
        let mut state = State { model, solver, begun: 0, record: Record::default(), search: None };
        look_ahead(&mut state, &scenario.plan, &mut problems, show);
        state
    });
    let warnings = problems.conclude(&scenario.source)?;
    Ok((
        state.ok_or_else(|| InputError::plain("the scenario cannot be meshed", "check its regions"))?,
        warnings,
    ))
}

/// Where the element that sets the step is, in the user's coordinates.
fn place_of(stable: StableStep, ground: &Ground) -> glam::DVec2 {
    centroid(ground.unstrained_corners(&ground.elements[stable.element])) + ground.offset
}

/// Checks the stages that are still to run.
pub fn look_ahead(state: &mut State, plan: &Plan, problems: &mut Problems, show: impl FnMut(&Model)) {
    staging::rehearse(&mut state.model, plan, state.begun, problems, show);
    let stable = state.solver.stable_step(&state.model.ground, plan);
    let at = text::point(place_of(stable, &state.model.ground));
    for stage in &plan.stages[state.stage()..] {
        let step = stage.time_control.time_step.unwrap_or(stable.step);
        if step > stable.step {
            let cause = format!(
                "`time_step` is above the stable step of {} s, which the element at {at} sets",
                brief(stable.step)
            );
            problems.refuse(
                stage.time_step_span,
                cause,
                format!("leave it out, or give at most {} s", brief(0.999 * stable.step)),
            );
        } else if let Some(steps) = stage
            .time_control
            .duration
            .map(|duration| duration / step)
            .filter(|steps| steps.is_nan() || *steps > limits::STEPS)
        {
            let cause = format!(
                "this stage would take {} steps of {} s; the limit is {}",
                brief(steps),
                brief(step),
                brief(limits::STEPS)
            );
            problems.refuse(
                stage.duration_span,
                cause,
                format!("shorten it, or coarsen the mesh at {at}; check the units of `young` and `density`"),
            );
        }
    }
}
