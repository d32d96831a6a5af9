//! Whatever happens while a file is written, the old one stays whole.
#![cfg(target_os = "linux")]

use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::Stdio;

use crowdtable::internals::files::write_atomically;

use crate::xvfb::Process;
use crate::{eventually, shell};

const OLD: &str = "yesterday's work";
const ENDLESS: &str = "format = 1
floor = [[0, 0], [20, 0], [20, 10], [0, 10]]
goal = [{ name = 'out', outline = [[19, 0], [20, 0], [20, 10], [19, 10]] }]
entrance = [{ name = 'in', outline = [[0, 0], [1, 0], [1, 10], [0, 10]] }]";
const SIMULATE: &str = "simulate site.toml --seconds 80000 --threads 1 --trajectories tracks.txt";

fn folder_with_old_work() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("site.toml"), ENDLESS).unwrap();
    std::fs::write(folder.path().join("tracks.txt"), OLD).unwrap();
    folder
}

fn draft_sizes(folder: &Path) -> Vec<u64> {
    let entries = folder.read_dir().unwrap().flatten();
    entries
        .filter(|entry| entry.file_name().to_string_lossy().ends_with(".part"))
        .map(|entry| entry.metadata().unwrap().len())
        .collect()
}

fn tracks(folder: &Path) -> String {
    std::fs::read_to_string(folder.join("tracks.txt")).unwrap()
}

#[test]
fn a_kill_in_mid_write_leaves_the_old_file_and_ctrl_c_also_clears_up() {
    for (signal, drafts_left) in [(libc::SIGKILL, 1), (libc::SIGINT, 0)] {
        let scratch = folder_with_old_work();
        let folder = scratch.path();
        let mut program = Process(
            shell(
                folder,
                &format!("exec env --default-signal \"$0\" {SIMULATE}"),
            )
            .spawn()
            .unwrap(),
        );
        eventually("it writes", || {
            draft_sizes(folder).iter().any(|&size| size > 0)
        });
        let kill = format!("kill -{signal} {}", program.0.id());
        assert!(shell(folder, &kill).status().unwrap().success());
        assert_eq!(program.0.wait().unwrap().signal(), Some(signal));
        assert_eq!(tracks(folder), OLD);
        assert_eq!(draft_sizes(folder).len(), drafts_left);
    }
}

#[test]
fn a_disk_that_fills_in_mid_write_leaves_the_old_file_and_says_so() {
    let scratch = folder_with_old_work();
    let line = format!("trap '' XFSZ; ulimit -f 20; exec \"$0\" {SIMULATE}");
    let output = shell(scratch.path(), &line).output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("Cannot write tracks.txt"));
    assert_eq!(tracks(scratch.path()), OLD);
    assert!(draft_sizes(scratch.path()).is_empty());
}

#[test]
fn a_pipe_stays_a_pipe_and_a_link_a_link() {
    let scratch = folder_with_old_work();
    let [pipe, link, file] = ["pipe", "link", "tracks.txt"].map(|name| scratch.path().join(name));
    assert!(
        shell(scratch.path(), "mkfifo pipe")
            .status()
            .unwrap()
            .success()
    );
    let mut reader = shell(scratch.path(), "cat pipe");
    let reader = reader.stdout(Stdio::piped()).spawn().unwrap();
    write_atomically(&pipe, b"through").unwrap();
    assert!(pipe.metadata().unwrap().file_type().is_fifo());
    assert_eq!(reader.wait_with_output().unwrap().stdout, b"through");

    symlink("tracks.txt", &link).unwrap();
    std::fs::set_permissions(&file, PermissionsExt::from_mode(0o600)).unwrap();
    write_atomically(&link, b"new").unwrap();
    assert!(link.is_symlink());
    assert_eq!(tracks(scratch.path()), "new");
    assert_eq!(file.metadata().unwrap().permissions().mode() & 0o777, 0o600);
}

#[test]
fn a_background_job_outlives_ctrl_c_and_adds_to_a_redirected_output() {
    let scratch = folder_with_old_work();
    let folder = scratch.path();
    // A link of our own, since a fault here would replace it.
    symlink("/proc/self/fd/1", folder.join("stdout")).unwrap();
    let job = "\"$0\" simulate site.toml --seconds 600 --trajectories stdout >>tracks.txt";
    let line = format!(
        "{job} & until grep -q frame tracks.txt || ! kill -0 $!; do sleep 0.01; done; kill -INT $!; wait $!"
    );
    assert!(shell(folder, &line).status().unwrap().success());
    assert!(tracks(folder).starts_with(OLD) && tracks(folder).contains("After 600 s"));
}
