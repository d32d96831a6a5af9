use crate::support::*;

/// How long each person stood still inside `area`.
fn seconds_standing(film: &Film, area: &Polygon<SiteM>) -> Vec<f64> {
    let stands = |(_, walker): &&(f64, Walker)| area.contains(walker.at) && walker.speed < 0.3;
    film.tracks
        .values()
        .map(|track| track.iter().filter(stands).count() as f64 * FRAME_S)
        .collect()
}

#[test]
fn people_call_at_their_stops_in_order_and_dwell() {
    let text = room(30.0, 12.0)
        + &table(
            "stop",
            [20.0, 8.0, 24.0, 12.0],
            "name = 'shop'\ndwell_s = 10",
        )
        + &table(
            "stop",
            [8.0, 0.0, 12.0, 4.0],
            "name = 'bench'\ndwell_s = [20, 30]",
        )
        + &table(
            "crowd",
            [1.0, 4.0, 4.0, 8.0],
            "count = 8\nvia = ['shop', 'bench']\nto = 'east'",
        );
    let scene = scene(&text);
    let film = Film::of(&scene, 150.0);
    film.clearing_s();
    assert_within(
        mean(seconds_standing(
            &film,
            scene.stops[0].location.outline().unwrap(),
        )),
        6.0..=10.5,
        "standing in the shop",
    );
    assert_within(
        mean(seconds_standing(
            &film,
            scene.stops[1].location.outline().unwrap(),
        )),
        18.0..=28.0,
        "standing at the bench",
    );
    for track in film.tracks.values() {
        let first_in = |stop: usize| {
            track.iter().position(|(_, walker)| {
                scene.stops[stop]
                    .location
                    .outline()
                    .unwrap()
                    .contains(walker.at)
            })
        };
        assert!(first_in(0).unwrap() < first_in(1).unwrap());
    }
}

#[test]
fn a_counter_serves_so_many_at_a_time_while_the_rest_queue() {
    for serves in [1, 2] {
        let text = room(24.0, 10.0)
            + &table(
                "stop",
                [12.0, 9.0, 13.5, 10.0],
                &format!("name = 'counter'\ndwell_s = 8\nserves = {serves}"),
            )
            + &table(
                "crowd",
                [1.0, 2.0, 6.0, 8.0],
                "count = 20\nvia = 'counter'\nto = 'east'",
            );
        let film = Film::of(&scene(&text), 300.0);
        film.clearing_s();
        assert_within(
            f64::from(serves) / film.flow(21.0),
            7.8..=10.5,
            "seconds for each server's customer",
        );
        assert_within(
            mean(
                (30..50)
                    .flat_map(|second| &film.at(second.into()).walkers)
                    .map(|walker| f64::from(walker.speed < 0.3)),
            ),
            0.5..=1.0,
            "share standing",
        );
    }
}

#[test]
fn a_train_spreads_over_the_gates_and_wheelchairs_take_the_wide_one() {
    let mut scene = shipped("validation/ticket-gates");
    scene
        .entrances
        .iter_mut()
        .for_each(|entrance| entrance.arrivals.end_s = 130.0);
    let film = Film::of(&scene, 400.0);
    film.clearing_s();
    let passed = film.crossings(18.5);
    assert_eq!(passed.len(), 240);
    for gate in 5..9 {
        let times: Vec<_> = passed
            .iter()
            .filter(|(_, walker)| walker.at.y as usize == gate)
            .map(|(time_s, _)| time_s)
            .collect();
        assert_within(times.len() as f64, 35.0..=85.0, "people through a gate");
        let mut gaps: Vec<_> = times.windows(2).map(|pair| pair[1] - pair[0]).collect();
        gaps.sort_by(f64::total_cmp);
        assert_within(
            gaps[gaps.len() / 2],
            1.2..=3.0,
            "median seconds between them",
        );
    }
    let wheelchairs: Vec<_> = passed
        .iter()
        .filter(|(_, walker)| walker.radius > 0.3)
        .collect();
    assert!(!wheelchairs.is_empty() && wheelchairs.iter().all(|(_, walker)| walker.at.y > 8.0));
}

#[test]
fn a_gate_that_a_model_covers_is_left_for_another() {
    let gate = |y: f64| {
        table(
            "stop",
            [10.0, y, 11.0, y + 1.0],
            "name = 'gates'\ndwell_s = 1\nserves = 1",
        )
    };
    let text = room(20.0, 10.0)
        + &gate(2.0)
        + &gate(7.0)
        + &piece("lid", [2.0, 2.0], "")
        + &hand(8.0, "lid", Some([10.5, 2.5, 0.0]))
        + &table(
            "crowd",
            [1.0, 0.0, 5.0, 10.0],
            "count = 20\nvia = 'gates'\nto = 'east'",
        );
    assert_within(
        Film::of(&scene(&text), 90.0).clearing_s(),
        30.0..=70.0,
        "cleared after",
    );
}
