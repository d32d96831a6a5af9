//! A table that has guests, and the code that invites them.

use std::net::IpAddr;
use std::time::{Duration, Instant};

use anyhow::Result;
use tracing::{info, warn};

use crate::page::Guests;
use crate::render::{Canvas, Invitation};
use crate::review::ReviewFolder;

/// The code covers part of the table, so it goes by itself.
const INVITING: Duration = Duration::from_secs(180);

pub struct Sharing {
    pub guests: Guests,
    invitation: Option<Invitation>,
    shown_since: Option<Instant>,
}

impl Sharing {
    pub fn start(address: IpAddr, folder: Option<ReviewFolder>) -> Result<Self> {
        if folder.is_none() {
            warn!(
                "This review has no folder, so its guests' remarks and votes are not kept; give one with --review."
            );
        }
        let guests = Guests::invite(address, folder)?;
        info!(
            "Guests join at {} Press I to show or hide its code.",
            guests.address()
        );
        Ok(Self {
            invitation: Invitation::to(guests.address()),
            guests,
            shown_since: Some(Instant::now()),
        })
    }

    pub fn toggle_invitation(&mut self) {
        self.shown_since = self.shown_since.is_none().then(Instant::now);
    }

    pub fn with_invitation<'a>(&'a mut self, picture: &'a Canvas) -> &'a Canvas {
        self.shown_since.take_if(|since| since.elapsed() > INVITING);
        match (&mut self.invitation, self.shown_since) {
            (Some(invitation), Some(_)) => invitation.on(picture),
            _ => picture,
        }
    }
}
