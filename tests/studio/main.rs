//! Plans, the starter kit, TUIO and the report.
#![cfg(feature = "internals")]

mod drawings;
mod init;
mod plans;
mod report;
mod storeys;
mod tuio;
mod venues;
mod verdicts;

use assert_cmd::assert::Assert;
use assert_cmd::cargo::cargo_bin_cmd;
use tempfile::TempDir;

fn crowdtable(folder: &TempDir, words: &str) -> Assert {
    cargo_bin_cmd!("crowdtable")
        .current_dir(folder)
        .args(words.split(' '))
        .assert()
}
