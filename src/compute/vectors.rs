//! Plane vectors in lanes: their algebra, and their way from the nodes and back.

use fearless_simd::{Simd, prelude::*};
use glam::DVec2;

use super::lanes::{LANES, Lanes, Mask, Motion, Part, Wide};

/// One for each lane of a part.
#[derive(Clone, Copy)]
pub struct Vectors<S: Simd> {
    pub x: Wide<S>,
    pub y: Wide<S>,
}

impl<S: Simd> Vectors<S> {
    #[inline(always)]
    pub fn load(part: Part<S>, [x, y]: &[Lanes; 2]) -> Self {
        Self { x: x.load(part), y: y.load(part) }
    }

    #[inline(always)]
    pub fn store(self, part: Part<S>, [x, y]: &mut [Lanes; 2]) {
        x.store(part, self.x);
        y.store(part, self.y);
    }

    /// Those of the part's `nodes`.
    #[inline(always)]
    pub fn gather(part: Part<S>, vectors: &[DVec2], nodes: &[u32; LANES]) -> Self {
        let mut pairs = [[0.0; 2]; LANES];
        for (pair, &node) in pairs.iter_mut().zip(part.of(nodes)) {
            pair.copy_from_slice(vectors[node as usize].as_ref());
        }
        let pairs = pairs.as_flattened();
        let (x, y) = register(part, pairs, 0).deinterleave(register(part, pairs, 1));
        Self { x, y }
    }

    /// Axis by axis.
    #[inline(always)]
    pub fn times(self, other: Self) -> Self {
        Self { x: self.x * other.x, y: self.y * other.y }
    }

    #[inline(always)]
    pub fn dot(self, other: Self) -> Wide<S> {
        self.x * other.x + self.y * other.y
    }

    #[inline(always)]
    pub fn perp_dot(self, other: Self) -> Wide<S> {
        self.x * other.y - self.y * other.x
    }

    /// Turned a quarter anticlockwise.
    #[inline(always)]
    pub fn perp(self) -> Self {
        Self { x: -self.y, y: self.x }
    }

    #[inline(always)]
    pub fn select(mask: Mask<S>, yes: Self, no: Self) -> Self {
        Self { x: mask.select(yes.x, no.x), y: mask.select(yes.y, no.y) }
    }

    /// Adds each lane's vector to its slot.
    #[inline(always)]
    pub fn scatter(self, part: Part<S>, slots: &[u32; LANES], into: &mut [DVec2]) {
        let ((low, high), mut pairs, width) =
            (self.x.interleave(self.y), [[0.0; 2]; LANES], Part::<S>::WIDTH);
        low.store_slice(&mut pairs.as_flattened_mut()[..width]);
        high.store_slice(&mut pairs.as_flattened_mut()[width..2 * width]);
        for (&slot, &pair) in part.of(slots).iter().zip(&pairs) {
            into[slot as usize] += DVec2::from_array(pair);
        }
    }

    /// Adds the `forces` on the nodes of some parts of a strip to the `slots` of their blocks. Within a block, all
    /// first nodes come before all second ones, whatever the width of a part.
    #[inline(always)]
    pub fn scatter_all<'a, const NODES: usize>(
        mut forces: &[(Part<S>, [Self; NODES])],
        slots: impl Fn(usize) -> &'a [[u32; LANES]; NODES],
        into: &mut [DVec2],
    ) {
        while let Some(block) = forces.first().map(|own| own.0.block()) {
            let others = forces[1..].iter().take(Part::<S>::PER_BLOCK - 1);
            let (parts, later) = forces.split_at(1 + others.filter(|own| own.0.block() == block).count());
            for (node, slots) in slots(block).iter().enumerate() {
                for (part, forces) in parts {
                    forces[node].scatter(*part, slots, into);
                }
            }
            forces = later;
        }
    }
}

impl<S: Simd> std::ops::Add for Vectors<S> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { x: self.x + other.x, y: self.y + other.y }
    }
}

impl<S: Simd> std::ops::Sub for Vectors<S> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self { x: self.x - other.x, y: self.y - other.y }
    }
}

impl<S: Simd> std::ops::Neg for Vectors<S> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self { x: -self.x, y: -self.y }
    }
}

impl<S: Simd> std::ops::Mul<Wide<S>> for Vectors<S> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: Wide<S>) -> Self {
        Self { x: self.x * factor, y: self.y * factor }
    }
}

/// The motions of a part's nodes, as they lie in memory.
#[derive(Clone, Copy)]
pub struct Gathered<S: Simd>([Wide<S>; 4]);

impl<S: Simd> Gathered<S> {
    #[inline(always)]
    pub fn new(part: Part<S>, motion: &[Motion], nodes: &[u32; LANES]) -> Self {
        let mut all = [[0.0; 4]; LANES];
        for (own, &node) in all.iter_mut().zip(part.of(nodes)) {
            let Motion { position, velocity } = &motion[node as usize];
            own[..2].copy_from_slice(position.as_ref());
            own[2..].copy_from_slice(velocity.as_ref());
        }
        let all = all.as_flattened();
        Self([register(part, all, 0), register(part, all, 1), register(part, all, 2), register(part, all, 3)])
    }

    /// Positions and velocities relative to those of `base`, lane by lane.
    #[inline(always)]
    pub fn relative_to(self, base: Self) -> (Vectors<S>, Vectors<S>) {
        let (own, base) = (self.0, base.0);
        Self([own[0] - base[0], own[1] - base[1], own[2] - base[2], own[3] - base[3]]).absolute()
    }

    /// Positions and velocities, lane by lane.
    #[inline(always)]
    pub fn absolute(self) -> (Vectors<S>, Vectors<S>) {
        let (low_x, low_y) = self.0[0].deinterleave(self.0[1]);
        let (high_x, high_y) = self.0[2].deinterleave(self.0[3]);
        let (x, velocity_x) = low_x.deinterleave(high_x);
        let (y, velocity_y) = low_y.deinterleave(high_y);
        (Vectors { x, y }, Vectors { x: velocity_x, y: velocity_y })
    }
}

/// The one of this `number`, of those that the `values` fill.
#[inline(always)]
fn register<S: Simd>(part: Part<S>, values: &[f64], number: usize) -> Wide<S> {
    Wide::<S>::from_slice(part.simd, &values[number * Part::<S>::WIDTH..][..Part::<S>::WIDTH])
}
