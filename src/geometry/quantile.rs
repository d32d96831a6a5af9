//! Medians and other quantiles.

use smallvec::SmallVec;

/// The one of `values` that `share` of them lie below; `None` if there are none.
///
/// A marker's cells are read with it, so a few values take no allocation.
pub fn quantile<T: Copy + Into<f64>>(share: f64, values: impl IntoIterator<Item = T>) -> Option<T> {
    let mut values: SmallVec<[T; 64]> = values.into_iter().collect();
    let rank = ((share * values.len() as f64) as usize).min(values.len().checked_sub(1)?);
    let by_size = |a: &T, b: &T| (*a).into().total_cmp(&(*b).into());
    Some(*values.select_nth_unstable_by(rank, by_size).1)
}

pub fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    quantile(0.5, values)
}

#[test]
fn a_quantile_is_one_of_the_values_whatever_their_order() {
    let values = || (0..200u8).map(|k| f64::from(k.wrapping_mul(37) % 100));
    let below = |share| {
        values()
            .filter(|&value| Some(value) < quantile(share, values()))
            .count()
    };
    assert!((186..=190).contains(&below(0.95)) && below(0.0) == 0);
    assert_eq!(
        [
            median([9.0, 1.0, 4.0]),
            median([]),
            quantile(1.0, [2.0, 7.0])
        ],
        [Some(4.0), None, Some(7.0)]
    );
}
