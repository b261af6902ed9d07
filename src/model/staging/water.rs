//! The pore pressures that a stage starts from, and what its water needs of the scenario.

use glam::DVec2;

use super::actions::apply_actions;
use super::regions::arriving;
use super::submerging::submerge;
use crate::model::ground::{Ground, NodalWater, level_at};
use crate::model::shared::Model;
use crate::model::water::{Condition, phreatic_line, saturated_share};
use crate::scenario::{Drainage, InitialStress, Plan, Problems, Stage};

/// What gives a stage its pore pressures.
#[derive(Clone, Copy, PartialEq)]
enum Source {
    /// It keeps those that it is handed.
    Handed,
    Dry,
    Table,
    Saturated,
    Flow,
}

/// Comes before the stage's other changes, since what arrives takes its stress and its weight from the water.
/// `find_flow` gives the active ground its steady flow. An explicit stage never calls it.
pub fn change_water(model: &mut Model, plan: &Plan, index: usize, find_flow: impl FnOnce(&mut Model)) {
    if !plan.has_water() {
        return;
    }
    let stage = &plan.stages[index];
    let is_geostatic =
        |region: usize| matches!(plan.regions[region].initial_stress, InitialStress::Geostatic { .. });
    let gives_stress = arriving(&model.ground, stage, index == 0).into_iter().any(is_geostatic);
    let saved =
        (model.ground.regions.clone(), model.supports.clone(), model.loads.clone(), model.drains.clone());
    stage.deactivate.iter().for_each(|&region| model.ground.regions[region].active = false);
    stage.activate.iter().for_each(|&region| model.ground.regions[region].active = true);
    apply_actions(model, stage, &mut Problems::default());

    let table: Vec<DVec2> = plan.water_table(index).iter().map(|point| point - model.ground.offset).collect();
    let source = source(model, plan, index, model.ground.water.is_dry(), model.ground.water.has_excess);
    model.ground.water.density = plan.water_density;
    if source != Source::Handed {
        fill(&mut model.ground, source, &table);
    }
    if stage.stepping.is_some() || stage.water_table.is_some() {
        let presses = model.drains.is_empty() || table_presses(&plan.stages[..=index]);
        let has_heads = source != Source::Table || stage.drainage.is_coupled();
        place_free_water(model, if presses { &table } else { &[] }, has_heads);
    }
    if source == Source::Flow {
        find_flow(model);
    } else if source == Source::Handed {
        submerge(&mut model.ground, &stage.activate);
    }
    if gives_stress && source != Source::Handed {
        keep_in_situ(&mut model.ground, source, table);
    }
    model.ground.water.has_excess |= stage.drainage.is_coupled();
    if stage.drainage == Drainage::Undrained {
        model.ground.water.nodes.iter_mut().for_each(|node| node.inflow = 0.0);
    }
    (model.ground.regions, model.supports, model.loads, model.drains) = saved;
}

/// A steady flow takes the place of an earlier table, which would flood whatever has been pumped dry.
fn table_presses(stages: &[Stage]) -> bool {
    let decides = |stage: &&Stage| stage.water_table.is_some() || stage.starts_flow();
    stages.iter().rfind(decides).is_some_and(|stage| stage.water_table.is_some())
}

/// `is_dry` and `has_excess` are of the ground as the stage finds it.
fn source(model: &Model, plan: &Plan, index: usize, is_dry: bool, has_excess: bool) -> Source {
    let stage = &plan.stages[index];
    let is_handed = match stage.stepping {
        None => index > 0 && stage.water_table.is_none(),
        Some(_) if stage.drainage.is_coupled() => !is_dry,
        Some(_) => stage.safety.is_some() && !stage.names_water() && has_excess,
    };
    let latest =
        plan.stages[..=index].iter().rfind(|stage| stage.water_table.is_some() || stage.gives_drains());
    // Drains that only let the ground consolidate back to its table leave that in place.
    let starts_flow = |stage: &Stage| {
        stage.gives_drains()
            && !(stage.drainage.is_coupled() && drains_keep_to(model, plan.water_table(index)))
    };
    // Ground that is coupled before it has a table is saturated from the start.
    let first_coupled = plan.stages.iter().position(|stage| stage.drainage.is_coupled());
    let has_no_table = |last: usize| plan.stages[..=last].iter().all(|stage| stage.water_table.is_none());
    if is_handed {
        Source::Handed
    } else if !stage.drainage.is_coupled() && !model.drains.is_empty() && latest.is_some_and(starts_flow) {
        Source::Flow
    } else if !plan.water_table(index).is_empty() {
        Source::Table
    } else if stage.drainage.is_coupled() || first_coupled.is_some_and(|first| has_no_table(first.max(index)))
    {
        Source::Saturated
    } else {
        Source::Dry
    }
}

/// Whether there is a `table`, and every drain agrees with its still water.
fn drains_keep_to(Model { ground, drains, .. }: &Model, table: &[DVec2]) -> bool {
    let round_off = ground.level_round_off();
    let agrees = |(at, (condition, _)): (&DVec2, (Condition, _))| {
        let depth = (level_at(table, at.x + ground.offset.x) - (at.y + ground.offset.y)).max(0.0);
        match condition {
            Condition::Sealed => true,
            Condition::Seepage => depth <= round_off,
            Condition::Pressure(pressure) => (pressure / ground.water_weight() - depth).abs() <= round_off,
        }
    };
    !table.is_empty() && ground.nodes.origin.iter().zip(drains.conditions(ground)).all(agrees)
}

/// Gives all the ground, active or not, still water or none.
fn fill(ground: &mut Ground, source: Source, table: &[DVec2]) {
    let round_off = ground.level_round_off();
    let pressure = |at: &DVec2| match level_at(table, at.x) - at.y {
        depth if source == Source::Table && depth.abs() > round_off => depth * ground.water_weight(),
        _ => 0.0,
    };
    let pressures: Vec<f64> = ground.nodes.origin.iter().map(pressure).collect();
    for index in 0..ground.elements.len() {
        let element = &ground.elements[index];
        let is_filled =
            matches!(source, Source::Table | Source::Saturated) && ground.material(element).is_porous();
        let share = saturated_share(element.nodes.map(|node| pressures[node as usize]));
        ground.elements[index].saturation = if is_filled { share as f32 } else { 0.0 };
    }
    let water = &mut ground.water;
    water.nodes.resize(if source == Source::Dry { 0 } else { pressures.len() }, NodalWater::default());
    for (node, pressure) in water.nodes.iter_mut().zip(pressures) {
        (node.pressure, node.suction, node.inflow) = (pressure.max(0.0), pressure.min(0.0), 0.0);
    }
    (water.has_excess, water.unsettled) = (false, None);
}

/// Heads press for as long as flow is solved for, and a table that follows them takes their place.
fn place_free_water(Model { ground, drains, .. }: &mut Model, table: &[DVec2], has_heads: bool) {
    let (weight, conditions) = (ground.water_weight(), drains.conditions(ground));
    for ((node, at), (_, under_head)) in
        ground.water.nodes.iter_mut().zip(&ground.nodes.origin).zip(conditions)
    {
        node.under_table = weight * (level_at(table, at.x) - at.y).max(0.0);
        node.under_head = under_head.filter(|_| has_heads);
    }
}

/// Later changes of the water are loads, and leave the geostatic stress as it was.
fn keep_in_situ(ground: &mut Ground, source: Source, table: Vec<DVec2>) {
    let is_flow = source == Source::Flow && ground.gravity != DVec2::ZERO;
    let (level, weight) = (if is_flow { phreatic_line(ground) } else { table }, ground.water_weight());
    for (node, at) in ground.water.nodes.iter_mut().zip(&ground.nodes.origin) {
        let hydrostatic = weight * (level_at(&level, at.x) - at.y).max(0.0);
        node.excess_in_situ = if is_flow { node.pressure - hydrostatic } else { 0.0 };
    }
    (ground.water.level_in_situ, ground.water.is_saturated_in_situ) = (level, source == Source::Saturated);
}

/// Whether the highest head of all the drains is that of a `pore_pressure` of 0 above the `table`, which must then feed the others.
fn feeds_from_above(Model { ground, drains, .. }: &Model, table: &[DVec2]) -> bool {
    let round_off = ground.level_round_off();
    let conditions = drains.conditions(ground);
    let head = |node: u32| match conditions[node as usize].0 {
        Condition::Pressure(pressure) => Some((node, pressure + ground.elevation_pressure(node))),
        _ => None,
    };
    let heads = ground.active_elements().flat_map(|(_, element)| element.nodes).filter_map(head);
    heads.max_by(|a, b| a.1.total_cmp(&b.1)).is_some_and(|(node, _)| {
        let at = ground.origin(node) + ground.offset;
        !table.is_empty()
            && conditions[node as usize] == (Condition::Pressure(0.0), None)
            && at.y > level_at(table, at.x) + round_off
    })
}

fn is_fed(Model { ground, drains, .. }: &Model) -> bool {
    let conditions = drains.conditions(ground);
    let mut nodes = ground.active_elements().flat_map(|(_, element)| element.nodes);
    nodes.any(|node| matches!(conditions[node as usize].0, Condition::Pressure(_)))
}

/// In a rehearsal, once the stage's changes are made.
pub(super) fn check(model: &Model, plan: &Plan, index: usize, problems: &mut Problems) {
    let (stage, ground, earlier) = (&plan.stages[index], &model.ground, &plan.stages[..index]);
    let follows_excess = earlier.last().is_some_and(|stage| stage.drainage.is_coupled());
    let is_steady = source(model, plan, index, false, follows_excess) == Source::Flow;
    if is_steady && !model.drains.has_source() {
        let cause = "no water enters the steady flow of this stage";
        problems.refuse(
            stage.span,
            cause,
            "add a `head` where it comes from: flow takes the place of a `water_table`",
        );
    }
    if is_steady && model.drains.has_source() && !is_fed(model) {
        let cure = "a `head` is a level from y = 0, and feeds only the active ground that lies below it";
        problems.warn(
            stage.span,
            "no water enters the steady flow of this stage, so the ground is dry",
            cure,
        );
    }
    if is_steady && stage.water_table.as_ref().is_some_and(|table| !table.is_empty()) {
        let cause =
            "this stage's pore pressures come from its flow, so its `water_table` only presses on the ground";
        problems.warn(stage.span, cause, "give free water by `head`, and remove the table");
    }
    if is_steady
        && follows_excess
        && !stage.gives_drains()
        && feeds_from_above(model, plan.water_table(index))
    {
        problems.warn(
            stage.span,
            "the drains differ from the `water_table`, so this stage has their steady flow, in which a `pore_pressure` of 0 above the table lets water in",
            "give that place as a `seepage_face`",
        );
    }
    if let Some(last) = earlier.last() {
        check_change(stage, last, problems);
    }
    if !is_steady && stage.drainage.duration().is_none() {
        return;
    }
    // What lies above every table so far is dry, and takes no part in consolidation.
    let tables: Vec<&Vec<DVec2>> =
        plan.stages[..=index].iter().flat_map(|stage| &stage.water_table).collect();
    let is_all_wet = is_steady
        || tables.iter().all(|table| table.is_empty())
        || earlier.iter().any(|stage| stage.starts_flow());
    let round_off = ground.level_round_off();
    let is_under = |at: DVec2| tables.iter().any(|table| level_at(table, at.x) > at.y + round_off);
    let mut is_wet = vec![false; plan.materials.len()];
    for (_, element) in ground.active_elements() {
        let material = plan.regions[element.region as usize].material.unwrap_or(0);
        is_wet[material] |=
            is_all_wet || ground.meshed_corners(element).iter().any(|at| is_under(at + ground.offset));
    }
    for (named, _) in plan
        .materials
        .iter()
        .zip(is_wet)
        .filter(|(named, is_wet)| *is_wet && named.material.permeability.is_none())
    {
        let cause = format!("water flows through `{}`, which has no `permeability`", named.name);
        problems.refuse(
            named.span,
            cause,
            "give it one, such as permeability = 1e-6 (m/s), or 0 if it has no pores",
        );
    }
}

/// A `stage` that is not coupled has its new water from its start, and the ground catches up as it goes.
fn check_change(stage: &Stage, last: &Stage, problems: &mut Problems) {
    let is_changed =
        stage.water_table.is_some() || stage.gives_drains() || last.drainage == Drainage::Undrained;
    if is_changed && stage.may_stop() && !stage.drainage.is_coupled() {
        problems.warn(
            stage.span,
            "this stage has its new pore pressures at once, so `stop_when` may end it before the ground bears them",
            "drain or change the water in a stage of its own, or follow it in time with `consolidate`",
        );
    }
    if stage.water_table.is_some() && stage.absorbs() {
        problems.warn(
            stage.span,
            "the reactions that `absorb` keeps are those of the earlier `water_table`, so the ground may drift",
            "give the table in another stage",
        );
    }
}
