//! The public interface, as another program uses it.

use crowdtable::Simulation;
use crowdtable::internals::crowd::model_names;

use crate::support::{crowd, piece, room};

fn text(model: &str) -> String {
    format!("format = 1\nscale = 100\n{}", room(12.0, 6.0))
        + &crowd([1.0, 1.0, 5.0, 5.0], 8, "east")
        + &piece("kiosk", [2.0, 2.0], "")
        + &piece("door", [2.0, 2.0], "role = 'entrance'\nper_minute = 600")
        + &piece("bus", [2.0, 2.0], "role = 'goal'")
        + &format!("[walking]\nmodel = '{model}'\n")
}

#[test]
fn bad_arguments_are_refused_and_change_nothing() {
    let start = || Simulation::from_toml(&text("headway"), u64::MAX).unwrap();
    let (mut tried, mut untouched) = (start(), start());
    for bad in [f64::NAN, f64::INFINITY, f64::MIN, 1e8] {
        for (at, degrees) in [([bad, 1.0], 0.0), ([1.0, bad], 0.0), ([1.0, 1.0], bad)] {
            let error = tried.place("kiosk", at, degrees).unwrap_err();
            assert!(error.to_string().contains("ordinary numbers"), "{error}");
        }
    }
    let error = tried.place("Kiosc", [1.0, 1.0], 0.0).unwrap_err();
    assert!(error.to_string().contains("write \"kiosk\""), "{error}");
    assert!(tried.remove("").is_err() && tried.remove("kiosk").is_ok());
    tried.step();
    untouched.step();
    assert_eq!(tried.walkers(), untouched.walkers());
}

#[test]
fn bad_scenes_are_refused() {
    for (text, cause) in [
        ("", "no format"),
        ("format = 1", "no floor"),
        ("\0", "line 1"),
    ] {
        let error = Simulation::from_toml(text, 1).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
    let error = Simulation::load("no/such.toml", 1).unwrap_err();
    assert!(error.to_string().contains("such.toml"), "{error}");
}

#[test]
fn pieces_far_off_the_floor_harm_no_model() {
    for model in model_names() {
        let mut crowd = Simulation::from_toml(&text(model), 1).unwrap();
        for at in [
            [9e7, -9e7],
            [-9e7, 3.0],
            [3.0, 1e7],
            [-0.5, 0.0],
            [4.0, 3.0],
        ] {
            for name in ["door", "bus", "kiosk"] {
                crowd.place(name, at, 9e7).unwrap();
                (0..3).for_each(|_| crowd.step());
            }
        }
        let (walkers, counts) = (crowd.walkers(), crowd.counts());
        assert!(counts.walking >= 8 && counts.walking == walkers.len());
        for walker in walkers {
            let [x, y] = walker.at;
            assert!(
                (0.0..12.0).contains(&x) && (0.0..6.0).contains(&y),
                "{model}: {walker:?}"
            );
        }
    }
}
