use std::sync::Arc;

use crowdtable::internals::crowd::{Snapshot, Walker};
use crowdtable::internals::geometry::{Point, Pose, ProjectorPx, TableMm};
use crowdtable::internals::render::{Canvas, Painter, Picture, Stage, palette};
use crowdtable::internals::review::{Measurement, Readout, View};
use crowdtable::internals::rig::Installation;
use crowdtable::internals::scene::{CopyId, GoalId, OnTable, PieceId, TableSpace, TokenKind};

use crate::{SIZE, scene};

fn stage() -> Stage {
    let (scene, projector) = (scene(), Installation::seeded(1, SIZE, SIZE).projector);
    Stage {
        is_upright: false,
        space: TableSpace::of(&scene, projector.inner_bounds()),
        scene,
        projector,
    }
}

fn crowd(stage: &Stage, time_s: f64, places: impl Iterator<Item = Point<TableMm>>) -> Snapshot {
    let walker = |(id, at)| Walker {
        id,
        at: stage.space.to_site(at),
        heading: 0.0,
        speed: 1.3,
        free_speed: 1.3,
        radius: 0.2,
        goal: GoalId(0),
        ..Walker::default()
    };
    Snapshot {
        time_s,
        walkers: (1..).zip(places).map(walker).collect(),
        ..Snapshot::default()
    }
}

fn standing(piece: usize, pose: Pose<TableMm>) -> OnTable {
    OnTable {
        piece: PieceId(piece),
        copy: CopyId(0),
        pose,
        covered: false,
        lift_mm: 0.0,
        resting: true,
    }
}

fn draw<'a>(painter: &'a mut Painter, now: &Snapshot, pieces: &[OnTable]) -> &'a Canvas {
    painter.draws_forecast = false;
    painter.draw(&Picture::still(&View {
        crowd: Arc::new(now.clone()),
        pieces: pieces.to_vec(),
        ..View::default()
    }))
}

fn colour_at(canvas: &Canvas, pixel: Point<ProjectorPx>) -> u32 {
    canvas.pixels[pixel.y.round() as usize * canvas.size[0] + pixel.x.round() as usize] & 0xff_ffff
}

#[test]
fn no_light_reaches_a_tall_models_marker_however_thick_the_crowd() {
    let stage = stage();
    let grid = (0..100).flat_map(|x| {
        (0..100).map(move |y| Point::new(300.0 + 3.0 * f64::from(x), 3.0 * f64::from(y)))
    });
    let (pose, mut painter) = (Pose::new(430.0, 150.0, 0.5), Painter::new(stage.clone()));
    let frame = draw(
        &mut painter,
        &crowd(&stage, 0.0, grid),
        &[standing(2, pose)],
    );
    for (x, y) in (-24..=24).flat_map(|x| (-24..=24).map(move |y| (f64::from(x), f64::from(y)))) {
        assert_eq!(
            colour_at(
                frame,
                stage.projector.pixel(pose.place(Point::new(x, y)), 120.0)
            ),
            0
        );
    }
    assert_ne!(
        colour_at(frame, stage.projector.pixel(Point::new(330.0, 30.0), 0.0)),
        0
    );
}

#[test]
fn an_outline_sits_on_the_models_foot() {
    let (stage, pose) = (stage(), Pose::new(0.0, 0.0, 0.0));
    let mut painter = Painter::new(stage.clone());
    let frame = draw(&mut painter, &Snapshot::default(), &[standing(3, pose)]);
    let beside = |y: f64| colour_at(frame, stage.projector.pixel(Point::new(0.0, y), 0.0));
    assert!(beside(-76.3) > 0x80_0000 && beside(-72.0) == 0 && beside(-80.0) == 0);
}

#[test]
fn a_trail_has_its_goals_colour_and_fades_to_black() {
    let stage = stage();
    let mut painter = Painter::new(stage.clone());
    let behind = stage.projector.pixel(Point::new(10.0, 0.0), 0.0);
    for step in (0..20).map(f64::from) {
        draw(
            &mut painter,
            &crowd(
                &stage,
                step * 0.05,
                [Point::new(step * 2.0, 0.0)].into_iter(),
            ),
            &[],
        );
    }
    let mut red_and_blue_at = |time_s| {
        let [_, red, _, blue] = colour_at(
            draw(
                &mut painter,
                &crowd(&stage, time_s, std::iter::empty()),
                &[],
            ),
            behind,
        )
        .to_be_bytes();
        (red, blue)
    };
    let fresh = red_and_blue_at(1.0);
    let older = red_and_blue_at(3.0);
    let gone = red_and_blue_at(30.0);
    let [goal_red, _, goal_blue] = palette::goal(GoalId(0)).0;
    assert_eq!(fresh.0 > fresh.1, goal_red > goal_blue);
    assert!(fresh.0 > older.0 && older.0 > 0 && gone == (0, 0));
}

#[test]
fn a_read_out_does_not_fall_under_a_neighbouring_model() {
    let readout = Readout {
        copy: None,
        pose: Pose::new(0.0, -120.0, 0.0),
        radius: 0.1,
        kind: TokenKind::Alarm,
        measurement: Measurement::Evacuating {
            inside: 80,
            elapsed_s: 8.0,
        },
        gauge: None,
    };
    let mut painter = Painter::new(stage());
    let mut lit = |pieces: &[OnTable]| {
        let frame = painter.draw(&Picture::still(&View {
            pieces: pieces.to_vec(),
            readouts: vec![readout.clone()],
            ..View::default()
        }));
        let is_yellow =
            |pixel: &&u32| **pixel >> 16 & 255 > 128 && **pixel & 255 < (**pixel >> 16 & 255) / 2;
        frame.pixels.iter().filter(is_yellow).count()
    };
    let model = standing(3, Pose::new(0.0, -30.0, 0.0));
    let (alone, beside) = (lit(&[]), lit(&[model]));
    assert!(alone > 50 && beside * 10 > alone * 8, "{alone}, {beside}");
}
