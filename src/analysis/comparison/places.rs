//! What happened at each stop, gate, platform and named area in one run.

use std::collections::{BTreeMap, HashSet};

use crate::analysis::density::{LEVEL_E, as_on_a_walkway};
use crate::crowd::{ServiceTally, Simulation, Snapshot};
use crate::scene::{PlaceId, Scene};

/// Of all the stops, gates, connectors or timed goals of one name.
#[derive(Clone, Default)]
pub struct ServiceOutcome {
    pub served: usize,
    pub waited_s: f64,
    pub longest_queue: usize,
    /// When it was last looked at.
    pub queue: usize,
    /// While people were coming. `None` for a goal.
    pub busy: Option<f64>,
    /// Summed over those who queue or are served, and over time; and that time.
    pub density_met: [f64; 2],
    /// Likewise for those who walk up or down steps, and for those on a ramp.
    pub on_steps: [f64; 2],
    pub on_slope: [f64; 2],
}

#[derive(Clone, Default)]
pub struct AreaOutcome {
    pub visitors: HashSet<u32>,
    pub most_people: usize,
    pub person_s: f64,
    pub crowded_s: f64,
    /// Of anybody in it.
    pub highest_density: f64,
}

/// Each by name.
#[derive(Clone, Default)]
pub struct PlaceOutcomes {
    pub services: BTreeMap<String, ServiceOutcome>,
    pub areas: BTreeMap<String, AreaOutcome>,
}

impl PlaceOutcomes {
    /// The crowd, with the density round each, as it is taken to be for `seconds`.
    pub fn sample(&mut self, scene: &Scene, crowd: &Snapshot, densities: &[f32], seconds: f64) {
        let mut queues = BTreeMap::<_, usize>::new();
        for service in &crowd.services {
            *queues.entry(scene.name_of(service.place)).or_default() += service.queue;
        }
        for (name, queue) in queues {
            let service = self.services.entry(name.clone()).or_default();
            (service.queue, service.longest_queue) = (queue, service.longest_queue.max(queue));
        }
        let walkers = || crowd.walkers.iter().zip(densities);
        for ride in crowd
            .walkers
            .iter()
            .filter_map(|walker| walker.ride)
            .filter(|ride| !ride.is_carried)
        {
            let service = self
                .services
                .entry(scene.connectors[ride.connector].name.clone())
                .or_default();
            let met = if ride.is_on_steps {
                &mut service.on_steps
            } else {
                &mut service.on_slope
            };
            *met = [met[0] + f64::from(ride.density) * seconds, met[1] + seconds];
        }
        for (walker, &density) in walkers() {
            if let Some(service) = walker
                .waits_at
                .and_then(|place| self.services.get_mut(scene.name_of(place)))
            {
                service.density_met[0] += f64::from(density) * seconds;
                service.density_met[1] += seconds;
            }
        }
        for area in &scene.areas {
            let (outcome, mut people) = (self.areas.entry(area.name.clone()).or_default(), 0);
            for (walker, &density) in
                walkers().filter(|(walker, _)| area.outline.contains(walker.at))
            {
                people += 1;
                outcome.visitors.insert(walker.id);
                outcome.person_s += seconds;
                outcome.crowded_s += if as_on_a_walkway(walker, density) >= LEVEL_E {
                    seconds
                } else {
                    0.0
                };
                outcome.highest_density = outcome.highest_density.max(density.into());
            }
            outcome.most_people = outcome.most_people.max(people);
        }
    }

    /// When the entrances shut, or the run ends before that. The empty time afterwards would flatter a desk.
    pub fn note_how_busy(&mut self, simulation: &Simulation) {
        for (name, service) in self
            .services
            .iter_mut()
            .filter(|(_, service)| service.busy.is_none())
        {
            let tally = tally_of(simulation, name);
            service.busy = (tally.open_s > 0.0).then(|| (tally.busy_s / tally.open_s).min(1.0));
        }
    }

    /// `arrived_at` counts those whom a goal has taken.
    pub fn finish(&mut self, simulation: &Simulation, arrived_at: impl Fn(&str) -> usize) {
        self.note_how_busy(simulation);
        let scene = simulation.scene();
        for (name, service) in &mut self.services {
            let tally = tally_of(simulation, name);
            let is_timed = (scene.goals.iter())
                .any(|goal| goal.name == *name && !goal.timetable.is_always_open());
            service.served = tally.served + if is_timed { arrived_at(name) } else { 0 };
            service.waited_s = tally.waited_s;
            if simulation.counts().walking == 0 {
                service.queue = 0;
            }
        }
    }
}

fn tally_of(simulation: &Simulation, name: &str) -> ServiceTally {
    let scene = simulation.scene();
    let named = scene
        .places()
        .filter(|&place: &PlaceId| scene.name_of(place) == name);
    named
        .map(|place| simulation.tally_of(place))
        .fold(ServiceTally::default(), |sum, tally| ServiceTally {
            served: sum.served + tally.served,
            waited_s: sum.waited_s + tally.waited_s,
            busy_s: sum.busy_s + tally.busy_s,
            open_s: sum.open_s + tally.open_s,
        })
}
