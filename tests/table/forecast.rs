//! The forecast is the report's own runs.

use std::path::Path;

use crowdtable::internals::analysis::comparison::{Comparison, Measure, RunObserver, Trial};
use crowdtable::internals::analysis::density::FloorGrid;
use crowdtable::internals::geometry::{Point, Pose};
use crowdtable::internals::review::{Flaw, Forecast, Question, refine};
use crowdtable::internals::scene::{CopyId, Layout, PieceId, Placed, Scene};

struct Patient;

impl RunObserver for Patient {}

/// A foyer with a late coach party. Its models are a goal and an entrance.
fn foyer(places: [&str; 2]) -> Scene {
    let [lift, coach] = places;
    let text = format!(
        "format = 1\nscale = 100\nfloor = [[0, 0], [20, 0], [20, 8], [0, 8]]
        obstacle = [{{ outline = [[10, 0], [10.05, 0], [10.05, 7], [10, 7]] }}]
        goal = [{{ name = 'hall', outline = [[19, 0], [20, 0], [20, 8], [19, 8]] }}]
        entrance = [{{ name = 'street', outline = [[0, 0], [1, 0], [1, 3], [0, 3]], per_minute = 6 }}]
        [[piece]]\nname = 'lift'\nrole = 'goal'\nmarker = 1\nmarker_mm = 9\nsize_mm = [20, 20]\n{lift}
        [[piece]]\nname = 'coach'\nrole = 'entrance'\nburst = 70\nstart_s = 330\nmarker = 2\nmarker_mm = 9\nsize_mm = [40, 40]\n{coach}"
    );
    Scene::parse(&text, Path::new("foyer.toml")).unwrap()
}

fn runs(pieces: &[(usize, u32, f64)], count: usize) -> Trial {
    let scene = foyer([""; 2]);
    let placed = |&(piece, copy, x): &(usize, u32, f64)| Placed {
        piece: PieceId(piece),
        copy: CopyId(copy),
        pose: Pose::new(x, 4.0, 0.0),
    };
    let layout = Layout {
        pieces: pieces.iter().map(placed).collect(),
    };
    let mut trial = Question::new(&scene, &layout, &scene.preset, "headway")
        .trial(&scene)
        .unwrap();
    (0..count).for_each(|_| refine(&mut trial, &mut Patient).unwrap());
    trial
}

#[test]
fn it_gives_the_reports_figure_for_the_saved_layout_and_sees_the_late_party() {
    let forecast = Forecast::of(&runs(&[(1, 8, 4.000_04), (0, 31, 15.0)], 2), None);
    let saved = foyer(["at = [15, 4, 0]", "at = [4, 4, 0]"]);
    let report = Comparison::run(vec![("A".to_owned(), saved)], 2, None, || ()).unwrap();
    for reading in forecast.readings {
        assert_eq!(
            reading.estimate,
            report.overall(reading.measure).estimate(0)
        );
    }
    assert!(report.overall(Measure::People).estimate(0).unwrap().mean > 90.0);
}

#[test]
fn lifting_a_destination_or_an_entrance_is_no_improvement() {
    let whole = runs(&[(0, 0, 15.0), (1, 1, 4.0)], 1);
    for (left, flaw) in [
        ((1, 1, 4.0), Flaw::Lacks("lift".to_owned())),
        ((0, 0, 15.0), Flaw::OtherCrowd),
    ] {
        let forecast = Forecast::of(&runs(&[left], 1), Some(&whole));
        assert_eq!(forecast.flaw, Some(flaw));
        assert!(
            forecast
                .readings
                .iter()
                .all(|reading| reading.difference.is_none())
        );
    }
}

#[test]
fn the_layers_stop_at_a_thin_wall() {
    let scene = foyer([""; 2]);
    let grid = FloorGrid::new(&scene, scene.floor.as_ref().unwrap(), &Layout::default());
    let mut heads = grid.zeros();
    // Two people a square metre, east of the wall.
    for (column, row) in (0..8).flat_map(|column| (0..5).map(move |row| (column, row))) {
        let at = Point::new(10.3 + 0.5 * f64::from(column), 0.5 + f64::from(row));
        heads[grid.cell_of(at).unwrap()] += 1.0;
    }
    let density = grid.per_area(&heads);
    let [west, east] = [9.9, 10.15].map(|x| grid.blend_at(Point::new(x, 2.5)).of(&density));
    assert!(west == 0.0 && (1.6..2.6).contains(&east), "{west} {east}");
}
