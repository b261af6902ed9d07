//! `summary.json`.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

use super::breakage::Sizes;
use super::cave::Cave;
use super::production::DrawpointSummary;
use super::shear_check::ShearCheck;
use super::status::Status;
use crate::ledger::Energy;
use crate::text::{amount, brief, printable};

/// Above this share, an energy error is pointed out.
pub const ENERGY_ERROR_LIMIT: f64 = 0.03;

/// The figures of a run, in SI units: the contents of `summary.json`.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Summary {
    /// The scenario's title.
    pub title: String,
    /// The version of goaf.
    pub version: String,
    /// How it ended.
    pub status: Status,
    /// Where and when a run failed, and what to try.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub failure: Option<String>,
    /// All that the checks and the run have warned of.
    #[serde(default)]
    pub warnings: Vec<String>,
    /// Simulated time. Stages that run until equilibrium take none.
    pub time: f64,
    /// The number of steps in all stages.
    pub steps: u64,
    /// The last time step used; 0 in an implicit stage.
    pub time_step: f64,
    /// The number of nodes in active regions.
    pub nodes: usize,
    /// The number of elements in active regions.
    pub elements: usize,
    /// The mass of the active regions, less what has been drawn.
    pub mass: f64,
    /// What mass scaling added to the smallest elements, to lengthen the time step.
    #[serde(default)]
    pub added_mass: f64,
    /// The number of pieces that are not bonded to each other.
    pub fragments: usize,
    /// If there are several fragments: their sizes, in groups. The most telling comes first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub fragment_sizes: Vec<Sizes>,
    /// The rock that has caved, if there are several fragments and gravity.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cave: Option<Cave>,
    /// What each `[[drawpoint]]` has taken.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub drawpoints: Vec<DrawpointSummary>,
    /// The length of new cracks, without joints.
    pub crack_length: f64,
    /// The deepest penetration of any contact at any step.
    pub max_penetration: f64,
    /// A hash of all that decides the run's future. Equal hashes mean equal bits.
    pub state_hash: String,
    /// A hash of the scenario's text, its overrides and the files that it names.
    #[serde(default)]
    pub scenario_hash: String,
    /// Each probe's last value, by name.
    pub probes: BTreeMap<String, f64>,
    /// In a case of a sweep: the least and the most that each has read at any step.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub extremes: BTreeMap<String, [f64; 2]>,
    /// The stages that have begun.
    pub stages: Vec<StageSummary>,
    /// The result of each `[[shear_check]]`, in its worst state.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub shear_checks: Vec<ShearCheck>,
    /// The scenario's `output.window`: x0, y0, x1, y1.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub window: Option<[f64; 4]>,
    /// The energy balance.
    pub energy: Energy,
    /// Wall time, summed over a run and each `resume` of it.
    pub timing: Timing,
    /// If it was asked for: each kind of work, with its seconds of wall time since the run last began or resumed.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub profile: Vec<(String, f64)>,
    /// With a profile that has explicit stages: the share of its time, implicit stages apart, in work that only one thread can do.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub serial_share: Option<f64>,
    /// With a profile of a run that was shared among ranks.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub exchange: Option<Exchange>,
}

/// What all the ranks together send in a step, on average, besides what output takes.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Exchange {
    /// Of all the messages.
    pub bytes: f64,
    /// From one rank to one other.
    pub messages: f64,
}

/// The figures at the end of a stage.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StageSummary {
    /// As in the scenario.
    pub name: String,
    /// The number of steps in this stage.
    pub steps: u64,
    /// The number of Newton iterations; 0 in an explicit stage.
    pub iterations: u64,
    /// In an implicit stage, the share of its changes that it has made.
    pub load_factor: Option<f64>,
    /// The largest residual that a step left, as a share of the loads, if that is over the `tolerance`.
    pub unbalance: Option<f64>,
    /// In a stage with `stop_when`, whether its probe reached the value.
    pub reached: Option<bool>,
    /// Whether the model snapped through that value, so that the stage ended well beyond it.
    #[serde(default)]
    pub overshot: bool,
    /// The mass of the active regions, less what has been drawn.
    pub mass: f64,
    /// The rock that has caved, in an explicit stage with gravity.
    #[serde(default)]
    pub cave: Option<Cave>,
    /// Each probe's last value, by name.
    pub probes: BTreeMap<String, f64>,
    /// In a stage with `find`: the middle of its bracket.
    #[serde(default)]
    pub factor_of_safety: Option<f64>,
    /// The highest factor at which the model stood, and the lowest at which it failed.
    #[serde(default)]
    pub factor_bracket: Option<[f64; 2]>,
    /// The factors that were tried, in order.
    #[serde(default)]
    pub trials: Vec<SafetyTrial>,
}

/// One trial in the search for a factor of safety.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[non_exhaustive]
#[serde(rename = "TrialSummary")]
pub struct SafetyTrial {
    /// What the strengths were divided by.
    pub factor: f64,
    /// Whether the model came to rest.
    pub stands: bool,
    /// The furthest that any node had moved since the stage began. Where it failed, this is only where the trial was given up.
    pub displacement: f64,
}

/// Where the wall time went.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Timing {
    /// Meshing, checking, and loading checkpoints.
    pub setup_seconds: f64,
    /// Stepping.
    pub solve_seconds: f64,
    /// Writing results and checkpoints.
    pub output_seconds: f64,
    /// The part of that spent on checkpoints.
    pub checkpoint_seconds: f64,
    /// The number of threads when the run last began or resumed.
    pub threads: usize,
    /// The number of processes then. It is 0 in the results of releases that had only one.
    #[serde(default)]
    pub ranks: usize,
}

impl Summary {
    /// Their name in a profile.
    pub(crate) const IMPLICIT_STAGES: &str = "implicit stages";

    pub(crate) fn seconds_outside_implicit_stages(&self) -> f64 {
        self.profile.iter().filter(|part| part.0 != Self::IMPLICIT_STAGES).map(|part| part.1).sum()
    }

    /// The warnings that follow from its own figures.
    pub(crate) fn doubts(&self) -> Vec<String> {
        let mut doubts = Vec::new();
        for stage in &self.stages {
            let unbalance = stage
                .unbalance
                .map(|share| format!("unconverged steps left up to {share:.0e} of the loads unbalanced"));
            let goal = match stage.reached {
                Some(false) => Some("`stop_when` was not reached".into()),
                _ => stage.overshot.then(|| "the model snapped past `stop_when`".into()),
            };
            doubts.extend(
                unbalance
                    .into_iter()
                    .chain(goal)
                    .map(|cause| format!("warning: in stage `{}`, {cause}", printable(&stage.name))),
            );
        }
        if self.energy.error > ENERGY_ERROR_LIMIT {
            doubts.push(format!(
"warning: the energy error is over {} %, so the steps have not followed all that happened\n  help: see in history.csv when it arose, and load more slowly or in shorter steps there", brief(100.0 * ENERGY_ERROR_LIMIT)));
        }
        doubts
    }
}

/// A few lines for a person to read.
impl fmt::Display for Summary {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let status = self.status.word();
        let Timing { setup_seconds, solve_seconds, output_seconds, .. } = self.timing;
        let wall = setup_seconds + solve_seconds + output_seconds;
        let is_explicit = self.stages.iter().any(|stage| stage.load_factor.is_none());
        let time = match is_explicit {
            true => format!(" at {} s,", brief(self.time)),
            false if self.time > 0.0 => format!(" at {},", amount(self.time, "s")),
            false => String::new(),
        };
        writeln!(
            out,
            "{}: {status}{time} after {} steps and {wall:.1} s of wall time",
            printable(&self.title),
            self.steps
        )?;
        writeln!(out, "  elements             {}", self.elements)?;
        if is_explicit {
            writeln!(out, "  fragments            {}", self.fragments)?;
            if let Some(Sizes { of, p20, p50, p80, .. }) =
                self.fragment_sizes.first().filter(|sizes| sizes.count > 2)
            {
                writeln!(
                    out,
                    "  P20, P50, P80        {}, {}, {} m, of {of} fragments",
                    brief(*p20),
                    brief(*p50),
                    brief(*p80)
                )?;
            }
            writeln!(out, "  new cracks           {} m", brief(self.crack_length))?;
            writeln!(out, "  deepest penetration  {} m", brief(self.max_penetration))?;
        }
        if let Some(Cave { area, bulking, air_gap, .. }) =
            self.cave.filter(|cave| cave.area > 0.0 && self.fragments > 2)
        {
            let pile = bulking
                .filter(|_| !self.drawpoints.is_empty())
                .map(|bulking| format!("; bulking {}, air gap {} m", brief(bulking), brief(air_gap)));
            writeln!(out, "  caved                {} m2{}", brief(area), pile.unwrap_or_default())?;
        }
        for DrawpointSummary { name, mass, p50, dilution, hang_ups, .. } in &self.drawpoints {
            let (name, mass, p50, count) =
                (printable(name), amount(*mass, "kg"), brief(*p50), hang_ups.len());
            writeln!(
                out,
                "  drawpoint {name:<10} {mass}, P50 {p50} m, dilution {:.1} %, hang-ups {count}",
                100.0 * dilution
            )?;
        }
        if self.added_mass > 0.0 {
            writeln!(out, "  added mass           {} %", brief(100.0 * self.added_mass / self.mass))?;
        }
        for stage in &self.stages {
            if let Some((factor, [stands, fails])) = stage.factor_of_safety.zip(stage.factor_bracket) {
                let name = printable(&stage.name);
                writeln!(
                    out,
                    "  stage {name:<14} factor of safety {factor:.2}: it stands at {stands:.3} and fails at {fails:.3}"
                )?;
                continue;
            }
            let Some(factor) = stage.load_factor else { continue };
            let goal = match stage.reached {
                None => "",
                Some(true) if stage.overshot => "; the model SNAPPED past `stop_when`",
                Some(true) => "; `stop_when` was reached",
                Some(false) => "; `stop_when` was NOT reached",
            };
            let residual = stage
                .unbalance
                .map(|share| format!("; steps left up to {share:.0e} unbalanced"))
                .unwrap_or_default();
            let (name, steps, iterations) = (printable(&stage.name), stage.steps, stage.iterations);
            writeln!(
                out,
                "  stage {name:<14} load factor {}, {steps} steps, {iterations} iterations{residual}{goal}",
                brief(factor)
            )?;
        }
        write!(out, "  energy error         {:.2} %", 100.0 * self.energy.error)?;
        if self.energy.error > ENERGY_ERROR_LIMIT {
            let limit = brief(100.0 * ENERGY_ERROR_LIMIT);
            write!(out, " (over {limit} %: see in history.csv when it arose, before trusting this run)")?;
            if !is_explicit {
                write!(out, "\n  The model may have snapped: control = \"arc-length\" would follow it.")?;
            }
        }
        for (name, &value) in &self.probes {
            write!(out, "\n  probe {:<14} {}", printable(name), brief(value))?;
        }
        for check @ ShearCheck { name, force, concrete, fibres, resistance, .. } in &self.shear_checks {
            let verdict = match check.passes(self.status) {
                Ok(true) => "passes",
                Ok(false) => "FAILS",
                Err(why) => {
                    write!(out, "\n  shear {:<14} no verdict: {why}", printable(name))?;
                    continue;
                }
            };
            let [force, concrete, fibres, resistance] =
                [force, concrete, fibres, resistance].map(|newtons| brief(1e-3 * newtons));
            write!(
                out,
                "\n  shear {:<14} {verdict}: {force} kN against {resistance} kN (concrete {concrete}, fibres {fibres})",
                printable(name)
            )?;
        }
        let total: f64 = self.profile.iter().map(|part| part.1).sum();
        for (work, seconds) in &self.profile {
            write!(out, "\n  time in {work:<17} {seconds:8.2} s {:5.1} %", 100.0 * seconds / total)?;
        }
        if let Some(share) = self.serial_share {
            let seconds = self.seconds_outside_implicit_stages();
            let label = if seconds < total { "serial, but for implicit" } else { "of that, serial" };
            write!(out, "\n  {label:<25} {:8.2} s {:5.1} %", share * seconds, 100.0 * share)?;
        }
        if let Some(Exchange { bytes, messages }) = self.exchange {
            write!(out, "\n  the ranks sent {:.1} kB a step, in {messages:.1} messages", bytes / 1e3)?;
        }
        Ok(())
    }
}
