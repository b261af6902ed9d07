//! Whether a crack may run through an element, rather than between two (Écsi and Élesztős, Figure 2).

use fixedbitset::FixedBitSet;

use crate::compute::team;
use crate::explicit::time_step::StableStep;
use crate::explicit::triangles::Triangles;
use crate::mesh::{EdgeId, Neighbour, least_sine};
use crate::model::Ground;

/// An edge within 15 degrees of the crack is as good as a cut. This is the cosine.
pub const ALIGNED: f64 = 0.966;
/// An edge over 50 degrees off cannot stand for it.
pub const ASKEW: f64 = 0.643;
/// A cut may leave no angle under 20 degrees.
const LEAST_SINE: f64 = 0.342;

/// A look at so many is worth handing to a thread.
pub const ELEMENTS_PER_PIECE: usize = 128;
pub const NODES_PER_PIECE: usize = 32;

/// The ground, and what splitting needs to know of its state.
#[derive(Clone, Copy)]
pub struct Rock<'a> {
    pub ground: &'a Ground,
    pub triangles: &'a Triangles,
    pub stable: &'a StableStep,
}

impl Rock<'_> {
    /// The first corner at each node of these `elements`. Both are in rising order.
    pub fn corner_at_each_node(self, elements: &[usize]) -> Vec<EdgeId> {
        let nodes = team::map(elements.chunks(ELEMENTS_PER_PIECE), |elements| {
            elements.iter().map(|&element| self.ground.elements[element].nodes).collect::<Vec<_>>()
        });
        let (mut seen, mut corners) = (
            FixedBitSet::with_capacity(self.ground.nodes.mass.len()),
            Vec::with_capacity(3 * elements.len()),
        );
        for (&element, nodes) in elements.iter().zip(nodes.iter().flatten()) {
            let new = (0..3).filter(|&corner| !seen.put(nodes[corner] as usize));
            corners.extend(new.map(|corner| EdgeId::new(element, corner)));
        }
        corners
    }

    /// Of the node at a corner. Unlike its number, this never changes.
    pub fn birth(self, corner: EdgeId) -> u32 {
        self.ground.nodes.birth(self.ground.node(corner))
    }

    /// Whether a node at this `share` of an edge leaves every part of the elements beside it well shaped.
    pub fn can_divide(self, edge: EdgeId, share: f64) -> bool {
        let Self { ground, triangles, stable } = self;
        let mut sides = [(edge, share)].into_iter().chain(ground.twin(edge).map(|twin| (twin, 1.0 - share)));
        !matches!(ground.edge(edge).neighbour, Neighbour::Cohesive(_) | Neighbour::Interface(_))
            && sides.all(|(edge, share)| {
                let [from, to, far] =
                    [edge, edge.next(), edge.previous()].map(|corner| ground.position(ground.node(corner)));
                let parts = [[from, from.lerp(to, share), far], [from.lerp(to, share), to, far]];
                let is_sound = |part| {
                    least_sine(part) >= LEAST_SINE
                        && stable.allows_part(ground, triangles, edge.element(), part)
                };
                ground.is_present(edge) && parts.into_iter().all(is_sound)
            })
    }
}
