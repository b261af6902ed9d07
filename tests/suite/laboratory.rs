//! `goaf lab`.

use crate::common::{Sandbox, assert_near};

pub const SAND: &str = "material.sand = { model = 'mohr-coulomb', young = 5e7, poisson = 0.25, cohesion = 1e4, friction = 30, dilation = 10 }\n";

pub fn peak(sandbox: &Sandbox, test: &str) -> f64 {
    sandbox.column(&format!("out/{test}.csv"), "q").into_iter().fold(0.0, f64::max)
}

/// Checks each row of a reference table against the test that it names, by interpolation.
fn compare(sandbox: &Sandbox, table: &str) {
    let names: Vec<&str> = table.lines().next().unwrap().split(',').collect();
    for row in table.lines().skip(1).map(|line| line.split(',').collect::<Vec<_>>()) {
        let column = |index: usize| sandbox.column(&format!("out/{}.csv", row[0]), names[index]);
        let (driver, at) = (column(1), row[1].parse::<f64>().unwrap());
        let after = driver.partition_point(|&value| value < at).clamp(1, driver.len() - 1);
        let share = (at - driver[after - 1]) / (driver[after] - driver[after - 1]);
        for (index, expected) in row.iter().enumerate().skip(2) {
            let values = column(index);
            assert_near(
                values[after - 1] + share * (values[after] - values[after - 1]),
                expected.parse().unwrap(),
                0.005,
            );
        }
    }
}

#[test]
fn the_thesis_tests_match_an_independent_integration() {
    let sandbox = Sandbox::new();
    sandbox.succeed("lab cemented-sand-rotta --out out");
    compare(&sandbox, include_str!("../reference/sand_isotropic.csv"));
    let table = include_str!("../reference/sand_triaxial.csv");
    for (file, peaks) in [
        ("clough", [("TX(2)-103", 551.3), ("TX(4)-103", 913.1)]),
        ("dalla-rosa", [("TX(2)-250", 944.5), ("TX(2)-500", 1555.6)]),
    ] {
        for (steps, share) in [(100, 0.02), (2000, 5e-4)] {
            let sets = peaks.map(|(test, _)| format!("--set test.{test}.steps={steps}")).join(" ");
            sandbox.succeed(&format!("lab cemented-sand-{file} --out out --force {sets}"));
            peaks
                .iter()
                .for_each(|&(test, expected)| assert_near(peak(&sandbox, test), 1e3 * expected, share));
        }
        let own = table
            .lines()
            .filter(|line| line.starts_with("test") || peaks.iter().any(|peak| line.starts_with(peak.0)));
        compare(&sandbox, &own.collect::<Vec<_>>().join("\n"));
    }
}

#[test]
fn every_kind_of_test_gives_its_closed_form() {
    let sandbox = Sandbox::new();
    sandbox.write("a.toml", format!(
        r#"{SAND}material.stone = {{ model = "elastic", young = 1e9, poisson = 0.25 }}
        test = [
            {{ name = "drained", material = "sand", kind = "triaxial", confining = 1e5, axial_strain = [0.02, 0.018, 0.05], steps = 7 }},
            {{ name = "free", material = "sand", kind = "unconfined", axial_strain = 0.02, steps = 1 }},
            {{ name = "plane", material = "sand", kind = "biaxial", confining = 1e5, axial_strain = 0.03 }},
            {{ name = "wet", material = "stone", kind = "undrained", confining = 1e5, axial_strain = 0.001 }},
            {{ name = "round", material = "stone", kind = "isotropic", confining = 1e5, pressure = [5e5, 3e5] }},
            {{ name = "ring", material = "stone", kind = "oedometer", pressure = 1.2e6 }},
            {{ name = "path", material = "stone", kind = "strain-path", strains = [[1e-3, 0, 0, 0], [0, 0, 0, 1e-3]] }},
        ]"#
    ));
    sandbox.succeed("lab a.toml --out out");
    let cohesive = 2e4 * 3.0_f64.sqrt();
    for (test, column, expected) in [
        ("drained", "q", 2e5 + cohesive),
        ("free", "q", cohesive),
        ("plane", "q", 2e5 + cohesive),
        ("wet", "q", 1.2e6),
        ("wet", "pore_pressure", 4e5),
        ("round", "volumetric_strain", 3e-4),
        ("ring", "axial_strain", 1e-3),
        ("path", "sxy", 4e5),
    ] {
        assert_near(*sandbox.column(&format!("out/{test}.csv"), column).last().unwrap(), expected, 1e-8);
    }
    let (strains, stresses) =
        (sandbox.column("out/drained.csv", "axial_strain"), sandbox.column("out/drained.csv", "q"));
    assert_eq!(strains.len(), 8);
    assert_near(
        stresses[strains.iter().position(|strain| (strain - 0.018).abs() < 1e-12).unwrap()],
        1e5 + cohesive,
        1e-8,
    );
}

#[test]
fn every_built_in_study_runs_and_a_sweep_varies_its_key() {
    let sandbox = Sandbox::new();
    for study in ["damage-study", "soil-softening-study", "cemented-sand-study"] {
        assert_eq!(sandbox.succeed(&format!("lab {study} --out out --force")).stderr, "");
    }
    assert_near(peak(&sandbox, "TX1-1"), 5e5, 1e-8);
    assert!((1..4).all(|case| peak(&sandbox, &format!("TX1-{}", case + 1)) > peak(&sandbox, &format!("TX1-{case}"))));
    assert!(sandbox.path("out/TX1-sweep.png").exists() && !sandbox.path("out/cohesion-1.csv").exists());
}

#[test]
fn cement_by_weight_is_converted_by_equation_3_4() {
    let sandbox = Sandbox::new();
    let text = goaf::Builtin::named("cemented-sand-clough").unwrap().text;
    // Eq. 3.4a for a fraction of 0.011, a void ratio of 0.6, and equal densities.
    let by_weight = format!("cement_content = {}\nvoid_ratio = 0.6\ngravity_ratio = 1", 0.011 * 1.6 / 0.989);
    sandbox.write("a.toml", text.replace("bond_fraction = 0.011", &by_weight));
    sandbox.succeed("lab a.toml --out out");
    assert_near(peak(&sandbox, "TX(2)-103"), 551.3e3, 5e-4);
}

#[test]
fn bad_laboratory_files_are_refused_and_a_failed_test_keeps_its_rows() {
    let sandbox = Sandbox::new();
    sandbox.write("a.toml", format!("{SAND}test = [{{ name = 't', material = 'sand', kind = 'triaxial', confining = 1e5, axial_strain = 0.1 }}]"));
    for (set, words) in [
        ("test.t.name=../up", "cannot name a file"),
        ("test.t.axial_strain=10", "out of range"),
        ("test.t.pressure=1e5", "takes no `pressure`"),
        ("test.t.kind=isotropic", "takes no `axial_strain`"),
        ("test.t.sweep={key='material.sand.fiction',values=[1]}", "did you mean `friction`"),
        ("test.t.data=none.csv", "none.csv"),
        ("fit.free=['material.sand.hardening']", "first guess"),
    ] {
        sandbox.goaf(&format!("lab a.toml --set {set}")).expect(2, &[words]);
    }
    sandbox.goaf("fit a.toml").expect(2, &["nothing to fit"]);
    sandbox.goaf("run a.toml").expect(2, &["goaf lab"]);
    sandbox.goaf("lab footing").expect(2, &["goaf run"]);
    sandbox.write("mine/t.csv", "measured");
    sandbox.goaf("lab a.toml --out mine --force").expect(2, &["not from an earlier run"]);

    let crushed = "--set material.sand={model='damage',young=1e9,poisson=0,law='linear',r0=1e3,r1=0} --set test.t={material='sand',kind='oedometer',pressure=2e6}";
    sandbox.goaf(&format!("lab a.toml --out out {crushed}")).expect(1, &["can carry no more"]);
    assert_near(peak(&sandbox, "t"), 2e12_f64.sqrt(), 0.01);
    sandbox.goaf("lab a.toml --out out").expect(2, &["already holds results"]);
}
