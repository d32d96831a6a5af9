//! The shape in which a population's people walk together.

use anyhow::Result;
use serde::Deserialize;
use toml::Spanned;

use crate::files::TomlSource;
use crate::scene::values;

const MOST_MEMBERS: usize = 100;
const MOST_ABREAST: usize = 4;
/// Larger groups walk in rows of this many.
const ROW: usize = 3;
const USUAL_SPACING_M: f64 = 0.75;
const NEAREST_M: f64 = 0.4;
const FARTHEST_M: f64 = 50.0;

#[derive(Clone, Debug)]
pub struct GroupShape {
    /// Metres ahead of the leader and to the left. The first is the leader's own.
    pub slots: Vec<[f64; 2]>,
    /// They fall into file rather than pass on both sides of anything, and wait for each other.
    pub never_split: bool,
}

#[derive(Deserialize)]
#[serde(
    untagged,
    expecting = "expected the number of people in a group, or their places, such as [[0, 0], [0, 1], [-1, 0]]"
)]
pub enum GroupValue {
    Size(f64),
    Slots(Vec<[f64; 2]>),
}

impl GroupShape {
    /// `None` for people who walk alone.
    pub fn read(
        source: &TomlSource,
        group: &Option<Spanned<GroupValue>>,
        spacing_m: &Option<Spanned<f64>>,
        never_split: &Option<Spanned<bool>>,
    ) -> Result<Option<Self>> {
        const NO_GROUP: &str = "this key is for groups; add their size, as `group = 2`";
        let Some(group) = group else {
            return match (spacing_m, never_split) {
                (Some(key), _) => Err(source.error_at(key, NO_GROUP)),
                (_, Some(key)) => Err(source.error_at(key, NO_GROUP)),
                _ => Ok(None),
            };
        };
        let slots = match (group.get_ref(), spacing_m) {
            (&GroupValue::Size(size), _) => {
                let range = NEAREST_M..=3.0;
                let spacing =
                    values::within_or(source, "spacing_m", spacing_m, range, USUAL_SPACING_M)?;
                in_rows(size, spacing)
            }
            (GroupValue::Slots(slots), None) => from_the_leader(slots),
            (GroupValue::Slots(_), Some(key)) => {
                let problem = "the group's places are in metres already; remove spacing_m";
                return Err(source.error_at(key, problem));
            }
        };
        let slots = slots.map_err(|problem| source.error_at(group, problem))?;
        Ok((slots.len() > 1).then(|| Self {
            slots,
            never_split: never_split.as_ref().is_some_and(|key| *key.get_ref()),
        }))
    }
}

/// The leader is in the middle of the front row.
fn in_rows(size: f64, spacing: f64) -> Result<Vec<[f64; 2]>, String> {
    let size = (1..=MOST_MEMBERS)
        .find(|&whole| whole as f64 == size)
        .ok_or_else(|| format!("group is {size}; give a whole number from 1 to {MOST_MEMBERS}"))?;
    let abreast = if size > MOST_ABREAST { ROW } else { size };
    let slot = |rank: usize| {
        let file = [0.0, 1.0, -1.0, 2.0][rank % abreast];
        [-((rank / abreast) as f64) * spacing, file * spacing]
    };
    Ok((0..size).map(slot).collect())
}

fn from_the_leader(places: &[[f64; 2]]) -> Result<Vec<[f64; 2]>, String> {
    let count = places.len();
    if !(1..=MOST_MEMBERS).contains(&count) {
        return Err(format!(
            "this group has {count} places; give from 1 to {MOST_MEMBERS}"
        ));
    }
    for (rank, place) in places.iter().enumerate() {
        let unusable = |other: &&[f64; 2]| {
            let distance = (place[0] - other[0]).hypot(place[1] - other[1]);
            !(NEAREST_M..=FARTHEST_M).contains(&distance)
        };
        if let Some(other) = places[..rank].iter().find(unusable) {
            return Err(format!(
                "the places {other:?} and {place:?} cannot be in one group; put them {NEAREST_M} to {FARTHEST_M} m apart"
            ));
        }
    }
    let slot = |place: &[f64; 2]| [place[0] - places[0][0], place[1] - places[0][1]];
    Ok(places.iter().map(slot).collect())
}
