//! How the program ends: by itself, with an error, by Ctrl-C, or by a panic in any thread.

use std::io::{ErrorKind, Write};
use std::panic::{self, AssertUnwindSafe};
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use crate::files::discard_drafts;

use crate::threads::{ask_to_stop, heed_stops, panic_is_expected};

/// How long the other threads get, after a panic, to close the recording and free the camera.
const GRACE: Duration = Duration::from_secs(5);
const FAULT: &str = "crowdtable: This is a fault in crowdtable, not in your files; please report it with the lines above.";

static PANICKED: AtomicBool = AtomicBool::new(false);

pub fn run_to_the_end(command: impl FnOnce() -> anyhow::Result<()>) -> ExitCode {
    // It fails where Ctrl-C is ignored, as in a script's background job, and that should stay so.
    ctrlc::try_set_handler(interrupt).ok();
    let usual_hook = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        if !panic_is_expected() {
            usual_hook(panic);
            end_after_panic();
        }
    }));
    let outcome = panic::catch_unwind(AssertUnwindSafe(command));
    match outcome {
        Ok(Err(error)) if !is_closed_pipe(&error) => say(&format!("crowdtable: {error:#}")),
        Ok(Ok(())) if !PANICKED.load(Relaxed) => return ExitCode::SUCCESS,
        _ => {}
    }
    if PANICKED.load(Relaxed) {
        say(FAULT);
    }
    ExitCode::FAILURE
}

/// Makes Ctrl-C end the program as closing its window does, even in a background job.
pub(super) fn stop_on_interrupt() {
    ctrlc::set_handler(interrupt).ok();
    heed_stops();
}

/// Like `eprintln!`, which would panic when the log's disk is full or its reader has gone.
fn say(line: &str) {
    writeln!(std::io::stderr(), "{line}").ok();
}

/// The reader of the results has seen enough, as `head` does.
fn is_closed_pipe(error: &anyhow::Error) -> bool {
    let cause = error.downcast_ref::<std::io::Error>();
    cause.is_some_and(|cause| cause.kind() == ErrorKind::BrokenPipe)
}

/// A live table ends as if its window were closed. Anything else, and a second Ctrl-C, ends at once.
fn interrupt() {
    if ask_to_stop() {
        return;
    }
    discard_drafts();
    // A shell stops its loop only for a program that the signal itself has ended.
    #[cfg(target_os = "linux")]
    // SAFETY: plain numbers go in, and the default action ends the process.
    unsafe {
        libc::signal(libc::SIGINT, libc::SIG_DFL);
        libc::raise(libc::SIGINT);
    }
    std::process::exit(130);
}

/// Whichever thread has panicked, and whoever waits for it, the program ends.
fn end_after_panic() {
    if PANICKED.swap(true, Relaxed) {
        return;
    }
    ask_to_stop();
    let deadline = std::thread::Builder::new().spawn(|| {
        std::thread::sleep(GRACE);
        say(FAULT);
        discard_drafts();
        std::process::exit(1);
    });
    deadline.ok();
}

/// Runs itself again as a child process, since it must end that process.
#[test]
fn a_panic_in_a_thread_that_nobody_joins_ends_the_program_with_a_message() {
    use crate::threads::{catch_panic, must_stop};

    if let Ok(main_thread) = std::env::var("CROWDTABLE_TEST_MAIN_THREAD") {
        let code = run_to_the_end(|| {
            heed_stops();
            catch_panic::<()>(|| panic!("a refused mode"));
            if !must_stop() {
                std::thread::spawn(|| panic!("a fault in the driver"));
            }
            while !must_stop() || main_thread == "hangs" {
                std::thread::sleep(Duration::from_millis(10));
            }
            Ok(())
        });
        std::process::exit(i32::from(code == ExitCode::FAILURE));
    }
    for main_thread in ["listens", "hangs"] {
        let child = std::process::Command::new(std::env::current_exe().unwrap())
            .args(["--nocapture", "a_panic_in_a_thread_that_nobody_joins"])
            .env("CROWDTABLE_TEST_MAIN_THREAD", main_thread)
            .output()
            .unwrap();
        let said = String::from_utf8_lossy(&child.stderr);
        assert_eq!(child.status.code(), Some(1), "{said}");
        assert!(said.contains("a fault in the driver") && said.contains(FAULT));
        assert!(!said.contains("a refused mode"));
    }
}
