//! `crowdtable pattern`.

/// Not built yet.
#[derive(clap::Args)]
pub struct Arguments {}

pub fn run(_: Arguments) -> anyhow::Result<()> {
    anyhow::bail!("pattern is not built yet.")
}
