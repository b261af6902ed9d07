//! The keys as a JSON Schema, with which editors complete and check files.

use std::ops::Bound::{Excluded, Included};

use serde_json::{Map, Value, json};

use super::declared::TABLES;
use super::key::{Form, Key, describe};

/// The JSON Schema of a scenario file or, with `laboratory`, of a laboratory file.
///
/// It knows the keys, their shapes and the ranges of bare numbers. Only goaf itself checks units and names.
pub fn schema(laboratory: bool) -> String {
    let tables: Map<String, Value> =
        TABLES.iter().map(|&(name, _, keys)| (name.into(), table(keys))).collect();
    let (root, title) =
        if laboratory { ("laboratory", "A goaf laboratory file") } else { ("top", "A goaf scenario") };
    let mut schema = json!({ "$schema": "http://json-schema.org/draft-07/schema#", "title": title });
    for (name, value) in tables[root].as_object().into_iter().flatten() {
        schema[name] = value.clone();
    }
    schema["definitions"] = tables.into();
    format!("{schema:#}")
}

fn table(keys: &[Key]) -> Value {
    let property = |key: &Key| {
        let facts = [key.dimension.unit.into(), key.range.map(describe).unwrap_or_default()];
        let facts: Vec<String> = facts.into_iter().filter(|fact| !fact.is_empty()).collect();
        let mut property = value(key, key.form);
        property["description"] =
            crate::text::with_unit(&crate::text::without_links(key.help), &facts.join(", ")).into();
        (key.name.into(), property)
    };
    json!({ "type": "object", "properties": keys.iter().map(property).collect::<Map<_, _>>(), "additionalProperties": false })
}

fn value(key: &Key, form: Form) -> Value {
    // Editors report every branch of an `anyOf`, so the value's type picks the one branch that applies.
    let either = |forms: &[Form]| {
        let kinds = crate::mesh::sorted(forms.iter().flat_map(|&form| types(form)));
        let branch = |&kind: &&str| {
            let mut fitting: Vec<Value> = forms
                .iter()
                .filter(|&&form| types(form).contains(&kind))
                .map(|&form| value(key, form))
                .collect();
            let then = if fitting.len() == 1 { fitting.remove(0) } else { json!({ "anyOf": fitting }) };
            json!({ "if": { "type": kind }, "then": then })
        };
        json!({ "type": kinds, "allOf": kinds.iter().map(branch).collect::<Vec<_>>() })
    };
    match form {
        Form::Text => json!({ "type": "string" }),
        Form::Choice(choices) => {
            let any_case = |choice: &&str| {
                choice
                    .chars()
                    .map(|letter| format!("[{}{}]", letter.to_ascii_lowercase(), letter.to_ascii_uppercase()))
                    .collect::<String>()
            };
            let pattern = format!("^({})$", choices.iter().map(any_case).collect::<Vec<_>>().join("|"));
            json!({ "type": "string", "if": { "pattern": pattern }, "else": { "enum": choices }, "examples": choices })
        }
        Form::Switch => json!({ "type": "boolean" }),
        Form::Number => number(key),
        Form::Numbers(count) => {
            json!({ "type": "array", "items": number(key), "minItems": count, "maxItems": count })
        }
        Form::Place => either(&[Form::Text, Form::Table("place")]),
        Form::Table(name) => json!({ "allOf": [{ "$ref": format!("#/definitions/{name}") }] }),
        Form::List(&item) if types(item).contains(&"array") => {
            json!({ "anyOf": [{ "type": "array", "items": value(key, item) }, value(key, item)] })
        }
        Form::List(&item) => {
            json!({ "if": { "type": "array" }, "then": { "items": value(key, item) }, "else": value(key, item) })
        }
        Form::Named(&entry) => json!({ "type": "object", "additionalProperties": value(key, entry) }),
        Form::Either(forms) => either(forms),
        Form::Any => json!({}),
    }
}

/// The JSON types that a value of this form can have.
fn types(form: Form) -> Vec<&'static str> {
    match form {
        Form::Text | Form::Choice(_) => vec!["string"],
        Form::Switch => vec!["boolean"],
        Form::Number => vec!["number", "string"],
        Form::Numbers(_) => vec!["array"],
        Form::Place => vec!["object", "string"],
        Form::Table(_) | Form::Named(_) => vec!["object"],
        Form::List(&item) => [types(item), vec!["array"]].concat(),
        Form::Either(forms) => forms.iter().flat_map(|&form| types(form)).collect(),
        Form::Any => vec!["array", "boolean", "number", "object", "string"],
    }
}

fn number(key: &Key) -> Value {
    let mut number = json!({ "type": ["number", "string"] });
    let bounds = key.range.into_iter().flat_map(|(low, high)| {
        [(low, "minimum", "exclusiveMinimum"), (high, "maximum", "exclusiveMaximum")]
    });
    for (bound, included, excluded) in bounds {
        match bound {
            Included(end) => number[included] = end.into(),
            Excluded(end) => number[excluded] = end.into(),
            _ => {}
        }
    }
    number
}
