use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

pub use crowdtable::internals::crowd::*;
pub use crowdtable::internals::geometry::*;
pub use crowdtable::internals::scene::{GoalId, Layout, Location, Placed, Scene};

pub const FRAME_S: f64 = 2.0 * STEP_S;

pub fn shipped_path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("scenes/{name}.toml"))
}

pub fn shipped(name: &str) -> Scene {
    Scene::load(&shipped_path(name)).unwrap()
}

pub fn try_scene(text: &str) -> anyhow::Result<Scene> {
    Scene::parse(
        &format!("format = 1\nscale = 100\n{text}"),
        Path::new("test.toml"),
    )
}

pub fn scene(text: &str) -> Scene {
    try_scene(text).unwrap()
}

pub fn rectangle([x0, y0, x1, y1]: [f64; 4]) -> String {
    format!("[[{x0}, {y0}], [{x1}, {y0}], [{x1}, {y1}], [{x0}, {y1}]]")
}

/// A `[[kind]]` table with a rectangular outline and some more keys.
pub fn table(kind: &str, corners: [f64; 4], keys: &str) -> String {
    format!("[[{kind}]]\noutline = {}\n{keys}\n", rectangle(corners))
}

pub fn wall(corners: [f64; 4]) -> String {
    table("obstacle", corners, "")
}

pub fn crowd(corners: [f64; 4], count: usize, to: &str) -> String {
    table("crowd", corners, &format!("count = {count}\nto = '{to}'"))
}

pub fn person(x: f64, y: f64, keys: &str) -> String {
    format!("[[person]]\nat = [{x}, {y}]\n{keys}\n")
}

/// A floor with the goals "west" and "east" along its ends.
pub fn room(length: f64, depth: f64) -> String {
    format!("floor = {}\n", rectangle([0.0, 0.0, length, depth]))
        + &table("goal", [0.0, 0.0, 0.7, depth], "name = 'west'")
        + &table("goal", [length - 0.7, 0.0, length, depth], "name = 'east'")
}

pub fn piece(name: &str, [x, y]: [f64; 2], keys: &str) -> String {
    let (x, y, marker) = (10.0 * x, 10.0 * y, name.len());
    format!(
        "[[piece]]\nname = '{name}'\nmarker = {marker}\nmarker_mm = 10\nsize_mm = [{x}, {y}]\n{keys}\n"
    )
}

pub fn hand(time_s: f64, piece: &str, at: Option<[f64; 3]>) -> String {
    let at = at.map_or(String::new(), |at| format!("at = {at:?}"));
    format!("[[move]]\ntime_s = {time_s}\npiece = '{piece}'\n{at}\n")
}

pub fn seeded(seed: u64) -> Settings {
    Settings::seeded(seed)
}

pub fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let values: Vec<_> = values.into_iter().collect();
    assert!(!values.is_empty(), "nothing to average");
    values.iter().sum::<f64>() / values.len() as f64
}

/// A run, ten frames a second.
pub struct Film {
    pub frames: Vec<Snapshot>,
    pub tracks: BTreeMap<u32, Vec<(f64, Walker)>>,
}

impl Film {
    pub fn of(scene: &Scene, seconds: f64) -> Self {
        Self::with_seed(scene, seconds, 1)
    }

    /// Checks that nobody is lost and that nobody crosses a fixed wall.
    pub fn with_seed(scene: &Scene, seconds: f64, seed: u64) -> Self {
        let mut run = ScriptedRun::new(scene, seeded(seed)).unwrap();
        let mut frames = vec![run.simulation.snapshot()];
        while run.simulation.time_s() < seconds && !run.is_over() {
            run.step();
            run.step();
            frames.push(run.simulation.snapshot());
        }
        let mut tracks = BTreeMap::<_, Vec<_>>::new();
        for Snapshot {
            time_s,
            counts,
            walkers,
            services,
            ..
        } in &frames
        {
            assert_eq!(counts.entered, counts.arrived + counts.walking);
            let indoors: usize = services.iter().filter_map(|service| service.inside).sum();
            assert_eq!(counts.walking, walkers.len() + indoors);
            assert!(walkers.is_sorted_by(|a, b| a.id < b.id));
            for walker in walkers {
                tracks
                    .entry(walker.id)
                    .or_default()
                    .push((*time_s, *walker));
            }
        }
        let film = Self { frames, tracks };
        let rings = scene
            .obstacles
            .iter()
            .flat_map(Region::rings)
            .chain(scene.floors());
        let walls: Vec<_> = rings.flat_map(Polygon::edges).collect();
        for (time_s, from, to) in film
            .strides()
            .filter(|(_, from, to)| from.ride.is_none() && to.ride.is_none())
        {
            let crosses = walls
                .iter()
                .any(|&(a, b)| segments_cross(a, b, from.at, to.at));
            assert!(!crosses, "{from:?} crosses a wall at {time_s} s");
        }
        film
    }

    /// Of those on one connector, from each frame to the next.
    pub fn rides(&self, connector: usize) -> impl Iterator<Item = (f64, Walker)> {
        let all = self.tracks.values().flatten().copied();
        all.filter(move |(_, walker)| walker.ride.is_some_and(|ride| ride.connector == connector))
    }

    /// When each who takes a connector steps on, in order.
    pub fn boardings(&self, connector: usize) -> Vec<f64> {
        let steps_on = |(_, from, to): &(f64, Walker, Walker)| {
            from.ride.is_none() && to.ride.is_some_and(|ride| ride.connector == connector)
        };
        let mut times: Vec<_> = self
            .strides()
            .filter(steps_on)
            .map(|(time_s, ..)| time_s)
            .collect();
        times.sort_by(f64::total_cmp);
        times
    }

    pub fn last(&self) -> &Snapshot {
        self.frames.last().unwrap()
    }

    pub fn at(&self, time_s: f64) -> &Snapshot {
        &self.frames[(time_s / FRAME_S).round() as usize]
    }

    /// When the last person arrived.
    pub fn clearing_s(&self) -> f64 {
        let Snapshot {
            counts,
            walkers,
            time_s,
            ..
        } = self.last();
        let left = counts.walking + counts.queued;
        assert!(left == 0, "{left} are left, such as {:?}", walkers.first());
        *time_s
    }

    pub fn strides(&self) -> impl Iterator<Item = (f64, Walker, Walker)> {
        let pairs = self.tracks.values().flat_map(|track| track.windows(2));
        pairs.map(|pair| (pair[1].0, pair[0].1, pair[1].1))
    }

    /// Each person's first crossing of the line at `x`, in order of time.
    pub fn crossings(&self, x: f64) -> Vec<(f64, Walker)> {
        let crosses = |pair: &&[(f64, Walker)]| (pair[0].1.at.x < x) != (pair[1].1.at.x < x);
        let firsts = self
            .tracks
            .values()
            .filter_map(|track| track.windows(2).find(crosses));
        let mut crossings: Vec<_> = firsts.map(|pair| pair[1]).collect();
        crossings.sort_by(|a, b| a.0.total_cmp(&b.0));
        crossings
    }

    /// People a second over the line at `x`, from the 10 % to the 90 % crossing.
    pub fn flow(&self, x: f64) -> f64 {
        let crossings = self.crossings(x);
        let (first, last) = (crossings.len() / 10, crossings.len() * 9 / 10);
        (last - first) as f64 / (crossings[last].0 - crossings[first].0)
    }

    /// People a second who arrive, from the 10 % to the 90 % mark.
    pub fn outflow(&self) -> f64 {
        let mut times: Vec<_> = self
            .tracks
            .values()
            .map(|track| track.last().unwrap().0)
            .collect();
        times.sort_by(f64::total_cmp);
        let (first, last) = (times.len() / 10, times.len() * 9 / 10);
        (last - first) as f64 / (times[last] - times[first])
    }

    /// Each person as last seen.
    pub fn endings(&self) -> impl Iterator<Item = Walker> {
        self.tracks.values().map(|track| track.last().unwrap().1)
    }

    pub fn heading_for(&self, goal: usize) -> usize {
        self.endings()
            .filter(|walker| walker.goal == GoalId(goal))
            .count()
    }

    /// The share of sightings in which somebody's centre is within 0.15 m of another's.
    pub fn overlap_share(&self) -> f64 {
        let (mut close, mut seen) = (0, 0);
        for Snapshot { walkers, .. } in self.frames.iter().step_by(5) {
            seen += walkers.len();
            for (k, a) in walkers.iter().enumerate() {
                close += walkers[..k]
                    .iter()
                    .filter(|b| (a.at - b.at).square_length() < 0.15 * 0.15)
                    .count();
            }
        }
        close as f64 / seen as f64
    }
}

#[track_caller]
pub fn assert_within(value: f64, range: std::ops::RangeInclusive<f64>, what: &str) {
    println!("{what}: {value:.2}");
    assert!(
        range.contains(&value),
        "{what} is {value:.3}, outside {range:?}"
    );
}

/// A wall across a floor of this depth, with a gap in its middle.
pub fn door(x: f64, depth: f64, width: f64, thickness: f64) -> String {
    wall([x, 0.0, x + thickness, (depth - width) / 2.0])
        + &wall([x, (depth + width) / 2.0, x + thickness, depth])
}

/// The scene's fixed parts, turned about the origin.
pub fn turned(mut scene: Scene, degrees: f64) -> Scene {
    let pose = Pose::<SiteM>::new(0.0, 0.0, degrees.to_radians());
    let site = &mut *scene;
    let outlines = (site.floor.iter_mut())
        .chain(site.obstacles.iter_mut().map(|wall| &mut wall.outline))
        .chain(
            site.goals
                .iter_mut()
                .map(|goal| &mut goal.location)
                .chain(
                    site.entrances
                        .iter_mut()
                        .map(|entrance| &mut entrance.location),
                )
                .filter_map(|location| match location {
                    Location::Fixed(outline, _) => Some(outline),
                    Location::OnPiece(..) => None,
                }),
        )
        .chain(site.crowds.iter_mut().map(|crowd| &mut crowd.outline));
    let places = outlines.flat_map(|outline| &mut outline.corners);
    for place in places.chain(site.people.iter_mut().map(|person| &mut person.at)) {
        *place = pose.place(*place);
    }
    scene
}
