//! Slides a block at three angles of friction: `cargo run --release --example friction`.

use goaf::{Options, Run, Scenario};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    for friction in [15, 20, 25] {
        let scenario = Scenario::load("sliding-block", &[format!("contact.friction={friction}")])?;
        let run = Run::new(scenario, format!("results/friction-{friction}"), true)?;
        let summary = run.execute(&Options::default(), |_progress| {})?;
        println!("{friction} degrees: {:.3} m", summary.probes["travel"]);
    }
    Ok(())
}
