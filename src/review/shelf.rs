//! The saved layouts.

use anyhow::Result;

use super::{ReviewFolder, scene_copy};
use crate::scene::{Layout, Piece, Placed, Preset, Scene};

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
            let stored = Scene::load_quietly(&path)?;
            let layout = matched_by_name(&Layout::initial(&stored), &stored, scene);
            saved.push(Saved { name, layout });
        }
        Ok(Self { saved, folder })
    }

    /// Layouts that are kept nowhere else outlast a change to the scene.
    pub fn take_over(&mut self, scene: &Scene, old: &Self, old_scene: &Scene) {
        let kept = |saved: &Saved| Saved {
            name: saved.name.clone(),
            layout: matched_by_name(&saved.layout, old_scene, scene),
        };
        if !self.is_on_disk() {
            self.saved = old.saved.iter().map(kept).collect();
        }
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

/// A layout of the scene `from`, with those of its models that `to` has too.
fn matched_by_name(layout: &Layout, from: &Scene, to: &Scene) -> Layout {
    let matched = |placed: &Placed| {
        let is_same =
            |piece: &Piece| piece.name == from.pieces[placed.piece].name && !piece.is_token();
        Some(Placed {
            piece: to.pieces.iter().position(is_same)?,
            ..*placed
        })
    };
    Layout {
        pieces: layout.pieces.iter().filter_map(matched).collect(),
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
