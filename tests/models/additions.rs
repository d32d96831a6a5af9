//! What the papers' models must do besides the papers' own experiments.

use predicates::str::contains;

use crate::support::*;

fn papers() -> impl Iterator<Item = &'static str> {
    model_names().filter(|name| !is_validated(name))
}

/// The least gap between two round bodies at any step, and whether all arrive.
fn least_gap_m(scene: &Scene, seconds: f64) -> (f64, bool) {
    let mut least = f64::MAX;
    let simulation = run(scene, 1, seconds, |simulation| {
        let walkers = simulation.snapshot().walkers;
        for (index, a) in walkers.iter().enumerate() {
            let gap = |b: &Walker| a.at.distance_to(b.at) - f64::from(a.radius + b.radius);
            least = walkers[..index].iter().map(gap).fold(least, f64::min);
        }
    });
    (least, simulation.is_over())
}

#[test]
fn in_sight_two_on_a_collision_course_pass_without_touching() {
    for degrees in [30_f64, 60.0, 90.0, 120.0, 150.0, 180.0] {
        let (sin, cos) = degrees.to_radians().sin_cos();
        let goal = |name: &str, [x, y]: [f64; 2]| {
            area(
                "goal",
                [x - 0.3, y - 0.3, x + 0.3, y + 0.3],
                &format!("name = '{name}'"),
            )
        };
        let text =
            "floor = [[-12, -12], [12, -12], [12, 12], [-12, 12]]\n[walking]\nmodel = 'sight'\n"
                .to_owned()
                + &goal("a", [10.0, 0.0])
                + &goal("b", [10.0 * cos, 10.0 * sin])
                + &person([-7.0, 0.0], "a", "")
                + &person([-7.0 * cos, -7.0 * sin], "b", "");
        let (gap_m, arrive) = least_gap_m(&try_scene(&text).unwrap(), 16.0);
        assert!(gap_m > 0.0 && arrive, "{degrees}°: {gap_m}");
    }
}

#[test]
fn streams_that_meet_in_a_street_pass() {
    let stream = |x: f64, to: &str| {
        area(
            "entrance",
            [x, 0.0, x + 1.5, 3.8],
            &format!("name = 'to {to}'\nper_minute = 65\nend_s = 70\nto = '{to}'"),
        )
    };
    let text =
        area("obstacle", [0.0, 3.8, 20.0, 10.0], "") + &stream(1.0, "east") + &stream(17.5, "west");
    for model in papers() {
        assert!(
            run(&hall(model, &text), 2, 120.0, |_| {}).is_over(),
            "{model}"
        );
    }
}

#[test]
fn a_crowd_gets_through_a_door_and_no_bodies_merge() {
    let text = area("obstacle", [12.0, 0.0, 12.2, 4.4], "")
        + &area("obstacle", [12.0, 5.5, 12.2, 10.0], "")
        + &area("crowd", [3.0, 1.0, 10.0, 9.0], "count = 90\nto = 'east'");
    for model in papers() {
        let (gap_m, arrive) = least_gap_m(&hall(model, &text), 150.0);
        assert!(gap_m > -0.2 && arrive, "{model}: {gap_m}");
    }
}

#[test]
fn somebody_in_a_gap_that_is_a_little_too_narrow_backs_out() {
    for (model, gap_m) in
        model_names().flat_map(|model| [(model, 0.33), (model, 0.37), (model, 0.39), (model, 0.43)])
    {
        let text = area("obstacle", [8.0, gap_m, 9.5, 2.0], "")
            + "[[population]]\nname = 'adults'\nradius_m = 0.2\n"
            + &person([2.0, 0.2], "east", "");
        assert!(
            run(&hall(model, &text), 1, 45.0, |_| {}).is_over(),
            "{model}, {gap_m}"
        );
    }
}

#[test]
fn somebody_who_is_wedged_in_a_tapering_gap_backs_out() {
    for model in model_names() {
        let text = "[[obstacle]]\noutline = [[8, 0.37], [8.5, 0.28], [8.5, 2], [8, 2]]\n"
            .to_owned()
            + &person([2.0, 0.18], "east", "");
        assert!(
            run(&hall(model, &text), 1, 45.0, |_| {}).is_over(),
            "{model}"
        );
    }
}

#[test]
fn in_formation_a_slower_group_is_followed_until_there_is_room_to_pass() {
    let text = area("obstacle", [0.0, 3.0, 12.0, 10.0], "")
        + "[[population]]\nname = 'three'\nspeed = 0.7\nradius_m = 0.3\ngroup = 3\nspacing_m = 1\n"
        + "[[person]]\nat = [5, 1.5]\nto = 'east'\npopulation = 'three'\n"
        + &person([1.5, 1.7], "east", "");
    let tracks = tracks(&hall("formation", &text), 1, 60.0);
    let (leader, single) = (&tracks[&1], &tracks[&4]);
    let mut in_passage = single
        .iter()
        .zip(leader)
        .filter(|(_, leader)| leader.at.x < 11.0);
    assert!(
        in_passage.all(|(me, leader)| me.at.x < leader.at.x - 1.0 && (me.at.y - 1.7).abs() < 0.3)
    );
    assert!(single.len() < leader.len(), "they never passed");
}

#[test]
fn in_memory_bodies_do_not_overlap_when_a_model_is_put_on_them() {
    let text = area("crowd", [4.0, 2.0, 10.0, 8.0], "count = 80\nto = 'east'")
        + "[[population]]\nname = 'adults'\nradius_m = 0.2\n"
        + "[[piece]]\nname = 'kiosk'\nmarker = 1\nmarker_mm = 10\nsize_mm = [35, 35]\n[[move]]\ntime_s = 1\npiece = 'kiosk'\nat = [8, 5, 20]\n";
    let (gap_m, arrive) = least_gap_m(&hall("memory", &text), 80.0);
    // Chest to back, the ellipses are a quarter nearer than circles.
    assert!(gap_m > -0.101 && arrive, "{gap_m}");
}

#[test]
fn a_report_says_that_a_model_is_not_validated_and_ranks_no_layouts_of_different_ones() {
    let folder = tempfile::tempdir().unwrap();
    let files = ["headway", "subgoal"].map(|model| {
        let path = folder.path().join(format!("by-{model}.toml"));
        let text = hall_text(
            model,
            &area("crowd", [2.0, 2.0, 6.0, 8.0], "count = 10\nto = 'east'"),
        );
        std::fs::write(&path, format!("format = 1\n{text}")).unwrap();
        path
    });
    let mut report = crowdtable();
    report
        .arg("report")
        .args(files)
        .args(["--seeds", "3", "--output"])
        .arg(folder.path().join("report.html"));
    (report.assert().success())
        .stdout(contains(
            "No winner, as people walk differently (walking model not validated)",
        ))
        .stdout(contains("people walk by subgoal, which is not validated"));
    let table = std::fs::read_to_string(folder.path().join("report.csv")).unwrap();
    let mut rows = table.lines().filter(|row| row.starts_with("by-subgoal"));
    assert!(
        table.contains("by-subgoal")
            && rows.all(|row| row.ends_with(",subgoal (not validated)") && row.contains(",,,,"))
    );
}
