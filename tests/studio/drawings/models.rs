//! Building models and maps.

use crowdtable::internals::scene::Structure;

use super::{Drafted, sample};

/// The library lies at a survey's coordinates, in millimetres.
fn at(x: f64, y: f64) -> [f64; 2] {
    [400_000.0 + x, 5_000_000.0 + y]
}

#[test]
fn a_models_storeys_are_levels_with_their_doors_voids_and_ways_up() {
    let plan = Drafted::of(sample("library.ifc"), None).unwrap();
    let scene = &plan.draft.scene;
    let levels: Vec<_> = scene
        .levels
        .iter()
        .map(|(_, level)| (level.name.as_str(), level.elevation_m))
        .collect();
    assert_eq!(
        levels,
        [("Ground", 0.0), ("Galerie étage", 3.0)],
        "{}",
        plan.said()
    );
    // In by the door, and neither by the window that reaches the floor nor through the glass.
    plan.assert_walk(at(3.0, -1.0), at(3.0, 1.5), 21.7);
    assert!(plan.is_solid(400_008.2, 5_000_005.0));
    let Structure::Flight(stair, _) = &scene.connectors[0].structure else {
        panic!("no stair")
    };
    assert!(
        (stair.width_m - 1.2).abs() < 0.02 && (stair.length_m() - 7.3).abs() < 0.2,
        "{}",
        plan.text
    );
    let upstairs = "level = 'Galerie étage'";
    let walk = |from, to, keys| plan.walk_with(from, to, keys).unwrap();
    assert!(
        (8.5..11.0).contains(&walk(at(9.0, 7.4), at(9.0, 8.7), ["", upstairs])),
        "by the stair"
    );
    assert!(
        (8.2..10.0).contains(&walk(at(2.0, 5.0), at(8.0, 5.0), [upstairs; 2])),
        "round the void"
    );
    assert!(
        walk(
            at(9.0, 7.4),
            at(9.0, 8.7),
            ["population = 'wheelchair'", upstairs]
        ) > 12.0,
        "by the lift"
    );
}

#[test]
fn a_model_that_is_cut_short_or_has_a_wall_that_cannot_be_read_says_so() {
    let whole = std::fs::read_to_string(sample("library.ifc")).unwrap();
    let read = |text: &str| Drafted::of_texts(&[("a.ifc", text.to_owned())], None);
    assert!(
        read(&whole[..whole.len() / 2])
            .err()
            .unwrap()
            .to_string()
            .contains("cut short")
    );
    let said = read(&whole.replacen("IFCEXTRUDEDAREASOLID", "IFCSTRANGESOLID", 2))
        .unwrap()
        .said();
    assert!(
        said.contains("walls may be missing") && said.contains("2 × IFCWALL"),
        "{said}"
    );
}

#[test]
fn a_square_is_in_true_metres_with_its_fences_and_its_passage() {
    let plan = Drafted::of(sample("square.osm"), None).unwrap();
    assert!(plan.said().contains("is 60.0 by 40.0 m"), "{}", plan.said());
    plan.assert_walk([-10.0, 0.0], [10.0, 0.0], 39.3);
    plan.assert_walk([-20.0, 0.0], [-10.0, 0.0], 22.8);
}

#[test]
fn a_stations_map_has_levels_rooms_with_doors_and_steps() {
    let plan = Drafted::of(sample("station.geojson"), None).unwrap();
    plan.assert_walk([-10.0, 0.0], [0.0, 0.0], 25.9);
    let walked = plan
        .walk_with([8.0, -5.0], [19.0, -5.0], ["level = '-1'", ""])
        .unwrap();
    assert!((10.5..12.0).contains(&walked), "{walked}");
}
