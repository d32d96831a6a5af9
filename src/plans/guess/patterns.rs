//! The shortest names that give each layer its part.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::Roles;
use crate::plans::drawing::Drawing;
use crate::plans::layers::{
    Choice, Part, Pattern, concealments, folded_steps, named_part, steps, without_reference,
};

pub fn patterns_for(drawing: &Drawing, roles: &Roles) -> BTreeMap<Part, BTreeSet<String>> {
    let role = |layer: &str| roles.get(layer).copied().unwrap_or(Part::Ignore);
    // What is concealed below the step that a pattern names is left out anyway.
    let shown_to = |layer: &str| concealments(drawing, layer).map(|(depth, _)| depth).min();
    let mut parts_under = HashMap::<String, BTreeSet<Part>>::new();
    for layer in drawing.layers.keys() {
        let steps = folded_steps(layer);
        let named = steps
            .into_iter()
            .skip(shown_to(layer).map_or(0, |depth| depth.saturating_sub(1)));
        named.for_each(|step| _ = parts_under.entry(step).or_default().insert(role(layer)));
    }
    let mut patterns = BTreeMap::<Part, BTreeSet<String>>::new();
    for layer in drawing
        .layers
        .keys()
        .filter(|layer| role(layer) != Part::Ignore)
    {
        let own = without_reference(layer);
        let is_its_own = |step: &&str| {
            folded_steps(step)
                .first()
                .and_then(|step| parts_under.get(step))
                .is_some_and(|parts| parts.len() == 1)
        };
        let short = steps(own)
            .find(is_its_own)
            .filter(|step| *step != "0" || named_part(layer) == "0");
        patterns
            .entry(role(layer))
            .or_default()
            .insert(short.unwrap_or(layer).to_owned());
    }
    let choice = Choice(Part::ALL.map(|part| {
        patterns
            .get(&part)
            .into_iter()
            .flatten()
            .map(|name| Pattern::new(name))
            .collect()
    }));
    for layer in drawing.layers.keys() {
        let mut parts = choice.parts_of(layer);
        parts.retain(|&part| choice.concealment(drawing, layer, part).is_none());
        if parts.iter().any(|&part| part != role(layer)) {
            patterns
                .entry(role(layer))
                .or_default()
                .insert(layer.clone());
        }
    }
    patterns
}
