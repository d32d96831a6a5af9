//! A measured block in a review: its roles, and its place in saved layouts and replays.

use crowdtable::internals::crowd::Settings;
use crowdtable::internals::review::{Command, Flaw, GhostKind, Notice};
use crowdtable::internals::scene::{Duty, Scene, SpareRole, Spares, TokenKind};

use crate::scanning::slab;
use crate::tokens::{Held, review_of};
use crate::{eventually, sample};

/// The slab stands in the middle, and reaches from −38 to 38 mm in y.
fn with_a_block() -> Held {
    let mut held = Held::of(review_of("spares-1.toml", Settings::default()));
    held.put("spare 20", 0, [0.0; 3]);
    held.apply(Command::Measured(20, slab(30.0)));
    held
}

fn duty(held: &Held) -> Option<Duty> {
    held.session.review().scene().spares.duty_of(20).cloned()
}

fn entered(held: &Held) -> u64 {
    held.session.review().simulation().counts().entered as u64
}

#[test]
fn a_token_against_a_side_gives_a_role_that_stays_with_the_block() {
    let mut held = with_a_block();
    held.put("Desk", 0, [20.0, 200.0, 0.0]);
    assert_eq!(duty(&held), None, "it lies too far off");
    held.put("Desk", 0, [20.0, 85.0, 0.0]);
    let desk = duty(&held).unwrap();
    assert!(desk.role == SpareRole::Desk && desk.front.iter().all(|end| end.y == 38.0));
    held.put("Desk", 0, [20.0, 85.0, -60.0]);
    let turned = duty(&held).unwrap();
    assert_ne!(turned.setting, desk.setting);
    held.lift("Desk");
    held.put("spare 20", 0, [100.0, -50.0, 90.0]);
    held.run(30.0);
    assert_eq!(duty(&held), Some(turned));
    held.put("Obstacle", 0, [100.0, 85.0, 0.0]);
    assert_eq!(duty(&held), None);
    held.run(2.0);
    assert_eq!(
        held.session.view().notices,
        [],
        "nobody waits for a desk that is no more"
    );
    held.run(10.0);
    held.replays_alike();
}

#[test]
fn a_block_as_an_entrance_lets_people_in_until_its_marker_is_on_another_shape() {
    let mut held = with_a_block();
    held.put("Entrance", 0, [20.0, -85.0, 0.0]);
    held.lift("Entrance");
    let per_minute = duty(&held).unwrap().setting;
    held.run(120.0);
    let (came, expected) = (entered(&held) as f64, 2.0 * (30.0 + per_minute));
    assert!(
        (came - expected).abs() < 3.0 * expected.sqrt() && per_minute >= 30.0,
        "{came} of {expected}"
    );
    held.apply(Command::Measured(20, slab(70.0)));
    assert_eq!(duty(&held), None);
    held.run(5.0);
    held.replays_alike();
}

#[test]
fn a_saved_layout_has_the_block_with_its_shape_and_each_role() {
    for token in ["Shop", "Desk", "Entrance", "Exit", "Obstacle"] {
        let mut held = with_a_block();
        held.put(token, 0, [-85.0, 0.0, 25.0]);
        held.run(20.0);
        held.apply(Command::Save);
        eventually("it is written", || {
            held.run(0.05);
            held.folder.layout("A").exists()
        });
        let saved = Scene::load(&held.folder.layout("A")).unwrap();
        assert_eq!(
            Spares::in_layout(&saved, &saved.layout),
            held.session.review().scene().spares,
            "{token}"
        );
        assert_eq!(
            saved.spare_with(21).is_some(),
            saved.spare_with(20).is_none()
        );
        held.replays_alike();
    }
}

#[test]
fn nothing_is_saved_or_forecast_while_a_spare_has_no_shape() {
    let mut held = with_a_block();
    held.apply(Command::Unmeasured(20));
    held.apply(Command::Name("early".to_owned()));
    held.run(1.0);
    let view = held.session.view();
    assert!(view.baseline.is_none() && view.forecast.is_none());
    assert_eq!(view.notices, [Notice::Unmeasured("spare 20".to_owned())]);
    held.apply(Command::Measured(20, slab(30.0)));
    held.apply(Command::Save);
    assert_eq!(held.session.view().baseline.as_deref(), Some("A"));
}

#[test]
fn a_block_with_another_setting_or_shape_is_not_in_place_and_not_compared() {
    let mut held = with_a_block();
    held.put("Desk", 0, [20.0, 85.0, 0.0]);
    held.put("Desk", 0, [20.0, 85.0, 40.0]);
    held.apply(Command::Save);
    held.apply(Command::Cycle(TokenKind::Recall));
    let ghost = |held: &Held| held.session.view().ghosts[0].clone();
    assert_eq!(ghost(&held).kind, GhostKind::InPlace);
    held.put("Desk", 0, [20.0, 85.0, 20.0]);
    assert_eq!(
        (ghost(&held).kind, ghost(&held).role),
        (GhostKind::Missing, Some((SpareRole::Desk, 5.0)))
    );
    eventually("the forecast says why it compares nothing", || {
        held.run(0.05);
        held.session
            .view()
            .forecast
            .is_some_and(|forecast| forecast.flaw == Some(Flaw::OtherStay("spare 20".to_owned())))
    });
    held.lift("Desk");
    held.apply(Command::Unmeasured(20));
    assert_eq!(ghost(&held).form, Some(slab(30.0)));
}

#[test]
fn a_new_exit_takes_nobody_who_is_bound_for_a_goal_that_is_no_exit() {
    let text = std::fs::read_to_string(sample("spares-1.toml")).unwrap();
    let mut held = with_a_block();
    held.put("Exit", 0, [20.0, 85.0, 0.0]);
    for (key, goals) in [("exit = false", 1), ("exit = true", 2)] {
        let text = text.replace("name = \"station\"", &format!("name = \"station\"\n{key}"));
        let scene = Scene::parse(&text, "site.toml".as_ref())
            .unwrap()
            .with_spares(&held.session.review().scene().spares);
        assert_eq!(scene.entrances[0].arrivals.journey.to.len(), goals);
    }
}

#[test]
fn a_kept_block_does_not_silently_overrule_a_saved_one() {
    let text = std::fs::read_to_string(sample("spares-1.toml")).unwrap();
    let [desk, exit] = ["Desk", "Exit"].map(|token| {
        let mut held = with_a_block();
        held.put(token, 0, [20.0, 85.0, 0.0]);
        let scene = held.session.review().scene();
        let kept = scene
            .arranged(held.session.view().rested, scene.preset.clone())
            .spares_as_text();
        Scene::parse(&format!("{text}{kept}"), "site.toml".as_ref()).unwrap()
    });
    assert!(desk.spare_with(20).is_none() && desk.arranged_like(&desk).is_ok());
    let error = desk.arranged_like(&exit).err().unwrap().to_string();
    assert!(
        error.contains("spare 20 with another shape or role"),
        "{error}"
    );
}
