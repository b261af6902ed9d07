//! Reads `[water]`, and a stage's water table and drainage.

use glam::DVec2;

use crate::scenario::input::problem::Problems;
use crate::scenario::keys::declared::{stage, top, water};
use crate::scenario::keys::reader::{Field, Table};
use crate::scenario::plan::Plan;
use crate::scenario::plan::stage::{Action, Drainage};
use crate::text::{self, brief};

const DEFAULT_DENSITY: f64 = 1000.0;

pub fn density(root: Table) -> f64 {
    let table = root.get(top::WATER).and_then(|field| field.table(water::ALL));
    table.and_then(|table| table.number(water::MASS_DENSITY)).unwrap_or(DEFAULT_DENSITY)
}

/// From left to right, whichever way it was typed.
pub fn table(field: Field) -> Option<Vec<DVec2>> {
    let is_one_point =
        field.items().next().is_some_and(|first| first.items().all(|own| std::ptr::eq(own.node, first.node)));
    let items: Vec<Field> = if is_one_point { vec![field] } else { field.items().collect() };
    let mut points = items.iter().map(|item| item.vector()).collect::<Option<Vec<_>>>()?;
    let way = points.first().zip(points.last()).map_or(1.0, |(first, last)| (last.x - first.x).signum());
    if let Some(at) =
        points.windows(2).position(|pair| way * (pair[1].x - pair[0].x) <= 0.0 && pair[0] != pair[1])
    {
        let verb = if points[at].x == points[at + 1].x { "is vertical" } else { "doubles back" };
        return items[at + 1].error(
            format!("the water table {verb} at {}, so it has two levels there", text::point(points[at + 1])),
            "list its points from one side to the other, each at an x of its own",
        );
    }
    points.dedup();
    if way < 0.0 {
        points.reverse();
    }
    Some(points)
}

pub fn drainage(table: Table) -> Drainage {
    let choices = [("drained", Drainage::Drained), ("undrained", Drainage::Undrained)];
    let drainage = table.get(stage::DRAINAGE).and_then(|field| field.choice(&choices));
    let Some(duration) = table.number(stage::CONSOLIDATE) else {
        return drainage.unwrap_or(Drainage::Unsaid);
    };
    let others = [
        (stage::DRAINAGE, "load it undrained in one stage, and let it consolidate in the next"),
        (stage::FIND, "find the factor in a stage of its own, which keeps these pore pressures"),
        (stage::STOP_WHEN, "remove it, and read the time from history.csv"),
        (stage::DURATION, "remove it: `consolidate` gives the time"),
    ];
    for (field, cure) in others.into_iter().filter_map(|(key, cure)| Some((table.get(key)?, cure))) {
        field.error::<()>(format!("`{}` cannot go with `consolidate`", field.key.name), cure);
    }
    let ramp = table.number(stage::RAMP).filter(|&ramp| ramp > 0.0);
    if let Some(ramp) = ramp.filter(|&ramp| ramp > duration) {
        let cause = format!("`ramp` ({} s) is longer than the stage ({} s)", brief(ramp), brief(duration));
        table.problems().refuse(
            table.span_of(stage::RAMP),
            cause,
            "shorten the ramp, or lengthen `consolidate`",
        );
    }
    Drainage::Consolidating { duration, ramp }
}

/// What water needs of gravity and of the analysis.
pub fn check(plan: &Plan, problems: &mut Problems) {
    let is_down = plan.gravity.x == 0.0 && plan.gravity.y < 0.0;
    let mut has_level = false;
    for (index, stage) in plan.stages.iter().enumerate().filter(|(_, stage)| stage.names_water()) {
        let has_table = stage.water_table.as_ref().is_some_and(|table| !table.is_empty());
        let has_drains = stage.actions.iter().any(|action| matches!(action.what, Action::Drain(_)));
        if !is_down && (has_table || plan.gravity != DVec2::ZERO) {
            problems.refuse(
                stage.span,
                "the water of this stage needs gravity straight down",
                "set gravity = [0, -9.81]",
            );
        } else if plan.analysis == crate::material::Analysis::PlaneStress {
            let cause = "a plate in plane stress has open faces, and holds no pore water";
            problems.refuse(stage.span, cause, "set analysis = \"plane-strain\"");
        }
        if has_table
            && stage.drainage.duration().is_some()
            && plan.stages[..index].iter().any(|stage| stage.names_water())
        {
            let cause = "a new water table in a consolidating stage moves only the free water";
            problems.warn(
                stage.span,
                cause,
                "to drain the ground towards it, give a `head` where the water leaves",
            );
        }
        has_level |= has_table
            || (has_drains && !stage.drainage.is_coupled())
            || (index == 0 && stage.drainage.is_coupled());
        if is_down && !has_level && stage.drainage.duration().is_some() {
            let cause = "this ground starts at zero pore pressure, so it will soak up water until that is hydrostatic";
            problems.warn(stage.span, cause, "give the first stage a `water_table`");
            has_level = true;
        }
    }
}
