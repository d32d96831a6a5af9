//! A day's workshop, as fast as it goes: eight simulated hours of random moves and keys, drawn and recorded.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Result, ensure};
use crowdtable::internals::crowd::{Controls, Counts, STEP_S, Settings, Simulation, Snapshot};
use crowdtable::internals::display::Key;
use crowdtable::internals::geometry::{Bounds, Pose, Viewpoint};
use crowdtable::internals::render::{Moment, Painter, Picture, Stage, Standing};
use crowdtable::internals::review::{Entry, Recorder, Review, ReviewFolder};
use crowdtable::internals::scene::{Layout, Siting};
use crowdtable::internals::table::demo::forecourt;
use crowdtable::internals::tracking::{Tracked, layout_of};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg32;

use crate::measure::memory_mb;

const HOURS: u32 = 8;
const MOVE_EVERY_S: u32 = 20;
const SAVE_EVERY_S: u32 = 1800;
const DRAW_EVERY_S: u32 = 5;
/// Ample for the last people to leave.
const CLOSING_S: u32 = 900;
/// When in each hour the alarm is raised, and when it is called off.
const ALARM_S: [u32; 2] = [901, 1081];
const KEYS: [Key; 4] = [Key::L, Key::C, Key::T, Key::R];

struct Workshop {
    stage: Stage,
    simulation: Simulation,
    recorder: Recorder,
    review: Review,
    painter: Painter,
    models: Vec<Tracked>,
    random: Pcg32,
}

pub fn run() -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let mut workshop = Workshop::open(scratch.path())?;
    println!("hour  entered  arrived  walking  memory MB");
    for second in 1..=HOURS * 3600 {
        if second % MOVE_EVERY_S == 1 {
            workshop.meddle(second)?;
        }
        let crowd = workshop.walk_a_second()?;
        workshop.show(&crowd, second);
        if second % 3600 == 0 {
            let Counts {
                entered,
                arrived,
                walking,
                ..
            } = crowd.counts;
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
    fn open(folder: &Path) -> Result<Self> {
        let scene = Arc::new(forecourt()?);
        let projector = Viewpoint::overhead([960, 540], Bounds::zero().inflate(600.0, 337.5));
        let siting = Siting::of(&scene, projector.inner_bounds());
        let stage = Stage {
            siting,
            scene: scene.clone(),
            projector,
        };
        let simulation = Simulation::new(&scene, Settings::default())?;
        let folder = ReviewFolder::open(folder)?;
        Ok(Self {
            recorder: Recorder::start(&folder, &scene, 0, simulation.model_name())?,
            review: Review::new(scene, stage.clone(), Some(folder))?,
            painter: Painter::new(stage.clone()),
            stage,
            simulation,
            models: Vec::new(),
            random: Pcg32::seed_from_u64(1),
        })
    }

    /// Puts a model anywhere, even on people, walls and other models, or takes it off; presses a key; and turns the crowd's dial.
    fn meddle(&mut self, second: u32) -> Result<()> {
        let (scene, random) = (&self.stage.scene, &mut self.random);
        let models = scene.pieces.iter().filter(|piece| !piece.is_token());
        let piece = random.random_range(0..models.count());
        let [x, y, angle] = [560.0, 280.0, 3.0].map(|most| random.random_range(-most..most));
        self.models.retain(|model| model.piece != piece);
        self.models
            .extend(random.random_bool(0.85).then(|| Tracked {
                piece,
                instance: second,
                pose: Pose::new(x, y, angle),
                covered: false,
                resting: true,
            }));
        let key = match second {
            _ if second % SAVE_EVERY_S == 1 => Key::S,
            _ if ALARM_S.contains(&(second % 3600)) => Key::E,
            _ => KEYS[random.random_range(0..KEYS.len())],
        };
        self.review.press(key, None);
        let controls = Controls {
            crowd_factor: random.random_range(0.25..2.0),
            ..self.review.wishes().controls
        };
        self.tell(Entry::layout(&layout_of(
            scene,
            self.stage.siting,
            &self.models,
        )))?;
        self.tell(Entry::controls(&controls))
    }

    fn tell(&mut self, entry: Entry) -> Result<()> {
        entry.apply(&mut self.simulation)?;
        let step = (self.simulation.time_s() / STEP_S).round() as u64;
        self.recorder.record(step, entry)
    }

    fn walk_a_second(&mut self) -> Result<Arc<Snapshot>> {
        (0..STEP_S.recip() as u32).for_each(|_| self.simulation.step());
        let crowd = self.simulation.snapshot();
        let (counts, time_s) = (crowd.counts, crowd.time_s);
        ensure!(
            counts.entered == counts.arrived + crowd.walkers.len(),
            "somebody was lost at {time_s} s"
        );
        let is_on_floor = |at| {
            self.stage
                .scene
                .floor
                .iter()
                .all(|floor| floor.contains(at))
        };
        ensure!(
            crowd.walkers.iter().all(|walker| is_on_floor(walker.at)),
            "somebody left the floor at {time_s} s"
        );
        Ok(Arc::new(crowd))
    }

    fn show(&mut self, crowd: &Arc<Snapshot>, second: u32) {
        self.review.update(&self.models, crowd, f64::from(second));
        if let Some(layers) = self.review.fresh_layers() {
            self.painter.show_layers(layers);
        }
        if !second.is_multiple_of(DRAW_EVERY_S) {
            return;
        }
        let standing = self.models.iter().map(|model| Standing {
            piece: model.piece,
            pose: model.pose,
            covered: false,
        });
        self.painter.draw(&Picture {
            crowd: Moment {
                before: crowd,
                after: crowd,
                share: 1.0,
            },
            pieces: &standing.collect::<Vec<_>>(),
            overlays: &self.review.overlays(self.simulation.model_name()),
            notices: &[],
            witnesses: &[],
        });
    }

    /// Shuts the entrances and puts the models back, so that everybody has a way out.
    fn close(mut self) -> Result<Counts> {
        self.tell(Entry::layout(&Layout::initial(&self.stage.scene)))?;
        self.tell(Entry::controls(&Controls {
            crowd_factor: 0.0,
            ..Controls::default()
        }))?;
        (0..CLOSING_S).try_for_each(|_| self.walk_a_second().map(drop))?;
        self.review.stop()?;
        Ok(self.simulation.counts())
    }
}
