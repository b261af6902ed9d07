//! The scenarios that come with the program: the files of `scenarios/`.

use super::problem::{InputError, suggest};

/// A scenario that is compiled into the program.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Builtin {
    /// What it is run by.
    pub name: &'static str,
    /// The commented TOML.
    pub text: &'static str,
}

macro_rules! builtins {
    ($($name:literal),*) => {
        &[$(Builtin { name: $name, text: include_str!(concat!("../../scenarios/", $name, ".toml")) }),*]
    };
}

/// Every built-in scenario.
pub const BUILTINS: &[Builtin] = builtins!(
    "block-caving",
    "block-caving-quick",
    "elastic-block",
    "sliding-block",
    "notched-plate",
    "box-culvert",
    "box-culvert-iv-200-8",
    "footing",
    "staged-cantilever",
    "interface-shear",
    "notched-beam",
    "bending-beam",
    "bending-beam-fibres",
    "shear-beam",
    "shear-beam-fibres"
);

impl Builtin {
    /// The built-in of this name.
    pub fn named(name: &str) -> Result<Self, InputError> {
        BUILTINS.iter().copied().find(|builtin| builtin.name == name).ok_or_else(|| {
            InputError::plain(
                format!("there is no built-in scenario `{name}`"),
                suggest(name, BUILTINS.iter().map(|builtin| builtin.name)),
            )
        })
    }
}
