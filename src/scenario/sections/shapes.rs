//! Reads rectangles, circles, polygons and lines.

use glam::DVec2;

use crate::mesh::Shape;
use crate::scenario::keys::declared::region;
use crate::scenario::keys::key::Key;
use crate::scenario::keys::reader::{Field, Table};
use crate::scenario::limits;
use crate::text;

/// A shape with less area than this share of the square of its diagonal is flat, within round-off.
const MIN_AREA: f64 = 1e-9;

pub fn shape(field: Field) -> Option<Shape> {
    let shape = if field.key.name == region::RECTANGLE.name {
        Shape::polygon(field.bounds()?.corners().to_vec())
    } else if field.key.name == region::CIRCLE.name {
        let [x, y, radius] = field.list("[x, y, radius]", Field::number)?;
        if radius <= 0.0 {
            return field.error(format!("the radius is {radius}"), "give a radius above 0");
        }
        Shape::Circle { centre: DVec2::new(x, y), radius }
    } else {
        let vertices: Vec<Option<DVec2>> = field.items().map(Field::vector).collect();
        Shape::polygon(vertices.into_iter().collect::<Option<_>>()?)
    };
    let extent = shape.bounds().size();
    let flat = || field.error(format!("this {} has no area", field.key.name), "give it a width and a height");
    if matches!(&shape, Shape::Polygon(vertices) if vertices.len() < 3)
        || extent.min_element() < limits::SMALLEST_LENGTH
    {
        return flat();
    }
    if let Some(point) = shape.self_crossing() {
        let cause = format!("this {} crosses or touches itself at {}", field.key.name, text::point(point));
        return field.error(cause, "list the vertices in order around the outline");
    }
    if shape.area() < MIN_AREA * extent.length_squared() { flat() } else { Some(shape) }
}

/// The two ends of a line, which is a `what`.
pub fn ends(table: Table, keys: [Key; 2], what: &str) -> Option<[DVec2; 2]> {
    let [from, to] = keys.map(|key| table.require(key)?.vector());
    if from?.distance(to?) < limits::SMALLEST_LENGTH {
        let cause = format!("this {what} has no length");
        return table.problems().error(table.span_of(keys[1]), cause, "give it two different ends");
    }
    Some([from?, to?])
}
