//! The facets of other ranks that this one's pairs may read, and their nodes. A rank that is alone has none.

use super::facets::Facets;
use super::zone::Zone;
use crate::compute::lanes::Motion;
use crate::compute::ranks::Owners;
use crate::mesh::{EdgeId, sorted};

/// It only grows, until the boxes are drawn afresh.
#[derive(Clone, Debug, Default)]
pub struct Neighbourhood {
    facets: Vec<u32>,
    pub nodes: Vec<u32>,
}

impl Neighbourhood {
    pub fn of(zones: &[Zone], facets: &Facets, owners: &Owners) -> Self {
        let mut whole = Self::default();
        if !owners.is_alone() {
            zones
                .iter()
                .flat_map(|zone| zone.pairs().map(|pair| pair[1]))
                .for_each(|facet| whole.add_if_remote(facet, facets, owners));
            (0..facets.list.len() as u32).for_each(|facet| whole.add_beside(facet, facets, owners));
            whole.find_nodes(facets, owners);
        }
        whole
    }

    pub fn add(&mut self, remote: Vec<u32>) {
        self.facets.extend(remote);
    }

    /// The facets of the `touched` elements may have new neighbours.
    pub fn follow(&mut self, facets: &Facets, touched: &[usize], owners: &Owners) {
        let elements = touched.iter().filter(|_| !owners.is_alone());
        for facet in
            elements.flat_map(|&own| (0..3).filter_map(move |corner| facets.of(EdgeId::new(own, corner))))
        {
            let [before, after] = facets.list[facet as usize].neighbours;
            [before, facet, after].into_iter().for_each(|facet| self.add_beside(facet, facets, owners));
        }
    }

    /// Once the odometers have been advanced, and before the pairs are sifted.
    pub fn borrow(&mut self, facets: &mut Facets, motion: &mut [Motion], owners: &Owners) {
        if !owners.is_alone() {
            self.find_nodes(facets, owners);
            facets.borrow_odometers(&self.facets, owners);
            owners.borrow(motion, self.nodes.iter().copied());
        }
    }

    /// A corner is judged by the facets on both of its sides.
    fn add_beside(&mut self, facet: u32, facets: &Facets, owners: &Owners) {
        if facets.is_own(facet, owners) && facets.is_alive(facet) {
            let neighbours = facets.list[facet as usize].neighbours;
            neighbours.into_iter().for_each(|neighbour| self.add_if_remote(neighbour, facets, owners));
        }
    }

    fn add_if_remote(&mut self, facet: u32, facets: &Facets, owners: &Owners) {
        self.facets.extend((!facets.is_own(facet, owners)).then_some(facet));
    }

    fn find_nodes(&mut self, facets: &Facets, owners: &Owners) {
        self.facets = sorted(self.facets.iter().copied().filter(|&facet| facets.is_alive(facet)));
        // A facet's neighbours have its own two nodes between them.
        let beside = self.facets.iter().flat_map(|&facet| facets.list[facet as usize].neighbours);
        let nodes = beside.filter(|&facet| facets.is_alive(facet)).flat_map(|facet| facets.ends(facet));
        self.nodes = sorted(nodes.filter(|&node| !owners.has_node(node)));
    }
}
