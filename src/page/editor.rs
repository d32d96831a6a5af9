//! What the editor's page can ask for. It reaches the study's folder, and nothing else.

use std::io::Cursor;
use std::net::{Ipv4Addr, SocketAddr};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::Instant;

use anyhow::{Context, Result, bail, ensure};
use percent_encoding::percent_decode_str;
use serde::Deserialize;
use serde_json::{Value as Json, json};

use super::document::{self, Change};
use super::guard::Rates;
use super::jobs::{self, Jobs};
use super::rehearsal::{Order, Rehearsal, Stand};
use super::server::{Call, Reply, Server, Service};
use super::starting::{self, Start};
use super::study::Study;
use super::{assets, scenery};
use crate::files::write_atomically;
use crate::review::{Handover, ReviewFolder};
use crate::threads::{Worker, locked};

/// Of a file that is dropped on the page, and of anything else that it sends.
const MOST_BYTES: [usize; 2] = [500_000_000, 2_000_000];
/// A report holds users' words, so it may run no script, and has no origin.
const REPORT_POLICY: &str = "sandbox allow-downloads allow-modals; default-src 'none'; style-src 'unsafe-inline'; img-src data:; font-src data:";

/// It serves until it is dropped.
pub struct Editor {
    server: Server,
    desk: Arc<Desk>,
}

struct Desk {
    /// The scene's, from the root.
    path: PathBuf,
    /// With the revision that the rehearsal has been given.
    study: Mutex<(Study, u64)>,
    stand: Arc<Mutex<Stand>>,
    rehearsal: Worker<Order>,
    jobs: Mutex<Jobs>,
}

#[derive(Deserialize)]
struct Edit {
    /// The one that the user was looking at.
    revision: u64,
    gesture: Option<u64>,
    #[serde(flatten)]
    what: What,
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum What {
    Changes(Vec<Change>),
    Start(Start),
    /// `true` takes one back.
    Redo(bool),
}

impl Editor {
    /// `share` is the flag with which the page may start a table that has guests.
    pub fn open(scene: &Path, port: u16, share: Option<String>) -> Result<Self> {
        let (path, stand) = (std::path::absolute(scene)?, Arc::<Mutex<Stand>>::default());
        let rehearsal = Rehearsal::new(path.clone(), stand.clone());
        let desk = Arc::new(Desk {
            study: Mutex::new((Study::open(path.clone()), 0)),
            rehearsal: Worker::start("rehearsal", move |orders| rehearsal.run(&orders))?,
            jobs: Mutex::new(Jobs::new(share)?),
            path,
            stand,
        });
        Ok(Self {
            server: Server::start(
                SocketAddr::new(Ipv4Addr::LOCALHOST.into(), port),
                desk.clone(),
            )?,
            desk,
        })
    }

    pub fn address(&self) -> &str {
        &self.server.address
    }

    pub fn has_failed(&self) -> bool {
        self.desk.rehearsal.has_ended()
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        locked(&self.desk.jobs).stop_all();
    }
}

impl Desk {
    /// Afterwards the rehearsal has the newest text.
    fn with_study<T>(&self, work: impl FnOnce(&mut Study) -> T) -> T {
        let (study, rehearsed) = &mut *locked(&self.study);
        let outcome = work(study);
        if std::mem::replace(rehearsed, study.revision) != study.revision && !study.text.is_empty()
        {
            self.rehearsal
                .order(Order::Load(study.revision, study.text.clone()));
        }
        outcome
    }

    fn document(&self, said: &[String]) -> Result<Reply> {
        let name = self
            .path
            .parent()
            .and_then(Path::file_name)
            .unwrap_or_default()
            .to_string_lossy();
        let of = |study: &mut Study| {
            json!({
                "revision": study.revision,
                "is_empty": study.text.trim().is_empty(),
                "scene": document::as_json(&study.text),
                "can_undo": study.can_undo(),
                "name": name,
                "said": said,
            })
        };
        Reply::json(&self.with_study(of))
    }

    fn edit(
        &self,
        Edit {
            revision,
            gesture,
            what,
        }: Edit,
    ) -> Result<Reply> {
        let mut said = Vec::new();
        match what {
            What::Changes(changes) => self.with_study(|study| {
                study.change(revision, gesture, |text| document::changed(text, &changes))
            })?,
            What::Redo(is_redo) => self.with_study(|study| study.undo(revision, is_redo))?,
            What::Start(start) => {
                let text;
                (text, said) = start.scene(&self.path)?;
                self.with_study(|study| {
                    study.change(revision, None, |old| self.keep_aside(old).map(|()| text))
                })?;
            }
        }
        self.document(&said)
    }

    /// Undo ends with the program, and a whole scene is too much to lose by one click.
    fn keep_aside(&self, old: &str) -> Result<()> {
        let stem = self.path.file_stem().unwrap_or_default().display();
        let free = (1..)
            .map(|number| {
                self.path
                    .with_file_name(format!("{stem}-before-{number}.toml"))
            })
            .find(|path| !path.exists());
        free.filter(|_| !old.trim().is_empty())
            .map_or(Ok(()), |path| write_atomically(&path, old.as_bytes()))
    }

    /// All that may change by itself, but for the crowd.
    fn status(&self) -> Result<Reply> {
        let (revision, fault) = self.with_study(|study| {
            study.follow_file();
            (study.revision, study.fault.clone())
        });
        let reviews = reviews_held(&self.path);
        let (mut jobs, stand) = (locked(&self.jobs), locked(&self.stand));
        Reply::json(&json!({
            "revision": revision,
            "rehearsed": stand.revision,
            "edition": stand.edition,
            "mistake": fault.map_or_else(|| json!(stand.mistake), |text| json!({ "text": text })),
            "notes": stand.notes,
            "jobs": jobs.states(),
            "may_share": jobs.share.is_some(),
            "reviews": reviews,
        }))
    }

    fn frame(&self) -> Json {
        let mut stand = locked(&self.stand);
        stand.watched = Some(Instant::now());
        let of = |(scene, (space, view))| scenery::frame(scene, space, view);
        let mut frame = stand
            .scene
            .as_ref()
            .zip(stand.view.as_ref().map(|(space, view)| (*space, view)))
            .map(of);
        frame
            .iter_mut()
            .for_each(|frame| frame["pace"] = stand.pace.into());
        frame.unwrap_or_default()
    }

    /// No link leads out of the folder.
    fn own_file(&self, path: &Path) -> Result<Vec<u8>> {
        let folder = self.path.parent().unwrap_or(Path::new("")).canonicalize()?;
        match path.canonicalize() {
            Ok(real) if real.starts_with(folder) => Ok(std::fs::read(real)?),
            _ => bail!("That has not been made yet."),
        }
    }

    fn underlay(&self) -> Result<Reply> {
        let underlay = locked(&self.stand)
            .scene
            .as_ref()
            .and_then(|scene| scene.underlay.clone())
            .context("The scene has no picture.")?;
        let mut file = Cursor::new(Vec::new());
        underlay
            .picture_for(f64::INFINITY)
            .write_to(&mut file, image::ImageFormat::Png)?;
        Ok(Reply::of("image/png", file.into_inner()))
    }

    fn get(&self, route: (&str, &str), call: &Call) -> Result<Reply> {
        let scene = || {
            locked(&self.stand)
                .scene
                .clone()
                .context("There is no scene yet.")
        };
        match route {
            ("document", "") => self.document(&[]),
            ("status", "") => self.status(),
            ("site", "") => Reply::json(&locked(&self.stand).site),
            ("frame", "") => Reply::json(&self.frame()),
            ("drawing", level) => Reply::json(&starting::drawing_of(&scene()?, level.parse()?)?),
            ("underlay.png", "") => self.underlay(),
            ("camera.png", "") => Ok(std::fs::read(locked(&self.jobs).preview())
                .map_or(Reply::not_found(), |picture| {
                    Reply::of("image/png", picture)
                })),
            (jobs::KIT, "") => Ok(Reply {
                policy: "frame-ancestors 'none'",
                ..Reply::of(
                    "application/pdf",
                    self.own_file(&self.path.with_file_name(jobs::KIT))?,
                )
            }),
            ("reports", review) => {
                let path = jobs::review_of(&self.path, review.parse()?)
                    .0
                    .join(jobs::REPORT);
                Ok(Reply {
                    policy: REPORT_POLICY,
                    ..Reply::of("text/html; charset=utf-8", self.own_file(&path)?)
                })
            }
            ("layouts", review) => {
                let layouts = jobs::review_of(&self.path, review.parse()?).layouts();
                let read = |(letter, path): (String, PathBuf)| {
                    Ok((
                        letter,
                        document::as_json(&String::from_utf8_lossy(&self.own_file(&path)?)),
                    ))
                };
                Reply::json(&layouts.into_iter().map(read).collect::<Result<Vec<_>>>()?)
            }
            _ => Ok(assets::find(assets::EDITOR, &call.path)),
        }
    }

    fn post(&self, route: (&str, &str), call: &Call) -> Result<Reply> {
        match route {
            ("edit", "") => self.edit(call.json()?),
            ("files", name) => Reply::json(&starting::store(
                self.path.parent().unwrap_or(Path::new("")),
                &percent_decode_str(name).decode_utf8()?,
                &call.body,
            )?),
            ("control", "") => Reply::json(&self.rehearsal.order(Order::Control(call.json()?))),
            ("layouts", "") => {
                let (answer, letter) = crossbeam_channel::bounded(1);
                self.rehearsal.order(Order::Save(
                    call.json::<String>()?.chars().take(60).collect(),
                    answer,
                ));
                Reply::json(&letter.recv()??)
            }
            ("resume", "") => {
                let folder = jobs::review_of(&self.path, call.json()?);
                ensure!(
                    folder.0.is_dir() && !folder.0.is_symlink(),
                    "There is no such review."
                );
                let handover = Handover::from_folder(Some(&folder))?.without_folder();
                Reply::json(
                    &self
                        .rehearsal
                        .order(Order::Resume(folder, Box::new(handover))),
                )
            }
            ("jobs", "") => Reply::json(&locked(&self.jobs).start(&call.json()?, &self.path)?),
            ("stop", "") => Reply::json(&locked(&self.jobs).stop(&call.json::<String>()?)),
            _ => Ok(Reply::not_found()),
        }
    }
}

impl Service for Desk {
    const RATES: Rates = Rates {
        reading: 200.0,
        writing: 60.0,
    };

    fn most_bytes(&self, path: &str) -> usize {
        MOST_BYTES[usize::from(!path.starts_with("files/"))]
    }

    fn answer(&self, call: &Call) -> Result<Reply> {
        let route = call.path.split_once('/').unwrap_or((&call.path, ""));
        if call.is_post {
            self.post(route, call)
        } else {
            self.get(route, call)
        }
    }
}

/// The newest first.
fn reviews_held(scene: &Path) -> Vec<Json> {
    let folders = jobs::reviews_of(scene)
        .read_dir()
        .into_iter()
        .flatten()
        .flatten();
    let mut reviews: Vec<_> = folders
        .filter_map(|entry| {
            Some((
                entry.file_name().to_str()?.parse::<u32>().ok()?,
                ReviewFolder(entry.path()),
            ))
        })
        .collect();
    reviews.sort_by_key(|(number, _)| std::cmp::Reverse(*number));
    let newest = reviews.iter().take(100);
    newest
        .filter_map(|(number, folder)| review_held(*number, folder))
        .collect()
}

/// `None` if nothing was saved in it.
fn review_held(number: u32, folder: &ReviewFolder) -> Option<Json> {
    let layouts = folder.layouts();
    let saved_ms = layouts
        .iter()
        .map(|(_, path)| path.clone())
        .chain([folder.0.join("minutes.toml")])
        .filter_map(|path| modified_ms(&path))
        .max()?;
    let letters: Vec<_> = layouts.iter().map(|(letter, _)| letter).collect();
    Some(json!({
        "number": number,
        "layouts": letters,
        "saved_ms": saved_ms,
        "reported_ms": modified_ms(&folder.0.join(jobs::REPORT)),
    }))
}

fn modified_ms(path: &Path) -> Option<u64> {
    let modified = path.metadata().ok()?.modified().ok()?;
    Some(
        modified
            .duration_since(std::time::UNIX_EPOCH)
            .ok()?
            .as_millis() as u64,
    )
}
