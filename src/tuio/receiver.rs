//! Another table's tracker in place of the camera.

use std::collections::BTreeMap;
use std::fmt;
use std::io::ErrorKind;
use std::net::{IpAddr, SocketAddr, UdpSocket};
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow};

use super::frame::Frame;
use super::{Object, resolve};

const MOST_OBJECTS: usize = 256;
const MOST_PACKETS_A_SECOND: u32 = 4000;
/// How many waiting packets are taken before the caller gets its turn.
const MOST_AT_ONCE: usize = 512;
/// A frame number further behind than this is a tracker that was restarted.
const LATE_FRAMES: u32 = 100;
/// After this, any tracker and any frame number will do. Trackers repeat themselves every second.
const SILENCE: Duration = Duration::from_secs(2);

pub struct TuioReceiver {
    socket: UdpSocket,
    address: SocketAddr,
    buffer: Vec<u8>,
    objects: BTreeMap<u32, Object>,
    tracker: Option<Tracker>,
    /// When the current second began, and its packets so far.
    second: (Instant, u32),
    dropped: Dropped,
}

/// The one sender that is followed; two would take each other's objects off the table.
struct Tracker {
    identity: (IpAddr, String),
    frame: Option<u32>,
    heard: Instant,
}

impl Tracker {
    /// reacTIVision does not name itself in its first bundle.
    fn could_be(&self, (host, source): &(IpAddr, String)) -> bool {
        let (own_host, own) = &self.identity;
        own_host == host && (own == source || own.is_empty() || source.is_empty())
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Dropped {
    pub late: u64,
    pub malformed: u64,
    pub flooding: u64,
    pub from_others: u64,
}

impl fmt::Display for Dropped {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(
            out,
            "TUIO packets dropped: {} late, {} malformed, {} flooding, {} from a second tracker.",
            self.late, self.malformed, self.flooding, self.from_others
        )
    }
}

impl TuioReceiver {
    pub fn listen(address_or_port: &str) -> Result<Self> {
        let address = resolve(address_or_port)?;
        let socket = UdpSocket::bind(address).map_err(|error| {
            let mend = match error.kind() {
                ErrorKind::AddrInUse => "close the program that listens there, or use another port",
                _ => "give one of this computer's addresses, and a port above 1023",
            };
            let reason = error.kind();
            anyhow!("Cannot listen for TUIO on {address}: {reason}; {mend}.")
        })?;
        Ok(Self {
            socket,
            address,
            buffer: vec![0; 1 << 16],
            objects: BTreeMap::new(),
            tracker: None,
            second: (Instant::now(), 0),
            dropped: Dropped::default(),
        })
    }

    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// The packets dropped so far, if there are any.
    pub fn dropped(&self) -> Option<Dropped> {
        (self.dropped != Dropped::default()).then_some(self.dropped)
    }

    /// All live objects, by session, as of the newest frame. `None` if none came within `patience`.
    pub fn wait(&mut self, patience: Duration) -> Option<Vec<Object>> {
        let (start, mut is_new) = (Instant::now(), false);
        while let Some(left) = patience.checked_sub(start.elapsed()).filter(|_| !is_new) {
            is_new = self.receive(left) == Some(true);
        }
        for _ in 0..MOST_AT_ONCE {
            match self.receive(Duration::ZERO) {
                Some(taken) => is_new |= taken,
                None => break,
            }
        }
        is_new.then(|| self.objects.values().copied().collect())
    }

    /// `None` if no packet came; else whether it was a frame to follow.
    fn receive(&mut self, patience: Duration) -> Option<bool> {
        self.socket.set_nonblocking(patience.is_zero()).ok()?;
        let timeout = Some(patience).filter(|patience| !patience.is_zero());
        self.socket.set_read_timeout(timeout).ok()?;
        let (length, sender) = self.socket.recv_from(&mut self.buffer).ok()?;
        if self.is_flooded() {
            self.dropped.flooding += 1;
            return Some(false);
        }
        let frame = Frame::read(&self.buffer[..length]);
        self.dropped.malformed += u64::from(frame.is_none());
        Some(frame.is_some_and(|frame| self.follow(frame, sender.ip())))
    }

    fn is_flooded(&mut self) -> bool {
        if self.second.0.elapsed() >= Duration::from_secs(1) {
            self.second = (Instant::now(), 0);
        }
        self.second.1 += 1;
        self.second.1 > MOST_PACKETS_A_SECOND
    }

    fn follow(&mut self, frame: Frame, sender: IpAddr) -> bool {
        let Some(alive) = frame.alive else {
            return false;
        };
        let identity = (sender, frame.source);
        let tracker = (self.tracker.as_ref()).filter(|tracker| tracker.heard.elapsed() < SILENCE);
        let newest = tracker.and_then(|tracker| tracker.frame);
        let behind = (newest.zip(frame.number)).map(|(newest, this)| newest.saturating_sub(this));
        if alive.len() > MOST_OBJECTS {
            self.dropped.flooding += 1;
        } else if tracker.is_some_and(|tracker| !tracker.could_be(&identity)) {
            self.dropped.from_others += 1;
        } else if behind.is_some_and(|behind| (1..=LATE_FRAMES).contains(&behind)) {
            self.dropped.late += 1;
        } else {
            (self.objects).extend(frame.sets.iter().map(|&set| (set.session, set)));
            self.objects.retain(|session, _| alive.contains(session));
            let known = tracker.filter(|_| identity.1.is_empty());
            self.tracker = Some(Tracker {
                identity: known.map_or(identity, |known| known.identity.clone()),
                frame: frame.number.or(newest),
                heard: Instant::now(),
            });
            return true;
        }
        false
    }
}
