//! Which of a drawing's layers are floor, walls, entrances and goals.

use unicode_normalization::UnicodeNormalization;

/// Rhino's two, an external reference's, and the one that SVG's groups are given.
const SEPARATORS: [char; 4] = [':', '$', '|', '/'];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Part {
    Floor,
    Walls,
    Entrances,
    Goals,
}

impl Part {
    pub const ALL: [Self; 4] = [Self::Floor, Self::Walls, Self::Entrances, Self::Goals];

    /// Its key in `[plan]`, which is also the layer looked for if the key is left out.
    pub fn key(self) -> &'static str {
        ["floor", "walls", "entrances", "goals"][self as usize]
    }
}

/// The patterns for each of [`Part::ALL`].
pub struct Choice(pub [Vec<String>; 4]);

impl Choice {
    /// Where two parts claim a layer, the one that names it most closely has it.
    pub fn parts_of(&self, layer: &str) -> impl Iterator<Item = Part> {
        let depths = self.0.each_ref().map(|patterns| {
            patterns
                .iter()
                .filter_map(|pattern| depth_of_match(pattern, layer))
                .max()
        });
        let deepest = depths.iter().flatten().max().copied();
        Part::ALL
            .into_iter()
            .filter(move |&part| deepest.is_some() && depths[part as usize] == deepest)
    }
}

fn steps(name: &str) -> impl DoubleEndedIterator<Item = &str> {
    name.split(SEPARATORS)
        .map(str::trim)
        .filter(|step| !step.is_empty())
}

/// A sublayer's own name.
pub fn last_step(layer: &str) -> &str {
    steps(layer).next_back().unwrap_or(layer)
}

/// How many steps into `layer` the pattern ends, if it names the layer or one above it.
pub fn depth_of_match(pattern: &str, layer: &str) -> Option<usize> {
    // macOS writes an accent as a character of its own, and other systems do not.
    let [pattern, layer] =
        [pattern, layer].map(|name| name.to_lowercase().nfc().collect::<String>());
    let [wanted, steps]: [Vec<&str>; 2] = [&pattern, &layer].map(|name| steps(name).collect());
    let fits = |run: &[&str]| {
        wanted
            .iter()
            .zip(run)
            .all(|(wanted, step)| fits_stars(wanted, step))
    };
    let start = (!wanted.is_empty()).then(|| steps.windows(wanted.len()).position(fits))??;
    Some(start + wanted.len())
}

/// `*` stands for any characters.
fn fits_stars(pattern: &str, name: &str) -> bool {
    let Some((head, tail)) = pattern.rsplit_once('*') else {
        return pattern == name;
    };
    let mut pieces = head.split('*');
    let rest = name
        .strip_suffix(tail)
        .and_then(|name| name.strip_prefix(pieces.next()?));
    rest.and_then(|rest| pieces.try_fold(rest, |rest, piece| Some(rest.split_once(piece)?.1)))
        .is_some()
}
