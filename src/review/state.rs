//! The review itself: what each command does, and one step of its crowd.

use std::collections::BTreeMap;
use std::sync::Arc;

use anyhow::Result;

use super::alarm::Alarm;
use super::counting::{CountingLine, span};
use super::forecast::Question;
use super::forecaster::Order;
use super::notices::Notices;
use super::saved_layouts::{SavedLayout, free_name};
use super::stacking::Stacking;
use super::tokens::Token;
use super::tokens::{CROWD, TIME, TokenId, Tokens};
use super::{Command, Forecast, Handover, Layer, Receipt};
use crate::crowd::{Controls, Settings, Simulation, Snapshot, model_names, model_of};
use crate::geometry::{Point, SiteM};
use crate::scene::LevelId;
use crate::scene::{Layout, OnTable, Preset, Scene, Spares, TableSpace, TokenKind};

/// What a review cannot do by itself.
pub enum Request {
    Align,
    /// To be answered with [`Command::Written`].
    Write {
        name: String,
        scene: Box<Scene>,
    },
}

/// The whole table. The same commands before the same steps give the same views.
pub struct Review {
    pub(super) scene: Scene,
    pub(super) space: TableSpace,
    pub(super) simulation: Simulation,
    pub(super) crowd: Arc<Snapshot>,
    pub(super) pieces: Vec<OnTable>,
    pub(super) layout: Layout,
    pub(super) rested: Layout,
    pub(super) is_resting: bool,
    pub(super) tokens: Tokens,
    pub(super) stacking: Stacking,
    pub(super) alarm: Alarm,
    /// The tokens' counting lines, and the scene's own.
    pub(super) lines: BTreeMap<TokenId, CountingLine>,
    pub(super) fixed_lines: Vec<CountingLine>,
    pub(super) saved: Vec<SavedLayout>,
    /// Index into `saved`.
    pub(super) baseline: usize,
    /// What the forecast must answer; nothing while hands are at work.
    pub(super) order: Option<Order>,
    pub(super) forecast: Option<Forecast>,
    /// Where to look for a walker to explain, and the one found.
    pub(super) explaining: Option<(Point<SiteM>, u32)>,
    pub(super) notices: Notices,
    pub(super) requests: Vec<Request>,
    pub(super) clock_s: f64,
    has_folder: bool,
    /// The layout that was last saved, to be written again if it is named.
    last_saved: Option<Scene>,
    overruled: Option<Controls>,
}

impl Review {
    /// `scene` and `space` are as [`Scene::on_table`] gives them. The table starts bare.
    pub fn new(scene: Scene, space: TableSpace, settings: Settings) -> Result<Self> {
        let simulation = Simulation::new(&scene, settings)?;
        let fixed_lines = (scene.preset.lines.iter()).map(|&ends| CountingLine::new(ends, 0.0));
        Ok(Self {
            fixed_lines: fixed_lines.collect(),
            crowd: Arc::new(simulation.snapshot()),
            stacking: Stacking::of(&scene, space),
            scene,
            space,
            simulation,
            pieces: Vec::new(),
            layout: Layout::default(),
            rested: Layout::default(),
            is_resting: true,
            tokens: Tokens::default(),
            alarm: Alarm::default(),
            lines: BTreeMap::new(),
            saved: Vec::new(),
            baseline: 0,
            order: None,
            forecast: None,
            explaining: None,
            notices: Notices::default(),
            requests: Vec::new(),
            clock_s: 0.0,
            has_folder: false,
            last_saved: None,
            overruled: None,
        })
    }

    pub fn scene(&self) -> &Scene {
        &self.scene
    }

    pub fn space(&self) -> TableSpace {
        self.space
    }

    pub fn simulation(&self) -> &Simulation {
        &self.simulation
    }

    /// With its letter.
    pub fn last_saved(&self) -> Option<(&str, &Scene)> {
        Some((&self.saved.last()?.name, self.last_saved.as_ref()?))
    }

    /// Simulated seconds to a real one, as the tokens want it.
    pub fn pace(&self) -> f64 {
        TIME.values[self.tokens.notch(TokenKind::Time)]
    }

    pub fn controls(&self) -> Controls {
        self.overruled.clone().unwrap_or_else(|| Controls {
            alarm: self.alarm.is_ringing(),
            ..Controls::initial(&self.preset())
        })
    }

    /// The command that makes `pieces` all that lies on the table; `None` if they are already.
    pub fn change_to(&self, pieces: &[OnTable]) -> Option<Command> {
        let placed = pieces.iter().filter(|new| !self.pieces.contains(new));
        let removed = (self.pieces.iter().map(|old| old.copy))
            .filter(|&copy| pieces.iter().all(|new| new.copy != copy));
        let (placed, removed): (Vec<_>, Vec<_>) = (placed.copied().collect(), removed.collect());
        (placed.len() + removed.len() > 0).then_some(Command::Pieces { placed, removed })
    }

    pub fn apply(&mut self, command: &Command) -> Result<()> {
        match command {
            Command::Pieces { placed, removed } => {
                self.pieces.retain(|old| !removed.contains(&old.copy));
                placed.iter().for_each(|&new| self.place(new));
                self.follow_pieces();
            }
            Command::Measured(marker, form) => {
                let mut spares = self.scene.spares.clone();
                spares.reshape(*marker, form);
                self.set_spares(&spares);
            }
            &Command::Unmeasured(marker) => {
                let mut spares = self.scene.spares.clone();
                spares.forget(marker);
                self.set_spares(&spares);
            }
            &Command::Role(at) => self.cycle_role(at),
            &Command::TurnRole(notches) => {
                (self.tokens).turn_projected_role(f64::from(notches), self.clock_s)
            }
            &Command::Turn(kind, notches) => self.turn(kind, f64::from(notches)),
            &Command::Cycle(kind) => self.cycle(kind),
            &Command::Toggle(kind, _) if self.tokens.projected(kind).is_some() => {
                self.tokens.lift_projected(kind);
            }
            &Command::Toggle(kind, at) => self.tokens.project(self.space, kind, at, self.clock_s),
            Command::Pause => self.pause(),
            Command::Save => {
                (self.tokens).project(self.space, TokenKind::Save, None, self.clock_s);
                self.save(TokenId::Projected(TokenKind::Save));
            }
            Command::Name(title) => self.name_layout(title.trim()),
            Command::Align => self.requests.push(Request::Align),
            Command::WalkingModel(name) => self.set_walking_model(name.as_deref())?,
            &Command::FieldSet(set) => self.set_field_set(set),
            &Command::Explain(near) => {
                let near = self.space.to_site(near);
                self.explaining = self.explaining.is_none().then_some((near, 0));
            }
            Command::Controls(controls) => self.overruled = Some(controls.clone()),
            &Command::Area(area) => self.space.area = area,
            &Command::Clock(clock_s) => {
                self.clock_s = clock_s;
                self.tokens.keep_time(clock_s);
            }
            Command::Resume(handover) => {
                self.set_spares(&handover.spares);
                self.stacking.resume(&handover.stacking);
                Handover {
                    spares: _,
                    stacking: _,
                    tokens: self.tokens,
                    saved: self.saved,
                    baseline: self.baseline,
                    has_folder: self.has_folder,
                } = (**handover).clone();
            }
            Command::Forecast(forecast) => self.forecast = Some((**forecast).clone()),
            Command::Written { name, error } => self.settle_receipt(name, error.clone()),
        }
        self.follow_tokens();
        Ok(())
    }

    /// Advances the crowd by one step.
    pub fn step(&mut self) {
        self.simulation.set_layout(&self.layout);
        self.simulation.set_controls(&self.controls());
        self.simulation.step();
        let crowd = Arc::new(self.simulation.snapshot());
        (self.lines.values_mut().chain(&mut self.fixed_lines))
            .for_each(|line| line.count(&self.scene.levels.sheet, &self.crowd, &crowd));
        self.crowd = crowd;
        self.follow_crowd();
    }

    /// For the review that follows this one when the scene is edited.
    pub fn handover(&self) -> Handover {
        Handover {
            tokens: self.tokens.handed_on(),
            spares: self.scene.spares.clone(),
            stacking: self.stacking.clone(),
            saved: self.saved.clone(),
            baseline: self.baseline,
            has_folder: self.has_folder,
        }
    }

    /// How many choices a token of this kind is turned through.
    pub(super) fn choices(&self, kind: TokenKind) -> usize {
        match kind {
            // Each of the layers, then all of them.
            TokenKind::Layer => Layer::ALL.len() + 1,
            TokenKind::Recall => self.saved.len(),
            TokenKind::Level => self.scene.levels.iter().count(),
            _ => 0,
        }
    }

    fn place(&mut self, new: OnTable) {
        match self.pieces.iter_mut().find(|old| old.copy == new.copy) {
            Some(old) => *old = new,
            None => self.pieces.push(new),
        }
    }

    fn follow_pieces(&mut self) {
        self.stacking.follow(&self.scene, self.space, &self.pieces);
        let level_of = |seen: &OnTable| {
            self.stacking
                .level_of(&self.scene, seen.copy)
                .unwrap_or_default()
        };
        self.layout = self.space.layout_of(&self.scene, &self.pieces, level_of);
        self.is_resting = (self.pieces.iter())
            .all(|seen| seen.resting || self.scene.pieces[seen.piece].is_token());
        let laid = self.tokens.follow(&self.scene, self.space, &self.pieces);
        self.follow_tokens();
        for (id, kind) in laid {
            match kind {
                TokenKind::Align => self.requests.push(Request::Align),
                TokenKind::Save => self.save(id),
                _ => {}
            }
        }
    }

    /// With the level that a token was laid on.
    pub(super) fn space_of(&self, token: &Token) -> TableSpace {
        let level = token.copy().map_or(token.level, |copy| {
            self.stacking.level_of(&self.scene, copy)
        });
        level.map_or(self.space, |level| self.space.showing(level))
    }

    /// The Level token counts up from the first level, and round.
    fn show_level(&mut self) {
        let (count, first) = (
            self.choices(TokenKind::Level),
            self.scene.levels.sheet.first,
        );
        let turned = self
            .tokens
            .of(TokenKind::Level)
            .last()
            .map_or(0, |token| token.choice(count));
        self.space = self.space.showing(LevelId((first.0 + turned) % count));
    }

    fn follow_tokens(&mut self) {
        self.show_level();
        self.follow_role_tokens();
        let rearranged = self.is_resting && self.rested != self.layout;
        if rearranged {
            self.rested = self.layout.clone();
        }
        self.place_lines(rearranged);
        if let Some(recall) = self.tokens.of(TokenKind::Recall).last() {
            self.baseline = recall.choice(self.saved.len());
        }
        let order = (self.is_resting && self.unmeasured().is_none()).then(|| {
            let (preset, model) = (self.preset(), self.simulation.model_name());
            let question = |layout: &Layout, spares| {
                Question::new(&self.scene, layout, &preset, model).with(spares)
            };
            let baseline = self.saved.get(self.baseline);
            let baseline =
                baseline.map(|saved| question(&saved.on(&self.scene), saved.spares.clone()));
            (
                question(&self.layout, Spares::in_layout(&self.scene, &self.layout)),
                baseline,
            )
        });
        if order != self.order {
            (self.order, self.forecast) = (order, None);
        }
        self.follow_crowd();
    }

    fn follow_crowd(&mut self) {
        let crowd = &self.crowd;
        let is_scripted = (self.scene.preset.alarm_s).is_some_and(|alarm_s| crowd.time_s > alarm_s);
        let is_laid = self.tokens.of(TokenKind::Alarm).next().is_some();
        let is_overruled = self.overruled.as_ref().map(|controls| controls.alarm);
        (self.alarm).update(is_overruled.unwrap_or(is_scripted || is_laid), crowd);
        self.notices.watch(crowd, self.clock_s);
        // When the chosen walker has arrived, the next one near the place takes over.
        if let Some((near, id)) = &mut self.explaining
            && (crowd.walkers.binary_search_by_key(id, |walker| walker.id)).is_err()
        {
            let nearest = (crowd.walkers.iter())
                .min_by(|a, b| a.at.distance_to(*near).total_cmp(&b.at.distance_to(*near)));
            *id = nearest.map_or(0, |walker| walker.id);
        }
    }

    fn turn(&mut self, kind: TokenKind, notches: f64) {
        if self.tokens.projected(kind).is_none() {
            self.tokens.project(self.space, kind, None, self.clock_s);
        }
        self.tokens.turn_projected(kind, notches);
    }

    fn cycle(&mut self, kind: TokenKind) {
        let count = self.choices(kind);
        match self.tokens.projected(kind) {
            None => self.tokens.project(self.space, kind, None, self.clock_s),
            Some(token) if token.choice(count) + 1 < count => self.turn(kind, 1.0),
            Some(_) => self.tokens.lift_projected(kind),
        }
    }

    fn pause(&mut self) {
        if self.pace() == 0.0 && self.tokens.projected(TokenKind::Time).is_some() {
            self.tokens.lift_projected(TokenKind::Time);
        } else {
            self.turn(TokenKind::Time, -(TIME.values.len() as f64));
        }
    }

    fn set_walking_model(&mut self, name: Option<&str>) -> Result<()> {
        let now = self.simulation.model_name();
        let mut later = model_names()
            .chain(model_names())
            .skip_while(|&name| name != now);
        (self.simulation).set_model(name.or(later.nth(1)).unwrap_or(now))?;
        self.notices.walking_model_since_s = Some(self.clock_s);
        Ok(())
    }

    fn set_field_set(&mut self, set: Option<usize>) {
        let next = |now: usize| (now + 1) % self.simulation.field_sets().len();
        if let Some(set) = set.or(self.simulation.field_set().map(next)) {
            self.simulation.set_field_set(set);
        }
    }

    fn save(&mut self, by: TokenId) {
        if self.unmeasured().is_some() {
            self.notices.save_refused_s = Some(self.clock_s);
            return self.give_receipt(by, Receipt::Failed);
        }
        let name = free_name(&self.saved);
        (self.saved).push(SavedLayout::of(name.clone(), &self.scene, &self.layout));
        let mut scene = self.scene.arranged(self.layout.clone(), self.preset());
        scene.walking.model = Some(self.simulation.model_name().to_owned());
        self.write(name, scene, by);
    }

    /// It is saved first, unless it has been.
    fn name_layout(&mut self, title: &str) {
        let card = TokenId::Projected(TokenKind::Save);
        (self.tokens).project(self.space, TokenKind::Save, None, self.clock_s);
        let sheet = &self.scene.levels.sheet;
        let is_unchanged = (self.last_saved.as_ref()).is_some_and(|saved| {
            saved.layout.as_saved(sheet) == self.layout.as_saved(sheet)
                && saved.spares == self.scene.spares
                && model_of(saved) == self.simulation.model_name()
        });
        if !is_unchanged {
            self.save(card);
        }
        if self.unmeasured().is_none()
            && let (Some(mut scene), Some(saved)) = (self.last_saved.take(), self.saved.last_mut())
        {
            saved.title = (!title.is_empty()).then(|| title.to_owned());
            scene.preset.name.clone_from(&saved.title);
            let name = saved.name.clone();
            self.write(name, scene, card);
        }
    }

    fn write(&mut self, name: String, scene: Scene, by: TokenId) {
        self.last_saved = Some(scene.clone());
        let receipt = if self.has_folder {
            self.requests.push(Request::Write {
                name: name.clone(),
                scene: Box::new(scene),
            });
            Receipt::Writing(name)
        } else {
            Receipt::InMemory(name)
        };
        self.give_receipt(by, receipt);
    }

    fn give_receipt(&mut self, to: TokenId, receipt: Receipt) {
        if let Some(token) = self.tokens.all.iter_mut().find(|token| token.id == to) {
            token.receipt = Some(receipt);
        }
    }

    fn settle_receipt(&mut self, name: &str, error: Option<String>) {
        for token in &mut self.tokens.all {
            if matches!(&token.receipt, Some(Receipt::Writing(its)) if its == name) {
                token.receipt = Some(match error {
                    Some(_) => Receipt::Failed,
                    None => Receipt::Written(name.to_owned()),
                });
            }
        }
        (self.saved).retain(|saved| error.is_none() || saved.name != name);
        self.last_saved.take_if(|_| error.is_some());
        self.notices.not_saved = error;
    }

    fn preset(&self) -> Preset {
        let own = &self.scene.preset;
        let attractions = (self.tokens.of(TokenKind::Attraction))
            .filter(|token| token.resting)
            .map(|token| self.space_of(token).to_site(token.pose.centre));
        let lines = self.lines.values().map(|line| line.ends);
        let dialled = CROWD.values[self.tokens.notch(TokenKind::Crowd)];
        Preset {
            name: None,
            crowd_factor: (own.crowd_factor * dialled).min(10.0),
            alarm_s: own.alarm_s,
            evacuation: own.evacuation || self.tokens.of(TokenKind::Alarm).next().is_some(),
            attractions: own.attractions.iter().copied().chain(attractions).collect(),
            lines: own.lines.iter().copied().chain(lines).collect(),
        }
    }

    /// A line starts counting afresh when its ends move.
    fn place_lines(&mut self, rearranged: bool) {
        let mut old = std::mem::take(&mut self.lines);
        for token in self.tokens.of(TokenKind::Line) {
            let pose = self.space_of(token).pose_on_site(token.pose);
            let kept = old.remove(&token.id);
            let unmoved = |line: &&CountingLine| {
                !rearranged && line.ends.iter().all(|&end| pose.local(end).y.abs() < 1e-6)
            };
            let ends = (kept.as_ref().filter(unmoved))
                .map_or_else(|| span(&self.scene, &self.layout, pose), |line| line.ends);
            let kept = kept.filter(|line| line.ends == ends);
            let line = kept.unwrap_or_else(|| CountingLine::new(ends, self.crowd.time_s));
            self.lines.insert(token.id, line);
        }
    }
}
