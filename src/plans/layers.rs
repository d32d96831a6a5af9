//! Which of a drawing's layers are floor, walls, doors and so on.

use unicode_normalization::UnicodeNormalization;

use super::drawing::Drawing;

/// Rhino's two, an external reference's, and the one that SVG's groups are given.
const SEPARATORS: [char; 4] = [':', '$', '|', '/'];
const QCADS_SEPARATOR: &str = " ... ";
/// Begins a sublayer that is not the file's, but is made here: for a pen, for dashed lines, or for blocks of doors.
pub const MADE: &str = "/~";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Part {
    Floor,
    Walls,
    Entrances,
    Goals,
    Columns,
    Windows,
    Doors,
    /// Doors and windows on one layer.
    Openings,
    Furniture,
    Stops,
    Stairs,
    Voids,
    Ignore,
}

impl Part {
    pub const ALL: [Self; 13] = [
        Self::Floor,
        Self::Walls,
        Self::Entrances,
        Self::Goals,
        Self::Columns,
        Self::Windows,
        Self::Doors,
        Self::Openings,
        Self::Furniture,
        Self::Stops,
        Self::Stairs,
        Self::Voids,
        Self::Ignore,
    ];
    /// For each of these, a layer with its key's name is looked for if the key is left out.
    pub const USUAL: [Self; 4] = [Self::Floor, Self::Walls, Self::Entrances, Self::Goals];

    /// Its key in `[plan]`.
    pub fn key(self) -> &'static str {
        [
            "floor",
            "walls",
            "entrances",
            "goals",
            "columns",
            "windows",
            "doors",
            "openings",
            "furniture",
            "stops",
            "stairs",
            "voids",
            "ignore",
        ][self as usize]
    }

    /// Whether its lines may stand in people's way.
    pub fn is_built(self) -> bool {
        matches!(
            self,
            Self::Walls | Self::Columns | Self::Windows | Self::Openings | Self::Furniture
        )
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Concealment {
    /// As for what is overhead.
    Dashed,
    Hidden,
}

/// Names a layer, with its sublayers.
pub struct Pattern(Vec<String>);

/// The patterns for each of [`Part::ALL`].
pub struct Choice(pub [Vec<Pattern>; 13]);

impl Pattern {
    pub fn new(pattern: &str) -> Self {
        Self(folded_steps(pattern))
    }

    pub fn names(&self, layer: &str) -> bool {
        self.depth_in(&folded_steps(layer)).is_some()
    }

    /// How many steps into a layer's name it ends, if it names the layer or one above it.
    fn depth_in(&self, steps: &[String]) -> Option<usize> {
        let fits = |(wanted, step): (&String, &String)| {
            wanted.starts_with('~') == step.starts_with('~') && fits_stars(wanted, step)
        };
        let start = (!self.0.is_empty()).then(|| {
            steps
                .windows(self.0.len())
                .position(|run| self.0.iter().zip(run).all(fits))
        })??;
        Some(start + self.0.len())
    }

    /// The deeper the closer, and a made sublayer more closely with its layer than alone.
    fn closeness(&self, steps: &[String]) -> Option<[usize; 2]> {
        let is_made = self.0.last()?.starts_with('~');
        Some([
            self.depth_in(steps)?,
            if is_made { self.0.len() } else { 0 },
        ])
    }
}

impl Choice {
    /// Where two parts claim a layer, the one that names it most closely has it.
    pub fn parts_of(&self, layer: &str) -> Vec<Part> {
        let steps = folded_steps(layer);
        let claims = self.0.each_ref().map(|patterns| {
            patterns
                .iter()
                .filter_map(|pattern| pattern.closeness(&steps))
                .max()
        });
        let closest = claims.iter().flatten().max().copied();
        let parts: Vec<_> = Part::ALL
            .into_iter()
            .filter(|&part| closest.is_some() && claims[part as usize] == closest)
            .collect();
        if parts.contains(&Part::Ignore) {
            Vec::new()
        } else {
            parts
        }
    }

    /// What keeps a layer of this part from counting: all that conceals it, unless a pattern names that with no `*`.
    pub fn concealment(&self, drawing: &Drawing, layer: &str, part: Part) -> Option<Concealment> {
        let steps = folded_steps(layer);
        let outright = self.0[part as usize]
            .iter()
            .filter(|pattern| pattern.0.last().is_some_and(|step| !step.contains('*')));
        let named = outright
            .filter_map(|pattern| pattern.depth_in(&steps))
            .max()
            .unwrap_or(0);
        concealments(drawing, layer)
            .filter(|&(depth, _)| depth > named)
            .map(|(_, how)| how)
            .max()
    }
}

/// Each with how many steps into the layer's name it begins.
pub fn concealments<'a>(
    drawing: &'a Drawing,
    layer: &'a str,
) -> impl Iterator<Item = (usize, Concealment)> + 'a {
    let outer = layer
        .match_indices('/')
        .map(|(at, _)| &layer[..at])
        .chain([layer]);
    outer
        .filter_map(|name| Some((*drawing.concealed.get(name)?, name)))
        .map(|(how, name)| (steps(name).count(), how))
}

pub fn steps(name: &str) -> impl Iterator<Item = &str> {
    let steps = name
        .split(SEPARATORS)
        .flat_map(|step| step.split(QCADS_SEPARATOR));
    steps.map(str::trim).filter(|step| !step.is_empty())
}

pub fn folded_steps(name: &str) -> Vec<String> {
    // macOS writes an accent as a character of its own, and other systems do not.
    steps(name)
        .map(|step| step.to_lowercase().nfc().collect())
        .collect()
}

/// As the file has it.
pub fn named_part(layer: &str) -> &str {
    layer.split(MADE).next().unwrap_or(layer)
}

/// Without the name of the file that it came from, which CAD programs put before it.
pub fn without_reference(layer: &str) -> &str {
    layer.rsplit(['$', '|']).next().unwrap_or(layer)
}

/// A sublayer's own name.
pub fn last_step(layer: &str) -> &str {
    steps(named_part(layer)).last().unwrap_or(layer)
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
