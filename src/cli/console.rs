//! Writes to standard output and standard error.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

/// To standard output. A closed pipe is no reason to panic, or to lose a run.
pub fn show(text: impl Display) {
    drop(writeln!(io::stdout(), "{text}"));
}

/// To standard error.
pub fn tell(text: impl Display) {
    drop(writeln!(io::stderr(), "{text}"));
}

/// A path as a shell needs it.
pub fn quoted(path: &Path) -> String {
    let text = path.to_string_lossy();
    let is_plain = text.chars().all(|letter| letter.is_alphanumeric() || "/\\._-:".contains(letter));
    if is_plain { text.into() } else { format!("'{}'", text.replace('\'', r"'\''")) }
}
