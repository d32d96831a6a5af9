//! The crowd's one facade: how it is made, and what can be done to it between two steps.

use std::sync::Arc;

use anyhow::{Result, anyhow};

use super::connectors::Connectors;
use super::demand::{Inflow, Itineraries, Journeys, Outflow, Platforms};
use super::fields::VectorFields;
use super::ground::Ground;
use super::groups::Groups;
use super::models::{self, Stride, WalkingModel};
use super::neighbours::NeighbourGrid;
use super::person::Person;
use super::routing::{Router, Routing};
use super::services::{Gates, Indoors, Queues};
use super::turns::Turns;
use super::{Controls, Parameters, checks};
use crate::scene::{Layout, Scene, Site};
use crate::threads::Stages;

#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub seed: u64,
    /// One of [`super::model_names`]; `None` is the scene's, or else the first.
    pub model: Option<String>,
    pub routing: Routing,
    pub parameters: Parameters,
}

impl Settings {
    pub fn seeded(seed: u64) -> Self {
        Self {
            seed,
            ..Self::default()
        }
    }
}

/// A crowd in a scene. Steps use the current rayon pool, and give the same result on any.
pub struct Simulation {
    scene: Scene,
    layout: Layout,
    controls: Controls,
    ground: Arc<Ground>,
    itineraries: Arc<Itineraries>,
    router: Router,
    inflow: Inflow,
    outflow: Outflow,
    journeys: Journeys,
    queues: Queues,
    indoors: Indoors,
    gates: Gates,
    connectors: Connectors,
    platforms: Platforms,
    groups: Groups,
    turns: Turns,
    fields: VectorFields,
    seed: u64,
    parameters: Parameters,
    model_name: &'static str,
    model: Box<dyn WalkingModel>,
    /// Sorted by cell.
    people: Vec<Person>,
    neighbours: NeighbourGrid,
    strides: Vec<Stride>,
    steps: u64,
    stages: Stages,
}

/// Borrows only the fields that no system changes, which a method could not.
macro_rules! world {
    ($simulation:ident) => {
        $crate::crowd::demand::World {
            step: $simulation.steps,
            parameters: &$simulation.parameters,
            scene: &$simulation.scene,
            controls: &$simulation.controls,
            ground: &$simulation.ground,
            routes: &$simulation.router.routes,
            itineraries: &$simulation.itineraries,
        }
    };
}

/// Likewise leaves the model and the strides free to be changed.
macro_rules! surroundings {
    ($simulation:ident, $world:ident) => {
        $crate::crowd::models::Surroundings {
            step: $simulation.steps,
            seed: $simulation.seed,
            people: &$simulation.people,
            neighbours: &$simulation.neighbours,
            ground: &$simulation.ground,
            groups: &$simulation.groups,
            turns: &$simulation.turns,
            world: &$world,
        }
    };
}

// After the macros, which they use.
mod density;
mod detours;
mod readings;
mod step;
mod walking;

pub use density::{DENSITY_RADIUS_M, DensityGauge, LEAST_FLOOR_M2};
pub use detours::Detour;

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
        checks::connectors(scene, &bare)?;
        let itineraries = Itineraries::of(scene);
        let router = Router::new(
            scene,
            &bare,
            &itineraries,
            settings.parameters,
            settings.seed,
        );
        checks::places_and_routes(scene, &itineraries, &router.routes)?;
        let mut simulation = Self {
            scene: scene.clone(),
            layout: Layout::default(),
            controls: Controls::initial(&scene.preset),
            inflow: Inflow::new(scene, &itineraries, &bare, settings.seed),
            outflow: Outflow::default(),
            journeys: Journeys::default(),
            queues: Queues::default(),
            indoors: Indoors::default(),
            gates: Gates::default(),
            connectors: Connectors::default(),
            platforms: Platforms::default(),
            groups: Groups::default(),
            turns: Turns::default(),
            fields: VectorFields::new(scene, bare.frame),
            seed: settings.seed,
            parameters: settings.parameters,
            ground: bare,
            itineraries: Arc::new(itineraries),
            router,
            model_name,
            model,
            people: Vec::new(),
            neighbours: NeighbourGrid::default(),
            strides: Vec::new(),
            steps: 0,
            stages: Stages::default(),
        };
        simulation.set_layout(&scene.layout);
        simulation.take_up_routes();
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
            (self.inflow).follow_entrances(&self.scene, &self.itineraries, &self.ground);
        }
    }

    /// For the same site with other spares, while the crowd walks on. It may have gained places, but lost none.
    pub fn set_site(&mut self, site: &Arc<Site>) {
        let places = self.scene.places().count();
        self.scene.site = site.clone();
        let scene = &self.scene;
        self.ground = Arc::new((self.ground).with_layout(scene, &self.layout, self.controls.alarm));
        let itineraries = self.itineraries.extended(scene);
        if itineraries.all.len() > self.itineraries.all.len() || scene.places().count() > places {
            (self.router).replace_with(Router::new(
                scene,
                &self.ground,
                &itineraries,
                self.parameters,
                self.seed,
            ));
            self.itineraries = Arc::new(itineraries);
        }
        self.inflow.follow_arrivals(scene, &self.itineraries);
        (self.inflow).follow_entrances(scene, &self.itineraries, &self.ground);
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
            queues: self.queues.clone(),
            indoors: self.indoors.clone(),
            gates: self.gates.clone(),
            connectors: self.connectors.clone(),
            platforms: self.platforms.clone(),
            groups: self.groups.clone(),
            turns: self.turns.clone(),
            fields: self.fields.clone(),
            model: self.model.fork(),
            people: self.people.clone(),
            neighbours: self.neighbours.clone(),
            strides: Vec::new(),
            outflow: self.outflow.clone(),
            stages: Stages::default(),
            ..*self
        }
    }
}
