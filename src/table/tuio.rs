//! The table's models as TUIO objects, out and in. TUIO's unit square is the projected picture.

use std::collections::HashMap;
use std::f64::consts::TAU;
use std::time::{Duration, Instant};

use anyhow::Result;
use crossbeam_channel::{Receiver, TryRecvError};

use super::publishing::{Order, Publisher, Seen};
use crate::export::tuio::{Object, TuioReceiver, TuioSender};
use crate::geometry::{Point, Pose, TableMm, wrap_angle};
use crate::messages::tell;
use crate::render::Stage;
use crate::scene::{Label, MarkerName};
use crate::tracking::{Steady, Tracked};

/// A pattern has no number, so it goes out as this plus its piece's place in the scene.
const FIRST_PATTERN: u32 = 10_000;
const WAIT: Duration = Duration::from_millis(33);
const SILENT: Duration = Duration::from_secs(5);

pub struct TuioOut(pub TuioSender);

impl TuioOut {
    pub fn send(&mut self, stage: &Stage, models: &[Tracked], time_s: f64) {
        let picture = stage.projector.inner_bounds();
        let object = |model: &Tracked| {
            let label = &stage.scene.pieces[model.piece].labels[0];
            let from_corner = model.pose.place(label.pose.centre) - picture.min;
            Object {
                session: model.instance,
                marker: number_of(label, model.piece),
                x: (from_corner.x / picture.width()) as _,
                y: (1.0 - from_corner.y / picture.height()) as _,
                angle: (-model.pose.angle - label.pose.angle).rem_euclid(TAU) as _,
            }
        };
        self.0
            .send(&models.iter().map(object).collect::<Vec<_>>(), time_s);
    }
}

/// Stands in for the camera thread.
pub fn listen(
    mut receiver: TuioReceiver,
    mut publisher: Publisher,
    orders: Receiver<Order>,
) -> Result<()> {
    let start = Instant::now();
    let mut heard = Instant::now();
    let mut objects = Vec::new();
    let mut steadied = HashMap::new();
    loop {
        match orders.try_recv() {
            Ok(Order::Scene(outlook)) => (publisher.outlook, steadied) = (*outlook, HashMap::new()),
            Err(TryRecvError::Disconnected) => {
                receiver.dropped().inspect(|dropped| tell!("{dropped}"));
                return Ok(());
            }
            _ => {}
        }
        let fresh = receiver.wait(WAIT);
        let timing = fresh.is_some().then(|| (Instant::now(), Duration::ZERO));
        (objects, heard) = fresh.map_or((objects, heard), |fresh| (fresh, Instant::now()));
        let time_s = start.elapsed().as_secs_f64();
        let mut models = Vec::<Tracked>::new();
        let mut old = std::mem::take(&mut steadied);
        for (object, (piece, pose, label)) in objects
            .iter()
            .filter_map(|object| Some((object, model_of(&publisher.outlook.stage, object)?)))
        {
            // A model's other markers tell nothing new.
            if label > 0 && models.iter().any(|model| model.piece == piece) {
                continue;
            }
            let mut steady = old
                .remove(&object.session)
                .unwrap_or_else(|| Steady::new(pose, 30.0, 0.7));
            steady.measure(pose, time_s);
            models.push(Tracked {
                piece,
                instance: object.session,
                pose: steady.pose(),
                covered: false,
                resting: steady.resting,
            });
            steadied.insert(object.session, steady);
        }
        let silence = (heard.elapsed() > SILENT).then(|| {
            "No TUIO is coming in. The models stay where they were until it does.".to_owned()
        });
        publisher.publish(
            Seen {
                timing,
                models,
                notices: silence.into_iter().collect(),
                ..Seen::default()
            },
            time_s,
        );
    }
}

/// The piece, its pose, and which of its markers the object is.
fn model_of(stage: &Stage, object: &Object) -> Option<(usize, Pose<TableMm>, usize)> {
    let mut labels = stage
        .scene
        .pieces
        .iter()
        .enumerate()
        .flat_map(|(piece, of)| {
            of.labels
                .iter()
                .enumerate()
                .map(move |(index, label)| (piece, index, label))
        });
    let (piece, index, label) =
        labels.find(|&(piece, _, label)| number_of(label, piece) == object.marker)?;
    let picture = stage.projector.inner_bounds();
    let [x, y, angle] = [object.x, object.y, object.angle].map(f64::from);
    let marker = Pose::new(
        picture.min.x + x * picture.width(),
        picture.max.y - y * picture.height(),
        wrap_angle(-angle - label.pose.angle),
    );
    Some((
        piece,
        Pose {
            centre: marker.place(Point::origin() - label.pose.centre.to_vector()),
            ..marker
        },
        index,
    ))
}

fn number_of(label: &Label, piece: usize) -> u32 {
    match label.marker {
        MarkerName::Code(id) => id,
        MarkerName::Pattern { .. } => FIRST_PATTERN + piece as u32,
    }
}
