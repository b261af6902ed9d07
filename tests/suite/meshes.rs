//! Meshes from Gmsh and Abaqus.

use std::path::Path;

use goaf::{Check, MeshCheck, Scenario};
use proptest::prelude::*;
use serde_json::{Value, json};

use crate::common::{STONE, Sandbox, assert_near, seeded, solve_scenario};

const MEMBRANE: &[u8] = include_bytes!("../fixtures/membrane.msh");
const TUNNEL: &str = include_str!("../../docs/tunnel/tunnel.msh");

/// Two instances of a unit square, of a quadrilateral and two clockwise triangles. The upper is turned over.
const DECK: &str = "*Heading\n** A comment, *Node\n*Part, name=Square\n*include, input=nodes.inp\n\
    *Element, type=CPE4R, elset=Left\n1, 10, 20,\n50, 60\n*ELEMENT, TYPE=cpe3\n5, 20, 40, 30\n7, 20, 50, 40\n\
    *Elset, elset=Right, generate\n5, 7, 2\n*Elset, elset=Both\nleft, Right\n*End Part\n*Assembly, name=A\n\
    *Instance, name=Low, part=Square\n*End Instance\n\
    *Instance, name=High, part=Square\n0., 1., 0.\n0.5, 1.5, 0., 0.5, 1.5, 1., 180.\n*End Instance\n\
    *Nset, nset=Base, instance=Low, generate\n10, 30, 10\n\
    *Surface, type=ELEMENT, name=\"Lid, a\"\nHigh.Left, S1\n*Surface, name=b\nHigh.5, S3\n\
    *Surface, name=Lid, combine=UNION\n\"Lid, a\", b\n*End Assembly\n*Node Print\nU\n";
const NODES: &str =
    "*Node\n10, 0, 0\n20, .4, 0.\n30, 1.0D0, 0\n40, 1, 1\n50, 0.5, 1\n60, 0, 1\n99, 7, 7, 7\n";

fn scenario(sandbox: &Sandbox, text: &str) -> Scenario {
    sandbox.write("a.toml", format!("format = 1\noutput.frames = 0{STONE}{text}"));
    Scenario::load(sandbox.path("a.toml"), &[]).unwrap_or_else(|error| panic!("{error}"))
}

#[test]
fn public_meshes_give_their_counts_areas_and_groups() {
    let Some(shared) = std::env::var_os("GOAF_TEST_DATA") else {
        return eprintln!("skipped: GOAF_TEST_DATA is not set");
    };
    let (folder, sandbox) = (Path::new(&shared).join("data/meshes"), Sandbox::new());
    let expected: Value =
        serde_json::from_slice(&std::fs::read(folder.join("expected.json")).unwrap()).unwrap();
    for (name, expected) in expected.as_object().unwrap() {
        let bytes = std::fs::read(folder.join(name)).unwrap();
        sandbox.write(name, &bytes);
        let outcome = sandbox.goaf(&format!("check {name} --json"));
        if expected["refuse"] == true {
            outcome.expect(2, &[name, "3D"]);
            continue;
        }
        let printed = outcome.expect(0, &[]).stdout;
        let found: Value = serde_json::from_str(&printed).unwrap();
        // A Q9 is read as a Q8, without its centre node.
        let nodes =
            expected["nodes"].as_u64().unwrap() - expected["element_types"]["Q9"].as_u64().unwrap_or(0);
        let forms: Value =
            serde_json::from_str(&expected["element_types"].to_string().replace("Q9", "Q8")).unwrap();
        assert_eq!([&found["nodes"], &found["forms"]], [&json!(nodes), &forms], "{name}");
        assert_near(found["area"].as_f64().unwrap(), expected["area"].as_f64().unwrap(), 1e-9);
        let [groups, wanted] = [&found, expected].map(|mesh| mesh["groups"].as_array().unwrap());
        assert_eq!(groups.len(), wanted.len(), "{name}");
        for group in wanted {
            let is_same = |own: &Value| {
                ["name", "dim", "count"].iter().all(|key| group[key].is_null() || own[key] == group[key])
            };
            assert!(groups.iter().any(is_same), "{name}: {group} in {printed}");
        }
        let text = format!(
            "solver = 'implicit'\nmesh.file = '{name}'\nregion = [{{ name = 'all', material = 'stone' }}]\nstage = [{{ fix = [{{ on = 'all' }}] }}]"
        );
        assert_eq!(
            json!(Check::of(&scenario(&sandbox, &text)).unwrap().elements),
            expected["elements"],
            "{name}"
        );
        if !expected["format"].as_str().unwrap().contains("binary") {
            sandbox.write(
                name,
                format!(
                    "\u{feff}{}",
                    String::from_utf8_lossy(&bytes).replace('\r', "").replace('\n', "\r\n")
                ),
            );
            assert_eq!(sandbox.succeed(&format!("check {name} --json")).stdout, printed);
        }
    }
}

#[test]
fn the_elliptic_membrane_has_the_stress_of_nafems_le1() {
    let sandbox = Sandbox::new();
    sandbox.write("a.msh", MEMBRANE);
    let text = r#"solver = "implicit"
        analysis = "plane-stress"
        thickness = 0.1
        mesh = { file = "a.msh", unit = "mm" }
        material.steel = { model = "elastic", young = "210 GPa", poisson = 0.3, density = 7800 }
        region = [{ name = "plate", material = "steel" }]
        stage = [{ fix = [{ on = "x axis", axes = "y" }, { on = "y axis", axes = "x" }], pressure = [{ on = "rim", value = -1e7 }] }]
        probe = { peak = { at = [2, 0], read = "syy" }, pull = { on = "x axis", read = "reaction_y" }, named = { on = "D", read = "syy" } }"#;
    let probes = solve_scenario(scenario(&sandbox, text)).0.probes;
    assert_near(probes["peak"], 92.7e6, 0.02);
    assert_near(probes["pull"], -1e7 * 3.25 * 0.1, 1e-8);
    assert_near(probes["named"], 92.7e6, 0.02);
}

#[test]
fn instances_of_a_part_rest_on_each_other() {
    let sandbox = Sandbox::new();
    sandbox.write("a.inp", DECK);
    sandbox.write("nodes.inp", NODES);
    let mesh = MeshCheck::of(sandbox.path("a.inp")).unwrap().unwrap();
    assert_eq!((mesh.nodes, mesh.elements), (12, 6));
    assert_near(mesh.bounds[1][1], 2.0, 1e-12);
    let text = r#"mesh.file = "a.inp"
        region = [{ name = "low.both", material = "stone" }, { name = "High.Both", material = "stone", body = "upper" }]
        stage = [{ fix = [{ on = "Base" }], pressure = [{ on = "Lid", value = 1e4 }] }]
        probe.base = { on = "Base", read = "reaction_y" }"#;
    assert_near(solve_scenario(scenario(&sandbox, text)).0.probes["base"], 1e4, 2e-3);
}

#[test]
fn the_tutorial_drops_its_wedge_and_resumes_without_its_mesh_file() {
    let sandbox = Sandbox::new();
    sandbox.write("tunnel.msh", TUNNEL);
    sandbox.write("tunnel.toml", include_str!("../../docs/tunnel/tunnel.toml"));
    sandbox.succeed("run tunnel.toml --out whole --threads 1");
    sandbox.succeed("run tunnel.toml --out broken --threads 1 --max-steps 500");
    std::fs::remove_file(sandbox.path("tunnel.msh")).unwrap();
    sandbox.succeed("resume broken --threads 1");
    let summary = sandbox.summary("whole");
    assert_eq!(summary["state_hash"], sandbox.summary("broken")["state_hash"]);
    assert!(
        summary["crack_length"].as_f64().unwrap() > 0.3
            && summary["probes"]["wedge"].as_f64().unwrap() < -1.0,
        "{summary}"
    );
}

#[test]
fn a_scenario_that_does_not_fit_its_mesh_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("tunnel.msh", TUNNEL);
    sandbox.write("tunnel.toml", include_str!("../../docs/tunnel/tunnel.toml"));
    for (set, words) in [
        ("region.tunnel.name=tunel", "`tunnel`"),
        ("region.tunnel.size=1", "no `size`"),
        ("joint.1.on=rock", "no line `rock`"),
        ("mesh.unit=kg", "no unit of length"),
        ("mesh.file=gone.msh", "cannot read"),
        ("region=[{name='rock',material='shale'}]", "in no region"),
    ] {
        sandbox.goaf(&format!("check tunnel.toml --set {set}")).expect(2, &[words]);
    }
    sandbox.write("a.inp", DECK.replace("S3", "S4").replace("*include, input=nodes.inp\n", NODES));
    sandbox.goaf("check a.inp").expect(2, &["no face S4"]);
    sandbox.write(
        "a.inp",
        DECK.replace("*include, input=nodes.inp\n", NODES).replace("0., 1., 0.", "0.2, 1., 0."),
    );
    scenario(
        &sandbox,
        "mesh.file = 'a.inp'\nregion = [{ name = 'all', material = 'stone' }]\nstage = [{ duration = 1 }]",
    );
    sandbox.goaf("check a.toml").expect(0, &["lies along an element's side"]);
    sandbox.write("a.inp", "*Include, input=a.inp");
    sandbox.goaf("check a.inp").expect(2, &["includes itself"]);
    sandbox.goaf("run tunnel.msh").expect(2, &["is a mesh"]);
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_damaged_mesh_never_panics(which in 0..3_usize, place in 0.0..1.0_f64, byte in prop_oneof![any::<u8>(), b'0'..=b'9'], is_cut in proptest::bool::weighted(0.2)) {
        let deck = DECK.replace("*include, input=nodes.inp\n", NODES);
        let (name, bytes) = [("a.msh", MEMBRANE), ("a.msh", TUNNEL.as_bytes()), ("a.inp", deck.as_bytes())][which];
        let (mut bytes, at, sandbox) = (bytes.to_vec(), (place * bytes.len() as f64) as usize, Sandbox::new());
        if is_cut { bytes.truncate(at) } else { bytes[at] = byte }
        sandbox.write(name, bytes);
        let text = format!("format = 1{STONE}solver = 'implicit'\nmesh.file = '{name}'\nregion = [{{ name = 'all', material = 'stone' }}]\nstage = [{{ fix = [{{ on = 'all' }}] }}]");
        sandbox.write("a.toml", text);
        let check = Scenario::load(sandbox.path("a.toml"), &[]).and_then(|scenario| Check::of(&scenario));
        prop_assert!(check.is_err() || (check.is_ok_and(|check| check.area.is_finite()) && !(is_cut && which < 2)));
    }
}
