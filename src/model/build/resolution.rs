//! Whether the mesh is fine enough for its rock to break as it should.

use crate::material::Law;
use crate::model::ground::Ground;
use crate::scenario::{Plan, Problems};
use crate::text::brief;

/// A crack has its true toughness with this many elements in its process zone, and a column between
/// joints can bend with this many across it.
const LEAST_ELEMENTS: f64 = 2.0;
/// A mesh is a little coarser or finer than its `size`, so there is a warning only under this share of that.
const TOLERANCE: f64 = 0.9;

/// How many elements of a region of breakable rock span the lengths that matter.
pub struct Resolution {
    pub region: usize,
    /// The side of an equilateral triangle of the region's mean area.
    element_size: f64,
    /// `None` unless it splits cohesively.
    pub in_process_zone: Option<f64>,
    /// `None` unless it also fails in shear.
    in_shear_zone: Option<f64>,
    /// Across the closest of its joint sets, if it has any.
    pub between_joints: Option<f64>,
}

impl Resolution {
    /// None unless a stage is explicit.
    pub fn of(ground: &Ground, plan: &Plan) -> Vec<Self> {
        let mut totals = vec![(0.0, 0.0); ground.regions.len()];
        for element in &ground.elements {
            let (count, area) = &mut totals[element.region as usize];
            (*count, *area) = (*count + 1.0, *area + element.area);
        }
        let is_explicit = plan.stages.iter().any(|stage| stage.stepping.is_none());
        let each = totals.into_iter().enumerate().filter(|(_, (count, _))| is_explicit && *count > 0.0);
        each.filter_map(|(region, (count, area))| {
            let law = &ground.materials[ground.regions[region].material].law;
            let Law::MohrCoulombRankine(rock) = law else { return None };
            let element_size = (4.0 / 3.0_f64.sqrt() * area / count).sqrt();
            let sets = plan.joint_sets.iter().filter(|set| set.0.region == region);
            Some(Self {
                region,
                element_size,
                in_process_zone: law.splits_cohesively().then(|| rock.process_zone() / element_size),
                in_shear_zone: rock.shear_process_zone().map(|length| length / element_size),
                between_joints: sets.map(|set| set.0.spacing / element_size).reduce(f64::min),
            })
        })
        .collect()
    }
}

pub fn check(ground: &Ground, plan: &Plan, problems: &mut Problems) {
    for Resolution { region, element_size, in_process_zone, in_shear_zone, between_joints } in
        Resolution::of(ground, plan)
    {
        let lengths = [
            (
                in_process_zone,
                "the process zone of its cracks, E Gf / ft^2",
                "it will seem tougher than it is",
            ),
            (
                in_shear_zone,
                "its process zone in shear, E Gs / c^2",
                "it will crush to single elements, whatever its `shear_fracture_energy`",
            ),
            (
                between_joints,
                "the spacing of its joints",
                "the blocks between them cannot bend or break as they should",
            ),
        ];
        for (count, length, effect) in lengths {
            let Some(count) = count.filter(|&count| count < TOLERANCE * LEAST_ELEMENTS) else { continue };
            let (name, size) = (&plan.regions[region].name, count * element_size);
            let cause = format!(
                "`{name}` has only {count:.2} elements across {length}, which is {} m: {effect}",
                brief(size)
            );
            let cure = format!("use a mesh size of {} m or less there", brief(size / LEAST_ELEMENTS));
            problems.warn(plan.regions[region].size_span, cause, cure);
        }
    }
}
