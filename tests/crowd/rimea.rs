use crate::support::*;

fn film(name: &str) -> Film {
    Film::of(&shipped(&format!("rimea/{name}")), 600.0)
}

#[test]
fn test_1_a_corridor_takes_its_time() {
    assert_within(film("01-corridor").clearing_s(), 26.0..=34.0, "RiMEA 1");
}

#[test]
fn test_4_speed_falls_with_density() {
    let film = Film::of(&shipped("rimea/04-density"), 10.0);
    let speeds: [f64; 7] = std::array::from_fn(|corridor| {
        let measured = film.strides().filter(|(time_s, _, walker)| {
            *time_s > 4.0
                && (20.0..30.0).contains(&walker.at.x)
                && (walker.at.y / 5.0) as usize == corridor
        });
        mean(measured.map(|(_, from, to)| (to.at.x - from.at.x) / FRAME_S))
    });
    println!("RiMEA 4: {speeds:.2?}");
    assert!(speeds.is_sorted_by(|a, b| a > b), "{speeds:?}");
    assert!(speeds[0] > 1.2 && speeds[6] < 0.3, "{speeds:?}");
}

#[test]
fn test_5_everybody_starts_on_time() {
    let film = film("05-delays");
    assert_eq!(film.tracks.len(), 10);
    for (id, track) in &film.tracks {
        let (moved_s, _) = track.iter().find(|(_, walker)| walker.speed > 0.1).unwrap();
        assert_within(
            moved_s - 10.0 * f64::from(*id),
            0.0..=0.3,
            "RiMEA 5, lateness",
        );
    }
}

#[test]
fn test_6_nobody_cuts_through_a_corner() {
    assert_eq!(film("06-corner").last().counts.arrived, 20);
}

#[test]
fn test_7_speeds_follow_their_distribution() {
    let speeds: Vec<f64> = film("07-speeds")
        .at(5.0)
        .walkers
        .iter()
        .map(|walker| walker.speed.into())
        .collect();
    let average = mean(speeds.clone());
    let deviation = mean(speeds.iter().map(|speed| (speed - average).powi(2))).sqrt();
    assert_within(average, 1.15..=1.35, "RiMEA 7, mean");
    assert_within(deviation, 0.18..=0.32, "RiMEA 7, deviation");
}

#[test]
fn test_9_half_the_doors_take_twice_the_time() {
    let [two, four] = ["09-two-doors", "09-four-doors"].map(|name| film(name).clearing_s());
    assert_within(
        two / four,
        1.8..=2.2,
        &format!("RiMEA 9, {two} s over {four} s"),
    );
}

#[test]
fn test_10_everybody_uses_the_exit_that_they_were_given() {
    let film = film("10-assigned-exits");
    assert_eq!(film.last().counts.arrived, 23);
    for track in film.tracks.values() {
        let (first, last) = (track[0].1.at, track.last().unwrap().1.at);
        assert!(if first.x < 12.0 {
            last.x < 0.0
        } else {
            last.x > 18.0
        });
    }
}

#[test]
fn test_11_some_take_the_farther_exit() {
    let film = film("11-two-exits");
    film.clearing_s();
    assert_within(
        film.heading_for(1) as f64,
        100.0..=499.0,
        "RiMEA 11, by the farther exit",
    );
}

#[test]
fn test_12_a_passage_is_slower_when_long_or_narrow() {
    let [long, short, narrow, wide] = ["long", "short", "narrow", "wide"]
        .map(|name| film(&format!("12-{name}-passage")).flow(10.1));
    println!("RiMEA 12: long {long:.2}, short {short:.2}, narrow {narrow:.2}, wide {wide:.2}");
    assert!(long < short && narrow < short && short < wide);
}

#[test]
fn test_15_a_corner_takes_between_the_two_straights() {
    let [short, corner, long] = ["short-straight", "corner", "long-straight"]
        .map(|name| film(&format!("15-{name}")).clearing_s());
    assert_within(
        corner,
        short..=long,
        &format!("RiMEA 15, between {short} and {long}"),
    );
}

#[test]
fn tests_2_and_3_a_stair_takes_its_time() {
    for name in ["02-stair-up", "03-stair-down"] {
        let film = film(name);
        let on_steps = film
            .rides(0)
            .filter(|(_, walker)| 0.0 < walker.elevation_m && walker.elevation_m < 5.0);
        assert_within(on_steps.count() as f64 * FRAME_S, 17.1..=17.5, name);
    }
}

#[test]
fn test_8_quicker_people_clear_three_storeys_sooner() {
    let times = [0.75, 1.0, 1.25, 1.5].map(|speed| {
        let text = std::fs::read_to_string(shipped_path("rimea/08-three-storeys")).unwrap();
        let text = format!("{text}\n[[population]]\nname = 'adults'\nspeed = {speed}");
        Film::of(&Scene::parse(&text, "8.toml".as_ref()).unwrap(), 600.0).clearing_s()
    });
    println!("RiMEA 8: {times:.0?}");
    assert!(times.is_sorted_by(|a, b| a > b), "{times:?}");
}

#[test]
fn test_13_speeds_on_a_stair_lie_in_the_band_for_their_density() {
    let film = film("13-stair-density");
    for (density, band) in [(0.6, 0.66..=1.12), (1.0, 0.55..=0.89), (1.5, 0.48..=0.73)] {
        let is_at = |walker: &Walker| {
            (0.3..2.7).contains(&walker.elevation_m)
                && walker
                    .ride
                    .is_some_and(|ride| (ride.density - density).abs() < 0.2)
        };
        let speeds = film
            .rides(0)
            .filter(|(_, walker)| is_at(walker))
            .map(|(_, walker)| walker.speed.into());
        assert_within(mean(speeds), band, &format!("RiMEA 13 at {density}"));
    }
}

#[test]
fn test_14_some_take_the_stairs_and_some_the_level_way() {
    let film = film("14-route-choice");
    assert_eq!(film.last().counts.arrived, 20);
    assert_within(
        film.boardings(0).len() as f64,
        8.0..=19.0,
        "RiMEA 14, by the stairs",
    );
}
