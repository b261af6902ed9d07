//! The forces of the near pairs: which of them press, and what their springs put on their nodes.

use fearless_simd::{Simd, dispatch, f64x8, mask64x8, prelude::*};
use glam::DVec2;

use super::admission::deepest_real;
use super::facets::Facets;
use super::facing::{Facing, Survey};
use super::memory::{self, Yielded};
use super::pairs::PairBlock;
use super::springs::{Live, Normal, Pace, Tangential};
use super::tally::Tally;
use super::zone::Zone;
use crate::compute::lanes::{Lanes, STRIP, Strip, instructions, set_lanes, total};
use crate::compute::prefetch;
use crate::material::Analysis;
use crate::model::Ground;
use crate::scenario::ContactLaw;

/// A pair that penetrates by more than this share of its overlap is near a corner, and is asked
/// at every step whether it is still real.
const DOUBTFUL: f64 = 0.2;

/// A corner that has sunk in by this share of the shorter facet meets a second spring. Rock that is
/// pressed face to face closes by less, short of crushing.
const SINKING: f64 = 0.005;
/// That spring has half of its full stiffness at an overlap of about one facet over this.
const HARDENING: f64 = 32.0;
/// A node in a face is held by the ends of two pairs, and the time step allows for both. A corner has one.
const ENDS_PER_NODE: f64 = 2.0;
/// A pair that overlaps by this share of a facet, and goes too deep, has been driven through. With
/// less overlap it has slipped round a corner.
const BROAD: f64 = 0.5;
/// What tells whether a block presses is asked for this many blocks before its turn, and then the rest of it.
const GEOMETRY_AHEAD: usize = 4 * STRIP;
const SPRINGS_AHEAD: usize = 2 * STRIP;

/// What every pair of one step shares.
#[derive(Clone, Copy)]
struct Step<'a> {
    ground: &'a Ground,
    facets: &'a Facets,
    pace: Pace,
    is_format_1: bool,
}

/// Running sums by lane, per thickness.
struct Sums<S: Simd> {
    stored: f64x8<S>,
    friction: f64x8<S>,
    damping: f64x8<S>,
    penetration: f64x8<S>,
    /// What the scalar paths add: the energy of pairs that turned out not to be real, and the wear of joints.
    rest: Tally,
}

/// A block of a strip with a pair that presses, or did at the last step.
struct Pressed<S: Simd> {
    index: usize,
    live: Live<S>,
    /// The derivative of the weight by the overlap, and the length that both ends stand for.
    weight_slope: f64x8<S>,
    length: f64x8<S>,
}

impl Zone {
    /// Asks for what its update begins with.
    pub fn prefetch(&self) {
        self.near.blocks.iter().take(GEOMETRY_AHEAD).for_each(PairBlock::prefetch_geometry);
    }

    /// Advances the pairs by `elapsed` seconds, of a usual `step`, and puts their forces in the buffer.
    pub fn update_forces(
        &mut self,
        ground: &Ground,
        facets: &Facets,
        law: ContactLaw,
        [elapsed, step]: [f64; 2],
    ) -> Tally {
        let pace = Pace { elapsed, rate: 1.0 / step };
        let step = Step { ground, facets, pace, is_format_1: law.is_format_1 };
        for block in self.near.blocks.iter().take(SPRINGS_AHEAD) {
            block.prefetch_law();
            (0..2).for_each(|end| block.prefetch_history(end));
        }
        self.buffer.nodes().1.iter().for_each(|&node| prefetch::item(&ground.nodes.motion, node as usize));
        self.buffer.clear_forces();
        self.tally = dispatch!(instructions(), simd => self.update_blocks(simd, step));
        self.tally
    }

    #[inline(always)]
    fn update_blocks<S: Simd>(&mut self, simd: S, step: Step) -> Tally {
        let zero = f64x8::splat(simd, 0.0);
        let mut sums =
            Sums { stored: zero, friction: zero, damping: zero, penetration: zero, rest: Tally::default() };
        let (mut later, mut survey) = (&mut self.near.blocks[..], Survey::new());
        while let Some(strip) = later.split_off_mut(..STRIP.min(later.len())).filter(|own| !own.is_empty()) {
            survey.measure(simd, &step.ground.nodes.motion, strip.iter().map(|block| &block.nodes));
            update_strip(simd, (strip, later), &survey.facings, step, &mut sums, &mut self.buffer.force);
        }
        let thickness = step.ground.thickness;
        Tally {
            stored: thickness * total(sums.stored),
            friction: thickness * (total(sums.friction) + sums.rest.friction),
            damping: thickness * total(sums.damping),
            penetration: sums.penetration.reduce_max(),
            fracture: thickness * sums.rest.fracture,
            overrun: sums.rest.overrun,
        }
    }
}

/// The `later` blocks are asked for meanwhile, a part in each pass.
#[inline(always)]
fn update_strip<S: Simd>(
    simd: S,
    (strip, later): (&mut [PairBlock], &[PairBlock]),
    facings: &[Facing<S>],
    step: Step,
    sums: &mut Sums<S>,
    force: &mut [DVec2],
) {
    let mut pressed = Strip::new();
    for (index, (block, facing)) in strip.iter_mut().zip(facings).enumerate() {
        later.get(index + GEOMETRY_AHEAD - STRIP).inspect(|coming| coming.prefetch_geometry());
        if let Some(own) = Pressed::find(simd, (block, index), facing, step, sums) {
            pressed.push(own);
        }
    }
    let later = later.get(SPRINGS_AHEAD - STRIP..).unwrap_or_default();
    let (mut normals, mut coming) = (Strip::new(), later.iter().take(STRIP));
    for &Pressed { index, live, .. } in &pressed {
        coming.next().inspect(|coming| coming.prefetch_law());
        let (block, [start, end]) = (&mut strip[index], &facings[index].ends);
        normals.push([
            Normal::update(simd, (block, 0), start, live, step.pace, &mut sums.damping),
            Normal::update(simd, (block, 1), end, live, step.pace, &mut sums.damping),
        ]);
    }
    coming.for_each(PairBlock::prefetch_law);
    let (mut strengths, mut coming) = (Strip::new(), later.iter().take(STRIP));
    for (&Pressed { index, live, .. }, [start, end]) in pressed.iter().zip(&normals) {
        coming.next().inspect(|coming| coming.prefetch_history(0));
        let block = &mut strip[index];
        strengths.push(if step.is_format_1 {
            [start.instant_strength(simd, block), end.instant_strength(simd, block)]
        } else {
            [
                start.strength(simd, (block, 0), live, step.pace),
                end.strength(simd, (block, 1), live, step.pace),
            ]
        });
    }
    coming.for_each(|coming| coming.prefetch_history(0));
    let (mut tangentials, mut coming) = (Strip::new(), later.iter().take(STRIP));
    for (&Pressed { index, live, .. }, strengths) in pressed.iter().zip(&strengths) {
        coming.next().inspect(|coming| coming.prefetch_history(1));
        let (block, [start, end], rubbed) = (&mut strip[index], &facings[index].ends, &mut sums.friction);
        tangentials.push([
            Tangential::update(simd, (block, 0), start, [strengths[0], live.weight], step.pace, rubbed),
            Tangential::update(simd, (block, 1), end, [strengths[1], live.weight], step.pace, rubbed),
        ]);
    }
    coming.for_each(|coming| coming.prefetch_history(1));
    for (own, springs) in pressed.iter().zip(normals.iter().zip(&tangentials)) {
        let block = &mut strip[own.index];
        if block.remembering != 0 {
            own.wear(block, springs, step.facets, &mut sums.rest);
        }
        own.add_forces(simd, (block, &facings[own.index]), springs, step.ground.thickness, (sums, force));
    }
}

/// Both ends of a block.
type Springs<'a, S> = (&'a [Normal<S>; 2], &'a [Tangential<S>; 2]);

impl<S: Simd> Pressed<S> {
    /// Brings the block's marks up to date.
    #[inline(always)]
    fn find(
        simd: S,
        (block, index): (&mut PairBlock, usize),
        facing: &Facing<S>,
        step: Step,
        sums: &mut Sums<S>,
    ) -> Option<Self> {
        let (mut weight, mut weight_slope) = facing.weight();
        let length = weight * 2.0;
        if step.ground.analysis == Analysis::Axisymmetric {
            let circumferences = circumferences(block, step.ground).load(simd);
            (weight, weight_slope) = (weight * circumferences, weight_slope * circumferences);
        }
        let deepest = facing.deepest();
        let engaged = weight.simd_gt(0.0).to_bitmask() as u8 & block.used;
        let holding =
            if block.remembering != 0 { block.tension.load(simd).simd_gt(0.0).to_bitmask() as u8 } else { 0 };
        let closed = (deepest + block.preload_gap.load(simd)).simd_gt(0.0).to_bitmask() as u8;
        let touching = (closed | holding) & engaged;

        // A pair that is seen open can only close from the outside, which is real.
        block.tracked = engaged & (block.tracked | !touching);
        block.refused &= touching;
        let doubtful = deepest.simd_gt(facing.overlap * DOUBTFUL).to_bitmask() as u8;
        let asked = touching & !block.refused & (doubtful | !block.tracked);
        if asked != 0 {
            let penetration = [facing.ends[0].penetration.to_array(), facing.ends[1].penetration.to_array()];
            let broad = facing.overlap.simd_gt(facing.shorter * BROAD).to_bitmask() as u8;
            sums.rest = sums.rest.and(admit(block, [asked, broad], &penetration, step));
        }
        block.entering = block.used & !engaged;
        let pressing = touching & block.tracked;
        if pressing | std::mem::replace(&mut block.pressing, pressing) == 0 {
            return None;
        }
        let (zero, lanes) = (f64x8::splat(simd, 0.0), mask64x8::from_bitmask(simd, u64::from(block.tracked)));
        sums.penetration = sums.penetration.max(lanes.select(deepest, zero));
        Some(Self { index, live: Live { lanes, weight: lanes.select(weight, zero) }, weight_slope, length })
    }

    /// Wears the pairs that remember by this step's slip and opening.
    #[inline(always)]
    fn wear(
        &self,
        block: &mut PairBlock,
        (normals, tangentials): Springs<S>,
        facets: &Facets,
        sums: &mut Tally,
    ) {
        let slip = (tangentials[0].slip + tangentials[1].slip) * 0.5;
        let opening = (normals[0].opening + normals[1].opening) * 0.5;
        let lanes = (slip + opening).simd_gt(0.0).to_bitmask() as u8 & block.remembering & block.pressing;
        if lanes != 0 {
            let pressure = ((normals[0].pressure + normals[1].pressure) * 0.5).to_array();
            let width = (self.live.weight * 2.0).to_array();
            let yielded = Yielded { slip: slip.to_array(), opening: opening.to_array(), pressure, width };
            let [fracture, not_friction] = memory::wear(block, lanes, &yielded, facets);
            (sums.fracture, sums.friction) = (sums.fracture + fracture, sums.friction - not_friction);
        }
    }

    #[inline(always)]
    fn add_forces(
        &self,
        simd: S,
        (block, facing): (&mut PairBlock, &Facing<S>),
        (normals, tangentials): Springs<S>,
        thickness: f64,
        (sums, force): (&mut Sums<S>, &mut [DVec2]),
    ) {
        let (penalty, shear_penalty) = (block.penalty.load(simd), block.shear_penalty.load(simd));
        let (weight, tangents) = (self.live.weight, [facing.ends[0].tangent, facing.ends[1].tangent]);
        let slips = [tangentials[0].elastic_slip, tangentials[1].elastic_slip];
        // On the second facet.
        let mut tractions = [
            -(tangents[0].perp() * normals[0].pressure + tangents[0] * (shear_penalty * slips[0])),
            -(tangents[1].perp() * normals[1].pressure + tangents[1] * (shear_penalty * slips[1])),
        ];
        let energy_density = penalty * 0.5 * (normals[0].squared() + normals[1].squared());
        let in_shear = shear_penalty * 0.5 * (slips[0] * slips[0] + slips[1] * slips[1]) * weight;
        let (mut in_compression, mut energy_slope) = (energy_density * weight, energy_density);
        let threshold = facing.shorter * SINKING;
        let deepest = normals[0].compression().max(normals[1].compression());
        let sunk = deepest.simd_gt(threshold).to_bitmask() as u8 & block.hardening;
        if sunk != 0 {
            // This makes up what the pair lacks of the stiffness of a full overlap.
            let (overlap, gain) = ((self.length / facing.shorter).max(0.0).min(1.0), HARDENING);
            let falloff = (overlap * gain + 1.0).recip();
            let sunk = mask64x8::from_bitmask(simd, u64::from(sunk));
            let penalty = sunk.select(penalty * ENDS_PER_NODE, f64x8::splat(simd, 0.0));
            let (stiffness, slope) = (
                penalty * (falloff * (gain + 1.0) - 1.0),
                penalty * (falloff * falloff * (gain + 1.0) - 1.0),
            );
            for end in 0..2 {
                let depth = (normals[end].compression() - threshold).max(0.0);
                tractions[end] = tractions[end] - tangents[end].perp() * (stiffness * depth);
                in_compression += stiffness * depth * depth * weight * 0.5;
                energy_slope += slope * depth * depth * 0.5;
            }
        }
        block.stored[0].store(in_compression);
        block.stored[1].store(in_shear);
        sums.stored += in_compression + in_shear;

        // The stored energy grows with the overlap, which therefore resists growing. Without this
        // force, corners that graze each other could gain energy.
        let (squeezing_out, area) =
            (energy_slope * self.weight_slope * (0.5 * thickness), weight * thickness);
        let on_second = [
            tractions[0] * area + tangents[0] * (squeezing_out * facing.ends[0].retreat),
            tractions[1] * area + tangents[1] * (squeezing_out * facing.ends[1].retreat),
        ];
        let ([first_start, second_start], [first_end, second_end]) =
            (facing.ends[0].shares, facing.ends[1].shares);
        let across_first = on_second[0] * first_start - on_second[1] * first_end;
        let across_second = on_second[0] * second_start - on_second[1] * second_end;
        (across_first - on_second[0]).scatter(&block.slots[0], force);
        (-across_first - on_second[1]).scatter(&block.slots[1], force);
        (on_second[1] + across_second).scatter(&block.slots[2], force);
        (on_second[0] - across_second).scatter(&block.slots[3], force);
    }
}

/// The circumference at each pair: that of the facet nearer the axis, whose nodes are the lighter.
#[inline(never)]
fn circumferences(block: &PairBlock, ground: &Ground) -> Lanes {
    Lanes(std::array::from_fn(|lane| {
        let [a, b, c, d] = block.nodes.map(|nodes| ground.nodes.origin[nodes[lane] as usize]);
        ground.thickness_at(|| a.midpoint(b).min(c.midpoint(d)))
    }))
}

/// Starts or stops the `asked` pairs. The energy stored in those that stop counts as friction.
#[inline(never)]
fn admit(block: &mut PairBlock, [asked, broad]: [u8; 2], penetration: &[[f64; 8]; 2], step: Step) -> Tally {
    let mut lost = Tally::default();
    for lane in set_lanes(asked) {
        let bit = 1 << lane;
        let deepest = penetration[0][lane].max(penetration[1][lane]);
        if deepest > deepest_real(block.facets[lane], step.facets, &step.ground.nodes.motion) {
            lost.friction += block.stored[0][lane] + block.stored[1][lane];
            if block.tracked & broad & bit != 0 && deepest > step.facets.depth(block.facets[lane]) {
                lost.overrun = Some(step.facets.list[block.facets[lane][0] as usize].edge.element());
            }
            block.tracked &= !bit;
            block.refused |= bit;
        } else if block.tracked & bit == 0 {
            block.tracked |= bit;
            for (end, penetration) in block.ends.iter_mut().zip(penetration) {
                end.offset[lane] = if block.entering & bit == 0 { penetration[lane].max(0.0) } else { 0.0 };
            }
        }
    }
    lost
}
