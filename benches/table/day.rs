//! A day's workshop, as fast as it goes: eight simulated hours of random moves and keys, drawn and recorded,
//! with guests looking on. It is held on a site with queues, and on one with storeys.

use std::net::Ipv4Addr;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Result, ensure};
use crowdtable::internals::crowd::{Controls, Counts, STEP_S, Settings};
use crowdtable::internals::geometry::{Bounds, Pose, Viewpoint};
use crowdtable::internals::page::Guests;
use crowdtable::internals::render::{LayerPainter, Painter, Picture, Stage};
use crowdtable::internals::review::{Command, Handover, Review, ReviewFolder, Session, View};
use crowdtable::internals::scene::{CopyId, OnTable, PieceId, Scene, Starter, TokenKind};
use crowdtable::internals::table::demo::forecourt;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg32;

use crate::guests;
use crate::measure::memory_mb;

const GUESTS: usize = 20;
pub const HOURS: u32 = 8;
const MOVE_EVERY_S: u32 = 20;
const SAVE_EVERY_S: u32 = 1800;
const DRAW_EVERY_S: u32 = 5;
/// Ample for the last people to leave.
const CLOSING_S: u32 = 900;
/// When in each hour the alarm is raised, and when it is called off.
const ALARM_S: [u32; 2] = [901, 1081];

struct Workshop {
    session: Session,
    guests: Guests,
    painter: Painter,
    layers: LayerPainter,
    pieces: Vec<OnTable>,
    random: Pcg32,
}

pub fn run(hours: u32) -> Result<()> {
    let (name, text) = Starter::Interchange.name_and_text();
    [forecourt()?, Scene::parse(text, Path::new(name))?]
        .into_iter()
        .try_for_each(|scene| hold(scene, hours))
}

fn hold(scene: Scene, hours: u32) -> Result<()> {
    println!("{}", scene.source);
    let scratch = tempfile::tempdir()?;
    let mut workshop = Workshop::open(scene, scratch.path())?;
    let _stalled = guests::join(workshop.guests.address(), GUESTS)?;
    println!("hour  entered  arrived  walking  memory MB");
    for second in 1..=hours * 3600 {
        if second % MOVE_EVERY_S == 1 {
            workshop.meddle(second)?;
        }
        let view = workshop.walk_a_second()?;
        workshop.show(&view, second);
        if second % 3600 == 0 {
            let Counts {
                entered,
                arrived,
                walking,
                ..
            } = view.crowd.counts;
            let (hour, memory) = (second / 3600, memory_mb("VmRSS:"));
            println!("{hour:4}  {entered:7}  {arrived:7}  {walking:7}  {memory:9.1}");
        }
    }
    let counts = workshop.close()?;
    ensure!(counts.walking == 0, "{} people never left", counts.walking);
    println!(
        "After closing, {} of {} have arrived.",
        counts.arrived, counts.entered
    );
    Ok(())
}

impl Workshop {
    fn open(scene: Scene, folder: &Path) -> Result<Self> {
        let projector = Viewpoint::overhead([960, 540], Bounds::zero().inflate(600.0, 337.5));
        let (scene, space) = scene.on_table(projector.inner_bounds());
        let review = Review::new(scene.clone(), space, Settings::default())?;
        let stage = Stage {
            is_upright: false,
            scene,
            space,
            projector,
        };
        let folder = Some(ReviewFolder::open(folder)?);
        let handover = Handover::from_folder(folder.as_ref())?;
        Ok(Self {
            guests: Guests::invite(Ipv4Addr::LOCALHOST.into(), folder.clone())?,
            session: Session::start(review, folder, handover)?,
            painter: Painter::new(stage.clone()),
            layers: LayerPainter::new(stage),
            pieces: Vec::new(),
            random: Pcg32::seed_from_u64(1),
        })
    }

    /// Puts a model anywhere, even on people, walls and other models, or takes it off; presses a key; and turns the crowd's dial.
    fn meddle(&mut self, second: u32) -> Result<()> {
        let (review, random) = (self.session.review(), &mut self.random);
        let models = (review.scene().pieces.iter()).filter(|piece| piece.is_described());
        let piece = PieceId(random.random_range(0..models.count()));
        let [x, y, angle] = [560.0, 280.0, 3.0].map(|most| random.random_range(-most..most));
        self.pieces.retain(|old| old.piece != piece);
        self.pieces
            .extend(random.random_bool(0.85).then(|| OnTable {
                piece,
                copy: CopyId(second),
                pose: Pose::new(x, y, angle),
                covered: false,
                lift_mm: 0.0,
                resting: true,
            }));
        let key = match random.random_range(0..4) {
            _ if second % SAVE_EVERY_S == 1 => Command::Save,
            _ if ALARM_S.contains(&(second % 3600)) => Command::Toggle(TokenKind::Alarm, None),
            0 => Command::Cycle(TokenKind::Layer),
            1 => Command::Cycle(TokenKind::Recall),
            2 => Command::Toggle(TokenKind::Line, Some([0.0; 2].into())),
            _ => Command::Toggle(TokenKind::Attraction, Some([0.0; 2].into())),
        };
        // To its lowest notch, and then up to between a quarter and twice the crowd.
        let dial = [-10, random.random_range(1..=7)]
            .map(|notches| Command::Turn(TokenKind::Crowd, notches));
        let mut commands = review
            .change_to(&self.pieces)
            .into_iter()
            .chain([key])
            .chain(dial);
        commands.try_for_each(|command| self.session.apply(command))
    }

    fn walk_a_second(&mut self) -> Result<View> {
        (0..STEP_S.recip() as u32).for_each(|_| self.session.step());
        self.session.collect()?;
        let view = self.session.view();
        let (crowd, scene) = (&view.crowd, self.session.review().scene());
        let (counts, time_s) = (crowd.counts, crowd.time_s);
        ensure!(
            counts.entered == counts.arrived + counts.walking,
            "somebody was lost at {time_s} s"
        );
        let is_on_floor = |at| scene.floors().any(|floor| floor.contains(at));
        ensure!(
            crowd
                .walkers
                .iter()
                .all(|walker| walker.ride.is_some() || is_on_floor(walker.at)),
            "somebody left the floor at {time_s} s"
        );
        self.session.heartbeat(time_s)?;
        Ok(view)
    }

    fn show(&mut self, view: &View, second: u32) {
        let review = self.session.review();
        self.guests
            .show(review.scene(), review.space(), &Arc::new(view.clone()));
        self.layers.follow(view);
        if second.is_multiple_of(DRAW_EVERY_S) {
            if let Some(layers) = self.layers.draw(&view.layers) {
                self.painter.show_layers(layers);
            }
            self.painter.draw(&Picture::still(view));
        }
    }

    /// Shuts the entrances and puts the models back, so that everybody has a way out.
    fn close(mut self) -> Result<Counts> {
        let review = self.session.review();
        let pieces = review.scene().layout.pieces.iter();
        let at_start: Vec<_> = pieces
            .map(|placed| review.space().put_down(placed))
            .collect();
        let shut = Command::Controls(Controls {
            crowd_factor: 0.0,
            ..Controls::default()
        });
        (review.change_to(&at_start).into_iter().chain([shut]))
            .try_for_each(|command| self.session.apply(command))?;
        (0..CLOSING_S).try_for_each(|_| self.walk_a_second().map(drop))?;
        let counts = self.session.view().crowd.counts;
        self.session.close(drop).map(|()| counts)
    }
}
