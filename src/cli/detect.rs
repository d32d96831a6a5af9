//! `crowdtable detect`.

/// Not built yet.
#[derive(clap::Args)]
pub struct Arguments {}

pub fn run(_: Arguments) -> anyhow::Result<()> {
    anyhow::bail!("detect is not built yet.")
}
