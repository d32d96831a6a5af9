//! Files that take as long as the test likes, since they are named pipes.

use std::io::Write;
use std::path::Path;
use std::sync::mpsc::channel;
use std::time::Duration;

use crowdtable::internals::camera::{self, FrameSource};
use crowdtable::internals::display::Key;
use crowdtable::internals::render::Canvas;
use crowdtable::internals::review::ReviewFolder;
use crowdtable::internals::rig::Installation;
use crowdtable::internals::scene::Scene;
use crowdtable::internals::table::{Options, PoseSource, Screen, Table};

use crate::{SIZE, eventually, shell, truth};

const SCENE: &str = "format = 1\nplan = { file = 'site.wkt', units = 'm' }
goal = [{ name = 'east', outline = [[39, 0], [40, 0], [40, 18], [39, 18]] }]
entrance = [{ name = 'west', outline = [[0, 0], [2, 0], [2, 18], [0, 18]], per_minute = 600 }]";
const PLAN: &str = "POLYGON ((0 0, 40 0, 40 18, 0 18, 0 0))";

struct Keyboard(Vec<Key>);

impl Screen for Keyboard {
    fn size(&self) -> [u32; 2] {
        SIZE
    }

    fn show(&mut self, _: &Canvas) -> anyhow::Result<()> {
        Ok(())
    }

    fn keys(&mut self) -> Option<Vec<Key>> {
        Some(std::mem::take(&mut self.0))
    }
}

fn start(folder: &Path, options: Options) -> Table {
    std::fs::write(folder.join("site.toml"), SCENE).unwrap();
    std::fs::write(folder.join("site.wkt"), PLAN).unwrap();
    let blank = folder.join("blank.png");
    image::GrayImage::new(SIZE[0], SIZE[1])
        .save(&blank)
        .unwrap();
    let source: Box<dyn FrameSource> =
        camera::open(blank.to_str().unwrap(), &Default::default()).unwrap();
    let (scene, calibration) = (
        Scene::load(&folder.join("site.toml")).unwrap(),
        truth(&Installation::seeded(1, SIZE, SIZE)),
    );
    let mut table = Table::start(
        scene,
        PoseSource::Calibrated(source, None),
        calibration,
        options,
    )
    .unwrap();
    walk_on(&mut table);
    table
}

/// Shows pictures until the crowd in them is a second further.
fn walk_on(table: &mut Table) {
    let until_s = table.view().crowd.time_s + 1.0;
    eventually("the crowd walks on", || {
        table.frame(&mut Keyboard(Vec::new())).unwrap() && table.view().crowd.time_s > until_s
    });
}

/// Makes the plan a pipe, presses `keys`, and holds up whoever reads it until the crowd has been seen to walk.
fn while_the_plan_is_read(table: &mut Table, folder: &Path, keys: Vec<Key>) {
    let plan = folder.join("site.wkt");
    assert!(
        shell(folder, "mkfifo pipe && mv pipe site.wkt")
            .status()
            .unwrap()
            .success()
    );
    let ((opened, is_open), (release, is_released)) = (channel(), channel());
    let disk = std::thread::spawn(move || {
        let mut pipe = std::fs::File::options().write(true).open(&plan).unwrap();
        opened.send(()).unwrap();
        let outcome = is_released.recv_timeout(Duration::from_secs(60));
        std::fs::remove_file(&plan).unwrap();
        std::fs::write(&plan, PLAN).unwrap();
        pipe.write_all(PLAN.as_bytes()).unwrap();
        outcome
    });
    let mut keyboard = Keyboard(keys);
    eventually("the plan is being read", || {
        table.frame(&mut keyboard).unwrap() && is_open.try_recv().is_ok()
    });
    walk_on(table);
    release.send(()).ok();
    disk.join()
        .unwrap()
        .expect("the picture waited for the file");
}

#[test]
fn the_picture_goes_on_while_a_plan_is_loaded() {
    let folder = tempfile::tempdir().unwrap();
    let mut table = start(
        folder.path(),
        Options {
            follows_files: true,
            ..Options::default()
        },
    );
    while_the_plan_is_read(&mut table, folder.path(), Vec::new());
    eventually("the new scene begins", || {
        table.frame(&mut Keyboard(Vec::new())).unwrap() && table.view().crowd.time_s < 1.0
    });
    table.stop().unwrap();
}

#[test]
fn the_picture_goes_on_while_a_layout_is_written() {
    let folder = tempfile::tempdir().unwrap();
    let review = ReviewFolder::open(&folder.path().join("review")).unwrap();
    let mut table = start(
        folder.path(),
        Options {
            review: Some(review.clone()),
            ..Options::default()
        },
    );
    while_the_plan_is_read(&mut table, folder.path(), vec![Key::S]);
    table.stop().unwrap();
    assert_eq!(
        Scene::load(&review.layout("A"))
            .unwrap()
            .floor
            .as_ref()
            .unwrap()
            .corners
            .len(),
        4
    );
}
