//! The table as a TUIO tracker.

use std::collections::HashMap;
use std::f64::consts::TAU;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, UdpSocket};

use anyhow::{Context, Result};
use rosc::{OscBundle, OscMessage, OscPacket, OscTime, OscType};

use super::{Object, PROFILE, resolve};
use crate::geometry::wrap_angle;

/// What an Ethernet frame carries beside the headers of IPv6 and UDP.
const PACKET_BYTES: usize = 1452;
/// Resting objects are sent this often, for late listeners and lost packets.
const RESEND_S: f64 = 1.0;
const AT_ONCE: OscTime = OscTime {
    seconds: 0,
    fractional: 1,
};

pub struct TuioSender {
    socket: UdpSocket,
    address: SocketAddr,
    frame: i32,
    time_s: f64,
    resent_s: f64,
    last: HashMap<u32, Motion>,
}

#[derive(Clone, Copy, PartialEq)]
struct Motion {
    object: Object,
    /// Axis lengths a second along x and y, and turns a second.
    velocity: [f64; 3],
    /// Of the speed, and of the turning.
    acceleration: [f64; 2],
}

impl TuioSender {
    pub fn to(address: &str) -> Result<Self> {
        let address = resolve(address)?;
        let own: IpAddr = match address.ip() {
            host if host.is_loopback() => host,
            IpAddr::V4(_) => Ipv4Addr::UNSPECIFIED.into(),
            IpAddr::V6(_) => Ipv6Addr::UNSPECIFIED.into(),
        };
        let open = || -> std::io::Result<UdpSocket> {
            let socket = UdpSocket::bind((own, 0))?;
            socket.set_nonblocking(true)?;
            socket.set_broadcast(address.is_ipv4())?;
            Ok(socket)
        };
        Ok(Self {
            socket: open().with_context(|| format!("Cannot send TUIO to {address}"))?,
            address,
            frame: 0,
            time_s: 0.0,
            resent_s: f64::NEG_INFINITY,
            last: HashMap::new(),
        })
    }

    /// One frame: all that is on the table at `time_s`. It never blocks or fails.
    pub fn send(&mut self, objects: &[Object], time_s: f64) {
        let resend = !(0.0..RESEND_S).contains(&(time_s - self.resent_s));
        if resend {
            self.resent_s = time_s;
        }
        let motions: Vec<Motion> = objects
            .iter()
            .map(|&object| Motion::of(object, self.last.get(&object.session), time_s - self.time_s))
            .collect();
        let is_due = |now: &&Motion| resend || self.last.get(&now.object.session) != Some(now);
        let sets: Vec<OscPacket> = motions.iter().filter(is_due).map(Motion::set).collect();
        self.last = (motions.iter().map(|now| (now.object.session, *now))).collect();
        self.time_s = time_s;
        self.frame = self.frame.checked_add(1).unwrap_or(1);
        for packet in self.packets(objects, &sets) {
            // Nobody may be listening yet, and what is lost is sent again.
            let _ = self.socket.send_to(&packet, self.address);
        }
    }

    /// Each is a whole frame but for the `set`s, which are shared out.
    fn packets(&self, objects: &[Object], sets: &[OscPacket]) -> Vec<Vec<u8>> {
        let sessions = || objects.iter().map(|object| (object.session as i32).into());
        let bundle = |sets: &[OscPacket]| {
            let mut content = vec![
                message("source", ["crowdtable".into()]),
                message("alive", sessions()),
            ];
            content.extend_from_slice(sets);
            content.push(message("fseq", [self.frame.into()]));
            let timetag = AT_ONCE;
            rosc::encoder::encode(&OscPacket::Bundle(OscBundle { timetag, content }))
                .unwrap_or_default()
        };
        let bare = bundle(&[]);
        if sets.is_empty() {
            return vec![bare];
        }
        let set_bytes = bundle(&sets[..1]).len() - bare.len();
        let room = PACKET_BYTES.saturating_sub(bare.len()) / set_bytes;
        sets.chunks(room.max(1)).map(bundle).collect()
    }
}

impl Motion {
    fn of(object: Object, before: Option<&Self>, elapsed_s: f64) -> Self {
        let Some(before) = before.filter(|_| elapsed_s > 0.0) else {
            return Self {
                object,
                velocity: [0.0; 3],
                acceleration: [0.0; 2],
            };
        };
        let (was, [x, y, turn]) = (before.object, before.velocity);
        let turned = wrap_angle(object.angle - was.angle) / TAU;
        let velocity = [object.x - was.x, object.y - was.y, turned].map(|way| way / elapsed_s);
        let gains = [
            velocity[0].hypot(velocity[1]) - x.hypot(y),
            velocity[2] - turn,
        ];
        Self {
            object,
            velocity,
            acceleration: gains.map(|gain| gain / elapsed_s),
        }
    }

    fn set(&self) -> OscPacket {
        let object = self.object;
        let ids = [object.session, object.marker].map(|id| OscType::Int(id as i32));
        let pose = [object.x, object.y, object.angle.rem_euclid(TAU)];
        let numbers = pose.iter().chain(&self.velocity).chain(&self.acceleration);
        let numbers = numbers.map(|&number| OscType::Float(number as f32));
        message("set", ids.into_iter().chain(numbers))
    }
}

fn message(command: &str, values: impl IntoIterator<Item = OscType>) -> OscPacket {
    OscPacket::Message(OscMessage {
        addr: PROFILE.to_owned(),
        args: std::iter::once(command.into()).chain(values).collect(),
    })
}
