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
fn sheet_for(prompt: &Prompt, installation: &Installation, tries: usize) -> Result<Vec<Solid>> {
    let sheet = Solid::sheet(Dictionary::named(target::DICTIONARY)?);
    let turn = prompt.progress.0 + tries;
    let (place, height, tilt) = match prompt.wish {
        None => return Ok(Vec::new()),
        Some(WantedView::LayFlat(place)) => (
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
        Some(WantedView::HoldTilted(place)) => (
            place,
            190.0 + 25.0 * (turn % 5) as f64,
            [[27.0, 0.0], [0.0, 28.0], [-26.0, 6.0], [5.0, -29.0]][turn % 4],
        ),
    };
    let pose = Pose {
        centre: installation.projector.on_table(place, height),
        angle: 0.07 * (turn % 5) as f64 - 0.12,
    };
    Ok(vec![sheet.lifted(height, tilt).at(pose)])
}

pub struct Volunteer {
    pub session: Session,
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
        rig.arrange(sheet_for(
            self.session.prompt(),
            rig.installation(),
            (self.time_s / 15.0) as usize,
        )?);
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
