//! Numbers as they go into files that people read.

/// Without this, a float is written with all seventeen of its digits.
pub fn rounded(value: f64, decimals: i32) -> f64 {
    let scale = 10f64.powi(decimals);
    (value * scale).round() / scale
}
