//! Reads displacements, stresses and reactions at points and over places.

use super::Model;
use super::supports::Support;
use crate::material::Law;
use crate::mesh::EdgeId;
use crate::scenario::{Place, Placed, Probe, Reading};

/// Remembers where each probe reads, for as long as the mesh and its supports stay the same.
#[derive(Debug, Default)]
pub struct Probes {
    /// The stage, number of nodes and length of cracks that `targets` were found for.
    found_for: Option<(usize, usize, f64)>,
    /// Corners with their shares; for a reaction, held nodes.
    targets: Vec<Target>,
}

#[derive(Debug)]
enum Target {
    Corners(Vec<(EdgeId, f64)>),
    Held(Vec<u32>),
}

impl Probes {
    /// A probe on something absent reads 0.
    pub fn read(&mut self, model: &Model, probes: &[Placed<Probe>], stage: usize) -> Vec<f64> {
        let now = Some((stage, model.nodes.motion.len(), model.crack_length));
        if std::mem::replace(&mut self.found_for, now) != now {
            self.targets = probes.iter().map(|probe| target(model, probe)).collect();
        }
        probes
            .iter()
            .zip(&self.targets)
            .map(|(probe, target)| read(model, probe.what.reading, target))
            .collect()
    }
}

fn target(model: &Model, probe: &Placed<Probe>) -> Target {
    match (probe.what.reading, probe.place) {
        (Reading::Reaction(axis), place) => {
            // A place's own supports, so that a neighbour's do not count at a shared corner.
            let selection = model.select(place);
            let own = model.supports.0.iter().any(|support| support.place == place);
            let is_side = matches!(place, Place::Side(..));
            let holds_a_face = |support: &Support| {
                selection.faces.iter().any(|&face| model.ends(face).iter().all(|&node| support.holds(node)))
            };
            let counts = |support: &&Support| {
                support.axis == axis
                    && if own { support.place == place } else { !is_side || holds_a_face(support) }
            };
            let supports: Vec<&Support> = model.supports.0.iter().filter(counts).collect();
            let mut nodes = selection.nodes.clone();
            nodes.retain(|&node| supports.iter().any(|support| support.holds(node)));
            Target::Held(nodes)
        }
        (_, Place::Point(point)) if probe.what.at_point => {
            let found = model
                .locate(point - model.offset)
                .filter(|&(element, _)| model.is_active(&model.elements[element]));
            let corners = found.map(|(element, weights)| {
                [0, 1, 2].map(|corner| (EdgeId::new(element, corner), weights[corner]))
            });
            Target::Corners(corners.into_iter().flatten().collect())
        }
        (Reading::Displacement(_) | Reading::Velocity(_), place) => {
            Target::Corners(model.shares(&model.select(place), |element| model.mass_of(element)))
        }
        (_, place) => Target::Corners(model.shares(&model.select(place), |element| element.area)),
    }
}

fn read(model: &Model, reading: Reading, target: &Target) -> f64 {
    let at = |corner: EdgeId| {
        let (element, node) = (&model.elements[corner.element()], model.node(corner) as usize);
        match reading {
            Reading::Displacement(axis) => {
                (model.nodes.motion[node].position - element.start[corner.corner()])[axis]
            }
            Reading::Velocity(axis) => model.nodes.motion[node].velocity[axis],
            Reading::Reaction(axis) => -model.nodes.force[node][axis],
            Reading::StressXx => model.stress(element).xx,
            Reading::StressYy => model.stress(element).yy,
            Reading::StressZz => element.point.stress.zz,
            Reading::StressXy => model.stress(element).xy,
            Reading::MajorStress => element.point.stress.principal().0.max_element(),
            Reading::MinorStress => element.point.stress.principal().0.min_element(),
            Reading::CrackWidth => match model.material(element).law {
                Law::Elastic(_) => 0.0,
                Law::MohrCoulombRankine(law) => element.failure().0 * law.tension.critical_strain(1.0),
            },
        }
    };
    match (target, reading) {
        (Target::Held(nodes), Reading::Reaction(axis)) => {
            nodes.iter().fold(0.0, |sum, &node| sum - model.nodes.force[node as usize][axis])
        }
        (Target::Held(_), _) => 0.0,
        (Target::Corners(corners), Reading::CrackWidth) => {
            corners.iter().fold(0.0, |widest, &(corner, _)| at(corner).max(widest))
        }
        (Target::Corners(corners), _) => {
            corners.iter().fold(0.0, |sum, &(corner, share)| sum + share * at(corner))
        }
    }
}
