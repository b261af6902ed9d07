//! What the columns of a measured file mean: total or effective, their signs, and where they start.

use crate::common::{Sandbox, assert_near};

/// Fits one key of a material to `data`. Returns its value, and all that was said.
fn fit(material: &str, test: &str, key: &str, data: &str) -> (f64, String) {
    let sandbox = Sandbox::new();
    sandbox.write("a.csv", data);
    sandbox.write(
        "a.toml",
        format!(
            "material.m = {{ {material} }}\nfit.free = ['material.m.{key}']
            test = [{{ name = 't', material = 'm', data = 'a.csv', {test} }}]"
        ),
    );
    let outcome = sandbox.succeed("fit a.toml --out out");
    (
        sandbox.summary("out")["parameters"][format!("material.m.{key}")].as_f64().unwrap(),
        outcome.stdout + &outcome.stderr,
    )
}

const ELASTIC: &str = "model = 'elastic', young = 2e7, poisson = 0.25";
const SAND: &str = "model = 'mohr-coulomb', young = 3e7, poisson = 0.25, cohesion = 0, friction = 33";

#[test]
fn an_undrained_test_with_no_back_pressure_has_a_total_axial_stress() {
    // With G = 12 MPa, q is 3 G times the strain, and the pore pressure a third of that.
    let rows = "0,100,100,0\n0.1,136,100,12\n0.2,172,100,24\n0.3,208,100,36\n";
    for (axial, pore, is_doubtful) in [
        ("Axial stress", "Pore pressure", true),
        ("Axial stress", "u2", true),
        ("Axial stress, total", "Pore pressure", false),
    ] {
        let data = format!("Axial strain (%),\"{axial} (kPa)\",Cell pressure (kPa),{pore} (kPa)\n{rows}");
        let (young, said) = fit(ELASTIC, "kind = 'undrained'", "young", &data);
        assert_near(young, 3e7, 1e-4);
        assert_eq!(said.contains("could be total or effective"), is_doubtful, "{said}");
    }
}

#[test]
fn other_columns_show_which_stress_is_effective_and_which_is_the_pore_pressure() {
    // The same soil. Its effective p stays at 100 kPa.
    for (test, data) in [
        ("confining = 1e5", "eps_a [%],q [kPa],p [kPa],du [kPa]\n0,0,100,0\n0.1,36,100,12\n0.2,72,100,24\n"),
        ("confining = 1e5", "eps_a [%],q [kPa],p [kPa],du [kPa]\n0,0,100,0\n0.1,36,112,12\n0.2,72,124,24\n"),
        ("", "eps_a [%],sig1 [kPa],cell [kPa],u [kPa]\n0,100,109,9\n0.1,124,109,21\n0.2,148,109,33\n"),
        (
            "",
            "eps_a [%],q [kPa],cell [kPa],u_b [kPa],u [kPa]\n0,0,400,300,300\n0.1,36,400,300,312\n0.2,72,400,300,324\n",
        ),
        (
            "",
            "eps_a [%],q [kPa],cell [kPa],U2 [mm],u [kPa]\n0,0,400,0,300\n0.1,36,400,1,312\n0.2,72,400,2,324\n",
        ),
    ] {
        let (young, said) = fit(ELASTIC, &format!("kind = 'undrained', {test}"), "young", data);
        assert_near(young, 3e7, 1e-4);
        assert!(said.contains("misfit in p: 0.0 %") && !said.contains("warning"), "{said}");
    }
}

#[test]
fn a_tension_test_may_begin_with_a_load() {
    let data = "Axial strain (%),Axial stress (kPa)\n-0.1,-30\n-0.5,-150\n-1,-300\n";
    assert_near(fit(ELASTIC, "kind = 'unconfined', axial_strain = -0.01", "young", data).0, 3e7, 1e-4);
}

#[test]
fn an_oedometer_counts_its_strain_from_the_stress_that_it_starts_at() {
    // The oedometer modulus is 1.2 E.
    let data = "Axial strain (%),Axial stress (kPa)\n0.25,120\n0.5,240\n0.75,360\n1,480\n";
    assert_near(fit(ELASTIC, "kind = 'oedometer'", "young", data).0, 4e7, 1e-4);
}

#[test]
fn an_extension_test_reads_the_same_with_tension_positive() {
    // It fails where the axial stress is a third of the radial one.
    for sign in [1.0, -1.0] {
        let row =
            |(strain, axial): (f64, f64)| format!("{},{},{}\n", sign * strain, sign * axial, sign * 300.0);
        let rows =
            [(0.0, 300.0), (-0.2, 240.0), (-0.4, 180.0), (-1.0, 100.0), (-2.0, 100.0)].map(row).concat();
        let data = format!("Axial strain (%),Axial stress (kPa),Radial stress (kPa)\n{rows}");
        assert_near(fit(SAND, "kind = 'triaxial', axial_strain = -0.02", "friction", &data).0, 30.0, 1e-3);
    }
}

#[test]
fn a_file_that_belies_its_test_is_warned_of() {
    let clay = "model = 'cam-clay', kappa = 0.02, lambda = 0.2, critical_slope = 1, poisson = 0.3, void_ratio = 1, preconsolidation = 1e5";
    for (material, test, key, data, words) in [
        (
            ELASTIC,
            "kind = 'triaxial', confining = 1e5",
            "young",
            "eps_a [%],q [kPa],p' [kPa]\n0,0,200\n0.1,30,210\n0.2,60,220\n",
            "starts at 200 kPa",
        ),
        (
            ELASTIC,
            "kind = 'triaxial'",
            "young",
            "eps_a [%],q [kPa],p' [kPa]\n0,0,100\n0.1,60,100\n0.2,120,100\n",
            "radial stress changes by -40 kPa",
        ),
        (
            ELASTIC,
            "kind = 'undrained'",
            "young",
            "eps_a [%],q [kPa],Cell pressure (kPa),Excess pore pressure (kPa)\n0,0,400,0\n0.1,30,400,10\n0.2,60,400,20\n",
            "no back pressure",
        ),
        (
            clay,
            "kind = 'oedometer'",
            "lambda",
            "Axial strain (%),Axial stress (kPa)\n0,100\n7,200\n14,400\n21,800\n",
            "logarithmic",
        ),
    ] {
        let said = fit(material, test, key, data).1;
        assert!(said.contains(words), "{said}");
    }
}

#[test]
fn a_fitted_material_keeps_its_switches() {
    let sandbox = Sandbox::new();
    sandbox.write("a.csv", "eps_a [%],q [MPa]\n0,0\n0.01,3\n0.02,6\n");
    sandbox.write(
        "a.toml",
        "material.m = { model = 'smeared-crack', young = 2e10, poisson = 0.2, tensile_strength = 3e6, fracture_energy = 100, splits = true }
        fit.free = ['material.m.young']
        test = [{ name = 't', material = 'm', kind = 'unconfined', data = 'a.csv' }]",
    );
    sandbox.succeed("fit a.toml --out out");
    assert!(String::from_utf8(sandbox.read("out/fitted.toml")).unwrap().contains("splits = true"));
}
