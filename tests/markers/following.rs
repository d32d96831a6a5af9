use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use crowdtable::internals::detection::{Detector, Marker, MarkerId};
use crowdtable::internals::geometry::{Bounds, CameraPx, Point};

use crate::studio::Studio;
use crate::{codes, marker_set, score};

fn boxes(markers: &[Marker]) -> Vec<Bounds<CameraPx>> {
    markers
        .iter()
        .map(|marker| Bounds::from_points(marker.corners))
        .collect()
}

#[test]
fn a_marker_is_followed_however_fast_it_moves_and_dropped_when_gone() {
    let studio = Studio {
        walkers: 200,
        ..Studio::PLAIN
    };
    let marker_set = marker_set("DICT_4X4_50");
    let mut detector = Detector::new(marker_set.clone());
    let mut expected = Vec::new();
    for (frame, x) in [60.0, 60.0, 61.5, 66.0, 90.0, 200.0, 560.0]
        .into_iter()
        .enumerate()
    {
        let markers = [studio.marker_at(MarkerId::Code(7), Point::new(x, 200.0), x)];
        let picture = studio.photograph(&marker_set, &markers, frame as u64);
        let score = score(&markers, detector.follow(&picture, &expected));
        assert!(
            score.found == 1 && score.extra == 0 && score.corner_error() < 0.8,
            "frame {frame}: {score:?}"
        );
        expected = boxes(&markers);
    }
    assert_eq!(
        detector.follow(&studio.photograph(&marker_set, &[], 0), &expected),
        []
    );
}

#[test]
fn within_18_frames_following_finds_what_a_full_search_does() {
    let marker_set = marker_set("DICT_APRILTAG_36h11");
    for (condition, studio) in Studio::PLAIN.conditions() {
        let picture = studio.photograph(&marker_set, &studio.scatter(codes(0..20), 6), 6);
        let all = Detector::new(marker_set.clone()).detect(&picture).to_vec();
        let mut detector = Detector::new(marker_set.clone());
        for _ in 1..18 {
            detector.follow(&picture, &[]);
        }
        let score = score(&all, detector.follow(&picture, &[]));
        assert!(
            score.found > 15 && score.found == score.expected,
            "{condition}: {score:?}"
        );
    }
}

#[test]
fn new_markers_show_within_three_frames_whenever_they_come() {
    let marker_set = marker_set("DICT_4X4_50");
    let walkers = Studio {
        walkers: 400,
        ..Studio::PLAIN
    };
    let small = Studio {
        side_px: 20.0,
        ..Studio::PLAIN
    };
    for studio in [
        walkers,
        small,
        Studio {
            glare: 0.6,
            ..Studio::PLAIN
        },
    ] {
        let markers = studio.scatter(codes(0..12), 9);
        let [empty, full] =
            [&[], &markers[..]].map(|markers| studio.photograph(&marker_set, markers, 9));
        for wait in 0..9 {
            let mut detector = Detector::new(marker_set.clone());
            for picture in std::iter::repeat_n(&empty, wait).chain([&full, &full]) {
                detector.follow(picture, &[]);
            }
            assert_eq!(
                score(&markers, detector.follow(&full, &[])).found,
                12,
                "after {wait} frames"
            );
        }
    }
}

#[test]
fn small_new_markers_among_clutter_show_within_four_frames() {
    let marker_set = marker_set("DICT_4X4_50");
    let studio = Studio {
        side_px: 20.0,
        walkers: 1000,
        ..Studio::PLAIN
    };
    let markers = studio.scatter(codes(0..12), 5);
    let [empty, full] =
        [&[], &markers[..]].map(|markers| studio.photograph(&marker_set, markers, 5));
    let readable = score(&markers, Detector::new(marker_set.clone()).detect(&full)).found;
    assert!(readable >= 8, "{readable}");
    for wait in 0..4 {
        let mut detector = Detector::new(marker_set.clone());
        for picture in std::iter::repeat_n(&empty, wait).chain([&full; 3]) {
            detector.follow(picture, &[]);
        }
        assert!(
            score(&markers, detector.follow(&full, &[])).found >= readable,
            "after {wait} frames"
        );
    }
}

#[test]
fn a_small_marker_is_found_at_once_where_it_is_expected() {
    let studio = Studio {
        side_px: 17.0,
        ..Studio::PLAIN
    };
    let marker_set = marker_set("DICT_APRILTAG_36h11");
    let markers = [studio.marker_at(MarkerId::Code(2), Point::new(620.0, 460.0), 5.0)];
    let picture = studio.photograph(&marker_set, &markers, 7);
    let mut expected = boxes(&markers);
    expected.extend(
        [-1e9, 1e30, f64::NAN].map(|far| Bounds::new(Point::splat(far), Point::splat(far + 9.0))),
    );
    assert_eq!(
        score(
            &markers,
            Detector::new(marker_set).follow(&picture, &expected)
        )
        .found,
        1
    );
}

thread_local!(static ALLOCATIONS: Cell<usize> = const { Cell::new(0) });

struct Counting;

// SAFETY: the system's allocator does all the work.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: the caller keeps the same contract.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: the caller keeps the same contract.
        unsafe { System.dealloc(memory, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn a_warm_detector_allocates_nothing() {
    let studio = Studio {
        walkers: 300,
        ..Studio::PLAIN
    };
    let marker_set = crate::patterns::with_letters("FG", None);
    let markers = studio.scatter(codes(0..10).chain([0, 1].map(MarkerId::Pattern)), 8);
    let picture = studio.photograph(&marker_set, &markers[1..], 8);
    let expected = boxes(&markers);
    let mut detector = Detector::new(marker_set);
    let allocations = [(); 2].map(|()| {
        let before = ALLOCATIONS.get();
        assert_eq!(detector.detect(&picture).len(), 11);
        (0..18).for_each(|_| assert_eq!(detector.follow(&picture, &expected).len(), 11));
        ALLOCATIONS.get() - before
    });
    assert!(matches!(allocations, [(1..), 0]), "{allocations:?}");
}
