//! Levels that nothing leads to, and connectors that could hardly be built.

use anyhow::Result;

use super::{Connector, ConnectorKind, Obstruction, Structure};
use crate::files::error_on_line;
use crate::geometry::Pose;
use crate::scene::{Journey, Layout, LevelId, Location, Site};

/// Fruin's figure for a full car.
pub const CAR_M2_EACH: f64 = 0.19;
/// Somebody as broad as this is probably on wheels.
const WHEELED_RADIUS_M: f64 = 0.3;

/// Levels that nothing joins at all, or that come from a plan, may be meant to stand apart, unless somebody is sent from one to another.
pub fn refuse_unreached_levels(site: &Site) -> Result<()> {
    let Some((level, problem)) = unreached_level(site) else {
        return Ok(());
    };
    let is_on_it = |location: &Location| {
        location
            .outline()
            .is_some_and(|outline| site.levels.sheet.level_at(outline.centroid()) == level)
    };
    let is_sent_there = |journey: &Journey| {
        journey
            .to
            .iter()
            .any(|goal| is_on_it(&site.goals[goal.0].location))
            || journey
                .via
                .iter()
                .flatten()
                .any(|&stop| is_on_it(&site.stops[stop].location))
    };
    let may_stand_apart =
        site.connectors.is_empty() || site.plans.iter().any(|plan| plan.level == level);
    match may_stand_apart && !site.journeys().any(is_sent_there) {
        true => Ok(()),
        false => Err(error_on_line(
            &site.source,
            site.levels[level].line,
            problem,
        )),
    }
}

/// With what to say of it. A model may be put anywhere, so only what is joined to what counts here.
fn unreached_level(site: &Site) -> Option<(LevelId, String)> {
    let sheet = &site.levels.sheet;
    let entrances = site
        .entrances
        .iter()
        .filter_map(|entrance| entrance.location.outline());
    let outlines = entrances.chain(site.crowds.iter().map(|crowd| &crowd.outline));
    let starts = outlines
        .map(|outline| outline.centroid())
        .chain(site.people.iter().map(|person| person.at));
    let mut reached: Vec<LevelId> = starts.map(|at| sheet.level_at(at)).collect();
    reached.sort_unstable();
    reached.dedup();
    let may_start_anywhere =
        (site.entrances.iter()).any(|entrance| matches!(entrance.location, Location::OnPiece(..)));
    if reached.is_empty() || may_start_anywhere {
        return None;
    }
    let mut next = 0;
    while let Some(&from) = reached.get(next) {
        for connector in site
            .connectors
            .iter()
            .filter(|connector| connector.levels.contains(&from))
        {
            let ends = match connector.drive() {
                Some(drive) => &connector.levels[usize::from(drive.runs_up)..][..1],
                None => &connector.levels[..],
            };
            reached.extend(
                ends.iter()
                    .filter(|end| !reached.contains(end))
                    .collect::<Vec<_>>(),
            );
        }
        next += 1;
    }
    let (id, level) = site.levels.iter().find(|(id, _)| !reached.contains(id))?;
    let mend = match site
        .connectors
        .iter()
        .find(|connector| connector.levels.contains(&id) && connector.drive().is_some())
    {
        Some(connector) => format!(
            "check which way \"{}\" runs, or add a stair or a lift",
            connector.name
        ),
        None => format!(
            "add a [[stair]], [[ramp]], [[escalator]] or [[lift]] that joins it to \"{}\"",
            site.levels[reached[0]].name
        ),
    };
    let problem = format!(
        "nobody can get to level \"{}\", at {} m; {mend}",
        level.name, level.elevation_m
    );
    Some((id, problem))
}

/// The doubt about a level that leaves no headroom over the one before it.
fn too_low(site: &Site, lower: LevelId, upper: LevelId) -> Option<String> {
    let shift = site.levels.sheet.offset(lower) - site.levels.sheet.offset(upper);
    let (lower, upper) = (&site.levels[lower], &site.levels[upper]);
    let (height_m, middle) = (
        upper.elevation_m - lower.elevation_m,
        upper.floor.centroid(),
    );
    let is_over = upper.floor.contains(middle) && lower.floor.contains(middle + shift);
    let is_low = is_over && height_m < 2.0 && !site.is_walled_at(middle + shift);
    if !is_low {
        return None;
    }
    Some(format!(
        "{}, line {}: level \"{}\" is only {height_m:.1} m over \"{}\", whose people still walk under it; take that part out of the lower floor, or put an obstacle there.",
        site.source, upper.line, upper.name, lower.name
    ))
}

pub fn doubts(site: &Site) -> impl Iterator<Item = String> + '_ {
    let of_connectors = site.connector_doubts().map(|(connector, doubt)| {
        let (source, line, kind) = (&site.source, connector.line, connector.kind.noun());
        format!(
            "{source}, line {line}: {kind} \"{}\" {doubt}.",
            connector.name
        )
    });
    let sunk = site.voids.iter().filter(|void| {
        site.levels.are_several()
            && site.plans.is_empty()
            && site.levels.sheet.level_at(void.outline.corners[0]) == LevelId(0)
    });
    let of_voids = sunk.take(1).map(|void| {
        format!(
            "{}: the void at {} is in the lowest floor; give it a `level` if it belongs upstairs.",
            site.source,
            site.levels.describe(void.outline.centroid())
        )
    });
    let has_steps = site
        .connectors
        .iter()
        .any(|connector| connector.kind.has_steps());
    let wheeled = (site.populations.iter()).filter(move |kind| {
        has_steps && kind.radius_m.mean >= WHEELED_RADIUS_M && kind.step_free.is_none()
    });
    let of_people = wheeled.map(|kind| {
        format!("{}: the population \"{}\" is as broad as a wheelchair, but takes stairs; give it step_free = true, or false if that is right.", site.source, kind.name)
    });
    let pairs = site.levels.iter().zip(site.levels.iter().skip(1));
    let low = pairs.filter_map(|((lower, _), (upper, _))| too_low(site, lower, upper));
    let apart = unreached_level(site).map(|(level, problem)| {
        format!(
            "{}, line {}: {problem}.",
            site.source, site.levels[level].line
        )
    });
    apart
        .into_iter()
        .chain(of_connectors)
        .chain(of_people)
        .chain(low)
        .chain(of_voids)
}

impl Site {
    /// Each with the end of a sentence about it.
    pub fn connector_doubts(&self) -> impl Iterator<Item = (&Connector, String)> {
        self.connectors
            .iter()
            .enumerate()
            .filter_map(|(index, connector)| {
                let doubt = of_levels(self, connector)
                    .or_else(|| of_place(self, index))
                    .or_else(|| of_shape(connector))?;
                Some((connector, doubt))
            })
    }
}

fn of_levels(site: &Site, connector: &Connector) -> Option<String> {
    (site.levels.are_several() && !connector.names_levels).then(|| {
format!("leads to no other level; give it `levels`, or `level = \"{}\"` if it is to stay on that one", site.levels[connector.levels[0]].name)
})
}

fn of_place(site: &Site, index: usize) -> Option<String> {
    let is_fixed = site.connectors[index].location.piece().is_none();
    let clash =
        is_fixed.then(|| site.clash_of(&Layout::default(), index, (None, Pose::default())))??;
    let at = site.levels.describe(clash.at);
    Some(match clash.with {
        Obstruction::Connector(other) => format!(
            "shares its place with \"{}\" at {at}, and both are given their full width; move or remove one",
            site.connectors[other].name
        ),
        _ => format!("runs through a wall at {at}, which people on it ignore; move one of them"),
    })
}

fn of_shape(connector: &Connector) -> Option<String> {
    let flight = match &connector.structure {
        Structure::Flight(flight, _) => flight,
        Structure::Lift(lift) => {
            let fit = (lift.shaft.signed_area() / CAR_M2_EACH) as usize;
            return (fit < lift.people).then(|| {
                format!(
                    "has floor for only {fit} of its {} people, and takes no more; draw it larger",
                    lift.people
                )
            });
        }
    };
    let (degrees, rise_m) = (flight.gradient.atan().to_degrees(), flight.rise_m());
    let usual = |angle: f64| {
        format!(
            "rises at {degrees:.0}°, where about {angle}° is usual, so its times are a guess; make it {:.1} m long without its landings",
            rise_m / angle.to_radians().tan()
        )
    };
    match connector.kind {
        _ if rise_m == 0.0 => None,
        ConnectorKind::Stair => (!(18.0..=45.0).contains(&degrees)).then(|| usual(32.0)),
        ConnectorKind::Escalator => (!(18.0..=36.0).contains(&degrees)).then(|| usual(30.0)),
        _ if connector.is_step_free() => None,
        _ => Some(format!(
            "rises 1 in {:.1}, which is too steep for those who need a step-free way; make it longer",
            flight.gradient.recip()
        )),
    }
}
