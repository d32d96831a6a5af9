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

/// Runs itself again as a child process, to see all that is printed.
#[test]
fn the_library_prints_nothing_and_hands_its_warnings_over() {
    if let Ok(scene) = std::env::var("CROWDTABLE_TEST_SCENE") {
        let mut crowd = Simulation::load(scene, 1).unwrap();
        crowd.step();
        return assert!(
            crowd.warnings()[0].contains("HATCH_OF_THE_FUTURE"),
            "{:?}",
            crowd.warnings()
        );
    }
    let folder = tempfile::tempdir().unwrap();
    let entities =
        "0\nHATCH_OF_THE_FUTURE\n8\nwalls\n0\nLINE\n8\nwalls\n10\n6\n20\n0\n11\n7\n21\n3\n";
    let drawing = format!("0\nSECTION\n2\nENTITIES\n{entities}0\nENDSEC\n0\nEOF\n");
    std::fs::write(folder.path().join("plan.dxf"), drawing).unwrap();
    let scene = text("headway") + "[plan]\nfile = 'plan.dxf'\nunits = 'm'";
    std::fs::write(folder.path().join("scene.toml"), scene).unwrap();
    let child = std::process::Command::new(std::env::current_exe().unwrap())
        .args(["--nocapture", "the_library_prints_nothing"])
        .env("CROWDTABLE_TEST_SCENE", folder.path().join("scene.toml"))
        .output()
        .unwrap();
    let [out, error] = [child.stdout, child.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert!(
        out.contains("1 passed") && !out.contains("HATCH") && error.is_empty(),
        "{out}{error}"
    );
}
