//! Freezing a camera's automatic controls without spoiling its picture.
//!
//! Many cameras do not tell where their automatics have settled, and jump to an old value when
//! those are turned off. So every lock is judged by the picture before and after it.

use std::collections::BTreeMap;

use anyhow::Result;

use super::device::Device;
use crate::camera::quality::FrameQuality;
use crate::camera::{Controls, Lock};

/// While it is on, a camera in a dim room slows to 17 frames a second or fewer.
const SLOWING: &str = "exposure_dynamic_framerate";
/// Of eight frames each, in which an automatic exposure settles.
const SETTLING_LOOKS: usize = 5;

/// A camera whose frames keep flowing while its controls are tried.
pub trait Watched {
    fn device(&mut self) -> &mut dyn Device;

    /// Lets enough frames pass for a change to show, and looks at the next.
    fn look(&mut self) -> Result<FrameQuality>;
}

#[derive(Clone, Copy, PartialEq)]
enum Aspect {
    Focus,
    Exposure,
    WhiteBalance,
}

struct Switch {
    name: &'static str,
    manual: i64,
    /// Cameras take one or another.
    automatic: &'static [i64],
}

const fn on_off(name: &'static str) -> Switch {
    Switch {
        name,
        manual: 0,
        automatic: &[1],
    }
}

impl Aspect {
    const ALL: [Self; 3] = [Self::Focus, Self::Exposure, Self::WhiteBalance];

    fn name(self) -> &'static str {
        match self {
            Self::Focus => "focus",
            Self::Exposure => "exposure",
            Self::WhiteBalance => "white balance",
        }
    }

    fn switches(self) -> &'static [Switch] {
        const EXPOSURE: Switch = Switch {
            name: "auto_exposure",
            manual: 1,
            automatic: &[3, 0],
        };
        match self {
            Self::Focus => const { &[on_off("focus_automatic_continuous")] },
            Self::Exposure => const { &[EXPOSURE, on_off("gain_automatic")] },
            Self::WhiteBalance => const { &[on_off("white_balance_automatic")] },
        }
    }

    fn values(self) -> &'static [&'static str] {
        match self {
            Self::Focus => &[
                "zoom_absolute",
                "pan_absolute",
                "tilt_absolute",
                "focus_absolute",
            ],
            Self::Exposure => &["exposure_time_absolute", "exposure", "gain"],
            Self::WhiteBalance => &["white_balance_temperature"],
        }
    }

    /// Switches come first, as a value is refused while its automatic is on.
    fn controls(self) -> impl Iterator<Item = &'static str> {
        let switches = self.switches().iter().map(|switch| switch.name);
        switches.chain(self.values().iter().copied())
    }

    fn read(self, device: &dyn Device) -> Controls {
        let read = |name: &str| Some((name.to_owned(), device.get(name)?));
        self.controls().filter_map(read).collect()
    }

    fn write(self, device: &mut dyn Device, controls: &Controls) {
        for name in self.controls() {
            if let Some(&value) = controls.get(name) {
                device.set(name, value);
            }
        }
    }

    fn is_automatic(self, device: &dyn Device) -> bool {
        let is_on = |switch: &Switch| {
            device
                .get(switch.name)
                .is_some_and(|now| now != switch.manual)
        };
        self.switches().iter().any(is_on)
    }

    fn is_in(self, controls: &Controls) -> bool {
        self.controls().any(|name| controls.contains_key(name))
    }

    fn release(self, device: &mut dyn Device) {
        for switch in self.switches() {
            for &value in switch.automatic {
                if device.get(switch.name) == Some(switch.manual) {
                    device.set(switch.name, value);
                }
            }
        }
    }

    fn looks_as_good(self, now: FrameQuality, before: FrameQuality) -> bool {
        match (self, before.sharpness) {
            (Self::Focus, Some(sharp)) => now.sharpness.is_some_and(|now| now > 0.85 * sharp),
            (Self::Focus, None) => true,
            _ => (now.brightness - before.brightness).abs() < 4.0 + 0.12 * before.brightness,
        }
    }
}

/// The controls that can be locked.
pub fn control_names() -> impl Iterator<Item = &'static str> {
    Aspect::ALL.into_iter().flat_map(Aspect::controls)
}

/// What is held on one camera. It outlasts a pulled plug.
#[derive(Clone, Default)]
pub struct Locks {
    held: Controls,
    /// The part of `held` that was taken over from the automatics, to be remembered.
    pub frozen: Controls,
    /// The aspects that go back to automatic at the end.
    borrowed: Vec<Aspect>,
    /// Whether [`SLOWING`] was on, and goes on again at the end.
    would_slow: bool,
    warnings: BTreeMap<&'static str, String>,
}

impl Locks {
    pub fn holding(held: Controls) -> Self {
        Self {
            held,
            ..Self::default()
        }
    }

    /// Hands back what an earlier run left locked because it was killed.
    pub fn release_leftovers(device: &mut dyn Device, remembered: &Controls) {
        for aspect in Aspect::ALL {
            let ours = |(name, value): (&String, &i64)| remembered.get(name) == Some(value);
            if aspect.read(device).iter().all(ours) {
                aspect.release(device);
            }
        }
    }

    /// Sets again whatever has slipped, and returns what holds and what is wrong.
    pub fn enforce(&mut self, device: &mut dyn Device) -> (Controls, Vec<String>) {
        let mut warnings: Vec<String> = self.warnings.values().cloned().collect();
        if device.get(SLOWING) == Some(1) {
            self.would_slow = true;
            device.set(SLOWING, 0);
        }
        for aspect in Aspect::ALL {
            let slipped = |name| {
                self.held
                    .get(name)
                    .is_some_and(|&held| device.get(name) != Some(held))
            };
            if aspect.controls().any(slipped) {
                self.borrow_if_automatic(aspect, device);
                aspect.write(device, &self.held);
            }
        }
        let mut holding = self.held.clone();
        holding.retain(|name, held| device.get(name) == Some(*held));
        for (name, held) in self
            .held
            .iter()
            .filter(|(name, _)| !holding.contains_key(*name))
        {
            warnings.push(format!(
                "The camera will not keep {name} at {held}; close other programs that set it, or calibrate again."
            ));
        }
        (holding, warnings)
    }

    pub fn lock(
        &mut self,
        camera: &mut dyn Watched,
        which: Lock,
        remembered: &Controls,
    ) -> Result<()> {
        if let Some(reason) = camera.device().lacks_controls() {
            self.warnings.insert("all", reason.to_owned());
        }
        if which == Lock::Afresh && self.borrowed.contains(&Aspect::Exposure) {
            (self.held).retain(|name, _| Aspect::Exposure.controls().all(|own| own != name));
            Aspect::Exposure.release(camera.device());
            (0..SETTLING_LOOKS).try_for_each(|_| camera.look().map(drop))?;
        }
        for aspect in Aspect::ALL {
            if aspect.is_in(&self.held) || (which == Lock::Focus && aspect != Aspect::Focus) {
                continue;
            }
            self.warnings.remove(aspect.name());
            // What the user has set by hand is held as it is.
            if self.borrow_if_automatic(aspect, camera.device()) {
                if !freeze(camera, aspect, remembered)? {
                    aspect.release(camera.device());
                    let warning = format!(
                        "The camera's {} stays automatic, as it would not lock with a good picture; \
                         set it by hand, with v4l2-ctl or guvcview.",
                        aspect.name()
                    );
                    self.warnings.insert(aspect.name(), warning);
                    continue;
                }
                self.frozen.extend(aspect.read(camera.device()));
            }
            self.held.extend(aspect.read(camera.device()));
        }
        Ok(())
    }

    /// Leaves the camera fit for the user's next video call.
    pub fn give_back(&self, device: &mut dyn Device) {
        self.borrowed
            .iter()
            .for_each(|aspect| aspect.release(device));
        if self.would_slow {
            device.set(SLOWING, 1);
        }
    }

    fn borrow_if_automatic(&mut self, aspect: Aspect, device: &dyn Device) -> bool {
        let automatic = aspect.is_automatic(device);
        if automatic && !self.borrowed.contains(&aspect) {
            self.borrowed.push(aspect);
        }
        automatic
    }
}

/// Tries last time's values, then the automatics' own, then a search. True if one of them holds.
fn freeze(camera: &mut dyn Watched, aspect: Aspect, remembered: &Controls) -> Result<bool> {
    let before = camera.look()?;
    let mut settled = aspect.read(camera.device());
    settled.extend(
        aspect
            .switches()
            .iter()
            .map(|switch| (switch.name.to_owned(), switch.manual)),
    );
    let mut last_time = settled.clone();
    last_time.extend(remembered.clone());
    // Only the automatics know today's focus: nearly as sharp is not good enough.
    let candidates = match aspect {
        Aspect::Focus => [&settled, &last_time],
        _ => [&last_time, &settled],
    };
    for values in &candidates[..if aspect.is_in(remembered) { 2 } else { 1 }] {
        aspect.write(camera.device(), values);
        if aspect.is_automatic(camera.device()) {
            return Ok(false);
        }
        if aspect.looks_as_good(camera.look()?, before) {
            return Ok(true);
        }
    }
    match aspect {
        Aspect::Focus => super::search::focus(camera)?,
        Aspect::Exposure => super::search::exposure(camera, before.brightness)?,
        Aspect::WhiteBalance => return Ok(false),
    }
    Ok(aspect.looks_as_good(camera.look()?, before))
}
