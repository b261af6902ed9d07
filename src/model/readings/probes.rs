//! Reads displacements, stresses and reactions at points and over places.

use super::members::Sections;
use super::section_forces::{Station, stations};
use super::solution::Solution;
use crate::compute::team;
use crate::material::{Band, Law, Point};
use crate::mesh::EdgeId;
use crate::model::places::{Selection, locate, with_rigid_bodies};
use crate::model::shared::Model;
use crate::model::supports::Support;
use crate::scenario::{Effect, Part, Place, Placed, Plan, Probe, Quantity, Reading, Take};

/// So many are worth handing to a thread.
const ELEMENTS_PER_PIECE: usize = 128;

/// Remembers where each probe reads, for as long as the mesh and its supports stay the same.
#[derive(Clone, Debug, Default)]
pub struct Probes {
    /// The stage, numbers of nodes and drawn fragments, and length of cracks that `targets` were found for.
    found_for: Option<(usize, usize, usize, f64)>,
    targets: Vec<Target>,
}

#[derive(Clone, Debug)]
enum Target {
    /// Points, each by its triangle and its barycentric weights there, with its share of the mean.
    Points(Vec<(usize, [f64; 3], f64)>),
    /// The integration points of these triangles' elements, each element with its share.
    Elements(Vec<(usize, f64)>, Quantity),
    /// Supported nodes, and the axis of their reaction.
    Held(Vec<u32>, usize),
    /// In rising order.
    Faces(Vec<EdgeId>),
    /// The bars in these cells, by their first triangles in rising order.
    Bars(Vec<usize>),
    Member(Sections, Effect),
    Part(Part, Effect),
    Drawpoint(usize),
    /// The nodes through which water enters.
    Drained(Vec<u32>),
}

impl Probes {
    /// `progress` is that of the stage's changes. A probe on something absent reads 0.
    pub fn read(
        &mut self,
        solution: Solution,
        (plan, probes): (&Plan, &[Placed<Probe>]),
        stage: usize,
        progress: f64,
    ) -> Vec<f64> {
        let ground = &solution.model.ground;
        let now = Some((
            stage,
            ground.nodes.motion.len(),
            solution.model.draw.fragments.len(),
            ground.crack_length,
        ));
        if std::mem::replace(&mut self.found_for, now) != now {
            self.targets = probes.iter().map(|probe| target(solution.model, plan, probe)).collect();
        }
        probes
            .iter()
            .zip(&self.targets)
            .map(|(probe, target)| read(solution, &probe.what, target, progress))
            .collect()
    }
}

fn target(model: &Model, plan: &Plan, Placed { place, what: probe, .. }: &Placed<Probe>) -> Target {
    let ground = &model.ground;
    let selection =
        if probe.reading.has_place() { Selection::of(ground, *place) } else { Selection::default() };
    let points: Vec<(usize, [f64; 3], f64)> = match (probe.reading, *place) {
        (Reading::Reaction(axis), _) => return Target::Held(held(model, *place, axis), axis),
        (Reading::Flow, _) => return Target::Drained(selection.joined_nodes(ground)),
        (Reading::Drawn(drawpoint), _) => return Target::Drawpoint(drawpoint),
        (Reading::Member(member, effect), _) => {
            return Target::Member(Sections::of(ground, &plan.members[member]), effect);
        }
        (Reading::Part(part, effect), _) => return Target::Part(part, effect),
        (Reading::Pressure, _) => {
            let mut faces = selection.faces;
            faces.sort_unstable();
            return Target::Faces(faces);
        }
        (_, Place::Point(point)) if probe.at_point => {
            let found = locate(ground, point - ground.offset)
                .filter(|&(element, _)| ground.is_active(&ground.elements[element]));
            found.map(|(element, weights)| (element, weights, 1.0)).into_iter().collect()
        }
        (reading, _) => {
            let by_mass = matches!(reading, Reading::Displacement(_) | Reading::Velocity(_));
            let shares = selection.shares(ground, |element| {
                if by_mass { ground.inertia_of(element) } else { ground.volume_of(element) }
            });
            shares.into_iter().map(|(corner, share)| (corner.element(), corner.weights(), share)).collect()
        }
    };
    let elements = || -> Vec<(usize, f64)> {
        let lead = |triangle: usize| ground.cell_over(triangle).first;
        let mut elements: Vec<(usize, f64)> = points.iter().map(|point| (lead(point.0), point.2)).collect();
        elements.sort_by_key(|element| element.0);
        elements
            .chunk_by(|a, b| a.0 == b.0)
            .map(|same| (same[0].0, same.iter().map(|part| part.1).sum()))
            .collect()
    };
    let is_thin =
        selection.is_line || matches!(place, Place::Point(_) | Place::PointOf(..) | Place::Group(_));
    match probe.reading {
        Reading::Material(quantity) if !is_thin || quantity == Quantity::CrackWidth => {
            Target::Elements(elements(), quantity)
        }
        Reading::BarStress => Target::Bars(elements().into_iter().map(|host| host.0).collect()),
        _ => Target::Points(points),
    }
}

/// The nodes of a place's own supports, so that a neighbour's do not count at a shared corner. A support is its own if
/// it has the same nodes, under any name.
fn held(Model { ground, supports, .. }: &Model, place: Place, axis: usize) -> Vec<u32> {
    let selection = Selection::of(ground, place);
    let mut nodes = with_rigid_bodies(ground, &selection.nodes);
    let is_own =
        |support: &Support| support.place == place || (support.nodes == nodes && !support.is_symmetry());
    let has_own = supports.0.iter().any(is_own);
    let is_side = matches!(place, Place::Side(..));
    let holds_a_face =
        |support: &Support| selection.faces.iter().any(|&face| support.holds_face(ground, face));
    let counts = |support: &&Support| {
        support.axis == axis && if has_own { is_own(support) } else { !is_side || holds_a_face(support) }
    };
    let supports: Vec<&Support> = supports.0.iter().filter(counts).collect();
    nodes.retain(|&node| supports.iter().any(|support| support.holds(node)));
    nodes
}

fn read(Solution { model, material }: Solution, probe: &Probe, target: &Target, progress: f64) -> f64 {
    let ground = &model.ground;
    match target {
        Target::Held(nodes, axis) => {
            let accelerates = model.supports.0.iter().any(|support| support.acceleration != 0.0);
            nodes.iter().fold(0.0, |sum, &node| {
                let support = accelerates.then(|| model.supports.decider(node, *axis)).flatten();
                let inertia =
                    support.map_or(0.0, |support| ground.nodes.mass[node as usize] * support.acceleration);
                sum + inertia - ground.nodes.force[node as usize][*axis]
            })
        }
        Target::Drained(nodes) => nodes
            .iter()
            .filter_map(|&node| ground.water.nodes.get(node as usize))
            .fold(0.0, |sum, water| sum + water.inflow),
        Target::Drawpoint(drawpoint) => model.draw.mass(*drawpoint),
        Target::Faces(faces) => model.loads.mean_pressure(ground, faces, progress),
        Target::Bars(hosts) => {
            let is_host = |triangle: usize| hosts.binary_search(&ground.cell_over(triangle).first).is_ok();
            let bars = material
                .bars(ground)
                .into_iter()
                .filter(|bar| is_host(bar.ends[0].triangle) || is_host(bar.beside));
            take_by_length(
                probe.take,
                bars.map(|bar| (bar.stress, bar.ends[0].at.distance(bar.ends[1].at))).collect(),
            )
        }
        Target::Member(sections, effect) => {
            along(probe.take, &sections.read(Solution { model, material }), *effect)
        }
        Target::Part(part, effect) => {
            along(probe.take, &stations(ground, material.strands(), *part), *effect)
        }
        Target::Elements(elements, quantity) => {
            let values = team::map(elements.chunks(ELEMENTS_PER_PIECE), |elements| {
                let values = elements.iter().flat_map(|&(triangle, share)| {
                    let points = material.integration_points(ground, triangle);
                    let share = share / points.len() as f64;
                    points
                        .into_iter()
                        .map(move |(point, band)| (quantity.of(&point, ground.law(triangle), band), share))
                });
                values.collect::<Vec<_>>()
            });
            take(probe.take, values.into_iter().flatten())
        }
        Target::Points(points) => {
            let value = |triangle: usize, weights: [f64; 3]| match probe.reading {
                Reading::Displacement(axis) => material.displacement_at(ground, triangle, weights)[axis],
                Reading::Velocity(axis) => {
                    let nodes = ground.elements[triangle].nodes.into_iter().zip(weights);
                    nodes
                        .map(|(node, weight)| weight * ground.nodes.motion[node as usize].velocity[axis])
                        .sum()
                }
                Reading::Material(quantity) => quantity.of(
                    &material.point_at(ground, triangle, weights),
                    ground.law(triangle),
                    Band::default(),
                ),
                Reading::PorePressure => ground.pore_pressure_at(triangle, weights),
                Reading::Head => ground.head_at(triangle, weights),
                Reading::Reaction(_)
                | Reading::Flow
                | Reading::Pressure
                | Reading::BarStress
                | Reading::Drawn(_)
                | Reading::Member(..)
                | Reading::Part(..) => {
                    unreachable!("these have targets of their own")
                }
            };
            take(
                probe.take,
                points.iter().map(|&(triangle, weights, share)| (value(triangle, weights), share)),
            )
        }
    }
}

fn along(how: Take, lengths: &[Vec<Station>], effect: Effect) -> f64 {
    let both = |ends: &[Station]| {
        [0, 1].map(|end| (ends[end].forces[effect as usize], ends[1].distance - ends[0].distance))
    };
    take_by_length(how, lengths.iter().flat_map(|stations| stations.windows(2)).flat_map(both).collect())
}

fn take_by_length(how: Take, values: Vec<(f64, f64)>) -> f64 {
    let whole: f64 = values.iter().map(|value| value.1).sum();
    take(how, values.into_iter().map(|(value, length)| (value, length / whole)))
}

fn take(take: Take, values: impl Iterator<Item = (f64, f64)>) -> f64 {
    let choose: fn(f64, f64) -> f64 = match take {
        Take::Mean => return values.fold(0.0, |sum, (value, share)| sum + share * value),
        Take::Least => f64::min,
        Take::Most => f64::max,
        Take::Peak => |a, b| if b.abs() > a.abs() { b } else { a },
    };
    values.map(|(value, _)| value).reduce(choose).unwrap_or(0.0)
}

impl Quantity {
    pub fn of(self, point: &Point, law: &Law, band: Band) -> f64 {
        match self {
            Self::StressXx => point.stress.xx,
            Self::StressYy => point.stress.yy,
            Self::StressZz => point.stress.zz,
            Self::StressXy => point.stress.xy,
            Self::MajorStress => point.stress.principal().0.max_element(),
            Self::MinorStress => point.stress.principal().0.min_element(),
            Self::CrackWidth => law.crack_width(&point.history, band),
            Self::Damage => point.history.damage(),
            Self::PlasticStrain => point.history.plastic_strain(),
        }
    }
}
