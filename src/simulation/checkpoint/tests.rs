//! Guards the stored layout.

use std::cell::Cell;

use serde::{Deserialize, Serialize};

use super::contents::{LAYOUT, VERSION, upgrade};
use super::format_1;
use crate::mesh::ElementType;
use crate::storage::Layout;
use crate::storage::tests::sample;

/// Enough for every enum of a layout to take each of its variants many times.
const SAMPLES: u64 = 500;
const SEPARATOR: &str = "# Then, with fields that have defaults:\n";

fn recorded(version: u32) -> String {
    format!("{}/src/simulation/checkpoint/format_{version}.layout", env!("CARGO_MANIFEST_DIR"))
}

/// Every layout that files of this version have had, oldest first.
fn layouts(version: u32) -> Vec<String> {
    // A version that has just been begun has no record yet.
    let record = std::fs::read_to_string(recorded(version)).unwrap_or_default();
    record.split_terminator(SEPARATOR).map(String::from).collect()
}

#[test]
fn the_stored_layout_changes_only_by_defaults_or_migrations() {
    for (version, text) in
        (1..=VERSION).flat_map(|version| layouts(version).into_iter().map(move |text| (version, text)))
    {
        let layout = Layout::parse(&text).unwrap();
        if let Some(error) = (0..SAMPLES).find_map(|seed| upgrade(version, sample(&layout, seed)).err()) {
            panic!(
                "format {version} can no longer be read: {error}. Give a new field a default, or write a migration."
            );
        }
    }
    let mut known = layouts(VERSION);
    if !known.contains(&LAYOUT) && std::env::var_os("GOAF_RECORD_LAYOUT").is_some() {
        known.push(LAYOUT.clone());
        std::fs::write(recorded(VERSION), known.join(SEPARATOR)).unwrap();
    }
    assert!(
        known.contains(&LAYOUT),
        "the layout has grown, and old files still read: record it with GOAF_RECORD_LAYOUT=1"
    );
}

/// A later migration finds its types by name, whichever format a file began in.
#[test]
fn a_type_that_one_migration_made_can_be_reshaped_by_the_next() {
    #[derive(Serialize, Deserialize)]
    struct Boxes {
        bounds: Vec<Corners>,
        grown: u64,
    }
    #[derive(Serialize, Deserialize)]
    struct Corners {
        min: [f64; 2],
        max: [f64; 2],
    }
    #[derive(Deserialize)]
    struct Cells {
        form: ElementType,
        nodes: Vec<u32>,
        first: u64,
    }
    let (layout, met) = (Layout::parse(format_1::LAYOUT).unwrap(), Cell::new([0; 2]));
    for seed in 0..20 {
        let migrated = format_1::migrate(sample(&layout, seed)).unwrap().convert("Boxes", |old: Boxes| {
            met.set([met.get()[0] + 1, met.get()[1]]);
            old
        });
        let migrated = migrated.unwrap().convert("Cell", |Cells { form, nodes, first }| {
            met.set([met.get()[0], met.get()[1] + 1]);
            crate::mesh::Cell { form, nodes, first: first as usize }
        });
        assert!(upgrade(2, migrated.unwrap()).is_ok());
    }
    assert!(met.get()[0] > 0 && met.get()[0] + met.get()[1] == 20, "each sample is explicit or implicit");
}

#[test]
fn format_1_is_frozen_and_imports_no_live_type() {
    let imports = include_str!("format_1.rs")
        .lines()
        .filter(|line| line.contains("crate::") || line.contains("super::"));
    assert_eq!(imports.collect::<Vec<_>>(), ["use crate::storage::{Error, Record, Value};"]);
    assert_eq!(xxhash_rust::xxh3::xxh3_64(format_1::LAYOUT.as_bytes()), 5_564_151_276_573_260_433);
}
