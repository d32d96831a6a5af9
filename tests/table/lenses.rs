use crowdtable::internals::calibration::{lens_from_photographs, load_lens, save_lens};
use crowdtable::internals::detection::Dictionary;
use crowdtable::internals::geometry::Pose;
use crowdtable::internals::render::Canvas;
use crowdtable::internals::rig::{Installation, RigCamera, Solid};
use image::{GrayImage, imageops};

use crate::{SIZE, sample};

/// 9 by 9 squares, black first, with ids from 100.
fn charuco() -> GrayImage {
    let (dictionary, mut ids) = (Dictionary::named("DICT_5X5_250").unwrap(), 100..);
    let mut board = GrayImage::from_pixel(220, 220, [255].into());
    for (row, column) in (0..9).flat_map(|row| (0..9).map(move |column| (row, column))) {
        let (picture, inset) = if (row + column) % 2 == 0 {
            (GrayImage::new(22, 22), 0)
        } else {
            (
                imageops::resize(
                    &dictionary.picture(ids.next().unwrap()),
                    14,
                    14,
                    imageops::Nearest,
                ),
                4,
            )
        };
        imageops::replace(
            &mut board,
            &picture,
            11 + 22 * column + inset,
            11 + 22 * row + inset,
        );
    }
    board
}

#[test]
fn photographs_of_an_unknown_charuco_board_give_the_lens() {
    let installation = Installation::seeded(8, SIZE, SIZE);
    let folder = tempfile::tempdir().unwrap();
    let mut rig = RigCamera::new(installation.clone());
    let board = Solid::poster(charuco(), 450.0);
    let mut frame = GrayImage::default();
    let poses = [
        [-250.0, 0.0, 0.0, 30.0],
        [250.0, 30.0, 0.0, -30.0],
        [0.0, 80.0, 30.0, 0.0],
        [0.0, -80.0, -28.0, 10.0],
        [-300.0, 100.0, 15.0, 15.0],
        [300.0, -100.0, -15.0, 20.0],
    ];
    for (index, [x, y, about_x, about_y]) in poses.into_iter().enumerate() {
        rig.arrange(vec![board.lifted(350.0, [about_x, about_y]).at(Pose::new(
            x,
            y,
            0.1 * index as f64,
        ))]);
        rig.photograph(&Canvas::default(), &mut frame, None);
        frame
            .save(folder.path().join(format!("{index}.png")))
            .unwrap();
    }
    let fit = lens_from_photographs(folder.path()).unwrap();
    assert!(
        fit.used == 6 && fit.rms_px < 0.3,
        "{} photographs, {} px",
        fit.used,
        fit.rms_px
    );
    assert!((fit.lens.focal[0] / installation.camera.lens.focal[0] - 1.0).abs() < 0.01);
}

#[test]
fn lens_files_open_in_each_of_opencvs_forms_and_come_back_unchanged() {
    let lens = load_lens(&sample("lens-1.yml")).unwrap();
    let folder = tempfile::tempdir().unwrap();
    assert_eq!(
        (lens.size, lens.focal, lens.distortion[0]),
        ([1280, 720], [1100.5, 1101.25], -0.125)
    );
    for other in ["opencv-lens.xml", "opencv-lens.json", "opencv-lens.yml"] {
        assert_eq!(load_lens(&sample(other)).unwrap(), lens);
    }
    save_lens(&folder.path().join("again.yml"), &lens).unwrap();
    assert_eq!(
        std::fs::read(folder.path().join("again.yml")).unwrap(),
        std::fs::read(sample("lens-1.yml")).unwrap()
    );
}

#[test]
fn a_comment_a_longer_key_or_a_damaged_number_gives_no_wrong_lens() {
    let folder = tempfile::tempdir().unwrap();
    let read = |text: &str| {
        std::fs::write(folder.path().join("lens.yml"), text).unwrap();
        load_lens(&folder.path().join("lens.yml"))
    };
    let text = |name| std::fs::read_to_string(sample(name)).unwrap();
    let (yaml, xml) = (text("lens-1.yml"), text("opencv-lens.xml"));
    for same in [
        format!("# image_width: 640\n{yaml}"),
        format!("<!-- <image_width>640</image_width> -->\n{xml}"),
        format!("new_camera_matrix:\n  data: [900, 0, 600, 0, 900, 300, 0, 0, 1]\n{yaml}"),
        xml.replace("camera_matrix", "left_camera_matrix"),
        r#"{"image_width": 1280, "image_height": 720, "dist_coeff": [[-0.125, 0.03125, 5e-4, -1e-5, 0]],
            "camera_matrix": [[1100.5, 0, 640.25], [0, 1101.25, 358.5], [0, 0, 1]]}"#.to_owned(),
    ] {
        assert_eq!(read(&same).unwrap(), read(&yaml).unwrap(), "{same}");
    }
    for damaged in [
        yaml.replace("-1e-5, 0.0", "-1e-5, .nan"),
        yaml.replace("-0.125, 0.03125, 0.0005", "-0,125, 0,03125, 0,0005"),
    ] {
        let message = read(&damaged).unwrap_err().to_string();
        assert!(
            message.contains("no usable distortion_coefficients"),
            "{message}"
        );
    }
}

#[test]
fn a_lens_file_may_give_its_size_as_a_resolution_and_a_fisheye_is_refused_by_name() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("lens.yml");
    let load = |more: &str| {
        let text =
            "camera_matrix: [900, 0, 640, 0, 900, 360, 0, 0, 1]\ndist_coeffs: [0.1, 0.01, 0, 0]\n";
        std::fs::write(
            &path,
            format!("{text}cameraResolution: [ 1280, 720 ]\n{more}"),
        )
        .unwrap();
        load_lens(&path)
    };
    assert_eq!(
        load("distortion_model: plumb_bob").unwrap().size,
        [1280, 720]
    );
    for model in ["fisheye", "kannala_brandt"] {
        let message = load(&format!("distortion_model: {model}"))
            .unwrap_err()
            .to_string();
        assert!(
            message.contains(&format!("distortion_model \"{model}\"")),
            "{message}"
        );
    }
}
