//! Solves for the tractions at each site, by Gauss-Seidel sweeps over its points.

use std::ops::Range;

use fearless_simd::{Simd, dispatch, prelude::*};
use glam::DVec2;
use smallvec::SmallVec;

use super::row::{Dissipated, Faces, Frame, Limits, Row};
use crate::compute::lanes::{LANES, Mask, Part, STRIP, Strip, Wide, instructions};
use crate::compute::{Gathered, Vectors, prefetch};
use crate::explicit::work::Work;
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

/// A part of [`Copies`] in one step.
#[derive(Clone, Copy)]
struct Moving<S: Simd> {
    position: Vectors<S>,
    /// Over the next step, under the tractions so far.
    velocity: Vectors<S>,
    /// The velocity that a unit force gives it, along each axis.
    mobility: Vectors<S>,
}

/// A part of a [`Row`] in one step.
struct Pair<S: Simd> {
    faces: Faces<S>,
    /// The numbers of its two nodes in its site.
    copies: [Wide<S>; 2],
    length: Wide<S>,
    /// The traction that takes a unit off the relative velocity...
    impedance: Wide<S>,
    /// ...or less than that in these lanes, where a support holds a node along one axis.
    held: u8,
    /// The lanes that have something to do, and those of them that are to be corrected again.
    live: u8,
    due: u8,
}

/// The sites of one part, and where they lie in their strip.
struct Span<S: Simd> {
    part: Part<S>,
    rows: Range<usize>,
    copies: Range<usize>,
    pairs: Range<usize>,
    moving: Range<usize>,
}

/// A strip in one step.
struct Solution<S: Simd> {
    spans: Strip<Span<S>>,
    moving: OfStrip<Moving<S>>,
    pairs: OfStrip<Pair<S>>,
    limits: OfStrip<Limits<S>>,
}

/// Few sites have more than four nodes, or points.
type OfStrip<T> = SmallVec<[T; 4 * STRIP]>;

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
        let mut work = Dissipated::default();
        let mut solution = Solution {
            spans: Strip::new(),
            moving: OfStrip::new(),
            pairs: OfStrip::new(),
            limits: OfStrip::new(),
        };
        let (mut later_rows, mut later_ends, mut later_copies) =
            (&mut self.rows[..], &self.ends[..], &self.copies[..]);
        let mut strips = self.blocks.chunks(Part::<S>::BLOCKS_PER_STRIP).peekable();
        let [rows, copies] = strips.peek().map_or([0; 2], |strip| counts(strip));
        Coming::of(&later_rows[..rows], later_ends, &later_copies[..copies]).ask_for_all(step);
        while let Some(strip) = strips.next() {
            let [rows, copies] = counts(strip);
            let ends = later_ends.split_off(..rows).unwrap_or_default();
            let rows = later_rows.split_off_mut(..rows).unwrap_or_default();
            let copies = later_copies.split_off(..copies).unwrap_or_default();
            let [next_rows, next_copies] = strips.peek().map_or([0; 2], |strip| counts(strip));
            let mut coming = Coming::of(&later_rows[..next_rows], later_ends, &later_copies[..next_copies]);
            solution.divide(simd, strip);
            solution.begin((rows, ends, copies), step, &mut coming);
            solution.sweep(rows, step, &mut coming);
            coming.ask_for_all(step);
            solution.commit((rows, copies), &mut work, force);
        }
        Work {
            fracture: work.fracture.total(),
            friction: work.friction.total(),
            damping: work.damping.total(),
            ..Work::default()
        }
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
    #[inline(always)]
    fn divide(&mut self, simd: S, strip: &[Block]) {
        let from = |own: &Range<usize>, first: &Range<usize>| own.start - first.start..own.end - first.start;
        let (mut pairs, mut moving) = (0..0, 0..0);
        self.spans.clear();
        for part in Part::each(simd, strip.len()) {
            let block = &strip[part.block()];
            let (rows, copies) = (from(&block.rows, &strip[0].rows), from(&block.copies, &strip[0].copies));
            (pairs, moving) = (pairs.end..pairs.end + rows.len(), moving.end..moving.end + copies.len());
            self.spans.push(Span { part, rows, copies, pairs: pairs.clone(), moving: moving.clone() });
        }
    }

    /// Wears the rows by the last step, and lets their last tractions act on the nodes.
    #[inline(always)]
    fn begin(
        &mut self,
        (rows, ends, copies): (&mut [Row], &[Ends], &[Copies]),
        step: Step,
        coming: &mut Coming,
    ) {
        self.moving.clear();
        for span in &self.spans {
            for copies in &copies[span.copies.clone()] {
                self.moving.push(Moving::new(span.part, &copies.nodes, step));
            }
        }
        self.pairs.clear();
        for span in &self.spans {
            let moving = &self.moving[span.moving.clone()];
            for at in span.rows.clone() {
                self.pairs.push(Pair::new(span.part, &rows[at], &ends[at], moving, step));
            }
        }
        for span in &self.spans {
            for (row, pair) in rows[span.rows.clone()].iter_mut().zip(&self.pairs[span.pairs.clone()]) {
                coming.ask_for_some(step);
                row.wear_by(span.part, pair.faces, pair.length);
            }
        }
        self.limits.clear();
        let rate = step.time_step.recip();
        for span @ &Span { part, .. } in &self.spans {
            for (row, pair) in rows[span.rows.clone()].iter().zip(&self.pairs[span.pairs.clone()]) {
                self.limits.push(row.limits(part, pair.faces, pair.impedance * rate));
                let force = pair.faces.frame.global(row.traction(part)) * row.area(part);
                pair.pull(&mut self.moving[span.moving.clone()], force, pair.faces.live);
            }
        }
    }

    /// A point is corrected again only if another of its site has changed since.
    #[inline(always)]
    fn sweep(&mut self, rows: &mut [Row], step: Step, coming: &mut Coming) {
        let deepest = self.spans.iter().map(|span| span.rows.len()).max().unwrap_or(0);
        for _ in 0..MOST_SWEEPS {
            let mut is_settled = true;
            for depth in 0..deepest {
                let mut trials = Strip::new();
                for span in self.spans.iter().filter(|span| depth < span.rows.len()) {
                    let at = span.pairs.start + depth;
                    let (due, pair) = (std::mem::take(&mut self.pairs[at].due), &self.pairs[at]);
                    if due != 0 {
                        // Most sites have two nodes, and are swept sooner if the compiler knows it.
                        let stopping = match &self.moving[span.moving.clone()] {
                            two @ [_, _] => pair.stopping(two),
                            more => pair.stopping(more),
                        };
                        let row = &rows[span.rows.start + depth];
                        trials.push((row.trial(span.part, stopping, &self.limits[at]), at, span, due));
                    }
                }
                let mut tractions = Strip::new();
                for &(trial, at, ..) in &trials {
                    coming.ask_for_some(step);
                    tractions.push(self.limits[at].strength.traction(trial));
                }
                for (&(trial, at, span, due), &traction) in trials.iter().zip(&tractions) {
                    let (part, pair, row) =
                        (span.part, &mut self.pairs[at], &mut rows[span.rows.start + depth]);
                    let change = row.accept(part, due, trial, traction);
                    let force = pair.faces.frame.global(change) * row.area(part);
                    match &mut self.moving[span.moving.clone()] {
                        two @ [_, _] => pair.pull(two, force, part.mask(due)),
                        more => pair.pull(more, force, part.mask(due)),
                    }
                    let allowed = row.strength(part).tensile_strength.0 * TOLERANCE;
                    let changed = part.bits(change.x.abs().max(change.y.abs()).simd_gt(allowed)) & due;
                    if changed != 0 {
                        self.pairs[span.pairs.clone()]
                            .iter_mut()
                            .for_each(|pair| pair.due |= changed & pair.live);
                        self.pairs[at].due &= self.pairs[at].held;
                        is_settled = false;
                    }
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
        (rows, copies): (&mut [Row], &[Copies]),
        work: &mut Dissipated,
        force: &mut [DVec2],
    ) {
        for span @ &Span { part, .. } in &self.spans {
            let (moving, zero, one) =
                (&mut self.moving[span.moving.clone()], part.splat(0.0), part.splat(1.0));
            // Their velocities have served, and make room for their forces.
            for copy in &mut *moving {
                (copy.velocity, copy.mobility) = (Vectors { x: zero, y: zero }, Vectors { x: one, y: one });
            }
            for (row, pair) in rows[span.rows.clone()].iter_mut().zip(&self.pairs[span.pairs.clone()]) {
                let force = row.commit(part, pair.faces, work);
                pair.pull(moving, force, pair.faces.live);
            }
        }
        for span in &self.spans {
            for (copy, copies) in self.moving[span.moving.clone()].iter().zip(&copies[span.copies.clone()]) {
                copy.velocity.scatter(span.part, &copies.slots, force);
            }
        }
    }
}

impl<S: Simd> Moving<S> {
    #[inline(always)]
    fn new(part: Part<S>, nodes: &[u32; LANES], step: Step) -> Self {
        let (position, velocity) = Gathered::new(part, &step.nodes.motion, nodes).absolute();
        let mobility = Vectors::gather(part, step.inverse_mass, nodes) * part.splat(step.kick);
        let velocity = velocity + mobility.times(Vectors::gather(part, &step.nodes.force, nodes));
        Self { position, velocity, mobility }
    }

    /// In each lane, the one of this `number`.
    #[inline(always)]
    fn pick(all: &[Self], number: Wide<S>) -> Self {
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
    fn new(part: Part<S>, row: &Row, ends: &Ends, moving: &[Moving<S>], step: Step) -> Self {
        let copies = [part.widen(&row.copies[0]), part.widen(&row.copies[1])];
        let (first, second) = (Moving::pick(moving, copies[0]), Moving::pick(moving, copies[1]));
        let mobility = first.mobility + second.mobility;
        let compliance = row.area(part) * mobility.x.max(mobility.y);
        // Supports that hold both copies fast leave the face nothing to do.
        let live = part.mask(row.used) & compliance.simd_gt(0.0);
        let start = Gathered::new(part, &step.nodes.motion, &ends[0]);
        let (span, _) = Gathered::new(part, &step.nodes.motion, &ends[1]).relative_to(start);
        let length = span.dot(span).sqrt();
        let faces =
            Faces { frame: Frame(span * length.recip()), jump: second.position - first.position, live };
        let held = part.bits(mobility.x.simd_ne(mobility.y));
        Self {
            faces,
            copies,
            length,
            impedance: compliance.recip(),
            held,
            live: part.bits(live),
            due: part.bits(live),
        }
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
    fn pull(&self, moving: &mut [Moving<S>], force: Vectors<S>, lanes: Mask<S>) {
        for (own, copy) in moving.iter_mut().enumerate() {
            let (kick, own) = (copy.mobility.times(force), f64::from(own as u8));
            let pushed =
                Vectors::select(self.copies[1].simd_eq(own) & lanes, copy.velocity - kick, copy.velocity);
            copy.velocity =
                Vectors::select(self.copies[0].simd_eq(own) & lanes, copy.velocity + kick, pushed);
        }
    }
}
