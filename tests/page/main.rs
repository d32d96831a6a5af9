//! The editor's and the guests' servers, on loopback. tests/page/browser has the pages themselves.
#![cfg(feature = "internals")]

mod client;
mod editing;
mod guards;
mod guests;

#[test]
fn the_pages_work_in_chromium() {
    let tools = concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/page-tools");
    let run = std::process::Command::new(tools)
        .args(["test", env!("CARGO_BIN_EXE_crowdtable")])
        .output()
        .unwrap();
    assert!(
        run.status.success(),
        "{}",
        String::from_utf8_lossy(&[run.stdout, run.stderr].concat())
    );
}
