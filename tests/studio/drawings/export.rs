//! The way back, by reading what is written.

use crowdtable::internals::plans::formats::{self, Reading};
use predicates::str::contains;
use tempfile::TempDir;

use super::{Drafted, dxf, sample};
use crate::crowdtable;
use crate::report::folder_with;

fn study(drafted: &Drafted, at: [f64; 2]) -> TempDir {
    let piece = format!(
        "[[piece]]\nname = '窓口 <&> %%d'\nmarker = 3\nmarker_mm = 10\nsize_m = [4, 2]\nat = {at:?}"
    );
    folder_with(&[(
        "scene.toml",
        drafted.text.replace("\"fit\"", "100") + &piece,
    )])
}

#[test]
fn a_model_lands_in_the_drawings_own_coordinates_and_units() {
    let drafted = Drafted::of_texts(&[("a.dxf", dxf::house(4, 1000.0, 512_000.0))], None).unwrap();
    let folder = study(&drafted, [512_003.0, 5.0]);
    crowdtable(&folder, "export scene.toml --output back.dxf").success();
    let back = formats::read(&folder.path().join("back.dxf"), Reading::default(), None).unwrap();
    let models = &back.layers["CROWDTABLE-MODELS"];
    assert_eq!(
        (back.metres_per_unit, back.layers.len(), &*models.words[0].1),
        (Some(0.001), 1, "窓口 <&> %%d")
    );
    let bounds = models.figures[0].bounds();
    assert_eq!(
        [bounds.min.to_array(), bounds.max.to_array()],
        [[512_001_000.0, 4000.0], [512_005_000.0, 6000.0]]
    );
    crowdtable(&folder, "export scene.toml --with-site --output back.dxf").success();
    Drafted::of(folder.path().join("back.dxf"), Some(0.001))
        .unwrap()
        .assert_walk([512_005.0, 1.0], [512_009.0, 1.0], 11.2);
    std::fs::write(folder.path().join("mine.dxf"), dxf::line("0", [0.0; 4])).unwrap();
    crowdtable(&folder, "export scene.toml --output mine.dxf")
        .failure()
        .stderr(contains("mine.dxf"));
}

#[test]
fn an_svg_gets_its_own_page_back_and_a_map_its_degrees() {
    let sheet = "<svg viewBox='100 200 140 80'><rect id='floor' x='100' y='200' width='140' height='80'/></svg>".to_owned();
    let drafted = Drafted::of_texts(&[("a.svg", sheet)], Some(0.1)).unwrap();
    let folder = study(&drafted, [3.0, 5.0]);
    crowdtable(&folder, "export scene.toml --output back.svg").success();
    let text = std::fs::read_to_string(folder.path().join("back.svg")).unwrap();
    assert!(
        text.contains("110,240") && text.contains("150,220") && text.contains("窓口 &lt;&amp;&gt;"),
        "{text}"
    );

    let folder = study(
        &Drafted::of(sample("square.osm"), None).unwrap(),
        [20.0, 10.0],
    );
    crowdtable(&folder, "export scene.toml --output back.geojson").success();
    let map: serde_json::Value =
        serde_json::from_slice(&std::fs::read(folder.path().join("back.geojson")).unwrap())
            .unwrap();
    let corner = |axis: usize| {
        map["features"][0]["geometry"]["coordinates"][0][0][axis]
            .as_f64()
            .unwrap()
    };
    assert!(
        (corner(0) - 10.0 - 18.0 / 55_800.0).abs() < 1e-7
            && (corner(1) - 60.0 - 9.0 / 111_412.0).abs() < 1e-7,
        "{map}"
    );
}
