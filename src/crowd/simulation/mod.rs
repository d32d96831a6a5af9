//! The crowd's one facade.

use std::sync::Arc;

use anyhow::{Result, anyhow};
use rayon::prelude::*;

use super::demand::{Inflow, Itineraries, Journeys, World};
use super::fields::VectorFields;
use super::ground::Ground;
use super::groups::Groups;
use super::models::{self, Stride, Surroundings, WalkingModel};
use super::neighbours::Neighbours;
use super::person::{Activity, Person};
use super::routing::{Router, Routing};
use super::{BATCH, Controls, Counts, STEP_S, Snapshot, Trip, Walker, checks, guidance};
use crate::scene::{Layout, Scene};

#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub seed: u64,
    /// One of [`super::model_names`]; `None` is the scene's, or else the first.
    pub model: Option<String>,
    pub routing: Routing,
}

/// A crowd in a scene. Steps use the current rayon pool, and give the same result on any.
pub struct Simulation {
    scene: Arc<Scene>,
    layout: Layout,
    controls: Controls,
    ground: Arc<Ground>,
    itineraries: Arc<Itineraries>,
    router: Router,
    inflow: Inflow,
    journeys: Journeys,
    groups: Groups,
    fields: VectorFields,
    seed: u64,
    model_name: &'static str,
    model: Box<dyn WalkingModel>,
    /// Sorted by cell.
    people: Vec<Person>,
    neighbours: Neighbours,
    strides: Vec<Stride>,
    steps: u64,
    arrived: usize,
    last_arrivals: Vec<Trip>,
}

/// Borrows only the fields that no system changes, which a method could not.
macro_rules! world {
    ($simulation:ident) => {
        World {
            step: $simulation.steps,
            scene: &$simulation.scene,
            controls: &$simulation.controls,
            ground: &$simulation.ground,
            routes: &$simulation.router.routes,
            itineraries: &$simulation.itineraries,
        }
    };
}

// After the macro, which it uses.
mod walking;

impl Simulation {
    /// Starts with the pieces and the controls as the scene has them.
    pub fn new(scene: &Scene, settings: Settings) -> Result<Self> {
        models::check(scene)?;
        let (model_name, model) = models::named(scene, settings.model.as_deref())?;
        let floor = scene.floor.as_ref().ok_or_else(|| {
            anyhow!("{} has no floor; add its outline, as `floor = [[0, 0], [100, 0], [100, 60], [0, 60]]`.", scene.source)
        })?;
        checks::floor_size(scene, floor)?;
        let bare = Arc::new(Ground::bare(scene, floor));
        let itineraries = Itineraries::of(scene);
        let router = Router::new(
            &bare,
            &itineraries.routes,
            itineraries.everyday_routes,
            &itineraries.widths,
        );
        checks::places_and_routes(scene, &itineraries, &router.routes)?;
        let mut simulation = Self {
            scene: Arc::new(scene.clone()),
            layout: Layout::default(),
            controls: Controls::initial(&scene.preset),
            inflow: Inflow::new(scene, &itineraries, &bare, settings.seed),
            journeys: Journeys::new(scene, settings.seed),
            groups: Groups::default(),
            fields: VectorFields::new(scene, bare.frame),
            seed: settings.seed,
            ground: bare,
            itineraries: Arc::new(itineraries),
            router,
            model_name,
            model,
            people: Vec::new(),
            neighbours: Neighbours::default(),
            strides: Vec::new(),
            steps: 0,
            arrived: 0,
            last_arrivals: Vec::new(),
        };
        simulation.set_layout(&Layout::initial(scene));
        simulation.router.keep_up(0, &simulation.ground);
        simulation.neighbours.sort(&mut simulation.people);
        simulation.let_people_in();
        simulation.router.switch_to(settings.routing)?;
        Ok(simulation)
    }

    /// Walls, goals and entrances are in their new places from the next step; routes follow.
    pub fn set_layout(&mut self, layout: &Layout) {
        if *layout != self.layout {
            self.layout.clone_from(layout);
            self.ground = Arc::new(self.ground.with_layout(
                &self.scene,
                layout,
                self.controls.alarm,
            ));
            (self.inflow).follow_pieces(&self.scene, layout, &self.itineraries, &self.ground);
        }
    }

    pub fn set_controls(&mut self, controls: &Controls) {
        if controls.alarm != self.controls.alarm {
            self.ground = Arc::new(self.ground.with_layout(
                &self.scene,
                &self.layout,
                controls.alarm,
            ));
        }
        self.controls.clone_from(controls);
    }

    /// With [`Routing::Replayed`], call it before each step in which the recorded run took routes.
    pub fn adopt_routes(&mut self) {
        self.router.adopt_next();
    }

    /// A copy with inline routing, to run ahead.
    pub fn fork(&self) -> Self {
        Self {
            scene: self.scene.clone(),
            layout: self.layout.clone(),
            controls: self.controls.clone(),
            ground: self.ground.clone(),
            itineraries: self.itineraries.clone(),
            router: self.router.fork(),
            inflow: self.inflow.clone(),
            journeys: self.journeys.clone(),
            groups: self.groups.clone(),
            fields: self.fields.clone(),
            model: self.model.fork(),
            people: self.people.clone(),
            neighbours: self.neighbours.clone(),
            strides: Vec::new(),
            last_arrivals: self.last_arrivals.clone(),
            ..*self
        }
    }

    /// Those who arrived in the last step.
    pub fn last_arrivals(&self) -> &[Trip] {
        &self.last_arrivals
    }

    /// Advances the clock by [`STEP_S`].
    pub fn step(&mut self) {
        self.steps += 1;
        self.router.keep_up(self.steps, &self.ground);
        self.follow_journeys();
        self.find_ways();
        self.follow_fields();
        self.keep_groups_together();
        self.choose_strides();
        self.move_everybody();
        self.drop_the_arrived();
        self.let_people_in();
        self.router.watch_jams(self.steps, &self.people);
    }

    pub fn time_s(&self) -> f64 {
        // Dividing gives 0.15 where multiplying gives 0.15000000000000002.
        self.steps as f64 / STEP_S.recip()
    }

    /// The step, counted from 1, in which the routes in use took effect. With the layouts, these
    /// numbers are all that a run with background routing owes to the machine.
    pub fn routes_since_step(&self) -> u64 {
        self.router.since_step
    }

    /// Whether the routes in use were made for the layout that was last set.
    #[cfg(feature = "internals")]
    pub fn routes_fit_layout(&self) -> bool {
        Arc::ptr_eq(&self.ground, &self.router.routes.ground)
    }

    /// Everybody has arrived, and nobody else will come unless the layout or the controls change.
    pub fn is_over(&self) -> bool {
        self.people.is_empty() && (self.controls.alarm || self.inflow.is_spent(self.time_s()))
    }

    pub fn counts(&self) -> Counts {
        Counts {
            entered: self.inflow.entered(),
            arrived: self.arrived,
            walking: self.people.len(),
            queued: self.inflow.queued(),
            cut_off: self.people.iter().filter(|person| person.cut_off).count(),
        }
    }

    pub fn snapshot(&self) -> Snapshot {
        let mut by_id: Vec<(u32, u32)> = self
            .people
            .iter()
            .map(|person| person.id)
            .zip(0..)
            .collect();
        by_id.sort_unstable_by_key(|&(id, _)| id);
        let walker = |person: &Person| Walker {
            id: person.id,
            at: self.ground.frame.site(person.at),
            heading: person.heading.y.atan2(person.heading.x),
            speed: person.velocity.length(),
            free_speed: person.free_speed,
            radius: person.radius,
            goal: person.goal,
            cut_off: person.cut_off,
        };
        Snapshot {
            time_s: self.time_s(),
            counts: self.counts(),
            walkers: by_id
                .iter()
                .map(|&(_, index)| walker(&self.people[index as usize]))
                .collect(),
            queues: self.inflow.queues(&self.itineraries, &self.ground),
        }
    }

    fn follow_journeys(&mut self) {
        let world = world!(self);
        self.journeys.advance(&world, &mut self.people);
    }

    fn find_ways(&mut self) {
        let world = world!(self);
        self.people.par_chunks_mut(BATCH).for_each(|batch| {
            batch
                .iter_mut()
                .for_each(|person| guidance::guide(&world, person));
        });
    }

    fn choose_strides(&mut self) {
        self.strides.resize(self.people.len(), Stride::default());
        let surroundings = Surroundings {
            step: self.steps,
            seed: self.seed,
            groups: &self.groups,
            world: &world!(self),
            people: &self.people,
            neighbours: &self.neighbours,
            ground: &self.ground,
        };
        self.model.choose_strides(&surroundings, &mut self.strides);
    }

    fn move_everybody(&mut self) {
        let world = world!(self);
        let batches = self
            .people
            .par_chunks_mut(BATCH)
            .zip(self.strides.par_chunks(BATCH));
        batches.for_each(|(people, strides)| {
            for (person, stride) in people.iter_mut().zip(strides) {
                let (from, step) = (person.at, stride.velocity * STEP_S as f32);
                person.at = world
                    .ground
                    .slide(from, step, person.wall_radius, person.displaced);
                person.velocity = (person.at - from) / STEP_S as f32;
                (person.heading, person.memory) = (stride.heading, stride.memory);
                if let Some(goal) = guidance::goal_reached(&world, person) {
                    (person.goal, person.activity) = (goal, Activity::Arrived);
                }
            }
        });
    }

    fn drop_the_arrived(&mut self) {
        let arrived_s = self.time_s();
        let arrivals = self
            .people
            .iter()
            .filter(|person| matches!(person.activity, Activity::Arrived));
        self.last_arrivals.clear();
        self.last_arrivals.extend(arrivals.map(|person| Trip {
            id: person.id,
            from: person.origin,
            goal: person.goal,
            entered_s: f64::from(person.entered_step) / STEP_S.recip(),
            arrived_s,
        }));
        self.arrived += self.last_arrivals.len();
        self.neighbours.sort(&mut self.people);
    }

    fn let_people_in(&mut self) {
        let world = world!(self);
        let (newcomers, groups) = self.inflow.admit(&world, &self.people, &self.neighbours);
        self.groups.add(groups);
        if !newcomers.is_empty() {
            self.people.extend(newcomers);
            self.neighbours.sort(&mut self.people);
        }
    }
}
