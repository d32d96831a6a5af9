//! Parsers for the numbers that several commands take.

use std::ops::RangeInclusive;

use crate::calibration::target::RULER_MM;

pub fn number_in(range: RangeInclusive<f64>) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| {
        let number = text.parse().ok().filter(|number| range.contains(number));
        number.ok_or_else(|| format!("give a number from {} to {}", range.start(), range.end()))
    }
}

pub fn positive(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|number: &f64| number.is_finite() && *number > 0.0)
        .ok_or("give a number above 0")
}

pub fn ruler_length(text: &str) -> Result<f64, String> {
    let length = text.trim().parse().ok();
    let plausible = length.filter(|length| (0.75 * RULER_MM..=1.25 * RULER_MM).contains(length));
    plausible.ok_or_else(|| {
        format!(
            "measure from 0 to {RULER_MM} on the printed ruler, and give millimetres, such as 194.5"
        )
    })
}
