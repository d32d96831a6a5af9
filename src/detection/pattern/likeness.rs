//! Whether a camera could take a pattern for another, or for itself turned.

use super::Pattern;
use super::patch::FINEST;
use super::template::Template;

/// From this correlation on, blur and uneven light can swap the two.
const TOO_ALIKE: f32 = 0.85;

impl Pattern {
    /// A warning if the pattern looks the same when turned, so that its angle cannot be read.
    pub fn symmetry_warning(&self) -> Option<String> {
        let turns = Template::new(self, FINEST).turns;
        let is_same = |quarters: usize| turns[0].correlation(&turns[quarters]) >= TOO_ALIKE;
        let turn = [(1, "quarter"), (2, "half")]
            .into_iter()
            .find(|turn| is_same(turn.0))?
            .1;
        Some(format!(
            "The pattern \"{}\" is symmetric: it looks the same after a {turn} turn, so its model's angle will jump; add a mark to one corner.",
            self.name
        ))
    }

    /// A warning if the two patterns, in any turn, are hard to tell apart.
    pub fn likeness_warning(&self, other: &Self) -> Option<String> {
        let count = FINEST.min(self.picture.width().min(other.picture.width()) as usize);
        let (likeness, _) =
            Template::new(self, count).best_turn(&Template::new(other, count).turns[0]);
        (likeness >= TOO_ALIKE).then(|| {
            format!(
                "The pattern \"{}\" is too like \"{}\" ({:.0} % alike), so they may be mixed up or missed; change the large shapes of one.",
                self.name, other.name, 100.0 * likeness
            )
        })
    }
}
