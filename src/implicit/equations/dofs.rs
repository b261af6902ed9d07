//! Numbers the degrees of freedom: the displacements node by node, and then any pore pressures.

use std::ops::Range;

use glam::DVec2;

use crate::implicit::elements::Discretisation;
use crate::model::Model;

/// In place of an equation number, where a value is prescribed or a node has none.
pub const NO_EQUATION: u32 = u32::MAX;

#[derive(Debug, Default)]
pub struct Dofs {
    /// The equations of each node's displacement.
    equations: Vec<[u32; 2]>,
    /// Those of the pore pressures.
    pub pressures: Range<usize>,
}

impl Dofs {
    /// With this many `pressures`.
    pub fn of(model: &Model, elements: &Discretisation, pressures: usize) -> Self {
        let mut equations = vec![[NO_EQUATION; 2]; elements.origins.len()];
        for &node in elements.list.iter().flat_map(|element| elements.nodes(element)) {
            equations[node as usize] = [0; 2];
        }
        let slips = (model.ground.nodes.origin.len()..elements.origins.len()).map(|node| (node, 1));
        for (node, axis) in model.supports.held().into_iter().map(|(node, axis, _)| (node, axis)).chain(slips)
        {
            equations[node][axis] = NO_EQUATION;
        }
        let mut count = 0;
        for equation in equations.as_flattened_mut().iter_mut().filter(|equation| **equation != NO_EQUATION) {
            (*equation, count) = (count as u32, count + 1);
        }
        Self { equations, pressures: count..count + pressures }
    }

    /// How many equations there are.
    pub fn count(&self) -> usize {
        self.pressures.end
    }

    /// The equations of the displacements of these nodes, in the order of an element's own matrix.
    pub fn of_element<'a>(&'a self, nodes: &'a [u32]) -> impl Iterator<Item = u32> + Clone + 'a {
        nodes.iter().flat_map(|&node| self.equations[node as usize])
    }

    /// A vector over all equations, with these nodal forces in those of the displacements.
    pub fn gather_forces(&self, nodal: &[DVec2]) -> Vec<f64> {
        let mut vector = vec![0.0; self.count()];
        let parts = nodal.iter().flat_map(|force| force.to_array());
        for (&equation, part) in self.equations.as_flattened().iter().zip(parts) {
            if equation != NO_EQUATION {
                vector[equation as usize] = part;
            }
        }
        vector
    }

    /// The displacements' part of a vector over all equations, by node. It is zero where they are prescribed.
    pub fn scatter_displacements(&self, vector: &[f64]) -> Vec<DVec2> {
        let part = |equation: u32| vector.get(equation as usize).copied().unwrap_or(0.0);
        self.equations.iter().map(|equations| equations.map(part).into()).collect()
    }

    /// Nodal forces without the parts that supports take.
    pub fn free_part(&self, nodal: &[DVec2]) -> Vec<DVec2> {
        self.scatter_displacements(&self.gather_forces(nodal))
    }
}
