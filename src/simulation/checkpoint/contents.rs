//! What a checkpoint holds after its header: its layout as text, then its values.
//!
//! A new field of the state needs only a default. Any other change needs a new `VERSION`, and a
//! migration from the one before.

use std::io::{self, Write};
use std::sync::LazyLock;

use serde::Deserialize;

use super::format_1;
use crate::scenario::Source;
use crate::simulation::state::State;
use crate::storage::{self, Error, Layout, Sink, Value};

/// Each takes a checkpoint from one version to the next, starting from version 1.
const MIGRATIONS: [fn(Value) -> Result<Value, Error>; 1] = [format_1::migrate];
pub const VERSION: u32 = MIGRATIONS.len() as u32 + 1;

pub static LAYOUT: LazyLock<String> = LazyLock::new(|| storage::layout_of::<Checkpoint>().to_string());

/// The state's caches are left for the caller to restore.
#[derive(Deserialize)]
pub struct Checkpoint {
    pub source: Source,
    pub state: State,
}

pub fn encode(source: &Source, state: &State, target: &mut Sink) -> io::Result<()> {
    // A zero byte ends the text.
    write!(target, "{}\0", *LAYOUT)?;
    storage::write(source, target)?;
    storage::write(state, target)
}

pub fn decode(version: u32, mut bytes: Vec<u8>) -> Result<Checkpoint, Error> {
    let layout = if version == 1 {
        Layout::parse(format_1::LAYOUT)
    } else {
        let end = bytes.iter().position(|&byte| byte == 0).ok_or(Error::Malformed)?;
        let layout = Layout::parse(&String::from_utf8_lossy(&bytes[..end]));
        bytes.drain(..=end);
        layout
    };
    upgrade(version, Value::new(layout?, bytes))
}

pub fn upgrade(version: u32, stored: Value) -> Result<Checkpoint, Error> {
    let since = (version as usize)
        .checked_sub(1)
        .and_then(|first| MIGRATIONS.get(first..))
        .ok_or(Error::Malformed)?;
    since.iter().try_fold(stored, |stored, migrate| migrate(stored))?.read()
}
