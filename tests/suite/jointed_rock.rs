//! Stress in situ, the strengths of joint sets, and scatter.

use crate::common::{ROCK, STONE, Sandbox, assert_near, parse, solve, solve_scenario};

#[test]
fn oblique_joints_start_under_the_stress_in_situ() {
    let (_, sandbox) = solve_scenario(parse(&format!(
        r#"{STONE}mesh.size = 0.4
        region = [{{ name = "a", rectangle = [0, 0, 6, 4], material = "stone", initial_stress = [-2e5, -4e5, -1e5] }}]
        joint_set = [{{ region = "a", dip = 35, spacing = 1 }}, {{ region = "a", dip = 115, spacing = 1.3 }}]
        probe.top = {{ on = "a.top", read = "uy" }}
        [[stage]]
        duration = 0.05
        fix = [{{ on = "a.bottom" }}, {{ on = "a.left", axes = "x" }}, {{ on = "a.right", axes = "x" }}]
        pressure = [{{ on = "a.top", value = 4e5 }}]"#
    )));
    // One unstressed joint would close by about 4e5 Pa x 0.4 m / 1 GPa.
    assert!(sandbox.peak("top") < 0.005 * 1.6e-4, "{}", sandbox.peak("top"));
}

#[test]
fn rock_slips_on_its_weaker_joint_set() {
    for frictions in [[15.0_f64, 35.0], [38.0, 22.0]] {
        let probes = solve(&format!(
            r#"mesh.size = 0.1
            region = [
                {{ name = "a", rectangle = [0, 0, 2, 0.3], material = "stone" }},
                {{ name = "b", rectangle = [0, 0.3, 2, 0.6], material = "stone" }},
            ]
            joint_set = [
                {{ region = "a", dip = 0, spacing = 1, origin = [0, 0.15], friction = {:?} }},
                {{ region = "b", dip = 0, spacing = 1, origin = [0, 0.45], friction = {:?} }},
            ]
            probe.shear = {{ on = "b.top", read = "reaction_x" }}
            stage = [
                {{ fix = [{{ on = "a.bottom" }}, {{ on = "b.top", axes = "x" }}], pressure = [{{ on = "b.top", value = 3e5 }}] }},
                {{ duration = 0.2, damping = 200, move = [{{ on = "b.top", x = "1 mm" }}] }},
            ]"#,
            frictions[0], frictions[1]
        ))
        .probes;
        assert_near(probes["shear"], 6e5 * frictions[0].min(frictions[1]).to_radians().tan(), 0.03);
    }
}

#[test]
fn scatter_goes_by_the_seed() {
    let sandbox = Sandbox::new();
    let rock = r#"region = [{ name = "a", rectangle = [0, 0, 2, 2], material = "rock", size = 0.15 }]
        stage = [{ duration = 0.002, launch = [{ on = "a", expansion = 1 }] }]
        output.frames = 0
    "#;
    let joints =
        "joint_set = [{ region = 'a', dip = 30, spacing = 0.6, scatter = { dip = 10, spacing = 0.3 } }]";
    sandbox.write("joints.toml", format!("{ROCK}{rock}{joints}"));
    sandbox.write("strength.toml", format!("{}{rock}", ROCK.replace(" }", ", scatter = 0.2 }")));
    for file in ["joints", "strength"] {
        let [first, again, other] = [1, 1, 2].map(|seed| {
            sandbox.succeed(&format!("run {file}.toml --set seed={seed} --out out --force"));
            sandbox.summary("out")["energy"].clone()
        });
        assert!(first == again && first != other, "{file}");
    }
}
