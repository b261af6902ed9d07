//! Warns of bare numbers that were probably meant in another unit.

use super::key::Key;
use super::reader::Table;
use crate::scenario::input::problem::Span;
use crate::scenario::input::tree::Value;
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
