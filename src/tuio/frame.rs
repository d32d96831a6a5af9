//! What one packet says about objects.

use rosc::{OscPacket, OscType};

use super::{Object, PROFILE};

const BUNDLE_TAG: &[u8] = b"#bundle\0";
const TIME_TAG_BYTES: usize = 8;
const DEEPEST_BUNDLE: usize = 4;
/// Trackers report a little beyond the picture's edge.
const PLACES: std::ops::RangeInclusive<f64> = -1.0..=2.0;

#[derive(Default)]
pub struct Frame {
    pub source: String,
    /// `None` in a packet about cursors or blobs.
    pub alive: Option<Vec<u32>>,
    pub sets: Vec<Object>,
    /// `None` if it is −1, which marks a repeat, or was left out.
    pub number: Option<u32>,
}

impl Frame {
    /// `None` if any part about objects is malformed.
    pub fn read(packet: &[u8]) -> Option<Self> {
        let mut frame = Self::default();
        frame.add_packet(packet, 0)?;
        Some(frame)
    }

    /// rosc would nest without limit, and read a bundle that is cut short as if it were whole.
    fn add_packet(&mut self, packet: &[u8], depth: usize) -> Option<()> {
        let Some(bundle) = packet.strip_prefix(BUNDLE_TAG) else {
            return self.add_message(packet);
        };
        let mut rest = (bundle.get(TIME_TAG_BYTES..)).filter(|_| depth < DEEPEST_BUNDLE)?;
        while !rest.is_empty() {
            let (length, after) = rest.split_first_chunk()?;
            let (element, after) = after.split_at_checked(u32::from_be_bytes(*length) as usize)?;
            self.add_packet(element, depth + 1)?;
            rest = after;
        }
        Some(())
    }

    fn add_message(&mut self, bytes: &[u8]) -> Option<()> {
        let mut words = (bytes.split(|&byte| byte == 0)).filter(|word| !word.is_empty());
        let address = words.next().filter(|address| address[0] == b'/')?;
        if address != PROFILE.as_bytes() {
            return Some(());
        }
        words.next().filter(|types| !types.contains(&b'['))?;
        let (_, OscPacket::Message(message)) = rosc::decoder::decode_udp(bytes).ok()? else {
            return None;
        };
        let [OscType::String(command), values @ ..] = &message.args[..] else {
            return None;
        };
        match (command.as_str(), values) {
            ("source", [OscType::String(source)]) => self.source.clone_from(source),
            ("alive", ids) => self.alive = Some(ids.iter().map(id).collect::<Option<_>>()?),
            ("fseq", [count, ..]) => self.number = id(count).map(|n| (n as i32).try_into().ok())?,
            ("set", [session, marker, x, y, angle, ..]) => self.sets.push(Object {
                session: id(session)?,
                marker: id(marker)?,
                x: number(x).filter(|x| PLACES.contains(x))?,
                y: number(y).filter(|y| PLACES.contains(y))?,
                angle: number(angle)?,
            }),
            ("set" | "fseq", _) => return None,
            _ => {}
        }
        Some(())
    }
}

/// Senders written in loosely typed languages mix up integers and floats.
fn number(value: &OscType) -> Option<f64> {
    let number = match *value {
        OscType::Int(number) => number.into(),
        OscType::Long(number) => number as f64,
        OscType::Float(number) => number.into(),
        OscType::Double(number) => number,
        _ => return None,
    };
    number.is_finite().then_some(number)
}

/// Of 32 bits, with or without a sign. A larger number would pass for another.
fn id(value: &OscType) -> Option<u32> {
    let ids = f64::from(i32::MIN)..=f64::from(u32::MAX);
    let whole = number(value).filter(|number| number.fract() == 0.0 && ids.contains(number))?;
    Some(whole as i64 as u32)
}
