//! Each walker's move between two snapshots.

use crate::crowd::{Snapshot, Walker};

/// The walkers who are in both: as they were, and as they are.
pub fn steps<'a>(
    before: &'a Snapshot,
    after: &'a Snapshot,
) -> impl Iterator<Item = (&'a Walker, &'a Walker)> {
    let mut earlier = &before.walkers[..];
    let step =
        move |walker: &'a Walker| Some((seek(&mut earlier, walker.id, |other| other.id)?, walker));
    after.walkers.iter().filter_map(step)
}

/// Finds `id` in a list sorted by id, dropping what comes before it.
pub fn seek<'a, T>(list: &mut &'a [T], id: u32, id_of: impl Fn(&T) -> u32) -> Option<&'a T> {
    while let [first, rest @ ..] = *list
        && id_of(first) < id
    {
        *list = rest;
    }
    list.first().filter(|first| id_of(first) == id)
}
