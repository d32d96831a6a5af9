use crate::support::*;

fn refusal(model: &str, text: &str) -> String {
    let scene = try_scene(&hall_text(model, text));
    let simulation = scene.and_then(|scene| Simulation::new(&scene, Settings::default()));
    simulation.err().expect(text).to_string()
}

#[test]
fn mistakes_are_refused_with_the_line_and_the_mend() {
    for (text, mend) in [
        (
            "[walking.sight]\nview_deg = 400",
            "line 13: view_deg is 400; give a number from 10 to 360",
        ),
        ("[walking.sight]\nview_deg = nan", "from 10 to 360"),
        ("[walking.sight]\nviewdeg = 90", "write `view_deg`"),
        ("[walking.subgoal]\nrange_m = 0", "from 0.02 to 1"),
        ("[walking.subgoal]\nsubgoals = 'no'", "true or false"),
        (
            "[walking.social-force]\nparameters = 'mine'",
            "\"helbing\", \"street\", \"individual\"",
        ),
        (
            "[walking.social-force]\nstrength_n = -1",
            "from 1 to 100000",
        ),
        ("[walking.formation]\nhead_on = 99", "from 0 to 50"),
        (
            "[walking.memory]\ncapacity = 2.5",
            "whole number from 1 to 50",
        ),
        ("[walking.memory]\nnear_m = 2\nfar_m = 1", "from 2 to 10"),
        ("[walking.headway]\nspeed = 1", "it has none"),
        (
            "[walking.social_force]\nview = true",
            "did you mean \"social-force\"",
        ),
        (
            "[[walking.field]]\npath = [[1, 1], [1, 1]]",
            "two or more different points",
        ),
        (
            "[[walking.field]]\npath = [[1, 1], [5, 1]]\npopulation = 'adult'",
            "\"adults\"",
        ),
        (
            "[[walking.change]]\ntime_s = 1\nset = 'back'",
            "no set of fields named",
        ),
        (
            "[[population]]\nname = 'a'\ngroup = 2.5",
            "whole number from 1 to 100",
        ),
        (
            "[[population]]\nname = 'a'\ngroup = [[0, 0], [0, 0.1]]",
            "0.4 to 50 m apart",
        ),
        (
            "[[population]]\nname = 'a'\nnever_split = true",
            "`group = 2`",
        ),
        (
            "[[population]]\nname = 'a'\nfile = 'none.toml'",
            "no population file",
        ),
    ] {
        let error = refusal("sight", text);
        assert!(
            error.contains(mend) && error.contains("test.toml, line"),
            "{error}"
        );
    }
    assert!(refusal("memry", "").contains("line 5: there is no walking model"));
}

#[test]
fn the_command_line_overrules_the_scenes_model() {
    let scene = std::fs::read_to_string(paper_path("subgoal-wall")).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("stalls.toml");
    std::fs::write(&path, scene.replace("subgoals = true", "subgoals = false")).unwrap();
    for (flags, arrived) in [
        (&[][..], "\"arrived\":0"),
        (&["--model", "sight"], "\"arrived\":1"),
    ] {
        let mut command = crowdtable();
        command
            .arg("simulate")
            .arg(&path)
            .args(["--seconds", "30", "--json"]);
        command
            .args(flags)
            .assert()
            .stdout(predicates::str::contains(arrived));
    }
}
