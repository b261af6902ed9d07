//! All strands: how stages install and remove them, and how they follow the ground.

use glam::DVec2;
use serde::{Deserialize, Serialize};

use super::anchor::Anchor;
use super::bars::{BarPiece, BarPoint};
use super::section::Role;
use super::strand::Strand;
use super::{liner, rod};
use crate::ledger::Energy;
use crate::material::SteelState;
use crate::mesh::Bounds;
use crate::model::ground::{Cut, Ground};
use crate::model::shared::Model;
use crate::scenario::{Part, Plan};

/// Two bars run the same way if the sine of the angle between them is under this.
const PARALLEL: f64 = 1e-6;
/// A bolt that has stretched by this share of its length has yielded, whatever its steel.
const BOLT_STRETCH: f64 = 0.01;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Strands {
    pub list: Vec<Strand>,
}

/// The strands of a part, unstrained but for a prestress, once the stage of this number has made its other changes.
pub fn install(model: &Model, plan: &Plan, stage: usize, part: Part) -> Vec<Strand> {
    let mut strands = match part {
        Part::Bar(bar) => vec![rod::bar(&model.ground, part, &plan.bars[bar])],
        Part::Bolt(bolt) => vec![rod::bolt(&model.ground, part, &plan.bolts[bolt])],
        Part::Liner(index) => liner::liner(model, part, &plan.liners[index], &plan.stages[stage + 1..]),
    };
    strands.iter_mut().for_each(|strand| find_hosts(strand, &model.ground, plan));
    strands
}

impl Strands {
    /// How far the ground may have to move before every bolt has given all that it has.
    pub fn longest_stretch(&self) -> f64 {
        let bolts = self.list.iter().filter(|strand| matches!(strand.part, Part::Bolt(_)));
        let lengths =
            bolts.map(|bolt| (0..bolt.chords.len()).map(|chord| bolt.meshed_span(chord).length()).sum());
        BOLT_STRETCH * lengths.fold(0.0, f64::max)
    }

    /// Locks the jacks, follows the regions, and keeps just these `parts`. Books the energy that leaves and arrives.
    pub fn begin_stage(
        &mut self,
        model: &Model,
        (plan, stage): (&Plan, usize),
        parts: Vec<Part>,
        ledger: &mut Energy,
    ) {
        let before = self.stored_energy();
        self.list.retain(|strand| parts.contains(&strand.part));
        for strand in &mut self.list {
            strand
                .sections
                .iter_mut()
                .filter(|section| section.role == Role::Jack)
                .for_each(|jack| jack.role = Role::Material);
            find_hosts(strand, &model.ground, plan);
        }
        let between = self.stored_energy();
        for part in parts {
            if self.of(part).next().is_none() {
                self.list.extend(install(model, plan, stage, part));
            }
        }
        ledger.removed += before - between;
        ledger.external += self.stored_energy() - between;
    }

    /// Lets go of rock that has been drawn. A bolt's end that was in it holds nothing any more.
    pub fn follow_draw(&mut self, ground: &Ground, plan: &Plan, ledger: &mut Energy) {
        let before = self.stored_energy();
        for strand in &mut self.list {
            let last = strand.vertices.len() - 1;
            let mut has_lost = false;
            for (index, vertex) in strand.vertices.iter_mut().enumerate() {
                if vertex.anchor().is_some_and(|anchor| !anchor.is_active(ground)) {
                    (vertex.held, vertex.host, has_lost) = (vertex.position(ground), None, true);
                    if matches!(strand.part, Part::Bolt(_)) && (index == 0 || index == last) {
                        let end = &mut strand.sections[index.saturating_sub(1)];
                        (end.role, end.fibres[0]) = (Role::Material, SteelState::BROKEN);
                    }
                }
            }
            if has_lost {
                connect(strand, ground, plan);
            }
        }
        ledger.removed += before - self.stored_energy();
    }

    pub fn follow_cuts(&mut self, ground: &Ground, cuts: &[Cut]) {
        for vertex in
            self.list.iter_mut().flat_map(|strand| &mut strand.vertices).filter(|_| !cuts.is_empty())
        {
            if let Some(mut anchor) = vertex.anchor() {
                anchor.follow(ground, cuts);
                vertex.host = Some(anchor.triangle);
            }
        }
    }

    pub fn of(&self, part: Part) -> impl Iterator<Item = &Strand> {
        self.list.iter().filter(move |strand| strand.part == part)
    }

    pub fn stored_energy(&self) -> f64 {
        self.list
            .iter()
            .flat_map(|strand| &strand.sections)
            .fold(0.0, |sum, section| sum + section.stored_energy())
    }

    /// Gives `add` the weight of the liners on each node.
    pub fn visit_weights(&self, ground: &Ground, mut add: impl FnMut(u32, DVec2)) {
        for vertex in self.list.iter().flat_map(|strand| &strand.vertices).filter(|vertex| vertex.mass > 0.0)
        {
            let shares = vertex.anchor().into_iter().flat_map(|anchor| anchor.shares(ground));
            shares.for_each(|(node, share)| add(node, share * vertex.mass * ground.gravity));
        }
    }

    /// The force of each end that is held in space. `is_displaced` if chords turn with the ground.
    pub fn reactions(&self, ground: &Ground, is_displaced: bool) -> Vec<DVec2> {
        let (mut reactions, mut resistance) = (Vec::new(), Vec::new());
        for strand in &self.list {
            let each = strand
                .vertices
                .iter()
                .map(|vertex| if is_displaced { vertex.position(ground) } else { vertex.at });
            strand.resistance(&mut resistance);
            strand.visit_forces(&resistance, &each.collect::<Vec<_>>(), |vertex, force| {
                reactions.extend(strand.vertices[vertex].host.is_none().then_some(-force))
            });
        }
        reactions
    }

    pub fn bar_pieces(&self) -> impl Iterator<Item = BarPiece> {
        self.list.iter().filter(|strand| matches!(strand.part, Part::Bar(_))).flat_map(|strand| {
            strand.active_sections().filter(|(_, section)| !section.fibres[0].is_broken).filter_map(
                |(index, section)| {
                    let ends = [strand.vertices[index].anchor()?, strand.vertices[index + 1].anchor()?];
                    let area = section.weight / ends[0].at.distance(ends[1].at);
                    Some(BarPiece { ends, beside: ends[1].triangle, area, stress: section.stress().x })
                },
            )
        })
    }

    /// Takes over the bars that were embedded in cells, each section with the state of the nearest of their `points`.
    pub fn adopt_bars(&mut self, model: &Model, (plan, stage): (&Plan, usize), points: &[(DVec2, BarPoint)]) {
        for part in plan.parts_in(stage).filter(|part| matches!(part, Part::Bar(_))) {
            for mut strand in install(model, plan, stage, part) {
                for (ends, section) in
                    strand.vertices.windows(2).zip(&mut strand.sections).filter(|own| own.1.is_active())
                {
                    let (middle, along) = (ends[0].at.midpoint(ends[1].at), ends[1].at - ends[0].at);
                    let same = points
                        .iter()
                        .filter(|(_, point)| point.steel == section.law && is_parallel(point.span, along));
                    let nearest = same.min_by(|a, b| a.0.distance(middle).total_cmp(&b.0.distance(middle)));
                    section.fibres[0] = nearest.map_or(section.fibres[0], |(_, point)| point.state);
                }
                self.list.push(strand);
            }
        }
    }

    /// Gives each of the `points` of embedded bars the state of the nearest section, and drops those strands.
    pub fn surrender_bars(&mut self, ground: &Ground, points: &mut [BarPoint]) {
        let bars: Vec<Strand> =
            self.list.extract_if(.., |strand| matches!(strand.part, Part::Bar(_))).collect();
        for point in points {
            let at = point.origin(ground);
            let same = bars.iter().filter(|strand| {
                strand.sections[0].law == point.steel && is_parallel(strand.meshed_span(0), point.span)
            });
            let sections = same.flat_map(|strand| strand.vertices.windows(2).zip(&strand.sections));
            let each = sections
                .map(|(ends, section)| (at.distance(ends[0].at.midpoint(ends[1].at)), section.fibres[0]));
            point.state = each.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(point.state, |nearest| nearest.1);
        }
    }
}

fn is_parallel(one: DVec2, other: DVec2) -> bool {
    one.normalize().perp_dot(other.normalize()).abs() < PARALLEL
}

/// Finds material for each vertex that is in none, or whose own has left.
fn find_hosts(strand: &mut Strand, ground: &Ground, plan: &Plan) {
    let bounds = Bounds::around(strand.vertices.iter().map(|vertex| vertex.at));
    let (mut candidates, is_liner) = (None, matches!(strand.part, Part::Liner(_)));
    for vertex in strand
        .vertices
        .iter_mut()
        .filter(|vertex| vertex.anchor().is_none_or(|anchor| !anchor.is_active(ground)))
    {
        if is_liner && vertex.host.is_none() {
            continue;
        }
        let candidates = candidates.get_or_insert_with(|| Anchor::candidates(ground, bounds));
        vertex.held = vertex.position(ground);
        vertex.host =
            Anchor::find(ground, candidates, vertex.at, bounds.centre()).map(|anchor| anchor.triangle);
    }
    connect(strand, ground, plan);
}

fn connect(strand: &mut Strand, ground: &Ground, plan: &Plan) {
    if let Part::Liner(_) = strand.part { liner::trim(strand) } else { rod::connect(strand, ground, plan) }
}
