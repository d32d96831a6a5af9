use std::f64::consts::PI;
use std::path::{Path, PathBuf};

use crowdtable::internals::crowd::{Settings, Simulation};
use crowdtable::internals::geometry::{Bounds, Point, Region, SiteM, Viewpoint};
use crowdtable::internals::render::{Painter, Picture, Stage};
use crowdtable::internals::scene::{GoalId, Scene, TableSpace};
use image::GrayImage;
use tempfile::tempdir;

const SURVEY: [f64; 2] = [512_345.0, 5_412_345.0];
const SQUARE: &str = "POLYGON ((0 0, 20 0, 20 20, 0 20, 0 0))\n";

fn sample(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/studio/samples")
        .join(name)
}

fn with_sample(keys: &str) -> anyhow::Result<Scene> {
    Scene::parse(
        &format!("format = 1\n[plan]\n{keys}"),
        &sample("scene.toml"),
    )
}

fn with_file(name: &str, plan: impl AsRef<[u8]>, keys: &str) -> anyhow::Result<Scene> {
    let folder = tempdir().unwrap();
    std::fs::write(folder.path().join(name), plan).unwrap();
    let text = format!("format = 1\n[plan]\nfile = \"{name}\"\n{keys}");
    Scene::parse(&text, &folder.path().join("scene.toml"))
}

fn area(region: &Region<SiteM>) -> f64 {
    region
        .rings()
        .map(|ring| ring.signed_area())
        .sum::<f64>()
        .abs()
}

/// Each is a spot and the area of the solid there, or 0 where the floor is open.
fn assert_solids(scene: &Scene, [east, north]: [f64; 2], solids: &[([f64; 2], f64)]) {
    for &([x, y], expected) in solids {
        let solid = scene
            .obstacles
            .iter()
            .find(|solid| solid.contains(Point::new(east + x, north + y)));
        let found = solid.map_or(0.0, area);
        assert!(
            (found - expected).abs() <= 0.012 * expected,
            "{found} m² at {x}, {y}, not {expected}"
        );
    }
}

fn assert_refused(scene: anyhow::Result<Scene>, words: &[&str]) {
    let message = format!("{:#}", scene.err().unwrap());
    assert!(words.iter().all(|word| message.contains(word)), "{message}");
}

fn arrivals_in_a_minute(scene: &Scene) -> usize {
    let mut simulation = Simulation::new(scene, Settings::default()).unwrap();
    (0..1200).for_each(|_| simulation.step());
    simulation.counts().arrived
}

#[test]
fn a_dxf_from_another_library_is_read_in_each_of_its_forms() {
    let text = std::fs::read_to_string(sample("plan-1.toml")).unwrap();
    for file in ["site.dxf", "site-binary.dxf", "site-shift-jis.dxf"] {
        let scene = Scene::parse(&text.replace("site.dxf", file), &sample("plan-1.toml")).unwrap();
        let floor = scene.floor.as_ref().unwrap();
        assert!((floor.signed_area().abs() - 800.0 - 50.0 * PI).abs() < 0.3);
        assert!(floor.bounds().min.distance_to(SURVEY.into()) < 0.01);
        let solids = [
            ([44.0, 10.0], 4.0 * PI),
            ([20.0, 4.0], 1.6),
            ([20.0, 8.05], 0.0),
            ([20.0, 15.0], 4.8),
            ([6.0, 1.5], PI / 2.0),
            ([11.9, 17.0], 2.0 * PI),
            ([30.0, 17.0], PI),
            ([35.0, 3.0], PI),
            ([26.0, 3.0], PI),
            ([10.25, 5.5], 0.5),
            ([14.25, 5.5], 0.5),
        ];
        assert_solids(&scene, SURVEY, &solids);
        assert_eq!(scene.obstacles.len(), 11);
        let goals: Vec<&str> = scene.goals.iter().map(|goal| &*goal.name).collect();
        assert_eq!(goals, ["Exit 1", "Exit 2"]);
        let [entrance] = &scene.entrances[..] else {
            panic!("not one entrance")
        };
        assert_eq!(
            (
                entrance.arrivals.rate_at(1.0),
                &entrance.arrivals.journey.to[..]
            ),
            (90.0, &[GoalId(1)][..])
        );
        let note = &scene.notes[0];
        assert!(
            ["1 × POINT", "1 × walls off the floor", "\"Notes\""]
                .iter()
                .all(|words| note.contains(words)),
            "{note}"
        );
        assert!(file != "site.dxf" || arrivals_in_a_minute(&scene) > 20);
    }
}

#[test]
fn an_svg_sheet_is_read_with_its_transforms_curves_and_names() {
    let scene = with_sample("file = \"site.svg\"\ndrawn_at = 200").unwrap();
    assert!((scene.floor.as_ref().unwrap().signed_area().abs() - 600.0 - 50.0 * PI).abs() < 0.3);
    let solids = [
        ([34.0, 10.0], 4.0),
        ([12.5, 16.0], 4.0),
        ([20.0, 5.0], PI),
        ([15.0, 7.0], 0.8),
        ([26.0, 17.0], 4.0),
    ];
    assert_solids(&scene, [0.0; 2], &solids);
    assert_eq!(
        [&scene.entrances[0].name, &scene.goals[0].name],
        ["改札", "Bus stop"]
    );
    assert!(scene.notes[0].ends_with("skipped 1 × <image>."));
    let text = std::fs::read_to_string(sample("site.svg"))
        .unwrap()
        .replace("UTF-8", "Shift_JIS");
    let old = with_file(
        "a.svg",
        encoding_rs::SHIFT_JIS.encode(&text).0,
        "drawn_at = '1:200'",
    )
    .unwrap();
    assert_eq!(old.entrances[0].name, "改札");
    assert_refused(
        with_sample("file = \"site.svg\""),
        &["0.20 by 0.10 m at 0.0005 m a unit", "long; for a sheet"],
    );
}

#[test]
fn a_wkt_polygon_is_a_floor_with_its_obstacles() {
    let scene = with_sample("file = \"site.wkt\"\nunits = \"m\"").unwrap();
    assert_solids(&scene, [0.0; 2], &[([11.0, 5.0], 4.0), ([20.0, 3.0], 0.7)]);
    assert_eq!(
        [&scene.entrances[0].name, &scene.goals[0].name],
        ["West", "East"]
    );
    assert!(scene.notes.is_empty() && arrivals_in_a_minute(&scene) > 20);
}

#[test]
fn a_closed_wall_is_solid_unless_people_are_in_it() {
    let plan = format!(
        "{SQUARE}MULTILINESTRING ((1 1, 3 1), (3 3, 3 1), (1 1, 1 3), (3 1, 1 1), (1 3, 3 3))
        LINESTRING (10 10, 18 10, 18 18, 10 18, 10 10)
        goals: POLYGON ((12 12, 13 12, 13 13, 12 12))"
    );
    let scene = with_file("a.wkt", plan, "units = 1").unwrap();
    assert_solids(
        &scene,
        [0.0; 2],
        &[([2.0, 2.0], 4.0), ([15.0, 15.0], 0.0), ([10.0, 15.0], 3.2)],
    );
}

#[test]
fn rooms_add_up_to_one_floor_which_the_scene_may_cut() {
    let plan = format!(
        "{SQUARE}{SQUARE}POLYGON ((20 5, 30 5, 30 9, 20 9, 20 5)) POLYGON ((50 0, 52 0, 52 2, 50 0))"
    );
    let scene = with_file("a.wkt", plan, "units = \"m\"").unwrap();
    assert!((scene.floor.as_ref().unwrap().signed_area().abs() - 440.0).abs() < 0.01);
    assert!(scene.notes[0].contains("1 × floor apart"));
    let text = "format = 1\nfloor = [[0, 0], [15, 0], [15, 50], [0, 50]]\n[plan]\nfile = \"site.wkt\"\nunits = 1";
    let scene = Scene::parse(text, &sample("scene.toml")).unwrap();
    assert!((scene.floor.as_ref().unwrap().signed_area().abs() - 150.0).abs() < 0.01);
    assert!(scene.goals.is_empty() && scene.notes[0].contains("1 × goals off the floor"));
}

#[test]
fn mistakes_are_named_with_what_was_found() {
    assert_refused(
        with_sample("file = \"site.wkt\""),
        &["site.wkt", "no units", "30.0 by 10.0", "\"walls\" (1)"],
    );
    assert_refused(
        with_sample("file = \"site.dxf\"\nwalls = \"Wals\""),
        &["line 4", "\"Wals\"", "\"Site$Walls$Inner\" (12)"],
    );
    let open =
        "floor: LINESTRING (0 0, 20 0, 20 20, 0 20, 0 0.5)\nfloor: POLYGON ((2 2, 3 2, 3 3, 2 2))";
    assert_refused(
        with_file("a.wkt", open, "units = 1"),
        &[
            "not closed",
            "(0.00, 0.50)",
            "0.50 m apart",
            "1 open and 1 closed",
        ],
    );
    let keys = "file = \"site.wkt\"\nunits = 1\n[[plan.entrance]]\nname = \"North\"";
    assert_refused(with_sample(keys), &["line 6", "\"North\"", "\"West\""]);
    assert_refused(
        with_file("a.wkt", format!("{SQUARE}LINESTRING (0 0, 1)"), ""),
        &["line 2", "not WKT"],
    );
    assert_refused(with_file("a.dxf", "AC1032\0\0", ""), &["DWG"]);
    assert_refused(with_file("a.pdf", "", ""), &["[underlay]"]);
    assert_refused(
        with_sample("file = \"none.dxf\""),
        &["none.dxf", "check the path"],
    );
    let dxf = std::fs::read(sample("site.dxf")).unwrap();
    assert_refused(
        with_file("a.dxf", &dxf[..dxf.len() / 3], ""),
        &["cut short"],
    );
    let svg = |inside: &str| {
        with_file(
            "a.svg",
            format!("<svg>\n<g id='walls'>{inside}</g></svg>"),
            "units = 1",
        )
    };
    assert_refused(svg("<use href='#walls'/>"), &["holds itself"]);
    assert_refused(svg("<path d='M0 0 L9 x'/>"), &["line 2", "<path>"]);
    let section = |name: &str, inside: &str| format!("0\nSECTION\n2\n{name}\n{inside}0\nENDSEC\n");
    let insert = "0\nINSERT\n2\nA\n";
    let endless = section("BLOCKS", &format!("0\nBLOCK\n2\nA\n{insert}0\nENDBLK\n"))
        + &section("ENTITIES", insert);
    assert_refused(with_file("a.dxf", endless, ""), &["\"A\" holds itself"]);
}

/// A round floor on `layer`, in a file from before Unicode.
fn old_dxf(code_page: &str, layer: &[u8]) -> Vec<u8> {
    let start = format!(
        "0\nSECTION\n2\nHEADER\n9\n$DWGCODEPAGE\n3\n{code_page}\n0\nENDSEC\n0\nSECTION\n2\nENTITIES\n0\nCIRCLE\n8\n"
    );
    [
        start.as_bytes(),
        layer,
        b"\n10\n0\n20\n0\n40\n9\n0\nENDSEC\n0\nEOF\n",
    ]
    .concat()
}

#[test]
fn layer_names_are_not_garbled_however_they_are_spelt() {
    for (code_page, layer, name) in [
        ("ANSI_932", &b"\xd5\xb6"[..], "ﾕｶ"),
        ("ANSI_936", b"\xc7\xbd", "墙"),
        ("dos932", b"\x8f\xb0", "床"),
        ("ANSI_932", "床".as_bytes(), "床"),
        ("ANSI_1252", b"\\M+18FB0", "床"),
        ("ANSI_1252", b"\\U+5E8A", "床"),
        ("ANSI_1252", b"FL\xc4CHE", "Fläche"),
        ("ANSI_1252", "Fla\u{308}che".as_bytes(), "Fläche"),
    ] {
        let keys = format!("units = 1\nfloor = '{name}'");
        let scene = with_file("図 面.DXF", old_dxf(code_page, layer), &keys).unwrap();
        assert!(scene.floor.is_some() && scene.notes.is_empty(), "{name}");
    }
}

#[test]
fn a_guessed_code_page_is_owned_up_to() {
    let plan = old_dxf("", b"\x8f\xb0");
    assert_refused(
        with_file("a.dxf", &plan, "units = 1\nfloor = '床'"),
        &["windows-1252", "DXF 2007"],
    );
    let scene = with_file("a.dxf", &plan, "units = 1\nfloor = '*'").unwrap();
    assert!(scene.notes[0].contains("read as windows-1252"));
}

#[test]
fn no_wkt_geometry_is_lost_to_what_stands_before_it() {
    for before in [
        "; walls: ",
        "\"walls\": ",
        "# a comment\r",
        "POINT EMPTY ",
        "SRID=3857;",
    ] {
        let plan = format!("{SQUARE}{before}LINESTRING (5 1, 5 11)");
        let scene = with_file("a.wkt", plan, "units = 1").unwrap();
        assert_solids(&scene, [0.0; 2], &[([5.0, 5.0], 1.0)]);
        assert!(scene.notes.is_empty(), "{before}");
    }
    let scene = with_file("a.wkt", format!("{SQUARE}Exits: {SQUARE}"), "units = 1").unwrap();
    assert!(scene.notes[0].contains("`goals = "));
    let scene = with_file("a.wkt", format!("goals; {SQUARE}"), "units = 1").unwrap();
    assert!(scene.notes[0].contains("ends in a colon"));
}

#[test]
fn an_svg_shape_is_not_cut_short_or_misplaced_without_a_word() {
    let svg = |shape: &str| {
        let plan = format!("<svg><rect id='floor' width='20' height='20'/>{shape}</svg>");
        with_file("a.svg", plan, "units = 1")
    };
    assert_refused(
        svg("<polyline id='walls' points='1,1 5,,5 7,7'/>"),
        &["<polyline>"],
    );
    let styled =
        svg("<rect id='walls' width='2' height='2' style='fill:red; transform:scale(2)'/>");
    assert_solids(&styled.unwrap(), [0.0; 2], &[([3.0, -3.0], 16.0)]);
}

#[test]
fn text_in_an_array_of_blocks_cannot_fill_the_memory() {
    let plan = format!(
        "0\nSECTION\n2\nBLOCKS\n0\nBLOCK\n2\nA\n0\nTEXT\n8\nwalls\n10\n0\n20\n0\n1\n{}\n0\nENDBLK\n0\nENDSEC
        0\nSECTION\n2\nENTITIES\n0\nINSERT\n2\nA\n70\n100\n71\n100\n0\nENDSEC\n0\nEOF\n",
        "x".repeat(5000)
    );
    assert_refused(
        with_file("a.dxf", plan, "units = 1"),
        &["once its blocks are laid out"],
    );
}

#[test]
fn a_damaged_plan_never_panics() {
    for (file, keys) in [
        ("site.dxf", ""),
        ("site-binary.dxf", ""),
        ("site.svg", "drawn_at = 200"),
        ("site.wkt", "units = 1"),
    ] {
        let whole = std::fs::read(sample(file)).unwrap();
        let start = whole
            .windows(8)
            .position(|word| word == b"ENTITIES")
            .unwrap_or(0);
        let places = (start..whole.len().min(start + 5000)).step_by(whole.len().min(5000) / 150);
        let damaged = places.map(|place| {
            let mut bytes = whole.clone();
            bytes[place] = b"9-e0 ."[place % 6];
            with_file(file, bytes, keys).is_ok()
        });
        let outcomes: Vec<bool> = damaged.collect();
        assert!(outcomes.contains(&true) && outcomes.contains(&false));
    }
}

#[test]
fn an_underlay_lights_its_lines_where_they_lie() {
    let folder = tempdir().unwrap();
    let ink = |x, y| [if x < 10 && y < 10 { 0 } else { 255 }].into();
    GrayImage::from_fn(40, 20, ink)
        .save(folder.path().join("map.png"))
        .unwrap();
    let text =
        "format = 1\nscale = 100\n[underlay]\nfile = \"map.png\"\nat = [50, 10, 90]\nwidth_m = 40";
    let scene = Scene::parse(text, &folder.path().join("scene.toml")).unwrap();
    let table = Bounds::new(Point::origin(), Point::new(800.0, 600.0));
    let space = TableSpace::of(&scene, table);
    let projector = Viewpoint::overhead([800, 600], table);
    let mut painter = Painter::new(Stage {
        is_upright: false,
        scene,
        space,
        projector,
    });
    painter.draws_forecast = false;
    let frame = painter.draw(&Picture::still(&Default::default()));
    let blue = |x: usize, y: usize| frame.pixels[(600 - 10 * y) * 800 + 10 * x] & 255;
    assert!((70..120).contains(&blue(35, 15)));
    assert_eq!([blue(45, 15), blue(35, 45), blue(20, 15)], [0; 3]);
}
