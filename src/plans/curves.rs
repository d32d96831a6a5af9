//! Curves as short straight pieces. They are cut finely here, and thinned once metres are known.

use std::f64::consts::TAU;

use super::drawing::{Offset, Spot};

/// An arc of 100 m radius is within 1 cm of its chords.
const ARC_STEP: f64 = TAU / 240.0;
const STEPS_PER_SPAN: usize = 24;
const HIGHEST_DEGREE: usize = 25;

/// From the parameter `start` through `sweep` radians, which run from `major` towards `minor`.
pub fn ellipse(centre: Spot, [major, minor]: [Offset; 2], start: f64, sweep: f64) -> Vec<Spot> {
    let steps = (sweep.abs().min(TAU) / ARC_STEP).ceil().max(1.0);
    let spot = |step: u32| {
        let (sin, cos) = (start + sweep * f64::from(step) / steps).sin_cos();
        centre + major * cos + minor * sin
    };
    (0..=steps as u32).map(spot).collect()
}

pub fn arc(centre: Spot, radius: f64, start: f64, sweep: f64) -> Vec<Spot> {
    ellipse(
        centre,
        [Offset::new(radius, 0.0), Offset::new(0.0, radius)],
        start,
        sweep,
    )
}

/// Counter-clockwise; equal angles make a whole turn.
pub fn sweep_between(start: f64, end: f64) -> f64 {
    let sweep = (end - start).rem_euclid(TAU);
    if sweep < 1e-9 { TAU } else { sweep }
}

/// Each corner comes with the tangent of a quarter of the arc that leaves it.
pub fn bulged(corners: &[(Spot, f64)], closed: bool) -> Vec<Spot> {
    let mut path = Vec::new();
    for (index, &(from, bulge)) in corners.iter().enumerate() {
        path.push(from);
        let next = corners
            .get(index + 1)
            .or(corners.first().filter(|_| closed));
        if let Some(&(to, _)) = next.filter(|_| bulge.abs() > 1e-6 || bulge.is_nan()) {
            let left = |way: Offset| Offset::new(-way.y, way.x);
            let centre = from.lerp(to, 0.5) + left(to - from) * (1.0 / bulge - bulge) / 4.0;
            let arc = ellipse(
                centre,
                [from - centre, left(from - centre)],
                0.0,
                4.0 * bulge.atan(),
            );
            path.extend(&arc[1..arc.len() - 1]);
        }
    }
    path
}

/// All but the first of `controls`, by de Casteljau's rule. Pieces need be no shorter than `grain`.
pub fn bezier<const N: usize>(controls: [Spot; N], grain: f64) -> impl Iterator<Item = Spot> {
    let chord = controls[N - 1] - controls[0];
    let is_straight = controls
        .iter()
        .all(|&spot| chord.cross(spot - controls[0]).abs() < 1e-4 * chord.square_length());
    let length: f64 = controls
        .windows(2)
        .map(|ends| ends[0].distance_to(ends[1]))
        .sum();
    let steps = if is_straight {
        1
    } else {
        ((length / grain) as usize).clamp(6, 2 * STEPS_PER_SPAN)
    };
    (1..=steps).map(move |step| {
        let (mut spots, share) = (controls, step as f64 / steps as f64);
        for count in (1..N).rev() {
            for k in 0..count {
                spots[k] = spots[k].lerp(spots[k + 1], share);
            }
        }
        spots[0]
    })
}

/// A Catmull-Rom curve, for a spline that is stored without its control points.
pub fn through(spots: &[Spot]) -> Vec<Spot> {
    let at = |index: usize| spots[index.min(spots.len() - 1)];
    let spans = (1..spots.len()).flat_map(|to| {
        let (before, from, after) = (at(to.saturating_sub(2)), at(to - 1), at(to + 1));
        let to = at(to);
        bezier(
            [
                from,
                from + (to - before) / 6.0,
                to - (after - from) / 6.0,
                to,
            ],
            0.0,
        )
    });
    spots.first().copied().into_iter().chain(spans).collect()
}

/// A NURBS curve, by de Boor's rule. `None` if the lists do not fit each other.
pub fn spline(
    degree: usize,
    knots: &[f64],
    controls: &[Spot],
    weights: &[f64],
) -> Option<Vec<Spot>> {
    let fits = (1..=HIGHEST_DEGREE).contains(&degree)
        && controls.len() > degree
        && knots.len() == controls.len() + degree + 1
        && knots.is_sorted();
    let origin = *controls.first().filter(|_| fits)?;
    let weighted = |index: usize| {
        (controls[index] - origin).extend(1.0) * weights.get(index).copied().unwrap_or(1.0)
    };
    let spot = |span: usize, step: usize| {
        let t = knots[span] + (knots[span + 1] - knots[span]) * step as f64 / STEPS_PER_SPAN as f64;
        let mut spots: Vec<_> = (span - degree..=span).map(weighted).collect();
        for round in 1..=degree {
            for k in (round..=degree).rev() {
                let (low, high) = (knots[span - degree + k], knots[span + 1 + k - round]);
                spots[k] = spots[k - 1].lerp(spots[k], (t - low) / (high - low));
            }
        }
        origin + spots[degree].xy() / spots[degree].z
    };
    let spans = (degree..controls.len()).filter(|&span| knots[span] < knots[span + 1]);
    Some(
        spans
            .flat_map(|span| (0..=STEPS_PER_SPAN).map(move |step| spot(span, step)))
            .collect(),
    )
}
