//! `block-caving-quick`. It takes a while, so the tutorial's run of it serves the checks of the whole.

use crate::common::{Sandbox, assert_near};

pub fn assert_that_it_caved(sandbox: &Sandbox, folder: &str) {
    let summary = sandbox.summary(folder);
    let figure = |pointer: &str| summary.pointer(pointer).unwrap().as_f64().unwrap();
    assert!(figure("/energy/error") < 0.01 && figure("/max_penetration") < 0.05 * 2.0);
    assert!(!summary["warnings"].to_string().contains("have shed"));
    assert_near(figure("/mass"), 3100.0 * (200.0 * 100.0 + 40.0 * 3.0), 1e-12);
    assert!(figure("/probes/roof_uy") < -2.0 && figure("/probes/abutment_syy") < -15.2e6);

    let [mass, size, vy] =
        ["mass", "size", "vy"].map(|name| sandbox.column(&format!("{folder}/fragments.csv"), name));
    let falling = |least: f64, most: f64| -> f64 {
        (0..mass.len())
            .filter(|&piece| vy[piece] < -1.0 && (least..most).contains(&size[piece]))
            .map(|piece| mass[piece])
            .sum()
    };
    let caved = falling(0.0, f64::INFINITY);
    assert!((0.1..0.7).contains(&(caved / figure("/mass"))), "a cave, with a roof and abutments left");
    assert!(falling(0.0, 1.9) < 0.25 * caved, "not dust");
    assert!(falling(20.0, f64::INFINITY) < 0.25 * caved, "not a plug");
}

#[test]
fn the_mine_caves_alike_on_any_threads_and_through_any_stops() {
    const END: u64 = 16_000;
    let sandbox = Sandbox::new();
    sandbox.succeed(&format!("run block-caving-quick --out unbroken --threads 2 --max-steps {END}"));
    let unbroken = sandbox.results_so_far("unbroken");
    assert!(unbroken.0["crack_length"].as_f64().unwrap() > 300.0, "{}", unbroken.0);

    let ends: Vec<u64> = (unbroken.0["stages"].as_array().unwrap().iter())
        .scan(0, |sum, stage| Some(*sum + stage["steps"].as_u64().unwrap()).inspect(|&end| *sum = end))
        .collect();
    let (settling, boundary, mid_ramp, mid_fracture) =
        (ends[0] / 2 + 3, ends[0], ends[1] + 777, ends[4] + 2001);
    sandbox.succeed(&format!("run block-caving-quick --out one --threads 1 --max-steps {settling}"));
    for (stop, threads) in [(boundary, 2), (mid_ramp, 5), (mid_fracture, 1), (mid_fracture + 1, 2)] {
        sandbox.succeed(&format!("resume one --threads {threads} --max-steps {stop}"));
        assert_eq!(
            (&sandbox.summary("one")["status"], &sandbox.summary("one")["steps"]),
            (&"stopped".into(), &stop.into())
        );
    }
    sandbox.succeed(&format!("resume one --threads 1 --max-steps {END}"));
    assert_eq!(sandbox.results_so_far("one"), unbroken);
}
