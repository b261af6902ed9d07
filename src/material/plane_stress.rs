//! Plane stress for any law: finds the thickness strain that leaves no stress across the plane.

use super::{Law, Point, Tensor, Update};

const ITERATIONS: usize = 80;

pub fn update(law: &Law, point: &Point, mut strain: Tensor, band_width: f64) -> Update {
    let elastic = law.elastic();
    let stiffness = elastic.lame + 2.0 * elastic.shear;
    strain.zz = -elastic.lame * (strain.xx + strain.yy) / stiffness;
    let trial = point.stress + elastic.stress(strain);
    let tolerance = 1e-10 * trial.contract(trial).sqrt();

    // The secant method, kept inside the bracket once there is one.
    let (mut below, mut above) = (f64::NEG_INFINITY, f64::INFINITY);
    let mut slope = stiffness;
    let mut update = law.update(point, strain, band_width);
    for _ in 0..ITERATIONS {
        let (before, residual) = (strain.zz, update.point.stress.zz);
        if residual.abs() <= tolerance {
            break;
        }
        if residual > 0.0 {
            above = before;
        } else {
            below = before;
        }
        strain.zz = before - residual / slope;
        if (strain.zz <= below || strain.zz >= above) && (above - below).is_finite() {
            strain.zz = 0.5 * (below + above);
        }
        update = law.update(point, strain, band_width);
        let secant = (update.point.stress.zz - residual) / (strain.zz - before);
        // On a plateau the secant is flat: lengthen the stride instead.
        slope = if secant > 0.1 * slope { secant } else { 0.1 * slope };
    }
    update.point.stress.zz = 0.0;
    update
}
