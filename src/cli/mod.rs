//! The command line, one file per command.

use std::process::ExitCode;

use clap::{Parser, Subcommand};

const FIRST_STEPS: &str = "First steps:
  crowdtable demo                       see it work, with no hardware
  crowdtable edit my-table              prepare a review on a page in your browser
  crowdtable init my-table              a scene, and a PDF of everything to print
  crowdtable calibrate                  once the camera and the projector hang
  crowdtable run SCENE --calibration calibration.toml";

/// Move models on a table, and a projected crowd reacts.
#[derive(Parser)]
#[command(name = "crowdtable", version, after_help = FIRST_STEPS)]
struct CommandLine {
    #[command(subcommand)]
    command: Command,
    /// Log what happens, with times; twice for every frame and command
    #[arg(short, long, global = true, action = clap::ArgAction::Count, display_order = 900)]
    verbose: u8,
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
mod detection_dump;
mod doctor;
mod edit;
mod endings;
mod export;
mod fit;
mod init;
mod lens;
mod live_options;
mod logging;
mod pattern;
mod plan;
mod print;
mod reading;
mod replay;
mod report;
mod run;
mod simulate;
mod values;

commands! {
    Demo => demo,
    Edit => edit,
    Init => init,
    Plan => plan,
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
    Export => export,
    Fit => fit,
    Anneal => anneal,
    Completions => completions,
}

/// Runs the `crowdtable` program with this process's arguments.
///
/// It takes over Ctrl-C, the panic hook and the log, so call it from a `main` that does nothing else.
pub fn run_command_line() -> ExitCode {
    let CommandLine { command, verbose } = CommandLine::parse();
    logging::start(verbose);
    reading::show_progress();
    endings::run_to_the_end(|| dispatch(command).map_err(reading::with_picture))
}

#[test]
fn every_command_has_examples_and_each_is_a_right_call() {
    use clap::CommandFactory;

    for command in CommandLine::command().get_subcommands() {
        let help = command.get_after_help().or(command.get_after_long_help());
        let help = help.map(ToString::to_string).unwrap_or_default();
        let examples = help.lines().filter(|line| line.starts_with("  "));
        let calls: Vec<_> = examples
            .filter_map(|line| line.split_once("crowdtable "))
            .filter_map(|(_, call)| call.split("  ").next()?.split(['>', '|', ')']).next())
            .collect();
        assert!(!calls.is_empty(), "{command} has no example");
        for call in calls {
            let quoted_or_not = call.split('"').enumerate();
            let words = quoted_or_not.flat_map(|(index, part)| match index % 2 {
                0 => part.split_whitespace().collect(),
                _ => vec![part],
            });
            if let Err(error) = CommandLine::try_parse_from(["crowdtable"].into_iter().chain(words))
            {
                panic!("{call}: {error}");
            }
        }
    }
}
