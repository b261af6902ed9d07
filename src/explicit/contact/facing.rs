//! How two facets stand to each other, several pairs at a time (Écsi and Élesztős, eq. 2.3-2.7).
//!
//! Both are projected on the line that bisects them. At each end of their overlap, the node of one
//! lies against the other, whose normal the contact takes.

use fearless_simd::{Simd, prelude::*};

use crate::compute::lanes::{LANES, Mask, Motion, Part, Strip, Wide};
use crate::compute::{Gathered, Vectors};

/// Facets nearer to square than this cosine do not press on each other. Without the fade to it,
/// the facets at a T-junction flicker in and out of contact and create energy.
const LEAST_COSINE: f64 = 0.1;
/// Nor do those that overlap by less than this share of the shorter, or a sliding block would
/// catch on every joint that it crosses. The contact fades in over twice as much again.
const LEAST_OVERLAP: f64 = 0.004;

/// Facets that point the same way have no bisector. This floor on its squared length keeps it finite.
const LEAST_BISECTOR: f64 = 0.1;

/// A strip of parts, measured in passes.
pub struct Survey<S: Simd> {
    pub nodes: Strip<Relative<S>>,
    directions: Strip<Directions<S>>,
    spans: Strip<[Wide<S>; 3]>,
    pub facings: Strip<Facing<S>>,
}

/// The other three nodes of each pair, relative to the first facet's start.
pub struct Relative<S: Simd> {
    /// The first facet's end. The second facet runs the other way, from its far node to its near one.
    first: Vectors<S>,
    far: Vectors<S>,
    near: Vectors<S>,
    velocities: [Vectors<S>; 3],
}

struct Directions<S: Simd> {
    tangents: [Vectors<S>; 2],
    /// Of the lengths.
    inverses: [Wide<S>; 2],
    cosine: Wide<S>,
    shorter: Wide<S>,
}

pub struct Facing<S: Simd> {
    /// At the first facet's start, and at its end.
    pub ends: [End<S>; 2],
    pub overlap: Wide<S>,
    cosine: Wide<S>,
    pub shorter: Wide<S>,
}

#[derive(Clone, Copy)]
pub struct End<S: Simd> {
    /// Along the first facet. A quarter turn anticlockwise, it points from the second to the first.
    pub tangent: Vectors<S>,
    pub penetration: Wide<S>,
    /// How far in from this end of each facet the contact lies, as a share of its length.
    pub shares: [Wide<S>; 2],
    /// 1 if this end shortens the overlap when the second facet moves along the tangent, else -1.
    pub retreat: Wide<S>,
    /// Of the second facet against the first, there.
    pub velocity: Vectors<S>,
}

impl<S: Simd> Survey<S> {
    #[inline(always)]
    pub fn new() -> Self {
        Self { nodes: Strip::new(), directions: Strip::new(), spans: Strip::new(), facings: Strip::new() }
    }

    /// Each part comes with its block's nodes: the first facet's start and end, then the second's.
    #[inline(always)]
    pub fn measure<'a>(
        &mut self,
        motion: &[Motion],
        parts: impl Iterator<Item = (Part<S>, &'a [[u32; LANES]; 4])>,
    ) {
        self.nodes.clear();
        for (part, nodes) in parts {
            self.nodes.push(Relative::new(part, motion, nodes));
        }
        self.directions.clear();
        for nodes in &self.nodes {
            self.directions.push(Directions::new(nodes));
        }
        self.spans.clear();
        for (nodes, directions) in self.nodes.iter().zip(&self.directions) {
            self.spans.push(nodes.along(directions.bisector()));
        }
        self.facings.clear();
        for ((nodes, directions), spans) in self.nodes.iter().zip(&self.directions).zip(&self.spans) {
            self.facings.push(Facing::new(nodes, directions, spans));
        }
    }
}

impl<S: Simd> Relative<S> {
    #[inline(always)]
    fn new(part: Part<S>, motion: &[Motion], nodes: &[[u32; LANES]; 4]) -> Self {
        let base = Gathered::new(part, motion, &nodes[0]);
        let (first, first_velocity) = Gathered::new(part, motion, &nodes[1]).relative_to(base);
        let (far, far_velocity) = Gathered::new(part, motion, &nodes[2]).relative_to(base);
        let (near, near_velocity) = Gathered::new(part, motion, &nodes[3]).relative_to(base);
        Self { first, far, near, velocities: [first_velocity, far_velocity, near_velocity] }
    }

    /// Where the second facet starts and ends along a line, and where the first ends.
    #[inline(always)]
    fn along(&self, line: Vectors<S>) -> [Wide<S>; 3] {
        [self.near.dot(line), self.far.dot(line), self.first.dot(line)]
    }

    /// The fastest that a node of one facet moves against a node of the other.
    #[inline(always)]
    pub fn speed(&self) -> Wide<S> {
        let [first, far, near] = self.velocities;
        let (far_to_end, near_to_end) = (far - first, near - first);
        far.dot(far)
            .max(near.dot(near))
            .max(far_to_end.dot(far_to_end))
            .max(near_to_end.dot(near_to_end))
            .sqrt()
    }
}

impl<S: Simd> Directions<S> {
    #[inline(always)]
    fn new(&Relative { first, far, near, .. }: &Relative<S>) -> Self {
        let second = far - near;
        let lengths = [first.dot(first).sqrt(), second.dot(second).sqrt()];
        let both = (lengths[0] * lengths[1]).recip();
        let inverses = [both * lengths[1], both * lengths[0]];
        let tangents = [first * inverses[0], second * inverses[1]];
        Self { tangents, inverses, cosine: tangents[0].dot(tangents[1]), shorter: lengths[0].min(lengths[1]) }
    }

    #[inline(always)]
    fn bisector(&self) -> Vectors<S> {
        (self.tangents[0] + self.tangents[1]) * (self.cosine * 2.0 + 2.0).max(LEAST_BISECTOR).sqrt().recip()
    }
}

impl<S: Simd> Facing<S> {
    #[inline(always)]
    fn new(nodes: &Relative<S>, directions: &Directions<S>, &[start, end, reach]: &[Wide<S>; 3]) -> Self {
        let &Relative { first, far, near, velocities: [first_velocity, far_velocity, near_velocity] } = nodes;
        let &Directions { tangents, inverses, cosine, shorter } = directions;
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
        Self { ends: [at_start, at_end], overlap: end.min(reach) - start.max(0.0), cosine, shorter }
    }

    /// The length that each end stands for, and its derivative by the overlap.
    #[inline(always)]
    pub fn weight(&self) -> (Wide<S>, Wide<S>) {
        let squareness = ((self.cosine - LEAST_COSINE) * (0.5 / (1.0 - LEAST_COSINE))).max(0.0);
        let scaled = self.overlap / (self.shorter * (2.0 * LEAST_OVERLAP));
        let ramp = (scaled - 0.5).max(0.0).min(1.0);
        let fade = ramp * ramp * (ramp * -2.0 + 3.0);
        (squareness * fade * self.overlap.max(0.0), squareness * (fade + scaled * ramp * (ramp * -6.0 + 6.0)))
    }

    #[inline(always)]
    pub fn deepest(&self) -> Wide<S> {
        self.ends[0].penetration.max(self.ends[1].penetration)
    }

    /// About how far the facets must move before they press on each other. Negative if they do.
    #[inline(always)]
    pub fn clearance(&self) -> Wide<S> {
        let turning = (-self.cosine + LEAST_COSINE) * self.shorter * 0.5;
        let sliding = self.shorter * LEAST_OVERLAP - self.overlap;
        self.cosine.simd_gt(0.0).select(turning.max(sliding).max(-self.deepest()), turning)
    }
}

impl<S: Simd> End<S> {
    /// `apart` and `parting` go from the first facet's node at this end to the second's.
    /// `inward` is the sign of the way from this end along the facets.
    #[inline(always)]
    fn new(
        apart: Vectors<S>,
        parting: Vectors<S>,
        on_first: Mask<S>,
        inward: f64,
        tangents: [Vectors<S>; 2],
        inverses: [Wide<S>; 2],
        spreading: [Vectors<S>; 2],
    ) -> Self {
        let tangent = Vectors::select(on_first, tangents[0], tangents[1]);
        let along = apart.dot(tangent) * inward;
        let zero = Wide::<S>::splat(along.token(), 0.0);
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
