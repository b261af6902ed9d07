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
}

macro_rules! builtins {
    ($folder:literal: $($name:literal),*) => {
        &[$(Builtin { name: $name, text: include_str!(concat!("../../", $folder, "/", $name, ".toml")) }),*]
    };
}

/// Every built-in scenario.
pub const BUILTINS: &[Builtin] = builtins!("scenarios":
    "block-caving",
    "block-caving-quick",
    "block-caving-draw",
    "block-caving-band",
    "elastic-block",
    "sliding-block",
    "notched-plate",
    "box-culvert",
    "box-culvert-iv-200-8",
    "culvert-collapse",
    "bolted-tunnel",
    "anchored-wall",
    "slope-stability",
    "embankment-on-clay",
    "rock-slope",
    "footing",
    "staged-cantilever",
    "interface-shear",
    "notched-beam",
    "bending-beam",
    "bending-beam-fibres",
    "shear-beam",
    "shear-beam-fibres",
    "cemented-sand-specimen",
    "cemented-sand-footing",
    "brazilian-disc",
    "compression-specimen",
    "kalthoff-winkler",
    "spalling-bar",
    "expanding-ring",
    "bar-impact",
    "thin-plate-impact",
    "rolling-disc",
    "toppling-blocks",
    "contact-patch",
    "block-stack",
    "block-pile",
    "hopper",
    "direct-shear",
    "kirsch-hole",
    "absorbing-boundary",
    "jointed-ground",
    "thick-cylinder",
    "salencon-tunnel",
    "prandtl-footing",
    "elliptic-membrane",
    "clamped-strip",
    "l-panel",
    "offset-notch-beam",
    "wing-cracks",
    "tunnel-spalling",
    "frictional-crack",
    "jointed-column",
    "plane-of-weakness",
    "rough-joint",
    "voussoir-beam",
    "ringing-block",
    "ringing-cracks",
    "simple-beam",
    "over-reinforced-beam",
    "lined-tunnel",
    "pulled-bolt",
    "bolted-joint",
    "slope-on-clay",
    "earth-dam",
    "acads-simple",
    "acads-layered",
    "acads-weak-seam",
    "hoek-brown-slope",
    "plane-failure",
    "toppling-columns",
    "terzaghi-column",
    "mandel-slab",
    "sheet-pile",
    "seepage-dam",
    "undrained-triaxial",
    "pressurised-crack",
    "hoek-brown-tunnel"
);

/// Every built-in laboratory file.
pub const LABORATORY_BUILTINS: &[Builtin] = builtins!("laboratory": "cemented-sand-clough", "cemented-sand-rotta", "cemented-sand-dalla-rosa",
    "cemented-sand-study", "damage-study", "soil-softening-study");

impl Builtin {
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
