//! Desks and shops, fixed and on models, and the queues before them.

use crowdtable::internals::scene::PlaceId;

use crate::support::*;

/// 4 by 1 m, with its front along its lower edge.
fn desk(keys: &str) -> String {
    piece(
        "desk",
        [4.0, 1.0],
        &format!("role = 'stop'\nheight_mm = 11\n{keys}"),
    )
}

fn party(count: usize, keys: &str) -> String {
    table(
        "crowd",
        [1.0, 1.0, 6.0, 7.0],
        &format!("count = {count}\nto = 'east'\nvia = 'desk'\n{keys}"),
    )
}

/// The ids in the order in which they got to `x`.
fn order_at(film: &Film, x: f64) -> Vec<u32> {
    film.crossings(x)
        .iter()
        .map(|(_, walker)| walker.id)
        .collect()
}

fn queueing(frame: &Snapshot) -> Vec<Walker> {
    frame
        .walkers
        .iter()
        .copied()
        .filter(|walker| walker.waits_at.is_some())
        .collect()
}

#[test]
fn those_who_come_one_by_one_are_served_in_that_order_from_whichever_side_they_come() {
    let people: String = (0..10)
        .map(|k| {
            person(
                [2.0, 24.0][k % 2],
                4.0,
                &format!(
                    "start_s = {}\nto = 'east'\nvia = 'desk'\nspeed = 1.3",
                    4 * k
                ),
            )
        })
        .collect();
    let film = Film::of(
        &scene(&(room(36.0, 14.0) + &desk("dwell_s = 14\nserves = 1\nat = [13, 12, 0]") + &people)),
        260.0,
    );
    film.clearing_s();
    assert_eq!(order_at(&film, 34.0), (1..=10).collect::<Vec<_>>());
}

#[test]
fn a_long_queue_stands_in_a_line_that_folds_and_keeps_out_of_walls_and_doors() {
    let text =
        room(22.0, 8.0) + &desk("dwell_s = 200\nserves = 1\nat = [12, 7.5, 0]") + &party(30, "");
    let film = Film::of(&scene(&text), 60.0);
    let (frame, service) = (film.last(), &film.last().services[0]);
    assert_eq!((service.queue, queueing(frame).len()), (29, 30));
    let line = &service.lines[0];
    let off_line = |walker: &Walker| {
        line.iter()
            .map(|at| at.distance_to(walker.at))
            .fold(f64::MAX, f64::min)
    };
    assert_eq!(
        frame
            .walkers
            .iter()
            .filter(|walker| off_line(walker) > 0.5)
            .count(),
        1
    );
    let rows = Bounds::from_points(line);
    assert!(
        (2.0..4.5).contains(&rows.width()) && rows.min.y > 0.6,
        "{rows:?}"
    );
    let apart = |a: &Walker| {
        frame
            .walkers
            .iter()
            .all(|b| a.id == b.id || a.at.distance_to(b.at) > 0.4)
    };
    assert!(
        frame
            .walkers
            .iter()
            .all(|walker| apart(walker) && walker.speed < 0.05)
    );
}

#[test]
fn a_drawn_queue_is_followed_round_a_corner_whichever_end_it_is_drawn_from() {
    for drawn in ["[[11, 7], [11, 3], [18, 3]]", "[[18, 3], [11, 3], [11, 7]]"] {
        let stop = table(
            "stop",
            [10.0, 7.0, 12.0, 8.0],
            &format!("name = 'desk'\ndwell_s = 200\nserves = 1\nqueue = {drawn}"),
        );
        let film = Film::of(&scene(&(room(22.0, 8.0) + &stop + &party(14, ""))), 50.0);
        let is_on_it = |walker: &&Walker| {
            (walker.at.x - 11.0).abs() < 0.35 || (walker.at.y - 3.0).abs() < 0.35
        };
        assert_eq!(film.last().walkers.iter().filter(is_on_it).count(), 14);
        assert!(film.last().walkers.iter().any(|walker| walker.at.x > 15.0));
    }
}

#[test]
fn a_queue_keeps_its_order_when_its_desk_is_carried_round_a_wall() {
    let text = room(36.0, 12.0)
        + &wall([17.0, 3.0, 17.3, 12.0])
        + &desk("dwell_s = 12\nserves = 1\nat = [10, 10, 0]")
        + &party(8, "");
    let carried = hand(20.0, "desk", None) + &hand(23.0, "desk", Some([24.0, 10.0, 0.0]));
    let [still, moved] = [text.clone(), text + &carried].map(|text| Film::of(&scene(&text), 220.0));
    moved.clearing_s();
    assert_eq!(order_at(&moved, 34.0), order_at(&still, 34.0));
    let waiting = queueing(moved.at(60.0));
    assert!(
        waiting.len() >= 4
            && waiting
                .iter()
                .all(|walker| (walker.at.x - 24.0).abs() < 1.5)
    );
}

#[test]
fn people_give_up_on_a_desk_that_is_taken_away_for_good() {
    let text =
        room(30.0, 12.0) + &desk("dwell_s = 100\nserves = 1\nat = [10, 10, 0]") + &party(6, "");
    let film = Film::of(&scene(&(text + &hand(20.0, "desk", None))), 160.0);
    assert_eq!(
        (film.at(28.0).counts.arrived, film.at(60.0).counts.arrived),
        (0, 5)
    );
}

#[test]
fn passers_by_cross_a_queue_that_spans_their_way() {
    let stop = table(
        "stop",
        [10.0, 5.0, 12.0, 6.0],
        "name = 'desk'\ndwell_s = 500\nserves = 1\nqueue = [[11, 5], [11, 0.3]]",
    );
    let passers = table(
        "entrance",
        [1.0, 1.0, 3.0, 4.0],
        "name = 'in'\nto = 'east'\nper_minute = 30\nstart_s = 30\nend_s = 90",
    );
    let film = Film::of(
        &scene(
            &(room(22.0, 6.0) + &wall([9.5, 5.0, 10.0, 6.0]) + &stop + &passers + &party(8, "")),
        ),
        115.0,
    );
    assert!(film.last().counts.arrived > 20);
    assert_eq!(
        (film.last().counts.walking, film.last().services[0].queue),
        (8, 7)
    );
}

#[test]
fn people_choose_among_desks_by_the_wait_and_a_group_stays_together() {
    let desks = desk("dwell_s = 10\nserves = 1\nat = [9, 11, 0]\ncopies_at = [[21, 11, 0]]");
    let film = Film::of(&scene(&(room(30.0, 12.0) + &desks + &party(24, ""))), 400.0);
    assert_within(film.clearing_s(), 135.0..=185.0, "two desks' time");

    let families = "[[population]]\nname = 'families'\ngroup = 3\n".to_owned()
        + &party(18, "population = 'families'");
    let film = Film::of(&scene(&(room(30.0, 12.0) + &desks + &families)), 400.0);
    let served_at = |id: u32| {
        film.tracks[&id]
            .iter()
            .find(|(_, me)| me.at.y > 9.6 && me.waits_at.is_some() && me.speed < 0.05)
            .map(|(time_s, me)| (*time_s, me.at.x > 15.0))
            .unwrap()
    };
    for first in (1..=16).step_by(3) {
        let family = [first, first + 1, first + 2].map(served_at);
        assert!(
            family
                .iter()
                .all(|member| member.1 == family[0].1 && (member.0 - family[0].0).abs() < 30.0),
            "{family:?}"
        );
    }
}

#[test]
fn a_shop_holds_people_unseen_and_empties_in_an_alarm() {
    let shop = piece(
        "desk",
        [4.0, 3.0],
        "role = 'stop'\ninside = true\ndwell_s = 40\nfront_mm = [[-6, -15], [6, -15]]\nat = [14, 8, 0]",
    );
    let text = room(30.0, 12.0) + &shop + &party(20, "");
    let film = Film::of(&scene(&text), 200.0);
    let (frame, service) = (film.at(35.0), &film.at(35.0).services[0]);
    assert_eq!(
        (service.inside, service.queue),
        (Some(12), 8),
        "it has 12 m²"
    );
    assert_eq!((frame.walkers.len(), frame.counts.walking), (8, 20));
    assert_within(film.clearing_s(), 100.0..=135.0, "two fillings");
    let alarmed = Film::of(&scene(&(text + "[preset]\nalarm_s = 25")), 200.0);
    assert_within(alarmed.clearing_s(), 38.0..=50.0, "with an alarm");
}

#[test]
fn one_model_is_a_stations_way_in_and_way_out_and_nobody_walks_through_it() {
    let station = "[[piece]]\nname = 'station'\nmarker = 1\nmarker_mm = 10\nsize_m = [8, 4]\nat = [15, 6, 90]
        [[piece.part]]\nname = 'trains'\nrole = 'goal'\nfront_m = [[-1, 2], [1, 2]]
        [[piece.part]]\nrole = 'entrance'\nfront_m = [[1, -2], [-1, -2]]\nper_minute = 40\nend_s = 40\nto = 'trains'";
    let film = Film::of(&scene(&(room(30.0, 12.0) + station)), 90.0);
    film.clearing_s();
    assert!(film.tracks.len() > 15);
    for track in film.tracks.values() {
        let [first, last] = [track[0].1.at, track[track.len() - 1].1.at];
        assert!(
            (17.1..18.4).contains(&first.x)
                && (12.4..13.0).contains(&last.x)
                && (last.y - 6.0).abs() < 1.4,
            "{first:?} {last:?}"
        );
        assert!(
            track
                .iter()
                .all(|(_, me)| (me.at.x - 15.0).abs() > 2.0 || (me.at.y - 6.0).abs() > 4.0)
        );
    }
}

#[test]
fn stops_in_any_order_are_each_visited_once_and_a_share_is_the_same_people_in_every_layout() {
    let visits = |shift: f64| {
        let stops: String = [("a", 6.0, 1.0), ("b", 12.0, 1.0), ("c", 18.0, 0.5)]
            .iter()
            .map(|(name, x, share)| {
                table(
                    "stop",
                    [x + shift, 8.0, x + shift + 3.0, 12.0],
                    &format!("name = '{name}'\ndwell_s = 4\nshare = {share}"),
                )
            })
            .collect();
        let people = table(
            "entrance",
            [11.0, 0.0, 16.0, 2.0],
            "name = 'in'\nper_minute = 30\nend_s = 120\nto = 'east'\nvia = ['a', 'b', 'c']\nany_order = true",
        );
        let film = Film::of(&scene(&(room(30.0, 12.0) + &stops + &people)), 220.0);
        film.clearing_s();
        let of = |track: &Vec<(f64, Walker)>| {
            let mut stops: Vec<_> = track.iter().filter_map(|(_, me)| me.waits_at).collect();
            stops.dedup();
            stops
        };
        film.tracks.values().map(of).collect::<Vec<_>>()
    };
    let (here, there) = (visits(0.0), visits(2.0));
    let sees_c = |stops: &Vec<PlaceId>| stops.contains(&PlaceId::Stop(2));
    assert!(
        here.iter()
            .all(|stops| stops.len() == 2 + usize::from(sees_c(stops)))
    );
    assert!(here.iter().map(sees_c).eq(there.iter().map(sees_c)));
    assert_within(
        here.iter().filter(|stops| sees_c(stops)).count() as f64 / here.len() as f64,
        0.35..=0.65,
        "the share",
    );
    assert!(
        here.iter()
            .map(|stops| stops[0])
            .collect::<std::collections::HashSet<_>>()
            .len()
            > 1
    );
}

#[test]
fn every_walking_model_gets_through_a_queue() {
    for model in model_names() {
        let text = room(24.0, 10.0)
            + &desk("dwell_s = 4\nserves = 2\nat = [12, 9, 0]")
            + &party(10, "")
            + &format!("[walking]\nmodel = '{model}'");
        println!("{model}");
        assert_within(
            Film::of(&scene(&text), 150.0).clearing_s(),
            30.0..=110.0,
            model,
        );
    }
}
