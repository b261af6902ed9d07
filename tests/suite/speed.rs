//! What makes runs fast must leave their results alone. Nothing here is timed.

use crate::common::{STONE, Sandbox, assert_near, assert_resumes_exactly};

#[test]
fn a_profile_changes_no_bit() {
    let sandbox = Sandbox::with_bridge();
    let printed = sandbox.succeed("run bridge.toml --out timed --profile").stdout;
    for work in ["elements", "contact search", "contact forces", "fracture", "integration", "output"] {
        assert!(printed.contains(&format!("time in {work}")), "{printed}");
    }
    let serial = sandbox.summary("timed")["serial_share"].as_f64().unwrap();
    assert!(0.0 < serial && serial < 1.0 && printed.contains("serial"), "{printed}");
    sandbox.succeed("run bridge.toml --out plain");
    assert_eq!(sandbox.summary("timed")["state_hash"], sandbox.summary("plain")["state_hash"]);
}

/// Each takes another number of lanes at once, and so passes over other pairs and faces that have nothing to do.
#[test]
fn every_instruction_set_gives_the_same_bits() {
    let sandbox = Sandbox::with_bridge();
    let joints = "[[joint_set]]\nregion = 'slab'\ndip = 70\nspacing = 0.5\ntensile_strength = 1e5\ndilation = 5\nweakening_slip = 1e-4";
    sandbox.write("bonded.toml", format!("{}\n{joints}", include_str!("../fixtures/bridge.toml")));
    // Its soft joints start with a shear, even in pairs that only meet at their ends.
    let soft = "--set joint_set.bedding.normal_stiffness=1e7 --set region.rock.initial_stress.k0=0.3";
    for scenario in [
        &format!("jointed-ground {soft} --max-steps 3"),
        "bridge.toml --set stage.fall.duration=0.03",
        "bonded.toml --max-steps 20003",
        "bridge.toml --set analysis=axisymmetric --set stage.strike.pressure.1.value=2e6 --max-steps 12003",
        "block-caving-quick --set output.frames=0 --max-steps 3003",
    ] {
        let [widest, avx2, baseline] = ["widest", "avx2", "baseline"].map(|set| {
            let mut command = sandbox.command(&format!("run {scenario} --out out --force"));
            assert!(command.env("GOAF_INSTRUCTIONS", set).output().unwrap().status.success(), "{scenario}");
            sandbox.summary("out")["state_hash"].clone()
        });
        assert!(avx2 == widest && baseline == widest, "{scenario}");
    }
}

/// A strip of 100 unit squares, of which one has a needle along its diagonal.
fn strip_with_a_needle() -> String {
    let mut deck = String::from("*NODE\n1000, 50.499, 0.501\n");
    let mut triangles = vec![[101, 104, 1000], [101, 1000, 102], [1000, 104, 102]];
    for x in 0..=100 {
        let [a, b, c, d] = [1, 2, 3, 4].map(|corner| 2 * x + corner);
        deck += &format!("{a}, {x}, 0\n{b}, {x}, 1\n");
        triangles.extend((x < 100).then_some([a, c, d]));
        triangles.extend((x < 100 && x != 50).then_some([a, d, b]));
    }
    deck += "*ELEMENT, TYPE=CPE3, ELSET=strip\n";
    (1..).zip(triangles).fold(deck, |deck, (number, [a, b, c])| format!("{deck}{number}, {a}, {b}, {c}\n"))
}

#[test]
fn a_sliver_gains_mass_rather_than_set_the_step() {
    let sandbox = Sandbox::new();
    sandbox.write("strip.inp", strip_with_a_needle());
    sandbox.write(
        "strip.toml",
        format!(
            r#"{STONE}mesh.file = "strip.inp"
            region = [{{ name = "strip", material = "stone" }}]
            stage = [{{ duration = 0.2, force = [{{ on = {{ box = [0, 0, 0, 1] }}, x = 1e4 }}] }}]
            probe.end = {{ at = [100, 0.5], read = "ux" }}
            output.frames = 0"#
        ),
    );
    let [none, usual, more] = ["--set mass_scaling=0", "", "--set mass_scaling=0.01"].map(|set| {
        sandbox.succeed(&format!("run strip.toml --out out --force {set}"));
        ["/steps", "/added_mass", "/mass", "/probes/end", "/energy/error"]
            .map(|pointer| sandbox.summary("out").pointer(pointer).unwrap().as_f64().unwrap())
    });
    assert!(none[0] > 5.0 * usual[0] && usual[0] > 2.0 * more[0], "{none:?} {usual:?} {more:?}");
    assert!(none[1] == 0.0 && usual[1] <= 250.0 && more[1] > 250.0 && more[1] <= 2500.0);
    assert_near(more[2], 2.5e5, 1e-12);
    assert_near(usual[3], none[3], 0.005);
    assert!(usual[4] < 1e-3 && more[4] < 1e-3);
}

/// Its loaded faces, its interface, its liner and its bars each make several pieces of work.
#[test]
fn loads_and_structures_that_threads_share_are_all_borne() {
    let sandbox = Sandbox::new();
    let bars: String = (0..12)
        .map(|own| {
            let [from, to] = [25 * own + 1, 25 * own + 24];
            format!("[[bar]]\nfrom = [{from}, 1.4]\nto = [{to}, 1.4]\narea = 1e-3\nyield_strength = 5e8\n")
        })
        .collect();
    let text = r#"gravity = [0, -10]
        mesh.size = 1
        output.frames = 0
        region = [
            { name = "lower", rectangle = [0, 0, 300, 1], material = "stone" },
            { name = "upper", rectangle = [0, 1, 300, 2], material = "stone" },
        ]
        interface = [{ between = ["lower", "upper"], normal_stiffness = 1e9, friction = 30, elastic_slip = 1e-3 }]
        liner = [{ on = "upper.top", thickness = 0.1, young = 1e10, poisson = 0.2, density = 2000, tensile_strength = 1e6 }]
        probe.base = { on = "lower.bottom", read = "reaction_y" }
        [[stage]]
        duration = 0.15
        ramp = 0.02
        damping = 400
        water_table = [[0, 5]]
        fix = [{ on = "lower.bottom" }]
        pressure = [{ on = "upper.top", value = 2e4 }]
        force = [{ on = "lower", y = -1e6 }]
    "#;
    sandbox.write("strip.toml", format!("{STONE}{text}{bars}"));
    sandbox.succeed("run strip.toml --out out");
    let summary = sandbox.summary("out");
    let (rock, liner, water, pressure) = (2.0 * 25e3, 0.1 * 20e3, 3.0 * 10e3, 2e4);
    assert_near(
        summary["probes"]["base"].as_f64().unwrap(),
        300.0 * (rock + liner + water + pressure) + 1e6,
        1e-4,
    );
    assert!(summary["energy"]["error"].as_f64().unwrap() < 1e-3, "{}", summary["energy"]);
    assert_resumes_exactly(sandbox.path("strip.toml").to_str().unwrap(), 2);
}
