//! Elements that are moved by hand, which no scenario can do.

use glam::{DMat2, DVec2};

use super::patches::Patches;
use crate::material::Tensor;
use crate::model::Model;
use crate::scenario::{Problems, Scenario};

const SHEAR_MODULUS: f64 = 4e9;

/// A plate with this initial stress, taken through the deformations `path(0..=1)` in `steps`.
fn deform(initial_stress: &str, steps: u32, path: impl Fn(f64) -> DMat2) -> Vec<Tensor> {
    let text = format!(
        r#"mesh.size = 0.7
        region = [{{ name = "plate", polygon = [[0, 0], [3, 0.4], [2, 2]], material = "m", initial_stress = {initial_stress} }}]
        material.m = {{ model = "elastic", density = 2000, young = 1e10, poisson = 0.25 }}
        stage = [{{ duration = 1 }}]"#
    );
    let plan = Scenario::parse("plate", &text, &[]).unwrap().plan;
    let mut model = Model::build(&plan, &mut Problems::default()).unwrap();
    model.activate(&[0]);
    let mut patches = Patches::new(&model);
    for step in 1..=steps {
        for (motion, &origin) in model.nodes.motion.iter_mut().zip(&model.nodes.origin) {
            let position = path(f64::from(step) / f64::from(steps)) * origin;
            (motion.velocity, motion.position) = (position - motion.position, position);
        }
        patches.list.iter_mut().for_each(|patch| patch.update_forces(&model, 1.0));
    }
    patches.write_stress(&mut model);
    model.elements.iter().map(|element| model.stress(element)).collect()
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
