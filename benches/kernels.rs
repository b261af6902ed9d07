//! Each kernel of the explicit solver, on one thread, as the profile of a run times it.

use std::time::Duration;

use criterion::{Criterion, SamplingMode, criterion_group, criterion_main};
use goaf::{Options, Run, Scenario};

/// A built-in, its overrides, the steps to take, and the kernels that it loads.
const WORKLOADS: [(&str, &[&str], u64, &[&str]); 4] = [
    ("elastic-block", &[], 200, &["elements", "integration"]),
    ("compression-specimen", &["stage.shorten.duration=0.5 ms"], 10_000, &["elements"]),
    ("block-pile", &[], 3_000, &["contact search", "contact forces"]),
    ("expanding-ring", &[], 1_000, &["fracture"]),
];

fn seconds_in(kernel: &str, scenario: &Scenario, steps: u64) -> f64 {
    let mut options = Options::default();
    (options.threads, options.max_steps, options.profile) = (Some(1), Some(steps), true);
    let folder = tempfile::tempdir().unwrap();
    let summary = Run::new(scenario.clone(), &folder, false).unwrap().execute(&options, |_| {}).unwrap();
    summary.profile.iter().find(|part| part.0 == kernel).unwrap().1
}

fn kernels(criterion: &mut Criterion) {
    for (name, overrides, steps, kernels) in WORKLOADS {
        let overrides: Vec<String> =
            overrides.iter().chain(&["output.frames=0"]).map(|&text| text.into()).collect();
        let scenario = Scenario::load(name, &overrides).unwrap();
        let mut group = criterion.benchmark_group(name);
        group.sample_size(10).sampling_mode(SamplingMode::Flat);
        group.warm_up_time(Duration::from_millis(10)).measurement_time(Duration::from_millis(500));
        for &kernel in kernels {
            group.bench_function(kernel, |bencher| {
                bencher.iter_custom(|runs| {
                    Duration::from_secs_f64((0..runs).map(|_| seconds_in(kernel, &scenario, steps)).sum())
                })
            });
        }
    }
}

criterion_group!(benches, kernels);
criterion_main!(benches);
