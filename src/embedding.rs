//! The public interface: the crowd, for programs that bring their own display.

use std::path::Path;

use crate::crowd::{STEP_S, ScriptedRun, Settings};
use crate::geometry::Pose;
use crate::scene::{Move, Scene};

/// A crowd in a scene. One scene, seed and order of calls always give one result.
///
/// ```
/// let scene = r#"
///     format = 1
///     scale = 100
///     floor = [[0, 0], [20, 0], [20, 10], [0, 10]]
///     goal = [{ name = "exit", outline = [[19, 0], [20, 0], [20, 10], [19, 10]] }]
///     person = [{ at = [1, 5], to = "exit" }]
///     piece = [{ name = "kiosk", marker = 0, marker_mm = 20, size_mm = [30, 30] }]
/// "#;
/// let mut crowd = crowdtable::Simulation::from_toml(scene, 1)?;
/// crowd.place("kiosk", [10.0, 5.0], 45.0)?;
/// while crowd.counts().arrived == 0 && crowd.time_s() < 60.0 {
///     crowd.step();
///     for walker in crowd.walkers() {
///         println!("{} is at {:?}", walker.id, walker.at);
///     }
/// }
/// assert_eq!(crowd.counts().arrived, 1);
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
    /// Degrees, counter-clockwise from +x.
    pub heading_deg: f64,
    /// Metres a second.
    pub speed: f64,
}

/// `entered` is always `arrived + walking`.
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

    /// Reads a scene file, which must have a floor.
    pub fn load(path: impl AsRef<Path>, seed: u64) -> Result<Self, Error> {
        Self::of(Scene::load(path.as_ref()), seed)
    }

    /// Like [`Simulation::load`]. Files that the text names are looked for in the current folder.
    pub fn from_toml(text: &str, seed: u64) -> Result<Self, Error> {
        Self::of(Scene::parse(text, Path::new("the scene")), seed)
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
    pub fn place(&mut self, piece: &str, at: [f64; 2], degrees: f64) -> Result<(), Error> {
        if !at.iter().chain([&degrees]).all(|number| number.abs() < 1e8) {
            return Err(Error(format!(
                "{at:?} at {degrees}° is no place for \"{piece}\"; give ordinary numbers."
            )));
        }
        self.move_piece(piece, Some(Pose::new(at[0], at[1], degrees.to_radians())))
    }

    /// Takes the piece of this name off the floor.
    pub fn remove(&mut self, piece: &str) -> Result<(), Error> {
        self.move_piece(piece, None)
    }

    /// Everybody on the floor, in order of id.
    pub fn walkers(&self) -> Vec<Walker> {
        let public = |walker: &crate::crowd::Walker| Walker {
            id: walker.id,
            at: walker.at.to_array(),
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
            Ok(Self {
                run: ScriptedRun::new(
                    &scene,
                    Settings {
                        seed,
                        ..Settings::default()
                    },
                )?,
                scene,
            })
        });
        started.map_err(|error| Error(format!("{error:#}")))
    }

    fn move_piece(
        &mut self,
        name: &str,
        pose: Option<Pose<crate::geometry::SiteM>>,
    ) -> Result<(), Error> {
        let piece = self
            .scene
            .pieces
            .iter()
            .position(|piece| piece.name == name);
        let piece = piece.ok_or_else(|| {
            Error(format!(
                "{} has no piece named \"{name}\"; add one, or use another name.",
                self.scene.source
            ))
        })?;
        self.run.layout.apply(&Move {
            time_s: 0.0,
            piece,
            pose,
        });
        Ok(())
    }
}

impl std::fmt::Display for Error {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str(&self.0)
    }
}

impl std::error::Error for Error {}
