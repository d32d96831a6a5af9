//! The saved layouts. They know their models by name, and so outlast an edit to the scene.

use anyhow::Result;
use serde::{Deserialize, Serialize};

use super::{Handover, ReviewFolder};
use crate::geometry::{Pose, SiteM};
use crate::scene::Placed;
use crate::scene::{Layout, Scene, Site, Spares};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SavedLayout {
    /// Its file's letter.
    pub name: String,
    /// What the people at the table called it.
    #[serde(default)]
    pub title: Option<String>,
    /// In the building's coordinates.
    places: Vec<(String, Pose<SiteM>)>,
    /// For each of `places`, unless there was only one level.
    #[serde(default)]
    levels: Vec<String>,
    /// As they were then. Their markers may be on other blocks by now.
    #[serde(default)]
    pub spares: Spares,
}

impl SavedLayout {
    pub fn of(name: String, site: &Site, layout: &Layout) -> Self {
        let models =
            || (layout.pieces.iter()).filter(|placed| !site.pieces[placed.piece].is_token());
        let place = |placed: &Placed| {
            (
                site.pieces[placed.piece].name.clone(),
                Pose {
                    centre: site.levels.sheet.folded(placed.pose.centre),
                    ..placed.pose
                },
            )
        };
        Self {
            name,
            title: None,
            places: models().map(place).collect(),
            levels: models()
                .filter_map(|placed| site.levels.name_at(placed.pose.centre).cloned())
                .collect(),
            spares: Spares::in_layout(site, layout),
        }
    }

    pub fn caption(&self) -> String {
        (self.title.as_ref()).map_or(self.name.clone(), |title| format!("{}: {title}", self.name))
    }

    /// Also those that the scene no longer has.
    pub fn models(&self) -> usize {
        self.places.len()
    }

    /// With those of its models that `site` has.
    pub fn on(&self, site: &Site) -> Layout {
        let places = (self.places.iter().enumerate())
            .filter_map(|(index, (name, pose))| {
                let centre = site.levels.located(pose.centre, self.levels.get(index))?;
                Some((site.piece_named(name)?, Pose { centre, ..*pose }))
            })
            .filter(|&(piece, _)| !site.pieces[piece].is_token());
        Layout::numbered(places)
    }
}

impl Handover {
    /// The layouts that earlier reviews left in `folder`.
    pub fn from_folder(folder: Option<&ReviewFolder>) -> Result<Self> {
        let load = |(name, path): (String, std::path::PathBuf)| {
            let stored = Scene::load_quietly(&path)?;
            Ok(SavedLayout {
                title: stored.preset.name.clone(),
                ..SavedLayout::of(name, &stored, &stored.layout)
            })
        };
        let layouts = folder.into_iter().flat_map(ReviewFolder::layouts);
        Ok(Self {
            saved: layouts.map(load).collect::<Result<_>>()?,
            has_folder: folder.is_some(),
            ..Self::default()
        })
    }

    /// For a host that writes the layouts itself.
    pub fn without_folder(self) -> Self {
        Self {
            has_folder: false,
            ..self
        }
    }
}

pub fn free_name(saved: &[SavedLayout]) -> String {
    let is_free = |name: &String| (saved.iter()).all(|old| !old.name.eq_ignore_ascii_case(name));
    (saved.len()..)
        .map(letters)
        .find(is_free)
        .unwrap_or_default()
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
