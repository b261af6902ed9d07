//! The scalars that can be shown in colour, each with a value for every triangle of a frame.

use glam::DVec2;

use super::frame::{Frame, Triangle};
use crate::material::Tensor;
use crate::scenario::Effect;

#[derive(Clone, Copy)]
pub struct Scalar {
    pub name: &'static str,
    pub label: &'static str,
    /// In SI. Empty for a ratio or a category.
    pub unit: &'static str,
    /// It is never negative, and is zero where nothing has happened.
    pub is_magnitude: bool,
    source: Source,
}

#[derive(Clone, Copy)]
enum Source {
    Stress(fn(Tensor) -> f64),
    Displacement(fn(DVec2) -> f64),
    Velocity(fn(DVec2) -> f64),
    /// Numbers that identify things, and have no order.
    Category(fn(&Frame) -> &[i32]),
    /// The frame's field of the same name.
    Field,
    /// The overlay, or else the field.
    PlasticStrain,
    /// The greatest of the fields `damage`, `failure_factor` and `face_wear`, up to 1.
    Damage,
    /// It is drawn along lines, and is 0 in every triangle.
    Diagram(Effect),
}

const fn scalar(name: &'static str, label: &'static str, unit: &'static str, source: Source) -> Scalar {
    Scalar { name, label, unit, is_magnitude: false, source }
}

pub const FIRST_PRINCIPAL_STRESS: Scalar =
    scalar("s1", "First principal stress", "Pa", Source::Stress(|stress| stress.principal().0.max_element()));
pub const THIRD_PRINCIPAL_STRESS: Scalar =
    scalar("s3", "Third principal stress", "Pa", Source::Stress(|stress| stress.principal().0.min_element()));
pub const DISPLACEMENT: Scalar =
    scalar("displacement", "Displacement", "m", Source::Displacement(DVec2::length)).magnitude();
pub const PLASTIC_STRAIN: Scalar =
    scalar("plastic_strain", "Plastic strain", "", Source::PlasticStrain).magnitude();
pub const CRACK_WIDTH: Scalar =
    scalar("crack_width", "Width of smeared cracks", "m", Source::Field).magnitude();
pub const PORE_PRESSURE: Scalar = scalar("pore_pressure", "Pore pressure", "Pa", Source::Field);
pub const MECHANISM: Scalar = scalar("mechanism", "Mechanism of failure", "", Source::Field).magnitude();

pub const SCALARS: [Scalar; 25] = [
    FIRST_PRINCIPAL_STRESS,
    THIRD_PRINCIPAL_STRESS,
    scalar("sxx", "Stress along x", "Pa", Source::Stress(|stress| stress.xx)),
    scalar("syy", "Stress along y", "Pa", Source::Stress(|stress| stress.yy)),
    scalar("szz", "Stress along z", "Pa", Source::Stress(|stress| stress.zz)),
    scalar("sxy", "Shear stress", "Pa", Source::Stress(|stress| stress.xy)),
    DISPLACEMENT,
    scalar("ux", "Displacement along x", "m", Source::Displacement(|moved| moved.x)),
    scalar("uy", "Displacement along y", "m", Source::Displacement(|moved| moved.y)),
    scalar("velocity", "Velocity", "m/s", Source::Velocity(DVec2::length)).magnitude(),
    scalar("vx", "Velocity along x", "m/s", Source::Velocity(|velocity| velocity.x)),
    scalar("vy", "Velocity along y", "m/s", Source::Velocity(|velocity| velocity.y)),
    PLASTIC_STRAIN,
    scalar("damage", "Damage", "", Source::Damage).magnitude(),
    CRACK_WIDTH,
    scalar("bar_stress", "Stress in bars", "Pa", Source::Field),
    scalar("void_ratio", "Void ratio", "", Source::Field),
    PORE_PRESSURE,
    scalar("head", "Head", "m", Source::Field),
    MECHANISM,
    scalar("fragment", "Fragments", "", Source::Category(|frame| &frame.fragment)),
    scalar("region", "Regions", "", Source::Category(|frame| &frame.region)),
    scalar("thrust", "Thrust", "N", Source::Diagram(Effect::Thrust)),
    scalar("shear", "Shear force", "N", Source::Diagram(Effect::Shear)),
    scalar("moment", "Bending moment", "Nm", Source::Diagram(Effect::Moment)),
];

impl Scalar {
    const fn magnitude(self) -> Self {
        Self { is_magnitude: true, ..self }
    }

    pub fn named(name: &str) -> Option<Self> {
        SCALARS.into_iter().find(|scalar| scalar.name == name)
    }

    pub fn effect(self) -> Option<Effect> {
        if let Source::Diagram(effect) = self.source { Some(effect) } else { None }
    }

    pub fn is_category(self) -> bool {
        matches!(self.source, Source::Category(_))
    }

    /// `None` unless it is known at the nodes.
    pub fn at_node(self, frame: &Frame, node: usize) -> Option<f64> {
        match self.source {
            Source::Displacement(part) => Some(part(frame.displacement[node])),
            Source::Velocity(part) => Some(part(frame.velocity[node].as_dvec2())),
            _ => None,
        }
    }

    /// `None` if no material of the frame has this field.
    pub fn values(self, frame: &Frame) -> Option<Vec<f64>> {
        let each = |value: &dyn Fn(Triangle) -> f64| Some(frame.triangles().map(value).collect());
        let mean = |triangle: Triangle, of: &dyn Fn(usize) -> DVec2| {
            triangle.nodes.map(of).into_iter().sum::<DVec2>() / 3.0
        };
        let field =
            || frame.field(self.name).and_then(|values| each(&|triangle| values[triangle.cell].into()));
        match self.source {
            Source::Stress(part) => Some(stresses(frame).map(part).collect()),
            Source::Displacement(part) => {
                each(&|triangle| part(mean(triangle, &|node| frame.displacement[node])))
            }
            Source::Velocity(part) => {
                each(&|triangle| part(mean(triangle, &|node| frame.velocity[node].as_dvec2())))
            }
            Source::Category(numbers) => each(&|triangle| numbers(frame)[triangle.cell].into()),
            Source::Field => field(),
            Source::Diagram(effect) => {
                frame.lines.iter().find(|line| line.carries(effect)).and_then(|_| each(&|_| 0.0))
            }
            Source::PlasticStrain => frame.overlays.plastic_strain.clone().or_else(field),
            Source::Damage => {
                let fields: Vec<&[f32]> = ["damage", "failure_factor", "face_wear"]
                    .into_iter()
                    .filter_map(|name| frame.field(name))
                    .collect();
                let most = |triangle: Triangle| {
                    let rows = fields.iter().flat_map(|values| {
                        values.chunks(values.len() / frame.forms.len()).nth(triangle.cell)
                    });
                    rows.flatten().fold(0.0_f32, |most, value| value.max(most))
                };
                fields.first().and_then(|_| each(&|triangle| most(triangle).min(1.0).into()))
            }
        }
    }
}

/// For each triangle: the overlay's, or else the mean of its cell.
pub fn stresses(frame: &Frame) -> impl Iterator<Item = Tensor> {
    let means = frame.field("stress").unwrap_or_default();
    frame.triangles().enumerate().map(move |(index, triangle)| match &frame.overlays.stress {
        Some(stresses) => stresses[index],
        None => {
            let [xx, yy, zz, xy] = [0, 1, 2, 3].map(|part| means[6 * triangle.cell + part].into());
            Tensor { xx, yy, zz, xy }
        }
    })
}
