//! Has each spare measured, and each described model checked, as soon as it stands still with no hand near.

use std::collections::BTreeMap;

use anyhow::Result;
use crossbeam_channel::{Receiver, unbounded};
use image::GrayImage;
use tracing::{debug, info};

use super::findings::{advice_on, doubt_about, news_of};
use crate::geometry::{Point, Polygon, Pose, ProjectorPx, TableMm};
use crate::scanning::{Devices, Refusal, Scan, Scanned, Stripes, Subject};
use crate::scene::{CopyId, Form, OnTable, Piece, PieceId, Site};
use crate::threads::Worker;
use crate::tracking::{Standing, Tracker};

/// How far round a spare's marker to look: among others that wait, alone, and if that was too little.
const REACHES_MM: [f64; 3] = [135.0, 190.0, 400.0];
/// Round a described model, for table to compare it with.
const SURROUND_MM: f64 = 45.0;
/// A hand that moves this near is still at work.
const HAND_REACH_MM: f64 = 110.0;
/// A step of the stripes lasts this long, or for three frames.
const HOLD_S: f64 = 0.19;
/// A refusal is tried again after this long, and after twice as long each time.
const RETRY_S: f64 = 2.0;
/// For an automatic exposure to recover from a bright picture, once the last frame of that has come.
pub(super) const AFTERGLOW_S: f64 = 0.25;
pub(super) const NEWS_S: f64 = 6.0;

type Seen = (OnTable, Standing);

/// One physical model, from when it came on the table.
struct Case {
    piece: PieceId,
    copy: CopyId,
    /// Where it was last looked at, and how high its marker was taken to be.
    looked: Option<(Pose<TableMm>, f64)>,
    state: State,
    refusal: Option<Refusal>,
    /// Since it last moved.
    tries: u32,
}

enum State {
    DueAt(f64),
    Scanning(Box<Scan>),
    Working,
    Done,
}

impl Case {
    /// How far round its marker to look. `room_mm` is its share of the way to the next spare that waits.
    fn reach_mm(&self, piece: &Piece, standing: &Standing, room_mm: f64) -> f64 {
        if !piece.is_spare {
            let marker = standing.marker[0].0.lerp(standing.marker[2].0, 0.5);
            let farthest_mm = (piece.shape.outline.corners.iter())
                .fold(0.0, |most, corner| corner.distance_to(marker).max(most));
            farthest_mm * if self.tries > 0 { 2.0 } else { 1.0 } + SURROUND_MM
        } else if self.was_refused_as(Refusal::TooLarge) {
            REACHES_MM[2]
        } else {
            room_mm.clamp(REACHES_MM[0], REACHES_MM[1])
        }
    }

    /// More frames to a step average a projector's bands away.
    fn patience(&self) -> f64 {
        if self.was_refused_as(Refusal::Unclear) || self.tries % 3 == 2 {
            2.5
        } else {
            1.0
        }
    }

    /// Since it last moved.
    fn was_refused_as(&self, refusal: Refusal) -> bool {
        self.tries > 0 && self.refusal == Some(refusal)
    }
}

pub struct Measuring {
    /// With their markers.
    pub forms: Vec<(u32, Form)>,
    /// Sentences on described models that are not as the scene says.
    pub doubts: Vec<String>,
    cases: Vec<Case>,
    checked: Vec<PieceId>,
    news: Vec<(String, f64)>,
    worker: Worker<(CopyId, Box<Scan>)>,
    results: Receiver<(CopyId, Scanned)>,
    time_s: f64,
    frame_s: f64,
}

impl Measuring {
    /// `forms` are those that were measured before the scene was edited.
    pub fn start(site: &Site, mut forms: Vec<(u32, Form)>, tracker: &mut Tracker) -> Result<Self> {
        forms.retain(|(marker, form)| {
            site.spare_with(*marker)
                .inspect(|&piece| tracker.reshape(piece, form))
                .is_some()
        });
        let (report, results) = unbounded();
        let work = move |scans: Receiver<(CopyId, Box<Scan>)>| {
            (scans.iter()).for_each(|(copy, scan)| drop(report.send((copy, scan.measure()))));
            Ok(())
        };
        Ok(Self {
            forms,
            doubts: Vec::new(),
            cases: Vec::new(),
            checked: Vec::new(),
            news: Vec::new(),
            worker: Worker::start("measuring", work)?,
            results,
            time_s: 0.0,
            frame_s: 0.0,
        })
    }

    pub fn stripes(&self) -> Vec<Stripes> {
        self.scans().filter_map(Scan::shown).cloned().collect()
    }

    /// For the people at the table.
    pub fn notices(&self, site: &Site) -> Vec<String> {
        let spares = || {
            self.cases
                .iter()
                .filter(|case| site.pieces[case.piece].is_spare)
        };
        let name = |case: &Case| site.pieces[case.piece].name.as_str();
        let is_twin = |case: &&Case| {
            spares().any(|other| other.piece == case.piece && other.copy < case.copy)
        };
        let twins = spares().filter(is_twin).map(|case| {
            format!("Two blocks carry the marker of {}, so both have the shape of one; give each its own.", name(case))
        });
        let mut refused = BTreeMap::<_, Vec<_>>::new();
        for case in spares() {
            let is_known = self
                .forms
                .iter()
                .any(|known| Some(known.0) == site.pieces[case.piece].code());
            // A second try that follows at once is waited for.
            if let Some(refusal) = case
                .refusal
                .filter(|refusal| case.tries != 1 || !refusal.may_pass())
            {
                refused
                    .entry((refusal, is_known))
                    .or_default()
                    .push(name(case));
            }
        }
        let advice = (refused.iter())
            .map(|(&(refusal, is_known), names)| advice_on(refusal, names, is_known));
        twins.chain(advice).collect()
    }

    /// What was found in the last few seconds.
    pub fn news(&self) -> Vec<String> {
        self.news.iter().map(|news| news.0.clone()).collect()
    }

    /// Whether a result is on its way from the thread that works it out.
    #[cfg(feature = "internals")]
    pub fn is_working(&self) -> bool {
        self.results.is_empty()
            && self
                .cases
                .iter()
                .any(|case| matches!(case.state, State::Working))
    }

    pub fn has_failed(&self) -> bool {
        self.worker.has_ended()
    }

    /// Takes a frame that `tracker` has had.
    pub fn see(
        &mut self,
        frame: &GrayImage,
        site: &Site,
        tracker: &mut Tracker,
        devices: Devices,
        time_s: f64,
    ) {
        self.frame_s += ((time_s - self.time_s).min(0.3) - self.frame_s) / 10.0;
        self.time_s = time_s;
        self.news.retain(|news| time_s - news.1 < NEWS_S);
        while let Ok((copy, scanned)) = self.results.try_recv() {
            self.take(copy, scanned, site, tracker);
        }
        let models: Vec<_> = tracker.pieces().zip(tracker.standing()).collect();
        self.follow(&models, site, devices.projector.is_some());
        self.begin(&models, site, tracker, devices);
        for (model, standing) in &models {
            let is_under = |stripes: &Stripes| {
                devices.projector.is_some_and(|projector| {
                    let lit = |point, height_mm| projector.pixel(point, height_mm);
                    markers_of(model, standing, lit).any(|marker| stripes.reach(&marker))
                })
            };
            if let Some(scan) = self.scans().find(|scan| scan.shown().is_some_and(is_under)) {
                tracker.dazzle(model.copy, time_s + scan.delay_s() + AFTERGLOW_S);
            }
        }
        for case in &mut self.cases {
            if let State::Scanning(scan) = &mut case.state {
                scan.see(frame, tracker.shake(), time_s);
                if scan.is_over()
                    && let State::Scanning(scan) =
                        std::mem::replace(&mut case.state, State::Working)
                {
                    self.worker.order((case.copy, scan));
                }
            }
        }
    }

    fn scans(&self) -> impl Iterator<Item = &Scan> {
        self.cases.iter().filter_map(|case| match &case.state {
            State::Scanning(scan) => Some(&**scan),
            _ => None,
        })
    }

    fn follow(&mut self, models: &[Seen], site: &Site, has_stripes: bool) {
        self.cases
            .retain(|case| models.iter().any(|(model, _)| model.copy == case.copy));
        for (model, standing) in models {
            let piece = &site.pieces[model.piece];
            let Some(case) = self.cases.iter_mut().find(|case| case.copy == model.copy) else {
                if piece.is_spare
                    || piece.is_described() && has_stripes && !self.checked.contains(&model.piece)
                {
                    self.cases.push(Case {
                        piece: model.piece,
                        copy: model.copy,
                        looked: None,
                        state: State::DueAt(0.0),
                        refusal: None,
                        tries: 0,
                    });
                }
                continue;
            };
            let Some((pose, height_mm)) = case.looked else {
                continue;
            };
            let has_moved = model.is_lifted()
                || model.pose.centre.distance_to(pose.centre) > 1.5
                || (model.pose.angle - pose.angle).sin().abs() > 0.02;
            let is_other_block = (standing.height_mm - height_mm).abs() > 1.0;
            if is_other_block || has_moved && !matches!(case.state, State::Done) {
                debug!(
                    "{:?} has moved or changed, and is to be measured anew",
                    piece.name
                );
                (case.state, case.looked, case.tries) = (State::DueAt(0.0), None, 0);
            }
        }
    }

    /// Those whose stripes would meet take turns.
    fn begin(&mut self, models: &[Seen], site: &Site, tracker: &Tracker, devices: Devices) {
        let due = self.due(models, site, tracker);
        for &(index, (model, standing)) in &due {
            let (case, piece) = (&self.cases[index], &site.pieces[model.piece]);
            let others = || models.iter().filter(|other| other.0.copy != model.copy);
            let waiting = due
                .iter()
                .map(|due| &due.1.0)
                .filter(|other| other.copy != model.copy && site.pieces[other.piece].is_spare);
            let room_mm = waiting
                .map(|other| 0.47 * other.pose.centre.distance_to(model.pose.centre))
                .fold(f64::MAX, f64::min);
            let reach_mm = case.reach_mm(piece, standing, room_mm);
            let is_raised =
                |(other, standing): &&Seen| !other.is_lifted() && standing.height_mm > 5.0;
            let subject = Subject {
                marker: standing.marker,
                rough_height_mm: standing.height_mm,
                reach_mm: reach_mm.min(REACHES_MM[2]),
                others: others()
                    .filter(is_raised)
                    .map(|other| other.1.foot.clone())
                    .collect(),
            };
            if self.would_meet_stripes(&subject, &devices) {
                continue;
            }
            let hold_s = case.patience() * HOLD_S.max(0.1 + 2.0 * self.frame_s);
            let mut scan = Scan::new(subject, devices, hold_s);
            if let Some((stripes, projector)) = scan.stripes.as_mut().zip(devices.projector) {
                let lit = |point, height_mm| projector.pixel(point, height_mm);
                stripes.spared = (models.iter())
                    .flat_map(|(model, standing)| markers_of(model, standing, lit))
                    .collect();
            }
            debug!(
                "{:?} is being measured, out to {reach_mm:.0} mm",
                piece.name
            );
            let case = &mut self.cases[index];
            case.state = State::Scanning(Box::new(scan));
            case.looked = Some((model.pose, standing.height_mm));
        }
    }

    /// Those that stand still with no hand near, each with the index of its case. Spares come first.
    fn due<'a>(
        &self,
        models: &'a [Seen],
        site: &Site,
        tracker: &Tracker,
    ) -> Vec<(usize, &'a Seen)> {
        let is_due =
            |case: &Case| matches!(case.state, State::DueAt(due_s) if due_s <= self.time_s);
        let due = (self.cases.iter().enumerate()).filter(|(_, case)| is_due(case));
        let mut due: Vec<_> = due
            .filter_map(|(index, case)| {
                Some((
                    index,
                    models.iter().find(|model| model.0.copy == case.copy)?,
                ))
            })
            .collect();
        due.retain(|(_, (model, standing))| {
            model.resting
                && standing.is_settled
                && !model.covered
                && !tracker.stirs_near(model.pose.centre, HAND_REACH_MM)
        });
        due.sort_by_key(|(_, (model, _))| !site.pieces[model.piece].is_spare);
        due
    }

    fn would_meet_stripes(&self, subject: &Subject, devices: &Devices) -> bool {
        Stripes::for_subject(subject, devices).is_some_and(|own| {
            self.scans()
                .filter_map(|scan| scan.stripes.as_ref())
                .any(|other| other.overlaps(&own))
        })
    }

    fn take(&mut self, copy: CopyId, scanned: Scanned, site: &Site, tracker: &mut Tracker) {
        let Some(case) = (self.cases.iter_mut())
            .find(|case| case.copy == copy && matches!(case.state, State::Working))
        else {
            return;
        };
        let (piece, rough_mm) = (
            &site.pieces[case.piece],
            case.looked.map_or(0.0, |looked| looked.1),
        );
        debug!("{:?} was measured: {scanned:?}", piece.name);
        case.state = State::Done;
        let Some(marker) = piece.code().filter(|_| piece.is_spare) else {
            if case.tries == 0 && scanned.outline == Err(Refusal::TooLarge) {
                (case.state, case.tries) = (State::DueAt(0.0), 1);
                return;
            }
            let doubt = doubt_about(piece, rough_mm, &scanned)
                .filter(|_| !self.checked.contains(&case.piece));
            self.checked.push(case.piece);
            self.news
                .extend(doubt.clone().map(|doubt| (doubt, self.time_s)));
            return self.doubts.extend(doubt);
        };
        let known = self.forms.iter().position(|known| known.0 == marker);
        let height_mm = scanned.height_mm.unwrap_or(rough_mm).round();
        let form = match scanned.outline {
            Ok(outline) => Form {
                outline: outline.corners,
                height_mm,
            },
            Err(refusal) => {
                self.forms.retain(|known| {
                    known.0 != marker
                        || (known.1.height_mm - height_mm).abs() < Form::LIKE_HEIGHT_MM
                });
                let is_worth_more = refusal.may_pass()
                    && case.tries < if refusal == Refusal::Unsteady { 4 } else { 1 };
                let wait_s = if is_worth_more {
                    0.0
                } else {
                    RETRY_S * 2f64.powi(case.tries.min(5) as i32)
                };
                (case.state, case.refusal, case.tries) = (
                    State::DueAt(self.time_s + wait_s),
                    Some(refusal),
                    case.tries + 1,
                );
                return;
            }
        };
        let known = known
            .map(|known| self.forms.remove(known).1)
            .filter(|known| known.is_like(&form));
        if known.is_none() {
            let news = news_of(&piece.name, &form);
            info!("{news}");
            self.news.push((news, self.time_s));
        }
        let form = known.unwrap_or(form);
        tracker.reshape(case.piece, &form);
        (case.refusal, case.looked) = (
            None,
            tracker
                .pieces()
                .zip(tracker.standing())
                .find(|model| model.0.copy == copy)
                .map(|(model, standing)| (model.pose, standing.height_mm)),
        );
        self.forms.push((marker, form));
    }
}

/// With a little of their margins.
fn markers_of<'a>(
    model: &'a OnTable,
    standing: &'a Standing,
    lit: impl Fn(Point<TableMm>, f64) -> Point<ProjectorPx> + 'a,
) -> impl Iterator<Item = Polygon<ProjectorPx>> + 'a {
    standing.faces.iter().map(move |&(corners, height_mm)| {
        let grown = corners.map(|corner| corners[0].lerp(corners[2], 0.5).lerp(corner, 1.14));
        grown
            .into_iter()
            .map(|corner| lit(model.pose.place(corner), height_mm))
            .collect()
    })
}
