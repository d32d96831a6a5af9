use crowdtable::internals::crowd::forces::Forces;
use crowdtable::internals::scene::GoalId;
use crowdtable::internals::scene::walking::Temper;

use crate::support::*;

#[test]
fn the_forces_are_those_of_equation_2() {
    let forces = Forces::new(Temper::HELBING, 0.001);
    let newtons =
        |distance, slip| forces.push(Vec2::new(distance, 0.0), 0.5, Vec2::new(0.0, slip)) * 80.0;
    assert!((newtons(0.58, 1.0) - Vec2::new(2000.0 / 1.0_f32.exp(), 0.0)).length() < 0.1);
    let pressed = Vec2::new(2000.0 * 0.25_f32.exp() + 1.2e5 * 0.02, 2.4e5 * 0.02 * 0.5);
    assert!((newtons(0.48, 0.5) - pressed).length() < 1.0);
}

#[test]
fn with_view_nobody_is_pushed_from_behind() {
    let text = person([5.0, 5.0], "east", "") + &person([4.45, 5.0], "east", "");
    let speed_with = |view: bool| {
        let scene = with(hall("social-force", &text), "view", view);
        f64::from(run(&scene, 1, 0.3, |_| {}).snapshot().walkers[0].speed)
    };
    assert_between(speed_with(true), [1.299, 1.301], "the speed with view");
    assert!(speed_with(false) > 1.4);
}

#[test]
fn the_two_crowds_pass_through_each_other_in_lanes() {
    for parameters in ["helbing", "street", "individual"] {
        let Street {
            median_arrival_s,
            lanes,
        } = street(parameters, true, 1);
        // The median walker has 62.5 m to go at 0.71 m/s.
        assert_between(median_arrival_s, [86.0, 105.0], parameters);
        assert!(lanes[0] > 0, "{parameters}");
    }
}

#[test]
fn a_lane_is_five_in_file_with_nobody_alongside() {
    let walker = |id: u32, y| Walker {
        id,
        at: Point::new(2.0 * f64::from(id % 10), y),
        goal: GoalId(0),
        ..Walker::default()
    };
    let mut walkers: Vec<_> = (0..5).map(|id| walker(id, 0.0)).collect();
    assert_eq!(
        (long_lanes(&walkers, 0.5), long_lanes(&walkers[1..], 0.5)),
        (1, 0)
    );
    walkers.push(walker(12, 1.5));
    assert_eq!(long_lanes(&walkers, 0.5), 0);
}

#[test]
fn a_fitted_population_brings_its_speed_and_its_parameters() {
    let nearest_m = |keys: &str| {
        let text = format!(
            "[[population]]\nname = 'adults'\n{keys}\n[[person]]\nat = [6, 5]\nto = 'east'\n[[person]]\nat = [10, 5.3]\nto = 'west'"
        );
        let tracks = tracks(&hall("social-force", &text), 1, 5.0);
        assert_eq!(tracks[&1][0].free_speed, 0.9);
        (tracks[&1]
            .iter()
            .zip(&tracks[&2])
            .map(|(a, b)| (a.at - b.at).length()))
        .fold(f64::MAX, f64::min)
    };
    assert!(
        nearest_m("file = 'population-1.toml'") < nearest_m("speed = 0.9\nradius_m = 0.2") - 0.03
    );
}
