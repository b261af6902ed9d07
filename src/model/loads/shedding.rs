//! Takes the loads off pieces that have broken away, and keeps count of what that has cost each load.

use glam::DVec2;

use super::load::{Load, Loads};
use crate::mesh::{EdgeId, sorted};
use crate::model::ground::Ground;

impl Loads {
    /// Takes the forces off the elements that are `adrift`, and all other loads off the `bare` ones. Both are in rising order.
    pub fn shed(&mut self, ground: &Ground, adrift: &[usize], bare: &[usize]) {
        for load in &mut self.forces {
            // The shares of a reaction have its signs.
            load.shed(ground, adrift, |target| target.1.abs());
        }
        let area = |&(face, _): &(EdgeId, f64)| ground.meshed_areas(face).iter().sum();
        let unloaded: Vec<usize> =
            self.pressures.iter_mut().flat_map(|load| load.shed(ground, bare, area)).collect();
        if !unloaded.is_empty() {
            self.unloaded = sorted(self.unloaded.iter().copied().chain(unloaded));
        }
        for absorber in &mut self.absorbers {
            absorber.targets.retain(|target| bare.binary_search(&target.0.element()).is_err());
        }
    }

    /// The kind of each load that has lost something in the present stage, all the share that it has lost, and where.
    pub fn losses(&self) -> impl Iterator<Item = (&'static str, f64, DVec2)> {
        let pressures = self.pressures.iter().map(|load| ("pressure", load.loss));
        let kind = |load: &Load<DVec2>| if load.is_reaction { "former support's reaction" } else { "force" };
        let all = pressures.chain(self.forces.iter().map(move |load| (kind(load), load.loss)));
        all.filter_map(|(kind, loss)| loss.if_new().map(|(share, near)| (kind, share, near)))
    }
}

impl<T: Copy + Default + PartialEq> Load<T> {
    /// Drops its targets on these `elements`, and returns those that had any. A target's part of the load goes by its `size`.
    fn shed(
        &mut self,
        ground: &Ground,
        elements: &[usize],
        size: impl Fn(&(EdgeId, f64)) -> f64,
    ) -> Vec<usize> {
        let gone: Vec<_> = self
            .targets
            .extract_if(.., |target| elements.binary_search(&target.0.element()).is_ok())
            .collect();
        let total = |targets: &[(EdgeId, f64)]| {
            targets.iter().filter(|target| ground.is_present(target.0)).map(&size).sum::<f64>()
        };
        let lost = total(&gone);
        if lost > 0.0 {
            self.loss.grow(lost / (lost + total(&self.targets)), ground.origin(ground.node(gone[0].0)));
            self.loss.feel(self.acts());
        }
        gone.iter().map(|target| target.0.element()).collect()
    }
}
