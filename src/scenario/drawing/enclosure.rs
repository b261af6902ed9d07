//! What one layer encloses, and the words for all that was mended to find it.

use std::collections::BTreeSet;

use glam::DVec2;

use super::faces::Faces;
use super::layers::{Layer, Warning};
use super::loose_ends::{Drawn, LooseEnds, Opening, Tail};
use super::network::{Edge, Network};
use crate::scenario::traces::Fault;
use crate::text::{self, brief};

pub struct Enclosure<'a> {
    pub faces: Faces,
    network: &'a Network,
    layer: &'a Layer,
    /// Its place among the network's layers.
    number: usize,
    drawn: Drawn,
    loose_ends: LooseEnds,
}

impl<'a> Enclosure<'a> {
    pub fn of(network: &'a Network, layer: &'a Layer, number: usize) -> Self {
        let is_hatch = |stroke: &usize| layer.entities[network.strokes[*stroke].entity].is_hatch;
        let own = |(&edge, strokes): (&Edge, &Vec<usize>)| {
            let mut own: Vec<usize> =
                strokes.iter().copied().filter(|&stroke| network.strokes[stroke].layer == number).collect();
            // A hatch is meant to lie on its outline, and does not double it.
            if !own.iter().all(is_hatch) {
                own.retain(|stroke| !is_hatch(stroke));
            }
            (!own.is_empty()).then_some((edge, own))
        };
        let drawn: Drawn = network.edges.iter().filter_map(own).collect();
        let faces = Faces::of(network, &drawn.keys().copied().collect());
        let loose_ends = LooseEnds::of(network, &drawn, &faces);
        Self { faces, network, layer, number, drawn, loose_ends }
    }

    /// Where a line ends that should go on.
    pub fn open_at(&self) -> Option<DVec2> {
        self.loose_ends.opening.map(|opening| opening.at)
    }

    /// Open lines may be fractures, and one that is drawn twice is then no spike.
    fn spikes(&self) -> &[Tail] {
        if self.open_at().is_none() && !self.faces.rings.is_empty() { &self.loose_ends.spikes } else { &[] }
    }

    /// Its edges without the spikes.
    fn kept(&self) -> impl Iterator<Item = (Edge, &[usize])> {
        let spikes: BTreeSet<Edge> = self.spikes().iter().flat_map(Tail::edges).collect();
        self.drawn
            .iter()
            .filter(move |(edge, _)| !spikes.contains(*edge))
            .map(|(&edge, strokes)| (edge, &strokes[..]))
    }

    fn length_of(&self, edges: impl Iterator<Item = Edge>) -> f64 {
        edges.fold(0.0, |sum, edge| sum + self.network.segment(edge).length())
    }

    /// Of all its lines, each counted once, and of those that only blocks draw.
    pub fn lengths(&self) -> [f64; 2] {
        let is_in_block =
            |stroke: &usize| self.layer.entities[self.network.strokes[*stroke].entity].is_in_block;
        let inserted = self.kept().filter(|(_, strokes)| strokes.iter().all(is_in_block));
        [self.length_of(self.kept().map(|(edge, _)| edge)), self.length_of(inserted.map(|(edge, _)| edge))]
    }

    /// Refuses a layer that cannot be a region. Places are given as in the file, whose `unit` is in metres.
    pub fn check(&self, unit: f64) -> Result<(), Fault> {
        let name = &self.layer.name;
        let left_out =
            self.layer.list_left_out().map(|list| format!("; left out of it: {list}")).unwrap_or_default();
        if let Some(Opening { at, across, entity }) = self.loose_ends.opening {
            let gap = across.map(|other| {
                format!(
                    ", with a gap of {} to {}",
                    brief(at.distance(other) / unit),
                    text::point(other / unit)
                )
            });
            let cause = format!(
                "the outline on layer `{name}` is open at {}{}{left_out}",
                text::point(at / unit),
                gap.unwrap_or_default()
            );
            let cure = "join the lines there, or move a line that is no outline to another layer";
            return Err(Fault::at(self.layer.entities[entity].line, cause, cure));
        }
        if self.faces.rings.is_empty() {
            let cause = format!("layer `{name}` encloses no area{left_out}");
            return Err(Fault::anywhere(
                cause,
                "draw a closed outline of lines, arcs or splines on it, in the x-y plane",
            ));
        }
        Ok(())
    }

    /// All that was mended or dropped, with lengths and places as in the file.
    pub fn warnings(&self, unit: f64) -> Vec<Warning> {
        let mut warnings = self.layer.warnings();
        let mut warn = |deed: String, cure: &str| {
            warnings.push((format!("layer `{}`: {deed}", self.layer.name), cure.into()))
        };
        let place = |point: DVec2| text::point(point / unit);
        if let Some(gap) = self.network.gaps[self.number] {
            let deed = format!(
                "closed hairline gaps; the widest was {}, at {}",
                brief(gap.width / unit),
                place(gap.at)
            );
            warn(deed, "snap the lines together in the drawing");
        }
        let seen: BTreeSet<usize> =
            (self.network.edges.values().flatten().map(|&stroke| &self.network.strokes[stroke]))
                .filter(|stroke| stroke.layer == self.number)
                .map(|stroke| stroke.entity)
                .collect();
        if let Some(speck) = (0..self.layer.entities.len()).find(|entity| !seen.contains(entity)) {
            let deed = format!(
                "dropped entities smaller than a hairline, as at line {}",
                self.layer.entities[speck].line
            );
            warn(deed, "remove them from the drawing, or give them a layer of their own");
        }
        let is_closed = self.open_at().is_none();
        let overshoots = if is_closed { &self.loose_ends.overshoots[..] } else { &[] };
        for (tails, what) in
            [(self.spikes(), "dropped spikes of no width"), (overshoots, "trimmed lines that overshoot")]
        {
            if let Some(Tail { length, tip, .. }) = tails.iter().max_by(|a, b| a.length.total_cmp(&b.length))
            {
                let deed =
                    format!("{what}; the longest was {}, and ended at {}", brief(length / unit), place(*tip));
                warn(deed, "check that no area was meant there, and remove them from the drawing");
            }
        }
        let tails: BTreeSet<Edge> = overshoots.iter().chain(self.spikes()).flat_map(Tail::edges).collect();
        let idle = |edge: &Edge| {
            is_closed && (self.faces.dividers.contains(edge) || self.faces.loose.contains(edge))
        };
        let doubled =
            self.kept().filter(|(edge, strokes)| strokes.len() > 1 && !idle(edge)).map(|(edge, _)| edge);
        let inner = self.drawn.keys().copied().filter(|edge| idle(edge) && !tails.contains(edge));
        let found: [(Vec<Edge>, _, _); 2] = [
            (doubled.collect(), "dropped doubled lines", "remove the copies from the drawing"),
            (
                inner.collect(),
                "dropped lines that have the same on both sides",
                "to keep such a line in the mesh, or to cut out what it encloses, give that part a layer and a region of its own",
            ),
        ];
        for (edges, what, cure) in found.iter().filter(|found| !found.0.is_empty()) {
            let length = brief(self.length_of(edges.iter().copied()) / unit);
            warn(
                format!(
                    "{what}, {length} long in all, as at {}",
                    place(self.network.segment(edges[0]).at(0.5))
                ),
                cure,
            );
        }
        warnings
    }
}
