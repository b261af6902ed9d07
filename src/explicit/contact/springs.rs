//! One end of eight pairs: a spring and a dashpot along the normal, and Coulomb friction with cohesion along the
//! tangent (Écsi and Élesztős, eq. 2.2 and Appendix D).
//!
//! Work is summed by the trapezoidal rule, as central differences do it.

use fearless_simd::{Simd, f64x8, mask64x8, prelude::*};

use super::facing::End;
use super::grip::{self, Grip};
use super::pairs::PairBlock;

/// The time since the last update, and the inverse of the usual step, which is not zero when that is.
#[derive(Clone, Copy)]
pub struct Pace {
    pub elapsed: f64,
    pub rate: f64,
}

/// The lanes of a block whose contact is real, and the area that each of their ends stands for, per thickness.
#[derive(Clone, Copy)]
pub struct Live<S: Simd> {
    pub lanes: mask64x8<S>,
    pub weight: f64x8<S>,
}

pub struct Normal<S: Simd> {
    /// How far the spring is closed. Negative if the faces are apart.
    closure: f64x8<S>,
    /// How far a tensile strength has stretched it.
    stretch: f64x8<S>,
    /// Of the spring's compression and the dashpot, and that less the pull of its stretch.
    pushing: f64x8<S>,
    pub pressure: f64x8<S>,
    /// The plastic opening of this step.
    pub opening: f64x8<S>,
}

pub struct Tangential<S: Simd> {
    pub elastic_slip: f64x8<S>,
    /// The plastic slip of this step.
    pub slip: f64x8<S>,
}

impl<S: Simd> Normal<S> {
    /// At the end of this `number`. Adds the dashpot's work to `damped`.
    #[inline(always)]
    pub fn update(
        simd: S,
        (block, number): (&mut PairBlock, usize),
        end: &End<S>,
        live: Live<S>,
        pace: Pace,
        damped: &mut f64x8<S>,
    ) -> Self {
        let (zero, penalty) = (f64x8::splat(simd, 0.0), block.penalty.load(simd));
        let history = &mut block.ends[number];
        let penetration = live.lanes.select(end.penetration + block.preload_gap.load(simd), zero);
        let offset = history.offset.load(simd).min(penetration.max(0.0));
        history.offset.store(offset);
        let closure = penetration - offset;
        let compression = closure.max(0.0);
        // A spring with a tensile strength stretches up to it, and then the faces open.
        let (mut stretch, mut opened) = (zero, zero);
        if block.remembering != 0 {
            let (gap, before) = ((-closure).max(0.0), history.opening.load(simd));
            let longest = block.tension.load(simd) / penalty.max(f64::MIN_POSITIVE);
            let opening = before.max(gap - longest).min(gap) + 0.0;
            history.opening.store(opening);
            (stretch, opened) = (gap - opening, (opening - before).max(0.0));
        }
        let closing = end.tangent.perp_dot(end.velocity);

        // The dashpot acts for as much of the step as the faces touched, and never pulls.
        let spring = penalty * compression;
        let damping = (block.dashpot.load(simd) * closing.min(compression * pace.rate)).max(-spring) + 0.0;
        let closed = (closing * pace.elapsed - penetration.min(0.0)).min((closing * pace.elapsed).max(0.0));
        *damped += (history.dashpot_pressure.load(simd) + damping) * closed * live.weight * 0.5;
        history.dashpot_pressure.store(damping);
        let pushing = spring + damping;
        Self { closure, stretch, pushing, pressure: pushing - penalty * stretch, opening: opened }
    }

    #[inline(always)]
    pub fn compression(&self) -> f64x8<S> {
        self.closure.max(0.0)
    }

    /// The square of the spring's change in length.
    #[inline(always)]
    pub fn squared(&self) -> f64x8<S> {
        self.compression() * self.compression() + self.stretch * self.stretch
    }

    /// The shear strength. Lanes whose friction acts count as pressing, even if they have lifted a little.
    #[inline(always)]
    pub fn strength(
        &self,
        simd: S,
        (block, number): (&mut PairBlock, usize),
        live: Live<S>,
        pace: Pace,
    ) -> f64x8<S> {
        let (zero, penalty) = (f64x8::splat(simd, 0.0), block.penalty.load(simd));
        let (friction, cohesion) = (block.friction.load(simd), block.cohesion.load(simd));
        let tension = if block.remembering != 0 { block.tension.load(simd) } else { zero };
        let grip = Grip {
            pressure: self.pushing,
            parting: penalty * -self.closure,
            cohesion,
            is_live: live.lanes,
            is_bonded: tension.simd_gt(0.0),
        };
        let (smoothed, grips) = grip.smooth(simd, &mut block.ends[number], pace.elapsed * pace.rate);
        block.pressing |= grips.to_bitmask() as u8;
        // Past the apex of Coulomb's line, a bond that still pulls also holds the faces from drifting.
        let pull = penalty * self.stretch;
        grips.select(((smoothed - pull) * friction + cohesion).max(pull * friction), zero)
    }

    /// The same on the pressure of the instant, as format 1 has it.
    #[inline(always)]
    pub fn instant_strength(&self, simd: S, block: &PairBlock) -> f64x8<S> {
        let strength = self.pressure * block.friction.load(simd) + block.cohesion.load(simd);
        self.closure.simd_gt(0.0).select(strength, f64x8::splat(simd, 0.0))
    }
}

impl<S: Simd> Tangential<S> {
    /// At the end of this `number`. Adds the work of friction to `rubbed`.
    #[inline(always)]
    pub fn update(
        simd: S,
        (block, number): (&mut PairBlock, usize),
        end: &End<S>,
        [strength, weight]: [f64x8<S>; 2],
        pace: Pace,
        rubbed: &mut f64x8<S>,
    ) -> Self {
        let (penalty, history) = (block.shear_penalty.load(simd), &mut block.ends[number]);
        let (before, limit) = (history.elastic_slip.load(simd), strength / penalty.max(f64::MIN_POSITIVE));
        let trial = before + end.tangent.dot(end.velocity) * pace.elapsed;
        let elastic_slip = trial.min(limit).max(-limit) + 0.0;
        *rubbed += penalty * (before + elastic_slip) * (trial - elastic_slip) * weight * 0.5;
        history.elastic_slip.store(elastic_slip);
        let slip = (trial - elastic_slip).abs();
        grip::renew(simd, history, slip * penalty, [block.friction.load(simd), block.cohesion.load(simd)]);
        Self { elastic_slip, slip }
    }
}
