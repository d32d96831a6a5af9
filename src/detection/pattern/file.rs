//! ARToolKit's pattern files: four turns of a picture, each as blue, green and red planes.

use anyhow::{Result, anyhow, bail};
use image::{Rgb, RgbImage, imageops};

/// The sizes of picture that a file may hold, in pixels a side.
const SIDES: std::ops::RangeInclusive<u32> = 3..=256;

/// Returns the upright picture. `name` is what messages call the text.
///
/// The other three turns are only counted, since some generators get them wrong.
pub fn parse(text: &str, name: &str) -> Result<RgbImage> {
    let mut values = Vec::new();
    for (line, words) in (1..).zip(text.lines()) {
        for word in words.split_whitespace() {
            values.push(word.parse::<u8>().map_err(|_| {
                let word: String = word.chars().take(20).collect();
                anyhow!(
                    "{name}, line {line}: {word:?} is not a whole number from 0 to 255; \
                     give an ARToolKit pattern file, or make one with `crowdtable pattern`."
                )
            })?);
        }
    }
    let count_for = |side: u32| 12 * (side * side) as usize;
    let side =
        ((values.len() as f64 / 12.0).sqrt().round() as u32).clamp(*SIDES.start(), *SIDES.end());
    if values.len() != count_for(side) {
        bail!(
            "{name} holds {} numbers, but a pattern has 12 for each pixel, such as {} for {side} × {side}; \
             copy the file again, or make it with `crowdtable pattern`.",
            values.len(),
            count_for(side)
        );
    }
    Ok(RgbImage::from_fn(side, side, |x, y| {
        Rgb([2, 1, 0].map(|plane| values[((plane * side + y) * side + x) as usize]))
    }))
}

pub fn write(picture: &RgbImage) -> String {
    let mut text = String::new();
    let mut turned = picture.clone();
    for _turn in 0..4 {
        for channel in [2, 1, 0] {
            for row in turned.rows() {
                let numbers: Vec<_> = row.map(|pixel| format!("{:3}", pixel[channel])).collect();
                text += &numbers.join(" ");
                text.push('\n');
            }
        }
        text.push('\n');
        turned = imageops::rotate270(&turned);
    }
    text
}
