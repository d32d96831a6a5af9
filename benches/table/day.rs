//! A day's workshop, as fast as it goes: eight simulated hours of random moves and tokens, drawn and recorded.

use std::sync::Arc;

use anyhow::{Result, ensure};
use crowdtable::internals::crowd::{STEP_S, Settings, Simulation};
use crowdtable::internals::display::Key;
use crowdtable::internals::geometry::{Bounds, Pose, Viewpoint};
use crowdtable::internals::render::{Moment, Painter, Picture, Stage, Standing};
use crowdtable::internals::review::{Entry, Recorder, Review, ReviewFolder};
use crowdtable::internals::scene::{Role, Siting};
use crowdtable::internals::table::demo::forecourt;
use crowdtable::internals::tracking::{Tracked, layout_of};
use rand::{RngExt, SeedableRng};

use crate::measure::memory_mb;

const HOURS: u32 = 8;
const MOVE_EVERY_S: u32 = 20;
const KEYS: [Key; 8] = [
    Key::L,
    Key::C,
    Key::T,
    Key::R,
    Key::Up,
    Key::Down,
    Key::Down,
    Key::L,
];

pub fn run() -> Result<()> {
    let (scene, scratch, mut random) = (
        Arc::new(forecourt()?),
        tempfile::tempdir()?,
        rand_pcg::Pcg32::seed_from_u64(1),
    );
    let projector = Viewpoint::overhead([960, 540], Bounds::zero().inflate(600.0, 337.5));
    let stage = Stage {
        siting: Siting::of(&scene, projector.inner_bounds()),
        scene: scene.clone(),
        projector,
    };
    let (mut simulation, folder) = (
        Simulation::new(&scene, Settings::default())?,
        ReviewFolder::open(scratch.path())?,
    );
    let mut recorder = Recorder::start(&folder, &scene, 0, simulation.model_name())?;
    let mut review = Review::new(
        scene.clone(),
        stage.clone(),
        simulation.fork(),
        Some(folder),
    )?;
    let (mut painter, mut models, mut hourly_mb) = (
        Painter::new(stage.clone()),
        Vec::<Tracked>::new(),
        Vec::new(),
    );
    let pieces = scene
        .pieces
        .iter()
        .filter(|piece| !matches!(piece.role, Role::Token(_)))
        .count();
    println!("hour  entered  arrived  walking  memory MB");
    for second in 1..=HOURS * 3600 {
        if second % MOVE_EVERY_S == 1 {
            let (piece, [x, y, angle]) = (
                random.random_range(0..pieces),
                [560.0, 280.0, 3.0].map(|most| random.random_range(-most..most)),
            );
            models.retain(|model| model.piece != piece);
            models.extend(random.random_bool(0.85).then(|| Tracked {
                piece,
                instance: second,
                pose: Pose::new(x, y, angle),
                covered: false,
                resting: true,
            }));
            review.press(
                if second % 1800 == 1 {
                    Key::S
                } else {
                    KEYS[random.random_range(0..KEYS.len())]
                },
                None,
            );
            for entry in [
                Entry::layout(&layout_of(&scene, stage.siting, &models)),
                Entry::controls(&review.wishes().controls),
            ] {
                entry.apply(&mut simulation)?;
                recorder.record((simulation.time_s() / STEP_S).round() as u64, entry)?;
            }
        }
        (0..STEP_S.recip() as u32).for_each(|_| simulation.step());
        let crowd = Arc::new(simulation.snapshot());
        let counts = crowd.counts;
        ensure!(
            counts.entered == counts.arrived + crowd.walkers.len(),
            "somebody was lost in second {second}"
        );
        ensure!(
            crowd
                .walkers
                .iter()
                .all(|walker| scene.floor.iter().all(|floor| floor.contains(walker.at))),
            "somebody left the floor in second {second}"
        );
        review.update(&models, &crowd, f64::from(second));
        review
            .fresh_layers()
            .into_iter()
            .for_each(|layers| painter.show_layers(layers));
        let standing: Vec<_> = models
            .iter()
            .map(|model| Standing {
                piece: model.piece,
                pose: model.pose,
                covered: false,
            })
            .collect();
        let overlays = review.overlays(simulation.model_name());
        if second % 5 == 0 {
            painter.draw(&Picture {
                crowd: Moment {
                    before: &crowd,
                    after: &crowd,
                    share: 1.0,
                },
                pieces: &standing,
                overlays: &overlays,
                notices: &[],
                witnesses: &[],
            });
        }
        if second % 3600 == 0 {
            hourly_mb.push(memory_mb("VmRSS:"));
            println!(
                "{:4}  {:7}  {:7}  {:7}  {:9.1}",
                second / 3600,
                counts.entered,
                counts.arrived,
                counts.walking,
                memory_mb("VmRSS:")
            );
        }
    }
    println!(
        "Memory after the last hour is {:.2} times that after the first.",
        hourly_mb[hourly_mb.len() - 1] / hourly_mb[0]
    );
    review.stop()
}
