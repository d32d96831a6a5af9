//! One step at one counter: people join its queue, are called, step up, and the rest move along.

use std::collections::{BTreeMap, HashMap};

use super::line::{Line, Room};
use super::queues::{CounterId, CounterState, Ticket, places};
use super::{Indoors, ServiceTally};
use crate::crowd::demand::{Occasion, World};
use crate::crowd::ground::Counter;
use crate::crowd::person::{Activity, Person};
use crate::crowd::{STEP_S, Vec2, steps_in};
use crate::scene::Stop;

const LOOK_EVERY_STEPS: u64 = 4;
/// So near to the queue or the counter, somebody has their place.
const JOIN_M: f32 = 1.5;
/// From this far, people make for the queue's tail rather than the counter.
const TAIL_SEEN_M: f32 = 15.0;
/// Between two bodies in a line.
const GAP_M: f32 = 0.3;
/// So near to their place at a front, somebody is being served.
const STEPPED_UP_M: f32 = 0.5;
/// Somebody who has not come by then is passed over.
const CALL_STEPS: u64 = steps_in(45.0);
/// With a wall this near its middle, a stop may be a passage with a queue on each side.
const PASSAGE_M: f32 = 0.75;

pub struct Serving<'a> {
    pub world: &'a World<'a>,
    pub id: CounterId,
    pub counter: &'a Counter,
    pub state: &'a mut CounterState,
    pub others: &'a BTreeMap<CounterId, CounterState>,
    pub tickets: &'a mut HashMap<u32, Ticket>,
    pub tally: &'a mut ServiceTally,
    pub indoors: &'a mut Indoors,
    pub people: &'a mut [Person],
}

impl Serving<'_> {
    /// `visitors` are indices into the people.
    pub fn run(mut self, visitors: &[usize]) {
        self.state.edition = self.world.ground.edition;
        let Some(places) = places(self.world, self.stop(), self.counter) else {
            return visitors.iter().for_each(|&index| self.step_up(index, None));
        };
        self.state.coming.clear();
        for &index in visitors {
            self.approach(index, visitors);
        }
        self.state.coming.sort_by(f32::total_cmp);
        let waiting = self.call(visitors, places);
        for &index in visitors {
            if let Some((place, _)) = self.ticket(index).and_then(|ticket| ticket.call) {
                self.step_up(index, Some(place));
            }
        }
        self.line_up(&waiting);
        self.state.waiting = waiting.iter().map(|&index| self.people[index].id).collect();
        self.tally.waited_s += waiting.len() as f64 * STEP_S;
        let busy_s = self.state.in_use.min(places) as f64 * STEP_S;
        (self.state.utilisation).add(busy_s, places as f64 * STEP_S, self.tally);
    }

    fn stop(&self) -> &Stop {
        &self.world.scene.stops[self.id.0]
    }

    fn ticket(&self, index: usize) -> Option<&Ticket> {
        self.tickets.get(&self.people[index].id)
    }

    fn follow_route(&mut self, index: usize) {
        self.people[index].activity = Activity::ToStop {
            stop: self.id.0 as u32,
        };
    }

    fn walk_to(&mut self, index: usize, spot: Vec2, facing: Vec2) {
        self.people[index].activity = Activity::ToSpot {
            stop: self.id.0 as u32,
            spot,
            facing: facing.to_angle(),
        };
    }

    /// Somebody with no ticket makes for the tail, and gets one on coming up to the queue.
    fn approach(&mut self, index: usize, visitors: &[usize]) {
        let (world, me) = (self.world, self.people[index]);
        if self.ticket(index).is_some() || matches!(me.activity, Activity::AtStop { .. }) {
            return;
        }
        // A crowd that the scene itself puts there may stand closer than people choose to.
        let has_just_set_off = world.step <= u64::from(me.entered_step + me.reaction_steps) + 1;
        if has_just_set_off && self.stop().serves.is_none() && self.counter.front.is_none() {
            self.step_up(index, None);
        }
        self.state.coming.push(me.cost);
        if !world.is_turn_of(&me, LOOK_EVERY_STEPS)
            || matches!(self.people[index].activity, Activity::AtStop { .. })
        {
            return;
        }
        let is_beside = |at: Vec2| {
            at.distance(me.at) < JOIN_M && world.can_pass(&me, me.at, me.at.lerp(at, 0.95))
        };
        let tail = self.line_for(&me).and_then(|line| {
            self.state.lines[line]
                .spot(self.state.taken_m[line])
                .filter(|_| self.state.taken_m[line] > 0.0)
        });
        let mut in_line = visitors.iter().filter(|&&other| {
            self.ticket(other)
                .is_some_and(|ticket| ticket.call.is_none())
        });
        let joins = is_beside(self.counter.area.nearest(me.at))
            || tail.is_some_and(|(at, _)| is_beside(at))
            || in_line.any(|&other| {
                self.people[other].wanted_speed == 0.0 && is_beside(self.people[other].at)
            });
        if joins {
            let of_group = (visitors.iter().filter_map(|&other| self.ticket(other)))
                .find(|ticket| ticket.order.1 == me.leader());
            let order = (
                of_group.map_or(world.step, |ticket| ticket.order.0),
                me.leader(),
                me.rank,
            );
            self.tickets.insert(
                me.id,
                Ticket {
                    order,
                    counter: self.id,
                    leg: me.leg,
                    line: None,
                    call: None,
                },
            );
        } else if let Some((at, facing)) = tail.filter(|&(at, _)| self.is_open_floor(&me, at)) {
            self.walk_to(index, at, facing);
        } else {
            self.follow_route(index);
        }
    }

    /// Whether `to` is near, with no doorway on the way in which people would have to take turns.
    fn is_open_floor(&self, me: &Person, to: Vec2) -> bool {
        let (distance, ground) = (me.at.distance(to), self.world.ground);
        let mut probes =
            (1..(2.0 * distance) as usize).map(|k| me.at.lerp(to, k as f32 / (2.0 * distance)));
        distance < TAIL_SEEN_M
            && self.world.can_pass(me, me.at, to)
            && probes.all(|at| ground.clearance(at) > me.radius + 0.2)
    }

    /// The line on their side of the counter, if there is one yet.
    fn line_for(&self, me: &Person) -> Option<usize> {
        let (counter, middle) = (self.counter, self.counter.area.centre());
        let has_sides = counter.front.is_none()
            && counter.queue.is_empty()
            && self.world.ground.clearance(middle) < PASSAGE_M;
        (self.state.lines.iter())
            .position(|line| !has_sides || line.to_service.dot(middle - me.at) > 0.0)
    }

    /// Gives the free places to the first in line. Returns those who still wait, in order.
    fn call(&mut self, visitors: &[usize], places: usize) -> Vec<usize> {
        let (step, mut taken, mut waiting) = (self.world.step, Vec::new(), Vec::new());
        self.state.in_use = self.indoors.at(self.id);
        for &index in visitors {
            let me = &self.people[index];
            let is_served = matches!(me.activity, Activity::AtStop { .. });
            match self
                .tickets
                .get(&me.id)
                .map(|ticket| (ticket.order, ticket.call))
            {
                Some((_, Some((_, since)))) if !is_served && step > since + CALL_STEPS => {
                    self.tickets.remove(&me.id);
                }
                Some((_, Some((place, _)))) => taken.push(place),
                _ if is_served => self.state.in_use += 1,
                Some((order, None)) => waiting.push((order, index)),
                None => {}
            }
        }
        waiting.sort_unstable();
        let free = places
            .saturating_sub(self.state.in_use + taken.len())
            .min(waiting.len());
        let spots = self.world.ground.spots_at(self.counter, self.stop().serves);
        for (_, index) in waiting.drain(..free) {
            let me = &self.people[index];
            let vacant = (0..spots.len()).filter(|place| !taken.contains(place));
            let place = vacant.min_by(|&a, &b| {
                spots[a]
                    .distance(me.at)
                    .total_cmp(&spots[b].distance(me.at))
            });
            let place = *taken.push_mut(place.unwrap_or(usize::MAX));
            self.tickets
                .entry(me.id)
                .and_modify(|ticket| ticket.call = Some((place, step)));
        }
        self.state.in_use += taken.len();
        waiting.into_iter().map(|(_, index)| index).collect()
    }

    /// Leads somebody to their `place` or into the area, and starts their time there.
    fn step_up(&mut self, index: usize, place: Option<usize>) {
        let (world, me, area) = (self.world, self.people[index], &self.counter.area);
        let stop = &world.scene.stops[self.id.0];
        let own = place.filter(|_| !stop.is_indoors).and_then(|place| {
            world
                .ground
                .spots_at(self.counter, stop.serves)
                .get(place)
                .copied()
        });
        if let Activity::AtStop { spot, .. } = &mut self.people[index].activity {
            // They follow a desk that is moved.
            *spot = own
                .filter(|&own| world.can_pass(&me, me.at, own))
                .unwrap_or(*spot);
            return;
        }
        let is_there = match own {
            Some(own) => own.distance(me.at) < STEPPED_UP_M.max(me.radius + 0.2),
            None => world.ground.reaches(me.at, me.wall_radius, area),
        };
        if !is_there
            || stop.is_indoors && !self.indoors.door_admits(world, self.id, self.counter, &me)
        {
            return match own
                .zip(self.counter.front)
                .filter(|&(own, _)| world.can_pass(&me, me.at, own))
            {
                Some((own, front)) => self.walk_to(index, own, -front.forward),
                None => self.follow_route(index),
            };
        }
        let occasion = if stop.is_indoors {
            Occasion::Stay { leg: me.leg }
        } else {
            Occasion::Dwell { leg: me.leg }
        };
        let random = &mut occasion.random(&me);
        let until_step = world.step_after(stop.dwell, random);
        let spot = own.unwrap_or_else(|| match stop.serves {
            Some(1) => area.nearest(area.centre()),
            _ => area.random_point(random),
        });
        let is_usable =
            world.ground.has_room(spot, me.wall_radius) && world.ground.in_sight(me.at, spot);
        let me = &mut self.people[index];
        me.activity = Activity::AtStop {
            stop: self.id.0 as u32,
            spot: if is_usable { spot } else { me.at },
            until_step,
        };
        self.tally.served += 1;
        if stop.is_indoors {
            self.indoors.take_in(me, self.id, self.counter);
        }
    }

    /// Gives each of `waiting` their spot.
    fn line_up(&mut self, waiting: &[usize]) {
        if waiting.is_empty() {
            self.state.lines.clear();
        }
        self.state.taken_m = vec![0.0; self.state.lines.len()];
        for &index in waiting {
            let me = self.people[index];
            let known = self
                .ticket(index)
                .and_then(|ticket| ticket.line)
                .filter(|&line| line < self.state.lines.len());
            let line = known
                .or_else(|| self.line_for(&me))
                .unwrap_or_else(|| self.open_line(&me));
            self.tickets
                .entry(me.id)
                .and_modify(|ticket| ticket.line = Some(line));
            let before_m = self.state.taken_m[line];
            let metres = if before_m == 0.0 {
                0.0
            } else {
                before_m + me.radius - 0.19
            };
            self.state.taken_m[line] = metres + me.radius + GAP_M + 0.19;
            self.grow(line);
            let (line, can_reach) = (&self.state.lines[line], |at| {
                self.world.can_pass(&me, me.at, at)
            });
            let aim = match line.spot(metres) {
                Some((spot, facing)) if can_reach(spot) => Some((spot, facing)),
                Some((_, facing)) => line
                    .nearest_reachable(metres, can_reach)
                    .map(|at| (at, facing)),
                // The line has run out of floor.
                None => Some((me.at, me.heading)),
            };
            match aim {
                Some((spot, facing)) => self.walk_to(index, spot, facing),
                None if self.counter.area.is_within(me.at, JOIN_M) => {
                    self.walk_to(index, me.at, me.heading)
                }
                None => self.follow_route(index),
            }
        }
    }

    fn open_line(&mut self, me: &Person) -> usize {
        // A passage has no more than two sides.
        if self.state.lines.len() < 2 {
            (self.state.lines).push(Line::at(self.world.ground, self.counter, me.at));
            self.state.taken_m.push(0.0);
        }
        self.state.lines.len() - 1
    }

    fn grow(&mut self, line: usize) {
        let (lines, metres) = (&mut self.state.lines, self.state.taken_m[line]);
        if !lines[line].must_grow_for(metres) {
            return;
        }
        let others = self.others.values().flat_map(|state| &state.lines);
        let own = lines
            .iter()
            .enumerate()
            .filter(|&(other, _)| other != line)
            .map(|(_, other)| other);
        let other_lines: Vec<_> = others
            .chain(own)
            .flat_map(|other| other.points.iter().copied())
            .collect();
        let room = Room {
            ground: self.world.ground,
            other_lines: &other_lines,
        };
        while lines[line].must_grow_for(metres) {
            lines[line].grow(&room);
        }
    }
}
