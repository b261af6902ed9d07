//! Reads the keys at the top of a scenario and `[output]`, and calls the reader of every other section.

use std::cell::RefCell;

use super::names::Names;
use super::places::read_place;
use super::{
    contact, drawpoints, interfaces, joints, materials, mesh_limits, probes, regions, reinforcement,
    solver_limits, stages, structures, water,
};
use crate::material::Analysis;
use crate::mesh::ElementType;
use crate::scenario::input::problem::Problems;
use crate::scenario::input::source::Source;
use crate::scenario::input::tree;
use crate::scenario::keys::declared::{self, output, top};
use crate::scenario::keys::reader::{Field, Table};
use crate::scenario::keys::unit_warnings::warn_of_per_metre;
use crate::scenario::plan::parts::{InitialStress, Region};
use crate::scenario::plan::stage::Stage;
use crate::scenario::plan::{Output, Plan};

/// Frames in a run: enough for a smooth animation.
const DEFAULT_FRAMES: u64 = 100;
/// In metres. Larger fragments count as oversize.
const DEFAULT_OVERSIZE: f64 = 2.0;
/// In seconds of wall time: the most work that a killed run loses.
const DEFAULT_CHECKPOINT_EVERY: f64 = 120.0;

pub fn read_plan(node: &tree::Node, source: &Source, problems: &RefCell<Problems>) -> Option<Plan> {
    if let Some(test) = node.get(declared::laboratory::TEST.name) {
        return problems.borrow_mut().error(
            test.span,
            "this is a laboratory file, not a scenario",
            "give it to `goaf lab`",
        );
    }
    let root = Table::root(node, top::ALL, problems)?;
    let title = root.get(top::TITLE).and_then(Field::text).unwrap_or_default().into();
    let (analysis, thickness) = analysis(root);
    warn_of_per_metre(node, analysis, thickness, &mut root.problems());
    let gravity = root.get(top::GRAVITY).and_then(Field::vector).unwrap_or_default();
    if gravity.x != 0.0 && analysis == Analysis::Axisymmetric {
        root.problems().refuse(
            root.span_of(top::GRAVITY),
            "gravity across the axis has no symmetry about it",
            "make its x 0",
        );
    } else if gravity.y > 0.0 && gravity.x == 0.0 {
        root.problems().warn(
            root.span_of(top::GRAVITY),
            "gravity points up",
            "y is up, so weight is [0, -9.81]",
        );
    }
    let (material_names, materials): (Vec<_>, Vec<_>) = materials::read(root, true).into_iter().unzip();
    let regions::Regions { regions, mut names, form, mut adopted, scatter: mesh_scatter } =
        regions::regions(root, &material_names, source);
    let drawpoints = drawpoints::read(root, &mut names);
    structures::name_all(root, &mut names);
    let seed = root.get(top::SEED).and_then(Field::whole).unwrap_or(0);
    let (contact, contact_pairs) = contact::read(root, &names, &regions);
    let joints = joints::singles(root, &names, adopted.as_mut(), contact.strength);
    let joint_sets = joints::sets(root, &names, &regions, contact.strength, seed);
    let joint_traces = joints::traces(root, &names, &source.traces, contact.strength);
    let interfaces = interfaces::read(root, &names, &regions, adopted.as_mut());
    let (bars, shear_checks) = (reinforcement::bars(root), reinforcement::sections(root));
    let (bolts, members) = (structures::bolts(root), structures::members(root));
    let liners = structures::liners(root, &names, analysis);
    let probes = probes::read(root, &names, &drawpoints);
    let stages = stages::stages(root, &names, &regions, &probes);
    let output = read_output(root, &names);

    // Three-node triangles lock in plastic flow, and would overstate what these stages are there to find.
    let needs_t6 =
        |stage: &Stage| stage.stepping.is_some() && (stage.safety.is_some() || stage.drainage.is_coupled());
    let is_given =
        root.get(top::MESH).is_some_and(|mesh| mesh.node.get(declared::mesh::ELEMENT.name).is_some());
    let default = stages.iter().find(|stage| needs_t6(stage) && stages[0].stepping.is_some());
    let chosen =
        default.filter(|_| !is_given && adopted.is_none()).map(|stage| (ElementType::T6, stage.span));
    let form = chosen.unwrap_or(form);

    let regions: Vec<Region> = regions.into_iter().collect::<Option<_>>()?;
    if adopted.is_none() && regions.iter().any(|region| region.material.is_some()) {
        mesh_limits::check_limits(&regions, form.0, &joint_sets, &mut root.problems());
    }
    let is_clay = |region: &Region| {
        region
            .material
            .and_then(|index| materials[index].as_ref())
            .is_some_and(|named| named.material.law.is_clay())
    };
    for region in &regions {
        let (fault, cure) = match (region.initial_stress, analysis) {
            (InitialStress::Uniform(stress), _) if is_clay(region) && stress.trace() >= 0.0 => (
                "must press on it: Cam clay has no stiffness otherwise",
                "give it { k0 = 0.6 }, or a stress such as [-1e5, -1e5, -1e5]",
            ),
            (InitialStress::Uniform(stress), Analysis::PlaneStress) if stress.zz != 0.0 => {
                ("has a zz part, and plane stress has none", "make its third number 0")
            }
            (InitialStress::Geostatic { .. }, _) if gravity.x != 0.0 || gravity.y >= 0.0 => {
                ("is geostatic, which needs gravity straight down", "set gravity = [0, -9.81]")
            }
            _ => continue,
        };
        root.problems().refuse(
            region.span,
            format!("the `initial_stress` of `{}` {fault}", region.name),
            cure,
        );
    }
    let materials = materials.into_iter().collect::<Option<_>>()?;
    let plan = Plan {
        title,
        analysis,
        thickness,
        gravity,
        water_density: water::density(root),
        seed,
        mass_scaling: root.number(top::MASS_SCALING),
        materials,
        form,
        mesh_scatter,
        adopted,
        regions,
        joints,
        joint_sets,
        joint_traces,
        interfaces,
        bars: bars.into_iter().collect::<Option<_>>()?,
        bolts: bolts.into_iter().collect::<Option<_>>()?,
        liners: liners.into_iter().collect::<Option<_>>()?,
        members: members.into_iter().collect::<Option<_>>()?,
        contact,
        contact_pairs,
        drawpoints: drawpoints.into_iter().collect::<Option<_>>()?,
        stages,
        probes: probes.into_iter().map(|probe| probe.1).collect::<Option<_>>()?,
        shear_checks,
        output,
    };
    solver_limits::check(&plan, chosen.is_some(), &mut root.problems());
    water::check(&plan, &mut root.problems());
    drawpoints::warn_of_idle(&plan, &mut root.problems());
    Some(plan)
}

fn analysis(root: Table) -> (Analysis, f64) {
    let choices = [
        ("plane-strain", Analysis::PlaneStrain),
        ("plane-stress", Analysis::PlaneStress),
        ("axisymmetric", Analysis::Axisymmetric),
    ];
    let analysis =
        root.get(top::ANALYSIS).map_or(Some(Analysis::PlaneStrain), |field| field.choice(&choices));
    let thickness = root.number(top::THICKNESS).unwrap_or(1.0);
    if analysis.is_some_and(|analysis| analysis != Analysis::PlaneStress) && thickness != 1.0 {
        let cure = "remove it, or set analysis = \"plane-stress\"";
        root.problems().warn(
            root.span_of(top::THICKNESS),
            "`thickness` has no effect: plane strain is per metre, and an axisymmetric model is whole",
            cure,
        );
    }
    let analysis = analysis.unwrap_or(Analysis::PlaneStrain);
    (analysis, if analysis == Analysis::PlaneStress { thickness } else { 1.0 })
}

fn read_output(root: Table, names: &Names) -> Output {
    let table = root.get(top::OUTPUT).and_then(|field| field.table(output::ALL));
    let get = |key| table?.get(key);
    Output {
        frames: get(output::FRAMES).and_then(Field::whole).unwrap_or(DEFAULT_FRAMES),
        history_every: get(output::HISTORY_EVERY).and_then(Field::whole),
        oversize: get(output::OVERSIZE).and_then(Field::number).unwrap_or(DEFAULT_OVERSIZE),
        caved_drop: get(output::CAVED_DROP).and_then(Field::number),
        subsidence: get(output::SUBSIDENCE)
            .and_then(|field| Some((read_place(field, names)?, field.node.span))),
        ore: get(output::ORE)
            .into_iter()
            .flat_map(Field::items)
            .filter_map(|field| names.region(field))
            .collect(),
        window: get(output::WINDOW).and_then(|field| {
            let has_area = Some(field.bounds()?).filter(|bounds| bounds.size().min_element() > 0.0);
            has_area.or_else(|| field.error("this window has no area", "give two opposite corners"))
        }),
        checkpoint_every: get(output::CHECKPOINT_EVERY)
            .and_then(Field::number)
            .unwrap_or(DEFAULT_CHECKPOINT_EVERY),
    }
}
