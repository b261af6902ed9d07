//! Reads the figures of a state.

use std::collections::BTreeMap;

use glam::DVec2;

use super::state::State;
use crate::capture;
use crate::ledger::Account;
use crate::mesh::Bounds;
use crate::model::{Cause, Failure, Probes};
use crate::output::report::Scales;
use crate::output::{Frame, Production, SafetyTrial, ShearCheck, Sizes, StageSummary, Status, Summary};
use crate::scenario::{Scenario, Section};
use crate::solver::Search;
use crate::text::{self, amount, brief, printable};

pub struct Reader<'a> {
    pub scenario: &'a Scenario,
    pub state: &'a State,
    pub probes: &'a mut Probes,
}

impl Reader<'_> {
    /// The time or the load factor, in words.
    pub fn moment(&self) -> String {
        let standing = self.state.solver.standing();
        match (&self.state.search, standing.loading) {
            (Some(search), _) => match (search.present, search.bracket()) {
                (Some(factor), _) => format!("a trial factor of {factor:.2}"),
                (None, Some([stands, _])) if stands < 1.0 => {
                    format!("the last factor that stood, {stands:.2}")
                }
                (None, Some([stands, fails])) => {
                    format!("full strength, with a factor of safety of {:.2}", stands.midpoint(fails))
                }
                (None, None) => "full strength".into(),
            },
            (None, Some(loading)) if loading.elapsed.is_none() => {
                format!("load factor {}", brief(standing.progress))
            }
            _ => amount(self.state.time(&self.scenario.plan), "s"),
        }
    }

    pub fn frame(&self) -> Frame {
        let (plan, state) = (&self.scenario.plan, self.state);
        let stage: String = printable(&plan.stages[state.stage()].name).chars().take(60).collect();
        let caption = format!("{stage}, {}", self.moment());
        let mut frame =
            capture::frame(state.solution(), plan, state.solver.face_wear(), state.time(plan), caption);
        if plan.stages.iter().any(|stage| stage.safety.is_some()) {
            let moved = state.search.as_ref().map_or(&[][..], |search| &search.mechanism);
            frame.fields.push(capture::mechanism(&state.model.ground, moved));
        }
        frame
    }

    pub fn production(&self) -> Production {
        capture::production(&self.state.model, &self.state.record.subsidence)
    }

    pub fn scales(&self) -> Scales {
        let ground = &self.state.model.ground;
        Scales {
            element_size: capture::element_size(ground),
            caved_drop: capture::caved_drop(ground, &self.scenario.plan),
        }
    }

    pub fn summary(&mut self, status: Status, failure: Option<Failure>) -> Summary {
        let present = self.stage_summary();
        let (state, time) = (self.state, self.state.time(&self.scenario.plan));
        let (ground, standing) = (&state.model.ground, state.solver.standing());
        let Account { max_penetration, ledger, .. } = state.solver.account(ground);
        let mut stages = state.record.stages.clone();
        stages.extend((stages.len() < state.begun).then(|| present.clone()));
        let fragments = capture::fragments(&state.model);
        let is_broken = fragments.len() > 1 && standing.loading.is_none();
        let can_cave = is_broken && (fragments.len() > 2 || ground.crack_length > 0.0);
        let plan = &self.scenario.plan;
        let mut summary = Summary {
            warnings: state.record.warnings.clone(),
            extremes: state.record.extremes.clone().unwrap_or_default(),
            title: self.scenario.title().into(),
            version: env!("CARGO_PKG_VERSION").into(),
            status,
            failure: failure.map(|failure| self.explain(failure, &present.name)),
            time,
            steps: standing.steps,
            time_step: standing.clock.map_or(0.0, |clock| clock.time_step),
            nodes: ground.nodes.active_count(),
            elements: ground.active_cells().count(),
            mass: present.mass,
            added_mass: ground.added_mass(),
            fragments: fragments.len(),
            fragment_sizes: if is_broken {
                let caved_drop = capture::caved_drop(ground, plan);
                Sizes::of_groups(&fragments, caved_drop, ground.crack_length > 0.0, plan.output.oversize)
            } else {
                Vec::new()
            },
            cave: present.cave.filter(|_| can_cave || !plan.drawpoints.is_empty()),
            drawpoints: self.production().summaries(plan),
            crack_length: ground.crack_length,
            max_penetration,
            state_hash: state.hash(),
            scenario_hash: self.scenario.source.hash(),
            probes: present.probes,
            stages,
            shear_checks: plan.shear_checks.iter().map(|section| self.shear_check(section).0).collect(),
            window: plan.output.window.map(|Bounds { min, max }| [min.x, min.y, max.x, max.y]),
            energy: ledger,
            timing: state.record.timing,
            profile: Vec::new(),
            serial_share: None,
            exchange: None,
        };
        summary.warnings.extend(summary.doubts());
        summary
    }

    /// With the worst force so far, the present one included, and the number of its stage.
    fn shear_check(&self, section: &Section) -> (ShearCheck, usize) {
        let present = capture::shear_check(self.state.solution(), section);
        let earlier = self.state.record.worst_shears.iter().find(|worst| worst.0 == section.ends);
        let (force, stage) = (earlier.map(|worst| (worst.1, worst.2)))
            .filter(|worst| present.is_absent || worst.0 >= present.force)
            .unwrap_or((present.force, self.state.stage()));
        let name = Some(self.scenario.plan.stages[stage].name.clone());
        (
            ShearCheck { force, stage: name, is_absent: present.is_absent && earlier.is_none(), ..present },
            stage,
        )
    }

    pub fn worst_shears(&self) -> Vec<([DVec2; 2], f64, usize)> {
        let checks =
            self.scenario.plan.shear_checks.iter().map(|section| (section.ends, self.shear_check(section)));
        checks
            .filter(|(_, (check, _))| !check.is_absent)
            .map(|(ends, (check, stage))| (ends, check.force, stage))
            .collect()
    }

    /// What went wrong, when and where, and what to try.
    fn explain(&self, Failure { cause, place }: Failure, stage: &str) -> String {
        let ((what, cure), standing) = (cause.explain(), self.state.solver.standing());
        let factor = brief(standing.progress);
        let when = match standing.loading {
            _ if self.state.trial_factor().is_some() => format!("at {}", self.moment()),
            Some(loading) if loading.elapsed.is_some_and(|elapsed| elapsed > 0.0) => {
                format!("beyond {} and load factor {factor}", self.moment())
            }
            Some(loading) if loading.peak_factor > standing.progress => {
                format!("at load factor {factor}, after a peak of {}", brief(loading.peak_factor))
            }
            Some(_) if matches!(cause, Cause::Mechanism | Cause::LargeStrain) => {
                format!("beyond load factor {factor}, the last that was sound")
            }
            Some(_) => format!("beyond load factor {factor}, the last that converged"),
            None => format!(
                "at step {} and time {} s",
                standing.steps,
                brief(self.state.time(&self.scenario.plan))
            ),
        };
        let (stage, place) = (printable(stage), text::point(place));
        format!(
            "error: {what}\n  --> in stage `{stage}`, {when}, in the material meshed at {place}\n  help: {cure}"
        )
    }

    pub fn read_probes(&mut self) -> Vec<f64> {
        self.probes.read(
            self.state.solution(),
            (&self.scenario.plan, &self.scenario.plan.probes),
            self.state.begun,
            self.state.solver.standing().progress,
        )
    }

    pub fn probes_by_name(&mut self) -> BTreeMap<String, f64> {
        let values = self.read_probes();
        self.scenario.plan.probes.iter().map(|probe| probe.what.name.clone()).zip(values).collect()
    }

    pub fn stage_summary(&mut self) -> StageSummary {
        let probes = self.probes_by_name();
        let (plan, state) = (&self.scenario.plan, self.state);
        let (stage, standing) = (&plan.stages[state.stage()], state.solver.standing());
        let (loading, has_goal) = (standing.loading, stage.may_stop());
        let bracket = state.search.as_ref().and_then(Search::bracket);
        let trials = state.search.iter().flat_map(|search| &search.trials);
        StageSummary {
            name: stage.name.clone(),
            steps: state
                .search
                .as_ref()
                .map_or(standing.stage_steps, |search| standing.steps - search.first_step),
            factor_of_safety: bracket.map(|[stands, fails]| stands.midpoint(fails)),
            factor_bracket: bracket,
            trials: trials
                .map(|trial| SafetyTrial {
                    factor: trial.factor,
                    stands: trial.stands,
                    displacement: trial.displacement,
                })
                .collect(),
            iterations: loading.map_or(0, |loading| loading.iterations),
            load_factor: loading.map(|_| standing.progress),
            unbalance: (loading.filter(|loading| loading.residual_ratio > 1.0))
                .map(|loading| loading.residual_ratio * stage.time_control.tolerance),
            overshot: loading.is_some_and(|loading| loading.overshot),
            reached: loading
                .filter(|_| has_goal && standing.stage_is_over)
                .map(|loading| loading.reached_goal),
            mass: state.model.ground.nodes.total_mass() - state.model.ground.added_mass(),
            cave: loading.is_none().then(|| capture::cave(&state.model, plan)).flatten(),
            probes,
        }
    }
}
