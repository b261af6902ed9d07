//! Warns of numbers that were probably meant in another unit.

use super::declared::{bar, drawpoint, force, shear_check, stage, top};
use super::key::Key;
use super::reader::Table;
use crate::material::Analysis;
use crate::scenario::input::problem::{Problems, Span};
use crate::scenario::input::tree::{Node, Value};
use crate::text::brief;

/// In degrees. A bare friction angle below this was more likely meant as a coefficient, or in radians.
const MIN_LIKELY_FRICTION: f64 = 1.5;

/// Each of `thresholds` is a key, a value, and the unit that a bare number below it is likely to be in.
pub fn warn_of_missing_units(table: Table, thresholds: &[(Key, f64, &str)]) {
    let mut warned = "";
    for &(key, least, unit) in thresholds {
        if let Some(Value::Number(value)) = table.get(key).map(|field| &field.node.value)
            && 0.0 < *value
            && *value < least
            && std::mem::replace(&mut warned, key.name) != key.name
        {
            let own = key.dimension.unit;
            let cause = format!("`{}` is only {value} {own}: a bare number is in SI units", key.name);
            let cure =
                format!("write the unit that you mean, such as \"{value} {unit}\" or \"{value} {own}\"");
            table.problems().warn(table.span_of(key), cause, cure);
        }
    }
}

pub fn warn_of_radians(table: Table, key: Key, angle: f64) {
    let bare = table.get(key).is_some_and(|field| matches!(field.node.value, Value::Number(_)));
    let span: Span = table.span_of(key);
    if bare && 0.0 < angle && angle < MIN_LIKELY_FRICTION {
        let cure =
            format!("a friction coefficient of {angle} is {} degrees", brief(libm::atan(angle).to_degrees()));
        table.problems().warn(
            span,
            format!("`{}` is an angle, and this is only {angle} degrees", key.name),
            cure,
        );
    }
}

/// A total may be written per metre, which is all one only where the model is a metre thick.
pub fn warn_of_per_metre(root: &Node, analysis: Analysis, thickness: f64, problems: &mut Problems) {
    let whole = match analysis {
        Analysis::Axisymmetric => "the whole ring".into(),
        _ if thickness == 1.0 => return,
        _ => format!("the thickness of {} m", brief(thickness)),
    };
    let totals: [&[Key]; 5] = [
        &[top::STAGE, stage::FORCE_LIST, force::X],
        &[top::STAGE, stage::FORCE_LIST, force::Y],
        &[top::SHEAR_CHECK, shear_check::STIRRUPS],
        &[top::DRAWPOINT, drawpoint::DRAW_RATE],
        &[top::BAR, bar::CROSS_SECTION],
    ];
    // About an axis, the area of bars is per metre of circumference.
    for path in
        totals.into_iter().filter(|path| analysis != Analysis::Axisymmetric || path[0].name != top::BAR.name)
    {
        let key = path[path.len() - 1];
        for node in found_at(root, path) {
            if matches!(&node.value, Value::Text(text) if key.dimension.is_per_metre(text)) {
                let cause =
                    format!("`{}` is given per metre, but is taken as the total for {whole}", key.name);
                problems.warn(node.span, cause, "give that total");
            }
        }
    }
}

/// Through any lists on the way.
fn found_at<'a>(node: &'a Node, path: &[Key]) -> Vec<&'a Node> {
    match (&node.value, path.split_first()) {
        (Value::List(items), _) => items.iter().flat_map(|item| found_at(item, path)).collect(),
        (_, Some((key, rest))) => node.get(key.name).map_or(Vec::new(), |next| found_at(next, rest)),
        (_, None) => vec![node],
    }
}
