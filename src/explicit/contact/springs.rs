//! One end of several pairs: a spring and a dashpot along the normal, and Coulomb friction with cohesion along the
//! tangent (Écsi and Élesztős, eq. 2.2 and Appendix D).
//!
//! Work is summed by the trapezoidal rule, as central differences do it.

use fearless_simd::{Simd, prelude::*};

use super::facing::End;
use super::grip::{self, Grip};
use super::pairs::PairBlock;
use crate::compute::lanes::{Lanes, Mask, Part, Wide};

/// The time since the last update, and the inverse of the usual step, which is not zero when that is.
#[derive(Clone, Copy)]
pub struct Pace {
    pub elapsed: f64,
    pub rate: f64,
}

/// The lanes of a part whose contact is real, and the area that each of their ends stands for, per thickness.
#[derive(Clone, Copy)]
pub struct Live<S: Simd> {
    pub lanes: Mask<S>,
    pub weight: Wide<S>,
    /// The lanes that press, or did at the last step. Whether the others are updated must change nothing.
    pub stirring: u8,
}

pub struct Normal<S: Simd> {
    /// How far the spring is closed. Negative if the faces are apart.
    closure: Wide<S>,
    /// How far a tensile strength has stretched it.
    stretch: Wide<S>,
    /// Of the spring's compression and the dashpot, and that less the pull of its stretch.
    pushing: Wide<S>,
    pub pressure: Wide<S>,
    /// The plastic opening of this step.
    pub opening: Wide<S>,
}

pub struct Tangential<S: Simd> {
    pub elastic_slip: Wide<S>,
    /// The plastic slip of this step.
    pub slip: Wide<S>,
}

impl<S: Simd> Normal<S> {
    /// At the end of this `number`. Adds the dashpot's work to `damped`.
    #[inline(always)]
    pub fn update(
        part: Part<S>,
        (block, number): (&mut PairBlock, usize),
        end: &End<S>,
        live: Live<S>,
        pace: Pace,
        damped: &mut Lanes,
    ) -> Self {
        let (zero, penalty) = (part.splat(0.0), block.penalty.load(part));
        let history = &mut block.ends[number];
        let penetration = live.lanes.select(end.penetration + block.preload_gap.load(part), zero);
        let offset = history.offset.load(part).min(penetration.max(0.0));
        history.offset.store(part, offset);
        let closure = penetration - offset;
        let compression = closure.max(0.0);
        // A spring with a tensile strength stretches up to it, and then the faces open.
        let (mut stretch, mut opened) = (zero, zero);
        if block.remembering != 0 {
            let (gap, before) = ((-closure).max(0.0), history.opening.load(part));
            let longest = block.tension.load(part) / penalty.max(f64::MIN_POSITIVE);
            let opening = before.max(gap - longest).min(gap) + 0.0;
            history.opening.store(part, part.mask(live.stirring).select(opening, before));
            (stretch, opened) = (gap - opening, (opening - before).max(0.0));
        }
        let closing = end.tangent.perp_dot(end.velocity);

        // The dashpot acts for as much of the step as the faces touched, and never pulls.
        let spring = penalty * compression;
        let damping = (block.dashpot.load(part) * closing.min(compression * pace.rate)).max(-spring) + 0.0;
        let closed = (closing * pace.elapsed - penetration.min(0.0)).min((closing * pace.elapsed).max(0.0));
        damped.add(part, (history.dashpot_pressure.load(part) + damping) * closed * live.weight * 0.5);
        history.dashpot_pressure.store(part, damping);
        let pushing = spring + damping;
        Self { closure, stretch, pushing, pressure: pushing - penalty * stretch, opening: opened }
    }

    #[inline(always)]
    pub fn compression(&self) -> Wide<S> {
        self.closure.max(0.0)
    }

    /// The square of the spring's change in length.
    #[inline(always)]
    pub fn squared(&self) -> Wide<S> {
        self.compression() * self.compression() + self.stretch * self.stretch
    }

    /// The shear strength. Lanes whose friction acts count as pressing, even if they have lifted a little.
    #[inline(always)]
    pub fn strength(
        &self,
        part: Part<S>,
        (block, number): (&mut PairBlock, usize),
        live: Live<S>,
        pace: Pace,
    ) -> Wide<S> {
        let (zero, penalty) = (part.splat(0.0), block.penalty.load(part));
        let (friction, cohesion) = (block.friction.load(part), block.cohesion.load(part));
        let tension = if block.remembering != 0 { block.tension.load(part) } else { zero };
        let grip = Grip {
            pressure: self.pushing,
            parting: penalty * -self.closure,
            cohesion,
            is_live: live.lanes,
            is_bonded: tension.simd_gt(0.0),
        };
        let (smoothed, grips) = grip.smooth(part, &mut block.ends[number], pace.elapsed * pace.rate);
        block.pressing |= part.bits(grips);
        // Past the apex of Coulomb's line, a bond that still pulls also holds the faces from drifting.
        let pull = penalty * self.stretch;
        grips.select(((smoothed - pull) * friction + cohesion).max(pull * friction), zero)
    }

    /// The same on the pressure of the instant, as format 1 has it.
    #[inline(always)]
    pub fn instant_strength(&self, part: Part<S>, block: &PairBlock) -> Wide<S> {
        let strength = self.pressure * block.friction.load(part) + block.cohesion.load(part);
        self.closure.simd_gt(0.0).select(strength, part.splat(0.0))
    }
}

impl<S: Simd> Tangential<S> {
    /// At the end of this `number`. Adds the work of friction to `rubbed`.
    #[inline(always)]
    pub fn update(
        part: Part<S>,
        (block, number): (&mut PairBlock, usize),
        end: &End<S>,
        [strength, weight]: [Wide<S>; 2],
        pace: Pace,
        rubbed: &mut Lanes,
    ) -> Self {
        let (penalty, history) = (block.shear_penalty.load(part), &mut block.ends[number]);
        let (before, limit) = (history.elastic_slip.load(part), strength / penalty.max(f64::MIN_POSITIVE));
        let trial = before + end.tangent.dot(end.velocity) * pace.elapsed;
        let elastic_slip = trial.min(limit).max(-limit) + 0.0;
        rubbed.add(part, penalty * (before + elastic_slip) * (trial - elastic_slip) * weight * 0.5);
        history.elastic_slip.store(part, elastic_slip);
        let slip = (trial - elastic_slip).abs();
        grip::renew(part, history, slip * penalty, [block.friction.load(part), block.cohesion.load(part)]);
        Self { elastic_slip, slip }
    }
}
