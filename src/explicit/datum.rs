//! What the movement of a trial is measured from.

use glam::DVec2;
use serde::{Deserialize, Serialize};

/// The first state that stood, or until then the stage's start.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename = "TrialDatum")]
pub struct Datum {
    pub positions: Vec<DVec2>,
    pub has_stood: bool,
}
