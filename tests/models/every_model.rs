//! What must hold whichever model walks.

use crate::support::*;

/// Counterflow with groups, a thin wall, and a model that is dragged over the crowd and then left.
fn busy(model: &str) -> Scene {
    let mix = "count = 40\npopulation = { adults = 2, threes = 1, families = 1 }";
    let mut text = area("obstacle", [6.0, 2.0, 6.05, 7.0], "")
        + &area(
            "crowd",
            [1.0, 0.0, 5.0, 10.0],
            &format!("{mix}\nto = 'east'"),
        )
        + &area(
            "crowd",
            [15.0, 0.0, 19.0, 10.0],
            &format!("{mix}\nto = 'west'"),
        )
        + "[[population]]\nname = 'threes'\ngroup = 3\n"
        + "[[population]]\nname = 'families'\ngroup = 4\nnever_split = true\n"
        + "[[piece]]\nname = 'kiosk'\nrole = 'obstacle'\nmarker = 1\nmarker_mm = 10\nsize_mm = [20, 30]\n";
    for tick in 0..40 {
        let (time_s, x) = (1.0 + f64::from(tick) / 10.0, 17.0 - f64::from(tick) / 8.0);
        text += &format!("[[move]]\ntime_s = {time_s}\npiece = 'kiosk'\nat = [{x}, 5, {tick}]\n");
    }
    hall(model, &text)
}

#[test]
fn nobody_crosses_a_wall_and_all_arrive_though_a_model_is_dragged_over_them() {
    for (model, seed) in model_names().flat_map(|model| [(model, 1), (model, 2)]) {
        let scene = busy(model);
        let walls: Vec<_> = (scene.obstacles[0].outline.edges())
            .chain(scene.floor.as_ref().unwrap().edges())
            .collect();
        let tracks = tracks(&scene, seed, 180.0);
        assert_eq!(tracks.len(), 80);
        for track in tracks.values() {
            for pair in track.windows(2) {
                let crosses = |&(a, b): &_| segments_cross(a, b, pair[0].at, pair[1].at);
                assert!(!walls.iter().any(crosses), "{model}: {pair:?}");
            }
            let last = track.last().unwrap();
            assert!(!(1.2..18.8).contains(&last.at.x), "{model} leaves {last:?}");
        }
    }
}

#[test]
fn a_fork_goes_on_as_the_original_does_on_any_number_of_threads_and_explaining_changes_nothing() {
    for model in model_names() {
        let crowd = area(
            "crowd",
            [1.0, 0.0, 19.0, 10.0],
            "count = 520\npopulation = ['adults', 'pairs']",
        );
        let scene = hall(
            model,
            &(crowd + "[[population]]\nname = 'pairs'\ngroup = 2"),
        );
        let mut original = run(&scene, 1, 0.5, |_| {});
        let mut fork = original.fork();
        let pool = |threads| {
            rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()
                .unwrap()
        };
        pool(1).install(|| (0..10).for_each(|_| original.step()));
        pool(3).install(|| {
            for id in 1..=10 {
                fork.explain(id);
                fork.step();
            }
        });
        assert!(original.snapshot() == fork.snapshot(), "{model}");
    }
}

#[test]
fn the_model_can_be_changed_under_way_and_nobody_jumps() {
    let mut simulation = run(&busy("headway"), 1, 0.5, |_| {});
    for model in model_names().chain(["SIGHT", "headway"]) {
        let before = simulation.snapshot().walkers;
        simulation.set_model(model).unwrap();
        assert_eq!(simulation.model_name(), model.to_lowercase());
        simulation.step();
        for (a, b) in before.iter().zip(simulation.snapshot().walkers) {
            assert!(a.id == b.id && (a.at - b.at).length() < 0.21, "{model}");
        }
        (0..10).for_each(|_| simulation.step());
    }
    let error = simulation.set_model("site").unwrap_err().to_string();
    assert!(error.contains("social-force"), "{error}");
    assert_eq!(simulation.model_name(), "headway");
}

#[test]
fn every_model_explains_a_walker_who_meets_another() {
    for model in model_names() {
        let text = person([7.0, 5.0], "east", "") + &person([13.0, 5.1], "west", "");
        let mut told = Vec::new();
        let simulation = run(&hall(model, &text), 1, 4.0, |simulation| {
            let explanation = simulation.explain(1).unwrap();
            let at = simulation.snapshot().walkers[0].at;
            let view = Polygon {
                corners: explanation.view.clone(),
            };
            assert!(
                view.contains(at) || view.distance_to_edge(at) < 0.01,
                "{model}"
            );
            assert!(explanation.aim.unwrap().0.x > at.x, "{model}");
            told.push(explanation);
        });
        assert!(
            told.iter().any(|explanation| explanation.noticed == [2]),
            "{model}"
        );
        assert!(told.iter().all(|explanation| !explanation.doing.is_empty()));
        assert_eq!(simulation.explain(3), None);
    }
}

#[test]
fn walkers_who_find_their_own_way_ask_it_when_trapped() {
    let cup = "[[obstacle]]\noutline = [[7, 2], [13, 2], [13, 8], [7, 8], [7, 7.8], [12.8, 7.8], [12.8, 2.2], [7, 2.2]]\n";
    for model in ["sight", "subgoal"] {
        let scene = hall(model, &(person([11.0, 5.0], "east", "") + cup));
        assert!(run(&scene, 1, 60.0, |_| {}).is_over(), "{model}");
    }
}

#[test]
fn obstacles_that_nobody_sees_change_nothing_however_many_they_are() {
    let pillars = |count: u32, y: f64| -> String {
        let pillar = |k: u32| {
            let (x, y) = (5.0 + f64::from(k % 5) * 2.3, y + f64::from(k / 5) * 2.7);
            area("obstacle", [x, y, x + 0.7, y + 0.6], "")
        };
        (0..count).map(pillar).collect()
    };
    let text = area("crowd", [1.0, 0.0, 4.0, 10.0], "count = 20\nto = 'east'") + &pillars(15, 2.0);
    for model in model_names() {
        let [few, many] = [0, 200].map(|hidden| {
            let scene = hall(model, &(text.clone() + &pillars(hidden, 30.0)));
            run(&scene, 1, 8.0, |_| {}).snapshot()
        });
        assert!(few == many, "{model}");
    }
}
