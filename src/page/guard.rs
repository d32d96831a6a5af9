//! Who is let in: a request must have the token, name this very server, come from its own page, and not be one too many.

use std::collections::HashMap;
use std::net::{IpAddr, SocketAddr};
use std::sync::{Arc, Mutex};
use std::time::Instant;

use anyhow::{Result, anyhow};
use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use hyper::http::request::Parts;
use hyper::{Method, StatusCode};

use super::server::Reply;
use crate::threads::locked;

/// From one computer, and from all. Each takes a file descriptor, which the table needs too.
const MOST_CONNECTIONS: [usize; 2] = [64, 400];
const MOST_PEERS: usize = 1000;
/// So many seconds' worth of requests may come at once.
const BURST_S: f64 = 5.0;

/// For one computer, in requests a second.
#[derive(Clone, Copy)]
pub struct Rates {
    pub reading: f64,
    pub writing: f64,
}

struct Peer {
    /// One count for each open connection, and one for this.
    seats: Arc<()>,
    /// What is left for reading, and for writing.
    credit: [f64; 2],
    since: Instant,
}

pub struct Guard {
    at: SocketAddr,
    token: String,
    rates: [f64; 2],
    peers: Mutex<HashMap<IpAddr, Peer>>,
}

impl Guard {
    pub fn new(at: SocketAddr, rates: Rates) -> Result<Self> {
        let mut secret = [0; 18];
        getrandom::fill(&mut secret).map_err(|error| {
            anyhow!(
                "This computer gives no random numbers ({error}), so the page cannot be guarded."
            )
        })?;
        Ok(Self {
            at,
            token: BASE64_URL_SAFE_NO_PAD.encode(secret),
            rates: [rates.reading, rates.writing],
            peers: Mutex::default(),
        })
    }

    pub fn address(&self) -> String {
        format!("http://{}/{}/", self.at, self.token)
    }

    /// To be kept while the connection is open. `None` if there are too many.
    pub fn seat(&self, peer: IpAddr) -> Option<Arc<()>> {
        let (mut peers, open) = (locked(&self.peers), |peer: &Peer| {
            Arc::strong_count(&peer.seats) - 1
        });
        if peers.len() > MOST_PEERS {
            peers.retain(|_, peer| open(peer) > 0);
        }
        let all: usize = peers.values().map(open).sum();
        let own = peers.entry(peer).or_insert_with(|| Peer {
            seats: Arc::default(),
            credit: self.rates.map(|rate| BURST_S * rate),
            since: Instant::now(),
        });
        (open(own) < MOST_CONNECTIONS[0] && all < MOST_CONNECTIONS[1]).then(|| own.seats.clone())
    }

    /// Gives the path after the token.
    pub fn admit<'a>(&self, head: &'a Parts, peer: IpAddr) -> Result<&'a str, Reply> {
        let header = |name| {
            head.headers
                .get(name)
                .map(|value| value.to_str().unwrap_or("?"))
        };
        // Any other name may be a stranger's that has been pointed here.
        let is_ours = |host: &str| {
            host == self.at.to_string()
                || self.at.ip().is_loopback() && host == format!("localhost:{}", self.at.port())
        };
        let is_own_page = header("origin")
            .is_none_or(|origin| origin.strip_prefix("http://").is_some_and(is_ours));
        let (token, path) = head
            .uri
            .path()
            .trim_start_matches('/')
            .split_once('/')
            .unwrap_or_default();
        let differences = token
            .bytes()
            .zip(self.token.bytes())
            .fold(0, |differences, (a, b)| differences | (a ^ b));
        let refusal = match head.method {
            _ if !self.has_credit(peer, head.method == Method::POST) => (
                StatusCode::TOO_MANY_REQUESTS,
                "That is too much at once; wait a moment.",
            ),
            _ if !header("host").is_some_and(is_ours) || !is_own_page => (
                StatusCode::FORBIDDEN,
                "This request comes from another page.",
            ),
            _ if token.len() != self.token.len() || differences != 0 => (
                StatusCode::FORBIDDEN,
                "This address is wrong or out of date; use the one that crowdtable shows now.",
            ),
            Method::GET | Method::POST => return Ok(path),
            _ => (
                StatusCode::METHOD_NOT_ALLOWED,
                "Only GET and POST are served.",
            ),
        };
        Err(Reply::refusal(refusal.0, refusal.1))
    }

    fn has_credit(&self, peer: IpAddr, is_writing: bool) -> bool {
        let mut peers = locked(&self.peers);
        let Some(peer) = peers.get_mut(&peer) else {
            return false;
        };
        let passed_s = std::mem::replace(&mut peer.since, Instant::now())
            .elapsed()
            .as_secs_f64();
        peer.credit = [0, 1].map(|kind| {
            (peer.credit[kind] + passed_s * self.rates[kind]).min(BURST_S * self.rates[kind])
        });
        let credit = &mut peer.credit[usize::from(is_writing)];
        let has_some = *credit >= 1.0;
        *credit -= f64::from(has_some);
        has_some
    }
}
