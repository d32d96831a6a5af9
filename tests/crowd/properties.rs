//! Random floors and random moves, from a fixed seed.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::support::*;

const LAST_MOVE_S: f64 = 15.0;

fn pose() -> impl Strategy<Value = [f64; 3]> {
    [-1.0..25.0, -1.0..15.0, 0.0..180.0]
}

/// A slab or a sliver of any angle, clear of the entrances.
fn obstacle() -> impl Strategy<Value = String> {
    let thickness = prop_oneof![0.01..0.1, 0.1..1.5];
    (8.0..16.0, 0.0..14.0, 0.0..3.2, 0.2..3.5, thickness).prop_map(
        |(x, y, angle, long, thick): (f64, f64, f64, f64, f64)| {
            let pose = Pose::<SiteM>::new(x, y, angle);
            let corners = [
                [-long, -thick],
                [long, -thick],
                [long, thick],
                [-long, thick],
            ];
            format!(
                "[[obstacle]]\noutline = {:?}\n",
                corners.map(|corner| pose.place(corner.into()).to_array())
            )
        },
    )
}

fn hands() -> impl Strategy<Value = String> {
    let one = (
        0.0..LAST_MOVE_S,
        0..3_usize,
        proptest::option::weighted(0.85, pose()),
    );
    let all = prop::collection::vec(
        one.prop_map(|(time_s, piece, at)| hand(time_s, ["a", "bb", "ccc"][piece], at)),
        0..20,
    );
    all.prop_map(|moves| moves.concat())
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: std::env::var("PROPTEST_CASES").map_or(40, |cases| cases.parse().unwrap()),
        rng_seed: RngSeed::Fixed(1),
        max_shrink_iters: 0,
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    /// [`Film`] itself checks the counts and the fixed walls.
    #[test]
    fn in_the_end_everybody_has_arrived_or_is_cut_off_outside_the_models(
        obstacles in prop::collection::vec(obstacle(), 0..7),
        sizes in [[0.1..7.0, 0.1..5.0], [0.1..7.0, 0.1..5.0], [0.1..0.5, 5.0..20.0]],
        hands in hands(),
        seed in 0..1000_u64,
    ) {
        let entrance = |x: f64, to: &str| table("entrance", [x, 1.0, x + 2.0, 13.0], &format!("name = '{to}'\nto = '{to}'\nburst = 20\nper_minute = 60\nend_s = 10"));
        let text = room(24.0, 14.0) + &obstacles.concat() + &entrance(1.0, "east") + &entrance(21.0, "west")
            + &piece("a", sizes[0], "") + &piece("bb", sizes[1], "") + &piece("ccc", sizes[2], "") + &hands;
        let scene = scene(&text);
        prop_assume!(Simulation::new(&scene, seeded(seed)).is_ok());
        let film = Film::with_seed(&scene, 240.0, seed);
        let mut layout = scene.layout.clone();
        scene.moves.iter().for_each(|hand| layout.apply(hand));
        for walker in &film.last().walkers {
            prop_assert!(walker.cut_off, "stuck: {walker:?} in\n{text}");
            let covered = layout.pieces.iter().any(|placed| scene.footprint(placed).contains(walker.at));
            prop_assert!(!covered, "covered: {walker:?} in\n{text}");
        }
        prop_assert!(film.strides().all(|(_, from, to)| from.at.distance_to(to.at) < 4.0 * FRAME_S));
    }
}
