use std::net::UdpSocket;
use std::time::{Duration, Instant};

use crowdtable::internals::tuio::{Object, TuioReceiver, TuioSender};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg32;
use rosc::{OscBundle, OscMessage, OscPacket, OscType};

const SOON: Duration = Duration::from_secs(2);
const BRIEFLY: Duration = Duration::from_millis(30);

fn socket() -> UdpSocket {
    let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
    socket.set_read_timeout(Some(BRIEFLY)).unwrap();
    socket
}

fn port_of(socket: &UdpSocket) -> String {
    socket.local_addr().unwrap().port().to_string()
}

fn receiver() -> TuioReceiver {
    let port = port_of(&socket());
    TuioReceiver::listen(&port).unwrap()
}

fn object(session: u32, x: f64, angle: f64) -> Object {
    Object {
        session,
        marker: session + 100,
        x,
        y: 0.25,
        angle,
    }
}

/// The arguments of each message of each packet that has come.
fn heard(socket: &UdpSocket) -> Vec<Vec<Vec<OscType>>> {
    let mut buffer = [0; 4096];
    std::iter::from_fn(|| {
        let length = socket.recv(&mut buffer).ok()?;
        assert!(length <= 1452);
        let Ok((_, OscPacket::Bundle(bundle))) = rosc::decoder::decode_udp(&buffer[..length])
        else {
            panic!("not a bundle")
        };
        let arguments = |packet| match packet {
            OscPacket::Message(message) => message.args,
            OscPacket::Bundle(_) => panic!("nested"),
        };
        Some(bundle.content.into_iter().map(arguments).collect())
    })
    .collect()
}

fn frame(source: &str, number: i32, x: f32) -> Vec<u8> {
    bundle(messages(source, number, x))
}

fn messages(source: &str, number: i32, x: f32) -> Vec<Vec<OscType>> {
    vec![
        vec!["source".into(), source.into()],
        vec!["alive".into(), 1.into()],
        vec![
            "set".into(),
            1.into(),
            7.into(),
            x.into(),
            0.5f32.into(),
            0.into(),
        ],
        vec!["fseq".into(), number.into()],
    ]
}

fn bundle(messages: Vec<Vec<OscType>>) -> Vec<u8> {
    let message = |args| {
        OscPacket::Message(OscMessage {
            addr: "/tuio/2Dobj".into(),
            args,
        })
    };
    let bundle = OscBundle {
        timetag: (0, 1).into(),
        content: messages.into_iter().map(message).collect(),
    };
    rosc::encoder::encode(&OscPacket::Bundle(bundle)).unwrap()
}

/// By hand, as the encoder would overflow its own stack.
fn nested(packet: &[u8], depth: usize) -> Vec<u8> {
    let head = |inner: usize| {
        [
            &b"#bundle\0\0\0\0\0\0\0\0\x01"[..],
            &((packet.len() + 20 * inner) as u32).to_be_bytes(),
        ]
        .concat()
    };
    (0..depth)
        .rev()
        .flat_map(head)
        .chain(packet.iter().copied())
        .collect()
}

fn absurd_value(random: &mut Pcg32) -> OscType {
    let numbers = [
        f64::NAN,
        f64::INFINITY,
        f64::NEG_INFINITY,
        f64::MAX,
        -1e30,
        4_294_967_303.0,
        5e-324,
        -1.0,
        0.5,
        2.0,
    ];
    let number = *numbers.choose(random).unwrap();
    match random.random_range(0..9) {
        0 | 1 => OscType::Float(number as f32),
        2 | 3 => OscType::Double(number),
        4 => OscType::Int(number as i32),
        5 => OscType::Long(number as i64),
        6 => OscType::Blob(vec![b'['; random.random_range(0..9)]),
        7 => ["set", "alive", "", "改札"]
            .map(OscType::from)
            .choose(random)
            .unwrap()
            .clone(),
        _ => [OscType::Nil, OscType::Inf, true.into()]
            .choose(random)
            .unwrap()
            .clone(),
    }
}

fn bad_packet(random: &mut Pcg32) -> Vec<u8> {
    let mut messages = messages("a", random.random_range(-1..400), 0.5);
    // Mostly a few, and now and then all that a datagram holds.
    let many = 3000 >> random.random_range(0..12);
    match random.random_range(0..8) {
        0 => return nested(&bundle(messages), many),
        1 => {
            let types = format!(",s{}{}", "[".repeat(10 * many), "]".repeat(10 * many));
            return format!("/tuio/2Dobj\0{types}\0\0set\0").into();
        }
        2 => {
            // New sessions for ever, of which none may be kept once it is not alive.
            let first = random.random_range(0..i32::MAX / 2);
            messages[1].extend((first..first + 2 * many as i32).map(OscType::from));
            for session in first..first + many.min(300) as i32 {
                messages.push(messages[2].clone());
                messages.last_mut().unwrap()[1] = session.into();
            }
        }
        3..=5 => {
            let message = &mut messages[random.random_range(1..4)];
            let at = random.random_range(0..message.len());
            message[at] = absurd_value(random);
        }
        _ => return damaged(bundle(messages), random),
    }
    bundle(messages)
}

fn damaged(mut packet: Vec<u8>, random: &mut Pcg32) -> Vec<u8> {
    for _ in 0..random.random_range(1..=3) {
        let at = random.random_range(0..packet.len());
        match random.random_range(0..5) {
            0 => packet.truncate(at + 1),
            1 => packet.insert(at, random.random()),
            2 => packet[at] = *b"\0\xff\x7f,[]bsdhtrmc".choose(random).unwrap(),
            _ => packet[at] = random.random(),
        }
    }
    packet
}

/// A stray `source` holds the receiver for 2 s, and a flood for the rest of its second.
fn assert_recovers(receiver: &mut TuioReceiver, tracker: &UdpSocket) {
    let good = Object {
        session: 1,
        marker: 7,
        x: 0.125,
        y: 0.5,
        angle: 0.0,
    };
    let is_followed = |_| {
        tracker
            .send_to(&frame("a", -1, 0.125), receiver.address())
            .unwrap();
        receiver.wait(BRIEFLY) == Some(vec![good])
    };
    assert!((0..200).any(is_followed));
}

/// `CROWDTABLE_FUZZ_ROUNDS` asks for more rounds than the usual few.
#[test]
fn damaged_and_absurd_packets_leave_the_receiver_sound() {
    let rounds =
        std::env::var("CROWDTABLE_FUZZ_ROUNDS").map_or(40, |rounds| rounds.parse().unwrap());
    let (mut receiver, tracker, mut followed) = (receiver(), socket(), 0);
    for seed in 0..rounds {
        let random = &mut Pcg32::seed_from_u64(seed);
        for _ in 0..25 {
            // macOS sends no datagram over 9 kB.
            let _ = tracker.send_to(&bad_packet(random), receiver.address());
            let objects = receiver.wait(Duration::ZERO);
            followed += u64::from(objects.is_some());
            let is_sound = |object: &Object| {
                object.x.abs() <= 2.0 && object.y.abs() <= 2.0 && object.angle.is_finite()
            };
            let objects = objects.unwrap_or_default();
            assert!(
                objects.len() <= 256 && objects.iter().all(is_sound),
                "seed {seed}"
            );
        }
        // Any faster, and packets would be dropped unread as a flood.
        std::thread::sleep(Duration::from_millis(7));
    }
    let dropped = receiver.dropped().unwrap();
    assert!(
        followed > 0 && dropped.malformed > rounds && dropped.flooding > 0,
        "{followed} followed. {dropped}"
    );
    println!("{followed} followed. {dropped}");
    assert_recovers(&mut receiver, &tracker);
}

#[test]
fn a_flood_is_dropped_and_the_tracker_is_heard_again_after_it() {
    let (mut receiver, tracker, start) = (receiver(), socket(), Instant::now());
    let (packet, mut sent) = (frame("a", -1, 0.5), 0);
    while receiver
        .dropped()
        .is_none_or(|dropped| dropped.flooding < 1000)
    {
        assert!(start.elapsed() < 15 * SOON, "no flood was noticed");
        for _ in 0..50 {
            tracker.send_to(&packet, receiver.address()).unwrap();
        }
        sent += 50;
        receiver.wait(Duration::ZERO);
    }
    assert!(sent >= 5000, "the stated 4,000 a second are taken");
    assert_recovers(&mut receiver, &tracker);
}

#[test]
fn a_huge_class_id_does_not_pass_for_a_small_one() {
    let (mut receiver, mut messages) = (receiver(), messages("a", 1, 0.5));
    messages[2][2] = OscType::Long((1 << 32) + 7);
    socket()
        .send_to(&bundle(messages), receiver.address())
        .unwrap();
    assert_eq!(receiver.wait(4 * BRIEFLY), None);
    assert_eq!(receiver.dropped().unwrap().malformed, 1);
}

#[test]
fn velocities_are_sent_and_resting_objects_only_now_and_then() {
    let listener = socket();
    let mut sender = TuioSender::to(&port_of(&listener)).unwrap();
    sender.send(&[object(1, 0.5, 6.2)], 0.0);
    for time_s in [0.1, 0.2, 0.3, 0.4, 1.05] {
        sender.send(&[object(1, 0.52, 0.1)], time_s);
    }
    let packets = heard(&listener);
    let lengths: Vec<usize> = packets.iter().map(Vec::len).collect();
    assert_eq!(lengths, [4, 4, 4, 4, 3, 4]);
    let value = |packet: usize, index: usize| packets[packet][2][index].clone().float().unwrap();
    assert!((value(1, 6) - 0.2).abs() < 1e-5);
    assert!((value(1, 8) - 0.2915).abs() < 1e-3, "the short way round");
    assert_eq!([value(2, 6), value(2, 8)], [0.0, 0.0]);
}

#[test]
fn a_full_table_is_split_and_comes_together_again() {
    let objects: Vec<Object> = (1..=60)
        .map(|id| object(id, f64::from(id) / 64.0, 1.5))
        .collect();
    let listener = socket();
    TuioSender::to(&port_of(&listener))
        .unwrap()
        .send(&objects, 0.0);
    let packets = heard(&listener);
    assert!(packets.len() > 3);
    for packet in &packets {
        assert_eq!(packet[1].len(), 61);
        assert_eq!(packet.last(), Some(&vec!["fseq".into(), 1.into()]));
    }

    let mut receiver = receiver();
    assert!(receiver.address().ip().is_loopback());
    let mut sender = TuioSender::to(&receiver.address().to_string()).unwrap();
    sender.send(&objects, 0.0);
    std::thread::sleep(BRIEFLY);
    assert_eq!(receiver.wait(SOON).unwrap(), objects);
    sender.send(&objects[..2], 0.1);
    assert_eq!(receiver.wait(SOON).unwrap(), objects[..2]);
    assert_eq!((receiver.wait(BRIEFLY), receiver.dropped()), (None, None));
}

#[test]
fn bad_packets_are_dropped_and_counted() {
    let (mut receiver, tracker) = (receiver(), socket());
    let mut x_after = |packet: &[u8]| {
        tracker.send_to(packet, receiver.address()).unwrap();
        receiver.wait(4 * BRIEFLY).map(|objects| objects[0].x)
    };
    assert_eq!(x_after(&frame("a", 500, 0.5)), Some(0.5));
    assert_eq!(x_after(&frame("a", 499, 0.25)), None);
    assert_eq!(x_after(&frame("b", 501, 0.25)), None);
    assert_eq!(x_after(&frame("a", 501, f32::NAN)), None);
    assert_eq!(x_after(&frame("a", 501, 0.25)[..130]), None);
    assert_eq!(x_after(b"hello"), None);
    assert_eq!(x_after(&frame("a", -1, 0.75)), Some(0.75));
    assert_eq!(x_after(&frame("a", 1, 0.125)), Some(0.125), "a restart");
    let crowd: Vec<Object> = (0..300).map(|id| object(id, 0.5, 0.0)).collect();
    TuioSender::to(&receiver.address().to_string())
        .unwrap()
        .send(&crowd, 0.0);
    assert_eq!(receiver.wait(BRIEFLY), None);
    let dropped = receiver.dropped().unwrap();
    assert_eq!(
        [dropped.late, dropped.from_others, dropped.malformed],
        [1, 1, 3]
    );
    assert!(dropped.flooding > 0);
}

#[test]
fn a_bad_or_busy_address_is_explained() {
    for address in ["", "0", "70000", "127.0.0.1:port"] {
        let error = TuioSender::to(address).err().unwrap().to_string();
        assert!(error.contains("HOST:PORT"), "{error}");
    }
    let taken = socket();
    let error = TuioReceiver::listen(&port_of(&taken)).err().unwrap();
    assert!(error.to_string().contains("another port"));
}

#[test]
fn a_tracker_that_names_itself_only_later_is_one_tracker() {
    let (mut receiver, tracker) = (receiver(), socket());
    let nameless = |number, x| bundle(messages("", number, x).split_off(1));
    for (packet, x) in [
        (nameless(1, 0.25), 0.25),
        (frame("reacTIVision", 2, 0.5), 0.5),
        (nameless(3, 0.75), 0.75),
    ] {
        tracker.send_to(&packet, receiver.address()).unwrap();
        assert_eq!(receiver.wait(Duration::from_secs(20)).unwrap()[0].x, x);
    }
    assert_eq!(receiver.dropped(), None);
}
