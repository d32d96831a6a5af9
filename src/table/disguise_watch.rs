//! Notices a camera that mirrors or inverts its picture, for as long as no model can be read.

use image::GrayImage;

use crate::detection::{Disguise, Marker, MarkerSet};

const LOOK_EVERY_S: f64 = 2.0;

#[derive(Default)]
pub struct DisguiseWatch {
    /// To be undone in every frame.
    pub found: Option<Disguise>,
    /// What the last look saw in one marker alone, which may have been chance.
    suspected: Option<Disguise>,
    next_look_s: f64,
}

impl DisguiseWatch {
    /// `frame` has had [`Self::found`] undone. True if that has now changed.
    pub fn look(
        &mut self,
        frame: &GrayImage,
        markers: &[Marker],
        marker_set: &MarkerSet,
        time_s: f64,
    ) -> bool {
        let is_first = self.next_look_s == 0.0;
        if time_s < self.next_look_s || !is_first && markers.len() > 1 {
            return false;
        }
        self.next_look_s = time_s + LOOK_EVERY_S;
        let seen = Disguise::of(frame, markers, marker_set);
        let suspected = std::mem::replace(&mut self.suspected, seen.map(|(disguise, _)| disguise));
        let Some((disguise, _)) =
            seen.filter(|&(disguise, read)| read > 1 || suspected == Some(disguise))
        else {
            return false;
        };
        (self.found, self.suspected) = (
            Some(disguise).filter(|_| self.found != Some(disguise)),
            None,
        );
        true
    }

    pub fn warning(&self) -> Option<String> {
        let [what, mend] = self.found?.words();
        Some(format!(
            "The camera's picture is {what}, which the table undoes; {mend}."
        ))
    }
}
