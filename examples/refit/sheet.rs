//! The file of parameters, and the logarithms in which they are fitted.

use std::path::Path;

use anyhow::{Context, Result};
use crowdtable::internals::crowd::Parameters;
use crowdtable::internals::files::write_atomically;
use nalgebra::DVector;
use toml_edit::DocumentMut;

pub struct Sheet {
    document: DocumentMut,
    /// Of those that are fitted.
    names: Vec<String>,
    pub prior: DVector<f64>,
    pub stored: DVector<f64>,
}

impl Sheet {
    pub fn read(path: &Path) -> Result<Self> {
        let failure = || format!("Cannot read the parameters in {}", path.display());
        let document: DocumentMut = std::fs::read_to_string(path)
            .with_context(failure)?
            .parse()
            .with_context(failure)?;
        let prior = document
            .get("prior")
            .and_then(|item| item.as_table())
            .with_context(failure)?;
        let names: Vec<String> = prior.iter().map(|(name, _)| name.to_owned()).collect();
        let logarithms = |table: &toml_edit::Table| -> Result<DVector<f64>> {
            let of = |name: &String| {
                let value = table
                    .get(name)
                    .and_then(|item| item.as_float())
                    .filter(|&value| value > 0.0);
                Ok(value
                    .with_context(|| {
                        format!(
                            "{}: give {name} a number above 0, with a decimal point.",
                            path.display()
                        )
                    })?
                    .ln())
            };
            Ok(names.iter().map(of).collect::<Result<Vec<_>>>()?.into())
        };
        Ok(Self {
            prior: logarithms(prior)?,
            stored: logarithms(&document)?,
            names,
            document,
        })
    }

    fn text(&self, logarithms: &DVector<f64>) -> String {
        let mut document = self.document.clone();
        for (name, logarithm) in self.names.iter().zip(logarithms) {
            document[name] = toml_edit::value((1000.0 * logarithm.exp()).round().max(1.0) / 1000.0);
        }
        document.to_string()
    }

    pub fn parameters(&self, logarithms: &DVector<f64>) -> Result<Parameters> {
        Ok(toml::from_str(&self.text(logarithms))?)
    }

    pub fn write(&self, path: &Path, logarithms: &DVector<f64>) -> Result<()> {
        write_atomically(path, self.text(logarithms).as_bytes())
    }
}
