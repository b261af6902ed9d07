//! Consistent tangents: how the stress of a step changes with its strain.

use glam::{DMat3, DMat4, DVec3, DVec4};

/// Takes a strain (xx, yy, zz, engineering shear) to a stress (xx, yy, zz, xy).
pub type Tangent = DMat4;

pub fn outer(column: DVec4, row: DVec4) -> DMat4 {
    DMat4::from_cols(column * row.x, column * row.y, column * row.z, column * row.w)
}

pub fn outer3(column: DVec3, row: DVec3) -> DMat3 {
    DMat3::from_cols(column * row.x, column * row.y, column * row.z)
}
