use goaf::{Error, Run};
use proptest::prelude::*;

use crate::common::{Sandbox, assert_near, seeded};

const FIXTURE: &[u8] = include_bytes!("../fixtures/checkpoint-format-1.goaf");
const ONLY: &str = "out/checkpoints/checkpoint_000000.goaf";

fn with_header(version: u32, body: &[u8]) -> Vec<u8> {
    let fields = [
        b"GOAFCKPT",
        &version.to_le_bytes()[..],
        &(body.len() as u64).to_le_bytes(),
        &crc32fast::hash(body).to_le_bytes(),
    ]
    .concat();
    [&fields, &crc32fast::hash(&fields).to_le_bytes()[..], body].concat()
}

#[test]
fn resume_falls_back_to_the_checkpoint_before_a_damaged_one() {
    let sandbox = Sandbox::with_bridge();
    sandbox.succeed("run bridge.toml --out whole");
    let damages: [fn(&mut Vec<u8>); 5] = [
        |bytes| bytes.truncate(bytes.len() / 2),
        |bytes| bytes[1000] ^= 4,
        |bytes| bytes[9] ^= 1,
        Vec::clear,
        |bytes| *bytes = b"PK\x03\x04 an archive that has nothing to do with goaf".into(),
    ];
    for damage in damages {
        sandbox.succeed("run bridge.toml --out out --force --max-steps 6000");
        let newest = sandbox.checkpoints("out").pop().unwrap();
        let mut bytes = sandbox.read(&newest);
        damage(&mut bytes);
        sandbox.write(&newest, bytes);
        sandbox.goaf("resume out").expect(0, &["skipped the damaged checkpoint", &newest[16..]]);
        assert_eq!(sandbox.results("out"), sandbox.results("whole"));
    }
}

#[test]
fn without_a_sound_checkpoint_resume_says_why_and_changes_nothing() {
    let sandbox = Sandbox::new();
    sandbox.goaf("resume out").expect(2, &["no checkpoint"]);
    let huge_length = [253, 255, 255, 255, 255, 255, 255, 0, 0];
    for (bytes, reason) in [
        (Vec::new(), "cut short"),
        (with_header(1, &huge_length), "not a goaf run"),
        (with_header(7, &FIXTURE[28..]), "newer checkpoint format version 7"),
    ] {
        sandbox.write(ONLY, &bytes);
        sandbox.goaf("resume out").expect(2, &[reason]);
        assert_eq!(sandbox.read(ONLY), bytes);
    }
}

fn replaced(bytes: &[u8], old: &str, new: &str) -> Vec<u8> {
    let at = bytes.windows(old.len()).position(|window| window == old.as_bytes()).unwrap();
    [&bytes[..at], new.as_bytes(), &bytes[at + old.len()..]].concat()
}

/// Dropping a field that a later release added could change the results.
#[test]
fn a_checkpoint_with_an_unknown_field_is_called_newer_and_left_alone() {
    let sandbox = Sandbox::new();
    sandbox.succeed("run sliding-block --out out --max-steps 10");
    let newest = sandbox.checkpoints("out").pop().unwrap();
    let later = replaced(&sandbox.read(&newest)[28..], "crack_length: f64", "crack_length: f64, heat: ()");
    sandbox.write(&newest, with_header(2, &later));
    let files = sandbox.files("out");
    sandbox.goaf("resume out").expect(2, &["newer goaf", "`heat`"]);
    assert_eq!(sandbox.files("out"), files);
}

/// The edit stands for a value that was allowed when the run began.
#[test]
fn a_stored_scenario_resumes_though_it_would_now_be_refused() {
    let sandbox = Sandbox::new();
    sandbox.goaf("check sliding-block --set contact.friction=95").expect(2, &["out of range"]);
    sandbox.write(ONLY, with_header(1, &replaced(&FIXTURE[28..], "friction = 25", "friction = 95")));
    sandbox.succeed("report out");
    sandbox.goaf("resume out --set stage.slide.duration=-1").expect(2, &["`duration` is out of range"]);
    sandbox.succeed("resume out --set title=Renamed");
    assert_near(sandbox.summary("out")["probes"]["travel"].as_f64().unwrap(), 0.4717, 0.02);
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn no_flipped_bit_or_lost_tail_goes_unnoticed(at in prop_oneof![0..40_usize, 0..FIXTURE.len()], bit in 0..9_u8) {
        let mut bytes = FIXTURE.to_vec();
        if bit < 8 { bytes[at] ^= 1 << bit } else { bytes.truncate(at) }
        let sandbox = Sandbox::new();
        sandbox.write(ONLY, bytes);
        let refused = Run::resume(sandbox.path("out"), &[]);
        prop_assert!(matches!(refused, Err(Error::Input(error)) if error.to_string().contains("damaged")));
    }
}

#[test]
fn a_finished_run_is_left_alone_though_its_last_checkpoint_is_damaged() {
    let sandbox = Sandbox::new();
    sandbox.succeed("run sliding-block --out out");
    sandbox.write(&sandbox.checkpoints("out").pop().unwrap(), "");
    let files = sandbox.files("out");
    sandbox.goaf("resume out --max-steps 1").expect(0, &["damaged"]);
    assert_eq!(sandbox.files("out"), files);
}
