//! Which ways out people know, and which side they keep to.

use crate::support::*;

/// People come in at the west and look at something in the east, where a fire exit is near.
fn gallery(knows: &str, screen: &str) -> Film {
    let text = format!(
        "floor = {}\n[[population]]\nname = 'adults'\nknows = '{knows}'\n",
        rectangle([0.0, 0.0, 40.0, 12.0])
    ) + &table(
        "goal",
        [38.0, 0.0, 40.0, 2.0],
        "name = 'cafe'\nexit = false",
    ) + &table("goal", [33.0, 11.5, 35.0, 12.0], "name = 'fire exit'")
        + &table(
            "stop",
            [30.0, 1.0, 36.0, 5.0],
            "name = 'picture'\ndwell_s = 500",
        )
        + &table(
            "entrance",
            [0.0, 2.0, 1.0, 6.0],
            "name = 'street'\nburst = 20\nvia = 'picture'\nto = 'cafe'\nexit = true",
        )
        + screen
        + "[preset]\nalarm_s = 60";
    let film = Film::of(&scene(&text), 120.0);
    film.clearing_s();
    film
}

#[test]
fn strangers_leave_as_they_came_unless_they_see_a_nearer_exit() {
    let screen = wall([24.0, 9.0, 38.0, 9.2]) + &wall([24.0, 9.0, 24.2, 12.0]);
    let by_the_street = |film: Film| film.endings().filter(|walker| walker.at.x < 2.0).count();
    let films = [
        gallery("all", &screen),
        gallery("way in", &screen),
        gallery("way in", ""),
    ];
    assert!(
        films.iter().all(|film| film.heading_for(0) == 0),
        "somebody fled into the café"
    );
    assert_eq!(films.map(by_the_street), [0, 20, 0]);
}

#[test]
fn keeping_left_is_keeping_right_in_a_mirror() {
    let text = room(20.0, 3.0)
        + &crowd([1.0, 0.0, 5.0, 3.0], 12, "east")
        + &crowd([15.0, 0.0, 19.0, 3.0], 12, "west");
    let [right, left] =
        ["right", "Left"].map(|side| Film::of(&scene(&format!("keep = '{side}'\n{text}")), 60.0));
    let side_of = |film: &Film| {
        mean(
            film.crossings(10.0)
                .iter()
                .filter(|(_, me)| me.goal == GoalId(1))
                .map(|(_, me)| me.at.y - 1.5),
        )
    };
    assert!(side_of(&right) < -0.3 && side_of(&left) > 0.3);
}
