//! `goaf list`.

use std::io::{IsTerminal, stdout};

use super::console::show;
use super::refusal::Refusal;
use crate::{BUILTINS, LABORATORY_BUILTINS, Laboratory, Scenario};

/// Scripts take the first word of each line for a name. So only a terminal gets headings, and elsewhere
/// each line ends with its group.
pub fn run() -> Result<u8, Refusal> {
    let mut lines = Vec::new();
    for builtin in BUILTINS {
        lines.push((builtin, Scenario::parse(builtin.name, builtin.text, &[])?.title().to_owned()));
    }
    for builtin in LABORATORY_BUILTINS {
        lines.push((builtin, Laboratory::parse(builtin.name, builtin.text, &[])?.title().to_owned()));
    }
    lines.sort_by_key(|(builtin, _)| builtin.is_verification());
    for (index, group) in lines.chunk_by(|one, next| one.0.group == next.0.group).enumerate() {
        let name = group[0].0.group;
        let ending = if stdout().is_terminal() {
            show(format!("{}{}{}:", if index > 0 { "\n" } else { "" }, name[..1].to_uppercase(), &name[1..]));
            String::new()
        } else {
            format!(" ({name})")
        };
        group.iter().for_each(|(builtin, title)| show(format!("{:<26} {title}{ending}", builtin.name)));
    }
    Ok(0)
}
