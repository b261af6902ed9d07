//! The scenarios that come with the program: the files of `scenarios/` and `laboratory/`.

use super::input::problem::{InputError, suggest};

/// A scenario that is compiled into the program.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Builtin {
    /// The name that `goaf run` and `goaf new` know it by.
    pub name: &'static str,
    /// The commented TOML.
    pub text: &'static str,
    /// What `goaf list` files it under.
    pub(crate) group: &'static str,
}

/// How the name of each group of verification cases starts.
const VERIFICATION: &str = "verification";

macro_rules! builtins {
    ($folder:literal: $($group:literal => [$($name:literal),*])*) => {
        &[$($(Builtin {
            name: $name,
            text: include_str!(concat!("../../", $folder, "/", $name, ".toml")),
            group: $group,
        },)*)*]
    };
}

/// Every built-in scenario: jobs first, and verification cases last.
pub const BUILTINS: &[Builtin] = builtins!("scenarios":
    "mines" => [
        "block-caving", "block-caving-quick", "block-caving-draw", "block-caving-band"
    ]
    "slopes, excavations and foundations" => [
        "slope-stability", "rock-slope", "embankment-on-clay", "bolted-tunnel", "anchored-wall", "footing",
        "cemented-sand-footing"
    ]
    "culverts and beams" => [
        "box-culvert", "box-culvert-iv-200-8", "culvert-collapse", "bending-beam", "bending-beam-fibres",
        "shear-beam", "shear-beam-fibres"
    ]
    "verification of fracture" => [
        "clamped-strip", "notched-plate", "l-panel", "offset-notch-beam", "wing-cracks", "brazilian-disc",
        "compression-specimen", "tunnel-spalling", "kalthoff-winkler", "spalling-bar", "expanding-ring",
        "ringing-cracks"
    ]
    "verification of joints and contact" => [
        "sliding-block", "jointed-column", "frictional-crack", "plane-of-weakness", "rough-joint",
        "voussoir-beam", "direct-shear", "jointed-ground", "ringing-block", "bar-impact",
        "thin-plate-impact", "rolling-disc", "toppling-blocks", "contact-patch", "block-stack",
        "block-pile", "hopper"
    ]
    "verification of elasticity and plasticity" => [
        "elastic-block", "absorbing-boundary", "kirsch-hole", "elliptic-membrane", "thick-cylinder",
        "salencon-tunnel", "hoek-brown-tunnel", "prandtl-footing", "cemented-sand-specimen"
    ]
    "verification of structures" => [
        "staged-cantilever", "interface-shear", "notched-beam", "simple-beam", "over-reinforced-beam",
        "lined-tunnel", "pulled-bolt", "bolted-joint"
    ]
    "verification of slopes" => [
        "slope-on-clay", "earth-dam", "acads-simple", "acads-layered", "acads-weak-seam",
        "hoek-brown-slope", "plane-failure", "toppling-columns"
    ]
    "verification of water" => [
        "terzaghi-column", "mandel-slab", "sheet-pile", "seepage-dam", "undrained-triaxial",
        "pressurised-crack"
    ]
);

/// Every built-in laboratory file.
pub const LABORATORY_BUILTINS: &[Builtin] = builtins!("laboratory":
    "for `goaf lab`" => [
        "cemented-sand-clough", "cemented-sand-rotta", "cemented-sand-dalla-rosa", "cemented-sand-study",
        "damage-study", "soil-softening-study"
    ]
);

impl Builtin {
    pub(crate) fn is_verification(self) -> bool {
        self.group.starts_with(VERIFICATION)
    }

    /// The built-in of this name.
    pub fn named(name: &str) -> Result<Self, InputError> {
        BUILTINS.iter().chain(LABORATORY_BUILTINS).copied().find(|builtin| builtin.name == name).ok_or_else(
            || {
                InputError::plain(
                    format!("there is no built-in scenario `{name}`"),
                    suggest(name, BUILTINS.iter().chain(LABORATORY_BUILTINS).map(|builtin| builtin.name)),
                )
            },
        )
    }
}
