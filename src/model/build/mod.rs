//! Makes the model of a plan, and finds the faults that only a mesh can show.

mod checks;
mod geostatic;
mod joints;
mod meshing;
mod resolution;
mod scatter;
mod snapping;

pub use resolution::Resolution;
pub use snapping::Snapping;

use super::draw::Draw;
use super::ground::{Cells, Element, Ground, Nodes, PoreWater, Region};
use super::loads::Loads;
use super::shared::Model;
use super::supports::Supports;
use crate::mesh::{Adopted, Mesh, Triangle, triangle_area};
use crate::scenario::{Plan, Problems};
use glam::DVec2;

/// Elements are shared among this many groups, to keep many threads busy...
const GROUPS: usize = 64;
/// ...but a group is large enough to be worth handing out, and small enough to stay in a core's cache.
const GROUP_SIZES: [usize; 2] = [256, 2048];

pub fn model(plan: &Plan, problems: &mut Problems) -> Option<Model> {
    let (mesh, offset) = meshing::mesh(plan, problems)?;
    let mut ground = ground(mesh, plan, offset);
    scatter::strengths(&mut ground, plan);
    joints::tag_cracks(&mut ground, plan);
    joints::tag(&mut ground, plan, problems);
    checks::axis(&ground, plan, problems)?;
    checks::forms(&ground, plan, problems);
    checks::locking(&ground, plan, problems);
    checks::sections(&ground, plan, problems);
    checks::regions(&ground, plan, problems);
    resolution::check(&ground, plan, problems);
    joints::check(&ground, plan, problems);
    snapping::check(&ground, plan, problems);
    checks::initial_stress(&ground, plan, problems);
    Some(Model {
        supports: Supports::of_symmetry(&ground),
        loads: Loads::default(),
        draw: Draw::new(plan),
        drains: Default::default(),
        ground,
    })
}

fn ground(mesh: Mesh, plan: &Plan, offset: DVec2) -> Ground {
    let regions = plan.regions.iter().enumerate().map(|(index, region)| Region {
        material: region.material.unwrap_or(0),
        body: region.body,
        rigid: region.rigid,
        active: plan.starts_active(index),
        arrival: 0,
        initial_stress: region.initial_stress,
        crack_tag: 0,
        is_exempt: false,
    });
    let group_size =
        (mesh.triangles.len() / GROUPS).clamp(GROUP_SIZES[0], GROUP_SIZES[1]).next_multiple_of(8);
    let element = |(index, triangle): (usize, &Triangle)| Element {
        nodes: triangle.nodes,
        edges: triangle.edges,
        region: triangle.region,
        group: (index / group_size) as u32,
        area: triangle_area(mesh.corners(triangle)),
        unstrained: None,
        strength_factor: 1.0,
        mass_scale: 1.0,
        loose: false,
        has_broken_away: false,
        is_drawn: false,
        saturation: 0.0,
    };
    let elements = mesh.triangles.iter().enumerate().map(element).collect();
    let is_implicit = plan.stages[0].stepping.is_some();
    let mut ground = Ground {
        analysis: plan.analysis,
        thickness: plan.thickness,
        gravity: plan.gravity,
        offset,
        materials: plan.materials.iter().map(|named| named.material.clone()).collect(),
        regions: regions.collect(),
        face_laws: vec![plan.contact.strength],
        contact_pairs: plan.contact_pairs.clone(),
        geostatic: geostatic::outlines(plan, offset),
        traces: plan.adopted.as_ref().map(|adopted| adopted.traces(offset)).unwrap_or_default(),
        trace_regions: plan.adopted.as_ref().map(Adopted::trace_regions).unwrap_or_default(),
        elements,
        cells: if is_implicit { Cells::new(mesh.cells, mesh.points.len()) } else { Cells::default() },
        nodes: Nodes::at(mesh.points),
        crack_length: 0.0,
        is_format_1: plan.contact.is_format_1,
        water: PoreWater { density: plan.water_density, ..PoreWater::default() },
    };
    ground.lump_masses();
    fit_areas_to_curved_sides(&mut ground);
    ground
}

/// A cell with a curved side holds a little more or less than the triangles over its chords do.
fn fit_areas_to_curved_sides(ground: &mut Ground) {
    let scales: Vec<_> = (ground.all_cells().filter(|cell| cell.form.is_quadratic()))
        .map(|cell| {
            let covered: f64 =
                ground.elements[cell.triangles()].iter().map(|part| ground.volume_of(part)).sum();
            (cell.triangles(), ground.point_volumes(cell).iter().sum::<f64>() / covered)
        })
        .collect();
    for (triangles, scale) in scales {
        ground.elements[triangles].iter_mut().for_each(|element| element.area *= scale);
    }
}
