//! What is far too large is refused, with the limit, inside a small cap on memory.
#![cfg(target_os = "linux")]

use std::process::Command;

const MEMORY_CAP_KB: u32 = 1_000_000;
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

#[test]
fn each_limit_is_a_message_and_not_a_crash() {
    let folder = tempfile::tempdir().unwrap();
    let plan =
        |file: &str| format!("format = 1\n[plan]\nfile = '{file}'\nunits = 'm'\nwalls = 'walls'\n");
    let files = [
        (
            "floor.toml",
            ROOM.replace(
                "[20, 0], [20, 10], [0, 10]]",
                "[9e6, 0], [9e6, 9e6], [0, 9e6]]",
            ),
        ),
        (
            "people.toml",
            format!("{ROOM}[[crowd]]\noutline = [[0, 0], [9, 0], [9, 9]]\ncount = 1e10\n"),
        ),
        (
            "nested.toml",
            format!("format = 1\nfloor = {}", "[".repeat(100_000)),
        ),
        ("blocks.toml", plan("blocks.dxf")),
        ("blocks.dxf", block_bomb()),
        ("groups.toml", plan("groups.svg")),
        (
            "groups.svg",
            format!(
                "<svg xmlns='http://www.w3.org/2000/svg'><g id='walls'>{}{}</g></svg>",
                "<g>".repeat(100_000),
                "</g>".repeat(100_000)
            ),
        ),
        ("brackets.toml", plan("brackets.wkt")),
        (
            "brackets.wkt",
            format!("walls: {}", "GEOMETRYCOLLECTION (".repeat(100_000)),
        ),
    ];
    files
        .iter()
        .for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    std::fs::write(folder.path().join("huge.bmp"), huge_bitmap()).unwrap();
    let scenes = files
        .iter()
        .filter_map(|(name, _)| name.strip_suffix(".toml"))
        .map(|stem| {
            (
                stem,
                format!("simulate {stem}.toml --seconds 1 --threads 1"),
            )
        });
    for (stem, line) in scenes.chain([("huge", "detect huge.bmp".to_owned())]) {
        let capped = format!("ulimit -d {MEMORY_CAP_KB}; exec \"$0\" {line}");
        let output = Command::new("bash")
            .args(["-c", &capped, env!("CARGO_BIN_EXE_crowdtable")])
            .current_dir(folder.path())
            .output()
            .unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(1) && message.contains(stem),
            "{line}: {:?} {message:.300}",
            output.status
        );
    }
}
