//! The scene file stays the one truth.

use serde_json::json;

use crate::client::{SCENE, Study};

#[test]
fn a_change_is_in_the_file_when_it_is_answered_and_nothing_else_has_moved() {
    let study = Study::new();
    let changes = json!([
        { "do": "set", "path": ["scale"], "value": 50 },
        { "do": "set", "path": ["goal", 0, "outline"], "value": [[18.5, 0], [20, 0], [20, 10], [19, 10]] },
        { "do": "add", "kind": "piece", "keys": [["name", "a \"b\"\n[[c]]"], ["marker_mm", 20], ["size_m", [2, 2]]] },
    ]);
    assert_eq!(study.client.change(changes).0, 200);
    let text = study.text();
    assert!(
        text.starts_with(
            &SCENE
                .replace("= 100", "= 50")
                .replace("[[19, 0]", "[[18.5, 0]")
        ),
        "{text}"
    );
    let added = &study.client.get("document")["scene"]["piece"][1];
    assert_eq!(
        (&added["name"], &added["marker"]),
        (&json!("a \"b\"\n[[c]]"), &json!(1))
    );
    for (is_redo, expected) in [(false, SCENE), (true, &text)] {
        study.client.post(
            "edit",
            json!({ "revision": study.client.get("document")["revision"], "redo": is_redo }),
        );
        assert_eq!(study.text(), expected);
    }
}

#[test]
fn an_edit_in_a_text_editor_is_never_overwritten_unseen() {
    let study = Study::new();
    let (seen, theirs) = (
        study.client.get("document")["revision"].clone(),
        SCENE.replace("= 60", "= 90"),
    );
    std::fs::write(&study.path, &theirs).unwrap();
    for what in [
        json!({ "revision": seen, "changes": [{ "do": "set", "path": ["scale"], "value": 50 }] }),
        json!({ "revision": seen, "start": { "from": "template", "name": "foyer" } }),
    ] {
        let (status, why) = study.client.post("edit", what);
        assert!(status == 400 && why.contains("changed elsewhere") && study.text() == theirs);
    }
    let now = study.client.get("document");
    assert_eq!(now["scene"]["entrance"][0]["per_minute"], 90);
    study.client.post(
        "edit",
        json!({ "revision": now["revision"], "redo": false }),
    );
    assert_eq!(study.text(), theirs, "undo took their edit away");
    study.client.post(
        "edit",
        json!({ "revision": now["revision"], "start": { "from": "template", "name": "foyer" } }),
    );
    assert_eq!(
        std::fs::read_to_string(study.path.with_file_name("scene-before-1.toml")).unwrap(),
        theirs
    );
}

#[test]
fn a_mistake_names_its_table_and_a_moved_model_keeps_the_crowd_walking() {
    let study = Study::new();
    let client = &study.client;
    client.get("status");
    let before = client.until("frame", |frame| frame["time_s"].as_f64() > Some(1.5));
    client.change(json!([{ "do": "set", "path": ["piece", 0, "at"], "value": [14, 5, 0] }]));
    let after = client.until("frame", |frame| frame["models"][0]["outline"][0][0] == 12.5);
    assert!(after["time_s"].as_f64() >= before["time_s"].as_f64());
    client.change(json!([{ "do": "set", "path": ["entrance", 0, "to"], "value": "eats" }]));
    let mistake = &client.until("status", |status| !status["mistake"].is_null())["mistake"];
    assert_eq!(mistake["table"], json!(["entrance", 0]));
    assert!(
        mistake["text"]
            .as_str()
            .unwrap()
            .starts_with("there is no goal named \"eats\"")
    );
}

#[test]
fn an_earlier_review_is_taken_up_where_it_was_left() {
    let study = Study::new();
    let (client, folder) = (
        &study.client,
        study.path.with_file_name("scene-reviews/007"),
    );
    std::fs::create_dir_all(&folder).unwrap();
    std::fs::write(folder.join("layout-A.toml"), SCENE).unwrap();
    client.get("status");
    assert_eq!(client.post("resume", json!(8)).0, 400);
    assert_eq!(client.post("resume", json!(7)).0, 200);
    assert_eq!(client.post("layouts", json!("Later")).1, "\"B\"");
    assert_eq!(client.get("layouts/7")[1][1]["preset"]["name"], "Later");
}
