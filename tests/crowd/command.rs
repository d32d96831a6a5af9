use std::path::Path;

use assert_cmd::Command;
use predicates::str::contains;
use serde_json::Value;

use crate::support::*;

fn simulate(scene: &Path, words: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_crowdtable"));
    command.arg("simulate").arg(scene).args(words.split(' '));
    command
}

fn written(text: &str) -> tempfile::NamedTempFile {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, format!("format = 1\nscale = 100\n{text}")).unwrap();
    file
}

fn summary_and_tracks(scene: &Path, words: &str) -> (Value, String) {
    let folder = tempfile::tempdir().unwrap();
    let tracks = folder.path().join("tracks.txt");
    let done = simulate(scene, words)
        .args(["--json", "--trajectories"])
        .arg(&tracks)
        .assert()
        .success();
    let mut summary: Value = serde_json::from_slice(&done.get_output().stdout).unwrap();
    // Times differ from run to run.
    let stages = summary["stages"].take();
    assert!(
        stages
            .as_array()
            .unwrap()
            .iter()
            .any(|stage| stage["name"] == "walking" && stage["ms_per_step"].as_f64() > Some(0.0)),
        "{stages}"
    );
    (summary, std::fs::read_to_string(tracks).unwrap())
}

#[test]
fn it_writes_a_summary_and_trajectories_and_stops_when_all_have_arrived() {
    let (summary, tracks) = summary_and_tracks(&shipped_path("rimea/01-corridor"), "--seconds 100");
    assert_eq!(
        [
            &summary["entered"],
            &summary["arrived"],
            &summary["walking"]
        ],
        [1, 1, 0]
    );
    assert_within(
        summary["simulated_s"].as_f64().unwrap(),
        29.0..=31.0,
        "simulated",
    );
    assert_eq!(summary["person_seconds"], summary["simulated_s"]);
    assert!(
        tracks.starts_with(
            "# framerate: 10\n# id frame x/m y/m z/m\n1 0 0.000 1.000 0\n1 1 0.133 1.000 0\n"
        ),
        "{}",
        &tracks[..99]
    );
}

#[test]
fn the_seed_decides_the_result_and_the_threads_do_not() {
    let file = written(
        &(room(60.0, 30.0)
            + &table("crowd", [5.0, 0.0, 55.0, 30.0], "count = 3000")
            + &table("entrance", [1.0, 0.0, 3.0, 30.0], "name = 'door'")
            + &piece("block", [5.0, 4.0], "")
            + &hand(1.0, "block", Some([30.0, 15.0, 20.0]))),
    );
    let run = |words: &str| summary_and_tracks(file.path(), &format!("--seconds 4 {words}"));
    let one = run("--seed 7 --threads 1");
    assert!(one == run("--seed 7 --threads 3"));
    assert!(one != run("--seed 8 --threads 1"));
}

#[test]
fn a_scene_with_no_floor_gets_one_round_everything() {
    let file = written(
        &(table("goal", [10.0, 0.0, 11.0, 1.0], "name = 'end'")
            + &wall([5.0, -3.0, 6.0, 3.0])
            + &person(0.0, 0.0, "")),
    );
    simulate(file.path(), "--seconds 30")
        .assert()
        .success()
        .stdout(contains("1 arrived"))
        .stderr(contains("has no floor"));
}

#[test]
fn wrong_calls_exit_2_and_wrong_scenes_1() {
    let scene = shipped_path("rimea/01-corridor");
    simulate(&scene, "--seconds nan").assert().code(2);
    simulate(&scene, "--seconds 1 --threads 0").assert().code(2);
    simulate(&scene, "--seconds 1 --model magic")
        .assert()
        .code(2)
        .stderr(contains("headway"));
    let file = written(&(room(10.0, 4.0) + &person(50.0, 2.0, "")));
    simulate(file.path(), "--seconds 1")
        .assert()
        .code(1)
        .stderr(contains("line 11"));
}

#[test]
fn trajectories_are_never_written_over_the_scene() {
    let file = written(&room(10.0, 4.0));
    let before = std::fs::read(&file).unwrap();
    simulate(file.path(), "--seconds 1 --trajectories")
        .arg(file.path())
        .assert()
        .code(1)
        .stderr(contains("would be lost"));
    assert_eq!(std::fs::read(&file).unwrap(), before);
}
