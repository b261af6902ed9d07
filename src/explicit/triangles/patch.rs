//! The active triangles of one group and material, laid out for the kernel.

use fearless_simd::{Simd, dispatch, f64x8, mask64x8, prelude::*};
use serde::{Deserialize, Serialize};

use super::kernel::{Block, Constants, Kinematics};
use super::yielding::Yielding;
use crate::compute::lanes::{LANES, Lanes, instructions, set_lanes, total};
use crate::compute::{ForceBuffer, prefetch};
use crate::material::{Band, History, Point, Tensor};
use crate::model::Ground;

/// A block is asked for this many blocks before its turn: about as long as memory takes to answer.
const AHEAD: usize = 4;

/// All that one triangle remembers, in its corotational frame.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct TriangleState {
    pub stress: Tensor,
    /// Boxed, as most elements never have one.
    history: Option<Box<History>>,
    /// The stress of its material's viscosity at the last step: xx, yy, zz, xy.
    viscous: Option<Box<[f64; 4]>>,
}

impl TriangleState {
    pub fn history(&self) -> &History {
        self.history.as_deref().unwrap_or(&History::Intact)
    }

    pub(super) fn heal(&mut self) {
        self.history.iter_mut().for_each(|history| history.heal());
    }
}

impl From<Point> for TriangleState {
    fn from(Point { stress, history }: Point) -> Self {
        Self { stress, history: (!matches!(history, History::Intact)).then(|| history.into()), viscous: None }
    }
}

/// The history and the crack band of each element in a block.
type Histories = Box<[(History, Band); LANES]>;

#[derive(Clone, Debug, Default)]
pub struct Patch {
    pub group: usize,
    material: usize,
    blocks: Vec<Block>,
    /// In rising order, so that a patch is the same whether it grew or was rebuilt.
    elements: Vec<u32>,
    /// For each block. `None` while all of its elements are intact.
    histories: Vec<Option<Histories>>,
    /// Each block's viscous stress, if its material has any.
    viscous: Vec<[Lanes; 4]>,
    pub buffer: ForceBuffer,
    /// Whether any of its blocks has flagged an element.
    pub(super) has_flags: bool,
    /// Dissipated in the last step.
    pub shear_work: f64,
    pub tensile_work: f64,
    pub viscous_work: f64,
}

impl Patch {
    pub(super) fn new(group: usize, material: usize, elements: usize) -> Self {
        Self { group, material, blocks: Vec::with_capacity(elements.div_ceil(LANES)), ..Self::default() }
    }

    pub(super) fn len(&self) -> usize {
        self.elements.len()
    }

    /// Adds an element, which has yet to be packed. Returns its place.
    pub(super) fn push(&mut self, ground: &Ground, element: usize, state: &TriangleState) -> usize {
        let place = self.elements.len();
        self.elements.push(element as u32);
        self.blocks.resize_with(place / LANES + 1, Block::default);
        self.histories.resize(self.blocks.len(), None);
        if ground.materials[self.material].viscosity > 0.0 {
            self.viscous.resize(self.blocks.len(), Default::default());
        }
        self.blocks[place / LANES].used |= 1 << (place % LANES);
        self.set_state(ground, place, state);
        place
    }

    /// Copies an element's nodes, shape and strength from the ground.
    pub(super) fn pack(&mut self, ground: &Ground, place: usize) {
        let element = &ground.elements[self.elements[place] as usize];
        let law = &ground.material(element).law;
        if let Some(histories) = &mut self.histories[place / LANES] {
            histories[place % LANES].1 = ground.band(element);
        }
        let strength = f64::from(element.strength_factor) * law.elastic_tension(self.history(place));
        let (block, own) = (&mut self.blocks[place / LANES], place % LANES);
        block.plastic = block.plastic & !(1 << own) | u8::from(!law.is_linear() && !element.loose) << own;
        block.strength[own] = strength;
        block.weakness = block.weakness.max(1.0 / element.strength_factor);
        let gradients = ground.gradients(element).map(|gradient| gradient.to_array());
        for lane in set_lanes(1 << own | if own == 0 { !block.used } else { 0 }) {
            block
                .gradients
                .iter_mut()
                .zip(gradients.as_flattened())
                .for_each(|(lanes, &value)| lanes[lane] = value);
            block.nodes.iter_mut().zip(element.nodes).for_each(|(lanes, node)| lanes[lane] = node);
        }
        block
            .slots
            .iter_mut()
            .zip(element.nodes)
            .for_each(|(lanes, node)| lanes[own] = self.buffer.slot(node));
    }

    pub(super) fn renumber(&mut self, ground: &Ground) {
        self.buffer = ForceBuffer::default();
        (0..self.elements.len()).for_each(|place| self.pack(ground, place));
    }

    pub(super) fn prefetch(&self, place: usize) {
        prefetch::all(&self.blocks[place / LANES].stress);
        if let Some(histories) = &self.histories[place / LANES] {
            prefetch::start_of(&histories[place % LANES].0);
        }
    }

    pub(super) fn stress(&self, place: usize) -> Tensor {
        self.blocks[place / LANES].stress_of(place % LANES)
    }

    pub(super) fn history(&self, place: usize) -> &History {
        self.histories[place / LANES]
            .as_ref()
            .map_or(&History::Intact, |histories| &histories[place % LANES].0)
    }

    pub(super) fn heal(&mut self, place: usize) {
        self.histories[place / LANES].iter_mut().for_each(|histories| histories[place % LANES].0.heal());
    }

    pub(super) fn state(&self, place: usize) -> TriangleState {
        let viscous =
            self.viscous.get(place / LANES).map(|parts| parts.each_ref().map(|part| part[place % LANES]));
        let point = Point { stress: self.stress(place), history: *self.history(place) };
        TriangleState { viscous: viscous.map(Box::new), ..point.into() }
    }

    pub(super) fn set_state(&mut self, ground: &Ground, place: usize, state: &TriangleState) {
        let (block, lane) = (place / LANES, place % LANES);
        self.blocks[block].set_stress(lane, state.stress);
        if state.history.is_some() || self.histories[block].is_some() {
            let histories =
                self.histories[block].get_or_insert_with(|| intact(ground, &self.elements[block * LANES..]));
            histories[lane].0 = *state.history();
        }
        let viscous = state.viscous.as_deref().copied().unwrap_or_default();
        self.viscous
            .get_mut(block)
            .into_iter()
            .flatten()
            .zip(viscous)
            .for_each(|(lanes, part)| lanes[lane] = part);
    }

    pub(super) fn drain_flagged(&mut self) -> Vec<usize> {
        let mut flagged = Vec::new();
        self.has_flags = false;
        for (block, elements) in self.blocks.iter_mut().zip(self.elements.chunks(LANES)) {
            flagged.extend(set_lanes(std::mem::take(&mut block.flagged)).map(|lane| elements[lane] as usize));
        }
        flagged
    }

    /// Advances the stresses by `elapsed` seconds, and puts the elements' forces in the buffer.
    pub fn update_forces(&mut self, ground: &Ground, elapsed: f64) {
        self.blocks.iter().take(AHEAD).for_each(Block::prefetch);
        prefetch::all(&self.histories);
        self.buffer.clear_forces();
        (self.shear_work, self.tensile_work) = (0.0, 0.0);
        dispatch!(instructions(), simd => self.update_blocks(simd, ground, elapsed));
    }

    #[inline(always)]
    fn update_blocks<S: Simd>(&mut self, simd: S, ground: &Ground, elapsed: f64) {
        let law = &ground.materials[self.material].law;
        let constants =
            Constants::new(&ground.materials[self.material], ground.analysis, ground.thickness, elapsed);
        let (motion, force) = (&ground.nodes.motion[..], &mut self.buffer.force[..]);
        let zero = f64x8::splat(simd, 0.0);
        let (mut viscous_work, mut flags) = (zero, 0);
        let Some(first) = self.blocks.first() else { return };
        let mut next = Kinematics::new(simd, first, motion, &constants);
        for index in 0..self.blocks.len() {
            if let Some(coming) = self.blocks.get(index + AHEAD) {
                coming.prefetch();
            }
            // A block is one long chain of operations, so the next is begun before this one is ended.
            let kinematics = next;
            if let Some(coming) = self.blocks.get(index + 1) {
                coming.prefetch_later_nodes(motion);
                if coming.flagged != 0 {
                    prefetch_histories(self.histories[index + 1].as_ref(), coming.flagged);
                }
                next = Kinematics::new(simd, coming, motion, &constants);
            }
            let block = &mut self.blocks[index];
            let mut stress = kinematics.trial_stress(simd, block, &constants);
            let (yielding, suspect) = kinematics.screen(simd, block, stress, &constants);
            block.flagged |= yielding | suspect;
            flags |= yielding | suspect;
            if yielding != 0 {
                let [xx, yy, xy] = kinematics.strain;
                let strain = [
                    Lanes(xx.to_array()),
                    Lanes(yy.to_array()),
                    Lanes(kinematics.hoop.to_array()),
                    Lanes(xy.to_array()),
                ];
                let mut returned = [Lanes::default(); 4];
                for part in 0..4 {
                    returned[part].store(stress[part]);
                }
                let step = Yielding {
                    analysis: ground.analysis,
                    law,
                    strain,
                    volume: (kinematics.doubled_area * kinematics.half_thickness).to_array(),
                };
                let histories = self.histories[index]
                    .get_or_insert_with(|| intact(ground, &self.elements[index * LANES..]));
                let work = step.update(block, yielding, &mut histories[..], &mut returned);
                self.shear_work += work[0];
                self.tensile_work += work[1];
                for part in 0..4 {
                    stress[part] = returned[part].load(simd);
                }
            }
            for (stored, part) in block.stress.iter_mut().zip(stress) {
                stored.store(part);
            }
            if let Some(viscous) = self.viscous.get_mut(index) {
                if elapsed > 0.0 {
                    let used = mask64x8::from_bitmask(simd, u64::from(block.used));
                    viscous_work += used.select(kinematics.update_viscous(simd, viscous, &constants), zero);
                }
                stress[0] += viscous[0].load(simd);
                stress[1] += viscous[1].load(simd);
                stress[2] += viscous[2].load(simd);
                stress[3] += viscous[3].load(simd);
            }
            kinematics.add_forces(block, stress, &constants, force);
        }
        self.has_flags |= flags != 0;
        self.viscous_work = total(viscous_work);
    }
}

/// Elements that have yielded in this round mostly go on yielding.
#[inline(never)]
fn prefetch_histories(histories: Option<&Histories>, lanes: u8) {
    for (history, band) in
        histories.into_iter().flat_map(|histories| set_lanes(lanes).map(|lane| &histories[lane]))
    {
        prefetch::start_of(history);
        prefetch::start_of(band);
    }
}

/// The histories of the first of these elements, none of which has yielded.
#[inline(never)]
fn intact(ground: &Ground, elements: &[u32]) -> Histories {
    let of = |&element: &u32| (History::Intact, ground.band(&ground.elements[element as usize]));
    Box::new(std::array::from_fn(|lane| elements.get(lane).map(of).unwrap_or_default()))
}
