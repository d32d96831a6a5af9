//! What the tokens do.

use std::collections::HashMap;
use std::sync::Arc;

use anyhow::Result;

use super::ReviewFolder;
use super::alarm::Alarm;
use super::cards::{CROWD, Card, Cards, TIME};
use super::counting::{CountingLine, span};
use super::forecaster::Forecaster;
use super::layers::{Layers, Painted, Subject};
use super::shelf::Shelf;
use crate::crowd::{Controls, Snapshot};
use crate::render::{Canvas, Layer, Stage};
use crate::scene::{Layout, Preset, Scene, Token};
use crate::tracking::{Tracked, layout_of};

mod forecast_panel;
mod keys;
mod overlays;

/// How long a key's token stays once it has done its work.
const LINGER_S: f64 = 4.0;
/// Each of the layers, then all of them.
const LAYER_CHOICES: usize = Layer::ALL.len() + 1;

/// What the tokens ask of the simulation.
#[derive(Clone, PartialEq)]
pub struct Wishes {
    pub controls: Controls,
    /// Simulated seconds to a real one.
    pub pace: f64,
}

pub struct Review {
    /// With the floor that is simulated.
    scene: Arc<Scene>,
    stage: Stage,
    cards: Cards,
    alarm: Alarm,
    /// By token, and the scene's own.
    lines: HashMap<u32, CountingLine>,
    fixed_lines: Vec<CountingLine>,
    shelf: Shelf,
    /// Index into the shelf.
    baseline: usize,
    /// For each save token, the name that it saved under, unless it failed.
    receipts: HashMap<u32, Option<String>>,
    forecaster: Forecaster,
    layers: Layers,
    legends: Vec<(Layer, f32)>,
    crowd: Arc<Snapshot>,
    layout: Layout,
    rested: Layout,
    is_resting: bool,
    time_s: f64,
    /// Taken by whoever can act on them.
    pub wants_alignment: bool,
    pub trouble: Option<String>,
}

impl Review {
    pub fn new(scene: Arc<Scene>, stage: Stage, folder: Option<ReviewFolder>) -> Result<Self> {
        Ok(Self {
            shelf: Shelf::open(&scene, folder)?,
            forecaster: Forecaster::start(scene.clone())?,
            layers: Layers::start(scene.clone(), stage.clone())?,
            fixed_lines: scene
                .preset
                .lines
                .iter()
                .map(|&ends| CountingLine::new(ends, 0.0))
                .collect(),
            scene,
            stage,
            cards: Cards::default(),
            alarm: Alarm::default(),
            lines: HashMap::new(),
            baseline: 0,
            receipts: HashMap::new(),
            legends: Vec::new(),
            crowd: Arc::default(),
            layout: Layout::default(),
            rested: Layout::default(),
            is_resting: false,
            time_s: 0.0,
            wants_alignment: false,
            trouble: None,
        })
    }

    /// Keeps the tokens' settings and the saved layouts of the scene that this one replaces.
    pub fn take_over(&mut self, old: &Self) {
        self.cards = old.cards.handed_on();
        self.baseline = old.baseline;
        self.shelf.take_over(&self.scene, &old.shelf, &old.scene);
    }

    /// For after the projector was aligned anew.
    pub fn restage(&mut self, stage: Stage) -> Result<()> {
        let layers = Layers::start(self.scene.clone(), stage.clone())?;
        self.stage = stage;
        std::mem::replace(&mut self.layers, layers).worker.stop()
    }

    pub fn has_failed(&self) -> bool {
        self.forecaster.worker.has_ended() || self.layers.worker.has_ended()
    }

    pub fn stop(self) -> Result<()> {
        self.forecaster.stop().and(self.layers.worker.stop())
    }

    /// Takes the table as it is now. `time_s` is real time.
    pub fn update(&mut self, models: &[Tracked], crowd: &Arc<Snapshot>, time_s: f64) {
        self.time_s = time_s;
        self.layout = layout_of(&self.scene, self.stage.siting, models);
        let is_model = |model: &&Tracked| {
            self.layout
                .pieces
                .iter()
                .any(|placed| placed.instance == model.instance)
        };
        self.is_resting = models.iter().filter(is_model).all(|model| model.resting);
        let rearranged = self.is_resting && self.rested != self.layout;
        if rearranged {
            self.rested = self.layout.clone();
        }
        for card in self.cards.follow(&self.stage, models, time_s) {
            self.act_on(&card);
        }
        self.cards.all.retain(|card| {
            !(card.by_key && card.kind == Token::Save && time_s - card.since_s > LINGER_S)
        });
        self.receipts
            .retain(|id, _| self.cards.all.iter().any(|card| card.id == *id));
        self.place_lines(rearranged);
        if !Arc::ptr_eq(crowd, &self.crowd) {
            self.lines
                .values_mut()
                .chain(&mut self.fixed_lines)
                .for_each(|line| line.count(&self.crowd, crowd));
            self.crowd = crowd.clone();
        }
        let scripted = self
            .scene
            .preset
            .alarm_s
            .is_some_and(|alarm_s| crowd.time_s > alarm_s);
        self.alarm.update(
            scripted || self.cards.of(Token::Alarm).next().is_some(),
            crowd,
        );
        self.layers.subjects.put(Subject {
            crowd: crowd.clone(),
            layout: self.rested.clone(),
            shown: self.shown_layers(),
        });
    }

    pub fn wishes(&self) -> Wishes {
        let Preset {
            crowd_factor,
            attractions,
            ..
        } = self.preset();
        Wishes {
            controls: Controls {
                crowd_factor,
                attractions,
                alarm: self.alarm.is_ringing(),
            },
            pace: TIME.values[self.cards.notch(Token::Time)],
        }
    }

    /// A new picture of the layers, if there is one; `Some(None)` when they have been switched off.
    pub fn fresh_layers(&mut self) -> Option<Option<Canvas>> {
        let painted = self.layers.painted.try_recv().ok();
        if self.shown_layers().is_empty() {
            return (!std::mem::take(&mut self.legends).is_empty()).then_some(None);
        }
        let Painted { canvas, tops } = painted?;
        self.legends = tops;
        Some(Some(canvas))
    }

    /// For a token that has just been laid down.
    fn act_on(&mut self, card: &Card) {
        match card.kind {
            Token::Align => self.wants_alignment = true,
            Token::Save => {
                let saved = self.shelf.save(&self.scene, &self.layout, &self.preset());
                self.trouble = saved.as_ref().err().map(|error| format!("{error:#}"));
                self.receipts.insert(card.id, saved.ok());
            }
            _ => {}
        }
    }

    fn preset(&self) -> Preset {
        let own = &self.scene.preset;
        let attractions = self
            .cards
            .of(Token::Attraction)
            .filter(|card| card.resting)
            .map(|card| self.stage.siting.to_site(card.pose.centre));
        let lines = self
            .cards
            .of(Token::Line)
            .filter_map(|card| Some(self.lines.get(&card.id)?.ends));
        Preset {
            crowd_factor: (own.crowd_factor * CROWD.values[self.cards.notch(Token::Crowd)])
                .min(10.0),
            alarm_s: own.alarm_s,
            evacuation: own.evacuation || self.cards.of(Token::Alarm).next().is_some(),
            attractions: own.attractions.iter().copied().chain(attractions).collect(),
            lines: own.lines.iter().copied().chain(lines).collect(),
        }
    }

    /// A line starts counting afresh when its ends move.
    fn place_lines(&mut self, rearranged: bool) {
        let mut old = std::mem::take(&mut self.lines);
        for card in self.cards.of(Token::Line) {
            let token = self.stage.siting.pose_on_site(card.pose);
            let kept = old.remove(&card.id);
            let unmoved = |line: &CountingLine| {
                !rearranged && line.ends.iter().all(|&end| token.local(end).y.abs() < 1e-6)
            };
            let ends = kept
                .as_ref()
                .filter(|line| unmoved(line))
                .map_or_else(|| span(&self.scene, &self.layout, token), |line| line.ends);
            self.lines.insert(
                card.id,
                kept.filter(|line| line.ends == ends)
                    .unwrap_or_else(|| CountingLine::new(ends, self.crowd.time_s)),
            );
        }
    }

    fn shown_layers(&self) -> Vec<Layer> {
        let chosen = |index: usize| {
            self.cards
                .of(Token::Layer)
                .any(|card| [index, Layer::ALL.len()].contains(&card.choice(LAYER_CHOICES)))
        };
        Layer::ALL
            .into_iter()
            .enumerate()
            .filter(|&(index, _)| chosen(index))
            .map(|(_, layer)| layer)
            .collect()
    }
}
