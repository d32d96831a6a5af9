//! Everybody who is yet to enter.

use std::ops::Range;

use super::source::{Kind, Source};
use super::spawner::Spawner;
use super::{Itineraries, Stream, World, newcomer};
use crate::crowd::ground::Ground;
use crate::crowd::groups::Group;
use crate::crowd::neighbours::NeighbourGrid;
use crate::crowd::person::Person;
use crate::crowd::{Queue, STEP_S, Stranded, Vec2};
use crate::scene::Scene;

/// A spot is taken if somebody is nearer than this share of the two radii.
const SPOT_TAKEN: f32 = 0.7;

/// One of the scene's own people.
#[derive(Clone, Debug)]
struct Individual {
    index: usize,
    start_s: f64,
    itineraries: Range<usize>,
}

#[derive(Clone, Debug)]
pub struct Inflow {
    seed: u64,
    sources: Vec<Source>,
    /// The next one last.
    upcoming: Vec<Individual>,
    /// Individuals who are due, and wait for their spot.
    waiting: Vec<Person>,
    entered: usize,
}

impl Inflow {
    pub fn new(scene: &Scene, itineraries: &Itineraries, ground: &Ground, seed: u64) -> Self {
        let crowds = scene.crowds.iter().zip(0..).map(|(crowd, index)| {
            let area = ground.frame.area(&crowd.outline);
            let arrivals = Source::arrivals_of(crowd);
            let random = Stream::Crowd(index).random(seed);
            Source::new(Kind::Crowd(index), area, &arrivals, itineraries, random)
        });
        let mut upcoming: Vec<_> = (scene.people.iter().enumerate().rev())
            .filter(|(_, person)| person.start_s < scene.closing_s)
            .map(|(index, person)| Individual {
                index,
                start_s: person.start_s,
                itineraries: itineraries.of_journey(&person.journey),
            })
            .collect();
        upcoming.sort_by(|a, b| b.start_s.total_cmp(&a.start_s));
        let mut inflow = Self {
            seed,
            sources: crowds.collect(),
            upcoming,
            waiting: Vec::new(),
            entered: 0,
        };
        inflow.follow_entrances(scene, itineraries, ground);
        inflow
    }

    /// An entrance that is moved takes its queue along; one that is taken off takes it away.
    pub fn follow_entrances(&mut self, scene: &Scene, itineraries: &Itineraries, ground: &Ground) {
        self.sources.retain(|source| match source.kind {
            Kind::Entrance { index, copy, .. } => {
                ground.entrances[index].iter().any(|there| there.0 == copy)
            }
            Kind::Crowd(_) => true,
        });
        for (index, (entrance, copies)) in scene.entrances.iter().zip(&ground.entrances).enumerate()
        {
            for (copy, area) in copies.iter().cloned() {
                let is_its = |source: &&mut Source| matches!(source.kind, Kind::Entrance { index: i, copy: c, .. } if (i, c) == (index, copy));
                if let Some(source) = self.sources.iter_mut().find(is_its) {
                    source.area = area;
                    continue;
                }
                let (name, stream) = (entrance.name.as_str(), self.free_stream(index));
                let random = Stream::Entrance { name, stream }.random(self.seed);
                let arrivals = &entrance.arrivals.until(scene.closing_s);
                (self.sources).push(Source::new(
                    Kind::Entrance {
                        index,
                        copy,
                        stream,
                    },
                    area,
                    arrivals,
                    itineraries,
                    random,
                ));
            }
        }
    }

    /// For a scene whose entrances have other rates or journeys.
    pub fn follow_arrivals(&mut self, scene: &Scene, itineraries: &Itineraries) {
        for source in &mut self.sources {
            if let Kind::Entrance { index, .. } = source.kind {
                source.follow(
                    scene.entrances[index].arrivals.until(scene.closing_s),
                    itineraries,
                );
            }
        }
    }

    /// The lowest number that no copy of this entrance has.
    fn free_stream(&self, entrance: usize) -> usize {
        let is_free = |&number: &usize| {
            !(self.sources.iter()).any(|source| matches!(source.kind, Kind::Entrance { index, stream, .. } if (index, stream) == (entrance, number)))
        };
        (0..).find(is_free).unwrap_or_default()
    }

    /// Those who are due and have room, and the groups among them.
    pub fn admit(
        &mut self,
        world: &World,
        people: &[Person],
        neighbours: &NeighbourGrid,
    ) -> (Vec<Person>, Vec<Group>) {
        let mut spawner = Spawner::new(world, people, neighbours, self.entered);
        let now = world.time_s() + STEP_S / 2.0;
        while let Some(individual) = self
            .upcoming
            .pop_if(|next| next.start_s < now && !world.controls.alarm)
        {
            let stated = &world.scene.people[individual.index];
            let mut random = Stream::Individual(individual.index).random(self.seed);
            let mut person = newcomer::draw(
                world,
                individual.itineraries,
                stated.journey.delay,
                &mut random,
            );
            person.at = world.ground.frame.local(stated.at);
            person.free_speed = stated.speed.map_or(person.free_speed, |speed| speed as f32);
            self.waiting.push(person);
        }
        self.waiting.retain(|person| {
            let placed = beside_models(world, person).map(|at| Person { at, ..*person });
            let fits = placed.filter(|placed| spawner.has_room(placed, SPOT_TAKEN));
            fits.is_none_or(|placed| spawner.enter_with_companions(placed, usize::MAX) == 0)
        });
        self.sources
            .iter_mut()
            .for_each(|source| source.admit(&mut spawner));
        self.entered += spawner.newcomers.len();
        (spawner.newcomers, spawner.groups)
    }

    pub fn entered(&self) -> usize {
        self.entered
    }

    pub fn queued(&self) -> usize {
        self.waiting.len()
            + self
                .sources
                .iter()
                .map(|source| source.queued)
                .sum::<usize>()
    }

    /// Those who are due, but have found no room to enter.
    pub fn kept_outside(&self, world: &World) -> Vec<Stranded> {
        let individuals = self
            .waiting
            .iter()
            .map(|person| Stranded::of(world, person, 1));
        individuals
            .chain(
                self.sources
                    .iter()
                    .filter_map(|source| source.kept_outside(world)),
            )
            .collect()
    }

    pub fn without_routes(&self, world: &World) -> Vec<Stranded> {
        self.sources
            .iter()
            .flat_map(|source| source.without_routes(world))
            .collect()
    }

    pub fn is_spent(&self, time_s: f64) -> bool {
        self.upcoming.is_empty()
            && self.waiting.is_empty()
            && self.sources.iter().all(|source| source.is_spent(time_s))
    }

    pub fn queues(&self, itineraries: &Itineraries, ground: &Ground) -> Vec<Queue> {
        let entrances = self.sources.iter().filter(|source| source.is_entrance());
        let queue = |source: &Source| Queue {
            at: ground.frame.site(source.area.centre()),
            count: source.queued,
            lacks_goal: !itineraries.has_goal(source.itineraries.start, ground),
        };
        entrances.map(queue).collect()
    }
}

/// The person's spot or, if a model stands on it, the nearest open one.
fn beside_models(world: &World, person: &Person) -> Option<Vec2> {
    const STRIDE_M: f32 = 0.1;
    const MOST_STRIDES: usize = 1000;
    let build = world.build_of(person);
    let mut at = person.at;
    for _ in 0..MOST_STRIDES {
        if !world.ground.pieces.covers(at) {
            return Some(at);
        }
        let way = world
            .routes
            .escape(build, at)
            .filter(|way| way.direction != Vec2::ZERO)?;
        at = world
            .ground
            .slide(at, way.direction * STRIDE_M, person.wall_radius, true);
    }
    None
}
