//! `goaf fit`, and measured files as laboratories save them.

use std::path::Path;

use crate::common::{Sandbox, assert_near};
use crate::laboratory::SAND;

fn cemented(scale: [f64; 5]) -> String {
    let [young, friction, structure, destructuring, r1] =
        [0, 1, 2, 3, 4].map(|index| scale[index] * [7e7, 35.0, 0.9, 2.3, 4e5][index]);
    format!(
        "[material.c]\nmodel = 'cemented-sand'\nbond_fraction = 0.011\nstructure = {structure}\ndestructuring = {destructuring}
        matrix = {{ model = 'mohr-coulomb', young = {young:?}, poisson = 0.2, cohesion = 0, friction = {friction} }}
        bond = {{ young = 8e9, poisson = 0.2, law = 'linear', r0 = 1e4, r1 = {r1:?} }}\n"
    )
}

#[test]
fn a_fit_recovers_known_parameters_from_noisy_curves() {
    let sandbox = Sandbox::new();
    let tests = |more: &dyn Fn(u32) -> String| -> String {
        [50, 200, 600].map(|cell| format!("[[test]]\nname = 't{cell}'\nmaterial = 'c'\nkind = 'triaxial'\nconfining = '{cell} kPa'\n{}\n", more(cell))).concat()
    };
    sandbox.write("true.toml", cemented([1.0; 5]) + &tests(&|_| "axial_strain = 0.08\nsteps = 400".into()));
    sandbox.succeed("lab true.toml --out true");
    let mut seed = 1_u32;
    let mut noise = || {
        seed = seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        1.0 + 0.02 * (f64::from(seed) / f64::from(u32::MAX) - 0.5)
    };
    for cell in [50, 200, 600] {
        let [strains, volumes, stresses] = ["axial_strain", "volumetric_strain", "q"]
            .map(|name| sandbox.column(&format!("true/t{cell}.csv"), name));
        let rows: String = (0..strains.len())
            .map(|row| format!("{},{},{}\n", strains[row], volumes[row] * noise(), stresses[row] * noise()))
            .collect();
        sandbox.write(&format!("t{cell}.csv"), format!("axial_strain,volumetric_strain,q\n{rows}"));
    }
    let keys = ["matrix.young", "matrix.friction", "structure", "destructuring", "bond.r1"]
        .map(|key| format!("material.c.{key}"));
    let measured = tests(&|cell| format!("data = 't{cell}.csv'"));
    sandbox
        .write("fit.toml", format!("fit.free = {keys:?}\n{}{measured}", cemented([1.3, 0.7, 1.3, 0.7, 1.3])));
    sandbox.succeed("fit fit.toml --out out");
    let summary = sandbox.summary("out");
    for (key, expected) in keys.iter().zip([7e7, 35.0, 0.9, 2.3, 4e5]) {
        let [value, error] = ["parameters", "uncertainties"].map(|part| summary[part][key].as_f64().unwrap());
        assert_near(value, expected, 0.02);
        assert!(
            error < 0.02 * expected && (value - expected).abs() < 6.0 * error + 2e-3 * expected,
            "{key}: {value} +- {error}"
        );
    }

    sandbox.write("pasted.toml", [sandbox.read("out/fitted.toml"), measured.into_bytes()].concat());
    sandbox.succeed("lab pasted.toml --out pasted");
    assert_eq!(sandbox.read("pasted/t50.csv"), sandbox.read("out/t50.csv"));
}

#[test]
fn a_fit_keeps_its_bounds_and_says_what_the_data_cannot_tell() {
    let sandbox = Sandbox::new();
    let rows: String = (0..=20)
        .map(|row| format!("{},{}\n", 0.1 * f64::from(row), (40.0 * f64::from(row)).min(300.0)))
        .collect();
    sandbox.write("a.csv", format!("strain (%),q (kPa)\n{rows}"));
    sandbox.write("a.toml", format!(
        "{SAND}test = [{{ name = 't', material = 'sand', kind = 'triaxial', confining = 1e5, data = 'a.csv' }}]
        fit.free = ['material.sand.cohesion', 'material.sand.friction', 'material.sand.dilation', 'material.sand.young']
        fit.bounds = {{ 'material.sand.young' = ['45 MPa', '80 MPa'] }}"
    ));
    let report = sandbox.succeed("fit a.toml --out out").stdout;
    for words in [
        "`material.sand.cohesion` and `material.sand.friction` cannot be told apart",
        "do not depend on `material.sand.dilation`",
        "young` has run to its bound",
    ] {
        assert!(report.contains(words), "{report}");
    }
    assert!(
        (45e6..45.3e6)
            .contains(&sandbox.summary("out")["parameters"]["material.sand.young"].as_f64().unwrap())
    );
}

const CLEAN: &str =
    "eps_a [%],eps_v [%],q [kPa]\n0,0,0\n0.25,0.125,125.5\n0.5,0.2,230.25\n1,0.05,240\n2,-0.4,1234.5\n";

/// Runs a test beside `data`, and returns how it ended with its misfits.
fn read(data: impl AsRef<[u8]>, keys: &str) -> (crate::common::Outcome, Vec<f64>) {
    let sandbox = Sandbox::new();
    sandbox.write("lab/a.csv", data);
    sandbox.write("lab/a.toml", format!("{SAND}[[test]]\nname = 't'\nmaterial = 'sand'\nkind = 'triaxial'\nconfining = 1e5\ndata = 'a.csv'\n{keys}"));
    let outcome = sandbox.goaf("lab lab/a.toml --out out");
    let misfits = (outcome.code == Some(0)).then(|| {
        ["q", "volumetric_strain"]
            .map(|name| sandbox.summary("out")["tests"][0]["misfit"][name].as_f64().unwrap())
    });
    (outcome, misfits.map(Vec::from).unwrap_or_default())
}

#[test]
fn a_file_as_laboratories_save_it_reads_as_the_clean_one() {
    let (body, european) = (CLEAN.split_once('\n').unwrap().1, CLEAN.replace(',', ";").replace('.', ","));
    let stacked: String = ["A", "B"]
        .iter()
        .flat_map(|id| {
            body.lines().map(move |line| format!("{id},{line}{}\n", if *id == "A" { "1" } else { "" }))
        })
        .collect();
    let variants: Vec<(Vec<u8>, &str)> = vec![
        (format!("\u{feff}{}", CLEAN.replace('\n', "\r\n")).into(), ""),
        (format!("\u{feff}{}", CLEAN.replace(',', "\t")).encode_utf16().flat_map(u16::to_le_bytes).collect(), ""),
        ([b"Pr\xfcfung 7;20;2019\n\n", european.as_bytes(), b"\nMaximum;0,2;1234,5\n"].concat(), ""),
        (european.replace("1234,5", "1.234,5").replace(';', "\t").into(), ""),
        (CLEAN.replace(',', " ").replace("\n1 ", "\n\n1   ").into(), ""),
        (format!("\"{}", european.replace(';', "\",\"").replace('\n', "\"\n\"")).into(), ""),
        (format!("Axial strain,Volumetric strain,Deviator stress\n%,%,kPa\n{body}").into(), ""),
        (format!("eps_a eps_v q\n% % kPa\n{}", body.replace(',', " ")).into(), ""),
        (format!("% {CLEAN}").into(), ""),
        (format!("{CLEAN}Peak values\n2,0.2,1234.5\n").into(), ""),
        (format!("\"Axial\nstrain\n(%)\",Vol. strain %,Deviator stress kN/m²\n{body}").into(), ""),
        (CLEAN.replace("[kPa]", "（K Pa）").replace("240", "２４０").into(), ""),
        (format!("# Axial strain (%)   Volume strain (%)   q (kPa)\n{}", body.replace(',', "   ")).into(), ""),
        (format!("Test,εa (%),εv (%),q_kPa\n{stacked}").into(), "select = 'B'"),
        (body.into(), "columns = { axial_strain = 1, volumetric_strain = 2, q = 3 }\nunits = { axial_strain = '%', volumetric_strain = '%', q = 'kPa' }"),
        ("q (MPa),eps1 (-),epsv (-)\n0,0,0\n-0.1255,-0.0025,-0.00125\n-0.23025,-0.005,-0.002\n-0.24,-0.01,-5E-4\n-1.2345,-0.02,0.004\n".into(), ""),
        ("eps_a [%],eps_v [%],q [kPa]\n0,0,0\n0.25,-0.125,125.5\n0.3,,NaN\n0.5,-0.2,230.25\n1,-0.05,240\n2,0.4,1234.5\n".into(), "contraction = 'negative'"),
    ];
    let clean = read(CLEAN, "").1;
    for (data, keys) in variants {
        let (outcome, misfits) = read(&data, keys);
        assert!(
            outcome.stdout.contains("read a.csv: 5 rows"),
            "{}\n{outcome:?}",
            String::from_utf8_lossy(&data)
        );
        (0..2).for_each(|quantity| assert_near(misfits[quantity], clean[quantity], 1e-9));
    }
}

#[test]
fn what_a_file_leaves_open_is_refused_with_the_key_that_settles_it() {
    let body = CLEAN.split_once('\n').unwrap().1;
    for (data, words) in [
        (CLEAN.replace(" [kPa]", ""), "units = { q"),
        (CLEAN.replace("eps_a [%]", "axial_strain"), "units = { axial_strain"),
        (CLEAN.replace("0.125", "-0.125").replace("0.2,", "-0.2,"), "contraction ="),
        ("eps_a [%];q [kPa]\n0;0\n1;1,250\n2;2,500\n".into(), "decimal ="),
        (body.into(), "columns ="),
        (format!("{CLEAN}{body}"), "several tests"),
        (CLEAN.replace("eps_v [%]", "deviator [kPa]"), "could both be `q`"),
        (CLEAN.replace("230.25", "23O.25"), "line 4"),
        (CLEAN.replace("-0.4", "(0.4)"), "line 6"),
        (CLEAN.replace("2,-0.4,1234.5", "2,0.4-,1234.5*"), "line 6"),
        (
            format!(
                "id,{}",
                CLEAN
                    .replace("\n0,", "\nA,0,")
                    .replace("\n0.", "\nA,0.")
                    .replace("\n1", "\nB,1")
                    .replace("\n2", "\nB,2")
            ),
            "`select`",
        ),
    ] {
        read(data, "").0.expect(2, &["a.csv", words]);
    }
}

#[test]
fn public_laboratory_files_are_read_as_they_stand_and_fitted() {
    let Some(shared) = std::env::var_os("GOAF_TEST_DATA") else {
        return eprintln!("skipped: GOAF_TEST_DATA is not set");
    };
    let sandbox = Sandbox::new();
    for folder in
        [Path::new(&shared).join("data/lab"), Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/fits")]
    {
        for entry in std::fs::read_dir(folder).unwrap().flatten() {
            sandbox.write(entry.file_name().to_str().unwrap(), std::fs::read(entry.path()).unwrap());
        }
    }
    // The rows and the peaks are those that the files' sources give.
    for (name, rows, peak) in [
        ("karlsruhe", 201, Some(249e3)),
        ("hochstetten-triaxial", 20, Some(404e3)),
        ("hochstetten-oedometer", 13, None),
        ("pysigmap", 27, None),
    ] {
        assert!(
            sandbox
                .succeed(&format!("fit {name}.toml --out out --force"))
                .stdout
                .contains(&format!(": {rows} rows"))
        );
        let test = &sandbox.summary("out")["tests"][0];
        assert!(
            test["misfit"].get("q").or(test["misfit"].get("void_ratio")).unwrap().as_f64().unwrap() < 0.1,
            "{test}"
        );
        peak.into_iter().for_each(|peak| assert_near(test["peak_q"].as_f64().unwrap(), peak, 0.1));
    }
}

#[test]
fn scatter_does_not_hide_which_way_the_volume_goes() {
    let file = |sign: f64| {
        let row = |row: u32| {
            let (strain, scatter) = (0.1 * f64::from(row), 0.05 * f64::from(row * row + 2).sin());
            format!(
                "{strain},{},{}\n",
                sign * ((0.5 * strain).min(0.7 - 0.4 * strain) + scatter),
                100.0 * strain.min(2.0)
            )
        };
        format!("eps_a [%],eps_v [%],q [kPa]\n{}", (0..80).map(row).collect::<String>())
    };
    read(file(1.0), "").0.expect(0, &[]);
    read(file(-1.0), "").0.expect(2, &["contraction ="]);
}

#[test]
fn data_that_may_mean_something_else_are_called_out() {
    read("eps_a [%],q [kPa],eps_v [%]\n0,0,0\n-1,-60,-0.1\n-2,-70,0\n", "")
        .0
        .expect(0, &["negative for extension"]);
    read("eps_a [%],q [kPa],eps_v [%]\n1,0,0\n2,60,0.1\n3,70,0\n", "").0.expect(0, &["starts at 1 %"]);
    let sandbox = Sandbox::new();
    sandbox.write(
        "a.csv",
        "eps_a [%],q [kPa],sig3 [kPa],Pore pressure [kPa]\n0,0,400,300\n1,60,400,300\n2,70,400,300\n",
    );
    sandbox.write(
        "a.toml",
        format!("{SAND}[[test]]\nname = 't'\nmaterial = 'sand'\nkind = 'triaxial'\ndata = 'a.csv'"),
    );
    sandbox.goaf("lab a.toml").expect(2, &["total or effective", "`confining`"]);
    let path = "lab cemented-sand-rotta --set test.ISO(0)100-6000.pressure=[1e6,0]";
    sandbox.goaf(path).expect(2, &["pressure goes to 0"]);
}
