//! The habits of CAD, each in a hall of 14 by 8 m whose partition, at x = 7, has a doorway from y = 6 to 6.9.

use super::Drafted;
use crate::crowdtable;
use crate::report::folder_with;

/// From one side of the partition to the other, by the doorway.
const ACROSS: ([f64; 2], [f64; 2], f64) = ([5.0, 1.0], [9.0, 1.0], 11.2);

pub fn line(layer: &str, [x0, y0, x1, y1]: [f64; 4]) -> String {
    format!("0\nLINE\n8\n{layer}\n10\n{x0}\n20\n{y0}\n11\n{x1}\n21\n{y1}\n")
}

fn ring(layer: &str, [x0, y0, x1, y1]: [f64; 4]) -> String {
    format!(
        "0\nLWPOLYLINE\n8\n{layer}\n70\n1\n10\n{x0}\n20\n{y0}\n10\n{x1}\n20\n{y0}\n10\n{x1}\n20\n{y1}\n10\n{x0}\n20\n{y1}\n"
    )
}

/// Shut southwards from its hinge, and drawn open to the east.
fn swing(layer: &str, [x, y]: [f64; 2], leaf: f64) -> String {
    line(layer, [x, y, x + leaf, y])
        + &format!("0\nARC\n8\n{layer}\n10\n{x}\n20\n{y}\n40\n{leaf}\n50\n270\n51\n0\n")
}

fn block(name: &str, keys: &str, inside: &str) -> String {
    format!("0\nBLOCK\n2\n{name}\n{keys}{inside}0\nENDBLK\n")
}

fn insert(layer: &str, name: &str, keys: &str) -> String {
    format!("0\nINSERT\n8\n{layer}\n2\n{name}\n{keys}")
}

fn section(name: &str, inside: &str) -> String {
    format!("0\nSECTION\n2\n{name}\n{inside}0\nENDSEC\n")
}

fn file(units: u8, sections: &str, entities: &str) -> String {
    section("HEADER", &format!("9\n$INSUNITS\n70\n{units}\n"))
        + sections
        + &section("ENTITIES", entities)
        + "0\nEOF\n"
}

fn hall(layer: &str) -> String {
    ring(layer, [0.0, 0.0, 14.0, 8.0])
}

fn partition(layer: &str) -> String {
    line(layer, [7.0, 0.0, 7.0, 6.0]) + &line(layer, [7.0, 6.9, 7.0, 8.0])
}

fn drafted(sections: &str, entities: &str) -> Drafted {
    Drafted::of_texts(&[("a.dxf", file(6, sections, entities))], None).unwrap()
}

/// With an outer door too, in units of its own, and at a survey's coordinates if `east` says so.
pub fn house(units: u8, in_a_metre: f64, east: f64) -> String {
    let walls = [
        [0.0, 0.0, 14.0, 8.0],
        [0.25, 0.25, 13.75, 7.75],
        [6.9, 0.25, 7.1, 7.75],
    ]
    .map(|corners| ring("A-WALL", corners))
    .concat();
    let doors = [[7.1, 6.9], [14.0, 4.0], [0.25, 3.0]]
        .map(|hinge| swing("A-DOOR", hinge, 0.9))
        .concat();
    let keys = format!(
        "10\n{}\n20\n0\n41\n{in_a_metre}\n42\n{in_a_metre}\n",
        east * in_a_metre
    );
    let whole = block(
        "Plan",
        "",
        &(walls + &doors + &line("Notes", [0.0; 4]).repeat(200)),
    );
    file(
        units,
        &section("BLOCKS", &whole),
        &insert("0", "Plan", &keys),
    )
}

#[test]
fn a_door_opens_its_wall_however_it_is_drawn() {
    let unbroken = hall("Wand") + &ring("Wand", [6.85, 0.0, 7.15, 8.0]);
    let mirrored = section(
        "BLOCKS",
        &block("Innentür 90", "", &swing("0", [0.0, 0.0], 0.9)),
    );
    let wipeout = "0\nWIPEOUT\n8\n0\n10\n6.5\n20\n6\n11\n1\n21\n0\n12\n0\n22\n0.9\n14\n-0.5\n24\n-0.5\n14\n0.5\n24\n0.5\n";
    for (sections, entities) in [
        ("", unbroken.clone() + &swing("Türen", [7.15, 6.9], 0.9)),
        ("", unbroken.clone() + &swing("Wand", [7.15, 6.9], 0.9)),
        ("", unbroken.clone() + &swing("Stift 3", [7.15, 6.9], 0.9)),
        (
            "",
            unbroken.clone() + &ring("Portes", [6.97, 6.0, 7.03, 6.9]),
        ),
        ("", unbroken.clone() + wipeout),
        (
            &mirrored,
            unbroken.clone() + &insert("Wand", "Innentür 90", "10\n6.85\n20\n6.9\n41\n-1\n"),
        ),
        (
            "",
            hall("0") + &partition("0") + &swing("0", [7.0, 6.9], 0.9),
        ),
    ] {
        let plan = drafted(sections, &entities);
        plan.assert_walk(ACROSS.0, ACROSS.1, ACROSS.2);
        assert!(
            !plan.is_solid(7.0, 6.03)
                && !plan.is_solid(7.0, 6.87)
                && plan.is_solid(7.0, 5.96)
                && plan.is_solid(7.0, 6.94),
            "{entities}"
        );
    }
}

#[test]
fn an_open_leaf_beside_a_wall_opens_no_other() {
    let plan = drafted(
        "",
        &(hall("Walls")
            + &line("Walls", [7.0, 0.0, 7.0, 7.05])
            + &swing("Doors", [7.0, 7.95], 0.9)),
    );
    assert!((0..9).all(|k| plan.is_solid(7.05 + 0.1 * f64::from(k), 8.0)));
    assert_eq!(plan.draft.survey.outer_doors.len(), 0);
}

#[test]
fn a_window_shuts_its_gap_even_on_the_doors_layer() {
    let walls = hall("壁")
        + &[[0.0, 0.5], [1.7, 6.0], [6.9, 8.0]]
            .map(|[from, to]| line("壁", [7.0, from, 7.0, to]))
            .concat();
    for [of_window, of_door] in [
        ["窓", "扉"],
        ["建具"; 2],
        ["WINDOW"; 2],
        ["Doors"; 2],
        ["L4", "L5"],
    ] {
        let window = [6.96, 7.04]
            .map(|x| line(of_window, [x, 0.5, x, 1.7]))
            .concat();
        drafted(
            "",
            &(walls.clone() + &window + &swing(of_door, [7.0, 6.9], 0.9)),
        )
        .assert_walk(ACROSS.0, ACROSS.1, ACROSS.2);
    }
}

#[test]
fn loose_double_lines_keep_their_opening_and_are_solid_between() {
    let stub = |from: f64, to: f64| {
        [
            [6.9, from, 6.9, to],
            [7.1, from, 7.1, to],
            [6.9, to, 7.1, to],
        ]
        .map(|ends| line("Walls", ends))
        .concat()
    };
    let plan = drafted("", &(hall("Walls") + &stub(0.0, 6.0) + &stub(8.0, 6.8)));
    assert!(
        !plan.is_solid(7.0, 6.01)
            && !plan.is_solid(7.0, 6.79)
            && plan.is_solid(7.0, 3.0)
            && !plan.is_solid(7.12, 3.0)
    );
}

#[test]
fn what_is_not_shown_is_no_wall_unless_it_is_named() {
    let tables = section(
        "TABLES",
        "0\nLTYPE\n2\nSTRICH\n49\n0.5\n49\n-0.2\n0\nLAYER\n2\nWalls old\n70\n1\n0\nLAYER\n2\nWalls off\n62\n-7\n0\nLAYER\n2\nWalls high\n6\nStrich\n",
    );
    let across = |layer| line(layer, [7.0, 6.0, 7.0, 6.9]);
    let unseen = across("Walls old")
        + &across("Walls off")
        + &across("Walls high")
        + &across("Walls")
        + "6\nSTRICH\n";
    let mut plan = drafted(&tables, &(hall("Walls") + &partition("Walls") + &unseen));
    plan.assert_walk(ACROSS.0, ACROSS.1, ACROSS.2);
    let guessed = plan.text.clone();
    for (names, is_open) in [
        ("'Wall*'", true),
        ("'Walls', 'Walls old'", false),
        ("'Walls', 'Walls/~dashed'", false),
    ] {
        plan.text = guessed.replace("walls = [\"Walls\"]", &format!("walls = [{names}]"));
        assert_eq!(
            plan.walk_with(ACROSS.0, ACROSS.1, [""; 2]).is_ok(),
            is_open,
            "{names}"
        );
    }
}

#[test]
fn what_is_shown_is_a_wall_in_whatever_form() {
    let vertex = |y: f64| {
        format!(
            "11\n7\n21\n{y}\n12\n0\n22\n1\n13\n-1\n23\n0\n74\n2\n41\n0.1\n41\n0\n75\n0\n74\n4\n41\n-0.1\n41\n0\n41\n6\n41\n6.9\n75\n0\n"
        )
    };
    let broken = |y| {
        vertex(y).replace(
            "74\n2\n41\n0.1\n41\n0\n",
            "74\n4\n41\n0.1\n41\n0\n41\n6\n41\n6.9\n",
        )
    };
    let multiline = format!("0\nMLINE\n8\nWalls\n71\n1\n{}{}", broken(0.0), vertex(8.0));
    let on_paper = (hall("Walls") + &partition("Walls")).replace("8\nWalls\n", "67\n1\n8\nWalls\n");
    let filter = "0\nDICTIONARY\n5\nD1\n330\nAA\n0\nDICTIONARY\n5\nD2\n330\nD1\n0\nSPATIAL_FILTER\n330\nD2\n10\n6\n20\n-1\n10\n8\n20\n6\n".to_owned()
        + &[1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0].map(|number| format!("40\n{number}\n")).concat().repeat(2);
    let clipped = section(
        "BLOCKS",
        &block("Long", "", &line("0", [7.0, 0.0, 7.0, 8.0])),
    ) + &section("OBJECTS", &filter);
    for (sections, entities) in [
        ("", hall("Walls") + &multiline),
        ("", on_paper),
        ("", hall("0 ... стены") + &partition("site$0$MUR")),
        (
            &clipped,
            hall("Walls") + &insert("Walls", "Long", "5\nAA\n"),
        ),
    ] {
        drafted(sections, &entities).assert_walk(ACROSS.0, ACROSS.1, ACROSS.2);
    }
}

#[test]
fn a_file_that_is_referred_to_is_read_from_beside_or_named_as_missing() {
    let blocks = section(
        "BLOCKS",
        &block("Core", "70\n4\n1\nX:\\job\\Core.dwg\n", ""),
    );
    let files = [
        (
            "a.dxf",
            file(6, &blocks, &(hall("Walls") + &insert("0", "Core", ""))),
        ),
        ("core.dxf", file(6, "", &partition("Walls"))),
    ];
    Drafted::of_texts(&files, None)
        .unwrap()
        .assert_walk(ACROSS.0, ACROSS.1, ACROSS.2);
    let alone = Drafted::of_texts(&files[..1], None).unwrap();
    assert!(
        alone
            .with("")
            .unwrap()
            .notes
            .concat()
            .contains("walls may be missing, as it refers to Core.dwg")
    );
    for (entity, kind) in [
        ("0\nAEC_WALL\n8\n0\n", "AEC_WALL"),
        ("0\n3DSOLID\n8\nWalls\n", "3DSOLID"),
    ] {
        let said = drafted("", &(hall("Walls") + entity)).said();
        assert!(
            said.contains("walls may be missing") && said.contains(kind),
            "{said}"
        );
    }
}

#[test]
fn the_doors_tell_the_units_whatever_the_file_states() {
    for (stated, in_a_metre, name) in [
        (4, 1000.0, "millimetres"),
        (4, 1.0 / 0.0254, "inches"),
        (1, 1.0, "metres"),
        (0, 100.0, "centimetres"),
        (6, 1.0 / 0.3048, "feet"),
    ] {
        let plan = Drafted::of_texts(&[("a.dxf", house(stated, in_a_metre, 0.0))], None).unwrap();
        let said = plan.said();
        assert!(
            said.contains(&format!("is 14.0 by 8.0 m, read in {name}"))
                && said.contains("3 doors, 2 of them outer"),
            "{said}"
        );
        assert_eq!(
            said.contains("does not fit"),
            stated != 0 && name != "millimetres",
            "{said}"
        );
    }
    let bare = file(0, "", &(hall("Walls") + &partition("Walls")));
    assert!(
        Drafted::of_texts(&[("a.dxf", bare.clone())], None)
            .unwrap()
            .said()
            .contains("only a guess")
    );
    let dimension = "0\nDIMENSION\n8\nDims\n1\n14'-0\"\n70\n1\n13\n0\n23\n0\n14\n14\n24\n0\n";
    let dimensioned = file(0, "", &(hall("Walls") + &partition("Walls") + dimension));
    assert!(
        Drafted::of_texts(&[("a.dxf", dimensioned)], None)
            .unwrap()
            .said()
            .contains("read in feet")
    );
}

#[test]
fn a_shut_way_is_shown_with_its_layer_and_can_be_opened_in_the_scene() {
    let mut plan = drafted(
        "",
        &(hall("Walls")
            + &ring("Walls", [6.9, 0.0, 7.1, 6.0])
            + &line("Glazing", [7.0, 6.0, 7.0, 8.0])),
    );
    let refusal = plan
        .walk_with([5.0, 7.0], [9.0, 7.0], [""; 2])
        .unwrap_err()
        .to_string();
    assert!(
        refusal.contains("The way is shut at [") && refusal.contains("the layer \"Glazing\""),
        "{refusal}"
    );
    let people =
        "[[person]]\nat = [5, 7]\n[[goal]]\nname = 'g'\noutline = [[9, 1], [10, 1], [10, 2]]";
    let folder = folder_with(&[("scene.toml", plan.text.clone() + people)]);
    let output = assert_cmd::cargo::cargo_bin_cmd!("crowdtable")
        .env("TMPDIR", folder.path())
        .current_dir(&folder)
        .args(["simulate", "scene.toml", "--seconds", "1"])
        .output()
        .unwrap();
    let said = String::from_utf8(output.stderr).unwrap();
    assert!(
        image::open(
            said.rsplit("See ")
                .next()
                .unwrap()
                .trim_end()
                .trim_end_matches('.')
        )
        .unwrap()
        .width()
            > 1000
    );
    let guessed = plan.text.clone();
    for key in [
        "doors_at = [[[7, 6.5], [7, 7.5]]]",
        "no_wall_at = [[7.05, 7]]",
    ] {
        plan.text = guessed.replace("ignore =", &format!("{key}\nignore ="));
        plan.assert_walk([5.0, 7.0], [9.0, 7.0], 4.0);
    }
}

#[test]
fn a_single_line_across_a_porch_is_no_wall() {
    let walls = [
        [0.0, 0.0, 14.0, 0.2],
        [0.0, 7.8, 14.0, 8.0],
        [0.0, 0.2, 0.2, 7.8],
        [12.0, 0.2, 12.2, 7.8],
        [12.2, 2.6, 14.0, 2.8],
    ]
    .map(|corners| ring("Walls", corners))
    .concat();
    let plan = drafted(
        "",
        &(walls + &swing("Doors", [12.2, 2.0], 0.9) + &line("Walls", [14.0, 0.2, 14.0, 2.6])),
    );
    plan.assert_walk([16.0, 1.5], [10.0, 1.5], 6.0);
    assert!(plan.said().contains("porch"));
}

#[test]
fn nobody_starts_in_a_sealed_void() {
    let shaft = [
        [2.0, 1.9, 2.0, 5.1],
        [1.9, 5.0, 5.1, 5.0],
        [5.0, 5.1, 5.0, 1.9],
        [5.1, 2.0, 1.9, 2.0],
    ]
    .map(|ends| line("Walls", ends))
    .concat();
    let plan = drafted("", &(hall("Walls") + &shaft));
    let scene = plan.with("[[crowd]]\noutline = [[0, 0], [8, 0], [8, 8], [0, 8]]\ncount = 90\n[[goal]]\nname = 'g'\noutline = [[13, 1], [14, 1], [14, 7], [13, 7]]").unwrap();
    let mut simulation = super::Simulation::new(&scene, super::Settings::default()).unwrap();
    (0..1200).for_each(|_| simulation.step());
    assert_eq!(simulation.counts().arrived, 90);
}

#[test]
fn doors_stops_and_steps_come_from_layers_and_a_storey_is_cut_from_its_sheet() {
    let treads: String = (0..5)
        .map(|k| 10.0 + 0.3 * f64::from(k))
        .map(|x| line("Treppe", [x, 2.0, x, 3.5]))
        .collect();
    let upstairs = ring("Walls", [40.0, 0.0, 54.0, 8.0]) + &ring("Walls", [44.0, 3.0, 45.0, 4.0]);
    let entities = hall("Walls")
        + &partition("Walls")
        + &swing("Doors", [7.0, 6.9], 0.9)
        + &ring("Till", [1.0, 1.0, 2.0, 2.0])
        + &ring("Till", [3.0, 1.0, 4.0, 2.0])
        + &treads
        + &upstairs;
    let mut plan = drafted("", &entities);
    assert!(
        plan.text.contains("# foot = [10, 2.75]") && plan.said().contains("2 large parts"),
        "{}",
        plan.text
    );
    let file = plan
        .text
        .lines()
        .find(|line| line.starts_with("file"))
        .unwrap()
        .to_owned();
    let floor = "floor = [[-1, -1], [15, -1], [15, 9], [-1, 9]]";
    plan.text = format!(
        "format = 1\n{floor}\n[plan]\n{file}\ngoals = 'Doors'\nstops = 'Till'\nstairs = 'Treppe'\n[[level]]\nname = 'up'\nelevation_m = 3\n{floor}\n[level.plan]\n{file}\nshift_m = [-40, 0]"
    );
    let scene = plan.with("[[stop]]\nname = 'Till'\ndwell_s = 5").unwrap();
    assert_eq!(
        (scene.goals.len(), scene.stops.len(), scene.connectors.len()),
        (1, 2, 1)
    );
    assert!((scene.goals[0].length_m.unwrap() - 0.9).abs() < 0.01);
    let column = scene
        .levels
        .located([4.5, 3.5].into(), Some(&"up".to_owned()))
        .unwrap();
    assert!(scene.obstacles.iter().any(|solid| solid.contains(column)));
}

#[test]
fn init_makes_a_table_of_a_drawing_on_which_people_walk() {
    let folder = folder_with(&[
        ("house.dxf", house(4, 1000.0, 0.0)),
        ("house.dwg", "AC1032".to_owned()),
    ]);
    crowdtable(&folder, "init table --plan house.dxf")
        .success()
        .stderr(predicates::str::contains("14.0 by 8.0 m"));
    assert!(
        image::open(folder.path().join("table/plan.png")).is_ok()
            && folder.path().join("table/kit.pdf").is_file()
    );
    let run = crowdtable(&folder, "simulate table/scene.toml --seconds 90 --json").success();
    assert!(
        serde_json::from_slice::<serde_json::Value>(&run.get_output().stdout).unwrap()["arrived"]
            .as_u64()
            > Some(15)
    );
    crowdtable(&folder, "plan house.dwg")
        .failure()
        .stderr(predicates::str::contains("save it as DXF"));
}

#[test]
fn a_casement_is_no_door_and_a_threshold_no_wall() {
    let walls = hall("0")
        + &[[0.0, 0.5], [1.5, 6.0], [6.9, 8.0]]
            .map(|[from, to]| ring("0", [6.85, from, 7.15, to]))
            .concat();
    let across = |xs: &[f64], from, to| {
        xs.iter()
            .map(|&x| line("0", [x, from, x, to]))
            .collect::<String>()
    };
    let window = across(&[6.85, 6.98, 7.02, 7.15], 0.5, 1.5) + &swing("0", [7.15, 1.5], 1.0);
    let with_chord = line("0", [7.15, 6.9, 8.05, 6.9]) + &line("0", [8.05, 6.9, 7.15, 6.0]);
    for door in [
        swing("0", [7.15, 6.9], 0.9) + &across(&[6.85, 7.15], 6.0, 6.9),
        with_chord,
    ] {
        let plan = drafted("", &(walls.clone() + &window + &door));
        plan.assert_walk(ACROSS.0, ACROSS.1, ACROSS.2);
        assert!(
            plan.said().contains("Found 1 door,") && plan.said().contains("1 opening"),
            "{}",
            plan.said()
        );
    }
}

#[test]
fn a_sheets_frame_is_neither_the_building_nor_round_it() {
    let frame = ring("A-WALL", [-12_000.0, -10_000.0, 30_000.0, 19_700.0])
        + &ring("A-WALL", [20_000.0, -10_000.0, 30_000.0, -7000.0]);
    let sheet = house(4, 1000.0, 0.0).replace("ENTITIES\n", &format!("ENTITIES\n{frame}"));
    let said = Drafted::of_texts(&[("a.dxf", sheet)], None).unwrap().said();
    assert!(
        said.contains("is 14.0 by 8.0 m") && said.contains("2 of them outer"),
        "{said}"
    );
}
