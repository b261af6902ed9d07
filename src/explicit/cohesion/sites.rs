//! Solves for the tractions at each site, by Gauss-Seidel sweeps over its points.

use std::ops::Range;

use fearless_simd::{Simd, dispatch, f64x8, mask64x8, prelude::*};
use glam::DVec2;

use super::row::{Faces, Frame, Limits, Row, Work};
use crate::compute::lanes::{Gathered, LANES, STRIP, Strip, Vectors, instructions, total};
use crate::compute::prefetch;
use crate::model::Nodes;

/// Sweeps over a site end once no traction changes by this share of the tensile strength...
const TOLERANCE: f64 = 1e-4;
/// ...or after this many. What is left is corrected at the next step, which starts from these tractions.
const MOST_SWEEPS: usize = 6;

/// What every site of one step shares.
#[derive(Clone, Copy)]
pub struct Step<'a> {
    pub nodes: &'a Nodes,
    /// Along each axis, or 0 where the node is held.
    pub inverse_mass: &'a [DVec2],
    /// The time that the present forces will act for, and the length of the next step.
    pub kick: f64,
    pub time_step: f64,
}

/// The nodes at the start and at the end of the first faces of a row.
type Ends = [[u32; LANES]; 2];

/// Sites, laid out eight to a block.
#[derive(Clone, Debug, Default)]
pub struct Sites {
    pub blocks: Vec<Block>,
    pub rows: Vec<Row>,
    /// For each row.
    pub ends: Vec<Ends>,
    pub copies: Vec<Copies>,
}

#[derive(Clone, Debug)]
pub struct Block {
    pub rows: Range<usize>,
    pub copies: Range<usize>,
}

/// One node of each of eight sites. Unused lanes have no slot.
#[derive(Clone, Debug, Default)]
pub struct Copies {
    pub nodes: [u32; LANES],
    pub slots: [u32; LANES],
}

/// [`Copies`] in one step.
#[derive(Clone, Copy)]
struct Moving<S: Simd> {
    position: Vectors<S>,
    /// Over the next step, under the tractions so far.
    velocity: Vectors<S>,
    /// The velocity that a unit force gives it, along each axis.
    mobility: Vectors<S>,
}

/// A [`Row`] in one step.
struct Pair<S: Simd> {
    faces: Faces<S>,
    /// The numbers of its two nodes in its site.
    copies: [f64x8<S>; 2],
    length: f64x8<S>,
    /// The traction that takes a unit off the relative velocity...
    impedance: f64x8<S>,
    /// ...or less than that in these lanes, where a support holds a node along one axis.
    held: u8,
    /// The lanes whose traction changed by much when it was last corrected.
    changed: u8,
}

/// A strip of blocks in one step. Each block's ranges count from the strip's first row and copy.
struct Solution<S: Simd> {
    blocks: Strip<Block>,
    moving: Vec<Moving<S>>,
    pairs: Vec<Pair<S>>,
    limits: Vec<Limits<S>>,
}

/// What the next strip needs from memory. The sweeps need nothing, so it is asked for as they go.
struct Coming<'a> {
    rows: std::slice::Iter<'a, Row>,
    ends: std::slice::Iter<'a, Ends>,
    copies: std::slice::Iter<'a, Copies>,
}

impl Sites {
    /// Adds the faces' forces to their slots of `force`.
    pub fn solve(&mut self, step: Step, force: &mut [DVec2]) -> Work {
        dispatch!(instructions(), simd => self.solve_blocks(simd, step, force))
    }

    #[inline(always)]
    fn solve_blocks<S: Simd>(&mut self, simd: S, step: Step, force: &mut [DVec2]) -> Work {
        let zero = f64x8::splat(simd, 0.0);
        let mut work = Work { fracture: zero, friction: zero, damping: zero };
        let mut solution = Solution {
            blocks: Strip::new(),
            moving: Vec::with_capacity(4 * STRIP),
            pairs: Vec::with_capacity(4 * STRIP),
            limits: Vec::with_capacity(4 * STRIP),
        };
        let (mut later_rows, mut later_ends, mut later_copies) =
            (&mut self.rows[..], &self.ends[..], &self.copies[..]);
        let mut strips = self.blocks.chunks(STRIP).peekable();
        let [rows, copies] = strips.peek().map_or([0; 2], |strip| counts(strip));
        Coming::of(&later_rows[..rows], later_ends, &later_copies[..copies]).ask_for_all(step);
        while let Some(strip) = strips.next() {
            let [rows, copies] = counts(strip);
            let ends = later_ends.split_off(..rows).unwrap_or_default();
            let rows = later_rows.split_off_mut(..rows).unwrap_or_default();
            let copies = later_copies.split_off(..copies).unwrap_or_default();
            let [next_rows, next_copies] = strips.peek().map_or([0; 2], |strip| counts(strip));
            let mut coming = Coming::of(&later_rows[..next_rows], later_ends, &later_copies[..next_copies]);
            solution.begin(simd, (strip, rows, ends, copies), step, &mut coming);
            solution.sweep(simd, rows, step, &mut coming);
            coming.ask_for_all(step);
            solution.commit(simd, (rows, copies), &mut work, force);
        }
        Work { fracture: total(work.fracture), friction: total(work.friction), damping: total(work.damping) }
    }
}

/// Of the rows and the copies of a strip.
fn counts(strip: &[Block]) -> [usize; 2] {
    let (first, last) = (&strip[0], &strip[strip.len() - 1]);
    [last.rows.end - first.rows.start, last.copies.end - first.copies.start]
}

impl<'a> Coming<'a> {
    #[inline(always)]
    fn of(rows: &'a [Row], ends: &'a [Ends], copies: &'a [Copies]) -> Self {
        Self { rows: rows.iter(), ends: ends[..rows.len()].iter(), copies: copies.iter() }
    }

    /// Returns whether there was any left.
    #[inline(never)]
    fn ask_for_some(&mut self, step: Step) -> bool {
        if let Some(copies) = self.copies.next() {
            for node in copies.nodes {
                prefetch::item(&step.nodes.motion, node as usize);
                prefetch::item(&step.nodes.force, node as usize);
                prefetch::item(step.inverse_mass, node as usize);
            }
        } else if let Some(row) = self.rows.next() {
            row.prefetch();
        } else if let Some(ends) = self.ends.next() {
            ends.as_flattened().iter().for_each(|&node| prefetch::item(&step.nodes.motion, node as usize));
        } else {
            return false;
        }
        true
    }

    fn ask_for_all(&mut self, step: Step) {
        while self.ask_for_some(step) {}
    }
}

impl<S: Simd> Solution<S> {
    /// Wears the rows by the last step, and lets their last tractions act on the nodes.
    #[inline(always)]
    fn begin(
        &mut self,
        simd: S,
        (strip, rows, ends, copies): (&[Block], &mut [Row], &[Ends], &[Copies]),
        step: Step,
        coming: &mut Coming,
    ) {
        let from = |own: &Range<usize>, first: &Range<usize>| own.start - first.start..own.end - first.start;
        self.blocks.clear();
        self.blocks.extend(strip.iter().map(|block| Block {
            rows: from(&block.rows, &strip[0].rows),
            copies: from(&block.copies, &strip[0].copies),
        }));
        self.moving.clear();
        for copies in copies {
            self.moving.push(Moving::new(simd, &copies.nodes, step));
        }
        self.pairs.clear();
        for block in &self.blocks {
            for at in block.rows.clone() {
                self.pairs.push(Pair::new(
                    simd,
                    &rows[at],
                    &ends[at],
                    &self.moving[block.copies.clone()],
                    step,
                ));
            }
        }
        for (row, pair) in rows.iter_mut().zip(&self.pairs) {
            coming.ask_for_some(step);
            row.wear_by(simd, pair.faces, pair.length);
        }
        self.limits.clear();
        let rate = step.time_step.recip();
        for block in &self.blocks {
            for (row, pair) in rows[block.rows.clone()].iter().zip(&self.pairs[block.rows.clone()]) {
                self.limits.push(row.limits(simd, pair.faces, pair.impedance * rate));
                let force = pair.faces.frame.global(row.traction(simd)) * row.area(simd);
                pair.pull(&mut self.moving[block.copies.clone()], force, pair.faces.live);
            }
        }
    }

    /// A point is corrected again only if another of its site has changed since.
    #[inline(always)]
    fn sweep(&mut self, simd: S, rows: &mut [Row], step: Step, coming: &mut Coming) {
        let deepest = self.blocks.iter().map(|block| block.rows.len()).max().unwrap_or(0);
        for sweep in 0..MOST_SWEEPS {
            let mut is_settled = true;
            for depth in 0..deepest {
                let mut trials = Strip::new();
                for block in self.blocks.iter().filter(|block| depth < block.rows.len()) {
                    let at = block.rows.start + depth;
                    let own = std::mem::take(&mut self.pairs[at].changed) & self.pairs[at].held;
                    let due = self.pairs[block.rows.clone()].iter().fold(own, |due, pair| due | pair.changed);
                    let (pair, due) = (&self.pairs[at], if sweep == 0 { u8::MAX } else { due });
                    let due = due & pair.faces.live.to_bitmask() as u8;
                    if due != 0 {
                        // Most sites have two nodes, and are swept sooner if the compiler knows it.
                        let stopping = match &self.moving[block.copies.clone()] {
                            two @ [_, _] => pair.stopping(two),
                            more => pair.stopping(more),
                        };
                        trials.push((rows[at].trial(simd, stopping, &self.limits[at]), at, block, due));
                    }
                }
                let mut tractions = Strip::new();
                for &(trial, at, ..) in &trials {
                    coming.ask_for_some(step);
                    tractions.push(self.limits[at].strength.traction(trial));
                }
                for (&(trial, at, block, due), &traction) in trials.iter().zip(&tractions) {
                    let (pair, row) = (&mut self.pairs[at], &mut rows[at]);
                    let lanes = mask64x8::from_bitmask(simd, u64::from(due));
                    let change = row.accept(simd, lanes, trial, traction);
                    let force = pair.faces.frame.global(change) * row.area(simd);
                    match &mut self.moving[block.copies.clone()] {
                        two @ [_, _] => pair.pull(two, force, lanes),
                        more => pair.pull(more, force, lanes),
                    }
                    let allowed = row.strength(simd).tensile_strength * TOLERANCE;
                    pair.changed =
                        change.x.abs().max(change.y.abs()).simd_gt(allowed).to_bitmask() as u8 & due;
                    is_settled = false;
                }
            }
            if is_settled {
                break;
            }
        }
    }

    #[inline(always)]
    fn commit(
        &mut self,
        simd: S,
        (rows, copies): (&mut [Row], &[Copies]),
        work: &mut Work<f64x8<S>>,
        force: &mut [DVec2],
    ) {
        let (zero, one) = (f64x8::splat(simd, 0.0), f64x8::splat(simd, 1.0));
        // Their velocities have served, and make room for their forces.
        for copy in &mut self.moving {
            (copy.velocity, copy.mobility) = (Vectors { x: zero, y: zero }, Vectors { x: one, y: one });
        }
        for block in &self.blocks {
            for (row, pair) in rows[block.rows.clone()].iter_mut().zip(&self.pairs[block.rows.clone()]) {
                let force = row.commit(simd, pair.faces, work);
                pair.pull(&mut self.moving[block.copies.clone()], force, pair.faces.live);
            }
        }
        for (copy, copies) in self.moving.iter().zip(copies) {
            copy.velocity.scatter(&copies.slots, force);
        }
    }
}

impl<S: Simd> Moving<S> {
    #[inline(always)]
    fn new(simd: S, nodes: &[u32; LANES], step: Step) -> Self {
        let (position, velocity) = Gathered::new(simd, &step.nodes.motion, nodes).absolute();
        let mobility = Vectors::gather(simd, step.inverse_mass, nodes) * f64x8::splat(simd, step.kick);
        let velocity = velocity + mobility.times(Vectors::gather(simd, &step.nodes.force, nodes));
        Self { position, velocity, mobility }
    }

    /// In each lane, the one of this `number`.
    #[inline(always)]
    fn pick(all: &[Self], number: f64x8<S>) -> Self {
        let mut picked = all[0];
        for (own, copy) in all.iter().enumerate().skip(1) {
            let is_it = number.simd_eq(f64::from(own as u8));
            picked.position = Vectors::select(is_it, copy.position, picked.position);
            picked.velocity = Vectors::select(is_it, copy.velocity, picked.velocity);
            picked.mobility = Vectors::select(is_it, copy.mobility, picked.mobility);
        }
        picked
    }
}

impl<S: Simd> Pair<S> {
    #[inline(always)]
    fn new(simd: S, row: &Row, ends: &Ends, moving: &[Moving<S>], step: Step) -> Self {
        let mut numbers = [[0.0; LANES]; 2];
        for (number, &own) in numbers.as_flattened_mut().iter_mut().zip(row.copies.as_flattened()) {
            *number = own.into();
        }
        let copies = [f64x8::load_array(simd, numbers[0]), f64x8::load_array(simd, numbers[1])];
        let (first, second) = (Moving::pick(moving, copies[0]), Moving::pick(moving, copies[1]));
        let mobility = first.mobility + second.mobility;
        let compliance = row.area(simd) * mobility.x.max(mobility.y);
        // Supports that hold both copies fast leave the face nothing to do.
        let live = mask64x8::from_bitmask(simd, u64::from(row.used)) & compliance.simd_gt(0.0);
        let start = Gathered::new(simd, &step.nodes.motion, &ends[0]);
        let (span, _) = Gathered::new(simd, &step.nodes.motion, &ends[1]).relative_to(start);
        let length = span.dot(span).sqrt();
        let faces =
            Faces { frame: Frame(span * length.recip()), jump: second.position - first.position, live };
        let held = mobility.x.simd_ne(mobility.y).to_bitmask() as u8;
        Self { faces, copies, length, impedance: compliance.recip(), held, changed: 0 }
    }

    /// The change of traction that would stop its faces.
    #[inline(always)]
    fn stopping(&self, moving: &[Moving<S>]) -> Vectors<S> {
        let parting =
            Moving::pick(moving, self.copies[1]).velocity - Moving::pick(moving, self.copies[0]).velocity;
        self.faces.frame.local(parting) * self.impedance
    }

    /// Puts a `force` on the first node of these `lanes`, and its opposite on the second.
    #[inline(always)]
    fn pull(&self, moving: &mut [Moving<S>], force: Vectors<S>, lanes: mask64x8<S>) {
        for (own, copy) in moving.iter_mut().enumerate() {
            let (kick, own) = (copy.mobility.times(force), f64::from(own as u8));
            let pushed =
                Vectors::select(self.copies[1].simd_eq(own) & lanes, copy.velocity - kick, copy.velocity);
            copy.velocity =
                Vectors::select(self.copies[0].simd_eq(own) & lanes, copy.velocity + kick, pushed);
        }
    }
}
