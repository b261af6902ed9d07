//! Mapped fractures, and joint sets with random lengths and positions.

use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::common::{STONE, Sandbox, assert_near};

fn check(sandbox: &Sandbox, arguments: &str) -> Value {
    serde_json::from_str(&sandbox.succeed(&format!("check {arguments} --json")).stdout).unwrap()
}

fn public_map(name: &str) -> Option<PathBuf> {
    let shared = std::env::var_os("GOAF_TEST_DATA");
    if shared.is_none() {
        eprintln!("skipped: GOAF_TEST_DATA is not set");
    }
    Some(Path::new(&shared?).join("data/drawings").join(name))
}

/// A block that the map `file` cuts, under a stress that its boundary balances.
fn outcrop(file: &str, [left, bottom, right, top]: [f64; 4], size: f64) -> String {
    format!(
        r#"{STONE}
gravity = [0, -10]
mesh.size = {size}
joint_traces = [{{ file = "{file}", region = "rock" }}]
output.frames = 0
probe.middle = {{ at = [{}, {}], read = "ux" }}
[[region]]
name = "rock"
rectangle = [{left}, {bottom}, {right}, {top}]
material = "stone"
initial_stress = {{ k0 = 1, surcharge = "1 MPa" }}
[[stage]]
duration = 0.03
fix = [{{ on = "rock.left", axes = "x" }}, {{ on = "rock.right", axes = "x" }}, {{ on = "rock.bottom", axes = "y" }}, {{ on = "rock.top", axes = "y" }}]
"#,
        0.5 * (left + right),
        0.5 * (bottom + top)
    )
}

#[test]
fn public_maps_give_their_counts_and_lengths() {
    let sandbox = Sandbox::new();
    for (name, traces, segments, length) in [
        ("fracpaq-souter-red.txt", 54, 395, 50_363.33),
        ("fracpaq-joints-cr.txt", 450, 862, 122_606.21),
        ("fractopo-kb7.geojson", 240, 1067, 460.69),
    ] {
        let Some(path) = public_map(name) else { return };
        sandbox.write(name, std::fs::read(path).unwrap());
        let map = check(&sandbox, name);
        assert_eq!((&map["traces"], &map["segments"]), (&traces.into(), &segments.into()));
        assert!((map["length"].as_f64().unwrap() - length).abs() < 0.005, "{map}");
    }
}

#[test]
fn a_real_outcrop_is_meshed_without_slivers_and_stays_at_rest() {
    let Some(path) = public_map("fractopo-kb7.geojson") else { return };
    let sandbox = Sandbox::new();
    sandbox.write("map.geojson", std::fs::read(path).unwrap());
    let [[left, bottom], [right, top]]: [[f64; 2]; 2] =
        serde_json::from_value(check(&sandbox, "map.geojson")["bounds"].take()).unwrap();
    sandbox
        .write("rock.toml", outcrop("map.geojson", [left - 1.0, bottom - 1.0, right + 1.0, top + 1.0], 0.3));
    let mesh = check(&sandbox, "rock.toml");
    let figure = |pointer: &str| mesh.pointer(pointer).unwrap().as_f64().unwrap();
    assert_near(figure("/joint_length"), 460.69, 0.05);
    assert!(figure("/smallest_angle") > 15.0 && figure("/shortest_edge") > 0.03, "{mesh}");
    assert!(figure("/snapping/moved") > 100.0 && figure("/snapping/mean") < 0.1, "{mesh}");

    sandbox.succeed("run rock.toml --out out");
    let energy = &sandbox.summary("out")["energy"];
    assert!(energy["kinetic"].as_f64().unwrap() < 1e-6 * energy["elastic"].as_f64().unwrap(), "{energy}");
}

#[test]
fn a_map_reads_the_same_in_every_form() {
    let sandbox = Sandbox::new();
    let utf16 =
        |text: &str| [0xfeff].into_iter().chain(text.encode_utf16()).flat_map(u16::to_le_bytes).collect();
    let forms: [(&str, Vec<u8>); 9] = [
        ("txt", "0.5 0 3.5 4\n1 1 1 2.5\n".into()),
        ("txt", "Quarry face\r0.5\t0\t3.5\t4\t\t\r1\t1\t1\t2\t1\t2.5\r".into()),
        ("txt", "0,5\t0\t3,5\t4\tNaN\tNaN\r\n1\t1\t1\t2\t1\t2,5\r\n".into()),
        ("csv", "\u{feff}id,X1,Y1,X2,Y2\r\n7,0.5,0,3.5,4\r\n8,1,1,1,2.5\r\n".into()),
        ("csv", "Survey 3\n\nend_x;end_y;start_x;start_y;note\n3,5;4;0,5;0;\"a;b\"\n1;2,5;1;1;\n".into()),
        ("csv", b"x1,x2,y1,y2,d\xe9tail\n0.5,3.5,0,4,\xe9\n1,1,1,2.5,\n".into()),
        ("csv", utf16("x1\ty1\tx2\ty2\r\n0.5\t0\t3.5\t4\r\n1\t1\t1\t2.5\r\n")),
        ("geojson", r#"{"type": "MultiLineString", "coordinates": [[[0.5, 0, 9], [3.5, 4, 7]], [[1, 1], [1, 2.5]]]}"#.into()),
        (
            "json",
            r#"{"type": "FeatureCollection", "features": [{"type": "Feature", "geometry": null},
            {"type": "Feature", "geometry": {"type": "LineString", "coordinates": [[0.5, 0], [3.5, 4]]}},
            {"type": "Feature", "geometry": {"type": "LineString", "coordinates": [[1, 1], [1, 1], [1, 2.5]]}}]}"#
                .into(),
        ),
    ];
    for (index, (extension, bytes)) in forms.into_iter().enumerate() {
        let name = format!("map-{index}.{extension}");
        sandbox.write(&name, bytes);
        let map = check(&sandbox, &name);
        assert_eq!((&map["traces"], &map["length"]), (&2.into(), &6.5.into()), "{name}");
    }
}

#[test]
fn a_map_that_is_wrong_or_ambiguous_is_refused_at_its_line() {
    let sandbox = Sandbox::new();
    for (text, line, cause) in [
        ("0 0 1 1\n1 1 2 2 3\n", 2, "5 numbers"),
        ("0 0 1 1\n1 1 2 2\n1 1 2 x\n", 3, "`x` is not a number"),
        ("0 0 1 1\n1 1 inf 2\n", 2, "not a number"),
        ("x1,y1,x2\n0,0,1\n", 1, "lack a coordinate"),
        ("x1,y1,x2,y2,x1\n0,0,1,1,2\n", 1, "twice"),
        ("east,north,length,dip\n0,0,1,45\n", 1, "which columns"),
        (",east,north,length,dip\n0,0,0,1,45\n", 1, "which columns"),
        ("x1,y1,x2,y2\n0,0,1,1\n0,5,0,1,1\n", 3, "5 cells"),
        ("x1,y1,x2,y2\n0,0,,1\n", 2, "missing"),
        ("x1;y1;x2;y2\n0,5;0;1;1\n0.5;0;2;2\n", 3, "decimal"),
        ("x1 (m),y1 (mm),x2,y2\n0,0,1,1\n", 1, "unit"),
        ("x1,y1,x2,y2\n24.9501,60.1701,24.9502,60.1703\n", 2, "degrees"),
        ("WKT,id\n\"LINESTRING (0 0,1 1)\",1\n", 2, "well-known text"),
        ("x1,y1,x2,y2,x3,y3\n0,0,1,1,,\n0,0,1,1,2,\n", 3, "5 numbers"),
        (
            "{\"type\": \"LineString\",\n\"coordinates\": [[24.9501, 60.1701], [24.9502, 60.1703]]}",
            2,
            "degrees",
        ),
        (
            "{\"type\": \"Feature\", \"geometry\":\n{\"type\": \"Point\", \"coordinates\": [1, 2]}}",
            2,
            "Point",
        ),
        ("{\"type\": \"LineString\",\n\"coordinates\": [[0, 0],\n[1, 1", 3, "EOF"),
    ] {
        sandbox.write("map.txt", text);
        sandbox.write("rock.toml", outcrop("map.txt", [0.0, 0.0, 4.0, 4.0], 1.0));
        for file in ["map.txt", "rock.toml"] {
            sandbox.goaf(&format!("check {file}")).expect(2, &[&format!("map.txt, line {line}:"), cause]);
        }
    }
    sandbox.write("map.txt", "500 500 600 600\n");
    sandbox.goaf("check rock.toml").expect(2, &["cut nothing"]);
}

#[test]
fn a_tip_that_nearly_meets_a_trace_is_snapped_and_the_run_keeps_its_map() {
    let sandbox = Sandbox::new();
    let (east, north) = (466_000.0, 6_692_000.0);
    sandbox.write("rock.toml", outcrop("map.txt", [east, north, east + 4.0, north + 4.0], 0.5));
    let steps = [0.0, 0.002, -0.002].map(|gap| {
        let ends = [[0.0, 2.0, 4.0, 2.0], [1.7, 4.0, 2.2, 2.0 + gap]];
        let row = |[a, b, c, d]: [f64; 4]| format!("{} {} {} {}\n", east + a, north + b, east + c, north + d);
        sandbox.write("map.txt", ends.map(row).concat());
        let mesh = check(&sandbox, "rock.toml");
        assert!(mesh["snapping"]["most"].as_f64().unwrap() < 0.003, "{mesh}");
        sandbox.succeed("run rock.toml --out out --force --max-steps 5");
        assert_eq!(sandbox.summary("out")["fragments"], 3);
        mesh["time_step"].as_f64().unwrap()
    });
    steps.iter().for_each(|&step| assert_near(step, steps[0], 0.2));
    std::fs::remove_file(sandbox.path("map.txt")).unwrap();
    sandbox.succeed("resume out");
}

#[test]
fn random_joint_sets_keep_their_mean_intensity_and_change_with_the_seed() {
    let sandbox = Sandbox::new();
    for scatter in [
        "position = 1",
        "spacings = 'exponential'",
        "lengths = 'exponential'",
        "lengths = 'lognormal', persistence = 0.5, spacings = 'lognormal', spacing = 0.4",
        "lengths = 'power', persistence = 0.4",
    ] {
        let set = format!(
            "region = 'rock', dip = 0, spacing = 4, persistence = 6, bridge = 3, scatter = {{ {scatter} }}"
        );
        let region = "region = [{ name = 'rock', rectangle = [0, 0, 30, 800], material = 'stone' }]";
        sandbox.write(
            "rock.toml",
            format!(
                "{STONE}mesh.size = 2\n{region}\njoint_set = [{{ {set} }}]\nstage = [{{ duration = 1 }}]"
            ),
        );
        let lengths = [1, 2].map(|seed| {
            check(&sandbox, &format!("rock.toml --set seed={seed}"))["joint_length"].as_f64().unwrap()
        });
        // 400 random lines are within 10 % of their mean at two deviations, and the closest merge.
        assert_near(lengths[0] + lengths[1], 2.0 * 30.0 * 200.0 * 6.0 / 9.0, 0.15);
        assert_ne!(lengths[0], lengths[1], "{scatter}");
    }
}
