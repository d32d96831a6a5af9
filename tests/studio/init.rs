use crowdtable::internals::crowd::{ScriptedRun, Settings};
use crowdtable::internals::scene::Scene;
use predicates::str::contains;
use tempfile::tempdir;

use crate::crowdtable;

#[test]
fn each_starter_scene_has_every_token_and_a_crowd_that_gets_through() {
    let folder = tempdir().unwrap();
    for name in [
        "station",
        "exhibition",
        "evacuation",
        "foyer",
        "interchange",
    ] {
        crowdtable(&folder, &format!("init new/{name} --scene {name}")).success();
        let scene = Scene::load(&folder.path().join(format!("new/{name}/scene.toml"))).unwrap();
        let tokens = scene.pieces.iter().filter(|piece| piece.is_token());
        assert_eq!(tokens.count(), 15 + usize::from(scene.levels.are_several()));
        let mut run = ScriptedRun::new(&scene, Settings::default()).unwrap();
        (0..3000).for_each(|_| run.step());
        let counts = run.simulation.counts();
        assert!(
            counts.arrived > 30 && scene.notes.is_empty() && counts.cut_off == 0,
            "{name}: {counts:?}"
        );
    }
}

#[test]
fn nothing_of_the_users_is_overwritten() {
    for name in ["scene.toml", "kit.pdf"] {
        let folder = tempdir().unwrap();
        std::fs::write(folder.path().join(name), "mine").unwrap();
        crowdtable(&folder, "init").code(1).stderr(contains(name));
        assert_eq!(std::fs::read(folder.path().join(name)).unwrap(), b"mine");
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    }
}
