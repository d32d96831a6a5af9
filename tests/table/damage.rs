//! Seeded fuzzing: every kind of file, damaged at random, is read or refused, and nothing panics.
//!
//! `CROWDTABLE_FUZZ_ROUNDS` asks for more rounds than the usual few. The MJPEG splitter and the
//! JPEG decoder have their own property tests.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use anyhow::Result;
use crowdtable::internals::analysis::fitting::{Hints, read_film, read_groups};
use crowdtable::internals::calibration::{Calibration, DriftMonitor, load_lens};
use crowdtable::internals::crowd::{ScriptedRun, Settings};
use crowdtable::internals::detection::Pattern;
use crowdtable::internals::drafting::{Draft, Request};
use crowdtable::internals::geometry::{Bounds, Viewpoint};
use crowdtable::internals::render::{Painter, Stage};
use crowdtable::internals::review::{Replay, ReviewFolder};
use crowdtable::internals::scene::{Scene, TableSpace};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg32;

const ODD_NUMBERS: [&str; 12] = [
    "0",
    "-1",
    "0.0000001",
    "1e308",
    "-1e30",
    "nan",
    "inf",
    "4294967296",
    "99999999",
    "0.5",
    "",
    "1 1",
];

fn damaged(good: &[u8], random: &mut Pcg32) -> Vec<u8> {
    let mut bytes = good.to_vec();
    for _ in 0..random.random_range(1..=3) {
        let at = random.random_range(0..=bytes.len());
        let end_of = |from: usize, is_part: fn(&u8) -> bool| {
            from + bytes[from..]
                .iter()
                .take_while(|byte| is_part(byte))
                .count()
        };
        let line_end = end_of(at, |&byte| byte != b'\n');
        let digit = end_of(at, |byte| !byte.is_ascii_digit());
        let (range, with) = match random.random_range(0..12) {
            0 => (at..bytes.len(), Vec::new()),
            1 => (at..line_end, Vec::new()),
            2 => (at..at, bytes[at..(at + 200).min(bytes.len())].to_vec()),
            3 => (at..(at + 1).min(bytes.len()), vec![random.random()]),
            _ => (
                digit..end_of(digit, |&byte| byte.is_ascii_digit() || byte == b'.'),
                ODD_NUMBERS[random.random_range(0..ODD_NUMBERS.len())].into(),
            ),
        };
        bytes.splice(range, with);
    }
    bytes
}

/// Writes damaged copies of `good` to `path`, and reads each.
fn fuzz(good: &[u8], path: &Path, read: impl Fn(&Path) -> Result<()>) {
    std::fs::write(path, good).unwrap();
    read(path).unwrap();
    let rounds =
        std::env::var("CROWDTABLE_FUZZ_ROUNDS").map_or(40, |rounds| rounds.parse().unwrap());
    let panics = |&seed: &u64| {
        std::fs::write(path, damaged(good, &mut Pcg32::seed_from_u64(seed))).unwrap();
        catch_unwind(AssertUnwindSafe(|| read(path))).is_err()
    };
    assert_eq!(
        (0..rounds).filter(panics).collect::<Vec<_>>(),
        [0u64; 0],
        "the seeds that panic on {}",
        path.display()
    );
}

fn project_file(name: &str) -> Vec<u8> {
    std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join(name)).unwrap()
}

fn fuzz_file(name: &str, read: impl Fn(&Path) -> Result<()>) {
    fuzz(
        &project_file(name),
        &tempfile::tempdir()
            .unwrap()
            .path()
            .join(Path::new(name).file_name().unwrap()),
        read,
    );
}

fn run_and_draw(scene: Scene) -> Result<()> {
    let mut run = ScriptedRun::new(&scene, Settings::default())?;
    (0..5).for_each(|_| run.step());
    let projector = Viewpoint::overhead([160, 90], Bounds::zero().inflate(600.0, 337.5));
    Painter::new(Stage {
        is_upright: false,
        space: TableSpace::of(&scene, projector.inner_bounds()),
        scene,
        projector,
    });
    Ok(())
}

#[test]
fn scenes() {
    for name in [
        "scenes/forecourt.toml",
        "scenes/station.toml",
        "scenes/exhibition.toml",
        "scenes/validation/ticket-gates.toml",
        "scenes/evacuation.toml",
        "scenes/interchange.toml",
        "scenes/rimea/08-three-storeys.toml",
        "tests/table/samples/storeys-1.toml",
        "scenes/papers/groups-street.toml",
        "scenes/papers/memory-fields.toml",
        "scenes/papers/formation-platform.toml",
    ] {
        fuzz_file(name, |path| run_and_draw(Scene::load(path)?));
    }
}

#[test]
fn drawings_that_are_guessed() {
    for name in [
        "site.dxf",
        "site.svg",
        "sheet.pdf",
        "library.ifc",
        "station.geojson",
        "square.osm",
    ] {
        fuzz_file(&format!("tests/studio/samples/{name}"), |path| {
            let metres_per_unit = (name == "site.svg").then_some(0.1);
            Draft::of(&Request {
                file: path.to_owned(),
                metres_per_unit,
                ..Request::default()
            })
            .map(drop)
        });
    }
}

#[test]
fn plans() {
    let dxf_keys = "floor = 'floor'\nwalls = 'Site$Walls'\ngoals = ['Ex*']";
    for (name, keys) in [
        ("site.dxf", dxf_keys),
        ("site-binary.dxf", dxf_keys),
        ("site-shift-jis.dxf", "walls = '*'\nfloor = '*'"),
        ("site.svg", "units = 'm'"),
        ("site.wkt", "units = 'm'"),
    ] {
        fuzz_file(&format!("tests/studio/samples/{name}"), |path| {
            Scene::parse(
                &format!("format = 1\n[plan]\nfile = '{name}'\n{keys}"),
                &path.with_file_name("scene.toml"),
            )
            .map(drop)
        });
    }
}

#[test]
fn calibrations_lenses_and_patterns() {
    fuzz_file("tests/table/samples/calibration-1.toml", |path| {
        Calibration::load(path).map(|calibration| drop(DriftMonitor::new(&calibration, true)))
    });
    for name in ["opencv-lens.yml", "opencv-lens.xml", "opencv-lens.json"] {
        fuzz_file(&format!("tests/table/samples/{name}"), |path| {
            load_lens(path).map(drop)
        });
    }
    fuzz_file("tests/markers/samples/flag.patt", |path| {
        Pattern::load(path, None).map(drop)
    });
}

#[test]
fn trajectories_and_groups() {
    let rows: String = (0..60)
        .map(|row| format!("{} {} {}.25 3.5 0\n", row / 20, row % 20, row % 20))
        .collect();
    let text = format!("# framerate: 1\n# id frame x/m y/m z/m\n{rows}");
    let folder = tempfile::tempdir().unwrap();
    fuzz(text.as_bytes(), &folder.path().join("tracks.txt"), |path| {
        read_film(path, Hints::default(), drop).map(drop)
    });
    fuzz(
        b"# groups\n1 2\n3, 4, 5\n6;7\n",
        &folder.path().join("groups.txt"),
        |path| read_groups(path).map(drop),
    );
}

#[test]
fn recordings() {
    for review in ["review-1", "review-2"] {
        fuzz_file(
            &format!("tests/table/samples/{review}/recording-1.jsonl"),
            |path| {
                std::fs::write(
                    path.with_file_name("scene-1.toml"),
                    project_file(&format!("tests/table/samples/{review}/scene-1.toml")),
                )?;
                let mut replay = Replay::open(&ReviewFolder(path.with_file_name("")), 1)?;
                while replay.review.view().crowd.time_s < 6.0 && replay.step()? {}
                Ok(())
            },
        );
    }
}

#[test]
fn fitted_populations() {
    let scene = "format = 1
floor = [[0, 0], [9, 0], [9, 4], [0, 4]]
goal = [{ name = 'out', outline = [[8, 0], [9, 0], [9, 4]] }]
walking = { model = 'social-force' }
population = [{ name = 'adults', file = 'population-1.toml' }]
crowd = [{ count = 9, outline = [[0, 0], [6, 0], [6, 4]] }]";
    fuzz_file("tests/models/samples/population-1.toml", |path| {
        run_and_draw(Scene::parse(scene, &path.with_file_name("scene.toml"))?)
    });
}

#[test]
fn saved_layouts() {
    fuzz_file("tests/table/samples/review-1/layout-A.toml", |path| {
        run_and_draw(Scene::load(path)?)
    });
}
