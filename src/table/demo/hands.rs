//! What moves the demo's models: the mouse, and a hand of its own until somebody takes over.

use std::f64::consts::PI;

use anyhow::Result;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg32;
use tracing::warn;

use super::foam::cut_block;
use crate::detection::MarkerSet;
use crate::geometry::{Bounds, Point, Polygon, Pose, TableMm, Vector};
use crate::rig::{Installation, Solid};
use crate::scene::{PieceId, Scene, TableSpace};

const PAUSE_S: f64 = 4.0;
const GLIDE_S: f64 = 2.5;
const TURN_PER_NOTCH: f64 = 5.0;
const GAP_MM: f64 = 45.0;
/// A carried model clears the others by this much.
const CLEARANCE_MM: f64 = 45.0;
/// A model may stand on anything as flat as this.
const CARD_MM: f64 = 5.0;
/// Round a new block, so that it can be measured.
const ELBOW_MM: f64 = 30.0;

/// The mouse, on the table.
#[derive(Clone, Copy, Default)]
pub struct Pointer {
    pub at: Option<Point<TableMm>>,
    pub left: bool,
    pub right: bool,
    pub wheel: f64,
}

#[derive(Clone, Copy)]
struct Standing {
    piece: PieceId,
    pose: Pose<TableMm>,
}

struct Glide {
    model: usize,
    from: Pose<TableMm>,
    to: Pose<TableMm>,
    since_s: f64,
    /// How far it is lifted half way; 0 if it is slid.
    arc_mm: f64,
}

pub struct Hands {
    scene: Scene,
    /// One for each piece, at the origin.
    solids: Vec<Solid>,
    pieces: Vec<Standing>,
    reach: Bounds<TableMm>,
    walls: Vec<Polygon<TableMm>>,
    pointer: Pointer,
    /// The dragged model, and its centre as seen from the pointer.
    held: Option<(usize, Vector<TableMm>)>,
    /// The piece that the mouse last moved, turned or took off.
    touched: Option<PieceId>,
    glide: Option<Glide>,
    next_glide_s: f64,
    /// The model that is being moved, and how far it is off the table.
    moving: Option<(usize, f64)>,
    /// Whether the camera sees the hand.
    is_seen: bool,
    random: Pcg32,
}

impl Hands {
    pub fn new(scene: &Scene, installation: &Installation) -> Result<Self> {
        let marker_set = MarkerSet::for_scene(scene)?;
        let picture = installation.projector.inner_bounds();
        let space = TableSpace::of(scene, picture);
        let on_table = |outline: &Polygon<_>| outline.map(|corner| space.to_table(corner));
        let pieces = scene.layout.pieces.iter().map(|placed| Standing {
            piece: placed.piece,
            pose: space.pose_on_table(placed.pose),
        });
        Ok(Self {
            solids: scene
                .pieces
                .iter()
                .map(|piece| Solid::model(piece, &marker_set))
                .collect(),
            pieces: pieces.collect(),
            reach: scene
                .drawn_bounds(space.stack.is_some())
                .and_then(|floor| {
                    on_table(&Polygon::rectangle(floor))
                        .bounds()
                        .intersection(&picture)
                })
                .unwrap_or(picture),
            walls: scene
                .obstacles
                .iter()
                .map(|obstacle| on_table(&obstacle.outline))
                .collect(),
            scene: scene.clone(),
            pointer: Pointer::default(),
            held: None,
            touched: None,
            glide: None,
            next_glide_s: PAUSE_S,
            moving: None,
            is_seen: installation.conditions.is_some(),
            random: Pcg32::seed_from_u64(3),
        })
    }

    /// Changes to a scene that was saved again. Models stay where they are, unless it gives them new places.
    pub fn restage(&mut self, scene: &Scene, installation: &Installation) -> Result<()> {
        let mut new = Self::new(&scene.with_spares(&self.scene.spares), installation)?;
        let start = |scene: &Scene, piece| {
            scene
                .layout
                .copies_of(piece)
                .map(|placed| placed.pose)
                .collect::<Vec<_>>()
        };
        for (index, old) in self.scene.pieces_by_id() {
            let same = scene
                .pieces_by_id()
                .find(|(_, new)| new.name == old.name && new.is_token() == old.is_token());
            if let Some((piece, _)) =
                same.filter(|&(piece, _)| start(scene, piece) == start(&self.scene, index))
            {
                let standing = self.pieces.iter().filter(|model| model.piece == index);
                new.pieces.retain(|model| model.piece != piece);
                new.pieces
                    .extend(standing.map(|&model| Standing { piece, ..model }));
            }
        }
        new.next_glide_s = self.next_glide_s + PAUSE_S;
        *self = new;
        Ok(())
    }

    pub fn solids(&self) -> Vec<Solid> {
        let solid = |(index, model): (usize, &Standing)| {
            let lift_mm =
                (self.moving.filter(|moving| moving.0 == index)).map_or(0.0, |moving| moving.1);
            self.solids[model.piece.0]
                .lifted(lift_mm, [0.0; 2])
                .at(model.pose)
        };
        let hand = self
            .moving
            .filter(|_| self.is_seen)
            .and_then(|(index, lift_mm)| {
                let Standing { piece, pose } = *self.pieces.get(index)?;
                let piece = &self.scene.pieces[piece];
                // It comes from the nearer long side. A slid model is pushed by its roof, and a carried one held by its edge.
                let from_side = Pose {
                    angle: if pose.centre.y > 0.0 { PI } else { 0.0 },
                    ..pose
                };
                let short_mm = if lift_mm > 0.0 {
                    piece.fiducials[0].side_mm
                } else {
                    6.0
                };
                Some(
                    Solid::grip(piece.height_mm + lift_mm + 8.0)
                        .at(from_side.shifted(0.0, -short_mm)),
                )
            });
        self.pieces
            .iter()
            .enumerate()
            .map(solid)
            .chain(hand)
            .collect()
    }

    pub fn update(&mut self, pointer: Pointer, time_s: f64) {
        if let Some(at) = pointer
            .at
            .filter(|_| pointer.left || pointer.right || pointer.wheel != 0.0)
        {
            self.obey(pointer, at);
            self.hand_over();
        }
        if let Some((index, _)) = self.held.take_if(|_| !pointer.left)
            && self.lift_over_others(index) > CLEARANCE_MM + CARD_MM
        {
            // It would sink into the other, and hide a marker.
            let model = self.pieces.remove(index);
            let pose = self.free_place(model, 0.0);
            self.pieces.insert(index, Standing { pose, ..model });
        }
        self.pointer = pointer;
        self.moving = self
            .held
            .map(|(model, _)| (model, self.lift_over_others(model)));
        self.move_by_itself(time_s);
    }

    fn foot(&self, model: &Standing) -> Polygon<TableMm> {
        (self.scene.pieces[model.piece].shape.outline).map(|corner| model.pose.place(corner))
    }

    /// The nearest to its own at which a model that is not on the table keeps this far from those that are.
    fn free_place(&self, model: Standing, gap_mm: f64) -> Pose<TableMm> {
        // A sunflower's spiral.
        let mut spiral = (0..4000).map(f64::from).map(|k| Pose {
            centre: model.pose.centre
                + Vector::new((2.4 * k).cos(), (2.4 * k).sin()) * 6.0 * k.sqrt(),
            ..model.pose
        });
        spiral
            .find(|&pose| self.has_room_for(Standing { pose, ..model }, gap_mm))
            .unwrap_or(model.pose)
    }

    fn has_room_for(&self, model: Standing, gap_mm: f64) -> bool {
        let own = self.foot(&model);
        let keeps_off = |a: &Polygon<TableMm>, b: &Polygon<TableMm>| {
            let mut points = a.edges().flat_map(|(from, to)| [from, from.lerp(to, 0.5)]);
            points.all(|point| !b.contains(point) && b.distance_to_edge(point) > gap_mm)
        };
        self.reach.contains_box(&own.bounds())
            && (self.pieces.iter().map(|other| self.foot(other)))
                .all(|other| keeps_off(&own, &other) && keeps_off(&other, &own))
    }

    /// A dragged model is lifted over any that it would otherwise pass through.
    fn lift_over_others(&self, model: usize) -> f64 {
        let foot = |model: &Standing| self.foot(model);
        let own = foot(&self.pieces[model]);
        let reaches_into = |a: &Polygon<TableMm>, b: &Polygon<TableMm>| {
            a.edges()
                .any(|(from, to)| b.contains(from) || b.contains(from.lerp(to, 0.5)))
        };
        let is_under = |&(index, other): &(usize, &Standing)| {
            index != model && (reaches_into(&own, &foot(other)) || reaches_into(&foot(other), &own))
        };
        let heights = (self.pieces.iter().enumerate().filter(is_under))
            .map(|(_, other)| self.scene.pieces[other.piece].height_mm + CLEARANCE_MM);
        heights.fold(0.0, f64::max)
    }

    /// Puts a new block down by the pointer, with a spare marker that is free, or else with the one that has lain longest.
    pub fn cut_block(&mut self) -> Result<()> {
        let lying = |piece: PieceId| self.pieces.iter().position(|model| model.piece == piece);
        let spares = self
            .scene
            .pieces_by_id()
            .filter(|(_, piece)| piece.is_spare);
        let Some((piece, spare)) = spares.min_by_key(|&(piece, _)| lying(piece)) else {
            warn!(
                "The scene has no spare markers for a new block; add `spare_markers = [20, 21, 22]` at its top."
            );
            return Ok(());
        };
        let mut spares = self.scene.spares.clone();
        spares.reshape(
            spare.code().unwrap_or_default(),
            &cut_block(spare.fiducials[0].side_mm, &mut self.random),
        );
        self.scene = self.scene.with_spares(&spares);
        self.solids[piece.0] = Solid::model(
            &self.scene.pieces[piece],
            &MarkerSet::for_scene(&self.scene)?,
        );
        self.pieces.retain(|model| model.piece != piece);
        let pose = Pose {
            centre: self.pointer.at.unwrap_or(self.reach.center()),
            angle: self.random.random_range(-PI..PI),
        };
        let pose = self.free_place(Standing { piece, pose }, ELBOW_MM);
        self.pieces.push(Standing { piece, pose });
        self.held = None;
        Ok(())
    }

    /// From now on, the models stay where they are put.
    pub fn hand_over(&mut self) {
        self.glide = None;
        self.next_glide_s = f64::INFINITY;
    }

    /// Lays the scene's token of this number, from 0, at the pointer, or takes it off.
    pub fn toggle_token(&mut self, number: usize) {
        let Some(piece) = (0..self.solids.len())
            .map(PieceId)
            .filter(|&piece| self.is_token(piece))
            .nth(number)
        else {
            return;
        };
        let before = self.pieces.len();
        let centre = self.pointer.at.unwrap_or(self.reach.center());
        self.pieces.retain(|model| model.piece != piece);
        if self.pieces.len() == before {
            self.pieces.push(Standing {
                piece,
                pose: Pose { centre, angle: 0.0 },
            });
        }
        self.held = None;
    }

    fn is_token(&self, piece: PieceId) -> bool {
        self.scene.pieces[piece].is_token()
    }

    /// Turns the piece under the pointer on to the next right angle.
    pub fn turn_square(&mut self) {
        if let Some(model) = self.pointer.at.and_then(|at| self.under(at)) {
            let pose = &mut self.pieces[model].pose;
            pose.angle = next_multiple(pose.angle, 90.0, 1.0);
        }
    }

    fn under(&self, at: Point<TableMm>) -> Option<usize> {
        let is_under = |model: &Standing| {
            let outline = &self.scene.pieces[model.piece].shape.outline;
            // A roof is seen a little beside its foot.
            outline.contains(model.pose.local(at))
                || outline.distance_to_edge(model.pose.local(at)) < 12.0
        };
        (self.held.map(|(model, _)| model)).or_else(|| self.pieces.iter().rposition(is_under))
    }

    fn obey(&mut self, pointer: Pointer, at: Point<TableMm>) {
        let under = self.under(at);
        let touched = under
            .map(|model| self.pieces[model].piece)
            .filter(|&piece| self.can_be_copied(piece));
        self.touched = touched.or(self.touched);
        match under {
            Some(model) if pointer.right && !self.pointer.right => {
                self.pieces.remove(model);
                self.held = None;
            }
            Some(model) => {
                let pose = &mut self.pieces[model].pose;
                if pointer.wheel != 0.0 {
                    pose.angle = next_multiple(pose.angle, TURN_PER_NOTCH, pointer.wheel.signum());
                }
                if pointer.left {
                    pose.centre = at + self.held.get_or_insert((model, pose.centre - at)).1;
                }
            }
            None if pointer.right && !self.pointer.right => {
                self.pieces
                    .extend(self.piece_to_add().map(|piece| Standing {
                        piece,
                        pose: Pose {
                            centre: at,
                            angle: 0.0,
                        },
                    }))
            }
            None => {}
        }
    }

    /// A piece that is off the table, or else a copy of the one that was last touched, whatever its role.
    fn piece_to_add(&self) -> Option<PieceId> {
        let copies = |piece: &PieceId| {
            self.pieces
                .iter()
                .filter(|model| model.piece == *piece)
                .count()
        };
        let all = (0..self.solids.len())
            .map(PieceId)
            .filter(|&piece| self.can_be_copied(piece));
        let absent = all.clone().find(|piece| copies(piece) == 0);
        self.touched
            .filter(|piece| copies(piece) == 0)
            .or(absent)
            .or(self.touched)
            .or(all.min_by_key(copies))
    }

    fn can_be_copied(&self, piece: PieceId) -> bool {
        !self.is_token(piece) && !self.scene.pieces[piece].is_spare
    }

    fn is_obstacle(&self, piece: PieceId) -> bool {
        !self.is_token(piece) && self.scene.places_on(piece).next().is_none()
    }

    fn move_by_itself(&mut self, time_s: f64) {
        if time_s >= self.next_glide_s {
            self.glide = (0..200).find_map(|_| self.try_glide(time_s));
            self.next_glide_s = time_s + GLIDE_S + PAUSE_S;
        }
        if let Some(Glide {
            model,
            from,
            to,
            since_s,
            arc_mm,
        }) = self.glide
        {
            let share = ((time_s - since_s) / GLIDE_S).min(1.0);
            self.moving = (share < 1.0).then(|| (model, arc_mm * (PI * share).sin()));
            let eased = share * share * (3.0 - 2.0 * share);
            self.pieces[model].pose = Pose {
                centre: from.centre.lerp(to.centre, eased),
                angle: from.angle + (to.angle - from.angle) * eased,
            };
        }
    }

    /// A random move of an obstacle, if it keeps clear of everything else.
    fn try_glide(&mut self, since_s: f64) -> Option<Glide> {
        let model = self.random.random_range(0..self.pieces.len().max(1));
        let Standing { piece, pose: from } = *self
            .pieces
            .get(model)
            .filter(|model| self.is_obstacle(model.piece))?;
        let [x, y, turn] = [160.0, 160.0, 1.0].map(|most| self.random.random_range(-most..most));
        let to = Pose {
            centre: from.centre + Vector::new(x, y),
            angle: from.angle + turn,
        };
        let radius = |piece: PieceId| {
            self.scene.pieces[piece]
                .shape
                .outline
                .corners
                .iter()
                .map(|corner| corner.to_vector().length())
                .fold(0.0, f64::max)
        };
        let is_clear = |share: f64| {
            let at = from.centre.lerp(to.centre, share);
            let others = self
                .pieces
                .iter()
                .enumerate()
                .filter(|&(other, _)| other != model);
            let to_models =
                others.map(|(_, other)| other.pose.centre.distance_to(at) - radius(other.piece));
            to_models
                .chain(self.walls.iter().map(|wall| wall.distance_to_edge(at)))
                .all(|gap| gap > radius(piece) + GAP_MM * share)
        };
        let margin = radius(piece) + 2.0 * GAP_MM;
        let sensible =
            x.hypot(y) > 70.0 && self.reach.inflate(-margin, -margin).contains(to.centre);
        (sensible && [0.25, 0.5, 0.75, 1.0].into_iter().all(is_clear)).then_some(Glide {
            model,
            from,
            to,
            since_s,
            arc_mm: if turn > 0.0 { 130.0 } else { 0.0 },
        })
    }
}

/// Of so many degrees, counter-clockwise if `way` is 1 and clockwise if it is −1.
fn next_multiple(radians: f64, degrees: f64, way: f64) -> f64 {
    (way * degrees * ((way * radians.to_degrees() / degrees + 1e-6).floor() + 1.0)).to_radians()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::table::demo::forecourt;

    #[test]
    fn goals_and_entrances_are_copied_and_removed_like_obstacles() {
        let installation = Installation::seeded(1, [1280, 720], [1280, 720]);
        let (scene, space) = forecourt()
            .unwrap()
            .on_table(installation.projector.inner_bounds());
        let mut hands = Hands::new(&scene, &installation).unwrap();
        let free = space.to_table(Point::new(27.0, 4.0));
        for name in ["Buses", "Taxis", "Fountain"] {
            let piece = scene.piece_named(name).unwrap();
            let own = space.to_table(scene.layout.copies_of(piece).next().unwrap().pose.centre);
            let mut click = |at, right: bool| {
                hands.update(
                    Pointer {
                        at: Some(at),
                        left: !right,
                        right,
                        wheel: 0.0,
                    },
                    0.0,
                );
                hands.update(Pointer::default(), 0.0);
                hands
                    .pieces
                    .iter()
                    .filter(|model| model.piece == piece)
                    .count()
            };
            let copies = [
                (own, false),
                (free, true),
                (free, true),
                (own, true),
                (own, true),
            ]
            .map(|(at, right)| click(at, right));
            assert_eq!(copies, [1, 2, 1, 0, 1], "{name}");
        }
    }
}
