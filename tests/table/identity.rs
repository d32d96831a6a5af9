//! A model never becomes another.

use crowdtable::internals::detection::{Marker, MarkerId};
use crowdtable::internals::geometry::Point;
use crowdtable::internals::render::Stage;
use crowdtable::internals::scene::{OnTable, TableSpace};
use crowdtable::internals::table::TuioModels;
use crowdtable::internals::tuio::Object;

use crate::watched::{KIOSK, TOWER, Watched, is_at};
use crate::{SIZE, scene};

fn who_and_where(frame: &[OnTable]) -> Vec<impl PartialEq + use<>> {
    frame
        .iter()
        .map(|model| (model.piece, model.copy, model.pose))
        .collect()
}

fn read_the_kiosk_as(markers: &mut [Marker], id: u32) {
    let kiosk = markers
        .iter_mut()
        .filter(|marker| marker.id == MarkerId::Code(3));
    kiosk.for_each(|marker| marker.id = MarkerId::Code(id));
}

#[test]
fn a_marker_that_is_misread_for_a_frame_or_for_seconds_changes_nothing() {
    let misreadings: [fn(&mut Vec<Marker>); 2] = [
        |markers| read_the_kiosk_as(markers, 0),
        |markers| read_the_kiosk_as(markers, 2),
    ];
    let mut table = Watched::new();
    let rest = table.film(&[KIOSK, TOWER], &[], 20).pop().unwrap();
    for (misread, frames) in misreadings
        .into_iter()
        .flat_map(|misread| [(misread, 1), (misread, 45)])
    {
        table.misread = misread;
        let mut film = table.film(&[KIOSK, TOWER], &[], frames);
        table.misread = |_| ();
        film.extend(table.film(&[KIOSK, TOWER], &[], 3));
        assert!(
            film.iter()
                .all(|frame| who_and_where(frame) == who_and_where(&rest))
        );
    }
}

#[test]
fn a_marker_that_is_nudged_by_one_cell_keeps_its_number() {
    let mut table = Watched::new();
    let rest = table.film(&[("kiosk", [0.0; 3])], &[], 20).pop().unwrap()[0];
    for at in [[7.33, 0.0, 0.0], [7.33, 7.33, 0.0], [0.0, 7.33, 0.0]] {
        let film = table.film(&[("kiosk", at)], &[], 10);
        assert!(
            film.iter().all(|frame| frame.len() == 1
                && frame[0].copy == rest.copy
                && is_at(&frame[0], at))
        );
    }
}

#[test]
fn two_markers_of_one_model_are_one_model_over_tuio_in_either_order() {
    let calibration = crowdtable::internals::table::screen_as_table(&scene(), SIZE);
    let (projector, area) = (calibration.projector, calibration.projector.inner_bounds());
    let stage = Stage {
        is_upright: false,
        space: TableSpace::of(&scene(), area),
        scene: scene(),
        projector,
    };
    let object = |session, marker, x_mm: f64, degrees: f64| Object {
        session,
        marker,
        x: x_mm / area.width(),
        y: 0.5,
        angle: -degrees.to_radians(),
    };
    for [first, second] in [[1, 2], [2, 1]] {
        let mut both = [object(first, 4, 210.0, 90.0), object(second, 5, 390.0, 0.0)];
        both.sort_by_key(|object| object.session);
        let mut models = TuioModels::default();
        let copy = models.follow(&stage, &both, 0.0)[0].copy;
        for objects in [&both[..], &both[..1], &both[..], &both[1..]] {
            let now = models.follow(&stage, objects, 0.1);
            assert!(
                now.len() == 1
                    && now[0].copy == copy
                    && now[0]
                        .pose
                        .centre
                        .distance_to(Point::new(300.0, area.center().y))
                        < 1.0,
                "{now:?}"
            );
        }
        assert_eq!(
            models
                .follow(&stage, &[both[0], both[1], object(9, 5, 890.0, 0.0)], 0.2)
                .len(),
            2
        );
    }
}
