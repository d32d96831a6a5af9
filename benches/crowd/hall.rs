//! The benchmark's scenes: halls of 100 x 60 m with 30 blocks of 4 x 3 m.

use std::path::Path;

use anyhow::Result;
use crowdtable::internals::scene::Scene;

fn outline([x0, y0, x1, y1]: [f64; 4]) -> String {
    format!("[[{x0}, {y0}], [{x1}, {y0}], [{x1}, {y1}], [{x0}, {y1}]]")
}

fn block_centres(halls: u32) -> impl Iterator<Item = (f64, f64)> {
    (0..30 * halls).map(|k| {
        let (hall, block) = (f64::from(k / 30), k % 30);
        (
            12.0 + 15.0 * f64::from(block % 6),
            60.0 * hall + 8.0 + 11.0 * f64::from(block / 6),
        )
    })
}

fn parse(depth: f64, tables: &str) -> Result<Scene> {
    let floor = outline([0.0, 0.0, 100.0, depth]);
    Scene::parse(
        &format!("format = 1\nscale = 100\nfloor = {floor}\n{tables}"),
        Path::new("hall"),
    )
}

/// Halls side by side, each with 10,000 people in its left half.
pub fn with_fixed_blocks(halls: u32) -> Result<Scene> {
    let depth = 60.0 * f64::from(halls);
    let mut tables = format!(
        "[[goal]]\nname = 'exit'\noutline = {}\n[[crowd]]\ncount = {}\noutline = {}\n",
        outline([99.0, 25.0, 100.0, depth - 25.0]),
        10_000 * halls,
        outline([0.0, 0.0, 50.0, depth]),
    );
    for (x, y) in block_centres(halls) {
        tables += &format!(
            "[[obstacle]]\noutline = {}\n",
            outline([x - 2.0, y - 1.5, x + 2.0, y + 1.5])
        );
    }
    parse(depth, &tables)
}

/// One hall with a goal in each wall, whose blocks are models.
pub fn with_pieces(people: usize) -> Result<Scene> {
    let mut tables = format!(
        "[[crowd]]\ncount = {people}\noutline = {}\n",
        outline([0.0, 0.0, 100.0, 60.0])
    );
    let goals = [
        [0.0, 25.0, 1.0, 35.0],
        [99.0, 25.0, 100.0, 35.0],
        [45.0, 0.0, 55.0, 1.0],
        [45.0, 59.0, 55.0, 60.0],
    ];
    for (k, goal) in goals.into_iter().enumerate() {
        tables += &format!("[[goal]]\nname = 'goal {k}'\noutline = {}\n", outline(goal));
    }
    for (k, (x, y)) in block_centres(1).enumerate() {
        tables += &format!(
            "[[piece]]\nname = 'block {k}'\nmarker = {k}\nmarker_mm = 20\nsize_mm = [40, 30]\nat = [{x}, {y}]\n"
        );
    }
    parse(60.0, &tables)
}
