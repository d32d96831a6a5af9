//! The command line, one file per command.

use std::process::ExitCode;

use clap::{Parser, Subcommand};

const FIRST_STEPS: &str = "First steps:
  crowdtable demo                       see it work, with no hardware
  crowdtable init my-table              a scene, and a PDF of everything to print
  crowdtable calibrate                  once the camera and the projector hang
  crowdtable run SCENE --calibration calibration.toml";

/// Move models on a table, and a projected crowd reacts.
#[derive(Parser)]
#[command(name = "crowdtable", version, after_help = FIRST_STEPS)]
struct CommandLine {
    #[command(subcommand)]
    command: Command,
}

/// Each command's module has a clap `Arguments`, whose doc comment is its help, and a `run`.
macro_rules! commands {
    ($($variant:ident => $module:ident,)*) => {
        #[derive(Subcommand)]
        enum Command {
            $($variant($module::Arguments),)*
        }

        fn dispatch(command: Command) -> anyhow::Result<()> {
            match command {
                $(Command::$variant(arguments) => $module::run(arguments),)*
            }
        }
    };
}

mod anneal;
mod calibrate;
mod completions;
mod demo;
mod detect;
mod doctor;
mod fit;
mod init;
mod lens;
mod live_options;
mod pattern;
mod print;
mod replay;
mod report;
mod run;
mod simulate;

commands! {
    Demo => demo,
    Init => init,
    Print => print,
    Calibrate => calibrate,
    Lens => lens,
    Run => run,
    Doctor => doctor,
    Detect => detect,
    Pattern => pattern,
    Replay => replay,
Simulate => simulate,
    Report => report,
    Fit => fit,
    Anneal => anneal,
Completions => completions,
}

/// Runs the `crowdtable` program with this process's arguments.
pub fn run_command_line() -> ExitCode {
    match dispatch(CommandLine::parse().command) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("crowdtable: {error:#}");
            ExitCode::FAILURE
        }
    }
}
