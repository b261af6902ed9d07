//! The shapes of regions that layers enclose. They are made together, so that neighbours meet exactly.

use glam::DVec2;

use super::chords::kept_points;
use super::enclosure::Enclosure;
use super::faces::edges_of;
use super::layers::{Layer, Warning};
use super::network::{Edge, Gap, Network, Point};
use crate::mesh::{Shape, segment_tree};
use crate::scenario::traces::Fault;
use crate::text::{self, brief};

/// In hairlines. A gap between layers that is narrower than this was hardly meant, but is too wide to close unasked.
const NEAR_MISS: f64 = 10.0;

pub struct Outlines {
    network: Network,
    /// Those of each layer, by their points.
    rings: Vec<Vec<Vec<usize>>>,
}

/// What was mended on a layer, or else why it is no region.
pub type Verdict = Result<Vec<Warning>, Fault>;

impl Outlines {
    /// Takes layers in metres, each with the size of its file's unit, for messages.
    pub fn of(layers: &[(&Layer, f64)]) -> Result<(Self, Vec<Verdict>), Fault> {
        let network = Network::of(&layers.iter().map(|layer| layer.0).collect::<Vec<_>>())?;
        let (mut rings, mut verdicts) = (Vec::new(), Vec::new());
        for (number, &(layer, unit)) in layers.iter().enumerate() {
            let enclosure = Enclosure::of(&network, layer, number);
            verdicts.push(enclosure.check(unit).map(|()| enclosure.warnings(unit)));
            rings.push(enclosure.faces.rings);
        }
        let outlines = Self { network, rings };
        for (number, other, Gap { width, at }) in outlines.near_misses() {
            let ((layer, unit), other) = (layers[number], &layers[other].0.name);
            let (width, at) = (brief(width / unit), text::point(at / unit));
            let cause =
                format!("layer `{}`: misses the outline of `{other}` by {width}, at {at}", layer.name);
            let cure =
                "if they should meet, snap them together in the drawing: a gap this wide is left in the mesh";
            verdicts[number].iter_mut().for_each(|warnings| warnings.push((cause.clone(), cure.into())));
        }
        Ok((outlines, verdicts))
    }

    /// For each layer, the first corner of its own that nearly lies on another layer, and that layer.
    fn near_misses(&self) -> Vec<(usize, usize, Gap)> {
        let edges: Vec<(usize, Edge)> = (self.rings.iter().enumerate())
            .flat_map(|(layer, rings)| {
                rings.iter().flat_map(|ring| edges_of(ring)).map(move |edge| (layer, edge))
            })
            .collect();
        let tree = segment_tree(edges.iter().map(|&(_, edge)| self.network.segment(edge)));
        let miss = |layer: usize, &point: &usize| {
            let Point { at, reach, .. } =
                *Some(&self.network.points[point]).filter(|point| point.is_corner)?;
            let near = tree.locate_within_distance(at.into(), (NEAR_MISS * reach) * (NEAR_MISS * reach));
            let others = near.map(|entry| edges[entry.data]).filter(|other| other.0 != layer);
            let distances = others.map(|(other, edge)| (other, self.network.segment(edge).distance(at)));
            let (other, width) = distances.min_by(|a, b| a.1.total_cmp(&b.1))?;
            (width > self.network.finest).then_some((layer, other, Gap { width, at }))
        };
        let first = |layer: usize| self.rings[layer].iter().flatten().find_map(|point| miss(layer, point));
        (0..self.rings.len()).filter_map(first).collect()
    }

    /// That of a layer, with its curves finely divided.
    pub fn exact(&self, layer: usize) -> Shape {
        self.shape(layer, |_| true)
    }

    /// Those of all layers, with curves divided for the element size of each.
    pub fn for_mesh(&self, sizes: &[f64]) -> Vec<Shape> {
        let rings = self
            .rings
            .iter()
            .zip(sizes)
            .flat_map(|(rings, &size)| rings.iter().map(move |ring| (&ring[..], size)));
        let kept = kept_points(&self.network, &rings.collect::<Vec<_>>());
        (0..sizes.len()).map(|layer| self.shape(layer, |point| kept[point])).collect()
    }

    fn shape(&self, layer: usize, is_kept: impl Fn(usize) -> bool) -> Shape {
        let vertices = |ring: &Vec<usize>| -> Vec<DVec2> {
            ring.iter().filter(|&&point| is_kept(point)).map(|&point| self.network.points[point].at).collect()
        };
        match &self.rings[layer][..] {
            [ring] => Shape::polygon(vertices(ring)),
            rings => Shape::Rings(rings.iter().map(vertices).collect()),
        }
    }
}
