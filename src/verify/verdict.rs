//! One computed figure beside the expected one.

use std::fmt;

use serde::Deserialize;

use crate::text::brief;

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(untagged, deny_unknown_fields)]
pub(super) enum Expected {
    Near { value: f64, within: f64 },
    Between { least: Option<f64>, most: Option<f64> },
}

/// One computed figure beside the expected one.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Verdict {
    /// The case's name.
    pub case: String,
    /// What was measured, with its unit.
    pub what: String,
    /// A value and its tolerance, or a range, in words.
    pub expected: String,
    /// Not a number if the run did not finish.
    pub computed: f64,
    /// As a share of the expected value, or of the nearer end of the range. Within a range it is 0.
    pub error: f64,
    /// Whether that is within the tolerance.
    pub passes: bool,
}

impl Verdict {
    pub(super) fn new(case: &str, what: &str, expected: Expected, computed: f64) -> Self {
        let (nearest, tolerance, expected) = match expected {
            Expected::Near { value, within } => {
                (value, within, format!("{} ± {} %", brief(value), brief(100.0 * within)))
            }
            Expected::Between { least, most } => {
                let words = match (least.map(brief), most.map(brief)) {
                    (Some(least), Some(most)) => format!("{least} to {most}"),
                    (Some(least), None) => format!("at least {least}"),
                    (None, most) => format!("at most {}", most.unwrap_or_default()),
                };
                (computed.clamp(least.unwrap_or(f64::MIN), most.unwrap_or(f64::MAX)), 0.0, words)
            }
        };
        let error = if computed == nearest { 0.0 } else { computed / nearest - 1.0 };
        Self {
            case: case.into(),
            what: what.into(),
            expected,
            computed,
            error,
            passes: error.abs() <= tolerance,
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (computed, error) = if self.computed.is_finite() {
            (brief(self.computed), format!("{:+.1} %", 100.0 * self.error))
        } else {
            ("nothing".into(), "none".into())
        };
        let Self { case, what, expected, .. } = self;
        let word = if self.passes { "pass" } else { "FAIL" };
        write!(
            out,
            "{case:<22}  {what:<46}  expected {expected:<17}  computed {computed:<9}  error {error:>7}  {word}"
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_figure_fails_beyond_its_tolerance_or_if_there_is_none() {
        let passes = |expected, computed| Verdict::new("", "", expected, computed).passes;
        let near = Expected::Near { value: -200.0, within: 0.05 };
        assert_eq!(
            [-209.0, -211.0, -189.0, 200.0, f64::NAN].map(|value| passes(near, value)),
            [true, false, false, false, false]
        );
        let range = Expected::Between { least: Some(0.0), most: Some(80.0) };
        assert_eq!(
            [0.0, 80.0, -1.0, 81.0, f64::NAN].map(|value| passes(range, value)),
            [true, true, false, false, false]
        );
    }
}
