use std::collections::BTreeMap;

use proptest::prelude::*;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::bytes::append;
use super::layout::{Primitive, Type};
use super::{Error, Layout, Value, layout_of};
use crate::testing::seeded;

/// A value of the layout whose numbers are all 1, and whose lists and options each hold one item.
/// Over the seeds, each enum takes all of its variants.
pub fn sample(layout: &Layout, seed: u64) -> Value {
    fn fill(layout: &Layout, shape: &Type, draw: &mut impl FnMut() -> usize, bytes: &mut Vec<u8>) {
        let parts: Vec<&Type> = match layout.resolve(shape) {
            Type::Primitive(Primitive::F32) => return append(&1_f32, bytes),
            Type::Primitive(Primitive::F64) => return append(&1_f64, bytes),
            Type::Primitive(Primitive::Text) => return append(&"1", bytes),
            Type::Primitive(_) | Type::Named(_) => return bytes.push(1),
            Type::Option(inner) | Type::List(inner) => {
                bytes.push(1);
                vec![inner]
            }
            Type::Tuple(items) => items.iter().collect(),
            Type::Struct(fields) => fields.iter().map(|field| &field.1).collect(),
            Type::Enum(variants) => {
                let variant = draw() % variants.len();
                append(&variant, bytes);
                vec![&variants[variant].1]
            }
        };
        parts.into_iter().for_each(|part| fill(layout, part, draw, bytes));
    }
    let (mut bytes, mut count) = (Vec::new(), 0_u64);
    let mut draw = || {
        count += 1;
        xxhash_rust::xxh3::xxh3_64_with_seed(&count.to_le_bytes(), seed) as usize
    };
    fill(layout, &Type::Named(0), &mut draw, &mut bytes);
    Value::new(layout.clone(), bytes)
}

/// Through the layout's text, as a file is.
fn stored<T: Serialize + DeserializeOwned>(value: &T) -> Value {
    let mut bytes = Vec::new();
    append(value, &mut bytes);
    Value::new(Layout::parse(&layout_of::<T>().to_string()).unwrap(), bytes)
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Mesh<N> {
    nodes: Vec<N>,
    names: BTreeMap<[u16; 2], String>,
    law: Option<Law>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
enum Law {
    Rigid,
    Elastic(f64, i32),
    Mixed { share: f32, matrix: Box<Law> },
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
struct Node {
    x: f64,
    group: u16,
}

fn mesh() -> Mesh<Node> {
    Mesh {
        nodes: vec![Node { x: 1.5, group: 300 }, Node { x: -2.0, group: 7 }],
        names: [([1, 2], "wall".into())].into(),
        law: Some(Law::Mixed { share: 0.25, matrix: Law::Elastic(3e9, -4).into() }),
    }
}

#[test]
fn a_layout_names_every_field_and_variant() {
    let expected = "Mesh_Node = struct { nodes: list<Node>, names: list<([u16; 2], text)>, law: option<Law> }
Node = struct { x: f64, group: u16 }
Law = enum { Rigid: (), Elastic: (f64, i32), Mixed: struct { share: f32, matrix: Law } }
";
    assert_eq!(layout_of::<Mesh<Node>>().to_string(), expected);
    assert_eq!(stored(&mesh()).read(), Ok(mesh()));
}

#[test]
fn fields_may_be_added_with_a_default_or_moved_or_widened() {
    #[derive(Debug, PartialEq, Deserialize)]
    struct Later {
        group: u64,
        #[serde(default)]
        pore_pressure: f64,
        x: f64,
    }
    let later: Mesh<Later> = stored(&mesh()).read().unwrap();
    assert_eq!(later.nodes[0], Later { group: 300, pore_pressure: 0.0, x: 1.5 });
    assert_eq!(later.law, mesh().law);
}

#[test]
fn no_other_change_goes_unnoticed() {
    #[derive(Debug, PartialEq, Deserialize)]
    struct Dropped {
        x: f64,
    }
    #[derive(Debug, PartialEq, Deserialize)]
    struct Retyped {
        x: f32,
        group: u16,
    }
    #[derive(Debug, PartialEq, Deserialize)]
    struct Added {
        x: f64,
        group: u16,
        mass: f64,
    }
    let value = stored(&mesh());
    assert_eq!(value.read::<Mesh<Dropped>>(), Err(Error::Mismatch("Dropped has no field `group`".into())));
    assert!(matches!(value.read::<Mesh<Retyped>>(), Err(Error::Mismatch(_))));
    assert_eq!(value.read::<Mesh<Added>>(), Err(Error::Mismatch("missing field `mass`".into())));
}

#[test]
fn a_migration_reshapes_every_value_of_a_type() {
    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    struct Planar {
        position: [f64; 2],
        law: Law,
    }
    let to_plane = |old: Node| Planar { position: [old.x, 0.0], law: Law::Elastic(1.0, old.group.into()) };
    let later: Mesh<Planar> = stored(&mesh()).convert("Node", to_plane).unwrap().read().unwrap();
    assert_eq!(later.nodes, mesh().nodes.into_iter().map(to_plane).collect::<Vec<_>>());
    assert_eq!(later.names, mesh().names);
}

#[test]
fn a_layout_too_large_for_memory_is_malformed() {
    assert_eq!(Layout::parse("A = struct { a: [[[[u8; 255]; 255]; 255]; 255] }"), Err(Error::Malformed));
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn no_damage_to_a_layout_or_its_bytes_makes_a_panic(at in 0..400_usize, byte in prop_oneof![any::<u8>(), 32..127_u8]) {
        let (mut text, mut bytes) = (layout_of::<Mesh<Node>>().to_string().into_bytes(), Vec::new());
        append(&mesh(), &mut bytes);
        let (length, count) = (text.len(), bytes.len());
        let old = std::mem::replace(if at < length { &mut text[at] } else { &mut bytes[at % count] }, byte);
        let read = Layout::parse(&String::from_utf8_lossy(&text)).and_then(|layout| Value::new(layout, bytes).read::<Mesh<Node>>());
        prop_assert!(old != byte || read == Ok(mesh()));
    }
}
