//! A slip such as `--output scene.toml` must not cost the user a file.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

/// Which files an output must leave alone.
pub enum Spare<'a> {
    /// Those that the command reads.
    Inputs(&'a [PathBuf]),
    /// Whatever has none of these endings, the first of which is the usual one.
    OtherKinds(&'a [&'a str]),
    /// For an output that the user did not name: whatever fails this test of being an earlier one.
    Foreign(fn(&[u8]) -> bool),
    Everything,
}

pub fn refuse_overwriting(output: &Path, spare: Spare) -> Result<()> {
    let (name, real) = (output.display(), output.canonicalize().ok());
    let ending = output.extension().unwrap_or_default();
    match spare {
        Spare::Inputs(inputs)
            if output.is_file() && inputs.iter().any(|input| input.canonicalize().ok() == real) =>
        {
            bail!("{name} is being read, and would be lost; write to another file.")
        }
        Spare::OtherKinds(endings)
            if !endings
                .iter()
                .any(|known| ending.eq_ignore_ascii_case(known)) =>
        {
            bail!(
                "{name} is no name for this kind of file; give --output one that ends in .{}.",
                endings[0]
            )
        }
        Spare::Foreign(is_ours)
            if std::fs::read(output).is_ok_and(|bytes| !bytes.is_empty() && !is_ours(&bytes)) =>
        {
            bail!(
                "{name} exists and is not as crowdtable left it; move it away, or choose another --output."
            )
        }
        Spare::Everything if output.symlink_metadata().is_ok() => {
            bail!("{name} exists already, so nothing was written")
        }
        _ => Ok(()),
    }
}
