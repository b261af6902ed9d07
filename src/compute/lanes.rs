//! Eight lanes of `f64`, whatever the processor's own width, so that all processors agree.

use std::sync::LazyLock;

use arrayvec::ArrayVec;
use fearless_simd::{Level, Simd, f64x4, f64x8, prelude::*};
use glam::DVec2;
use serde::{Deserialize, Serialize};

pub const LANES: usize = 8;

/// A block's formulas are one long chain, each link of which waits for the last. So kernels are cut into short
/// passes, and this many blocks go through a pass in turn: the processor overlaps them, and their values stay in its cache.
pub const STRIP: usize = 4;

/// What one pass has found for each block of a strip.
pub type Strip<T> = ArrayVec<T, STRIP>;

/// The widest that the processor has, unless `GOAF_INSTRUCTIONS` is `avx2` or `baseline`.
pub fn instructions() -> Level {
    static LEVEL: LazyLock<Level> = LazyLock::new(|| match std::env::var("GOAF_INSTRUCTIONS").as_deref() {
        Ok("baseline") => Level::baseline(),
        #[cfg(target_arch = "x86_64")]
        Ok("avx2") => Level::new().as_avx2().map_or_else(Level::new, Level::Avx2),
        _ => Level::new(),
    });
    *LEVEL
}

/// A value for each lane, as stored.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub struct Lanes(pub [f64; LANES]);

impl Lanes {
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> f64x8<S> {
        f64x8::load_array_ref(simd, &self.0)
    }

    #[inline(always)]
    pub fn store<S: Simd>(&mut self, value: f64x8<S>) {
        value.store_array(&mut self.0);
    }
}

impl std::ops::Index<usize> for Lanes {
    type Output = f64;

    fn index(&self, lane: usize) -> &f64 {
        &self.0[lane]
    }
}

impl std::ops::IndexMut<usize> for Lanes {
    fn index_mut(&mut self, lane: usize) -> &mut f64 {
        &mut self.0[lane]
    }
}

/// Adds the lanes from first to last: a horizontal add's order depends on the processor.
#[inline(always)]
pub fn total<S: Simd>(value: f64x8<S>) -> f64 {
    value.to_array().iter().sum()
}

/// The lanes whose bits are set, in order.
#[inline(always)]
pub fn set_lanes(mut bits: u8) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = bits.trailing_zeros() as usize;
        bits &= bits.wrapping_sub(1);
        (lane < LANES).then_some(lane)
    })
}

/// A node's position and velocity, side by side so that one load fetches both.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[repr(C, align(32))]
pub struct Motion {
    pub position: DVec2,
    pub velocity: DVec2,
}

/// A plane vector in each lane.
#[derive(Clone, Copy)]
pub struct Vectors<S: Simd> {
    pub x: f64x8<S>,
    pub y: f64x8<S>,
}

impl<S: Simd> Vectors<S> {
    #[inline(always)]
    pub fn load(simd: S, [x, y]: &[Lanes; 2]) -> Self {
        Self { x: x.load(simd), y: y.load(simd) }
    }

    #[inline(always)]
    pub fn store(self, [x, y]: &mut [Lanes; 2]) {
        x.store(self.x);
        y.store(self.y);
    }

    /// Those of eight nodes.
    #[inline(always)]
    pub fn gather(simd: S, vectors: &[DVec2], nodes: &[u32; LANES]) -> Self {
        let mut pairs = [[0.0; LANES]; 2];
        for lane in 0..LANES {
            let (half, at) = (&mut pairs[lane / 4], lane % 4 * 2);
            half[at..at + 2].copy_from_slice(vectors[nodes[lane] as usize].as_ref());
        }
        let (x, y) = f64x8::load_array(simd, pairs[0]).deinterleave(f64x8::load_array(simd, pairs[1]));
        Self { x, y }
    }

    /// Axis by axis.
    #[inline(always)]
    pub fn times(self, other: Self) -> Self {
        Self { x: self.x * other.x, y: self.y * other.y }
    }

    #[inline(always)]
    pub fn dot(self, other: Self) -> f64x8<S> {
        self.x * other.x + self.y * other.y
    }

    #[inline(always)]
    pub fn perp_dot(self, other: Self) -> f64x8<S> {
        self.x * other.y - self.y * other.x
    }

    /// Turned a quarter anticlockwise.
    #[inline(always)]
    pub fn perp(self) -> Self {
        Self { x: -self.y, y: self.x }
    }

    #[inline(always)]
    pub fn select(mask: fearless_simd::mask64x8<S>, yes: Self, no: Self) -> Self {
        Self { x: mask.select(yes.x, no.x), y: mask.select(yes.y, no.y) }
    }

    /// Adds each lane's vector to its slot.
    #[inline(always)]
    pub fn scatter(self, slots: &[u32; LANES], into: &mut [DVec2]) {
        let (low, high) = self.x.interleave(self.y);
        let pairs = [low.to_array(), high.to_array()];
        for lane in 0..LANES {
            let (half, at) = (&pairs[lane / 4], lane % 4 * 2);
            into[slots[lane] as usize] += DVec2::new(half[at], half[at + 1]);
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

impl<S: Simd> std::ops::Mul<f64x8<S>> for Vectors<S> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: f64x8<S>) -> Self {
        Self { x: self.x * factor, y: self.y * factor }
    }
}

/// The motions of eight nodes as they lie in memory, two to a register.
#[derive(Clone, Copy)]
pub struct Gathered<S: Simd>([f64x8<S>; 4]);

impl<S: Simd> Gathered<S> {
    #[inline(always)]
    pub fn new(simd: S, motion: &[Motion], nodes: &[u32; LANES]) -> Self {
        Self([
            Self::two(simd, motion, nodes[0], nodes[1]),
            Self::two(simd, motion, nodes[2], nodes[3]),
            Self::two(simd, motion, nodes[4], nodes[5]),
            Self::two(simd, motion, nodes[6], nodes[7]),
        ])
    }

    #[inline(always)]
    fn two(simd: S, motion: &[Motion], first: u32, second: u32) -> f64x8<S> {
        Self::one(simd, &motion[first as usize]).combine(Self::one(simd, &motion[second as usize]))
    }

    #[inline(always)]
    fn one(simd: S, Motion { position, velocity }: &Motion) -> f64x4<S> {
        f64x4::load_array(simd, [position.x, position.y, velocity.x, velocity.y])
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
