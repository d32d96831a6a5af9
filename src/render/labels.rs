//! Which words go by which place, and where: no label lies over another, a model, a token or a queue.

use std::f64::consts::PI;

use super::connectors;
use super::overlays::Overlay;
use super::readout::{Plate, Style};
use super::signs::Sign;
use super::wording::figures_of;
use super::{Stage, palette, panels};
use crate::crowd::Service;
use crate::geometry::{Bounds, Point, Polygon, Pose, TableMm, Vector, segments_cross};
use crate::review::View;
use crate::scene::TokenKind;
use crate::scene::{Location, OnTable, PlaceId, outward, strip};

/// Places of one name that are this near, in metres of the site, share a label.
const NEIGHBOURS_M: f64 = 2.5;
/// The floor before a front on which people are served, and to each side of a queue.
const SERVED_M: f64 = 1.0;
const QUEUE_M: f64 = 0.4;
/// From a model to the middle of the words round it, and to their far side, in units.
pub const RING: [f64; 2] = [18.0, 26.0];

/// Something that has a name to be shown.
struct Named {
    place: PlaceId,
    /// What the label goes beside, and where its people are.
    bounds: Bounds<TableMm>,
    at: Point<TableMm>,
    /// Away from them.
    behind: Vector<TableMm>,
    /// Of a piece that is nothing else, and is open all round.
    ring: Option<(Point<TableMm>, f64)>,
}

/// The labels of the places that move or have figures, and the tokens' read-outs.
///
/// `shades` are what the pieces of `view` cover, and `taken` the fixed names, stops and gates.
pub fn of<'a>(
    stage: &Stage,
    view: &View,
    shades: impl Iterator<Item = &'a Polygon<TableMm>> + Clone,
    taken: &[Bounds<TableMm>],
) -> Vec<Overlay> {
    let mut room = Room {
        stage,
        shades: shades.collect(),
        taken: taken.to_vec(),
    };
    room.keep_people_clear(view);
    let mut plates: Vec<_> = view
        .readouts
        .iter()
        .map(|readout| Plate::of(stage, readout))
        .collect();
    room.taken.extend(plates.iter().map(Plate::ring));
    let mut overlays = Vec::new();
    for (shown, state) in connectors::of(stage, view) {
        let bounds = shown.bounds(stage);
        let lobbies = shown.lobbies(stage);
        room.taken
            .extend(lobbies.iter().map(|lobby| lobby.0).chain([bounds]));
        plates.extend(shown.words(stage, view, state).map(|(lines, colour)| {
            let behind = lobbies.iter().map(|lobby| lobby.1).sum();
            Plate::beside(
                facing_edge(stage, bounds.center()),
                bounds,
                behind,
                lines,
                colour,
                Style::Name,
            )
        }));
    }
    overlays.extend(level_tags(stage, view));
    for group in neighbours(stage, named(stage, view, &room.shades)) {
        let (first, sign) = (&group[0], Sign::of(&stage.scene, group[0].place));
        let services: Vec<_> = group
            .iter()
            .filter_map(|named| service_at(stage, view, named))
            .collect();
        let ring = first
            .ring
            .filter(|_| group.len() == 1 && services.is_empty() && !stage.is_upright);
        if let Some((centre, radius)) =
            ring.filter(|&(centre, radius)| room.take_ring(centre, radius))
        {
            overlays.push(Overlay::Ring {
                sign,
                centre,
                radius,
            });
            continue;
        }
        let is_written = stage.scene.location_of(first.place).piece().is_none()
            && matches!(first.place, PlaceId::Goal(_));
        let lines = match (services.is_empty(), &*sign.caption) {
            (true, _) => [sign.name, sign.caption],
            (false, "") => [sign.name, figures_of(services)],
            (false, _) if is_written => [String::new(), figures_of(services)],
            (false, caption) => [
                sign.name,
                format!(
                    "{} · {}",
                    caption.trim_start_matches("goal · "),
                    figures_of(services)
                ),
            ],
        };
        let bounds = group
            .iter()
            .fold(first.bounds, |all, named| all.union(&named.bounds));
        plates.push(Plate::beside(
            facing_edge(stage, bounds.center()),
            bounds,
            first.behind,
            lines,
            sign.colour,
            Style::Name,
        ));
    }
    plates.extend(of_entrances(stage, view));
    overlays.extend(
        plates
            .into_iter()
            .map(|plate| Overlay::Plate(room.place(plate))),
    );
    overlays
}

/// Where the levels lie over one another, each model has its own level's name round it.
fn level_tags<'a>(stage: &'a Stage, view: &'a View) -> impl Iterator<Item = Overlay> + 'a {
    view.pieces.iter().filter_map(|seen| {
        let (piece, level) = (&stage.scene.pieces[seen.piece], view.level_of(seen.copy)?);
        let is_placed = piece
            .token
            .is_none_or(|kind| matches!(kind, TokenKind::Line | TokenKind::Attraction));
        let (centre, radius) = piece
            .shape
            .outline
            .map(|corner| seen.pose.place(corner))
            .bounding_circle();
        (is_placed && stage.scene.connector_on(seen.piece).is_none()).then_some(Overlay::LevelTag {
            level,
            centre,
            radius,
        })
    })
}

fn facing_edge(stage: &Stage, centre: Point<TableMm>) -> Pose<TableMm> {
    let is_far = centre.y > stage.space.area.center().y && !stage.is_upright;
    Pose {
        centre,
        angle: if is_far { PI } else { 0.0 },
    }
}

fn named(stage: &Stage, view: &View, shades: &[&Polygon<TableMm>]) -> Vec<Named> {
    let site = &stage.scene;
    let has_figures = |place| match place {
        PlaceId::Goal(goal) => !site.goals[goal].timetable.is_always_open(),
        place => !matches!(place, PlaceId::Entrance(_) | PlaceId::Connector(_)),
    };
    let fixed = site
        .fixed_outlines()
        .filter(|&(place, outline)| has_figures(place) && stage.space.shows(outline.corners[0]))
        .map(|(place, outline)| {
            let bounds = outline.map(|corner| stage.space.to_table(corner)).bounds();
            Named {
                place,
                bounds,
                at: bounds.center(),
                behind: bounds.center() - stage.space.area.center(),
                ring: None,
            }
        });
    let standing = (view.pieces.iter().zip(shades)).filter(|(piece, _)| {
        !piece.is_lifted() && view.is_shown(piece.copy) && site.connector_on(piece.piece).is_none()
    });
    let riding = standing.flat_map(|(piece, shade)| {
        let places = site.places_on(piece.piece);
        let is_alone = places.clone().count() == 1;
        places.map(move |place| {
            let front = front_of(stage, piece, place);
            let foot = || {
                site.pieces[piece.piece]
                    .shape
                    .outline
                    .map(|corner| piece.pose.place(corner))
            };
            Named {
                place,
                bounds: shade.bounds(),
                at: front.map_or(piece.pose.centre, |[from, to]| from.lerp(to, 0.5)),
                // Of several parts, each label goes by its own.
                behind: front.map_or(Vector::new(0.0, -1.0), |front| {
                    outward(front) * if is_alone { -1.0 } else { 1.0 }
                }),
                ring: (is_alone && front.is_none()).then(|| foot().bounding_circle()),
            }
        })
    });
    fixed.chain(riding).collect()
}

fn front_of(stage: &Stage, piece: &OnTable, place: PlaceId) -> Option<[Point<TableMm>; 2]> {
    match stage.scene.location_of(place) {
        Location::OnPiece(_, marks) => Some(marks.front?.map(|end| piece.pose.place(end))),
        Location::Fixed(..) => None,
    }
}

/// Such as the lanes of a row of gates.
fn neighbours(stage: &Stage, all: Vec<Named>) -> Vec<Vec<Named>> {
    let (mut groups, near) = (
        Vec::<Vec<Named>>::new(),
        NEIGHBOURS_M * stage.space.scale.mm_per_m(),
    );
    for named in all {
        let is_beside = |other: &Named| {
            stage.scene.name_of(other.place) == stage.scene.name_of(named.place)
                && std::mem::discriminant(&other.place) == std::mem::discriminant(&named.place)
                && other.at.distance_to(named.at) < near
        };
        match groups.iter_mut().find(|group| group.iter().any(is_beside)) {
            Some(group) => group.push(named),
            None => groups.push(vec![named]),
        }
    }
    groups
}

/// Of the place's copies, the nearest.
fn service_at<'a>(stage: &Stage, view: &'a View, named: &Named) -> Option<&'a Service> {
    let distance = |service: &&Service| stage.space.to_table(service.at).distance_to(named.at);
    let copies = view
        .crowd
        .services
        .iter()
        .filter(|service| service.place == named.place);
    copies.min_by(|a, b| distance(a).total_cmp(&distance(b)))
}

/// How many wait outside an entrance, or why nobody comes.
fn of_entrances<'a>(stage: &'a Stage, view: &'a View) -> impl Iterator<Item = Plate> + 'a {
    let held_up = (view.crowd.queues.iter())
        .filter(|queue| (queue.lacks_goal || queue.count >= 3) && stage.space.shows(queue.at));
    held_up.map(|queue| {
        let words = match queue.lacks_goal {
            true => "its goal is not on the table".to_owned(),
            false => format!("{} waiting outside", queue.count),
        };
        let at = stage.space.to_table(queue.at);
        let bounds =
            Bounds::new(at, at).inflate(20.0 * stage.space.unit(), 20.0 * stage.space.unit());
        let inward = stage.space.area.center() - at;
        Plate::beside(
            facing_edge(stage, at),
            bounds,
            inward,
            [words, String::new()],
            palette::WARNING,
            Style::Name,
        )
    })
}

/// What is left of the table for labels.
struct Room<'a> {
    stage: &'a Stage,
    shades: Vec<&'a Polygon<TableMm>>,
    taken: Vec<Bounds<TableMm>>,
}

impl Room<'_> {
    fn keep_people_clear(&mut self, view: &View) {
        let (stage, mm_per_m) = (self.stage, self.stage.space.scale.mm_per_m());
        for piece in &view.pieces {
            for place in stage.scene.places_on(piece.piece) {
                // In short lengths, as a slanting front's bounds are mostly empty.
                let parts = front_of(stage, piece, place)
                    .into_iter()
                    .flat_map(|[from, to]| {
                        [0.0, 0.25, 0.5, 0.75]
                            .map(|share| [from.lerp(to, share), from.lerp(to, share + 0.25)])
                    });
                self.taken
                    .extend(parts.map(|part| strip(part, [0.0, SERVED_M * mm_per_m]).bounds()));
            }
        }
        let lines = view
            .crowd
            .services
            .iter()
            .filter(|service| stage.space.shows(service.at))
            .flat_map(|service| &service.lines);
        for stretch in lines.flat_map(|line| line.chunks(4)) {
            let bounds = Bounds::from_points(stretch.iter().map(|&at| stage.space.to_table(at)));
            self.taken
                .push(bounds.inflate(QUEUE_M * mm_per_m, QUEUE_M * mm_per_m));
        }
    }

    /// Words round a model, if nothing else is there.
    fn take_ring(&mut self, centre: Point<TableMm>, radius: f64) -> bool {
        let reach = radius + RING[1] * self.stage.space.unit();
        let is_near = |bounds: &Bounds<TableMm>| {
            centre.clamp(bounds.min, bounds.max).distance_to(centre) < reach
        };
        let is_hidden = |shade: &&Polygon<TableMm>| {
            !shade.contains(centre)
                && is_near(&shade.bounds())
                && shade.distance_to_edge(centre) < reach
        };
        let is_free = !self.taken.iter().any(is_near) && !self.shades.iter().any(is_hidden);
        let round = Bounds::new(centre, centre);
        (self.taken).extend(
            is_free
                .then(|| {
                    [
                        round.inflate(reach, 0.7 * reach),
                        round.inflate(0.7 * reach, reach),
                    ]
                })
                .into_iter()
                .flatten(),
        );
        is_free
    }

    /// At the first of its spots that is free, or else where it covers least.
    fn place(&mut self, mut plate: Plate) -> Plate {
        let space = self.stage.space;
        let between_panels = space.area.inflate(1.0, -panels::DEPTH * space.unit());
        let covered = |spot: &Bounds<TableMm>| {
            let hidden = self.shades.iter().any(|shade| overlaps(shade, spot))
                || !between_panels.contains_box(spot);
            let shared = self
                .taken
                .iter()
                .filter_map(|other| other.intersection(spot))
                .map(|shared| shared.area());
            (hidden, shared.sum::<f64>().ceil() as u64)
        };
        let spots = plate.spots(space);
        let free = spots.iter().find(|spot| covered(spot) == (false, 0));
        if let Some(&spot) = free.or_else(|| spots.iter().min_by_key(|spot| covered(spot))) {
            plate.centre = spot.center();
            self.taken.push(spot);
        }
        plate
    }
}

fn overlaps(shade: &Polygon<TableMm>, plate: &Bounds<TableMm>) -> bool {
    let crosses = |(a, b)| shade.edges().any(|(c, d)| segments_cross(a, b, c, d));
    shade.bounds().intersects(plate)
        && (shade.contains(plate.center())
            || shade.corners.iter().any(|&corner| plate.contains(corner))
            || Polygon::rectangle(*plate).edges().any(crosses))
}
