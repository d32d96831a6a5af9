use std::net::UdpSocket;
use std::time::Duration;

use crowdtable::internals::export::tuio::{Object, TuioReceiver, TuioSender};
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
    let messages: [Vec<OscType>; 4] = [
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
    ];
    let message = |args| {
        OscPacket::Message(OscMessage {
            addr: "/tuio/2Dobj".into(),
            args,
        })
    };
    let bundle = OscBundle {
        timetag: (0, 1).into(),
        content: messages.map(message).into(),
    };
    rosc::encoder::encode(&OscPacket::Bundle(bundle)).unwrap()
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
