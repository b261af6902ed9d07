//! What acts on the two faces that leave a node. It passes through the node, as the forces of the elements do.

use glam::DVec2;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::explicit::contact::Contact;
use crate::material::Strength;
use crate::mesh::{EdgeId, Neighbour};
use crate::model::loads::Loads;
use crate::model::{Cut, Ground, water};

/// A cancelling force under this share of the water's is only round-off.
const ROUND_OFF: f64 = 1e-6;
const FREE: Strength = Strength { tensile_strength: 0.0, cohesion: 0.0, friction: 0.0 };
const BONDED: Strength = Strength { tensile_strength: f64::INFINITY, cohesion: f64::INFINITY, ..FREE };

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
        for load in &loads.pressures {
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

    /// That of the loads and the water on an exposed `face`.
    pub(super) fn pressure(&self, ground: &Ground, face: EdgeId) -> f64 {
        let mut of_water = water::net_pressure(ground, face);
        if of_water != 0.0 {
            // Where the stage has changed the water, only the part that the ramp has brought is sure to act.
            let slight = ROUND_OFF * of_water.abs() * ground.meshed_areas(face).iter().sum::<f64>();
            let is_cancelled =
                |node: u32| self.cancelling.get(node as usize).is_some_and(|force| force.length() > slight);
            if ground.ends(face).into_iter().any(is_cancelled) {
                of_water *= self.progress;
            }
        }
        of_water + self.pressures.get(&face).copied().unwrap_or_default()
    }

    /// What holds an exposed `face` to the one opposite, beside friction.
    pub(super) fn bond(&self, ground: &Ground, face: EdgeId) -> Strength {
        match ground.edge(face).neighbour {
            Neighbour::Joint => self.contact.facets.strength_left(face).unwrap_or(FREE),
            Neighbour::Interface(twin) if ground.is_present(twin) => BONDED,
            _ => FREE,
        }
    }
}
