//! Figures, names and places in words.

use crate::analysis::comparison::{Estimate, Measure, Place};
use crate::files::rounded;
use crate::geometry::{Point, SiteM};
use crate::scene::PlaceId;
use crate::scene::Scene;

/// Without its sign.
pub fn number(measure: Measure, value: f64) -> String {
    let is_count = measure.words()[2].is_empty();
    let decimals = match measure {
        Measure::Speed if (0.0005..0.01).contains(&value.abs()) => 3,
        Measure::Speed => 2,
        Measure::Busy => 0,
        Measure::People
        | Measure::Inside
        | Measure::Count
        | Measure::Served
        | Measure::Visitors
            if value.abs() >= 10.0 =>
        {
            0
        }
        _ if !is_count && (0.005..0.095).contains(&value.abs()) => 2,
        _ => 1,
    };
    let digits = format!("{:.decimals$}", value.abs());
    let digits = digits
        .strip_suffix(".0")
        .filter(|_| is_count)
        .unwrap_or(&digits);
    digits.to_owned()
}

pub fn rounds_to_nothing(measure: Measure, value: f64) -> bool {
    number(measure, value).trim_matches(['0', '.']).is_empty()
}

/// A difference, with its sign unless it rounds to nothing.
pub fn signed(measure: Measure, value: f64) -> String {
    match rounds_to_nothing(measure, value) {
        true => "0".to_owned(),
        false => format!(
            "{}{}",
            if value < 0.0 { '−' } else { '+' },
            number(measure, value)
        ),
    }
}

/// With a space that does not break.
pub fn amount(measure: Measure, value: f64) -> String {
    format!("{}\u{a0}{}", number(measure, value), measure.words()[2])
        .trim_end()
        .to_owned()
}

pub fn margin(measure: Measure, estimate: Estimate) -> String {
    match estimate.margin {
        margin if rounds_to_nothing(measure, margin) => String::new(),
        // Beside a whole number of people, this would be less than its rounding.
        ..0.5
            if matches!(measure, Measure::People | Measure::Inside | Measure::Count)
                && estimate.mean >= 10.0 =>
        {
            String::new()
        }
        f64::INFINITY => "in one run".to_owned(),
        margin if margin > estimate.mean => format!("0 to {}", number(measure, estimate.ends()[1])),
        margin => format!("±\u{a0}{}", number(measure, margin)),
    }
}

/// What a difference from another layout comes to.
pub fn judgement(measure: Measure, difference: Estimate) -> &'static str {
    let gain = difference.mean * measure.preference();
    match difference.is_real() {
        false if difference.mean.abs() + difference.margin < 1e-9 => "same",
        false => "noise",
        true if gain > 0.0 => "better",
        true if gain < 0.0 => "worse",
        true if difference.mean > 0.0 => "more",
        true => "fewer",
    }
}

pub fn place(place: &Place) -> String {
    match place {
        Place::Everywhere => String::new(),
        Place::Way { from, to } => format!("{} → {}", isolated(from), isolated(to)),
        Place::Line(index) => format!("Line {}", index + 1),
        Place::Goal(name) | Place::Service(name) | Place::Area(name) => name.clone(),
    }
}

/// So that a right-to-left name does not reorder what stands beside it.
pub fn isolated(name: &str) -> String {
    match unicode_bidi::BidiInfo::new(name, None).has_rtl() {
        true => format!("\u{2068}{name}\u{2069}"),
        false => name.to_owned(),
    }
}

pub fn listed(names: impl IntoIterator<Item = String>) -> String {
    let mut names: Vec<_> = names.into_iter().collect();
    let last = names.pop().unwrap_or_default();
    if names.is_empty() {
        last
    } else {
        format!("{} and {last}", names.join(", "))
    }
}

/// A spot, by the nearest thing with a name and by its coordinates.
pub fn spot(scene: &Scene, at: Point<SiteM>) -> String {
    const NEAR_M: f64 = 6.0;
    let layout = scene.layout.clone();
    let pieces = (layout
        .pieces
        .iter()
        .filter(|placed| !scene.pieces[placed.piece].is_token()))
    .map(|placed| {
        (
            &scene.pieces[placed.piece].name,
            scene.footprint(placed).outline,
        )
    });
    let fixed = scene
        .fixed_outlines()
        .filter(|(place, _)| !matches!(place, PlaceId::Connector(_)));
    let connectors = scene.connectors.iter().flat_map(|connector| {
        let solids = connector
            .poses(scene, &layout)
            .into_iter()
            .flat_map(|(_, pose)| connector.solids(scene, pose));
        solids.map(|solid| (&connector.name, solid.outline))
    });
    let named = (fixed.map(|(place, outline)| (scene.name_of(place), outline.clone())))
        .chain(pieces)
        .chain(connectors);
    let distances = named.map(|(name, outline)| {
        (
            name,
            if outline.contains(at) {
                0.0
            } else {
                outline.distance_to_edge(at)
            },
        )
    });
    let level = scene
        .levels
        .name_at(at)
        .map_or(String::new(), |level| format!(" on {}", isolated(level)));
    let [x, y] = scene
        .levels
        .sheet
        .folded(at)
        .to_array()
        .map(|metres| rounded(metres, 1) + 0.0);
    match distances.min_by(|a, b| a.1.total_cmp(&b.1)) {
        Some((name, ..NEAR_M)) => {
            format!("near {}{level} (x\u{a0}{x}, y\u{a0}{y})", isolated(name))
        }
        _ => format!("at x\u{a0}{x}, y\u{a0}{y}{level}"),
    }
}

/// A whole number of people, with its noun.
pub fn people(count: f64) -> String {
    match count.round() {
        1.0 => "1 person".to_owned(),
        count => format!("{count} people"),
    }
}
