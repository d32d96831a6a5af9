use crowdtable::internals::scene::{CopyId, PieceId};
use std::time::Duration;

use crate::support::*;

fn street(more: &str) -> Scene {
    let door = table(
        "entrance",
        [2.0, 1.0, 4.0, 9.0],
        "name = 'door'\nto = 'east'\nper_minute = 120\narrivals = 'even'",
    );
    scene(&(room(40.0, 10.0) + &door + &piece("block", [3.0, 5.0], "") + more))
}

fn run(simulation: &mut Simulation, seconds: f64) -> Vec<Trip> {
    let mut trips = Vec::new();
    for _ in 0..(seconds / STEP_S).round() as usize {
        simulation.step();
        trips.extend(simulation.last_arrivals());
    }
    trips
}

#[test]
fn a_fork_runs_on_another_thread_as_the_original_would() {
    let mut simulation = Simulation::new(&street(""), seeded(1)).unwrap();
    run(&mut simulation, 10.0);
    let mut fork = simulation.fork();
    let ahead = std::thread::spawn(move || (run(&mut fork, 30.0), fork.snapshot()));
    let trips = run(&mut simulation, 30.0);
    assert_eq!(trips.len(), simulation.counts().arrived);
    assert!(
        trips
            .iter()
            .all(|trip| (trip.from, trip.goal) == (Origin::Entrance(0), GoalId(1)))
    );
    assert_within(
        mean(trips.iter().map(|trip| trip.arrived_s - trip.entered_s)),
        20.0..=30.0,
        "travel time",
    );
    assert!(ahead.join().unwrap() == (trips, simulation.snapshot()));
}

#[test]
fn a_run_with_background_routes_is_replayed_exactly() {
    let start = |routing| {
        Simulation::new(
            &street(""),
            Settings {
                routing,
                ..seeded(1)
            },
        )
        .unwrap()
    };
    let (mut live, mut replay) = (start(Routing::Background), start(Routing::Replayed));
    let mut script = Vec::new();
    for step in 1..=400_u64 {
        let pose = Pose::new(12.0, 3.0 + (step / 7) as f64 * 0.05, 0.0);
        let layout = Layout {
            pieces: vec![Placed {
                piece: PieceId(0),
                copy: CopyId(0),
                pose,
            }],
        };
        live.set_layout(&layout);
        live.step();
        script.push((layout, live.has_new_routes()));
        if step % 5 == 0 {
            std::thread::sleep(Duration::from_millis(3));
        }
    }
    assert!(script.iter().any(|(_, adopted)| *adopted));
    for (layout, adopted) in script {
        replay.set_layout(&layout);
        if adopted {
            replay.adopt_routes();
        }
        replay.step();
    }
    assert!(live.snapshot() == replay.snapshot());
}

#[test]
fn the_crowd_factor_scales_arrivals() {
    let film = Film::of(&street("[preset]\ncrowd_factor = 2"), 10.0);
    assert_within(film.tracks.len() as f64, 39.0..=41.0, "entered");
}

#[test]
fn an_alarm_shuts_entrances_and_sends_people_to_the_nearest_goal() {
    let film = Film::of(&street("[preset]\nalarm_s = 20"), 100.0);
    assert_within(film.clearing_s(), 28.0..=45.0, "empty after");
    assert_eq!(film.last().counts.entered, film.at(20.0).counts.entered);
    assert!(film.heading_for(0) > 10 && film.heading_for(1) > 5);
}

#[test]
fn people_take_up_their_journeys_after_an_alarm() {
    let mut simulation = Simulation::new(&street(""), seeded(1)).unwrap();
    run(&mut simulation, 10.0);
    simulation.set_controls(&Controls {
        alarm: true,
        ..Controls::default()
    });
    run(&mut simulation, 2.0);
    let entered = simulation.counts().entered;
    simulation.set_controls(&Controls::default());
    let trips = run(&mut simulation, 40.0);
    assert!(trips.len() > 15 && trips.iter().all(|trip| trip.goal == GoalId(1)));
    assert!(simulation.counts().entered > entered + 70);
}

#[test]
fn some_stop_at_an_attraction_and_then_go_on() {
    let mut scene = street("[preset]\nattractions = [[20, 8]]");
    scene.entrances[0].arrivals.end_s = 40.0;
    let film = Film::of(&scene, 150.0);
    film.clearing_s();
    let watches = |(_, walker): &&(f64, Walker)| {
        walker.speed < 0.3 && walker.at.distance_to(Point::new(20.0, 8.0)) < 3.0
    };
    let stopped = film
        .tracks
        .values()
        .map(|track| f64::from(track.iter().filter(watches).count() > 40));
    assert_within(mean(stopped), 0.15..=0.55, "share who stop");
}
