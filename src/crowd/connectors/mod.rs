//! People on stairs, ramps and escalators and in lifts. They are off the floor meanwhile, and move by the
//! rules here whatever the walking model. See docs/storeys.md.

mod alighting;
mod car;
mod flight;
mod queueing;
mod readings;
mod running;

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

pub use readings::{ConnectorState, Ride};
pub use running::Running;

use super::demand::{Spawner, World};
use super::ground::{Link, LinkId, Mouth};
use super::person::{Activity, Person};
use super::services::{ServiceTally, Utilisation};
use super::{STEP_S, Vec2};
use crate::geometry::{Point, SiteM, Vector};
use crate::scene::Structure;
use car::{Call, Car};
use flight::Traffic;
use queueing::{Claim, Queue};

/// By id.
type Claims = HashMap<u32, Claim>;

#[derive(Clone, Debug, Default)]
pub struct Connectors {
    states: BTreeMap<LinkId, LinkState>,
    claims: Claims,
    /// For each of the scene's connectors.
    pub tallies: Vec<ServiceTally>,
}

#[derive(Clone, Debug)]
struct LinkState {
    /// Where it last led all its riders somewhere. They finish their ride if its model is lifted or put in the air.
    link: Arc<Link>,
    carrier: Carrier,
    /// For each end.
    queues: Vec<Queue>,
    utilisation: Utilisation,
}

#[derive(Clone, Debug)]
enum Carrier {
    Flight(Traffic),
    Lift(Car),
}

/// One link, and how it runs in this step.
struct Passage<'a> {
    world: &'a World<'a>,
    link: &'a Link,
    running: Running<'a>,
}

/// Somebody on a connector, in its own frame.
struct Aboard<'a> {
    person: &'a Person,
    at: Point<SiteM>,
    facing: Vector<SiteM>,
    elevation_m: f32,
    /// Those that they are between, the nearer first.
    ends: [usize; 2],
    speed: f32,
    free_speed: f32,
    is_carried: bool,
    stands: bool,
    /// People a square metre round them.
    density: f32,
}

impl<'a> Passage<'a> {
    fn of(world: &'a World<'a>, link: &'a Link) -> Self {
        Self {
            world,
            link,
            running: Running::of(
                world.scene,
                &world.scene.connectors[link.id.0],
                world.ground.alarm,
            ),
        }
    }

    /// `at` is on the floor at that end.
    fn in_own_frame(&self, at: Vec2, end: usize) -> Point<SiteM> {
        let offset = self
            .world
            .scene
            .levels
            .sheet
            .offset(self.running.connector.levels[end]);
        self.link
            .pose
            .local(self.world.ground.frame.site(at) - offset)
    }

    /// A lift's, with the spot before it.
    fn door(&self, landing: usize) -> Option<(&'a Mouth, Vec2)> {
        let mouth = &self.link.mouths[landing];
        Some((mouth, mouth.spot(0)?))
    }
}

impl LinkState {
    fn new(world: &World, link: &Arc<Link>) -> Self {
        Self {
            link: link.clone(),
            carrier: match world.scene.connectors[link.id.0].structure {
                Structure::Flight(..) => Carrier::Flight(Traffic::default()),
                Structure::Lift(_) => Carrier::Lift(Car::default()),
            },
            queues: vec![Queue::default(); link.mouths.len()],
            utilisation: Utilisation::default(),
        }
    }

    fn people(&self) -> impl Iterator<Item = &Person> {
        let (traffic, car) = match &self.carrier {
            Carrier::Flight(traffic) => (Some(traffic), None),
            Carrier::Lift(car) => (None, Some(car)),
        };
        (traffic.into_iter().flat_map(Traffic::people)).chain(car.into_iter().flat_map(Car::people))
    }

    /// Moves its riders, and takes on those who are at a mouth. Gives how many, and the time for which it was busy.
    fn carry(&mut self, world: &World, people: &mut [Person]) -> (usize, f64) {
        let (calls, passage) = (self.calls(people), Passage::of(world, &self.link));
        let (mut boarded, mut busy_s) = (0, 0.0);
        match (&mut self.carrier, &passage.running.connector.structure) {
            (Carrier::Flight(traffic), Structure::Flight(flight, _)) => {
                traffic.advance(&passage, flight)
            }
            (Carrier::Lift(car), Structure::Lift(lift)) => {
                car.advance(&passage, lift, &calls);
                busy_s = if car.is_idle() { 0.0 } else { STEP_S };
            }
            _ => {}
        }
        for (from, queue) in self.queues.iter().enumerate() {
            for &(index, to) in &queue.coming {
                let me = &mut people[index];
                let took_s = match (&mut self.carrier, &passage.running.connector.structure) {
                    _ if matches!(me.activity, Activity::AtGoal { .. }) => None,
                    (Carrier::Flight(traffic), Structure::Flight(flight, _)) => {
                        traffic.admit(&passage, flight, me, to > from, queue.coming.len())
                    }
                    (Carrier::Lift(car), Structure::Lift(lift)) => car
                        .admit(
                            &passage,
                            lift,
                            me,
                            Call {
                                from,
                                to,
                                radius: me.radius,
                            },
                        )
                        .then_some(0.0),
                    _ => None,
                };
                if let Some(took_s) = took_s {
                    (me.activity, boarded, busy_s) = (Activity::Gone, boarded + 1, busy_s + took_s);
                }
            }
        }
        (boarded, busy_s)
    }
}

impl Connectors {
    pub fn people(&self) -> impl Iterator<Item = &Person> {
        self.states.values().flat_map(LinkState::people)
    }

    /// Takes up the links of the newest layout, with empty queues.
    fn follow_links(&mut self, world: &World) {
        self.tallies
            .resize(world.scene.connectors.len(), ServiceTally::default());
        self.states.retain(|&id, state| {
            world.ground.link(id).is_some() || state.people().next().is_some()
        });
        for link in &world.ground.links {
            let state = self
                .states
                .entry(link.id)
                .or_insert_with(|| LinkState::new(world, link));
            let mut ends = state.link.mouths.iter().zip(&link.mouths);
            if ends.all(|(old, new)| old.fault.is_some() || new.fault.is_none())
                || state.people().next().is_none()
            {
                state.link = link.clone();
            }
        }
        for queue in self.states.values_mut().flat_map(|state| &mut state.queues) {
            queue.coming.clear();
        }
    }

    /// After people have moved, and before they are sorted again.
    pub fn carry(&mut self, world: &World, people: &mut [Person]) {
        for state in self.states.values_mut() {
            let (boarded, busy_s) = state.carry(world, people);
            let tally = &mut self.tallies[state.link.id.0];
            state.utilisation.add(busy_s, STEP_S, tally);
            tally.served += boarded;
        }
    }

    /// Those who step back on to a floor.
    pub fn let_off(&mut self, spawner: &Spawner) -> Vec<Person> {
        let of_link = |state: &mut LinkState| {
            let passage = Passage::of(spawner.world, &state.link);
            match (&mut state.carrier, &passage.running.connector.structure) {
                (Carrier::Flight(traffic), Structure::Flight(flight, _)) => {
                    traffic.let_off(&passage, flight, spawner)
                }
                (Carrier::Lift(car), _) => car.let_off(&passage, spawner),
                _ => Vec::new(),
            }
        };
        self.states.values_mut().flat_map(of_link).collect()
    }
}
