//! The camera's side of a table, in a closed loop with what it has the projector show.

use crowdtable::internals::calibration::{Calibration, DriftMonitor};
use crowdtable::internals::detection::{Detector, Marker, MarkerSet};
use crowdtable::internals::geometry::{Point, Pose, wrap_angle};
use crowdtable::internals::render::{CameraAids, Canvas, Painter, Picture, Stage};
use crowdtable::internals::review::View;
use crowdtable::internals::rig::{Installation, RigCamera, Room, Solid, tint_of};
use crowdtable::internals::scene::{OnTable, Scene, TableSpace};
use crowdtable::internals::table::{Alignment, Measuring, screen_as_table};
use crowdtable::internals::tracking::{PieceCatalogue, Tracker};
use image::GrayImage;

use crate::{SIZE, model, scene, truth};

/// A piece's name, and its x, y and degrees.
pub type Standing<'a> = (&'a str, [f64; 3]);

pub struct Watched {
    pub scene: Scene,
    pub alignment: Alignment,
    /// The room's light, as a share of what it was.
    pub light: f32,
    pub has_colour: bool,
    /// Stands in for a detector that errs.
    pub misread: fn(&mut Vec<Marker>),
    pub frames_a_second: f64,
    rig: RigCamera,
    detector: Detector,
    tracker: Tracker,
    /// If models are measured.
    pub measuring: Option<Measuring>,
    /// If there is a projector.
    painter: Option<(Painter, DriftMonitor)>,
    time_s: f64,
}

impl Watched {
    /// With the projector off.
    pub fn on(installation: Installation) -> Self {
        Self::showing(scene(), installation)
    }

    fn showing(scene: Scene, installation: Installation) -> Self {
        let marker_set = MarkerSet::for_scene(&scene).unwrap();
        let calibration = Calibration {
            delay_s: Some(0.15),
            ..truth(&installation)
        };
        Self {
            tracker: Tracker::new(
                PieceCatalogue::new(&scene, &marker_set, installation.camera),
                None,
            ),
            scene,
            alignment: Alignment::new(calibration, None),
            light: 1.0,
            has_colour: false,
            misread: |_| (),
            frames_a_second: 30.0,
            rig: RigCamera::new(installation),
            detector: Detector::new(marker_set),
            measuring: None,
            painter: None,
            time_s: 0.0,
        }
    }

    pub fn new() -> Self {
        Self::on(Installation::seeded(11, SIZE, SIZE))
    }

    pub fn in_room(room: Room) -> Self {
        Self::lit(scene(), room)
    }

    pub fn measuring_in(room: Room, scene: Scene) -> Self {
        let mut table = Self::lit(scene, room);
        table.measuring =
            Some(Measuring::start(&table.scene, Vec::new(), &mut table.tracker).unwrap());
        table.frames_a_second = 15.0;
        table
    }

    /// A camera alone, whose picture is taken as the table.
    pub fn measuring_uncalibrated_in(room: Room, scene: Scene) -> Self {
        let mut table = Self::measuring_in(room, scene);
        let calibration = screen_as_table(&table.scene, table.rig.installation().camera.lens.size);
        table.tracker.set_devices(calibration.camera, None);
        (table.alignment, table.painter) = (Alignment::new(calibration, None), None);
        table
    }

    fn lit(scene: Scene, room: Room) -> Self {
        let mut table = Self::showing(scene, Installation::seeded(12, SIZE, SIZE).in_room(room));
        let Calibration {
            camera, projector, ..
        } = *table.alignment.calibration;
        let space = TableSpace::of(&table.scene, projector.inner_bounds());
        let stage = Stage {
            is_upright: false,
            scene: table.scene.clone(),
            space,
            projector,
        };
        table.painter = Some((
            Painter::new(stage),
            DriftMonitor::new(&table.alignment.calibration, true),
        ));
        table
            .tracker
            .set_devices(camera, Some(table.alignment.projector()));
        table.frames_a_second = 10.0;
        table
    }

    pub fn model(&self, (name, at): Standing) -> Solid {
        model(&self.scene, name, at)
    }

    /// The models after each frame.
    pub fn film(
        &mut self,
        models: &[Standing],
        others: &[Solid],
        frames: usize,
    ) -> Vec<Vec<OnTable>> {
        let solids = models.iter().map(|&standing| self.model(standing));
        let solids = solids.chain(others.iter().cloned()).collect();
        self.rig.arrange(solids);
        (0..frames).map(|_| self.frame()).collect()
    }

    fn frame(&mut self) -> Vec<OnTable> {
        let (mut frame, mut colour, off) =
            (GrayImage::default(), Canvas::default(), Canvas::default());
        let (view, speckles) = (
            View {
                pieces: self.tracker.pieces().collect(),
                ..View::default()
            },
            self.tracker.speckles(),
        );
        let stripes = self
            .measuring
            .as_ref()
            .map(Measuring::stripes)
            .unwrap_or_default();
        let picture = self.painter.as_mut().map_or(&off, |(painter, drift)| {
            let aids = CameraAids {
                drift_dots: &drift.dots,
                speckles: &speckles,
                stripes: &stripes,
                lamp: self.alignment.light.is_dark,
            };
            painter.draw(&Picture {
                aids,
                ..Picture::still(&view)
            })
        });
        self.time_s += 1.0 / self.frames_a_second;
        self.rig.skip_frames(1.0 / self.frames_a_second);
        self.rig.photograph(picture, &mut frame, Some(&mut colour));
        frame
            .iter_mut()
            .for_each(|level| *level = (f32::from(*level) * self.light) as u8);
        let mut markers = self
            .detector
            .follow(&frame, &self.tracker.expected())
            .to_vec();
        (self.misread)(&mut markers);
        let tint = self.has_colour.then(|| tint_of(&colour));
        self.tracker
            .update(&frame, tint.as_ref(), &markers, self.time_s);
        if let Some(measuring) = &mut self.measuring {
            measuring.see(
                &frame,
                &self.scene,
                &mut self.tracker,
                self.alignment.devices(),
                self.time_s,
            );
            // The film's clock stands while a result is worked out.
            while measuring.is_working() && !measuring.has_failed() {
                std::thread::yield_now();
            }
        }
        let pieces: Vec<_> = self.tracker.pieces().collect();
        self.alignment.watch(&frame, &pieces, self.time_s);
        pieces
    }

    pub fn find(&self, frame: &[OnTable], name: &str) -> Option<OnTable> {
        let mut copies = frame
            .iter()
            .filter(|model| self.scene.pieces[model.piece].name == name);
        copies
            .next()
            .copied()
            .inspect(|_| assert!(copies.next().is_none(), "{name} is doubled"))
    }
}

pub fn is_at(model: &OnTable, [x, y, degrees]: [f64; 3]) -> bool {
    model.pose.centre.distance_to(Point::new(x, y)) < 0.7
        && wrap_angle(model.pose.angle - degrees.to_radians()).abs() < 0.012
}

pub fn hand_at(x: f64, y: f64) -> [Solid; 1] {
    [Solid::hand(140.0).at(Pose::new(x, y, 0.2))]
}

pub const KIOSK: Standing = ("kiosk", [30.0, -40.0, 25.0]);
pub const TOWER: Standing = ("tower", [400.0, 170.0, -70.0]);
