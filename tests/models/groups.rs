use std::sync::LazyLock;

use crate::support::*;

static PLATFORM: LazyLock<Vec<Passage>> = LazyLock::new(|| (1..=2).flat_map(platform).collect());

fn most_groups(hold: impl Fn(&Passage) -> bool) {
    let count = PLATFORM.iter().filter(|passage| hold(passage)).count();
    assert!(count >= 6, "{count} of {PLATFORM:#?}", PLATFORM = *PLATFORM);
}

#[test]
fn on_the_platform_groups_squeeze() {
    most_groups(|passage| passage.narrowest_m < 1.5);
}

#[test]
fn on_the_platform_groups_split_round_obstacles() {
    most_groups(|passage| passage.splits > 0);
}

#[test]
fn on_the_platform_groups_regain_their_shape() {
    most_groups(|passage| passage.worst_m > 1.0 && passage.at_end_m < 0.3);
}

fn party(keys: &str) -> String {
    person([3.0, 5.0], "east", "population = 'party'")
        + &format!("[[population]]\nname = 'party'\n{keys}\n")
}

#[test]
fn any_shape_is_kept_and_turned_with_the_leader_in_every_model() {
    let shape = [
        [0.0, 0.0],
        [-1.0, 1.0],
        [-1.0, -1.0],
        [-2.0, 2.0],
        [-2.5, 0.0],
    ];
    for model in model_names() {
        let text = party(&format!("group = {shape:?}"))
            .replace("[3.0, 5.0]", "[16.0, 5.0]")
            .replace("east", "west");
        let simulation = run(&hall(model, &text), 1, 9.0, |_| {});
        let walkers = simulation.snapshot().walkers;
        for (walker, [ahead, left]) in walkers.iter().zip(shape) {
            let astray = (walker.at - walkers[0].at + Vector::new(ahead, left)).length();
            assert!(astray < 0.35, "{model}: {} is {astray} m astray", walker.id);
        }
        assert_between(walkers[0].speed.into(), [1.0, 1.2], "the speed of five");
        assert_eq!(simulation.explain(2).unwrap().aim.unwrap().1, "slot");
    }
}

#[test]
fn a_group_that_never_splits_passes_a_pillar_on_one_side() {
    for model in ["headway", "formation"] {
        let splits = |never_split: bool, y: f64| {
            let pillar = area("obstacle", [9.9, y - 0.1, 10.1, y + 0.1], "");
            let text = party(&format!(
                "group = 3\nspacing_m = 1.2\nnever_split = {never_split}"
            ));
            let tracks = tracks(&hall(model, &(text + &pillar)), 1, 30.0);
            assert!(
                tracks
                    .values()
                    .all(|track| track.last().unwrap().at.x > 19.0)
            );
            passes_between(&tracks.values().collect::<Vec<_>>(), Point::new(10.0, y))
        };
        assert!(splits(false, 5.6), "{model}");
        for y in [4.2, 4.6, 5.0, 5.3, 5.6, 6.1] {
            assert!(!splits(true, y), "{model}, the pillar at {y}");
        }
    }
}

#[test]
fn in_the_default_model_a_group_files_through_a_door_and_forms_again() {
    let walls =
        area("obstacle", [8.0, 0.0, 8.3, 4.5], "") + &area("obstacle", [8.0, 5.5, 8.3, 10.0], "");
    let tracks = tracks(&hall("headway", &(party("group = 3") + &walls)), 1, 30.0);
    let last = tracks[&1].len() - 10;
    for (id, left) in [(2, 0.75), (3, -0.75)] {
        let astray = (tracks[&id][last].at - tracks[&1][last].at - Vector::new(0.0, left)).length();
        assert_between(astray, [0.0, 0.45], "the distance from the slot");
    }
}

#[test]
fn outsiders_go_round_a_group_rather_than_through_it() {
    let cuts_through = |centroid: f64, y: f64| {
        let text = party("group = 2\nspacing_m = 1.5") + &person([17.0, y], "west", "");
        let tracks = tracks(
            &with(hall("formation", &text), "centroid", centroid),
            1,
            10.0,
        );
        let step = (0..)
            .find(|&step| tracks[&3][step].at.x < tracks[&1][step].at.x)
            .unwrap();
        (tracks[&1][step].at.y..tracks[&2][step].at.y).contains(&tracks[&3][step].at.y)
    };
    let count = |centroid| {
        (0..14)
            .filter(|&lane| cuts_through(centroid, 5.1 + f64::from(lane) / 10.0))
            .count()
    };
    let (without, with) = (count(0.0), count(1.0));
    println!("{without} of 14 cut through without the centroid, {with} with it");
    assert!(with < without, "{with} and {without}");
}

#[test]
fn shares_are_of_people_and_the_entrance_keeps_its_rate() {
    let keys = "name = 'door'\nper_minute = 120\narrivals = 'even'\nto = 'east'\npopulation = { adults = 3, threes = 1 }";
    let text = area("entrance", [1.0, 1.0, 3.0, 9.0], keys)
        + "[[population]]\nname = 'threes'\ngroup = 3\nradius_m = 0.25";
    let tracks = tracks(&hall("headway", &text), 1, 300.0);
    let grouped = tracks
        .values()
        .filter(|track| track[0].radius == 0.25)
        .count();
    assert_between(tracks.len() as f64, [597.0, 603.0], "those who entered");
    assert_between(grouped as f64 / 600.0, [0.18, 0.32], "the share in groups");
    assert_eq!(grouped % 3, 0);
}
