//! Ranges of values that outliers do not stretch.

/// The range of the finite values, without the `share` of them at each end. Zero if there are none.
pub fn trimmed_range(mut values: Vec<f64>, share: f64) -> (f64, f64) {
    values.retain(|value| value.is_finite());
    values.sort_by(f64::total_cmp);
    let skipped = (share * values.len() as f64) as usize;
    values.get(skipped).map_or((0.0, 0.0), |&low| (low, values[values.len() - 1 - skipped]))
}
