//! Section forces, bolts and liners, against statics.

use std::f64::consts::PI;

use crate::common::{
    FORMS, ROCK, STONE, Sandbox, assert_near, parse, solve, solve_implicitly, solve_scenario,
};

const SOLVERS: [&str; 2] = ["implicit", "explicit"];

fn members(sandbox: &Sandbox, name: &str) -> Vec<f64> {
    sandbox.column("out/members.csv", name)
}

#[test]
fn a_cantilever_has_the_forces_of_statics_on_any_element_at_any_angle() {
    let level = FORMS.map(|form| (form, 0, "implicit"));
    for (form, dip, solver) in
        level.into_iter().chain([("T6", 25, "implicit"), ("T3", 110, "implicit"), ("T3", 0, "explicit")])
    {
        let at = |along: f64, aside: f64| {
            format!("['= {along} * c - {aside} * s', '= {along} * s + {aside} * c']")
        };
        let corners = [at(0.0, -0.2), at(3.0, -0.2), at(3.0, 0.2), at(0.0, 0.2)];
        let (_, sandbox) = solve_scenario(parse(&format!(
            r#"solver = "{solver}"{STONE}
            parameters = {{ c = "= cos({dip})", s = "= sin({dip})" }}
            mesh = {{ element = "{form}", size = 0.15 }}
            region = [{{ name = "beam", polygon = [{}], material = "stone" }}]
            member = [{{ line = [[0, 0], {}], depth = 0.4 }}]
            [[stage]]
            fix = [{{ on = {{ point = {} }} }}, {{ on = {{ point = {} }} }}]
            force = [{{ on = {{ point = {} }}, x = "= 500 * c + 200 * s", y = "= 500 * s - 200 * c" }}]"#,
            corners.join(","),
            at(3.0, 0.0),
            corners[0],
            corners[3],
            corners[2],
        )));
        let [distances, thrusts, shears, moments] =
            ["distance", "thrust", "shear", "moment"].map(|name| members(&sandbox, name));
        assert!(distances.len() > 15);
        for (row, distance) in distances.into_iter().enumerate() {
            assert_near(thrusts[row], 500.0, 0.01);
            assert_near(shears[row], 200.0, 0.01);
            let hogging = 200.0 * (3.0 - distance) + 500.0 * 0.2;
            assert!((moments[row] + hogging).abs() < 6.0, "{form} {dip} {distance}: {}", moments[row]);
        }
    }
}

#[test]
fn a_pinched_ring_has_castiglianos_moments() {
    let (_, sandbox) = solve_implicitly(
        r#"mesh = { element = "T6", size = 0.05 }
        region = [{ name = "ring", circle = [0, 0, 1.05], material = "stone" }, { name = "hole", circle = [0, 0, 0.95] }]
        member = [{ circle = [0, 0, 1], depth = 0.1 }]
        [[stage]]
        fix = [{ on = { point = [0, -1.05] } }, { on = { point = [0, 1.05] }, axes = "x" }]
        force = [{ on = { point = [0, 1.05] }, y = -1000 }]"#,
    );
    // It starts at the springline, where the outside is stretched.
    assert_near(members(&sandbox, "moment")[0], 1000.0 * (0.5 - 1.0 / PI), 0.01);
    assert_near(members(&sandbox, "thrust")[0], -500.0, 0.01);
}

/// A wedge of 25 kN in a roof, between joints with no strength.
fn wedge(solver: &str, bolt: &str, stage: &str) -> String {
    format!(
        r#"solver = "{solver}"
        gravity = [0, -10]
        mesh.size = 0.4
        contact.friction = 0
        region = [{{ name = "roof", rectangle = [-2, 0, 2, 3], material = "stone" }}]
        joint = [{{ from = [-1, 0], to = [0, 1] }}, {{ from = [1, 0], to = [0, 1] }}]
        bolt = [{{ name = "bolt", from = [0, 0], to = [0, 2.5], area = 2e-4, bond_stiffness = 1e8, {bolt} }}]
        probe = {{ force = {{ on = "bolt", read = "axial_force" }}, fall = {{ at = [0.1, 0.2], read = "uy" }} }}
        [[stage]]
        fix = [{{ on = "roof.top" }}]
        {stage}"#
    )
}

#[test]
fn a_bolt_holds_a_wedge_up_unless_it_breaks_or_pulls_out() {
    let held = solve(&wedge("explicit", "yield_strength = 5e8, bond_strength = 1e5", ""));
    assert_near(held.probes["force"], 25e3, 0.01);
    assert!(held.probes["fall"] > -2e-3);
    let broken = solve(&wedge("explicit", "yield_strength = 5e7, rupture_strain = 0.002", "duration = 0.4"));
    assert!(broken.probes["force"].abs() < 1e3 && broken.energy.fracture > 0.0);
    assert_near(broken.probes["fall"], -0.8, 0.1);
    // The bond above the wedge drags 15 kN, so it falls at 4 m/s2, and a little faster as the bolt leaves its hole.
    let pulled = solve(&wedge("explicit", "yield_strength = 5e8, bond_strength = 1e4", "duration = 0.2"));
    assert!((0.08..0.095).contains(&-pulled.probes["fall"]), "{:?}", pulled.probes);
}

#[test]
fn an_anchor_has_its_prestress_and_then_follows_the_ground() {
    for solver in SOLVERS {
        let summary = solve(&format!(
            r#"solver = "{solver}"
            mesh.size = 0.5
            region = [{{ name = "wall", rectangle = [0, 0, 1, 1], material = "stone" }}]
            bolt = [{{ name = "tie", from = [1, 0.5], to = [5, 0.5], area = 1e-4, yield_strength = 5e8, spacing = 2, prestress = 2e4 }}]
            probe = {{ force = {{ on = "tie", read = "axial_force" }}, held = {{ on = "wall", read = "reaction_x" }} }}
            stage = [
                {{ move = [{{ on = "wall", x = -0.01, y = 0 }}] }},
                {{ activate = ["tie"] }},
                {{ move = [{{ on = "wall", x = -0.002, y = 0 }}] }},
                {{ move = [{{ on = "wall", x = -0.01, y = 0 }}] }},
                {{ deactivate = ["tie"] }},
            ]"#
        ));
        // Its far end is held in space. It has a stiffness of 5 MN/m, and yields at 50 kN.
        for (stage, force) in summary.stages.iter().zip([0.0, 2e4, 3e4, 5e4, 0.0]) {
            assert!((stage.probes["force"] - force).abs() < 100.0, "{solver}: {:?}", stage.probes);
            assert!((stage.probes["held"] + force / 2.0).abs() < 100.0, "{solver}: {:?}", stage.probes);
        }
    }
}

#[test]
fn a_bar_arrives_unstrained_and_ruptures() {
    for solver in SOLVERS {
        let summary = solve(&format!(
            r#"solver = "{solver}"
            mesh.size = 0.25
            region = [{{ name = "tie", rectangle = [0, 0, 1, 0.5], material = "stone" }}]
            bar = [{{ name = "steel", from = [0, 0.2], to = [1, 0.2], area = 1e-6, yield_strength = 5e8, rupture_strain = 0.004 }}]
            probe.stress = {{ on = "tie", read = "bar_stress" }}
            stage = [
                {{ fix = [{{ on = "tie.left", axes = "x" }}, {{ on = "tie.bottom", axes = "y" }}], move = [{{ on = "tie.right", x = 0.002 }}] }},
                {{ activate = ["steel"], move = [{{ on = "tie.right", x = 0.001 }}] }},
                {{ move = [{{ on = "tie.right", x = 0.002 }}] }},
                {{ move = [{{ on = "tie.right", x = 0.002 }}] }},
            ]"#
        ));
        for (stage, stress) in summary.stages.iter().zip([0.0, 2e8, 5e8, 0.0]) {
            assert!((stage.probes["stress"] - stress).abs() < 3e6, "{solver}: {:?}", stage.probes);
        }
    }
}

#[test]
fn a_bolt_bridges_a_new_crack_with_its_yield_force() {
    let summary = solve(
        r#"mesh.size = 0.05
        region = [{ name = "core", rectangle = [0, 0, 1, 0.2], material = "rock" }]
        bolt = [{ name = "bolt", from = [0, 0.1], to = [1, 0.1], area = 1e-4, yield_strength = 4e8, bond_stiffness = 1e10 }]
        probe = { force = { on = "bolt", read = "axial_force" }, pull = { on = "core.right", read = "reaction_x" } }
        stage = [{ duration = 0.03, damping = 300, fix = [{ on = "core.left" }], move = [{ on = "core.right", x = 0.004, y = 0 }] }, { duration = 0.03, damping = 300 }]"#,
    );
    assert!(summary.energy.fracture > 0.9 * 60.0 * 0.2);
    assert_near(summary.stages[0].probes["force"], 4e4, 0.01);
    // At rest, nothing else crosses the crack.
    assert_near(summary.probes["pull"], summary.probes["force"], 0.03);
}

#[test]
fn a_liner_shares_the_load_by_its_stiffness_until_it_crushes() {
    for solver in SOLVERS {
        let thrust = |strength: &str| {
            let summary = solve(&format!(
                r#"solver = "{solver}"
                mesh.size = 6
                region = [
                    {{ name = "ground", circle = [0, 0, 30], material = "stone", initial_stress = [-2e6, -2e6, -2e6] }},
                    {{ name = "hole", circle = [0, 0, 2], material = "stone", size = 0.25, initial_stress = [-2e6, -2e6, -2e6] }},
                ]
                liner = [{{ name = "ring", on = "hole.boundary", thickness = 0.08, young = 2e10, poisson = 0{strength} }}]
                probe.thrust = {{ on = "ring", read = "thrust", take = "mean" }}
                stage = [{{ fix = [{{ on = "ground.boundary" }}] }}, {{ deactivate = ["hole"], activate = ["ring"] }}]"#
            ));
            summary.probes["thrust"]
        };
        // The ring's E t / r^2 equals the ground's 2 G / r, so it takes half of the pressure. Triangles are a little too stiff.
        assert_near(thrust(""), -2e6, 0.05);
        assert_near(thrust(", compressive_strength = 1e7"), -8e5, 0.01);
    }
}

#[test]
fn structures_resume_exactly_on_any_threads() {
    let sandbox = Sandbox::new();
    for case in [
        "pulled-bolt",
        "pulled-bolt --solver explicit",
        "bolted-joint",
        "bolted-tunnel --set stage.dig.duration=0.02 --set stage.dig.ramp=0.02 --set stage.stand.duration=0.01",
        "culvert-collapse --set stage.overload.duration=0.02 --set parameters.load=1e7",
    ] {
        let run = format!("run {case} --set output.frames=0 --force");
        sandbox.succeed(&format!("{run} --out whole --threads 2"));
        let steps = sandbox.summary("whole")["steps"].as_u64().unwrap();
        sandbox.succeed(&format!("{run} --out parts --max-steps 3"));
        sandbox.succeed(&format!("resume parts --max-steps {}", 4 * steps / 5));
        sandbox.succeed("resume parts --threads 1");
        assert_eq!(sandbox.results("parts"), sandbox.results("whole"), "{case}");
    }
}

#[test]
fn a_bad_structure_is_refused_at_its_line() {
    let sandbox = Sandbox::new();
    let bolt = "area = 1e-4, yield_strength = 5e8";
    let liner = "thickness = 0.1, young = 2e10, poisson = 0.2";
    for (line, words) in [
        ("member = [{ line = [[5, 5], [6, 5]], depth = 0.2 }]".to_string(), "lies in no material"),
        ("member = [{ line = [[1, 1], [1, 1]], depth = 0.2 }]".into(), "has no length"),
        ("member = [{ circle = [1, 1, 0.1], depth = 0.4 }]".into(), "has no hole"),
        (format!("bolt = [{{ from = [1, 1], to = [1, 1], {bolt} }}]"), "no length"),
        (format!("bolt = [{{ from = [5, 5], to = [6, 6], {bolt} }}]"), "tied to no active material"),
        (format!("bolt = [{{ from = [0, 1], to = [2, 1], prestress = 6e4, {bolt} }}]"), "steel can bear"),
        (format!("bolt = [{{ from = [0, 1], to = [2, 1], free_length = 3, {bolt} }}]"), "leaves nothing"),
        (format!("bolt = [{{ from = [0, 1], to = [2, 1], bond_strength = 1e5, {bolt} }}]"), "has no bond"),
        (format!("liner = [{{ on = {{ box = [5, 5, 6, 6] }}, {liner} }}]"), "no active faces"),
        ("probe.m = { on = 'a', read = 'moment' }".into(), "member or liner"),
    ] {
        sandbox.write(
            "a.toml",
            format!(
                "{line}{STONE}{ROCK}mesh.size = 0.5\nregion = [{{ name = 'a', rectangle = [0, 0, 2, 2], material = 'stone' }}]
                stage = [{{ fix = [{{ on = 'a.bottom' }}] }}]"
            ),
        );
        sandbox.goaf("check a.toml").expect(2, &[words, "a.toml:1:", "help:"]);
    }
}

#[test]
fn a_stage_that_undoes_a_bolt_is_warned_of_once() {
    let sandbox = Sandbox::new();
    for (stages, words) in [
        ("{ activate = ['b'] }, { deactivate = ['cap'] }, { deactivate = ['side'] }", "held in space"),
        ("{ activate = ['b'], stop_when = { probe = 'u', reaches = -1e-5 } }", "`prestress`"),
    ] {
        sandbox.write(
            "a.toml",
            format!(
                "solver = 'implicit'{STONE}mesh.size = 0.5
                region = [
                    {{ name = 'a', rectangle = [0, 0, 2, 2], material = 'stone' }},
                    {{ name = 'cap', rectangle = [0, 2, 2, 3], material = 'stone' }},
                    {{ name = 'side', rectangle = [2, 0, 3, 2], material = 'stone' }},
                ]
                bolt = [{{ name = 'b', from = [1, 3], to = [1, 0.5], area = 1e-4, yield_strength = 5e8, bond_stiffness = 1e8, free_length = 0.5, prestress = 2e4 }}]
                probe.u = {{ on = 'cap.top', read = 'uy' }}
                stage = [{{ fix = [{{ on = 'a.bottom' }}] }}, {stages}]"
            ),
        );
        let outcome = sandbox.succeed("check a.toml");
        assert_eq!((outcome.stdout + &outcome.stderr).matches(words).count(), 1, "{stages}");
    }
}

#[test]
fn a_doubtful_structure_is_warned_of() {
    let sandbox = Sandbox::new();
    let bolt = "area = 1e-4, yield_strength = 5e8";
    for (line, words) in [
        ("member = [{ line = [[0, 1], [2, 1]], depth = 1 }]".to_string(), "those of a part"),
        (format!("bolt = [{{ from = [1, 2.05], to = [1, 1], {bolt} }}]"), "held in space"),
        (format!("bolt = [{{ from = [0, 1], to = [3, 1], bond_stiffness = 1e8, {bolt} }}]"), "held in space"),
    ] {
        sandbox.write(
            "a.toml",
            format!(
                "{line}{STONE}{ROCK}mesh.size = 0.5\nregion = [{{ name = 'a', rectangle = [0, 0, 2, 2], material = 'stone' }}]
                stage = [{{ fix = [{{ on = 'a.bottom' }}] }}]"
            ),
        );
        sandbox.goaf("check a.toml").expect(0, &[words, "a.toml:1:"]);
    }
}

#[test]
fn a_wedge_whose_joints_end_on_dug_rock_hangs_from_its_bolt_alone() {
    for form in FORMS {
        let summary = solve(&format!(
            r#"solver = "implicit"
            gravity = [0, -10]
            mesh = {{ element = "{form}", size = 0.4 }}
            contact.friction = 0
            region = [
                {{ name = "roof", rectangle = [-2, 0, 2, 3], material = "stone" }},
                {{ name = "tunnel", rectangle = [-2, -1, 2, 0], material = "stone" }},
            ]
            joint = [{{ from = [-1, 0], to = [0, 1] }}, {{ from = [1, 0], to = [0, 1] }}]
            bolt = [{{ name = "bolt", from = [0, 0], to = [0, 2.5], area = 2e-4, yield_strength = 5e8, bond_stiffness = 1e8 }}]
            probe.force = {{ on = "bolt", read = "axial_force" }}
            stage = [{{ fix = [{{ on = "roof.top" }}, {{ on = "tunnel.bottom" }}] }}, {{ deactivate = ["tunnel"], activate = ["bolt"] }}]"#
        ));
        assert_near(summary.probes["force"], 25e3, 0.01);
    }
}

#[test]
fn diagrams_are_drawn_and_tabled() {
    let sandbox = Sandbox::new();
    sandbox.succeed("run simple-beam --out out");
    assert!(sandbox.read("out/members.csv").starts_with(b"stage,member,distance,x,y,thrust,shear,moment\n"));
    let pictures = ["shear", "moment"].map(|field| {
        sandbox.succeed(&format!("render out --field {field} --out {field}.png"));
        sandbox.read(&format!("{field}.png"))
    });
    assert_ne!(pictures[0], pictures[1]);
    sandbox.succeed("run thick-cylinder --out plain");
    sandbox.goaf("render plain --field moment --out none.png").expect(2, &["help:"]);
}
