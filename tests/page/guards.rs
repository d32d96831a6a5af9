//! Who gets in, and how far.

use serde_json::json;

use crate::client::{SCENE, Study};

#[test]
fn a_request_needs_the_token_our_host_and_our_own_page() {
    let (study, other) = (Study::new(), Study::new());
    let (host, token) = (&study.client.host, &study.client.token);
    assert!(host.starts_with("127.0.0.1:") && token.len() >= 22 && *token != other.client.token);
    let status = |path: &str, headers: &str| {
        study
            .client
            .raw(&format!("GET {path} HTTP/1.1\r\n{headers}"), "")
            .0
    };
    let (right, ours) = (format!("/{token}/document"), format!("Host: {host}"));
    assert_eq!(
        status(&right, &format!("{ours}\r\nOrigin: http://{host}")),
        200
    );
    for path in [
        "/".to_owned(),
        "/document".to_owned(),
        "//document".to_owned(),
        format!("/{}/document", &token[1..]),
        format!("/{token}x/"),
        format!("/{}/", other.client.token),
    ] {
        assert_eq!(status(&path, &ours), 403, "{path}");
    }
    for headers in [
        "Host: elsewhere.invalid".to_owned(),
        "Accept: */*".to_owned(),
        format!("{ours}\r\nOrigin: null"),
        format!("{ours}\r\nOrigin: http://{}", other.client.host),
    ] {
        assert_eq!(status(&right, &headers), 403, "{headers}");
    }
    assert!(
        study
            .client
            .raw(&format!("GET /{token}/ HTTP/1.1\r\n{ours}"), "")
            .1
            .contains("default-src 'none'")
    );
}

#[test]
fn the_page_reaches_only_the_studys_folder() {
    let study = Study::new();
    let (client, secret) = (&study.client, study.outer.path().join("secret.dxf"));
    std::fs::write(&secret, "private").unwrap();
    for path in [
        "../secret.dxf",
        "%2e%2e/secret.dxf",
        "scene.toml",
        "reports/../../secret.dxf",
        "drawing/../secret.dxf",
    ] {
        let (status, body) = client.ask("GET", path, "");
        assert!(status >= 400 && !body.contains("private"), "{path}");
    }
    for name in [
        "..%2Fsecret.dxf",
        "../secret.dxf",
        "..%5Csecret.dxf",
        "scene.toml",
        ".hidden.dxf",
        "run.sh",
    ] {
        assert_eq!(
            client.ask("POST", &format!("files/{name}"), "new").0,
            400,
            "{name}"
        );
    }
    for file in [
        "../secret.dxf",
        "a/../../secret.dxf",
        "..\\secret.dxf",
        secret.to_str().unwrap(),
    ] {
        assert_eq!(
            client
                .change(json!([{ "do": "set", "path": ["plan", "file"], "value": file }]))
                .0,
            400
        );
        assert_eq!(client.change(json!([{ "do": "type", "path": ["underlay"], "text": format!("{{ file = '{file}' }}") }])).0, 400);
        assert_eq!(client.post("edit", json!({ "revision": client.get("document")["revision"], "start": { "from": "file", "name": file } })).0, 400);
    }
    std::os::unix::fs::symlink(&secret, study.path.with_file_name("kit.pdf")).unwrap();
    assert_eq!(client.ask("GET", "kit.pdf", "").0, 400);
    assert_eq!(
        (study.text(), std::fs::read_to_string(secret).unwrap()),
        (SCENE.to_owned(), "private".to_owned())
    );
    assert_eq!(
        ["one", "two"].map(|body| client.ask("POST", "files/a.dxf", body).1),
        ["\"a.dxf\"", "\"a 2.dxf\""]
    );
    assert!(
        client
            .post("jobs", json!({ "job": "table", "is_shared": true }))
            .1
            .contains("--share")
    );
}

#[test]
fn sizes_are_limited() {
    let study = Study::new();
    let client = &study.client;
    for (path, bytes) in [("edit", 3_000_000), ("files/a.dxf", 600_000_000)] {
        assert_eq!(
            client
                .raw(
                    &format!(
                        "POST /{}/{path} HTTP/1.1\r\nHost: {}\r\nContent-Length: {bytes}",
                        client.token, client.host
                    ),
                    ""
                )
                .0,
            413
        );
    }
}
