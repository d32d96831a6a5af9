use std::path::Path;

use predicates::str::contains;
use serde_json::Value;

use crate::support::*;

/// Light counterflow in a long street, so that everybody meets a few others and walks freely between.
fn simulate(folder: &Path, parameters: &str) -> std::path::PathBuf {
    let stream = |name: &str, x: f64, to: &str| {
        let keys =
            format!("name = '{name}'\nper_minute = 25\narrivals = 'even'\nend_s = 40\nto = '{to}'");
        area("entrance", [x, 8.0, x + 1.0, 12.0], &keys)
    };
    let text = "format = 1\nfloor = [[0, 0], [40, 0], [40, 20], [0, 20]]\n".to_owned()
        + &area("goal", [0.0, 0.0, 1.0, 20.0], "name = 'west'")
        + &area("goal", [39.0, 0.0, 40.0, 20.0], "name = 'east'")
        + &stream("a", 2.0, "east")
        + &stream("b", 37.0, "west")
        + "[[population]]\nname = 'adults'\nspeed = [0.9, 0.1]\nradius_m = 0.2\n"
        + &format!(
            "[walking]\nmodel = 'social-force'\n[walking.social-force]\nkeep_right = false\n{parameters}"
        );
    let (scene, tracks) = (folder.join("street.toml"), folder.join("street.txt"));
    std::fs::write(&scene, text).unwrap();
    let mut command = crowdtable();
    command
        .arg("simulate")
        .arg(scene)
        .args(["--seconds", "100", "--trajectories"]);
    command.arg(&tracks).assert().success();
    tracks
}

fn fit(tracks: &Path, flags: &[&str]) -> Value {
    let done = crowdtable()
        .arg("fit")
        .arg(tracks)
        .arg("--json")
        .args(flags)
        .assert()
        .success();
    serde_json::from_slice(&done.get_output().stdout).unwrap()
}

fn median_of(study: &Value, key: &str) -> f64 {
    let people = study["people"].as_array().unwrap().iter();
    let found = median(people.filter_map(|person| person[key].as_f64())).unwrap();
    println!("{key}: {found:.3}");
    found
}

fn error_m(study: &Value, row: usize, column: &str) -> f64 {
    study["errors_m"][row][column]["mean"].as_f64().unwrap()
}

#[test]
fn it_recovers_the_street_mean_and_writes_a_population_and_a_plot() {
    let folder = tempfile::tempdir().unwrap();
    let tracks = simulate(folder.path(), "parameters = 'street'");
    let [output, plot] =
        ["people.toml", "plot.svg"].map(|name| folder.path().join(name).display().to_string());
    let study = fit(&tracks, &["--output", &output, "--plot", &plot]);
    assert_between(median_of(&study, "relaxation_s"), [0.75, 1.3], "τ");
    assert_between(median_of(&study, "strength_n"), [650.0, 1500.0], "A");
    assert!(error_m(&study, 3, "with_view") < error_m(&study, 2, "with_view"));
    assert!(error_m(&study, 3, "with_view") < error_m(&study, 3, "without_view"));
    assert!(std::fs::read_to_string(plot).unwrap().contains("τ in s"));
    let scene = hall(
        "social-force",
        &format!("[[population]]\nname = 'filmed'\nfile = '{output}'"),
    );
    let filmed = scene.populations.last().unwrap();
    assert!(filmed.tempers.len() >= 15);
    assert_between(filmed.speed.mean, [0.8, 0.95], "the speed");
    let thinner = fit(&tracks, &["--radius-m", "0.17"]);
    let foretold = thinner["strength_divisor_a_cm"].as_f64().unwrap().powi(3);
    assert_between(
        median_of(&thinner, "strength_n") / median_of(&study, "strength_n") / foretold,
        [0.8, 1.25],
        "A at another radius",
    );
    let hurried = fit(&tracks, &["--speed-factor", "1.12"]);
    assert!(median_of(&hurried, "error_m") > median_of(&study, "error_m"));
}

#[test]
fn it_recovers_helbings_values_without_view() {
    let folder = tempfile::tempdir().unwrap();
    let study = fit(
        &simulate(folder.path(), "view = false"),
        &["--no-view", "--range-m", "0.08"],
    );
    assert_between(median_of(&study, "relaxation_s"), [0.38, 0.65], "τ");
    assert_between(median_of(&study, "strength_n"), [1300.0, 3000.0], "A");
    assert_between(median_of(&study, "range_m"), [0.07, 0.09], "B");
}

#[test]
fn it_refuses_what_it_cannot_fit_and_never_writes_over_its_input() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("tracks.txt");
    let rows = |frames: u32| {
        (0..frames)
            .map(|frame| format!("1 {frame} {frame} 0\n"))
            .collect::<String>()
    };
    std::fs::write(&path, format!("# framerate: 1\n{}", rows(3))).unwrap();
    crowdtable()
        .arg("fit")
        .arg(&path)
        .assert()
        .code(1)
        .stderr(contains("film a longer stretch"));
    let text = format!("# framerate: 1\n{}", rows(20));
    std::fs::write(&path, &text).unwrap();
    for (output, refusal) in [
        (path.clone(), "would be lost"),
        (folder.path().join("a.toml"), "walk freely"),
    ] {
        let mut command = crowdtable();
        command
            .arg("fit")
            .arg(&path)
            .arg("--output")
            .arg(output)
            .assert()
            .code(1)
            .stderr(contains(refusal));
    }
    assert_eq!(std::fs::read_to_string(&path).unwrap(), text);
    crowdtable()
        .args(["fit", "a.txt", "--range-m", "9"])
        .assert()
        .code(2)
        .stderr(contains("0.005 to 0.5"));
}
