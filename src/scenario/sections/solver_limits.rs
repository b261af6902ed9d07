//! Says what a stage's solver cannot do, as far as that shows without a mesh.

use crate::material::Tensor;
use crate::mesh::ElementType;
use crate::scenario::input::problem::Problems;
use crate::scenario::plan::Plan;
use crate::scenario::plan::parts::InitialStress;
use crate::scenario::plan::stage::Stage;

/// `is_form_chosen` if the type of element is not the user's, but that which an implicit stage needs.
pub fn check(plan: &Plan, is_form_chosen: bool, problems: &mut Problems) {
    let is_loaded = plan.gravity != glam::DVec2::ZERO
        || plan.regions.iter().any(|region| region.initial_stress != InitialStress::Uniform(Tensor::ZERO));
    if let Some(first) = plan.stages.first().filter(|first| is_loaded && first.may_stop()) {
        let cause = "`stop_when` would end this stage with only part of the weight and the initial stress on the supports";
        problems.warn(first.span, cause, "put a stage before it that has the supports and no load");
    }
    let implicit = plan.stages.iter().find(|stage| stage.stepping.is_some());
    if let Some((region, stage)) = plan.regions.iter().find(|region| region.rigid).zip(implicit) {
        let cause = format!(
            "`{}` is rigid, and acts by contact, which the implicit stage `{}` lacks",
            region.name, stage.name
        );
        problems.refuse(
            region.span,
            cause,
            "make the stage explicit, or `move` the faces that the platen would",
        );
    }
    let is_explicit = |stage: &Stage| stage.stepping.is_none();
    let Some(first) = plan.stages.iter().position(is_explicit) else { return };
    let name = &plan.stages[first].name;
    if let (form @ (ElementType::T6 | ElementType::Q4 | ElementType::Q8), span) = plan.form
        && !is_form_chosen
    {
        problems.warn(
            span,
            format!("stage `{name}` is explicit, so from there on each {form:?} is cut into T3, which are stiffer in bending and in plastic flow"),
            match plan.adopted {
Some(_) => "set solver = \"implicit\" to keep them, or mesh it with three-node triangles",
None => "set solver = \"implicit\" to keep them, or element = \"T3\"",
},
        );
    }
    let splits = plan
        .regions
        .iter()
        .filter_map(|region| region.material)
        .any(|material| plan.materials[material].material.law.splits());
    if let Some(later) = plan.stages[first..].iter().find(|stage| splits && !is_explicit(stage)) {
        problems.warn(
            later.span,
            format!("stage `{}` is implicit, and will fail if the rock has split in stage `{name}`: cracks need contact", later.name),
            "make it explicit too, with no `duration`",
        );
    }
}
