//! A site and its crowd as the pages draw them: by level, in the building's own metres.

use serde_json::{Value as Json, json};

use crate::files::rounded;
use crate::geometry::{Point, Polygon, Pose, Region, SiteM};
use crate::plans::layers::Part;
use crate::render::{Colour, palette, panel_for, sentence_for, tally_of};
use crate::review::{Notice, View};
use crate::scene::{GoalId, LevelId, OnTable, PlaceId, Scene, Structure, TableSpace};

/// Of a plan's windows and doors. More would only slow a browser down.
const MOST_LINES: usize = 20_000;
/// A page shows no more, and says so.
const MOST_WALKERS: usize = 10_000;

pub fn pair(at: Point<SiteM>) -> [f64; 2] {
    at.to_array().map(|metres| rounded(metres, 3))
}

fn css(Colour([red, green, blue]): Colour) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// What does not move. An editor draws for itself the `written` obstacles, which come first.
pub fn site(scene: &Scene, written: usize) -> Json {
    let bounds = scene
        .drawn_bounds(true)
        .or(scene.floor.as_ref().map(Polygon::bounds))
        .unwrap_or_default();
    let levels = scene.levels.iter().map(|(id, _)| level(scene, id, written));
    let colours = (0..scene.goals.len()).map(|goal| css(palette::goal(GoalId(goal))));
    json!({
        "bounds": [pair(bounds.min), pair(bounds.max)],
        "first": scene.levels.sheet.first.0,
        "levels": levels.collect::<Vec<_>>(),
        "colours": colours.collect::<Vec<_>>(),
    })
}

fn level(scene: &Scene, id: LevelId, written: usize) -> Json {
    let sheet = &scene.levels.sheet;
    let is_here = |outline: &Polygon<SiteM>| sheet.level_at(outline.centroid()) == id;
    let ring = |ring: &Polygon<SiteM>| -> Vec<_> {
        ring.corners
            .iter()
            .map(|&corner| pair(corner - sheet.offset(id)))
            .collect()
    };
    let regions = |regions: &[Region<SiteM>]| -> Vec<Vec<_>> {
        regions
            .iter()
            .filter(|region| is_here(&region.outline))
            .map(|region| region.rings().map(ring).collect())
            .collect()
    };
    let place = |(place, outline): (PlaceId, &Polygon<SiteM>)| {
        let (kind, colour) = match place {
            PlaceId::Goal(goal) if !scene.goals[goal].is_an_entrance => {
                ("goal", palette::goal(GoalId(goal)))
            }
            PlaceId::Entrance(_) => ("entrance", palette::QUIET),
            PlaceId::Stop(_) => ("stop", palette::STOP),
            PlaceId::Gate(_) => ("gate", palette::GATE),
            _ => return None,
        };
        is_here(outline).then(|| {
            json!({
                "kind": kind,
                "name": scene.name_of(place),
                "outline": ring(outline),
                "colour": css(colour),
            })
        })
    };
    let fixed = scene
        .connectors
        .iter()
        .filter(|connector| connector.location.piece().is_none() && connector.levels.contains(&id));
    let marks = fixed.flat_map(|connector| {
        let inner = match &connector.structure {
            Structure::Flight(flight, _) => flight.treads([0.0, flight.length_m()], 0.4),
            Structure::Lift(lift) => lift.cross(),
        };
        connector
            .outline()
            .edges()
            .map(<[_; 2]>::from)
            .chain(inner)
            .collect::<Vec<_>>()
    });
    let plan = scene.plans.iter().find(|plan| plan.level == id);
    let windows = plan
        .iter()
        .flat_map(|plan| &plan.building.solids)
        .filter(|it| it.part == Part::Windows)
        .flat_map(|it| it.figure.segments());
    let doors = plan.iter().flat_map(|plan| &plan.building.doors);
    json!({
        "name": scene.levels[id].name,
        "floor": scene.floors().find(|floor| is_here(floor)).map(ring),
        "walls": regions(scene.obstacles.get(written..).unwrap_or_default()),
        "voids": regions(&scene.voids),
        "places": scene.fixed_outlines().filter_map(place).collect::<Vec<_>>(),
        "treads": marks.map(|ends| ends.map(pair)).collect::<Vec<_>>(),
        "windows": windows.take(MOST_LINES).map(|ends| ends.map(pair)).collect::<Vec<_>>(),
        "doors": doors.take(MOST_LINES).map(|door| door.line.map(pair)).collect::<Vec<_>>(),
    })
}

/// What moves.
pub fn frame(scene: &Scene, space: TableSpace, view: &View) -> Json {
    let (sheet, crowd) = (&scene.levels.sheet, &view.crowd);
    let origin = scene.drawn_bounds(true).unwrap_or_default().min.round();
    // Six whole numbers each: id, level, goal, and in centimetres x, y and radius.
    let walkers = crowd.walkers.iter().take(MOST_WALKERS).flat_map(|walker| {
        let [x, y] = ((walker.at - sheet.offset(walker.level) - origin) * 100.0)
            .round()
            .to_array()
            .map(|cm| cm as i64);
        [
            walker.id.into(),
            walker.level.0 as i64,
            if walker.cut_off {
                -1
            } else {
                walker.goal.0 as i64
            },
            x,
            y,
            (100.0 * walker.radius) as i64,
        ]
    });
    let standing = view.pieces.iter().filter(|seen| !seen.is_lifted());
    let models = standing.filter_map(|seen| model(scene, space, view, seen));
    // A fault names files, which are no guest's business; the rest are of a table's own picture.
    let is_told = |notice: &&Notice| {
        matches!(
            notice,
            Notice::CutOff
                | Notice::Unreached { .. }
                | Notice::AwaitRescue { .. }
                | Notice::WalkingModel(_)
        )
    };
    let too_many = (crowd.walkers.len() > MOST_WALKERS)
        .then(|| format!("Only {MOST_WALKERS} of the people are drawn here."));
    let panel = panel_for(view);
    let figures = panel.figures.iter().map(|figure| {
        json!({
            "caption": figure.caption,
            "value": figure.value,
            "change": figure.change,
            "colour": css(figure.colour),
        })
    });
    let notices = view.notices.iter().filter(is_told).map(sentence_for);
    json!({
        "time_s": crowd.time_s,
        "tally": tally_of(crowd),
        "origin": pair(origin),
        "walkers": walkers.collect::<Vec<_>>(),
        "models": models.collect::<Vec<_>>(),
        "notices": notices.chain(too_many).collect::<Vec<_>>(),
        "forecast": { "heading": panel.heading, "is_warning": panel.is_warning, "figures": figures.collect::<Vec<_>>() },
        "saved": view.saved,
    })
}

/// `None` for a token.
fn model(scene: &Scene, space: TableSpace, view: &View, seen: &OnTable) -> Option<Json> {
    let sheet = &scene.levels.sheet;
    let piece = scene
        .pieces
        .get(seen.piece.0)
        .filter(|piece| !piece.is_token())?;
    let pose = view
        .level_of(seen.copy)
        .map_or(space, |level| space.showing(level))
        .pose_on_site(seen.pose);
    let folded = Pose {
        centre: sheet.folded(pose.centre),
        ..pose
    };
    let outline: Vec<_> = piece
        .shape
        .outline
        .corners
        .iter()
        .map(|&corner| pair(folded.place(scene.scale.to_site(corner))))
        .collect();
    Some(json!({ "name": piece.name, "level": sheet.level_at(pose.centre).0, "outline": outline }))
}
