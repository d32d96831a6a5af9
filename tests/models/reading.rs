//! Trajectory files as people save them.

use crowdtable::internals::analysis::fitting::{Film, Hints, read_film};

fn read(text: &str) -> anyhow::Result<Film> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("tracks.txt");
    std::fs::write(&path, text).unwrap();
    read_film(&path, Hints::default(), |_| {})
}

/// Two people, six samples each, 0.4 s apart. `row` gets the id, sample, x and y.
fn rows(row: impl Fn(u32, u32, f64, f64) -> String) -> String {
    let samples = (0..6).flat_map(|sample| [1, 2].map(|id| (id, sample)));
    let line = |(id, sample): (u32, u32)| {
        row(id, sample, 0.5 * f64::from(sample), 2.5 * f64::from(id)) + "\n"
    };
    samples.map(line).collect()
}

#[test]
fn every_spelling_gives_the_same_film() {
    let pedpy = rows(|id, frame, x, y| format!("{id} {frame} {x} {y} 0"));
    let in_cm = rows(|id, frame, x, y| format!("{id}\t{frame}\t{}\t{}\t170", 100.0 * x, 100.0 * y));
    let expected = read(&format!(
        "# framerate: 2.5\n# id frame x/m y/m z/m\n{pedpy}"
    ))
    .unwrap();
    assert_eq!((expected.tracks.len(), expected.sample_s), (2, 0.4));
    for text in [
        format!("\u{feff}#framerate: 2.5 fps\n{pedpy}").replace('\n', "\r\n"),
        format!("# framerate: 2,5\n{}", pedpy.replace('.', ",")),
        format!(
            "Street, 12 May 2024;;;;\nframerate: 2,5\nID;Frame;X;Y;Z\n;;;;\n{}",
            pedpy.replace(' ', ";").replace('.', ",")
        ),
        format!(
            "# framerate: 2.5\nid, frame, x, y, z\n{}\n\n",
            pedpy.replace(' ', ", ")
        ),
        format!(
            "# framerate: 2.5\ny,x,frame,id\n{}",
            rows(|id, frame, x, y| format!(
                "\"{}\",{x},{frame},{id}",
                y.to_string().replace('.', ",")
            ))
        ),
        format!("# framerate: 2.5\n# id frame x/cm y/cm z/cm\n{in_cm}"),
        format!("# framerate: 2.5\n{in_cm}"),
        rows(|id, sample, x, y| format!("{}.0\t{id}.0\t{x}\t{y}", 10 * sample)),
        rows(|id, sample, x, y| format!("  {:e}  {id}  {x:e}  0  {y}  1.25  0  0", 10 * sample)),
    ] {
        assert_eq!(read(&text).unwrap(), expected, "{text}");
    }
}

#[test]
fn what_cannot_be_read_is_said() {
    let pedpy = rows(|id, frame, x, y| format!("{id} {frame} {x} {y} 0"));
    let headed = format!("# framerate: 2.5\n{pedpy}");
    for (text, problem) in [
        (String::new(), "has no rows of numbers"),
        (pedpy.clone(), "--frame-rate"),
        (format!("{headed}1 9 NaN 2 0"), "line 14: x is missing"),
        (format!("{headed}1 9 4"), "line 14: y is missing"),
        (
            format!("{headed}1 9 4 5 2 0"),
            "line 14: this row has 6 cells",
        ),
        (format!("{headed}the end"), "line 14: this is not a row"),
        (
            format!("# id frame x y\n{headed}1 0 9 9 0"),
            "person 1 is in two places",
        ),
        (format!("# id frame x/mm y/mm\n{headed}"), "check --unit"),
    ] {
        let error = read(&text).unwrap_err().to_string();
        assert!(
            error.contains(problem) && error.contains("tracks.txt"),
            "{error}"
        );
    }
}
