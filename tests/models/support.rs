use std::path::Path;

pub use crowdtable::internals::crowd::*;
pub use crowdtable::internals::geometry::*;
pub use crowdtable::internals::scene::Scene;

pub use crate::experiments::*;

pub fn try_scene(text: &str) -> anyhow::Result<Scene> {
    let samples = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/models/samples");
    Scene::parse(
        &format!("format = 1\nscale = 100\n{text}"),
        &samples.join("test.toml"),
    )
}

/// A floor of 20 by 10 m with the goals "west" and "east" along its ends, and then `text`.
pub fn hall(model: &str, text: &str) -> Scene {
    try_scene(&hall_text(model, text)).unwrap()
}

pub fn hall_text(model: &str, text: &str) -> String {
    format!(
        "floor = [[0, 0], [20, 0], [20, 10], [0, 10]]\n[walking]\nmodel = '{model}'\n{}{}{text}",
        area("goal", [0.0, 0.0, 0.7, 10.0], "name = 'west'"),
        area("goal", [19.3, 0.0, 20.0, 10.0], "name = 'east'"),
    )
}

pub fn area(kind: &str, [left, low, right, high]: [f64; 4], keys: &str) -> String {
    let corners = [[left, low], [right, low], [right, high], [left, high]];
    format!("[[{kind}]]\noutline = {corners:?}\n{keys}\n")
}

pub fn person(at: [f64; 2], to: &str, keys: &str) -> String {
    format!("[[person]]\nat = {at:?}\nto = '{to}'\nspeed = 1.3\n{keys}\n")
}

pub fn crowdtable() -> assert_cmd::Command {
    assert_cmd::Command::new(env!("CARGO_BIN_EXE_crowdtable"))
}

#[track_caller]
pub fn assert_between(value: f64, [least, most]: [f64; 2], what: &str) {
    assert!(
        (least..=most).contains(&value),
        "{what} is {value:.3}, not {least} to {most}"
    );
}
