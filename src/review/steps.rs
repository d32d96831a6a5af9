//! Each walker's move between two snapshots.

use crate::crowd::{Snapshot, Walker};

/// The walkers who are in both: as they were, and as they are.
pub fn steps<'a>(
    before: &'a Snapshot,
    after: &'a Snapshot,
) -> impl Iterator<Item = (&'a Walker, &'a Walker)> {
    let mut earlier = before.walkers.iter().peekable();
    after.walkers.iter().filter_map(move |walker| {
        while earlier.next_if(|other| other.id < walker.id).is_some() {}
        Some((earlier.next_if(|other| other.id == walker.id)?, walker))
    })
}
