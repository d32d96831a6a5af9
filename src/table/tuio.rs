//! The table's models as TUIO objects, out and in. TUIO's unit square is the projected picture.

use std::f64::consts::TAU;
use std::time::{Duration, Instant};

use anyhow::Result;
use crossbeam_channel::{Receiver, TryRecvError};
use tracing::warn;

use super::publishing::{CameraOrder, Publisher, TrackedFrame};
use crate::geometry::{Point, Pose, TableMm, wrap_angle};
use crate::tuio::{Object, TuioReceiver, TuioSender};

use crate::render::Stage;
use crate::scene::{CopyId, Fiducial, MarkerName, OnTable, PieceId};
use crate::tracking::PoseFilter;

/// A pattern has no number, so it goes out as this plus its piece's place in the scene.
const FIRST_PATTERN: u32 = 10_000;
const WAIT: Duration = Duration::from_millis(33);
const SILENT: Duration = Duration::from_secs(5);

pub struct TuioOut(pub TuioSender);

impl TuioOut {
    pub fn send(&mut self, stage: &Stage, pieces: &[OnTable], time_s: f64) {
        let picture = stage.space.area;
        let object = |model: &OnTable| {
            let fiducial = &stage.scene.pieces[model.piece].fiducials[0];
            let from_corner = model.pose.place(fiducial.pose.centre) - picture.min;
            Object {
                session: model.copy.0,
                marker: number_of(fiducial, model.piece),
                x: (from_corner.x / picture.width()) as _,
                y: (1.0 - from_corner.y / picture.height()) as _,
                angle: (-model.pose.angle - fiducial.pose.angle).rem_euclid(TAU) as _,
            }
        };
        // TUIO's objects lie on the surface.
        let lying = pieces.iter().filter(|model| !model.is_lifted());
        self.0.send(&lying.map(object).collect::<Vec<_>>(), time_s);
    }
}

/// Stands in for the camera thread.
pub fn listen(
    mut receiver: TuioReceiver,
    mut publisher: Publisher,
    orders: Receiver<CameraOrder>,
) -> Result<()> {
    let start = Instant::now();
    let mut heard = Instant::now();
    let mut objects: Option<Vec<Object>> = None;
    let mut models = TuioModels::default();
    loop {
        match orders.try_recv() {
            Ok(CameraOrder::Scene(config)) => {
                (publisher.config, models) = (*config, TuioModels::default())
            }
            Err(TryRecvError::Disconnected) => {
                receiver.dropped().inspect(|dropped| warn!("{dropped}"));
                return Ok(());
            }
            _ => {}
        }
        let fresh = receiver.wait(WAIT);
        let timing = fresh.is_some().then(|| (Instant::now(), Duration::ZERO));
        (objects, heard) = fresh.map_or((objects, heard), |fresh| (Some(fresh), Instant::now()));
        let time_s = start.elapsed().as_secs_f64();
        let pieces = models.follow(
            &publisher.config.stage,
            objects.as_deref().unwrap_or_default(),
            time_s,
        );
        // reacTIVision says next to nothing of an empty table.
        let is_bare = objects.as_ref().is_some_and(Vec::is_empty);
        let silence = (heard.elapsed() > SILENT && !is_bare).then(|| {
            "No TUIO is coming in. The models stay where they were until it does.".to_owned()
        });
        publisher.publish(
            TrackedFrame {
                timing,
                pieces,
                notices: silence.into_iter().collect(),
                ..TrackedFrame::default()
            },
            time_s,
        );
    }
}

/// The models that TUIO's objects stand for. One model may carry several markers.
#[derive(Default)]
pub struct TuioModels(Vec<(OnTable, Vec<u32>, PoseFilter)>);

/// The objects that are one model's markers: their sessions, and their places among its markers.
struct Gathered {
    piece: PieceId,
    pose: Pose<TableMm>,
    sessions: Vec<u32>,
    fiducials: Vec<usize>,
}

impl TuioModels {
    pub fn follow(&mut self, stage: &Stage, objects: &[Object], time_s: f64) -> Vec<OnTable> {
        let mut old = std::mem::take(&mut self.0);
        for Gathered {
            piece,
            pose,
            sessions,
            ..
        } in gather(stage, objects)
        {
            let is_same = |(model, own, _): &mut (OnTable, Vec<u32>, _)| {
                model.piece == piece && own.iter().any(|session| sessions.contains(session))
            };
            let known = old.extract_if(.., is_same).next();
            let copy = known
                .as_ref()
                .map_or(CopyId(sessions[0]), |known| known.0.copy);
            let mut filter =
                known.map_or_else(|| PoseFilter::new(pose, 30.0, 0.7), |known| known.2);
            filter.measure(pose, time_s);
            let model = OnTable {
                piece,
                copy,
                pose: filter.pose(),
                covered: false,
                resting: filter.resting,
                lift_mm: 0.0,
            };
            self.0.push((model, sessions, filter));
        }
        self.0.iter().map(|known| known.0).collect()
    }
}

/// The first of a model's markers gives its pose.
fn gather(stage: &Stage, objects: &[Object]) -> Vec<Gathered> {
    let known = |object: &Object| Some((object.session, model_of(stage, object)?));
    let mut markers: Vec<_> = objects.iter().filter_map(known).collect();
    markers.sort_by_key(|&(_, (_, _, fiducial))| fiducial);
    let mut models = Vec::<Gathered>::new();
    for (session, (piece, pose, fiducial)) in markers {
        let apart = |model: &Gathered| model.pose.centre.distance_to(pose.centre);
        // A tracker that knows no heights puts a model's markers somewhat apart.
        let (_, reach) = stage.scene.pieces[piece].shape.outline.bounding_circle();
        let lacking = (models.iter_mut()).filter(|model| {
            model.piece == piece
                && !model.fiducials.contains(&fiducial)
                && apart(model) < 1.5 * reach
        });
        match lacking.min_by(|a, b| apart(a).total_cmp(&apart(b))) {
            Some(model) => {
                model.sessions.push(session);
                model.fiducials.push(fiducial);
            }
            None => models.push(Gathered {
                piece,
                pose,
                sessions: vec![session],
                fiducials: vec![fiducial],
            }),
        }
    }
    models
}

/// The piece, its pose, and which of its markers the object is.
fn model_of(stage: &Stage, object: &Object) -> Option<(PieceId, Pose<TableMm>, usize)> {
    let mut fiducials = stage.scene.pieces_by_id().flat_map(|(piece, of)| {
        of.fiducials
            .iter()
            .enumerate()
            .map(move |(index, fiducial)| (piece, index, fiducial))
    });
    let (piece, index, fiducial) =
        fiducials.find(|&(piece, _, fiducial)| number_of(fiducial, piece) == object.marker)?;
    let picture = stage.space.area;
    let [x, y, angle] = [object.x, object.y, object.angle].map(f64::from);
    let marker = Pose::new(
        picture.min.x + x * picture.width(),
        picture.max.y - y * picture.height(),
        wrap_angle(-angle - fiducial.pose.angle),
    );
    Some((
        piece,
        Pose {
            centre: marker.place(Point::origin() - fiducial.pose.centre.to_vector()),
            ..marker
        },
        index,
    ))
}

fn number_of(fiducial: &Fiducial, piece: PieceId) -> u32 {
    match fiducial.marker {
        MarkerName::Code(id) => id,
        MarkerName::Pattern { .. } => FIRST_PATTERN + piece.0 as u32,
    }
}
