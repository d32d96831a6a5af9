//! What is far too large is refused, with the limit, inside a small cap on memory.
#![cfg(target_os = "linux")]

use std::path::Path;

use crate::shell;

const MEMORY_CAP_KB: u32 = 1_000_000;
/// Only ends a run that would never refuse.
const PROCESSOR_CAP_S: u32 = 60;
const ROOM: &str = "format = 1\nfloor = [[0, 0], [20, 0], [20, 10], [0, 10]]\ngoal = [{ name = 'exit', outline = [[19, 0], [20, 0], [20, 10]] }]\n";

/// Each block holds ten of the next.
fn block_bomb() -> String {
    let block = |level: u32| {
        format!(
            "0\nBLOCK\n2\nB{level}\n{}0\nENDBLK\n",
            format!("0\nINSERT\n8\nwalls\n2\nB{}\n", level + 1).repeat(10)
        )
    };
    let last = "0\nBLOCK\n2\nB12\n0\nLINE\n8\nwalls\n10\n0\n20\n0\n11\n9\n21\n9\n0\nENDBLK\n";
    format!(
        "0\nSECTION\n2\nBLOCKS\n{}{last}0\nENDSEC\n0\nSECTION\n2\nENTITIES\n0\nINSERT\n8\nwalls\n2\nB0\n0\nENDSEC\n0\nEOF\n",
        (0..12).map(block).collect::<String>()
    )
}

fn huge_bitmap() -> Vec<u8> {
    let words: [u32; 13] = [
        54,
        0,
        54,
        40,
        30_000,
        30_000,
        1 | 24 << 16,
        0,
        0,
        0,
        0,
        0,
        0,
    ];
    [&b"BM"[..], bytemuck::cast_slice(&words)].concat()
}

/// Each file has a scene of its own stem, and comes with words that its refusal must have.
fn oversized_files() -> Vec<(&'static str, String, &'static str)> {
    let room_with = |more: String| format!("scale = 100\n{ROOM}{more}");
    let outline =
        |corners: usize| format!("[[obstacle]]\noutline = [{}]\n", "[1,1],".repeat(corners));
    let crowd =
        |count: f64| format!("[[crowd]]\noutline = [[0, 0], [9, 0], [9, 9]]\ncount = {count}\n");
    let piece = "[[piece]]\nname = 'a'\nmarker = 1\nmarker_mm = 9\ndiameter_mm = 20\n";
    let groups = "<g>".repeat(100_000) + &"</g>".repeat(100_000);
    vec![
        (
            "floor.toml",
            ROOM.replace(
                "[20, 0], [20, 10], [0, 10]]",
                "[9e6, 0], [9e6, 9e6], [0, 9e6]]",
            ),
            "5000 m",
        ),
        ("crowd.toml", room_with(crowd(1e10)), "1000000"),
        (
            "crowds.toml",
            room_with(crowd(1e6).repeat(100)),
            "2000000 people",
        ),
        (
            "corners.toml",
            room_with(outline(3_000_000)),
            "2000000 corners",
        ),
        (
            "memory.toml",
            room_with("[[person]]\nat = [1, 1]\n".repeat(500_000)),
            "MB of memory",
        ),
        (
            "copies.toml",
            room_with(format!("{piece}copies_at = [{}]", "[1,1],".repeat(20_000))),
            "10000 pieces",
        ),
        (
            "nested.toml",
            format!("format = 1\nfloor = {}", "[".repeat(100_000)),
            "line 2",
        ),
        ("blocks.dxf", block_bomb(), "blocks.dxf"),
        (
            "groups.svg",
            format!("<svg xmlns='http://www.w3.org/2000/svg'><g id='walls'>{groups}</g></svg>"),
            "groups.svg",
        ),
        (
            "brackets.wkt",
            format!("walls: {}", "GEOMETRYCOLLECTION (".repeat(100_000)),
            "brackets.wkt",
        ),
    ]
}

fn assert_refused_under_the_cap(folder: &Path, line: &str, words: [&str; 2]) {
    let capped = format!("ulimit -d {MEMORY_CAP_KB} -t {PROCESSOR_CAP_S}; exec \"$0\" {line}");
    let output = shell(folder, &capped).output().unwrap();
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(
        output.status.code() == Some(1) && words.iter().all(|word| message.contains(word)),
        "{line}: {:?} {message:.300}",
        output.status
    );
}

#[test]
fn each_limit_is_a_message_and_not_a_crash() {
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path();
    for (name, text, limit) in oversized_files() {
        let scene = Path::new(name).with_extension("toml");
        let import = format!("format = 1\n[plan]\nfile = '{name}'\nunits = 'm'\nwalls = 'walls'\n");
        std::fs::write(folder.join(&scene), import).unwrap();
        std::fs::write(folder.join(name), text).unwrap();
        let line = format!("simulate {} --seconds 1 --threads 1", scene.display());
        assert_refused_under_the_cap(folder, &line, [name, limit]);
    }
    std::fs::write(folder.join("huge.bmp"), huge_bitmap()).unwrap();
    assert_refused_under_the_cap(folder, "detect huge.bmp", ["huge.bmp", "30000"]);
    assert_refused_under_the_cap(
        folder,
        "simulate /dev/zero --seconds 1",
        ["/dev/zero", "too large"],
    );
}
