//! Trajectory files as people save them.

use crowdtable::internals::analysis::fitting::{Film, Hints, read_film};

fn read(text: impl AsRef<[u8]>) -> anyhow::Result<Film> {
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

fn pedpy() -> String {
    rows(|id, frame, x, y| format!("{id} {frame} {x} {y} 0"))
}

fn clean() -> Film {
    read(format!(
        "# framerate: 2.5\n# id frame x/m y/m z/m\n{}",
        pedpy()
    ))
    .unwrap()
}

#[track_caller]
fn assert_refused(text: impl AsRef<[u8]>, problem: &str) {
    let error = read(text).unwrap_err().to_string();
    assert!(
        error.contains(problem) && error.contains("tracks.txt"),
        "{error}"
    );
}

#[test]
fn every_spelling_gives_the_same_film() {
    let pedpy = pedpy();
    let in_cm = rows(|id, frame, x, y| format!("{id}\t{frame}\t{}\t{}\t170", 100.0 * x, 100.0 * y));
    let expected = clean();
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
        format!(
            "# framerate: 2.5\n{}",
            rows(|id, frame, x, y| format!("{id} {frame}\t{x}\t{y}\t1.7"))
        ),
        rows(|id, sample, x, y| format!("{}.0\t{id}.0\t{x}\t{y}", 10 * sample)),
        rows(|id, sample, x, y| format!("  {:e}  {id}  {x:e}  0  {y}  1.25  0  0", 10 * sample)),
    ] {
        assert_eq!(read(&text).unwrap(), expected, "{text}");
    }
}

#[test]
fn what_cannot_be_read_is_said() {
    let pedpy = pedpy();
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
        assert_refused(text, problem);
    }
}

#[test]
fn excels_unicode_text_is_read_in_either_byte_order() {
    let text = format!(
        "\u{feff}通路 A\nFrame rate\t2.5\nID\tFRAME\tX\tY\tZ\n{}",
        pedpy().replace(' ', "\t")
    );
    for bytes_of in [u16::to_le_bytes, u16::to_be_bytes] {
        let text = text.replace('\n', "\r\n");
        let bytes: Vec<u8> = text.encode_utf16().flat_map(bytes_of).collect();
        assert_eq!(read(bytes).unwrap(), clean());
    }
}

#[test]
fn headings_of_several_words_do_not_shift_the_columns() {
    for (headings, separator) in [
        ("Track ID\tFrame number\tX in m\tY in m\tZ in m", "\t"),
        ("Person ID,Frame no.,X position,Y position,Body height", ","),
        ("# person id frame x y z", " "),
        ("# Columns: id frame x y", " "),
        ("#\tPersID\t\tFrame\tX\tY", "\t"),
    ] {
        let text = format!(
            "# framerate: 2.5\n{headings}\n{}",
            pedpy().replace(' ', separator)
        );
        assert_eq!(read(text).unwrap(), clean(), "{headings}");
    }
}

#[test]
fn velocities_are_not_taken_for_places() {
    let rows = rows(|id, frame, x, y| format!("{id},{frame},{y},{x},{x},{y}"));
    let text = format!("# framerate: 2.5\nid,frame,x_vel,y_vel,x,y\n{rows}");
    assert_eq!(read(text).unwrap(), clean());
}

#[test]
fn other_numbers_in_the_title_are_not_taken_for_the_frame_rate() {
    for title in [
        "# project: camera_50fps_4.pet\n# framerate: 2.5 fps",
        "Filmed at 2.5 fps on 3 May",
        "# camera 2 FPS: 2,5",
        "# 640x480 fps 2.5",
        "# 2.5 fps 640x480",
        "# framerate: 2.5\n# x and y in metres",
        "# framerate: 0.25e+01",
    ] {
        assert_eq!(
            read(format!("{title}\n{}", pedpy())).unwrap(),
            clean(),
            "{title}"
        );
    }
}

#[test]
fn the_heading_of_x_overrules_a_unit_in_the_title() {
    let in_cm = rows(|id, frame, x, y| format!("{id};{frame};{};{}", 100.0 * x, 100.0 * y));
    let text = format!("Heights in millimetres, 2.5 fps\nID;Frame;X (CM);Y (CM)\n{in_cm}");
    assert_eq!(read(text).unwrap(), clean());
}

#[test]
fn feet_are_not_taken_for_metres() {
    assert_refused(
        format!("# framerate: 2.5\n# id frame x/ft y/ft\n{}", pedpy()),
        "gives x in ft",
    );
}

#[test]
fn columns_are_not_guessed_against_their_headings() {
    let rows = rows(|id, frame, x, y| format!("{id},{frame},1.7,{x},{y}"));
    let text = format!("# framerate: 2.5\nNr,Bild,Z,X,Y\n{rows}");
    assert_refused(text, "line 2: these headings do not say where the id");
}

#[test]
fn a_damaged_first_row_is_not_taken_for_a_title() {
    let text = format!("3 0 n/a 1\n{}", pedpy().replace(" 0\n", "\n"));
    assert_refused(text, "line 1: x is missing");
}

#[test]
fn commas_that_could_mean_two_things_are_refused() {
    let grouped = rows(|id, frame, x, y| match frame {
        0..3 => format!("{id};{};{x};{y}", 997 + frame),
        _ => format!("{id};1,00{};{x};{y}", frame - 3),
    });
    assert_refused(grouped, "line 7: 1,000 seems to have a thousands separator");
    let split = rows(|id, frame, x, y| format!("{id},{frame},{x:.2},{y:.2}")).replace('.', ",");
    assert_refused(format!("id,frame,x,y\n{split}"), "both cells and decimals");
}

#[test]
fn samples_that_are_years_apart_are_refused_rather_than_filled_in() {
    let statue: String = (0..20_u64)
        .map(|k| format!("9 {} 1 1 0\n", k << 30))
        .collect();
    assert_refused(
        format!("# framerate: 2.5\n{statue}{}", pedpy()),
        "the most is 10 s",
    );
}
