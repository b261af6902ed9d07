//! The fields that can be shown in colour, each a number for every triangle of a frame.

use glam::DVec2;

use super::Frame;
use super::frame::Triangle;
use crate::material::Tensor;

#[derive(Clone, Copy)]
pub struct Shown {
    pub name: &'static str,
    pub label: &'static str,
    /// In SI, or [`NAMES_A_THING`].
    pub unit: &'static str,
    origin: Origin,
}

/// In place of a unit, for numbers that have no order.
pub const NAMES_A_THING: &str = "label";

#[derive(Clone, Copy)]
enum Origin {
    Stress(fn(Tensor) -> f64),
    Displacement(fn(DVec2) -> f64),
    Velocity(fn(DVec2) -> f64),
    Label(fn(&Frame) -> &[i32]),
    /// The frame's field of the same name.
    Own,
    /// That, or else the share of the tensile strength that is gone.
    Damage,
}

const fn shown(name: &'static str, label: &'static str, unit: &'static str, origin: Origin) -> Shown {
    Shown { name, label, unit, origin }
}

pub const SHOWN: [Shown; 19] = [
    shown("s1", "First principal stress", "Pa", Origin::Stress(|stress| stress.principal().0.max_element())),
    shown("s3", "Third principal stress", "Pa", Origin::Stress(|stress| stress.principal().0.min_element())),
    shown("sxx", "Stress along x", "Pa", Origin::Stress(|stress| stress.xx)),
    shown("syy", "Stress along y", "Pa", Origin::Stress(|stress| stress.yy)),
    shown("szz", "Stress along z", "Pa", Origin::Stress(|stress| stress.zz)),
    shown("sxy", "Shear stress", "Pa", Origin::Stress(|stress| stress.xy)),
    shown("displacement", "Displacement", "m", Origin::Displacement(DVec2::length)),
    shown("ux", "Displacement along x", "m", Origin::Displacement(|moved| moved.x)),
    shown("uy", "Displacement along y", "m", Origin::Displacement(|moved| moved.y)),
    shown("velocity", "Velocity", "m/s", Origin::Velocity(DVec2::length)),
    shown("vx", "Velocity along x", "m/s", Origin::Velocity(|velocity| velocity.x)),
    shown("vy", "Velocity along y", "m/s", Origin::Velocity(|velocity| velocity.y)),
    shown("plastic_strain", "Plastic strain", "", Origin::Own),
    shown("damage", "Damage", "", Origin::Damage),
    shown("crack_width", "Width of smeared cracks", "m", Origin::Own),
    shown("bar_stress", "Stress in bars", "Pa", Origin::Own),
    shown("void_ratio", "Void ratio", "", Origin::Own),
    shown("fragment", "Fragments", NAMES_A_THING, Origin::Label(|frame| &frame.fragment)),
    shown("region", "Regions", NAMES_A_THING, Origin::Label(|frame| &frame.region)),
];

impl Shown {
    pub fn named(name: &str) -> Option<Self> {
        SHOWN.into_iter().find(|shown| shown.name == name)
    }

    /// `None` if no material of the frame has this field.
    pub fn values(self, frame: &Frame) -> Option<Vec<f64>> {
        let each = |value: &dyn Fn(Triangle) -> f64| Some(frame.triangles().map(value).collect());
        let mean = |triangle: Triangle, of: &dyn Fn(usize) -> DVec2| {
            triangle.nodes.map(of).into_iter().sum::<DVec2>() / 3.0
        };
        match self.origin {
            Origin::Stress(part) => Some(stresses(frame).map(part).collect()),
            Origin::Displacement(part) => {
                each(&|triangle| part(mean(triangle, &|node| frame.displacement[node])))
            }
            Origin::Velocity(part) => {
                each(&|triangle| part(mean(triangle, &|node| frame.velocity[node].as_dvec2())))
            }
            Origin::Label(labels) => each(&|triangle| labels(frame)[triangle.cell].into()),
            Origin::Own => {
                frame.field(self.name).and_then(|values| each(&|triangle| values[triangle.cell].into()))
            }
            Origin::Damage => {
                let sources: Vec<&[f32]> =
                    ["damage", "failure_factor"].into_iter().filter_map(|name| frame.field(name)).collect();
                let most = |triangle: Triangle| {
                    sources.iter().fold(0.0_f32, |most, values| values[triangle.cell].max(most))
                };
                sources.first().and_then(|_| each(&|triangle| most(triangle).min(1.0).into()))
            }
        }
    }
}

/// For each triangle.
pub fn stresses(frame: &Frame) -> impl Iterator<Item = Tensor> {
    let stress = frame.field("stress").unwrap_or_default();
    frame.triangles().map(move |triangle| {
        let [xx, yy, zz, xy] = [0, 1, 2, 3].map(|part| stress[6 * triangle.cell + part].into());
        Tensor { xx, yy, zz, xy }
    })
}
