//! What the feature `opencv` adds, and what is said without it.

use crowdtable::internals::camera::{Options, open};

#[cfg(not(feature = "opencv"))]
#[test]
fn without_the_feature_a_film_says_how_to_get_it() {
    let film = tempfile::Builder::new().suffix(".MP4").tempfile().unwrap();
    let message = open(film.path().to_str().unwrap(), &Options::default())
        .err()
        .unwrap();
    assert!(message.to_string().contains("--features opencv"));
}

#[cfg(feature = "opencv")]
mod with_the_feature {
    use std::io::{Read, Write};
    use std::net::TcpListener;
    use std::time::Duration;

    use crowdtable::internals::detection::{Detector, Dictionary, Engine, MarkerId};
    use image::imageops;

    use super::*;
    use crate::streams::next_grey;
    use crate::{jpeg_of, plain};

    /// Takes frames until these greys have been seen in this order.
    fn expect_greys(source: &str, greys: &[u8]) -> String {
        let mut source = open(source, &Options::default()).unwrap();
        for &grey in greys {
            assert!(
                (0..400).any(|_| next_grey(&mut *source).abs_diff(grey) < 6),
                "never {grey}"
            );
        }
        source.status().name
    }

    #[test]
    fn a_film_plays_in_a_loop() {
        let mut film = tempfile::Builder::new()
            .suffix(".mjpeg")
            .tempfile()
            .unwrap();
        for grey in [40, 120, 200] {
            film.write_all(&jpeg_of(&plain([64, 48], grey)).repeat(4))
                .unwrap();
        }
        expect_greys(film.path().to_str().unwrap(), &[40, 120, 200, 40]);
    }

    #[test]
    fn a_file_that_is_no_film_is_refused() {
        let mut film = tempfile::Builder::new().suffix(".mp4").tempfile().unwrap();
        film.write_all(b"minutes of the meeting").unwrap();
        let message = open(film.path().to_str().unwrap(), &Options::default())
            .err()
            .unwrap();
        assert!(message.to_string().contains("holds no video"));
    }

    #[test]
    fn a_network_camera_that_hangs_up_is_called_again() {
        let phone = TcpListener::bind("127.0.0.1:0").unwrap();
        let address = phone.local_addr().unwrap();
        std::thread::spawn(move || -> std::io::Result<()> {
            for grey in [60, 180] {
                let (mut viewer, _) = phone.accept()?;
                assert!(viewer.read(&mut [0; 2000])? > 0);
                write!(
                    viewer,
                    "HTTP/1.0 200 OK\r\nContent-Type: multipart/x-mixed-replace; boundary=frame\r\n\r\n"
                )?;
                let jpeg = jpeg_of(&plain([640, 480], grey));
                for _ in 0..60 {
                    write!(
                        viewer,
                        "--frame\r\nContent-Type: image/jpeg\r\nContent-Length: {}\r\n\r\n",
                        jpeg.len()
                    )?;
                    viewer.write_all(&[&jpeg[..], b"\r\n"].concat())?;
                    std::thread::sleep(Duration::from_millis(20));
                }
            }
            Ok(())
        });
        let name = expect_greys(&format!("http://guest:sesame@{address}/video"), &[60, 180]);
        assert_eq!(name, format!("http://{address}/video"));
    }

    #[test]
    fn opencv_reads_the_same_marker_from_every_dictionary_that_it_has() {
        for name in Dictionary::names().filter(|name| !name.contains("MIP")) {
            let dictionary = Dictionary::named(name).unwrap();
            let id = dictionary.len() as u32 - 1;
            let side = 12 * dictionary.cells() as u32;
            let marker = imageops::resize(
                &dictionary.picture(id),
                side,
                side,
                imageops::FilterType::Nearest,
            );
            let mut picture = plain([240, 200], 255);
            imageops::replace(&mut picture, &marker, 50, 40);
            let mut detector = Detector::with_engine(dictionary.into(), Engine::Opencv).unwrap();
            let [found] = detector.detect(&picture) else {
                panic!("{name}: not one marker")
            };
            assert_eq!(found.id, MarkerId::Code(id), "{name}");
            assert!(
                found.corners[0].distance_to((49.5, 39.5).into()) < 0.5,
                "{name}: {found:?}"
            );
        }
    }
}
