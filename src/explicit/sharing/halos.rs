//! Works out what a rank exchanges at every step.

use crate::compute::ForceBuffer;
use crate::compute::ranks::{Halo, Spill};
use crate::explicit::links::Links;
use crate::explicit::solver::Solver;
use crate::model::Model;

impl Solver {
    /// Once the contacts have been searched for, and before the next step.
    pub(in crate::explicit) fn link(&mut self, Model { ground, loads, .. }: &mut Model) {
        let owners = &*self.owners;
        if owners.is_alone() {
            return;
        }
        self.triangles.forget_borrowed();
        let (patches, zones) = (&mut self.triangles.patches, &mut self.contact.zones);
        let groups: Vec<usize> = patches.iter().map(|patch| patch.group).chain(0..zones.len()).collect();
        let mut buffers: Vec<&mut ForceBuffer> = patches.iter_mut().map(|patch| &mut patch.buffer).collect();
        buffers.extend(zones.iter_mut().map(|zone| &mut *zone.buffer));
        let forces = Spill::new(owners, &mut buffers, |index| owners.has_group(groups[index]));

        // Every rank works out the loads and the structures, as one process would.
        let loaded = loads.elements().chain(self.structures.interfaces.elements());
        let common =
            loaded.flat_map(|element| ground.elements[element].nodes).chain(self.structures.carrying_nodes());
        let cohesive_forces = self.cohesion.spill(owners);
        let read = ([&forces.nodes, &self.contact.neighbourhood.nodes, &cohesive_forces.nodes]
            .into_iter()
            .flatten()
            .copied())
        .chain(self.boundary.nodes())
        .chain(common);
        let motion = Halo::new(owners, read);
        motion.pull(&mut ground.nodes.motion);

        self.triangles.register();
        self.contact.register();
        *self.links = Links {
            forces,
            motion,
            answered: Halo::new(owners, cohesive_forces.nodes.iter().copied()),
            cohesive_forces,
            boundary: Halo::new(owners, self.boundary.nodes()),
        };
    }
}
