//! How far a run has come, in figures and in words.

use std::fmt;

/// A stage's name is cut to this many characters, to keep the line short.
const NAME_CHARS: usize = 30;

/// How far a run has come. It displays as one line.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress<'a> {
    /// The present stage's name.
    pub stage: &'a str,
    /// Over all stages.
    pub steps: u64,
    /// Simulated so far.
    pub time: f64,
    /// To be simulated in all.
    pub duration: f64,
    /// Pieces that are not bonded to each other. While a large model runs, they are counted less often than this is told.
    pub fragments: usize,
    /// In a stage that runs until equilibrium: the unbalanced share of the loads.
    pub unbalance: Option<f64>,
    /// In an implicit stage: the share of its changes that has been made.
    pub load_factor: Option<f64>,
    /// Of Newton's method, in the present stage.
    pub iterations: u64,
    /// In a search for the factor of safety: the factor that is being tried.
    pub trial_factor: Option<f64>,
}

impl fmt::Display for Progress<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Self { stage, steps, time, duration, fragments, iterations, .. } = *self;
        let stage: String = stage.chars().filter(|letter| !letter.is_control()).take(NAME_CHARS).collect();
        let pieces = format!("{fragments} fragment{}", if fragments == 1 { "" } else { "s" });
        match (self.trial_factor, self.load_factor, self.unbalance) {
            (Some(factor), ..) => write!(out, "{stage}: trying a factor of {factor:.3}, step {steps}"),
            (_, Some(factor), _) if time > 0.0 && time < duration => {
                write!(out, "{stage}: {time:.3e} of {duration:.3e} s, load factor {factor:.4}, step {steps}")
            }
            (_, Some(factor), _) => {
                write!(out, "{stage}: load factor {factor:.4}, step {steps}, {iterations} iterations")
            }
            (.., Some(unbalance)) => {
                write!(out, "{stage}: settling, step {steps}, unbalance {unbalance:.1e}, {pieces}")
            }
            _ => {
                let decimals = (2.0 - duration.log10().floor()).clamp(0.0, 12.0) as usize;
                write!(out, "{stage}: {time:.decimals$} of {duration:.decimals$} s, {pieces}")
            }
        }
    }
}
