//! The saved layouts.

use anyhow::Result;

use super::{ReviewFolder, scene_copy};
use crate::scene::{Layout, Piece, Placed, Preset, Role, Scene};

pub struct Saved {
    pub name: String,
    pub layout: Layout,
}

pub struct Shelf {
    pub saved: Vec<Saved>,
    /// With none, layouts last as long as the program.
    folder: Option<ReviewFolder>,
}

impl Shelf {
    /// With the layouts already in `folder`. Their pieces are matched with the scene's by name.
    pub fn open(scene: &Scene, folder: Option<ReviewFolder>) -> Result<Self> {
        let mut saved = Vec::new();
        for (name, path) in folder.iter().flat_map(ReviewFolder::layouts) {
            let stored = Scene::load(&path)?;
            let here = |placed: Placed| {
                let same = |piece: &Piece| {
                    piece.name == stored.pieces[placed.piece].name
                        && !matches!(piece.role, Role::Token(_))
                };
                Some(Placed {
                    piece: scene.pieces.iter().position(same)?,
                    ..placed
                })
            };
            saved.push(Saved {
                name,
                layout: Layout {
                    pieces: Layout::initial(&stored)
                        .pieces
                        .into_iter()
                        .filter_map(here)
                        .collect(),
                },
            });
        }
        Ok(Self { saved, folder })
    }

    pub fn is_on_disk(&self) -> bool {
        self.folder.is_some()
    }

    /// Returns the layout's name.
    pub fn save(&mut self, scene: &Scene, layout: &Layout, preset: &Preset) -> Result<String> {
        let is_free = |name: &String| {
            self.saved
                .iter()
                .all(|saved| !saved.name.eq_ignore_ascii_case(name))
        };
        let name = (self.saved.len()..)
            .map(letters)
            .find(is_free)
            .unwrap_or_default();
        if let Some(folder) = &self.folder {
            scene_copy::write(scene, &folder.layout(&name), Some((layout, preset)))?;
        }
        self.saved.push(Saved {
            name: name.clone(),
            layout: layout.clone(),
        });
        Ok(name)
    }
}

/// A to Z, then AA.
fn letters(index: usize) -> String {
    let last = char::from(b'A' + (index % 26) as u8);
    if index < 26 {
        last.into()
    } else {
        format!("{}{last}", letters(index / 26 - 1))
    }
}
