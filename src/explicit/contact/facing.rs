//! How two facets stand to each other, eight pairs at a time (Écsi and Élesztős, eq. 2.3-2.7).
//!
//! Both are projected on the line that bisects them. At each end of their overlap, the node of one
//! lies against the other, whose normal the contact takes.

use fearless_simd::{Simd, f64x8, prelude::*};

use crate::compute::lanes::{Gathered, LANES, Motion, Vectors};

/// Facets nearer to square than this cosine do not press on each other. Without the fade to it,
/// the facets at a T-junction flicker in and out of contact and create energy.
const LEAST_COSINE: f64 = 0.1;
/// Nor do those that overlap by less than this share of the shorter, or a sliding block would
/// catch on every joint that it crosses. The contact fades in over twice as much again.
const LEAST_OVERLAP: f64 = 0.004;

/// Facets that point the same way have no bisector. This floor on its squared length keeps it finite.
const LEAST_BISECTOR: f64 = 0.1;

pub struct Facing<S: Simd> {
    /// At the first facet's start, and at its end.
    pub ends: [End<S>; 2],
    pub overlap: f64x8<S>,
    cosine: f64x8<S>,
    pub shorter: f64x8<S>,
    /// Of the other three nodes, relative to the first.
    velocities: [Vectors<S>; 3],
}

#[derive(Clone, Copy)]
pub struct End<S: Simd> {
    /// Along the first facet. A quarter turn anticlockwise, it points from the second to the first.
    pub tangent: Vectors<S>,
    pub penetration: f64x8<S>,
    /// How far in from this end of each facet the contact lies, as a share of its length.
    pub shares: [f64x8<S>; 2],
    /// 1 if this end shortens the overlap when the second facet moves along the tangent, else -1.
    pub retreat: f64x8<S>,
    /// Of the second facet against the first, there.
    pub velocity: Vectors<S>,
}

impl<S: Simd> Facing<S> {
    /// `nodes` are the first facet's start and end, then the second's.
    #[inline(always)]
    pub fn new(simd: S, motion: &[Motion], nodes: &[[u32; LANES]; 4]) -> Self {
        let base = Gathered::new(simd, motion, &nodes[0]);
        let (first, first_velocity) = Gathered::new(simd, motion, &nodes[1]).relative_to(base);
        // The second facet runs the other way: its end faces the first's start.
        let (far, far_velocity) = Gathered::new(simd, motion, &nodes[2]).relative_to(base);
        let (near, near_velocity) = Gathered::new(simd, motion, &nodes[3]).relative_to(base);
        let second = far - near;

        let lengths = [first.dot(first).sqrt(), second.dot(second).sqrt()];
        let both = (lengths[0] * lengths[1]).recip();
        let inverses = [both * lengths[1], both * lengths[0]];
        let tangents = [first * inverses[0], second * inverses[1]];
        let cosine = tangents[0].dot(tangents[1]);
        let bisector = (tangents[0] + tangents[1]) * (cosine * 2.0 + 2.0).max(LEAST_BISECTOR).sqrt().recip();
        let (start, end, reach) = (near.dot(bisector), far.dot(bisector), first.dot(bisector));

        let spreading = [first_velocity, far_velocity - near_velocity];
        let at_start = End::new(near, near_velocity, start.simd_gt(0.0), 1.0, tangents, inverses, spreading);
        let at_end = End::new(
            far - first,
            far_velocity - first_velocity,
            end.simd_lt(reach),
            -1.0,
            tangents,
            inverses,
            spreading,
        );
        Self {
            ends: [at_start, at_end],
            overlap: end.min(reach) - start.max(0.0),
            cosine,
            shorter: lengths[0].min(lengths[1]),
            velocities: [first_velocity, far_velocity, near_velocity],
        }
    }

    /// The length that each end stands for, and its derivative by the overlap.
    #[inline(always)]
    pub fn weight(&self) -> (f64x8<S>, f64x8<S>) {
        let squareness = ((self.cosine - LEAST_COSINE) * (0.5 / (1.0 - LEAST_COSINE))).max(0.0);
        let scaled = self.overlap / (self.shorter * (2.0 * LEAST_OVERLAP));
        let ramp = (scaled - 0.5).max(0.0).min(1.0);
        let fade = ramp * ramp * (ramp * -2.0 + 3.0);
        (squareness * fade * self.overlap.max(0.0), squareness * (fade + scaled * ramp * (ramp * -6.0 + 6.0)))
    }

    #[inline(always)]
    pub fn deepest(&self) -> f64x8<S> {
        self.ends[0].penetration.max(self.ends[1].penetration)
    }

    /// About how far the facets must move before they press on each other. Negative if they do.
    #[inline(always)]
    pub fn clearance(&self) -> f64x8<S> {
        let turning = (-self.cosine + LEAST_COSINE) * self.shorter * 0.5;
        let sliding = self.shorter * LEAST_OVERLAP - self.overlap;
        self.cosine.simd_gt(0.0).select(turning.max(sliding).max(-self.deepest()), turning)
    }

    /// The fastest that a node of one facet moves against a node of the other.
    #[inline(always)]
    pub fn relative_speed(&self) -> f64x8<S> {
        let [first, far, near] = self.velocities;
        let (far_to_end, near_to_end) = (far - first, near - first);
        far.dot(far)
            .max(near.dot(near))
            .max(far_to_end.dot(far_to_end))
            .max(near_to_end.dot(near_to_end))
            .sqrt()
    }
}

impl<S: Simd> End<S> {
    /// `apart` and `parting` go from the first facet's node at this end to the second's.
    /// `inward` is the sign of the way from this end along the facets.
    #[inline(always)]
    fn new(
        apart: Vectors<S>,
        parting: Vectors<S>,
        on_first: fearless_simd::mask64x8<S>,
        inward: f64,
        tangents: [Vectors<S>; 2],
        inverses: [f64x8<S>; 2],
        spreading: [Vectors<S>; 2],
    ) -> Self {
        let tangent = Vectors::select(on_first, tangents[0], tangents[1]);
        let along = apart.dot(tangent) * inward;
        let zero = f64x8::splat(along.simd, 0.0);
        let shares =
            [on_first.select(along * inverses[0], zero), on_first.select(zero, -along * inverses[1])];
        let velocity = parting + spreading[1] * (shares[1] * inward) - spreading[0] * (shares[0] * inward);
        Self {
            tangent,
            penetration: tangent.perp_dot(apart),
            shares,
            retreat: on_first.select(zero + inward, zero - inward),
            velocity,
        }
    }
}
