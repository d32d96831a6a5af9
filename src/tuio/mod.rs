//! Poses to and from other programs, as TUIO 1.1's `/tuio/2Dobj`. See docs/tuio.md.

mod frame;
mod receiver;
mod sender;

use std::net::{IpAddr, Ipv4Addr, SocketAddr, ToSocketAddrs};

use anyhow::{Result, anyhow};

pub use receiver::TuioReceiver;
pub use sender::TuioSender;

const PROFILE: &str = "/tuio/2Dobj";
const USUAL_PORT: u16 = 3333;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Object {
    /// Stays the same for as long as the object is on the table.
    pub session: u32,
    pub marker: u32,
    /// 0 to 1, from the left.
    pub x: f64,
    /// 0 to 1, from the top.
    pub y: f64,
    /// Radians, clockwise seen from above.
    pub angle: f64,
}

/// `HOST:PORT`, a port on loopback, or a host at the usual port.
fn resolve(address: &str) -> Result<SocketAddr> {
    let text = address.trim();
    let found: Vec<SocketAddr> = if text.bytes().all(|byte| byte.is_ascii_digit()) {
        let on_loopback = |port| (Ipv4Addr::LOCALHOST, port).into();
        text.parse::<u16>().into_iter().map(on_loopback).collect()
    } else if let Ok(host) = text.trim_matches(['[', ']']).parse::<IpAddr>() {
        vec![(host, USUAL_PORT).into()]
    } else if text.contains(':') {
        text.to_socket_addrs().into_iter().flatten().collect()
    } else {
        let found = (text, USUAL_PORT).to_socket_addrs();
        found.into_iter().flatten().collect()
    };
    // `localhost` is often both, and most TUIO programs listen on IPv4 alone.
    let best = found.into_iter().min_by_key(SocketAddr::is_ipv6);
    best.filter(|address| address.port() != 0).ok_or_else(|| {
        anyhow!(
            "\"{address}\" is no TUIO address that can be found; give a port on this computer, \
             such as {USUAL_PORT}, or HOST:PORT."
        )
    })
}
