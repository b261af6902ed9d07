//! Reads the figures of a state whose stresses are up to date.

use std::collections::BTreeMap;

use super::state::State;
use crate::capture;
use crate::model::{Account, Failure, Probes};
use crate::output::{Frame, Sizes, StageSummary, Status, Summary};
use crate::scenario::Scenario;
use crate::text::{self, amount, brief, printable};

pub struct Reader<'a> {
    pub scenario: &'a Scenario,
    pub state: &'a State,
    pub probes: &'a mut Probes,
}

impl Reader<'_> {
    /// The time or the load factor, in words.
    pub fn moment(&self) -> String {
        match self.state.solver.implicit() {
            Some(solver) => format!("load factor {}", brief(solver.course.factor)),
            None => amount(self.state.time(&self.scenario.plan), "s"),
        }
    }

    pub fn frame(&self) -> Frame {
        let (plan, state) = (&self.scenario.plan, self.state);
        let stage: String = printable(&plan.stages[state.stage()].name).chars().take(60).collect();
        capture::frame(&state.model, state.time(plan), format!("{stage}, {}", self.moment()))
    }

    pub fn element_size(&self) -> f64 {
        capture::element_size(&self.state.model)
    }

    pub fn summary(&mut self, status: Status, failure: Option<Failure>) -> Summary {
        let present = self.stage_summary();
        let (state, time) = (self.state, self.state.time(&self.scenario.plan));
        let failure = failure.map(|Failure { cause, place }| {
            let ((what, cure), stage, step) =
                (cause.explain(), printable(&present.name), state.solver.steps());
            let when = match state.solver.implicit().map(|solver| &solver.course) {
                Some(course) if course.peak_factor > course.factor => {
                    format!(
                        "in stage `{stage}`, at load factor {}, after a peak of {}",
                        brief(course.factor),
                        brief(course.peak_factor)
                    )
                }
                Some(course) => format!(
                    "in stage `{stage}`, beyond load factor {}, the last that converged",
                    brief(course.factor)
                ),
                None => format!("in stage `{stage}`, at step {step} and time {} s", brief(time)),
            };
            format!(
                "error: {what}\n  --> {when}, in the material meshed at {}\n  help: {cure}",
                text::point(place)
            )
        });
        let (model, Account { max_penetration, ledger, .. }) =
            (&state.model, state.solver.account(&state.model));
        let mut stages = state.record.stages.clone();
        stages.extend((stages.len() < state.begun).then(|| present.clone()));
        let fragments = capture::fragments(model);
        let is_broken = fragments.len() > 1 && model.structure.is_none();
        let can_cave = is_broken && (fragments.len() > 2 || model.crack_length > 0.0);
        Summary {
            title: self.scenario.title().into(),
            version: env!("CARGO_PKG_VERSION").into(),
            status,
            failure,
            time,
            steps: state.solver.steps(),
            time_step: state.solver.explicit().map_or(0.0, |solver| solver.time_step),
            nodes: state.model.active_nodes(),
            elements: model
                .leading_triangles()
                .filter(|&first| model.is_active(&model.elements[first]))
                .count(),
            mass: present.mass,
            added_mass: model.added_mass(),
            fragments: fragments.len(),
            fragment_sizes: if is_broken {
                let oversize = self.scenario.plan.output.oversize;
                Sizes::of_groups(&fragments, self.element_size(), model.crack_length > 0.0, oversize)
            } else {
                Vec::new()
            },
            cave: can_cave.then(|| capture::cave(model)).flatten(),
            crack_length: state.model.crack_length,
            max_penetration,
            state_hash: state.hash(),
            scenario_hash: self.scenario.source.hash(),
            probes: present.probes,
            stages,
            shear_checks: self
                .scenario
                .plan
                .shear_checks
                .iter()
                .map(|section| model.check_shear(section))
                .collect(),
            energy: ledger,
            timing: state.record.timing,
            profile: Vec::new(),
        }
    }

    pub fn read_probes(&mut self) -> Vec<f64> {
        self.probes.read(
            &self.state.model,
            &self.scenario.plan.probes,
            self.state.begun,
            self.state.solver.progress(),
        )
    }

    pub fn stage_summary(&mut self) -> StageSummary {
        let values = self.read_probes();
        let (plan, state) = (&self.scenario.plan, self.state);
        let probes: BTreeMap<String, f64> =
            plan.probes.iter().map(|probe| probe.what.name.clone()).zip(values).collect();
        let (stage, course) =
            (&plan.stages[state.stage()], state.solver.implicit().map(|solver| &solver.course));
        StageSummary {
            name: stage.name.clone(),
            steps: course
                .map(|course| course.steps)
                .or(state.solver.explicit().map(|solver| solver.clock.steps))
                .unwrap_or(0),
            iterations: course.map_or(0, |course| course.iterations),
            load_factor: course.map(|course| course.factor),
            unbalance: course
                .filter(|course| course.excess > 1.0)
                .map(|course| course.excess * stage.pace.tolerance),
            overshot: course.is_some_and(|course| course.overshot),
            reached: stage
                .stepping
                .and_then(|stepping| stepping.goal)
                .and(course.filter(|course| course.is_over))
                .map(|course| course.reached_goal),
            mass: state.model.mass() - state.model.added_mass(),
            probes,
        }
    }
}
