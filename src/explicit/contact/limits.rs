//! How stiff a contact may be, and how long a step, for an element to stay stable.
//!
//! Central differences are stable while (w dt / 2)^2 + c dt / 2 <= 1 for each mode of frequency w
//! and damping rate c. Each element is bounded on its own, with every edge in contact, so the bound
//! holds however the mesh breaks: its own stiffness uses a share of the 1, and contact the rest.

use glam::DVec2;

use crate::explicit::triangles::Triangles;
use crate::material::Analysis;
use crate::mesh::{Neighbour, centroid, triangle_area};
use crate::model::Ground;
use crate::scenario::ContactLaw;

/// A corner's damping rate over its contact frequency, for a damping ratio of 1. The two facets
/// at a corner push at an angle, so their dashpots do not add in full.
const DAMPING_RATE: f64 = 2.12;
/// An element that is squashed to its stability limit still leaves this share of the bound to contact.
const LEAST_LEFT_TO_CONTACT: f64 = 0.1;

#[derive(Clone, Copy)]
pub struct Limits {
    /// The longest stable step of the element alone.
    pub critical_step: f64,
    /// A quarter of the square of its highest frequency, and its material's `viscosity`.
    stiffness: f64,
    viscosity: f64,
    /// The mass of a corner, per area of the facets that meet there.
    pub surface_density: f64,
    /// The greatest stiffness that is given to a joint along it.
    joint_stiffness: Option<f64>,
}

impl Limits {
    pub fn unstrained(ground: &Ground, triangles: &Triangles, index: usize) -> Self {
        Self::of(ground, triangles, index, ground.unstrained_corners(&ground.elements[index]), 1.0)
    }

    pub fn now(ground: &Ground, triangles: &Triangles, index: usize) -> Self {
        Self::of(ground, triangles, index, ground.corners(&ground.elements[index]), 1.0)
    }

    /// For the part of an element that has these `corners`, and the `share` of its mass.
    pub fn of(ground: &Ground, triangles: &Triangles, index: usize, corners: [DVec2; 3], share: f64) -> Self {
        let element = &ground.elements[index];
        let material = ground.material(element);
        let elastic = material.law.stiffest(triangles.history(index));
        let (lame, shear) = (elastic.lame_in_plane(ground.analysis), elastic.shear);
        let density = material.density * f64::from(element.mass_scale);
        let (area, corner_mass) = (triangle_area(corners), share * element.area * density / 3.0);
        let lengths = [0, 1, 2].map(|corner| corners[corner].distance(corners[(corner + 1) % 3]));

        // The largest eigenvalue of the stiffness, from the invariants of the sum of grad N grad N.
        let half_trace = lengths.iter().map(|length| length * length).sum::<f64>() / (8.0 * area * area);
        let determinant = 0.75 / (area * area);
        let axial = lame + 2.0 * shear;
        let spread =
            axial * axial * (half_trace * half_trace - determinant).max(0.0) + lame * lame * determinant;
        let stiffness = area * (axial * half_trace + spread.sqrt()).max(2.0 * shear * half_trace);

        // The hoop strain adds at most its own frequency to the element's.
        let stiffness = match ground.analysis {
            Analysis::Axisymmetric => {
                (stiffness.sqrt() + (area * axial / 3.0).sqrt() / centroid(corners).x.abs()).powi(2)
            }
            _ => stiffness,
        };

        let longest_two = lengths.iter().sum::<f64>() - lengths[0].min(lengths[1]).min(lengths[2]);
        let stiffness = if ground.region(element).rigid { 0.0 } else { 0.25 * stiffness / corner_mass };
        let viscosity = material.viscosity;
        let critical_step = longest_step(stiffness, 2.0 * viscosity * stiffness);
        let joints = element.edges.iter().filter(|edge| edge.neighbour == Neighbour::Joint);
        let joint_stiffness =
            joints.filter_map(|edge| ground.face_laws[usize::from(edge.tag)].stiffest()).reduce(f64::max);
        Self {
            critical_step,
            stiffness,
            viscosity,
            joint_stiffness,
            surface_density: 2.0 * corner_mass / longest_two,
        }
    }

    /// The factor on its mass that would make this its critical step.
    pub fn mass_scale_for(self, step: f64) -> f64 {
        self.stiffness * step * (step + 2.0 * self.viscosity)
    }

    /// The stiffest penalty that is stable at this step.
    pub fn stiffest(self, law: ContactLaw, step: f64) -> f64 {
        let used = self.mass_scale_for(step);
        let (left, damping) = ((1.0 - used).max(LEAST_LEFT_TO_CONTACT), 0.5 * DAMPING_RATE * law.damping);
        let frequency = 2.0 * ((damping * damping + left).sqrt() - damping) / step;
        0.5 * frequency * frequency * self.surface_density
    }

    /// The longest step that is stable with the penalty and the joints' stiffnesses that the user gave, if any.
    pub fn step_with_penalty(self, law: ContactLaw) -> f64 {
        law.penalty.into_iter().chain(self.joint_stiffness).reduce(f64::max).map_or(
            f64::INFINITY,
            |penalty| {
                let frequency = (2.0 * penalty / self.surface_density).sqrt();
                let damping =
                    2.0 * self.viscosity * self.stiffness + 0.5 * DAMPING_RATE * law.damping * frequency;
                longest_step(self.stiffness + 0.25 * frequency * frequency, damping)
            },
        )
    }
}

/// The step at which `square` dt^2 + `linear` dt = 1.
fn longest_step(square: f64, linear: f64) -> f64 {
    2.0 / (linear + (linear * linear + 4.0 * square).sqrt())
}
