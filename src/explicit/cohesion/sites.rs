//! Solves for the tractions at each site, by Gauss-Seidel sweeps over its points.

use std::ops::Range;

use fearless_simd::{Simd, dispatch, f64x8, mask64x8, prelude::*};
use glam::DVec2;

use super::row::{Faces, Frame, Row, Work};
use crate::compute::lanes::{Gathered, LANES, Vectors, instructions, total};
use crate::compute::prefetch;
use crate::model::Nodes;

/// Sweeps over a site end once no traction changes by this share of the tensile strength...
const TOLERANCE: f64 = 1e-4;
/// ...or after this many. What is left is corrected at the next step, which starts from these tractions.
const MOST_SWEEPS: usize = 6;
/// So many blocks take turns. A sweep is one long chain of divisions, and the processor can overlap several.
const INTERLEAVED: usize = 4;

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

/// Sites, laid out eight to a block.
#[derive(Clone, Debug, Default)]
pub struct Sites {
    pub blocks: Vec<Block>,
    pub rows: Vec<Row>,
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
    /// What a unit of traction takes off the relative velocity.
    compliance: f64x8<S>,
    closing: [f64x8<S>; 2],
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
        let (mut moving, mut pairs) =
            (Vec::with_capacity(8 * INTERLEAVED), Vec::with_capacity(8 * INTERLEAVED));
        for blocks in self.blocks.chunks(INTERLEAVED) {
            let (first, last) = (&blocks[0], &blocks[blocks.len() - 1]);
            let own = |Block { rows, copies }: &Block| {
                (
                    rows.start - first.rows.start..rows.end - first.rows.start,
                    copies.start - first.copies.start..copies.end - first.copies.start,
                )
            };
            let (rows, later_rows) =
                self.rows[first.rows.start..].split_at_mut(last.rows.end - first.rows.start);
            let (copies, later_copies) =
                self.copies[first.copies.start..].split_at(last.copies.end - first.copies.start);
            // The sweeps need nothing from memory, so what comes next is asked for as they go.
            let mut later_rows = later_rows.iter().take(rows.len() + 1);
            let mut later_copies = later_copies.iter().take(copies.len() + 1);
            moving.clear();
            for copies in copies {
                moving.push(Moving::new(simd, &copies.nodes, step));
            }
            pairs.clear();
            for (own_rows, own_copies) in blocks.iter().map(own) {
                for row in &mut rows[own_rows] {
                    pairs.push(Pair::begin(simd, row, &mut moving[own_copies.clone()], step));
                }
            }

            // By block: the sites that go on, as they were at the sweep's start, and those that it has not settled.
            let mut unsettled = [u8::MAX; INTERLEAVED];
            let deepest = blocks.iter().map(|block| block.rows.len()).max().unwrap_or(0);
            for _ in 0..MOST_SWEEPS {
                let going = std::mem::take(&mut unsettled);
                for depth in 0..deepest {
                    for (index, (own_rows, own_copies)) in blocks.iter().map(own).enumerate() {
                        let at = own_rows.start + depth;
                        if going[index] != 0 && at < own_rows.end {
                            if let Some(row) = later_rows.next() {
                                row.prefetch();
                            } else if let Some(copies) = later_copies.next() {
                                copies.prefetch(step);
                            }
                            let (pair, row) = (&pairs[at], &mut rows[at]);
                            // Most sites have two nodes, and are swept sooner if the compiler knows it.
                            unsettled[index] |= match &mut moving[own_copies] {
                                two @ [_, _] => pair.sweep(simd, row, two, going[index]),
                                more => pair.sweep(simd, row, more, going[index]),
                            };
                        }
                    }
                }
            }

            later_rows.for_each(Row::prefetch);
            later_copies.for_each(|copies| copies.prefetch(step));

            for (own_rows, own_copies) in blocks.iter().map(own) {
                // Their velocities have served, and make room for their forces.
                let moving = &mut moving[own_copies.clone()];
                for copy in moving.iter_mut() {
                    (copy.velocity, copy.mobility) =
                        (Vectors { x: zero, y: zero }, Vectors { x: zero + 1.0, y: zero + 1.0 });
                }
                for at in own_rows {
                    pairs[at].pull(
                        moving,
                        rows[at].commit(simd, pairs[at].faces, &mut work),
                        pairs[at].faces.live,
                    );
                }
                for (copy, copies) in moving.iter().zip(&copies[own_copies]) {
                    copy.velocity.scatter(&copies.slots, force);
                }
            }
        }
        Work { fracture: total(work.fracture), friction: total(work.friction), damping: total(work.damping) }
    }
}

impl Copies {
    #[inline(always)]
    fn prefetch(&self, step: Step) {
        for node in self.nodes {
            prefetch::item(&step.nodes.motion, node as usize);
            prefetch::item(&step.nodes.force, node as usize);
            prefetch::item(step.inverse_mass, node as usize);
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
    /// Wears the row by the last step, and lets its last tractions act on the nodes.
    #[inline(always)]
    fn begin(simd: S, row: &mut Row, moving: &mut [Moving<S>], step: Step) -> Self {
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
        let start = Gathered::new(simd, &step.nodes.motion, &row.ends[0]);
        let (span, _) = Gathered::new(simd, &step.nodes.motion, &row.ends[1]).relative_to(start);
        let length = span.dot(span).sqrt();
        let faces =
            Faces { frame: Frame(span * length.recip()), jump: second.position - first.position, live };
        row.wear_by(simd, faces, length);
        let pair = Self {
            faces,
            copies,
            compliance,
            closing: row.closing(simd, faces, compliance * step.time_step),
        };
        pair.pull(moving, faces.frame.global(row.traction(simd)) * row.area(simd), live);
        pair
    }

    /// Corrects the tractions of the sites that are `going` on. Returns those whose traction has changed by much.
    #[inline(always)]
    fn sweep(&self, simd: S, row: &mut Row, moving: &mut [Moving<S>], going: u8) -> u8 {
        let lanes = mask64x8::from_bitmask(simd, u64::from(going)) & self.faces.live;
        let parting =
            Moving::pick(moving, self.copies[1]).velocity - Moving::pick(moving, self.copies[0]).velocity;
        let rate = self.faces.frame.local(parting);
        let stopping = Vectors { x: rate.x / self.compliance, y: rate.y / self.compliance };
        let change = row.resist(simd, lanes, stopping, self.closing);
        self.pull(moving, self.faces.frame.global(change) * row.area(simd), lanes);
        let allowed = row.strength(simd).tensile_strength * TOLERANCE;
        (change.x.abs().max(change.y.abs()).simd_gt(allowed) & lanes).to_bitmask() as u8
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
