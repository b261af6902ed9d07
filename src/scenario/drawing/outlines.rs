//! The shapes of regions that layers enclose. They are made together, so that neighbours meet exactly.

use glam::DVec2;

use super::chords::kept_points;
use super::enclosure::Enclosure;
use super::layers::{Layer, Warning};
use super::network::Network;
use crate::mesh::Shape;
use crate::scenario::traces::Fault;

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
        Ok((Self { network, rings }, verdicts))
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
