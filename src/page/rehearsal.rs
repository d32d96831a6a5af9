//! The review that runs behind the editor, with the scene's models standing where its file has them.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant, SystemTime};

use anyhow::{Context, Result};
use crossbeam_channel::{Receiver, RecvTimeoutError, Sender};
use serde::{Deserialize, Serialize};
use serde_json::{Value as Json, json};

use super::starting::in_the_pages_words;
use super::{document, scenery};
use crate::calibration::Calibration;
use crate::crowd::{Routing, STEP_S, Settings};
use crate::geometry::{Bounds, Point, Pose, SiteM, TableMm};
use crate::review::{Command, Handover, Review, ReviewFolder, Session, View, write_layout};
use crate::scene::{
    Layout, PieceId, PlanSource, Scene, ShutWay, TableSpace, TokenKind, USUAL_PICTURE_MM,
};
use crate::threads::locked;

/// With no page open for so long, the crowd stands still.
const UNWATCHED: Duration = Duration::from_secs(3);

pub enum Order {
    /// With its revision.
    Load(u64, String),
    Control(Control),
    /// Layouts are saved in this review from now on, and compared with those in it.
    Resume(ReviewFolder, Box<Handover>),
    /// With a title, or none. The answer is its letter.
    Save(String, Sender<Result<String>>),
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Control {
    Pause,
    Faster,
    Slower,
    Alarm,
    Restart,
}

/// Why nobody walks.
#[derive(Clone, Serialize)]
pub struct Mistake {
    pub text: String,
    /// Its kind and index.
    pub table: Option<(String, usize)>,
    /// With its level's index.
    pub at: Option<([f64; 2], usize)>,
}

#[derive(Default)]
pub struct Stand {
    /// Of the text that all this is of.
    pub revision: u64,
    /// One more with each site.
    pub edition: u64,
    /// The last that could be read.
    pub scene: Option<Scene>,
    pub site: Json,
    pub mistake: Option<Mistake>,
    pub notes: Vec<Mistake>,
    pub view: Option<(TableSpace, View)>,
    pub pace: f64,
    pub watched: Option<Instant>,
}

pub struct Rehearsal {
    path: PathBuf,
    stand: Arc<Mutex<Stand>>,
    text: String,
    /// Of the files that the scene names, when they were read.
    stamps: Vec<(PathBuf, Option<SystemTime>)>,
    session: Option<Session>,
    handover: Handover,
    /// Made with the first layout that is saved.
    folder: Option<ReviewFolder>,
}

fn stamp(path: &Path) -> Option<SystemTime> {
    path.metadata().and_then(|file| file.modified()).ok()
}

/// The same scene with none of its models placed.
fn unplaced(mut scene: Json) -> Json {
    let pieces = scene
        .get_mut("piece")
        .and_then(Json::as_array_mut)
        .into_iter()
        .flatten();
    pieces
        .filter_map(Json::as_object_mut)
        .for_each(|piece| drop(piece.remove("at")));
    scene
}

/// What guests see of a site, and what the editor's forms need besides.
fn editors_site(
    scene: &Scene,
    written: usize,
    (table, is_calibrated): (Bounds<TableMm>, bool),
) -> Json {
    let mut site = scenery::site(scene, written);
    let size_mm = scene
        .drawn_bounds(true)
        .map(|floor| (floor.size() * scene.scale.mm_per_m()).to_array());
    site["fit"] = json!({
        "scale": scene.scale.0,
        "size_mm": size_mm,
        "table_mm": table.size().to_array(),
        "is_calibrated": is_calibrated,
    });
    let plan = |plan: &Arc<PlanSource>| {
        let parts: Json = plan
            .parts
            .iter()
            .map(|(layer, part)| (layer.as_str(), part.key()))
            .collect();
        json!({ "level": plan.level.0, "metres_per_unit": plan.metres_per_unit, "parts": parts })
    };
    site["plans"] = scene.plans.iter().map(plan).collect();
    site["populations"] = scene
        .populations
        .iter()
        .map(|population| population.name.clone())
        .collect();
    site
}

impl Rehearsal {
    pub fn new(path: PathBuf, stand: Arc<Mutex<Stand>>) -> Self {
        Self {
            path,
            stand,
            text: String::new(),
            stamps: Vec::new(),
            session: None,
            handover: Handover::default(),
            folder: None,
        }
    }

    pub fn run(mut self, orders: &Receiver<Order>) -> Result<()> {
        let (start, mut due) = (Instant::now(), Instant::now());
        loop {
            match orders.recv_deadline(due) {
                Ok(first) => {
                    let all: Vec<_> = [first].into_iter().chain(orders.try_iter()).collect();
                    let is_outdated = |index: usize| {
                        matches!(all[index..], [Order::Load(..), Order::Load(..), ..])
                    };
                    (0..all.len())
                        .filter(|&index| !is_outdated(index))
                        .try_for_each(|index| self.obey(&all[index]))?;
                }
                Err(RecvTimeoutError::Timeout) => {
                    due = (due + self.tick(start.elapsed().as_secs_f64())?).max(Instant::now())
                }
                Err(RecvTimeoutError::Disconnected) => return self.stop(),
            }
        }
    }

    fn obey(&mut self, order: &Order) -> Result<()> {
        let command = match order {
            Order::Load(revision, text) => {
                let old = std::mem::replace(&mut self.text, text.clone());
                if !self.only_move(&old)? {
                    self.load()?;
                }
                locked(&self.stand).revision = *revision;
                return Ok(());
            }
            Order::Save(title, answer) => {
                answer.send(self.save(title)).ok();
                return Ok(());
            }
            Order::Resume(folder, handover) => {
                self.stop()?;
                (self.folder, self.handover) = (Some(folder.clone()), (**handover).clone());
                return self.load();
            }
            Order::Control(Control::Restart) => return self.load(),
            Order::Control(Control::Pause) => Command::Pause,
            Order::Control(Control::Faster) => Command::Turn(TokenKind::Time, 1),
            Order::Control(Control::Slower) => Command::Turn(TokenKind::Time, -1),
            Order::Control(Control::Alarm) => Command::Toggle(TokenKind::Alarm, None),
        };
        self.session
            .as_mut()
            .map_or(Ok(()), |session| session.apply(command))
    }

    /// Gives the time until the next.
    fn tick(&mut self, clock_s: f64) -> Result<Duration> {
        if self.stamps.iter().any(|(path, then)| stamp(path) != *then) {
            self.load()?;
        }
        let is_watched = locked(&self.stand)
            .watched
            .is_some_and(|watched| watched.elapsed() < UNWATCHED);
        let Some(session) = self.session.as_mut().filter(|_| is_watched) else {
            return Ok(Duration::from_millis(100));
        };
        let pace = session.review().pace();
        let steps = pace.ceil();
        (0..steps as u32).for_each(|_| session.step());
        session.collect()?;
        session.apply(Command::Clock(clock_s))?;
        let (view, mut stand) = (session.view(), locked(&self.stand));
        (stand.view, stand.pace) = (Some((session.review().space(), view)), pace);
        Ok(Duration::from_secs_f64(
            STEP_S * if steps == 0.0 { 1.0 } else { steps / pace },
        ))
    }

    /// If no more has changed than where models stand, the crowd goes on, as at a table. False if more has.
    fn only_move(&mut self, old: &str) -> Result<bool> {
        let new = document::as_json(&self.text);
        let Some(session) = self
            .session
            .as_mut()
            .filter(|_| unplaced(document::as_json(old)) == unplaced(new.clone()))
        else {
            return Ok(false);
        };
        let (scene, pieces) = (
            session.review().scene(),
            new["piece"].as_array().map_or(&[][..], Vec::as_slice),
        );
        let pose = |(index, piece): (usize, &Json)| {
            let at = piece["at"]
                .as_array()
                .filter(|at| (2..=3).contains(&at.len()) && piece["copies_at"].is_null())?;
            let at: Vec<f64> = at.iter().map(Json::as_f64).collect::<Option<_>>()?;
            let level = piece["level"].as_str().map(str::to_owned).or_else(|| {
                scene
                    .connector_on(PieceId(index))
                    .map(|(_, way)| scene.levels[way.levels[0]].name.clone())
            });
            let centre = scene
                .levels
                .located(Point::new(at[0], at[1]), level.as_ref())
                .filter(|_| at.iter().all(|number| number.abs() < 1e8))?;
            Some((
                PieceId(index),
                Pose::<SiteM> {
                    centre,
                    angle: at.get(2).unwrap_or(&0.0).to_radians(),
                },
            ))
        };
        let placed = pieces
            .iter()
            .enumerate()
            .filter(|(_, piece)| !(piece["at"].is_null() && piece["copies_at"].is_null()));
        match placed.map(pose).collect::<Option<Vec<_>>>() {
            Some(places) => put_down(session, &Layout::numbered(places)).map(|()| true),
            None => Ok(false),
        }
    }

    fn load(&mut self) -> Result<()> {
        self.stop()?;
        let (table, written) = (
            self.table(),
            document::as_json(&self.text)["obstacle"]
                .as_array()
                .map_or(0, Vec::len),
        );
        let scene = Scene::parse(&self.text, &self.path).map(|scene| scene.on_table(table.0).0);
        self.stamps = scene
            .iter()
            .flat_map(|scene| &scene.files[1..])
            .map(|path| (path.clone(), stamp(path)))
            .collect();
        let site = scene
            .as_ref()
            .ok()
            .map(|scene| (scene.clone(), editors_site(scene, written, table)));
        let notes = scene
            .iter()
            .flat_map(|scene| &scene.notes)
            .map(|note| self.mistake(note))
            .collect();
        let started = scene.and_then(|scene| {
            // A page has room for all the levels at once.
            let space = TableSpace::of(
                &scene,
                if scene.levels.are_several() {
                    table.0.scale(1e3, 1e3)
                } else {
                    table.0
                },
            );
            let review = Review::new(
                scene.clone(),
                space,
                Settings {
                    routing: Routing::Background,
                    ..Settings::default()
                },
            )?;
            let mut session = Session::start(review, None, self.handover.clone())?;
            put_down(&mut session, &scene.layout).map(|()| session)
        });
        let mistake = started.as_ref().err().map(|error| {
            let at = error
                .downcast_ref::<ShutWay>()
                .map(|shut| (&shut.site.levels.sheet, shut.at));
            Mistake {
                at: at.map(|(sheet, at)| (scenery::pair(sheet.folded(at)), sheet.level_at(at).0)),
                ..self.mistake(&format!("{error:#}"))
            }
        });
        self.session = started.ok();
        let mut stand = locked(&self.stand);
        (stand.mistake, stand.notes, stand.view) = (mistake, notes, None);
        if let Some((scene, site)) = site {
            (stand.scene, stand.site, stand.edition) = (Some(scene), site, stand.edition + 1);
        }
        Ok(())
    }

    /// The picture's size, and whether that has been measured.
    fn table(&self) -> (Bounds<TableMm>, bool) {
        let measured = Calibration::load(&self.path.with_file_name("calibration.toml"))
            .ok()
            .map(|known| known.projector.inner_bounds());
        (
            measured.unwrap_or(Bounds::from_size(USUAL_PICTURE_MM.into())),
            measured.is_some(),
        )
    }

    /// The page shows it at its table, so it needs no file and no line.
    fn mistake(&self, sentence: &str) -> Mistake {
        let placed = sentence
            .strip_prefix(&format!("{}, line ", self.path.display()))
            .and_then(|rest| rest.split_once(": "));
        let table = placed.and_then(|(line, _)| document::table_at(&self.text, line.parse().ok()?));
        let text = placed
            .filter(|_| table.is_some())
            .map_or(sentence, |(_, text)| text);
        let folder = format!(
            "{}{}",
            self.path.parent().unwrap_or(Path::new("")).display(),
            std::path::MAIN_SEPARATOR
        );
        Mistake {
            text: in_the_pages_words(&text.replace(&folder, "")),
            table,
            at: None,
        }
    }

    fn save(&mut self, title: &str) -> Result<String> {
        let session = self
            .session
            .as_mut()
            .context("The scene has a mistake in it; mend that before you save a layout.")?;
        let folder = self
            .folder
            .clone()
            .map_or_else(|| ReviewFolder::beside(&self.path), Ok)?;
        self.folder = Some(folder.clone());
        session.apply(if title.trim().is_empty() {
            Command::Save
        } else {
            Command::Name(title.to_owned())
        })?;
        let (letter, scene) = session
            .review()
            .last_saved()
            .context("The layout could not be saved.")?;
        let (letter, written) = (
            letter.to_owned(),
            write_layout(scene, &folder.layout(letter)),
        );
        session.apply(Command::Written {
            name: letter.clone(),
            error: written.as_ref().err().map(ToString::to_string),
        })?;
        written.map(|()| letter)
    }

    fn stop(&mut self) -> Result<()> {
        self.session.take().map_or(Ok(()), |session| {
            session.close(|handover| self.handover = handover)
        })
    }
}

fn put_down(session: &mut Session, layout: &Layout) -> Result<()> {
    let (review, space) = (session.review(), session.review().space());
    let models = layout
        .pieces
        .iter()
        .filter(|placed| !review.scene().pieces[placed.piece].is_token());
    let change = review.change_to(
        &models
            .map(|placed| space.put_down(placed))
            .collect::<Vec<_>>(),
    );
    change.map_or(Ok(()), |command| session.apply(command))
}
