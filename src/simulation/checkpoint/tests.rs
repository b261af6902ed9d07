//! Guards the stored layout.

use super::contents::{LAYOUT, VERSION, upgrade};
use super::format_1;
use crate::storage::Layout;
use crate::storage::tests::sample;

/// Enough for every enum of a layout to take each of its variants many times.
const SAMPLES: u64 = 500;

fn recorded(version: u32) -> String {
    format!("{}/src/simulation/checkpoint/format_{version}.layout", env!("CARGO_MANIFEST_DIR"))
}

fn assert_every_recorded_layout_reads() {
    for version in 1..=VERSION {
        // A version that has just been begun has no record yet.
        let Ok(text) = std::fs::read_to_string(recorded(version)) else { continue };
        let layout = Layout::parse(&text).unwrap();
        if let Some(error) = (0..SAMPLES).find_map(|seed| upgrade(version, sample(&layout, seed)).err()) {
            panic!(
                "format {version} can no longer be read: {error}. Give a new field a default, or write a migration."
            );
        }
    }
}

/// The record of the present format grows with each new field, so that those are guarded in turn.
#[test]
fn the_stored_layout_changes_only_by_defaults_or_migrations() {
    assert_every_recorded_layout_reads();
    if std::env::var_os("GOAF_RECORD_LAYOUT").is_some() {
        std::fs::write(recorded(VERSION), &*LAYOUT).unwrap();
    }
    let record = std::fs::read_to_string(recorded(VERSION)).unwrap_or_default();
    assert!(
        record == *LAYOUT,
        "the layout has grown, and old files still read: record it with GOAF_RECORD_LAYOUT=1"
    );
}

#[test]
fn format_1_is_frozen_and_imports_no_live_type() {
    let imports = include_str!("format_1.rs")
        .lines()
        .filter(|line| line.contains("crate::") || line.contains("super::"));
    assert_eq!(imports.collect::<Vec<_>>(), ["use crate::storage::{Error, Record, Value};"]);
    assert_eq!(xxhash_rust::xxh3::xxh3_64(format_1::LAYOUT.as_bytes()), 0);
}
