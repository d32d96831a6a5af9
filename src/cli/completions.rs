//! `crowdtable completions`.

use std::io::Write;

use clap::CommandFactory;
use clap_complete::Shell;

/// Print the script that lets a shell complete crowdtable's commands
#[derive(clap::Args)]
#[command(after_help = "Examples:
  source <(crowdtable completions bash)      (put this line in ~/.bashrc)
  source <(crowdtable completions zsh)       (in ~/.zshrc, after compinit)
  crowdtable completions fish | source       (in ~/.config/fish/config.fish)")]
pub struct Arguments {
    shell: Shell,
}

pub fn run(arguments: Arguments) -> anyhow::Result<()> {
    // Written straight to a closed pipe, the generator would panic.
    let mut script = Vec::new();
    clap_complete::generate(
        arguments.shell,
        &mut super::CommandLine::command(),
        "crowdtable",
        &mut script,
    );
    Ok(std::io::stdout().write_all(&script)?)
}
