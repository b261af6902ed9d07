use goaf::{BUILTINS, Check, Scenario};
use proptest::prelude::*;

use crate::common::{BRIDGE, Sandbox, seeded};

fn check(text: &str) -> Result<Check, String> {
    Scenario::parse("bridge.toml", text, &[])
        .and_then(|scenario| Check::of(&scenario))
        .map_err(|error| error.to_string())
}

/// The bridge with one change, and the place that a message about it must name.
fn changed(old: &str, new: &str) -> (String, String) {
    let line = BRIDGE[..BRIDGE.find(old).unwrap()].matches('\n').count() + 1;
    (BRIDGE.replacen(old, new, 1), format!("bridge.toml:{line}:"))
}

#[test]
fn each_fault_is_reported_with_its_line_cause_and_cure() {
    let slab = "[[0, 0.52], [6, 0.52], [6, 1.3], [0, 1.3]]";
    for (old, new, words) in [
        ("young =", "yung =", "did you mean `young`"),
        ("\"10 GPa\"", "\"10 m\"", "a length, not a stress"),
        ("\"10 GPa\"", "\"10 GPas\"", "did you mean `GPa`"),
        ("\"10 GPa\"", "10 GPa", "in quotes"),
        ("poisson = 0.2", "poisson = 0.5", "below 0.5"),
        ("poisson = 0.2", "poisson = 0,2", "decimal point"),
        ("density = 2600", "density = nan", "not a finite number"),
        ("dilation = 8", "dilation = 40", "above `friction`"),
        ("size = 0.25", "size = -1", "above 0"),
        ("size = 0.25", "size = 1e-6", "about 1.139e13 elements"),
        ("frames = 12", "frames = 1e9", "at most 100000"),
        ("format = 1", "format = 2", "newer goaf"),
        ("material = \"rock\"", "material = \"rok\"", "did you mean `rock`"),
        ("\"mohr-coulomb-rankine\"", "\"mohr-colomb-rankine\"", "did you mean `mohr-coulomb-rankine`"),
        (slab, "[[0, 1], [6, 2], [6, 1], [0, 2]]", "crosses or touches itself at (3, 1.5)"),
        ("[1, 0, 5, 0.5]", "[1, 0, 5, 0]", "no area"),
        ("[1, 0, 5, 0.5]", "[1, 0, 5, 0.6]", "overlap"),
        ("\"slab.top\", value", "\"slab.topp\", value", "did you mean `top`"),
        ("\"slab.top\", value", "{ box = [7, 7, 8, 8] }, value", "selects nothing"),
        ("\"slab.top\", value", "{ point = [1, 1] }, value", "no faces"),
        ("at = [3, 1]", "at = [30, 1]", "selects nothing"),
        ("from = [2, 0.5]\nto = [2.2, 0.9]", "from = [20, 0.5]\nto = [22, 0.9]", "cuts nothing"),
        ("tolerance = 1e-3", "move = [{ on = \"slab.top\", y = 1 }]", "contradict"),
        ("\"70 N/m\"", "\"1 N/m\"\nsplitting = \"band\"", "use a mesh size of 0.0"),
        ("ramp = 0.01", "time_step = 0.001", "above the stable step"),
        ("ramp = 0.01", "ramp = 1", "longer than the stage"),
        ("[\"prop\"]", "[\"porp\"]", "unknown region"),
        ("duration = 0.1", "duration = 1e12", "steps"),
    ] {
        let (text, line) = changed(old, new);
        let message = check(&text).expect_err(new);
        assert!(
            [&line, words, "help:"].iter().all(|part| message.contains(part)),
            "{new}: no `{words}` or {line} in\n{message}"
        );
    }
}

#[test]
fn several_faults_are_reported_at_once_and_nothing_is_written() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "a.toml",
        BRIDGE.replace("poisson = 0.2", "poisson = 2").replace("ramp", "rump").replace("\"uy\"", "\"uz\""),
    );
    sandbox
        .goaf("run a.toml --set stage.fal.duration=1")
        .expect(2, &["`poisson`", "`rump`", "`uz`", "--set stage.fal", "`fall`"]);
    assert_eq!(sandbox.files("").len(), 1);
}

#[test]
fn likely_unit_slips_are_warned_of() {
    for (old, new, words) in [
        ("density = 2600", "density = 2.6", "t/m3"),
        ("\"20 kPa\"", "20", "\"20 kPa\""),
        ("cohesion = \"20 kPa\"", "friction = 0.6", "30.96 degrees"),
    ] {
        let (text, line) = changed(old, new);
        let warnings = check(&text).unwrap().warnings.concat();
        assert!(warnings.contains(&line) && warnings.contains(words), "{warnings}");
    }
    let (text, _) = changed("\"10 GPa\"", "60");
    assert!(check(&text).unwrap().warnings.concat().contains("\"60 GPa\""));
    let (text, _) = changed("\"10 GPa\"", "60\nsplitting = \"band\"");
    assert!(check(&text).unwrap_err().contains("\"60 GPa\""), "beside the snap-back that it causes");
    let part = "stage.ring.pressure=[{on={box=[0.3,100,2.4,100]},value=1}]";
    Sandbox::new()
        .goaf(&format!("check elastic-block --set {part}"))
        .expect(0, &["acts on 1 m rather than 2.1 m"]);
    Sandbox::new()
        .goaf("check sliding-block --set material.stone.young=60")
        .expect(0, &["warning", "\"60 GPa\""]);
}

#[test]
fn inputs_beyond_the_limits_are_refused() {
    let joints = format!("{BRIDGE}\n[[joint_set]]\nregion = 'slab'\ndip = 0\nspacing = 1e-8");
    assert!(check(&joints).unwrap_err().contains("joints; the limit is 1e6"));
    assert!(check(&format!("a = {}", "[".repeat(100_000))).unwrap_err().contains("not valid TOML"));
    assert!(check(&format!("{}a = 1", "a.".repeat(100_000))).unwrap_err().contains("not valid TOML"));
    let sandbox = Sandbox::new();
    sandbox.write("huge.toml", vec![b'#'; 17 << 20]);
    sandbox.goaf("check huge.toml").expect(2, &["16 MiB"]);
    sandbox.write("picture.toml", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR");
    sandbox.goaf("check picture.toml").expect(2, &["not a text file"]);
}

fn odd_value() -> impl Strategy<Value = String> {
    let odd = [
        "0",
        "-1",
        "1e308",
        "1e-320",
        "inf",
        "nan",
        "1e9",
        "-1e9",
        "1e-9",
        "3",
        "0.51",
        "[]",
        "{}",
        "\"\"",
        "true",
        "[[1]]",
        "\"1 é\"",
        "1979-05-27",
    ];
    prop_oneof![4 => prop::sample::select(odd.to_vec()).prop_map(String::from), 1 => "\\PC{0,6}"]
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn no_text_makes_the_reader_panic(text in "(\\PC|[\\[\\]{}=.,\"'\n]|region|stage|material){0,40}") {
        prop_assert!(check(&text).unwrap_err().contains("help:"));
    }

    #[test]
    fn no_damaged_scenario_makes_the_checks_panic(edits in prop::collection::vec((any::<prop::sample::Index>(), odd_value()), 1..3), which in 0..2_usize) {
        let original = [BRIDGE, BUILTINS.iter().find(|builtin| builtin.name == "sliding-block").unwrap().text][which];
        let mut words: Vec<String> = original.split_inclusive([' ', ',', '[', ']', '\n']).map(String::from).collect();
        let numbers: Vec<usize> = (0..words.len()).filter(|&word| words[word].starts_with(|first: char| first.is_ascii_digit() || first == '"')).collect();
        for (index, value) in edits {
            let word = &mut words[*index.get(&numbers)];
            *word = format!("{value}{}", word.chars().last().unwrap());
        }
        match check(&words.concat()) {
            Ok(check) => prop_assert!(check.time_step > 0.0 && check.area.is_finite()),
            Err(message) => prop_assert!(message.contains("help:")),
        }
    }
}
