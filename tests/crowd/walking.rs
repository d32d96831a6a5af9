use crate::support::*;

#[test]
fn flow_through_openings_is_within_15_percent_of_measurements() {
    let measured = [
        (0.5, &[1.02][..]),
        (0.8, &[1.43, 1.29]),
        (1.0, &[1.85, 1.90, 2.02]),
        (1.2, &[2.15, 2.36, 2.53]),
        (2.0, &[3.91]),
        (2.5, &[5.55]),
    ];
    for (width, flows) in measured {
        let film = Film::of(&shipped(&format!("validation/opening-{width:.1}")), 200.0);
        film.clearing_s();
        let ratio = film.flow(0.5) / mean(flows.iter().copied());
        assert_within(
            ratio,
            0.85..=1.15,
            &format!("flow over measured at {width} m"),
        );
    }
}

#[test]
fn counterflow_forms_lanes() {
    let film = Film::of(&shipped("validation/counterflow"), 120.0);
    // Of the pairs who are in file, the share that go the same way: ½ in a mixed crowd.
    let mut same_way = Vec::new();
    for Snapshot { walkers, .. } in film.frames.iter().skip(400).step_by(10) {
        for a in walkers.iter().filter(|a| (12.0..28.0).contains(&a.at.x)) {
            let in_file = |b: &&Walker| {
                (0.1..4.0).contains(&(b.at.x - a.at.x)) && (b.at.y - a.at.y).abs() < 0.3
            };
            same_way.extend(
                walkers
                    .iter()
                    .filter(in_file)
                    .map(|b| f64::from(a.goal == b.goal)),
            );
        }
    }
    assert_within(
        mean(same_way),
        0.85..=1.0,
        "share in file with their own stream",
    );
    assert_eq!(film.last().counts.queued, 0);
}

#[test]
fn counterflow_keeps_to_the_right_on_every_seed() {
    let text = room(24.0, 3.0)
        + &crowd([1.0, 0.0, 9.0, 3.0], 40, "east")
        + &crowd([15.0, 0.0, 23.0, 3.0], 40, "west");
    for seed in 1..=5 {
        let crossings = Film::with_seed(&scene(&text), 60.0, seed).crossings(12.0);
        let on_the_right = |walker: &Walker| (walker.heading.cos() > 0.0) == (walker.at.y < 1.5);
        assert_within(
            mean(
                crossings
                    .iter()
                    .map(|(_, walker)| on_the_right(walker).into()),
            ),
            0.8..=1.0,
            "share in the right-hand half",
        );
    }
}

#[test]
fn a_queue_in_a_corridor_stays_loose() {
    let film = Film::of(&shipped("validation/narrowed-corridor"), 90.0);
    let densities = film.frames.iter().skip(600).map(|frame| {
        let inside = |walker: &&Walker| (7.0..12.0).contains(&walker.at.x);
        frame.walkers.iter().filter(inside).count() as f64 / (5.0 * 1.8)
    });
    assert_within(mean(densities), 2.5..=3.6, "density of the queue");
}

#[test]
fn a_busy_corner_is_used_across_its_width() {
    let film = Film::of(&shipped("validation/corner"), 90.0);
    let rounds = |walker: &Walker| walker.at.y > 4.0;
    let outwards: Vec<_> = film
        .strides()
        .filter(|(_, from, to)| !rounds(from) && rounds(to))
        .map(|(_, _, to)| to.at.x - 12.0)
        .collect();
    for third in 0..3 {
        let share = mean(outwards.iter().map(|&x| f64::from(x as usize == third)));
        assert_within(share, 0.12..=0.55, "share in a third of the width");
    }
}

#[test]
fn two_people_head_on_give_way_early_and_smoothly() {
    let text =
        room(20.0, 6.0) + &person(2.0, 3.0, "to = 'east'") + &person(18.0, 3.0, "to = 'west'");
    let film = Film::of(&scene(&text), 30.0);
    let gaps = film
        .frames
        .iter()
        .filter(|frame| frame.walkers.len() == 2)
        .map(|frame| frame.walkers[1].at - frame.walkers[0].at);
    let first_aside = gaps.clone().find(|gap| gap.y.abs() > 0.05).unwrap();
    assert_within(first_aside.x, 2.5..=8.0, "distance at the first step aside");
    assert_within(
        gaps.map(|gap| gap.length()).fold(f64::MAX, f64::min),
        0.45..=1.2,
        "distance on passing",
    );
    for (_, from, to) in film.strides() {
        assert!(to.speed > 0.75 * to.free_speed, "{to:?}");
        assert!(
            wrap_angle((to.heading - from.heading).into()).abs() < 0.15,
            "{from:?} {to:?}"
        );
    }
}

#[test]
fn nobody_trembles_in_a_jam() {
    let film = Film::of(&shipped("validation/opening-0.8"), 60.0);
    let reversals = film
        .tracks
        .values()
        .flat_map(|track| track.windows(3))
        .map(|three| {
            let (first, second) = (three[1].1.at - three[0].1.at, three[2].1.at - three[1].1.at);
            f64::from(first.dot(second) < 0.0 && first.length().min(second.length()) > 0.005)
        });
    assert_within(
        100.0 * mean(reversals),
        0.0..=0.2,
        "percentage of strides that reverse",
    );
}

#[test]
fn a_crowd_behind_a_thin_wall_does_not_slow_anybody() {
    let text = room(30.0, 4.0)
        + &wall([0.0, 0.8, 30.0, 0.85])
        + &person(2.0, 0.4, "to = 'east'\nspeed = 1.3")
        + &table(
            "crowd",
            [1.0, 0.9, 29.0, 2.0],
            "count = 120\nto = 'west'\ndelay_s = 100",
        );
    let film = Film::of(&scene(&text), 15.0);
    assert_within(
        mean(
            film.tracks[&1]
                .iter()
                .skip(1)
                .map(|(_, walker)| walker.speed.into()),
        ),
        1.27..=1.31,
        "speed",
    );
}

#[test]
fn people_go_round_a_knot_that_is_about_to_form() {
    let mut text = format!("floor = {}\n", rectangle([-12.0, -12.0, 12.0, 12.0]));
    for k in 0..48 {
        let (y, x) = (f64::from(k) * std::f64::consts::TAU / 48.0).sin_cos();
        let [x, y] = [9.0 * x, 9.0 * y];
        text += &table(
            "goal",
            [-x - 0.25, -y - 0.25, 0.25 - x, 0.25 - y],
            &format!("name = 'opposite {k}'"),
        );
        text += &person(x, y, &format!("to = 'opposite {k}'"));
    }
    let film = Film::of(&scene(&text), 40.0);
    film.clearing_s();
    let in_the_middle = |frame: &Snapshot| {
        frame
            .walkers
            .iter()
            .filter(|walker| walker.at.to_vector().length() < 1.5)
            .count()
    };
    assert_within(
        film.frames.iter().map(in_the_middle).max().unwrap() as f64,
        0.0..=20.0,
        "most in the middle",
    );
}
