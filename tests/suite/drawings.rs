//! Regions and traces from DXF drawings.

use std::f64::consts::{PI, TAU};
use std::path::Path;

use proptest::prelude::*;
use serde_json::Value;

use crate::common::{STONE, Sandbox, assert_near, seeded};

const SLOPE: &str = include_str!("../../examples/slope.dxf");

/// A record, from its groups as `code=value`.
fn record(kind: &str, groups: &str) -> String {
    let groups = groups.split_whitespace().map(|group| format!("{}\n", group.replacen('=', "\n", 1)));
    format!("0\n{kind}\n{}", groups.collect::<String>())
}

/// Loose lines, one after another through these points.
fn lines(layer: &str, points: &[[f64; 2]]) -> String {
    let line = |ends: &[[f64; 2]]| {
        let [[x0, y0], [x1, y1]] = [ends[0], ends[1]];
        record("LINE", &format!("8={layer} 10={x0} 20={y0} 11={x1} 21={y1}"))
    };
    points.windows(2).map(line).collect()
}

/// A closed polyline, by x, y and bulge.
fn ring(layer: &str, vertices: &[[f64; 3]]) -> String {
    let groups: String = vertices.iter().map(|[x, y, bulge]| format!(" 10={x} 20={y} 42={bulge}")).collect();
    record("LWPOLYLINE", &format!("8={layer} 70=1{groups}"))
}

fn rectangle(layer: &str, [x0, y0, x1, y1]: [f64; 4]) -> String {
    ring(layer, &[[x0, y0, 0.0], [x1, y0, 0.0], [x1, y1, 0.0], [x0, y1, 0.0]])
}

fn circle(layer: &str, [x, y, radius]: [f64; 3]) -> String {
    record("CIRCLE", &format!("8={layer} 10={x} 20={y} 40={radius}"))
}

fn section(name: &str, body: &str) -> String {
    format!("0\nSECTION\n2\n{name}\n{body}0\nENDSEC\n")
}

/// In metres.
fn drawing(blocks: &str, entities: &str) -> String {
    let header = section("HEADER", "9\n$INSUNITS\n70\n6\n");
    format!("{header}{}{}0\nEOF\n", section("BLOCKS", blocks), section("ENTITIES", entities))
}

fn check(sandbox: &Sandbox, arguments: &str) -> Value {
    serde_json::from_str(&sandbox.succeed(&format!("check {arguments} --json")).stdout).unwrap()
}

fn describe(bytes: impl AsRef<[u8]>) -> Value {
    let sandbox = Sandbox::new();
    sandbox.write("a.dxf", bytes);
    check(&sandbox, "a.dxf")
}

#[track_caller]
fn figure(value: &Value, pointer: &str) -> f64 {
    value.pointer(pointer).and_then(Value::as_f64).unwrap_or_else(|| panic!("no {pointer} in {value:#}"))
}

/// `model.toml`, with a region for each of these layers of `a.dxf`, under the layer's name.
fn model(dxf: impl AsRef<[u8]>, layers: &[&str], keys: &str) -> Sandbox {
    let region =
        |layer| format!("{{ name = '{layer}', drawing = 'a.dxf', layer = '{layer}', material = 'stone' }},");
    let (sandbox, regions) = (Sandbox::new(), layers.iter().map(region).collect::<String>());
    sandbox.write("a.dxf", dxf);
    let stage = if keys.contains("stage") { "" } else { "stage = [{ duration = 1 }]" };
    sandbox.write("model.toml", format!("{STONE}region = [{regions}]\n{keys}\n{stage}"));
    sandbox
}

/// The areas of the first layer, as described and as meshed, and what the mesh warns of.
#[track_caller]
fn assert_encloses(blocks: &str, entities: &str, area: f64, warnings: &[&str]) {
    let sandbox = model(drawing(blocks, entities), &["A"], "");
    assert_near(figure(&check(&sandbox, "a.dxf"), "/layers/0/area"), area, 1e-4);
    let outcome = sandbox.goaf("check model.toml --json").expect(0, warnings);
    assert_eq!(outcome.stderr.matches("warning: layer").count(), warnings.len(), "{}", outcome.stderr);
    assert_near(figure(&serde_json::from_str(&outcome.stdout).unwrap(), "/area"), area, 0.005);
}

/// The same drawing, as editors, other systems and other locales leave it.
fn as_people_save_it(text: &str) -> Vec<Vec<u8>> {
    let text = text.replace("\r\n", "\n");
    let utf16 =
        |bytes: fn(u16) -> [u8; 2]| [0xfeff].into_iter().chain(text.encode_utf16()).flat_map(bytes).collect();
    let each_line =
        |change: fn(&str) -> String| text.lines().map(|line| change(line) + "\n").collect::<String>();
    let texts = [
        text.clone(),
        format!("\u{feff}{text}"),
        format!("\n999\nchecked\n{}\u{1a}", text.trim_end()),
        text.replace('\n', "\r\n"),
        text.replace('\n', "\r"),
        each_line(|line| format!("  {line} \t")),
        each_line(
            |line| if line.trim().parse::<f64>().is_ok() { line.replace('.', ",") } else { line.into() },
        ),
        text.to_lowercase(),
    ];
    texts
        .into_iter()
        .map(String::into_bytes)
        .chain([utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)])
        .collect()
}

#[test]
fn public_drawings_give_their_areas_and_lengths_however_they_are_saved() {
    let Some(shared) = std::env::var_os("GOAF_TEST_DATA") else {
        return eprintln!("skipped: GOAF_TEST_DATA is not set");
    };
    // The published length of the mirrored plate is without its block: four holes of radius 1.6.
    let holes = 4.0 * TAU * 1.6;
    let files: [(&str, &[(&str, f64)]); 5] = [
        ("lwpolyline-bulges", &[("0/area", 105_570.79), ("0/length", 1621.07)]),
        ("mirrored-arcs", &[("0/length", 1487.50 + holes), ("0/length_in_blocks", holes)]),
        ("r12-polyline-bulges", &[("0/area", 3373.59), ("0/length", 1124.53)]),
        ("lines-arcs-polylines", &[("0/area", 2869.99), ("0/length", 910.72)]),
        ("xslope-acads-1c", &[("0/area", 144.0), ("1/area", 158.0), ("2/area", 248.0)]),
    ];
    for (name, figures) in files {
        let bytes = std::fs::read(Path::new(&shared).join(format!("data/drawings/{name}.dxf"))).unwrap();
        for saved in as_people_save_it(&String::from_utf8_lossy(&bytes)) {
            let found = describe(saved);
            figures.iter().for_each(|(at, expected)| {
                assert_near(figure(&found, &format!("/layers/{at}")), *expected, 2e-4)
            });
        }
        let found = describe(&bytes);
        if name == "mirrored-arcs" {
            for (at, expected) in [("0/0", -178.854), ("0/1", -211.909), ("1/0", 105.146), ("1/1", -3.909)] {
                assert_near(figure(&found, &format!("/bounds/{at}")), expected, 2e-4);
            }
        }
        let layers = found["layers"].as_array().unwrap().iter().filter(|layer| figure(layer, "/area") > 0.0);
        let names: Vec<&str> = layers.clone().map(|layer| layer["name"].as_str().unwrap()).collect();
        let mesh = check(&model(&bytes, &names, ""), "model.toml");
        let unit: f64 = if found["unit"] == "mm" { 1e-3 } else { 1.0 };
        assert_near(
            figure(&mesh, "/area"),
            layers.map(|layer| figure(layer, "/area")).sum::<f64>() * unit * unit,
            0.005,
        );
    }
}

#[test]
fn the_example_slope_meshes_as_its_polygons_do_however_it_is_saved() {
    let typed = Sandbox::new();
    let regions = "{ name = 'FILL', polygon = [[0, 0], [32, 0], [16, 8], [0, 8]], material = 'stone' },
        { name = 'CLAY', rectangle = [0, -6, 48, 0], material = 'stone' }";
    typed.write("model.toml", format!("{STONE}region = [{regions}]\nstage = [{{ duration = 1 }}]"));
    let typed = check(&typed, "model.toml");
    for saved in as_people_save_it(SLOPE) {
        let mesh = check(&model(saved, &["FILL", "CLAY"], ""), "model.toml");
        assert_near(figure(&mesh, "/area"), 8.0 * (32.0 + 16.0) / 2.0 + 6.0 * 48.0, 1e-12);
        assert_near(figure(&mesh, "/elements"), figure(&typed, "/elements"), 0.02);
        assert_eq!(mesh["warnings"], typed["warnings"]);
    }
    let table = model(SLOPE, &[], "").succeed("check a.dxf").stdout;
    assert!(
        table.lines().any(|line| line.split_whitespace().eq(["CLAY", "288", "108", "closed"])),
        "{table}"
    );
}

#[test]
fn curves_enclose_their_areas() {
    let chord = lines("A", &[[-1.0, 0.0], [1.0, 0.0]]);
    let root = 0.5_f64.sqrt();
    let weighted = format!(
        "8=A 71=2 40=0 40=0 40=0 40=1 40=1 40=2 40=2 40=2 41=1 41={root} 41=1 41={root} 41=1 \
         10=1 20=0 10=1 20=1 10=0 20=1 10=-1 20=1 10=-1 20=0"
    );
    let on_circle: String = (0..24)
        .map(|at| f64::from(at) * TAU / 24.0)
        .map(|at| format!(" 11={} 21={}", at.cos(), at.sin()))
        .collect();
    let cases = [
        (circle("A", [5.0, 1.0, 2.0]), 4.0 * PI),
        (ring("A", &[[0.0, 0.0, 0.0], [2.0, 0.0, 1.0], [2.0, 2.0, 0.0], [0.0, 2.0, 0.0]]), 4.0 + PI / 2.0),
        (
            ring("A", &[[0.0, 0.0, 0.0], [2.0, 0.0, -0.41421356], [2.0, 2.0, 0.0], [0.0, 2.0, 0.0]]),
            5.0 - PI / 2.0,
        ),
        (record("ELLIPSE", "8=A 10=1 20=1 11=3 21=4 40=0.4"), 10.0 * PI),
        (chord.clone() + &record("ARC", "8=A 10=0 20=0 40=1 50=180 51=0"), PI / 2.0),
        // Archimedes: a parabola's segment is two thirds of its box.
        (
            chord.clone()
                + &record("SPLINE", "8=A 71=2 40=0 40=0 40=0 40=1 40=1 40=1 10=-1 20=0 10=0 20=6 10=1 20=0"),
            4.0,
        ),
        (chord.clone() + &record("SPLINE", &weighted), PI / 2.0),
        // A natural cubic through three points has five eighths of its box.
        (chord + &record("SPLINE", "8=A 71=3 11=-1 21=0 11=0 21=1 11=1 21=0"), 1.25),
        (record("SPLINE", &format!("8=A 70=1 71=3{on_circle}")), PI),
        (
            record(
                "SPLINE",
                "8=A 71=1 40=0 40=0 40=1 40=2 40=3 40=3 10=0 20=0 10=4 20=0 10=0 20=3 10=0 20=0",
            ),
            6.0,
        ),
    ];
    cases.iter().for_each(|(entities, area)| assert_encloses("", entities, *area, &[]));
}

#[test]
fn a_hatch_is_read_by_its_boundary() {
    let hatch = |loops: &str| {
        record("HATCH", &format!("8=A 10=0 20=0 2=SOLID 70=1 91=2 {loops} 75=0 76=1 98=1 10=7 20=7"))
    };
    let square = "92=3 72=0 73=1 93=4 10=-3 20=-3 10=3 20=-3 10=3 20=3 10=-3 20=3 97=0";
    let island = "92=0 93=1 72=2 10=0 20=0 40=1 50=0 51=360 73=1 97=0";
    assert_encloses("", &hatch(&format!("{square} {island}")), 36.0 - PI, &[]);
    assert_encloses("", &(hatch(square) + &rectangle("A", [-3.0, -3.0, 3.0, 3.0])), 36.0, &[]);
    // Clockwise from the top of an ellipse to its right, which a hatch gives as 270 to 360 degrees.
    let quarter = "92=1 93=3 72=1 10=0 20=0 11=0 21=1 72=3 10=0 20=0 11=2 21=0 40=0.5 50=270 51=360 73=0 72=1 10=2 20=0 11=0 21=0";
    assert_encloses("", &hatch(quarter), PI / 2.0, &[]);
}

#[test]
fn a_mirrored_entity_has_its_x_reversed() {
    let corner = lines("A", &[[-3.0, 0.0], [-2.0, 0.0], [-2.0, 1.0]]);
    for (kind, groups) in [
        ("ARC", "10=2 20=0 40=1 50=0 51=90".to_owned()),
        ("LWPOLYLINE", "10=3 20=0 42=0.41421356237 10=2 20=1".to_owned()),
        ("ELLIPSE", format!("10=-2 20=0 11=-1 21=0 40=1 41=0 42={}", PI / 2.0)),
    ] {
        assert_encloses("", &(record(kind, &format!("8=A {groups} 230=-1")) + &corner), PI / 4.0, &[]);
    }
}

#[test]
fn blocks_are_placed_and_paper_space_is_left_out() {
    let block =
        |name: &str, body: String| record("BLOCK", &format!("2={name} 10=1 20=0")) + &body + "0\nENDBLK\n";
    let blocks = block("hole", circle("0", [1.0, 0.0, 1.0]))
        + &block("row", record("INSERT", "8=0 2=HOLE 10=1 20=0 41=2 70=3 44=5"));
    // Three ellipses of 2 by 1, turned to run up the y axis. They fit only if that is so.
    let entities = rectangle("A", [8.5, -3.0, 11.5, 13.0])
        + &record("INSERT", "8=A 2=row 10=10 20=0 50=90")
        + &record("CIRCLE", "8=A 67=1 10=50 20=0 40=9");
    assert_encloses(&blocks, &entities, 48.0 - 6.0 * PI, &[]);
}

#[test]
fn faces_add_up_and_a_ring_inside_another_is_a_hole() {
    let outer = rectangle("A", [0.0, 0.0, 9.0, 9.0]);
    let inner = "same on both sides";
    let cases: [(String, f64, &[&str]); 5] = [
        (rectangle("A", [10.0, 0.0, 12.0, 2.0]), 85.0, &[]),
        (rectangle("A", [1.0, 1.0, 8.0, 8.0]) + &rectangle("A", [3.0, 3.0, 5.0, 5.0]), 36.0, &[]),
        (ring("A", &[[0.0, 4.0, 0.0], [4.0, 2.0, 0.0], [4.0, 6.0, 0.0]]), 73.0, &[]),
        (rectangle("A", [8.0, 8.0, 11.0, 11.0]), 89.0, &[inner]),
        (
            [3.0, 6.0]
                .map(|at| lines("A", &[[at, 0.0], [at, 9.0]]) + &lines("A", &[[0.0, at], [9.0, at]]))
                .concat(),
            81.0,
            &[inner],
        ),
    ];
    cases
        .iter()
        .for_each(|(more, area, warnings)| assert_encloses("", &format!("{outer}{more}"), *area, warnings));
}

#[test]
fn what_is_mended_or_left_out_is_named() {
    let square = lines("A", &[[0.0, 0.0], [4.0, 0.0], [4.0, 4.0], [0.0, 4.0], [0.0, 0.0]]);
    let crossing =
        [0.0, 4.0].map(|at| lines("A", &[[at, -0.5], [at, 4.5]]) + &lines("A", &[[-0.5, at], [4.5, at]]));
    let spiked =
        [[0.0, 0.0], [4.0, 0.0], [7.0, 0.0], [4.0, 0.0], [4.0, 4.0], [0.0, 4.0]].map(|[x, y]| [x, y, 0.0]);
    for (entities, warning) in [
        (
            lines("A", &[[0.0, 0.0], [4.0, 0.0], [4.0, 4.0], [0.0, 4.0], [0.0, 2e-4]]),
            "gaps; the widest was 2e-4, at (0, 0)",
        ),
        (ring("A", &spiked), "spikes of no width; the longest was 3, and ended at (7, 0)"),
        (square.clone() + &lines("A", &[[3.0, 0.0], [1.0, 0.0]]), "doubled lines, 2 long"),
        (crossing.concat(), "overshoot; the longest was 0.5"),
        (square.clone() + &record("MTEXT", "8=A") + &record("REGION", "8=A"), "1 MTEXT, 1 REGION"),
        (
            square.clone() + &record("CIRCLE", "8=A 10=2 20=2 40=1 210=1 230=0"),
            "1 CIRCLE out of the x-y plane",
        ),
        (square.clone() + &record("SPLINE", "8=A 71=3 40=1 10=1 20=1"), "1 SPLINE with faulty knots"),
        (square.clone() + &record("INSERT", "8=A 2=lost"), "1 INSERT of a block that is missing"),
        (square.clone() + &circle("A", [2.0, 2.0, 1e-5]), "smaller than a hairline"),
        (square.replacen("11\n", "30\n0\n31\n2\n11\n", 1), "z varies"),
    ] {
        assert_encloses("", &entities, 16.0, &[warning]);
    }
}

#[test]
fn a_side_stays_level_where_a_gap_is_closed() {
    let entities = lines("A", &[[2e-4, 2e-4], [4.0, 0.0], [4.0, 4.0], [0.0, 4.0], [0.0, 0.0]]);
    let keys = "solver = 'implicit'\ngravity = [0, -10]\nmesh.size = 1\nprobe.weight = { on = 'A.bottom', read = 'reaction_y' }
        stage = [{ fix = [{ on = 'A.bottom', axes = 'y' }, { on = 'A.left', axes = 'x' }] }]";
    let sandbox = model(drawing("", &entities), &["A"], keys);
    sandbox.succeed("run model.toml --out out");
    assert_near(figure(&sandbox.summary("out"), "/probes/weight"), 2500.0 * 10.0 * 16.0, 1e-6);
    assert!(sandbox.summary("out")["warnings"].to_string().contains("hairline"));
}

#[test]
fn an_open_outline_is_refused_with_the_place_of_its_gap() {
    let open = lines("A", &[[1.0, 1.0], [4.0, 1.0], [4.0, 4.0], [1.0, 4.0], [1.0, 1.05]]);
    let outer = rectangle("A", [0.0, 0.0, 9.0, 9.0]);
    // A wedge whose long sides also bound a closed face, and so look like overshoots.
    let wedge = lines("A", &[[9.0, 0.0], [0.0, 0.0], [0.0, 3.0], [9.0, 0.05]])
        + &lines("A", &[[6.0, 0.0], [6.0, 1.0333333]]);
    let at_corner = ["(1, 1)", "(1, 1.05)", "gap of 0.05", "join the lines"];
    for (entities, words) in [
        (open.clone(), &at_corner[..]),
        (outer.clone() + &open, &at_corner),
        (open.repeat(2), &at_corner),
        (wedge, &["(9, 0)", "(9, 0.05)"]),
        (outer + &lines("A", &[[0.0, 4.0], [8.9, 4.0]]), &["open at (8.9, 4), with a gap of 0.1 to (9, 4)"]),
    ] {
        let sandbox = model(drawing("", &entities), &["A"], "");
        sandbox.goaf("check model.toml").expect(2, words).expect(2, &["a.dxf, line ", "layer `A` is open"]);
        assert!(check(&sandbox, "a.dxf")["layers"][0]["open_at"].is_array());
    }
}

#[test]
fn a_file_that_cannot_be_read_is_refused_with_its_cause() {
    let inserting = |groups: &str| {
        let block = record("BLOCK", "2=b")
            + &record("INSERT", groups)
            + "0\nENDBLK\n"
            + &record("BLOCK", "2=c")
            + "0\nENDBLK\n";
        drawing(&block, &record("INSERT", "2=b"))
    };
    for (text, cause) in [
        ("AutoCAD Binary DXF\r\n\u{1a}\0".into(), "binary DXF"),
        ("AC1032\0\0\0".into(), "DWG"),
        (String::new(), "empty"),
        ("<html>".into(), "no DXF file"),
        (SLOPE[..SLOPE.len() / 2].into(), "ends inside its ENTITIES section"),
        (SLOPE.replacen("\n32\n", "\nNaN\n", 1), "`NaN` is not a number"),
        (SLOPE.replacen("\n32\n", "\n1e20\n", 1), "from the origin"),
        (SLOPE.replacen("\n32\n", "\n", 1), "where a group code should"),
        (inserting("2=b"), "inserted in itself"),
        (inserting("2=c 70=1e9 71=1e9"), "too large"),
    ] {
        let sandbox = model(text, &["FILL"], "");
        for file in ["a.dxf", "model.toml"] {
            sandbox.goaf(&format!("check {file}")).expect(2, &["a.dxf", cause, "help:"]);
        }
    }
    model(SLOPE, &["CLAYS"], "").goaf("check model.toml").expect(2, &["did you mean `CLAY`?"]);
    model(drawing("", &record("REGION", "8=A")), &["A"], "")
        .goaf("check model.toml")
        .expect(2, &["no area", "1 REGION"]);
    let sandbox = model(SLOPE, &["FILL"], "");
    sandbox.goaf("check model.toml --set region.FILL.circle=[0,0,1]").expect(2, &["cannot go with"]);
    sandbox.goaf("run a.dxf").expect(2, &["is a drawing, not a scenario"]);
}

#[test]
fn a_layer_is_found_in_any_code_page_and_letter_case() {
    let named = |name: &[u8]| {
        let text = SLOPE.replace("9\n$INSUNITS", "9\n$DWGCODEPAGE\n3\nANSI_1251\n9\n$INSUNITS");
        text.split("CLAY").map(str::as_bytes).collect::<Vec<_>>().join(name)
    };
    for name in ["ИЛ".as_bytes(), b"\xc8\xeb", br"\U+0418\U+041b"] {
        assert_near(figure(&check(&model(named(name), &["ил"], ""), "model.toml"), "/area"), 288.0, 1e-12);
    }
}

#[test]
fn the_unit_is_the_scenarios_or_else_the_drawings() {
    let area = |code: u8, set: &str, warning: &[&str]| {
        let sandbox =
            model(SLOPE.replace("$INSUNITS\n70\n6", &format!("$INSUNITS\n70\n{code}")), &["CLAY"], "");
        sandbox.goaf(&format!("check model.toml {set}")).expect(0, warning);
        assert_eq!(check(&sandbox, "a.dxf")["layers"][1]["area"], 288.0);
        figure(&check(&sandbox, &format!("model.toml {set}")), "/area")
    };
    assert_near(area(2, "", &[]), 288.0 * 0.3048 * 0.3048, 1e-12);
    assert_near(area(4, "--set region.CLAY.unit=cm", &[]), 288e-4, 1e-12);
    assert_near(area(0, "", &["does not give its unit"]), 288.0, 1e-12);
}

#[test]
fn layers_that_share_an_arc_are_bonded_without_slivers_far_from_the_origin() {
    for [x, y] in [[0.0, 0.0], [466_000.0, 6_692_000.0]] {
        // The bowl is one bulge. Its fill is two halves, which part it at 53.13 degrees below the level.
        let bowl = [
            [-10.0, -9.0, 0.0],
            [10.0, -9.0, 0.0],
            [10.0, 0.0, 0.0],
            [5.0, 0.0, -1.0],
            [-5.0, 0.0, 0.0],
            [-10.0, 0.0, 0.0],
        ];
        let entities = ring("A", &bowl.map(|[across, up, bulge]| [x + across, y + up, bulge]))
            + &record("ARC", &format!("8=B 10={x} 20={y} 40=5 50=180 51=306.869898"))
            + &lines("B", &[[x + 3.0, y - 4.0], [x, y], [x - 5.0, y]])
            + &record("ARC", &format!("8=C 10={x} 20={y} 40=5 50=306.869898 51=0"))
            + &lines("C", &[[x + 3.0, y - 4.0], [x, y], [x + 5.0, y]]);
        let sandbox = model(drawing("", &entities), &["A", "B", "C"], "mesh.size = 1");
        let mesh = check(&sandbox, "model.toml --set region.C.size=0.4");
        assert_near(figure(&mesh, "/area"), 180.0, 1e-9);
        assert!(figure(&mesh, "/smallest_angle") > 25.0 && figure(&mesh, "/shortest_edge") > 0.2, "{mesh}");
        sandbox.succeed("run model.toml --out out --max-steps 1");
        assert_eq!(sandbox.summary("out")["fragments"], 1);
    }
}

#[test]
fn a_lining_thinner_than_its_chords_sag_keeps_its_area() {
    // The inner circle starts half a chord round from the outer one.
    let (sine, cosine) = (TAU / 96.0).sin_cos();
    let inner = ring("A", &[[9.99 * cosine, 9.99 * sine, 1.0], [-9.99 * cosine, -9.99 * sine, 1.0]]);
    let sandbox = model(drawing("", &(circle("A", [0.0, 0.0, 10.0]) + &inner)), &["A"], "mesh.size = 2");
    // A chord sags by an eighth of the thickness at most, and cuts off two thirds of that on average.
    assert_near(figure(&check(&sandbox, "model.toml"), "/area"), PI * (100.0 - 9.99 * 9.99), 1.0 / 12.0);
}

#[test]
fn layers_that_miss_by_a_hairline_are_joined_and_by_a_little_more_are_named() {
    for (gap, warning, fragments) in
        [(5e-4, "closed hairline gaps", 1), (5e-3, "misses the outline of `B` by 0.005", 2)]
    {
        let entities = rectangle("A", [2.0, gap, 8.0, 4.0]) + &rectangle("B", [0.0, -4.0, 10.0, 0.0]);
        let sandbox = model(drawing("", &entities), &["A", "B"], "mesh.size = 1");
        sandbox.goaf("run model.toml --out out --max-steps 1").expect(0, &[warning]);
        assert_eq!(sandbox.summary("out")["fragments"], fragments);
    }
}

#[test]
fn a_thicket_of_crossing_lines_is_described() {
    // Multiples of irrational numbers scatter the ends evenly, so that many crossings lie within a hairline.
    let ends = |index: u32| [2.0_f64, 3.0].map(|root| (f64::from(index * index) * root.sqrt()).fract());
    let traces: Vec<[[f64; 2]; 2]> =
        (1..=200).map(|index| [[0.0, 0.02 * ends(index)[0]], [1.0, 0.02 * ends(index)[1]]]).collect();
    let found = describe(drawing("", &traces.iter().map(|ends| lines("A", ends)).collect::<String>()));
    assert_eq!(found["traces"], traces.len());
    assert_near(
        figure(&found, "/length"),
        traces.iter().map(|[from, to]| (to[1] - from[1]).hypot(1.0)).sum(),
        1e-9,
    );
}

#[test]
fn traces_come_from_a_layer_and_a_run_keeps_its_drawing() {
    let entities = rectangle("A", [0.0, 0.0, 8.0, 8.0])
        + &circle("A", [6.0, 2.0, 1.0])
        + &lines("Faults", &[[0.0, 6.0], [8.0, 6.0], [0.0, 6.0]])
        + &record("ARC", "8=Faults 10=0 20=0 40=4 50=0 51=90");
    let keys = "mesh.size = 0.5\ngravity = [0, -10]\noutput.frames = 0\njoint_traces = [{ file = 'a.dxf', layer = 'FAULTS' }]
        stage = [{ duration = 0.005, fix = [{ on = 'A.bottom', axes = 'xy' }] }]";
    let sandbox = model(drawing("", &entities), &["A"], keys);
    let described = check(&sandbox, "a.dxf");
    assert_eq!(described["traces"], 4);
    assert_near(figure(&described, "/length"), 32.0 + TAU + 8.0 + TAU, 1e-5);
    assert_near(
        figure(&check(&sandbox, "model.toml --set region.A.initial_stress.k0=1"), "/joint_length"),
        8.0 + TAU,
        0.002,
    );

    sandbox.goaf("run model.toml --out whole").expect(0, &["doubled lines"]);
    assert_eq!(sandbox.summary("whole")["fragments"], 3);
    sandbox.succeed("run model.toml --out parts --max-steps 5");
    std::fs::remove_file(sandbox.path("a.dxf")).unwrap();
    sandbox.succeed("resume parts");
    assert_eq!(sandbox.results("parts"), sandbox.results("whole"));
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn a_polygon_of_shuffled_lines_with_hairline_gaps_has_its_area(
        corners in prop::collection::vec((1.0..3.0, any::<u8>(), -3e-5..3e-5), 5..12),
        origin in prop::sample::select(vec![0.0, 5e6]),
    ) {
        let (count, turn) = (corners.len(), TAU / corners.len() as f64);
        let corner = |index: usize, miss: f64| {
            let (radius, (sine, cosine)): (f64, _) = (corners[index % count].0, (turn * index as f64).sin_cos());
            [origin + radius * cosine + miss, origin + radius * sine - miss]
        };
        let mut sides: Vec<(u8, String)> = (corners.iter().enumerate())
            .map(|(index, &(_, order, miss))| {
                let mut ends = [corner(index, 0.0), corner(index + 1, miss)];
                ends.rotate_left(usize::from(order % 2));
                (order, lines("A", &ends))
            })
            .collect();
        sides.sort();
        let area: f64 = (0..count).map(|index| 0.5 * turn.sin() * corners[index].0 * corners[(index + 1) % count].0).sum();
        let sandbox = model(drawing("", &sides.into_iter().map(|side| side.1).collect::<String>()), &["A"], "mesh.size = 1");
        assert_near(figure(&check(&sandbox, "model.toml"), "/area"), area, 2e-4);
    }

    #[test]
    fn a_damaged_drawing_is_read_or_refused_and_never_crashes(
        changes in prop::collection::vec((any::<prop::sample::Index>(), "-?[0-9]{1,2}|1e-?[0-9]{1,2}|ARC|HATCH|"), 1..4),
    ) {
        let entities = ring("A", &[[0.0, 0.0, 0.3], [9.0, 0.0, 0.0], [9.0, 9.0, -0.2], [0.0, 9.0, 0.0]])
            + &circle("A", [3.0, 3.0, 1.0])
            + &record("ELLIPSE", "8=A 10=6 20=6 11=1 21=1 40=0.5")
            + &record("SPLINE", "8=A 70=1 71=3 11=6 21=1 11=8 21=2 11=6 21=3");
        let text = drawing("", &entities);
        let mut lines: Vec<&str> = text.lines().collect();
        changes.iter().for_each(|(index, word)| *index.get_mut(&mut lines) = word);
        let sandbox = model(lines.join("\n"), &["A"], "");
        for file in ["a.dxf", "model.toml"] {
            let outcome = sandbox.goaf(&format!("check {file} --json"));
            prop_assert!(matches!(outcome.code, Some(0 | 2)) && !outcome.stdout.contains("\"area\": null"), "{outcome:?}");
        }
    }
}
