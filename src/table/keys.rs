//! The keys that stand in for tokens.

use crate::display::Key;
use crate::geometry::{Point, TableMm};
use crate::review::Command;
use crate::scene::{TableSpace, TokenKind};

pub const KEYS: &str = "S save · N name · R recall · L layers · V level · ↑ ↓ crowd size · ← → Space time · E alarm · C counting line · T attraction · P probe · G [ ] a spare's role · K keep spares · W why · M walking model · F field set · A align · I guests' code · O operator · D diagnosis · H keys · Esc quit";

/// [`KEYS`], which may be broken only between two of them.
pub fn keys_notice() -> String {
    KEYS.replace(' ', "\u{a0}").replace("·\u{a0}", "· ")
}

pub fn command_for(
    key: Key,
    pointer: Option<Point<TableMm>>,
    space: TableSpace,
) -> Option<Command> {
    let pointer = Some(pointer.unwrap_or(space.area.center()));
    Some(match key {
        Key::Up => Command::Turn(TokenKind::Crowd, 1),
        Key::Down => Command::Turn(TokenKind::Crowd, -1),
        Key::Right => Command::Turn(TokenKind::Time, 1),
        Key::Left => Command::Turn(TokenKind::Time, -1),
        Key::Space => Command::Pause,
        Key::L => Command::Cycle(TokenKind::Layer),
        Key::V => Command::Cycle(TokenKind::Level),
        Key::R => Command::Cycle(TokenKind::Recall),
        Key::C => Command::Toggle(TokenKind::Line, pointer),
        Key::T => Command::Toggle(TokenKind::Attraction, pointer),
        Key::P => Command::Toggle(TokenKind::Probe, pointer),
        Key::G => Command::Role(pointer?),
        Key::LeftBracket => Command::TurnRole(-1),
        Key::RightBracket => Command::TurnRole(1),
        Key::E => Command::Toggle(TokenKind::Alarm, None),
        Key::S => Command::Save,
        Key::A => Command::Align,
        Key::M => Command::WalkingModel(None),
        Key::F => Command::FieldSet(None),
        Key::W => Command::Explain(pointer?),
        _ => return None,
    })
}

/// A layout's name, while it is being typed.
#[derive(Default)]
pub struct Naming(String);

impl Naming {
    const LONGEST: usize = 60;

    /// The command, once Enter has been pressed.
    pub fn take(&mut self, typed: &str, keys: &[Key]) -> Option<Command> {
        let room = Self::LONGEST.saturating_sub(self.0.chars().count());
        self.0
            .extend(typed.chars().filter(|c| !c.is_control()).take(room));
        for _ in keys.iter().filter(|&&key| key == Key::Backspace) {
            self.0.pop();
        }
        (keys
            .iter()
            .any(|key| matches!(key, Key::Enter | Key::NumPadEnter)))
        .then(|| Command::Name(self.0.clone()))
    }

    pub fn prompt(&self) -> String {
        format!("Name this layout, then press Enter: {}_", self.0)
    }
}
