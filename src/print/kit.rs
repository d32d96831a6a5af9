//! A scene's pieces and tokens on paper.

use anyhow::{Context, Result, bail, ensure};

use super::cutouts::{Cutout, FrontMark, Sticker, add_sheets, building, room, token_card};
use super::pdf::Document;
use super::sheet::Printer;
use super::target_sheet::add_target;
use crate::detection::MarkerSet;
use crate::lettering::missing_characters;
use crate::scene::{Piece, PieceId, Scene};

const SPARES: &str = "Spare markers: stick one on a level block, half as wide again. Put it down clear of others, to be measured.";

pub struct Printout {
    pub pdf: Vec<u8>,
    /// Sentences on what did not come out as asked.
    pub warnings: Vec<String>,
}

pub fn marker_sheets(title: &str, stickers: &[Sticker], printer: &Printer) -> Result<Vec<u8>> {
    let cutouts: Vec<Cutout> = stickers.iter().cloned().map(Sticker::cutout).collect();
    for (sticker, cutout) in stickers.iter().zip(&cutouts) {
        refuse_too_large(&sticker.name, sticker.side_mm, cutout, room(printer))?;
    }
    let mut document = Document::new(title);
    add_sheets(&mut document, title, &cutouts, printer);
    document.finish()
}

fn refuse_too_large(name: &str, side_mm: f64, cutout: &Cutout, room: [f64; 2]) -> Result<()> {
    ensure!(
        cutout.fits(room),
        "The {side_mm} mm marker of \"{name}\" does not fit on the paper; make it {} mm or less.",
        (room[1] - (cutout.size_mm[1] - side_mm)).floor()
    );
    Ok(())
}

/// A sticker for each marker of a piece, and a card for each token.
pub fn scene_markers(scene: &Scene, name: &str, printer: &Printer) -> Result<Printout> {
    let press = Press::new(scene, printer, false)?;
    let title = format!(
        "Markers for {name} ({})",
        press.marker_set.dictionary().name()
    );
    press.print(Document::new(&title), &title)
}

/// The target, the tokens, and the pieces as paper models.
pub fn starter_kit(scene: &Scene, name: &str, printer: &Printer) -> Result<Printout> {
    let has_tokens = scene.pieces.iter().any(|piece| piece.is_token());
    let contents = if has_tokens {
        "Tokens and paper models"
    } else {
        "Paper models"
    };
    let title = format!("{contents} for {name}");
    let mut document = Document::new(&title);
    add_target(&mut document, printer)?;
    let mut press = Press::new(scene, printer, true)?;
    if !has_tokens {
        press.warnings.push(format!("{} has no [[token]], so the kit has no cards to save, recall or steer with; copy them from a scene that `crowdtable init` writes.", scene.source));
    }
    press.print(document, &title)
}

struct Press<'a> {
    scene: &'a Scene,
    printer: &'a Printer,
    marker_set: MarkerSet,
    makes_models: bool,
    warnings: Vec<String>,
}

impl<'a> Press<'a> {
    fn new(scene: &'a Scene, printer: &'a Printer, makes_models: bool) -> Result<Self> {
        if scene.pieces.is_empty() {
            bail!(
                "{} has no pieces, so there are no markers to print; add a [[piece]].",
                scene.source
            );
        }
        let marker_set = MarkerSet::for_scene(scene)?;
        Ok(Self {
            warnings: marker_set.warnings(),
            marker_set,
            scene,
            printer,
            makes_models,
        })
    }

    fn print(mut self, mut document: Document, title: &str) -> Result<Printout> {
        let (mut cutouts, mut spares) = (Vec::new(), Vec::new());
        for (id, piece) in self.scene.pieces_by_id() {
            for _copy in 0..self.scene.layout.copies_of(id).count().max(1) {
                let sheet = if piece.is_spare {
                    &mut spares
                } else {
                    &mut cutouts
                };
                sheet.extend(self.cutouts_of(id, piece)?);
            }
        }
        add_sheets(&mut document, title, &cutouts, self.printer);
        add_sheets(&mut document, SPARES, &spares, self.printer);
        Ok(Printout {
            pdf: document.finish()?,
            warnings: self.warnings,
        })
    }

    fn cutouts_of(&mut self, id: PieceId, piece: &'a Piece) -> Result<Vec<Cutout<'a>>> {
        if let Some(warning) = missing_characters(&piece.name) {
            self.warn(piece, &warning);
        }
        let fronts = FrontMark::all_on(self.scene, id);
        let (markers, room) = (self.markers_of(piece), room(self.printer));
        let cutouts: Vec<Cutout> = if let Some(token) = piece.token {
            let diameter_mm = piece.shape.outline.bounds().width();
            markers
                .into_iter()
                .map(|marker| token_card(token, marker, diameter_mm))
                .collect()
        } else if piece.is_spare {
            markers.into_iter().map(Sticker::cutout).collect()
        } else if let Some(model) = self
            .makes_models
            .then(|| building(piece, &markers, &fronts, room))
            .flatten()
        {
            return Ok(model);
        } else {
            if self.makes_models {
                let warning = format!(
                    "\"{}\" is larger than the paper, so only its markers are printed; build the model yourself.",
                    piece.name
                );
                self.warn(piece, &warning);
            }
            (markers.into_iter().map(Sticker::cutout))
                .chain(fronts.iter().filter_map(|front| front.label(room)))
                .collect()
        };
        for (fiducial, cutout) in piece.fiducials.iter().zip(&cutouts) {
            refuse_too_large(&piece.name, fiducial.side_mm, cutout, room)
                .with_context(|| self.scene.source.clone())?;
        }
        Ok(cutouts)
    }

    fn markers_of(&self, piece: &Piece) -> Vec<Sticker> {
        let ids = piece
            .fiducials
            .iter()
            .map(|fiducial| (self.marker_set.id_of(&fiducial.marker), fiducial.side_mm));
        ids.map(|(id, side_mm)| Sticker {
            name: piece.name.clone(),
            marker: self.marker_set.name_of(id),
            picture: self.marker_set.picture(id),
            side_mm,
        })
        .collect()
    }

    fn warn(&mut self, piece: &Piece, sentence: &str) {
        let warning = format!("{}, line {}: {sentence}", self.scene.source, piece.line);
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }
}
