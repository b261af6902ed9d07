//! Starts closed faces under the traction of the initial stress, so that nothing has to move.

use super::facets::{Facets, outward};
use super::zone::Zone;
use crate::compute::lanes::set_lanes;
use crate::explicit::triangles::Triangles;
use crate::mesh::EdgeId;
use crate::model::Ground;

/// Before their pairs are made: the ground across a joint from the `arriving` regions offers them the pressure that it now
/// has, which may be far from its initial one.
pub fn offer_present_stress(facets: &mut Facets, ground: &Ground, triangles: &Triangles, arriving: &[usize]) {
    let arrives = |face: EdgeId| arriving.contains(&(ground.elements[face.element()].region as usize));
    for [one, other] in
        ground.joint_faces().into_iter().filter(|faces| arrives(faces[0]) != arrives(faces[1]))
    {
        let face = if arrives(one) { other } else { one };
        if let Some(facet) = facets.of(face).filter(|&facet| facets.list[facet as usize].preload.is_finite())
        {
            let normal = outward(ground.meshed_span(face));
            facets.set_preload(facet, -triangles.stress(face.element()).traction(normal).dot(normal));
        }
    }
}

/// Once the `arriving` regions' pairs are near: gives them the shear that they bear. Their
/// preload gaps give them the pressure. Returns the energy that both bring.
pub fn bear_stress_in_situ(zones: &mut [Zone], facets: &Facets, ground: &Ground, arriving: &[usize]) -> f64 {
    let mut energy = 0.0;
    for block in zones.iter_mut().flat_map(|zone| &mut zone.near.blocks) {
        for lane in set_lanes(block.used) {
            let faces = block.facets[lane].map(|facet| facets.list[facet as usize].edge);
            let elements = faces.map(|face| &ground.elements[face.element()]);
            let (preload_gap, penalty) = (block.preload_gap[lane], block.penalty[lane]);
            if preload_gap == 0.0
                || !elements.iter().any(|element| arriving.contains(&(element.region as usize)))
            {
                continue;
            }
            let [[from, to], [far, near]] =
                faces.map(|face| ground.ends(face).map(|node| ground.position(node)));
            let (tangent, length) = (to - from).normalize_and_length();
            let overlap = (far - from).dot(tangent).min(length) - (near - from).dot(tangent).max(0.0);
            let gap = tangent.perp_dot(far - from).abs().max(tangent.perp_dot(near - from).abs());
            if overlap <= 0.0 || gap >= preload_gap {
                continue;
            }
            let has_stress = !ground.region(elements[0]).rigid
                && (arriving.contains(&(elements[0].region as usize)) || ground.region(elements[1]).rigid);
            let stress = ground.stress_in_situ(faces[usize::from(!has_stress)]);
            let shear_penalty = block.shear_penalty[lane];
            let most = block.friction[lane] * preload_gap * (penalty / shear_penalty)
                + block.cohesion[lane] / shear_penalty;
            let elastic_slip =
                (-stress.traction(tangent.perp()).dot(tangent) / shear_penalty).clamp(-most, most);
            block.ends.iter_mut().for_each(|end| end.elastic_slip[lane] = elastic_slip);
            block.pressing |= 1 << lane;
            energy += 0.5
                * penalty
                * (preload_gap * preload_gap + elastic_slip * elastic_slip * (shear_penalty / penalty))
                * overlap
                * ground.thickness_at(|| from.midpoint(to));
        }
    }
    energy
}
