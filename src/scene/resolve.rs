//! What a scene file may leave open, its floor and its scale, is settled here and nowhere else.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Result, anyhow, ensure};
use tracing::info;

use super::{Layout, Preset, Scene, Spares, TableSpace, spare_name};
use crate::geometry::Pose;
use crate::geometry::{Bounds, Polygon, SiteM, TableMm};

const MARGIN_M: f64 = 5.0;

impl Scene {
    /// For a table whose picture covers `area`. With no floor of its own, that is its floor.
    pub fn on_table(mut self, area: Bounds<TableMm>) -> (Self, TableSpace) {
        let site = Arc::make_mut(&mut self.site);
        site.fit_to(area.size().to_array());
        let space = TableSpace::of(site, area);
        if site.drawn_floor().is_none() {
            site.floor = Some(Polygon::rectangle(area).map(|corner| space.to_site(corner)));
            site.floor_is_assumed = true;
        }
        (self, space)
    }

    /// Like [`Scene::load`], for runs with no table: a scene with no floor gets one round everything in it.
    pub fn load_with_floor(path: &Path) -> Result<Self> {
        let mut scene = Self::load(path)?;
        if scene.floor.is_none() {
            let bounds = bounds_of_everything(&scene).inflate(MARGIN_M, MARGIN_M);
            info!(
                "{} has no floor, so it reaches {MARGIN_M} m beyond everything in the scene.",
                scene.source
            );
            let site = Arc::make_mut(&mut scene.site);
            (site.floor, site.floor_is_assumed) = (Some(Polygon::rectangle(bounds)), true);
        }
        Ok(scene)
    }

    /// With its models where `saved` has those of the same names, and what the table chose for `saved`.
    pub fn arranged_like(&self, saved: &Self) -> Result<Self> {
        let adopted = |at| {
            self.levels.adopted(&saved.levels, at).ok_or_else(|| {
                anyhow!("{} has something at {}, which {} lacks; add that level there, or leave out --scene.", saved.source, saved.levels.describe(at), self.source)
            })
        };
        let mut places = Vec::new();
        for placed in &saved.layout.pieces {
            let piece = &saved.pieces[placed.piece];
            if piece.is_token() {
                continue;
            }
            let own = self.piece_named(&piece.name).ok_or_else(|| {
                anyhow!(
                    "{}, line {}: {} has no piece \"{}\"; add it there, or leave out --scene.",
                    saved.source,
                    piece.line,
                    self.source,
                    piece.name
                )
            })?;
            places.push((
                own,
                Pose {
                    centre: adopted(placed.pose.centre)?,
                    ..placed.pose
                },
            ));
        }
        places.sort_by_key(|&(piece, _)| piece);
        let preset = Preset {
            crowd_factor: self.preset.crowd_factor,
            attractions: saved
                .preset
                .attractions
                .iter()
                .map(|&at| adopted(at))
                .collect::<Result<_>>()?,
            lines: (saved.preset.lines.iter())
                .map(|&[from, to]| Ok([adopted(from)?, adopted(to)?]))
                .collect::<Result<_>>()?,
            ..saved.preset.clone()
        };
        let spares = Spares::in_layout(saved, &saved.layout);
        let mut scene = self.arranged(Layout::numbered(places), preset);
        if scene.floor.is_none() || scene.fitted {
            let site = Arc::make_mut(&mut scene.site);
            site.floor = site.floor.take().or_else(|| saved.floor.clone());
            site.scale = if site.fitted { saved.scale } else { site.scale };
        }
        let scene = scene.with_spares(&spares);
        let kept = Spares::in_layout(&scene, &scene.layout);
        for (marker, form) in &spares.forms {
            let role = |spares: &Spares| spares.duty_of(*marker).map(|duty| duty.role);
            ensure!(
                kept.form_of(*marker)
                    .is_none_or(|own| own.is_like(form) && role(&kept) == role(&spares)),
                "{} has {} with another shape or role than {}, which would overrule it; leave out --scene, or this layout.",
                saved.source,
                spare_name(*marker),
                self.source
            );
        }
        Ok(scene)
    }
}

fn bounds_of_everything(scene: &Scene) -> Bounds<SiteM> {
    let mut layout = scene.layout.clone();
    let mut placed = layout.pieces.clone();
    for hand in &scene.moves {
        layout.apply(hand);
        placed.extend(layout.copies_of(hand.piece));
    }
    let feet: Vec<_> = placed
        .iter()
        .map(|placed| scene.footprint(placed))
        .collect();
    let outlines = (scene.obstacles.iter().chain(&feet))
        .map(|region| &region.outline)
        .chain(scene.fixed_outlines().map(|(_, outline)| outline))
        .chain(scene.crowds.iter().map(|crowd| &crowd.outline));
    let corners = outlines.flat_map(|outline| &outline.corners);
    Bounds::from_points(corners.chain(scene.people.iter().map(|person| &person.at)))
}
