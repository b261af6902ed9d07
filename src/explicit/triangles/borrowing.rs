//! Reads the elements of other ranks. A rank holds the whole mesh, but the present state of its own part alone.

use super::store::Triangles;
use crate::compute::ranks::Owners;
use crate::mesh::{EdgeId, sorted};
use crate::model::Ground;

impl Triangles {
    /// Cracks and cuts bring no element nearer to another, so this holds for as long as the ranks keep their groups.
    pub fn find_border(&mut self, ground: &Ground) {
        let is_remote = |(index, element)| ground.is_active(element) && self.is_remote(index);
        let mut is_near: Vec<bool> = ground.elements.iter().enumerate().map(is_remote).collect();
        for _ in 0..2 {
            let mut is_touched = vec![false; ground.nodes.mass.len()];
            let near = ground.elements.iter().zip(&is_near).filter(|own| *own.1);
            near.flat_map(|own| own.0.nodes).for_each(|node| is_touched[node as usize] = true);
            for (is_near, element) in is_near.iter_mut().zip(&ground.elements) {
                *is_near = element.nodes.iter().any(|&node| is_touched[node as usize]);
            }
        }
        self.is_near_border = is_near;
    }

    /// The stress and the history of these elements can be read until the next step.
    pub fn borrow_states(&mut self, ground: &Ground, owners: &Owners, elements: impl Iterator<Item = usize>) {
        if owners.is_alone() {
            return;
        }
        let wanted = elements.filter(|&own| self.is_remote(own) && ground.is_active(&ground.elements[own]));
        let owner = |element: u32| owners.of_group(ground.elements[element as usize].group as usize);
        let states = owners.ranks.ask(wanted.map(|own| own as u32), owner, |own| self.state(own as usize));
        self.keep_borrowed(states);
    }

    /// The same, with the motion of their nodes.
    pub fn borrow(&mut self, ground: &mut Ground, owners: &Owners, elements: &[usize]) {
        self.borrow_states(ground, owners, elements.iter().copied());
        owners.borrow(&mut ground.nodes.motion, elements.iter().flat_map(|&own| ground.elements[own].nodes));
    }

    /// All that decides whether the node at each of these `corners` splits: its elements, and those beyond their far edges.
    pub fn borrow_to_judge(
        &mut self,
        ground: &mut Ground,
        owners: &Owners,
        corners: impl Iterator<Item = EdgeId>,
    ) {
        let corners = corners.filter(|corner| *self.is_near_border.get(corner.element()).unwrap_or(&true));
        let fans = corners.flat_map(|corner| ground.fan(corner).corners);
        let near = fans.flat_map(|corner| [Some(corner), ground.active_twin(corner.next())]).flatten();
        let elements: Vec<usize> = near.map(EdgeId::element).collect();
        self.borrow(ground, owners, &elements);
    }

    /// All that is read as edges are split, or elements cut, at these `corners`. Every rank names the same.
    pub fn borrow_to_split(&mut self, ground: &mut Ground, owners: &Owners, corners: &[EdgeId]) {
        if owners.is_alone() || corners.is_empty() {
            return;
        }
        let around = |corner: EdgeId| ground.fan(corner).corners.into_iter().map(EdgeId::element);
        let first = sorted(corners.iter().copied().flat_map(around));
        let second = first.iter().flat_map(|&element| (0..3).map(move |corner| EdgeId::new(element, corner)));
        let elements = sorted(second.flat_map(around));
        self.borrow(ground, owners, &elements);
    }
}
