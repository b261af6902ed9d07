//! The nodal forces of the loads, and their sizes.

use std::ops::{Add, Range};

use glam::DVec2;

use super::load::{Load, Loads};
use crate::mesh::EdgeId;
use crate::model::ground::Ground;

impl Loads {
    /// Passes each nodal force to `visit`, when the stage's changes are made up to `progress`.
    /// Pressures act on the shape that `at` gives the nodes.
    pub fn visit(
        &self,
        ground: &Ground,
        progress: f64,
        at: impl Fn(u32) -> DVec2,
        visit: impl FnMut(usize, DVec2),
    ) {
        self.visit_some(0..self.target_count(), ground, progress, at, visit);
    }

    /// The faces of all pressures, and then the corners of all forces.
    pub fn target_count(&self) -> usize {
        target_count(&self.pressures) + target_count(&self.forces)
    }

    /// As [`Self::visit`], for a stretch of those.
    pub fn visit_some(
        &self,
        stretch: Range<usize>,
        ground: &Ground,
        progress: f64,
        at: impl Fn(u32) -> DVec2,
        mut visit: impl FnMut(usize, DVec2),
    ) {
        let (mut passed, is_present) = (0, |target: &&(EdgeId, f64)| ground.is_present(target.0));
        let mut within = |count: usize| {
            let own = |place: usize| place.saturating_sub(passed).min(count);
            let own = own(stretch.start)..own(stretch.end);
            passed += count;
            own
        };
        for load in &self.pressures {
            for &(face, _) in load.targets[within(load.targets.len())].iter().filter(is_present) {
                for (node, area) in ground.ends(face).into_iter().zip(ground.face_areas(face, &at)) {
                    visit(node as usize, load.at(progress) * area.perp());
                }
            }
        }
        for load in &self.forces {
            let total = load.at(progress);
            for &(corner, share) in load.targets[within(load.targets.len())].iter().filter(is_present) {
                visit(ground.node(corner) as usize, share * total);
            }
        }
    }

    /// The size of the smallest load that acts; infinite if none does.
    pub fn smallest(&self, ground: &Ground) -> f64 {
        let area = |load: &Load<f64>| {
            load.targets.iter().flat_map(|target| ground.meshed_areas(target.0)).sum::<f64>()
        };
        let pressures = self.pressures.iter().map(|load| load.to.abs() * area(load));
        let sizes = pressures.chain(self.forces.iter().map(|load| load.to.length()));
        sizes.filter(|&size| size > 0.0).fold(f64::INFINITY, f64::min)
    }

    /// The mean pressure on `faces`, which are in rising order.
    pub fn mean_pressure(&self, ground: &Ground, faces: &[EdgeId], progress: f64) -> f64 {
        let area =
            |face: EdgeId| if ground.is_present(face) { ground.meshed_areas(face).iter().sum() } else { 0.0 };
        let force = |load: &Load<f64>| {
            let loaded = load.targets.iter().filter(|target| faces.binary_search(&target.0).is_ok());
            load.at(progress) * loaded.map(|target| area(target.0)).sum::<f64>()
        };
        let whole: f64 = faces.iter().map(|&face| area(face)).sum();
        if whole > 0.0 { self.pressures.iter().map(force).fold(0.0, f64::add) / whole } else { 0.0 }
    }
}

fn target_count<T>(loads: &[Load<T>]) -> usize {
    loads.iter().map(|load| load.targets.len()).sum()
}
