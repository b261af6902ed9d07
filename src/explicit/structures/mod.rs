//! Bars, bolts, liners and interfaces in explicit stages. They have no mass, and act on the nodes as loads do.

mod slip;
mod springs;
mod strands;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::integration::Found;
use super::work::Work;
use crate::compute::{Cache, team};
use crate::model::structures::{InterfacePoint, Strands};
use crate::model::{Changes, Ground};
pub use springs::Springs;
use strands::Carriers;

/// The step is at most this many times the inverse of their highest frequency. That takes a quarter
/// of the bound on stability, and leaves the rest to the elements.
const STEP_TIMES_FREQUENCY: f64 = 1.0;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Structures {
    pub strands: Strands,
    pub interfaces: Springs,
    /// For each strand.
    #[serde(skip)]
    carriers: Cache<Vec<Carriers>>,
}

impl Structures {
    pub fn new(ground: &mut Ground, strands: Strands, interfaces: Vec<InterfacePoint>) -> Self {
        Self { strands, interfaces: Springs::new(ground, interfaces), carriers: Cache::default() }
    }

    pub fn is_empty(&self) -> bool {
        self.strands.list.is_empty() && self.interfaces.is_empty()
    }

    /// Looks up the strands' nodes, once those or the strands have changed.
    pub fn lay_out(&mut self, ground: &Ground) {
        *self.carriers = team::map(&self.strands.list, |strand| Carriers::of(ground, strand));
    }

    /// Those that carry the strands.
    pub fn carrying_nodes(&self) -> impl Iterator<Item = u32> {
        self.carriers.iter().flat_map(Carriers::stiffness).map(|own| own.0)
    }

    pub fn follow_cuts(&mut self, ground: &Ground, changes: &Changes) {
        self.strands.follow_cuts(ground, &changes.cuts);
        changes.cuts.iter().for_each(|&cut| self.interfaces.rename(cut));
    }

    /// Advances them over a step whose drift has been made, and finds their forces. Returns the work that they book.
    pub fn update_forces(&mut self, ground: &Ground, elapsed: f64, found: &mut Found) -> Work {
        if self.is_empty() {
            (found.strands, found.interfaces) = Default::default();
            return Work::default();
        }
        let (mut strands, mut carriers) = (&mut self.strands.list[..], &mut self.carriers[..]);
        let pieces = std::iter::from_fn(|| {
            let count = strands::in_next_piece(strands)?;
            strands.split_off_mut(..count).zip(carriers.split_off_mut(..count))
        });
        let of_strands = found.strands.find(pieces, |(strands, carriers), buffer| {
            let each = strands.iter_mut().zip(carriers);
            each.map(|(strand, carriers)| carriers.update_forces(strand, ground, elapsed, buffer)).sum()
        });
        let friction = self.interfaces.update_forces(ground, elapsed, &mut found.interfaces);
        of_strands.into_iter().chain([Work { friction, ..Work::default() }]).sum()
    }

    /// With the masses that the nodes now have, by Gershgorin's bound on the frequency.
    pub fn longest_step(&self, ground: &Ground) -> f64 {
        if self.is_empty() {
            return f64::INFINITY;
        }
        let mut stiffness: FxHashMap<u32, f64> = FxHashMap::default();
        let each =
            self.carriers.iter().flat_map(Carriers::stiffness).chain(self.interfaces.stiffness(ground));
        each.for_each(|(node, own)| *stiffness.entry(node).or_default() += own);
        let squares = stiffness.into_iter().map(|(node, own)| (own, ground.nodes.mass[node as usize]));
        let squares = squares.filter(|own| own.1 > 0.0).map(|(stiffness, mass)| stiffness / mass);
        STEP_TIMES_FREQUENCY / squares.fold(0.0, f64::max).sqrt()
    }
}
