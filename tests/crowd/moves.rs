use crate::support::*;
use crowdtable::internals::scene::{CopyId, PieceId};

fn under(scene: &Scene, [x, y, degrees]: [f64; 3], frame: &Snapshot) -> usize {
    let foot = scene.footprint(&Placed {
        piece: PieceId(0),
        copy: CopyId(0),
        pose: Pose::new(x, y, degrees.to_radians()),
    });
    frame
        .walkers
        .iter()
        .filter(|walker| foot.contains(walker.at))
        .count()
}

#[test]
fn a_model_put_on_a_crowd_moves_it_out_gently() {
    let places = [
        ([4.0, 3.0], [7.0, 5.0, 30.0]),
        ([7.0, 6.0], [7.0, 5.0, 10.0]),
        ([4.0, 4.0], [7.0, 2.1, 0.0]),
        ([5.0, 4.0], [7.0, 0.5, 20.0]),
    ];
    for (size, pose) in places {
        let scene = scene(
            &(room(30.0, 10.0)
                + &crowd([2.0, 0.0, 10.0, 10.0], 200, "east")
                + &piece("block", size, "")
                + &hand(1.0, "block", Some(pose))),
        );
        let film = Film::of(&scene, 120.0);
        assert!(under(&scene, pose, film.at(1.0)) > 10);
        assert!(
            film.frames[40..]
                .iter()
                .all(|frame| under(&scene, pose, frame) == 0),
            "{pose:?}"
        );
        assert!(film.strides().all(|(_, _, walker)| walker.speed < 3.5));
        assert_within(
            film.overlap_share() * 100.0,
            0.0..=0.05,
            "percentage overlapping",
        );
        film.clearing_s();
    }
}

#[test]
fn a_model_across_a_wall_moves_nobody_through_it() {
    let text = room(20.0, 8.0)
        + &wall([0.0, 4.0, 20.0, 4.05])
        + &crowd([8.0, 3.0, 12.0, 4.0], 10, "east")
        + &piece("block", [8.0, 4.3], "")
        + &hand(0.0, "block", Some([10.0, 2.15, 0.0]));
    let film = Film::of(&scene(&text), 20.0);
    assert!(
        film.endings()
            .all(|walker| walker.at.y < 4.0 && (walker.at.x - 10.0).abs() > 4.0)
    );
}

#[test]
fn people_with_no_route_wait_and_go_on_when_it_opens() {
    let text = room(24.0, 6.0)
        + &crowd([2.0, 1.0, 6.0, 5.0], 30, "east")
        + &piece("bar", [0.2, 8.0], "")
        + &hand(1.0, "bar", Some([14.0, 3.0, 10.0]))
        + &hand(20.0, "bar", None);
    let film = Film::of(&scene(&text), 60.0);
    assert_eq!(film.at(19.0).counts.cut_off, 30);
    assert!(
        film.at(19.0)
            .walkers
            .iter()
            .all(|walker| walker.cut_off && walker.speed < 0.01)
    );
    assert_eq!(film.at(21.0).counts.cut_off, 0);
    film.clearing_s();
}

#[test]
fn a_model_that_sweeps_people_against_a_wall_leaves_nobody_under_it() {
    let sweep: String = (0..=80)
        .map(|k| {
            hand(
                f64::from(k) / 20.0,
                "plough",
                Some([10.0, 9.0 - f64::from(k) * 0.099, 0.0]),
            )
        })
        .collect();
    let standing = table(
        "crowd",
        [8.0, 0.0, 12.0, 6.0],
        "count = 40\nto = 'east'\ndelay_s = 12",
    );
    let scene = scene(&(room(20.0, 10.0) + &standing + &piece("plough", [5.0, 2.0], "") + &sweep));
    let film = Film::of(&scene, 60.0);
    assert_eq!(under(&scene, [10.0, 1.08, 0.0], film.at(8.0)), 0);
    film.clearing_s();
}

#[test]
fn people_whose_spot_is_under_a_model_enter_beside_it() {
    let scene = scene(
        &(room(20.0, 8.0)
            + &person(5.0, 4.0, "to = 'east'\nstart_s = 2")
            + &piece("block", [4.0, 4.0], "at = [5, 4]")),
    );
    let film = Film::of(&scene, 30.0);
    assert!(
        film.frames
            .iter()
            .all(|frame| under(&scene, [5.0, 4.0, 0.0], frame) == 0)
    );
    assert_eq!(film.last().counts.arrived, 1);
}

#[test]
fn a_room_that_is_wholly_covered_keeps_its_people() {
    let text = room(10.0, 4.0)
        + &crowd([1.0, 0.0, 4.0, 4.0], 10, "east")
        + &piece("lid", [14.0, 8.0], "")
        + &hand(1.0, "lid", Some([5.0, 2.0, 0.0]))
        + &hand(5.0, "lid", None);
    let film = Film::of(&scene(&text), 30.0);
    assert_eq!(film.at(4.0).counts.cut_off, 10);
    film.clearing_s();
}

fn door_and_goals(moves: &str) -> Scene {
    scene(
        &(format!("floor = {}\n", rectangle([0.0, 0.0, 40.0, 20.0]))
            + &piece(
                "door",
                [2.0, 3.0],
                "role = 'entrance'\nper_minute = 60\narrivals = 'even'\nat = [3, 10, 30]",
            )
            + &piece("shop", [2.0, 2.0], "role = 'goal'")
            + &piece("train", [2.0, 2.0], "role = 'goal'")
            + moves),
    )
}

#[test]
fn an_entrance_waits_for_a_goal_and_stops_when_it_is_taken_off() {
    let film = Film::of(
        &door_and_goals(
            &(hand(10.0, "train", Some([35.0, 10.0, 0.0])) + &hand(30.0, "door", None)),
        ),
        90.0,
    );
    assert_eq!(film.at(9.0).counts, Counts::default());
    assert!(film.at(9.0).queues[0].lacks_goal && !film.at(11.0).queues[0].lacks_goal);
    assert!(film.at(31.0).queues.is_empty());
    assert_within(
        film.heading_for(1) as f64,
        19.0..=21.0,
        "people for the train",
    );
    assert_eq!(film.heading_for(0), 0);
    film.clearing_s();
}

#[test]
fn people_follow_a_moved_goal_and_give_up_one_that_stays_away() {
    let moves = hand(0.0, "shop", Some([35.0, 3.0, 0.0]))
        + &hand(8.0, "shop", Some([35.0, 17.0, 0.0]))
        + &hand(35.0, "train", Some([20.0, 2.0, 0.0]))
        + &hand(35.0, "shop", None)
        + &hand(35.0, "door", None);
    let film = Film::of(&door_and_goals(&moves), 90.0);
    assert!(
        film.endings()
            .filter(|walker| walker.goal == GoalId(0))
            .all(|walker| walker.at.y > 15.0)
    );
    assert!(film.heading_for(0) > 3 && film.heading_for(1) > 3);
    assert_eq!(film.at(38.0).counts.cut_off, film.at(38.0).counts.walking);
    film.clearing_s();
}

#[test]
fn copies_of_a_goal_and_of_an_entrance_all_work() {
    let mut scene = door_and_goals("");
    let kept = scene
        .layout
        .pieces
        .iter()
        .filter(|placed| placed.piece != PieceId(1));
    let more = [(0, 37.0, 10.0), (1, 10.0, 3.0), (1, 30.0, 17.0)]
        .map(|(piece, x, y)| (PieceId(piece), Pose::new(x, y, 0.0)));
    scene.layout = Layout::numbered(kept.map(|placed| (placed.piece, placed.pose)).chain(more));
    let film = Film::of(&scene, 30.0);
    assert_within(film.last().counts.entered as f64, 58.0..=60.0, "entered");
    assert!(film.last().counts.arrived > 40);
    assert!(film.crossings(20.0).is_empty());
}
