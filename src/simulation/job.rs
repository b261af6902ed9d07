//! The processes of an MPI job. The first runs the scenario as one process would, and orders the others' steps.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use serde::{Deserialize, Serialize};

use super::state::State;
use super::threads;
use crate::compute::ranks::{Ranks, Traffic, World};
use crate::compute::team;
use crate::model::Model;
use crate::scenario::{InputError, Scenario, Source};
use crate::solver::{Limit, Profile, Solver};

/// The work is dealt out again once the busiest rank has this share more than when it was last dealt...
const IMBALANCE: f64 = 0.05;
/// ...but no sooner than this many steps, since that takes about as long as fifty do.
const LEAST_STEPS: u64 = 1000;

/// This process's place among those that `mpirun` has started. It needs the Cargo feature `mpi`.
///
/// The first puts it in its [`Options`](crate::Options), and the others [`serve`](Self::serve). The job ends when the first drops it.
#[derive(Clone)]
pub struct Job(Arc<Membership>);

struct Membership(World);

#[derive(Serialize, Deserialize)]
enum Order {
    Read(Box<Source>),
    TakePart,
    Advance { stage: usize, limit: Limit },
    Show { is_for_frame: bool },
    Reunite,
    Leave,
}

/// What each rank tells the rest after its steps.
#[derive(Serialize, Deserialize)]
struct Report {
    is_told_to_stop: bool,
    load: f64,
    traffic: Traffic,
}

impl Job {
    /// `None` unless this process is one of several that were started together, and goaf was built for that.
    pub fn join() -> Option<Self> {
        let world = (World::launched() > 1).then(World::join).flatten();
        world.filter(|world| world.size > 1).map(|world| Self(Arc::new(Membership(world))))
    }

    /// How many processes were started together with this one, whether or not they can be joined.
    pub fn launched() -> usize {
        World::launched()
    }

    /// Whether this is the process that reads the input and writes the results.
    pub fn is_first(&self) -> bool {
        self.0.0.rank == 0
    }

    /// Works for the first process until that has ended. Setting `stop` stops the whole run with a checkpoint.
    pub fn serve(&self, threads: Option<usize>, stop: &AtomicBool) -> Result<(), InputError> {
        let (ranks, mut scenario) = (self.ranks(), None);
        loop {
            match ranks.receive(0) {
                Order::Read(source) => scenario = Some(Scenario::stored(*source)?),
                Order::TakePart => {
                    let (scenario, (model, solver)) =
                        (scenario.as_ref().expect("it comes first"), Solver::take_part(ranks));
                    let pool = threads::pool(threads, model.ground.elements.len() / ranks.count)?;
                    if !pool.install(|| team::lead(|| work(ranks, scenario, (model, solver), stop))) {
                        return Ok(());
                    }
                }
                _ => return Ok(()),
            }
        }
    }

    fn ranks(&self) -> Ranks {
        self.0.ranks()
    }
}

/// Follows orders until its part is taken back. Returns whether the job goes on.
fn work(
    ranks: Ranks,
    scenario: &Scenario,
    (mut model, mut solver): (Model, Solver),
    stop: &AtomicBool,
) -> bool {
    loop {
        match ranks.receive(0) {
            Order::Advance { stage, limit } => {
                Traffic::take();
                // Every rank meets a failure, and the first tells of it.
                _ = solver.advance(&mut model, (&scenario.plan, stage), limit, &mut Profile::default());
                report(ranks, &solver, stop);
            }
            Order::Show { is_for_frame } => solver.show(&mut model, is_for_frame),
            Order::Reunite => {
                solver.reunite(&mut model);
                return true;
            }
            _ => return false,
        }
    }
}

fn report(ranks: Ranks, solver: &Solver, stop: &AtomicBool) -> Vec<Report> {
    let is_told_to_stop = stop.load(Ordering::Relaxed);
    ranks.gather(vec![Report { is_told_to_stop, load: solver.load(), traffic: Traffic::take() }])
}

impl Membership {
    fn ranks(&self) -> Ranks {
        Ranks { own: self.0.rank, count: self.0.size }
    }
}

impl Drop for Membership {
    fn drop(&mut self) {
        let ranks = self.ranks();
        if ranks.own == 0 && !std::thread::panicking() {
            ranks.send(&ranks.others(), &Order::Leave);
        }
    }
}

impl std::fmt::Debug for Job {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.ranks().fmt(out)
    }
}

/// The first rank's command of the others, for one run. By default there are none.
#[derive(Debug, Default)]
pub(super) struct Crew {
    ranks: Ranks,
    stop: Arc<AtomicBool>,
    /// The step at which the work was last dealt out, and the busiest rank's load over the mean just after.
    dealt: Option<(u64, f64)>,
    /// Between all ranks, and the steps that it was for.
    pub traffic: (Traffic, u64),
}

impl Crew {
    pub fn of(job: &Job, scenario: &Scenario, stop: &Arc<AtomicBool>) -> Self {
        let crew = Self { ranks: job.ranks(), stop: Arc::clone(stop), ..Self::default() };
        crew.order(&Order::Read(scenario.source.clone().into()));
        crew
    }

    pub fn size(&self) -> usize {
        self.ranks.count
    }

    fn order(&self, order: &Order) {
        self.ranks.send(&self.ranks.others(), order);
    }

    /// Has the others take the same `steps` as the first, if the present stage can be shared.
    pub fn step_together<T>(
        &mut self,
        state: &mut State,
        limit: Limit,
        steps: impl FnOnce(&mut State) -> T,
    ) -> T {
        if self.ranks.is_alone() || !state.solver.is_explicit() || !Solver::can_share(&state.model) {
            return steps(state);
        }
        if !state.solver.is_shared() {
            self.order(&Order::TakePart);
            state.solver.hand_out(&mut state.model, self.ranks);
            self.dealt = None;
        }
        self.order(&Order::Advance { stage: state.stage(), limit });
        let (before, _) = (state.steps(), Traffic::take());
        let outcome = steps(state);
        let reports = report(self.ranks, &state.solver, &self.stop);
        let (traffic, steps) = &mut self.traffic;
        *steps += state.steps() - before;
        for Report { is_told_to_stop, traffic: own, .. } in &reports {
            self.stop.fetch_or(*is_told_to_stop, Ordering::Relaxed);
            (traffic.bytes, traffic.messages) = (traffic.bytes + own.bytes, traffic.messages + own.messages);
        }
        let loads = || reports.iter().map(|report| report.load);
        let imbalance = loads().fold(0.0, f64::max) * reports.len() as f64 / loads().sum::<f64>();
        let (since, at_first) = *self.dealt.get_or_insert((before, imbalance));
        if imbalance > at_first + IMBALANCE && state.steps() >= since + LEAST_STEPS {
            self.reunite(state);
        }
        outcome
    }

    /// Lets the `state` be read for a row, or for a frame.
    pub fn show(&self, state: &mut State, is_for_frame: bool) {
        if state.solver.is_shared() {
            self.order(&Order::Show { is_for_frame });
            state.solver.show(&mut state.model, is_for_frame);
        }
    }

    /// Makes the `state` whole. The next step deals it out afresh.
    pub fn reunite(&self, state: &mut State) {
        if state.solver.is_shared() {
            self.order(&Order::Reunite);
            state.solver.reunite(&mut state.model);
        }
    }
}
