use crate::support::*;

#[test]
fn in_the_loop_flow_rises_peaks_and_falls() {
    let [light, peak, dense] =
        [0.3, 1.25, 3.5].map(|density| density * loop_speed(density, 8.0..16.0));
    assert!(
        peak > 1.5 * light && peak > 1.3 * dense,
        "{light} {peak} {dense}"
    );
    assert_between(peak, [0.7, 1.6], "the peak flow");
}

#[test]
fn at_a_blind_corner_they_stop_late_and_without_memory_they_swerve_early() {
    let (blind, knowing) = (corner(true), corner(false));
    assert!(blind.reaction_m < 2.0 && blind.slowest < 0.3, "{blind:?}");
    assert!(knowing.reaction_m > 6.0, "{knowing:?}");
}

#[test]
fn memory_makes_prediction_cheaper() {
    let [with, without] = [true, false].map(|memory| loop_tally(1.0, memory, 3.0).predictions);
    assert!(10 * with < without, "{with} and {without}");
}

#[test]
fn memory_is_bounded_and_holds_the_nearest_of_those_ahead() {
    let standing: String = [6.5, 7.0, 7.5, 8.0, 4.0]
        .map(|x| person([x, 5.8], "east", "delay_s = 99"))
        .concat();
    let scene = with(
        hall("memory", &(person([5.0, 5.0], "east", "") + &standing)),
        "capacity",
        2,
    );
    assert_eq!(
        run(&scene, 1, 0.05, |_| {}).explain(1).unwrap().noticed,
        [2, 3]
    );
}

fn deeds(text: &str, seconds: f64) -> Vec<String> {
    let mut deeds = Vec::new();
    let scene = hall("memory", text);
    run(&scene, 1, seconds, |simulation| {
        deeds.extend(simulation.explain(1).map(|why| why.doing))
    });
    deeds.dedup();
    deeds
}

#[test]
fn avoidance_is_gentle_from_afar_and_urgent_from_near() {
    let me = person([5.0, 5.0], "east", "");
    let far = deeds(&(me.clone() + &person([15.0, 5.1], "west", "")), 8.0);
    assert!(
        far.contains(&"veering right in good time".to_owned()),
        "{far:?}"
    );
    assert_eq!(far.last().unwrap(), "walking freely");
    let slow = person([6.0, 5.0], "east", "").replace("1.3", "0.5");
    let behind = deeds(&(person([5.0, 5.0], "east", "delay_s = 0.5") + &slow), 2.0);
    assert!(
        behind.contains(&"slowing for somebody".to_owned()),
        "{behind:?}"
    );
    let head_on = deeds(&(me + &person([6.4, 4.9], "west", "")), 1.0);
    assert!(head_on.contains(&"dodging left".to_owned()), "{head_on:?}");
}

#[test]
fn somebody_who_has_stopped_sets_off_sideways_when_the_way_ahead_stays_shut() {
    let deeds = deeds(
        &(person([5.0, 5.0], "east", "") + &person([6.0, 5.0], "east", "delay_s = 99")),
        10.0,
    );
    let when = |deed: &str| deeds.iter().position(|done| done == deed).expect(deed);
    assert!(when("stopped for somebody") < when("setting off sideways"));
    assert_eq!(deeds.last().unwrap(), "walking freely");
}

#[test]
fn bodies_never_overlap() {
    let outline = |walker: &Walker| {
        let pose = Pose::<SiteM>::new(walker.at.x, walker.at.y, walker.heading.into());
        let circle = Polygon::<SiteM>::circle(Point::origin(), f64::from(walker.radius) - 1e-3, 16);
        circle.map(|point| pose.place(Point::new(0.75 * point.x, point.y)))
    };
    let careless = with(
        with(paper("memory-crossing"), "capacity", 1),
        "refresh_s",
        5,
    );
    let simulation = run(&careless, 1, 40.0, |simulation| {
        let walkers = simulation.snapshot().walkers;
        for (index, a) in walkers.iter().enumerate() {
            for b in walkers[..index]
                .iter()
                .filter(|b| (a.at - b.at).length() < 0.5)
            {
                let other = outline(b);
                assert!(
                    !outline(a)
                        .corners
                        .iter()
                        .any(|&point| other.contains(point)),
                    "{a:?} {b:?}"
                );
            }
        }
    });
    assert!(simulation.tally().collisions > 0 && simulation.counts().arrived > 30);
}

#[test]
fn fields_fork_merge_and_change_on_time() {
    let tracks = tracks(&paper("memory-fields"), 1, 100.0);
    let level_at = |id: u32, x: f64| {
        tracks[&id]
            .iter()
            .find(|walker| walker.at.x > x)
            .unwrap()
            .at
            .y
    };
    let early: Vec<_> = (1..=20).map(|id| level_at(id, 20.0)).collect();
    assert!(early.iter().all(|y| (y - 12.0).abs() > 4.0), "{early:?}");
    assert!(early.iter().any(|&y| y < 12.0) && early.iter().any(|&y| y > 12.0));
    assert!((1..=10).all(|id| (level_at(id, 37.0) - 12.0).abs() < 3.5));
    assert!((50..=65).all(|id| level_at(id, 20.0) > 16.0));
}

#[test]
fn fields_can_be_changed_by_hand_and_only_this_model_follows_them() {
    let mut simulation = run(&paper("memory-fields"), 1, 0.1, |_| {});
    assert_eq!(simulation.field_sets(), ["both ways", "by the north"]);
    for (set, now, paths) in [(1, 1, 1), (2, 0, 2)] {
        simulation.set_field_set(set);
        assert_eq!(
            (simulation.field_set(), simulation.field_paths().len()),
            (Some(now), paths)
        );
    }
    simulation.set_model("sight").unwrap();
    assert!(simulation.field_set().is_none() && simulation.field_paths().is_empty());
}

#[test]
fn annealing_improves_on_its_start_and_prints_a_table_that_a_scene_takes() {
    let anneal = |flags: &[&str]| {
        let mut command = crowdtable();
        command.arg("anneal").arg(paper_path("memory-crossing"));
        let done = command
            .args(["--seconds", "12", "--rounds", "20"])
            .args(flags)
            .assert()
            .success();
        String::from_utf8(done.get_output().stdout.clone()).unwrap()
    };
    let json: serde_json::Value = serde_json::from_str(&anneal(&["--json"])).unwrap();
    assert!(
        json["best"]["reward"].as_f64() > json["start"]["reward"].as_f64(),
        "{json}"
    );
    let table = anneal(&[]);
    assert!(table.contains(&format!(
        "near_m = {}",
        json["best"]["near_m"].as_f64().unwrap()
    )));
    Simulation::new(&hall("memory", &table), Settings::default()).unwrap();
}
