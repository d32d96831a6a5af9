use crate::support::*;

#[test]
fn without_subgoals_the_walker_stalls_for_every_u_and_r() {
    for name in ["subgoal-wall", "subgoal-bend"] {
        assert_eq!(subgoal_arrivals(name, false), [[0.0; 2]; 0], "{name}");
    }
}

#[test]
fn with_subgoals_it_arrives_unless_the_walls_reach_fills_the_passage() {
    for name in ["subgoal-wall", "subgoal-bend"] {
        let arrivals = subgoal_arrivals(name, true);
        for strength in STRENGTHS {
            assert!(
                arrivals.contains(&[strength, 0.05]) && arrivals.contains(&[strength, 0.1]),
                "{name}: {arrivals:?}"
            );
        }
    }
}

#[test]
fn it_passes_about_a_metre_outside_the_nearer_end() {
    assert_between(subgoal_berth_m(true), [0.8, 1.1], "the berth");
    assert_between(
        subgoal_berth_m(false),
        [0.15, 0.5],
        "the berth by the printed rule",
    );
    let (aim, word) = run(&paper("subgoal-wall"), 1, 1.0, |_| {})
        .explain(1)
        .unwrap()
        .aim
        .unwrap();
    assert!(word == "subgoal" && (aim - Point::new(6.9, 7.5)).length() < 0.01);
}
