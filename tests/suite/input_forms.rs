use crate::common::{BRIDGE, STONE, Sandbox, assert_near, parse, solve_scenario};

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let typed = |old: &str, new: &str| {
        assert!(BRIDGE.contains(old));
        BRIDGE.replace(old, new).into_bytes()
    };
    let slab = "[[0, 0.52], [6, 0.52], [6, 1.3], [0, 1.3]]";
    let accented =
        BRIDGE.replace("70 N/m", "70 J/m²").replace("friction = 35", "friction = \"35°\" # écrêté");
    let variants = [
        BRIDGE.into(),
        format!("\u{feff}{BRIDGE}").into_bytes(),
        utf16(&format!("\u{feff}{accented}").replace('\n', "\r\n"), u16::to_le_bytes),
        utf16(&format!("\u{feff}{BRIDGE}"), u16::to_be_bytes),
        utf16(BRIDGE, u16::to_le_bytes),
        encoding_rs::WINDOWS_1252.encode(&accented).0.into_owned(),
        typed("\n", "\r\n"),
        typed("\n", "\r"),
        typed("\n", " \t\n\n  "),
        typed(" = ", "\u{a0}=\t"),
        typed(slab, "[[6, 1.3], [6.0, 0.52], [0, 0.52], [0, 1.3], [6, 1.3]]"),
        typed("[1, 0, 5, 0.5]", "[5.0, \"50 cm\", 1e0, -0.0]"),
        typed("\"10 GPa\"", "\"10GPa\""),
        typed("\"10 GPa\"", "10_000_000_000"),
        typed("\"0.5 MPa\"", "\"0,5 N/mm²\""),
        typed("frames = 12", "frames = 12.0"),
    ];
    let sandbox = Sandbox::new();
    let results = variants.map(|bytes| {
        sandbox.write("my mine/the bridge.toml", bytes);
        let mut command = sandbox.command("run --force --max-steps 300");
        crate::common::Outcome::from(command.arg("my mine/the bridge.toml").output().unwrap()).expect(0, &[]);
        let summary = sandbox.summary("results/the bridge");
        (summary["title"].clone(), summary["state_hash"].clone())
    });
    for (index, result) in results.iter().enumerate() {
        assert_eq!(result, &("Brücke".into(), results[0].1.clone()), "variant {index}");
    }
}

#[test]
fn map_coordinates_cost_no_accuracy() {
    let [near, far] = [(0.0, 0.0), (4_500_000.0, 7_300_000.0)].map(|(x, y): (f64, f64)| {
        solve_scenario(parse(&format!(
            r#"{STONE}gravity = [0, -1e-3]
            region = [{{ name = "a", rectangle = [{x}, {y}, {}, {}], material = "stone", size = 0.5 }}]
            stage = [{{ duration = 0.01, fix = [{{ on = {{ box = [{x}, {y}, {0}, {y}] }} }}] }}]
            probe.uy = {{ at = [{}, {1}], read = "uy" }}"#,
            x + 3.0,
            y + 2.0,
            x + 1.25
        )))
    });
    assert!(near.0.probes["uy"] < -1e-10);
    assert_near(far.0.probes["uy"], near.0.probes["uy"], 1e-12);
    assert_near(far.1.column("out/fragments.csv", "x")[0], 4_500_001.5, 1e-12);
}
