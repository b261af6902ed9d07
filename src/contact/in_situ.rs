//! Starts closed faces under the traction of the initial stress, so that nothing has to move.

use super::Contact;
use crate::compute::lanes::set_lanes;
use crate::model::Model;

impl Contact {
    /// Once the `arriving` regions' pairs are near: gives them the shear that they bear. Their
    /// skins give them the pressure. Returns the energy that both bring.
    pub fn bear_stress_in_situ(&mut self, model: &Model, arriving: &[usize]) -> f64 {
        let mut energy = 0.0;
        for block in self.zones.iter_mut().flat_map(|zone| &mut zone.near.blocks) {
            for lane in set_lanes(block.used) {
                let faces = block.facets[lane].map(|facet| self.facets.list[facet as usize].edge);
                let elements = faces.map(|face| &model.elements[face.element()]);
                let (skin, penalty) = (block.skin[lane], block.penalty[lane]);
                if skin == 0.0
                    || !elements.iter().any(|element| arriving.contains(&(element.region as usize)))
                {
                    continue;
                }
                let [[from, to], [far, near]] =
                    faces.map(|face| model.ends(face).map(|node| model.position(node)));
                let (tangent, length) = (to - from).normalize_and_length();
                let overlap = (far - from).dot(tangent).min(length) - (near - from).dot(tangent).max(0.0);
                let gap = tangent.perp_dot(far - from).abs().max(tangent.perp_dot(near - from).abs());
                if overlap <= 0.0 || gap >= skin {
                    continue;
                }
                let stress = model.stress_in_situ(faces[usize::from(model.is_rigid(elements[0]))]);
                let most = block.friction[lane] * skin + block.cohesion[lane] / penalty;
                let stick = (-stress.traction(tangent.perp()).dot(tangent) / penalty).clamp(-most, most);
                block.ends.iter_mut().for_each(|end| end.stick[lane] = stick);
                energy += 0.5
                    * penalty
                    * (skin * skin + stick * stick)
                    * overlap
                    * model.thickness_at(|| from.midpoint(to));
            }
        }
        energy
    }
}
