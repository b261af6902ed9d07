//! The active elements, laid out for the kernel: a patch for each group and material.
//!
//! While a solver runs, the patches hold the stress and the model's copy lags. Everything else in
//! them comes from the model.

use std::collections::BTreeMap;

use fearless_simd::{Simd, dispatch, f64x8, mask64x8, prelude::*};
use rayon::prelude::*;

use super::kernel::{Block, Constants, Kinematics};
use super::yielding::Yielding;
use crate::compute::lanes::{LANES, Lanes, instructions, set_lanes, total};
use crate::compute::{Assembly, ForceBuffer};
use crate::material::{Band, History};
use crate::model::{Changes, Element, Model};

const ABSENT: (u32, u32) = (u32::MAX, 0);

type Memory = Box<[(History, Band); LANES]>;

#[derive(Clone, Debug, Default)]
pub struct Patches {
    pub list: Vec<Patch>,
    pub assembly: Assembly,
    /// For each active element: its patch, and its place in that.
    places: Vec<(u32, u32)>,
}

#[derive(Clone, Debug, Default)]
pub struct Patch {
    material: usize,
    blocks: Vec<Block>,
    /// In rising order, so that a patch is the same whether it grew or was rebuilt.
    elements: Vec<u32>,
    /// For each block: its elements' histories and crack bands, from when one of them first yields.
    memory: Vec<Option<Memory>>,
    /// Each block's viscous stress, if its material has any.
    viscous: Vec<[Lanes; 4]>,
    pub buffer: ForceBuffer,
    /// Whether any of its blocks has flagged an element.
    has_flags: bool,
    /// Dissipated in the last step.
    pub shear_work: f64,
    pub tensile_work: f64,
    pub viscous_work: f64,
}

impl Patches {
    pub fn new(model: &Model) -> Self {
        let mut members: BTreeMap<(u32, usize), Vec<usize>> = BTreeMap::new();
        for (index, element) in model.active_elements() {
            members
                .entry((element.group, model.regions[element.region as usize].material))
                .or_default()
                .push(index);
        }
        let mut patches = Self { places: vec![ABSENT; model.elements.len()], ..Self::default() };
        for ((_, material), elements) in members {
            let blocks = Vec::with_capacity(elements.len().div_ceil(LANES));
            patches.list.push(Patch { material, blocks, ..Patch::default() });
            for element in elements {
                patches.add(model, patches.list.len() - 1, element);
                patches.pack(model, element);
            }
            patches.list.last_mut().into_iter().for_each(|patch| patch.buffer.trim());
        }
        patches.register();
        patches
    }

    /// The model's stresses must have been up to date when elements were cut.
    pub fn follow(&mut self, model: &Model, changes: &Changes) {
        self.places.resize(model.elements.len(), ABSENT);
        for cut in &changes.cuts {
            self.add(model, self.places[cut.edge.element()].0 as usize, cut.child);
        }
        changes.touched.iter().for_each(|&element| self.pack(model, element));
        self.register();
    }

    /// Brings the model's stresses up to date.
    pub fn write_stress(&self, model: &mut Model) {
        let each = model.elements.par_iter_mut().zip(&self.places).with_min_len(1024);
        each.filter(|(_, place)| **place != ABSENT).for_each(|(element, &(patch, place))| {
            let (patch, block, lane) =
                (&self.list[patch as usize], place as usize / LANES, place as usize % LANES);
            element.stress = patch.blocks[block].stress_of(lane);
            if let Some(parts) = patch.viscous.get(block) {
                **element.viscous.get_or_insert_default() = parts.each_ref().map(|part| part[lane]);
            }
        });
    }

    /// Brings the model's histories up to date, and adds the flagged elements to the list.
    pub fn drain_flagged(&mut self, model: &mut Model, flagged: &mut Vec<usize>) {
        for patch in self.list.iter_mut().filter(|patch| patch.has_flags) {
            patch.has_flags = false;
            for (index, block) in patch.blocks.iter_mut().enumerate() {
                for place in set_lanes(std::mem::take(&mut block.flagged)).map(|lane| index * LANES + lane) {
                    let element = patch.elements[place] as usize;
                    if let Some(memory) = &patch.memory[index] {
                        model.elements[element].set_history(memory[place % LANES].0);
                    }
                    flagged.push(element);
                }
            }
        }
    }

    fn add(&mut self, model: &Model, patch: usize, element: usize) {
        let Patch { blocks, elements, memory, viscous, .. } = &mut self.list[patch];
        let place = elements.len();
        self.places[element] = (patch as u32, place as u32);
        elements.push(element as u32);
        blocks.resize_with(place / LANES + 1, Block::default);
        memory.resize(blocks.len(), None);
        blocks[place / LANES].used |= 1 << (place % LANES);
        let element = &model.elements[element];
        blocks[place / LANES].set_stress(place % LANES, element.stress);
        if model.material(element).viscosity > 0.0 {
            viscous.resize(blocks.len(), Default::default());
            viscous[place / LANES]
                .iter_mut()
                .zip(element.viscous.as_deref().copied().unwrap_or_default())
                .for_each(|(lanes, part)| lanes[place % LANES] = part);
        }
    }

    /// Copies all but the stress from the model.
    fn pack(&mut self, model: &Model, index: usize) {
        let (patch, place) = self.places[index];
        let (patch, place, element): (_, _, &Element) =
            (&mut self.list[patch as usize], place as usize, &model.elements[index]);
        let law = &model.material(element).law;
        let yields = !law.is_linear();
        if let Some(memory) = &mut patch.memory[place / LANES] {
            memory[place % LANES] = (*element.history(), model.band(element));
        }
        let (block, own) = (&mut patch.blocks[place / LANES], place % LANES);
        block.plastic = block.plastic & !(1 << own) | u8::from(yields && !element.loose) << own;
        let strength = f64::from(element.strength);
        block.strength[own] = strength * law.elastic_tension(element.history());
        block.weakness = block.weakness.max(1.0 / element.strength);
        let gradients = model.gradients(element).map(|gradient| gradient.to_array());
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
            .for_each(|(lanes, node)| lanes[own] = patch.buffer.slot(node));
    }

    fn register(&mut self) {
        self.assembly.register(self.list.iter_mut().map(|patch| &mut patch.buffer));
    }
}

impl Patch {
    /// Advances the stresses by `elapsed` seconds, and puts the elements' forces in the buffer.
    pub fn update_forces(&mut self, model: &Model, elapsed: f64) {
        self.buffer.clear_forces();
        (self.shear_work, self.tensile_work) = (0.0, 0.0);
        dispatch!(instructions(), simd => self.update_blocks(simd, model, elapsed));
    }

    #[inline(always)]
    fn update_blocks<S: Simd>(&mut self, simd: S, model: &Model, elapsed: f64) {
        let law = &model.materials[self.material].law;
        let constants =
            Constants::new(&model.materials[self.material], model.analysis, model.thickness, elapsed);
        let (motion, force) = (&model.nodes.motion[..], &mut self.buffer.force[..]);
        let zero = f64x8::splat(simd, 0.0);
        let (mut viscous_work, mut flags) = (zero, 0);
        for (index, block) in self.blocks.iter_mut().enumerate() {
            let kinematics = Kinematics::new(simd, block, motion, &constants);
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
                    analysis: model.analysis,
                    law,
                    strain,
                    volume: (kinematics.doubled_area * kinematics.half_thickness).to_array(),
                };
                let memory =
                    self.memory[index].get_or_insert_with(|| recall(model, &self.elements[index * LANES..]));
                let work = step.update(block, yielding, &mut memory[..], &mut returned);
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

/// The model's histories of the first of these elements. None has yielded since they were its own.
#[inline(never)]
fn recall(model: &Model, elements: &[u32]) -> Memory {
    let of = |&element: &u32| {
        (*model.elements[element as usize].history(), model.band(&model.elements[element as usize]))
    };
    Box::new(std::array::from_fn(|lane| elements.get(lane).map(of).unwrap_or_default()))
}
