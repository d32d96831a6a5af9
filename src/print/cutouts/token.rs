//! A token as a round card that explains itself.

use std::f64::consts::{PI, TAU};

use super::{Cutout, DETAIL, NAME, Sticker};
use crate::print::pdf::{Align, Colour, Page, TextStyle};
use crate::scene::TokenKind;

/// The card is drawn at this radius, and scaled to its own.
const RADIUS: f64 = 30.6;
const RIM: f64 = 1.4;
const DIAL: Colour = [0, 114, 178];
const PROBE: Colour = [0, 138, 100];
const ALARM: Colour = [213, 70, 0];
const ROLE: Colour = [176, 112, 0];
const RECORD: Colour = [150, 80, 160];

struct Face {
    words: [&'static str; 2],
    colour: Colour,
    is_dial: bool,
}

fn face(token: TokenKind) -> Face {
    let (words, colour) = match token {
        TokenKind::Shop => (["Lay it against a spare;", "turn for the stay"], ROLE),
        TokenKind::Desk => (["Lay it against a spare;", "turn for the time"], ROLE),
        TokenKind::Entrance => (["Lay it against a spare;", "turn for the rate"], ROLE),
        TokenKind::Exit => (["Lay it against a spare", "for a way out"], ROLE),
        TokenKind::Obstacle => (["Lay it against a spare", "to end its role"], ROLE),
        TokenKind::Crowd => (["Turn clockwise", "for more people"], DIAL),
        TokenKind::Time => (["Turn: pause,", "slow or fast"], DIAL),
        TokenKind::Layer => (["Turn clockwise", "for the next map"], DIAL),
        TokenKind::Level => (["Turn clockwise", "for the level above"], DIAL),
        TokenKind::Recall => (["Turn to choose", "a saved layout"], RECORD),
        TokenKind::Line => (["Lay it across a way", "to count people"], PROBE),
        TokenKind::Attraction => (["Lay it down, and", "people stop here"], PROBE),
        TokenKind::Probe => (["Lay it by a queue", "or on a spot"], PROBE),
        TokenKind::Alarm => (["Lay it down to time", "an evacuation"], ALARM),
        TokenKind::Save => (["Lay it down to", "keep this layout"], RECORD),
        TokenKind::Align => (["Lay it down if the", "picture has slipped"], [70; 3]),
    };
    Face {
        words,
        colour,
        is_dial: token.is_turned(),
    }
}

pub fn token_card(token: TokenKind, marker: Sticker, diameter_mm: f64) -> Cutout<'static> {
    let draw = move |page: &mut Page| {
        page.placed([diameter_mm / 2.0; 2], 0.0, |page| {
            marker.draw_centred(page);
            page.transform([diameter_mm / 2.0 / RADIUS; 2], [0.0; 2]);
            draw_face(page, token);
        });
    };
    Cutout {
        size_mm: [diameter_mm; 2],
        draw: Box::new(draw),
    }
}

fn draw_face(page: &mut Page, token: TokenKind) {
    let Face {
        words,
        colour,
        is_dial,
    } = face(token);
    page.line(&arc(RADIUS - RIM / 2.0, 0.0, TAU + 0.1), RIM, &[], colour);
    let name = TextStyle {
        size_mm: 3.9,
        align: Align::Centre,
        colour,
        ..NAME
    };
    page.text(token.name(), [0.0, -22.4], name.within(token.name(), 25.0));
    let small = TextStyle {
        align: Align::Centre,
        colour: [40; 3],
        ..DETAIL
    };
    for (line, (drop, width)) in words.iter().zip([(23.7, 30.0), (26.4, 21.0)]) {
        page.text(line, [0.0, drop], small.within(line, width));
    }
    for side in [0.0, PI] {
        page.placed([0.0; 2], side, |page| {
            if is_dial {
                page.line(&arc(25.8, -0.33, 0.22), 0.8, &[], colour);
                page.placed([0.0; 2], 0.2, |page| {
                    page.polygon(&[[24.1, 0.0], [27.5, 0.0], [25.5, 3.8]], colour)
                });
            } else if token == TokenKind::Line {
                page.line(&[[23.0, 0.0], [RADIUS - RIM / 2.0, 0.0]], 1.4, &[], colour);
            }
        });
    }
}

/// Clockwise on the page.
fn arc(radius: f64, from: f64, to: f64) -> Vec<[f64; 2]> {
    const STEPS: u32 = 120;
    let angles = (0..=STEPS).map(|step| from + (to - from) * f64::from(step) / f64::from(STEPS));
    angles
        .map(|angle| [radius * angle.cos(), radius * angle.sin()])
        .collect()
}
