//! The papers' experiments and their measures. The tests and the benchmark both run them.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};

use crowdtable::internals::crowd::{ScriptedRun, Settings, Simulation, Tally, Walker};
use crowdtable::internals::geometry::{Point, SiteM, Vector, median};
use crowdtable::internals::scene::Scene;

/// U in m/s² and R in m.
pub const STRENGTHS: [f64; 4] = [1.0, 10.0, 100.0, 1000.0];
pub const RANGES_M: [f64; 4] = [0.05, 0.1, 0.2, 0.5];
/// The paper does not say how far ahead or behind is alongside.
pub const ALONGSIDE_M: [f64; 2] = [0.5, 1.5];
const LOOP_M2: f64 = 200.0;

pub fn paper_path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("scenes/papers/{name}.toml"))
}

pub fn paper(name: &str) -> Scene {
    Scene::load(&paper_path(name)).unwrap()
}

/// Sets a parameter of the scene's model.
pub fn with(mut scene: Scene, key: &str, value: impl Into<toml::Value>) -> Scene {
    let model = scene.walking.model.clone().unwrap();
    (scene.walking.parameters.entry(model).or_default()).set(key, value);
    scene
}

/// `watch` is called after every step.
pub fn run(
    scene: &Scene,
    seed: u64,
    seconds: f64,
    mut watch: impl FnMut(&Simulation),
) -> Simulation {
    let mut run = ScriptedRun::new(scene, Settings::seeded(seed)).unwrap();
    while run.simulation.time_s() < seconds && !run.is_over() {
        run.step();
        watch(&run.simulation);
    }
    run.simulation
}

/// Each person at every step.
pub fn tracks(scene: &Scene, seed: u64, seconds: f64) -> BTreeMap<u32, Vec<Walker>> {
    let mut tracks = BTreeMap::<_, Vec<_>>::new();
    run(scene, seed, seconds, |simulation| {
        for walker in simulation.snapshot().walkers {
            tracks.entry(walker.id).or_default().push(walker);
        }
    });
    tracks
}

pub fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let values: Vec<_> = values.into_iter().collect();
    assert!(!values.is_empty(), "nothing to average");
    values.iter().sum::<f64>() / values.len() as f64
}

/// The pairs of U and R at which the walker of a subgoal scene arrives.
pub fn subgoal_arrivals(name: &str, subgoals: bool) -> Vec<[f64; 2]> {
    let pairs = STRENGTHS
        .iter()
        .flat_map(|&strength| RANGES_M.map(|range| [strength, range]));
    let arrives = |&[strength, range]: &[f64; 2]| {
        let scene = with(with(paper(name), "strength", strength), "range_m", range);
        run(&with(scene, "subgoals", subgoals), 1, 60.0, |_| {}).is_over()
    };
    pairs.filter(arrives).collect()
}

/// How far outside the wall's end, at (7, 6.5), the walker passes.
pub fn subgoal_berth_m(keep_berth: bool) -> f64 {
    let track = &tracks(
        &with(paper("subgoal-wall"), "keep_berth", keep_berth),
        1,
        30.0,
    )[&1];
    track.iter().find(|walker| walker.at.x >= 7.0).unwrap().at.y - 6.5
}

pub struct Street {
    pub median_arrival_s: f64,
    /// Lanes of five or more, counted once a second and summed, for each of [`ALONGSIDE_M`].
    pub lanes: [usize; 2],
}

pub fn street(parameters: &str, view: bool, seed: u64) -> Street {
    let scene = with(paper("social-force-street"), "parameters", parameters);
    let (mut arrivals_s, mut lanes) = (Vec::new(), [0; 2]);
    run(&with(scene, "view", view), seed, 130.0, |simulation| {
        arrivals_s.extend(simulation.last_arrivals().iter().map(|trip| trip.arrived_s));
        if simulation.time_s().fract() == 0.0 {
            let walkers = simulation.snapshot().walkers;
            lanes = [0, 1].map(|k| lanes[k] + long_lanes(&walkers, ALONGSIDE_M[k]));
        }
    });
    Street {
        median_arrival_s: arrivals_s[99],
        lanes,
    }
}

/// Somebody is in a lane who is within 3 m behind and 0.5 m beside another going the same way, and
/// has nobody going that way alongside within 2 m.
pub fn long_lanes(walkers: &[Walker], alongside_m: f64) -> usize {
    let leader_of = |me: &Walker| {
        let forward = if me.goal.0 == 0 { 1.0 } else { -1.0 };
        let fellows = (walkers.iter().enumerate())
            .filter(|(_, other)| other.goal == me.goal && other.id != me.id)
            .map(|(index, other)| {
                (
                    index,
                    (other.at.x - me.at.x) * forward,
                    (other.at.y - me.at.y).abs(),
                )
            });
        let is_flanked =
            (fellows.clone()).any(|(_, ahead, aside)| ahead.abs() < alongside_m && aside <= 2.0);
        let ahead =
            fellows.filter(|&(_, ahead, aside)| 0.0 < ahead && ahead <= 3.0 && aside <= 0.5);
        let nearest = ahead.min_by(|a, b| a.1.total_cmp(&b.1));
        nearest.filter(|_| !is_flanked).map(|(index, ..)| index)
    };
    let leaders: Vec<_> = walkers.iter().map(leader_of).collect();
    let head_if_long = |tail: usize| {
        let lane: Vec<_> = std::iter::successors(Some(tail), |&index| leaders[index]).collect();
        (lane.len() >= 5).then(|| lane[lane.len() - 1])
    };
    let mut heads: Vec<_> = (0..walkers.len()).filter_map(head_if_long).collect();
    heads.sort_unstable();
    heads.dedup();
    heads.len()
}

/// What one group of three did on the platform.
#[derive(Debug)]
pub struct Passage {
    /// Across the way it walks, while all three are level. Its shape is 2 m wide.
    pub narrowest_m: f64,
    /// How many obstacles passed between its members.
    pub splits: usize,
    /// The farthest that a member got from their slot.
    pub worst_m: f64,
    /// The same in the last 3 m, which are clear.
    pub at_end_m: f64,
}

pub fn platform(seed: u64) -> Vec<Passage> {
    let scene = paper("formation-platform");
    let tracks = tracks(&scene, seed, 120.0);
    let pillars: Vec<_> = (scene
        .obstacles
        .iter()
        .map(|region| region.outline.centroid()))
    .collect();
    let passage = |leader: u32| {
        let members = [0, 1, 2].map(|rank| &tracks[&(leader + rank)]);
        let steps = members.iter().map(|track| track.len()).min().unwrap();
        let (goal_x, forward) = if members[0][0].goal.0 == 0 {
            (69.0, 1.0)
        } else {
            (1.0, -1.0)
        };
        let places = |step: usize| members.map(|track| track[step].at);
        let astray = |[leader, left, right]: [Point<SiteM>; 3]| {
            let side = Vector::new(0.0, forward);
            (left - (leader + side))
                .length()
                .max((right - (leader - side)).length())
        };
        let is_level = |places: &[Point<SiteM>; 3]| span(places.map(|at| at.x)) < 1.0;
        let all = || (0..steps).map(places);
        let at_end = all().filter(|places| (places[0].x - goal_x).abs() < 3.0);
        Passage {
            narrowest_m: (all()
                .filter(is_level)
                .map(|places| span(places.map(|at| at.y))))
            .fold(f64::MAX, f64::min),
            splits: pillars
                .iter()
                .filter(|&&pillar| passes_between(&members, pillar))
                .count(),
            worst_m: all().map(astray).fold(0.0, f64::max),
            at_end_m: median(at_end.map(astray)).unwrap_or(f64::INFINITY),
        }
    };
    [1, 4, 7, 10].map(passage).into()
}

/// Whether people who walk along x pass on both sides of `pillar`.
pub fn passes_between(members: &[&Vec<Walker>], pillar: Point<SiteM>) -> bool {
    let side = |track: &&Vec<Walker>| {
        let level = |walker: &&Walker| (walker.at.x - pillar.x).abs();
        let nearest = track.iter().min_by(|a, b| level(a).total_cmp(&level(b)));
        nearest.unwrap().at.y > pillar.y
    };
    members.iter().any(side) && !members.iter().all(side)
}

fn span(values: [f64; 3]) -> f64 {
    values.into_iter().fold(f64::MIN, f64::max) - values.into_iter().fold(f64::MAX, f64::min)
}

pub fn loop_scene(density: f64) -> Scene {
    let mut scene = paper("memory-loop");
    scene.crowds[0].count = (density * LOOP_M2).round() as usize;
    scene
}

/// The mean speed round the ring over `measured_s`.
pub fn loop_speed(density: f64, measured_s: Range<f64>) -> f64 {
    let (mut speeds, mut before) = (Vec::new(), BTreeMap::new());
    run(&loop_scene(density), 1, measured_s.end, |simulation| {
        if simulation.time_s() >= measured_s.start && simulation.time_s().fract() == 0.0 {
            for walker in simulation.snapshot().walkers {
                let now = walker.at.to_vector();
                let Some(then) = before.insert(walker.id, now) else {
                    continue;
                };
                speeds.push(then.cross(now).atan2(then.dot(now)) * now.length());
            }
        }
    });
    mean(speeds)
}

pub fn loop_tally(density: f64, memory: bool, seconds: f64) -> Tally {
    run(
        &with(loop_scene(density), "memory", memory),
        1,
        seconds,
        |_| {},
    )
    .tally()
}

#[derive(Debug)]
pub struct Corner {
    /// How far apart the two are when either first does anything about the other.
    pub reaction_m: f64,
    pub slowest: f32,
}

pub fn corner(memory: bool) -> Corner {
    let (mut reaction_m, mut slowest) = (None, f32::MAX);
    let scene = with(paper("memory-corner"), "memory", memory);
    let simulation = run(&scene, 1, 40.0, |simulation| {
        let [a, b] = simulation.snapshot().walkers[..] else {
            return;
        };
        if [1, 2]
            .iter()
            .any(|&id| simulation.explain(id).unwrap().doing != "walking freely")
        {
            reaction_m.get_or_insert((a.at - b.at).length());
        }
        if simulation.time_s() > 1.5 {
            slowest = slowest.min(a.speed).min(b.speed);
        }
    });
    assert!(simulation.is_over(), "both arrive");
    Corner {
        reaction_m: reaction_m.unwrap(),
        slowest,
    }
}
