//! A review as its guests' phones see it. They can name a layout, remark and vote, and reach nothing else.

use std::net::{IpAddr, SocketAddr};
use std::sync::{Arc, Mutex};

use anyhow::{Context, Result, bail, ensure};
use crossbeam_channel::{Receiver, Sender, bounded};
use hyper::body::Bytes;
use serde::Deserialize;
use serde_json::json;

use super::guard::Rates;
use super::server::{Call, Reply, Server, Service};
use super::{assets, scenery};
use crate::files::rounded;
use crate::review::{Command, Minutes, Remark, ReviewFolder, View, Vote};
use crate::scene::{LevelId, Scene, TableSpace};
use crate::threads::locked;

/// In letters: a name, and a remark.
const LONGEST: [usize; 2] = [60, 500];
const MOST_REMARKS: usize = 500;
const MOST_VOTERS: usize = 500;
/// Naming saves the layout on the table.
const MOST_LAYOUTS: usize = 100;
/// A tablet may be handed round, but nobody votes a hundred times.
const MOST_VOTERS_OF_A_DEVICE: usize = 5;

pub struct Guests {
    server: Server,
    shared: Arc<Shared>,
    commands: Receiver<Command>,
}

#[derive(Clone)]
struct Shown {
    scene: Scene,
    space: TableSpace,
    view: Arc<View>,
    /// One more with each site.
    edition: u64,
}

struct Shared {
    shown: Mutex<Option<Shown>>,
    /// The last frame that was asked for, so that twenty guests cost what one does.
    sent: Mutex<(Arc<View>, Bytes)>,
    /// With the device of each voter.
    minutes: Mutex<(Minutes, Vec<(IpAddr, String)>)>,
    folder: Option<ReviewFolder>,
    commands: Sender<Command>,
}

#[derive(Deserialize)]
#[serde(tag = "do", rename_all = "snake_case", deny_unknown_fields)]
enum Word {
    Name {
        title: String,
    },
    Remark {
        by: String,
        text: String,
        at: [f64; 2],
        level: usize,
    },
    Vote {
        guest: String,
        by: String,
        layout: String,
    },
}

/// The one by which a phone on the same network most likely reaches this computer.
pub fn local_network_address() -> Result<IpAddr> {
    let all = if_addrs::get_if_addrs().unwrap_or_default();
    let private = all
        .iter()
        .filter(|it| matches!(it.ip(), IpAddr::V4(address) if address.is_private()));
    let is_virtual = |name: &str| {
        ["docker", "br-", "veth", "virbr", "vmnet", "tun", "utun"]
            .iter()
            .any(|start| name.starts_with(start))
    };
    let best = private.min_by_key(|it| is_virtual(&it.name));
    Ok(best.context("This computer is on no local network; join the guests' Wi-Fi, or give its address, as --share=192.168.1.20.")?.ip())
}

impl Guests {
    pub fn invite(address: IpAddr, folder: Option<ReviewFolder>) -> Result<Self> {
        ensure!(
            !address.is_unspecified(),
            "Guests need one address to go to; give this computer's own, or plain --share."
        );
        let (sender, commands) = bounded(4);
        let minutes = folder
            .as_ref()
            .map(Minutes::load)
            .transpose()?
            .unwrap_or_default();
        let shared = Arc::new(Shared {
            shown: Mutex::default(),
            sent: Mutex::default(),
            minutes: Mutex::new((minutes, Vec::new())),
            folder,
            commands: sender,
        });
        Ok(Self {
            server: Server::start(SocketAddr::new(address, 0), shared.clone())?,
            shared,
            commands,
        })
    }

    pub fn address(&self) -> &str {
        &self.server.address
    }

    /// Never waits. Gives what the guests want done.
    pub fn show(&self, scene: &Scene, space: TableSpace, view: &Arc<View>) -> Vec<Command> {
        if let Ok(mut shown) = self.shared.shown.try_lock()
            && shown
                .as_ref()
                .is_none_or(|old| !Arc::ptr_eq(&old.view, view))
        {
            let edition = shown.as_ref().map_or(0, |old| {
                old.edition + u64::from(!Arc::ptr_eq(&old.scene.site, &scene.site))
            });
            *shown = Some(Shown {
                scene: scene.clone(),
                space,
                view: view.clone(),
                edition,
            });
        }
        self.commands.try_iter().collect()
    }
}

/// On one line, and no longer than `most`.
fn plain(text: &str, most: usize) -> Result<String> {
    ensure!(
        text.chars().count() <= most,
        "That is too long; the most is {most} letters."
    );
    Ok(text.replace(char::is_control, " ").trim().to_owned())
}

impl Shared {
    fn hear(&self, word: Word, device: IpAddr, shown: &Shown) -> Result<()> {
        let (levels, saved) = (&shown.scene.levels, &shown.view.saved);
        let mut kept = locked(&self.minutes);
        let (mut minutes, mut voters) = kept.clone();
        match word {
            Word::Name { title } => {
                let title = plain(&title, LONGEST[0])?;
                ensure!(
                    !title.is_empty() && saved.len() < MOST_LAYOUTS,
                    "Give it a name. No more than {MOST_LAYOUTS} layouts can be saved from here."
                );
                return self
                    .commands
                    .try_send(Command::Name(title))
                    .ok()
                    .context("The table is busy; try again.");
            }
            Word::Remark {
                by,
                text,
                at,
                level,
            } => {
                let (by, text) = (plain(&by, LONGEST[0])?, plain(&text, LONGEST[1])?);
                ensure!(
                    !text.is_empty()
                        && at.iter().all(|metres| metres.abs() < 1e8)
                        && level < levels.iter().count(),
                    "Tap a place, and write something."
                );
                ensure!(
                    minutes.remarks.len() < MOST_REMARKS,
                    "The minutes are full."
                );
                let level = levels
                    .are_several()
                    .then(|| levels[LevelId(level)].name.clone());
                minutes.remarks.push(Remark {
                    by,
                    text,
                    at: at.map(|metres| rounded(metres, 1)),
                    level,
                    after: saved.last().map(|(letter, _)| letter.clone()),
                });
            }
            Word::Vote { guest, by, layout } => {
                let (guest, by) = (plain(&guest, LONGEST[0])?, plain(&by, LONGEST[0])?);
                ensure!(
                    saved.iter().any(|(letter, _)| *letter == layout),
                    "There is no such layout."
                );
                minutes.votes.retain(|vote| vote.guest != guest);
                voters.retain(|voter| voter.1 != guest);
                if voters.iter().filter(|voter| voter.0 == device).count()
                    >= MOST_VOTERS_OF_A_DEVICE
                    || minutes.votes.len() >= MOST_VOTERS
                {
                    bail!("No more votes can be taken from this device.");
                }
                voters.push((device, guest.clone()));
                minutes.votes.push(Vote { guest, by, layout });
            }
        }
        if let Some(Err(error)) = self.folder.as_ref().map(|folder| minutes.save(folder)) {
            tracing::warn!("{error:#}");
            bail!("That could not be recorded; tell whoever runs the table.");
        }
        *kept = (minutes, voters);
        Ok(())
    }

    fn frame(&self, shown: &Shown) -> Result<Bytes> {
        let mut sent = locked(&self.sent);
        if !Arc::ptr_eq(&sent.0, &shown.view) {
            let (mut frame, (minutes, _)) = (
                scenery::frame(&shown.scene, shown.space, &shown.view),
                &*locked(&self.minutes),
            );
            frame["edition"] = shown.edition.into();
            frame["remarks"] = minutes.remarks.len().into();
            frame["votes"] = minutes
                .tally()
                .into_iter()
                .map(|(layout, voters)| (layout, voters.len()))
                .collect();
            *sent = (shown.view.clone(), serde_json::to_vec(&frame)?.into());
        }
        Ok(sent.1.clone())
    }
}

impl Service for Shared {
    const RATES: Rates = Rates {
        reading: 250.0,
        writing: 2.0,
    };

    fn most_bytes(&self, _: &str) -> usize {
        4000
    }

    fn answer(&self, call: &Call) -> Result<Reply> {
        let shown = || {
            locked(&self.shown)
                .clone()
                .context("The table is starting.")
        };
        match (call.is_post, call.path.as_str()) {
            (false, "site") => Reply::json(&scenery::site(&shown()?.scene, 0)),
            (false, "frame") => Ok(Reply::of("application/json", self.frame(&shown()?)?)),
            (false, "remarks") => Reply::json(
                &json!({ "remarks": locked(&self.minutes).0.remarks, "is_recorded": self.folder.is_some() }),
            ),
            (true, "say") => Reply::json(&self.hear(call.json()?, call.peer, &shown()?)?),
            (false, path) => Ok(assets::find(assets::GUEST, path)),
            (true, _) => Ok(Reply::not_found()),
        }
    }
}
