//! What acts on the two faces that leave a node. It passes through the node, as the forces of the elements do.

use glam::DVec2;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::explicit::contact::Contact;
use crate::material::{Strength, Tensor};
use crate::mesh::{EdgeId, Neighbour};
use crate::model::loads::Loads;
use crate::model::{Cut, Ground, water};

/// A face's pressure is taken as wholly cancelled once the cancelling force at an end is one over this of its own.
/// At a corner that force is the less, as the pressures on two faces oppose each other.
const CANCELLING_MARGIN: f64 = 4.0;
const FREE: Strength = Strength { tensile_strength: 0.0, cohesion: 0.0, friction: 0.0 };
/// One takes no tension, and may take any shear.
const INTERFACE: Strength = Strength { cohesion: f64::INFINITY, ..FREE };

/// In one round.
pub struct FaceLoads<'a> {
    pressures: FxHashMap<EdgeId, f64>,
    /// The ends of those faces, as the round began.
    pressed: FxHashSet<u32>,
    /// How many of the round's cuts they have followed.
    followed: usize,
    contact: &'a Contact,
    /// By node, if the stage has a ramp.
    cancelling: &'a [DVec2],
    progress: f64,
}

impl<'a> FaceLoads<'a> {
    pub fn new(
        (ground, loads): (&Ground, &Loads),
        contact: &'a Contact,
        cancelling: &'a [DVec2],
        progress: f64,
    ) -> Self {
        let mut pressures = FxHashMap::default();
        let can_split = ground.materials.iter().any(|material| material.law.splits_cohesively());
        for load in loads.pressures.iter().filter(|_| can_split) {
            for &(face, _) in &load.targets {
                *pressures.entry(face).or_default() += load.at(progress);
            }
        }
        let pressed = pressures.keys().flat_map(|&face| ground.ends(face)).collect();
        Self { pressures, pressed, followed: 0, contact, cancelling, progress }
    }

    /// `cuts` are all those of the round so far.
    pub(super) fn follow(&mut self, cuts: &[Cut]) {
        for cut in &cuts[std::mem::replace(&mut self.followed, cuts.len())..] {
            let moved =
                self.pressures.remove(&cut.edge.next()).map(|own| (cut.renamed(cut.edge.next()), own));
            let halved = self.pressures.get(&cut.edge).map(|&own| (cut.second_part(), own));
            self.pressures.extend(moved.into_iter().chain(halved));
        }
    }

    /// Whether a face at a corner of this element may have a [`Self::pressure`]. It is much sooner found.
    pub(super) fn may_press(&self, ground: &Ground, element: usize) -> bool {
        ground.elements[element].nodes.iter().any(|node| {
            let is_under_water = ground.water.nodes.get(*node as usize).is_some_and(|own| own.pressure > 0.0);
            self.pressed.contains(node) || (is_under_water && !ground.is_wet(element))
        })
    }

    /// That of the loads and the water on an exposed `face`, as far as it is sure to act.
    pub(super) fn pressure(&self, ground: &Ground, face: EdgeId) -> f64 {
        let full = water::net_pressure(ground, face) + self.pressures.get(&face).copied().unwrap_or_default();
        if full == 0.0 {
            return 0.0;
        }
        // New water, and any load on a region that has just arrived, are cancelled until the ramp has brought them.
        let cancelling =
            ground.ends(face).map(|node| self.cancelling.get(node as usize).map_or(0.0, |own| own.length()));
        let force = full.abs() * ground.meshed_areas(face).iter().sum::<f64>();
        let cancelled = (CANCELLING_MARGIN * cancelling[0].max(cancelling[1]) / force).min(1.0);
        full * (1.0 - (1.0 - self.progress) * cancelled)
    }

    /// What holds an exposed `face` to the one opposite, beside friction.
    pub(super) fn bond(&self, ground: &Ground, face: EdgeId) -> Strength {
        match ground.edge(face).neighbour {
            Neighbour::Joint => self.contact.facets.strength_left(face).unwrap_or(FREE),
            Neighbour::Interface(twin) if ground.is_present(twin) => INTERFACE,
            _ => FREE,
        }
    }

    /// The shear and the normal traction of contact that would balance a `stress` behind that face.
    pub(super) fn contact_under(&self, ground: &Ground, face: EdgeId, stress: Tensor) -> [f64; 2] {
        let along = ground.meshed_span(face).normalize();
        let traction = stress.traction(along.perp());
        [traction.dot(along), traction.dot(along.perp()) + self.pressure(ground, face)]
    }

    /// That a face puts on each of its ends, per thickness. A joint with a tensile strength bears what it can of the
    /// `stress` behind it, if that is given.
    pub(super) fn force(&self, ground: &Ground, face: EdgeId, stress: Option<Tensor>) -> DVec2 {
        let held =
            stress.map(|stress| (stress, self.bond(ground, face))).filter(|own| own.1.tensile_strength > 0.0);
        let [shear, pull] = held.map_or([0.0; 2], |(stress, bond)| {
            let [shear, normal] = self.contact_under(ground, face, stress);
            [shear.clamp(-bond.cohesion, bond.cohesion), normal.clamp(0.0, bond.tensile_strength)]
        });
        let half = 0.5 * ground.meshed_span(face);
        (self.pressure(ground, face) - pull) * half.perp() - shear * half
    }
}
