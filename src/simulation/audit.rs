//! The checks between stages.

use glam::DVec2;

use super::state::State;
use crate::ledger::LEAST_STRAIN;
use crate::material::Analysis;
use crate::mesh::{ElementType, centroid, sorted};
use crate::model::{Distortion, Ground, Model, Solution, water};
use crate::scenario::{Plan, Stage};
use crate::solver::{Search, Solver};
use crate::text::{self, amount, brief, printable};

/// A load may lose this share. The reactions may miss the loads by that of all their sizes, or by ten times a looser `tolerance`.
const MOST_MISSED: f64 = 0.005;
const TOLERANCES: f64 = 10.0;
/// Beyond this rotation or relative displacement, what small strain leaves out is over about 5 %.
const DOUBTFUL_DISTORTION: f64 = 0.1;
/// The damping may resist a `move` by this share of its static force.
const DOUBTFUL_DRAG: f64 = 0.1;
/// Soil flows once its plastic strain is this many times its elastic strain.
const FLOWING: f64 = 3.0;
/// A mechanism is what moves by this share of the most. It is barely resolved if it has fewer elements than this.
const MOVING: f32 = 0.2;
const FEW_ELEMENTS: usize = 8;
/// Water bears no more suction than the atmosphere's pressure.
const CAVITATION: f64 = 101_325.0;
/// Less suction than this is worth less than the cohesion of any soil.
const SUCTION: f64 = 1e3;

/// Of the stage that has just ended.
pub fn warnings(state: &State, plan: &Plan) -> Vec<String> {
    let (stage, standing, ground) =
        (&plan.stages[state.stage()], state.solver.standing(), &state.model.ground);
    let (is_implicit, mut found) = (stage.stepping.is_some(), Vec::new());
    if stage.time_control.duration.is_none() && standing.progress == 1.0 {
        let (missed, size) = unbalance(state.solution(), is_implicit);
        if missed.length() > MOST_MISSED.max(TOLERANCES * stage.time_control.tolerance) * size {
            let axis = missed.abs().max_position();
            found.push((
                format!(
                    "the reactions miss the loads as given, by {} along {}",
                    amount(missed[axis], "N"),
                    ["x", "y"][axis]
                ),
                "see whether a `force` has lost nodes to digging; lower `mass_scaling` or the `tolerance`",
            ));
        }
    }
    for (kind, share, near) in state.model.loads.losses().filter(|loss| loss.1 > MOST_MISSED) {
        found.push((
            format!(
                "pieces that broke away, first near {}, have shed {} % of a {kind}",
                text::point(near + ground.offset),
                brief((1e3 * share).round() / 10.0)
            ),
            "no other face takes that part over: to keep a load whole, apply it through a platen that has a `body` of its own",
        ));
    }
    if let Some([share, duration]) =
        standing.clock.and_then(|clock| clock.drag).filter(|own| own[0] > DOUBTFUL_DRAG)
    {
        found.push((
            format!(
                "the damping added {} % to the force of its `move`, which took {}, while the ground slid or yielded",
                brief((100.0 * share).round()),
                amount(duration, "s")
            ),
            "that share falls as the time grows: give the stage a longer `ramp`",
        ));
    }
    if standing.loading.is_some_and(|path| path.is_unsettled) {
        found.push((
            "cracks were still running under the whole load, so they may be wider, or it may collapse".into(),
            "give the stage more `steps`",
        ));
    }
    let distortion = is_implicit.then(|| Distortion::of(ground, |corner| ground.displacement(corner)));
    if let Some(Distortion { size, triangle }) = distortion.filter(|own| own.size > DOUBTFUL_DISTORTION) {
        let at = text::point(centroid(ground.meshed_corners(&ground.elements[triangle])) + ground.offset);
        found.push((
            format!("the material near {at} has turned or moved by {} % of its size, and implicit stages take that as small", brief((100.0 * size).round())),
            "check the result with solver = \"explicit\", which follows large displacements",
        ));
    }
    if let Some(region) = (!is_implicit).then(|| flowing(state.solution())).flatten() {
        found.push((
            format!(
                "`{}` has flowed in three-node triangles, which lock, and may bear far too much",
                printable(&plan.regions[region].name)
            ),
            "check the load with solver = \"implicit\" on T6, Q4 or Q8 elements",
        ));
    }
    found.extend(state.search.iter().flat_map(|search| of_search(search, ground, stage)));
    if stage.drainage.is_coupled() {
        found.extend(of_pore_water(&state.model, stage));
    }
    let name = printable(&stage.name);
    found
        .into_iter()
        .map(|(cause, cure)| format!("warning: after stage `{name}`, {cause}\n  help: {cure}"))
        .collect()
}

/// What happened, and what to try.
type Finding = (String, &'static str);

fn of_search(search: &Search, ground: &Ground, stage: &Stage) -> Vec<Finding> {
    let Some([stands, _]) = search.bracket() else {
        let most = brief(search.highest_standing().unwrap_or_default());
        let cause = format!(
            "there is no factor of safety: the model still stands with its strengths divided by {most}"
        );
        return vec![(
            cause,
            "see that it has weight or loads, and that what should fail is not elastic, concrete or in `except`",
        )];
    };
    let mut found = Vec::new();
    if stands < 1.0 {
        found.push((
            "the factor of safety is under 1, so its results are of the last state that stood, with more strength than it has".into(),
            "strengthen the model, or follow its failure in a stage with solver = \"explicit\"",
        ));
    }
    if search.distortion > DOUBTFUL_DISTORTION {
        found.push((
            format!(
                "the model stands at its factor of safety only once it has turned or moved by {} % of its size",
                brief((100.0 * search.distortion).round())
            ),
            "see the `displacement` of the `trials`, and take the factor at one that is tolerable",
        ));
    }
    if stage.drainage.is_coupled() && search.least_pressure < -CAVITATION {
        found.push((
            format!(
                "the factor of safety counts on a pore pressure of {}, at which water would cavitate",
                amount(search.least_pressure, "Pa")
            ),
            "the strength that this suction gives is not real: set the `dilation` to 0, or check the stage drained",
        ));
    }
    let moving: Vec<usize> = (0..search.mechanism.len().min(ground.elements.len()))
        .filter(|&own| search.mechanism[own] > MOVING)
        .collect();
    let cells = sorted(moving.iter().map(|&triangle| ground.cells.index_of(triangle))).len();
    if let Some(&first) = moving
        .first()
        .filter(|_| cells < FEW_ELEMENTS && ground.active_cells().count() > FEW_ELEMENTS * FEW_ELEMENTS)
    {
        let at = text::point(centroid(ground.meshed_corners(&ground.elements[first])) + ground.offset);
        found.push((
            format!("the factor of safety is that of only {cells} elements near {at}, and may hide a larger failure"),
            "refine the mesh there, or make that part a region and name it in `except`",
        ));
    }
    let locks = |&triangle: &usize| {
        ground.law(triangle).flows() && ground.cell_over(triangle).form == ElementType::T3
    };
    if moving.iter().any(locks) {
        found.push((
            "the failure runs through three-node triangles, which lock, so the factor of safety may be too high".into(),
            "check it with solver = \"implicit\" on six-node triangles, before any explicit stage",
        ));
    }
    if stage.stepping.is_none() && moving.iter().any(|&triangle| ground.law(triangle).is_clay()) {
        found.push((
            "an explicit trial takes clay that is hardening for failed, so the factor of safety may be far too low".into(),
            "check it with solver = \"implicit\"",
        ));
    }
    let nodes = moving.iter().filter(|_| !ground.water.is_dry()).flat_map(|&own| ground.elements[own].nodes);
    let least = nodes.map(|node| ground.water.nodes[node as usize].pressure).fold(0.0, f64::min);
    if least < -SUCTION && !stage.drainage.is_coupled() {
        found.push((
            format!(
                "the factor of safety counts on a suction of up to {}, which rain would take away",
                amount(-least, "Pa")
            ),
            "check it with drainage = \"drained\"",
        ));
    }
    found
}

/// Of a stage that coupled flow and strain.
fn of_pore_water(Model { ground, drains, .. }: &Model, stage: &Stage) -> Vec<Finding> {
    let (mut found, mut is_wet) = (Vec::new(), vec![false; ground.water.nodes.len()]);
    let (wet, dry): (Vec<_>, Vec<_>) = ground.active_elements().partition(|(index, _)| ground.is_wet(*index));
    wet.iter().flat_map(|(_, element)| element.nodes).for_each(|node| is_wet[node as usize] = true);
    let place = |node: u32| text::point(ground.origin(node) + ground.offset);
    let pressure = |node: &u32| ground.water.nodes[*node as usize].pressure;
    let least =
        wet.iter().flat_map(|(_, element)| element.nodes).min_by(|a, b| pressure(a).total_cmp(&pressure(b)));
    if let Some(node) = least.filter(|node| pressure(node) < -CAVITATION) {
        found.push((
            format!("the pore pressure near {} is {}, at which water would cavitate", place(node), amount(pressure(&node), "Pa")),
            "the strength that this suction gives is not real: lower the `dilation`, or check the stage drained",
        ));
    }
    let (conditions, meets_dry) = (drains.conditions(ground), water::meets_dry_ground(ground));
    let is_outlet =
        |node: u32| conditions[node as usize].0 != water::Condition::Sealed || meets_dry[node as usize];
    if stage.drainage.duration().is_some()
        && !wet.iter().flat_map(|(_, element)| element.nodes).any(is_outlet)
    {
        found.push((
            "no water has left or entered the ground, since all of its faces are sealed".into(),
            "add a drain, such as pore_pressure = [{ on = \"clay.top\", value = 0 }]",
        ));
    }
    let is_fed = |node: &u32| {
        !is_wet[*node as usize]
            && matches!(conditions[*node as usize].0, water::Condition::Pressure(given) if given > 0.0)
    };
    if let Some(node) = dry
        .iter()
        .flat_map(|(_, element)| element.nodes)
        .find(is_fed)
        .filter(|_| stage.drainage.duration().is_some())
    {
        found.push((
            format!(
                "the water near {} has not entered the ground, since consolidation wets nothing that was dry",
                place(node)
            ),
            "give that `head` or `pore_pressure` in a drained stage",
        ));
    }
    found
}

/// In an MPI job, if the model keeps its explicit stages from being shared.
pub fn unshared(model: &Model, plan: &Plan) -> Option<String> {
    (!Solver::can_share(model) && plan.stages.iter().any(|stage| stage.stepping.is_none())).then(|| {
        "warning: this model has concrete that splits, has splitting = \"band\" or was begun in format 1, so the first rank runs it alone\n  help: run it without mpirun, on threads".into()
    })
}

/// Of the `mass` that was taken out as the `stage` began.
pub fn fallen(mass: f64, stage: &Stage) -> Option<String> {
    (mass > 0.0).then(|| {
        format!(
            "warning: {} had fallen out of the model, and is left out from stage `{}` on\n  help: widen the floor, or add one, if that mass should bear on anything",
            amount(mass, "kg"),
            printable(&stage.name)
        )
    })
}

/// The sum of the weight, the loads and the reactions, and the sum of their sizes: infinite if there is no load.
fn unbalance(
    Solution { model: Model { ground, supports, loads, .. }, material }: Solution,
    is_implicit: bool,
) -> (DVec2, f64) {
    let mut sum = (ground.nodes.total_mass() - ground.added_mass()) * ground.gravity;
    let mut size = sum.length();
    let mut add = |force: DVec2| (sum, size) = (sum + force, size + force.length());
    let at = |node| if is_implicit { ground.origin(node) } else { ground.position(node) };
    loads.visit(ground, 1.0, at, |_, force| add(force));
    water::forces(ground, supports).into_iter().for_each(&mut add);
    material.strands().visit_weights(ground, |_, weight| add(weight));
    loads.lost_forces(ground).chain(material.strands().reactions(ground, !is_implicit)).for_each(add);
    let round_off =
        ground.energy_of_strain(LEAST_STRAIN) / (LEAST_STRAIN * ground.nodes.bounds().size().length());
    if size <= round_off {
        size = f64::INFINITY;
    }
    for (node, axis, _) in supports.held().into_iter().filter(|held| ground.nodes.mass[held.0] > 0.0) {
        sum[axis] -= ground.nodes.force[node][axis];
        size += ground.nodes.force[node][axis].abs();
    }
    // A ring bears a radial load by itself.
    (if ground.analysis == Analysis::Axisymmetric { sum.with_x(0.0) } else { sum }, size)
}

/// A region that flows, and cannot split instead.
fn flowing(Solution { model: Model { ground, .. }, material }: Solution) -> Option<usize> {
    let flows = |&(triangle, _): &(usize, _)| {
        let (law, point) = (ground.law(triangle), || material.point_at_centroid(ground, triangle));
        let elastic_strain = || point().stress.contract(point().stress).sqrt() / law.elastic().young();
        law.flows() && !law.splits() && point().history.plastic_strain() > FLOWING * elastic_strain()
    };
    let found = ground.active_elements().find(flows).filter(|_| ground.analysis != Analysis::PlaneStress);
    found.map(|(_, element)| element.region as usize)
}
