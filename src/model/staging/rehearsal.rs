//! Goes through the stages without solving, to find their faults before the run does.

use super::actions::apply_actions;
use super::restraint::rigid_body_mode;
use super::{balance, launch, water};
use crate::mesh::first_overlap;
use crate::model::failure::Failure;
use crate::model::ground::{Element, Ground};
use crate::model::places::{Selection, check_bodies, stretches, why_empty};
use crate::model::readings::Sections;
use crate::model::shared::Model;
use crate::model::structures::{Strand, install};
use crate::scenario::{Action, Bolt, Part, Plan, Problems, Stage};
use crate::text;

/// A bolt with material within this share of its length from an end was probably meant to end in it.
const NEAR_END: f64 = 0.1;

/// Rehearses the stages from `first` on, and leaves the model as it was. `show` sees it as each
/// stage loads it.
pub fn rehearse(
    model: &mut Model,
    plan: &Plan,
    first: usize,
    problems: &mut Problems,
    mut show: impl FnMut(&Model),
) {
    let saved =
        (model.ground.regions.clone(), model.supports.clone(), model.loads.clone(), model.drains.clone());
    for (index, stage) in plan.stages.iter().enumerate().skip(first) {
        stage.deactivate.iter().for_each(|&region| model.ground.regions[region].active = false);
        stage.activate.iter().for_each(|&region| model.ground.regions[region].active = true);
        if index == 0 {
            check_overlap(&model.ground, plan, problems);
        }
        apply_actions(model, stage, problems);
        launch::check(model, stage, problems);
        if plan.has_water() {
            water::check(model, plan, index, problems);
        }
        for action in stage.actions.iter().filter(|action| action.what != Action::Release) {
            check_bodies(&model.ground, plan, (action.place, action.span), problems);
        }
        if index == 0 {
            balance::check(model, plan, problems);
        }
        let strands = check_structures(model, (plan, index), problems);
        if stage.stepping.is_some() {
            check_implicit(model, plan, stage, &strands, problems);
        }
        show(model);
    }
    model.ground.regions.iter_mut().for_each(|region| region.active = true);
    for member in &plan.members {
        let sections = Sections::of(&model.ground, member);
        let cure = "draw it along the middle of a region, and give a `depth` that holds its elements";
        if sections.is_empty() {
            problems.refuse(member.span, "this member lies in no material", cure);
        } else if sections.is_partial(&model.ground) {
            problems.warn(
                member.span,
                "this member's region goes on beyond its `depth`, so its forces are those of a part",
                cure,
            );
        }
    }
    (model.ground.regions, model.supports, model.loads, model.drains) = saved;
    let probes = plan.probes.iter().filter(|probe| probe.what.reading.has_place());
    for (place, span) in probes.map(|probe| (probe.place, probe.span)).chain(plan.output.subsidence) {
        if Selection::of(&model.ground, place).nodes.is_empty() {
            problems.refuse(span, "this place selects nothing", why_empty(&model.ground, place));
        }
    }
}

/// Returns the bolts and liners of the stage. Each must have something to hold when it arrives.
fn check_structures(model: &Model, (plan, stage): (&Plan, usize), problems: &mut Problems) -> Vec<Strand> {
    let mut all = Vec::new();
    for part in plan.parts_in(stage).filter(|part| !matches!(part, Part::Bar(_))) {
        let strands = install(model, plan, stage, part);
        let holds = strands.iter().flat_map(|strand| &strand.vertices).any(|vertex| vertex.host.is_some());
        let arrives = stage == 0 || plan.stages[stage].parts.contains_key(&part);
        if let (Part::Bolt(bolt), true) = (part, holds) {
            let (bolt, stage) = (&plan.bolts[bolt], &plan.stages[stage]);
            if arrives || !stage.deactivate.is_empty() {
                check_ends(&model.ground, bolt, &strands[0], problems);
            }
            if arrives {
                check_jack(bolt, stage, problems);
            }
        }
        if let (Part::Liner(liner), true) = (part, arrives) {
            let (ground, place) = (&model.ground, plan.liners[liner].place);
            Selection::of(ground, place).check_is_exposed(
                ground,
                (place, plan.liners[liner].span),
                "liner",
                problems,
            );
        }
        if !holds && arrives {
            let (span, cause) = match part {
                Part::Liner(liner) => (plan.liners[liner].span, "this liner has no active faces to lie on"),
                Part::Bolt(bolt) | Part::Bar(bolt) => {
                    (plan.bolts[bolt].span, "this bolt is tied to no active material")
                }
            };
            let cause = format!("{cause} in stage `{}`", plan.stages[stage].name);
            problems.refuse(
                span,
                cause,
                "check its place and its units, or `activate` it in a stage where its ground is there",
            );
        }
        all.extend(strands);
    }
    all
}

/// An end in no material is held in space. That suits a strut, but not a bolt that only sticks out of its ground.
fn check_ends(ground: &Ground, bolt: &Bolt, strand: &Strand, problems: &mut Problems) {
    let last = strand.vertices.len() - 1;
    for (vertex, [end, other]) in [(0, bolt.ends), (last, [bolt.ends[1], bolt.ends[0]])] {
        let near = stretches(ground, [end, end.lerp(other, NEAR_END)], true);
        if strand.vertices[vertex].host.is_none() && (bolt.bond.is_some() || !near.is_empty()) {
            let cause = format!(
                "this bolt's end at {} is in no material, so it is held in space like a strut's",
                text::point(end)
            );
            problems.warn(bolt.span, cause, "unless that is meant, end it on or in the material");
        }
    }
}

/// A jack's force reaches the ground with the load factor, and it is locked when its `stage` ends.
fn check_jack(bolt: &Bolt, stage: &Stage, problems: &mut Problems) {
    if bolt.prestress.is_some() && stage.may_stop() {
        let cause = format!(
            "`stop_when` may end stage `{}` before the ground bears this bolt's `prestress`, and part of that is then lost",
            stage.name
        );
        problems.warn(bolt.span, cause, "`activate` the bolt in a stage of its own");
    }
}

/// Refuses active bodies that are meshed in the same space.
fn check_overlap(ground: &Ground, plan: &Plan, problems: &mut Problems) {
    let body = |element: &Element| ground.region(element).body;
    let elements: Vec<&Element> = ground.active_elements().map(|(_, element)| element).collect();
    if elements.iter().all(|element| body(element) == body(elements[0])) {
        return;
    }
    let triangles: Vec<_> =
        elements.iter().map(|element| (ground.meshed_corners(element), body(element))).collect();
    if let Some((first, second, near)) = first_overlap(&triangles) {
        let [first, second] = [first, second].map(|index| elements[index].region as usize);
        let (earlier, later) = (&plan.regions[first.min(second)], &plan.regions[first.max(second)]);
        let near = text::point(near + ground.offset);
        let cause =
            format!("`{}` and `{}` are different bodies, and overlap near {near}", earlier.name, later.name);
        let cure = "move them apart, or give them one `body` so that the later cuts into the earlier";
        problems.refuse(later.span, cause, cure);
    }
}

/// An implicit stage has no contact between bodies, and needs supports against all rigid motion.
fn check_implicit(
    Model { ground, supports, .. }: &Model,
    plan: &Plan,
    stage: &Stage,
    strands: &[Strand],
    problems: &mut Problems,
) {
    let mut active = plan
        .regions
        .iter()
        .zip(&ground.regions)
        .filter(|(_, region)| region.active)
        .map(|(region, _)| region);
    let first = active.next();
    let cure = "give this stage solver = \"explicit\", or draw regions of one `body` with an [[interface]] between them";
    if let Some((first, other)) =
        first.and_then(|first| Some((first, active.find(|other| other.body != first.body)?)))
    {
        let cause = format!(
            "`{}` and `{}` are different bodies, and implicit stages have no contact",
            first.name, other.name
        );
        problems.refuse(stage.span, cause, cure);
    } else if let Some(Failure { cause, place }) = rigid_body_mode(ground, supports, strands) {
        let (what, cure) = cause.explain();
        problems.warn(stage.span, format!("this stage will fail at {}: {what}", text::point(place)), cure);
    }
}
