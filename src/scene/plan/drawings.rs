//! The files that a scene's plans come from. Each is read once, however many levels it serves.

use std::path::PathBuf;
use std::rc::Rc;

use anyhow::Result;

use super::PlanTable;
use crate::files::{NamedFiles, TomlSource};
use crate::plans::drawing::Drawing;
use crate::plans::formats::{self, Reading};

#[derive(Clone, Default)]
pub struct Drawings(Vec<(PathBuf, Reading, Rc<Drawing>)>);

impl Drawings {
    /// With one that has been read already.
    pub fn with(path: PathBuf, reading: Reading, drawing: Rc<Drawing>) -> Self {
        Self(vec![(path, reading, drawing)])
    }

    /// `all` are the scene's tables, whose layers are read too if they name the same file.
    pub(super) fn of(
        &mut self,
        table: &PlanTable,
        all: &[&PlanTable],
        source: &TomlSource,
        folder: &NamedFiles,
    ) -> Result<(PathBuf, Rc<Drawing>)> {
        let (path, reading) = (folder.find(table.file.get_ref()), table.reading(source)?);
        let is_it = |known: &&(PathBuf, Reading, _)| {
            known.1 == reading && known.0.canonicalize().ok() == path.canonicalize().ok()
        };
        if let Some((.., drawing)) = self.0.iter().find(is_it) {
            return Ok((path, drawing.clone()));
        }
        let choices: Vec<_> = all.iter().map(|other| other.choice()).collect();
        let is_wanted = move |layer: &str| {
            choices
                .iter()
                .any(|choice| !choice.parts_of(layer).is_empty())
        };
        let drawing = Rc::new(formats::read(&path, reading, Some(Box::new(is_wanted)))?);
        drawing
            .references
            .iter()
            .for_each(|reference| folder.add(reference.clone()));
        self.0.push((path.clone(), reading, drawing.clone()));
        Ok((path, drawing))
    }
}
