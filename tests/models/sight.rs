use crate::support::*;

#[test]
fn walkers_go_round_the_block_by_the_corner_nearest_the_goal() {
    let mut scene = paper("sight-block");
    scene.entrances[0].arrivals.end_s = 30.0;
    let block = scene.footprint(&scene.layout.pieces[0]).outline;
    let tracks = tracks(&scene, 1, 90.0);
    for track in tracks.values() {
        assert!(track.iter().all(|walker| !block.contains(walker.at)));
        assert!(
            track.last().unwrap().at.x > 34.5 && track.len() < 1200,
            "{:?}",
            track.last()
        );
    }
    // Of the corners seen from the west, the southern one is nearest the goal.
    let corner = Point::new(21.77, 11.16);
    let rounds = |track: &&Vec<Walker>| {
        track
            .iter()
            .any(|walker| (walker.at - corner).length() < 1.2)
    };
    assert!(tracks.len() >= 29 && tracks.values().all(|track| rounds(&track)));
}

#[test]
fn only_walls_that_face_the_walker_and_people_in_the_open_ahead_are_noticed() {
    let standing = |at| person(at, "east", "delay_s = 100");
    let text = person([5.0, 5.0], "east", "")
        + &standing([8.0, 6.5])
        + &standing([8.0, 3.5])
        + &standing([3.5, 5.0])
        + &standing([12.0, 5.0])
        + &area("obstacle", [7.0, 5.5, 7.2, 8.0], "");
    let seen = run(&hall("sight", &text), 1, 0.1, |_| {})
        .explain(1)
        .unwrap();
    assert_eq!(
        seen.noticed,
        [3],
        "2 is behind the wall, 4 behind the walker, 5 too far"
    );
    let has_side = |x: f64| {
        (seen.walls.iter().flatten())
            .filter(|end| (end.x - x).abs() < 0.01)
            .count()
            >= 2
    };
    assert!(has_side(7.0) && !has_side(7.2));
}

#[test]
fn the_step_is_to_the_side_that_the_sine_gives() {
    // The other comes from the walker's left and then from its right.
    for (from_y, goal_y, doing, sign) in [
        (7.0, 0.0, "stepping right", -1.0),
        (3.0, 9.5, "stepping left", 1.0),
    ] {
        let text = person([5.0, 5.0], "east", "")
            + &person([7.2, from_y], "across", "")
            + &area("goal", [6.0, goal_y, 9.0, goal_y + 0.5], "name = 'across'");
        let mut said = Vec::new();
        let simulation = run(
            &with(hall("sight", &text), "give_room", false),
            1,
            0.3,
            |simulation| said.push(simulation.explain(1).unwrap().doing),
        );
        assert_eq!(said[0], doing);
        assert!((simulation.snapshot().walkers[0].at.y - 5.0) * sign > 0.01);
    }
}

#[test]
fn head_on_the_side_is_chance() {
    let scene = hall(
        "sight",
        &(person([5.0, 5.0], "east", "") + &person([7.5, 5.0], "west", "")),
    );
    let scene = with(scene, "give_room", false);
    let goes_left = |&seed: &u64| run(&scene, seed, 0.05, |_| {}).snapshot().walkers[0].at.y > 5.0;
    assert_between(
        (0..20).filter(goes_left).count() as f64,
        [4.0, 16.0],
        "lefts of 20",
    );
}
