//! The same crowd in dodgy_2d, which walks straight at the goal and avoids ten neighbours by ORCA.

use std::borrow::Cow;

use crowdtable::internals::crowd::{STEP_S, Snapshot};
use crowdtable::internals::geometry::{Point, SiteM};
use crowdtable::internals::scene::Scene;
use dodgy_2d::{Agent, AvoidanceOptions, Obstacle, Vec2};

const NEIGHBOURS: usize = 10;
const CELL_M: f32 = 1.5;
const SPEED: f32 = 1.4;
const OPTIONS: AvoidanceOptions = AvoidanceOptions {
    obstacle_margin: 0.2,
    time_horizon: 2.0,
    obstacle_time_horizon: 1.0,
};

pub struct Crowd {
    agents: Vec<Agent>,
    /// Each with its centre.
    obstacles: Vec<(Vec2, Obstacle)>,
    goal: Vec2,
    /// The crate's own simulator looks for neighbours more slowly than this grid does.
    cells: Vec<Vec<usize>>,
}

const SIDE: usize = 72;

fn vector(point: Point<SiteM>) -> Vec2 {
    Vec2::new(point.x as f32, point.y as f32)
}

fn cell(at: Vec2) -> usize {
    let [column, row] = at
        .to_array()
        .map(|length| ((length / CELL_M) as usize + 1).min(SIDE - 2));
    row * SIDE + column
}

impl Crowd {
    pub fn new(scene: &Scene, start: &Snapshot) -> Self {
        let agents = start.walkers.iter().map(|walker| Agent {
            position: vector(walker.at),
            velocity: Vec2::ZERO,
            radius: walker.radius,
            avoidance_responsibility: 1.0,
        });
        let obstacles = scene.obstacles.iter().map(|region| {
            let vertices = region.outline.corners.iter().copied().map(vector).collect();
            (
                vector(region.outline.centroid()),
                Obstacle::Closed { vertices },
            )
        });
        Self {
            agents: agents.collect(),
            obstacles: obstacles.collect(),
            goal: Vec2::new(99.5, 30.0),
            cells: vec![Vec::new(); SIDE * SIDE],
        }
    }

    pub fn step(&mut self) {
        self.cells.iter_mut().for_each(Vec::clear);
        for (index, agent) in self.agents.iter().enumerate() {
            self.cells[cell(agent.position)].push(index);
        }
        let velocities: Vec<_> = (0..self.agents.len())
            .map(|index| self.velocity(index))
            .collect();
        for (agent, velocity) in self.agents.iter_mut().zip(velocities) {
            agent.velocity = velocity;
            agent.position += velocity * STEP_S as f32;
        }
    }

    fn velocity(&self, index: usize) -> Vec2 {
        let agent = &self.agents[index];
        let centre = cell(agent.position);
        let rows = [centre - SIDE, centre, centre + SIDE]
            .map(|middle| &self.cells[middle - 1..=middle + 1]);
        let mut near: Vec<_> = (rows.into_iter().flatten().flatten())
            .filter(|&&other| other != index)
            .map(|&other| {
                (
                    self.agents[other].position.distance_squared(agent.position),
                    other,
                )
            })
            .collect();
        if near.len() > NEIGHBOURS {
            near.select_nth_unstable_by(NEIGHBOURS, |a, b| a.0.total_cmp(&b.0));
            near.truncate(NEIGHBOURS);
        }
        let neighbours: Vec<_> = near
            .iter()
            .map(|&(_, other)| Cow::Borrowed(&self.agents[other]))
            .collect();
        let obstacles: Vec<_> = (self.obstacles.iter())
            .filter(|(centre, _)| centre.distance_squared(agent.position) < 16.0)
            .map(|(_, obstacle)| Cow::Borrowed(obstacle))
            .collect();
        let wanted = (self.goal - agent.position).normalize_or_zero() * SPEED;
        agent.compute_avoiding_velocity(
            &neighbours,
            &obstacles,
            wanted,
            SPEED,
            STEP_S as f32,
            &OPTIONS,
        )
    }
}
