//! Somebody who does what the calibration asks, on the virtual rig.

use anyhow::Result;
use image::GrayImage;

use crate::calibration::{Calibration, Prompt, Session, Setup, WantedView, target};
use crate::detection::Dictionary;
use crate::geometry::Pose;
use crate::render::Canvas;
use crate::rig::{Installation, RigCamera, Solid};
use crate::table::PromptPainter;

/// The virtual seconds between frames.
const FRAME_S: f64 = 0.16;

/// The sheet where `prompt` wants it. `tries` varies the pose, as a person would who is asked again.
fn held(
    sheet: &Solid,
    prompt: &Prompt,
    installation: &Installation,
    tries: usize,
) -> Option<Solid> {
    let lenses = [
        installation.camera.position,
        installation.projector.position,
    ];
    let lowest_mm = (lenses.iter().flatten()).fold(f64::MAX, |lowest, eye| lowest.min(eye.z.abs()));
    let turn = prompt.progress.0 + tries;
    let (place, height, tilt) = match prompt.wish? {
        WantedView::LayFlat(place) => (
            place,
            0.0,
            [
                0.0,
                if installation.camera.is_below() {
                    180.0
                } else {
                    0.0
                },
            ],
        ),
        WantedView::HoldTilted(place) => (
            place,
            // A low lens would lose it.
            (190.0 + 25.0 * (turn % 5) as f64) * (lowest_mm / 1300.0).min(1.0),
            [[27.0, 0.0], [0.0, 28.0], [-26.0, 6.0], [5.0, -29.0]][turn % 4],
        ),
    };
    let pose = Pose {
        centre: installation.projector.on_table(place, height),
        angle: 0.07 * (turn % 5) as f64 - 0.12,
    };
    Some(sheet.lifted(height, tilt).at(pose))
}

pub struct Volunteer {
    pub session: Session,
    pub sheet: Solid,
    /// What else lies on the table.
    pub clutter: Vec<Solid>,
    painter: PromptPainter,
    frame: GrayImage,
    photograph: Canvas,
    time_s: f64,
}

impl Volunteer {
    pub fn new(setup: Setup) -> Result<Self> {
        let session = Session::new(setup)?;
        let painter = PromptPainter::new(setup.projector_size)?;
        Ok(Self {
            session,
            sheet: Solid::sheet(Dictionary::named(target::DICTIONARY)?),
            clutter: Vec::new(),
            painter,
            frame: GrayImage::default(),
            photograph: Canvas::default(),
            time_s: 0.0,
        })
    }

    /// `watch` gets the frame, and the same in colour, before the calibration does.
    pub fn next_frame(
        &mut self,
        rig: &mut RigCamera,
        watch: impl FnOnce(&mut GrayImage, &mut Canvas) -> Result<()>,
    ) -> Result<Option<Calibration>> {
        self.time_s += FRAME_S;
        // A room's camera is late by some of its own frames, which are shorter.
        rig.skip_frames(FRAME_S);
        let sheet = held(
            &self.sheet,
            self.session.prompt(),
            rig.installation(),
            (self.time_s / 15.0) as usize,
        );
        rig.arrange(self.clutter.iter().cloned().chain(sheet).collect());
        rig.photograph(
            self.painter.draw(self.session.prompt()),
            &mut self.frame,
            Some(&mut self.photograph),
        );
        watch(&mut self.frame, &mut self.photograph)?;
        self.session.see(&self.frame, self.time_s)
    }
}

/// Runs the real calibration on the rig, as fast as it goes.
pub fn calibrate_rig(
    rig: &mut RigCamera,
    setup: Setup,
    mut watch: impl FnMut(&mut GrayImage, &mut Canvas) -> Result<()>,
) -> Result<Calibration> {
    let mut volunteer = Volunteer::new(setup)?;
    loop {
        if let Some(calibration) = volunteer.next_frame(rig, &mut watch)? {
            return Ok(calibration);
        }
    }
}
