use crowdtable::internals::scene::{CopyId, PieceId};
use std::time::Duration;

use crate::support::*;

/// One person, a thin wall with a gap straight ahead and a wide way round, all turned by `degrees`.
fn takes_the_gap(gap: f64, depth: f64, degrees: f64, population: &str) -> bool {
    let turn = Pose::<SiteM>::new(0.0, 0.0, degrees.to_radians());
    let mut scene = scene(
        &(format!("floor = {}\n", rectangle([-4.0, -2.0, 5.0, 8.0]))
            + &table("goal", [4.0, -0.5, 5.0, 0.5], "name = 'end'")
            + &wall([0.0, -2.0, depth, -gap / 2.0])
            + &wall([0.0, gap / 2.0, depth, 6.0])
            + &person(-3.0, 0.7, &format!("population = '{population}'"))),
    );
    let turned = |outline: &Polygon<SiteM>| outline.map(|corner| turn.place(corner));
    scene.floor = scene.floor.as_ref().map(turned);
    scene.goals[0].location = Location::fixed(turned(scene.goals[0].location.outline().unwrap()));
    scene
        .obstacles
        .iter_mut()
        .for_each(|obstacle| obstacle.outline = turned(&obstacle.outline));
    scene.people[0].at = turn.place(scene.people[0].at);
    let film = Film::of(&scene, 60.0);
    assert_eq!(
        film.last().counts.arrived,
        1,
        "{gap} m by {depth} m at {degrees} degrees"
    );
    film.strides()
        .all(|(_, _, walker)| turn.local(walker.at).y < 3.0)
}

#[test]
fn a_gap_is_open_only_if_a_body_fits_at_any_angle() {
    for degrees in (0..90).step_by(5).map(f64::from) {
        for depth in [0.02, 1.0] {
            assert!(
                !takes_the_gap(0.37, depth, degrees, "adults"),
                "{depth} {degrees}"
            );
            assert!(
                takes_the_gap(0.41, depth, degrees, "adults"),
                "{depth} {degrees}"
            );
        }
    }
}

#[test]
fn a_wheelchair_needs_a_wider_gap() {
    for degrees in [0.0, 30.0, 45.0] {
        assert!(!takes_the_gap(0.65, 0.2, degrees, "wheelchair"));
        assert!(takes_the_gap(0.8, 0.2, degrees, "wheelchair"));
    }
}

#[test]
fn a_gap_between_a_model_s_corner_and_a_wall_is_judged_too() {
    let cut_off = |gap: f64| {
        let pose = format!("at = [10, {}, 45]", gap + 3.0 * 2.0_f64.sqrt());
        let text =
            room(20.0, 5.0) + &person(2.0, 1.0, "to = 'east'") + &piece("block", [6.0, 6.0], &pose);
        Film::of(&scene(&text), 30.0).last().counts
    };
    assert_eq!(cut_off(0.35).cut_off, 1);
    assert_eq!(cut_off(0.45).arrived, 1);
}

#[test]
fn people_take_the_farther_door_only_when_the_nearer_is_jammed_and_do_not_flap() {
    let mut scene = shipped("validation/two-doors");
    let far_share = |film: &Film| {
        mean(
            film.crossings(15.1)
                .iter()
                .map(|(_, walker)| f64::from(walker.at.y > 10.0)),
        )
    };
    let busy = Film::of(&scene, 240.0);
    assert_within(far_share(&busy), 0.2..=0.5, "share by the farther door");
    // Somebody who flaps walks up and down between the doors.
    let wandering = busy.tracks.values().map(|track| {
        let before: Vec<_> = track
            .iter()
            .map(|(_, walker)| walker.at)
            .take_while(|at| at.x < 15.0)
            .collect();
        let climbed: f64 = before
            .windows(2)
            .map(|pair| (pair[1].y - pair[0].y).abs())
            .sum();
        f64::from(climbed - (before.last().unwrap().y - before[0].y).abs() > 8.0)
    });
    assert_within(
        mean(wandering),
        0.0..=0.03,
        "share who turn back from a door",
    );
    scene.entrances[0].arrivals.rates = vec![[0.0, 50.0]];
    assert_eq!(far_share(&Film::of(&scene, 90.0)), 0.0);
}

#[test]
fn survey_coordinates_give_the_same_crowd() {
    let run = |x: f64, y: f64| {
        let moved = |[x0, y0, x1, y1]: [f64; 4]| [x0 + x, y0 + y, x1 + x, y1 + y];
        let text = format!("floor = {}\n", rectangle(moved([0.0, 0.0, 20.0, 6.0])))
            + &table("goal", moved([19.0, 0.0, 20.0, 6.0]), "name = 'end'")
            + &wall(moved([10.0, 0.0, 10.25, 5.0]))
            + &crowd(moved([0.0, 0.0, 5.0, 6.0]), 30, "end");
        Film::of(&scene(&text), 90.0).clearing_s()
    };
    assert_eq!(run(0.0, 0.0), run(512_345.0, 5_412_345.0));
}

#[test]
fn a_courtyard_is_floor_but_leads_nowhere() {
    let mut scene = scene(
        &(room(20.0, 10.0)
            + &wall([6.0, 2.0, 14.0, 8.0])
            + &person(2.0, 5.0, "to = 'east'")
            + &person(10.0, 5.0, "to = 'east'")),
    );
    scene.obstacles[0]
        .holes
        .push(Polygon::circle(Point::new(10.0, 5.0), 2.0, 200));
    let counts = Film::of(&scene, 30.0).last().counts;
    assert_eq!((counts.arrived, counts.cut_off), (1, 1));
}

#[test]
fn background_routes_keep_coming_during_a_drag_and_end_on_the_newest_layout() {
    let scene = scene(
        &(room(30.0, 6.0)
            + &person(2.0, 3.0, "to = 'east'\ndelay_s = 1e5")
            + &piece("bar", [1.0, 8.0], "")),
    );
    let mut simulation = Simulation::new(
        &scene,
        Settings {
            routing: Routing::Background,
            ..seeded(1)
        },
    )
    .unwrap();
    let bar_at = |x, y| Layout {
        pieces: vec![Placed {
            piece: PieceId(0),
            copy: CopyId(0),
            pose: Pose::new(x, y, 0.0),
        }],
    };
    let mut renewals = 0;
    for step in 1..100_000 {
        simulation.set_layout(&bar_at(15.0 + step as f64 * 1e-4, 8.0));
        simulation.step();
        renewals += usize::from(simulation.has_new_routes());
        if renewals == 5 {
            break;
        }
        std::thread::sleep(Duration::from_millis(1));
    }
    assert_eq!((renewals, simulation.counts().cut_off), (5, 0));
    simulation.set_layout(&bar_at(15.0, 3.0));
    while !simulation.routes_fit_layout() {
        simulation.step();
        std::thread::sleep(Duration::from_millis(1));
    }
    // People look along their route five times a second.
    (0..4).for_each(|_| simulation.step());
    assert_eq!(simulation.counts().cut_off, 1);
}

#[test]
fn a_corner_of_a_goal_that_shows_in_a_tight_wedge_is_no_way_to_it() {
    let screen = "[[obstacle]]\noutline = [[9.33, 0], [9.45, 0], [7.45, 6], [7.33, 6]]\n";
    let goal = table("goal", [9.29, 0.0, 10.0, 6.0], "name = 'out'");
    let text = format!("floor = {}\n", rectangle([0.0, 0.0, 10.0, 6.0]));
    let scene = scene(&(text + &goal + screen + &person(2.0, 3.0, "")));
    for seed in 1..=8 {
        let refusal = Simulation::new(&scene, seeded(seed))
            .err()
            .map(|error| error.to_string());
        assert!(
            refusal.is_some_and(|words| words.contains("can reach it")),
            "seed {seed}"
        );
    }
}

#[test]
fn a_curve_with_corners_a_hair_apart_is_laid_out_and_walked_round() {
    let mut scene = scene(&(room(14.0, 8.0) + &person(2.0, 4.2, "to = 'east'")));
    let pillar = Polygon::circle(Point::new(7.0, 4.0), 2.0, 100_000);
    scene.obstacles.push(pillar.into());
    let mut simulation = Simulation::new(&scene, seeded(1)).unwrap();
    for _ in 0..steps_in(20.0) {
        simulation.step();
        for walker in simulation.snapshot().walkers {
            assert!(
                walker.at.distance_to(Point::new(7.0, 4.0)) > 2.1,
                "{walker:?}"
            );
        }
    }
    assert_eq!(simulation.counts().arrived, 1);
}

#[test]
fn a_jam_behind_a_wall_does_not_change_a_route() {
    // The way along the wall is a little the shorter of two.
    let text = room(26.0, 12.0)
        + &wall([0.0, 2.5, 26.0, 2.56])
        + &wall([5.0, 3.7, 21.0, 6.5])
        + &person(1.5, 4.4, "to = 'east'\nspeed = 1.2\nstart_s = 20");
    let jam = table(
        "crowd",
        [5.0, 0.8, 21.0, 2.5],
        "count = 130\nto = 'west'\ndelay_s = 300",
    );
    let [alone, beside] = [text.clone(), text + &jam].map(|text| {
        let film = Film::of(&scene(&text), 60.0);
        film.tracks.values().last().unwrap().last().unwrap().0
    });
    assert_within(beside - alone, -0.2..=0.2, "seconds lost");
}
