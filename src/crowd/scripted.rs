//! A run with no camera, in which the scene's own moves stand in for hands.

use anyhow::Result;

use super::{Controls, STEP_S, Settings, Simulation};
use crate::scene::{Layout, Move, Scene};

pub struct ScriptedRun {
    pub simulation: Simulation,
    pub layout: Layout,
    /// The next one last.
    moves: Vec<Move>,
    controls: Controls,
    alarm_s: Option<f64>,
}

impl ScriptedRun {
    pub fn new(scene: &Scene, settings: Settings) -> Result<Self> {
        Ok(Self {
            simulation: Simulation::new(scene, settings)?,
            layout: scene.layout.clone(),
            moves: scene.moves.iter().rev().copied().collect(),
            controls: Controls::initial(&scene.preset),
            alarm_s: scene.preset.alarm_s,
        })
    }

    /// A copy that goes on from here.
    pub fn fork(&self) -> Self {
        Self {
            simulation: self.simulation.fork(),
            layout: self.layout.clone(),
            moves: self.moves.clone(),
            controls: self.controls.clone(),
            alarm_s: self.alarm_s,
        }
    }

    pub fn sound_alarm_at(&mut self, time_s: f64) {
        self.alarm_s = Some(time_s);
    }

    /// 0 if no hand is still to come.
    pub fn last_move_s(&self) -> f64 {
        self.moves.first().map_or(0.0, |hand| hand.time_s)
    }

    pub fn step(&mut self) {
        let now = self.simulation.time_s() + STEP_S / 2.0;
        while let Some(hand) = self.moves.pop_if(|hand| hand.time_s < now) {
            self.layout.apply(&hand);
        }
        self.simulation.set_layout(&self.layout);
        self.controls.alarm = self.alarm_s.is_some_and(|alarm_s| alarm_s < now);
        self.simulation.set_controls(&self.controls);
        self.simulation.step();
    }

    /// Everybody has arrived, and nobody else can come.
    pub fn is_over(&self) -> bool {
        self.moves.is_empty() && self.simulation.is_over()
    }
}
