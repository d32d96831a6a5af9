//! `crowdtable print`.

/// Not built yet.
#[derive(clap::Args)]
pub struct Arguments {}

pub fn run(_: Arguments) -> anyhow::Result<()> {
    anyhow::bail!("print is not built yet.")
}
