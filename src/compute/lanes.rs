//! Data lies in blocks of eight lanes, and a kernel takes as many of those at once as a register holds.
//!
//! No result depends on that width: each lane keeps sums of its own, and forces are added in an order of their block.

use std::ops::Range;
use std::sync::LazyLock;

use arrayvec::ArrayVec;
use fearless_simd::{Level, Simd, dispatch, prelude::*};
use glam::DVec2;
use serde::{Deserialize, Serialize};

pub const LANES: usize = 8;

/// A number for each lane of a [`Part`], and a yes or no.
pub type Wide<S> = <S as Simd>::f64s;
pub type Mask<S> = <S as Simd>::mask64s;

/// A part's formulas are one long chain, each link of which waits for the last. So kernels are cut into short
/// passes, and this many parts go through a pass in turn: the processor overlaps them, and their values stay in its cache.
pub const STRIP: usize = 4;

/// What one pass has found for each part of a strip.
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

/// With those instructions.
pub fn blocks_per_strip() -> usize {
    fn of<S: Simd>(_: S) -> usize {
        Part::<S>::BLOCKS_PER_STRIP
    }
    dispatch!(instructions(), simd => of(simd))
}

/// The lanes of a block that one register holds: all eight, or four, or two.
#[derive(Clone, Copy)]
pub struct Part<S: Simd> {
    pub simd: S,
    /// Among the parts of a list of blocks.
    number: usize,
}

impl<S: Simd> Part<S> {
    pub const WIDTH: usize = Wide::<S>::LEN;
    pub const PER_BLOCK: usize = LANES / Self::WIDTH;
    pub const BLOCKS_PER_STRIP: usize = STRIP / Self::PER_BLOCK;

    /// Those of so many `blocks`, in order.
    #[inline(always)]
    pub fn each(simd: S, blocks: usize) -> impl DoubleEndedIterator<Item = Self> + Clone {
        (0..blocks * Self::PER_BLOCK).map(move |number| Self { simd, number })
    }

    #[inline(always)]
    pub fn block(self) -> usize {
        self.number / Self::PER_BLOCK
    }

    #[inline(always)]
    pub fn begins_block(self) -> bool {
        self.lanes().start == 0
    }

    /// Within its block.
    #[inline(always)]
    pub fn lanes(self) -> Range<usize> {
        let first = self.number % Self::PER_BLOCK * Self::WIDTH;
        first..first + Self::WIDTH
    }

    /// Its own of a block's `values`.
    #[inline(always)]
    pub fn of<T>(self, values: &[T; LANES]) -> &[T] {
        &values[self.lanes()]
    }

    #[inline(always)]
    pub fn splat(self, value: f64) -> Wide<S> {
        Wide::<S>::splat(self.simd, value)
    }

    /// Its own of a block's narrower `values`.
    #[inline(always)]
    pub fn widen<T: Copy + Into<f64>>(self, values: &[T; LANES]) -> Wide<S> {
        let mut wide = [0.0; LANES];
        for (wide, &own) in wide.iter_mut().zip(self.of(values)) {
            *wide = own.into();
        }
        Wide::<S>::from_slice(self.simd, &wide[..Self::WIDTH])
    }

    /// Its own of a block's `bits`, which has one for each lane.
    #[inline(always)]
    pub fn among(self, bits: u8) -> u8 {
        bits & u8::MAX >> (LANES - Self::WIDTH) << self.lanes().start
    }

    /// Gives a block's `bits` the `new` ones of this part.
    #[inline(always)]
    pub fn set(self, bits: &mut u8, new: u8) {
        *bits ^= self.among(*bits ^ new);
    }

    /// As bits of its block.
    #[inline(always)]
    pub fn bits(self, mask: Mask<S>) -> u8 {
        (mask.to_bitmask() as u8) << self.lanes().start
    }

    #[inline(always)]
    pub fn mask(self, bits: u8) -> Mask<S> {
        Mask::<S>::from_bitmask(self.simd, u64::from(bits >> self.lanes().start))
    }

    /// A block's lanes with this `value` in its own, and 0 in the others.
    #[inline(always)]
    pub fn spread(self, value: Wide<S>) -> Lanes {
        let mut lanes = Lanes::default();
        lanes.store(self, value);
        lanes
    }
}

/// A value for each lane, as stored.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub struct Lanes(pub [f64; LANES]);

impl Lanes {
    #[inline(always)]
    pub fn load<S: Simd>(&self, part: Part<S>) -> Wide<S> {
        Wide::<S>::from_slice(part.simd, part.of(&self.0))
    }

    #[inline(always)]
    pub fn store<S: Simd>(&mut self, part: Part<S>, value: Wide<S>) {
        value.store_slice(&mut self.0[part.lanes()]);
    }

    #[inline(always)]
    pub fn add<S: Simd>(&mut self, part: Part<S>, value: Wide<S>) {
        self.store(part, self.load(part) + value);
    }

    /// From first to last: a horizontal add's order depends on the processor.
    #[inline(always)]
    pub fn total(&self) -> f64 {
        self.0.iter().sum()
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
