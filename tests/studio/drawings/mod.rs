//! Drawings as architects bring them, with nothing typed: what is guessed, and where people then walk.

mod dxf;
mod export;
mod models;
mod sheets;

use std::path::{Path, PathBuf};

use crowdtable::internals::crowd::{Settings, Simulation};
use crowdtable::internals::drafting::{Draft, Request};
use crowdtable::internals::geometry::Point;
use crowdtable::internals::scene::Scene;
use tempfile::{TempDir, tempdir};

fn sample(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/studio/samples")
        .join(name)
}

struct Drafted {
    draft: Draft,
    text: String,
    _folder: Option<TempDir>,
}

impl Drafted {
    fn of(file: PathBuf, metres_per_unit: Option<f64>) -> anyhow::Result<Self> {
        let draft = Draft::of(&Request {
            file: file.clone(),
            metres_per_unit,
            ..Request::default()
        })?;
        Ok(Self {
            text: draft.text(&file),
            draft,
            _folder: None,
        })
    }

    /// Of the first of these files.
    fn of_texts(files: &[(&str, String)], metres_per_unit: Option<f64>) -> anyhow::Result<Self> {
        let folder = tempdir().unwrap();
        files
            .iter()
            .for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
        Self::of(folder.path().join(files[0].0), metres_per_unit).map(|drafted| Self {
            _folder: Some(folder),
            ..drafted
        })
    }

    fn said(&self) -> String {
        [&self.draft.account[..], &self.draft.doubts]
            .concat()
            .join("\n")
    }

    fn with(&self, more: &str) -> anyhow::Result<Scene> {
        Scene::parse(&format!("{}\n{more}", self.text), Path::new("scene.toml"))
    }

    fn is_solid(&self, x: f64, y: f64) -> bool {
        self.draft
            .scene
            .obstacles
            .iter()
            .any(|solid| solid.contains(Point::new(x, y)))
    }

    /// Metres in plan. `keys` are the person's and the goal's.
    fn walk_with(&self, from: [f64; 2], [x, y]: [f64; 2], keys: [&str; 2]) -> anyhow::Result<f64> {
        let outline = [
            [x - 0.15, y - 0.15],
            [x + 0.15, y - 0.15],
            [x + 0.15, y + 0.15],
            [x - 0.15, y + 0.15],
        ];
        let scene = self.with(&format!(
            "[[person]]\nat = {from:?}\n{}\n[[goal]]\nname = 'there'\noutline = {outline:?}\n{}",
            keys[0], keys[1]
        ))?;
        let (mut simulation, mut path) =
            (Simulation::new(&scene, Settings::default())?, Vec::new());
        while simulation.counts().arrived == 0 {
            assert!(simulation.time_s() < 200.0, "stuck at {:?}", path.last());
            path.extend(
                simulation
                    .snapshot()
                    .walkers
                    .iter()
                    .map(|walker| scene.levels.sheet.folded(walker.at)),
            );
            simulation.step();
        }
        Ok(path
            .windows(2)
            .map(|ends| ends[0].distance_to(ends[1]))
            .sum())
    }

    #[track_caller]
    fn assert_walk(&self, from: [f64; 2], to: [f64; 2], metres: f64) {
        let walked = self
            .walk_with(from, to, [""; 2])
            .unwrap_or_else(|error| panic!("{error}\n{}", self.text));
        assert!(
            (metres - 0.6..1.1 * metres + 0.6).contains(&walked),
            "{walked:.1} m, not {metres}\n{}",
            self.text
        );
    }
}
