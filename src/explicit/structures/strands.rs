//! A strand's motions from those of the nodes that carry it, and its forces on them.

use glam::DVec2;

use super::slip::Slips;
use crate::compute::{ForceBuffer, team};
use crate::explicit::work::Work;
use crate::ledger::Energy;
use crate::mesh::Each;
use crate::model::Ground;
use crate::model::structures::Strand;

/// So many fibres are worth handing to a thread.
const FIBRES_PER_PIECE: usize = 512;
/// A vertex costs about as much as so many fibres, besides those of its sections.
const VERTEX_COST: usize = 8;

/// How many of these `strands`, from the first, make a piece of work. `None` if there are none.
pub fn in_next_piece(strands: &[Strand]) -> Option<usize> {
    let mut cost = 0;
    let is_enough = |strand: &Strand| {
        cost += VERTEX_COST * strand.vertices.len() + fibres_in_section(strand) * strand.sections.len();
        cost >= FIBRES_PER_PIECE
    };
    let last = strands.iter().position(is_enough).or(strands.len().checked_sub(1))?;
    Some(last + 1)
}

/// All of a strand's sections have as many.
fn fibres_in_section(strand: &Strand) -> usize {
    strand.sections.first().map_or(1, |section| section.fibres.len())
}

#[derive(Clone, Debug, Default)]
pub struct Carriers {
    /// For each vertex: its nodes, with their shares.
    shares: Vec<Each<(u32, f64)>>,
    /// For each vertex: the sum of the sizes of its row of the elastic stiffness, with no slip.
    stiffness: Vec<f64>,
    // Room for one step's work.
    positions: Vec<DVec2>,
    moves: Vec<DVec2>,
    forces: Vec<DVec2>,
    motions: Vec<f64>,
    resistance: Vec<f64>,
    slips: Slips,
}

impl Carriers {
    pub fn of(ground: &Ground, strand: &Strand) -> Self {
        let shares = strand
            .vertices
            .iter()
            .map(|vertex| vertex.anchor().map_or(Each::new(), |anchor| anchor.shares(ground)));
        let mut stiffness = vec![0.0; strand.vertices.len()];
        for (_, section) in strand.active_sections() {
            for (terms, arm) in section.terms.iter().zip([1.0, section.thickness * section.thickness / 12.0])
            {
                let of_chords = terms.iter().filter(|term| term.0 < strand.slip(0));
                let sizes = of_chords.map(|&(motion, factor)| {
                    (
                        motion / 2,
                        (factor * Strand::gradients(strand.meshed_span(motion / 2))[motion % 2]).length(),
                    )
                });
                let whole = 2.0
                    * sizes.clone().map(|size| size.1).sum::<f64>()
                    * section.weight
                    * section.law.young
                    * arm;
                sizes.for_each(|(chord, size)| {
                    strand.chords[chord].into_iter().for_each(|end| stiffness[end] += size * whole)
                });
            }
        }
        Self { shares: shares.collect(), stiffness, ..Self::default() }
    }

    /// By node.
    pub fn stiffness(&self) -> impl Iterator<Item = (u32, f64)> {
        let each = self.shares.iter().zip(&self.stiffness);
        each.flat_map(|(shares, stiffness)| {
            shares.iter().map(move |&(node, share)| (node, share.abs() * stiffness))
        })
    }

    /// Returns the work that it books.
    pub fn update_forces(
        &mut self,
        strand: &mut Strand,
        ground: &Ground,
        elapsed: f64,
        buffer: &mut ForceBuffer,
    ) -> Work {
        let mut work = Work::default();
        let Self { shares, positions, moves, forces, motions, resistance, slips, .. } = self;
        positions.clear();
        moves.clear();
        for (vertex, shares) in strand.vertices.iter().zip(&*shares) {
            let (mut position, mut velocity) =
                (if shares.is_empty() { vertex.held } else { DVec2::ZERO }, DVec2::ZERO);
            for &(node, share) in shares {
                let motion = ground.nodes.motion[node as usize];
                (position, velocity) =
                    (position + share * motion.position, velocity + share * motion.velocity);
            }
            work.external += vertex.mass * ground.gravity.dot(elapsed * velocity);
            positions.push(position);
            moves.push(elapsed * velocity);
        }
        motions.clear();
        for &[from, to] in &strand.chords {
            // On the chord at mid-step, a rigid rotation is exactly free of strain.
            let moved = moves[to] - moves[from];
            motions.extend(
                Strand::gradients(positions[to] - positions[from] - 0.5 * moved)
                    .map(|gradient| gradient.dot(moved)),
            );
        }
        motions.resize(strand.motion_count(), 0.0);

        // A slip that starts or ends out of balance, as when a bolt snaps, loses work that no law has booked.
        let first_slip = strand.slip(0);
        let lost = |resistance: &[f64], motions: &[f64]| {
            -0.5 * (first_slip..motions.len()).map(|slip| resistance[slip] * motions[slip]).sum::<f64>()
        };
        if strand.vertices.iter().any(|vertex| vertex.slips) {
            slips.balance(strand, motions);
            strand.resistance(resistance);
            work.damping += lost(resistance, motions);
        }
        work += commit(strand, motions);
        strand.resistance(resistance);
        work.damping += lost(resistance, motions);
        forces.clear();
        forces.extend(strand.vertices.iter().map(|vertex| vertex.mass * ground.gravity));
        strand.visit_forces(resistance, positions, |vertex, force| forces[vertex] += force);
        for (shares, &force) in shares.iter().zip(&*forces) {
            shares.iter().for_each(|&(node, share)| buffer.add(node, share * force));
        }
        work
    }
}

/// Strains the sections by these `motions`. One liner may hold most of a model's fibres, so threads share them.
fn commit(strand: &mut Strand, motions: &[f64]) -> Work {
    let per_piece = FIBRES_PER_PIECE.div_ceil(fibres_in_section(strand));
    let works = team::map(strand.sections.chunks_mut(per_piece), |sections| {
        let mut ledger = Energy::default();
        for section in sections.iter_mut().filter(|section| section.is_active()) {
            section.commit(section.strain(motions), &mut ledger);
        }
        let Energy { external, plastic, fracture, friction, damping, .. } = ledger;
        Work { external, plastic, fracture, friction, damping }
    });
    works.into_iter().sum()
}
