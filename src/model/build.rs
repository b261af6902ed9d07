//! Makes the model of a plan, and finds the faults that only a mesh can show.

use glam::DVec2;

use super::arrival::Ground;
use super::{Element, Loads, Model, Nodes, Region, Supports};
use crate::compute::lanes::Motion;
use crate::material::{Analysis, Tensor};
use crate::mesh::{self, Beyond, Bounds, Layout, Mesh, MeshError, centroid, triangle_area};
use crate::scenario::{InitialStress, Place, Plan, Problems};
use crate::text::{self, brief};

impl Model {
    pub fn build(plan: &Plan, problems: &mut Problems) -> Option<Self> {
        let offset = offset(plan);
        let layout = layout(plan, offset);
        let mut mesh = match plan
            .adopted
            .as_ref()
            .map_or_else(|| layout.mesh(), |adopted| adopted.mesh(&layout, offset))
        {
            Ok(mesh) if mesh.triangles.is_empty() => {
                return problems.error(
                    plan.regions[0].span,
                    "holes leave nothing to simulate",
                    "give each solid region a `material`",
                );
            }
            Ok(mesh) => mesh,
            Err(MeshError::TooLarge { region }) => {
                let cause = format!("this makes more than {} elements, the limit", mesh::MAX_ELEMENTS);
                return problems.error(
                    plan.regions[region].size_span,
                    cause,
                    "use a larger size, or fewer joints",
                );
            }
            Err(MeshError::Distorted { region, near }) => {
                let cause = format!(
                    "the element near {} is inside out, or lies over another",
                    text::point(near + offset)
                );
                return problems.error(plan.regions[region].span, cause, "mesh that part again");
            }
            Err(MeshError::Tangled { region, near }) => {
                let cause = format!(
                    "outlines or joints meet too closely to mesh near {}",
                    text::point(near + offset)
                );
                return problems.error(
                    plan.regions[region].span,
                    cause,
                    "make them meet exactly there, or move them apart",
                );
            }
        };
        let cells = std::mem::take(&mut mesh.cells);
        let mut model = Self::on(mesh, plan, offset);
        model.scatter_strengths(plan);
        model.tag_joints(plan, problems);
        let across = |element: &&Element| {
            model.start(element).iter().any(|corner| corner.x < -1e-6 * element.area.sqrt())
        };
        if let Some(element) =
            model.elements.iter().find(across).filter(|_| plan.analysis == Analysis::Axisymmetric)
        {
            let cure = "x is the radius: draw only the half at x >= 0, or cut the other away with a hole";
            return problems.error(
                plan.regions[element.region as usize].span,
                "this region crosses the axis",
                cure,
            );
        }
        if plan.stages[0].stepping.is_some() {
            model.erect(cells);
            model.fit_out(plan, problems);
        }
        for section in
            plan.shear_checks.iter().filter(|section| model.stretches(section.ends, false).is_empty())
        {
            problems.refuse(
                section.span,
                "this section crosses no material",
                "check its ends and their units",
            );
        }
        model.check_regions(plan, problems);
        model.check_joints(plan, problems);
        model.check_initial_stress(plan, problems);
        Some(model)
    }

    /// Adds the interfaces and the bars.
    fn fit_out(&mut self, plan: &Plan, problems: &mut Problems) {
        let Some(structure) = &self.structure else { return };
        let ties = self.tie(structure, plan, problems);
        let bars = plan.bars.iter().flat_map(|bar| self.embed(structure, bar, plan, problems)).collect();
        if plan.form.0.is_quadrilateral() && !structure.cells.iter().any(|cell| cell.form.is_quadrilateral())
        {
            let cause =
                format!("no quadrilaterals fit these shapes, so the mesh is of {:?}", plan.form.0.triangle());
            problems.warn(
                plan.form.1,
                cause,
                "they fill regions whose sides run along x and y, and that no other shape cuts",
            );
        }
        let volumes: Vec<f64> = self.elements.iter().map(|element| self.volume_of(element)).collect();
        if let Some(structure) = &mut self.structure {
            (structure.ties, structure.bars) = (ties, bars);
            // A curved side holds a little more or less than its chords do.
            for cell in structure.cells.iter().filter(|cell| cell.form.is_quadratic()) {
                let covered: f64 = cell.triangles().map(|triangle| volumes[triangle]).sum();
                let scale = cell.volumes.iter().sum::<f64>() / covered;
                self.elements[cell.triangles()].iter_mut().for_each(|element| element.area *= scale);
            }
        }
    }

    fn on(mesh: Mesh, plan: &Plan, offset: DVec2) -> Self {
        let regions: Vec<Region> = (plan.regions.iter().enumerate())
            .map(|(index, region)| Region {
                material: region.material.unwrap_or(0),
                body: region.body,
                rigid: region.rigid,
                active: plan.starts_active(index),
                arrival: 0,
                initial_stress: region.initial_stress,
            })
            .collect();
        // Enough groups to keep many threads busy, each small enough to stay in a core's cache.
        let group_size = (mesh.triangles.len() / 64).clamp(256, 2048).next_multiple_of(8);
        let element = |(index, triangle): (usize, &mesh::Triangle)| Element {
            nodes: triangle.nodes,
            edges: triangle.edges,
            region: triangle.region,
            group: (index / group_size) as u32,
            area: triangle_area(mesh.corners(triangle)),
            start: None,
            stress: Tensor::ZERO,
            history: None,
            viscous: None,
            strength: 1.0,
            heaviness: 1.0,
            loose: false,
        };
        let mut model = Self {
            analysis: plan.analysis,
            thickness: plan.thickness,
            gravity: plan.gravity,
            offset,
            materials: plan.materials.iter().map(|named| named.material.clone()).collect(),
            regions,
            strengths: vec![plan.contact.strength],
            contact_pairs: plan.contact_pairs.clone(),
            ground: (plan.regions.iter().enumerate())
                .filter(|(_, region)| matches!(region.initial_stress, InitialStress::Geostatic { .. }))
                .map(|(index, region)| match &plan.adopted {
                    Some(adopted) => (index, Ground::Meshed(adopted.outline(index, offset))),
                    None => (index, Ground::Drawn(region.shape.moved(-offset))),
                })
                .collect(),
            traces: plan.adopted.as_ref().map(|adopted| adopted.traces(offset)).unwrap_or_default(),
            structure: None,
            elements: mesh.triangles.iter().enumerate().map(element).collect(),
            nodes: Nodes {
                motion: mesh
                    .points
                    .iter()
                    .map(|&position| Motion { position, velocity: DVec2::ZERO })
                    .collect(),
                force: vec![DVec2::ZERO; mesh.points.len()],
                mass: Vec::new(),
                origin: mesh.points,
            },
            supports: Supports::default(),
            loads: Loads::default(),
            crack_length: 0.0,
        };
        // The time step of a law that stiffens with pressure goes by its initial stress.
        for index in 0..model.elements.len() {
            let element = &model.elements[index];
            let history = model.first_point(element, centroid(model.start(element))).history;
            model.elements[index].set_history(history);
        }
        model.lump_masses();
        model.hold_axis();
        model
    }

    fn check_regions(&self, plan: &Plan, problems: &mut Problems) {
        let mut widest = vec![0.0_f64; plan.regions.len()];
        let mut cuts = vec![false; plan.regions.len()];
        for (index, element) in self.elements.iter().enumerate() {
            let band = self.cell_over(index).map_or(self.band(element), |cell| cell.band);
            widest[element.region as usize] = widest[element.region as usize].max(band.widest());
            for edge in element.edges {
                if let Beyond::Hole(hole) = edge.beyond {
                    cuts[hole as usize] = true;
                }
            }
        }
        for ((region, widest), cuts) in plan.regions.iter().zip(widest).zip(cuts) {
            let name = &region.name;
            let Some(named) = region.material.map(|material| &plan.materials[material]) else {
                if !cuts {
                    let cause = format!("`{name}` has no `material`, so it is a hole, but it cuts nothing");
                    problems.warn(
                        region.span,
                        cause,
                        "add its material, or put it after the regions that it cuts",
                    );
                }
                continue;
            };
            if widest == 0.0 {
                problems.warn(
                    region.span,
                    format!("later regions cover all of `{name}`"),
                    "list large regions before the small ones in them",
                );
            }
            if let Some((limit, energy)) = named.material.law.widest_band()
                && widest >= limit
            {
                let cause = format!(
                    "the elements of `{name}` are too large for this `fracture_energy`: a crack band {} m wide snaps back, as does any over {} m",
                    brief(widest),
                    brief(limit)
                );
                let size = brief(0.8 * limit.min(region.size * limit / widest));
                let energy = brief(1.01 * energy * widest / limit);
                problems.refuse(
                    named.fracture_energy,
                    cause,
                    format!("use a mesh size of {size} m or less, or a fracture energy over {energy} N/m"),
                );
            }
        }
    }

    fn check_initial_stress(&self, plan: &Plan, problems: &mut Problems) {
        let mut warned = vec![false; plan.regions.len()];
        for element in self.elements.iter().filter(|element| !self.material(element).law.is_linear()) {
            let (law, region) = (&self.material(element).law, element.region as usize);
            let point = self.first_point(element, centroid(self.start(element)));
            let lost = law.update(&point, Tensor::ZERO, self.band(element), None).point.stress - point.stress;
            if lost.contract(lost) > 1e-6 * point.stress.contract(point.stress) + 1.0
                && !std::mem::replace(&mut warned[region], true)
            {
                let cause = format!(
                    "the `initial_stress` of `{}` is more than its material can bear, so it will yield at once",
                    plan.regions[region].name
                );
                problems.warn(plan.regions[region].span, cause, "check its sign, and bring `k0` nearer to 1");
            }
        }
    }

    /// Refuses active bodies that are meshed in the same space.
    pub(super) fn check_overlap(&self, plan: &Plan, problems: &mut Problems) {
        let body = |element: &Element| self.regions[element.region as usize].body;
        let elements: Vec<&Element> = self.active_elements().map(|(_, element)| element).collect();
        if elements.iter().all(|element| body(element) == body(elements[0])) {
            return;
        }
        let triangles: Vec<_> =
            elements.iter().map(|element| (self.meshed_corners(element), body(element))).collect();
        if let Some((first, second, near)) = mesh::first_overlap(&triangles) {
            let [first, second] = [first, second].map(|index| elements[index].region as usize);
            let (earlier, later) = (&plan.regions[first.min(second)], &plan.regions[first.max(second)]);
            let near = text::point(near + self.offset);
            let cause = format!(
                "`{}` and `{}` are different bodies, and overlap near {near}",
                earlier.name, later.name
            );
            problems.refuse(
                later.span,
                cause,
                "move them apart, or give them one `body` so that the later cuts into the earlier",
            );
        }
    }
}

/// The lower left of a model that lies far from the origin; otherwise nothing.
fn offset(plan: &Plan) -> DVec2 {
    let solids = plan.regions.iter().filter(|region| region.material.is_some());
    let bounds = solids.map(|region| region.shape.bounds()).fold(Bounds::EMPTY, Bounds::union);
    let corner = if plan.analysis == Analysis::Axisymmetric { bounds.min.with_x(0.0) } else { bounds.min };
    if corner.abs().max_element() > 10.0 * bounds.size().max_element() { corner } else { DVec2::ZERO }
}

fn layout(plan: &Plan, offset: DVec2) -> Layout {
    let regions: Vec<mesh::Region> = (plan.regions.iter())
        .map(|region| mesh::Region {
            shape: region.shape.moved(-offset),
            body: region.material.map(|_| region.body),
            size: region.size,
            grid: region.grid,
        })
        .collect();
    let marks = plan.stages.iter().flat_map(|stage| &stage.actions).filter_map(|action| match action.place {
        Place::Box(bounds) => Some(bounds.moved(-offset)),
        Place::Point(point) => Some(Bounds::around([point - offset])),
        _ => None,
    });
    let interfaces = plan.interfaces.iter().map(|interface| interface.sides.clone()).collect();
    Layout {
        joints: super::joints::drawn(plan, offset).map(|(joint, _)| joint).collect(),
        marks: marks.collect(),
        regions,
        form: plan.form.0,
        interfaces,
    }
}
