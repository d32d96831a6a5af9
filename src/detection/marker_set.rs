//! The markers that a detector knows: one dictionary and any patterns.

use std::path::Path;

use anyhow::{Context, Result, anyhow, bail};
use image::RgbImage;
use image::buffer::ConvertBuffer;

use super::{Dictionary, MarkerId, Pattern};
use crate::scene::{MarkerName, Scene};

#[derive(Clone, Debug)]
pub struct MarkerSet {
    dictionary: Dictionary,
    /// The codes that are expected, which are believed on less evidence. `None` is all of them.
    in_use: Option<Vec<u32>>,
    patterns: Vec<Pattern>,
    /// What the scene calls each pattern.
    pattern_names: Vec<MarkerName>,
}

impl From<Dictionary> for MarkerSet {
    fn from(dictionary: Dictionary) -> Self {
        Self {
            dictionary,
            in_use: None,
            patterns: Vec::new(),
            pattern_names: Vec::new(),
        }
    }
}

impl MarkerSet {
    /// Loads the scene's pattern files and checks its ids against its dictionary.
    pub fn for_scene(scene: &Scene) -> Result<Self> {
        Self::for_scene_in(
            scene,
            Dictionary::named(&scene.dictionary).context(scene.source.clone())?,
        )
    }

    /// With another dictionary than the scene names.
    pub fn for_scene_in(scene: &Scene, dictionary: Dictionary) -> Result<Self> {
        let mut marker_set = Self::from(dictionary);
        marker_set.in_use = Some(Vec::new());
        for piece in &scene.pieces {
            for fiducial in &piece.fiducials {
                marker_set.expect(&fiducial.marker).map_err(|error| {
                    let (source, line, name) = (&scene.source, piece.line, &piece.name);
                    anyhow!("{source}, line {line}, piece \"{name}\": {error:#}")
                })?;
            }
        }
        Ok(marker_set)
    }

    fn expect(&mut self, marker: &MarkerName) -> Result<()> {
        match *marker {
            MarkerName::Code(id) if id as usize >= self.dictionary.len() => bail!(
                "{} has no marker {id}; choose one from 0 to {}, or a larger dictionary.",
                self.dictionary.name(),
                self.dictionary.len() - 1
            ),
            MarkerName::Code(id) => self.in_use.get_or_insert_default().push(id),
            MarkerName::Pattern { ref file, ratio } => self.add_pattern(file, ratio)?,
        }
        Ok(())
    }

    /// `ratio` is the picture's share of the marker's width; with `None`, any is read.
    pub fn add_pattern(&mut self, file: &Path, ratio: Option<f64>) -> Result<()> {
        let name = MarkerName::Pattern {
            file: file.to_owned(),
            ratio,
        };
        if !self.pattern_names.contains(&name) {
            self.patterns.push(Pattern::load(file, ratio)?);
            self.pattern_names.push(name);
        }
        Ok(())
    }

    pub fn dictionary(&self) -> Dictionary {
        self.dictionary
    }

    /// In the order of [`MarkerId::Pattern`].
    pub fn patterns(&self) -> &[Pattern] {
        &self.patterns
    }

    /// A sentence for each pattern that is symmetric, and each two that are too alike.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        for (index, pattern) in self.patterns.iter().enumerate() {
            warnings.extend(pattern.symmetry_warning());
            warnings.extend(
                self.patterns[..index]
                    .iter()
                    .filter_map(|other| pattern.likeness_warning(other)),
            );
        }
        warnings
    }

    pub(super) fn expects_code(&self, id: u32) -> bool {
        self.in_use.as_ref().is_none_or(|ids| ids.contains(&id))
    }

    /// `marker` must come from the scene that this vocabulary was made for.
    pub fn id_of(&self, marker: &MarkerName) -> MarkerId {
        match marker {
            &MarkerName::Code(id) => MarkerId::Code(id),
            MarkerName::Pattern { .. } => {
                let index = self.pattern_names.iter().position(|name| name == marker);
                MarkerId::Pattern(index.expect("the scene's patterns are all loaded"))
            }
        }
    }

    /// A code's number, or a pattern file's stem.
    pub fn name_of(&self, id: MarkerId) -> String {
        match id {
            MarkerId::Code(id) => id.to_string(),
            MarkerId::Pattern(index) => self.patterns[index].name().to_owned(),
        }
    }

    /// The whole marker with its black border; scale it by nearest neighbour.
    pub fn picture(&self, id: MarkerId) -> RgbImage {
        match id {
            MarkerId::Code(id) => self.dictionary.picture(id).convert(),
            MarkerId::Pattern(index) => self.patterns[index].marker_picture(),
        }
    }
}
