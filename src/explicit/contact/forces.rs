//! The forces of the near pairs: a spring and a dashpot along the normal, and Coulomb friction with
//! cohesion along the tangent (Écsi and Élesztős, eq. 2.2 and Appendix D).

use fearless_simd::{Simd, dispatch, f64x8, mask64x8, prelude::*};

use super::admission::deepest_real;
use super::facets::Facets;
use super::facing::{End, Facing};
use super::grip::{self, Grip};
use super::memory::{self, Yielded};
use super::pairs::{EndHistory, PairBlock};
use super::tally::Tally;
use super::zone::Zone;
use crate::compute::lanes::{Lanes, Vectors, instructions, set_lanes, total};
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
/// The two parts of a block are asked for this many blocks before its turn.
const GEOMETRY_AHEAD: usize = 4;
const SPRINGS_AHEAD: usize = 1;

/// What every pair of one step shares.
#[derive(Clone, Copy)]
struct Step<'a> {
    ground: &'a Ground,
    facets: &'a Facets,
    /// The time since the last update.
    elapsed: f64,
    /// The inverse of the usual step, which is not zero when that is.
    rate: f64,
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

impl Zone {
    /// Advances the pairs by `elapsed` seconds, of a usual `step`, and puts their forces in the buffer.
    pub fn update_forces(
        &mut self,
        ground: &Ground,
        facets: &Facets,
        law: ContactLaw,
        [elapsed, step]: [f64; 2],
    ) {
        let step = Step { ground, facets, elapsed, rate: 1.0 / step, is_format_1: law.is_format_1 };
        self.near.blocks.iter().take(GEOMETRY_AHEAD).for_each(PairBlock::prefetch_geometry);
        self.buffer.clear_forces();
        self.tally = dispatch!(instructions(), simd => self.update_blocks(simd, step));
    }

    #[inline(always)]
    fn update_blocks<S: Simd>(&mut self, simd: S, step: Step) -> Tally {
        let zero = f64x8::splat(simd, 0.0);
        let mut sums =
            Sums { stored: zero, friction: zero, damping: zero, penetration: zero, rest: Tally::default() };
        let blocks = &mut self.near.blocks[..];
        for index in 0..blocks.len() {
            if let Some(coming) = blocks.get(index + GEOMETRY_AHEAD) {
                coming.prefetch_geometry();
            }
            if let Some(coming) = blocks.get(index + SPRINGS_AHEAD) {
                coming.prefetch_springs();
            }
            update_block(simd, &mut blocks[index], step, &mut sums, &mut self.buffer.force);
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

#[inline(always)]
fn update_block<S: Simd>(
    simd: S,
    block: &mut PairBlock,
    step: Step,
    sums: &mut Sums<S>,
    force: &mut [glam::DVec2],
) {
    let facing = Facing::new(simd, &step.ground.nodes.motion, &block.nodes);
    let (mut weight, mut weight_slope) = facing.weight();
    let length = weight * 2.0;
    if step.ground.analysis == Analysis::Axisymmetric {
        let circumferences = circumferences(block, step.ground).load(simd);
        (weight, weight_slope) = (weight * circumferences, weight_slope * circumferences);
    }
    let deepest = facing.deepest();
    let engaged = weight.simd_gt(0.0).to_bitmask() as u8 & block.used;
    let preload_gap = block.preload_gap.load(simd);
    let tension = if block.remembering != 0 { Some(block.tension.load(simd)) } else { None };
    let holding = if let Some(tension) = tension { tension.simd_gt(0.0).to_bitmask() as u8 } else { 0 };
    let touching = ((deepest + preload_gap).simd_gt(0.0).to_bitmask() as u8 | holding) & engaged;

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
        return;
    }

    let zero = f64x8::splat(simd, 0.0);
    let live = mask64x8::from_bitmask(simd, u64::from(block.tracked));
    let weight = live.select(weight, zero);
    let springs = Springs {
        live,
        weight,
        penalty: block.penalty.load(simd),
        shear_penalty: block.shear_penalty.load(simd),
        tension,
        dashpot: block.dashpot.load(simd),
        friction: block.friction.load(simd),
        cohesion: block.cohesion.load(simd),
        preload_gap,
    };
    let [at_start, at_end] = &mut block.ends;
    let mut start = springs.update(simd, &facing.ends[0], at_start, step, sums);
    let mut end = springs.update(simd, &facing.ends[1], at_end, step, sums);
    let energy_density = springs.penalty * 0.5 * (start.compression + end.compression);
    let mut stored =
        [energy_density * weight, springs.shear_penalty * 0.5 * (start.shear + end.shear) * weight];
    let mut energy_slope = energy_density;
    let threshold = facing.shorter * SINKING;
    let sunk = start.closure.max(end.closure).simd_gt(threshold).to_bitmask() as u8 & block.hardening;
    if sunk != 0 {
        // This makes up what the pair lacks of the stiffness of a full overlap.
        let (overlap, gain) = ((length / facing.shorter).max(0.0).min(1.0), HARDENING);
        let falloff = (overlap * gain + 1.0).recip();
        let penalty =
            mask64x8::from_bitmask(simd, u64::from(sunk)).select(springs.penalty * ENDS_PER_NODE, zero);
        let (stiffness, slope) =
            (penalty * (falloff * (gain + 1.0) - 1.0), penalty * (falloff * falloff * (gain + 1.0) - 1.0));
        for (response, facing) in [(&mut start, &facing.ends[0]), (&mut end, &facing.ends[1])] {
            let depth = (response.closure - threshold).max(0.0);
            response.traction = response.traction - facing.tangent.perp() * (stiffness * depth);
            stored[0] += stiffness * depth * depth * weight * 0.5;
            energy_slope += slope * depth * depth * 0.5;
        }
    }
    block.stored[0].store(stored[0]);
    block.stored[1].store(stored[1]);
    sums.stored += stored[0] + stored[1];
    sums.penetration = sums.penetration.max(live.select(deepest, zero));
    block.pressing |= start.grips | end.grips;
    if block.remembering != 0 {
        let (slip, opening) = ((start.slip + end.slip) * 0.5, (start.opening + end.opening) * 0.5);
        let lanes = (slip + opening).simd_gt(0.0).to_bitmask() as u8 & block.remembering & block.pressing;
        if lanes != 0 {
            let (pressure, width) =
                (((start.pressure + end.pressure) * 0.5).to_array(), (weight * 2.0).to_array());
            let yielded = Yielded { slip: slip.to_array(), opening: opening.to_array(), pressure, width };
            let [fracture, not_friction] = memory::wear(block, lanes, &yielded, step.facets);
            (sums.rest.fracture, sums.rest.friction) =
                (sums.rest.fracture + fracture, sums.rest.friction - not_friction);
        }
    }

    // The stored energy grows with the overlap, which therefore resists growing. Without this
    // force, corners that graze each other could gain energy.
    let squeezing_out = energy_slope * weight_slope * (0.5 * step.ground.thickness);
    let weight = weight * step.ground.thickness;
    let on_second = [
        start.traction * weight + facing.ends[0].tangent * (squeezing_out * facing.ends[0].retreat),
        end.traction * weight + facing.ends[1].tangent * (squeezing_out * facing.ends[1].retreat),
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

struct Springs<S: Simd> {
    live: mask64x8<S>,
    weight: f64x8<S>,
    penalty: f64x8<S>,
    shear_penalty: f64x8<S>,
    /// `None` if no lane has a memory.
    tension: Option<f64x8<S>>,
    dashpot: f64x8<S>,
    friction: f64x8<S>,
    cohesion: f64x8<S>,
    preload_gap: f64x8<S>,
}

struct Response<S: Simd> {
    /// On the second facet.
    traction: Vectors<S>,
    /// The squares of the normal and tangential springs' lengths.
    compression: f64x8<S>,
    shear: f64x8<S>,
    pressure: f64x8<S>,
    /// How far its spring is closed.
    closure: f64x8<S>,
    /// The lanes whose friction acts, even if they have lifted a little.
    grips: u8,
    /// The plastic slip and opening of this step.
    slip: f64x8<S>,
    opening: f64x8<S>,
}

impl<S: Simd> Springs<S> {
    /// Work is summed by the trapezoidal rule, as central differences do it.
    #[inline(always)]
    fn update(
        &self,
        simd: S,
        end: &End<S>,
        history: &mut EndHistory<Lanes>,
        step: Step,
        sums: &mut Sums<S>,
    ) -> Response<S> {
        let zero = f64x8::splat(simd, 0.0);
        let penetration = self.live.select(end.penetration + self.preload_gap, zero);
        let offset = history.offset.load(simd).min(penetration.max(0.0));
        history.offset.store(offset);
        let (closure, stiffness) = (penetration - offset, self.penalty.max(f64::MIN_POSITIVE));
        let compression = closure.max(0.0);
        // A spring with a tensile strength stretches up to it, and then the faces open.
        let (mut stretch, mut opened) = (zero, zero);
        if let Some(tension) = self.tension {
            let (gap, before) = ((-closure).max(0.0), history.opening.load(simd));
            let opening = before.max(gap - tension / stiffness).min(gap) + 0.0;
            history.opening.store(opening);
            (stretch, opened) = (gap - opening, (opening - before).max(0.0));
        }
        let closing = end.tangent.perp_dot(end.velocity);

        // The dashpot acts for as much of the step as the faces touched, and never pulls.
        let spring = self.penalty * compression;
        let damping = (self.dashpot * closing.min(compression * step.rate)).max(-spring) + 0.0;
        let closed = (closing * step.elapsed - penetration.min(0.0)).min((closing * step.elapsed).max(0.0));
        sums.damping += (history.dashpot_pressure.load(simd) + damping) * closed * self.weight * 0.5;
        history.dashpot_pressure.store(damping);
        let pressure = spring + damping - self.penalty * stretch;

        let (strength, grips) = if step.is_format_1 {
            let touches = compression.simd_gt(0.0);
            (touches.select(pressure * self.friction + self.cohesion, zero), 0)
        } else {
            let grip = Grip {
                pressure: spring + damping,
                parting: self.penalty * -closure,
                cohesion: self.cohesion,
                is_live: self.live,
                is_bonded: self.tension.unwrap_or(zero).simd_gt(0.0),
            };
            let (smoothed, grips) = grip.smooth(simd, history, step.elapsed * step.rate);
            // Past the apex of Coulomb's line, a bond that still pulls also holds the faces from drifting.
            let pull = self.penalty * stretch;
            let strength = ((smoothed - pull) * self.friction + self.cohesion).max(pull * self.friction);
            (grips.select(strength, zero), grips.to_bitmask() as u8)
        };
        let (before, limit) =
            (history.elastic_slip.load(simd), strength / self.shear_penalty.max(f64::MIN_POSITIVE));
        let trial = before + end.tangent.dot(end.velocity) * step.elapsed;
        let elastic_slip = trial.min(limit).max(-limit) + 0.0;
        sums.friction +=
            self.shear_penalty * (before + elastic_slip) * (trial - elastic_slip) * self.weight * 0.5;
        history.elastic_slip.store(elastic_slip);
        let slip = (trial - elastic_slip).abs();
        grip::renew(simd, history, slip * self.shear_penalty, [self.friction, self.cohesion]);
        Response {
            traction: -(end.tangent.perp() * pressure + end.tangent * (self.shear_penalty * elastic_slip)),
            compression: compression * compression + stretch * stretch,
            shear: elastic_slip * elastic_slip,
            pressure,
            closure: compression,
            grips,
            slip,
            opening: opened,
        }
    }
}
