//! Faces that let waves out: the dashpots of Lysmer and Kuhlemeyer (1969).

use std::collections::BTreeMap;

use glam::{DMat2, DVec2};

use super::Model;
use super::loads::Load;
use super::places::Selection;
use crate::mesh::EdgeId;
use crate::scenario::{Action, Place, Placed, Problems};

impl Model {
    /// The nodal forces must be up to date.
    pub(super) fn absorb(&mut self, action: &Placed<Action>, selection: &Selection, problems: &mut Problems) {
        let place = action.place;
        if selection.faces.is_empty() {
            return problems.refuse(
                action.span,
                "this place has no faces to let waves out",
                "name a side, or a box around part of an outline",
            );
        }
        self.swap_supports_for_loads(place);
        self.loads.absorbers.retain(|absorber| absorber.place != place);
        let targets = selection.faces.iter().map(|&face| (face, 1.0)).collect();
        self.loads.absorbers.push(Load::new(place, targets, 0.0, None));
    }

    /// Once all of a stage's supports are in place.
    pub(super) fn check_absorber(&self, action: &Placed<Action>, problems: &mut Problems) {
        let faces = self.select(action.place).faces;
        let is_held = |face: &EdgeId| {
            let holds = |axis| {
                self.supports.0.iter().any(|support| {
                    support.axis == axis && self.ends(*face).iter().all(|&node| support.holds(node))
                })
            };
            holds(0) && holds(1)
        };
        if faces.iter().any(is_held) {
            let cure = "do not `fix` them in this stage, and name the place as an earlier `fix` did, so that its reactions take over";
            problems.refuse(
                action.span,
                "some of these faces are still held fast, and would reflect waves",
                cure,
            );
        }
    }

    /// The ground outside goes on bearing what the supports did.
    fn swap_supports_for_loads(&mut self, place: Place) {
        let ended: Vec<_> = self.supports.0.extract_if(.., |support| support.place == place).collect();
        let corners: BTreeMap<u32, EdgeId> = (self.edges().filter(|&corner| self.is_present(corner)))
            .filter(|&corner| ended.iter().any(|support| support.holds(self.node(corner))))
            .map(|corner| (self.node(corner), corner))
            .collect();
        for axis in 0..2 {
            let holds = |supports: &[super::supports::Support], node| {
                supports.iter().any(|support| support.axis == axis && support.holds(node))
            };
            let freed =
                corners.iter().filter(|(node, _)| holds(&ended, **node) && !holds(&self.supports.0, **node));
            let mut targets: Vec<(EdgeId, f64)> =
                freed.map(|(&node, &corner)| (corner, -self.nodes.force[node as usize][axis])).collect();
            let size: f64 = targets.iter().map(|target| target.1.abs()).sum();
            if size > 0.0 {
                targets.iter_mut().for_each(|target| target.1 /= size);
                let mut load = Load::new(place, targets, size * DVec2::AXES[axis], None);
                load.carry_over();
                load.is_reaction = true;
                self.loads.forces.push(load);
            }
        }
    }

    /// Each node of an absorbing face, in rising order, with its force per velocity.
    pub fn dashpots(&self) -> Vec<(usize, DMat2)> {
        let faces = self.loads.absorbers.iter().flat_map(|absorber| &absorber.targets).map(|target| target.0);
        let mut dashpots: BTreeMap<usize, DMat2> = BTreeMap::new();
        for face in crate::mesh::sorted(faces.filter(|&face| self.is_present(face))) {
            let material = self.material(&self.elements[face.element()]);
            let (elastic, along) = (material.law.elastic(), self.meshed_span(face).normalize());
            let part = |way: DVec2, modulus: f64| {
                DMat2::from_cols(way * way.x, way * way.y) * (material.density * modulus).sqrt()
            };
            let impedance = part(along, elastic.shear)
                + part(along.perp(), elastic.lame_in_plane(self.analysis) + 2.0 * elastic.shear);
            for (node, area) in self.ends(face).into_iter().zip(self.meshed_areas(face)) {
                *dashpots.entry(node as usize).or_insert(DMat2::ZERO) += impedance * area;
            }
        }
        dashpots.into_iter().collect()
    }
}
