//! Blocks that the scene does not describe are measured on the rig.

use clap::ValueEnum;
use crowdtable::internals::detection::MarkerSet;
use crowdtable::internals::geometry::{Point, Polygon, Pose};
use crowdtable::internals::rig::{Room, Solid};
use crowdtable::internals::scene::{Form, Scene, Spares};
use crowdtable::internals::table::demo::cut_block;
use rand::{RngExt, SeedableRng};

use crate::sample;
use crate::watched::{Watched, is_at};

/// At the rig's 15 frames a second.
const THREE_SECONDS: usize = 45;

pub fn form(corners: &[[f64; 2]], height_mm: f64) -> Form {
    Form {
        outline: corners.iter().map(|&corner| corner.into()).collect(),
        height_mm,
    }
}

pub fn slab(height_mm: f64) -> Form {
    form(
        &[[-40.0, -38.0], [90.0, -38.0], [90.0, 38.0], [-40.0, 38.0]],
        height_mm,
    )
}

fn ell() -> Form {
    form(
        &[
            [-36.0, -36.0],
            [100.0, -36.0],
            [100.0, 36.0],
            [36.0, 36.0],
            [36.0, 95.0],
            [-36.0, 95.0],
        ],
        55.0,
    )
}

fn scene() -> Scene {
    Scene::load(&sample("spares-1.toml")).unwrap()
}

fn table_in(room: Room) -> Watched {
    let mut table = Watched::measuring_in(room, scene());
    table.film(&[], &[], 25);
    table
}

pub fn block(scene: &Scene, marker: u32, form: &Form, [x, y, degrees]: [f64; 3]) -> Solid {
    let scene = scene.with_spares(&Spares {
        forms: vec![(marker, form.clone())],
        duties: Vec::new(),
    });
    let piece = &scene.pieces[scene.spare_with(marker).unwrap()];
    Solid::model(piece, &MarkerSet::for_scene(&scene).unwrap()).at(Pose::new(
        x,
        y,
        degrees.to_radians(),
    ))
}

fn measured(table: &Watched, marker: u32) -> Option<Form> {
    let forms = &table.measuring.as_ref().unwrap().forms;
    Some(forms.iter().find(|known| known.0 == marker)?.1.clone())
}

fn notices(table: &Watched) -> String {
    table
        .measuring
        .as_ref()
        .unwrap()
        .notices(&table.scene)
        .join(" ")
}

fn assert_measured(table: &Watched, marker: u32, truth: &Form) {
    let seen =
        measured(table, marker).unwrap_or_else(|| panic!("not measured: {}", notices(table)));
    assert!(
        seen.overlap_with(&truth.polygon()) > 0.95
            && (seen.height_mm - truth.height_mm).abs() < 3.0,
        "{seen:?}"
    );
    assert!(
        truth.outline.len() > 20 || seen.outline.len() == truth.outline.len(),
        "{seen:?}"
    );
}

#[test]
fn white_blocks_are_measured_in_three_seconds_with_clean_corners_on_any_table() {
    let drum = Form {
        outline: Polygon::circle(Point::new(5.0, 0.0), 58.0, 40).corners,
        height_mm: 90.0,
    };
    let blocks = [
        (20, slab(18.0), [-370.0, 100.0, 20.0]),
        (21, ell(), [-20.0, -110.0, 130.0]),
        (22, drum, [370.0, 110.0, -40.0]),
    ];
    for room in [Room::Plain, Room::SitePlan, Room::Wood, Room::LightsOff] {
        let mut table = table_in(room);
        let solids = blocks
            .each_ref()
            .map(|(marker, form, at)| block(&table.scene, *marker, form, *at));
        let film = table.film(&[], &solids, THREE_SECONDS);
        for (marker, truth, at) in &blocks {
            assert_measured(&table, *marker, truth);
            let name = format!("spare {marker}");
            assert!(
                film[10..].iter().all(|frame| table
                    .find(frame, &name)
                    .is_some_and(|model| !model.is_lifted())),
                "{name} blocks meanwhile"
            );
            assert!(is_at(
                &table.find(film.last().unwrap(), &name).unwrap(),
                *at
            ));
        }
    }
}

#[test]
fn a_block_is_measured_once_and_again_when_its_marker_is_on_another() {
    let mut table = table_in(Room::Plain);
    let at = |table: &Watched, form: &Form, x| [block(&table.scene, 20, form, [x, 40.0, 10.0])];
    table.film(&[], &at(&table, &slab(55.0), -200.0), THREE_SECONDS);
    let first = measured(&table, 20);
    for step in 1..30 {
        table.film(
            &[],
            &at(&table, &slab(55.0), -200.0 + 8.0 * f64::from(step.min(15))),
            1,
        );
        assert!(table.measuring.as_ref().unwrap().stripes().is_empty());
    }
    table.film(&[], &[], 40);
    table.film(&[], &at(&table, &slab(55.0), 250.0), THREE_SECONDS);
    assert_eq!(measured(&table, 20), first);
    table.film(&[], &[], 40);
    table.film(&[], &at(&table, &ell(), 100.0), THREE_SECONDS);
    assert_measured(&table, 20, &ell());
    for (height_mm, is_kept) in [(55.0, true), (20.0, false)] {
        table.film(&[], &[], 40);
        table.film(
            &[("kiosk", [-170.0, 40.0, 0.0])],
            &[block(
                &table.scene,
                20,
                &slab(height_mm),
                [-300.0, 40.0, 0.0],
            )],
            2 * THREE_SECONDS,
        );
        let said = notices(&table);
        assert!(
            said.contains("touches") && said.contains("its last shape") == is_kept,
            "{said}"
        );
        assert_eq!(measured(&table, 20).is_some(), is_kept);
    }
}

#[test]
fn what_keeps_a_block_from_being_measured_is_said_and_nothing_is_guessed() {
    let kiosk = ("kiosk", [130.0, 0.0, 0.0]);
    let hand = Solid::hand(110.0).at(Pose::new(120.0, -30.0, 0.0));
    let long = form(
        &[[-40.0, -38.0], [170.0, -38.0], [170.0, 38.0], [-40.0, 38.0]],
        40.0,
    );
    let cases = [
        ("touches", vec![kiosk], None, slab(40.0), [0.0; 3]),
        ("hand", vec![], Some(hand), slab(40.0), [0.0; 3]),
        (
            "outside the picture",
            vec![],
            None,
            long,
            [0.0, 220.0, 90.0],
        ),
    ];
    for (advice, models, other, truth, at) in cases {
        let mut table = table_in(Room::Plain);
        let solids: Vec<_> = [block(&table.scene, 21, &truth, at)]
            .into_iter()
            .chain(other)
            .collect();
        table.film(&models, &solids, 2 * THREE_SECONDS);
        assert!(
            measured(&table, 21).is_none() && notices(&table).contains(advice),
            "{advice}: {}",
            notices(&table)
        );
        table.film(
            &[],
            &[block(&table.scene, 21, &truth, [-250.0, 0.0, 0.0])],
            2 * THREE_SECONDS,
        );
        assert_measured(&table, 21, &truth);
        assert!(!notices(&table).contains("Cannot"));
    }
}

#[test]
fn a_described_model_that_is_not_as_the_scene_says_is_named() {
    let box_of =
        |[x, y]: [f64; 2], height_mm| form(&[[-x, -y], [x, -y], [x, y], [-x, y]], height_mm);
    for (truth, doubt) in [
        (box_of([40.0, 55.0], 40.0), None),
        (box_of([40.0, 55.0], 70.0), Some("correct height_mm")),
        (
            box_of([40.0, 80.0], 40.0),
            Some("does not lie on the 110 × 80 mm"),
        ),
    ] {
        let mut table = table_in(Room::Wood);
        let mut piece = table.scene.pieces[table.scene.piece_named("kiosk").unwrap()].clone();
        (piece.shape, piece.height_mm) = (truth.polygon().into(), truth.height_mm);
        let model = Solid::model(&piece, &MarkerSet::for_scene(&table.scene).unwrap());
        table.film(
            &[],
            &[model.at(Pose::new(150.0, -60.0, 0.4))],
            4 * THREE_SECONDS,
        );
        let doubts = &table.measuring.as_ref().unwrap().doubts;
        assert!(
            doubts.len() == doubt.iter().len()
                && doubts
                    .iter()
                    .zip(doubt)
                    .all(|(said, part)| said.contains(part)),
            "{doubts:?}"
        );
    }
}

#[test]
fn with_no_calibration_an_outline_is_the_silhouette_or_is_refused() {
    for room in [Room::Wood, Room::Plain] {
        let mut table = Watched::measuring_uncalibrated_in(room, scene());
        table.film(&[], &[], 5);
        table.film(
            &[],
            &[block(&table.scene, 20, &ell(), [120.0, 60.0, 200.0])],
            THREE_SECONDS,
        );
        match measured(&table, 20) {
            Some(seen) => assert!(seen.overlap_with(&ell().polygon()) > 0.85, "{seen:?}"),
            None => assert!(
                room == Room::Plain && notices(&table).contains("darker or paler"),
                "{}",
                notices(&table)
            ),
        }
    }
}

#[test]
#[ignore = "takes minutes; prints the figures of docs/spares.md"]
fn random_blocks_are_measured_rightly_or_refused_in_every_room() {
    let mut wrong = 0;
    for (&room, is_calibrated) in Room::value_variants()
        .iter()
        .flat_map(|room| [(room, true), (room, false)])
    {
        let mut random = rand_pcg::Pcg32::seed_from_u64(room as u64);
        let mut table = match is_calibrated {
            true => table_in(room),
            false => Watched::measuring_uncalibrated_in(room, scene()),
        };
        let (mut overlaps, mut height_mm, mut slowest) = (Vec::new(), 0f64, 0);
        for _ in 0..10 {
            table.film(&[], &[], 30);
            table.measuring.as_mut().unwrap().forms.clear();
            let truth = cut_block(44.0, &mut random);
            let at = [330.0, 120.0, 180.0].map(|most| random.random_range(-most..most));
            let solids = [block(&table.scene, 20, &truth, at)];
            let Some(frames) = (1..=3 * THREE_SECONDS).find(|_| {
                table.film(&[], &solids, 1);
                measured(&table, 20).is_some()
            }) else {
                println!("  {}", notices(&table));
                continue;
            };
            let seen = measured(&table, 20).unwrap();
            overlaps.push(seen.overlap_with(&truth.polygon()));
            (height_mm, slowest) = (
                height_mm.max((seen.height_mm - truth.height_mm).abs()),
                slowest.max(frames),
            );
        }
        overlaps.sort_by(f64::total_cmp);
        println!(
            "{room:?}, calibrated {is_calibrated}: overlaps {overlaps:.2?}, heights within {height_mm} mm, {slowest} frames at most"
        );
        wrong += overlaps
            .iter()
            .filter(|&&overlap| overlap < if is_calibrated { 0.9 } else { 0.7 })
            .count();
    }
    assert_eq!(wrong, 0);
}

#[test]
fn a_block_is_measured_at_once_though_the_delay_is_not_the_calibrations() {
    let mut table = table_in(Room::SitePlan);
    std::sync::Arc::make_mut(&mut table.alignment.calibration).delay_s = Some(0.4);
    table.film(
        &[],
        &[block(&table.scene, 20, &ell(), [150.0, 0.0, 70.0])],
        THREE_SECONDS,
    );
    assert_measured(&table, 20, &ell());
}
