//! What a reader must know of gates and opening times.

use std::collections::BTreeSet;

use super::Writer;
use crate::crowd::Stranded;
use crate::report::wording::{isolated, listed, people};
use crate::scene::Scene;

impl Writer<'_> {
    pub(super) fn gates_avoided(&self, layout: usize) -> Option<String> {
        let (trials, name) = (&self.comparison.trials, self.name(layout));
        let ours = &trials[layout];
        let Some((other, gate)) = self
            .layouts()
            .find_map(|other| Some((other, ours.gate_avoided(&trials[other])?)))
        else {
            let names: BTreeSet<_> = ours.scene().gates.iter().map(|gate| &gate.name).collect();
            let is_idle = !names.is_empty()
                && names.iter().all(|name| ours.through(name) == 0.0)
                && ours.stranded().next().is_none();
            return is_idle.then(|| {
                format!(
                    "In {name}, nobody passes {}.",
                    listed(names.iter().map(|name| isolated(name)))
                )
            });
        };
        let counts = format!(
            "{}: it takes {} a run, against {:.0} in {}",
            isolated(&gate.name),
            people(ours.through(&gate.name)),
            trials[other].through(&gate.name),
            self.name(other)
        );
        Some(match gate.location.piece() {
            _ if ours.has_movable_connector() => format!(
                "{name} cannot win, as people go round {counts}. See that no stair, escalator or lift leads past it, and no gap."
            ),
            Some(_) => format!(
                "{name} cannot win, as people go round {counts}. Close the gaps beside its model."
            ),
            None => format!("In {name}, people go round {counts}."),
        })
    }

    pub(super) fn timed_exits(&self) -> Option<String> {
        let goals = self
            .comparison
            .trials
            .iter()
            .flat_map(|trial| &trial.scene().goals);
        let timed: BTreeSet<_> = goals
            .filter(|goal| goal.is_exit && !goal.timetable.is_always_open())
            .map(|goal| isolated(&goal.name))
            .collect();
        if timed.is_empty() {
            return None;
        }
        Some(format!(
            "In an alarm, people may wait for {} to open. If that is no way out, write `exit = false` on it.",
            listed(timed)
        ))
    }
}

/// The gates that are too narrow for them, as the end of a sentence.
pub(super) fn too_narrow(who: &Stranded, scene: &Scene) -> Option<String> {
    let body_m = scene.populations[who.population].narrowest_gap_m();
    let widths = scene.gates.iter().filter_map(|gate| {
        let [from, to] = gate
            .location
            .placements(scene, &scene.layout)
            .first()?
            .marks
            .front?;
        Some((&gate.name, from.distance_to(to)))
    });
    let (name, width_m) = widths
        .filter(|&(_, width_m)| width_m < body_m - 0.01)
        .max_by(|a, b| a.1.total_cmp(&b.1))?;
    Some(format!(
        "; they need {body_m:.1}\u{a0}m, and {} is {width_m:.2}\u{a0}m wide",
        isolated(name)
    ))
}
