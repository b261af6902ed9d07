use std::fmt::Write;

use super::keys::declared::TABLES;
use super::keys::key::describe;
use super::*;

fn key_reference() -> String {
    let mut page = String::from(
        "# Keys\n\nEvery key of a [scenario](scenarios.md). A bare number is in the unit shown. This page is written\n\
         from `src/scenario/keys/declared.rs` by `GOAF_UPDATE_DOCS=1 cargo test key_reference`.\n",
    );
    for (table, heading, keys) in TABLES {
        write!(page, "\n## {heading}\n\n| key | unit | range | meaning |\n| --- | --- | --- | --- |\n")
            .unwrap();
        for (index, key) in keys.iter().enumerate() {
            // A name that is declared again says itself which model that is for.
            let is_first = keys[..index].iter().all(|earlier| earlier.name != key.name);
            let range = key.range.map(describe).unwrap_or_default();
            let models =
                sections::materials::models_with(key.name).filter(|_| *table == "material" && is_first);
            let models = models.map(|models| format!(" In {models}.")).unwrap_or_default();
            writeln!(page, "| `{}` | {} | {range} | {}{models} |", key.name, key.dimension.unit, key.help)
                .unwrap();
        }
    }
    page
}

#[test]
fn key_reference_is_up_to_date() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/reference/keys.md");
    if std::env::var_os("GOAF_UPDATE_DOCS").is_some() {
        std::fs::write(&path, key_reference()).unwrap();
    }
    assert_eq!(tidy(&std::fs::read_to_string(path).unwrap()), key_reference());
}

#[test]
fn every_file_in_the_scenarios_folder_is_built_in_and_free_of_warnings() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("scenarios");
    assert_eq!(std::fs::read_dir(folder).unwrap().count(), BUILTINS.len());
    for builtin in BUILTINS {
        let check = crate::Check::of(&Scenario::load(builtin.name, &[]).unwrap()).unwrap();
        assert_eq!(check.warnings, [""; 0], "{}", builtin.name);
    }
}

#[test]
fn every_file_in_the_laboratory_folder_is_built_in_and_free_of_warnings() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("laboratory");
    assert_eq!(std::fs::read_dir(folder).unwrap().count(), LABORATORY_BUILTINS.len());
    for builtin in LABORATORY_BUILTINS {
        assert_eq!(
            crate::Laboratory::load(builtin.name, &[]).unwrap().warnings(),
            [""; 0],
            "{}",
            builtin.name
        );
    }
}

#[test]
fn a_table_that_loses_keys_to_an_override_is_warned_of() {
    let warnings = |change: &str| {
        crate::Check::of(&Scenario::load("sliding-block", &[change.into()]).unwrap()).unwrap().warnings
    };
    let warned = warnings("stage.slide={ duration = 0.5 }");
    assert!(warned[0].contains("loses its `release`") && warned[0].contains("`stage.slide.duration`"));
    assert_eq!(warnings("contact={ friction = 20 }"), [""; 0]);
}

#[test]
fn overrides_reach_entries_by_name_and_by_position() {
    let overrides = [
        "region.block.size=0.1",
        "stage.2.duration=2 min",
        "material.stone.density=\"2 t/m3\"",
        "stage.rest={ duration = 3 }",
    ];
    let plan = Scenario::load("sliding-block", &overrides.map(String::from)).unwrap().plan;
    assert_eq!((plan.regions[1].size, plan.materials[0].material.density), (0.1, 2000.0));
    assert_eq!((plan.stages[2].name.as_str(), plan.duration()), ("rest", 123.0));
}
