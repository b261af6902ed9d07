//! States that are set up by hand, because no scenario can reach them.

use glam::{DMat2, DVec2};

use super::triangles::Triangles;
use super::{Profile, Solver};
use crate::material::Tensor;
use crate::mesh::Neighbour;
use crate::model::structures::interface_points;
use crate::model::{Cause, Model, Renumbering, build};
use crate::scenario::{Plan, Problems, Scenario};

const SHEAR_MODULUS: f64 = 4e9;

fn plate(initial_stress: &str) -> (Model, Plan) {
    let text = format!(
        r#"mesh.size = 0.7
        region = [{{ name = "plate", polygon = [[0, 0], [3, 0.4], [2, 2]], material = "m", initial_stress = {initial_stress} }}]
        material.m = {{ model = "elastic", density = 2000, young = 1e10, poisson = 0.25 }}
        stage = [{{ duration = 1 }}]"#
    );
    let plan = Scenario::parse("plate", &text, &[]).unwrap().plan;
    let model = build::model(&plan, &mut Problems::default()).unwrap();
    (model, plan)
}

/// A plate with this initial stress, taken through the deformations `path(0..=1)` in `steps`.
fn deform(initial_stress: &str, steps: u32, path: impl Fn(f64) -> DMat2) -> Vec<Tensor> {
    let mut ground = plate(initial_stress).0.ground;
    let mut triangles = Triangles::of(ground.elements.iter().map(|element| ground.initial_point(element)));
    triangles.lay_out(&ground);
    for step in 1..=steps {
        for (motion, &origin) in ground.nodes.motion.iter_mut().zip(&ground.nodes.origin) {
            let position = path(f64::from(step) / f64::from(steps)) * origin;
            (motion.velocity, motion.position) = (position - motion.position, position);
        }
        triangles.patches.iter_mut().for_each(|patch| _ = patch.update_forces(&ground, 1.0));
    }
    (0..ground.elements.len())
        .map(|element| triangles.stress(element).rotated(ground.rotation(&ground.elements[element])))
        .collect()
}

fn assert_all(stresses: Vec<Tensor>, expected: Tensor, tolerance: f64) {
    for stress in stresses {
        let difference = stress - expected;
        assert!(difference.contract(difference).sqrt() < tolerance, "{stress:?} is not {expected:?}");
    }
}

fn turn(degrees: f64) -> impl Fn(f64) -> DMat2 {
    move |share| DMat2::from_angle(share * degrees.to_radians())
}

#[test]
fn a_rigid_rotation_creates_no_stress() {
    for degrees in [45.0, 90.0, 360.0] {
        assert_all(deform("[0, 0, 0]", 7, turn(degrees)), Tensor::ZERO, 1e-3);
    }
}

#[test]
fn a_rigid_rotation_carries_a_stress_along() {
    for (degrees, [xx, yy, xy]) in
        [(45.0, [1e6, 1e6, 2e6]), (90.0, [-1e6, 3e6, 0.0]), (360.0, [3e6, -1e6, 0.0])]
    {
        assert_all(deform("[3e6, -1e6, 5e5]", 7, turn(degrees)), Tensor { xx, yy, zz: 5e5, xy }, 1e-3);
    }
}

/// Dienes's closed form, which tells the Green-Naghdi rate from Jaumann's.
#[test]
fn large_simple_shear_follows_the_green_naghdi_rate() {
    let shear = 3.0;
    let angle = f64::atan(shear / 2.0);
    let (sine, cosine) = (2.0 * angle).sin_cos();
    let xx = 4.0 * SHEAR_MODULUS * (cosine * angle.cos().ln() + angle * sine - angle.sin().powi(2));
    let xy = 2.0 * SHEAR_MODULUS * (cosine * (2.0 * angle - angle.tan()) - 2.0 * sine * angle.cos().ln());
    let stresses =
        deform("[0, 0, 0]", 2000, |share| DMat2::from_cols(DVec2::X, DVec2::new(share * shear, 1.0)));
    assert_all(stresses, Tensor { xx, yy: -xx, zz: 0.0, xy }, 1e-5 * SHEAR_MODULUS);
}

/// Takes steps of this many stable steps, checking as a run does, until something fails.
fn first_failure(step: f64, spoil: fn(&mut Model)) -> Option<Cause> {
    let (mut model, plan) = plate("[1e3, 0, 0]");
    let mut solver = Solver::new(&mut model.ground, &plan, Vec::new());
    solver.begin_stage(&mut model, &plan, 0);
    solver.time_step *= step;
    spoil(&mut model);
    (0..500).find_map(|_| {
        let outcome = solver
            .advance(&mut model, &plan.stages[0].time_control, (1, f64::INFINITY), &mut Profile::default())
            .and_then(|()| {
                let energy = solver.account(&model.ground).ledger;
                solver.check_stability(&model.ground, &energy, energy.external)
            });
        outcome.err().map(|failure| failure.cause)
    })
}

#[test]
fn instability_is_caught_as_energy_running_away_and_nan_as_such() {
    assert_eq!(first_failure(1.0, |_| {}), None);
    assert_eq!(first_failure(2.5, |_| {}), Some(Cause::EnergyRunaway));
    assert_eq!(
        first_failure(1.0, |model| model.ground.nodes.motion[3].velocity.x = f64::NAN),
        Some(Cause::NotANumber)
    );
}

/// The order of the nodes in memory is no part of the mechanics.
#[test]
fn renumbering_the_nodes_moves_none_of_them() {
    let text = r#"gravity = [0, -9.81]
        mesh.size = 0.12
        region = [{ name = "beam", rectangle = [0, 0, 4, 0.6], material = "m" }]
        joint = [{ from = [2, 0], to = [2.2, 0.3] }]
        material.m = { model = "mohr-coulomb-rankine", density = 2500, young = 1e9, poisson = 0.25, cohesion = 1e6, friction = 35, tensile_strength = 1e5, fracture_energy = 5 }
        [[stage]]
        duration = 1
        ramp = 0.02
        water_table = [[0, 0.4]]
        fix = [{ on = "beam.left" }]
        move = [{ on = "beam.right", y = 0.1 }]
        pressure = [{ on = "beam.top", value = 2e4 }]"#;
    let plan = Scenario::parse("beam", text, &[]).unwrap().plan;
    let [plain, renumbered] = [false, true].map(|renumbers| {
        let mut model = build::model(&plan, &mut Problems::default()).unwrap();
        let mut solver = Solver::new(&mut model.ground, &plan, Vec::new());
        solver.begin_stage(&mut model, &plan, 0);
        for _ in 0..200 {
            let time_control = &plan.stages[0].time_control;
            solver.advance(&mut model, time_control, (7, f64::INFINITY), &mut Profile::default()).unwrap();
            if renumbers {
                let renumbering = Renumbering::of(&model.ground);
                solver.renumber(&mut model, &renumbering);
            }
        }
        let nodes = &model.ground.nodes;
        let order = nodes.in_order_of_birth();
        assert!(model.ground.crack_length > 0.5 && order.is_sorted() != renumbers);
        order.into_iter().map(|node| nodes.motion[node].position).collect::<Vec<_>>()
    });
    assert_eq!(plain, renumbered);
}

/// The floor's top takes contact, then lies under an interface, and takes contact again as that peels off face by face.
#[test]
fn the_search_holds_every_pair_once_as_an_interface_comes_and_parts() {
    let text = r#"mesh.size = 0.25
        material.m = { model = "elastic", density = 2000, young = 1e8, poisson = 0.25 }
        region = [{ name = "floor", rectangle = [0, -0.25, 20, 0], material = "m" }, { name = "slab", rectangle = [1, 0, 3, 0.5], material = "m" }]
        interface = [{ between = ["slab", "floor"], normal_stiffness = 1e9, friction = 20, elastic_slip = 1e-5 }]
        [[stage]]
        duration = 0.002
        fix = [{ on = "floor" }]
        [[stage]]
        duration = 0.2
        activate = ["slab"]
        fix = [{ on = { box = [2.99, -0.01, 3.01, 0.01] } }]
        move = [{ on = "slab.left", y = 0.3 }]"#;
    let plan = Scenario::parse("slab", text, &[]).unwrap().plan;
    let mut model = build::model(&plan, &mut Problems::default()).unwrap();
    let interfaces = interface_points(&model.ground, &plan, &mut Problems::default());
    let (mut solver, mut meeting) = (Solver::new(&mut model.ground, &plan, interfaces), Vec::new());
    for (index, stage) in plan.stages.iter().enumerate() {
        solver.begin_stage(&mut model, &plan, index);
        while !solver.clock.is_over {
            solver
                .advance(&mut model, &stage.time_control, (10, f64::INFINITY), &mut Profile::default())
                .unwrap();
            let [all, missed] = solver.contact.pairs_meeting_and_missed();
            assert_eq!(missed, 0, "after {} steps", solver.steps);
            meeting.push(all);
        }
    }
    assert!(meeting.iter().max() > meeting.first(), "no pair has been added");
    let has_parted = |face| model.ground.edge(face).neighbour == Neighbour::Joint;
    assert!(model.ground.edges().any(has_parted), "no face has parted");
}
