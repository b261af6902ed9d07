//! The forces of the near pairs: which of them press, and what their springs put on their nodes.

use std::ops::Range;

use fearless_simd::{Simd, dispatch, prelude::*};
use glam::DVec2;

use super::admission::deepest_real;
use super::facets::Facets;
use super::facing::{Facing, Survey};
use super::memory::{self, Yielded};
use super::pairs::PairBlock;
use super::springs::{Live, Normal, Pace, Tangential};
use super::tally::{Rare, Tally};
use super::zone::Zone;
use crate::compute::lanes::{Lanes, Part, Strip, Wide, blocks_per_strip, instructions, set_lanes};
use crate::compute::{Vectors, prefetch};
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
/// What tells whether a block presses is asked for this many strips before its turn, and then the rest of it.
const GEOMETRY_AHEAD: usize = 4;
const SPRINGS_AHEAD: usize = 2;

/// What every pair of one step shares.
#[derive(Clone, Copy)]
struct Step<'a> {
    ground: &'a Ground,
    facets: &'a Facets,
    pace: Pace,
    is_format_1: bool,
}

/// Running sums by lane, per thickness.
#[derive(Default)]
struct Sums {
    stored: Lanes,
    friction: Lanes,
    damping: Lanes,
    penetration: Lanes,
}

/// A part of a strip with a pair that presses, or did at the last step.
struct Pressed<'a, S: Simd> {
    part: Part<S>,
    facing: &'a Facing<S>,
    live: Live<S>,
    /// The derivative of the weight by the overlap, and the length that both ends stand for.
    weight_slope: Wide<S>,
    length: Wide<S>,
}

impl Zone {
    /// Asks for what its update begins with.
    pub fn prefetch(&self) {
        self.near
            .blocks
            .iter()
            .take(GEOMETRY_AHEAD * blocks_per_strip())
            .for_each(PairBlock::prefetch_geometry);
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
        for block in self.near.blocks.iter().take(SPRINGS_AHEAD * blocks_per_strip()) {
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
        let (mut sums, mut rare, length) = (Sums::default(), Rare::default(), Part::<S>::BLOCKS_PER_STRIP);
        let (mut later, mut survey) = (&mut self.near.blocks[..], Survey::new());
        while let Some(strip) = later.split_off_mut(..length.min(later.len())).filter(|own| !own.is_empty()) {
            let parts = Part::each(simd, strip.len()).map(|part| (part, &strip[part.block()].nodes));
            survey.measure(&step.ground.nodes.motion, parts);
            update_strip(
                simd,
                (strip, later),
                &survey.facings,
                step,
                (&mut sums, &mut rare),
                &mut self.buffer.force,
            );
        }
        let thickness = step.ground.thickness;
        Tally {
            stored: thickness * sums.stored.total(),
            friction: thickness * (sums.friction.total() + rare.lost - rare.not_friction),
            damping: thickness * sums.damping.total(),
            penetration: sums.penetration.0.into_iter().fold(0.0, f64::max) + 0.0,
            fracture: thickness * rare.fracture,
            overrun: rare.overrun,
        }
    }
}

/// The `later` blocks are asked for meanwhile, a little in each pass.
#[inline(always)]
fn update_strip<S: Simd>(
    simd: S,
    (strip, later): (&mut [PairBlock], &[PairBlock]),
    facings: &[Facing<S>],
    step: Step,
    (sums, rare): (&mut Sums, &mut Rare),
    force: &mut [DVec2],
) {
    let (mut pressed, length) = (Strip::new(), Part::<S>::BLOCKS_PER_STRIP);
    for (part, facing) in Part::each(simd, strip.len()).zip(facings) {
        let coming = later.get(part.block() + (GEOMETRY_AHEAD - 1) * length).filter(|_| part.begins_block());
        coming.inspect(|coming| coming.prefetch_geometry());
        if let Some(own) = Pressed::find(part, &mut strip[part.block()], facing, step, (sums, rare)) {
            pressed.push(own);
        }
    }
    let later = later.get((SPRINGS_AHEAD - 1) * length..).unwrap_or_default();
    let (mut normals, mut coming) = (Strip::new(), later.iter().take(length));
    for &Pressed { part, facing, live, .. } in &pressed {
        coming.next().inspect(|coming| coming.prefetch_law());
        let (block, [start, end]) = (&mut strip[part.block()], &facing.ends);
        normals.push([
            Normal::update(part, (block, 0), start, live, step.pace, &mut sums.damping),
            Normal::update(part, (block, 1), end, live, step.pace, &mut sums.damping),
        ]);
    }
    coming.for_each(PairBlock::prefetch_law);
    let (mut strengths, mut coming) = (Strip::new(), later.iter().take(length));
    for (&Pressed { part, live, .. }, [start, end]) in pressed.iter().zip(&normals) {
        coming.next().inspect(|coming| coming.prefetch_history(0));
        let block = &mut strip[part.block()];
        strengths.push(if step.is_format_1 {
            [start.instant_strength(part, block), end.instant_strength(part, block)]
        } else {
            [
                start.strength(part, (block, 0), live, step.pace),
                end.strength(part, (block, 1), live, step.pace),
            ]
        });
    }
    coming.for_each(|coming| coming.prefetch_history(0));
    let (mut tangentials, mut coming) = (Strip::new(), later.iter().take(length));
    for (&Pressed { part, facing, live, .. }, strengths) in pressed.iter().zip(&strengths) {
        coming.next().inspect(|coming| coming.prefetch_history(1));
        let (block, [start, end], rubbed) = (&mut strip[part.block()], &facing.ends, &mut sums.friction);
        tangentials.push([
            Tangential::update(part, (block, 0), start, [strengths[0], live.weight], step.pace, rubbed),
            Tangential::update(part, (block, 1), end, [strengths[1], live.weight], step.pace, rubbed),
        ]);
    }
    coming.for_each(|coming| coming.prefetch_history(1));
    let mut forces = Strip::new();
    for (own, springs) in pressed.iter().zip(normals.iter().zip(&tangentials)) {
        let block = &mut strip[own.part.block()];
        if block.remembering != 0 {
            own.wear(block, springs, step.facets, rare);
        }
        forces.push((own.part, own.forces(block, springs, step.ground.thickness, &mut sums.stored)));
    }
    Vectors::scatter_all(&forces, |block| &strip[block].slots, force);
}

/// Both ends of a part.
type Springs<'a, S> = (&'a [Normal<S>; 2], &'a [Tangential<S>; 2]);

impl<'a, S: Simd> Pressed<'a, S> {
    /// Brings the marks of the part's lanes up to date.
    #[inline(always)]
    fn find(
        part: Part<S>,
        block: &mut PairBlock,
        facing: &'a Facing<S>,
        step: Step,
        (sums, rare): (&mut Sums, &mut Rare),
    ) -> Option<Self> {
        let (mut weight, mut weight_slope) = facing.weight();
        let length = weight * 2.0;
        if step.ground.analysis == Analysis::Axisymmetric {
            let circumferences = circumferences(block, part.lanes(), step.ground).load(part);
            (weight, weight_slope) = (weight * circumferences, weight_slope * circumferences);
        }
        let deepest = facing.deepest();
        let engaged = part.bits(weight.simd_gt(0.0)) & block.used;
        let holding =
            if block.remembering != 0 { part.bits(block.tension.load(part).simd_gt(0.0)) } else { 0 };
        let closed = part.bits((deepest + block.preload_gap.load(part)).simd_gt(0.0));
        let touching = (closed | holding) & engaged;

        // A pair that is seen open can only close from the outside, which is real.
        let (tracked, refused) = (engaged & (block.tracked | !touching), block.refused & touching);
        part.set(&mut block.tracked, tracked);
        part.set(&mut block.refused, refused);
        let doubtful = part.bits(deepest.simd_gt(facing.overlap * DOUBTFUL));
        let asked = touching & !refused & (doubtful | !tracked);
        if asked != 0 {
            let penetration =
                [part.spread(facing.ends[0].penetration), part.spread(facing.ends[1].penetration)];
            let broad = part.bits(facing.overlap.simd_gt(facing.shorter * BROAD));
            admit(block, [asked, broad], &penetration, step, rare);
        }
        part.set(&mut block.entering, block.used & !engaged);
        let pressing = touching & block.tracked;
        let stirring = pressing | part.among(block.pressing);
        part.set(&mut block.pressing, pressing);
        if stirring == 0 {
            return None;
        }
        let (zero, lanes) = (part.splat(0.0), part.mask(block.tracked));
        sums.penetration.store(part, sums.penetration.load(part).max(lanes.select(deepest, zero)));
        let live = Live { lanes, weight: lanes.select(weight, zero), stirring };
        Some(Self { part, facing, live, weight_slope, length })
    }

    /// Wears the pairs that remember by this step's slip and opening.
    #[inline(always)]
    fn wear(
        &self,
        block: &mut PairBlock,
        (normals, tangentials): Springs<S>,
        facets: &Facets,
        rare: &mut Rare,
    ) {
        let (part, slip) = (self.part, (tangentials[0].slip + tangentials[1].slip) * 0.5);
        let opening = (normals[0].opening + normals[1].opening) * 0.5;
        let lanes = part.bits((slip + opening).simd_gt(0.0)) & block.remembering & block.pressing;
        if lanes != 0 {
            let yielded = Yielded {
                slip: part.spread(slip),
                opening: part.spread(opening),
                pressure: part.spread((normals[0].pressure + normals[1].pressure) * 0.5),
                width: part.spread(self.live.weight * 2.0),
            };
            memory::wear(block, lanes, &yielded, facets, rare);
        }
    }

    /// On the four nodes. Adds the energy of the springs to that `stored`.
    #[inline(always)]
    fn forces(
        &self,
        block: &mut PairBlock,
        (normals, tangentials): Springs<S>,
        thickness: f64,
        stored: &mut Lanes,
    ) -> [Vectors<S>; 4] {
        let &Self { part, facing, .. } = self;
        let (penalty, shear_penalty) = (block.penalty.load(part), block.shear_penalty.load(part));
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
        let sunk = part.bits(deepest.simd_gt(threshold)) & block.hardening;
        if sunk != 0 {
            // This makes up what the pair lacks of the stiffness of a full overlap.
            let (overlap, gain) = ((self.length / facing.shorter).max(0.0).min(1.0), HARDENING);
            let falloff = (overlap * gain + 1.0).recip();
            let penalty = part.mask(sunk).select(penalty * ENDS_PER_NODE, part.splat(0.0));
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
        block.stored[0].store(part, in_compression);
        block.stored[1].store(part, in_shear);
        stored.add(part, in_compression + in_shear);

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
        [
            across_first - on_second[0],
            -across_first - on_second[1],
            on_second[1] + across_second,
            on_second[0] - across_second,
        ]
    }
}

/// The circumference at each of these `lanes`: that of the facet nearer the axis, whose nodes are the lighter.
#[inline(never)]
fn circumferences(block: &PairBlock, lanes: Range<usize>, ground: &Ground) -> Lanes {
    let mut circumferences = Lanes::default();
    for lane in lanes {
        let [a, b, c, d] = block.nodes.map(|nodes| ground.nodes.origin[nodes[lane] as usize]);
        circumferences[lane] = ground.thickness_at(|| a.midpoint(b).min(c.midpoint(d)));
    }
    circumferences
}

/// Starts or stops the `asked` pairs. The energy stored in those that stop counts as friction.
#[inline(never)]
fn admit(
    block: &mut PairBlock,
    [asked, broad]: [u8; 2],
    penetration: &[Lanes; 2],
    step: Step,
    rare: &mut Rare,
) {
    for lane in set_lanes(asked) {
        let bit = 1 << lane;
        let deepest = penetration[0][lane].max(penetration[1][lane]);
        if deepest > deepest_real(block.facets[lane], step.facets, &step.ground.nodes.motion) {
            rare.lost += block.stored[0][lane] + block.stored[1][lane];
            if block.tracked & broad & bit != 0 && deepest > step.facets.depth(block.facets[lane]) {
                rare.overrun.get_or_insert(step.facets.list[block.facets[lane][0] as usize].edge.element());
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
}
