//! Whether a camera's picture will do for the table, in plain words.

use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use image::GrayImage;

use super::quality::FrameQuality;
use super::{CameraStatus, Delivery, FrameSource, Lock};
use crate::geometry::median;

/// Automatic exposure and focus need about this long.
const SETTLING: Duration = Duration::from_millis(1500);
const LONGEST_LOCKING: Duration = Duration::from_secs(40);

pub struct Finding {
    pub will_do: bool,
    /// With the mend, if it will not do.
    pub sentence: String,
}

impl Finding {
    pub fn good(sentence: impl Into<String>) -> Self {
        Self {
            will_do: true,
            sentence: sentence.into(),
        }
    }

    pub fn poor(sentence: impl Into<String>) -> Self {
        Self {
            will_do: false,
            sentence: sentence.into(),
        }
    }
}

/// What was seen of a camera, locked as the live table would lock it.
pub struct Checkup {
    pub last_frame: GrayImage,
    status: CameraStatus,
    /// Every warning, also those that have since passed.
    warnings: Vec<String>,
    brightnesses: Vec<f64>,
}

impl Checkup {
    /// Shows `inspect` each frame of the time that is measured.
    pub fn take(
        source: &mut dyn FrameSource,
        span: Duration,
        mut inspect: impl FnMut(&GrayImage),
    ) -> Result<Self> {
        let mut this = Self {
            last_frame: GrayImage::default(),
            status: source.status(),
            warnings: Vec::new(),
            brightnesses: Vec::new(),
        };
        // A stream that is over by the time a webcam has settled is judged by what it had.
        let mut ended = this.watch(source, |_, elapsed| elapsed < SETTLING, |_| ());
        source.lock(Lock::All);
        ended |= this.watch(
            source,
            |status, elapsed| status.locking && elapsed < LONGEST_LOCKING,
            |_| (),
        );
        this.brightnesses.clear();
        if !ended {
            this.watch(source, |_, elapsed| elapsed < span, &mut inspect);
        }
        if this.last_frame.is_empty() {
            let name = &this.status.name;
            match this.status.warnings.first() {
                Some(reason) => bail!("No good frame came from {name}. {reason}"),
                None => bail!("No good frame came from {name}; check that it sends video."),
            }
        }
        if this.brightnesses.is_empty() {
            inspect(&this.last_frame);
        }
        Ok(this)
    }

    /// True if the source ended.
    fn watch(
        &mut self,
        source: &mut dyn FrameSource,
        go_on: impl Fn(&CameraStatus, Duration) -> bool,
        mut inspect: impl FnMut(&GrayImage),
    ) -> bool {
        let (start, mut frame) = (Instant::now(), GrayImage::default());
        loop {
            let delivery = source.next(&mut frame, Duration::from_millis(100));
            if let Delivery::Frame { .. } = delivery {
                inspect(&frame);
                self.brightnesses.push(FrameQuality::brightness_of(&frame));
                std::mem::swap(&mut frame, &mut self.last_frame);
            }
            self.status = source.status();
            for warning in &self.status.warnings {
                if !self.warnings.contains(warning) {
                    self.warnings.push(warning.clone());
                }
            }
            if delivery == Delivery::Ended || !go_on(&self.status, start.elapsed()) {
                return delivery == Delivery::Ended;
            }
        }
    }

    pub fn findings(&self) -> Vec<Finding> {
        let look = FrameQuality::of(&self.last_frame);
        let mut findings = vec![self.rate(), self.size(), self.exposure(look), focus(look)];
        findings.extend(
            [self.flicker(), self.damage(), self.controls()]
                .into_iter()
                .flatten(),
        );
        findings.extend(self.warnings.iter().map(|warning| {
            match self.status.warnings.contains(warning) {
                true => Finding::poor(warning),
                false => Finding::poor(format!("For a while: {warning}")),
            }
        }));
        findings
    }

    fn rate(&self) -> Finding {
        match self.status.rate.round() {
            rate @ 20.0.. => Finding::good(format!("Rate: {rate:.0} frames a second.")),
            rate => Finding::poor(format!(
                "Rate: {rate:.0} frames a second, so models will lag; add light, which shortens the \
                 exposure, and give the camera a USB port of its own."
            )),
        }
    }

    fn size(&self) -> Finding {
        let (width, height) = self.last_frame.dimensions();
        match width.max(height) {
            1280.. => Finding::good(format!("Size: {width} × {height} pixels.")),
            _ => Finding::poor(format!(
                "Size: {width} × {height} pixels, enough only for large markers; use a 1080p camera."
            )),
        }
    }

    fn exposure(&self, look: FrameQuality) -> Finding {
        let white = self.last_frame.iter().filter(|&&grey| grey >= 250).count();
        let burnt_out = 100 * white / self.last_frame.len();
        let mean = look.brightness;
        if mean < 30.0 {
            Finding::poor(format!(
                "Exposure: too dark (mean grey {mean:.0} of 255); uncover the lens, or add soft light from the side. In a dark room the table lights its markers itself."
            ))
        } else if burnt_out > 20 {
            Finding::poor(format!(
                "Exposure: {burnt_out} % of the picture is burnt out; shade the table, or shorten the exposure."
            ))
        } else {
            Finding::good(format!("Exposure: mean grey {mean:.0} of 255."))
        }
    }

    /// By the usual step between frames, so that a passing hand does not count.
    fn flicker(&self) -> Option<Finding> {
        let step = |pair: &[f64]| (pair[1] - pair[0]).abs() / pair[0].max(20.0);
        let percent = 100.0 * median(self.brightnesses.windows(2).map(step))?;
        (percent > 2.0).then(|| {
            Finding::poor(format!(
                "Flicker: the brightness jumps by {percent:.0} % between frames; set the exposure to a \
                 whole period of the projector (1/60 s) or of the lamps (1/50 or 1/60 s)."
            ))
        })
    }

    fn damage(&self) -> Option<Finding> {
        let corrupt = self.status.corrupt;
        // A camera's first frame or two often are.
        (corrupt > 2).then(|| {
            Finding::poor(format!(
                "Damage: {corrupt} frames were corrupt; use a shorter cable, and no hub."
            ))
        })
    }

    fn controls(&self) -> Option<Finding> {
        let held = self
            .status
            .controls
            .iter()
            .map(|(name, value)| format!("{name} = {value}"));
        let held = held.collect::<Vec<_>>().join(", ");
        (!held.is_empty())
            .then(|| Finding::good(format!("Controls: locked and read back, {held}.")))
    }
}

fn focus(look: FrameQuality) -> Finding {
    match look.sharpness.map(f64::recip) {
        Some(spread @ ..4.0) => Finding::good(format!("Focus: edges are {spread:.1} pixels wide.")),
        Some(spread) => Finding::poor(format!(
            "Focus: edges are blurred over {spread:.1} pixels; clean the lens and focus it on the table."
        )),
        None => Finding::poor(
            "Focus: there are no edges to judge it by; lay printed markers on the table.",
        ),
    }
}
