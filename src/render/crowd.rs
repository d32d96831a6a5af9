//! The walkers, between two steps of the simulation.

use super::brush::Px;
use super::colour::scaled;
use super::figure::{Figure, Shades};
use super::gait::Gait;
use super::levels::FAINT;
use crate::threads::vectorised;

use super::trails::Trails;
use super::{Canvas, Stage, palette};
use crate::crowd::{Snapshot, Walker, seek};
use crate::geometry::{Point, SiteM, Vector, wrap_angle};
use crate::scene::GoalId;

/// Walkers smaller than this share of the picture's height are drawn larger than life.
const LEAST_RADIUS: f32 = 1.0 / 380.0;
/// From this radius in pixels, there is room for feet and arms.
const PERSON_RADIUS_PX: f32 = 5.5;
/// Bodies in the simulation are tighter than shoulders.
const SHOULDERS: f32 = 1.15;

/// The brightness of somebody on a stair, on the level that they are farther from.
const BETWEEN_LEVELS: f32 = 0.65;

/// A moment between two snapshots.
#[derive(Clone, Copy)]
pub struct Moment<'a> {
    pub before: &'a Snapshot,
    pub after: &'a Snapshot,
    /// From 0 at `before` to 1 at `after`.
    pub share: f64,
}

impl Moment<'_> {
    pub fn time_s(&self) -> f64 {
        self.before.time_s + (self.after.time_s - self.before.time_s) * self.share
    }
}

/// What is remembered of one walker from frame to frame.
#[derive(Clone, Copy)]
struct Drawn {
    id: u32,
    at: Point<SiteM>,
    figure: Figure,
    trail_end: Px,
    gait: Gait,
}

pub struct CrowdPainter {
    trails: Trails,
    shades: Vec<Shades>,
    /// Sorted by id, like a snapshot.
    drawn: Vec<Drawn>,
    spare: Vec<Drawn>,
    time_s: f64,
    as_people: bool,
    pub on_layers: bool,
}

impl CrowdPainter {
    pub fn new(stage: &Stage, size: [usize; 2]) -> Self {
        let pixels_per_m = stage.pixels_per_mm() * stage.space.scale.mm_per_m();
        Self {
            trails: Trails::new(size),
            shades: shades_for(stage),
            drawn: Vec::new(),
            spare: Vec::new(),
            time_s: 0.0,
            on_layers: false,
            as_people: 0.2 * pixels_per_m as f32 >= PERSON_RADIUS_PX,
        }
    }

    pub fn follow_goals(&mut self, stage: &Stage) {
        self.shades = shades_for(stage);
    }

    /// Fills `frame` with the backdrop, the trails, what `underfoot` adds, and the walkers.
    pub fn draw(
        &mut self,
        stage: &Stage,
        moment: Moment,
        background: &Canvas,
        frame: &mut Canvas,
        underfoot: impl FnOnce(&mut Canvas),
    ) {
        let least_radius = frame.size[1] as f32 * LEAST_RADIUS;
        vectorised(
            #[inline(always)]
            || self.follow(stage, moment, least_radius),
        );
        self.trails.compose(background, frame, self.time_s);
        underfoot(frame);
        vectorised(
            #[inline(always)]
            || self.draw_walkers(stage, moment, frame),
        );
    }

    #[inline(always)]
    fn draw_walkers(&self, stage: &Stage, moment: Moment, frame: &mut Canvas) {
        let all = || self.drawn.iter().zip(&moment.after.walkers);
        let shown = || all().filter(|(_, walker)| stage.space.shows_level(walker.level));
        if stage.scene.levels.are_several() {
            for (drawn, walker) in all() {
                self.draw_elsewhere(stage, drawn, walker, frame);
            }
        }
        if self.on_layers {
            for (drawn, _) in shown() {
                drawn.figure.draw_shadow(frame);
            }
        }
        let alarm = Shades::of(palette::ALARM);
        let pulse = 1.9 + 0.3 * (self.time_s * 5.0).sin() as f32;
        for (drawn, walker) in shown() {
            let shades = if walker.cut_off {
                alarm
            } else {
                self.shades[walker.goal.0 % self.shades.len()]
            };
            if walker.cut_off {
                drawn.figure.draw_ring(frame, pulse, alarm.limbs);
            }
            if self.as_people {
                drawn
                    .figure
                    .draw_person(frame, shades, &drawn.gait.posture());
            } else {
                drawn.figure.draw_token(frame, shades);
            }
        }
    }

    /// Somebody between two levels is seen on both, so that nobody vanishes; and those on hidden levels faintly.
    #[inline(always)]
    fn draw_elsewhere(&self, stage: &Stage, drawn: &Drawn, walker: &Walker, frame: &mut Canvas) {
        let (sheet, space) = (&stage.scene.levels.sheet, stage.space);
        let other = walker
            .ride
            .map(|ride| ride.other_level)
            .filter(|&other| other != walker.level && space.shows_level(other));
        let (figure, brightness) = match other {
            Some(other) if space.stack.is_none() => {
                let shift = sheet.offset(other) - sheet.offset(walker.level);
                (
                    Figure {
                        at: stage.pixel(space.to_table(drawn.at + shift)),
                        ..drawn.figure
                    },
                    BETWEEN_LEVELS,
                )
            }
            Some(_) => (drawn.figure, BETWEEN_LEVELS),
            None if space.shows_level(walker.level) => return,
            None => (drawn.figure, FAINT),
        };
        let colour = if walker.cut_off {
            palette::ALARM
        } else {
            palette::goal(walker.goal)
        };
        figure.draw_dot(frame, scaled(colour.packed(), (256.0 * brightness) as u32));
    }

    /// Places every walker, and lays its trail and its steps up to there.
    #[inline(always)]
    fn follow(&mut self, stage: &Stage, moment: Moment, least_radius: f32) {
        let elapsed_s = (moment.time_s() - self.time_s).max(0.0) as f32;
        self.time_s = moment.time_s();
        std::mem::swap(&mut self.drawn, &mut self.spare);
        self.drawn.clear();
        let (mut earlier, mut remembered) = (&moment.before.walkers[..], &self.spare[..]);
        let between_s = (moment.after.time_s - moment.before.time_s).max(1e-3);
        for walker in &moment.after.walkers {
            let before = seek(&mut earlier, walker.id, |other| other.id)
                .filter(|before| before.level == walker.level)
                .unwrap_or(walker);
            let at = before.at.lerp(walker.at, moment.share);
            let heading = f64::from(before.heading)
                + wrap_angle(f64::from(walker.heading - before.heading)) * moment.share;
            let ahead = Vector::from_angle_and_length(euclid::Angle::radians(heading), 1.0);
            let figure = figure_of(stage, walker, at, ahead, least_radius);
            let fresh = Drawn {
                id: walker.id,
                at,
                figure,
                trail_end: figure.at,
                gait: Gait::of(walker.id),
            };
            let mut drawn = seek(&mut remembered, walker.id, |other| other.id)
                .map_or(fresh, |&old| Drawn { at, figure, ..old });
            let trail = self.shades[walker.goal.0 % self.shades.len()].trail;
            drawn.trail_end = match walker.ride.is_none() && stage.space.shows_level(walker.level) {
                true => self.trails.extend(
                    drawn.trail_end,
                    figure.at,
                    (0.3 * figure.radius).clamp(0.7, 2.0),
                    trail,
                ),
                false => figure.at,
            };
            if self.as_people {
                let is_carried = walker.ride.is_some() && walker.is_waiting;
                let velocity = if is_carried {
                    Vector::zero()
                } else {
                    (walker.at - before.at) / between_s
                };
                drawn.gait.advance(
                    Px::new(ahead.dot(velocity) as f32, ahead.cross(velocity) as f32),
                    elapsed_s,
                );
            }
            self.drawn.push(drawn);
        }
    }
}

fn figure_of(
    stage: &Stage,
    walker: &Walker,
    at: Point<SiteM>,
    ahead: Vector<SiteM>,
    least_radius: f32,
) -> Figure {
    let pixel = |point| stage.pixel(stage.space.to_table(point));
    let centre = pixel(at);
    let front = pixel(at + ahead);
    let side = pixel(at + Vector::new(-ahead.y, ahead.x));
    let radius = (SHOULDERS * walker.radius * (front - centre).length())
        .clamp(least_radius, 400.0 + least_radius);
    Figure {
        at: centre,
        ahead: (front - centre).normalize(),
        left: (side - centre).normalize(),
        radius,
    }
}

fn shades_for(stage: &Stage) -> Vec<Shades> {
    (0..stage.scene.goals.len().max(1))
        .map(|id| Shades::of(palette::goal(GoalId(id))))
        .collect()
}
