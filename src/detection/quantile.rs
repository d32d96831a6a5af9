//! Quantiles of a few brightnesses, with no allocation.

/// The value that `share` of the values lie below. There are at most 128, none below 0.
pub fn quantile(share: f32, values: impl Iterator<Item = f32>) -> Option<f32> {
    // Positive floats are in the same order as their bits.
    let (mut keys, mut count) = ([0; 128], 0);
    values.for_each(|value| {
        keys[count] = value.to_bits();
        count += 1;
    });
    let rank = (share * count as f32) as usize;
    (count > 0).then(|| f32::from_bits(*keys[..count].select_nth_unstable(rank).1))
}
