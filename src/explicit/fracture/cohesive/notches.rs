//! The tips of joints and other re-entrant corners, whose nodes reach their strength before their elements do.
//!
//! Such a node bears the force of all the elements around it on half of one edge. If it waited for one of those to reach
//! the strength, as other nodes do, a bridge of rock between two of them would bear up to twice its strength.

use glam::DVec2;

use super::face_loads::FaceLoads;
use crate::compute::team;
use crate::explicit::fracture::ELEMENTS_PER_PIECE;
use crate::explicit::triangles::Triangles;
use crate::material::Strength;
use crate::mesh::{EdgeId, Neighbour, sorted};
use crate::model::{Cut, Fan, Ground};

/// A notch is looked at once an element there bears this share of its tensile strength. It splits by its traction,
/// so any share does that is under the ratio of the element's stress to that, which is about 0.45 at a tip.
const SHARE_TO_LOOK: f64 = 0.3;
/// The cosine of 150 degrees. Faces that are further apart are a smooth outline, such as a tunnel's.
const WIDEST: f64 = -0.866;
/// The sine between the two faces at a tip is only round-off.
const PARALLEL: f64 = 1e-6;

/// The elements that split cohesively and are at a notch, with some that no longer are, in rising order.
#[derive(Clone, Debug, Default)]
pub struct Notches(Vec<usize>);

impl Notches {
    pub fn of(ground: &Ground) -> Self {
        let fans = ground.edges().filter(|&edge| ground.is_exposed(edge)).map(|face| ground.fan(face));
        let corners = fans.filter(|fan| is_notch(ground, fan)).flat_map(|fan| fan.corners);
        Self(sorted(corners.map(EdgeId::element).filter(|&element| ground.law(element).splits_cohesively())))
    }

    pub fn follow(&mut self, cuts: &[Cut]) {
        cuts.iter().for_each(|cut| cut.pass_on(&mut self.0));
    }

    /// Those of this rank at a notch that is being pulled open.
    pub(super) fn stressed(&self, ground: &Ground, triangles: &Triangles, loads: &FaceLoads) -> Vec<usize> {
        team::find_all(&self.0, ELEMENTS_PER_PIECE, |&index| {
            let element = &ground.elements[index];
            let is_here = ground.is_active(element) && !triangles.is_remote(index);
            let stress = is_here.then(|| triangles.stress(index))?;
            let (major, slight) =
                (stress.principal().0.x, SHARE_TO_LOOK * ground.rock(element)?.tension.tensile_strength);
            // A face's pressure opens the notch as a tension does.
            let opens = |face: EdgeId| {
                major + loads.pressure(ground, face).max(0.0) > slight
                    && is_known(loads.contact_under(ground, face, stress), loads.bond(ground, face), slight)
            };
            let is_opening = |corner| {
                let fan = ground.fan(EdgeId::new(index, corner));
                is_notch(ground, &fan) && fan.faces().into_iter().all(opens)
            };
            ((major > slight || loads.may_press(ground, index)) && (0..3).any(is_opening)).then_some(index)
        })
    }
}

/// Whether a node's balance has all but a `slight` part of the contact on a face with this `bond`. It would take the
/// rest for a traction ahead of the notch.
fn is_known([shear, normal]: [f64; 2], bond: Strength, slight: f64) -> bool {
    let is_open = normal > slight;
    normal > -slight && (is_open || bond.tensile_strength > 0.0 || shear.abs().min(bond.cohesion) < slight)
}

/// Whether the node of this `fan` is one. The kinks of a crack are none: they come of the mesh.
pub(super) fn is_notch(ground: &Ground, fan: &Fan) -> bool {
    let faces = fan.faces();
    let is_crack =
        |&face: &EdgeId| matches!(ground.edge(face).neighbour, Neighbour::Crack | Neighbour::Cohesive(_));
    if fan.closed || faces.iter().any(is_crack) {
        return false;
    }
    let [first, last] = [ground.meshed_span(faces[0]), -ground.meshed_span(faces[1])].map(DVec2::normalize);
    first.perp_dot(last) < PARALLEL && first.dot(last) > WIDEST
}
