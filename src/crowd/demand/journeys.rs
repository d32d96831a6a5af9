//! Setting off, stopping on the way, and queueing to be served.

use super::{Occasion, World, attractions};
use crate::crowd::STEP_S;
use crate::crowd::person::{Activity, Person};
use crate::scene::Scene;

/// People think again about their queue and their goal once a second, each in their own step.
const RETHINK_STEPS: u64 = 20;
/// Another queue must look this much quicker before somebody changes to it.
const WORTH_CHANGING_S: f32 = 2.0;
/// What a server loses between two people, for judging a queue's length.
const STEP_UP_S: f32 = 1.0;
/// A goal that is lifted and put down again within this time keeps its people.
const PATIENCE_S: f64 = 5.0;

/// The people who are at one stop or on their way to it.
#[derive(Clone, Debug, Default)]
struct Line {
    served: usize,
    /// Each one's cost to get there and index, nearest first.
    coming: Vec<(f32, usize)>,
}

#[derive(Clone, Debug)]
pub struct Journeys {
    lines: Vec<Line>,
    /// For each route, the last step in which its destination was on the table.
    last_present: Vec<u64>,
    /// While an alarm sounds, the step in which it began.
    alarm_step: Option<u64>,
}

impl Journeys {
    pub fn new(scene: &Scene) -> Self {
        Self {
            lines: vec![Line::default(); scene.stops.len()],
            last_present: Vec::new(),
            alarm_step: None,
        }
    }

    pub fn advance(&mut self, world: &World, people: &mut [Person]) {
        let any_goal_gone = self.note_goals(world);
        // People act on an alarm once the routes for it are there.
        let is_ringing = world.routes.ground.alarm;
        let all_clear = self.alarm_step.take_if(|_| !is_ringing).is_some();
        if is_ringing {
            self.alarm_step.get_or_insert(world.step);
        }
        let is_eventful = any_goal_gone || !world.controls.attractions.is_empty();
        for person in people.iter_mut().filter(|person| !person.has_arrived()) {
            if let Some(alarm_step) = self.alarm_step
                && heeds_alarm(world, person, alarm_step)
            {
                continue;
            }
            let rethinks = || (world.step + u64::from(person.id)).is_multiple_of(RETHINK_STEPS);
            match person.activity {
                Activity::ToGoal | Activity::AtGoal { .. } if all_clear => {
                    self.start_leg(world, person)
                }
                Activity::ToGoal if is_eventful && rethinks() => {
                    self.replace_lost_goal(world, person);
                    attractions::tempt(world, person);
                }
                Activity::Attracted { spot, until_step }
                    if world.step >= until_step.into()
                        || !attractions::is_near_one(world, spot) =>
                {
                    person.activity = Activity::ToGoal;
                }
                Activity::ToStop { .. } if rethinks() => self.start_leg(world, person),
                Activity::Delayed { until_step } if world.step > until_step.into() => {
                    self.start_leg(world, person)
                }
                Activity::AtStop { until_step, .. } if world.step >= until_step.into() => {
                    person.leg += 1;
                    self.start_leg(world, person);
                }
                _ => {}
            }
        }
        if !self.lines.is_empty() {
            self.form_lines(people);
            (0..self.lines.len()).for_each(|stop| self.serve(world, stop, people));
        }
    }

    fn note_goals(&mut self, world: &World) -> bool {
        self.last_present.resize(world.itineraries.routes.len(), 0);
        for (route, step) in self.last_present.iter_mut().enumerate() {
            if world
                .itineraries
                .goal_present(route, world.ground)
                .is_some()
            {
                *step = world.step;
            }
        }
        self.last_present.iter().any(|&step| step != world.step)
    }

    fn replace_lost_goal(&self, world: &World, person: &mut Person) {
        let gone_s = (world.step - self.last_present[person.route as usize]) as f64 * STEP_S;
        let itinerary = person.itinerary as usize;
        if gone_s > PATIENCE_S
            && let Some((route, goal)) = world.itineraries.pick_ending(
                itinerary,
                world.ground,
                &mut Occasion::LostGoal.random(person),
            )
        {
            (person.route, person.last_route, person.goal) = (route as u32, route as u32, goal);
        }
    }

    /// Heads for the goal, or for whichever place of the next stop looks quickest.
    fn start_leg(&self, world: &World, person: &mut Person) {
        let itinerary = &world.itineraries.all[person.itinerary as usize];
        let Some(places) = itinerary.via.get(person.leg as usize) else {
            (person.activity, person.route) = (Activity::ToGoal, person.last_route);
            return;
        };
        let chosen =
            matches!(person.activity, Activity::ToStop { .. }).then_some(person.route as usize);
        let judged = places.iter().map(|&(stop, route)| {
            let cost = world
                .routes
                .way(route, person.at)
                .map_or(f32::INFINITY, |way| way.cost);
            let loyalty = if chosen == Some(route) {
                WORTH_CHANGING_S
            } else {
                0.0
            };
            (
                self.seconds_to_service(world, stop, cost, person) - loyalty,
                stop,
                route,
                cost,
            )
        });
        if let Some((_, stop, route, cost)) = judged.min_by(|a, b| a.0.total_cmp(&b.0)) {
            person.activity = Activity::ToStop {
                stop: stop as u32,
                keep_back: 0.0,
            };
            (person.route, person.cost) = (route as u32, cost);
        }
    }

    fn seconds_to_service(&self, world: &World, stop: usize, cost: f32, person: &Person) -> f32 {
        let (line, serves, stop) = (
            &self.lines[stop],
            serves(world, stop),
            &world.scene.stops[stop],
        );
        let walk_s = cost / person.free_speed;
        let Some(serves) = serves else {
            return walk_s;
        };
        let ahead = line.served + line.coming.partition_point(|&(other, _)| other < cost);
        let each_s = (stop.dwell.least + stop.dwell.most) as f32 / 2.0 + STEP_UP_S;
        walk_s + (ahead + 1).saturating_sub(serves) as f32 * each_s / serves as f32
    }

    fn form_lines(&mut self, people: &[Person]) {
        for line in &mut self.lines {
            line.served = 0;
            line.coming.clear();
        }
        for (index, person) in people.iter().enumerate() {
            match person.activity {
                Activity::AtStop { stop, .. } => self.lines[stop as usize].served += 1,
                Activity::ToStop { stop, .. } => {
                    self.lines[stop as usize].coming.push((person.cost, index))
                }
                _ => {}
            }
        }
        // By nearness, not by time of joining: whoever is called is never stuck behind the others.
        for line in &mut self.lines {
            line.coming.sort_by(|a, b| a.0.total_cmp(&b.0));
        }
    }

    fn serve(&self, world: &World, index: usize, people: &mut [Person]) {
        let line = &self.lines[index];
        let stop = &world.scene.stops[index];
        let area = &world.ground.stops[index];
        let free =
            serves(world, index).map_or(usize::MAX, |serves| serves.saturating_sub(line.served));
        for (rank, &(_, who)) in line.coming.iter().enumerate() {
            let person = &mut people[who];
            let keep_back = rank.checked_sub(free).map_or(0.0, queue_length_m);
            person.activity = Activity::ToStop {
                stop: index as u32,
                keep_back,
            };
            // A crowd that the scene itself puts there may stand closer than people choose to.
            let has_just_set_off =
                world.step <= u64::from(person.entered_step + person.reaction_steps) + 1;
            let has_place = rank < free || (has_just_set_off && stop.serves.is_none());
            if has_place && world.ground.reaches(person.at, person.wall_radius, area) {
                let random = &mut Occasion::Dwell { leg: person.leg }.random(person);
                let until_step = world.step_after(stop.dwell, random);
                let spot = match stop.serves {
                    Some(1) => area.nearest(area.centre()),
                    _ => area.random_point(random),
                };
                let usable = world.ground.has_room(spot, person.wall_radius)
                    && world.ground.in_sight(person.at, spot);
                person.activity = Activity::AtStop {
                    stop: index as u32,
                    spot: if usable { spot } else { person.at },
                    until_step,
                };
            }
        }
    }
}

/// How many a stop takes at once: those that it serves, if they fit. `None` for one that is only passed through.
fn serves(world: &World, index: usize) -> Option<usize> {
    let stop = &world.scene.stops[index];
    let room = (stop.dwell.most > 0.0).then(|| world.ground.room_at(index));
    stop.serves.into_iter().chain(room).min()
}

/// Each reacts in their own time from the alarm. Until then they go on with their journey, but do not begin one.
fn heeds_alarm(world: &World, person: &mut Person, alarm_step: u64) -> bool {
    let since_step = alarm_step.max(person.entered_step.into());
    if world.step < since_step + u64::from(person.reaction_steps) {
        return matches!(person.activity, Activity::Delayed { .. });
    }
    person.route = world.itineraries.evacuations[world.build_of(person)] as u32;
    // They were facing the goal of a journey that they never began, which must not count against a layout.
    if matches!(person.activity, Activity::Delayed { .. }) {
        let way = world.routes.way(person.route as usize, person.at);
        person.heading =
            (way.and_then(|way| way.direction.try_normalize())).unwrap_or(person.heading);
    }
    if !matches!(person.activity, Activity::AtGoal { .. }) {
        person.activity = Activity::ToGoal;
    }
    true
}

/// How far back somebody waits with `ahead` people in front: in file at first, then in a fan.
fn queue_length_m(ahead: usize) -> f32 {
    let ahead = ahead as f32;
    0.35 + (0.55 * ahead).min(0.95 * ahead.sqrt())
}
