//! The table's models as TUIO objects, out and in. TUIO's unit square is the projected picture.

use std::collections::HashMap;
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
        self.0
            .send(&pieces.iter().map(object).collect::<Vec<_>>(), time_s);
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
    let mut objects = Vec::new();
    let mut filters = HashMap::new();
    loop {
        match orders.try_recv() {
            Ok(CameraOrder::Scene(config)) => {
                (publisher.config, filters) = (*config, HashMap::new())
            }
            Err(TryRecvError::Disconnected) => {
                receiver.dropped().inspect(|dropped| warn!("{dropped}"));
                return Ok(());
            }
            _ => {}
        }
        let fresh = receiver.wait(WAIT);
        let timing = fresh.is_some().then(|| (Instant::now(), Duration::ZERO));
        (objects, heard) = fresh.map_or((objects, heard), |fresh| (fresh, Instant::now()));
        let time_s = start.elapsed().as_secs_f64();
        let mut pieces = Vec::<OnTable>::new();
        let mut old = std::mem::take(&mut filters);
        for (object, (piece, pose, fiducial)) in objects
            .iter()
            .filter_map(|object| Some((object, model_of(&publisher.config.stage, object)?)))
        {
            // A model's other markers tell nothing new.
            if fiducial > 0 && pieces.iter().any(|model| model.piece == piece) {
                continue;
            }
            let mut filter = old
                .remove(&object.session)
                .unwrap_or_else(|| PoseFilter::new(pose, 30.0, 0.7));
            filter.measure(pose, time_s);
            pieces.push(OnTable {
                piece,
                copy: CopyId(object.session),
                pose: filter.pose(),
                covered: false,
                resting: filter.resting,
            });
            filters.insert(object.session, filter);
        }
        let silence = (heard.elapsed() > SILENT).then(|| {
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
