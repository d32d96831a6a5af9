//! A sheet's frame, with its title block, where that is drawn as walls are.

use crate::geometry::{Bounds, SiteM};
use crate::plans::drawing::Figure;
use crate::plans::segments::{Segments, length_of};
use crate::plans::swings::Swing;

/// Of sheets of paper, the long side over the short.
const ASPECTS: std::ops::Range<f64> = 1.25..1.62;
/// Of the sheet's length: lines that are this near touch, and a frame may be a double line so far apart.
const TOUCHING: f64 = 0.002;
const MARGIN: f64 = 0.05;

/// The figures that are inside a frame and no part of it, and the room within it. `None` if there is no frame.
///
/// It is a rectangle of paper's shape round everything, which no door is near and nothing with a door touches.
pub fn inside<'a>(
    figures: &[&'a Figure],
    doors: &[Swing],
) -> Option<(Vec<&'a Figure>, Bounds<SiteM>)> {
    let all = Bounds::from_points(figures.iter().flat_map(|figure| figure.spots()));
    let (long, short) = (all.width().max(all.height()), all.width().min(all.height()));
    let room = all.inflate(-MARGIN * long, -MARGIN * long);
    let is_edge = |figure: &&Figure| {
        figure.segments().any(|line| {
            length_of(&line) > 0.8 * short && !room.contains(line[0].lerp(line[1], 0.5))
        })
    };
    let (mut frame, mut rest): (Vec<&Figure>, Vec<&Figure>) =
        figures.iter().partition(|figure| is_edge(figure));
    let round: f64 = frame
        .iter()
        .flat_map(|figure| figure.segments())
        .map(|line| length_of(&line))
        .sum();
    if !ASPECTS.contains(&(long / short)) || round < 1.8 * (long + short) || doors.len() < 2 {
        return None;
    }
    // A title block is a few rounds of lines that touch the frame.
    for _round in 0..3 {
        let lines = Segments::of(frame.iter().copied());
        frame.extend(rest.extract_if(.., |figure| {
            figure
                .spots()
                .any(|spot| lines.touch(spot, TOUCHING * long))
        }));
    }
    let lines = Segments::of(frame);
    let is_clear = doors
        .iter()
        .all(|door| !lines.touch(door.hinge, door.radius));
    (is_clear && !rest.is_empty())
        .then_some((rest, all.inflate(-TOUCHING * long, -TOUCHING * long)))
}
