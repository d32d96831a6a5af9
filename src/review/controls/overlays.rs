//! What the table shows for the tokens.

use super::forecast_panel;
use super::{LAYER_CHOICES, Review};
use crate::geometry::{Point, Pose, TableMm};
use crate::render::{ForecastPanel, Layer, Overlay, Readout, palette};
use crate::review::cards::{CROWD, Card, TIME, dial_of};
use crate::review::counting::CountingLine;
use crate::review::forecast::Question;
use crate::review::recall;
use crate::scene::{Layout, Token};

impl Review {
    /// `model` is the walking model in use.
    pub fn overlays(&mut self, model: &'static str) -> Vec<Overlay> {
        let on_table = |line: &CountingLine| line.ends.map(|end| self.stage.siting.to_table(end));
        let mut overlays: Vec<_> = self
            .lines
            .values()
            .chain(&self.fixed_lines)
            .map(|line| Overlay::CountingLine(on_table(line)))
            .collect();
        let recalled = self
            .cards
            .of(Token::Recall)
            .last()
            .map(|card| card.choice(self.shelf.saved.len()))
            .filter(|_| !self.shelf.saved.is_empty());
        let recall = recalled.map(|index| {
            recall::compare(&self.stage, &self.shelf.saved[index].layout, &self.layout)
        });
        self.baseline = recalled.unwrap_or(self.baseline);
        overlays.extend(recall.iter().flat_map(|recall| recall.ghosts.clone()));
        overlays.extend(
            self.cards
                .all
                .iter()
                .map(|card| Overlay::Readout(self.readout(card, recall.as_ref()))),
        );
        for line in &self.fixed_lines {
            overlays.push(unattached(on_table(line)[1], line.reading()));
        }
        if self.alarm.is_ringing() && self.cards.of(Token::Alarm).next().is_none() {
            overlays.push(unattached(
                self.stage.projector.inner_bounds().center(),
                self.alarm.reading(&self.crowd),
            ));
        }
        overlays.extend(
            self.legends
                .iter()
                .enumerate()
                .map(|(row, &(layer, top))| Overlay::Legend { layer, top, row }),
        );
        overlays.push(Overlay::Forecast(self.forecast_panel(model)));
        overlays
    }

    fn forecast_panel(&mut self, model: &'static str) -> ForecastPanel {
        let (preset, saved) = (self.preset(), self.shelf.saved.get(self.baseline));
        let question = |layout: &Layout| Question::new(layout, &preset, model);
        let now = self.is_resting.then(|| question(&self.layout));
        match self
            .forecaster
            .ask(now, saved.map(|saved| question(&saved.layout)))
        {
            Some(forecast) => {
                forecast_panel::panel(forecast, saved.map(|saved| saved.name.as_str()))
            }
            None => forecast_panel::awaited(self.is_resting),
        }
    }

    fn readout(&self, card: &Card, recall: Option<&recall::Recall>) -> Readout {
        let frame = Pose {
            centre: card.pose.centre,
            angle: card.facing,
        };
        let mut readout = Readout::new(frame, card.radius, self.reading(card, recall));
        readout.gauge = match card.kind {
            Token::Layer => Some((card.choice(LAYER_CHOICES), LAYER_CHOICES)),
            Token::Recall => Some((self.baseline, self.shelf.saved.len())),
            kind => dial_of(kind).map(|dial| (self.cards.notch(kind), dial.values.len())),
        };
        if card.kind == Token::Alarm {
            readout.colour = palette::WARNING;
        }
        readout
    }

    /// A title and a value.
    fn reading(&self, card: &Card, recall: Option<&recall::Recall>) -> (String, String) {
        let name = card.kind.name().to_owned();
        let notch = self.cards.notch(card.kind);
        let saved = &self.shelf.saved;
        match card.kind {
            Token::Crowd => (name, format!("× {}", CROWD.values[notch])),
            Token::Time if notch == 0 => (name, "Paused".to_owned()),
            Token::Time => (name, format!("× {}", TIME.values[notch])),
            Token::Layer => (
                name,
                Layer::ALL
                    .get(card.choice(LAYER_CHOICES))
                    .map_or("All layers", |layer| layer.name())
                    .to_owned(),
            ),
            Token::Line => self
                .lines
                .get(&card.id)
                .map(CountingLine::reading)
                .unwrap_or_default(),
            Token::Attraction => (
                name,
                format!("{} stopped", self.stopped_near(card.pose.centre)),
            ),
            Token::Alarm => self.alarm.reading(&self.crowd),
            Token::Save => match self.receipts.get(&card.id) {
                None => (name, "Lay it down".to_owned()),
                Some(None) => (name, "Not saved".to_owned()),
                Some(Some(layout)) if self.shelf.is_on_disk() => {
                    (name, format!("Saved as {layout}"))
                }
                Some(Some(layout)) => (
                    "To save to disk, start with --review FOLDER".to_owned(),
                    format!("Kept as {layout} until you quit"),
                ),
            },
            Token::Recall => match recall.zip(saved.get(self.baseline)) {
                Some((recall, saved)) if recall.complete => (
                    format!("Layout {}", saved.name),
                    "✓ All in place".to_owned(),
                ),
                Some((recall, saved)) => (
                    format!("Layout {}", saved.name),
                    format!(
                        "{} of {} in place",
                        recall.in_place,
                        saved.layout.pieces.len()
                    ),
                ),
                None => (name, "Nothing is saved yet".to_owned()),
            },
            Token::Align => (name, "Take the card off".to_owned()),
        }
    }

    fn stopped_near(&self, token: Point<TableMm>) -> usize {
        let at = self.stage.siting.to_site(token);
        self.crowd
            .walkers
            .iter()
            .filter(|walker| walker.speed < 0.2 && walker.at.distance_to(at) < 5.0)
            .count()
    }
}

/// A read-out for something that the scene file set up.
fn unattached(centre: Point<TableMm>, reading: (String, String)) -> Overlay {
    Overlay::Readout(Readout::new(Pose { centre, angle: 0.0 }, 0.0, reading))
}
