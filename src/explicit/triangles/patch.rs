//! The active triangles of one group and material, laid out for the kernel.

use fearless_simd::{Simd, dispatch, prelude::*};
use serde::{Deserialize, Serialize};

use super::kernel::{Block, Constants, Kinematics, Shape, Turns};
use super::yielding::Yielding;
use crate::compute::lanes::{LANES, Lanes, Part, Strip, Wide, instructions, set_lanes};
use crate::compute::{ForceBuffer, Vectors, prefetch};
use crate::explicit::work::Work;
use crate::material::{Band, History, Point, Tensor};
use crate::model::Ground;

/// A block, and the nodes that it is the first to have, are asked for this many strips before its turn: longer than
/// memory takes to answer when it is busy.
const AHEAD: usize = 3;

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
    /// The blocks that have flagged an element.
    flagged: Vec<usize>,
    /// Those elements, when they were last drained. It is kept for its room.
    drained: Vec<usize>,
    /// The blocks and lanes that yielded in the last step. They mostly go on yielding.
    yielded: Vec<(usize, u8)>,
}

impl Patch {
    /// With room for these `elements`.
    pub(super) fn new(ground: &Ground, (group, material): (usize, usize), elements: &[u32]) -> Self {
        let (blocks, buffer) =
            (Vec::with_capacity(elements.len().div_ceil(LANES)), buffer_for(ground, elements));
        Self {
            group,
            material,
            blocks,
            buffer,
            elements: Vec::with_capacity(elements.len()),
            ..Self::default()
        }
    }

    /// Its group and its material.
    pub(super) fn key(&self) -> (usize, usize) {
        (self.group, self.material)
    }

    pub(super) fn elements(&self) -> &[u32] {
        &self.elements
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
        block.set_strength(own, strength);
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
        self.buffer = buffer_for(ground, &self.elements);
        (0..self.elements.len()).for_each(|place| self.pack(ground, place));
        self.buffer.trim();
    }

    #[inline]
    pub(super) fn prefetch(&self, place: usize, with_history: bool) {
        let [xx, yy, _, xy] = &self.blocks[place / LANES].stress;
        [xx, yy, xy].into_iter().for_each(prefetch::start_of);
        if with_history && let Some(histories) = &self.histories[place / LANES] {
            prefetch::start_of(&histories[place % LANES].0);
        }
    }

    #[inline]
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

    /// Of all its elements.
    pub fn states(&self) -> Vec<(u32, TriangleState)> {
        self.elements.iter().enumerate().map(|(place, &element)| (element, self.state(place))).collect()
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

    pub(super) fn has_flags(&self) -> bool {
        !self.flagged.is_empty()
    }

    pub(super) fn drain_flagged(&mut self) -> &[usize] {
        self.drained.clear();
        for block in self.flagged.drain(..) {
            let lanes = set_lanes(std::mem::take(&mut self.blocks[block].flagged));
            self.drained.extend(lanes.map(|lane| self.elements[block * LANES + lane] as usize));
        }
        &self.drained
    }

    /// Advances the stresses by `elapsed` seconds, and puts the elements' forces in the buffer. Returns what they have dissipated.
    pub fn update_forces(&mut self, ground: &Ground, elapsed: f64) -> Work {
        dispatch!(instructions(), simd => self.update_blocks(simd, ground, elapsed))
    }

    /// Asks for so many first `blocks`, and for the histories that will be needed.
    #[inline(never)]
    fn prepare(&mut self, blocks: usize) {
        self.yielded.iter().for_each(|&(block, _)| prefetch::item(&self.histories, block));
        for block in self.blocks.iter().take(blocks) {
            block.prefetch_shape();
            block.prefetch_stress();
        }
        for (block, lanes) in self.yielded.drain(..) {
            let histories =
                self.histories[block].iter().flat_map(|all| set_lanes(lanes).map(|lane| &all[lane]));
            for (history, band) in histories {
                prefetch::start_of(history);
                prefetch::start_of(band);
            }
        }
        self.buffer.clear_forces();
    }

    #[inline(always)]
    fn update_blocks<S: Simd>(&mut self, simd: S, ground: &Ground, elapsed: f64) -> Work {
        let constants =
            Constants::new(&ground.materials[self.material], ground.analysis, ground.thickness, elapsed);
        let (motion, mut work, mut viscous_work) =
            (&ground.nodes.motion[..], Work::default(), Lanes::default());
        let (length, ahead) = (Part::<S>::BLOCKS_PER_STRIP, AHEAD * Part::<S>::BLOCKS_PER_STRIP);
        self.prepare(ahead);
        // Nodes are numbered as the blocks meet them, but for those of borders and the copies that cracks have made since.
        let (run, others) = self.buffer.nodes();
        let (run, pace) = (&motion[run.clone()], run.len().div_ceil(self.blocks.len().max(1)));
        prefetch::all(&run[..run.len().min(ahead * pace)]);
        others.iter().for_each(|&node| prefetch::item(motion, node as usize));
        for first in (0..self.blocks.len()).step_by(length) {
            let strip = &self.blocks[first..self.blocks.len().min(first + length)];
            let (parts, later) =
                (Part::each(simd, strip.len()), self.blocks.get(first + ahead..).unwrap_or_default());
            let coming = |part: Part<S>| later.get(part.block()).filter(|_| part.begins_block());
            let later_nodes = run.get((first + ahead) * pace..).unwrap_or_default();
            prefetch::all(&later_nodes[..later_nodes.len().min(length * pace)]);
            let mut shapes = Strip::new();
            for part in parts.clone() {
                shapes.push(Shape::new(part, &strip[part.block()], motion, &constants));
            }
            let mut turns = Strip::new();
            for (part, shape) in parts.clone().zip(&shapes) {
                coming(part).inspect(|coming| coming.prefetch_shape());
                turns.push(Turns::new(part, &strip[part.block()], shape, &constants));
            }
            let mut trials = Strip::new();
            for (part, (shape, turns)) in parts.clone().zip(shapes.iter().zip(&turns)) {
                coming(part).inspect(|coming| coming.prefetch_stress());
                let kinematics = Kinematics::new(shape, turns, &constants);
                trials.push((kinematics.trial_stress(part, &strip[part.block()], &constants), kinematics));
            }
            let mut screened = Strip::new();
            for (part, (stress, kinematics)) in parts.clone().zip(&trials) {
                screened.push(kinematics.screen(part, &strip[part.block()], *stress, &constants));
            }
            let mut forces = Strip::new();
            for (part, (&(mut stress, ref kinematics), &(yielding, suspect))) in
                parts.zip(trials.iter().zip(&screened))
            {
                let index = first + part.block();
                if yielding | suspect != 0 {
                    self.flagged.extend((self.blocks[index].flagged == 0).then_some(index));
                    self.blocks[index].flagged |= yielding | suspect;
                    self.return_stress(part, ground, (index, yielding), kinematics, (&mut stress, &mut work));
                }
                let block = &mut self.blocks[index];
                for (stored, component) in block.stress.iter_mut().zip(&stress) {
                    stored.store(part, *component);
                }
                if let Some(viscous) = self.viscous.get_mut(index) {
                    if elapsed > 0.0 {
                        let lost = kinematics.update_viscous(part, viscous, &constants);
                        viscous_work.add(part, part.mask(block.used).select(lost, part.splat(0.0)));
                    }
                    for (stress, viscous) in stress.iter_mut().zip(viscous) {
                        *stress += viscous.load(part);
                    }
                }
                forces.push((part, kinematics.forces(stress, &constants)));
            }
            Vectors::scatter_all(&forces, |block| &self.blocks[first + block].slots, &mut self.buffer.force);
        }
        Work { damping: viscous_work.total(), ..work }
    }

    /// Takes the trial `stress` of these lanes of a block to what their law allows.
    #[inline(always)]
    fn return_stress<S: Simd>(
        &mut self,
        part: Part<S>,
        ground: &Ground,
        (index, lanes): (usize, u8),
        kinematics: &Kinematics<S>,
        (stress, work): (&mut [Wide<S>; 4], &mut Work),
    ) {
        if lanes == 0 {
            return;
        }
        self.yielded.push((index, lanes));
        let ([xx, yy, xy], shape) = (kinematics.strain, kinematics.shape);
        let (mut strain, mut returned) = ([Lanes::default(); 4], [Lanes::default(); 4]);
        for (component, own) in [xx, yy, shape.hoop, xy].iter().enumerate() {
            strain[component].store(part, *own);
            returned[component].store(part, stress[component]);
        }
        let step = Yielding {
            analysis: ground.analysis,
            law: &ground.materials[self.material].law,
            strain,
            volume: part.spread(kinematics.doubled_area * shape.half_thickness),
        };
        let histories =
            self.histories[index].get_or_insert_with(|| intact(ground, &self.elements[index * LANES..]));
        step.update(&mut self.blocks[index], lanes, &mut histories[..], &mut returned, work);
        for (stress, returned) in stress.iter_mut().zip(&returned) {
            *stress = returned.load(part);
        }
    }
}

fn buffer_for(ground: &Ground, elements: &[u32]) -> ForceBuffer {
    ForceBuffer::expecting(elements.iter().flat_map(|&element| ground.elements[element as usize].nodes))
}

/// The histories of the first of these elements, none of which has yielded.
#[inline(never)]
fn intact(ground: &Ground, elements: &[u32]) -> Histories {
    let of = |&element: &u32| (History::Intact, ground.band(&ground.elements[element as usize]));
    Box::new(std::array::from_fn(|lane| elements.get(lane).map(of).unwrap_or_default()))
}
