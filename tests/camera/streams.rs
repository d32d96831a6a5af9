//! MJPEG streams, pictures and folders as cameras.

use std::io::Write;
use std::time::{Duration, Instant};

use crowdtable::internals::camera::{
    Delivery, FrameSource, Options, Part, Splitter, from_reader, open,
};
use image::GrayImage;
use proptest::prelude::*;

use crate::{jpeg_of, plain, sample, seeded};

const PATIENCE: Duration = Duration::from_secs(20);

pub fn next_grey(source: &mut dyn FrameSource) -> u8 {
    let mut frame = GrayImage::default();
    assert!(matches!(
        source.next(&mut frame, PATIENCE),
        Delivery::Frame { .. }
    ));
    frame[(0, 0)][0]
}

fn wait_until(condition: impl Fn() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < PATIENCE);
        std::thread::sleep(Duration::from_millis(2));
    }
}

fn with_thumbnail(mut jpeg: Vec<u8>) -> Vec<u8> {
    let thumbnail = jpeg_of(&plain([8, 8], 1));
    let length = (thumbnail.len() as u16 + 2).to_be_bytes();
    jpeg.splice(2..2, [&[0xFF, 0xE1], &length[..], &thumbnail].concat());
    jpeg
}

fn split(stream: &[u8], chunk: usize) -> (Vec<Vec<u8>>, usize) {
    let (mut splitter, mut frames, mut broken) = (Splitter::default(), Vec::new(), 0);
    for bytes in stream.chunks(chunk) {
        splitter.push(bytes, |part| match part {
            Part::Frame(frame) => frames.push(frame.to_vec()),
            Part::Unended(_) | Part::Broken => broken += 1,
        });
    }
    (frames, broken)
}

fn any_frame() -> impl Strategy<Value = Vec<u8>> {
    let read = |name| std::fs::read(sample(name)).unwrap();
    prop::sample::select(vec![
        read("422-restarts.jpg"),
        read("progressive.jpg"),
        with_thumbnail(read("grey.jpg")),
    ])
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn whole_frames_survive_any_chunking_junk_and_cut_neighbours(
        parts in prop::collection::vec(
            (any_frame(), prop::option::weighted(0.3, 1..400_usize), prop::collection::vec(any::<u8>(), 0..60)),
            1..8,
        ),
        chunk in prop_oneof![1..8_usize, 1..9000_usize],
    ) {
        let (mut stream, mut whole, mut cut) = (Vec::new(), Vec::new(), 0);
        for (frame, lost, junk) in parts {
            match lost {
                Some(lost) => {
                    stream.extend(&frame[..frame.len() - 2 - lost % 100]);
                    cut += 1;
                }
                None => {
                    stream.extend(&frame);
                    stream.extend(junk);
                    whole.push(frame);
                }
            }
        }
        whole.push(jpeg_of(&plain([8, 8], 9)));
        stream.extend(&whole[whole.len() - 1]);
        prop_assert_eq!(split(&stream, chunk), (whole, cut));
    }

    #[test]
    fn the_splitter_recovers_from_any_bytes(
        noise in prop::collection::vec(prop_oneof![Just(0xFF), Just(0xD8), Just(0xDA), any::<u8>()], 0..400),
        frame in any_frame(),
        chunk in 1..5000_usize,
    ) {
        // A false segment can hide 64 kB at most.
        let stream = [noise, frame.repeat(70_000 / frame.len() + 2)].concat();
        let (frames, broken) = split(&stream, chunk);
        prop_assert_eq!(frames.last(), Some(&frame));
        prop_assert_eq!((frames, broken), split(&stream, stream.len()));
    }
}

#[test]
fn the_newest_frame_wins_and_silence_never_blocks() {
    let (reader, mut writer) = std::io::pipe().unwrap();
    let mut source = from_reader("pipe", reader);
    let mut frame = GrayImage::default();
    assert_eq!(
        source.next(&mut frame, Duration::from_millis(5)),
        Delivery::Nothing
    );
    for grey in [10, 20, 30] {
        writer.write_all(&jpeg_of(&plain([16, 16], grey))).unwrap();
    }
    wait_until(|| source.status().dropped == 2);
    assert_eq!(next_grey(&mut source), 30);
    assert_eq!(source.next(&mut frame, Duration::ZERO), Delivery::Nothing);
    writer.write_all(&jpeg_of(&plain([16, 16], 40))).unwrap();
    drop(writer);
    assert_eq!(next_grey(&mut source), 40);
    assert_eq!(source.next(&mut frame, PATIENCE), Delivery::Ended);
}

#[test]
fn corrupt_frames_are_skipped_and_counted() {
    let (reader, mut writer) = std::io::pipe().unwrap();
    let mut source = from_reader("pipe", reader);
    let good = jpeg_of(&plain([64, 64], 50));
    let cut = &good[..good.len() - 20];
    writer.write_all(&[cut, &good].concat()).unwrap();
    assert_eq!((next_grey(&mut source), source.status().corrupt), (50, 1));
    writer.write_all(&[cut, &[0xFF, 0xD9]].concat()).unwrap();
    drop(writer);
    assert_eq!(
        source.next(&mut GrayImage::default(), PATIENCE),
        Delivery::Ended
    );
    assert_eq!(source.status().corrupt, 2);
}

#[test]
fn a_folder_loops_in_counting_order_and_names_a_bad_picture() {
    let folder = tempfile::tempdir().unwrap();
    for number in [1, 2, 10] {
        plain([8, 8], number)
            .save(folder.path().join(format!("frame{number}.PNG")))
            .unwrap();
    }
    for name in ["frame5.jpg", "notes.txt", "._frame1.png"] {
        std::fs::write(folder.path().join(name), "no picture").unwrap();
    }
    let mut source = open(folder.path().to_str().unwrap(), &Options::default()).unwrap();
    let mut seen = Vec::new();
    while !seen.ends_with(&[1, 2, 10, 1]) {
        seen.push(next_grey(&mut *source));
        assert!(seen.len() < 200, "{seen:?}");
    }
    let status = source.status();
    assert!(
        status.corrupt >= 1 && status.warnings[0].contains("frame5.jpg"),
        "{status:?}"
    );
}

#[test]
fn a_source_that_is_not_there_is_named_with_the_mend() {
    let folder = tempfile::tempdir().unwrap();
    for (source, words) in [
        ("gone.png", "There is no file gone.png; check the path."),
        ("917", "There is no camera 917"),
        (folder.path().to_str().unwrap(), "holds no pictures"),
    ] {
        let message = open(source, &Options::default()).err().unwrap().to_string();
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn a_stream_of_frames_with_stray_bytes_and_no_end_markers_is_read() {
    let (reader, mut writer) = std::io::pipe().unwrap();
    let mut source = from_reader("pipe", reader);
    let sloppy = |grey| {
        let mut jpeg = jpeg_of(&plain([32, 32], grey));
        jpeg.truncate(jpeg.len() - 2);
        let tables = jpeg
            .windows(2)
            .position(|pair| pair == [0xFF, 0xC4])
            .unwrap();
        jpeg.splice(tables..tables, [0x17, 0xFF, 0x00, 0xA5]);
        jpeg
    };
    writer
        .write_all(&[sloppy(60), sloppy(70)].concat())
        .unwrap();
    assert_eq!(next_grey(&mut source), 60);
    drop(writer);
    assert_eq!((next_grey(&mut source), source.status().corrupt), (70, 0));
}

#[test]
fn frames_that_arrive_and_are_refused_are_not_called_silence() {
    let (reader, mut writer) = std::io::pipe().unwrap();
    let mut source = from_reader("pipe", reader);
    let good = jpeg_of(&plain([64, 64], 50));
    writer
        .write_all(&good[..good.len() - 30].repeat(8))
        .unwrap();
    wait_until(|| source.status().refusal.is_some());
    let warning = &source.status().warnings[0];
    assert!(
        warning.starts_with("Frames arrive from pipe, but are refused: they are cut short"),
        "{warning}"
    );
    writer.write_all(&good).unwrap();
    assert_eq!(
        (next_grey(&mut source), source.status().refusal),
        (50, None)
    );
}
