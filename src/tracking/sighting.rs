//! Where one frame's markers put the models, with no memory of other frames.

use crate::detection::{Marker, MarkerId, MarkerSet};
use crate::geometry::{Bounds, CameraPx, Point, Polygon, Pose, Region, TableMm, Vector, Viewpoint};
use crate::scene::{Piece, PieceId, Scene};

/// One model, seen through one or more of its markers.
#[derive(Clone, Debug)]
pub struct Sighting {
    pub piece: PieceId,
    pub pose: Pose<TableMm>,
    /// The markers' size as seen, over their size in the scene file.
    pub size_ratio: f64,
}

/// A marker on a piece.
#[derive(Clone)]
pub struct Face {
    pub id: MarkerId,
    /// In the piece's frame, in the detector's order.
    pub corners: [Point<TableMm>; 4],
    pub height_mm: f64,
}

pub struct PieceShape {
    pub faces: Vec<Face>,
    pub is_spare: bool,
    pub foot: Region<TableMm>,
    hull: Polygon<TableMm>,
    pub height_mm: f64,
}

impl PieceShape {
    /// For a spare, which has one marker.
    pub fn set_height(&mut self, height_mm: f64) {
        (self.height_mm, self.faces[0].height_mm) = (height_mm, height_mm);
    }

    pub fn set_foot(&mut self, outline: Polygon<TableMm>) {
        self.hull =
            Polygon::convex_hull(outline.corners.iter().copied().chain(self.faces[0].corners));
        self.foot = outline.into();
    }
}

/// A scene's models as one camera sees them.
pub struct PieceCatalogue {
    pub camera: Viewpoint<CameraPx>,
    pub shapes: Vec<PieceShape>,
    /// Across a code.
    pub cells: usize,
}

impl PieceCatalogue {
    pub fn new(scene: &Scene, marker_set: &MarkerSet, camera: Viewpoint<CameraPx>) -> Self {
        let model = |piece: &Piece| {
            let faces = piece.fiducials.iter().map(|fiducial| {
                let (id, [a, b, c, d]) = (marker_set.id_of(&fiducial.marker), fiducial.corners());
                if camera.is_below() {
                    // The marker is under the model, its top towards the same side as on a roof.
                    Face {
                        id,
                        corners: [b, a, d, c],
                        height_mm: 0.0,
                    }
                } else {
                    Face {
                        id,
                        corners: [a, b, c, d],
                        height_mm: fiducial.height_mm,
                    }
                }
            });
            let corners = piece.shape.outline.corners.iter().copied().chain(
                piece
                    .fiducials
                    .iter()
                    .flat_map(|fiducial| fiducial.corners()),
            );
            PieceShape {
                faces: faces.collect(),
                is_spare: piece.is_spare,
                foot: piece.shape.clone(),
                hull: Polygon::convex_hull(corners),
                height_mm: piece.height_mm,
            }
        };
        Self {
            camera,
            shapes: scene.pieces.iter().map(model).collect(),
            cells: marker_set.dictionary().cells(),
        }
    }

    /// Pieces that share a marker cannot be told apart; the first of them stands for all.
    pub fn first_with(&self, id: MarkerId) -> Option<PieceId> {
        self.shapes
            .iter()
            .position(|model| model.faces.iter().any(|face| face.id == id))
            .map(PieceId)
    }

    pub fn look_alike(&self, piece: PieceId, other: PieceId) -> bool {
        self.shapes[piece.0].faces[0].id == self.shapes[other.0].faces[0].id
    }

    /// Each marker's model; where pieces share a marker they are handed out in the scene's order.
    pub fn sightings(&self, markers: &[Marker]) -> Vec<Sighting> {
        let mut taken = Vec::new();
        let mut hand_out = |group: &Vec<&Marker>| {
            let piece = self.free_piece(group[0].id, &taken)?;
            taken.push(piece);
            let seen = self.sight(piece, group)?;
            // Only its marker's size tells how high a spare is.
            let height_mm = self.headroom_mm(piece, group[0].id) * (1.0 - seen.size_ratio.recip());
            if self.shapes[piece.0].is_spare {
                self.sight_lifted(piece, group, height_mm)
            } else {
                Some(seen)
            }
        };
        self.group(markers)
            .iter()
            .filter_map(&mut hand_out)
            .collect()
    }

    /// The first piece with this marker that is not among `taken`; if all are, a copy of the first.
    pub fn free_piece(&self, id: MarkerId, taken: &[PieceId]) -> Option<PieceId> {
        let first = self.first_with(id)?;
        let free = (first.0..self.shapes.len())
            .map(PieceId)
            .find(|&piece| self.look_alike(first, piece) && !taken.contains(&piece));
        Some(free.unwrap_or(first))
    }

    /// Gathers the markers that sit on the same model.
    pub fn group<'a>(&self, markers: &'a [Marker]) -> Vec<Vec<&'a Marker>> {
        let mut groups: Vec<(Sighting, Vec<&Marker>)> = Vec::new();
        for marker in markers {
            let Some(alone) = self
                .first_with(marker.id)
                .and_then(|piece| self.sight(piece, &[marker]))
            else {
                continue;
            };
            let reach = self.shapes[alone.piece.0]
                .hull
                .bounds()
                .size()
                .to_vector()
                .length()
                / 2.0;
            let same_model = |(other, members): &&mut (Sighting, Vec<&Marker>)| {
                other.piece == alone.piece
                    && other.pose.centre.distance_to(alone.pose.centre) < 0.4 * reach
                    && members.iter().all(|member| member.id != marker.id)
            };
            match groups.iter_mut().find(same_model) {
                Some((_, members)) => members.push(marker),
                None => groups.push((alone, vec![marker])),
            }
        }
        groups.into_iter().map(|(_, members)| members).collect()
    }

    /// Solves x, y and angle on the plane of each marker's known height, so a wrong marker size cannot move the model.
    pub fn sight(&self, piece: PieceId, markers: &[&Marker]) -> Option<Sighting> {
        self.sight_lifted(piece, markers, 0.0)
    }

    /// From a marker on the table up to the camera; 0 where a lifted model does not come nearer to that.
    pub fn headroom_mm(&self, piece: PieceId, marker: MarkerId) -> f64 {
        let face = self.shapes[piece.0]
            .faces
            .iter()
            .find(|face| face.id == marker);
        (self.camera.position.zip(face))
            .map_or(0.0, |(eye, face)| (eye.z - face.height_mm).max(0.0))
    }

    pub fn sight_lifted(
        &self,
        piece: PieceId,
        markers: &[&Marker],
        lift_mm: f64,
    ) -> Option<Sighting> {
        let mut pairs = Vec::with_capacity(4 * markers.len());
        for marker in markers {
            if let Some(face) = self.shapes[piece.0]
                .faces
                .iter()
                .find(|face| face.id == marker.id)
            {
                pairs.extend(
                    face.corners.into_iter().zip(
                        marker
                            .corners
                            .map(|corner| self.camera.on_table(corner, face.height_mm + lift_mm)),
                    ),
                );
            }
        }
        let [(first, a), (second, b), (_, c), (_, d), ..] = pairs[..] else {
            return None;
        };
        // Seen along the line of sight, tilting shortens a marker one way only; so its longest way tells its distance.
        let sight = (self.camera.position).map_or(Vector::zero(), |eye| {
            let outward = a.lerp(c, 0.5) - Point::new(eye.x, eye.y);
            let ground_mm = outward.length();
            outward.try_normalize().unwrap_or_default()
                * (1.0 - eye.z.abs() / ground_mm.hypot(eye.z)).sqrt()
        });
        let [across, down] =
            [b - a + (c - d), d - a + (c - b)].map(|side| (side - sight * side.dot(sight)) / 2.0);
        let longest = ((across.x + down.y).hypot(across.y - down.x)
            + (across.x - down.y).hypot(across.y + down.x))
            / 2.0;
        let size_ratio = longest / first.distance_to(second);
        size_ratio.is_finite().then(|| Sighting {
            piece,
            pose: Pose::fit(&pairs),
            size_ratio,
        })
    }

    /// Each of a model's markers, and where it appears.
    pub fn marker_quads(
        &self,
        piece: PieceId,
        pose: Pose<TableMm>,
        lift_mm: f64,
    ) -> impl Iterator<Item = (MarkerId, [Point<CameraPx>; 4])> + '_ {
        let in_picture = move |face: &Face| {
            (
                face.id,
                face.corners.map(|corner| {
                    self.camera
                        .pixel(pose.place(corner), face.height_mm + lift_mm)
                }),
            )
        };
        self.shapes[piece.0].faces.iter().map(in_picture)
    }

    /// The box round a model in the camera's picture.
    pub fn silhouette(
        &self,
        piece: PieceId,
        pose: Pose<TableMm>,
        lift_mm: f64,
    ) -> Bounds<CameraPx> {
        let model = &self.shapes[piece.0];
        let foot_and_roof = |&corner| {
            [0.0, model.height_mm]
                .map(|height| self.camera.pixel(pose.place(corner), height + lift_mm))
        };
        Bounds::from_points(model.hull.corners.iter().flat_map(foot_and_roof))
    }
}
