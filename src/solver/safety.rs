//! The search for the factor of safety: trials at reduced strength, each from the last state that stood.

use glam::DVec2;
use serde::{Deserialize, Serialize};

use super::method::{Limit, Solver};
use crate::explicit::Profile;
use crate::model::{Cause, Distortion, Failure, Ground, Model};
use crate::scenario::Plan;

/// Factors are multiples of this, which is under 0.01 and exact in binary.
const RESOLUTION: f64 = 1.0 / 128.0;
/// Until a trial has failed the factor grows by this share, and from `AMPLE` on it doubles.
const GROWTH: f64 = 0.25;
const AMPLE: f64 = 4.0;
/// The search gives up beyond these.
const LEAST: f64 = 0.05;
const MOST: f64 = 100.0;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(rename = "SafetyTrial")]
pub struct Trial {
    pub factor: f64,
    pub stands: bool,
    /// The furthest that any node had moved since the stage began.
    pub displacement: f64,
    /// The factor of the state that it set out from, if that had stood.
    from: Option<f64>,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(rename = "SafetySearch")]
pub struct Search {
    pub trials: Vec<Trial>,
    /// The factor of the trial that is under way.
    pub present: Option<f64>,
    /// By triangle: how far it moved in the failure that bounds the factor, as a share of the furthest.
    pub mechanism: Vec<f32>,
    /// In the last state that stood: the distortion since the stage began, and the least pore pressure.
    #[serde(default)]
    pub distortion: f64,
    #[serde(default)]
    pub least_pressure: f64,
    /// The run's steps, and the nodes' positions, when the stage began.
    pub first_step: u64,
    start: Vec<DVec2>,
    /// The last state that stood, or else the stage's start.
    base: Option<Box<Snapshot>>,
    /// The state that later stages go on from, once `base` has passed it.
    kept: Option<Box<Snapshot>>,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(rename = "SafetySnapshot")]
struct Snapshot {
    model: Model,
    solver: Solver,
    factor: f64,
}

impl Snapshot {
    fn of(model: &Model, solver: &Solver, factor: f64) -> Option<Box<Self>> {
        Some(Box::new(Self { model: model.clone(), solver: solver.snapshot(), factor }))
    }

    fn put_back(&self, model: &mut Model, solver: &mut Solver) {
        model.clone_from(&self.model);
        solver.go_back_to(&self.solver, model);
    }
}

impl Search {
    /// Once the stage has begun. The `exempt` regions keep their strength.
    pub fn new(model: &mut Model, solver: &mut Solver, exempt: &[usize]) -> Self {
        model.ground.exempt(exempt);
        let base = Snapshot::of(model, solver, 1.0);
        solver.begin_trial(model, 1.0);
        Self {
            trials: Vec::new(),
            present: Some(1.0),
            mechanism: Vec::new(),
            distortion: 0.0,
            least_pressure: 0.0,
            first_step: solver.standing().steps,
            start: model.ground.nodes.motion.iter().map(|motion| motion.position).collect(),
            base,
            kept: None,
        }
    }

    /// Goes on with the present trial, and begins the next or ends the stage once it has a verdict.
    pub fn advance(
        &mut self,
        model: &mut Model,
        solver: &mut Solver,
        plan: &Plan,
        limit: Limit,
        profile: &mut Profile,
    ) -> Result<(), Failure> {
        let (Some(factor), Some(base)) = (self.present, &self.base) else {
            unreachable!("the search is under way")
        };
        let Some(stands) = solver.advance_trial(model, limit, profile)? else { return Ok(()) };
        // Ground that hardens, or dilates undrained, would come to rest at any factor if it could move far enough.
        let (distortion, is_too_far) = if stands { self.distortion_of(&model.ground) } else { (0.0, false) };
        // What the stage's own loads have done is no failure of a later trial.
        let was_near = self.highest_standing().is_some() && self.distortion <= Distortion::MOST;
        let stands = stands && !(was_near && is_too_far);
        let displacement = moves(&model.ground, self.start.iter().copied()).fold(0.0, f64::max);
        let trial = Trial { factor, stands, displacement, from: self.highest_standing() };
        if stands {
            (self.distortion, self.least_pressure) = (distortion, least_pressure(&model.ground));
            let before = std::mem::replace(&mut self.base, Snapshot::of(model, solver, factor));
            self.kept = self.kept.take().or(before.filter(|_| factor > 1.0));
        } else {
            self.mechanism = mechanism(&model.ground, &base.model.ground);
            base.put_back(model, solver);
        }
        self.trials.push(trial);
        let reached = self.highest_standing();
        match (self.next_factor(), reached) {
            (Some(next), _) => {
                self.present = Some(next);
                solver.begin_trial(model, next / reached.unwrap_or(1.0));
            }
            (None, Some(_)) => self.finish(model, solver, plan),
            (None, None) => {
                // Resuming tries the last factor again, and so fails as this does.
                solver.begin_trial(model, factor);
                let furthest = (0..self.mechanism.len())
                    .max_by(|&a, &b| self.mechanism[a].total_cmp(&self.mechanism[b]));
                return Err(Failure::in_element(Cause::NothingStands, &model.ground, furthest.unwrap_or(0)));
            }
        }
        Ok(())
    }

    /// Since the stage began, and whether that has left small strain. A node that a crack has made since counts as at rest.
    fn distortion_of(&self, ground: &Ground) -> (f64, bool) {
        let moved = |corner| {
            let node = ground.node(corner);
            self.start.get(node as usize).map_or(DVec2::ZERO, |start| ground.position(node) - start)
        };
        let distortion = Distortion::of(ground, moved);
        (distortion.size, distortion.leaves_small_strain(ground, moved))
    }

    /// The highest factor that stood and the lowest that failed beyond it, once the search has ended with both.
    pub fn bracket(&self) -> Option<[f64; 2]> {
        Some([self.highest_standing()?, self.lowest_failure()?.factor]).filter(|_| self.present.is_none())
    }

    pub fn highest_standing(&self) -> Option<f64> {
        self.trials.iter().rfind(|trial| trial.stands).map(|trial| trial.factor)
    }

    /// The latest, if one factor was tried twice.
    fn lowest_failure(&self) -> Option<&Trial> {
        let beyond = self.trials.iter().rev().filter(|trial| Some(trial.factor) > self.highest_standing());
        beyond.min_by(|a, b| a.factor.total_cmp(&b.factor))
    }

    fn next_factor(&self) -> Option<f64> {
        let next = match (self.highest_standing(), self.lowest_failure()) {
            (Some(stands), None) if stands < MOST => {
                (stands * (1.0 + if stands < AMPLE { GROWTH } else { 1.0 })).min(MOST)
            }
            (None, Some(fails)) if fails.factor > LEAST => (fails.factor - GROWTH).max(0.5 * fails.factor),
            (Some(stands), Some(fails)) if fails.factor - stands > RESOLUTION => {
                stands.midpoint(fails.factor)
            }
            // A long leap can fail by its own impetus, so the last failure must set out from the factor below it.
            (Some(stands), Some(fails)) if fails.from != Some(stands) => fails.factor,
            _ => return None,
        };
        Some((next / RESOLUTION).round() * RESOLUTION)
    }

    /// Leaves the model at full strength, in its state at a factor of 1 or else in the last that stood.
    fn finish(&mut self, model: &mut Model, solver: &mut Solver, plan: &Plan) {
        let last = self.kept.take().or(self.base.take()).expect("a state has stood");
        last.put_back(model, solver);
        solver.end_search(model, plan, last.factor);
        (self.present, self.base, self.start) = (None, None, Vec::new());
    }
}

/// How far each node is from where it was.
fn moves(ground: &Ground, from: impl Iterator<Item = DVec2>) -> impl Iterator<Item = f64> {
    ground.nodes.motion.iter().zip(from).map(|(motion, from)| motion.position.distance(from))
}

/// Or 0, if none is negative.
fn least_pressure(ground: &Ground) -> f64 {
    let wet = ground.active_elements().filter(|(index, _)| ground.is_wet(*index));
    let nodes = wet.flat_map(|(_, element)| element.nodes);
    nodes.map(|node| ground.water.nodes[node as usize].pressure).fold(0.0, f64::min)
}

fn mechanism(failed: &Ground, before: &Ground) -> Vec<f32> {
    let pairs = failed.elements.iter().zip(&before.elements);
    let moved: Vec<f64> = pairs
        .map(|(now, then)| {
            let each =
                failed.corners(now).into_iter().zip(before.corners(then)).map(|(now, then)| now - then);
            // An element that was cut has lost a corner.
            if now.area == then.area && before.is_active(then) { each.sum::<DVec2>().length() } else { 0.0 }
        })
        .collect();
    let furthest = moved.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    moved.into_iter().map(|moved| (moved / furthest) as f32).collect()
}
