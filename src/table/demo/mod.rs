//! The whole table on the virtual rig. Poses reach the crowd only through the camera's picture.

mod feed;
mod foam;
mod hands;
mod stage;
mod volunteer;

#[cfg(feature = "internals")]
pub use foam::cut_block;

use std::path::Path;

use anyhow::Result;

use super::{Options, PoseSource, Table, WindowScreen};
use crate::calibration::Setup;
use crate::display::Window;
use crate::rig::{Installation, RigCamera, Room};
use crate::scene::Scene;

#[cfg(feature = "internals")]
pub use volunteer::Volunteer;
pub use volunteer::calibrate_rig;

const CAMERA: [u32; 2] = [1600, 900];
const PROJECTOR: [u32; 2] = [1600, 900];

pub fn forecourt() -> Result<Scene> {
    Scene::parse(
        include_str!("../../../scenes/forecourt.toml"),
        Path::new("forecourt.toml"),
    )
}

/// Calibrates the rig and runs the table on it. Returns the camera's last picture.
pub fn run(
    scene: Scene,
    room: Option<Room>,
    window: Option<Window>,
    options: Options,
    seconds: Option<f64>,
) -> Result<image::RgbImage> {
    let showroom = Installation::showroom(CAMERA, PROJECTOR);
    let installation = room.into_iter().fold(showroom, Installation::in_room);
    let (fitted, _) = scene
        .clone()
        .on_table(installation.projector.inner_bounds());
    let mut hands = hands::Hands::new(&fitted, &installation)?;
    // Somebody who rehearses their own scene wants it as they left it.
    if options.follows_files {
        hands.hand_over();
    }
    let mut rig = RigCamera::new(installation.clone());
    let mut window = window.map(WindowScreen::new);
    let calibration = calibrate_rig(&mut rig, Setup::plain(PROJECTOR), |_, photograph| {
        stage::show_with_caption(
            &mut window,
            photograph,
            "The virtual table calibrates itself from the printed sheet…",
        )
    })?;
    rig.arrange(hands.solids());
    let (source, lines) = feed::RigFeed::new(rig);
    let table = Table::start(
        scene,
        PoseSource::Calibrated(Box::new(source), None),
        calibration,
        options,
    )?;
    let mut screen = stage::DemoScreen::new(installation, window, &mut hands, lines);
    table.run(&mut screen, seconds)?;
    Ok(screen.photograph.to_image())
}

/// The window's size on a monitor of `monitor` pixels.
pub fn window_size(monitor: [usize; 2]) -> [usize; 2] {
    let camera = CAMERA.map(|pixels| pixels as usize);
    crate::render::fitted(
        camera,
        [0, 1].map(|axis| (monitor[axis] * 9 / 10).min(camera[axis])),
    )
    .1
}
