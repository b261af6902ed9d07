//! The largest inputs that are accepted. Each is checked before its memory is taken.

pub const FILE_BYTES: u64 = 16 << 20;
pub const ELEMENTS: f64 = crate::mesh::MAX_ELEMENTS as f64;
pub const JOINTS: f64 = 1e6;
pub const FRAMES: f64 = 100_000.0;
/// The largest coordinate or length, in metres.
pub const LENGTH: f64 = 1e9;
pub const SMALLEST_LENGTH: f64 = 1e-9;
/// The most time steps in one stage.
pub const STEPS: f64 = 1e11;
/// Parts in a `--set` key. The TOML parser limits the nesting of files to 80 levels.
pub const KEY_PARTS: usize = 16;
