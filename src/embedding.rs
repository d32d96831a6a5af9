//! The public interface: the crowd, for programs that bring their own display.

use std::fmt;
use std::path::Path;

use crate::crowd::{STEP_S, ScriptedRun, Settings};
use crate::files::nearest_name;
use crate::geometry::{Pose, SiteM};
use crate::scene::{Move, Scene};

/// As for the numbers in a scene file.
const LARGEST: f64 = 1e8;

/// A crowd in a scene. One scene, seed and order of calls always give one result.
///
/// Lengths are metres of the site. The scene is written as for the `crowdtable` program, and
/// `crowdtable init` writes one to start from. Steps share their work out over rayon's current pool.
///
/// ```
/// use crowdtable::Simulation;
///
/// let scene = r#"
///     format = 1
///     scale = 100    # so the kiosk's model, 30 mm wide, stands for 3 m
///     floor = [[0, 0], [20, 0], [20, 10], [0, 10]]
///     entrance = [{ name = "street", outline = [[0, 2], [2, 2], [2, 8], [0, 8]], per_minute = 90 }]
///     goal = [{ name = "platform", outline = [[19, 0], [20, 0], [20, 10], [19, 10]] }]
///     piece = [{ name = "kiosk", marker = 0, marker_mm = 20, size_mm = [30, 30] }]
/// "#;
/// let seed = 1;
/// let mut crowd = Simulation::from_toml(scene, seed)?;
///
/// // Half a minute of your own display loop, at 25 frames a second.
/// for frame in 0..750 {
///     if frame == 250 {
///         crowd.place("kiosk", [10.0, 5.0], 45.0)?;
///     }
///     while crowd.time_s() < f64::from(frame) / 25.0 {
///         crowd.step();
///     }
///     for walker in crowd.walkers() {
///         let [x, y] = walker.at;
///         println!("{} is at {x:.2}, {y:.2}, facing {:.0}°", walker.id, walker.heading_deg);
///     }
/// }
/// assert!(crowd.counts().arrived > 15);
/// # Ok::<(), crowdtable::Error>(())
/// ```
pub struct Simulation {
    scene: Scene,
    run: ScriptedRun,
}

/// One person on the floor.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Walker {
    /// From 1, in order of entering.
    pub id: u32,
    /// Metres on the site.
    pub at: [f64; 2],
    /// The height of their feet in metres: their level's, or between two on a stair.
    pub elevation_m: f64,
    /// Where they face: degrees counter-clockwise from +x, from −180 to 180.
    pub heading_deg: f64,
    /// Metres a second.
    pub speed: f64,
}

/// How many have come and gone. `entered` is always `arrived + walking`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counts {
    /// Everybody who has come on to the floor.
    pub entered: usize,
    /// Those who have reached a goal.
    pub arrived: usize,
    /// Those still on the floor, moving or not.
    pub walking: usize,
}

/// What is wrong, where, and how to mend it, as a sentence.
#[derive(Debug)]
pub struct Error(String);

impl Simulation {
    /// The simulated seconds in one [`Simulation::step`].
    pub fn step_s(&self) -> f64 {
        STEP_S
    }

    /// Reads a scene file, which must have a floor. Another `seed` gives another crowd.
    ///
    /// # Errors
    /// If the file cannot be read or has a mistake, such as a goal that nobody can reach.
    pub fn load(path: impl AsRef<Path>, seed: u64) -> Result<Self, Error> {
        Self::of(Scene::load(path.as_ref()), seed)
    }

    /// Like [`Simulation::load`]. Files that the text names are looked for in the current folder.
    pub fn from_toml(text: &str, seed: u64) -> Result<Self, Error> {
        Self::of(Scene::parse(text, Path::new("the scene")), seed)
    }

    /// Sentences on what was skipped in reading the scene, or looks like a slip. The library prints nothing itself.
    pub fn warnings(&self) -> &[String] {
        &self.scene.notes
    }

    /// Advances the clock, and makes the scene's scripted moves as they fall due.
    pub fn step(&mut self) {
        self.run.step();
    }

    /// Simulated seconds since the start.
    pub fn time_s(&self) -> f64 {
        self.run.simulation.time_s()
    }

    /// Puts the piece of this name at a place on the site, from the next step on.
    ///
    /// `at` is its centre, and `degrees` run counter-clockwise. Any place is legal, even on top of
    /// people or off the floor. Of several copies of a piece, the first is moved. It stays on its level;
    /// one that was off the floor comes on to the level on which the scene has it, or else the first.
    ///
    /// # Errors
    /// If the scene has no such piece, or a number is NaN or beyond ±10⁸. Nothing changes then.
    pub fn place(&mut self, piece: &str, at: [f64; 2], degrees: f64) -> Result<(), Error> {
        if !at
            .iter()
            .chain([&degrees])
            .all(|number| number.abs() < LARGEST)
        {
            return Err(Error(format!(
                "{at:?} at {degrees}° is no place for \"{piece}\"; give ordinary numbers."
            )));
        }
        self.move_piece(piece, Some(Pose::new(at[0], at[1], degrees.to_radians())))
    }

    /// Takes the piece of this name off the floor, if it is there.
    ///
    /// # Errors
    /// If the scene has no such piece.
    pub fn remove(&mut self, piece: &str) -> Result<(), Error> {
        self.move_piece(piece, None)
    }

    /// Everybody on the floor, in order of id.
    pub fn walkers(&self) -> Vec<Walker> {
        let public = |walker: &crate::crowd::Walker| Walker {
            id: walker.id,
            at: self.scene.levels.sheet.folded(walker.at).to_array(),
            elevation_m: f64::from(walker.elevation_m),
            heading_deg: f64::from(walker.heading.to_degrees()),
            speed: f64::from(walker.speed),
        };
        self.run
            .simulation
            .snapshot()
            .walkers
            .iter()
            .map(public)
            .collect()
    }

    /// How many have come and gone.
    pub fn counts(&self) -> Counts {
        let crate::crowd::Counts {
            entered,
            arrived,
            walking,
            ..
        } = self.run.simulation.counts();
        Counts {
            entered,
            arrived,
            walking,
        }
    }

    fn of(scene: anyhow::Result<Scene>, seed: u64) -> Result<Self, Error> {
        let started = scene.and_then(|scene| {
            let run = ScriptedRun::new(&scene, Settings::seeded(seed))?;
            Ok(Self { scene, run })
        });
        started.map_err(|error| Error(format!("{error:#}")))
    }

    fn move_piece(&mut self, name: &str, pose: Option<Pose<SiteM>>) -> Result<(), Error> {
        let names = || self.scene.pieces.iter().map(|piece| piece.name.as_str());
        let piece = self.scene.piece_named(name).ok_or_else(|| {
            let mend = match nearest_name(name, names()) {
                Some(near) => format!("write \"{near}\" if you meant that one"),
                None => "add a [[piece]] of that name".to_owned(),
            };
            let source = &self.scene.source;
            Error(format!(
                "There is no piece named \"{name}\" in {source}; {mend}."
            ))
        })?;
        let sheet = &self.scene.levels.sheet;
        let standing = self
            .run
            .layout
            .copies_of(piece)
            .chain(self.scene.layout.copies_of(piece))
            .next();
        let level = standing.map_or(sheet.first, |placed| sheet.level_at(placed.pose.centre));
        let pose = pose.and_then(|pose| {
            Some(Pose {
                centre: sheet.unfolded(pose.centre, level)?,
                ..pose
            })
        });
        self.run.layout.apply(&Move {
            time_s: 0.0,
            piece,
            pose,
        });
        Ok(())
    }
}

impl fmt::Debug for Simulation {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Simulation")
            .field("scene", &self.scene.source)
            .field("time_s", &self.time_s())
            .field("counts", &self.counts())
            .finish_non_exhaustive()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.0)
    }
}

impl std::error::Error for Error {}
